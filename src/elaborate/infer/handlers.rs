//! `try`, with clauses of all three modes.

use super::carrying::{Carried, Threading};
use super::constraints::applied;
use super::{Expected, Inference, Typed, at};
use crate::base::Span;
use crate::calculus::*;
use crate::elaborate::context::{as_types, visible};
use crate::elaborate::error::*;
use crate::elaborate::metas::{ClauseEffect, Handling};
use crate::elaborate::obligations::Demand;
use crate::elaborate::term::{BodyTerm, ClauseTerm, Term, TermKind};
use crate::syntax::ast;
use crate::typing::rename_params;

/// The type `U ! F` of a whole `try`.
pub struct Whole {
    pub result: Expected,
    pub effect: Effect,
    pub carried: Option<Carried>,
}

impl Inference<'_> {
    /// The effect `F` of the whole is also that of each continuation, so the least one is a fixed point.
    pub(super) fn try_with(
        &mut self,
        body: &ast::Expr,
        handler: &ast::Handler,
        span: Span,
        expected: Option<&Expected>,
    ) -> Typed {
        let (carried, start) = handler.parameter.as_ref().map(|parameter| self.carried(parameter)).unzip();
        let has_control = handler.clauses.iter().any(|clause| matches!(clause.mode, ast::Mode::Control(_)));
        // A continuation that gave a mere `Object` would be of no use in `show(try … with …)`.
        let result = self.branch_type(span, expected.filter(|expected| !(has_control && expected.ty.is_object())));
        let (effect, handled) = (self.new_effect(span), self.new_effect(body.span));
        let whole = Whole { result, effect: self.metas[effect].placeholder(), carried };
        let (body, finally) = match &handler.finally {
            None => {
                let (body, x) =
                    (self.within(handled, |this| this.elaborate(body, Some(&whole.result))), Var::fresh("x"));
                (body.term, (Pattern::Var(x), Term::var(x)))
            }
            Some(finally) => {
                let body = self.within(handled, |this| this.infer_settled(body));
                (body.term, self.within(effect, |this| this.final_part(finally, &body.ty, &whole)))
            }
        };
        let faults = self.faults;
        let clauses = handler.clauses.iter().filter_map(|clause| self.scoped(|this| this.clause(clause, None, &whole)));
        let (clauses, filters): (Vec<ClauseTerm>, _) = clauses.unzip();
        self.metas[effect].handler = Some(Handling { body: handled, clauses: filters });
        if self.faults == faults {
            self.perform(whole.effect.clone(), at(span));
        }
        if let Some((carried, start)) = whole.carried.zip(start) {
            let threading = Threading { carried, result: whole.result.ty, effect, span };
            return self.threaded(&threading, start, body, clauses, finally);
        }
        let (ty, effect) = (whole.result.ty, has_control.then_some(whole.effect));
        Typed::new(TermKind::Try { body, clauses, finally, ty: ty.clone(), effect }, ty)
    }

    /// `pattern => body`, for a result of the type `handled`.
    pub(super) fn final_part(&mut self, arm: &ast::Arm, handled: &Type, whole: &Whole) -> (Pattern, Term) {
        self.scoped(|this| {
            whole.carried.iter().for_each(|carried| this.reveal(carried));
            let pattern = this.irrefutable(&arm.pattern, handled);
            (
                pattern,
                this.opening_named(whole.carried.iter().map(|carried| carried.var.name), &arm.body, &whole.result),
            )
        })
    }

    /// A clause of a `try`, or else of the handler of an `instance`.
    pub(super) fn clause(
        &mut self,
        clause: &ast::Clause,
        instance: Option<&Nominal>,
        whole: &Whole,
    ) -> Option<(ClauseTerm, ClauseEffect)> {
        let receiver = match &clause.catches {
            ast::Catches::Type(written) => self.cx.read_nominal(written).map(Type::from),
            ast::Catches::Variable(name) => self.named_variable(*name),
            ast::Catches::Instance => instance.cloned().map(Type::from),
        };
        whole.carried.iter().for_each(|carried| self.reveal(carried));
        let magic = receiver.as_ref().and_then(|receiver| self.magic_method(receiver, clause));
        let catches = receiver.map(|receiver| Caught { receiver, method: clause.method.text });
        self.faults += usize::from(magic.is_none());
        let (type_params, ty) = self.clause_signature(clause, magic);
        self.enter(&type_params);
        self.written_clause_bounds(clause, &type_params);
        let continuation = if let ast::Mode::Control(k) = clause.mode { Some(k) } else { None };
        self.cx.distinct(clause.receiver.into_iter().chain(clause.params.iter().copied()).chain(continuation));
        let receiver = |catches| self.cx.ask(|types| types.receiver_in_clause(&self.cx.phi, catches));
        let this = self.bind(clause.receiver, catches.as_ref().map_or_else(erroneous, receiver));
        let params = clause.params.iter().zip(ty.params).map(|(name, ty)| self.bind(Some(*name), ty)).collect();
        let (mode, expected) = self.clause_mode(clause, ty.result, &type_params, whole);
        let effect = self.new_effect(clause.head);
        let names = clause.receiver.iter().chain(&clause.params).map(|name| name.text);
        let names = names.chain(whole.carried.iter().map(|carried| carried.var.name));
        let term = self.within(effect, |this| this.opening_named(names, &clause.body, &expected));
        let catches = catches?;
        let (type_vars, body) = (type_params.iter().map(|param| param.var).collect(), BodyTerm { this, params, term });
        Some((
            ClauseTerm { catches: catches.clone(), type_vars, body, mode },
            ClauseEffect { catches, type_params, effect },
        ))
    }

    /// The type of the method that the clause catches, or `None` after an error.
    fn magic_method(&mut self, receiver: &Type, clause: &ast::Clause) -> Option<MethodType> {
        let (receiver, method) = (self.cx.phi.promote(receiver), clause.method.text);
        let member = self.cx.named_method(&receiver, clause.method)?;
        let (expected, found) = (visible(&member.ty.type_params), clause.type_params.as_ref().map(Vec::len));
        let is_scoped = || self.cx.ask(|types| types.scope_of_method(&self.cx.phi, &receiver, method)).is_some();
        let error: ErrorKind = match found {
            _ if !matches!(clause.catches, ast::Catches::Instance) && is_scoped() => {
                InstanceFault::Uncatchable { method }.into()
            }
            _ if member.kind != MethodKind::Mgc => TypeFault::NotMagic { receiver, method }.into(),
            Some(found) if found != expected => FormError::TypeArgCount { name: method, expected, found }.into(),
            _ if member.ty.params.len() != clause.params.len() => {
                TypeFault::ClauseArity { method, expected: member.ty.params.len(), found: clause.params.len() }.into()
            }
            _ => return Some(member.ty),
        };
        self.report(clause.head, error);
        None
    }

    /// The clause's own type variables, and the magic method's type in terms of them.
    fn clause_signature(&mut self, clause: &ast::Clause, magic: Option<MethodType>) -> (Vec<TypeParam>, MethodType) {
        let mut vars = self.cx.type_variables(clause.type_params.as_deref().unwrap_or_default());
        let Some(magic) = magic else {
            let params = vec![erroneous(); clause.params.len()];
            let ty =
                MethodType { this: None, type_params: Vec::new(), params, result: erroneous(), effect: Effect::PURE };
            return (vars.into_iter().map(|var| TypeParam { var, bound: erroneous() }).collect(), ty);
        };
        let unwritten = magic.type_params[vars.len()..].iter().map(|param| param.var.renamed());
        vars.extend(unwritten.collect::<Vec<_>>());
        let type_params = rename_params(&magic.type_params, &vars);
        let ty = applied(&magic, &as_types(&type_params));
        (type_params, ty)
    }

    /// A clause takes its bounds from the magic method, and may only repeat them. It names only what it writes.
    fn written_clause_bounds(&mut self, clause: &ast::Clause, params: &[TypeParam]) {
        let written = clause.type_params.as_deref().unwrap_or_default();
        self.cx.type_names.leave(self.cx.type_names.depth() - (params.len() - written.len()));
        for (ast::TypeParam { name, bound }, param) in written.iter().zip(params) {
            if let Some(written) = bound {
                let (given, bound) = (self.cx.read_type(written), param.bound.clone());
                self.cx.demand(written.span, Demand::ClauseBound { param: name.text, given, bound });
            }
        }
    }

    /// The mode, and the type that the clause's body must have. `resumes_with` is the magic method's result type.
    fn clause_mode(
        &mut self,
        clause: &ast::Clause,
        resumes_with: Type,
        own: &[TypeParam],
        whole: &Whole,
    ) -> (Mode, Expected) {
        match clause.mode {
            ast::Mode::Stop => (Mode::Stop, whole.result.clone()),
            ast::Mode::Continue => {
                let caller_picks = own.iter().any(|param| resumes_with.as_var() == Some(param.var));
                let reason = Reason::Continue { method: clause.method.text, caller_picks };
                (Mode::Continue, Expected { ty: resumes_with, reason })
            }
            ast::Mode::Control(name) => {
                let params = [resumes_with].into_iter().chain(whole.carried.iter().map(|carried| carried.ty.clone()));
                let ty =
                    Type::function(MethodKind::Def, params.collect(), whole.result.ty.clone(), whole.effect.clone());
                (Mode::Control(self.bind_in(Some(name), ty, Some(clause.head))), whole.result.clone())
            }
        }
    }
}
