//! The public API, used as another crate would.

use mgc::monads::{Dist, Element, LazyList, Least, List, Monad, Ordered, Subdistribution, Support};
use mgc::monads::{Finite, Forall, Lifting, Partial, StateT, Stateful, Writing};
use mgc::{Answer, BigRational, Call, Ending, Entry, ErrorKind, Interpretation, MonadKind, Options, Program, Value};
use mgc::{Effect, Verification};
use std::time::Duration;

/// Results with the cost of the way to each. mgc does not ship this monad.
struct LeastCost;

impl Monad for LeastCost {
    type Of<A: Element> = Vec<(A, i64)>;

    fn unit<A: Element>(value: A) -> Vec<(A, i64)> {
        vec![(value, 0)]
    }

    fn bind<A: Element, B: Element>(
        first: Vec<(A, i64)>,
        next: impl Fn(A) -> Vec<(B, i64)> + 'static,
    ) -> Vec<(B, i64)> {
        first.into_iter().flat_map(|(a, spent)| next(a).into_iter().map(move |(b, cost)| (b, spent + cost))).collect()
    }
}

impl Least for LeastCost {
    fn bottom<A: Element>() -> Vec<(A, i64)> {
        Vec::new()
    }
}

impl Support for LeastCost {
    fn results<A: Element>(element: &Vec<(A, i64)>) -> impl Iterator<Item = A> {
        element.iter().map(|(result, _)| result.clone())
    }
}

impl Interpretation for LeastCost {
    type Monad = LeastCost;

    fn run(&self, call: &Call) -> Option<Vec<(Value, i64)>> {
        match (call.owner(), call.method(), call.args()) {
            ("Toll", "pay", [amount]) => Some(vec![(call.unit(), amount.to_i64()?)]),
            ("Chooser", "among", [items]) => Some(items.to_list()?.into_iter().map(|item| (item, 0)).collect()),
            _ => None,
        }
    }
}

fn cheapest(results: Vec<(Ending, i64)>) -> Option<(String, i64)> {
    results.into_iter().min_by_key(|(_, cost)| *cost).map(|(ending, cost)| (ending.to_string(), cost))
}

/// From A to D the direct road costs 10, the way through B 3 + 5, and that through B and C 3 + 1 + 2.
const ROADS: &str = r#"
    Toll { mgc pay(amount: Int): Unit }
    def roads(town: String, loops: Bool): List[(String, Int)] = match town {
      case "A" => [("D", 10), ("B", 3)]
      case "B" => [("D", 5), ("C", 1)]
      case _ => if loops then [("A", 1), ("D", 2)] else [("D", 2)]
    }
    def route(town: String, loops: Bool): String =
      if town == "D" then town
      else do (next, toll) = among(roads(town, loops)); Toll.pay(toll); town ++ route(next, loops)
"#;

fn entry(program: &str, expression: &str) -> Entry {
    Program::from_text(program).unwrap().entry(expression).unwrap()
}

fn ratio(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

fn endings(answer: &Answer) -> Vec<String> {
    answer.outcomes.iter().map(|outcome| outcome.ending.to_string()).collect()
}

#[test]
fn least_cost_has_a_finitary_semantics() {
    let results = entry(ROADS, r#"route("A", False)"#).reduce_in(LeastCost).finitary(1000).unwrap();
    assert_eq!(results.iter().map(|(_, cost)| *cost).collect::<Vec<_>>(), [10, 8, 6]);
    assert_eq!(cheapest(results), Some((r#""ABCD""#.to_owned(), 6)));
}

#[test]
fn least_cost_falls_along_the_chain_of_a_program_that_never_ends() {
    let looping = entry(ROADS, r#"route("A", True)"#);
    assert!(looping.reduce_in(LeastCost).finitary(300).is_none());
    let mut costs: Vec<_> =
        looping.reduce_in(LeastCost).chain().take(300).map(|a| cheapest(a).map(|(_, cost)| cost)).collect();
    costs.dedup();
    assert_eq!(costs, [None, Some(10), Some(8), Some(6)]);
}

#[test]
fn a_handler_comes_before_the_monad_and_an_undefined_call_is_wrong() {
    let halved = r#"try route("C", False) with { continue Toll.pay(n) => Toll.pay(n div 2) }"#;
    assert_eq!(cheapest(entry(ROADS, halved).reduce_in(LeastCost).finitary(100).unwrap()), Some((r#""CD""#.into(), 1)));
    assert_eq!(
        entry(ROADS, "Toll.pay(4); choose()").reduce_in(LeastCost).finitary(100),
        Some(vec![(Ending::Wrong, 4)])
    );
}

/// Every result has the property, and without `pay` in the effect it is free.
struct FreeUnlessPaid;

impl Lifting for FreeUnlessPaid {
    type Monad = LeastCost;
    type Effect = bool;

    fn holds<A: Element>(may_pay: &bool, predicate: &dyn Fn(&A) -> bool, element: &Vec<(A, i64)>) -> bool {
        element.iter().all(|(result, cost)| predicate(result) && (*may_pay || *cost == 0))
    }
}

/// No lifting at all: two steps that are each within the bound need not be so together.
struct AtMostSeven;

impl Lifting for AtMostSeven {
    type Monad = LeastCost;
    type Effect = bool;

    fn holds<A: Element>(_: &bool, predicate: &dyn Fn(&A) -> bool, element: &Vec<(A, i64)>) -> bool {
        element.iter().all(|(result, cost)| predicate(result) && *cost <= 7)
    }
}

fn pays(effect: &Effect) -> bool {
    effect.may_call("Toll", "pay")
}

fn failure(verification: Result<Verification, mgc::Error>) -> Option<&'static str> {
    verification.unwrap().violation.map(|violation| violation.property)
}

#[test]
fn a_lifting_of_ones_own_holds_or_is_caught() {
    let (trip, options) = (entry(ROADS, r#"route("A", False)"#), Options::new());
    let found = trip.verify_in::<FreeUnlessPaid>(LeastCost, pays, &options).unwrap();
    assert!(found.covered && found.violation.is_none() && found.configurations > 50, "{found:?}");
    assert_eq!(failure(trip.verify_in::<AtMostSeven>(LeastCost, pays, &options)), Some("lifting"));
    assert_eq!(failure(entry(ROADS, r#"route("B", False)"#).verify_in::<AtMostSeven>(LeastCost, pays, &options)), None);

    let free = options.clone().claim("String ! Chooser");
    assert_eq!(failure(trip.verify_in::<FreeUnlessPaid>(LeastCost, pays, &free)), Some("lifting"));
    let number = options.clone().claim("Int ! any");
    assert_eq!(failure(trip.verify_in::<FreeUnlessPaid>(LeastCost, pays, &number)), Some("lifting"));
    assert_eq!(
        failure(entry(ROADS, "choose()").verify_in::<FreeUnlessPaid>(LeastCost, pays, &options)),
        Some("progress")
    );
}

#[test]
fn an_endless_run_is_verified_as_far_as_is_asked() {
    let (trip, options) = (entry(ROADS, r#"route("A", True)"#), Options::new().steps(150));
    let found = trip.verify_in::<FreeUnlessPaid>(LeastCost, pays, &options).unwrap();
    assert_eq!((found.violation, found.covered, found.steps), (None, false, 150));
    assert_eq!(failure(trip.verify_in::<AtMostSeven>(LeastCost, pays, &options)), Some("lifting"));
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Light(bool);

impl Finite for Light {
    fn all() -> impl Iterator<Item = Light> {
        [Light(false), Light(true)].into_iter()
    }
}

/// Every method switches the light, whatever its name says.
struct Switching;

impl Interpretation for Switching {
    type Monad = StateT<Light, Partial>;

    fn run(&self, call: &Call) -> Option<Stateful<Light, Partial, Value>> {
        let call = call.clone();
        Some(Stateful::new(move |Light(is_on)| Some((call.boolean(is_on), Light(!is_on)))))
    }
}

#[test]
fn a_monad_of_functions_is_verified_in_every_state() {
    let verify = |expression| {
        let writes = |effect: &Effect| (effect.may_call("Lamp", "switch"), false);
        let entry = entry("Lamp { mgc switch(): Bool  mgc look(): Bool }", expression);
        failure(entry.verify_in::<Writing<Light, Forall<Partial>>>(Switching, writes, &Options::new()))
    };
    assert_eq!(verify("if Lamp.switch() then 1 else 2"), None);
    assert_eq!(verify("if Lamp.look() then 1 else 2"), Some("lifting"));
}

/// Gives results of many shapes, and for `wrong` one of another type.
struct Oracle {
    doubler: Value,
}

impl Interpretation for Oracle {
    type Monad = LeastCost;

    fn run(&self, call: &Call) -> Option<Vec<(Value, i64)>> {
        let leaf = || call.case("Leaf", []);
        Some(LeastCost::unit(match (call.method(), call.args()) {
            ("pairs", [item]) => {
                let pair = |maybe| call.tuple([call.string("key"), call.option(maybe)]);
                call.list([pair(Some(item.clone()))?, pair(None)?])
            }
            ("tree", []) => call.case("Node", [leaf()?, call.list([call.number(&ratio(1, 2))]), leaf()?])?,
            ("function", []) => self.doubler.clone(),
            _ => call.list([call.string("one")]),
        }))
    }
}

#[test]
fn an_operation_may_give_any_value() {
    let program = "
        data Tree[A] { case Leaf  case Node(left: Tree[A], item: A, right: Tree[A]) }
        Ask {
          mgc pairs[A](item: A): List[(String, Option[A])]
          mgc tree(): Tree[List[Rat]]
          mgc function(): (Int) -> Int ! pure
          mgc wrong(): List[Int]
        }";
    let ask = |expression| {
        let entry = entry(program, expression);
        let oracle = || Oracle { doubler: entry.evaluate("fn(n: Int) => 2 * n").unwrap() };
        let failure = failure(entry.verify_in::<FreeUnlessPaid>(oracle(), pays, &Options::new()));
        (cheapest(entry.reduce_in(oracle()).finitary(100).unwrap()).unwrap().0, failure)
    };
    assert_eq!(ask("Ask.pairs([7])"), (r#"[("key", Some([7])), ("key", None)]"#.into(), None));
    assert_eq!(ask("Ask.tree()"), ("Node(Leaf, [1/2], Leaf)".into(), None));
    assert_eq!(ask("do f = Ask.function(); f(21)"), ("42".into(), None));
    assert_eq!(ask("Ask.wrong()").1, Some("preservation"));
}

struct Both;

impl Interpretation for Both {
    type Monad = List;

    fn run(&self, call: &Call) -> Option<LazyList<Value>> {
        Some(LazyList::new([call.boolean(true), call.boolean(false)]))
    }
}

struct Fair;

impl Interpretation for Fair {
    type Monad = Dist;

    fn run(&self, call: &Call) -> Option<Subdistribution<Value>> {
        Some(Subdistribution::uniform(vec![call.boolean(true), call.boolean(false)]))
    }
}

/// `trace`, `chain` and `--steps` write the monadic configuration out as branches. That must be `step†` itself.
#[test]
fn the_approximants_of_a_run_are_those_of_the_definition_and_form_a_chain() {
    let entry = entry("def f(n: Int): Int = if choose() then f(n + 1) % 3 else if choose() then n else f(n)", "f(0)");
    let (mut list, mut dist) = (entry.reduce_in(Both), entry.reduce_in(Fair));
    for n in 0..45 {
        let listed = entry.approximant(n, &Options::new()).unwrap().outcomes.into_iter().map(|outcome| outcome.ending);
        assert_eq!(Vec::from_iter(listed), Vec::from_iter(list.approximant()));
        let weighted = entry.approximant(n, &Options::new().monad(MonadKind::Dist)).unwrap().outcomes;
        let weighted = weighted.into_iter().map(|outcome| (outcome.ending, outcome.probability.unwrap()));
        assert!(Dist::equal(&Subdistribution::new(weighted).unwrap(), &dist.approximant()));

        let before = (list.approximant(), dist.approximant());
        (list, dist) = (list.step(), dist.step());
        assert!(List::is_below(&before.0, &list.approximant()) && Dist::is_below(&before.1, &dist.approximant()));
    }
    assert!(list.approximant().iter().count() > 5);
}

#[test]
fn a_distribution_is_conditioned_and_keeps_its_divergence() {
    let expression = "do n = uniform(1, 4); observe(n != 1); if n == 2 then spin() else 6 div (n - 3)";
    let answer = entry("def spin(): Int = spin()", expression).run(&Options::new()).unwrap();
    assert_eq!((answer.monad, answer.complete, answer.finitary), (MonadKind::Dist, true, Some(false)));
    assert_eq!(endings(&answer), ["6", "raised DivisionByZero"]);
    assert!(answer.outcomes.iter().all(|outcome| outcome.probability == Some(ratio(1, 3))));
    assert_eq!([answer.diverges, answer.pending, answer.evidence], [ratio(1, 3), ratio(0, 1), ratio(3, 4)]);
}

/// Neighbouring Fibonacci numbers have the longest continued fraction, which is what `BigRational` recurses on.
#[test]
fn a_long_probability_is_compared_and_hashed_on_a_small_stack() {
    let golden = "def golden(n: Int, a: Int, b: Int): Rat = if n == 0 then a / b else golden(n - 1, b, a + b)";
    let answer = entry(golden, "flip(golden(76000, 1, 1))").run(&Options::new()).unwrap();
    let [no, yes] = [0, 1].map(|row| mgc::Exact(answer.outcomes[row].probability.clone().unwrap()));
    assert!(yes.0.denom().bits() > 52_000);
    let compare =
        move || no < yes && yes <= yes.clone() && std::collections::HashSet::from([yes.clone(), no, yes]).len() == 2;
    assert!(std::thread::Builder::new().stack_size(128 << 10).spawn(compare).unwrap().join().unwrap());
}

#[test]
fn the_options_of_a_search() {
    let sums = entry("", "between(1, 2) + between(1, 2)");
    assert_eq!(endings(&sums.run(&Options::new().distinct()).unwrap()), ["2", "3", "4"]);
    assert_eq!(endings(&sums.run(&Options::new().limit(3)).unwrap()), ["2", "3", "3"]);
    let counted = sums.run(&Options::new().count_only()).unwrap();
    assert_eq!((counted.count, counted.outcomes.len()), (4, 0));
}

#[test]
fn an_outcome_has_its_store_and_its_output() {
    let answer = entry("state N: Int = 1", r#"N.set(N.get() + 1); print("set")"#).run(&Options::new()).unwrap();
    let [(cell, value)] = &answer.outcomes[0].store[..] else { panic!("{answer:?}") };
    assert_eq!(
        (cell.as_str(), value.to_i64(), &answer.outcomes[0].output[..]),
        ("N", Some(2), &["set".to_owned()][..])
    );
}

#[test]
fn a_timeout_leaves_a_partial_answer() {
    let climb = entry("def climb(n: Int): Int = climb(n + 1)", "climb(0)");
    let options = Options::new().timeout(Duration::from_millis(20));
    for answer in [climb.run(&options).unwrap(), climb.approximant(u64::MAX, &options).unwrap()] {
        assert_eq!((answer.complete, answer.finitary, answer.count), (false, None, 0));
    }
}

#[test]
fn errors_tell_their_stage_and_their_cause() {
    let run = |expression, options: Options| entry("", expression).run(&options).unwrap_err();
    for (error, kind, mention) in [
        (Program::from_file("no such file.mgc").unwrap_err(), ErrorKind::Unreadable, "no such file.mgc"),
        (Program::from_text("main = nothing").unwrap_err(), ErrorKind::Refused, "nothing"),
        (Program::from_text("A {}").unwrap().main().unwrap_err(), ErrorKind::Refused, "main"),
        (run("choose()", Options::new().monad(MonadKind::State)), ErrorKind::Refused, "Chooser.choose"),
        (run("flip(3/2)", Options::new()), ErrorKind::Run, "flip(3/2)"),
        (run("observe(False)", Options::new()), ErrorKind::Run, "rejected"),
    ] {
        assert!(error.kind() == kind && error.to_string().contains(mention), "{error}");
    }
}

#[test]
fn a_program_and_its_answers_cross_threads() {
    let entry = Program::from_file("programs/handlers/nqueens.mgc").unwrap().entry("bench(6)").unwrap();
    let answer = std::thread::spawn(move || entry.run(&Options::new())).join().unwrap().unwrap();
    assert_eq!(endings(&answer), ["4"]);
}
