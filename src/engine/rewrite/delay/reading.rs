//! How much of a variable's value an expression may depend on.

use crate::base::deep;
use crate::calculus::*;
use crate::engine::rewrite::survey::{Survey, Target};
use crate::machine::Provider;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Unused,
    /// Its constructor, and the fields whose bits are set. With any bit set, the constructor has no recursive field.
    Fields(u64),
    /// The constructors along its recursive fields: the length of a list, and none of its elements.
    Spine,
    /// Any part of it.
    Once,
    /// Any part, and more than once. So nothing is gained by delaying it.
    Shared,
}

use Reading::*;

const CONSTRUCTOR: Reading = Fields(0);

impl Reading {
    /// On one path or the other.
    fn or(self, other: Reading) -> Reading {
        match (self, other) {
            (Unused, only) | (only, Unused) | (CONSTRUCTOR, only) | (only, CONSTRUCTOR) => only,
            (Shared, _) | (_, Shared) => Shared,
            (Fields(a), Fields(b)) => Fields(a | b),
            (Spine, Spine) => Spine,
            _ => Once,
        }
    }

    /// One after the other.
    fn and(self, other: Reading) -> Reading {
        if self.common(other) == Shared { Shared } else { self.or(other) }
    }

    /// What must be drawn before two such uses: all that both may depend on.
    pub fn common(self, other: Reading) -> Reading {
        match (self, other) {
            (Unused, _) | (_, Unused) => Unused,
            (Shared, _) | (_, Shared) | (Once, Once) => Shared,
            (CONSTRUCTOR, _) | (_, CONSTRUCTOR) => CONSTRUCTOR,
            (Spine, _) | (_, Spine) => Spine,
            (Fields(a), Fields(b)) => Fields(a & b),
            (Fields(read), Once) | (Once, Fields(read)) => Fields(read),
        }
    }
}

/// Whether a field of `case` has the case's own data type.
pub fn is_recursive(program: &Program, case: DeclId, index: usize) -> bool {
    let DeclKind::Case { data, fields } = &program[case].kind else { return false };
    fields[index].1.as_nominal().is_some_and(|ty| ty.decl == *data)
}

pub struct Readings<'a> {
    pub survey: &'a Survey<'a>,
    /// Of the receiver, and then of each argument.
    operands: FxHashMap<Target, Vec<Reading>>,
}

impl<'a> Readings<'a> {
    /// The least solution for all the methods.
    pub fn new(survey: &'a Survey<'a>) -> Self {
        let unused = |target: &Target| (*target, vec![Unused; 1 + target.selector.params]);
        let mut readings = Readings { survey, operands: survey.targets.iter().map(unused).collect() };
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &target in survey.targets.iter().rev() {
                let mut operands = readings.operands[&target].clone();
                for (provider, method) in survey.methods(target) {
                    for (position, reading) in operands.iter_mut().enumerate() {
                        *reading = reading.or(readings.in_method(provider, method, position));
                    }
                }
                has_grown |= readings.operands.insert(target, operands.clone()) != Some(operands);
            }
        }
        readings
    }

    fn in_method(&self, provider: &Provider, method: &Method, position: usize) -> Reading {
        let Some(body) = method.body() else { return Once };
        // Only data has parts that may be delayed.
        let has_parts =
            matches!(provider, Provider::Decl(id) if !matches!(self.survey.program[*id].kind, DeclKind::Literal));
        match position {
            0 if has_parts => CONSTRUCTOR.or(self.of(body.this, &body.expr)),
            0 => CONSTRUCTOR,
            _ => self.of(body.params[position - 1], &body.expr),
        }
    }

    pub fn of_operand(&self, target: Target, position: usize) -> Reading {
        self.operands.get(&target).map_or(Once, |operands| operands[position])
    }

    pub fn of(&self, x: Var, expr: &Expr) -> Reading {
        if !expr.free().contains(x.id) {
            return Unused;
        }
        deep(|| match expr.kind() {
            ExprKind::New(_) | ExprKind::Scope(_) | ExprKind::NewIn(_) => Shared,
            ExprKind::Return(value) => in_values(x, [value]),
            ExprKind::Primitive { args, .. } => in_values(x, args),
            ExprKind::Do { first, rest, .. } => self.of(x, first).and(self.of(x, rest)),
            ExprKind::Try { handler, .. } if handler.free().contains(x.id) => Shared,
            ExprKind::Try { body, .. } => self.of(x, body),
            ExprKind::Call(call) => {
                let (target, operands) = (self.survey.target(call), [&call.receiver].into_iter().chain(&call.args));
                let each = operands.enumerate().map(|(position, operand)| match self.of_operand(target, position) {
                    reading if operand.is_var(x) => reading,
                    Shared if operand.free().contains(x.id) => Shared,
                    _ => in_values(x, [operand]),
                });
                each.fold(Unused, Reading::and)
            }
            ExprKind::Match { scrutinee, arms, .. } if scrutinee.is_var(x) => {
                match arms.iter().any(|arm| has_alias(x, arm)) {
                    true => Shared,
                    false => arms
                        .iter()
                        .map(|arm| self.of_pattern(arm).or(self.of(x, &arm.body)))
                        .fold(CONSTRUCTOR, Reading::or),
                }
            }
            ExprKind::Match { scrutinee, arms, .. } => {
                in_values(x, [scrutinee]).and(arms.iter().map(|arm| self.of(x, &arm.body)).fold(Unused, Reading::or))
            }
        })
    }

    /// Of the scrutinee, through the pattern and its variables.
    fn of_pattern(&self, arm: &Arm) -> Reading {
        let (case, fields) = match &arm.pattern {
            Pattern::Var(var) => return self.of(*var, &arm.body),
            Pattern::Literal(_) => return CONSTRUCTOR,
            Pattern::Case(case, fields) => (*case, fields),
        };
        let is_recursive = |index| is_recursive(self.survey.program, case, index);
        let is_record = fields.len() <= 64 && !(0..fields.len()).any(is_recursive);
        let of_field = |(index, field): (usize, &Pattern)| match if let Pattern::Var(var) = field {
            self.of(*var, &arm.body)
        } else {
            Once
        } {
            Unused => CONSTRUCTOR,
            _ if is_record => Fields(1 << index),
            CONSTRUCTOR | Spine if is_recursive(index) => Spine,
            _ => Once,
        };
        fields.iter().enumerate().map(of_field).fold(CONSTRUCTOR, Reading::or)
    }
}

/// Of values that are handed on. An object may run its methods any number of times.
pub fn in_values<'v>(x: Var, values: impl IntoIterator<Item = &'v Value>) -> Reading {
    let of_value = |value: &Value| match value.kind() {
        _ if !value.free().contains(x.id) => Unused,
        ValueKind::Data { fields, .. } => deep(|| in_values(x, fields)),
        ValueKind::Object { .. } => Shared,
        ValueKind::Var(_) | ValueKind::Literal(_) => Once,
    };
    values.into_iter().map(of_value).fold(Unused, Reading::and)
}

/// Whether some path through the arm of a match on `x` uses both `x` and a part of it that the pattern names.
pub fn has_alias(x: Var, arm: &Arm) -> bool {
    arm.pattern.vars().into_iter().any(|part| meet(x, part, &arm.body))
}

fn meet(x: Var, y: Var, expr: &Expr) -> bool {
    let has_either = |free: &FreeVars| free.contains(x.id) || free.contains(y.id);
    let across =
        |a: &FreeVars, b: &FreeVars| a.contains(x.id) && b.contains(y.id) || a.contains(y.id) && b.contains(x.id);
    expr.free().contains(x.id)
        && expr.free().contains(y.id)
        && deep(|| match expr.kind() {
            ExprKind::Do { first, rest, .. } => {
                across(first.free(), rest.free()) || meet(x, y, first) || meet(x, y, rest)
            }
            ExprKind::Match { scrutinee, arms, .. } => {
                has_either(scrutinee.free()) || arms.iter().any(|arm| meet(x, y, &arm.body))
            }
            _ => true,
        })
}
