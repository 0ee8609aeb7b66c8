//! Holds the machine to the reference reducer: the same results in the same order, with the same weights.

use crate::base::Budget;
use crate::calculus::{Expr, Fault, Halt, MonadKind, Outcome, Printer, Program};
use crate::engine::{Answer, DistOptions, End, Evaluator, Goal, ListOptions, Options, Query, Results, Tuning, answer};
use crate::semantics::{Stepper, Term};
use dashu::rational::RBig;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;
use std::ops::RangeBounds;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Agreement {
    Agree,
    /// The reducer did not finish within its steps, or the budget ran out.
    Undecided,
    /// What each of the two gave.
    Disagree(String),
}

/// What a run gave, in a form that both evaluators can be brought to.
#[derive(PartialEq)]
enum Seen {
    Sequence(Vec<Outcome>),
    /// Not conditioned: what is missing was rejected.
    Weights(FxHashMap<Outcome, RBig>),
    Error,
    Unfinished,
}

/// Runs a checked program on both, in each of `monads`, which interpret its effect.
/// The reducer may take `steps` steps over all its branches.
pub fn agreement(
    program: &Program,
    entry: &Expr,
    monads: impl RangeBounds<MonadKind>,
    steps: usize,
    budget: &Budget,
) -> Agreement {
    // More results than the reducer can have, so that a machine which finds them without end disagrees.
    let limit = Some(steps as u64 + 1);
    let list = |distinct| Options::List(ListOptions { final_state: true, distinct, limit, ..ListOptions::default() });
    let dist = Options::Dist(DistOptions { final_state: true, goal: Goal::Exact });
    let groups = [vec![Options::Single { final_state: true }], vec![list(false), list(true)], vec![dist]];
    let is_asked = |group: &&Vec<Options>| match group[0].monad() {
        MonadKind::State => monads.contains(&MonadKind::Exception) || monads.contains(&MonadKind::State),
        monad => monads.contains(&monad),
    };
    for group in groups.iter().filter(is_asked) {
        let branches = match reduce(program, entry, group[0].monad(), steps, budget) {
            Ok(Some(branches)) => Ok(branches),
            Err(Halt::Error(error)) => Err(error.fault),
            Ok(None) | Err(Halt::Stopped(_)) => return Agreement::Undecided,
        };
        let tunings = [Tuning::default(), Tuning::plain(), Tuning::random(&mut fastrand::Rng::with_seed(steps as u64))];
        for (options, tuning) in group.iter().flat_map(|options| tunings.iter().map(move |tuning| (options, tuning))) {
            let query = Query { options: options.clone(), evaluator: Evaluator::Machine(tuning.clone()) };
            let found = match answer(program, entry, &query, budget, &mut ()) {
                Ok(Answer { end: End::Stopped(_), .. }) => return Agreement::Undecided,
                Ok(answer) => seen_in(answer),
                Err(_) => Seen::Error,
            };
            let expected = expected_of(&branches, options);
            if found != expected {
                let (expected, found) = (expected.describe(program), found.describe(program));
                let monad = options.monad().name();
                return Agreement::Disagree(format!(
                    "in {monad}, the reducer gives {expected}\nand the machine {found}"
                ));
            }
        }
    }
    Agreement::Agree
}

type Branches = Vec<(Outcome, RBig)>;

/// Every branch of the reducer from left to right, or `None` if that takes more than `steps`.
fn reduce(
    program: &Program,
    entry: &Expr,
    monad: MonadKind,
    steps: usize,
    budget: &Budget,
) -> Result<Option<Branches>, Halt> {
    let stepper = Stepper::new(program, monad, budget);
    let (mut unfinished, mut branches) = (vec![(stepper.start(entry.clone()), RBig::ONE)], Vec::new());
    for steps_left in (0..steps).rev() {
        let Some((configuration, weight)) = unfinished.pop() else { return Ok(Some(branches)) };
        if let Term::Done(_) = configuration.term {
            branches.extend(configuration.outcome(true).map(|outcome| (outcome, weight)));
            continue;
        }
        let first = unfinished.len();
        let next = stepper.step(&configuration)?.branches.take(steps_left + 1);
        unfinished.extend(next.map(|(next, share)| (next, share * &weight)));
        unfinished[first..].reverse();
    }
    Ok(None)
}

fn expected_of(branches: &Result<Branches, Fault>, options: &Options) -> Seen {
    let Ok(branches) = branches else { return Seen::Error };
    let outcomes = branches.iter().map(|(outcome, _)| outcome.clone());
    match options {
        Options::List(ListOptions { distinct: true, .. }) => {
            let mut met = FxHashSet::default();
            Seen::Sequence(outcomes.filter(|outcome| met.insert(outcome.clone())).collect())
        }
        Options::Single { .. } | Options::List(_) => Seen::Sequence(outcomes.collect()),
        Options::Dist(_) => {
            let mut weights = FxHashMap::<Outcome, RBig>::default();
            branches.iter().for_each(|(outcome, weight)| *weights.entry(outcome.clone()).or_default() += weight);
            Seen::Weights(weights)
        }
    }
}

fn seen_in(answer: Answer) -> Seen {
    if answer.end != End::Complete || answer.finitary != Some(true) {
        return Seen::Unfinished;
    }
    match answer.results {
        Results::Single { outcome, .. } => Seen::Sequence(Vec::from_iter(outcome)),
        Results::List(listing) => Seen::Sequence(listing.outcomes),
        Results::Dist(dist) => Seen::Weights(
            dist.rows.into_iter().map(|(outcome, weight)| (outcome, weight.to_rational() * &dist.evidence)).collect(),
        ),
        Results::AllRejected => Seen::Weights(FxHashMap::default()),
    }
}

impl Seen {
    fn describe(&self, program: &Program) -> String {
        let printer = Printer::new(program);
        let describe = |outcome: &Outcome| {
            let mut text = format!("{} {}", outcome.ending.kind(), outcome.ending.print(&printer));
            for (cell, value) in &outcome.store {
                let _ = write!(text, " @ {}={}", program[*cell].name, printer.value(value));
            }
            if outcome.output.is_empty() { text } else { format!("{text} @ out={:?}", outcome.output) }
        };
        let rows: Vec<String> = match self {
            Seen::Error => return "an error".to_owned(),
            Seen::Unfinished => return "a run that does not end".to_owned(),
            Seen::Sequence(outcomes) => outcomes.iter().map(describe).collect(),
            Seen::Weights(weights) => {
                let rows = weights.iter().map(|(outcome, weight)| format!("{} : {weight}", describe(outcome)));
                rows.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
            }
        };
        format!("[{}]", rows.join("; "))
    }
}
