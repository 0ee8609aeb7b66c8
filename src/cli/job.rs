//! One command, or one input of the REPL: work on a thread of its own, under budgets, with its output.

use super::args::{BudgetArgs, OutputArgs, format_named};
use super::destination::Destination;
use super::exit::Exit;
use super::screen::{Messages, Screen};
use super::watch::{Verdict, Watch};
use crate::api::{Control, Error, ErrorKind, Findings, Format, Layout, Report, Status, Stop};
use clap::ColorChoice;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::mpsc;

const WORKER_STACK: usize = 16 << 20;

#[derive(Clone)]
pub struct Job {
    pub control: Control,
    pub report: Report,
    pub screen: Screen,
    format: Format,
    /// Whether the report goes to a terminal.
    pub on_terminal: bool,
    messages: Messages,
    /// The `-o` file.
    path: Option<PathBuf>,
}

/// Runs `work` until it ends or, a moment after a budget has run out, is given up on. Either way the report is then
/// complete, and the user has been told of any failure. `formats` are those on offer, the default first.
pub fn supervise(
    output: &OutputArgs,
    formats: &[Format],
    budgets: BudgetArgs,
    work: impl FnOnce(&Job) -> Result<Exit, Error> + Send + 'static,
) -> Exit {
    let watch = Watch::new(budgets);
    let job = match Job::new(output, formats) {
        Ok(job) => job,
        Err(error) => return complain(messages(output.color), &cannot_write(output.output.as_deref(), &error)),
    };
    let (sender, receiver) = mpsc::channel();
    let shared = job.clone();
    let worker = std::thread::Builder::new().name("mgc".into()).stack_size(WORKER_STACK);
    if worker.spawn(move || sender.send(work(&shared)).is_ok()).is_err() {
        return job.conclude(Err(Stop::Memory.into()));
    }
    match watch.wait(&job, &receiver) {
        Verdict::Finished(result) => job.conclude(result),
        Verdict::Stuck(stop) => job.conclude(Err(stop.into())),
        Verdict::Unheard => job.close(Exit::Done, false),
        Verdict::Blocked => Exit::Interrupted,
        Verdict::Panicked => {
            complain(job.messages, "this is a bug in mgc; please report it, with the program and the command");
            job.close(Exit::Bug, false)
        }
    }
}

impl Job {
    fn new(args: &OutputArgs, formats: &[Format]) -> io::Result<Job> {
        let path = args.output.clone().filter(|path| !matches!(path.to_str(), Some("-" | "/dev/stdout")));
        let by_extension = || format_named(&path.as_ref()?.extension()?.to_str()?.to_ascii_lowercase(), formats);
        let format = args.format.or_else(by_extension).unwrap_or(formats[0]);
        let on_terminal = path.is_none() && io::stdout().is_terminal();
        let columns = || terminal_size::terminal_size().filter(|_| on_terminal).map(|(width, _)| width.0);
        let layout = Layout::new(format).colour(wants_colour(args.color, on_terminal)).on_terminal(on_terminal);
        let layout = args.width.or_else(columns).map_or(layout, |width| layout.width(width.into()));
        let destination = path.as_deref().map_or(Ok(Destination::Stdout), Destination::file)?;
        let messages = messages(args.color);
        let screen = Screen::new(destination, on_terminal, messages);
        let report = Report::new(layout, screen.clone());
        Ok(Job { control: Control::new(), report, screen, format, on_terminal, messages, path })
    }

    /// Whether the report would take the place of this file.
    pub fn would_replace(&self, file: &Path) -> bool {
        let real = |path: &Path| path.canonicalize().ok().filter(|path| path.is_file());
        self.path.as_deref().and_then(real).is_some_and(|output| Some(output) == real(file))
    }

    /// The exit of a report that has ended so. A partial report says that it is; so does standard error, unless the
    /// user is looking at the report anyway.
    pub fn exit_for(&self, status: Status) -> Exit {
        let Status::Stopped(stop) = status else { return Exit::Done };
        let is_in_sight = self.on_terminal || (self.path.is_none() && !io::stderr().is_terminal());
        if self.format != Format::Text || !is_in_sight {
            self.report.note(&format!("partial result: {}", Error::from(stop).diagnostics()[0].message()));
        }
        stop.into()
    }

    /// A violation goes before a refusal, and that before a budget.
    pub fn exit_with(&self, findings: Findings) -> Exit {
        match (findings, self.exit_for(findings.status)) {
            (Findings { has_violation: true, .. }, _) => Exit::Violation,
            (Findings { has_refusal: true, .. }, _) => Exit::Refused,
            (_, exit) => exit,
        }
    }

    fn conclude(&self, result: Result<Exit, Error>) -> Exit {
        let error = match result {
            Ok(exit) => return self.close(exit, true),
            Err(error) => error,
        };
        match (error.stop(), error.kind()) {
            (Some(stop), _) => {
                self.report.cut_short(stop);
                self.close(self.exit_for(Status::Stopped(stop)), true)
            }
            (_, ErrorKind::Unwritable) => self.close(Exit::Done, false),
            (_, ErrorKind::Refused) => self.diagnose(Exit::Refused, &error),
            (_, ErrorKind::Run) => self.diagnose(Exit::RunError, &error),
            _ => {
                self.close(Exit::Usage, false);
                complain(self.messages, error.diagnostics()[0].message())
            }
        }
    }

    fn close(&self, exit: Exit, keep: bool) -> Exit {
        let closed = self.report.close().and(self.screen.lock().close(keep));
        self.after_writing(exit, self.path.as_deref(), closed)
    }

    /// A reader that has gone away has all that it wants; any other failure to write is an error.
    fn after_writing(&self, exit: Exit, path: Option<&Path>, written: io::Result<()>) -> Exit {
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                complain(self.messages, &cannot_write(path, &error))
            }
            _ => exit,
        }
    }

    /// Errors never take the place of a `-o` file.
    fn diagnose(&self, exit: Exit, error: &Error) -> Exit {
        let (errors, notes): (Vec<_>, Vec<_>) = error.diagnostics().iter().partition(|it| it.is_error());
        notes.into_iter().for_each(|note| self.report.tell(note));
        let exit = self.close(exit, false);
        if self.format == Format::Json {
            return self.after_writing(exit, None, Destination::Stdout.write(error.to_json().as_bytes()));
        }
        self.messages.diagnostics(errors);
        exit
    }
}

fn wants_colour(choice: ColorChoice, on_terminal: bool) -> bool {
    let is_declined = || {
        std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|name| name == "dumb")
    };
    choice == ColorChoice::Always || (choice == ColorChoice::Auto && on_terminal && !is_declined())
}

fn messages(choice: ColorChoice) -> Messages {
    Messages { colour: wants_colour(choice, io::stderr().is_terminal()) }
}

fn complain(messages: Messages, text: &str) -> Exit {
    messages.error(text);
    Exit::Usage
}

fn cannot_write(path: Option<&Path>, error: &io::Error) -> String {
    match path {
        Some(path) if error.kind() == io::ErrorKind::NotFound => {
            format!("cannot write `{}`: its folder does not exist", path.display())
        }
        Some(path) => format!("cannot write `{}`: {error}", path.display()),
        None => format!("cannot write to standard output: {error}"),
    }
}
