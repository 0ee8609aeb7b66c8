//! One command, or one input of the REPL: work on a thread of its own, under budgets, with its output.

use super::args::{BudgetArgs, OutputArgs};
use super::destination::Destination;
use super::exit::{Exit, Failure};
use super::output::{Output, to_stderr};
use super::watch::{Verdict, Watch};
use crate::base::{Budget, Diagnostic, Sources, Stop};
use crate::report::{self, Format, Out, Role, Status, Style};
use clap::ColorChoice;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::mpsc;

/// Of text that does not go to a terminal, so that it is the same everywhere.
const DEFAULT_WIDTH: usize = 100;
const WORKER_STACK: usize = 16 << 20;

#[derive(Clone)]
pub struct Job {
    pub budget: Budget,
    pub output: Output,
    pub format: Format,
    pub style: Style,
    /// Whether the report goes to a terminal.
    pub on_terminal: bool,
    /// Of standard error.
    message_style: Style,
    /// The `-o` file.
    path: Option<PathBuf>,
}

/// Runs `work` until it ends or, a moment after a budget has run out, is given up on. Either way the report is then
/// complete, and the user has been told of any failure. `formats` are those on offer, the default first.
pub fn supervise(
    output: &OutputArgs,
    formats: &[Format],
    budgets: BudgetArgs,
    work: impl FnOnce(&Job) -> Result<Exit, Failure> + Send + 'static,
) -> Exit {
    let watch = Watch::new(budgets);
    let job = match Job::new(output, formats) {
        Ok(job) => job,
        Err(error) => return complain(message_style(output.color), &cannot_write(output.output.as_deref(), &error)),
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
            complain(job.message_style, "this is a bug in mgc; please report it, with the program and the command");
            job.close(Exit::Bug, false)
        }
    }
}

impl Job {
    fn new(args: &OutputArgs, formats: &[Format]) -> io::Result<Job> {
        let path = args.output.clone().filter(|path| !matches!(path.to_str(), Some("-" | "/dev/stdout")));
        let by_extension = || Format::named(&path.as_ref()?.extension()?.to_str()?.to_ascii_lowercase(), formats);
        let format = args.format.or_else(by_extension).unwrap_or(formats[0]);
        let on_terminal = path.is_none() && io::stdout().is_terminal();
        let columns = || terminal_size::terminal_size().filter(|_| on_terminal).map(|(width, _)| width.0.max(20));
        let width = args.width.or_else(columns).map(usize::from);
        let style = Style {
            colour: wants_colour(args.color, on_terminal),
            width: width.unwrap_or(DEFAULT_WIDTH),
            folds_results: width.is_some(),
        };
        let destination = path.as_deref().map_or(Ok(Destination::Stdout), Destination::file)?;
        let output = Output::new(destination, on_terminal, move |out, stop| report::nothing(out, format, style, stop));
        let message_style = message_style(args.color);
        Ok(Job { budget: Budget::default(), output, format, style, on_terminal, message_style, path })
    }

    /// Whether the report would take the place of this file.
    pub fn would_replace(&self, file: &Path) -> bool {
        let real = |path: &Path| path.canonicalize().ok().filter(|path| path.is_file());
        self.path.as_deref().and_then(real).is_some_and(|output| Some(output) == real(file))
    }

    /// A remark on standard error.
    pub fn note(&self, text: &str) {
        self.output.lock().tell(&format!("{}: {text}", self.message_style.paint(Role::Note, "note")));
    }

    pub fn tell(&self, sources: &Sources, diagnostic: &Diagnostic) {
        let rendered = diagnostic.render(sources, self.message_style.colour);
        self.output.lock().tell(&rendered);
    }

    /// The exit of a report that has ended so. A partial report says that it is; so does standard error, unless the
    /// user is looking at the report anyway.
    pub fn exit_for(&self, status: Status) -> Exit {
        let Status::Stopped(stop) = status else { return Exit::Done };
        let is_in_sight = self.on_terminal || (self.path.is_none() && !io::stderr().is_terminal());
        if self.format != Format::Text || !is_in_sight {
            self.note(&report::partial(stop));
        }
        stop.into()
    }

    fn conclude(&self, result: Result<Exit, Failure>) -> Exit {
        match result {
            Ok(exit) => self.close(exit, true),
            Err(Failure::Stopped(stop)) => {
                self.output.lock().cut_short(stop);
                self.close(self.exit_for(Status::Stopped(stop)), true)
            }
            Err(Failure::Unwritable) => self.close(Exit::Done, false),
            Err(Failure::Usage(message)) => {
                self.close(Exit::Usage, false);
                complain(self.message_style, &message)
            }
            Err(Failure::Refused(sources, diagnostics)) => self.diagnose(Exit::Refused, &sources, &diagnostics),
            Err(Failure::RunError(sources, diagnostic)) => self.diagnose(Exit::RunError, &sources, &[*diagnostic]),
        }
    }

    fn close(&self, exit: Exit, keep: bool) -> Exit {
        let closed = self.output.lock().close(keep);
        self.after_writing(exit, self.path.as_deref(), closed)
    }

    /// A reader that has gone away has all that it wants; any other failure to write is an error.
    fn after_writing(&self, exit: Exit, path: Option<&Path>, written: io::Result<()>) -> Exit {
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                complain(self.message_style, &cannot_write(path, &error))
            }
            _ => exit,
        }
    }

    /// Errors never take the place of a `-o` file.
    fn diagnose(&self, exit: Exit, sources: &Sources, diagnostics: &[Diagnostic]) -> Exit {
        let exit = self.close(exit, false);
        if self.format == Format::Json {
            let mut out = Out::default();
            report::diagnostics(&mut out, sources, diagnostics);
            return self.after_writing(exit, None, Destination::Stdout.write(out.bytes()));
        }
        let rendered: Vec<String> = diagnostics.iter().map(|d| d.render(sources, self.message_style.colour)).collect();
        to_stderr(format_args!("{}\n", rendered.join("\n\n")));
        exit
    }
}

pub fn wants_colour(choice: ColorChoice, on_terminal: bool) -> bool {
    let is_declined = || {
        std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|name| name == "dumb")
    };
    choice == ColorChoice::Always || (choice == ColorChoice::Auto && on_terminal && !is_declined())
}

fn message_style(choice: ColorChoice) -> Style {
    Style { colour: wants_colour(choice, io::stderr().is_terminal()), width: DEFAULT_WIDTH, folds_results: false }
}

fn complain(style: Style, message: &str) -> Exit {
    to_stderr(format_args!("{}: {message}\n", style.paint(Role::Error, "error")));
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
