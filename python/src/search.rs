//! The results of `list`, each found when it is asked for.

use crate::answers::Answers;
use crate::program::Question;
use crate::watch::{Message, Watch, Worker};
use mgc::{MonadKind, Observer, Outcome, Status};
use pyo3::prelude::*;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, Sender};

/// Dropping it ends the search.
#[pyclass(frozen, module = "mgc._native")]
pub struct Search {
    watch: Watch,
    worker: Worker<Option<Outcome>>,
    requests: Sender<()>,
    distinct: bool,
}

impl Search {
    /// An entry that is refused fails here, and not at the first result.
    pub fn start(py: Python, question: Question) -> PyResult<Search> {
        let (watch, (requests, requested)) = (Watch::new(question.asked.max_memory), mpsc::channel());
        let distinct = question.asked.has("distinct");
        let (entry, options) = watch.perform(py, |control| {
            let (entry, options) = question.load(control)?;
            let options = options.monad(MonadKind::List);
            entry.monad(&options).map(|_| (entry, options))
        })?;
        let worker = watch.start(move |_, results| {
            let mut courier = Courier { results, requested };
            if courier.wait().is_break() {
                return Ok(None);
            }
            match entry.stream(&options, &mut courier)?.status {
                Status::Stopped(stop) => Err(stop.into()),
                _ => Ok(None),
            }
        })?;
        Ok(Search { watch, worker, requests, distinct })
    }
}

#[pymethods]
impl Search {
    /// After `None` or an exception it must not be asked again.
    fn next<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        _ = self.requests.send(());
        let outcome = self.watch.wait(py, &self.worker)?;
        outcome
            .map(|outcome| Answers::new(py, &self.watch)?.merging(self.distinct).outcome(&outcome, None, None))
            .transpose()
    }
}

struct Courier<'a> {
    results: &'a Sender<Message<Option<Outcome>>>,
    requested: Receiver<()>,
}

impl Courier<'_> {
    fn wait(&self) -> ControlFlow<()> {
        self.requested.recv().map_or(ControlFlow::Break(()), ControlFlow::Continue)
    }
}

impl Observer for Courier<'_> {
    fn found(&mut self, outcome: Outcome) -> ControlFlow<()> {
        _ = self.results.send(Ok(Ok(Some(outcome))));
        self.wait()
    }
}
