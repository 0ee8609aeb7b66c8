//! The distribution of a recursive Markov chain: exact where the chain is finite, and certain bounds where it is not.
//!
//! A *model* implements [`Unfold`]: it owns a [`Chain`], and tells what a node is when the solver asks. A node may
//! choose between successors, or call a [`Summary`] that all its callers share, so the stack needs no bound. [`solve`]
//! gives the probability of each way in which a run can end, conditioned on its not being rejected.
//!
//! A die from a coin: flip three times, and start again on 6 or 7.
//!
//! ```
//! use dashu::rational::RBig;
//! use mgc_markov::{Budget, Chain, End, Goal, Halt, Node, NodeId, Tuning, Unfold, solve};
//!
//! struct Die {
//!     chain: Chain,
//!     /// For each node, the flips so far as binary digits after a 1.
//!     flips: Vec<u8>,
//! }
//!
//! impl Unfold for Die {
//!     type Error = std::convert::Infallible;
//!
//!     fn chain(&self) -> &Chain {
//!         &self.chain
//!     }
//!
//!     fn expand(&mut self, node: NodeId) -> Result<(), Halt<Self::Error>> {
//!         let successors = [0, 1].map(|flip| match 2 * self.flips[node.index()] + flip {
//!             0b1110.. => self.chain.summary(Chain::ROOT).entry,
//!             flips => {
//!                 self.flips.push(flips);
//!                 self.chain.add_node(Chain::ROOT, if flips < 0b1000 { Node::Unexplored } else { Node::Exit })
//!             }
//!         });
//!         let fair = self.chain.add_weights(vec![RBig::ONE / RBig::from(2); 2]);
//!         self.chain.set_node(node, Node::Choice(fair));
//!         self.chain.add_successors(node, &successors);
//!         Ok(())
//!     }
//!
//!     fn is_rejection(&self, _: NodeId) -> bool {
//!         false
//!     }
//!
//!     fn work(&self) -> u64 {
//!         self.flips.len() as u64
//!     }
//! }
//!
//! let mut die = Die { chain: Chain::default(), flips: vec![1] };
//! die.chain.add_summary(Node::Unexplored);
//! let Ok(solution) = solve(&mut die, &Goal::Exact, &Tuning::default(), &Budget::default());
//! assert_eq!((solution.end, solution.outcomes.len()), (End::Complete, 6));
//! assert!(solution.outcomes.iter().all(|(_, probability)| probability.to_string() == "1/6"));
//! ```
//!
//! A [`Budget`] ends a long run, which then gives bounds. The clock and the threads are those of its [`Platform`], and no
//! thread outlives a call. [`Stoppable`] is the arithmetic that lets a budget end an operation on huge numbers, and
//! [`flatten`] writes a chain out for other tools. [`decisions`] solves processes in which a scheduler chooses too.
//! A [`Network`] is solved without a chain, by variable elimination. Where steps have a cost, a solution has its
//! [`Moments`]. [`Likeliest`] finds the likeliest path to each exit.
//!
//! Inside, `explore` unfolds the chain. `flow` pushes mass through a closed chain in an `exact` or a `rounded` arithmetic,
//! and `refine` does so for larger and larger parts. mgc's `docs/solver.md` tells why the answers are certain.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod arriving;
mod attempt;
mod bounds;
mod budget;
mod chain;
mod components;
pub mod decisions;
mod edges;
mod exact;
mod explore;
mod flatten;
mod flow;
mod huge;
mod interlude;
mod likeliest;
mod long_run;
mod lump;
mod meter;
mod moments;
mod network;
mod ordering;
mod plan;
mod platform;
mod probability;
mod refine;
mod rounded;
mod salvage;
mod schedule;
mod solution;
mod sparse;
mod system;
#[cfg(test)]
mod tests;
mod tuning;

pub use attempt::Attempt;
pub use budget::{Budget, Halt, Progress, Stop};
pub use chain::{Chain, Node, NodeId, Summary, SummaryId, Unfold, WeightsId};
pub use edges::is_in_order;
pub use flatten::{Dtmc, StateKind, Unflattenable, flatten};
pub use huge::Stoppable;
pub use likeliest::Likeliest;
pub use long_run::long_run;
pub use moments::Moments;
pub use network::{Case, Joint, Network, Unsolved, Variable};
pub use platform::{Platform, System};
pub use probability::Probability;
pub use salvage::MOST_OUTCOMES;
pub use solution::{End, Solution};
pub use tuning::Tuning;

use bounds::Bounds;
use dashu::integer::UBig;
use dashu::rational::RBig;
use explore::{Closer, Pause, WORK_PER_NODE};
use meter::Abort;
use refine::{Precision, Reach, Refiner};
use solution::Problem;
use tuning::Limits;

/// When the solver may stop.
#[derive(Clone, Debug, Default)]
pub enum Goal {
    /// Exact if the graph closes within a fixed size, and else at a pending mass of 1e-9.
    #[default]
    Default,
    /// When the chain has closed. An irrational answer is bounded to 1e-40.
    Exact,
    /// At this pending mass. Zero means [`Goal::Exact`].
    Precision(RBig),
    /// Exact where [`Goal::Default`] would be, and else with all the mass pending: for a caller that has no use for bounds.
    Whole,
}

/// Decimal places: of the default precision, and of the bounds on an irrational answer when an exact one was asked for.
const DEFAULT_PLACES: usize = 9;
const EXACT_PLACES: usize = 40;

const UNBOUNDED: Reach = Reach { effort: u64::MAX, may_expand: true };

/// The distribution over the exits of the model's root, whose summary must be there already.
///
/// Only the model's own error is one: when the budget ends, the answer is the best bounds that are in reach.
pub fn solve<M: Unfold>(model: &mut M, goal: &Goal, tuning: &Tuning, budget: &Budget) -> Result<Solution, M::Error> {
    Attempt::new(tuning, budget).finish(model, goal)
}

impl Goal {
    /// The pending mass at which a chain that does not close is left, if there is one.
    pub fn precision(&self) -> Option<RBig> {
        match self {
            Goal::Default => Some(places(DEFAULT_PLACES)),
            Goal::Precision(mass) if *mass > RBig::ZERO => Some(mass.clone()),
            Goal::Exact | Goal::Precision(_) | Goal::Whole => None,
        }
    }
}

impl Attempt<'_> {
    /// As [`solve`], from where the attempt has got to.
    pub fn finish<M: Unfold>(self, model: &mut M, goal: &Goal) -> Result<Solution, M::Error> {
        let (limits, closed_places) = match goal {
            Goal::Default => (Some(self.tuning.limits), DEFAULT_PLACES),
            Goal::Precision(mass) if *mass > RBig::ZERO => (None, 0),
            Goal::Exact | Goal::Precision(_) => (Some(Limits::NONE), EXACT_PLACES),
            Goal::Whole => {
                return match Search::new(model, places(DEFAULT_PLACES), self).solve_whole() {
                    Ok(solution) => Ok(solution.unwrap_or(Solution::unknown(End::Imprecise))),
                    Err(Halt::Stopped(stop)) => Ok(Solution::unknown(End::Stopped(stop))),
                    Err(Halt::Error(error)) => Err(error),
                };
            }
        };
        let precision = goal.precision().unwrap_or_else(|| places(DEFAULT_PLACES));
        Search::new(model, precision, self).solve(limits, closed_places)
    }
}

/// Unfolds the whole chain, and tells whether it has closed within about `node_limit` nodes. It gives up too on a
/// stretch of work with no choice that takes longer than so many nodes would.
fn close<M: Unfold>(model: &mut M, node_limit: usize, budget: &Budget) -> Result<bool, Halt<M::Error>> {
    let tuning = Tuning::default();
    let mut closer = Closer::new(&tuning);
    let (long_step, edge_limit) = ((node_limit as u64).saturating_mul(WORK_PER_NODE), node_limit.saturating_mul(16));
    while model.chain().node_count() <= node_limit && model.chain().edge_capacity() <= edge_limit {
        let effort = closer.effort(model.chain()) + tuning.stretch.min(node_limit as u64) + 1;
        match closer.advance(model, effort, long_step, budget)? {
            Pause::Closed => return Ok(true),
            Pause::LongRun(_) => break,
            Pause::Spent => {}
        }
    }
    Ok(false)
}

fn places(count: usize) -> RBig {
    RBig::from_parts(1.into(), UBig::from(10u8).pow(count))
}

/// One run of the solver, with all that a stop could still use.
struct Search<'a, M> {
    model: &'a mut M,
    tuning: &'a Tuning,
    budget: &'a Budget,
    closer: Closer,
    refiner: Refiner<'a>,
    /// The refiner's answer, while an exact one is still hoped for.
    approximation: Option<Solution>,
    is_closed: bool,
    /// Of the whole chain.
    bounds: Option<Bounds>,
    /// What is solved in its place.
    lumped: Option<lump::Lumped>,
}

impl<'a, M: Unfold> Search<'a, M> {
    fn new(model: &'a mut M, precision: RBig, Attempt { closer, tuning, budget }: Attempt<'a>) -> Self {
        let refiner = Refiner::new(Precision::new(precision), model.chain(), tuning);
        Search {
            model,
            tuning,
            budget,
            closer,
            refiner,
            approximation: None,
            is_closed: false,
            bounds: None,
            lumped: None,
        }
    }

    /// With `limits` it tries to close the chain, and then bounds an irrational answer to `closed_places`.
    fn solve(mut self, limits: Option<Limits>, closed_places: usize) -> Result<Solution, M::Error> {
        let solution = match self.run(limits, closed_places) {
            Ok(solution) => solution,
            Err(Halt::Stopped(stop)) => self.salvage(stop),
            Err(Halt::Error(error)) => return Err(error),
        };
        Ok(self.with_cost(solution))
    }

    fn run(&mut self, limits: Option<Limits>, closed_places: usize) -> Result<Solution, Halt<M::Error>> {
        if let Some(limits) = limits {
            self.is_closed = self.try_to_close(limits)?;
        }
        if !self.is_closed {
            self.approximate(UNBOUNDED)?;
            return Ok(self.approximation.take().expect("a part that cannot grow has no frontier"));
        }
        let mut problem = Problem::whole(self.model, self.tuning, self.budget)?;
        self.lumped = lump::lump(&problem, self.budget)?;
        if let Some(lumped) = &self.lumped {
            problem = Problem::new(&lumped.chain, lumped.exits.clone(), self.tuning, self.budget)?;
        }
        match interlude::solve_exactly(&problem, places(DEFAULT_PLACES), &mut self.bounds, self.budget) {
            Ok(solution) => Ok(solution),
            Err(Abort::Stopped(stop)) => Err(stop.into()),
            Err(Abort::OutOfReach) => {
                Ok(Precision::new(places(closed_places)).bound(&problem, &mut self.bounds, self.budget)?)
            }
        }
    }

    /// No tuning changes its limits, since they decide whether there is an answer.
    fn solve_whole(mut self) -> Result<Option<Solution>, Halt<M::Error>> {
        if !self.try_to_close(Limits { step: u64::MAX, ..Tuning::default().limits })? {
            return Ok(None);
        }
        match Problem::whole(self.model, self.tuning, self.budget)?.solve_exactly(u64::MAX, self.budget) {
            Ok(solution) => Ok(Some(solution)),
            Err(Abort::OutOfReach) => Ok(None),
            Err(Abort::Stopped(stop)) => Err(stop.into()),
        }
    }

    fn try_to_close(&mut self, limits: Limits) -> Result<bool, Halt<M::Error>> {
        let mut closer = std::mem::take(&mut self.closer);
        loop {
            let effort = closer.effort(self.model.chain()) + self.tuning.stretch;
            match closer.advance(self.model, effort, limits.step, self.budget)? {
                Pause::Closed => return Ok(true),
                Pause::LongRun(end) if self.model.chain().node(end) == Node::Unexplored => {
                    self.approximate(UNBOUNDED)?;
                    if self.model.chain().node(end) == Node::Unexplored {
                        return Ok(false);
                    }
                }
                Pause::Spent | Pause::LongRun(_) => {}
            }
            let excess = closer.excess(self.model.chain(), &limits);
            let parts = if excess == 0 { self.tuning.heaviest_share } else { self.tuning.overtime_share };
            let share = closer.effort(self.model.chain()) / parts;
            if share >= 2 * self.refiner.effort() {
                self.approximate(Reach { effort: share, may_expand: true })?;
            }
            if excess >= if self.approximation.is_some() { 1 } else { self.tuning.overtime } {
                return Ok(false);
            }
        }
    }

    fn approximate(&mut self, reach: Reach) -> Result<(), Halt<M::Error>> {
        if self.approximation.is_none() {
            self.approximation = self.refiner.refine(self.model, reach, self.budget)?;
        }
        Ok(())
    }
}
