//! What elaboration finds at each place of the text. It is noted only for an analysis, and decides nothing.

use super::context::Context;
use super::recall::Recall;
use super::scope::Global;
use crate::base::Span;
use crate::calculus::*;
use crate::syntax::ast::Name;
use crate::typing::{Member, TypeEnv};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Observations {
    /// Of two at one span, the later one counts.
    pub found: Vec<Observation>,
    /// Where each variable and type variable is bound.
    pub binders: FxHashMap<VarId, Span>,
    pub hole: Option<Hole>,
    /// Whether only the methods in focus are inferred, so that the others may have any effect.
    pub skims: bool,
    pub recall: Option<Recall>,
    /// If there is one, only what touches it is noted, and `main`.
    pub focus: Option<Span>,
    pub main: Option<Span>,
}

/// What there is around a [`HOLE`](super::HOLE).
pub enum Hole {
    Variable(TypeEnv, Vec<(Symbol, Type)>),
    /// With the place of its receiver.
    Method(Span),
}

/// Its types and effects may mention the variables of inference.
pub struct Observation {
    pub span: Span,
    pub phi: TypeEnv,
    pub subject: Subject,
    pub referent: Option<Referent>,
}

pub enum Subject {
    /// An expression, a binder or a written type.
    Phrase(Type),
    /// An expression, with what it performs.
    Computation(Type, Effect),
    Method(MethodType),
}

/// What a name stands for.
#[derive(Clone, Copy)]
pub enum Referent {
    /// The name is being defined.
    Itself,
    Variable(VarId),
    Global(Global),
    Method(DeclId, Symbol),
}

impl Context<'_> {
    pub fn recall(&self) -> Option<&Recall> {
        self.observations.as_ref()?.recall.as_ref()
    }

    /// `what` is called only if an analysis was asked for, of this place.
    pub fn observe(&mut self, span: Span, what: impl FnOnce(&Self) -> (Subject, Option<Referent>)) {
        let is_wanted =
            |it: &mut Box<Observations>| it.focus.is_none_or(|focus| span.touches(focus)) || it.main == Some(span);
        if let Some(mut observations) = self.observations.take_if(is_wanted) {
            let (subject, referent) = what(self);
            observations.found.push(Observation { span, phi: self.phi.clone(), subject, referent });
            self.observations = Some(observations);
        }
    }

    pub fn observe_definition(&mut self, span: Span, ty: &Type) {
        self.observe(span, |_| (Subject::Phrase(ty.clone()), Some(Referent::Itself)));
    }

    pub fn observe_binder(&mut self, span: Span, var: VarId, ty: &Type) {
        if let Some(observations) = &mut self.observations {
            observations.binders.insert(var, span);
            self.observe_definition(span, ty);
        }
    }

    pub fn observe_type_binder(&mut self, span: Span, var: TypeVar) {
        if self.observations.is_some() {
            self.observe_binder(span, var.id, &Type::var(var));
        }
    }

    /// A use of a declared name or of a type variable.
    pub fn observe_capital(&mut self, name: Name, ty: &Type) {
        self.observe(name.span, |cx| (Subject::Phrase(ty.clone()), cx.referent_of(name)));
    }

    pub fn observe_member(&mut self, span: Span, name: Symbol, member: &Member) {
        if is_effect_member(name) {
            return;
        }
        let referent = member.owner.map(|owner| Referent::Method(owner, name));
        self.observe(span, |_| (Subject::Method(member.ty.clone()), referent));
    }

    /// What a name that is no variable stands for here.
    pub fn referent_of(&self, name: Name) -> Option<Referent> {
        match self.type_names.get(name.text) {
            Some(variable) => variable.as_var().map(|var| Referent::Variable(var.id)),
            None => self.scope.find(name).map(Referent::Global),
        }
    }
}
