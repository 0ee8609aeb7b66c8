//! Loading a program, and running an expression in it.

use super::{Answer, Context, Error, ErrorKind, Interpretation, Options, Reduction};
use crate::base::{Budget, FileId, Sources};
use crate::calculus::{self, Expr, MonadKind, RunError, TypePrinter};
use crate::elaborate::{self, LoadError, Request};
use crate::engine;
use crate::engine::choose_monad;
use std::path::Path;
use std::sync::Arc;

/// A program that has passed the checker. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Program {
    context: Arc<Context>,
    file: FileId,
    main: Option<elaborate::Entry>,
}

/// A checked expression in a program: what is run.
#[derive(Clone, Debug)]
pub struct Entry {
    context: Arc<Context>,
    core: elaborate::Entry,
}

impl Program {
    /// Checks the text of a program. Its imports are found from the working directory.
    pub fn from_text(text: &str) -> Result<Program, Error> {
        let mut sources = Sources::default();
        let file = sources.add_text("<text>", text);
        Program::load(sources, file, None)
    }

    /// Reads and checks a file, with those that it imports.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Program, Error> {
        let mut sources = Sources::default();
        let file = sources.read_file(path.as_ref()).map_err(Error::of_read)?;
        Program::load(sources, file, None)
    }

    /// `main = …`, or a call of `def main()`.
    pub fn main(&self) -> Result<Entry, Error> {
        let core = self.main.clone().ok_or_else(|| Error::new(ErrorKind::Refused, "the program has no `main`"))?;
        Ok(Entry { context: self.context.clone(), core })
    }

    /// An expression in the scope of the program, as `mgc run -e` takes it. The program is checked again with it.
    pub fn entry(&self, expression: &str) -> Result<Entry, Error> {
        let mut sources = self.context.sources.clone();
        let entry = sources.add_text("<entry>", expression);
        Program::load(sources, self.file, Some(entry))?.main()
    }

    fn load(mut sources: Sources, file: FileId, entry: Option<FileId>) -> Result<Program, Error> {
        let request = Request { files: vec![file], entry, ..Request::default() };
        match elaborate::load(&mut sources, &request, &Budget::default()) {
            Ok(loaded) => Ok(Program {
                context: Arc::new(Context { program: loaded.program, sources }),
                file,
                main: loaded.entry,
            }),
            Err(LoadError::Refused(diagnostics)) => Err(Error::refused(&sources, &diagnostics)),
            Err(LoadError::Stopped(_)) => unreachable!("nothing else holds the budget"),
        }
    }
}

impl Entry {
    /// The type, as `mgc check` prints it.
    pub fn ty(&self) -> String {
        TypePrinter::new(&self.context.program).ty(&self.core.ty)
    }

    /// The effect, as `mgc check` prints it.
    pub fn effect(&self) -> String {
        TypePrinter::new(&self.context.program).effect(&self.core.effect)
    }

    /// The infinitary semantics, by the compiled machine and the solver, as `mgc run` gives it.
    ///
    /// There is no memory limit, and no time limit but [`Options::timeout`].
    pub fn run(&self, options: &Options) -> Result<Answer, Error> {
        self.answer(options, |program, entry, options, budget| {
            engine::answer(program, entry, &options.clone().into(), budget, &mut ())
        })
    }

    /// `⟦e⟧n`: what has become a result after `steps` steps of the reference reducer.
    ///
    /// ```
    /// let entry = mgc::Program::from_text("def from(n: Int): Int = if choose() then n else from(n + 1)")?.entry("from(0)")?;
    /// let counts: Vec<u64> = (0..40).map(|n| entry.approximant(n, &mgc::Options::new()).unwrap().count).collect();
    /// assert!(counts.is_sorted() && counts[0] == 0 && counts[39] > 2);
    /// # Ok::<(), mgc::Error>(())
    /// ```
    pub fn approximant(&self, steps: u64, options: &Options) -> Result<Answer, Error> {
        self.answer(options, |program, entry, options, budget| {
            engine::answer(
                program,
                entry,
                &engine::Query { options: options.clone(), evaluator: engine::Evaluator::Steps(steps) },
                budget,
                &mut (),
            )
        })
    }

    /// The reference reducer at its first configuration, in a monad of your own.
    pub fn reduce_in<I: Interpretation>(&self, interpretation: I) -> Reduction<I> {
        Reduction::new(&self.context, self.core.expr.clone(), interpretation)
    }

    fn monad(&self, options: &Options) -> Result<MonadKind, Error> {
        choose_monad(&self.context.program, &self.core.expr, &self.core.effect, options.monad)
            .map_err(|refusal| Error::refused(&self.context.sources, &[refusal.primary(self.core.span, "")]))
    }

    fn answer(
        &self,
        options: &Options,
        run: impl FnOnce(&calculus::Program, &Expr, &engine::Options, &Budget) -> Result<engine::Answer, Box<RunError>>,
    ) -> Result<Answer, Error> {
        let monad = self.monad(options)?;
        let answer =
            options.timed(|budget| run(&self.context.program, &self.core.expr, &options.for_monad(monad), budget));
        Answer::new(answer.map_err(|error| Error::of_run(&self.context, &error))?, monad, &self.context)
    }
}
