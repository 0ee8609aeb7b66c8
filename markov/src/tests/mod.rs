//! The solver against closed forms and a naive solver, on models that need no machine.

mod closed_forms;
mod model;
mod random;

use super::{Limits, Solution, places, solve};
use crate::Goal;
use dashu::rational::RBig;
use model::Model;
use std::collections::BTreeMap;

fn q(numerator: i64, denominator: u64) -> RBig {
    RBig::from_parts(numerator.into(), denominator.into())
}

/// A solution with its outcomes by value.
struct Solved {
    outcomes: BTreeMap<i64, RBig>,
    solution: Solution,
}

impl Solved {
    fn new(model: &Model, solution: Solution) -> Solved {
        let outcomes: BTreeMap<_, _> =
            solution.outcomes.iter().map(|(exit, mass)| (model.value(*exit), mass.to_rational())).collect();
        assert_eq!(outcomes.len(), solution.outcomes.len());
        assert!(outcomes.values().all(|mass| *mass > RBig::ZERO));
        let total = outcomes.values().fold(&solution.diverges + &solution.pending, |total, mass| total + mass);
        assert_eq!(total, if solution.all_rejected() { RBig::ZERO } else { RBig::ONE });
        Solved { outcomes, solution }
    }

    fn outcome(&self, value: i64) -> RBig {
        self.outcomes.get(&value).cloned().unwrap_or_default()
    }

    #[track_caller]
    fn assert_brackets(&self, bound: &RBig, truth: &RBig) {
        assert!(bound <= truth, "{bound} is above {truth}");
        assert!(*truth <= bound + &self.solution.pending, "{bound} + {} is below {truth}", self.solution.pending);
    }

    #[track_caller]
    fn assert_outcome_brackets(&self, value: i64, truth: RBig) {
        self.assert_brackets(&self.outcome(value), &truth);
    }
}

fn solved(mut model: Model, goal: Goal) -> Solved {
    let (budget, tuning) = (model.budget.clone(), model.tuning.clone());
    let solution = solve(&mut model, &goal, &tuning, &budget).expect("no model has a run error");
    Solved::new(&model, solution)
}

fn exactly(model: Model) -> Solved {
    solved(model, Goal::Exact)
}

fn to_places(model: Model, count: usize) -> Solved {
    let solved = solved(model, Goal::Precision(places(count)));
    assert!(solved.solution.pending <= places(count), "{} is pending", solved.solution.pending);
    solved
}

/// As under the default goal, with limits that are soon reached.
fn by_default(mut model: Model) -> Solved {
    model.tuning.limits = Limits { nodes: 10_000, step: 1 << 12, ..model.tuning.limits };
    solved(model, Goal::Default)
}
