//! The library's errors as exceptions.

use crate::call;
use mgc::{Diagnostic, Error, ErrorKind, Label, Place, Stop};
use pyo3::prelude::*;

pub fn exception(py: Python, error: &Error) -> PyErr {
    let class = match (error.kind(), error.stop()) {
        (_, Some(Stop::Memory)) => "OutOfMemoryError",
        (_, Some(_)) => "StoppedError",
        (ErrorKind::Unreadable, _) => "FileError",
        (ErrorKind::Refused, _) => "ProgramError",
        (ErrorKind::Run, _) => "RunError",
        _ => "UsageError",
    };
    let diagnostics = error.diagnostics().iter().map(|it| diagnostic(py, it)).collect::<PyResult<Vec<_>>>();
    raised(diagnostics.and_then(|diagnostics| call(py, "_errors", class, (error.to_string(), diagnostics))))
}

/// An exception of the package that has no diagnostics.
pub fn plain(py: Python, class: &str, message: &str) -> PyErr {
    raised(call(py, "_errors", class, (message,)))
}

fn raised(made: PyResult<Bound<PyAny>>) -> PyErr {
    made.map_or_else(|failure| failure, PyErr::from_value)
}

fn diagnostic<'py>(py: Python<'py>, of: &Diagnostic) -> PyResult<Bound<'py, PyAny>> {
    let label = |Label { place: Place { file, start, end, .. }, text, .. }| {
        call(py, "_errors", "Label", (file, start.line, start.column, end.line, end.column, text))
    };
    let related = of.related().into_iter().map(label).collect::<PyResult<Vec<_>>>()?;
    let args = (of.message(), of.is_error(), of.primary().map(label).transpose()?, related, of.notes(), of.hints());
    call(py, "_errors", "Diagnostic", args)
}
