//! A run that has ended, and what is only worked out on request.

use crate::answers::Answers;
use crate::errors::exception;
use crate::program::Question;
use crate::watch::Watch;
use mgc::{Answer, Diagnostic, Error, Format, Layout, Medium, MonadKind, Report, Status, Stop};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::io;
use std::sync::{Arc, mpsc};

#[pyclass(frozen, module = "mgc._native")]
pub struct Recording(Arc<mgc::Recording>);

impl Recording {
    /// Runs, and gives the fields of the answer too.
    pub fn of(py: Python, question: Question) -> PyResult<(Recording, Bound<PyDict>)> {
        let (watch, has_tails) = (Watch::new(question.asked.max_memory), question.asked.has("cumulative"));
        let distinct = question.asked.has("distinct");
        let (recording, answer, tails) = watch.perform(py, move |control| {
            let (entry, options) = question.load(control)?;
            let recording = entry.record(&options)?;
            control.check()?;
            if recording.status() == Status::Stopped(Stop::Memory) {
                return Err(Stop::Memory.into());
            }
            let answer = recording.answer();
            let tails = Vec::from_iter(parts(&answer).map(|part| if has_tails { part.tails() } else { Vec::new() }));
            Ok((recording, answer, tails))
        })?;
        let merges = answer.monad > MonadKind::List || answer.monad == MonadKind::List && distinct;
        let fields = Answers::new(py, &watch)?.merging(merges).answer(&answer, &tails)?;
        fields.set_item("type", recording.entry().ty())?;
        fields.set_item("effect", recording.entry().effect())?;
        Ok((Recording(Arc::new(recording)), fields))
    }
}

/// The whole, and then each marginal.
fn parts(answer: &Answer) -> impl Iterator<Item = &Answer> {
    [answer].into_iter().chain(answer.marginals.iter().map(|(_, marginal)| marginal))
}

#[pymethods]
impl Recording {
    /// The report, and the notes that the command line would put on standard error.
    fn report(&self, py: Python, format: &str) -> PyResult<(String, Vec<String>)> {
        let format = Format::OF_RESULTS.iter().find(|it| it.name() == format && **it != Format::Xlsx);
        let layout = Layout::new(*format.ok_or_else(|| exception(py, &Error::usage("there is no such format")))?);
        let recording = self.0.clone();
        Watch::new(None).perform(py, move |control| {
            let ((bytes, written), (notes, noted)) = (mpsc::channel(), mpsc::channel());
            let report = Report::new(layout, Pieces { bytes, notes });
            report.replay(&recording, control)?;
            report.close().expect("the receiver is still there");
            let text = String::from_utf8(Vec::from_iter(written.try_iter()).concat()).expect("the format is text");
            Ok((text, noted.try_iter().collect()))
        })
    }

    /// Those of the whole, and then of each marginal.
    fn statistics<'py>(&self, py: Python<'py>) -> PyResult<Vec<Option<Bound<'py, PyAny>>>> {
        let (watch, recording) = (Watch::new(None), self.0.clone());
        let all = watch.perform(py, move |_| Ok(Vec::from_iter(parts(&recording.answer()).map(Answer::statistics))))?;
        let answers = Answers::new(py, &watch)?;
        all.iter().map(|found| found.as_ref().map(|it| answers.statistics(it)).transpose()).collect()
    }
}

struct Pieces {
    bytes: mpsc::Sender<Vec<u8>>,
    notes: mpsc::Sender<String>,
}

impl Medium for Pieces {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.bytes.write(bytes)
    }

    fn note(&mut self, text: &str) {
        _ = self.notes.send(format!("note: {text}"));
    }

    fn tell(&mut self, diagnostic: &Diagnostic) {
        _ = self.notes.send(diagnostic.to_string());
    }
}
