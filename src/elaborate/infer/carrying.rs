//! A handler with a parameter, which is sugar for the handler that gives a function.
//!
//! ```text
//! try e with (s: T = start) { c̄ }    is    do s0 = start; (try e with { c̄' })(s0)
//!
//! return p => e              return p => fn(s) => e
//! stop m(x̄) => e             stop m(x̄) => fn(s) => e
//! continue m(x̄) => e         control m(x̄) as resume => fn(s) => resume(e)(s)
//! control m(x̄) as k => e     control m(x̄) as resume => fn(s) => do k = fn(r, next) => resume(r)(next); e
//! ```
//!
//! Each `resume` returns at the next call that is caught, and the rest are tail calls. So the stack does not grow.

use super::constraints::applied;
use super::{Inference, Typed, Variable, at};
use crate::base::Span;
use crate::calculus::*;
use crate::elaborate::error::{Reason, erroneous};
use crate::elaborate::metas::EffectId;
use crate::elaborate::term::{BodyTerm, ClauseTerm, Term, TermKind};
use crate::syntax::ast;

/// `s: T`.
pub struct Carried {
    pub var: Var,
    pub ty: Type,
}

/// What all the functions of one handler share: they have the type `T -> U ! F`.
pub struct Threading {
    pub carried: Carried,
    pub result: Type,
    pub effect: EffectId,
    pub span: Span,
}

impl Inference<'_> {
    /// The parameter, not yet in scope, and its first value.
    pub(super) fn carried(&mut self, parameter: &ast::HandlerParameter) -> (Carried, Term) {
        let ty = self.cx.read_type(&parameter.ty);
        let start = self.check(&parameter.start, &ty, Reason::Annotation(parameter.ty.span));
        let var = self.scoped(|this| this.bind(Some(parameter.name), ty.clone()));
        (Carried { var, ty }, start)
    }

    /// Brings the parameter into scope.
    pub(super) fn reveal(&mut self, Carried { var, ty }: &Carried) {
        if var.name != "_" {
            self.variables.bind(var.name, Variable { var: *var, ty: ty.clone(), clause: None });
        }
    }

    pub(super) fn threaded(
        &mut self,
        threading: &Threading,
        start: Term,
        body: Term,
        clauses: Vec<ClauseTerm>,
        (pattern, finally): (Pattern, Term),
    ) -> Typed {
        let Threading { carried, result, effect, span } = threading;
        // The functions have one type, so its effect has that of every clause, whether or not the body can reach it.
        let of_clauses = self.metas[*effect].handler.iter().flat_map(|handling| &handling.clauses);
        let sources = of_clauses.map(|clause| &self.metas[clause.effect]).map(|of| (of.placeholder(), at(of.span)));
        let sources: Vec<_> = sources.collect();
        self.metas[*effect].sources.extend(sources);

        let clauses: Vec<ClauseTerm> =
            clauses.into_iter().map(|clause| self.threaded_clause(threading, clause)).collect();
        let whole = self.metas[*effect].placeholder();
        let function = TermKind::Try {
            body,
            finally: (pattern, self.awaiting(threading, finally)),
            ty: Type::function(MethodKind::Abs, vec![carried.ty.clone()], result.clone(), whole.clone()),
            effect: clauses.iter().any(|clause| clause.mode != Mode::Stop).then_some(whole),
            clauses,
        };
        let first = Var::fresh(carried.var.name);
        let (statements, last) = (vec![(Pattern::Var(first), start)], apply(function.into(), Term::var(first), *span));
        Typed::new(TermKind::Sequence { statements, last, ty: result.clone() }, result.clone())
    }

    fn threaded_clause(&mut self, threading: &Threading, clause: ClauseTerm) -> ClauseTerm {
        let Threading { carried, result, effect, span } = threading;
        let ClauseTerm { catches, type_vars, body: BodyTerm { this, params, term }, mode } = clause;
        let resume = Var::fresh("resume");
        let resumed = |with: Term, next: Var| apply(apply(Term::var(resume), with, *span), Term::var(next), *span);
        let (mode, term) = match mode {
            Mode::Stop => (Mode::Stop, term),
            Mode::Continue => (Mode::Control(resume), resumed(term, carried.var)),
            Mode::Control(k) => {
                let (with, next) = (Var::fresh("r"), Var::fresh("next"));
                let types = vec![self.resumes_with(&catches, &type_vars), carried.ty.clone()];
                let body = Typed::new(resumed(Term::var(with), next), result.clone());
                let statements = vec![(Pattern::Var(k), self.fn_object(vec![with, next], types, body, *effect).term)];
                (Mode::Control(resume), TermKind::Sequence { statements, last: term, ty: result.clone() }.into())
            }
        };
        ClauseTerm { catches, type_vars, body: BodyTerm { this, params, term: self.awaiting(threading, term) }, mode }
    }

    /// The result type of the magic method, in the clause's own type variables.
    fn resumes_with(&mut self, catches: &Caught, type_vars: &[TypeVar]) -> Type {
        let args: Vec<Type> = type_vars.iter().copied().map(Type::var).collect();
        let member = self.member(&catches.receiver, catches.method);
        member.map_or_else(erroneous, |member| applied(&member.ty, &args).result)
    }

    /// `fn(s) => body`.
    fn awaiting(&self, Threading { carried, result, effect, .. }: &Threading, body: Term) -> Term {
        self.fn_object(vec![carried.var], vec![carried.ty.clone()], Typed::new(body, result.clone()), *effect).term
    }
}

fn apply(receiver: Term, arg: Term, span: Span) -> Term {
    TermKind::Call { receiver, method: "apply".into(), type_args: Vec::new(), args: vec![arg], span }.into()
}
