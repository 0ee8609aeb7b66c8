//! One step of one branch.

use super::base::Base;
use super::configuration::{Configuration, Output, Store, Term};
use super::stack::Operations;
use crate::base::Budget;
use crate::calculus::{Call, Ending, Expr, Halt, MonadKind, Program};
use crate::semantics::reducer::{Conf, Reducer};
use crate::semantics::{Derivation, Rule};
use dashu::rational::RBig;
use mgc_monads::{Dist, List, Partial};

/// The reducer of one program in one of the shipped monads.
pub struct Stepper {
    reducer: Box<dyn ReducerOverBase>,
    monad: MonadKind,
    initial_store: Store,
    budget: Budget,
}

/// What one step makes of a configuration.
pub struct Transition {
    pub derivation: Derivation,
    /// The magic call whose effect the step raises.
    pub call: Option<Call>,
    pub branches: Branches,
}

/// The successors in order, each computed as it is read: there may be very many. Their weights sum to 1 in `dist`,
/// and are each 1 in the other monads. There is none if the step rejects the branch.
pub type Branches = Box<dyn Iterator<Item = (Configuration, RBig)>>;

impl Stepper {
    pub fn new(program: &Program, monad: MonadKind, budget: &Budget) -> Stepper {
        fn over<B: Base>(program: &Program, budget: &Budget) -> Box<dyn ReducerOverBase> {
            Box::new(Reducer::new(program, Operations::<B>::default(), budget))
        }
        let reducer = match monad {
            MonadKind::Exception | MonadKind::State => over::<Partial>(program, budget),
            MonadKind::List => over::<List>(program, budget),
            MonadKind::Dist => over::<Dist>(program, budget),
        };
        let initial_store = program.cells().map(|(cell, initial)| (cell, initial.clone())).collect();
        Stepper { reducer, monad, initial_store, budget: budget.clone() }
    }

    pub fn monad(&self) -> MonadKind {
        self.monad
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// A closed expression, with every cell at its initial value and no output.
    pub fn start(&self, expr: Expr) -> Configuration {
        Configuration { term: Term::Expr(expr), store: self.initial_store.clone(), output: Output::new() }
    }

    pub fn step(&self, from: &Configuration) -> Result<Transition, Halt> {
        self.budget.check()?;
        match &from.term {
            Term::Expr(expr) => self.reducer.transition(expr, (from.store.clone(), from.output.clone())),
            Term::Done(_) => {
                let branches = Box::new(std::iter::once((from.clone(), RBig::ONE)));
                Ok(Transition { derivation: Derivation::by(Rule::Res), call: None, branches })
            }
        }
    }
}

/// The reducer, with its base forgotten.
trait ReducerOverBase {
    fn transition(&self, expr: &Expr, world: (Store, Output)) -> Result<Transition, Halt>;
}

impl<B: Base> ReducerOverBase for Reducer<Operations<B>> {
    fn transition(&self, expr: &Expr, world: (Store, Output)) -> Result<Transition, Halt> {
        let step = self.step(&Conf::Expr(expr.clone()))?;
        let branches = B::branches(step.next.run(world)).map(|((result, (store, output)), weight)| {
            let term = match result {
                Ok(Conf::Expr(expr)) => Term::Expr(expr),
                Ok(Conf::Value(value)) => Term::Done(Ending::Value(value)),
                Ok(Conf::Wrong) => Term::Done(Ending::Wrong),
                Err(call) => Term::Done(Ending::Raised(call)),
            };
            (Configuration { term, store, output }, weight)
        });
        Ok(Transition { derivation: step.derivation, call: step.call, branches: Box::new(branches) })
    }
}
