//! What a run answers.

use super::{Context, Figure, Optimum, Options, Range, Ranges, Status, Step, Value};
use crate::calculus::rationals::{probability_to_big_rational, to_big_rational};
use crate::calculus::{self, DeclId, MonadKind};
use crate::engine::{self, Decisions, Results};
use num_rational::BigRational;
use num_traits::{One, Zero};
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

/// The results of a run.
///
/// Its fractions can be very long, so compare or hash them as an [`Exact`](super::Exact).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The monad of the run.
    pub monad: MonadKind,
    /// In list order, or for `dist` in natural order.
    pub outcomes: Vec<Outcome>,
    /// How many outcomes were found, also where they were only counted.
    pub count: u64,
    /// `list`: whether no long branch was set aside, so that outcomes were found in list order.
    pub ordered: bool,
    /// `list`: how many branches were proven to run for ever.
    pub diverging: u64,
    /// `exception` and `state`: what a run with no outcome printed.
    pub output: Vec<String>,
    /// Whether nothing is left unexplored. A complete answer with no outcome is a proof that there is none.
    pub complete: bool,
    /// Why the run ended.
    pub status: Status,
    /// Whether the finitary semantics is this result or is ∞; `None` if that is not known.
    pub finitary: Option<bool>,
    /// `dist`: the probability of running for ever. With `pending` and those of the outcomes it sums to 1.
    pub diverges: BigRational,
    /// `dist`: the mass that is unexplored, by which each probability may be short. `mdp`: a bound on the
    /// probability of all outcomes that are not listed.
    pub pending: BigRational,
    /// `dist`: the mass that was not rejected, by which every other figure has been divided.
    pub evidence: BigRational,
    /// With [`Options::marginals`], in place of the outcomes: the name of each field, and its distribution.
    pub marginals: Vec<(String, Answer)>,
    /// `mdp`: the ranges of divergence, of the mean and of the cost. An approximant has none, nor has an optimum.
    pub ranges: Option<Ranges>,
    /// With [`Options::maximize`] or [`Options::minimize`], in place of the outcomes.
    pub optimum: Option<Optimum>,
    /// `dist`, where the effect has `cost`: the total, given that the run ends and is not rejected. There is none if no
    /// run is known to end, or if a figure seems to be infinite.
    pub cost: Option<Cost>,
}

/// The mean and the variance of the total of `cost`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cost {
    /// The expected total.
    pub mean: BigRational,
    /// The expected square of its distance from the mean.
    pub variance: BigRational,
    /// If not, both are estimates with no bound on their error.
    pub exact: bool,
}

/// One result, with the store and the output of its branch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How the branch ended.
    pub ending: Ending,
    /// Its probability, in `dist`. **Compare or hash it as an [`Exact`](super::Exact)**: a `BigRational` of some 20,000
    /// bits overflows the stack in its own `==`, `<` and `Hash`.
    pub probability: Option<BigRational>,
    /// Its least and greatest probability, in `mdp`.
    pub range: Option<Range>,
    /// Each `state` cell by its name, in `state` or with [`Options::final_state`](super::Options::final_state).
    pub store: Vec<(String, Value)>,
    /// The lines that were printed.
    pub output: Vec<String>,
    /// The sum of the amounts of `cost` on its branch. It is 0 where branches merge: under `dist`, and with
    /// [`Options::distinct`](super::Options::distinct).
    pub cost: BigRational,
    /// Its steps, with [`Options::witness`](super::Options::witness).
    pub witness: Option<Vec<Step>>,
}

/// How a branch ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// With a value.
    Value(Value),
    /// With an exception.
    #[non_exhaustive]
    Raised {
        /// The receiver of `throw` or `fail`.
        exception: Value,
        /// The arguments of that call.
        args: Vec<Value>,
    },
    /// On a call that an [`Interpretation`](super::Interpretation) leaves undefined.
    Wrong,
    /// On a call that reached the depth limit of subtyping when it was matched against a clause. Only a
    /// [`Reduction`](super::Reduction) gives this; a run stops with an error.
    TooDeep,
}

impl Outcome {
    /// The value, if the branch ended with one.
    pub fn value(&self) -> Option<&Value> {
        if let Ending::Value(value) = &self.ending { Some(value) } else { None }
    }

    pub(super) fn new(core: calculus::Outcome, probability: Option<BigRational>, context: &Arc<Context>) -> Outcome {
        let cell = |(cell, value): (DeclId, _)| (context.program()[cell].qualified_name(), Value::new(value, context));
        Outcome {
            ending: Ending::new(core.ending, context),
            probability,
            range: None,
            store: core.store.into_iter().map(cell).collect(),
            output: core.output.iter().map(ToString::to_string).collect(),
            cost: to_big_rational(&core.history.cost()),
            witness: core.history.witness().map(|steps| steps.iter().map(|pick| Step::new(pick, context)).collect()),
        }
    }
}

impl Ending {
    pub(super) fn new(core: calculus::Ending, context: &Arc<Context>) -> Ending {
        match core {
            calculus::Ending::Value(value) => Ending::Value(Value::new(value, context)),
            calculus::Ending::Raised(call) => {
                Ending::Raised { args: Value::all(&call.args, context), exception: Value::new(call.receiver, context) }
            }
            calculus::Ending::Written(_) => unreachable!("only a report asks for text"),
            calculus::Ending::Wrong => Ending::Wrong,
        }
    }
}

/// The value, or `raised` and the exception with any arguments, or `wrong`, or `too deep`.
impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Ending::Value(value) => value.fmt(f),
            Ending::Raised { exception, args } if args.is_empty() => write!(f, "raised {exception}"),
            Ending::Raised { exception, args } => write!(f, "raised {exception} with {args:?}"),
            Ending::Wrong => f.pad("wrong"),
            Ending::TooDeep => f.pad("too deep"),
        }
    }
}

impl Answer {
    pub(super) fn new(core: engine::Answer, options: &Options, monad: MonadKind, context: &Arc<Context>) -> Answer {
        let (status, finitary) = (options.status(&core), core.finitary);
        let unweighted = |outcome| Outcome::new(outcome, None, context);
        let (mut count, mut masses) = (None, [BigRational::zero(), BigRational::zero(), BigRational::one()]);
        let mut marginals = Vec::new();
        let (mut ranges, mut optimum) = (None, None);
        let mut cost = None;
        let (mut ordered, mut diverging, mut output) = (true, 0, Vec::new());
        let outcomes: Vec<Outcome> = match core.results {
            Results::Single { outcome, output: lines } => {
                output.extend(lines.iter().map(ToString::to_string));
                outcome.into_iter().map(unweighted).collect()
            }
            Results::List(listing) => {
                (count, ordered, diverging) = (Some(listing.count), !listing.out_of_order, listing.diverging);
                listing.outcomes.into_iter().map(unweighted).collect()
            }
            Results::Dist(dist) => {
                masses = [&dist.diverges, &dist.pending, &dist.evidence].map(to_big_rational);
                cost = dist.cost.map(|it| Cost {
                    mean: to_big_rational(&it.mean),
                    variance: to_big_rational(&it.variance),
                    exact: it.is_exact,
                });
                dist.rows
                    .into_iter()
                    .map(|(row, mass)| Outcome::new(row, Some(probability_to_big_rational(&mass)), context))
                    .collect()
            }
            Results::Marginals(parts) => {
                for engine::Marginal { name, distribution } in parts {
                    masses =
                        [&distribution.diverges, &distribution.pending, &distribution.evidence].map(to_big_rational);
                    let part = engine::Answer { results: Results::Dist(distribution), end: core.end, finitary };
                    let mut part = Answer::new(part, options, monad, context);
                    cost = part.cost.take();
                    marginals.push((name.to_string(), part));
                }
                Vec::new()
            }
            Results::Mdp(Decisions::Ranges(all)) => {
                ranges = Some(Ranges::new(&all));
                if let Some(Figure::Finite(pending)) = all.pending.as_ref().map(Figure::new) {
                    masses[1] = pending;
                }
                let row = |(outcome, range)| Outcome { range: Some(Range::new(&range)), ..unweighted(outcome) };
                all.rows.into_iter().map(row).collect()
            }
            Results::Mdp(Decisions::Optimum(best)) => {
                optimum = Some(Optimum::new(best, status == Status::Complete, context));
                Vec::new()
            }
            Results::AllRejected | Results::Mdp(_) => unreachable!("that is an error"),
        };
        let (count, [diverges, pending, evidence]) = (count.unwrap_or(outcomes.len() as u64), masses);
        let complete = status == Status::Complete;
        Answer {
            monad,
            outcomes,
            count,
            ordered,
            diverging,
            output,
            complete,
            status,
            finitary,
            diverges,
            pending,
            evidence,
            marginals,
            ranges,
            optimum,
            cost,
        }
    }
}

/// Hears of a run while it goes on, on the thread that runs it. A `Break` ends the run, as if it were interrupted.
pub trait Observer {
    /// A line that is printed under `exception` or `state`.
    fn printed(&mut self, _line: &str) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// The next outcome under `list`.
    fn found(&mut self, _outcome: Outcome) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// A long branch was set aside: from here on, outcomes come as they are found and not in list order.
    fn order_lost(&mut self) {}
}

/// A user's observer, in the terms of the engine.
pub(super) struct Watching<'a> {
    pub observer: &'a mut dyn Observer,
    pub context: &'a Arc<Context>,
}

impl engine::Observer for Watching<'_> {
    fn printed(&mut self, line: &str) -> ControlFlow<()> {
        self.observer.printed(line)
    }

    fn takes_output(&self) -> bool {
        true
    }

    fn found(&mut self, outcome: &calculus::Outcome) -> ControlFlow<()> {
        self.observer.found(Outcome::new(outcome.clone(), None, self.context))
    }

    fn order_lost(&mut self) {
        self.observer.order_lost();
    }
}
