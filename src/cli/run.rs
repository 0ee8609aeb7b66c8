//! `mgc run`.

use super::args::RunOptions;
use super::exit::{Exit, Failure};
use super::input::Runnable;
use super::job::Job;
use super::output::Document;
use super::rows::{Rows, number};
use crate::base::Diagnostic;
use crate::calculus::Outcome;
use crate::engine::{
    self, Answer, Delivery, DistOptions, Distribution, End, Goal, ListOptions, Observer, Options, Results,
};
use crate::report::run::{Event, Masses, Summary};
use crate::report::{self, Format, Moments, Shape, Status};
use dashu::rational::RBig;
use std::ops::ControlFlow;

const TERMINAL_LIMIT: u64 = 100;

pub fn execute(job: &Job, runnable: &Runnable, asked: &RunOptions) -> Result<Exit, Failure> {
    note_idle_options(job, runnable, asked);
    let options = options(job, runnable, asked);
    let counts_only = asked.count && runnable.shape() == Shape::List;
    let subject = runnable.subject(job.format, runnable.shows_store(asked.final_state));
    let document = job.output.open(report::run::report(job.format, job.style, subject, counts_only));
    let mut writer = Writer { job, document, rows: Rows::new(job, runnable) };

    let (program, entry, budget) = (runnable.program(), &runnable.entry.expr, &job.budget);
    let evaluator = match asked.steps {
        Some(steps) => engine::Evaluator::Steps(steps),
        None if runnable.input.request.unchecked => engine::Evaluator::Reducer,
        None => engine::Evaluator::Machine(Default::default()),
    };
    let answer = engine::answer(program, entry, &engine::Query { options, evaluator }, budget, &mut writer);
    let answer = answer.map_err(|error| runnable.failure(error.diagnostic(program)))?;
    let summary = Summary { finitary: answer.finitary, ..Summary::new(status(&answer, asked)?) };
    let status = match answer.results {
        Results::Single { outcome, output } => writer.single(outcome, Summary { output, ..summary })?,
        Results::List(listing) => {
            let (count, ordered) = (counts_only.then_some(listing.count), !listing.out_of_order);
            writer.list(listing.outcomes, Summary { count, ordered, diverging: listing.diverging, ..summary })?
        }
        Results::Dist(distribution) => writer.distribution(distribution, summary)?,
        Results::AllRejected => return Err(runnable.failure(all_rejected())),
    };
    if status == Status::TerminalLimit && job.format != Format::Text {
        job.note(&report::run::terminal_limit(TERMINAL_LIMIT));
    }
    Ok(job.exit_for(status))
}

fn options(job: &Job, runnable: &Runnable, asked: &RunOptions) -> Options {
    let final_state = runnable.shows_store(asked.final_state);
    match runnable.shape() {
        Shape::Single => Options::Single { final_state },
        Shape::List => {
            let delivery = match job.format {
                _ if asked.count => Delivery::Count,
                _ if asked.steps.is_some() => Delivery::Collect,
                Format::Text | Format::Csv => Delivery::Stream,
                _ => Delivery::InOrder,
            };
            let limit = asked.limit.or((job.on_terminal && !asked.count).then_some(TERMINAL_LIMIT));
            Options::List(ListOptions { final_state, limit, distinct: asked.distinct, delivery })
        }
        Shape::Dist => {
            let goal = match &asked.precision {
                Some(precision) if !precision.is_zero() => Goal::Precision(precision.clone()),
                None if !asked.exact => Goal::Default,
                _ => Goal::Exact,
            };
            Options::Dist(DistOptions { final_state, goal })
        }
    }
}

/// The monad is mostly inferred, so an option of another one is no error. But the user should know.
fn note_idle_options(job: &Job, runnable: &Runnable, asked: &RunOptions) {
    let options = [
        ("--limit", asked.limit.is_some(), Shape::List, "list"),
        ("--count", asked.count, Shape::List, "list"),
        ("--distinct", asked.distinct, Shape::List, "list"),
        ("--exact", asked.exact, Shape::Dist, "dist"),
        ("--precision", asked.precision.is_some(), Shape::Dist, "dist"),
    ];
    for (option, _, _, monad) in
        options.iter().filter(|(_, is_given, shape, _)| *is_given && *shape != runnable.shape())
    {
        job.note(&format!("{option} is for the monad `{monad}`, and has no effect under `{}`", runnable.monad.name()));
    }
}

fn status(answer: &Answer, asked: &RunOptions) -> Result<Status, Failure> {
    let limit = asked.limit.unwrap_or(TERMINAL_LIMIT);
    let has_enough = matches!(&answer.results, Results::List(listing) if listing.count == limit);
    Ok(match (answer.end, asked.steps) {
        (End::Complete, _) => Status::Complete,
        (End::Stopped(stop), _) => Status::Stopped(stop),
        (End::Abandoned, _) => return Err(Failure::Unwritable),
        (_, Some(steps)) if !has_enough => Status::Steps(steps),
        (End::Precision, _) => Status::Precision,
        (End::Imprecise, _) => Status::Imprecise,
        (End::Limit, _) if asked.limit.is_some() => Status::Limit,
        (End::Limit, _) => Status::TerminalLimit,
    })
}

fn all_rejected() -> Diagnostic {
    Diagnostic::error("every run is rejected, so there is no distribution")
        .note("the evidence is 0: no run gets past all its calls of `observe` and `require`")
        .hint("look for conditions that contradict each other, or for a choice among nothing")
}

/// Passes what a run finds to its report.
struct Writer<'a> {
    job: &'a Job,
    document: Document<Event, Summary>,
    rows: Rows<'a>,
}

impl Writer<'_> {
    fn single(self, mut outcome: Option<Outcome>, mut summary: Summary) -> Result<Status, Failure> {
        if self.takes_output() {
            let unprinted = std::mem::take(outcome.as_mut().map_or(&mut summary.output, |outcome| &mut outcome.output));
            unprinted.iter().try_for_each(|line| self.document.record(Event::Printed(line.to_string())))?;
        }
        let row = outcome.map(|outcome| self.rows.outcome(&outcome, &RBig::ONE));
        self.finish(row.map(Event::Outcome), summary)
    }

    fn list(self, outcomes: Vec<Outcome>, summary: Summary) -> Result<Status, Failure> {
        outcomes.iter().try_for_each(|outcome| self.record(outcome))?;
        discard(outcomes);
        self.finish([], summary)
    }

    /// The rows go out in one piece with the pending mass, since only together are they certain bounds.
    fn distribution(self, distribution: Distribution, summary: Summary) -> Result<Status, Failure> {
        let (status, mut rows) = (summary.status, Vec::with_capacity(distribution.rows.len()));
        for (outcome, weight) in &distribution.rows {
            if let (Err(stop), false) = (self.job.budget.check(), matches!(status, Status::Stopped(_))) {
                let abridged = distribution.abridged();
                discard(rows);
                discard(distribution.rows);
                return self.distribution(abridged, Summary { status: stop.into(), ..summary });
            }
            rows.push(Event::Outcome(self.rows.outcome(outcome, weight)));
            self.job.output.keep_alive();
        }
        let Distribution { rows: weighted, diverges, pending, evidence } = distribution;
        let masses = Masses { diverges: diverges.into(), pending: pending.into(), evidence: evidence.into() };
        // Exact sums can be slow, and are not worth the rows once a budget has run out.
        let numbers = weighted.iter().take_while(|_| self.job.budget.check().is_ok());
        let numbers = numbers.filter_map(|(outcome, weight)| Some((number(&outcome.ending)?, weight)));
        let has_moments = matches!(self.job.format, Format::Text | Format::Html);
        let moments = has_moments.then(|| Moments::of(numbers)).flatten().filter(|_| self.job.budget.check().is_ok());
        discard(weighted);
        self.finish(rows, Summary { masses, moments, ..summary })
    }

    /// An answer whose digits a budget has cut short is partial, even if the run was complete.
    fn finish(self, rows: impl IntoIterator<Item = Event>, summary: Summary) -> Result<Status, Failure> {
        let stop = self.job.budget.check().err().filter(|_| self.rows.has_cut_short());
        let status = stop.map_or(summary.status, Status::Stopped);
        self.document.finish_with(rows, Summary { status, ..summary })?;
        Ok(status)
    }

    fn record(&self, outcome: &Outcome) -> Result<(), Failure> {
        Ok(self.document.record(Event::Outcome(self.rows.outcome(outcome, &RBig::ONE)))?)
    }
}

impl Observer for Writer<'_> {
    fn printed(&mut self, line: &str) -> ControlFlow<()> {
        proceed(!self.takes_output() || self.document.record(Event::Printed(line.into())).is_ok())
    }

    fn takes_output(&self) -> bool {
        self.job.format == Format::Text
    }

    fn found(&mut self, outcome: &Outcome) -> ControlFlow<()> {
        proceed(self.record(outcome).is_ok())
    }

    fn order_lost(&mut self) {
        if matches!(self.job.format, Format::Text | Format::Csv) {
            self.job
                .note("a long branch is set aside; from here on, results come as they are found, not in list order");
        }
    }
}

fn proceed(is_well: bool) -> ControlFlow<()> {
    if is_well { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}

/// Frees many items on another thread, which the end of the process does not wait for.
fn discard<T: Send + 'static>(items: Vec<T>) {
    if items.len() > 10_000 {
        // If no thread can be had, the items are freed here.
        drop(std::thread::Builder::new().spawn(move || drop(items)));
    }
}
