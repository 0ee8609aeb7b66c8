//! A `control` clause that always ends by resuming is a `continue` clause, which captures nothing.

use crate::base::deep;
use crate::calculus::{Arm, Body, Clause, Expr, ExprKind, Handler, Mode, Var};

/// The same handler, with `continue` wherever that means the same as `control`.
pub fn without_tail_resumptions(handler: &Handler) -> Handler {
    let simplest = |clause: &Clause| match clause.continuation().and_then(|k| returning(&clause.body.expr, k)) {
        Some(expr) => Clause { body: Body { expr, ..clause.body.clone() }, mode: Mode::Continue, ..clause.clone() },
        None => clause.clone(),
    };
    Handler { clauses: handler.clauses.iter().map(simplest).collect(), ..handler.clone() }
}

/// `expr` with `return v` for each `k(v)`, if every way through it ends with one and it has no other use for `k`.
fn returning(expr: &Expr, k: Var) -> Option<Expr> {
    let rewritten = deep(|| match expr.kind() {
        ExprKind::Call(call) if call.receiver.is_var(k) => call.args.first().cloned().map(Expr::ret),
        ExprKind::Do { var, first, rest } => Some(Expr::bind(*var, first.clone(), returning(rest, k)?)),
        ExprKind::Match { scrutinee, arms, ty } => {
            let arm = |arm: &Arm| Some(Arm { pattern: arm.pattern.clone(), body: returning(&arm.body, k)? });
            let arms = arms.iter().map(arm).collect::<Option<_>>()?;
            Some(Expr::new(ExprKind::Match { scrutinee: scrutinee.clone(), arms, ty: ty.clone() }))
        }
        _ => None,
    });
    rewritten.filter(|expr| !expr.free().contains(k.id))
}
