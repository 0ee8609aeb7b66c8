use super::model::State::{At, Done, Rejected, Spinning};
use super::model::{Model, Move, State, call, flip, uniform};
use super::{Solved, by_default, exactly, places, q, solved, to_places};
use crate::budget::{Budget, Stop};
use crate::refine::Precision;
use crate::solution::Problem;
use crate::tuning::{Tuning, When};
use crate::{End, Goal};
use dashu::rational::RBig;

fn walker(x: i64, n: i64) -> State {
    if x == 0 || x == n { Done(x) } else { At(x, 0) }
}

/// The chance to get from `x` to `n` before 0, with steps up at 2/5.
fn ruin(x: isize, n: isize) -> RBig {
    (q(3, 2).pow(x) - RBig::ONE) / (q(3, 2).pow(n) - RBig::ONE)
}

/// The number of flips up to the first success, at 1/3.
fn tries(n: i64) -> Move {
    flip(q(1, 3), Done(n), At(0, n + 1))
}

/// An endless run of steps, each twice as long as the last.
fn climb(n: i64) -> Move {
    Move::Step(At(1, n + 1), 1 << n)
}

/// A process that with this chance has so many children, and ends when they all have.
fn family(chance: RBig, children: i64) -> Model {
    Model::new(At(0, 0), move |_, born| match born {
        0 => flip(chance.clone(), At(0, 1), Done(0)),
        _ => call(At(0, 0), move |_| if born == children { Done(0) } else { At(0, born + 1) }),
    })
}

#[test]
fn dice_by_summaries() {
    let dice = exactly(Model::new(At(30, 0), |n, roll| match roll {
        0 => uniform((1..=6).map(|roll| At(n, roll))),
        _ => call(if n == 1 { Done(0) } else { At(n - 1, 0) }, move |sum| Done(sum + roll)),
    }));
    assert_eq!(dice.outcomes.len(), 151);
    assert_eq!(dice.outcome(32), q(465, 1) * q(1, 6).pow(30));
    assert_eq!((dice.solution.end, dice.solution.finitary), (End::Complete, Some(true)));
}

#[test]
fn a_long_walk() {
    let walk = exactly(Model::new(At(700, 0), |x, _| flip(q(2, 5), walker(x + 1, 1500), walker(x - 1, 1500))));
    assert_eq!(walk.outcome(1500), ruin(700, 1500));
    assert_eq!(walk.solution.finitary, Some(false));
}

#[test]
fn a_walk_from_anywhere() {
    let walk = exactly(Model::new(At(0, 0), |x, _| match x {
        0 => uniform((1..300).map(|x| At(x, 0))),
        _ => flip(q(2, 5), walker(x + 1, 300), walker(x - 1, 300)),
    }));
    assert_eq!(walk.outcome(300), (1..300).fold(RBig::ZERO, |sum, x| sum + ruin(x, 300)) / q(299, 1));
}

/// In so small a base, short fractions often agree with the first digits of the answer by chance.
#[test]
fn dixons_method_takes_no_fraction_on_trust() {
    let tuning = Tuning {
        dixon: When::Always,
        first_pass_bits: 0,
        few_unknowns: 0,
        prime_bits: 5,
        early_answer_bits: 1,
        ..Tuning::default()
    };
    for up in 1..64 {
        let step = move |x, _| flip(q(up, 64), walker(x + 1, 3), walker(x - 1, 3));
        let walk = exactly(Model::tuned(tuning.clone(), At(1, 0), step));
        assert_eq!(walk.outcome(3), q(up * up, (64 * 64 - up * (64 - up)) as u64));
    }
}

/// A fair walk is a martingale, so the mean of the column where it stops is the column where it starts.
#[test]
fn a_walk_on_a_square() {
    let inside = |(x, y): (i64, i64)| if x % 30 == 0 || y % 30 == 0 { Done(x) } else { At(x, y) };
    let walk = exactly(Model::new(At(3, 7), move |x, y| {
        uniform([(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)].map(inside))
    }));
    assert_eq!(walk.outcomes.iter().fold(RBig::ZERO, |mean, (x, mass)| mean + q(*x, 1) * mass), q(3, 1));
}

#[test]
fn fractions_that_cancel_stay_short() {
    let parity = exactly(Model::new(At(80, -1), |depth, first| match (depth, first) {
        (0, _) => flip(q(1, 2), Done(0), Done(1)),
        (_, -1) => call(At(depth - 1, -1), move |first| At(depth, first)),
        _ => call(At(depth - 1, -1), move |second| Done(first ^ second)),
    }));
    assert_eq!(parity.outcome(1), q(1, 2));
}

#[test]
fn a_probability_too_small_to_write_is_bounded() {
    let all = exactly(Model::new(At(70, 0), |depth, made| match depth {
        0 => flip(q(1, 2), Done(0), Spinning),
        _ => call(At(depth - 1, 0), move |_| if made == 1 { Done(0) } else { At(depth, 1) }),
    }));
    assert_eq!(all.solution.end, End::Stopped(Stop::Memory));
    assert!(all.solution.diverges > RBig::ONE - places(9));
}

#[test]
fn many_denominators() {
    let last = exactly(Model::new(At(2, 0), |n, _| {
        flip(q(1, n as u64), Done(n), if n == 400 { Done(0) } else { At(n + 1, 0) })
    }));
    assert_eq!((last.outcome(0), last.outcome(389)), (q(1, 400), q(1, 388 * 389)));
}

#[test]
fn rejecting_every_run() {
    let model = || Model::new(At(0, 0), |_, _| flip(q(1, 2), Rejected, At(0, 0)));
    assert!(exactly(model()).solution.all_rejected());
    assert!(to_places(model(), 3).solution.all_rejected());
}

#[test]
fn linear_recursion_is_exact() {
    let parity = exactly(Model::new(At(0, 0), |_, stage| match stage {
        0 => flip(q(1, 2), Done(1), At(0, 1)),
        _ => call(At(0, 0), |bit| Done(1 - bit)),
    }));
    assert_eq!((parity.outcome(1), parity.solution.end), (q(2, 3), End::Complete));
}

#[test]
fn rational_roots_are_exact() {
    for (chance, ends) in [(q(2, 3), q(1, 2)), (q(1, 2), q(1, 1)), (q(1, 3), q(1, 1)), (q(501, 1000), q(499, 501))] {
        let family = exactly(family(chance, 2));
        assert_eq!((family.outcome(0), family.solution.end), (ends, End::Complete));
    }
}

#[test]
fn an_irrational_root_is_bounded_from_both_sides() {
    for (solved, precision) in [(exactly(family(q(1, 2), 3)), 40), (to_places(family(q(1, 2), 3), 100), 100)] {
        let golden = |x: RBig| &x * &x + x;
        assert!(
            golden(solved.outcome(0)) < RBig::ONE && RBig::ONE < golden(solved.outcome(0) + &solved.solution.pending)
        );
        assert!(solved.solution.pending <= places(precision));
    }
}

/// With three children at the chance `p`, the root below 1 is that of `x² + x = (1 - p) / p`.
#[test]
fn no_fraction_passes_for_a_root_that_it_is_only_near() {
    for percent in 40..100 {
        let (solved, odds) = (exactly(family(q(percent, 100), 3)), q(100 - percent, percent as u64));
        let (least, left) = (solved.outcome(0), |x: &RBig| x * x + x);
        assert!(left(&least) <= odds && odds <= left(&(least + &solved.solution.pending)), "{percent}");
    }
}

/// The critical family has irrational odds of being odd, and no upper bound of its own.
#[test]
fn divergence_beside_a_double_root() {
    let model = Model::new(At(9, 0), |stage, odd| match stage {
        9 => flip(q(1, 4), Spinning, At(0, 0)),
        0 => flip(q(1, 2), Done(1), At(1, 0)),
        1 => call(At(0, 0), |odd| At(2, odd)),
        _ => call(At(0, 0), move |other| Done(odd ^ other)),
    });
    let solved = to_places(model, 12);
    solved.assert_brackets(&solved.solution.diverges, &q(1, 4));
    // With x the chance of 1, x = 1/2 + x (1 - x).
    let square = |mass: RBig| (mass / q(3, 4)).sqr();
    assert!(square(solved.outcome(1)) < q(1, 2) && q(1, 2) < square(solved.outcome(1) + &solved.solution.pending));
}

#[test]
fn an_infinite_chain_gives_few_outcomes() {
    let solved = by_default(Model::new(At(0, 1), |_, n| tries(n)));
    assert_eq!((solved.outcomes.len(), solved.outcome(2)), (52, q(2, 9)));
    assert_eq!((solved.solution.end, solved.solution.finitary), (End::Precision, None));
}

#[test]
fn infinitely_many_exits() {
    let failures = Model::new(At(0, 0), |_, stage| match stage {
        0 => flip(q(1, 2), Done(0), At(0, 1)),
        _ => call(At(0, 0), |count| Done(count + 1)),
    });
    let solved = to_places(failures, 20);
    assert_eq!(solved.outcome(2), q(1, 8));
    assert!(solved.outcomes.len() < 140);
}

#[test]
fn precision_is_that_of_the_conditioned_answer() {
    let rare = Model::new(At(1, 0), |stage, n| match stage {
        0 => tries(n),
        _ => call(At(0, 1), |n| if n > 3000 { Done(n) } else { Rejected }),
    });
    to_places(rare, 6).assert_outcome_brackets(3001, q(1, 3));
}

/// The masses are floats exactly, so that only the division by the evidence is rounded.
#[test]
fn conditioned_bounds_are_rounded_down() {
    let tuning = Tuning { exact_part_effort: 0, ..Tuning::default() };
    let model = Model::tuned(tuning, At(0, 0), |_, _| uniform([Rejected, Done(0), Done(1), Done(1)]));
    to_places(model, 3).assert_outcome_brackets(0, q(1, 3));
}

#[test]
fn a_fair_walk_comes_home_slowly() {
    let walk = Model::new(At(1, 0), |x, _| flip(q(1, 2), At(x + 1, 0), walker(x - 1, -1)));
    to_places(walk, 3).assert_outcome_brackets(0, RBig::ONE);
}

/// A walk that drifts to the middle escapes with a chance of about 2^-3000 on each round.
#[test]
fn rounding_never_keeps_a_linear_chain_from_its_precision() {
    let mut model = Model::new(At(100, 0), |x, _| {
        let outward = q(1, 1 << 30);
        let (inner, outer) = if x < 100 { (x + 1, x - 1) } else { (x - 1, x + 1) };
        flip(if x == 100 { q(1, 2) } else { outward }, walker(outer, 200), walker(inner, 200))
    });
    assert!(super::super::close(&mut model, usize::MAX, &Budget::default()).is_ok_and(|closed| closed));
    let tuning = model.tuning.clone();
    let problem = Problem::whole(&mut model, &tuning, &Budget::default()).expect("nothing stops it");
    let solution = Precision::new(places(3)).bound(&problem, &mut None, &Budget::default()).expect("nothing stops it");
    assert!(solution.pending <= places(3));
    Solved::new(&model, solution).assert_outcome_brackets(200, q(1, 2));
}

#[test]
fn endless_branches_starve_no_other() {
    let silent: [fn(i64) -> Move; 2] = [climb, |n| flip(q(1, 2), At(1, n + 1), At(1, n + 1))];
    for silent in silent {
        let model = Model::new(At(2, 0), move |branch, n| match branch {
            0 => tries(n),
            1 => silent(n),
            _ => flip(q(99, 10_000), At(1, 0), At(0, 1)),
        });
        to_places(model, 2).assert_outcome_brackets(1, q(9901, 30_000));
    }
}

#[test]
fn a_long_run_that_ends_leaves_the_answer_exact() {
    let model = Model::new(At(0, 1), |x, n| match n {
        0 => flip(q(2, 5), walker(x + 1, 200), walker(x - 1, 200)),
        _ => Move::Step(if n == 16 { At(100, 0) } else { At(0, n + 1) }, 1 << n),
    });
    assert_eq!(by_default(model).outcome(200), ruin(100, 200));
}

#[test]
fn pending_mass_just_at_the_goal_is_enough() {
    let model =
        Model::new(At(0, 0), |branch, n| if branch == 1 { climb(n) } else { flip(q(1, 100), At(1, 0), Done(0)) });
    assert_eq!(to_places(model, 2).solution.pending, q(1, 100));
}

#[test]
fn a_stop_leaves_certain_bounds() {
    for stop in [Stop::Timeout, Stop::Memory] {
        let mut model = Model::new(At(0, 1), |_, n| tries(n));
        model.deadline = Some((20, stop));
        let solved = solved(model, Goal::Exact);
        assert_eq!(solved.solution.end, End::Stopped(stop));
        solved.assert_outcome_brackets(2, q(2, 9));
    }
}

/// The sum of the masses divides by the evidence exactly, and each of them does not.
#[test]
fn bits_are_added_where_only_conditioning_has_to_round() {
    let mut model = Model::new(At(0, 0), |_, n| match n {
        0 => flip(q(1, 4), At(0, 1), Spinning),
        _ => flip(q(1, 2), Done(0), Rejected),
    });
    (model.tuning.first_bits, model.tuning.exact_part_effort) = (Some(8), 0);
    to_places(model, 6).assert_outcome_brackets(0, q(1, 7));
}
