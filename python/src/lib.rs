//! `mgc._native`: what the Python package needs of the library. The classes that users see are written in Python.

mod answers;
mod errors;
mod files;
mod inputs;
mod options;
mod program;
mod recording;
mod search;
mod values;
mod watch;

use pyo3::prelude::*;

/// As the command line has. It serves this module alone, and Python keeps its own.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{program::Source, recording::Recording, search::Search};
    use mgc::phrase::{PhraseKind, classify};
    use pyo3::prelude::*;

    #[pyfunction]
    fn is_expression(text: &str) -> bool {
        classify(text).0 == PhraseKind::Expression
    }
}

/// Calls a function or a class of the package's private module `module`.
fn call<'py>(
    py: Python<'py>,
    module: &str,
    name: &str,
    args: impl pyo3::call::PyCallArgs<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    py.import(format!("mgc.{module}"))?.getattr(name)?.call1(args)
}
