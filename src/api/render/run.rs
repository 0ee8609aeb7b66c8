//! `mgc run`.

use super::rows::Rows;
use super::sink::{Closed, Document};
use super::viewed::viewed;
use super::{Job, Report};
use crate::api::{Control, Entry, Error, MonadKind, Options, Recording};
use crate::base::Budget;
use crate::calculus::{Outcome, Symbol};
use crate::engine::{Crowd, Delivery, Distribution, End, Observer, Results, Scrutiny, mixes_choice_with_chance};
use crate::report::run::{Cost, Event, Marginal, Masses, Summary};
use crate::report::{self, Format, Shape, Status, Subject, View};
use dashu::rational::Relaxed;
use std::ops::ControlFlow;

const TERMINAL_LIMIT: u64 = 100;

impl Report {
    /// The result, the list of results or the distribution, as [`Entry::run`] finds it.
    pub fn run(&self, entry: &Entry, options: &Options) -> Result<Status, Error> {
        self.require("a run", Format::OF_RESULTS)?;
        self.write_run(&Job::new(self, entry, options)?, options)
    }

    /// The same for a run that has ended. `control` stops the writing, and the run's own budgets no longer count.
    pub fn replay(&self, recording: &Recording, control: &Control) -> Result<Status, Error> {
        self.require("a run", Format::OF_RESULTS)?;
        let Recording { entry, options, monad, .. } = recording;
        let job = Job::in_monad(self, entry, *monad, options, control.budget().clone());
        self.write_run(&Job { recording: Some(recording), ..job }, options)
    }

    fn write_run(&self, job: &Job, options: &Options) -> Result<Status, Error> {
        if options.asks_schedulers() {
            return super::decisions::run(job, options);
        }
        let (entry, core) = (job.entry, &job.entry.core);
        let is_dist_by_default = options.monad.is_none() && job.monad == MonadKind::Dist && entry.is_checked();
        if is_dist_by_default && mixes_choice_with_chance(entry.program(), &core.expr, &core.effect) {
            self.note(
                "this mixes `Chooser` with `Random`, so its choices are taken as uniform; `--monad mdp` optimises them",
            );
        }
        run_onto(job, options, |subject, counts_only| {
            self.output.open(report::run::report(self.format, self.style, subject, counts_only))
        })
    }
}

/// Starts the report of a run, given whether its outcomes are only counted.
pub trait Open: FnOnce(Subject, bool) -> Document<Event, Summary> {}

impl<F: FnOnce(Subject, bool) -> Document<Event, Summary>> Open for F {}

pub fn run_onto(job: &Job, options: &Options, open: impl Open) -> Result<Status, Error> {
    if !job.report.on_terminal || job.recording.is_some() || options.counts_only() || options.list.limit.is_some() {
        return run(job, options, Status::Limit, open);
    }
    let status = run(job, &options.clone().limit(TERMINAL_LIMIT), Status::TerminalLimit, open)?;
    if status == Status::TerminalLimit && job.report.format != Format::Text {
        job.report.note(&report::run::terminal_limit(TERMINAL_LIMIT));
    }
    Ok(status)
}

/// `at_limit` is the status of a search that has as many outcomes as `options` allow.
fn run(job: &Job, options: &Options, at_limit: Status, open: impl Open) -> Result<Status, Error> {
    let format = job.report.format;
    let counts_only = options.counts_only() && job.shape() == Shape::List;
    let view = if job.monad == MonadKind::Dist { options.view } else { View::default() };
    let subject = job.subject(options.shows_store(job.monad) && !view.marginals);
    let shows_witness = options.witness && matches!(job.monad, MonadKind::List | MonadKind::Dist);
    let document = open(Subject { view, shows_witness, ..subject }, counts_only);
    let shows_moments = job.monad == MonadKind::Dist && options.steps.is_none() && job.entry.may_pay();
    let mut writer =
        Writer { job, document, rows: Rows::new(job), explains: options.explain, crowds: Vec::new(), shows_moments };

    let delivery = if matches!(format, Format::Text | Format::Csv) { Delivery::Stream } else { Delivery::InOrder };
    let answer = job.answer(options, delivery, &mut writer)?;
    let status = match options.status(&answer) {
        _ if answer.end == End::Abandoned => return Err(Closed.into()),
        Status::Limit => at_limit,
        status => status,
    };
    let crowds = job.explain(std::mem::take(&mut writer.crowds), status, options.explain);
    let summary = Summary { finitary: answer.finitary, crowds, ..Summary::new(status) };
    match answer.results {
        Results::Single { outcome, output } => writer.single(outcome, Summary { output, ..summary }),
        Results::List(listing) => {
            let (count, ordered) = (counts_only.then_some(listing.count), !listing.out_of_order);
            writer.list(listing.outcomes, Summary { count, ordered, diverging: listing.diverging, ..summary })
        }
        Results::Dist(distribution) => writer.distribution(vec![(None, distribution)], view, summary),
        Results::Marginals(parts) => {
            writer.distribution(parts.into_iter().map(|it| (Some(it.name), it.distribution)).collect(), view, summary)
        }
        Results::Mdp(_) => unreachable!("that has a report of its own"),
        Results::AllRejected => unreachable!("that is an error"),
    }
}

/// Passes what a run finds to its report.
struct Writer<'a> {
    job: &'a Job<'a>,
    document: Document<Event, Summary>,
    rows: Rows<'a>,
    explains: bool,
    crowds: Vec<Crowd>,
    /// Of the cost, under `dist`. An approximant has none.
    shows_moments: bool,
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
    ///
    /// `parts` are the marginals with their names, or the whole with none.
    fn distribution(
        self,
        mut parts: Vec<(Option<Symbol>, Distribution)>,
        view: View,
        summary: Summary,
    ) -> Result<Status, Error> {
        let budget = if let Status::Stopped(_) = summary.status { &Budget::default() } else { &self.job.budget };
        let shown = parts.iter().map(|(_, distribution)| viewed(self.job, &self.rows, distribution, view, budget));
        let shown = match shown.collect::<Result<Vec<_>, _>>() {
            Ok(shown) => shown,
            Err(stop) => {
                parts.iter_mut().for_each(|(_, distribution)| *distribution = distribution.abridged());
                return self.distribution(parts, view, Summary { status: stop.into(), ..summary });
            }
        };
        let (mut summary, mut events) = (summary, Vec::new());
        for ((name, _), (rows, figures)) in parts.iter().zip(shown) {
            match name {
                Some(name) => summary.marginals.push(Marginal { name: name.to_string(), rows, figures }),
                None => (events, summary.figures) = (rows, figures),
            }
        }
        let loosest = parts.into_iter().map(|(_, distribution)| distribution).max_by(|a, b| a.pending.cmp(&b.pending));
        let Distribution { diverges, pending, evidence, cost, .. } = loosest.expect("a record has a field");
        let masses = Masses { diverges: diverges.into(), pending: pending.into(), evidence: evidence.into() };
        let cost = (self.shows_moments).then(|| Cost::new(cost));
        self.finish(events.into_iter().map(Event::Outcome), Summary { masses, cost, ..summary })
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

    fn scrutiny(&self) -> Scrutiny {
        if self.explains { Scrutiny::Always } else { Scrutiny::OnFailure }
    }

    fn crowds(&mut self, crowds: Vec<Crowd>) {
        self.crowds = crowds;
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
