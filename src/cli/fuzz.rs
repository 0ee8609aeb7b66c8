//! `mgc fuzz`.

use super::args::{FuzzArgs, RulesName};
use super::exit::{Exit, Failure};
use super::job::Job;
use super::verify::breach;
use crate::base::Stop;
use crate::report::soundness::{Fuzzed, Shrunk};
use crate::soundness::{Campaign, Counterexample, Tally};

const DEFAULT_COUNT: u64 = 10_000;

pub fn write(job: &Job, args: &FuzzArgs) -> Result<Exit, Failure> {
    let count = args.count.unwrap_or(if args.budget.timeout.is_some() { u64::MAX } else { DEFAULT_COUNT });
    let (format, style, mut tally) = (job.format, job.style, Tally::default());
    let found = Campaign { seed: args.seed, count, rules: args.rules.into() }.run(&job.budget, &mut tally, |tally| {
        let so_far = summary(args, tally, None);
        job.output.if_cut_short(move |out, stop| so_far.write(out, format, style, Some(stop)));
    });
    let stop = job.budget.check().err();
    let failure = found.ok().flatten().map(|Counterexample { source, program, violation, reproduces }| Shrunk {
        breach: breach(job, &program, &violation),
        source,
        reproduces,
    });
    let report = summary(args, &tally, failure);
    job.output.finish(|out| report.write(out, format, style, stop))?;
    Ok(match stop {
        _ if report.failure.is_some() => Exit::Violation,
        None | Some(Stop::Timeout) => Exit::Done,
        Some(stop) => job.exit_for(stop.into()),
    })
}

fn summary(args: &FuzzArgs, tally: &Tally, failure: Option<Shrunk>) -> Fuzzed {
    Fuzzed {
        seed: args.seed,
        rules: if args.rules == RulesName::Published { "published" } else { "repaired" },
        programs: tally.programs,
        covered: tally.covered,
        compared: tally.compared,
        mutants: tally.mutants,
        accepted_mutants: tally.accepted_mutants,
        median_steps: tally.median_steps(),
        reduction_rules: tally.reduction_rules(),
        typing_rules: tally.typing_rules(),
        failure,
    }
}
