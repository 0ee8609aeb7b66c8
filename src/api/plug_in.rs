//! The reference reducer in a monad that mgc does not ship.

use super::{Context, Ending, Value};
use crate::base::Budget;
use crate::calculus::rationals::from_big_rational;
use crate::calculus::{self, DeclId, Expr, Halt, Operation};
use crate::semantics::{self, Monadic, Of, Reducer};
use crate::typing::Meaning;
use mgc_monads::{Least, Monad, Support};
use num_rational::BigRational;
use std::sync::Arc;

/// A monad, and what the magic methods do in it: the paper's `run`.
///
/// Here `print` counts characters:
///
/// ```
/// use mgc::monads::{Monad, Partial, StateT, Stateful};
/// use mgc::{Call, Interpretation, Program, Value};
///
/// struct Counting;
/// type Counter = StateT<usize, Partial>;
///
/// impl Interpretation for Counting {
///     type Monad = Counter;
///
///     fn run(&self, call: &Call) -> Option<Stateful<usize, Partial, Value>> {
///         let ("Console", "print", [line]) = (call.owner(), call.method(), call.args()) else { return None };
///         let (length, unit) = (line.as_str()?.len(), call.unit());
///         Some(Counter::map(Counter::modify(move |count| count + length), move |()| unit.clone()))
///     }
/// }
///
/// let entry = Program::from_text(r#"main = print("four"); print("and"); 1 + 1"#)?.main()?;
/// let (ending, count) = entry.reduce_in(Counting).chain().find_map(|approximant| approximant.run(0)).unwrap();
/// assert_eq!((ending.to_string(), count), ("2".to_owned(), 7));
/// # Ok::<(), mgc::Error>(())
/// ```
pub trait Interpretation: 'static {
    /// The monad that the reducer runs in.
    type Monad: Monad;

    /// The results of a magic call that no handler has caught. `None` leaves it undefined, and makes its branch
    /// [`Ending::Wrong`].
    ///
    /// The results must come from the calls of this same entry: the reducer panics on a value of another.
    fn run(&self, call: &Call) -> Option<<Self::Monad as Monad>::Of<Value>>;
}

/// A call of a magic method, and the means to make its results.
#[derive(Clone, Debug)]
pub struct Call {
    context: Arc<Context>,
    owner: DeclId,
    method: &'static str,
    receiver: Value,
    args: Vec<Value>,
}

impl Call {
    /// The name of the type that declares the method.
    pub fn owner(&self) -> &str {
        &self.context.program[self.owner].name
    }

    /// The name of the method.
    pub fn method(&self) -> &str {
        self.method
    }

    /// The object that it is called on.
    pub fn receiver(&self) -> &Value {
        &self.receiver
    }

    /// The arguments.
    pub fn args(&self) -> &[Value] {
        &self.args
    }

    /// `()`.
    pub fn unit(&self) -> Value {
        Value::new(self.context.program.prelude.unit_value(), &self.context)
    }

    /// The `True` or the `False` that is in scope where the method is declared.
    pub fn boolean(&self, truth: bool) -> Value {
        let program = &self.context.program;
        let own = Meaning { operation: Operation::Choose, origin: self.owner };
        let [yes, no] = Meaning::of(program, self.owner, self.method.into()).unwrap_or(own).booleans(program);
        Value::new(if truth { yes } else { no }, &self.context)
    }

    /// An `Int` if the number is whole, and otherwise a `Rat`.
    pub fn number(&self, number: &BigRational) -> Value {
        Value::new(calculus::Value::number(from_big_rational(number)), &self.context)
    }

    /// A `String`.
    pub fn string(&self, text: &str) -> Value {
        Value::new(calculus::Value::string(text), &self.context)
    }
}

/// A monadic configuration, in the monad of an [`Interpretation`].
pub struct Reduction<I: Interpretation> {
    context: Arc<Context>,
    core: Monadic<Plugged<I>>,
}

impl<I: Interpretation> Reduction<I> {
    pub(super) fn new(context: &Arc<Context>, entry: Expr, interpretation: I) -> Reduction<I> {
        let plugged = Plugged { interpretation, context: context.clone() };
        let core = Monadic::new(Reducer::new(&context.program, plugged, &Budget::default()), entry);
        Reduction { context: context.clone(), core }
    }

    /// The configuration after every branch has taken one more step.
    #[must_use]
    pub fn step(&self) -> Reduction<I> {
        Reduction { context: self.context.clone(), core: self.core.step() }
    }

    /// The branches that have ended, with `⊥` for the others. After `n` steps this is `⟦e⟧n`.
    pub fn approximant(&self) -> <I::Monad as Monad>::Of<Ending>
    where
        I::Monad: Least,
    {
        let context = self.context.clone();
        I::Monad::map(self.core.approximant(), move |branch: Result<calculus::Ending, Halt>| {
            branch.map_or(Ending::TooDeep, |ending| Ending::new(ending, &context))
        })
    }

    /// The endless ω-chain of approximants from this one on. Its supremum is the infinitary semantics.
    pub fn chain(self) -> impl Iterator<Item = <I::Monad as Monad>::Of<Ending>>
    where
        I::Monad: Least,
    {
        self.steps().map(|reduction| reduction.approximant())
    }

    /// The finitary semantics, if every branch ends within `max_steps` steps.
    pub fn finitary(self, max_steps: usize) -> Option<<I::Monad as Monad>::Of<Ending>>
    where
        I::Monad: Least + Support,
    {
        let mut reductions = self.steps().take(max_steps.saturating_add(1));
        reductions.find(|reduction| reduction.core.is_result()).map(|result| result.approximant())
    }

    fn steps(self) -> impl Iterator<Item = Reduction<I>> {
        std::iter::successors(Some(self), |reduction| Some(reduction.step()))
    }
}

/// A user's interpretation, in the terms of the reducer.
struct Plugged<I> {
    interpretation: I,
    context: Arc<Context>,
}

impl<I: Interpretation> semantics::Interpretation for Plugged<I> {
    type Monad = I::Monad;

    fn run(
        &self,
        _: &calculus::Program,
        owner: DeclId,
        call: &calculus::Call,
    ) -> Result<Option<Of<Self, calculus::Value>>, Halt> {
        let context = self.context.clone();
        let (receiver, args) = (Value::new(call.receiver.clone(), &context), Value::all(&call.args, &context));
        let call = Call { context: context.clone(), owner, method: call.method.as_str(), receiver, args };
        Ok(self.interpretation.run(&call).map(|results| {
            I::Monad::map(results, move |result: Value| {
                assert!(result.belongs_to(&context), "an interpretation gave a value of another entry");
                result.core
            })
        }))
    }
}
