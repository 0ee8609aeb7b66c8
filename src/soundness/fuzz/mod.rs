//! A campaign: random programs, their mutants and models, tried on every core until one fails.

mod model_trial;
mod mutate;
mod nodes;
mod reprint;
mod shrink;
mod tally;
mod trial;
mod written_trial;

pub use shrink::Counterexample;
pub use tally::Tally;

use super::generate::Topic;
use super::{Generator, Sample, Violation, panics};
use crate::base::{Budget, Stop};
use crate::typing::Rules;
use fastrand::Rng;
use model_trial::{Finding, ModelTrial};
use mutate::Mutator;
use std::iter::from_fn;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use trial::{Trial, Verdict};

/// How many programs the cores share between two reports of progress. The result does not depend on it.
const BATCH: u64 = 1024;
/// A model follows one program in so many, which gives each kind about half of the time.
const MODEL_ONE_IN: u64 = 8;
const FACTS_ONE_IN: u64 = 3;
/// How many programs declare the same types.
const FAMILY: u64 = 4;
const REPRINTED_ONE_IN: u64 = 32;
const LAWS_ONE_IN: u64 = 20;
/// After one program in so many comes one that is written as text, which takes many times as long.
const WRITTEN_ONE_IN: u64 = 128;
const MUTATED_ONE_IN: u64 = 8;
/// How many mutants of such a program are put to the checker.
const MUTANTS: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Campaign {
    pub seed: u64,
    /// Of programs, unless there are only models.
    pub count: u64,
    pub rules: Rules,
    pub only: Option<Specimens>,
}

/// The kinds of random program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Specimens {
    /// Small ones, which are verified.
    Programs,
    /// Larger ones, on which the fast engine is compared with the reducer.
    Models,
}

/// A sample that breaks a property.
struct Failure {
    sample: Sample,
    violation: Violation,
}

/// What fails at one place of a campaign.
enum Found {
    Program(Box<Failure>),
    Written(Box<Failure>),
    Model(Box<Finding>),
    Facts(Box<Counterexample>),
}

impl Campaign {
    /// Tries the programs in order, with models between them, up to the first that fails, and shrinks that one. `tally`
    /// counts them, and `report` sees it now and then.
    pub fn run(
        &self,
        budget: &Budget,
        tally: &mut Tally,
        mut report: impl FnMut(&Tally),
    ) -> Result<Option<Counterexample>, Stop> {
        let (generator, trial) =
            (Generator::new(self.rules), Trial { rules: self.rules, budget, horizon: trial::HORIZON });
        let batch = if self.only == Some(Specimens::Models) { BATCH / MODEL_ONE_IN } else { BATCH };
        for start in (0..self.count).step_by(batch as usize) {
            let (next, end) = (AtomicU64::new(start), AtomicU64::new(self.count.min(start.saturating_add(batch))));
            let attempt = |index: u64| {
                let mut tally = Tally::default();
                let found = self.try_place(index, &generator, &trial, &mut tally).ok()?;
                end.fetch_min(if found.is_some() { index } else { u64::MAX }, Relaxed);
                Some((index, tally, found))
            };
            let take = || Some(next.fetch_add(1, Relaxed)).filter(|index| *index < end.load(Relaxed));
            let shares = budget.in_parallel(budget.threads(), |_| Vec::from_iter(from_fn(take).map_while(attempt)));
            let mut attempts = Vec::from_iter(shares.into_iter().flatten());
            attempts.sort_unstable_by_key(|(index, ..)| *index);
            // A stop leaves gaps. A failure beyond one is a failure all the same.
            for (index, more, found) in attempts {
                tally.add(&more);
                match found {
                    Some(Found::Program(failure)) => return Ok(Some(shrink::shrink(*failure, &trial))),
                    Some(Found::Written(failure)) => return Ok(Some(shrink::shrink(*failure, &trial.for_written()))),
                    Some(Found::Model(finding)) => {
                        return Ok(Some(self.model_trial(index, budget).shrink_model(*finding)));
                    }
                    Some(Found::Facts(example)) => return Ok(Some(*example)),
                    None => {}
                }
            }
            budget.check()?;
            report(tally);
        }
        Ok(None)
    }

    fn try_place(
        &self,
        index: u64,
        generator: &Generator,
        trial: &Trial,
        tally: &mut Tally,
    ) -> Result<Option<Found>, Stop> {
        trial.budget.check()?;
        if self.only != Some(Specimens::Models)
            && let Some(failure) = self.try_program(index, generator, trial, tally)?
        {
            return Ok(Some(Found::Program(failure.into())));
        }
        if self.only != Some(Specimens::Models)
            && self.rules == Rules::default()
            && index.is_multiple_of(WRITTEN_ONE_IN)
            && let topic = if (index / WRITTEN_ONE_IN).is_multiple_of(2) { Topic::Instances } else { Topic::Packages }
            && let Some(failure) = trial.of_written(generator, topic, self.rng(index).fork(), tally)?
        {
            return Ok(Some(Found::Written(failure.into())));
        }
        let Some(number) = self.model_at(index) else { return Ok(None) };
        let trial = self.model_trial(index, trial.budget);
        if number.is_multiple_of(FACTS_ONE_IN)
            && let Some(example) = trial.of_facts(tally)?
        {
            return Ok(Some(Found::Facts(example.into())));
        }
        Ok(trial.of_model(tally)?.map(Found::Model))
    }

    /// The number of the model that follows this place, if one does. Models say nothing about the published rules.
    fn model_at(&self, index: u64) -> Option<u64> {
        match self.only {
            Some(Specimens::Models) => Some(index),
            None if self.rules == Rules::default() && (index + 1).is_multiple_of(MODEL_ONE_IN) => {
                Some(index / MODEL_ONE_IN)
            }
            None | Some(Specimens::Programs) => None,
        }
    }

    fn model_trial<'b>(&self, index: u64, budget: &'b Budget) -> ModelTrial<'b> {
        ModelTrial { seed: self.rng(self.model_at(index).unwrap_or(index)).fork().u64(..), budget }
    }

    fn rng(&self, number: u64) -> Rng {
        Rng::with_seed(Rng::with_seed(self.seed).u64(..) ^ Rng::with_seed(number).u64(..).rotate_left(1))
    }

    /// Tries one program and its mutants.
    fn try_program(
        &self,
        index: u64,
        generator: &Generator,
        trial: &Trial,
        tally: &mut Tally,
    ) -> Result<Option<Failure>, Stop> {
        let mut rng = self.rng(index);
        // Neighbours are of different families, so that a core seldom waits for the types that another is making.
        let at_once = Generator::FAMILIES_AT_ONCE;
        let family = index / (at_once * FAMILY) * at_once + index % at_once;
        let sample = generator.sample(Rng::with_seed(self.seed).u64(..).wrapping_add(family), rng.u64(..));
        tally.programs += 1;
        let verdict = match rng.u64(..REPRINTED_ONE_IN) {
            0 => trial.of_original(&sample, tally)?,
            _ => trial.of_checked(&sample, tally)?,
        };
        if let Verdict::Fails(violation) = verdict {
            return Ok(Some(Failure { sample, violation: *violation }));
        }
        if rng.u64(..LAWS_ONE_IN) == 0 {
            return Ok(trial.of_laws(generator, rng.u64(..)));
        }
        if rng.u64(..MUTATED_ONE_IN) != 0 {
            return Ok(None);
        }
        trial.of_mutants(Mutator::new(&sample, rng), MUTANTS, tally)
    }
}
