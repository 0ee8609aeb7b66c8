//! The hash that each term keeps. It leaves out all that equality may ignore: variables, types and order.
//! It leaves out the numbers of fresh types too, which the equality of configurations ignores.

use super::{Expr, ExprKind, Handler, Value, ValueKind};
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};
use std::mem::discriminant;

/// Combines the parts of a node. Fx alone loses bits on a node whose two children are the same.
fn mix(parts: impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    parts.hash(&mut hasher);
    let hash = hasher.finish();
    (hash ^ (hash >> 31)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

fn in_order<T: Hash>(parts: impl IntoIterator<Item = T>) -> u64 {
    parts.into_iter().fold(1, |hash, part| mix((hash, part)))
}

pub(super) fn of_value(kind: &ValueKind) -> u64 {
    let content = match kind {
        ValueKind::Var(_) => 0,
        ValueKind::Object { parents, methods } => {
            let parents =
                parents.iter().filter(|it| !it.decl.is_fresh()).map(|it| mix(it.decl)).fold(0, |all, one| all | one);
            let methods = methods.iter().map(|method| mix((method.name, method.body().map(|body| &body.expr))));
            methods.fold(parents, u64::wrapping_add)
        }
        ValueKind::Literal(literal) => mix(literal),
        ValueKind::Data { case, fields } => mix((case.decl, in_order(fields))),
    };
    mix((discriminant(kind), content))
}

pub(super) fn of_expr(kind: &ExprKind) -> u64 {
    let content = match kind {
        ExprKind::Call(call) => mix((&call.receiver, call.method, in_order(&call.args))),
        ExprKind::Return(value) => value.digest(),
        ExprKind::Do { first, rest, .. } => mix((mix(first), rest)),
        ExprKind::Try { body, handler } => mix((body, of_handler(handler))),
        ExprKind::Match { scrutinee, arms, .. } => mix((scrutinee, in_order(arms.iter().map(|arm| &arm.body)))),
        ExprKind::Primitive { op, args } => mix((op, in_order(args))),
        ExprKind::New(of) => mix(of.decl),
        ExprKind::Scope(region) => region.body.digest(),
        ExprKind::NewIn(new) => mix((&new.scope, of_handler(&new.handler), new.finally.as_ref().map(|(_, last)| last))),
    };
    mix((discriminant(kind), content))
}

fn of_handler(Handler { parameter, clauses, finally, .. }: &Handler) -> u64 {
    mix((parameter.as_ref().map(|it| &it.value), in_order(clauses.iter().map(|clause| &clause.body.expr)), finally))
}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}
