//! `mgc verify`.

use super::{Job, Report};
use crate::api::{Entry, Error, ErrorKind, Format, Options, Program, Status};
use crate::base::Budget;
use crate::calculus::{self, Ending, Printer, TypePrinter};
use crate::report::soundness::{Breach, FaultyStep, Finding, Judged, Verdict, Verified, verdicts};
use crate::semantics::Term;
use crate::soundness::{End, Verification, Violation};
use crate::typing::{Judgement, Limit};

/// What a report on soundness has said.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Findings {
    /// How far it got.
    pub status: Status,
    /// Whether a theorem fails.
    pub has_violation: bool,
    /// Whether one of several programs was refused.
    pub has_refusal: bool,
}

impl Report {
    /// What [`Entry::verify`] finds. `load` gives the program that is to be called `name`.
    pub fn verify(
        &self,
        name: &str,
        load: impl FnOnce() -> Result<Program, Error>,
        options: &Options,
    ) -> Result<Findings, Error> {
        let examine =
            std::iter::once_with(|| (name.to_owned(), load().and_then(|it| self.examine(&it.main()?, options))));
        self.verdicts(examine, false)
    }

    /// The same for each of several programs, with their names. One that is refused or has no entry does not end it.
    pub fn verify_all(
        &self,
        programs: impl IntoIterator<Item = (String, Result<Program, Error>)>,
        options: &Options,
    ) -> Result<Findings, Error> {
        let examine =
            |program: Program| program.main().map_or(Ok(Finding::NoEntry), |entry| self.examine(&entry, options));
        self.verdicts(programs.into_iter().map(|(name, program)| (name, program.and_then(examine))), true)
    }

    fn examine(&self, entry: &Entry, options: &Options) -> Result<Finding, Error> {
        let job = Job::new(self, entry, options)?;
        Ok(Finding::Verified(Box::new(printed(&job, entry.verified(options, &job.budget)?))))
    }

    fn verdicts(
        &self,
        examined: impl Iterator<Item = (String, Result<Finding, Error>)>,
        several: bool,
    ) -> Result<Findings, Error> {
        self.require("a verification", Format::OF_VERDICTS)?;
        let document = self.output.open(verdicts(self.format, self.style, several));
        let mut all = Findings { status: Status::Complete, has_violation: false, has_refusal: false };
        for (file, finding) in examined {
            let finding = match finding {
                Err(error) if several && error.kind() == ErrorKind::Refused => {
                    error.diagnostics().iter().for_each(|diagnostic| self.tell(diagnostic));
                    Finding::Refused(error.errors_as_json())
                }
                Err(error) if let Some(stop) = error.stop() => {
                    all.status = stop.into();
                    break;
                }
                finding => finding?,
            };
            match &finding {
                Finding::Verified(verified) if verified.breach.is_some() => all.has_violation = true,
                Finding::Verified(verified) if !verified.is_covered => {
                    all.status = verified.stop.map_or(Status::Steps(verified.steps), Status::Stopped);
                }
                Finding::Refused(_) => all.has_refusal = true,
                _ => {}
            }
            document.record(Verdict { file, finding })?;
        }
        document.finish(all.status)?;
        Ok(all)
    }
}

fn printed(job: &Job, verification: Verification) -> Verified {
    let Verification { end, steps, configurations, error, lacks_witness, machine_agrees, .. } = verification;
    let program = job.entry.program();
    let mut remarks = Vec::from_iter(error.map(|error| {
        format!("a branch ends in an error, which is no violation: {}", error.diagnostic(program).message)
    }));
    match &end {
        End::Limit(limit @ (Limit::Subtyping | Limit::Simplification)) => remarks.push(limit.to_string()),
        End::Violated(_) => {}
        _ if lacks_witness => remarks.push("no value has the type yet, so `exists` is still open".into()),
        _ => {}
    }
    Verified {
        monad: job.monad.name(),
        judgement: job.entry.judgement(),
        breach: if let End::Violated(violation) = &end { Some(breach(&job.budget, program, violation)) } else { None },
        is_covered: matches!(end, End::Covered),
        stop: job.budget.check().err(),
        steps,
        configurations,
        machine_agrees,
        remarks,
    }
}

pub fn breach(budget: &Budget, program: &calculus::Program, Violation { flaw, step }: &Violation) -> Breach {
    let (terms, types) = (Printer::new(program).within(budget), TypePrinter::exact(program));
    let judged = |term: &Term, judgement: Option<&Judgement>| Judged {
        term: match term {
            Term::Expr(expr) => terms.expr(expr).text,
            Term::Done(raised @ Ending::Raised(_)) => format!("raised {}", raised.print(&terms)),
            Term::Done(ending) => ending.print(&terms).text,
        },
        judgement: judgement.map(|Judgement { ty, effect }| (types.ty(ty), types.effect(effect))),
    };
    let step = step.as_ref().map(|step| FaultyStep {
        number: step.number,
        rules: step.derivation.rules().map(|rule| rule.name()).collect(),
        before: judged(&Term::Expr(step.before.0.clone()), Some(&step.before.1)),
        after: judged(&step.after.0, step.after.1.as_ref()),
    });
    Breach { property: flaw.property(), message: flaw.describe(&terms), step }
}
