//! `mgc run` and `mgc graph --format drn` under `mdp`.

use super::rows::Rows;
use super::{Job, Report};
use crate::api::{Comparison, Control, Error, Options, Status};
use crate::base::{Span, Stop};
use crate::calculus::{Printer, Symbol, Value};
use crate::engine::{self, Alternatives, Decisions, Delivery, Results, decision_process};
use crate::report::Subject;
use crate::report::decisions::comparison::Run;
use crate::report::decisions::drn::Drn;
use crate::report::decisions::{self, Answer, Decision, Optimum, Ranges, Waiting, Witness};
use dashu::rational::Relaxed;

pub fn run(job: &Job, options: &Options) -> Result<Status, Error> {
    let (Report { format, style, output, .. }, (subject, answer, status)) = (job.report, answered(job, options)?);
    output.finish(|out| decisions::write(out, *format, *style, &subject, &answer, status))?;
    Ok(status)
}

/// The runs up to the first that is stopped.
pub fn compare(
    report: &Report,
    comparison: &Comparison,
    options: &Options,
    control: &Control,
) -> Result<Status, Error> {
    let (mut runs, mut status) = (Vec::new(), Status::Complete);
    for variant in comparison.variants() {
        let run = comparison.load(&variant, control).and_then(|program| {
            let entry = program.main()?;
            answered(&Job { budget: control.budget().clone(), ..Job::new(report, &entry, options)? }, options)
        });
        match run {
            Ok((subject, answer, own)) => {
                runs.push(Run {
                    entry: variant.expression.into(),
                    bindings: variant.bindings,
                    subject,
                    answer,
                    status: own,
                });
                status = own;
            }
            Err(error) => status = error.stop().filter(|_| !runs.is_empty()).ok_or(error)?.into(),
        }
        if status != Status::Complete {
            break;
        }
    }
    report.output.finish(|out| decisions::comparison::write(out, report.format, report.style, &runs, status))?;
    Ok(status)
}

fn answered(job: &Job, options: &Options) -> Result<(Subject, Answer, Status), Error> {
    let answer = job.answer(options, Delivery::Collect, &mut ())?;
    let (mut status, rows) = (options.status(&answer), Rows::new(job));
    let answer = match (answer.results, &options.objective) {
        (Results::Mdp(Decisions::Ranges(ranges)), _) => Answer::Ranges(printed_ranges(job, &rows, *ranges).into()),
        (Results::Mdp(Decisions::Optimum(optimum)), Some((sense, what))) => {
            if options.witness && !job.entry.is_checked() {
                job.report.note("a witness needs a checked program");
            }
            let witness = optimum.witness.map(|witness| printed_witness(job, &rows, witness)).transpose();
            let witness = witness.inspect_err(|stop| status = Status::Stopped(*stop)).ok().flatten();
            let (objective, bounds) = (what.trim().to_owned(), optimum.bounds.into());
            let is_probability = !matches!(objective.as_str(), "cost" | "mean");
            Answer::Optimum(Optimum { sense: *sense, objective, is_probability, bounds, witness }.into())
        }
        _ => unreachable!("anything else is an error"),
    };
    if let (true, Err(stop)) = (rows.has_cut_short(), job.budget.check()) {
        status = Status::Stopped(stop);
    }
    Ok((Subject { shows_witness: options.witness, ..job.subject(options.shows_store(job.monad)) }, answer, status))
}

fn printed_ranges(job: &Job, rows: &Rows, ranges: engine::Ranges) -> Ranges {
    let row = |(outcome, range): (_, engine::Range)| {
        job.report.output.keep_alive();
        (rows.outcome(&outcome, &Relaxed::ONE), range.into())
    };
    Ranges {
        rows: ranges.rows.into_iter().map(row).collect(),
        diverges: ranges.diverges.into(),
        mean: ranges.mean.map(Into::into),
        cost: ranges.cost.map(Into::into),
        pending: ranges.pending.map(Into::into),
    }
}

fn printed_witness(job: &Job, rows: &Rows, witness: engine::Witness) -> Result<Witness, Stop> {
    let (program, printer) = (job.entry.program(), Printer::new(job.entry.program()).within(&job.budget));
    let text = |value: &Value| printer.value(value).text;
    let named = |bindings: &[(Symbol, Value)]| bindings.iter().map(|(name, it)| (name.to_string(), text(it))).collect();
    let sources = &job.entry.context.sources;
    let place = |span: Span| (sources.name(span.file).to_owned(), sources.start(span).line, sources.start(span).column);
    let waiting =
        |call: &engine::WaitingCall| Waiting { place: call.span.map(place), variables: named(&call.variables) };
    let printed = |decision: engine::Decision| {
        let decision = Decision {
            column: decision.pick.span.map_or(0, |span| sources.start(span).column),
            step: rows.steps(&[decision.pick]).remove(0),
            variables: named(&decision.variables),
            calls: decision.calls.iter().map(waiting).collect(),
            state: decision.store.iter().map(|(cell, value)| (program[*cell].name.to_string(), text(value))).collect(),
            options: match &decision.options {
                Alternatives::Between(first, last) => format!("{}..{}", text(first), text(last)),
                Alternatives::Among(all) => format!("[{}]", Vec::from_iter(all.iter().map(text)).join(", ")),
            },
        };
        job.budget.check().map(|()| decision)
    };
    Ok(match witness {
        engine::Witness::Run(picks) => Witness::Run(rows.steps(&picks)),
        engine::Witness::Strategy(all) => Witness::Strategy(all.into_iter().map(printed).collect::<Result<_, _>>()?),
    })
}

pub fn drn(job: &Job, options: &Options) -> Result<Status, Error> {
    let shows_store = options.shows_store(job.monad);
    let exported = decision_process(job.entry.program(), &job.entry.core.expr, shows_store, &job.budget)
        .map_err(|error| super::drn::failure(job, error))?
        .ok_or_else(|| job.entry.no_scheduler())?;
    let labels = super::drn::labels(job, &exported.outcomes, shows_store)?;
    let drn = Drn::new(&exported.process);
    job.report.output.append(|out| drn.header(out, &labels))?;
    for state in 0..drn.state_count() {
        job.budget.check()?;
        job.report.output.append(|out| drn.state(out, state))?;
    }
    job.report.output.finish(|_| ())?;
    Ok(Status::Complete)
}
