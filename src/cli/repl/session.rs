//! What a session has been told so far, and what each entry does with it.
//!
//! Every entry is a job on a copy of the session's state, which is taken over only if the job succeeds. So an error,
//! a budget or Ctrl-C loses nothing.

use super::commands::{self, Argument, Command};
use super::stepper::{self, Move, Walk};
use crate::base::Sources;
use crate::calculus::{MonadKind, Symbol};
use crate::cli::args::{BudgetArgs, MonadName, OutputArgs, REPORTS, ReplArgs, RunOptions, StepOptions};
use crate::cli::destination::Destination;
use crate::cli::exit::{Exit, Failure};
use crate::cli::input::{Input, Runnable, read_source};
use crate::cli::job::{Job, supervise};
use crate::cli::{check, run, steps};
use crate::elaborate::Request;
use crate::syntax::ast::Decl;
use crate::syntax::parse_file;
use crate::syntax::phrase::{PhraseKind, classify};
use clap::{Parser, ValueEnum};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};

pub const AUTOMATIC_MONAD: &str = "auto";

pub struct Session {
    /// With the monad as `:monad` has left it.
    args: ReplArgs,
    settings: Settings,
    scope: Scope,
    /// Found out when completion first needs it.
    vocabulary: Option<Arc<Vocabulary>>,
    /// The files for `:reload`, those that failed to load included.
    files: Vec<PathBuf>,
    /// The entries in the language so far, by which messages name them.
    count: usize,
    walk: Option<Walk>,
}

/// The texts whose declarations are in force. A later one hides an earlier one's of the same name.
#[derive(Clone, Default)]
struct Scope {
    sources: Sources,
    request: Request,
}

#[derive(Default)]
pub struct Vocabulary {
    pub names: Vec<Symbol>,
    pub methods: Vec<Symbol>,
}

/// The argument of `:set`.
#[derive(Clone, Default, Parser)]
#[command(name = ":set", no_binary_name = true, about = None, long_about = None)]
struct Settings {
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    budget: BudgetArgs,
}

impl Scope {
    fn load(self, job: &Job) -> Result<Input, Failure> {
        Input::load(job, self.sources, self.request)
    }

    /// Reads the files anew, and puts them last.
    fn with_files(mut self, job: &Job, paths: &[PathBuf]) -> Result<Scope, Failure> {
        for path in paths {
            self.request.files.retain(|&file| self.sources.path(file) != Some(path));
            self.request.files.push(read_source(job, &mut self.sources, path)?);
        }
        Ok(self)
    }
}

impl Session {
    pub fn new(args: ReplArgs) -> Session {
        let scope = Scope { request: Request { rules: args.rules.into(), ..Request::default() }, ..Scope::default() };
        Session {
            args,
            settings: Settings::default(),
            scope,
            vocabulary: None,
            files: Vec::new(),
            count: 0,
            walk: None,
        }
    }

    /// Breaks at `:quit`, and when nobody reads the answers any more.
    pub fn enter(&mut self, entry: &str) -> ControlFlow<()> {
        match (commands::split(entry).or_else(|| self.without_colon(entry)), self.walk.clone()) {
            (Some((name, argument)), _) => self.command(name, argument.trim_end())?,
            (None, Some(walk)) => self.step(walk, entry),
            (None, None) => self.phrase(entry),
        }
        if Destination::Stdout.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// The commands that someone who is lost types, unless the program has a function of that name.
    fn without_colon<'e>(&mut self, entry: &'e str) -> Option<(&'e str, &'e str)> {
        let word = entry.trim();
        let is_command = word == "help" || matches!(word, "exit" | "quit") && !self.is_stepping();
        (is_command && !self.vocabulary().names.contains(&word.into())).then_some((word, ""))
    }

    fn phrase(&mut self, text: &str) {
        match classify(text).0 {
            PhraseKind::Empty => {}
            PhraseKind::Declarations => self.declare(text),
            PhraseKind::Expression => {
                let options = self.settings.run.clone();
                self.with_runnable(text, move |job, runnable| run::execute(job, &runnable, &options));
            }
        }
    }

    fn command(&mut self, name: &str, argument: &str) -> ControlFlow<()> {
        let Some(usage) = commands::find(name) else {
            self.complain(commands::unknown(name));
            return ControlFlow::Continue(());
        };
        let RunOptions { steps, final_state, .. } = self.settings.run;
        let options = StepOptions { steps, final_state };
        match usage.command {
            _ if usage.argument == Argument::Nothing && !argument.is_empty() => {
                _ = self.complain(format!("`:{}` takes no argument", usage.name));
            }
            Command::Type => self.show_type(argument),
            Command::Trace => {
                _ = self.with_runnable(argument, move |job, runnable| steps::trace(job, &runnable, options))
            }
            Command::Chain => {
                _ = self.with_runnable(argument, move |job, runnable| steps::chain(job, &runnable, options))
            }
            Command::Step => self.walk = self.with_runnable(argument, Walk::start).or(self.walk.take()),
            Command::Monad => self.set_monad(argument),
            Command::Set => self.set(argument),
            Command::Load if argument.is_empty() => _ = self.complain("`:load` needs the name of a file".into()),
            Command::Load => _ = self.load(path_in(argument)),
            Command::Reload if self.files.is_empty() => _ = self.complain("no file is loaded; see `:load`".into()),
            Command::Reload => _ = self.read(self.files.clone()),
            Command::Check => self.show_methods(),
            Command::Reset => *self = Session { settings: self.settings.clone(), ..Session::new(self.args.clone()) },
            Command::Help if self.is_stepping() => self.say(stepper::HELP.into()),
            Command::Help => self.say(commands::help()),
            Command::Quit => return ControlFlow::Break(()),
        }
        ControlFlow::Continue(())
    }

    /// Runs one job. Its failure has been told to the user, and is given as the exit that it would be.
    fn attempt<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Job) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Exit> {
        let (set, given) = (self.settings.budget, self.args.budget);
        let budget =
            BudgetArgs { timeout: set.timeout.or(given.timeout), max_memory: set.max_memory.or(given.max_memory) };
        let (sender, receiver) = mpsc::channel();
        let output = OutputArgs { color: self.args.color, ..OutputArgs::default() };
        let exit = supervise(&output, REPORTS, budget, move |job| {
            // Nobody receives it if the job has been given up on.
            _ = sender.send(work(job)?);
            Ok(Exit::Done)
        });
        receiver.try_recv().map_err(|_| exit)
    }

    pub fn say(&self, text: String) {
        _ = self.attempt(move |job| Ok(job.output.finish(|out| out.push(&text))?));
    }

    pub fn complain(&self, message: String) -> Exit {
        self.attempt(|_| Err(Failure::Usage(message))).unwrap_or_else(|exit| exit)
    }

    fn next_name(&mut self) -> String {
        self.count += 1;
        format!("<input {}>", self.count)
    }

    /// The scope with `expression` as its entry. Nothing, or `main`, is the program's own entry.
    fn scope_of(&mut self, expression: &str) -> Scope {
        let mut scope = self.scope.clone();
        if !matches!(expression.trim(), "" | "main") {
            scope.request.entry = Some(scope.sources.add_text(self.next_name(), expression));
        }
        scope
    }

    fn with_runnable<T: Send + 'static>(
        &mut self,
        expression: &str,
        work: impl FnOnce(&Job, Runnable) -> Result<T, Failure> + Send + 'static,
    ) -> Option<T> {
        let (scope, monad) = (self.scope_of(expression), self.args.monad);
        self.attempt(move |job| {
            let input = scope.load(job)?;
            input.loaded.entry.as_ref().ok_or_else(no_entry)?;
            work(job, input.prepare(monad)?)
        })
        .ok()
    }

    fn show_type(&mut self, expression: &str) {
        let scope = self.scope_of(expression);
        _ = self.attempt(move |job| {
            let (ty, effect) = scope.load(job)?.judgement().ok_or_else(no_entry)?;
            Ok(job.output.finish(|out| writeln!(out, "{ty} ! {effect}"))?)
        });
    }

    fn show_methods(&self) {
        let scope = self.scope.clone();
        _ = self.attempt(move |job| check::write(job, &scope.load(job)?));
    }

    fn declare(&mut self, text: &str) {
        let mut scope = self.scope.clone();
        let file = scope.sources.add_text(self.next_name(), text);
        scope.request.files.push(file);
        let declared = self.attempt(move |job| {
            let mut input = scope.clone().load(job)?;
            let names: Vec<Symbol> = parse_file(&input.sources, file).0.decls.iter().filter_map(Decl::name).collect();
            input.loaded.methods.retain(|method| names.contains(&input.loaded.program[method.decl].name));
            input.loaded.entry.take_if(|entry| entry.span.file != file);
            if !input.loaded.methods.is_empty() || input.loaded.entry.is_some() {
                check::write(job, &input)?;
            }
            Ok(scope)
        });
        self.adopt(declared);
    }

    pub fn load(&mut self, path: PathBuf) -> Exit {
        if path == Path::new("-") {
            return self.complain("the REPL reads its own input from standard input, so it cannot load `-`".into());
        }
        let exit = self.read(vec![path.clone()]);
        if exit != Exit::Usage && !self.files.contains(&path) {
            self.files.push(path);
        }
        exit
    }

    fn read(&mut self, paths: Vec<PathBuf>) -> Exit {
        let scope = self.scope.clone();
        let read = self.attempt(move |job| {
            let scope = scope.with_files(job, &paths)?;
            scope.clone().load(job)?;
            let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
            job.output.finish(|out| job.style.remark(out, &format!("loaded {}", names.join(", "))))?;
            Ok(scope)
        });
        self.adopt(read)
    }

    fn adopt(&mut self, scope: Result<Scope, Exit>) -> Exit {
        scope.map(|scope| (self.scope, self.vocabulary) = (scope, None)).err().unwrap_or(Exit::Done)
    }

    pub fn vocabulary(&mut self) -> Arc<Vocabulary> {
        if self.vocabulary.is_none() {
            let scope = self.scope.clone();
            let loaded = self.attempt(move |job| scope.load(job).map(|input| input.loaded));
            let found = loaded.map(|loaded| Vocabulary { names: loaded.names(), methods: loaded.method_names() });
            self.vocabulary = Some(Arc::new(found.unwrap_or_default()));
        }
        self.vocabulary.clone().unwrap_or_default()
    }

    fn set_monad(&mut self, name: &str) {
        match (name, MonadName::from_str(name, true)) {
            ("", _) => {}
            (AUTOMATIC_MONAD, _) => self.args.monad = None,
            (_, Ok(monad)) => self.args.monad = Some(monad),
            (_, Err(_)) => {
                self.complain(format!("there is no monad `{name:.40}`: choose auto, exception, state, list or dist"));
                return;
            }
        }
        let name = self.args.monad.map_or("the one that each effect asks for", |monad| MonadKind::from(monad).name());
        _ = self.attempt(move |job| Ok(job.output.finish(|out| job.style.remark(out, &format!("monad: {name}")))?));
    }

    fn set(&mut self, options: &str) {
        match Settings::try_parse_from(options.split_whitespace()) {
            Ok(settings) => self.settings = settings,
            Err(error) if error.use_stderr() => {
                _ = self.complain(error.to_string().trim_start_matches("error: ").trim_end().into())
            }
            Err(help) => self.say(help.to_string()),
        }
    }

    pub fn is_stepping(&self) -> bool {
        self.walk.is_some()
    }

    /// Whether there was a walk to stop.
    pub fn stop_stepping(&mut self) -> bool {
        self.walk.take().is_some()
    }

    fn step(&mut self, walk: Walk, line: &str) {
        match Move::read(line) {
            _ if matches!(line.trim(), "q" | "quit") => self.walk = None,
            Some(next) => self.walk = self.attempt(move |job| walk.make(job, next)).ok().or(self.walk.take()),
            None => _ = self.complain(format!("this is no move of the stepper\n{}", stepper::HELP.trim_end())),
        }
    }
}

fn no_entry() -> Failure {
    Failure::Usage("there is no `main`: declare one, or give an expression".into())
}

/// The rest of the line, without the quotes or backslashes that completion and habit put around spaces.
fn path_in(argument: &str) -> PathBuf {
    let unquoted = ['"', '\''].iter().find_map(|&quote| argument.strip_prefix(quote)?.strip_suffix(quote));
    let path = unquoted.map_or_else(|| argument.replace("\\ ", " "), str::to_owned);
    path.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or_else(|| path.into())
}
