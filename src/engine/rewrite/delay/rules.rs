//! The rewriting of each form, given which variables may be delayed and whether its result may be.

use super::direct::DirectForms;
use super::reading::{Reading, Readings, has_alias, in_values};
use super::values::{Extent, Values};
use super::versions::{Version, Versions, Want};
use super::waiting::{FirstUse, Wait, Waiting};
use crate::base::deep;
use crate::calculus::*;
use crate::engine::rewrite::edits::{Edits, block, with_bodies};
use crate::engine::rewrite::survey::{Survey, Target, for_each_subexpression};
use crate::engine::tuning::RewritingTuning;
use dashu::integer::IBig;
use std::mem::{replace, take};
use std::sync::Arc;

/// The variables that may be delayed, and the draws that must come before the expression at hand.
struct Scope {
    delayed: Vec<Var>,
    before: Vec<(Var, Expr)>,
}

impl Scope {
    fn within(&self, free: &FreeVars) -> Vec<Var> {
        self.delayed.iter().copied().filter(|x| free.contains(x.id)).collect()
    }
}

struct Rewritten {
    expr: Expr,
    is_delayed: bool,
}

pub struct Delayer<'a> {
    survey: &'a Survey<'a>,
    direct: &'a DirectForms,
    readings: &'a Readings<'a>,
    values: Values<'a>,
    tuning: &'a RewritingTuning,
    versions: &'a mut Versions,
    /// Of the method at hand.
    in_prelude: bool,
    /// The method at hand, if it puts the results of calling itself into a list.
    builder: Option<Target>,
    has_delayed: bool,
}

impl<'a> Delayer<'a> {
    pub fn new(
        readings: &'a Readings<'a>,
        direct: &'a DirectForms,
        edits: &'a mut Edits,
        versions: &'a mut Versions,
        tuning: &'a RewritingTuning,
    ) -> Self {
        let (survey, (in_prelude, builder, has_delayed)) = (readings.survey, Default::default());
        let values = Values::new(survey, edits);
        Delayer { survey, direct, readings, values, tuning, versions, in_prelude, builder, has_delayed }
    }

    /// Writes every version that the entry leads to. Gives the new entry, if any draw is delayed.
    pub fn program(mut self, entry: &Expr) -> Option<Expr> {
        let entry = self.expr(entry, &[], Want::Settled).expr;
        self.has_delayed.then_some(entry)
    }

    fn write(&mut self, version: Version) {
        let mut is_delayed = false;
        for (provider, method) in self.survey.methods(version.target) {
            let Some(body) = method.body() else { continue };
            let builder = Some(version.target).filter(|target| self.builds(*target, &body.expr));
            let outer = (
                replace(&mut self.in_prelude, self.survey.is_in_prelude(provider)),
                replace(&mut self.builder, builder),
            );
            let delayed =
                body.binders().take(64).enumerate().filter(|(position, _)| version.delayed >> position & 1 == 1);
            let rewritten = self.expr(&body.expr, &Vec::from_iter(delayed.map(|(_, x)| x)), version.gives);
            (self.in_prelude, self.builder) = outer;
            is_delayed |= rewritten.is_delayed;
            let definition = Definition::Def(Body { expr: rewritten.expr, ..body.clone() });
            self.values.edits.define(provider, Method { name: version.name(), ty: method.ty.clone(), definition });
        }
        self.versions.finish(version, is_delayed);
    }

    fn expr(&mut self, expr: &Expr, delayed: &[Var], want: Want) -> Rewritten {
        match expr.kind() {
            // A round that adds nothing to the list is a table too. Else each table would have the rows of all later ones.
            ExprKind::Call(call)
                if self.builder == Some(self.survey.target(call))
                    && want != Want::Settled
                    && mentions(expr, delayed) =>
            {
                self.table(expr, delayed)
            }
            _ => self.in_place(expr, delayed, want),
        }
    }

    fn in_place(&mut self, expr: &Expr, delayed: &[Var], want: Want) -> Rewritten {
        let mut scope = Scope {
            delayed: delayed.iter().copied().filter(|x| expr.free().contains(x.id)).collect(),
            before: Vec::new(),
        };
        let rewritten = deep(|| match expr.kind() {
            // No program that can reach these is rewritten.
            ExprKind::New(_) | ExprKind::Scope(_) | ExprKind::NewIn(_) => {
                Rewritten { expr: expr.clone(), is_delayed: false }
            }
            ExprKind::Return(value) => {
                self.settle_where(&mut scope, |x| want == Want::Settled || in_values(x, [value]) == Reading::Shared);
                Rewritten { expr: expr.clone(), is_delayed: !scope.delayed.is_empty() }
            }
            ExprKind::Primitive { op, .. } => {
                Rewritten { expr: self.primitive(*op, expr, &mut scope), is_delayed: false }
            }
            ExprKind::Call(call) => self.call(call, &mut scope, want),
            ExprKind::Do { var, first, rest } => self.bind(*var, first, rest, &mut scope, want),
            ExprKind::Match { scrutinee, arms, ty } => self.match_(scrutinee, arms, ty, &mut scope, want),
            ExprKind::Try { body, handler } => self.try_(body, handler, &mut scope),
        });
        Rewritten { expr: block(scope.before, rewritten.expr), ..rewritten }
    }

    fn settle_where(&mut self, scope: &mut Scope, must: impl Fn(Var) -> bool) {
        for x in scope.delayed.extract_if(.., |x| must(*x)) {
            scope.before.push((x, self.values.drawn(x, Extent::Whole)));
        }
    }

    fn primitive(&mut self, op: Primitive, expr: &Expr, scope: &mut Scope) -> Expr {
        use Primitive::*;
        // As a call, `x >= 200` has one summary with two exits, however wide `x` is and whatever else is live.
        if !scope.delayed.is_empty() && scope.delayed.len() >= expr.free().len() {
            self.settle_where(scope, |_| true);
            return self.values.edits.lift(block(take(&mut scope.before), expr.clone()), self.in_prelude, None);
        }
        // A number has no parts, and is drawn fastest in the frame that adds it.
        if matches!(op, Add | Subtract | Multiply | Divide | Quotient | Remainder) {
            scope.before.extend(scope.delayed.drain(..).map(|x| (x, self.values.opened(x, &[]))));
        }
        self.settle_where(scope, |_| true);
        expr.clone()
    }

    /// `do x = first; rest`.
    fn bind(&mut self, x: Var, first: &Expr, rest: &Expr, scope: &mut Scope, want: Want) -> Rewritten {
        for y in scope.within(first.free()) {
            match self.readings.of(y, first).common(self.readings.of(y, rest)) {
                Reading::Unused => {}
                Reading::Fields(bits) => scope.before.push((y, self.values.drawn(y, Extent::Fields(bits)))),
                Reading::Spine => scope.before.push((y, self.values.drawn(y, Extent::Spine))),
                Reading::Once | Reading::Shared => self.settle_where(scope, |other| other == y),
            }
        }
        let first = self.bound(x, first, rest, &scope.delayed, want);
        scope.delayed.extend(first.is_delayed.then_some(x));
        let rest = self.expr(rest, &scope.delayed, want);
        Rewritten { expr: Expr::bind(x, first.expr, rest.expr), ..rest }
    }

    /// Any choice here is sound.
    fn bound(&mut self, x: Var, first: &Expr, rest: &Expr, delayed: &[Var], want: Want) -> Rewritten {
        if !self.survey.draws(first) && !mentions(first, delayed) {
            return self.expr(first, &[], Want::Settled);
        }
        let (reading, Wait { first_use, draws }) = (self.readings.of(x, rest), self.wait(x, rest, delayed));
        let is_element = first_use == FirstUse::Element && reading != Reading::Shared;
        let is_value = matches!(first.kind(), ExprKind::Return(_))
            || self.span_of_uniform(first) >= Some(self.tuning.wide_span.into());
        if (is_element || draws >= self.tuning.draws_between) && reading != Reading::Unused && !is_value {
            return self.table(first, delayed);
        }
        let want = match (reading, first_use) {
            _ if draws > 0 => Want::Delayed,
            (Reading::Unused, _) => Want::Delayed,
            (Reading::Shared, _) | (_, FirstUse::Operand) => Want::Settled,
            _ if matches!(rest.kind(), ExprKind::Return(_)) && want == Want::Settled => Want::Settled,
            (_, FirstUse::Other) => Want::Parts,
            (_, FirstUse::Field | FirstUse::Element) => Want::Delayed,
        };
        self.expr(first, delayed, want)
    }

    fn wait(&self, x: Var, rest: &Expr, delayed: &[Var]) -> Wait {
        let program = self.survey.program;
        let draws = |expr: &Expr| {
            self.survey.draws(expr) || mentions(expr, delayed) && !matches!(expr.kind(), ExprKind::Return(_))
        };
        Waiting { program, draws: &draws, stores: &|call| self.direct.is_append(program, call) }.of(x, rest)
    }

    fn builds(&self, target: Target, expr: &Expr) -> bool {
        let mut builds = matches!(expr.kind(), ExprKind::Do { var, first, rest }
            if matches!(first.kind(), ExprKind::Call(call) if self.survey.target(call) == target)
                && self.wait(*var, rest, &[]).first_use == FirstUse::Element);
        for_each_subexpression(expr, |part| builds = builds || deep(|| self.builds(target, part)));
        builds
    }

    /// A draw from the table of `expr`.
    fn table(&mut self, expr: &Expr, delayed: &[Var]) -> Rewritten {
        self.has_delayed = true;
        let span = if let ExprKind::Call(call) = expr.kind() { call.span } else { None };
        let in_place = self.in_place(expr, delayed, Want::Delayed).expr;
        let body = self.values.tabulated(in_place);
        Rewritten { expr: self.values.edits.lift(body, self.in_prelude, span), is_delayed: true }
    }

    fn match_(&mut self, scrutinee: &Value, arms: &[Arm], ty: &Type, scope: &mut Scope, want: Want) -> Rewritten {
        let matching = |scrutinee, arms| Expr::new(ExprKind::Match { scrutinee, arms, ty: ty.clone() });
        match scrutinee.kind() {
            _ if scope.within(scrutinee.free()).is_empty() => {}
            ValueKind::Var(x) if arms.iter().any(|arm| has_alias(*x, arm)) => self.settle_where(scope, |y| y == *x),
            ValueKind::Var(x) => {
                let patterns = Vec::from_iter(arms.iter().map(|arm| &arm.pattern));
                scope.before.push((*x, self.values.opened(*x, &patterns)));
            }
            _ => {
                let x = Var::fresh("~scrutinee");
                return self.bind(
                    x,
                    &Expr::ret(scrutinee.clone()),
                    &matching(Value::var(x), arms.to_vec()),
                    scope,
                    want,
                );
            }
        }
        let (has_delayed_parts, mut is_delayed) = (!scope.within(scrutinee.free()).is_empty(), false);
        let arm = |Arm { pattern, body }: &Arm| {
            let parts = if has_delayed_parts { pattern.vars() } else { Vec::new() };
            let body = self.expr(body, &[&scope.delayed[..], &parts].concat(), want);
            is_delayed |= body.is_delayed;
            Arm { pattern: pattern.clone(), body: body.expr }
        };
        let arms = arms.iter().map(arm).collect();
        Rewritten { expr: matching(scrutinee.clone(), arms), is_delayed }
    }

    /// A clause may run any number of times, and deals only in settled values.
    fn try_(&mut self, body: &Expr, handler: &Arc<Handler>, scope: &mut Scope) -> Rewritten {
        let free = handler.free();
        self.settle_where(scope, |x| free.contains(x.id));
        let body = self.expr(body, &scope.delayed, Want::Settled).expr;
        let handler = with_bodies(handler, |clause| self.expr(clause, &[], Want::Settled).expr);
        Rewritten { expr: Expr::handle(body, handler), is_delayed: false }
    }

    fn call(&mut self, call: &Call, scope: &mut Scope, want: Want) -> Rewritten {
        if want == Want::Delayed && self.is_uniform(call) {
            self.settle_where(scope, |_| true);
            return self.range(call);
        }
        let direct =
            self.direct.of(self.survey.program, call).filter(|_| want != Want::Settled && !scope.delayed.is_empty());
        let call = direct.as_ref().unwrap_or(call);
        let (target, operands) =
            (self.survey.target(call), Vec::from_iter([&call.receiver].into_iter().chain(&call.args)));
        let keeps_name = self.survey.may_be_magic(target)
            || operands.len() > 64
            || self.versions.count() >= self.tuning.most_versions;
        let whole = Expr::from(call.clone());
        let is_shared = |x| {
            keeps_name
                || in_values(x, operands.iter().copied()) == Reading::Shared
                || self.readings.of(x, &whole) == Reading::Shared
        };
        let shared = Vec::from_iter(scope.delayed.iter().copied().filter(|x| is_shared(*x)));
        self.settle_where(scope, |x| shared.contains(&x));
        if let ValueKind::Var(x) = call.receiver.kind()
            && scope.delayed.contains(x)
        {
            scope.before.push((*x, self.values.opened(*x, &[])));
        }
        let positions = operands.iter().enumerate().filter(|(_, operand)| !scope.within(operand.free()).is_empty());
        let delayed = positions.fold(0, |bits, (position, _)| bits | 1 << position);
        let gives = if keeps_name || delayed == 0 && !self.survey.may_draw(target) { Want::Settled } else { want };
        let version = Version { target, delayed, gives };
        if self.versions.begin(version) {
            self.write(version);
        }
        let is_delayed = self.versions.is_delayed(version);
        Rewritten { expr: Call { method: version.name(), ..call.clone() }.into(), is_delayed }
    }

    /// Whether it is `Random.uniform(lo, hi)`, or a call of a function that is no more than that.
    fn is_uniform(&self, call: &Call) -> bool {
        let is_magic = |call: &Call| {
            call.method == "uniform" && call.receiver == Value::instance(self.survey.program.prelude.random, Vec::new())
        };
        let wraps = |body: &Body| {
            matches!(body.expr.kind(), ExprKind::Call(inner) if is_magic(inner) && inner.args.len() == body.params.len()
                && body.params.iter().zip(&inner.args).all(|(param, arg)| arg.is_var(*param)))
        };
        let function = self.survey.target(call).function.and_then(|id| self.survey.program[id].method(call.method));
        is_magic(call) || function.and_then(Method::body).is_some_and(wraps)
    }

    /// `hi - lo`, if `expr` is a `uniform` of two literals.
    fn span_of_uniform(&self, expr: &Expr) -> Option<IBig> {
        let ExprKind::Call(call) = expr.kind() else { return None };
        let [lo, hi] = &call.args[..] else { return None };
        Some(hi.as_int()? - lo.as_int()?).filter(|_| self.is_uniform(call))
    }

    /// A wide range stands for its own draw. An empty one is not wide, so its error comes in its turn.
    fn range(&mut self, call: &Call) -> Rewritten {
        let (now, later) = (Expr::from(call.clone()), self.values.range(&call.args[0], &call.args[1]));
        let expr = match self.span_of_uniform(&now) {
            Some(span) if span < self.tuning.wide_span.into() => return Rewritten { expr: now, is_delayed: false },
            Some(_) => later,
            None => {
                let (prelude, [span, is_narrow]) = (&self.survey.program.prelude, ["~span", "~narrow"].map(Var::fresh));
                let primitive =
                    |op, a: &Value, b: &Value| Expr::new(ExprKind::Primitive { op, args: vec![a.clone(), b.clone()] });
                let arms = [(prelude.true_, now), (prelude.false_, later)];
                let arms = arms.map(|(case, body)| Arm { pattern: Pattern::Case(case, Vec::new()), body }).into();
                let tests = vec![
                    (span, primitive(Primitive::Subtract, &call.args[1], &call.args[0])),
                    (is_narrow, primitive(Primitive::Less, &Value::var(span), &Value::int(self.tuning.wide_span))),
                ];
                block(tests, Expr::new(ExprKind::Match { scrutinee: Value::var(is_narrow), arms, ty: Type::object() }))
            }
        };
        self.has_delayed = true;
        Rewritten { expr, is_delayed: true }
    }
}

fn mentions(expr: &Expr, vars: &[Var]) -> bool {
    vars.iter().any(|x| expr.free().contains(x.id))
}
