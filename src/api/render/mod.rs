//! Answers as the command line writes them. Each file here asks one question, and passes what it finds to `report`.

mod check;
mod comparison;
mod crowds;
mod decisions;
mod derivation;
mod drn;
mod fuzz;
mod graph;
mod layout;
mod rows;
mod run;
mod sink;
mod steps;
mod verify;
mod viewed;

pub use fuzz::Fuzz;
pub use layout::Layout;
pub use verify::Findings;

use super::{Diagnostic, Entry, Error, Format, MonadKind, Options, Recording, Stop};
use crate::base::Budget;
use crate::engine::{Answer, Delivery, Observer};
use crate::report::{self, Shape, Style, Subject};
use sink::Output;
use std::io;
use std::sync::mpsc;

/// One report, written to its [`Medium`] as its answer is found. A clone is the same report, so another thread can
/// flush it, or close it validly should the work not stop in time.
///
/// ```
/// use mgc::{Format, Layout, Options, Program, Report};
///
/// let coin = Program::from_text("main = flip(1/4)")?.main()?;
/// let csv = Report::to_string(Layout::new(Format::Csv), |report| report.run(&coin, &Options::new()))?;
/// assert!(csv.contains("value,True,1/4,0.25"));
/// # Ok::<(), mgc::Error>(())
/// ```
#[derive(Clone)]
pub struct Report {
    format: Format,
    style: Style,
    on_terminal: bool,
    output: Output,
}

/// Where a report goes.
pub trait Medium: Send + 'static {
    /// Takes the next piece, which is UTF-8 in every format but [`Format::Xlsx`]. After an error nothing more is written, and the work stops.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// A remark that is no part of the report. The command line puts it on standard error.
    fn note(&mut self, _text: &str) {}

    /// The same for a diagnostic.
    fn tell(&mut self, _diagnostic: &Diagnostic) {}
}

impl Medium for mpsc::Sender<Vec<u8>> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.send(bytes.to_vec()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Report {
    /// An empty report. Its last piece reaches the medium with [`Report::close`].
    pub fn new(layout: Layout, medium: impl Medium) -> Report {
        let (format, style) = (layout.format, layout.style());
        let output = Output::new(Box::new(medium), move |out, stop| report::nothing(out, format, style, stop));
        Report { format, style, on_terminal: layout.on_terminal, output }
    }

    /// The whole report that `write` makes. One that is stopped is closed as partial.
    pub fn to_bytes<T>(layout: Layout, write: impl FnOnce(&Report) -> Result<T, Error>) -> Result<Vec<u8>, Error> {
        let (sender, pieces) = mpsc::channel();
        let report = Report::new(layout, sender);
        if let Err(error) = write(&report) {
            report.cut_short(error.stop().ok_or(error)?);
        }
        report.close().expect("the receiver is still there");
        Ok(Vec::from_iter(pieces.try_iter()).concat())
    }

    /// The same, for a format that is text.
    pub fn to_string<T>(layout: Layout, write: impl FnOnce(&Report) -> Result<T, Error>) -> Result<String, Error> {
        if layout.format == Format::Xlsx {
            return Err(Error::usage("a workbook is not text"));
        }
        Ok(String::from_utf8(Report::to_bytes(layout, write)?).expect("the other formats are text"))
    }

    /// Makes this text the rest of the report.
    pub fn text(&self, text: &str) -> Result<(), Error> {
        Ok(self.output.finish(|out| out.push(text))?)
    }

    /// Adds a line to a report in text, as a comment of the language.
    pub fn remark(&self, text: &str) -> Result<(), Error> {
        Ok(self.output.append(|out| self.style.remark(out, text))?)
    }

    /// Passes a remark to the medium, after all that the report has so far.
    pub fn note(&self, text: &str) {
        self.output.lock().flushed().into_iter().for_each(|medium| medium.note(text));
    }

    /// The same for a diagnostic.
    pub fn tell(&self, diagnostic: &Diagnostic) {
        self.output.lock().flushed().into_iter().for_each(|medium| medium.tell(diagnostic));
    }

    /// Passes on what is buffered, and gives a number that grows while the work is busy with the report. It gives `None`
    /// and does not wait if the work is writing just now.
    pub fn try_flush(&self) -> Option<u64> {
        let mut sink = self.output.try_lock()?;
        sink.flush();
        Some(sink.visits())
    }

    /// Gives the report an end that is valid in its format and says that it is partial, unless it has its end already.
    /// This is for an [`ErrorKind::Stopped`](super::ErrorKind::Stopped), and for work that is given up on.
    pub fn cut_short(&self, stop: Stop) {
        self.output.lock().cut_short(stop);
    }

    /// Passes on the rest and drops the medium, so that nothing more is written. It gives the medium's error, if any.
    pub fn close(&self) -> io::Result<()> {
        self.output.lock().close()
    }

    fn require(&self, what: &str, offered: &[Format]) -> Result<(), Error> {
        let is_lacking = cfg!(target_family = "wasm") && self.format == Format::Xlsx;
        match offered.contains(&self.format) && !is_lacking {
            true => Ok(()),
            false => Err(Error::usage(format!("{what} cannot be written as {}", self.format.name()))),
        }
    }
}

impl Format {
    /// Those of a run, the default first.
    pub const OF_RESULTS: &[Format] = &[Format::Text, Format::Json, Format::Csv, Format::Html, Format::Xlsx];
    /// Those of a trace and a chain.
    pub const OF_STEPS: &[Format] =
        &[Format::Text, Format::Json, Format::Csv, Format::Html, Format::Xlsx, Format::Latex];
    /// Those of a typing derivation.
    pub const OF_DERIVATIONS: &[Format] = &[Format::Text, Format::Json, Format::Html, Format::Latex];
    /// Those of types and effects.
    pub const OF_TYPES: &[Format] = &[Format::Text, Format::Json, Format::Csv, Format::Xlsx];
    /// Those of `verify` and `fuzz`.
    pub const OF_VERDICTS: &[Format] = &[Format::Text, Format::Json];
    /// Those of a graph.
    pub const OF_GRAPHS: &[Format] = &[Format::Dot, Format::Svg, Format::Drn];
}

/// A report on an entry, in a monad that interprets its effect.
struct Job<'a> {
    report: &'a Report,
    entry: &'a Entry,
    monad: MonadKind,
    budget: Budget,
    /// Whether each row has its total.
    shows_cost: bool,
    /// If there is one, the entry is not run again.
    recording: Option<&'a Recording>,
}

impl<'a> Job<'a> {
    fn new(report: &'a Report, entry: &'a Entry, options: &Options) -> Result<Job<'a>, Error> {
        Ok(Job::in_monad(report, entry, entry.monad(options)?, options, entry.budget(options)))
    }

    fn in_monad(report: &'a Report, entry: &'a Entry, monad: MonadKind, options: &Options, budget: Budget) -> Job<'a> {
        let keeps_branches_apart = monad < MonadKind::List || monad == MonadKind::List && !options.list.distinct;
        Job { report, entry, monad, budget, shows_cost: keeps_branches_apart && entry.may_pay(), recording: None }
    }

    fn answer(&self, options: &Options, delivery: Delivery, observer: &mut dyn Observer) -> Result<Answer, Error> {
        let Some(recording) = self.recording else {
            return self.entry.answer(options, options.for_monad(self.monad, delivery), &self.budget, observer);
        };
        observer.crowds(recording.crowds.clone());
        Ok(recording.core.clone())
    }

    fn shape(&self) -> Shape {
        match self.monad {
            MonadKind::Exception | MonadKind::State => Shape::Single,
            // Its approximants have no figures.
            MonadKind::List | MonadKind::Mdp => Shape::List,
            MonadKind::Dist => Shape::Dist,
        }
    }

    fn subject(&self, shows_store: bool) -> Subject {
        let (program, sources) = (self.entry.program(), &self.entry.context.sources);
        let request = &self.entry.context.loader.request;
        let cells = program.cells().filter(|_| shows_store).map(|(cell, _)| program[cell].qualified_name());
        let file = request.files.first().filter(|_| self.report.format == Format::Html);
        Subject {
            monad: self.monad.name(),
            shape: self.shape(),
            judgement: self.entry.judgement(),
            cells: cells.collect(),
            shows_cost: self.shows_cost,
            shows_witness: false,
            entry: request.entry.map(|entry| sources.text(entry).into()),
            source: file.map(|&file| (sources.name(file).into(), sources.text(file).into())),
            view: Default::default(),
        }
    }
}
