//! A campaign: random programs and their mutants, tried on every core until one fails.

mod mutate;
mod nodes;
mod panics;
mod reprint;
mod shrink;
mod tally;
mod trial;

pub use shrink::Counterexample;
pub use tally::Tally;

use super::{Generator, Sample, Violation};
use crate::base::{Budget, Stop};
use crate::typing::Rules;
use fastrand::Rng;
use mutate::Mutator;
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use trial::{Trial, Verdict};

/// How many programs the cores share between two reports of progress. The result does not depend on it.
const BATCH: u64 = 512;
const MUTATED_ONE_IN: u64 = 8;
/// How many mutants of such a program are put to the checker. The first that it accepts is run, and is the last.
const MUTANTS: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Campaign {
    pub seed: u64,
    pub count: u64,
    pub rules: Rules,
}

/// A sample that breaks a property.
struct Failure {
    sample: Sample,
    violation: Violation,
}

impl Campaign {
    /// Tries the programs in order, up to the first that fails, and shrinks that one. `tally` counts them, and `report`
    /// sees it now and then.
    pub fn run(
        &self,
        budget: &Budget,
        tally: &mut Tally,
        mut report: impl FnMut(&Tally),
    ) -> Result<Option<Counterexample>, Stop> {
        let (generator, trial) = (Generator::new(self.rules), Trial { rules: self.rules, budget });
        for start in (0..self.count).step_by(BATCH as usize) {
            let first_failure = AtomicU64::new(u64::MAX);
            let attempt = |index| {
                let mut tally = Tally::default();
                let failure = self.try_program(index, &generator, &trial, &mut tally)?;
                first_failure.fetch_min(if failure.is_some() { index } else { u64::MAX }, Relaxed);
                Ok((tally, failure))
            };
            let indices = (start..self.count.min(start.saturating_add(BATCH))).into_par_iter();
            let attempts: Vec<Result<_, Stop>> =
                indices.filter(|index| *index < first_failure.load(Relaxed)).map(attempt).collect();
            // A stop leaves gaps. A failure beyond one is a failure all the same.
            for (more, failure) in attempts.into_iter().flatten() {
                tally.add(&more);
                if let Some(failure) = failure {
                    return Ok(Some(shrink::shrink(failure, &trial)));
                }
            }
            budget.check()?;
            report(tally);
        }
        Ok(None)
    }

    /// Tries one program and its mutants.
    fn try_program(
        &self,
        index: u64,
        generator: &Generator,
        trial: &Trial,
        tally: &mut Tally,
    ) -> Result<Option<Failure>, Stop> {
        trial.budget.check()?;
        let mut rng = Rng::with_seed(Rng::with_seed(self.seed).u64(..) ^ Rng::with_seed(index).u64(..).rotate_left(1));
        let sample = generator.sample(rng.u64(..));
        tally.programs += 1;
        if let Verdict::Fails(violation) = trial.of_original(&sample, tally)? {
            return Ok(Some(Failure { sample, violation: *violation }));
        }
        if !index.is_multiple_of(MUTATED_ONE_IN) {
            return Ok(None);
        }
        let mut mutator = Mutator::new(&sample, rng);
        for sample in std::iter::from_fn(|| mutator.mutant()).take(MUTANTS) {
            let verdict = trial.of(&sample, tally)?;
            tally.mutants += 1;
            tally.accepted_mutants += u64::from(!matches!(verdict, Verdict::Refused));
            match verdict {
                Verdict::Refused => {}
                Verdict::Holds(_) => break,
                Verdict::Fails(violation) => return Ok(Some(Failure { sample, violation: *violation })),
            }
        }
        Ok(None)
    }
}
