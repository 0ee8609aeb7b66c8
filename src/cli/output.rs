//! The report under way, shared by the thread that computes it and the one that supervises.
//!
//! The worker adds whole records under a lock. So whenever the supervisor gives up on it, the report is at a point
//! where it can be closed validly.

use super::destination::Destination;
use crate::base::Stop;
use crate::report::{Out, Report};
use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

const BUFFER_SIZE: usize = 64 << 10;

/// Closes a report that was cut short.
type Closer = Box<dyn FnOnce(&mut Out, Stop) + Send>;

/// Nothing more can be written.
#[derive(Debug)]
pub struct Closed;

#[derive(Clone)]
pub struct Output(Arc<Mutex<Sink>>);

pub struct Sink {
    /// `None` once the report has ended, well or badly. A worker that was given up on can then write no more.
    destination: Option<Destination>,
    buffer: Out,
    closer: Option<Closer>,
    /// How often the worker has been here.
    visits: u64,
    is_terminal: bool,
    /// The last thing on the terminal is a progress line, to be wiped before anything else is written.
    shows_progress: bool,
    /// The first error in writing. It is told once, at the end.
    error: Option<io::Error>,
}

impl Output {
    pub fn new(
        destination: Destination,
        is_terminal: bool,
        closer: impl FnOnce(&mut Out, Stop) + Send + 'static,
    ) -> Output {
        Output(Arc::new(Mutex::new(Sink {
            destination: Some(destination),
            buffer: Out::default(),
            closer: Some(Box::new(closer)),
            visits: 0,
            is_terminal,
            shows_progress: false,
            error: None,
        })))
    }

    pub fn lock(&self) -> MutexGuard<'_, Sink> {
        lock(&self.0)
    }

    /// `None` while the worker writes, which a slow reader can make last.
    pub fn try_lock(&self) -> Option<MutexGuard<'_, Sink>> {
        match self.0.try_lock() {
            Ok(sink) => Some(sink),
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    /// Adds text that leaves the report as easy to close as it was. `write` must be quick.
    pub fn append(&self, write: impl FnOnce(&mut Out)) -> Result<(), Closed> {
        self.lock().append(write)
    }

    /// Adds the last of the report, or all of it.
    pub fn finish(&self, write: impl FnOnce(&mut Out)) -> Result<(), Closed> {
        let mut sink = self.lock();
        sink.closer = None;
        sink.append(write)
    }

    /// Says what closes the report from now on, should the worker be given up on.
    pub fn if_cut_short(&self, closer: impl FnOnce(&mut Out, Stop) + Send + 'static) {
        self.lock().closer = Some(Box::new(closer));
    }

    /// Tells the supervisor that the worker is busy with the report, and not stuck.
    pub fn keep_alive(&self) {
        self.lock().visits += 1;
    }

    /// Starts a report that is written record by record.
    pub fn open<R: 'static, E: From<Stop> + 'static>(&self, report: Box<dyn Report<R, E>>) -> Document<R, E> {
        let report = Arc::new(Mutex::new(report));
        let shared = Arc::clone(&report);
        self.if_cut_short(move |out, stop| lock(&shared).finish(out, stop.into()));
        Document { report, output: self.clone() }
    }
}

pub struct Document<R, E> {
    report: Arc<Mutex<Box<dyn Report<R, E>>>>,
    output: Output,
}

impl<R, E> Document<R, E> {
    pub fn record(&self, record: R) -> Result<(), Closed> {
        self.output.append(|out| lock(&self.report).record(out, record))
    }

    /// Adds records that are valid only together with this end.
    pub fn finish_with(self, records: impl IntoIterator<Item = R>, end: E) -> Result<(), Closed> {
        self.output.finish(|out| {
            let mut report = lock(&self.report);
            records.into_iter().for_each(|record| report.record(out, record));
            report.finish(out, end);
        })
    }

    pub fn finish(self, end: E) -> Result<(), Closed> {
        self.finish_with([], end)
    }
}

impl Sink {
    fn append(&mut self, write: impl FnOnce(&mut Out)) -> Result<(), Closed> {
        self.visits += 1;
        if self.destination.is_some() {
            write(&mut self.buffer);
        }
        if self.buffer.bytes().len() >= BUFFER_SIZE {
            self.flush();
        }
        if self.destination.is_some() { Ok(()) } else { Err(Closed) }
    }

    pub fn visits(&self) -> u64 {
        self.visits
    }

    /// Writes out what is buffered.
    pub fn flush(&mut self) {
        if self.is_terminal && !self.buffer.bytes().is_empty() {
            self.wipe_progress();
        }
        let written = self.destination.as_mut().map_or(Ok(()), |destination| destination.write(self.buffer.bytes()));
        self.buffer.clear();
        if let Err(error) = written {
            (self.destination, self.error) = (None, Some(error));
        }
    }

    /// Whether anyone can still get the report.
    pub fn is_open(&self) -> bool {
        self.destination.as_ref().is_some_and(|destination| !destination.is_closed())
    }

    /// Ends the report as partial, unless it has its end already.
    pub fn cut_short(&mut self, stop: Stop) {
        if let Some(closer) = self.closer.take() {
            closer(&mut self.buffer, stop);
        }
    }

    /// Ends the report. A file is replaced only if it is to be kept.
    pub fn close(&mut self, keep: bool) -> io::Result<()> {
        self.wipe_progress();
        self.flush();
        match (self.destination.take(), self.error.take()) {
            (_, Some(error)) => Err(error),
            (Some(mut destination), None) if keep => destination.commit(),
            _ => Ok(()),
        }
    }

    /// Writes to standard error, after all that the report has so far.
    pub fn tell(&mut self, message: &str) {
        self.flush();
        self.wipe_progress();
        to_stderr(format_args!("{message}\n"));
    }

    pub fn show_progress(&mut self, line: &str) {
        to_stderr(format_args!("\r{line}\x1b[K"));
        self.shows_progress = true;
    }

    fn wipe_progress(&mut self) {
        if std::mem::take(&mut self.shows_progress) {
            to_stderr(format_args!("\r\x1b[K"));
        }
    }
}

/// As `eprint!`, but for the panic: with standard error gone there is nobody left to tell.
pub fn to_stderr(text: std::fmt::Arguments) {
    io::stderr().write_all(text.to_string().as_bytes()).unwrap_or_default();
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
