//! The derivation that the checker makes, written down as it goes. Nothing here decides anything.

use super::terms::Checker;
use super::{Checked, ClauseFilter, Judgement, TypeEnv, TypeSystem, TypingRule};
use crate::calculus::*;
use std::cell::RefCell;

/// Past this many steps the premises are left out, since a term that shares its parts may have a huge derivation.
pub const MAX_STEPS: usize = 10_000;

/// What a derivation is asked for.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Entry(&'a Expr),
    Method(DeclId, &'a Method),
    Declaration(DeclId),
}

/// One use of a rule. In a derivation its premises follow it, one level deeper.
pub struct Step {
    pub level: usize,
    pub rule: &'static str,
    pub phi: TypeEnv,
    /// The part of `Γ` that the subject mentions.
    pub gamma: Vec<(Var, Type)>,
    pub claim: Claim,
    pub conditions: Vec<Condition>,
    /// Whether premises are left out.
    pub is_cut: bool,
}

/// The conclusion of a step, after its `Φ; Γ`.
pub enum Claim {
    /// `⊢ v : T`.
    Value(Value, Type),
    /// `⊢ e : T ! E`.
    Expr(Expr, Judgement),
    /// `T ⊢ h : U ! C̄, E`.
    Handler { handled: Type, handler: Handler, filters: Vec<ClauseFilter>, finally: Effect },
    /// `U ⊢ c ⇒ C`.
    Clause(Type, Clause, ClauseFilter),
    /// `T ⊢ m̄d ⋄`.
    Methods(Type, Vec<Method>),
    /// `⊢ N[Ȳ ◁ T̄] ◁ N̄{m̄d} ⋄`.
    Declaration(DeclId),
}

/// A side condition.
pub enum Condition {
    Subtype(Type, Type),
    Subeffect(Effect, Effect),
    /// `mtype(T, m) = k MT`.
    MethodType(Type, MethodSignature),
    /// `E ⇓ E'`.
    Simplifies(Effect, Effect),
    /// `F(E) = E'`.
    Filters(Effect, Effect),
}

#[derive(Default)]
pub(super) struct Recorder {
    /// Each is `None` until its premises are done.
    steps: Vec<Option<Step>>,
    open: Vec<Open>,
    levels: usize,
    /// Whether the checker is at work on a premise that is left out.
    is_muted: bool,
}

#[derive(Default)]
struct Open {
    rule: &'static str,
    conditions: Vec<Condition>,
    is_cut: bool,
}

impl Claim {
    pub(super) fn of_handler(
        handled: &Type,
        handler: &Handler,
        filters: &[ClauseFilter],
        finally: &Judgement,
    ) -> Claim {
        let (handled, handler) = (handled.clone(), handler.clone());
        Claim::Handler { handled, handler, filters: filters.to_vec(), finally: finally.effect.clone() }
    }

    fn free(&self) -> FreeVars {
        match self {
            Claim::Value(value, _) => value.free().clone(),
            Claim::Expr(expr, _) => expr.free().clone(),
            Claim::Handler { handler, .. } => handler.free(),
            Claim::Clause(_, clause, _) => clause.free(),
            Claim::Methods(_, methods) => Vec::from_iter(methods.iter().map(Method::free)).iter().collect(),
            Claim::Declaration(_) => FreeVars::default(),
        }
    }
}

impl TypeSystem<'_> {
    /// Checks `goal`, and gives the first `levels` of its derivation, each step before its premises.
    pub fn derive(mut self, goal: Goal, levels: usize) -> Checked<Vec<Step>> {
        self.recorder = Some(RefCell::new(Recorder { levels, ..Recorder::default() }));
        let within =
            |id: DeclId| (TypeEnv::EMPTY.with(&self.program()[id].type_params), self.program().own_type(id).into());
        match goal {
            Goal::Entry(expr) => self.check_entry(expr).map(drop),
            Goal::Method(id, method) => {
                let (phi, this) = within(id);
                self.checker().method(&phi, &this, method)
            }
            Goal::Declaration(id) => {
                let (phi, this) = within(id);
                let defined: Vec<Method> =
                    self.program()[id].methods.iter().filter(|m| m.body().is_some()).cloned().collect();
                let premise = |checker: &mut Checker| {
                    checker.methods(&phi, &this, &defined).map(|()| checker.by(TypingRule::NType))
                };
                self.checker().step(&TypeEnv::EMPTY, premise, |()| Claim::Declaration(id))
            }
        }?;
        Ok(self.recorder.take().unwrap_or_default().into_inner().steps.into_iter().flatten().collect())
    }

    /// Whether the step at hand is written down. Then it must be made, and not remembered.
    pub(super) fn is_recording(&self) -> bool {
        self.recorder.as_ref().is_some_and(|recorder| !recorder.borrow().is_muted)
    }

    fn amend(&self, change: impl FnOnce(&mut Open)) {
        if let Some(recorder) = self.recorder.as_ref().filter(|_| self.is_recording()) {
            recorder.borrow_mut().open.last_mut().map(change);
        }
    }

    /// Names the rule of the step at hand.
    pub(super) fn conclude_by(&self, rule: &'static str) {
        self.amend(|open| open.rule = rule);
    }

    /// Notes a side condition of the step at hand.
    pub(super) fn given(&self, condition: impl FnOnce() -> Condition) {
        self.amend(|open| open.conditions.push(condition()));
    }

    /// Notes `T̄ ≤ Ū[T̄/X̄]`, for the bounds that say something.
    pub(super) fn given_bounds(&self, params: &[TypeParam], args: &[Type], instance: &Substitution) {
        for (param, arg) in params.iter().zip(args).filter(|(param, _)| !param.bound.is_object()) {
            self.given(|| Condition::Subtype(arg.clone(), instance.ty(&param.bound)));
        }
    }
}

impl Checker<'_, '_> {
    /// Counts a rule, and names it in the derivation.
    pub(super) fn by(&self, rule: TypingRule) {
        self.types.by(rule);
        self.types.conclude_by(rule.name());
    }

    /// Runs `check`, which is one step of the derivation. `claim` is called only if that is written down.
    pub(super) fn step<T>(
        &mut self,
        phi: &TypeEnv,
        check: impl FnOnce(&mut Self) -> Checked<T>,
        claim: impl FnOnce(&T) -> Claim,
    ) -> Checked<T> {
        let types = self.types;
        let Some(recorder) = types.recorder.as_ref().filter(|_| types.is_recording()) else { return check(self) };
        let (place, level) = (recorder.borrow().steps.len(), recorder.borrow().open.len());
        if level >= recorder.borrow().levels || place >= MAX_STEPS {
            types.amend(|open| open.is_cut = true);
            recorder.borrow_mut().is_muted = true;
            let checked = check(self);
            recorder.borrow_mut().is_muted = false;
            return checked;
        }
        recorder.borrow_mut().steps.push(None);
        recorder.borrow_mut().open.push(Open::default());
        let found = check(self)?;
        let Open { rule, conditions, is_cut } = recorder.borrow_mut().open.pop().unwrap_or_default();
        let claim = claim(&found);
        let typed = |id| self.gamma.get_key_value(&Var { id, name: Symbol::default() });
        let gamma = claim.free().iter().filter_map(typed).map(|(var, ty)| (*var, ty.clone())).collect();
        recorder.borrow_mut().steps[place] =
            Some(Step { level, rule, phi: phi.clone(), gamma, claim, conditions, is_cut });
        Ok(found)
    }
}
