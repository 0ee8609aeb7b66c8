//! Asking for the meaning of an expression.

use super::answer::Watching;
use super::{Answer, Context, Control, Ending, Error, ErrorKind, MonadKind, Observer, Options, Value};
use crate::base::{Budget, Diagnostic};
use crate::calculus::{self, DeclId, DeclKind, Effect, Fault, Halt, RunError, TypePrinter};
use crate::elaborate;
use crate::engine::{self, Decisions, Delivery, Evaluator, Query, Results, choose_monad};
use crate::typing::parents_of;
use std::sync::Arc;

/// A checked expression in a program: what is run.
#[derive(Clone, Debug)]
pub struct Entry {
    pub(super) context: Arc<Context>,
    pub(super) core: elaborate::Entry,
}

impl Entry {
    /// The type, as `mgc check` prints it.
    pub fn ty(&self) -> String {
        TypePrinter::new(self.program()).ty(&self.core.ty)
    }

    /// The effect, as `mgc check` prints it.
    pub fn effect(&self) -> String {
        TypePrinter::new(self.program()).effect(&self.core.effect)
    }

    /// The monad of a run with these options. It fails if that monad cannot interpret the effect.
    pub fn monad(&self, options: &Options) -> Result<MonadKind, Error> {
        let effect = if self.is_checked() { &self.core.effect } else { &Effect::Any };
        choose_monad(self.program(), &self.core.expr, effect, options.monad)
            .map_err(|refusal| self.error(ErrorKind::Refused, *refusal))
    }

    /// The infinitary semantics, by the compiled machine and the solver, as `mgc run` gives it.
    ///
    /// There is no memory limit, and no time limit but those of [`Options::timeout`] and [`Options::control`].
    pub fn run(&self, options: &Options) -> Result<Answer, Error> {
        self.ask(options, Delivery::Collect, &mut ())
    }

    /// As [`Entry::run`], but `observer` gets what comes early, and the answer only the rest: the lines that `exception`
    /// and `state` print, and the outcomes of `list`.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// struct FirstSquare(Option<i64>);
    ///
    /// impl mgc::Observer for FirstSquare {
    ///     fn found(&mut self, outcome: mgc::Outcome) -> ControlFlow<()> {
    ///         self.0 = outcome.value().and_then(mgc::Value::to_i64).filter(|n| n.isqrt().pow(2) == *n);
    ///         if self.0.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    ///     }
    /// }
    ///
    /// let program = mgc::Program::from_text("def from(n: Int): Int = if choose() then n else from(n + 1)")?;
    /// let mut observer = FirstSquare(None);
    /// program.entry("from(50)")?.stream(&mgc::Options::new(), &mut observer)?;
    /// assert_eq!(observer.0, Some(64));
    /// # Ok::<(), mgc::Error>(())
    /// ```
    pub fn stream(&self, options: &Options, observer: &mut dyn Observer) -> Result<Answer, Error> {
        self.ask(options, Delivery::Stream, &mut Watching { observer, context: &self.context })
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
        self.run(&options.clone().steps(steps))
    }

    /// The value of an expression in the same program, for an [`Interpretation`](super::Interpretation) to give. It
    /// makes what a [`Call`](super::Call) cannot: functions and other objects. The program is checked again with it.
    pub fn evaluate(&self, expression: &str) -> Result<Value, Error> {
        self.context.complete_prelude();
        self.evaluate_as("<entry>", expression, &Options::new())
    }

    /// The same for an expression that messages call `name`, within the budget of `options`. Unless the prelude is
    /// complete, the value may only be compared.
    pub(super) fn evaluate_as(&self, name: &str, expression: &str, options: &Options) -> Result<Value, Error> {
        let control = Control::of(self.budget(options));
        let other = self.context.loader.clone().entry(name, expression).load(&control)?.main()?;
        let answer = other.run(&Options::new().control(&control).monad(MonadKind::Exception))?;
        control.check()?;
        // Declarations are known by their places, which a file that has changed since may have moved.
        let is_same_program = self.context.sources.has_files_of(&other.context.sources);
        match answer.outcomes.into_iter().next().map(|outcome| outcome.ending) {
            _ if !is_same_program => Err(Error::usage("a file of the program has changed since it was loaded")),
            Some(Ending::Value(value)) => Ok(Value::new(value.core, &self.context)),
            Some(ending) => Err(other.error(ErrorKind::Run, Diagnostic::error(format!("this is no value: {ending}")))),
            None => Err(other.error(ErrorKind::Run, Diagnostic::error("this is no value: it diverges"))),
        }
    }

    fn ask(&self, options: &Options, delivery: Delivery, observer: &mut dyn engine::Observer) -> Result<Answer, Error> {
        let monad = self.monad(options)?;
        let answer = self.answer(options, options.for_monad(monad, delivery), &self.budget(options), observer)?;
        Ok(self.as_data(answer, options, monad))
    }

    pub(super) fn as_data(&self, answer: engine::Answer, options: &Options, monad: MonadKind) -> Answer {
        let answer = Answer::new(answer, options, monad, &self.context);
        Answer { cost: answer.cost.filter(|_| self.may_pay()), ..answer }
    }

    /// The one place that asks the engine. The results are never [`Results::AllRejected`].
    pub(super) fn answer(
        &self,
        asked: &Options,
        mut options: engine::Options,
        budget: &Budget,
        observer: &mut dyn engine::Observer,
    ) -> Result<engine::Answer, Error> {
        if let (engine::Options::Dist(options), true) = (&mut options, asked.view.marginals) {
            options.marginals = Some(self.record_case()?);
        }
        let monad = options.monad();
        if let engine::Options::Mdp(options) = &mut options {
            self.complete(options, asked)?;
        }
        let evaluator = match asked.steps {
            Some(steps) => Evaluator::Steps(steps),
            None if self.is_checked() => Evaluator::Machine(Default::default()),
            None => Evaluator::Reducer,
        };
        if let Some(option) = options.beyond_the_reducer().filter(|_| !matches!(evaluator, Evaluator::Machine(_))) {
            return Err(Error::usage(format!("`{option}` cannot be used with `--steps` or `--unchecked`")));
        }
        let answer = engine::answer(self.program(), &self.core.expr, &Query { options, evaluator }, budget, observer);
        let failure = |error: Box<RunError>| match (monad, error.fault, &*error.call.method) {
            (MonadKind::Mdp, Fault::Uninterpreted, "observe") => {
                self.error(ErrorKind::Refused, engine::observation_refused(error.call.span))
            }
            _ => self.halted(Halt::Error(error)),
        };
        match answer.map_err(failure)? {
            engine::Answer { results: Results::Mdp(Decisions::NoScheduler), .. } => Err(self.no_scheduler()),
            engine::Answer { results: Results::Mdp(Decisions::NoMean), .. } => Err(self.no_mean()),
            engine::Answer { results: Results::AllRejected, .. } => Err(self.error(ErrorKind::Run, all_rejected())),
            answer => Ok(answer),
        }
    }

    /// The one case that the entry's values have, if it has fields.
    fn record_case(&self) -> Result<DeclId, Error> {
        let program = self.program();
        let cases = parents_of(&self.core.ty).iter().map(|parent| match &program[parent.decl].kind {
            DeclKind::Data { cases } if cases.len() == 1 => cases[0],
            _ => parent.decl,
        });
        cases.into_iter().find(|case| !engine::field_names(program, *case).is_empty()).ok_or_else(|| {
            let message = format!("marginals are those of a tuple or a record, but this has the type `{}`", self.ty());
            let hint = "end with the parts that you ask about, as in `(a, b)`, or ask for the whole distribution";
            self.error(ErrorKind::Refused, Diagnostic::error(message).hint(hint))
        })
    }

    pub(super) fn program(&self) -> &calculus::Program {
        self.context.program()
    }

    pub(super) fn is_checked(&self) -> bool {
        !self.context.loader.request.unchecked
    }

    /// Whether its answers have a cost to show.
    pub(super) fn may_pay(&self) -> bool {
        let effect = if self.is_checked() { &self.core.effect } else { &Effect::Any };
        engine::may_pay(self.program(), &self.core.expr, effect)
    }

    /// The type and the effect, printed, if they were checked.
    pub(super) fn judgement(&self) -> Option<(String, String)> {
        self.is_checked().then(|| (self.ty(), self.effect()))
    }

    pub(super) fn budget(&self, options: &Options) -> Budget {
        options.budget(self.context.sources.host())
    }

    pub(super) fn halted(&self, halt: Halt) -> Error {
        match halt {
            Halt::Stopped(stop) => stop.into(),
            Halt::Error(error) => self.error(ErrorKind::Run, error.diagnostic(self.program())),
        }
    }

    /// An error that has no place of its own is put at the entry.
    pub(super) fn error(&self, kind: ErrorKind, diagnostic: Diagnostic) -> Error {
        let placed = if diagnostic.primary.is_some() { diagnostic } else { diagnostic.primary(self.core.span, "") };
        self.context.error(kind, placed)
    }
}

fn all_rejected() -> Diagnostic {
    Diagnostic::error("every run is rejected, so there is no distribution")
        .note("the evidence is 0: no run gets past all its calls of `observe` and `require`")
        .hint("look for conditions that contradict each other, or for a choice among nothing")
}
