//! Answers as text, JSON, CSV, a workbook, HTML, LaTeX and DOT.
//!
//! Reports take terms that are printed already, and write to memory: they know neither the calculus nor the terminal.

pub mod chain;
pub mod check;
mod csv;
pub mod decisions;
pub mod derivation;
pub mod drn;
mod fold;
pub mod graph;
mod grid;
mod html;
mod json;
mod latex;
mod number;
mod outcome;
pub mod run;
pub mod soundness;
mod statistics;
mod style;
mod table;
pub mod trace;
pub mod view;
pub mod witness;
mod xlsx;

pub use json::{diagnostic, diagnostics};
pub use number::{Fraction, Moments, grouped};
pub use outcome::{Kind, Row};
pub use statistics::Statistics;
pub use style::{Role, Style};
pub use view::View;

use crate::base::Stop;
use std::fmt;

/// The form of a report. The command line's manual says which command has which.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    Text,
    Json,
    Csv,
    Html,
    Dot,
    Svg,
    Drn,
    /// A workbook for spreadsheets, with the columns of CSV. It is the one format that is not text.
    Xlsx,
    /// A fragment for a document that loads `mathpartir`. Its files end in `.tex`.
    Latex,
}

impl Format {
    /// As `--format` takes it, which is also the extension of its files.
    pub fn name(self) -> &'static str {
        match self {
            Format::Text => "text",
            Format::Json => "json",
            Format::Csv => "csv",
            Format::Html => "html",
            Format::Dot => "dot",
            Format::Svg => "svg",
            Format::Drn => "drn",
            Format::Xlsx => "xlsx",
            Format::Latex => "latex",
        }
    }
}

/// A report that is written record by record, and is valid whenever it is finished.
pub trait Form<Record, End>: Send {
    fn record(&mut self, out: &mut Out, record: Record);
    fn finish(&mut self, out: &mut Out, end: End);
}

/// The text of a report. Writing to it cannot fail.
#[derive(Debug, Default)]
pub struct Out(Vec<u8>);

impl Out {
    pub fn push(&mut self, text: &str) {
        self.0.extend_from_slice(text.as_bytes());
    }

    /// For `write!`.
    pub fn write_fmt(&mut self, text: fmt::Arguments) {
        std::io::Write::write_fmt(&mut self.0, text).expect("a vector takes whatever is written");
    }

    /// Moves what `other` holds to the end of this.
    fn append(&mut self, other: &mut Out) {
        if self.0.is_empty() { std::mem::swap(self, other) } else { self.0.append(&mut other.0) }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn into_text(self) -> String {
        String::from_utf8(self.0).expect("only text was written")
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

/// What a report is about.
#[derive(Clone, Debug)]
pub struct Subject {
    pub monad: &'static str,
    pub shape: Shape,
    /// The type and the effect of the entry, if it was checked.
    pub judgement: Option<(String, String)>,
    /// The cells whose contents each outcome shows.
    pub cells: Vec<String>,
    /// Whether each outcome has its total cost, and its witness.
    pub shows_cost: bool,
    pub shows_witness: bool,
    /// The entry as the user wrote it, unless it is the program's own.
    pub entry: Option<String>,
    /// The name and the text of the program's file.
    pub source: Option<(String, String)>,
    /// Of a run under `dist`.
    pub view: View,
}

/// The base of a monad.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Single,
    List,
    Dist,
}

/// Why a run or a report ends where it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Nothing is left unexplored.
    Complete,
    /// With as many outcomes as were asked for.
    Limit,
    /// At the limit that holds on a terminal when none is given.
    TerminalLimit,
    /// With a pending mass that is small enough.
    Precision,
    /// Short of the precision, with the closest bounds that could be certified.
    Imprecise,
    /// After so many steps.
    Steps(u64),
    /// Cut short. What was found is certain all the same.
    Stopped(Stop),
}

impl From<Stop> for Status {
    fn from(stop: Stop) -> Status {
        Status::Stopped(stop)
    }
}

impl Status {
    /// The mark of a report that falls short of what was asked, if this one does.
    pub fn partial(self) -> Option<String> {
        match self {
            Status::Stopped(stop) => Some(partial(stop)),
            Status::Imprecise => Some("partial result: the precision could not be certified".into()),
            _ => None,
        }
    }

    /// Its name in JSON and CSV.
    pub fn name(self) -> &'static str {
        match self {
            Status::Complete => "complete",
            Status::Limit | Status::TerminalLimit => "limit",
            Status::Precision => "precision",
            Status::Imprecise => "imprecise",
            Status::Steps(_) => "steps",
            Status::Stopped(Stop::Timeout) => "timeout",
            Status::Stopped(Stop::Memory) => "memory",
            Status::Stopped(Stop::Interrupted) => "interrupted",
        }
    }

    /// What a reader must know of a trace or a chain that ends so.
    fn remark(self) -> Option<String> {
        match self {
            Status::Steps(steps) => {
                Some(format!("not finished after {}; --steps goes further", counted(steps, "step")))
            }
            Status::Stopped(stop) => Some(partial(stop)),
            _ => None,
        }
    }
}

/// The mark of a partial report.
pub fn partial(stop: Stop) -> String {
    format!("partial result: {}", cause(stop))
}

pub fn cause(stop: Stop) -> &'static str {
    match stop {
        Stop::Timeout => "the time limit ran out (--timeout)",
        Stop::Memory => "the memory limit ran out (--max-memory)",
        Stop::Interrupted => "interrupted",
    }
}

/// `1 step`, `1,000 steps`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// The report of a command that was stopped before it knew anything.
pub fn nothing(out: &mut Out, format: Format, style: Style, stop: Stop) {
    match format {
        Format::Text => style.remark(out, &partial(stop)),
        Format::Json => json::Object::default().close_with(out, stop.into()),
        Format::Csv | Format::Xlsx => table::Table::new(format, &["kind", "value"]).close(out, stop.into()),
        Format::Html => html::notice(out, &partial(stop)),
        Format::Dot => graph::dot(out, &graph::Picture::default(), false, Some(&partial(stop))),
        Format::Svg => graph::svg_notice(out, &partial(stop)),
        Format::Latex => latex::remark(out, &partial(stop)),
        Format::Drn => writeln!(out, "// {}", partial(stop)),
    }
}
