//! Why there is no answer.

use super::Context;
use crate::base::{Diagnostic, ReadError, Sources};
use crate::calculus::RunError;
use std::fmt;

/// Why a program cannot be loaded or run. It displays as the command line's message, with excerpts of the source.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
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
}

impl Error {
    /// The stage at which the error arose.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(super) fn new(kind: ErrorKind, message: &str) -> Error {
        Error { kind, message: format!("error: {message}") }
    }

    pub(super) fn refused(sources: &Sources, diagnostics: &[Diagnostic]) -> Error {
        let rendered: Vec<String> = diagnostics.iter().map(|diagnostic| diagnostic.render(sources, false)).collect();
        Error { kind: ErrorKind::Refused, message: rendered.join("\n\n") }
    }

    pub(super) fn of_run(context: &Context, error: &RunError) -> Error {
        Error { kind: ErrorKind::Run, message: error.diagnostic(&context.program).render(&context.sources, false) }
    }

    pub(super) fn of_read(error: ReadError) -> Error {
        Error::new(if error.is_unreadable() { ErrorKind::Unreadable } else { ErrorKind::Refused }, &error.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// As [`fmt::Display`], so that an error that leaves `main` can be read.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
