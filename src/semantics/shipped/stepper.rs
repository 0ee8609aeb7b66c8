//! One step of one branch.

use super::base::Base;
use super::stack::Operations;
use super::weighted::Weighted;
use crate::base::Budget;
use crate::calculus::{Ending, Expr, Halt, MonadKind, Program};
use crate::semantics::configuration::{Configuration, Output, Store, Term};
use crate::semantics::infinitary::{In, Semantics, Transition};
use crate::semantics::instances::Supply;
use crate::semantics::premises::Premises;
use crate::semantics::reducer::{Conf, Reducer};
use dashu::rational::RBig;
use mgc_monads::{Dist, LazyList, List, Mdp, Partial};
use std::rc::Rc;

/// The reducer of one program in one of the shipped monads.
#[derive(Clone)]
pub struct Stepper {
    reducer: Rc<dyn ReducerOverBase>,
    monad: MonadKind,
    initial_store: Store,
    pub(in crate::semantics) premises: Premises,
    budget: Budget,
}

/// The successors in order, each computed as it is read: there may be very many. Their weights sum to 1 in `dist`
/// and at a draw in `mdp`, and are else each 1. There is none if the step rejects the branch.
pub type Branches = Box<dyn Iterator<Item = (Configuration, RBig)>>;

impl Stepper {
    pub fn new(program: &Program, monad: MonadKind, budget: &Budget) -> Stepper {
        Stepper::sharing(program, monad, budget, &Premises::default())
    }

    /// One whose reifications may use only so many rules in all, since a single step could otherwise take hours.
    pub fn with_premises_within(rules: u64, program: &Program, monad: MonadKind, budget: &Budget) -> Stepper {
        Stepper::sharing(program, monad, budget, &Premises::within(rules))
    }

    pub(in crate::semantics) fn sharing(
        program: &Program,
        monad: MonadKind,
        budget: &Budget,
        premises: &Premises,
    ) -> Stepper {
        fn over<B: Base>(program: &Program, budget: &Budget, premises: &Premises) -> Rc<dyn ReducerOverBase> {
            Rc::new(Reducer::new(program, Operations::<B>::default(), budget).sharing(premises))
        }
        let reducer = match monad {
            MonadKind::Exception | MonadKind::State => over::<Partial>(program, budget, premises),
            MonadKind::List => over::<List>(program, budget, premises),
            MonadKind::Dist => over::<Dist>(program, budget, premises),
            MonadKind::Mdp => over::<Mdp>(program, budget, premises),
        };
        let initial_store = program.cells().map(|(cell, initial)| (cell, initial.clone())).collect();
        Stepper { reducer, monad, initial_store, premises: premises.clone(), budget: budget.clone() }
    }

    pub fn monad(&self) -> MonadKind {
        self.monad
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// A closed expression, with every cell at its initial value and no output.
    pub fn start(&self, expr: Expr) -> Configuration {
        Configuration { store: self.initial_store.clone(), ..Configuration::of(Term::Expr(expr)) }
    }

    pub fn step(&self, from: &Configuration) -> Result<Transition<Branches>, Halt> {
        self.budget.check()?;
        match &from.term {
            Term::Expr(expr) => {
                // So a step gives the same numbers however often it is taken.
                self.premises.supply.0.set(from.made);
                let world = (from.store.clone(), from.output.clone(), from.cost.clone());
                self.reducer.step_in(expr, world, &self.premises.supply)
            }
            Term::Done(_) => Ok(Transition::of_result(Box::new(std::iter::once((from.clone(), RBig::ONE))))),
        }
    }
}

impl Semantics for Stepper {
    type Monad = Weighted;

    fn transition(&self, from: &Configuration) -> Result<Transition<In<Self, Configuration>>, Halt> {
        let Transition { derivation, call, branches } = self.step(from)?;
        Ok(Transition { derivation, call, branches: LazyList::new(branches) })
    }
}

/// The reducer, with its base forgotten.
trait ReducerOverBase {
    fn step_in(&self, expr: &Expr, world: (Store, Output, RBig), supply: &Supply)
    -> Result<Transition<Branches>, Halt>;
}

impl<B: Base> ReducerOverBase for Reducer<Operations<B>> {
    fn step_in(
        &self,
        expr: &Expr,
        world: (Store, Output, RBig),
        supply: &Supply,
    ) -> Result<Transition<Branches>, Halt> {
        let (step, made) = (self.step(&Conf::Expr(expr.clone()))?, supply.0.get());
        let branches = B::branches(step.next.run(world)).map(move |((result, (store, output, cost)), weight)| {
            let term = result.map_or_else(|call| Term::Done(Ending::Raised(call)), Term::from);
            (Configuration { term, store, output, cost, made }, weight)
        });
        Ok(Transition { derivation: step.derivation, call: step.call, branches: Box::new(branches) })
    }
}
