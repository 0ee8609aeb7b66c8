//! Holds the fast engine to the reducer. What is expected comes from the reducer's steps alone, never from the solver.
//!
//! | what | where |
//! |---|---|
//! | the reducer's configurations, as far as they are explored | `graph.rs` |
//! | what one result or a list must be | `listing.rs` |
//! | what a distribution must be | `weights.rs` |
//! | what the figures of a cost and a witness must be | `moments.rs`, `witnesses.rs` |
//! | the probabilities of a finite graph, and of a recursion | `absorption.rs`, `recursion.rs` and `newton.rs` |
//! | what an answer under `mdp` must be, by the fate of each simple scheduler | `decisions.rs`, `schedulers.rs` |
//! | runs that stop at the same place every time | `allowance.rs` |
//! | the queries that are put to a model | `examination.rs` |

mod absorption;
mod allowance;
mod decisions;
mod examination;
mod graph;
mod listing;
mod moments;
mod newton;
mod recursion;
mod schedulers;
#[cfg(test)]
mod tests;
mod weights;
mod witnesses;

pub use examination::{Examined, examine};

use super::panics::catching;
use crate::base::{Budget, Stop};
use crate::calculus::{Expr, MonadKind, Outcome, Printer, Program, Renaming, RunError, Value};
use crate::engine::{Answer, DistOptions, End, Goal, ListOptions, MdpOptions, Observer, Options, Query, answer};
use crate::semantics::Stepper;
use allowance::Allowance;
use graph::{Graph, Reach};
use listing::{Close, Tree};
use std::fmt::Write;
use std::ops::{ControlFlow, RangeBounds};
use weights::Weights;

/// The looks at its budget after which a run that the reducer can finish is taken to hang, at least.
const PATIENCE: u64 = 5000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Agreement {
    Agree,
    /// The reducer did not finish within its steps, or the budget ran out.
    Undecided,
    /// What each of the two gave.
    Disagree(String),
}

/// Why a comparison does not end in agreement.
#[derive(Debug)]
pub enum Dissent {
    Stopped(Stop),
    /// `query` is the question that was answered wrongly, with its tuning.
    Wrong {
        how: String,
        query: String,
        hangs: bool,
    },
    Panic {
        message: String,
        query: String,
    },
}

impl From<Stop> for Dissent {
    fn from(stop: Stop) -> Dissent {
        Dissent::Stopped(stop)
    }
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
    let is_asked = |monad: &MonadKind| {
        monads.contains(monad) || *monad == MonadKind::State && monads.contains(&MonadKind::Exception)
    };
    for monad in [MonadKind::State, MonadKind::List, MonadKind::Dist, MonadKind::Mdp].into_iter().filter(is_asked) {
        match agree_in(program, entry, monad, steps, budget) {
            Ok(true) => {}
            Ok(false) | Err(Dissent::Stopped(_)) => return Agreement::Undecided,
            Err(Dissent::Wrong { how, .. }) => return Agreement::Disagree(how),
            Err(Dissent::Panic { message, .. }) => std::panic::resume_unwind(Box::new(message)),
        }
    }
    Agreement::Agree
}

/// `false` if the reducer's branches do not all end within `steps`.
fn agree_in(program: &Program, entry: &Expr, monad: MonadKind, steps: usize, budget: &Budget) -> Result<bool, Dissent> {
    let counted = Allowance::new(budget, u64::MAX, 1);
    let reach = Reach { configurations: steps, work: u64::MAX };
    let graph = Graph::explore(&Stepper::new(program, monad, &counted.budget), entry, reach)?;
    let tree = Tree::of(&graph, steps);
    if tree.diverging > 0 || matches!(tree.close, Close::Cut) {
        return Ok(false);
    }
    // One step may compare two values that all the steps before it have built.
    let patience = PATIENCE + 16 * counted.spent() + (tree.steps as u64).saturating_pow(2) / 16;
    let subject = Subject { program, entry, budget, seconds: u32::MAX };
    let attempt = |options: Options| Attempt { query: options.into(), looks: patience, patience, threads: 1 };
    let list = |distinct| {
        // More results than the reducer can have, so that a machine which finds them without end disagrees.
        Options::List(ListOptions { final_state: true, distinct, limit: Some(steps as u64 + 1), ..Default::default() })
    };
    match monad {
        MonadKind::Exception | MonadKind::State => {
            tree.judge(&subject, &attempt(Options::Single { final_state: true }))?
        }
        MonadKind::List => [false, true].into_iter().try_for_each(|it| tree.judge(&subject, &attempt(list(it))))?,
        MonadKind::Dist => {
            let exact = Options::Dist(DistOptions { final_state: true, goal: Goal::Exact, ..Default::default() });
            Weights::of(&graph, budget)?.judge(&subject, &attempt(exact))?;
        }
        MonadKind::Mdp => {
            let Some(schedulers) = decisions::Schedulers::of(&subject, reach)? else { return Ok(false) };
            let ranges = Options::Mdp(MdpOptions { final_state: true, cost: true, ..MdpOptions::default() });
            schedulers.judge(&subject, &attempt(ranges))?;
        }
    }
    Ok(true)
}

/// A program that is being compared.
struct Subject<'a> {
    program: &'a Program,
    entry: &'a Expr,
    budget: &'a Budget,
    /// For each run, where no right one can take long.
    seconds: u32,
}

/// A query, and what its runs may use.
struct Attempt {
    query: Query,
    /// At its budget, in the first run.
    looks: u64,
    /// The looks within which it must end, if it is known that it can.
    patience: u64,
    threads: usize,
}

impl Attempt {
    fn describe(&self) -> String {
        format!("{:?} by {:?}, on at most {} threads", self.query.options, self.query.evaluator, self.threads)
    }
}

/// All that a run gave.
struct Run {
    answer: Result<Answer, Box<RunError>>,
    heard: Witness,
}

#[derive(Default)]
struct Witness {
    streamed: Vec<Outcome>,
    printed: Vec<String>,
    lost_order: bool,
}

impl Observer for Witness {
    fn printed(&mut self, line: &str) -> ControlFlow<()> {
        self.printed.push(line.to_owned());
        ControlFlow::Continue(())
    }

    fn found(&mut self, outcome: &Outcome) -> ControlFlow<()> {
        self.streamed.push(outcome.clone());
        ControlFlow::Continue(())
    }

    fn order_lost(&mut self) {
        self.lost_order = true;
    }
}

/// What a run that is right so far still owes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owed {
    Nothing,
    AnEnd,
}

impl Subject<'_> {
    fn allowance(&self, looks: u64, threads: usize) -> Allowance {
        Allowance::new(self.budget, looks, threads).within_seconds(self.budget, self.seconds)
    }

    fn run(&self, attempt: &Attempt, looks: u64) -> Result<Run, Dissent> {
        let (allowance, mut witness) = (self.allowance(looks, attempt.threads), Witness::default());
        let answer = catching(|| answer(self.program, self.entry, &attempt.query, &allowance.budget, &mut witness));
        let answer = answer.map_err(|message| Dissent::Panic { message, query: attempt.describe() })?;
        self.budget.check()?;
        Ok(Run { answer, heard: witness })
    }

    /// Has `judge` see the run. If that was stopped and owes an end, it is run and judged again with all patience.
    fn judged(&self, attempt: &Attempt, mut judge: impl FnMut(&Run) -> Result<Owed, String>) -> Result<Run, Dissent> {
        let wrong = |how: &str, hangs| Dissent::Wrong {
            how: format!("in {}, {how}", attempt.query.options.monad().name()),
            query: attempt.describe(),
            hangs,
        };
        let mut looks = attempt.looks;
        loop {
            let run = self.run(attempt, looks)?;
            let owed = judge(&run).map_err(|how| wrong(&how, false))?;
            if owed == Owed::Nothing || !matches!(run.answer, Ok(Answer { end: End::Stopped(_), .. })) {
                return Ok(run);
            }
            if looks >= attempt.patience {
                return Err(wrong("the reducer has the answer, and the machine does not end", true));
            }
            looks = attempt.patience;
        }
    }

    fn outcome(&self, outcome: &Outcome) -> String {
        let printer = Printer::new(self.program);
        let mut text = format!("{} {}", outcome.ending.kind(), outcome.ending.print(&printer));
        for (cell, value) in &outcome.store {
            let _ = write!(text, " @ {}={}", self.program[*cell].name, printer.value(value));
        }
        if !outcome.history.cost().is_zero() {
            let _ = write!(text, " @ cost {}", outcome.history.cost());
        }
        if outcome.output.is_empty() { text } else { format!("{text} @ out={:?}", outcome.output) }
    }

    fn error(&self, error: &RunError) -> String {
        format!("the error {:?} at {}", error.fault, Printer::new(self.program).call(&error.call))
    }
}

/// The first of some rows, in brackets.
fn listed(rows: impl ExactSizeIterator<Item = String>) -> String {
    const MOST: usize = 24;
    let more = if rows.len() > MOST { format!("; and {} more", rows.len() - MOST) } else { String::new() };
    format!("[{}{more}]", Vec::from_iter(rows.take(MOST)).join("; "))
}

/// Equal but for the numbers of their fresh types.
fn is_alike(a: &Value, b: &Value) -> bool {
    Renaming::default().value(a) == Renaming::default().value(b)
}

fn is_same_error(a: &RunError, b: &RunError) -> bool {
    let [x, y] = [a, b].map(|error| Renaming::default().call(&error.call));
    a.fault == b.fault && (x.receiver, x.method, x.args) == (y.receiver, y.method, y.args)
}

/// The outcome as a query with or without `final_state` has it.
fn as_asked(outcome: &Outcome, final_state: bool) -> Outcome {
    let store = if final_state { outcome.store.clone() } else { Vec::new() };
    Outcome { store, ..outcome.clone() }
}

fn ensure(holds: bool, otherwise: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise()) }
}
