//! Walks over a term that do not care what its parts mean.

use super::{Expr, ExprKind, Handler, Method, Value, ValueKind};

/// A value or an expression within a term.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Value(&'a Value),
    Expr(&'a Expr),
}

impl<'a> Part<'a> {
    /// The address of a node that a walk could meet again.
    pub fn shared_address(self) -> Option<usize> {
        match self {
            Part::Value(value) => value.is_shared().then(|| value.address()),
            Part::Expr(expr) => expr.is_shared().then(|| expr.address()),
        }
    }

    /// Visits the parts directly within this one, from left to right.
    pub fn for_each_child(self, mut visit: impl FnMut(Part<'a>)) {
        match self {
            Part::Value(value) => match value.kind() {
                ValueKind::Object { methods, .. } => {
                    methods.iter().filter_map(Method::body).for_each(|body| visit(Part::Expr(&body.expr)));
                }
                ValueKind::Data { fields, .. } => fields.iter().map(Part::Value).for_each(visit),
                ValueKind::Var(_) | ValueKind::Literal(_) => {}
            },
            Part::Expr(expr) => match expr.kind() {
                ExprKind::Call(call) => [&call.receiver].into_iter().chain(&call.args).map(Part::Value).for_each(visit),
                ExprKind::Return(value) => visit(Part::Value(value)),
                ExprKind::Do { first, rest, .. } => [first, rest].into_iter().map(Part::Expr).for_each(visit),
                ExprKind::Try { body, handler } => {
                    [Part::Expr(body)].into_iter().chain(handler.parts()).for_each(visit);
                }
                ExprKind::Match { scrutinee, arms, .. } => {
                    visit(Part::Value(scrutinee));
                    arms.iter().for_each(|arm| visit(Part::Expr(&arm.body)));
                }
                ExprKind::Primitive { args, .. } => args.iter().map(Part::Value).for_each(visit),
                ExprKind::New(_) => {}
                ExprKind::Scope(region) => visit(Part::Expr(&region.body)),
                ExprKind::NewIn(new) => {
                    let finally = new.finally.iter().map(|(_, finally)| Part::Expr(finally));
                    [Part::Value(&new.scope)].into_iter().chain(new.handler.parts()).chain(finally).for_each(visit);
                }
            },
        }
    }
}

impl Expr {
    /// The part of a `do`, a `try` or a scope that runs first.
    pub fn first_part(&self) -> Option<&Expr> {
        match self.kind() {
            ExprKind::Do { first: inner, .. } | ExprKind::Try { body: inner, .. } => Some(inner),
            ExprKind::Scope(region) => Some(&region.body),
            _ => None,
        }
    }
}

impl Handler {
    fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        let bodies = self.clauses.iter().map(|clause| &clause.body.expr).chain([&self.finally]);
        self.parameter.iter().map(|parameter| Part::Value(&parameter.value)).chain(bodies.map(Part::Expr))
    }
}
