//! Seeded random chains.

use super::super::bounds::Bounds;
use super::super::solution::Problem;
use super::model::State::{At, Done, Rejected, Spinning};
use super::model::{Model, Move, State, call};
use super::{Solved, exactly, places, solved, to_places};
use crate::budget::{Budget, Stop};
use crate::{Goal, Tuning};
use dashu::rational::RBig;
use fastrand::Rng;
use std::collections::HashMap;

const ENDS: [State; 5] = [Done(0), Done(1), Done(2), Rejected, Spinning];

/// Functions whose states choose and call at random. State `At(f, i)` is number `i` of function `f`.
#[derive(Clone, Copy, Debug)]
struct Program {
    seed: u64,
    functions: i64,
    states: i64,
    weight_bits: u32,
    recursive: bool,
    /// 0 is the default tuning, 1 the plain one, and any other a random one.
    tuning: u64,
}

impl Program {
    fn new(seed: u64, recursive: bool) -> Program {
        let mut rng = Rng::with_seed(seed);
        let weight_bits = [2, 2, 10, 62][rng.usize(..4)];
        Program {
            seed,
            functions: rng.i64(1..4),
            states: rng.i64(if recursive { 2..7 } else { 1..12 }),
            weight_bits,
            recursive,
            tuning: 0,
        }
    }

    /// This program under the default tuning and another, which is mostly a random one.
    fn tunings(self) -> impl Iterator<Item = Program> {
        let other = if self.seed.is_multiple_of(8) { 1 } else { self.seed + 2 };
        [0, other].into_iter().map(move |tuning| Program { tuning, ..self })
    }

    fn tuning(self) -> Tuning {
        match self.tuning {
            0 => Tuning::default(),
            1 => Tuning::plain(),
            seed => Tuning::random(&mut Rng::with_seed(seed)),
        }
    }

    fn moves(self, function: i64, state: i64) -> Move {
        let mut rng = Rng::with_seed(self.seed << 32 | (function << 16 | state) as u64);
        let target = |rng: &mut Rng| match rng.usize(..ENDS.len() + 3 * self.states as usize) {
            end if end < ENDS.len() => ENDS[end],
            _ => At(function, rng.i64(0..self.states)),
        };
        let callees = if self.recursive { 0 } else { function + 1 }..self.functions;
        match rng.u8(..8) {
            0 if self.states < 20 => Move::Step(target(&mut rng), 1),
            // A function that starts by calling itself has no exits, and tests nothing.
            1..=4 if !callees.is_empty() && (state > 0 || !self.recursive) => {
                let targets: [State; 3] = std::array::from_fn(|_| target(&mut rng));
                call(At(rng.i64(callees), 0), move |value| targets[value as usize])
            }
            _ => {
                let weights: Vec<_> =
                    (0..rng.usize(2..6)).map(|_| RBig::from(rng.u64(1..1 << self.weight_bits))).collect();
                let total = weights.iter().fold(RBig::ZERO, |total, weight| total + weight);
                Move::Choose(weights.into_iter().map(|weight| (weight / &total, target(&mut rng))).collect())
            }
        }
    }

    fn model(self) -> Model {
        Model::tuned(self.tuning(), At(0, 0), move |function, state| self.moves(function, state))
    }

    /// The same answer from an infinite chain: states carry a count that grows at each move and decides nothing.
    fn unrolled(self) -> Model {
        Model::tuned(self.tuning(), At(0, 0), move |function, counted| {
            let offset = (counted / self.states + 1) * self.states;
            let later = move |state| if let At(function, state) = state { At(function, state + offset) } else { state };
            match self.moves(function, counted % self.states) {
                Move::Choose(branches) => Move::Choose(branches.into_iter().map(|(w, to)| (w, later(to))).collect()),
                Move::Step(target, work) => Move::Step(later(target), work),
                Move::Call(callee, resume) => call(later(callee), move |value| later(resume(value))),
            }
        })
    }

    /// Where a state leads, given how each function ends.
    fn row(self, function: i64, state: i64, callee: impl Fn(i64) -> Row) -> Row {
        let branches = match self.moves(function, state) {
            Move::Choose(branches) => branches,
            Move::Step(target, _) => vec![(RBig::ONE, target)],
            Move::Call(At(function, _), resume) => {
                let resumed = |end| if let Done(value) = end { resume(value) } else { end };
                callee(function).into_iter().map(|(end, weight)| (weight, resumed(end))).collect()
            }
            Move::Call(..) => unreachable!("only functions are called"),
        };
        let mut row = Row::new();
        branches.into_iter().for_each(|(weight, target)| *row.entry(target).or_default() += weight);
        row
    }

    /// How a function ends, by eliminating its states one by one in plain fractions.
    fn naive(self, function: i64, callees: &HashMap<i64, Row>) -> Row {
        let mut rows: Vec<_> =
            (0..self.states).map(|state| self.row(function, state, |f| callees[&f].clone())).collect();
        for state in (0..self.states).rev() {
            let (mut row, own) = (rows.pop().expect("one for each state"), At(function, state));
            let leaves = RBig::ONE - row.remove(&own).unwrap_or_default();
            row.values_mut().for_each(|weight| *weight /= &leaves);
            for other in &mut rows {
                if let Some(share) = other.remove(&own) {
                    row.iter().for_each(|(target, weight)| *other.entry(*target).or_default() += &share * weight);
                }
            }
            if state == 0 {
                return row;
            }
        }
        unreachable!("there is a state")
    }

    fn naive_answer(self) -> Answer {
        let mut ends = HashMap::new();
        for function in (0..self.functions).rev() {
            ends.insert(function, self.naive(function, &ends));
        }
        let mass = |end| ends[&0].get(&end).cloned().unwrap_or_default();
        let evidence = RBig::ONE - mass(Rejected);
        let outcomes =
            [0, 1, 2].map(|value| if evidence.is_zero() { RBig::ZERO } else { mass(Done(value)) / &evidence });
        let diverges = outcomes.iter().fold(RBig::from(u8::from(!evidence.is_zero())), |left, mass| left - mass);
        Answer { outcomes, diverges, evidence }
    }

    /// The chance of each of [`ENDS`] after many rounds of plain iteration from zero, and what the last ones gained.
    fn iterate(self) -> ([f64; 5], f64) {
        let index = |function: i64, state: i64| (function * self.states + state) as usize;
        let states = || (0..self.functions).flat_map(|f| (0..self.states).map(move |state| (f, state)));
        let moves: Vec<_> = states().map(|(function, state)| self.moves(function, state)).collect();
        let (mut ends, mut halfway) = (vec![[0.0; 5]; moves.len()], 0.0);
        for round in 0..300 {
            for (place, step) in moves.iter().enumerate() {
                let of = |state| match state {
                    At(function, state) => ends[index(function, state)],
                    end => ENDS.map(|other| f64::from(other == end)),
                };
                let branches: Vec<(f64, State)> = match step {
                    Move::Choose(branches) => branches.iter().map(|(w, target)| (w.to_f64_fast(), *target)).collect(),
                    Move::Step(target, _) => vec![(1.0, *target)],
                    Move::Call(callee, resume) => {
                        of(*callee).into_iter().zip([resume(0), resume(1), resume(2), Rejected, Spinning]).collect()
                    }
                };
                ends[place] = std::array::from_fn(|end| branches.iter().map(|(w, to)| w * of(*to)[end]).sum());
            }
            halfway = if round == 150 { ends[0].iter().sum() } else { halfway };
        }
        (ends[0], ends[0].iter().sum::<f64>() - halfway)
    }
}

type Row = HashMap<State, RBig>;

#[derive(Debug, PartialEq)]
struct Answer {
    outcomes: [RBig; 3],
    diverges: RBig,
    evidence: RBig,
}

impl Answer {
    fn of(solved: &Solved) -> Answer {
        let (diverges, evidence) = (solved.solution.diverges.clone(), solved.solution.evidence.clone());
        Answer { outcomes: [0, 1, 2].map(|value| solved.outcome(value)), diverges, evidence }
    }

    #[track_caller]
    fn assert_within(&self, solved: &Solved) {
        assert!(self.evidence <= solved.solution.evidence);
        if !self.evidence.is_zero() {
            (0..).zip(&self.outcomes).for_each(|(value, truth)| solved.assert_outcome_brackets(value, truth.clone()));
            solved.assert_brackets(&solved.solution.diverges, &self.diverges);
        }
    }
}

/// The whole chain in rounded arithmetic.
fn rounded(program: Program, bits: usize) -> Solved {
    let (mut model, budget) = (program.model(), Budget::default());
    assert!(super::super::close(&mut model, usize::MAX, &budget).is_ok_and(|closed| closed));
    let tuning = program.tuning();
    let problem = Problem::whole(&mut model, &tuning, &budget).expect("nothing stops it");
    let solution = Bounds::new(&problem, bits, -1e3, &budget).expect("nothing stops it").0.solution();
    Solved::new(&model, solution)
}

fn check_exact(program: Program) {
    let answer = program.naive_answer();
    for program in program.tunings() {
        assert_eq!(Answer::of(&exactly(program.model())), answer, "{program:?}");
    }
}

/// Tells whether the default goal gave bounds.
fn check_bounds(program: Program) -> bool {
    let answer = program.naive_answer();
    let [rough, by_default] =
        [(Goal::Precision(places(1 + program.seed as usize % 3)), 1 + program.seed as usize % 3), (Goal::Default, 9)]
            .map(|(goal, count)| {
                let solved = solved(program.model(), goal);
                // Rounding cannot show that every run is rejected.
                let is_hopeless = answer.evidence.is_zero() && program.tuning > 1;
                assert!(solved.solution.pending <= places(count) || is_hopeless, "{program:?}");
                solved
            });
    answer.assert_within(&rough);
    answer.assert_within(&by_default);
    for bits in [64, 128, 192] {
        let solved = rounded(program, bits);
        answer.assert_within(&solved);
        assert!(answer.evidence.is_zero() || solved.solution.pending < places(9), "{program:?}");
    }
    let mut model = program.model();
    model.deadline = Some((program.seed % 10, Stop::Interrupted));
    answer.assert_within(&solved(model, Goal::Exact));
    !by_default.solution.pending.is_zero()
}

/// Tells whether the answer is irrational.
fn check_recursion(program: Program) -> bool {
    let (ends, gain) = program.iterate();
    let best = exactly(program.model());
    assert!(best.solution.pending <= places(40), "{program:?}");
    let rejected = (RBig::ONE - &best.solution.evidence).to_f64_fast();
    assert!(ends[3] <= rejected + 1e-9, "{program:?}");
    if best.solution.all_rejected() {
        assert!(ends[3] == ends.iter().sum::<f64>() && (gain > 1e-9 || ends[3] > 0.999), "{program:?}");
        return false;
    }
    for value in 0..3 {
        let error = (best.outcome(value) * &best.solution.evidence).to_f64_fast() - ends[value as usize];
        assert!((-1e-9..1e-9 + 4.0 * gain).contains(&error), "{program:?} is off by {error}");
    }
    let mut unrolled = program.unrolled();
    unrolled.deadline = Some((100, Stop::Memory));
    let bounds =
        |solved: &Solved| [solved.outcome(0), solved.outcome(1), solved.outcome(2), solved.solution.diverges.clone()];
    for other in [rounded(program, 64), to_places(program.model(), 2), solved(unrolled, Goal::Precision(places(2)))] {
        for (rough, close) in bounds(&other).into_iter().zip(bounds(&best)) {
            assert!(
                rough <= &close + &best.solution.pending && close <= rough + &other.solution.pending,
                "{program:?}"
            );
        }
    }
    !best.solution.pending.is_zero()
}

#[test]
fn exact_answers_are_the_naive_ones() {
    (0..400).for_each(|seed| check_exact(Program::new(seed, false)));
}

#[test]
fn large_components_give_the_naive_answers() {
    for (seed, weight_bits) in (0..18).zip([2, 2, 2, 20, 62, 4].into_iter().cycle()) {
        check_exact(Program { seed, functions: 1, states: 45, weight_bits, recursive: false, tuning: 0 });
    }
}

#[test]
fn all_bounds_hold_the_naive_answer() {
    let programs = (1000..1150).flat_map(|seed| Program::new(seed, false).tunings());
    let bounded = programs.filter(|program| check_bounds(*program)).count();
    assert!(bounded >= 10, "only {bounded} finite chains were bounded");
}

#[test]
fn recursive_answers_are_the_limits_of_iteration() {
    let irrational = (0..150)
        .flat_map(|seed| Program::new(seed, true).tunings())
        .filter(|program| check_recursion(*program))
        .count();
    assert!(irrational >= 20, "only {irrational} answers were irrational");
}

#[test]
#[ignore = "large"]
fn many_more_chains() {
    for seed in 2000..5000 {
        check_exact(Program::new(seed, false));
        Program::new(seed, false).tunings().for_each(|program| _ = check_bounds(program));
        Program::new(seed, true).tunings().for_each(|program| _ = check_recursion(program));
    }
}
