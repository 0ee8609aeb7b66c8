//! Why there is no answer.

use super::{Diagnostic, Stop};
use crate::base::{self, ReadError, Sources};
use crate::elaborate::LoadError;
use crate::report::{self, Out};
use serde_json::Value as Json;
use std::fmt;

/// Why a program cannot be loaded or run. It displays as the command line's message, with excerpts of the source.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    stop: Option<Stop>,
    diagnostics: Vec<Diagnostic>,
}

/// The stage at which an [`Error`] arose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be read.
    Unreadable,
    /// The program has errors, has no entry, or has an effect that the monad cannot interpret.
    Refused,
    /// The run stopped on a call such as `flip(2)`, or `dist` rejected every run.
    Run,
    /// A [`Control`](super::Control) was stopped before there was anything to give. A run that is stopped has an answer.
    Stopped,
    /// The [`Medium`](super::Medium) of a report failed, or the report is closed.
    Unwritable,
    /// What was asked for cannot be done, whatever the program.
    Usage,
}

impl Error {
    /// An error of the kind [`ErrorKind::Usage`], for a callback or a front end to give.
    pub fn usage(message: impl Into<String>) -> Error {
        Error::plain(ErrorKind::Usage, message)
    }

    /// The stage at which the error arose.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The reason, for the kind [`ErrorKind::Stopped`].
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// Any notes, and then at least one error. Those of one text are in its order.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The errors as `--format json` gives them.
    pub fn to_json(&self) -> String {
        let mut out = Out::default();
        report::diagnostics(&mut out, self.errors_as_json());
        out.into_text()
    }

    pub(super) fn errors_as_json(&self) -> Vec<Json> {
        let errors = self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        errors.map(|error| report::diagnostic(&error.sources, &error.core)).collect()
    }

    pub(super) fn new(kind: ErrorKind, sources: &Sources, cores: impl IntoIterator<Item = base::Diagnostic>) -> Error {
        Error { kind, stop: None, diagnostics: Diagnostic::all(sources, cores) }
    }

    pub(super) fn plain(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error::new(kind, &Sources::default(), [base::Diagnostic::error(message)])
    }

    pub(super) fn of_read(error: ReadError) -> Error {
        Error::plain(if error.is_unreadable() { ErrorKind::Unreadable } else { ErrorKind::Refused }, error.to_string())
    }

    pub(super) fn of_load(sources: &Sources, error: LoadError) -> Error {
        match error {
            LoadError::Refused(diagnostics) => Error::new(ErrorKind::Refused, sources, diagnostics),
            LoadError::Stopped(stop) => stop.into(),
        }
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        Error { stop: Some(stop), ..Error::plain(ErrorKind::Stopped, report::cause(stop)) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.diagnostics.iter().map(Diagnostic::to_string)).join("\n\n"))
    }
}

/// As [`fmt::Display`], so that an error that leaves `main` can be read.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
