//! Whether each approximant of a run is in `λᴱ(T)` (Theorem 10), for any monad and any lifting of it.

use super::lifting::{Judge, has_type};
use super::{End, Flaw, Horizon, Verification};
use crate::base::Budget;
use crate::calculus::{Ending, Halt};
use crate::semantics::{Configuration, In, Monadic, Semantics, Term, Transition};
use crate::typing::{Judgement, Limit, TypeSystem};
use mgc_monads::{Least, Lifting, Support};
use std::cell::Cell;
use std::rc::Rc;

/// About how many rules one step of one branch takes, with its share in judging the approximant.
const WORK_PER_STEP: u64 = 8;

pub(super) struct ChainLifting<'t, 'p, S, L: Lifting> {
    pub types: &'t TypeSystem<'p>,
    pub semantics: Rc<S>,
    pub start: Configuration,
    pub claim: Judgement,
    /// What the claim's effect is to the lifting.
    pub interpreted: L::Effect,
    pub horizon: Horizon,
    pub budget: Budget,
}

impl<S: Semantics<Monad: Least + Support>, L: Lifting<Monad = S::Monad>> Judge for ChainLifting<'_, '_, S, L> {
    /// No branches merge here, since only the monad knows when that is sound. So the chain may well end short of the walk.
    fn conclude(&self, found: &mut Verification) {
        let last = match (&found.end, self.horizon) {
            (End::Horizon, _) => found.steps,
            (_, Horizon::Steps(steps)) => steps,
            (_, Horizon::Work(_)) => u64::MAX,
        };
        let counted = Rc::new(Counted { semantics: self.semantics.clone(), steps: Cell::new(0) });
        let mut monadic = Monadic::unit(counted.clone(), self.start.clone());
        found.steps = 0;
        found.end = loop {
            match self.holds(&monadic) {
                Ok(true) => {}
                Ok(false) => break Flaw::OutsideLifting(self.claim.clone()).into(),
                Err(limit) => break limit.into(),
            }
            if monadic.is_result() {
                return;
            }
            let is_spent = matches!(self.horizon, Horizon::Work(most) if counted.steps.get() * WORK_PER_STEP > most);
            if is_spent || found.steps == last {
                break End::Horizon;
            }
            (monadic, found.steps) = (monadic.step(), found.steps + 1);
        };
    }
}

impl<S: Semantics<Monad: Least>, L: Lifting<Monad = S::Monad>> ChainLifting<'_, '_, S, L> {
    fn holds(&self, monadic: &Monadic<Counted<S>>) -> Result<bool, Limit> {
        let limit = Cell::new(None);
        let is_of_type = |result: &Result<Configuration, Halt>| match result {
            Ok(Configuration { term: Term::Done(Ending::Value(value)), .. }) => {
                has_type(self.types, value, &self.claim.ty).inspect_err(|met| limit.set(Some(*met))).unwrap_or(true)
            }
            Ok(_) => false,
            // The walk has told of an error, and a stop is seen below.
            Err(_) => true,
        };
        let holds = L::holds(&self.interpreted, &is_of_type, &monadic.approximant());
        self.budget.check_now().map_err(Limit::Stopped)?;
        limit.take().map_or(Ok(holds), Err)
    }
}

/// Counts steps as they are taken, which in a lazy monad or one of functions is whenever it is read.
struct Counted<S> {
    semantics: Rc<S>,
    steps: Cell<u64>,
}

impl<S: Semantics> Semantics for Counted<S> {
    type Monad = S::Monad;

    fn transition(&self, from: &Configuration) -> Result<Transition<In<S, Configuration>>, Halt> {
        self.steps.update(|steps| steps + 1);
        self.semantics.transition(from)
    }
}
