//! All that the fuzzer asks of a program that was written as text.

use super::mutate::Mutator;
use super::trial::{Trial, Verdict};
use super::{Failure, Tally};
use crate::base::Stop;
use crate::calculus::{Expr, Fault};
use crate::elaborate::core_prelude;
use crate::soundness::generate::{Discord, Topic, Written};
use crate::soundness::{Flaw, Generator, Horizon, Sample};
use fastrand::Rng;

/// Such a program takes more steps than most, and each has more to type.
const HORIZON: Horizon = Horizon::Work(30_000);

/// Inference writes only what it has checked, so only a mutant puts a premise of the core checker to the test.
const MUTANTS: usize = 8;

impl Trial<'_> {
    pub fn for_written(&self) -> Self {
        Trial { horizon: HORIZON, ..*self }
    }

    /// Verifies a program on `topic` and some mutants of it, and tries the laws under its declarations.
    pub fn of_written(
        &self,
        generator: &Generator,
        topic: Topic,
        mut rng: Rng,
        tally: &mut Tally,
    ) -> Result<Option<Failure>, Stop> {
        let broken = |sample, how| Some(Failure { sample, violation: Flaw::BrokenLaw(how).into() });
        let Written { sample, text } = match generator.written(topic, rng.u64(..), self.budget) {
            Ok(Some(written)) => written,
            Ok(None) => return self.budget.check().map(|()| None),
            Err(Discord(how)) => {
                let program = core_prelude();
                return Ok(broken(Sample { entry: Expr::ret(program.prelude.unit_value()), program }, how));
            }
        };
        match self.for_written().of(&sample, tally)? {
            Verdict::Fails(violation) => return Ok(Some(Failure { sample, violation: *violation })),
            // The text carries no instance from one resumption into another, and leaves out no type argument of one.
            Verdict::Holds(run) if run.0.error.as_ref().is_some_and(|error| error.fault == Fault::HandlerGone) => {
                if !text.contains("! any") {
                    return Ok(broken(sample, format!("an instance outlives its handler, in\n{text}")));
                }
            }
            Verdict::Holds(_) | Verdict::Refused => {}
        }
        if let Some((sample, how)) = generator.broken_law_of_abstraction(&sample, rng.u64(..)) {
            return Ok(broken(sample, how));
        }
        self.of_mutants(Mutator::new(&sample, rng), MUTANTS, tally)
    }
}
