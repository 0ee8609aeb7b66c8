//! Work on a thread of its own, while the caller's thread lets go of the GIL and watches for signals and memory.

use crate::errors::{exception, plain};
use mgc::{Control, Error, NativeHost, Stop};
use pyo3::prelude::*;
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

const TICK: Duration = Duration::from_millis(10);
/// How long work that was told to stop is waited for. After that it ends by itself, unwatched.
const GRACE: Duration = Duration::from_secs(1);
/// As much as the command line's main thread has.
const STACK: usize = 8 << 20;

/// What a worker sends: some of its results, or why there are no more.
pub type Message<T> = thread::Result<Result<T, Error>>;

/// Dropping it stops the work.
pub struct Watch {
    control: Control,
    /// The resident bytes of the process at which the work is stopped.
    ceiling: u64,
}

/// The messages of a worker.
pub struct Worker<T>(Mutex<Receiver<Message<T>>>);

impl Watch {
    /// The process may grow by `max_memory`. The default leaves room to make Python objects of what is found.
    pub fn new(max_memory: Option<u64>) -> Watch {
        let now = resident();
        let growth = max_memory.unwrap_or_else(|| NativeHost.memory_room(now).saturating_sub(now) / 3);
        Watch { control: Control::new(), ceiling: now.saturating_add(growth) }
    }

    /// Does `work`, and waits for it.
    pub fn perform<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Control) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        self.wait(py, &self.start(|control, _| work(control))?)
    }

    /// The result of `work` is its last message.
    pub fn start<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Control, &Sender<Message<T>>) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<Worker<T>> {
        let ((sender, receiver), control) = (mpsc::channel(), self.control.clone());
        let run = move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&control, &sender))));
        thread::Builder::new().name("mgc".into()).stack_size(STACK).spawn(run)?;
        Ok(Worker(Mutex::new(receiver)))
    }

    /// The next message.
    pub fn wait<T: Send>(&self, py: Python, worker: &Worker<T>) -> PyResult<T> {
        let next = |time| py.detach(|| worker.0.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(time));
        loop {
            match next(TICK) {
                Ok(Ok(result)) => return result.map_err(|error| exception(py, &error)),
                Ok(Err(panic)) => return Err(internal(py, &*panic)),
                Err(RecvTimeoutError::Disconnected) => return Err(internal(py, &"the work has ended already")),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(reason) = self.look(py) {
                self.control.stop(Stop::Interrupted);
                _ = next(GRACE);
                return Err(reason);
            }
        }
    }

    /// Fails on a signal whose handler raises, and past the limit of memory.
    pub fn look(&self, py: Python) -> PyResult<()> {
        py.check_signals()?;
        if resident() > self.ceiling { Err(exception(py, &Stop::Memory.into())) } else { Ok(()) }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.control.stop(Stop::Interrupted);
    }
}

fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

fn internal(py: Python, panic: &(dyn Any + Send)) -> PyErr {
    let cause = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
    plain(py, "InternalError", &format!("this is a fault in mgc: {}", cause.unwrap_or("a panic")))
}
