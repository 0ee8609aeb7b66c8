//! A `control` clause that always ends by resuming is a `continue` clause, which captures nothing.

use crate::base::deep;
use crate::calculus::{Arm, Body, Clause, Expr, ExprKind, Handler, Mode, Value, Var};

/// The same handler, with `continue` wherever that means the same as `control`.
pub fn without_tail_resumptions(handler: &Handler) -> Handler {
    let returning = |args: &[Value]| Expr::ret(args[0].clone());
    let simplest =
        |clause: &Clause| match clause.continuation().and_then(|k| ending_with(&clause.body.expr, k, &returning)) {
            Some(expr) => Clause { body: Body { expr, ..clause.body.clone() }, mode: Mode::Continue, ..clause.clone() },
            None => clause.clone(),
        };
    Handler { clauses: handler.clauses.iter().map(simplest).collect(), ..handler.clone() }
}

/// `expr` with `last(v̄)` for each `k(v̄)`, if every way through it ends with one and it has no other use for `k`.
pub fn ending_with(expr: &Expr, k: Var, last: &impl Fn(&[Value]) -> Expr) -> Option<Expr> {
    let rewritten = deep(|| match expr.kind() {
        ExprKind::Call(call) if call.receiver.is_var(k) => Some(last(&call.args)),
        ExprKind::Do { var, first, rest } => Some(Expr::bind(*var, first.clone(), ending_with(rest, k, last)?)),
        ExprKind::Match { scrutinee, arms, ty } => {
            let arm = |arm: &Arm| Some(Arm { pattern: arm.pattern.clone(), body: ending_with(&arm.body, k, last)? });
            let arms = arms.iter().map(arm).collect::<Option<_>>()?;
            Some(Expr::new(ExprKind::Match { scrutinee: scrutinee.clone(), arms, ty: ty.clone() }))
        }
        _ => None,
    });
    rewritten.filter(|expr| !expr.free().contains(k.id))
}
