//! `mgc run`.

use super::rows::{Rows, number};
use super::sink::{Closed, Document};
use super::{Job, Report};
use crate::api::{Entry, Error, Options};
use crate::calculus::Outcome;
use crate::engine::{Delivery, Distribution, End, Observer, Results};
use crate::report::run::{Event, Masses, Summary};
use crate::report::{self, Format, Moments, Shape, Status};
use dashu::rational::Relaxed;
use std::ops::ControlFlow;

const TERMINAL_LIMIT: u64 = 100;

impl Report {
    /// The result, the list of results or the distribution, as [`Entry::run`] finds it.
    pub fn run(&self, entry: &Entry, options: &Options) -> Result<Status, Error> {
        self.require("a run", Format::OF_RESULTS)?;
        let job = &Job::new(self, entry, options)?;
        if !self.on_terminal || options.counts_only() || options.list.limit.is_some() {
            return run(job, options, Status::Limit);
        }
        let status = run(job, &options.clone().limit(TERMINAL_LIMIT), Status::TerminalLimit)?;
        if status == Status::TerminalLimit && self.format != Format::Text {
            self.note(&report::run::terminal_limit(TERMINAL_LIMIT));
        }
        Ok(status)
    }
}

/// `at_limit` is the status of a search that has as many outcomes as `options` allow.
fn run(job: &Job, options: &Options, at_limit: Status) -> Result<Status, Error> {
    let Report { format, style, output, .. } = job.report;
    let counts_only = options.counts_only() && job.shape() == Shape::List;
    let subject = job.subject(options.shows_store(job.monad));
    let document = output.open(report::run::report(*format, *style, subject, counts_only));
    let mut writer = Writer { job, document, rows: Rows::new(job) };

    let delivery = if matches!(format, Format::Text | Format::Csv) { Delivery::Stream } else { Delivery::InOrder };
    let answer = job.entry.answer(options, options.for_monad(job.monad, delivery), &job.budget, &mut writer)?;
    let status = match options.status(&answer) {
        _ if answer.end == End::Abandoned => return Err(Closed.into()),
        Status::Limit => at_limit,
        status => status,
    };
    let summary = Summary { finitary: answer.finitary, ..Summary::new(status) };
    match answer.results {
        Results::Single { outcome, output } => writer.single(outcome, Summary { output, ..summary }),
        Results::List(listing) => {
            let (count, ordered) = (counts_only.then_some(listing.count), !listing.out_of_order);
            writer.list(listing.outcomes, Summary { count, ordered, diverging: listing.diverging, ..summary })
        }
        Results::Dist(distribution) => writer.distribution(distribution, summary),
        Results::AllRejected => unreachable!("that is an error"),
    }
}

/// Passes what a run finds to its report.
struct Writer<'a> {
    job: &'a Job<'a>,
    document: Document<Event, Summary>,
    rows: Rows<'a>,
}

impl Writer<'_> {
    fn single(self, mut outcome: Option<Outcome>, mut summary: Summary) -> Result<Status, Error> {
        if self.takes_output() {
            let unprinted = std::mem::take(outcome.as_mut().map_or(&mut summary.output, |outcome| &mut outcome.output));
            unprinted.iter().try_for_each(|line| self.document.record(Event::Printed(line.to_string())))?;
        }
        let row = outcome.map(|outcome| self.rows.outcome(&outcome, &Relaxed::ONE));
        self.finish(row.map(Event::Outcome), summary)
    }

    fn list(self, outcomes: Vec<Outcome>, summary: Summary) -> Result<Status, Error> {
        outcomes.iter().try_for_each(|outcome| self.record(outcome))?;
        self.finish([], summary)
    }

    /// The rows go out in one piece with the pending mass, since only together are they certain bounds.
    fn distribution(self, distribution: Distribution, summary: Summary) -> Result<Status, Error> {
        let (status, mut rows) = (summary.status, Vec::with_capacity(distribution.rows.len()));
        for (outcome, weight) in &distribution.rows {
            if let (Err(stop), false) = (self.job.budget.check(), matches!(status, Status::Stopped(_))) {
                return self.distribution(distribution.abridged(), Summary { status: stop.into(), ..summary });
            }
            rows.push(Event::Outcome(self.rows.outcome(outcome, weight.as_relaxed())));
            self.job.report.output.keep_alive();
        }
        let Distribution { rows: weighted, diverges, pending, evidence } = distribution;
        let masses = Masses { diverges: diverges.into(), pending: pending.into(), evidence: evidence.into() };
        // Exact sums can be slow, and are not worth the rows once a budget has run out.
        let numbers = weighted.iter().take_while(|_| self.job.budget.check().is_ok());
        let numbers = numbers.filter_map(|(outcome, weight)| Some((number(&outcome.ending)?, weight.as_relaxed())));
        let has_moments = matches!(self.job.report.format, Format::Text | Format::Html);
        let moments = has_moments.then(|| Moments::of(numbers)).flatten().filter(|_| self.job.budget.check().is_ok());
        self.finish(rows, Summary { masses, moments, ..summary })
    }

    /// An answer whose digits a budget has cut short is partial, even if the run was complete.
    fn finish(self, rows: impl IntoIterator<Item = Event>, summary: Summary) -> Result<Status, Error> {
        let stop = self.job.budget.check().err().filter(|_| self.rows.has_cut_short());
        let status = stop.map_or(summary.status, Status::Stopped);
        self.document.finish_with(rows, Summary { status, ..summary })?;
        Ok(status)
    }

    fn record(&self, outcome: &Outcome) -> Result<(), Error> {
        Ok(self.document.record(Event::Outcome(self.rows.outcome(outcome, &Relaxed::ONE)))?)
    }
}

impl Observer for Writer<'_> {
    fn printed(&mut self, line: &str) -> ControlFlow<()> {
        proceed(!self.takes_output() || self.document.record(Event::Printed(line.into())).is_ok())
    }

    fn takes_output(&self) -> bool {
        self.job.report.format == Format::Text
    }

    fn only_prints(&self) -> bool {
        true
    }

    fn found(&mut self, outcome: &Outcome) -> ControlFlow<()> {
        proceed(self.record(outcome).is_ok())
    }

    fn order_lost(&mut self) {
        if matches!(self.job.report.format, Format::Text | Format::Csv) {
            self.job
                .report
                .note("a long branch is set aside; from here on, results come as they are found, not in list order");
        }
    }
}

fn proceed(is_well: bool) -> ControlFlow<()> {
    if is_well { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}
