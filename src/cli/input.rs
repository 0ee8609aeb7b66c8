//! From a command's arguments to a checked program, and on to one that is ready to run.

use super::args::{MonadArgs, MonadName, ProgramArgs, RulesName};
use super::exit::Failure;
use super::job::Job;
use crate::base::{Diagnostic, FileId, Severity, Sources};
use crate::calculus::{Effect, Halt, MonadKind, Program, TypePrinter};
use crate::elaborate::{Entry, LoadError, Loaded, Request, load};
use crate::engine::choose_monad;
use crate::report::{Format, Shape, Subject};
use crate::typing::Rules;
use std::path::Path;

/// A program that has been loaded, with its texts.
#[derive(Clone)]
pub struct Input {
    pub sources: Sources,
    pub request: Request,
    pub loaded: Loaded,
}

/// A program with an entry, and a monad that interprets its effect.
#[derive(Clone)]
pub struct Runnable {
    pub input: Input,
    pub entry: Entry,
    pub monad: MonadKind,
}

/// Reads a program's file into `sources`; `-` is standard input.
pub fn read_source(job: &Job, sources: &mut Sources, path: &Path) -> Result<FileId, Failure> {
    let read = match path.to_str() {
        Some("-") => sources.read_stream("<stdin>", std::io::stdin()),
        _ if job.would_replace(path) => {
            return Err(Failure::Usage(format!("the output would replace the program `{}`", path.display())));
        }
        _ => sources.read_file(path),
    };
    read.map_err(|error| match error.is_unreadable() {
        true => Failure::Usage(error.to_string()),
        false => Failure::Refused(sources.clone(), vec![Diagnostic::error(error.to_string())]),
    })
}

impl Input {
    pub fn read(job: &Job, args: &ProgramArgs, unchecked: bool) -> Result<Input, Failure> {
        let mut sources = Sources::default();
        let files = args.file.iter().map(|path| read_source(job, &mut sources, path)).collect::<Result<_, _>>()?;
        let entry = args.expr.as_ref().map(|text| sources.add_text("<-e>", text));
        Input::load(job, sources, Request { files, entry, rules: args.rules.into(), unchecked })
    }

    pub fn load(job: &Job, mut sources: Sources, request: Request) -> Result<Input, Failure> {
        match load(&mut sources, &request, &job.budget) {
            Ok(loaded) => {
                loaded.notes.iter().for_each(|note| job.tell(&sources, note));
                Ok(Input { sources, request, loaded })
            }
            Err(LoadError::Refused(mut diagnostics)) => {
                let notes = diagnostics.extract_if(.., |diagnostic| diagnostic.severity == Severity::Note);
                notes.for_each(|note| job.tell(&sources, &note));
                Err(Failure::Refused(sources, diagnostics))
            }
            Err(LoadError::Stopped(stop)) => Err(stop.into()),
        }
    }

    /// `asked` is the monad that the user has named.
    pub fn prepare(self, asked: Option<MonadName>) -> Result<Runnable, Failure> {
        let refuse = |diagnostic| Failure::Refused(self.sources.clone(), vec![diagnostic]);
        let entry = self.loaded.entry.clone().ok_or_else(|| refuse(self.missing_entry()))?;
        let effect = if self.request.unchecked { &Effect::Any } else { &entry.effect };
        let monad = choose_monad(&self.loaded.program, &entry.expr, effect, asked.map(MonadKind::from));
        let at_entry = |error: Diagnostic| if error.primary.is_some() { error } else { error.primary(entry.span, "") };
        let monad = monad.map_err(|error| refuse(at_entry(*error)))?;
        Ok(Runnable { input: self, entry, monad })
    }

    fn missing_entry(&self) -> Diagnostic {
        let message = match self.request.files.last().map(|&file| (self.sources.name(file), self.sources.text(file))) {
            Some((name, text)) if text.trim().is_empty() => format!("`{name}` is empty, so there is no `main` to run"),
            Some((name, _)) => format!("`{name}` has no `main` to run"),
            None => "there is no `main` to run".into(),
        };
        Diagnostic::error(message).hint("add `main = …` to the program, or give the entry expression with `-e`")
    }

    /// The type and the effect of the entry, printed.
    pub fn judgement(&self) -> Option<(String, String)> {
        let entry = self.loaded.entry.as_ref().filter(|_| !self.request.unchecked)?;
        let printer = TypePrinter::new(&self.loaded.program);
        Some((printer.ty(&entry.ty), printer.effect(&entry.effect)))
    }
}

impl Runnable {
    pub fn read(job: &Job, program: &ProgramArgs, monad: MonadArgs) -> Result<Runnable, Failure> {
        Input::read(job, program, monad.unchecked)?.prepare(monad.monad)
    }

    pub fn program(&self) -> &Program {
        &self.input.loaded.program
    }

    pub fn shape(&self) -> Shape {
        match self.monad {
            MonadKind::Exception | MonadKind::State => Shape::Single,
            MonadKind::List => Shape::List,
            MonadKind::Dist => Shape::Dist,
        }
    }

    /// Whether the store is part of an outcome, given whether the user has asked for it.
    pub fn shows_store(&self, final_state: bool) -> bool {
        final_state || self.monad == MonadKind::State
    }

    pub fn subject(&self, format: Format, shows_store: bool) -> Subject {
        let Input { sources, request, .. } = &self.input;
        let cells =
            self.program().cells().filter(|_| shows_store).map(|(cell, _)| self.program()[cell].name.to_string());
        let file = request.files.first().filter(|_| format == Format::Html);
        Subject {
            monad: self.monad.name(),
            shape: self.shape(),
            judgement: self.input.judgement(),
            cells: cells.collect(),
            entry: request.entry.map(|entry| sources.text(entry).into()),
            source: file.map(|&file| (sources.name(file).into(), sources.text(file).into())),
        }
    }

    pub fn halted(&self, halt: Halt) -> Failure {
        match halt {
            Halt::Stopped(stop) => stop.into(),
            Halt::Error(error) => self.failure(error.diagnostic(self.program())),
        }
    }

    /// An error at run time. One that has no place of its own is put at the entry.
    pub fn failure(&self, diagnostic: Diagnostic) -> Failure {
        let placed = if diagnostic.primary.is_some() { diagnostic } else { diagnostic.primary(self.entry.span, "") };
        Failure::RunError(self.input.sources.clone(), Box::new(placed))
    }
}

impl From<MonadName> for MonadKind {
    fn from(name: MonadName) -> MonadKind {
        match name {
            MonadName::Exception => MonadKind::Exception,
            MonadName::State => MonadKind::State,
            MonadName::List => MonadKind::List,
            MonadName::Dist => MonadKind::Dist,
        }
    }
}

impl From<RulesName> for Rules {
    fn from(name: RulesName) -> Rules {
        match name {
            RulesName::Repaired => Rules::Repaired,
            RulesName::Published => Rules::Published,
        }
    }
}
