//! What an editor asks of a text, right or wrong: the types, effects and definitions of its parts.

use super::context::Context;
use super::declarations::{Outline, Source};
use super::editing::{self, Candidate, Declaration, NameKind};
use super::error::has_error;
use super::metas::Metas;
use super::observations::{Hole, Observation, Observations, Referent, Subject};
use super::recall::MethodId;
use super::resolved::{Extent, Resolver};
use super::scope::Global;
use super::written::{Alias, Aliased};
use super::{Memory, effects, prelude, shortest};
use crate::base::{Diagnostic, Span};
use crate::calculus::*;
use crate::typing::{TypeEnv, TypeSystem};
use rustc_hash::FxHashMap;
use std::sync::{Arc, LazyLock};

/// A type is cut short after this many nodes, or the types of `[[[…]]]` would take space quadratic in its depth.
const MAX_NODES: usize = 500;

/// All that could be found out about a program, whether or not it has errors.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    /// What was asked, if it was less than all: only the parts that touch this, and `main`. The core is then neither
    /// written nor checked.
    pub focus: Option<Span>,
    /// Whether the bodies of the methods outside the focus are passed over.
    pub skims: bool,
    /// What an earlier check with a focus has left, and afterwards what this one leaves.
    pub memory: Option<Arc<Memory>>,
    /// The notes and errors that loading the program gives.
    pub diagnostics: Vec<Diagnostic>,
    /// Sorted by span, with one for each. A part whose type is unknown because of an error is left out.
    pub typed: Vec<Typed>,
    /// The comments of the program's files, imported ones included, sorted. A first line `#!…` is one.
    pub comments: Vec<Span>,
    /// Empty if it skims.
    pub declarations: Vec<Declaration>,
    /// The declared names in scope, sorted. Empty if it has a focus and does not skim.
    pub globals: Vec<Candidate>,
    /// What could stand in the place of a hole, besides those, sorted.
    pub fillers: Option<Vec<Candidate>>,
}

/// An expression, a binder, or the name of a method, a function or a type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Typed {
    /// Where it is written.
    pub span: Span,
    /// Its type. That of a method or a function is `[X](A, B) -> C`, without the effect.
    pub ty: String,
    /// The effect of a method, a function, `main` or a `try`; or what a call performs, apart from its receiver and
    /// arguments. `None` for the other parts, and where an error hides the effect.
    pub effect: Option<String>,
    /// For a name, the name in its declaration or binder. `None` for the prelude's, and for a structural type's method.
    pub definition: Option<Span>,
    /// For a name of the prelude, the same in its own sources.
    pub in_prelude: Option<Span>,
}

impl Analysis {
    /// None yet, of what is asked.
    pub(super) fn observations(&self, outline: &Outline) -> Observations {
        let main = outline.main.map(|(main, _)| main);
        Observations { skims: self.skims, focus: self.focus, main, ..Observations::default() }
    }
}

/// Puts what was observed into words. It comes after the errors are worded, since it changes the effects.
pub fn describe(cx: &mut Context, metas: &mut Metas, outline: &Outline, analysis: &mut Analysis) {
    analysis.memory.iter().for_each(|memory| memory.spread_gaps(metas));
    let has_gaps = effects::assume_worst_of_gaps(cx, metas);
    observe_declarations(cx, outline, analysis.focus);
    let Observations { mut found, binders, hole, .. } = *cx.observations.take().unwrap_or_default();
    found.reverse();
    found.sort_by_cached_key(|observation| observation.span);
    found.dedup_by_key(|observation| observation.span);
    let definitions = Definitions::new(outline, binders);
    cx.ask(|types| {
        let resolver = Resolver::new(metas, types, Extent::Display);
        let print = TypePrinter::new(types.program()).cut_after(MAX_NODES);
        let mut describer = Describer { types, resolver, print, definitions, has_gaps };
        let in_time = found.iter().take_while(|_| cx.budget.check().is_ok());
        analysis.typed = in_time.filter_map(|observation| describer.typed(observation)).collect();
        if analysis.skims || analysis.focus.is_none() {
            let globals = cx.scope.privacy.seen_last().chain(cx.scope.iter());
            analysis.globals = sorted(globals.map(|(name, global)| describer.global(name, global)).collect());
        }
        if !analysis.skims {
            analysis.declarations = editing::declarations(outline, &mut |method| describer.effect_of(method));
        }
        analysis.fillers = hole.map(|hole| sorted(describer.fillers(hole, &found)));
    });
}

/// Without the names that no program can write.
fn sorted(mut candidates: Vec<Candidate>) -> Vec<Candidate> {
    candidates.retain(|candidate| !candidate.name.contains('#') && candidate.name != "_");
    candidates.sort_by(|a, b| a.name.cmp(&b.name));
    candidates.dedup_by(|hidden, first| hidden.name == first.name);
    candidates
}

/// The names that the declarations define, now that their effects are known.
fn observe_declarations(cx: &mut Context, outline: &Outline, focus: Option<Span>) {
    let is_wanted = |source: &&Source| focus.is_none_or(|focus| source.names().any(|name| name.span.touches(focus)));
    for source in outline.decls.iter().filter(is_wanted) {
        cx.scoped(|cx| {
            let decl = cx.program.decls[source.id.0 as usize].clone();
            cx.enter(&decl.type_params);
            // A function has the name of its one method, which therefore comes later.
            cx.observe_definition(source.name.span, &cx.program.own_type(source.id).into());
            for (field, getter) in source.fields.iter().zip(&decl.methods) {
                cx.observe_definition(field.name.span, &getter.ty.result);
            }
            for (index, member) in source.indexed_methods() {
                let ty = decl.methods[index].ty.clone();
                cx.observe(member.name.span, |_| (Subject::Method(ty), Some(Referent::Itself)));
            }
        });
    }
    for (index, (name, _)) in outline.aliases.iter().enumerate() {
        if let Alias::Read(_, Aliased::Type(ty)) = cx.aliases[index].clone() {
            cx.observe_definition(name.span, &ty);
        }
    }
}

struct Definitions<'a> {
    outline: &'a Outline<'a>,
    binders: FxHashMap<VarId, Span>,
    methods: FxHashMap<(DeclId, Symbol), Span>,
}

impl<'a> Definitions<'a> {
    fn new(outline: &'a Outline<'a>, binders: FxHashMap<VarId, Span>) -> Definitions<'a> {
        Definitions { outline, binders, methods: places_of_methods(outline) }
    }

    fn of(&self, observation: &Observation) -> Option<Span> {
        match observation.referent? {
            Referent::Itself => Some(observation.span),
            Referent::Variable(var) => self.binders.get(&var).copied(),
            Referent::Method(decl, name) => self.methods.get(&(decl, name)).copied(),
            Referent::Global(Global::Type(id) | Global::Function(id)) => Some(self.outline.source(id)?.name.span),
            Referent::Global(Global::Alias(index) | Global::Effect(index)) => Some(self.outline.aliases[index].0.span),
            Referent::Global(Global::Abbreviation(index)) => Some(self.outline.abbreviations[index].0.span),
            Referent::Global(Global::Object) => None,
        }
    }
}

fn places_of_methods(outline: &Outline) -> FxHashMap<(DeclId, Symbol), Span> {
    let methods =
        outline.decls.iter().flat_map(|source| source.names().skip(1).map(|name| ((source.id, name.text), name.span)));
    methods.collect()
}

fn in_prelude(observation: &Observation) -> Option<Span> {
    static DECLS: LazyLock<Vec<Span>> =
        LazyLock::new(|| prelude::outline().decls.iter().map(|it| it.name.span).collect());
    static METHODS: LazyLock<FxHashMap<(DeclId, Symbol), Span>> =
        LazyLock::new(|| places_of_methods(&prelude::outline()));
    match observation.referent? {
        Referent::Method(decl, name) => METHODS.get(&(decl, name)).copied(),
        Referent::Global(Global::Type(id) | Global::Function(id)) => DECLS.get(id.0 as usize).copied(),
        _ => None,
    }
}

struct Describer<'a> {
    types: &'a TypeSystem<'a>,
    resolver: Resolver<'a>,
    print: TypePrinter<'a>,
    definitions: Definitions<'a>,
    /// Whether `any` may stand for what a faulty phrase does.
    has_gaps: bool,
}

impl Describer<'_> {
    fn typed(&mut self, observation: &Observation) -> Option<Typed> {
        let Observation { span, phi, subject, .. } = observation;
        let (ty, effect) = match subject {
            Subject::Phrase(ty) => (self.ty(phi, ty)?, None),
            Subject::Computation(ty, effect) => (self.ty(phi, ty)?, self.effect(phi, effect)),
            Subject::Method(ty) => (self.arrow(ty)?, self.effect(&phi.with(&ty.type_params), &ty.effect)),
        };
        let (definition, in_prelude) = (self.definitions.of(observation), in_prelude(observation));
        Some(Typed { span: *span, ty, effect, definition, in_prelude })
    }

    fn effect_of(&mut self, (id, index): MethodId) -> Option<String> {
        let decl = &self.types.program()[id];
        let ty = &decl.methods[index].ty;
        self.effect(&TypeEnv::EMPTY.with(&decl.type_params).with(&ty.type_params), &ty.effect)
    }

    fn global(&mut self, name: Symbol, global: Global) -> Candidate {
        let program = self.types.program();
        let (kind, ty) = match global {
            Global::Function(id) => (NameKind::Function, program[id].methods.first().and_then(|it| self.arrow(&it.ty))),
            Global::Type(id) => (NameKind::of(&program[id].kind), None),
            Global::Abbreviation(_) => (NameKind::Constant, None),
            _ => (NameKind::Type, None),
        };
        Candidate { name: name.to_string(), kind, ty }
    }

    fn fillers(&mut self, hole: Hole, found: &[Observation]) -> Vec<Candidate> {
        let receiver = match hole {
            Hole::Method(receiver) => found.iter().find(|observation| observation.span == receiver),
            Hole::Variable(phi, variables) => {
                let kind = NameKind::Variable;
                let variable =
                    |(name, ty): (Symbol, Type)| Candidate { name: name.to_string(), kind, ty: self.ty(&phi, &ty) };
                return variables.into_iter().map(variable).collect();
            }
        };
        let Some(Observation { phi, subject: Subject::Phrase(ty) | Subject::Computation(ty, _), .. }) = receiver else {
            return Vec::new();
        };
        let (types, phi, ty) = (self.types, self.resolver.env(phi), self.resolver.ty(ty));
        let method = |name: Symbol| {
            let member = types.mtype(&phi, &ty, name).ok()??;
            let is_hidden = (name.starts_with('_') || name.ends_with('_'))
                && member.owner.is_some_and(|owner| types.program()[owner].in_prelude);
            (!is_hidden).then(|| Candidate {
                name: name.to_string(),
                kind: NameKind::Method,
                ty: self.arrow(&member.ty),
            })
        };
        types.method_names(&phi, &ty).into_iter().filter_map(method).collect()
    }

    /// A hidden variable is shown as its bound, which is the type that its parameter was written with.
    fn ty(&mut self, phi: &TypeEnv, ty: &Type) -> Option<String> {
        let resolved = self.resolver.ty(ty);
        let shown = phi.bounds_from(&resolved).find(|ty| !ty.as_var().is_some_and(|var| var.hidden));
        let shown = self.resolver.ty(shown.unwrap_or(&resolved));
        (!has_error(shown.free())).then(|| self.print.ty(&shown))
    }

    fn arrow(&mut self, ty: &MethodType) -> Option<String> {
        let ty = self.resolver.method_type(&MethodType { effect: Effect::PURE, ..ty.clone() });
        let mut parts = ty.type_params.iter().map(|param| &param.bound).chain(&ty.params).chain([&ty.result]);
        parts.all(|part| !has_error(part.free())).then(|| self.print.arrow(&ty))
    }

    fn effect(&mut self, phi: &TypeEnv, effect: &Effect) -> Option<String> {
        let effect = shortest(self.types, &self.resolver.env(phi), &self.resolver.effect(effect));
        let is_unknown = has_error(&effect.free()) || self.has_gaps && effect == Effect::Any;
        (!is_unknown).then(|| self.print.effect(&effect))
    }
}
