//! What a run is asked.

use crate::base::{Budget, Stop};
use crate::calculus::MonadKind;
use crate::calculus::rationals::from_big_rational;
use crate::engine::{self, Delivery, DistOptions, Goal, ListOptions};
use dashu::rational::RBig;
use num_rational::BigRational;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// The options of `mgc run`. One that the run's monad does not have is ignored.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) monad: Option<MonadKind>,
    list: ListOptions,
    goal: Goal,
    final_state: bool,
    timeout: Option<Duration>,
}

impl Options {
    /// The monad that the entry's effect asks for, and no limit of any kind.
    pub fn new() -> Options {
        Options::default()
    }

    /// Runs in this monad.
    pub fn monad(self, monad: MonadKind) -> Options {
        Options { monad: Some(monad), ..self }
    }

    /// `list`: stops at this many outcomes.
    pub fn limit(self, outcomes: u64) -> Options {
        Options { list: ListOptions { limit: Some(outcomes), ..self.list }, ..self }
    }

    /// `list`: gives each outcome once.
    pub fn distinct(self) -> Options {
        Options { list: ListOptions { distinct: true, ..self.list }, ..self }
    }

    /// `list`: counts the outcomes and keeps none.
    pub fn count_only(self) -> Options {
        Options { list: ListOptions { delivery: Delivery::Count, ..self.list }, ..self }
    }

    /// `dist`: never stops while any mass is pending.
    pub fn exact(self) -> Options {
        Options { goal: Goal::Exact, ..self }
    }

    /// `dist`: stops once the pending mass is at most `pending`.
    pub fn precision(self, pending: &BigRational) -> Options {
        let pending = from_big_rational(pending);
        Options { goal: if pending > RBig::ZERO { Goal::Precision(pending) } else { Goal::Exact }, ..self }
    }

    /// Makes the final store part of each outcome, as it always is in `state`.
    pub fn final_state(self) -> Options {
        Options { final_state: true, ..self }
    }

    /// Stops after this long, with what has been found.
    pub fn timeout(self, timeout: Duration) -> Options {
        Options { timeout: Some(timeout), ..self }
    }

    pub(super) fn for_monad(&self, monad: MonadKind) -> engine::Options {
        let final_state = self.final_state || monad == MonadKind::State;
        match monad {
            MonadKind::Exception | MonadKind::State => engine::Options::Single { final_state },
            MonadKind::List => engine::Options::List(ListOptions { final_state, ..self.list }),
            MonadKind::Dist => engine::Options::Dist(DistOptions { final_state, goal: self.goal.clone() }),
        }
    }

    /// Does `work` under a budget that the timeout ends.
    pub(super) fn timed<T>(&self, work: impl FnOnce(&Budget) -> T) -> T {
        let budget = &Budget::default();
        let Some(timeout) = self.timeout else { return work(budget) };
        std::thread::scope(|scope| {
            let (_working, finished) = mpsc::channel::<()>();
            scope.spawn(move || {
                if finished.recv_timeout(timeout) == Err(RecvTimeoutError::Timeout) {
                    budget.stop(Stop::Timeout);
                }
            });
            work(budget)
        })
    }
}
