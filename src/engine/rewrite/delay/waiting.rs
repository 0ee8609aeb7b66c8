//! What happens between the binding of a variable and its first use. This decides only what is worth delaying.

use super::reading::is_recursive;
use crate::base::deep;
use crate::calculus::*;

/// In the order of what delaying may gain.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum FirstUse {
    /// All of it is needed at once.
    Operand,
    /// It is matched, passed or returned.
    Other,
    /// It goes into a tuple or a record.
    Field,
    /// It goes into a list, or other data that may grow without bound.
    Element,
}

pub struct Wait {
    pub first_use: FirstUse,
    /// The draws that come before it, and are not needed together with it.
    pub draws: usize,
}

pub struct Waiting<'a> {
    pub program: &'a Program,
    pub draws: &'a dyn Fn(&Expr) -> bool,
    /// Whether a call puts its arguments into a list.
    pub stores: &'a dyn Fn(&Call) -> bool,
}

/// Past so many draws, it makes no difference how many follow.
const MANY: usize = 4;

impl Waiting<'_> {
    pub fn of(&self, x: Var, expr: &Expr) -> Wait {
        self.after(x, expr, Vec::new())
    }

    fn after(&self, x: Var, mut expr: &Expr, mut drawn: Vec<Var>) -> Wait {
        let first_use = loop {
            break match expr.kind() {
                _ if drawn.len() >= MANY || !expr.free().contains(x.id) => FirstUse::Other,
                ExprKind::Do { first, .. } if first.free().contains(x.id) => {
                    expr = first;
                    continue;
                }
                ExprKind::Do { var, first, rest } => {
                    drawn.extend((self.draws)(first).then_some(*var));
                    expr = rest;
                    continue;
                }
                ExprKind::Match { scrutinee, .. } if scrutinee.free().contains(x.id) => self.in_values(x, [scrutinee]),
                ExprKind::Match { arms, .. } => {
                    let waits = arms.iter().map(|arm| deep(|| self.after(x, &arm.body, drawn.clone())));
                    return waits.max_by_key(|wait| (wait.first_use, wait.draws)).expect("an arm has the variable");
                }
                ExprKind::Primitive { .. } => {
                    drawn.retain(|other| !expr.free().contains(other.id));
                    FirstUse::Operand
                }
                ExprKind::Call(call) if (self.stores)(call) => FirstUse::Element,
                ExprKind::Call(call) => self.in_values(x, [&call.receiver].into_iter().chain(&call.args)),
                ExprKind::Return(value) => self.in_values(x, [value]),
                ExprKind::Try { .. } | ExprKind::New(_) | ExprKind::Scope(_) | ExprKind::NewIn(_) => FirstUse::Other,
            };
        };
        Wait { first_use, draws: drawn.len() }
    }

    fn in_values<'v>(&self, x: Var, values: impl IntoIterator<Item = &'v Value>) -> FirstUse {
        let in_value = |value: &Value| match value.kind() {
            ValueKind::Data { case, fields } if value.free().contains(x.id) => {
                match (0..fields.len()).any(|index| is_recursive(self.program, case.decl, index)) {
                    true => FirstUse::Element,
                    false => FirstUse::Field.max(deep(|| self.in_values(x, fields))),
                }
            }
            _ => FirstUse::Other,
        };
        values.into_iter().map(in_value).max().unwrap_or(FirstUse::Other)
    }
}
