//! The texts of a program, and the questions that start from them.

use crate::errors::exception;
use crate::files::{Files, Snapshot};
use crate::inputs::input;
use crate::options::Asked;
use crate::recording::Recording;
use crate::search::Search;
use crate::watch::Watch;
use mgc::{Control, Entry, Error, Loader, Options};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};
use std::path::PathBuf;

/// A text or a file, with all that it imports. It is checked again with each entry.
#[pyclass(frozen, module = "mgc._native")]
pub struct Source {
    text: Option<String>,
    path: Option<PathBuf>,
    files: Files,
}

/// What a worker needs in order to run an entry.
pub struct Question {
    loader: Loader,
    path: Option<PathBuf>,
    pub asked: Asked,
}

/// A name, a type and an effect.
type Signature = (String, String, String);

#[pymethods]
impl Source {
    #[new]
    #[pyo3(signature = (text, path, snapshot = None))]
    fn new(text: Option<String>, path: Option<PathBuf>, snapshot: Option<Snapshot>) -> Source {
        Source { text, path, files: Files::new(snapshot.unwrap_or_default()) }
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, Bound<'py, PyAny>)> {
        // A `pathlib.Path` would tidy the paths, which are keys.
        let (bytes, identities) = self.files.snapshot().clone();
        let (read, found) = (PyDict::new(py), PyDict::new(py));
        bytes.iter().try_for_each(|(path, bytes)| read.set_item(path.as_os_str(), bytes))?;
        identities.iter().try_for_each(|(path, identity)| found.set_item(path.as_os_str(), identity.as_os_str()))?;
        let args = (&self.text, self.path.as_ref().map(|path| path.as_os_str()), (read, found));
        Ok((py.get_type::<Source>(), args.into_pyobject(py)?.into_any()))
    }

    /// The signatures of the methods, and then that of `main` if there is one.
    fn check(&self, py: Python) -> PyResult<Vec<Signature>> {
        let (mut loader, path) = (self.loader(), self.path.clone());
        Watch::new(None).perform(py, move |control| {
            path.iter().try_for_each(|path| loader.file(path).map(drop))?;
            let program = loader.load(control)?;
            let main = program.main().ok().map(|main| ("main".into(), main.ty(), main.effect()));
            Ok(program.methods().map(|method| (method.name, method.ty, method.effect)).chain(main).collect())
        })
    }

    fn run<'py>(
        &self,
        entry: Option<&str>,
        variables: &Bound<'py, PyDict>,
        asked: Asked,
    ) -> PyResult<(Recording, Bound<'py, PyDict>)> {
        Recording::of(variables.py(), self.question(entry, variables, asked)?)
    }

    fn search(&self, entry: Option<&str>, variables: &Bound<PyDict>, asked: Asked) -> PyResult<Search> {
        Search::start(variables.py(), self.question(entry, variables, asked)?)
    }

    /// For the tests, which know no other way to a panic.
    #[cfg(debug_assertions)]
    fn _panic(&self, py: Python) -> PyResult<()> {
        Watch::new(None).perform(py, |_| panic!("on request"))
    }
}

impl Source {
    fn loader(&self) -> Loader {
        let mut loader = Loader::on(self.files.clone());
        self.text.as_ref().inspect(|text| _ = loader.text("<text>", text));
        loader
    }

    fn question(&self, entry: Option<&str>, variables: &Bound<PyDict>, asked: Asked) -> PyResult<Question> {
        let mut loader = self.loader();
        entry.inspect(|entry| _ = loader.entry("<entry>", entry));
        for (name, value) in variables {
            let name: String = name.extract()?;
            loader.variable(&name, input(&name, value)?).map_err(|error| exception(variables.py(), &error))?;
        }
        Ok(Question { loader, path: self.path.clone(), asked })
    }
}

impl Question {
    /// The checked entry, and the options for running it.
    pub fn load(mut self, control: &Control) -> Result<(Entry, Options), Error> {
        let control = self.asked.timeout().map_or_else(|| control.clone(), |time| control.within(time));
        self.path.iter().try_for_each(|path| self.loader.file(path).map(drop))?;
        Ok((self.loader.load(&control)?.main()?, self.asked.options().control(&control)))
    }
}
