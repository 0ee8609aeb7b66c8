//! `scope s ! F { e }` and `new N in s with h`.

use super::handlers::Whole;
use super::{Expected, Inference, Typed, at};
use crate::base::Span;
use crate::calculus::*;
use crate::elaborate::error::*;
use crate::elaborate::metas::EffectId;
use crate::elaborate::obligations::Demand;
use crate::elaborate::term::{AllocationTerm, Term, TermKind};
use crate::syntax::ast;

impl Inference<'_> {
    pub(super) fn scope(
        &mut self,
        name: ast::Name,
        edge: Option<&ast::Effect>,
        body: &ast::Expr,
        span: Span,
        expected: Option<&Expected>,
    ) -> Typed {
        let at_edge = at(edge.map_or(span, |edge| edge.span));
        let edge = edge.map_or(Effect::PURE, |edge| self.cx.read_effect(edge));
        let (whole, fresh) = (self.new_effect(span), TypeVar::fresh(name.text));
        self.metas.scopes.insert(fresh.id, whole);
        // An unknown would take a larger type in place of one that mentions the scope.
        let due = expected.filter(|expected| self.metas.unsolved(&expected.ty).is_none());
        let (var, Typed { term, ty }) = self.scoped(|this| {
            let outside = this.outside();
            this.enter(&[TypeParam { var: fresh, bound: Type::object() }]);
            let own = this.cx.prelude.scope_value(Type::var(fresh), &edge).own_type();
            this.cx.type_names.bind(name.text, own.clone());
            let (var, mark, inside) = (this.bind(Some(name), own), this.mark(), this.new_effect(body.span));
            let Typed { term, ty } = this.within(inside, |this| this.elaborate(body, due));
            this.metas[whole].sources =
                vec![(this.metas[inside].placeholder(), at(body.span)), (edge.clone(), at_edge)];
            let ty = if due.is_some() { ty } else { this.settle(&ty, mark) };
            if due.is_none() && ty.free().contains(fresh.id) {
                this.report(last_of(body), InstanceFault::TypeEscapes { scope: name, ty });
                return (var, this.faulty());
            }
            (var, Typed { term, ty: this.leave(outside, ty, due, span) })
        });
        expected.filter(|_| due.is_none()).inspect(|expected| self.expect(&ty, expected, span));
        let effect = self.metas[whole].placeholder();
        self.perform(effect.clone(), at(span));
        let name = RegionName::Bound { ty: fresh, var };
        Typed::new(TermKind::Scope { name, edge, body: term, ty: ty.clone(), effect }, ty)
    }

    pub(super) fn allocation(&mut self, new: &ast::Allocation, span: Span, due: Option<&Type>) -> Typed {
        let ast::Allocation { instance: written, scope, handler, finally } = new;
        let head = Span { end: written.span.end, ..span };
        let Some(instance) = self.instantiable(written, head, due) else { return self.faulty() };
        let Some(name) = self.cx.ask(|types| types.scope_of(std::slice::from_ref(&instance))) else {
            self.report(written.span, InstanceFault::NoInstanceType { decl: instance.decl });
            return self.faulty();
        };
        let Typed { term: in_scope, ty: scope_type } = self.infer_known(scope);
        let ty = Type::nominal(self.cx.prelude.scope, vec![name.clone()]);
        self.expect(&scope_type, &Expected { ty, reason: Reason::ScopeOf(written.span) }, scope.span);
        self.require_every_clause(instance.decl, &handler.clauses, head);
        let (carried, start) = handler.parameter.as_ref().map(|parameter| self.carried(parameter)).unzip();
        let parameter = carried.as_ref().zip(start).map(|(carried, start)| (carried.var, carried.ty.clone(), start));

        let (result, rest) = (TypeVar::fresh("R"), TypeVar::fresh("K"));
        self.metas.results.push(result.id);
        let term = self.scoped(|this| {
            this.enter_unnamed(&Allocation::type_params(result, rest));
            let at_end = Expected { ty: Type::var(result), reason: Reason::RestOfScope };
            let of_handler = this.branch_type(span, finally.is_none().then_some(&at_end));
            let whole = Whole { result: of_handler, effect: Allocation::effect_of_rest(rest), carried };
            let effect = this.new_effect(span);
            let returned = match &handler.finally {
                Some(arm) => this.within(effect, |this| this.final_part(arm, &at_end.ty, &whole)),
                None => {
                    this.expect(&at_end.ty, &whole.result, head);
                    let x = Var::fresh("x");
                    (Pattern::Var(x), Term::var(x))
                }
            };
            let clause = |clause| this.scoped(|this| this.clause(clause, Some(&instance), &whole));
            let (clauses, effects): (_, Vec<_>) = handler.clauses.iter().filter_map(clause).unzip();
            let finally = finally.as_ref().map(|arm| {
                let handled = this.force(&whole.result.ty, this.mark());
                let last = Whole { result: at_end.clone(), effect: Effect::PURE, carried: None };
                this.within(effect, |this| this.final_part(arm, &handled, &last))
            });
            for body in effects.iter().map(|clause| clause.effect).chain([effect]) {
                this.demand_edge(body, &scope_type, rest, scope.span);
            }
            let (instance, scope, ty) = (instance.clone(), in_scope, whole.result.ty);
            AllocationTerm { instance, scope, parameter, result, rest, clauses, returned, ty, finally }
        });
        self.perform(self.cx.prelude.use_of(name).into(), at(span));
        Typed::new(TermKind::NewIn(Box::new(term)), instance.into())
    }

    /// Asks that all that `body` does, but to resume the rest of the scope, is below the scope's edge.
    fn demand_edge(&mut self, body: EffectId, scope: &Type, rest: TypeVar, span: Span) {
        let outer = std::mem::replace(&mut self.cx.phi, self.metas[body].phi.clone());
        self.cx.demand(span, Demand::Edge { body, scope: scope.clone(), rest });
        self.cx.phi = outer;
    }

    fn require_every_clause(&mut self, decl: DeclId, clauses: &[ast::Clause], span: Span) {
        let mut methods = self.cx.ask(|types| types.magic_methods(decl));
        methods.retain(|method| clauses.iter().all(|clause| clause.method.text != *method));
        if !methods.is_empty() {
            self.cx.report(span, InstanceFault::MissingClauses { decl, methods });
        }
    }

    /// Reports a type whose objects only `scope` or `new … in` makes.
    pub(super) fn refuses_scoped(&mut self, decl: DeclId, span: Span) -> bool {
        let is_scoped = self.cx.ask(|types| types.is_scoped(decl));
        if is_scoped {
            self.report(span, InstanceFault::Scoped { decl });
        }
        is_scoped
    }
}

/// The phrase that gives `expr` its value.
fn last_of(expr: &ast::Expr) -> Span {
    if let ast::ExprKind::Sequence { last, .. } = &expr.kind { last.span } else { expr.span }
}
