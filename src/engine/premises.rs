//! The premises of `distribution` and `stationary`: a body under `dist`, solved exactly or not at all.
//!
//! A body runs in the code of its caller, so a call costs little and any result fits. But that code was not rewritten
//! for this body. So as a shortcut, one that turns out large is read back and gets a run of its own.

use super::unfolding::Unfolding;
use super::{DistOptions, End, Goal, Results, Tuning, race};
use crate::base::Budget;
use crate::calculus::{Ending, Expr, Fault, Halt, MonadKind, Program};
use crate::machine::{Machine, Solved, Solver, Verified, Word, compile, compile_with_places};
use crate::semantics::Term;
use dashu::rational::RBig;
use mgc_markov::{Attempt, Probability};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The solver of all the code that one query is answered with. A clone is the same one.
#[derive(Clone)]
pub struct Premises(Arc<Shared>);

struct Shared {
    /// As it was written.
    program: Program,
    tuning: Tuning,
    /// The calls that have had runs of their own, which share no other answers.
    own_runs: Mutex<FxHashMap<Term, Known>>,
}

type Known = Result<Arc<[(Ending, RBig)]>, Fault>;

impl Premises {
    pub fn new(program: &Program, tuning: &Tuning) -> Premises {
        Premises(Arc::new(Shared { program: program.clone(), tuning: tuning.clone(), own_runs: Mutex::default() }))
    }

    /// Compiles the program, or a rewriting of it.
    pub fn compile(&self, program: &Program, entry: &Expr, monad: MonadKind) -> Verified {
        compile(program, entry, monad, &self.0.tuning.machine, Box::new(self.clone()))
    }

    /// The same, for a witness.
    pub fn compile_with_places(&self, program: &Program, entry: &Expr, monad: MonadKind) -> Verified {
        compile_with_places(program, entry, monad, &self.0.tuning.machine, Box::new(self.clone()))
    }

    fn solve_unfolding(&self, unfolding: &mut Unfolding, operands: &[Word], budget: &Budget) -> Result<Solved, Halt> {
        let tuning = &self.0.tuning;
        let mut attempt = Attempt::new(&tuning.solver, budget);
        // Code is compiled from terms that have no fresh types.
        if tuning.unfolding.own_runs && !unfolding.machine_mut().has_names() {
            let mut known = self.recall(unfolding.machine_mut(), operands);
            if known.is_none() && !attempt.closes_within(unfolding, tuning.unfolding.small_premise)? {
                known = Some(self.own_run(read_back(unfolding.machine_mut(), operands), budget)?);
            }
            if let Some(solved) = known.and_then(|known| written_in(unfolding.machine_mut(), known)) {
                return Ok(solved);
            }
        }
        let solution = attempt.finish(unfolding, &Goal::Whole).map_err(Halt::Error)?;
        let row = |(exit, probability): &(_, Probability)| (unfolding.word_of(*exit), probability.to_rational());
        Ok(verdict(solution.end.into(), solution.all_rejected())?.map(|()| solution.outcomes.iter().map(row).collect()))
    }

    fn own_runs(&self) -> MutexGuard<'_, FxHashMap<Term, Known>> {
        self.0.own_runs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn recall(&self, machine: &Machine, operands: &[Word]) -> Option<Known> {
        let own_runs = self.own_runs();
        if own_runs.is_empty() { None } else { own_runs.get(&Term::Expr(read_back(machine, operands))).cloned() }
    }

    fn own_run(&self, call: Expr, budget: &Budget) -> Result<Known, Halt> {
        let (key, options) = (Term::Expr(call.clone()), DistOptions { goal: Goal::Whole, ..DistOptions::default() });
        // Of several workers, one may find this while another is at it. They then give up, and one counts alone.
        self.own_runs().insert(key.clone(), Err(Fault::NeedsItself));
        let answer = race::run(&self.0.program, &call, &options, &self.0.tuning, self, budget, &mut ());
        self.own_runs().remove(&key);
        let answer = answer.map_err(Halt::Error)?;
        let is_all_rejected = matches!(answer.results, Results::AllRejected);
        let rows = if let Results::Dist(distribution) = answer.results { distribution.rows } else { Vec::new() };
        let rows = rows.into_iter().map(|(outcome, probability)| (outcome.ending, probability.to_rational()));
        let known = verdict(answer.end, is_all_rejected)?.map(|()| rows.collect());
        self.own_runs().insert(key, known.clone());
        Ok(known)
    }
}

impl Solver for Premises {
    fn solve<'code>(&self, body: Machine<'code>, operands: &[Word]) -> (Machine<'code>, Result<Solved, Halt>) {
        let budget = body.budget().clone();
        let mut unfolding = Unfolding::new(body, false, &self.0.tuning, &budget);
        let solved = self.solve_unfolding(&mut unfolding, operands, &budget);
        (unfolding.into_machine(), solved)
    }
}

fn read_back(machine: &Machine, operands: &[Word]) -> Expr {
    machine.reader().call("apply".into(), operands).into()
}

/// `None` if some result has no word in the machine's code.
fn written_in(machine: &mut Machine, known: Known) -> Option<Solved> {
    let rows = match known {
        Ok(rows) => rows,
        Err(fault) => return Some(Err(fault)),
    };
    let words = machine.write_in(rows.iter().map(|(ending, _)| ending))?;
    Some(Ok(words.into_iter().zip(rows.iter().map(|(_, probability)| probability.clone())).collect()))
}

/// Whether a run that has ended so gives a table.
fn verdict(end: End, is_all_rejected: bool) -> Result<Result<(), Fault>, Halt> {
    match end {
        End::Stopped(stop) => Err(stop.into()),
        End::Complete if is_all_rejected => Ok(Err(Fault::AllRejected)),
        End::Complete => Ok(Ok(())),
        _ => Ok(Err(Fault::NoExactAnswer)),
    }
}
