//! All that the fuzzer asks of one sample.

use super::mutate::Mutator;
use super::panics::catching;
use super::{Failure, Tally, reprint};
use crate::base::{Budget, Stop};
use crate::calculus::{DeclId, MonadKind};
use crate::engine::choose_monad;
use crate::soundness::{End, Flaw, Generator, Goal, Horizon, Quantifier, Sample, Verification, Violation, verify};
use crate::typing::{Rules, TypeSystem};

/// Enough for all but one or two generated programs in a hundred.
pub(super) const HORIZON: Horizon = Horizon::Work(3_000);

const DECIDED_ONE_IN: u64 = 4;

pub(super) struct Trial<'b> {
    pub rules: Rules,
    pub budget: &'b Budget,
    pub horizon: Horizon,
}

pub(super) enum Verdict {
    /// By the checker, or because no monad interprets the effect.
    Refused,
    Holds(Box<(Verification, MonadKind)>),
    Fails(Box<Violation>),
}

impl From<Flaw> for Verdict {
    fn from(flaw: Flaw) -> Verdict {
        Verdict::Fails(Box::new(flaw.into()))
    }
}

impl Trial<'_> {
    /// Checks the sample and verifies it, as `mgc verify` would.
    pub fn of(&self, sample: &Sample, tally: &mut Tally) -> Result<Verdict, Stop> {
        self.guarded(|| self.verified(sample, sample.first_own(), tally))
    }

    /// Verifies a sample whose declarations the generator has just had checked.
    pub fn of_checked(&self, sample: &Sample, tally: &mut Tally) -> Result<Verdict, Stop> {
        let verdict = self.guarded(|| self.verified(sample, DeclId(sample.program.decls.len() as u32), tally))?;
        if let Verdict::Holds(run) = &verdict {
            tally.note_program(&run.0);
        }
        Ok(verdict)
    }

    /// Checks and verifies it, and also prints it and parses it again. The source language cannot say every mutant, so
    /// they are spared this.
    pub fn of_original(&self, sample: &Sample, tally: &mut Tally) -> Result<Verdict, Stop> {
        let verdict = self.of(sample, tally)?;
        let Verdict::Holds(run) = verdict else { return Ok(verdict) };
        tally.note_program(&run.0);
        self.guarded(|| match reprint::difference(sample, &run.0, run.1, self) {
            Some(how) => Flaw::Misprint(how).into(),
            None => Verdict::Holds(run),
        })
    }

    /// Tries the laws of the type system under the declarations that `seed` gives.
    pub fn of_laws(&self, generator: &Generator, seed: u64) -> Option<Failure> {
        let (sample, how) = generator.broken_law(seed)?;
        Some(Failure { sample, violation: Flaw::BrokenLaw(how).into() })
    }

    /// Puts mutants to the checker. The first that it accepts is run, and is the last.
    pub fn of_mutants(&self, mut mutator: Mutator, most: usize, tally: &mut Tally) -> Result<Option<Failure>, Stop> {
        for sample in std::iter::from_fn(|| mutator.mutant()).take(most) {
            let verdict = self.of(&sample, tally)?;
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

    /// A verdict that a stop may have had a part in is none.
    fn guarded(&self, judge: impl FnOnce() -> Verdict) -> Result<Verdict, Stop> {
        let verdict = catching(judge).unwrap_or_else(|message| Flaw::Panic(message).into());
        self.budget.check().map(|()| verdict)
    }

    /// The declarations before `first` are taken on trust.
    fn verified(&self, sample: &Sample, first: DeclId, tally: &mut Tally) -> Verdict {
        let Sample { program, entry } = sample;
        let types = TypeSystem::new(program, self.rules).within(self.budget);
        let Some(own) = types.check_program(first).ok().and_then(|()| types.check_entry(entry).ok()) else {
            return Verdict::Refused;
        };
        let Ok(monad) = choose_monad(program, entry, &own.effect, None) else { return Verdict::Refused };
        let goal = Goal { claim: None, quantifier: Quantifier::Forall, horizon: self.horizon, is_checked: true };
        let mut verification = verify(&types, entry, &own, monad, &goal, self.budget);
        // No effect asks for `mdp`, so some of the programs that draw are run in it too.
        let is_decided_too = monad == MonadKind::Dist && verification.steps.is_multiple_of(DECIDED_ONE_IN);
        if is_decided_too && choose_monad(program, entry, &own.effect, Some(MonadKind::Mdp)).is_ok() {
            let decided = verify(&types, entry, &own, MonadKind::Mdp, &goal, self.budget);
            if let End::Violated(_) = decided.end {
                verification = decided;
            }
        }
        tally.note_rules(&verification, &types);
        match verification.end {
            End::Violated(violation) => Verdict::Fails(violation),
            End::Covered | End::Horizon | End::Limit(_) => Verdict::Holds(Box::new((verification, monad))),
        }
    }
}
