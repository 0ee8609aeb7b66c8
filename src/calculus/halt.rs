//! What ends a whole run before it has an answer.

use crate::base::Diagnostic;
use crate::calculus::{Call, Literal, Prelude, Printer, Program, Renaming, Symbol, Value};

/// Why a run cannot go on.
pub type Halt = mgc_markov::Halt<Box<RunError>>;

/// A call that stops the whole run.
#[derive(Clone, Debug)]
pub struct RunError {
    pub call: Call,
    pub fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    FlipOutOfRange,
    EmptyUniform,
    NegativeWeight,
    ZeroTotalWeight,
    /// Only under `mdp`.
    NegativeCost,
    NotACell,
    /// No handler catches the call, and the monad has no meaning for it.
    Uninterpreted,
    /// `instof` reached the depth limit of subtyping.
    InstanceTestTooDeep,
    /// The call is on an instance outside its handler, or is the `use` of a scope for a `new … in` outside that.
    HandlerGone,
    /// These four are of the body that a reification runs.
    NoExactAnswer,
    AllRejected,
    NeedsItself,
    FreshState,
    /// A function of the prelude has no result for its arguments. The call has its name for a method.
    Refused {
        problem: Symbol,
        hint: Symbol,
    },
}

impl Fault {
    pub fn at(self, call: &Call) -> Halt {
        Halt::Error(Box::new(RunError { call: call.clone(), fault: self }))
    }

    /// What is wrong with the call, and what to do about it.
    fn wording(self) -> (&'static str, &'static str) {
        match self {
            Fault::FlipOutOfRange => ("has a probability outside 0..1", "`flip(p)` needs `0 <= p && p <= 1`"),
            Fault::EmptyUniform => (
                "has an empty range",
                "`uniform(lo, hi)` needs `lo <= hi`; `between(lo, hi)` rejects the branch instead",
            ),
            Fault::NegativeWeight => ("has a negative weight", "every weight must be 0 or more"),
            Fault::ZeroTotalWeight => {
                ("has weights that sum to 0", "give one a positive weight, or reject the branch with `observe(False)`")
            }
            Fault::NegativeCost => (
                "is a negative cost, which `mdp` does not allow",
                "return a gain as the result, and ask for `--maximize mean`",
            ),
            Fault::NotACell => (
                "is not a call on a `state` cell",
                "declare a cell, as in `state Counter: Int = 0`, and pass that; or handle the call with `try … with`",
            ),
            Fault::Uninterpreted => (
                "is not handled, and the monad cannot interpret it",
                "handle it with `try … with`, or choose a monad that interprets it with `--monad`",
            ),
            Fault::InstanceTestTooDeep => (
                "cannot be matched against a clause within the depth limit of subtyping",
                "the type arguments of its receiver and of the clause keep growing as they are compared",
            ),
            Fault::HandlerGone => (
                "has no handler here: its scope has ended, or lies out of reach",
                "an instance must not leave its scope behind `any`, nor pass from one resumption of the scope to another",
            ),
            Fault::FreshState => (
                "gives a state with a new instance in it, so its chain never comes back",
                "keep in the state only instances that were made before `stationary` is called",
            ),
            Fault::NoExactAnswer => (
                "has no exact answer within the default size of a run",
                "a probability as a value is a fraction, so the states must be few enough and the answer rational; run \
                 the body by itself for bounds",
            ),
            Fault::AllRejected => {
                ("rejects every run, so it has no distribution", "some run must get past every `observe` in the body")
            }
            Fault::NeedsItself => (
                "needs its own answer",
                "a recursion through `memo` or `distribution` must not come back to a call that has yet to end",
            ),
            Fault::Refused { problem, hint } => (problem.as_str(), hint.as_str()),
        }
    }
}

impl RunError {
    /// What [`Primitive::Stop`](super::Primitive::Stop) stops with; `None` if these are not what it takes.
    pub fn refused(prelude: &Prelude, words: &Value, args: &Value) -> Option<RunError> {
        let word = |index: usize| match words.fields_of(prelude.tuples[1])?[index].as_literal()? {
            Literal::String(text) => Some(Symbol::from(&**text)),
            Literal::Number(_) => None,
        };
        let args = prelude.elements(args)?.into_iter().cloned().collect();
        let call = Call { receiver: prelude.unit_value(), method: word(0)?, type_args: Vec::new(), args, span: None };
        Some(RunError { call, fault: Fault::Refused { problem: word(1)?, hint: word(2)? } })
    }

    /// The error, with the call as it was made.
    pub fn diagnostic(&self, program: &Program) -> Diagnostic {
        const MAX_CALL: usize = 200;
        use Fault::*;
        let is_premise = matches!(self.fault, NoExactAnswer | AllRejected | NeedsItself | FreshState);
        let (printer, made) = (Printer::new(program), Renaming::default().call(&self.call));
        let printed = match self.fault {
            _ if is_premise => printer.term(&made.into(), None),
            Refused { .. } => printer.function_call(&made),
            _ => printer.call(&made),
        };
        let mut call = printed.text;
        if let Some((end, _)) = call.char_indices().nth(MAX_CALL) {
            call.replace_range(end.., "...");
        }
        let (problem, hint) = self.fault.wording();
        let diagnostic = Diagnostic::error(format!("`{call}` {problem}")).hint(hint);
        match self.call.span {
            Some(span) => diagnostic.primary(span, if is_premise { "in this body" } else { "the run stopped here" }),
            None => diagnostic,
        }
    }
}
