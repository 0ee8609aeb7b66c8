//! Frames that do nothing with an integer but add it to one of their registers.

use super::Machine;
use super::code::{Env, Role, Waiting, register_of};
use super::instr::Reg;
use super::word::Word;
use crate::calculus::{Expr, ExprKind, Pattern, Primitive, Value, ValueKind, Var, VarId};

/// `do var = □; rest`, where the variables in `aliases` stand for the integer.
#[derive(Clone)]
struct Rest<'code> {
    var: Var,
    rest: &'code Expr,
    env: &'code Env,
    aliases: Vec<VarId>,
}

impl Rest<'_> {
    fn is_alias(&self, value: &Value) -> bool {
        matches!(value.kind(), ValueKind::Var(var) if self.aliases.contains(&var.id))
    }

    fn reads(&self, summand: Reg) -> bool {
        let is_operand = |id| self.aliases.contains(&id) || register_of(self.env, id) == Some(summand);
        self.rest.free().iter().any(|id| id != self.var.id && is_operand(id))
    }
}

impl Machine<'_> {
    /// The place of the summand among the words of a frame that waits at `point`, if the frame adds any integer that it
    /// gets to that word, and reads neither again. All that it does then depends on the two only through their sum.
    pub fn summand_of(&self, point: Word) -> Option<usize> {
        let site = Some(self.code.site(point.high())).filter(|site| site.role == Role::Plain)?;
        let rests = self.code.waiting_at(site).map(|Waiting { var, rest, env, .. }| Rest {
            var: *var,
            rest,
            env,
            aliases: Vec::new(),
        });
        let mut rests = Vec::from_iter(rests);
        rests.reverse();
        let summand = summand(&mut rests).filter(|summand| !rests.iter().any(|rest| rest.reads(*summand)))?;
        self.code.live(site).iter().position(|live| *live == summand).map(|place| 1 + place)
    }
}

/// Follows an integer from the last of `rests` up to an addition, and leaves there the rests that wait for the sum.
fn summand(rests: &mut Vec<Rest>) -> Option<Reg> {
    loop {
        let mut here = rests.pop()?;
        here.aliases.push(here.var.id);
        loop {
            here.rest = match here.rest.kind() {
                ExprKind::Return(value) if here.is_alias(value) => break,
                ExprKind::Do { var, first, rest } => {
                    rests.push(Rest { var: *var, rest, ..here.clone() });
                    first
                }
                // No constructor matches an integer.
                ExprKind::Match { scrutinee, arms, .. } if here.is_alias(scrutinee) => {
                    let arm = arms.iter().find(|arm| !matches!(arm.pattern, Pattern::Case(..)))?;
                    let Pattern::Var(var) = arm.pattern else { return None };
                    here.aliases.push(var.id);
                    &arm.body
                }
                ExprKind::Primitive { op: Primitive::Add, args }
                    if here.is_alias(&args[0]) != here.is_alias(&args[1]) =>
                {
                    let ValueKind::Var(other) = args[usize::from(here.is_alias(&args[0]))].kind() else { return None };
                    return register_of(here.env, other.id);
                }
                _ => return None,
            };
        }
    }
}
