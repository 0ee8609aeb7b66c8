//! The oracles against closed forms, and the comparisons against answers that are wrong.

use super::*;
use crate::elaborate::Loaded;
use crate::engine::{Evaluator, Tuning};
use dashu::rational::RBig;

const PROGRAM: &str = "
    def ruin(x: Int): Bool = if x == 0 then False else if x == 5 then True else ruin(if flip(1/3) then x + 1 else x - 1)
    def ternary(): Unit = if flip(1/2) then { ternary(); ternary(); ternary() }
    def binary(p: Rat): Unit = if flip(p) then { binary(p); binary(p) }
    def spin(): Int = spin()
    def climb(n: Int): Int = climb(n + 1)
    def retry(): Int = if choose() then 1 else retry()";

const REACH: Reach = Reach { configurations: 500, work: u64::MAX };

fn loaded(entry: &str) -> (Program, Expr) {
    let Loaded { program, entry, .. } = Loaded::of_test(PROGRAM, entry);
    (program, entry.unwrap().expr)
}

/// Holds the machine's answer for `run` to the reducer's for `expected`.
fn compared(expected: &str, run: &str, options: &Options) -> Result<(), Dissent> {
    let ((program, expected), budget) = (loaded(expected), &Budget::default());
    let graph = Graph::explore(&Stepper::new(&program, options.monad(), budget), &expected, REACH)?;
    let subject = Subject { program: &program, entry: &loaded(run).1, budget, seconds: u32::MAX };
    let attempt = Attempt { query: options.clone().into(), looks: 10, patience: 50, threads: 1 };
    match options {
        Options::Dist(_) => Weights::of(&graph, budget)?.judge(&subject, &attempt),
        _ => Tree::of(&graph, 1000).judge(&subject, &attempt),
    }
}

#[test]
fn an_answer_that_differs_in_any_way_is_a_disagreement() {
    let list = |distinct, limit| Options::List(ListOptions { distinct, limit, ..ListOptions::default() });
    let (single, dist) = (Options::Single { final_state: true }, Options::Dist(DistOptions::default()));
    for (options, right, wrong) in [
        (&single, "1", "spin()"),
        (&single, "spin()", "climb(0)"),
        (&single, "print(\"a\"); 1", "1"),
        (&list(false, None), "between(1, 2)", "3 - between(1, 2)"),
        (&list(false, None), "between(1, 3)", "between(1, 2)"),
        (&list(false, None), "if choose() then 1 else spin()", "1"),
        (&list(false, None), "flip(2)", "flip(3)"),
        (&list(false, None), "flip(between(2, 3))", "flip(5 - between(2, 3))"),
        (&list(false, Some(3)), "retry()", "retry() + between(0, 1)"),
        (&list(true, None), "retry()", "1"),
        (&dist, "flip(1/3)", "flip(0.333333333333)"),
        (&dist, "observe(flip(1/2)); 1", "observe(flip(1/3)); 1"),
        (&dist, "if flip(1/2) then 1 else spin()", "if flip(1/2) then 1 else climb(0)"),
        (&dist, "retry()", "1"),
        (&dist, "flip(2)", "uniform(2, 1)"),
        (&dist, "flip(uniform(1, 2))", "True"),
        (&dist, "binary(2/3)", "if flip(1/4) then () else { spin(); () }"),
    ] {
        compared(right, right, options).unwrap_or_else(|dissent| panic!("{right}: {dissent:?}"));
        assert!(matches!(compared(right, wrong, options), Err(Dissent::Wrong { .. })), "{right} and {wrong}");
    }
}

/// With `r = 2` for the odds against a step up, the top is reached from 2 with `(r² - 1) / (r⁵ - 1)`.
#[test]
fn elimination_solves_the_gamblers_ruin() {
    let third = RBig::ONE / RBig::from(3);
    let steps = |x| if x % 5 == 0 { Vec::new() } else { vec![(x + 1, third.clone()), (x - 1, RBig::ONE - &third)] };
    let ends = absorption::absorbed(2, steps, &Budget::default()).unwrap();
    assert!(ends.iter().map(|(end, mass)| (*end, mass.to_string())).eq([(0, "28/31".into()), (5, "3/31".into())]));
    let exact = Options::Dist(DistOptions::default());
    compared("ruin(2)", "do x = flip(3/31); retry(); x", &exact).unwrap();
}

#[test]
fn the_equations_of_a_recursion_enclose_its_least_root() {
    let bounds = |entry| {
        let (program, entry) = loaded(entry);
        let stepper = Stepper::new(&program, MonadKind::Dist, &Budget::default());
        let (masses, _) = recursion::masses(&stepper, &entry, REACH).unwrap().unwrap();
        (masses.rows[0].1.clone(), RBig::ONE - masses.diverges)
    };
    // `x = 1/2 + x³/2` has the least root of `x² + x = 1`.
    let (low, high) = bounds("ternary()");
    assert!(&low * &low + &low < RBig::ONE && &high * &high + &high > RBig::ONE && (high - low).to_f64_fast() < 1e-45);
    // At a double root there is only the bound 1 from above.
    let (low, high) = bounds("binary(1/2)");
    assert!(high.is_one() && low < high && (high - low).to_f64_fast() < 1e-9);
}

/// Holds the machine under `tuning` to the reducer, in a search.
fn assert_agrees(text: &str, entry: &str, options: ListOptions, tuning: Tuning) {
    let (Loaded { program, entry, .. }, budget) = (Loaded::of_test(text, entry), &Budget::default());
    let (program, entry) = (&program, &entry.unwrap().expr);
    let graph = Graph::explore(&Stepper::new(program, MonadKind::List, budget), entry, REACH).unwrap();
    let query = Query { options: Options::List(options), evaluator: Evaluator::Machine(tuning) };
    let attempt = Attempt { query, looks: 200, patience: 200, threads: 1 };
    Tree::of(&graph, 1000).judge(&Subject { program, entry, budget, seconds: u32::MAX }, &attempt).unwrap();
}

#[test]
fn a_cycle_is_noticed_though_the_search_pauses_at_every_checkpoint() {
    let mut tuning = Tuning::default();
    tuning.search.slice = 12;
    for (before, within) in (0..4).flat_map(|before| (0..4).map(move |within| (before, within))) {
        let text = format!(
            "def down(n: Int): Int = if n == 0 then 0 else down(n - 1)
             def round(n: Int): Int = round(down({within}))"
        );
        assert_agrees(&text, &format!("round(down({before}))"), ListOptions::default(), tuning.clone());
    }
}

#[test]
fn a_collection_between_two_branches_follows_nothing_that_the_first_has_left() {
    let mut tuning = Tuning::default();
    (tuning.machine.nursery, tuning.machine.unpaid_words) = (0, usize::MAX);
    (tuning.machine.stride, tuning.machine.first_window) = (1, 0);
    let distinct = ListOptions { distinct: true, ..ListOptions::default() };
    let text = "state Items: List[Int] = []
        def walk(xs: List[Int], n: Int): Int = match xs { case [] => between(n, n)  case [_, ..rest] => walk(rest, n) }";
    // In the arguments of the call that is watched for a repetition, and in the store.
    for length in 1..12 {
        assert_agrees(text, &format!("walk(range(1, {length}), 0)"), distinct.clone(), tuning.clone());
    }
    tuning.machine.stride = 1000;
    assert_agrees(text, "Items.set(range(1, 30).take(1)); choose()", distinct, tuning);
}
