//! `mgc fuzz`.

use super::verify::breach;
use super::{Findings, Report};
use crate::api::{Control, Error, Format, Rules, Specimens, Status, Stop};
use crate::report::soundness::{Fuzzed, Shrunk};
use crate::soundness::{Campaign, Counterexample, Tally};

/// Which random programs to try.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Fuzz(Campaign);

impl Fuzz {
    /// So many small programs, with models between them. A seed gives the same ones on any host.
    pub fn new(seed: u64, count: u64) -> Fuzz {
        Fuzz(Campaign { seed, count, rules: Rules::default(), only: None })
    }

    /// Which filter the checker uses.
    pub fn rules(self, rules: Rules) -> Fuzz {
        Fuzz(Campaign { rules, ..self.0 })
    }

    /// Tries one kind alone, and so many of that.
    pub fn only(self, kind: Specimens) -> Fuzz {
        Fuzz(Campaign { only: Some(kind), ..self.0 })
    }
}

impl Report {
    /// Verifies random programs, and shrinks the first that fails. A timeout is a normal end.
    pub fn fuzz(&self, Fuzz(args): Fuzz, control: &Control) -> Result<Findings, Error> {
        self.require("a campaign", Format::OF_VERDICTS)?;
        let (format, style, budget, mut tally) = (self.format, self.style, control.budget(), Tally::default());
        let found = args.run(budget, &mut tally, |tally| {
            let so_far = summary(args, tally, None);
            self.output.if_cut_short(move |out, stop| so_far.write(out, format, style, Some(stop)));
        });
        let stop = budget.check().err();
        let failure = found.ok().flatten().map(|Counterexample { source, program, violation, reproduces, query }| {
            Shrunk { breach: breach(budget, &program, &violation), source, reproduces, query }
        });
        let report = summary(args, &tally, failure);
        self.output.finish(|out| report.write(out, format, style, stop))?;
        let status = stop.filter(|stop| *stop != Stop::Timeout).map_or(Status::Complete, Status::Stopped);
        Ok(Findings { status, has_violation: report.failure.is_some(), has_refusal: false })
    }
}

fn summary(args: Campaign, tally: &Tally, failure: Option<Shrunk>) -> Fuzzed {
    Fuzzed {
        seed: args.seed,
        rules: if args.rules == Rules::Published { "published" } else { "repaired" },
        programs: tally.programs,
        covered: tally.covered,
        compared: tally.compared,
        mutants: tally.mutants,
        accepted_mutants: tally.accepted_mutants,
        models: tally.models,
        whole_models: tally.whole_models,
        model_features: tally.model_features.clone().into_iter().collect(),
        queries: tally.queries,
        facts: tally.facts,
        median_steps: tally.median_steps(),
        reduction_rules: tally.reduction_rules(),
        typing_rules: tally.typing_rules(),
        failure,
    }
}
