//! Follows every branch of the reducer, breadth first, and checks each step against the theorems.

use super::chain_lifting::ChainLifting;
use super::lifting::{Judge, Quantifier, ShippedLifting, decided};
use super::violation::{Flaw, Step, Violation};
use crate::base::Budget;
use crate::calculus::{Effect, Ending, Expr, ExprKind, Fault, Halt, Literal, MonadKind, Outcome, Program, RunError};
use crate::semantics::{Configuration, Derivation, Rule, Semantics, Stepper, Term};
use crate::soundness::agreement::{Agreement, agreement};
use crate::typing::{Judgement, Limit, TypeEnv, TypeSystem};
use dashu::base::BitTest;
use mgc_monads::{Least, Lifting, Support};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

/// What to verify, beside progress and subject reduction.
#[derive(Clone, Debug)]
pub struct Goal {
    /// What the result is judged against, in place of the entry's own judgement.
    pub claim: Option<Judgement>,
    pub quantifier: Quantifier,
    pub horizon: Horizon,
    /// Whether the program has passed the checker, so that the machine can run it too.
    pub is_checked: bool,
}

/// How far to go.
#[derive(Clone, Copy, Debug)]
pub enum Horizon {
    Steps(u64),
    /// Until this many rules have been used, of typing and of reduction. Unlike a time, it is the same on every run.
    Work(u64),
}

impl Horizon {
    pub const ABOUT_A_SECOND: Horizon = Horizon::Work(2_000_000);

    /// The rules that the premises of (REIFY) may use. A step of theirs is dearer than most, as it is kept and solved.
    fn for_premises(self) -> u64 {
        const LEAST: u64 = 100_000;
        match self {
            Horizon::Steps(steps) => LEAST.max(steps.saturating_mul(1000)),
            Horizon::Work(rules) => LEAST.max(rules / 4),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Verification {
    pub end: End,
    /// Every branch has been checked for this many steps, or to where it ends or meets another.
    pub steps: u64,
    pub configurations: u64,
    /// Those of the results that were reached, with their stores.
    pub outcomes: Vec<Outcome>,
    /// The first call that a run would stop at. It ends its own branch, and is no violation.
    pub error: Option<Box<RunError>>,
    /// Whether `exists` has met values, and none of the type yet.
    pub lacks_witness: bool,
    /// Whether the machine was seen to give the reducer's answer.
    pub machine_agrees: bool,
    /// How often each of [`Rule::ALL`] was used.
    pub uses: [u64; Rule::ALL.len()],
}

#[derive(Clone, Debug)]
pub enum End {
    /// Every configuration that the program reaches was checked.
    Covered,
    Horizon,
    /// The checker could not answer, or a budget ran out.
    Limit(Limit),
    Violated(Box<Violation>),
}

impl From<Limit> for End {
    fn from(limit: Limit) -> End {
        End::Limit(limit)
    }
}

impl From<Flaw> for End {
    fn from(flaw: Flaw) -> End {
        End::Violated(Box::new(flaw.into()))
    }
}

/// The reducer compares itself with the machine path by path, which may take this many steps for each configuration.
const PATHS_PER_CONFIGURATION: usize = 4;

/// Verifies the run of `entry`, which has the judgement `own`, in a monad that interprets its effect.
pub fn verify(
    types: &TypeSystem,
    entry: &Expr,
    own: &Judgement,
    monad: MonadKind,
    goal: &Goal,
    budget: &Budget,
) -> Verification {
    let stepper = Stepper::with_premises_within(goal.horizon.for_premises(), types.program(), monad, budget);
    let judge = ShippedLifting::new(types, goal.claim.as_ref().unwrap_or(own), goal.quantifier, monad);
    let start = (stepper.start(entry.clone()), own);
    // `mdp` lets an effect with `observe` through if that may come from an annotation.
    let has_observe = matches!(&own.effect, Effect::Atoms(atoms) if atoms.iter().any(|atom| atom.method == "observe"));
    let is_vouched_for = goal.is_checked && !(monad == MonadKind::Mdp && has_observe);
    let mut found =
        verify_by(&stepper, judge, types, start, &Goal { is_checked: is_vouched_for, ..goal.clone() }, budget);
    if goal.is_checked && matches!(found.end, End::Covered) {
        found.compare_with_machine(types.program(), entry, monad, budget);
    }
    found
}

/// The same in any semantics, against the lifting `L`. `interpret` says what a simplified effect is to `L`.
pub fn verify_in<S: Semantics<Monad: Least + Support>, L: Lifting<Monad = S::Monad>>(
    semantics: S,
    interpret: impl FnOnce(&Effect) -> L::Effect,
    types: &TypeSystem,
    (entry, own): (&Expr, &Judgement),
    goal: &Goal,
    budget: &Budget,
) -> Verification {
    let (semantics, start) = (Rc::new(semantics), Configuration::of(Term::Expr(entry.clone())));
    let claim = goal.claim.as_ref().unwrap_or(own);
    let judge = types.simplify(&TypeEnv::EMPTY, &claim.effect).map(|effect| ChainLifting::<S, L> {
        types,
        semantics: semantics.clone(),
        start: start.clone(),
        interpreted: interpret(&effect),
        claim: Judgement { ty: claim.ty.clone(), effect },
        horizon: goal.horizon,
        budget: budget.clone(),
    });
    verify_by(&*semantics, judge, types, (start, own), goal, budget)
}

fn verify_by<S: Semantics<Monad: Support>>(
    semantics: &S,
    judge: Result<impl Judge, Limit>,
    types: &TypeSystem,
    (start, own): (Configuration, &Judgement),
    goal: &Goal,
    budget: &Budget,
) -> Verification {
    let mut found = Verification {
        end: End::Covered,
        steps: 0,
        configurations: 0,
        outcomes: Vec::new(),
        error: None,
        lacks_witness: false,
        machine_agrees: false,
        uses: Default::default(),
    };
    match judge {
        Err(limit) => found.end = limit.into(),
        Ok(mut judge) => {
            let walk = Walk {
                types,
                semantics,
                judge: &mut judge,
                budget,
                horizon: goal.horizon,
                hides_calls: own.effect == Effect::Any || !goal.is_checked,
                seen: FxHashMap::default(),
                next: Vec::new(),
                work: 0,
                found: &mut found,
            };
            walk.run(start, own);
            if matches!(found.end, End::Covered | End::Horizon) {
                judge.conclude(&mut found);
            }
        }
    }
    found
}

impl Verification {
    fn compare_with_machine(&mut self, program: &Program, entry: &Expr, monad: MonadKind, budget: &Budget) {
        let steps = PATHS_PER_CONFIGURATION * self.configurations as usize;
        match agreement(program, entry, monad..=monad, steps, budget) {
            Agreement::Agree => self.machine_agrees = true,
            Agreement::Disagree(how) => self.end = Flaw::Disagreement(how).into(),
            Agreement::Undecided => budget.check().unwrap_or_else(|stop| self.end = Limit::Stopped(stop).into()),
        }
    }
}

struct Walk<'a, 'p, S> {
    types: &'a TypeSystem<'p>,
    semantics: &'a S,
    judge: &'a mut dyn Judge,
    budget: &'a Budget,
    horizon: Horizon,
    /// Whether the monad was chosen without knowing every call, as it is for the effect `any`.
    hides_calls: bool,
    /// The number of each configuration.
    seen: FxHashMap<Configuration, usize>,
    /// The configurations that the current step has reached first.
    next: Vec<Node>,
    /// Beside that of the checker.
    work: u64,
    found: &'a mut Verification,
}

/// A configuration that has yet to take its step.
struct Node {
    number: usize,
    configuration: Configuration,
    /// `None` for a result.
    typed: Option<(Expr, Judgement)>,
}

impl<S: Semantics<Monad: Support>> Walk<'_, '_, S> {
    fn run(mut self, start: Configuration, own: &Judgement) {
        self.meet(start, &Some(own.clone()));
        self.found.end = self.follow_all().err().unwrap_or(End::Covered);
        self.found.configurations = self.seen.len() as u64;
        self.found.lacks_witness = self.judge.lacks_witness();
    }

    fn follow_all(&mut self) -> Result<(), End> {
        while !self.next.is_empty() {
            let is_running = self.next.iter().any(|node| node.typed.is_some());
            if is_running && matches!(self.horizon, Horizon::Steps(most) if self.found.steps >= most) {
                return Err(End::Horizon);
            }
            let nodes = std::mem::take(&mut self.next);
            nodes.iter().try_for_each(|node| self.follow(node))?;
            self.found.steps += u64::from(is_running);
            self.budget.progress().configurations.fetch_add(nodes.len() as u64, Relaxed);
        }
        Ok(())
    }

    /// Takes one step of one configuration.
    fn follow(&mut self, from: &Node) -> Result<(), End> {
        let transition = match self.semantics.transition(&from.configuration) {
            Ok(transition) => transition,
            Err(Halt::Stopped(stop)) => return Err(Limit::Stopped(stop).into()),
            Err(Halt::Error(error)) if error.fault == Fault::Uninterpreted && !self.hides_calls => {
                return Err(Flaw::Uninterpreted.into());
            }
            // The machine may well have the answer that the reducer has not found.
            Err(Halt::Error(error)) if error.fault == Fault::NoExactAnswer => return Err(End::Horizon),
            Err(Halt::Error(error)) => {
                self.found.error.get_or_insert(error);
                return Ok(());
            }
        };
        let derivation = transition.derivation;
        derivation.rules().for_each(|rule| self.found.uses[rule as usize] += 1);
        let Some(before) = &from.typed else { return Ok(()) };
        let raised = match transition.call {
            Some(call) => decided(self.types.check_entry(&call.into()))?.map_err(Flaw::IllTyped)?.effect,
            None => Effect::PURE,
        };
        let mut branches = S::Monad::results(&transition.branches).peekable();
        if branches.peek().is_none() {
            self.judge.note_rejection();
        }
        for to in branches {
            self.spend(derivation, &to)?;
            let (term, mut after) = (to.term.clone(), None);
            let flaw = match self.subject_reduction(&before.1, &raised, &term, &mut after)? {
                None => self.reach(from, to, &after)?,
                flaw => flaw,
            };
            if let Some(flaw) = flaw {
                let step =
                    Step { number: self.found.steps + 1, derivation, before: before.clone(), after: (term, after) };
                return Err(End::Violated(Box::new(Violation { flaw, step: Some(step) })));
            }
        }
        Ok(())
    }

    /// ```text
    /// ⊢ e : T ! E  and  e → e', raising Ê,  imply  ⊢ e' : T' ! E'  with  T' ! Ê ∨ E' ≤ T ! E
    /// ```
    /// Leaves `T' ! E'` in `after`.
    fn subject_reduction(
        &self,
        before: &Judgement,
        raised: &Effect,
        term: &Term,
        after: &mut Option<Judgement>,
    ) -> Result<Option<Flaw>, Limit> {
        let (types, phi) = (self.types, &TypeEnv::EMPTY);
        let checked = match term {
            Term::Expr(expr) => Some(types.check_entry(expr)),
            Term::Done(Ending::Value(value)) => {
                Some(types.check_value(value).map(|ty| Judgement { ty, effect: Effect::PURE }))
            }
            Term::Done(Ending::Raised(_)) => None,
            Term::Done(Ending::Written(_)) => unreachable!("only a report asks for text"),
            Term::Done(Ending::Wrong) => return Ok(Some(Flaw::Stuck)),
        };
        if let Some(checked) = checked {
            let after = match decided(checked)? {
                Ok(judgement) => after.insert(judgement),
                Err(error) => return Ok(Some(Flaw::IllTyped(error))),
            };
            if !types.subtype(phi, &after.ty, &before.ty)? {
                return Ok(Some(Flaw::TypeGrew));
            }
            let excess = types.excess(phi, &after.effect, &before.effect)?;
            if !excess.is_pure() {
                return Ok(Some(Flaw::EffectGrew(excess)));
            }
        }
        let excess = types.excess(phi, raised, &before.effect)?;
        Ok((!excess.is_pure()).then_some(Flaw::EffectRaised(excess)))
    }

    /// Notes a successor. If it is new it waits for its step, and if it is a result it joins the approximant.
    fn reach(&mut self, from: &Node, to: Configuration, judgement: &Option<Judgement>) -> Result<Option<Flaw>, Limit> {
        let (outcome, fresh) = (to.outcome(true), self.seen.len());
        let number = self.meet(to, judgement);
        self.judge.note_step(from.number, number);
        let Some(outcome) = outcome.filter(|_| number == fresh) else { return Ok(None) };
        let flaw = self.judge.add(number, &outcome)?;
        self.found.outcomes.push(outcome);
        Ok(flaw)
    }

    /// The number of a configuration, which waits for its step if it is new.
    fn meet(&mut self, configuration: Configuration, judgement: &Option<Judgement>) -> usize {
        let fresh = self.seen.len();
        let number = *self.seen.entry(configuration.clone()).or_insert(fresh);
        if number == fresh {
            let expr = if let Term::Expr(expr) = &configuration.term { Some(expr.clone()) } else { None };
            self.next.push(Node { number, configuration, typed: expr.zip(judgement.clone()) });
        }
        number
    }

    /// Counts the work of making a successor, and ends the walk at a horizon of work.
    fn spend(&mut self, derivation: Derivation, to: &Configuration) -> Result<(), End> {
        self.budget.check().map_err(Limit::Stopped)?;
        let Horizon::Work(most) = self.horizon else { return Ok(()) };
        self.work += (derivation.rules().count() + to.output.len() + bytes_in_focus(&to.term)) as u64;
        if self.work + self.types.all_uses() > most { Err(End::Horizon) } else { Ok(()) }
    }
}

/// The size of the literal that a step has just made. It may double at every step, at no cost in rules.
fn bytes_in_focus(term: &Term) -> usize {
    let Term::Expr(expr) = term else { return 0 };
    let mut expr = expr;
    while let Some(inner) = expr.first_part() {
        expr = inner;
    }
    let ExprKind::Return(value) = expr.kind() else { return 0 };
    match value.as_literal() {
        Some(Literal::Number(number)) => (number.numerator().bit_len() + number.denominator().bit_len()) / 8,
        Some(Literal::String(text)) => text.len(),
        None => 0,
    }
}
