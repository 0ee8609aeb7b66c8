//! `mgc trace` and `mgc chain`: the reference reducer, a step at a time.

use super::rows::Rows;
use super::{Job, Report};
use crate::api::{Control, Entry, Error, MonadKind, Options, Walk};
use crate::report::chain::Link;
use crate::report::trace::{MAX_BRANCHES, Step};
use crate::report::{self, Format, Shape, Status};
use crate::semantics::{Derivation, Frontier, Stepper};
use std::sync::atomic::Ordering::Relaxed;

/// Where a walk ends if `--steps` does not say.
const DEFAULT_STEPS: u64 = 200;
/// A chart has room for more, and should show the approximants nearing their limit.
const CHART_STEPS: u64 = 1_000;
const DEFAULT_BRANCHES: usize = 10_000;

impl Report {
    /// The monadic configuration after each step, with the rules that made each branch.
    pub fn trace(&self, entry: &Entry, options: &Options) -> Result<Status, Error> {
        self.require("a trace", Format::OF_STEPS)?;
        trace(&Job::new(self, entry, options)?, options)
    }

    /// The steps at which the approximant grows, and what it grows to.
    pub fn chain(&self, entry: &Entry, options: &Options) -> Result<Status, Error> {
        self.require("a chain", Format::OF_STEPS)?;
        chain(&Job::new(self, entry, options)?, options)
    }

    /// Adds the end of a walk as a trace in text shows it, with `label` in the place of the step's number.
    pub fn step(&self, label: &str, walk: &Walk, control: &Control) -> Result<(), Error> {
        self.require("a step", &[Format::Text])?;
        let job = Job {
            report: self,
            entry: &walk.entry,
            monad: walk.monad,
            budget: control.budget().clone(),
            shows_cost: false,
            recording: None,
        };
        let branch = Rows::new(&job).branch(&walk.here.configuration, &walk.here.weight, walk.here.reached_by, true);
        Ok(self
            .output
            .append(|out| report::trace::write_labelled(out, self.style, job.subject(true), label, &branch))?)
    }
}

fn trace(job: &Job, options: &Options) -> Result<Status, Error> {
    let (mut rows, shows_store) = (Rows::new(job), options.shows_store(job.monad));
    let mut subject = job.subject(shows_store);
    if job.monad == MonadKind::Mdp {
        // A branch has the weight that it has under a scheduler which heads for it.
        (rows, subject.shape) = (rows.weighted(), Shape::Dist);
    }
    let document = job.report.output.open(report::trace::report(job.report.format, job.report.style, subject));
    if matches!(job.report.format, Format::Text | Format::Latex) {
        rows.name_clauses();
    }
    let most =
        if matches!(job.report.format, Format::Json | Format::Csv | Format::Xlsx) { usize::MAX } else { MAX_BRANCHES };
    let status = walk(job, options.steps, DEFAULT_STEPS, |frontier, derivations| {
        let branches = frontier.branches.iter().take(most).enumerate().map(|(index, (branch, weight))| {
            job.budget.check().map(|()| rows.branch(branch, weight, derivations.get(index).copied(), shows_store))
        });
        let (branches, omitted) = (branches.collect::<Result<_, _>>()?, frontier.branches.len().saturating_sub(most));
        Ok(document.record(Step { number: frontier.steps, branches, omitted })?)
    })?;
    document.finish(status)?;
    Ok(status)
}

fn chain(job: &Job, options: &Options) -> Result<Status, Error> {
    let (rows, shows_store) = (Rows::new(job), options.shows_store(job.monad));
    let subject = job.subject(shows_store);
    let document = job.report.output.open(report::chain::report(job.report.format, job.report.style, subject));
    let default_steps = if job.report.format == Format::Html { CHART_STEPS } else { DEFAULT_STEPS };
    let status = walk(job, options.steps, default_steps, |frontier, _| {
        if frontier.grew {
            let approximant = frontier.approximant(shows_store);
            let rows = approximant
                .iter()
                .map(|(outcome, weight)| job.budget.check().map(|()| rows.outcome(outcome, weight.as_relaxed())));
            document.record(Link { step: frontier.steps, rows: rows.collect::<Result<_, _>>()? })?;
        }
        Ok(())
    })?;
    document.finish(status)?;
    Ok(status)
}

/// Visits the configuration at the start and after each step, with the derivations that made its branches.
fn walk(
    job: &Job,
    steps: Option<u64>,
    default_steps: u64,
    mut visit: impl FnMut(&Frontier, &[Derivation]) -> Result<(), Error>,
) -> Result<Status, Error> {
    let stepper = Stepper::new(job.entry.program(), job.monad, &job.budget);
    let mut frontier = Frontier::new(&stepper, job.entry.core.expr.clone());
    visit(&frontier, &[])?;
    while !frontier.is_final() {
        let is_far_enough = match steps {
            Some(steps) => frontier.steps >= steps,
            None => frontier.steps >= default_steps || would_be_too_wide(&frontier, &stepper),
        };
        if is_far_enough {
            return Ok(Status::Steps(frontier.steps));
        }
        let derivations = frontier.advance().map_err(|halt| job.entry.halted(halt))?;
        job.budget.progress().configurations.fetch_add(frontier.branches.len() as u64, Relaxed);
        visit(&frontier, &derivations)?;
    }
    Ok(Status::Complete)
}

/// Looks before the step, since one choice can have any number of alternatives. An error is left for the step itself.
fn would_be_too_wide(frontier: &Frontier, stepper: &Stepper) -> bool {
    let transitions = frontier.branches.iter().map_while(|(branch, _)| stepper.step(branch).ok());
    transitions.flat_map(|transition| transition.branches).nth(DEFAULT_BRANCHES).is_some()
}
