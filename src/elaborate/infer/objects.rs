//! Objects, `fn`s, and the bodies of methods.

use super::calls::{CallSite, Callable};
use super::joins::entries_of;
use super::{Expected, Inference, Typed};
use crate::base::Span;
use crate::calculus::*;
use crate::elaborate::error::*;
use crate::elaborate::metas::{EffectId, Site};
use crate::elaborate::obligations::Demand;
use crate::elaborate::observations::{Referent, Subject};
use crate::elaborate::scope::Global;
use crate::elaborate::term::{BodyTerm, MethodTerm, Term, TermKind};
use crate::elaborate::written::Brackets;
use crate::syntax::ast;
use crate::typing::parents_of;

impl Inference<'_> {
    /// The case that `object` is the bare name of.
    pub(super) fn as_case<'e>(&self, object: &'e ast::Object) -> Option<(DeclId, &'e ast::Nominal)> {
        match self.as_global(object)? {
            (Global::Type(id), written) if matches!(self.cx.decl(id).kind, DeclKind::Case { .. }) => {
                Some((id, written))
            }
            _ => None,
        }
    }

    fn as_global<'e>(&self, object: &'e ast::Object) -> Option<(Global, &'e ast::Nominal)> {
        let ([written], None) = (&object.parents[..], &object.members) else { return None };
        self.global(written.name).map(|global| (global, written))
    }

    /// The declaration of this name, unless a type variable hides it.
    fn global(&self, name: ast::Name) -> Option<Global> {
        self.cx.scope.find(name).filter(|_| self.cx.type_names.get(name.text).is_none())
    }

    /// A case, an abbreviation, a cell or an object.
    pub(super) fn object(&mut self, object: &ast::Object, span: Span, due: Option<&Type>) -> Typed {
        let Some((global, written)) = self.as_global(object) else { return self.new_object(object, span, due) };
        let type_args = written.args.as_deref();
        let own_kind = if let Global::Type(id) = global { Some((id, &self.cx.decl(id).kind)) } else { None };
        let named = match (global, own_kind) {
            (_, Some((id, DeclKind::Case { fields, .. }))) if fields.is_empty() => {
                return self
                    .call(Callable::Case(id), CallSite { type_args, ..CallSite::new(written.name, &[], span, due) });
            }
            (_, Some((id, DeclKind::Case { .. }))) => {
                return self.as_fn(Callable::Case(id), written.name, type_args, span);
            }
            (_, Some((id, DeclKind::Cell { .. }))) => Typed::new(Value::instance(id, Vec::new()), self.cx.plain(id)),
            (Global::Abbreviation(index), _) => self.abbreviation(index),
            _ => return self.new_object(object, span, due),
        };
        if let Some(found) = type_args.map(<[_]>::len) {
            self.report(span, FormError::TypeArgCount { name: written.name.text, expected: 0, found });
        }
        named
    }

    fn abbreviation(&mut self, index: usize) -> Typed {
        match self.abbreviations[index].clone() {
            Some(ty) if is_erroneous(&ty) => self.faulty(),
            Some(ty) => Typed::new(TermKind::Abbreviation(index), ty),
            None => {
                self.awaited.push(index);
                self.faulty()
            }
        }
    }

    fn new_object(&mut self, object: &ast::Object, span: Span, due: Option<&Type>) -> Typed {
        let errors = self.cx.errors.len();
        let parents: Vec<_> = object.parents.iter().map(|parent| self.object_parent(parent)).collect();
        let Some(each) = parents.into_iter().collect::<Option<Vec<_>>>() else { return self.faulty() };
        if each.iter().flatten().any(|parent| self.refuses_scoped(parent.decl, span)) {
            return self.faulty();
        }
        let mut parents = Vec::new();
        for parent in each.concat() {
            if !parents.contains(&parent) {
                parents.push(parent);
            }
        }
        if let Some(due) = due.filter(|due| self.metas.unsolved(due).is_none() && !object.parents.is_empty()) {
            self.trial(|this| this.below(&Type::intersection(parents.clone()), &this.metas.head(due).nominal_part()));
        }
        let members = self.defined_members(object.members.as_deref().unwrap_or_default());
        let is_whole = self.cx.errors.len() == errors;
        let this = self.cx.sketch(&parents, &members);
        let heads: Vec<_> = members.iter().map(|member| self.object_head(member, &this, due)).collect();
        let entries: Vec<MethodSignature> = heads.iter().map(|(entry, _)| entry.clone()).collect();
        if is_whole {
            self.require_concrete(&parents, &entries, span);
        }
        let ty = Type::new(TypeKind::Object { parents: parents.clone(), methods: entries });
        self.cx.demand_signature(&ty, &members, span);
        let methods = members.iter().zip(heads).map(|(member, (entry, effect))| {
            let body = self.scoped(|this| {
                this.enter(&entry.ty.type_params);
                this.method_body(member, &entry.ty, Some(&ty), effect)
            });
            MethodTerm { name: entry.name, ty: entry.ty, body }
        });
        let term = TermKind::Object { parents, methods: methods.collect() };
        Typed::new(term, if is_whole { ty } else { erroneous() })
    }

    /// Type arguments that are left out are inferred.
    pub(super) fn object_parent(&mut self, written: &ast::Nominal) -> Option<Vec<Nominal>> {
        let parents = match self.global(written.name) {
            Some(Global::Type(decl)) if written.args.is_none() => {
                let (owner, params) = (written.name.text, self.cx.decl(decl).type_params.clone());
                let unknowns = params.iter().enumerate().map(|(index, param)| {
                    let stands_for = Undecided::TypeArgument { param: param.var.name, owner };
                    self.new_unknown(Site { span: written.span, index }, stands_for, !param.var.exact)
                });
                let args: Vec<Type> = unknowns.collect();
                self.meet_bounds(owner, &params, &args, written.span);
                let parent = Nominal { decl, args };
                self.cx
                    .observe(written.span, |cx| (Subject::Phrase(parent.clone().into()), cx.referent_of(written.name)));
                vec![parent]
            }
            None if self.cx.type_names.get(written.name.text).is_none() => {
                self.cx.report_unknown(written.name, Sort::Value, Vec::new());
                return None;
            }
            _ => self.cx.read_parent(written, Brackets::Required)?,
        };
        let sealed = parents.iter().find(|parent| !matches!(self.cx.decl(parent.decl).kind, DeclKind::Open));
        if let Some(sealed) = sealed {
            self.report(written.span, FormError::ObjectOfSealed { sealed: sealed.decl });
            return None;
        }
        Some(parents)
    }

    fn defined_members<'m>(&mut self, members: &'m [ast::Member]) -> Vec<&'m ast::Member> {
        let mut members = self.cx.local_members(members);
        for member in members.extract_if(.., |member| member.kind == MethodKind::Abs) {
            self.report(member.head, FormError::AbstractInObject { method: member.name.text });
        }
        members
    }

    /// The method's entry in the object's type, and the effect of its body.
    fn object_head(&mut self, member: &ast::Member, this: &Type, due: Option<&Type>) -> (MethodSignature, EffectId) {
        let name = member.name.text;
        let overridden = self.cx.overridden(parents_of(this), member.name).or_else(|| self.due_method(due?, name));
        let mut ty = self.cx.read_head(member, overridden, Some(this));
        let effect = self.metas.add_effect(member.head, self.cx.phi.with(&ty.type_params), self.level);
        self.metas[effect].params = ty.type_params.clone();
        if member.effect.is_none() {
            ty.effect = self.metas[effect].placeholder();
        }
        if !is_effect_member(name) {
            self.cx.observe(member.name.span, |_| (Subject::Method(ty.clone()), Some(Referent::Itself)));
        }
        (MethodSignature { name, kind: MethodKind::Def, ty }, effect)
    }

    fn require_concrete(&mut self, parents: &[Nominal], own: &[MethodSignature], span: Span) {
        if parents.iter().all(|parent| self.concrete.contains(&parent.decl)) {
            return;
        }
        let methods = self.cx.ask(|types| types.abstract_methods(parents, own));
        match parents {
            _ if !methods.is_empty() => self.report(span, TypeFault::Abstract { subject: None, methods }),
            [only] if own.is_empty() => _ = self.concrete.insert(only.decl),
            _ => {}
        }
    }

    /// The body of a method whose type parameters are in scope. A function has no `receiver`.
    pub fn method_body(
        &mut self,
        member: &ast::Member,
        ty: &MethodType,
        receiver: Option<&Type>,
        effect: EffectId,
    ) -> BodyTerm {
        if is_effect_member(member.name.text) {
            return BodyTerm { this: Var::fresh("_"), params: vec![Var::fresh("_")], term: Term::placeholder() };
        }
        let is_function = receiver.is_none();
        let (this, receiver) = self.bind_receiver(member, ty, receiver);
        let ty = &receiver.as_ref().map_or(ty.clone(), |receiver| ty.clone().at(receiver));
        if ty.type_params.iter().any(|param| param.bound.free().iter().any(|id| Some(id) == this.id.own_type())) {
            self.enter(&ty.type_params);
            self.metas[effect].params = ty.type_params.clone();
        }
        if member.effect.is_some() {
            (self.metas[effect].level, self.metas[effect].phi) = (self.level, self.cx.phi.clone());
        }
        if let Some(receiver) = receiver {
            self.variables.bind("this".into(), super::Variable { var: this, ty: receiver, clause: None });
        }
        let names = || member.params.iter().map(|param| param.name);
        self.cx.name_parameters(names(), &ty.params);
        let params = self.bind_parameters(names(), ty, is_function);
        let reason = Reason::Result { method: member.name.text, annotation: member.result.span };
        let check = |this: &mut Self| member.body.as_ref().map(|body| this.check(body, &ty.result, reason));
        let term = self.within(effect, check).unwrap_or_else(Term::placeholder);
        if let Some(written) = &member.effect {
            self.cx.demand(
                written.span,
                Demand::Effect { method: member.name.text, body: effect, declared: ty.effect.clone() },
            );
        }
        BodyTerm { this, params, term }
    }

    /// The receiver and its type, which is its own if the head or the body needs that.
    fn bind_receiver(&mut self, member: &ast::Member, ty: &MethodType, receiver: Option<&Type>) -> (Var, Option<Type>) {
        let Some(receiver) = receiver else { return (self.bind(member.receiver, erroneous()), None) };
        let name = member.receiver.filter(|name| !name.is_wildcard()).map_or("this".into(), |name| name.text);
        let is_opened = ty.this.is_some() || [name, "this".into()].into_iter().any(|it| self.should_open(it, receiver));
        let (var, ty) = if is_opened {
            self.open(name, receiver.clone())
        } else {
            (Var::fresh(member.receiver.map_or(name, |it| it.text)), receiver.clone())
        };
        if is_opened {
            self.cx.type_names.bind("this".into(), ty.clone());
        }
        member.receiver.into_iter().for_each(|name| _ = self.bind_as(var, name, ty.clone(), None));
        (var, Some(ty))
    }

    /// The entry that a structural type due here has for `name`. For an unknown, that of one of its upper bounds.
    fn due_method(&self, due: &Type, name: Symbol) -> Option<MethodType> {
        let shapes =
            self.metas.unsolved(due).map_or_else(|| vec![self.metas.head(due)], |id| self.known_upper_bounds(id));
        shapes.iter().find_map(|shape| entry_of(shape, name))
    }

    /// The function type that guides a `fn`. Earlier values of the same unknown type tell its parameters only.
    pub(super) fn due_function(&self, due: &Type) -> Option<MethodType> {
        let apply = "apply".into();
        let like_earlier = || {
            let earlier = self.metas[self.metas.unsolved(due)?]
                .lower
                .iter()
                .find_map(|lower| entry_of(&self.metas.promote(lower), apply))?;
            Some(MethodType { result: Type::object(), ..earlier })
        };
        self.due_method(due, apply).or_else(like_earlier).filter(|shape| shape.type_params.is_empty())
    }

    pub(super) fn lambda(
        &mut self,
        params: &[ast::FnParam],
        body: &ast::Expr,
        span: Span,
        due: Option<&Type>,
    ) -> Typed {
        let shape = due.and_then(|due| self.due_function(due));
        let mut is_blind = due.is_some_and(|due| is_erroneous(&self.metas.head(due)));
        if let Some(due) = due.and_then(|due| self.due_method(due, "apply".into()))
            && due.params.len() != params.len()
        {
            let takes = due.params.len();
            let expected = self.preview(&Type::function(MethodKind::Abs, due.params, due.result, due.effect));
            self.report(span, TypeFault::FnArity { expected, takes, found: params.len() });
            is_blind = true;
        }
        let shape = shape.filter(|shape| shape.params.len() == params.len());
        let types = params.iter().enumerate().map(|(index, param)| match (&param.ty, &shape) {
            (Some(written), _) => self.cx.read_type(written),
            (None, Some(shape)) => shape.params[index].clone(),
            (None, None) if is_blind => erroneous(),
            (None, None) => {
                let (name, index) = match param.pattern.kind {
                    ast::PatternKind::Name(name) => (name.text, index),
                    // The pattern's own unknowns have its span too.
                    _ => ("_".into(), usize::MAX),
                };
                self.new_unknown(Site { span: param.pattern.span, index }, Undecided::Parameter(name), true)
            }
        });
        let types: Vec<Type> = types.collect();
        let effect = self.new_effect(span);
        let (patterns, mut body) = self.scoped(|this| {
            let outside = this.outside();
            let patterns = this.parameters(params, &types);
            let result = shape.map(|shape| shape.result).filter(|result| !result.is_object());
            let expected = result.clone().map(|ty| Expected { ty, reason: Reason::Context });
            let Typed { term, ty } = this.within(effect, |this| this.lambda_body(body, result));
            (patterns, Typed { term, ty: this.leave(outside, ty, expected.as_ref(), body.span) })
        });
        let whole = |pattern: &Pattern| if let Pattern::Var(var) = pattern { *var } else { Var::fresh("whole") };
        let vars = Vec::from_iter(patterns.iter().map(whole));
        for (pattern, var) in patterns.into_iter().zip(&vars).rev().filter(|(it, _)| !matches!(it, Pattern::Var(_))) {
            let arms = vec![(pattern, body.term)];
            body.term = TermKind::Match { scrutinee: Term::var(*var), arms, ty: body.ty.clone() }.into();
        }
        let function = self.fn_object(vars, types, body, effect);
        if is_blind { Typed { ty: erroneous(), ..function } } else { function }
    }

    fn lambda_body(&mut self, body: &ast::Expr, result: Option<Type>) -> Typed {
        let Some(ty) = result else { return self.infer_settled(body) };
        let expected = Expected { ty, reason: Reason::Context };
        Typed::new(self.elaborate(body, Some(&expected)).term, expected.ty)
    }

    /// `{ apply: def T̄ -> T ! E <_ x̄, e> }`.
    pub(super) fn fn_object(&self, vars: Vec<Var>, params: Vec<Type>, body: Typed, effect: EffectId) -> Typed {
        let ty = MethodType {
            this: None,
            type_params: Vec::new(),
            params,
            result: body.ty,
            effect: self.metas[effect].placeholder(),
        };
        let own = Type::function(MethodKind::Def, ty.params.clone(), ty.result.clone(), ty.effect.clone());
        let body = BodyTerm { this: Var::fresh("_"), params: vars, term: body.term };
        Typed::new(
            TermKind::Object { parents: Vec::new(), methods: vec![MethodTerm { name: "apply".into(), ty, body }] },
            own,
        )
    }
}

fn entry_of(ty: &Type, name: Symbol) -> Option<MethodType> {
    entries_of(ty).iter().find(|entry| entry.name == name).map(|entry| entry.ty.clone())
}
