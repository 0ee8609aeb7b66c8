//! What a command shows: its report at its destination, and messages and progress on standard error.

use super::destination::Destination;
use crate::api::{Diagnostic, Medium};
use anstyle::{AnsiColor, Style};
use std::fmt;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Shared by the report, which writes to it, and the watch.
#[derive(Clone)]
pub struct Screen(Arc<Mutex<State>>);

pub struct State {
    /// `None` once it has failed.
    destination: Option<Destination>,
    is_terminal: bool,
    messages: Messages,
    /// The last thing on the terminal is a progress line, to be wiped before anything else is written.
    shows_progress: bool,
}

/// Standard error.
#[derive(Clone, Copy)]
pub struct Messages {
    pub colour: bool,
}

impl Screen {
    pub fn new(destination: Destination, is_terminal: bool, messages: Messages) -> Screen {
        let state = State { destination: Some(destination), is_terminal, messages, shows_progress: false };
        Screen(Arc::new(Mutex::new(state)))
    }

    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` while the report is written, which a slow reader can make last.
    pub fn try_lock(&self) -> Option<MutexGuard<'_, State>> {
        self.0.try_lock().ok()
    }
}

impl Medium for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut state = self.lock();
        if state.is_terminal {
            state.wipe_progress();
        }
        let written = state.destination.as_mut().map_or(Ok(()), |destination| destination.write(bytes));
        written.inspect_err(|_| state.destination = None)
    }

    fn note(&mut self, text: &str) {
        self.lock().wipe_progress().titled(AnsiColor::Yellow.on_default(), "note", text);
    }

    fn tell(&mut self, diagnostic: &Diagnostic) {
        self.lock().wipe_progress().diagnostics([diagnostic]);
    }
}

impl State {
    /// Whether anyone can still get the report.
    pub fn is_open(&self) -> bool {
        self.destination.as_ref().is_some_and(|destination| !destination.is_closed())
    }

    /// A file is replaced only if the report is to be kept.
    pub fn close(&mut self, keep: bool) -> io::Result<()> {
        self.wipe_progress();
        self.destination.take().filter(|_| keep).map_or(Ok(()), |mut destination| destination.commit())
    }

    pub fn show_progress(&mut self, line: &str) {
        to_stderr(format_args!("\r{line}\x1b[K"));
        self.shows_progress = true;
    }

    fn wipe_progress(&mut self) -> Messages {
        if std::mem::take(&mut self.shows_progress) {
            to_stderr(format_args!("\r\x1b[K"));
        }
        self.messages
    }
}

impl Messages {
    pub fn error(self, text: &str) {
        self.titled(AnsiColor::Red.on_default().bold(), "error", text);
    }

    pub fn diagnostics<'a>(self, all: impl IntoIterator<Item = &'a Diagnostic>) {
        let rendered: Vec<String> = all.into_iter().map(|diagnostic| diagnostic.render(self.colour)).collect();
        to_stderr(format_args!("{}\n", rendered.join("\n\n")));
    }

    fn titled(self, look: Style, title: &str, text: &str) {
        let look = if self.colour { look } else { Style::new() };
        to_stderr(format_args!("{look}{title}{look:#}: {text}\n"));
    }
}

/// As `eprint!`, but for the panic: with standard error gone there is nobody left to tell.
fn to_stderr(text: fmt::Arguments) {
    io::stderr().write_all(text.to_string().as_bytes()).unwrap_or_default();
}
