//! `mgc repl`: reads entries from a terminal or a pipe, and hands each to the session.

mod commands;
mod editor;
mod entries;
mod session;
mod stepper;

use super::alarm::idly;
use super::args::ReplArgs;
use super::exit::Exit;
use crate::api::MAX_FILE_SIZE;
use editor::{Assistant, Editor};
use entries::Entries;
use session::Session;
use std::io::{self, BufRead, IsTerminal, Read};
use std::ops::ControlFlow;

pub fn run(args: ReplArgs) -> Exit {
    let is_interactive = io::stdin().is_terminal() && io::stdout().is_terminal();
    let file = args.file.clone();
    let mut session = Session::new(args);
    if is_interactive {
        session.say(format!("mgc {}. Type an expression, a declaration or :help.\n", env!("CARGO_PKG_VERSION")));
    }
    // Errors in the program are for mending and `:reload`; a file that is not there is bad usage.
    if file.is_some_and(|file| session.load(file) == Exit::Usage) {
        return Exit::Usage;
    }
    match if is_interactive { converse(&mut session) } else { follow_pipe(&mut session) } {
        Ok(()) => Exit::Done,
        Err(error) => session.complain(format!("cannot read standard input: {error}")),
    }
}

fn converse(session: &mut Session) -> io::Result<()> {
    let mut editor = Editor::new()?;
    loop {
        let assistant = Assistant { vocabulary: session.vocabulary(), is_stepping: session.is_stepping() };
        let entries = match editor.read(if session.is_stepping() { "step> " } else { "mgc> " }, assistant)? {
            Some(entries) => entries,
            None if session.stop_stepping() => continue,
            None => return Ok(()),
        };
        if enter_all(session, entries).is_break() {
            return Ok(());
        }
    }
}

fn follow_pipe(session: &mut Session) -> io::Result<()> {
    let mut entries = Entries::default();
    while let Some(line) = idly(|| read_line(&mut io::stdin().lock()))? {
        let Ok(line) = String::from_utf8(line) else {
            session.complain("a line is not UTF-8, and was skipped; `:load` reads other encodings".into());
            continue;
        };
        for line in line.trim_start_matches('\u{feff}').trim_end_matches(['\n', '\r']).split('\r') {
            let ended = if session.is_stepping() { vec![line.to_owned()] } else { entries.push(line) };
            if enter_all(session, ended).is_break() {
                return Ok(());
            }
        }
    }
    _ = enter_all(session, entries.flush());
    Ok(())
}

fn read_line(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut line = Vec::new();
    match input.take(MAX_FILE_SIZE as u64).read_until(b'\n', &mut line)? {
        0 => Ok(None),
        MAX_FILE_SIZE => Err(io::Error::other(format!("a line is past the limit of {} MiB", MAX_FILE_SIZE >> 20))),
        _ => Ok(Some(line)),
    }
}

fn enter_all(session: &mut Session, entries: impl IntoIterator<Item = String>) -> ControlFlow<()> {
    entries.into_iter().try_for_each(|entry| session.enter(&entry))
}
