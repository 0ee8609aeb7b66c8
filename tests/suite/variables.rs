//! Values that go into the library as data, and come out so.

use mgc::{BigRational, Control, Error, ErrorKind, Format, Input, Layout, Loader, MonadKind, Options};
use mgc::{Program, Report, Shape, Value};

const TYPES: &str = "
    data Tree[A] { case Leaf  case Node(left: Tree[A], value: A, right: Tree[A]) }
    data Point(x: Int, y: Rat)
    data Box(content: Object)
    data Sized(content: {size: abs -> Int})
    data Count { case Zero  case Next(before: Count) }
    def rats(xs: List[Rat]): Int = xs.length()
    def truths(xs: List[Bool]): Int = xs.length()
    def depth(count: Count, n: Int): Int = match count { case Zero => n  case Next(rest) => depth(rest, n + 1) }";

fn run(expression: &str, x: impl Into<Input>) -> Result<Value, Error> {
    let mut loader = Loader::new();
    loader.text("types", TYPES).entry("query", expression).variable("x", x)?;
    let answer = loader.load(&loader.control())?.main()?.run(&Options::new())?;
    Ok(answer.outcomes[0].value().unwrap().clone())
}

fn shown(expression: &str, x: impl Into<Input>) -> String {
    run(expression, x).map_or_else(|error| error.diagnostics()[0].message().to_owned(), |value| value.to_string())
}

fn case<const N: usize>(name: &str, fields: [Input; N]) -> Input {
    Shape::Case(name.into(), fields.into()).into()
}

fn as_input(value: &Value) -> Input {
    let all = |parts: Vec<Value>| parts.iter().map(as_input).collect();
    Input::from(match value.shape().unwrap() {
        Shape::Number(number) => Shape::Number(number),
        Shape::Bool(truth) => Shape::Bool(truth),
        Shape::String(text) => Shape::String(text),
        Shape::Tuple(parts) => Shape::Tuple(all(parts)),
        Shape::List(parts) => Shape::List(all(parts)),
        Shape::Set(parts) => Shape::Set(all(parts)),
        Shape::Bag(counts) => Shape::Bag(counts.into_iter().map(|(it, n)| (as_input(&it), n)).collect()),
        Shape::Map(pairs) => Shape::Map(pairs.iter().map(|(key, it)| (as_input(key), as_input(it))).collect()),
        Shape::Case(name, fields) => Shape::Case(name, all(fields)),
    })
}

#[test]
fn a_value_that_comes_out_goes_back_in_as_its_text_would() {
    for text in [
        r#"(-3, 1/2, "a\"b", True, ())"#,
        "[[1], [], [1/2]]",
        "[None, Some(Point(1, 2))]",
        "Node(Leaf, [1], Node(Leaf, [], Leaf))",
        r#"[Box([1, "a"]), Box(Some(()))]"#,
        "setOf(range(1, 200))",
        r#"bagOf(["b", "a", "b"])"#,
        "mapOf(range(1, 50).map(fn(n) => ((n % 7, n), setOf([n, 3]))))",
    ] {
        let input = as_input(&run(text, 0).unwrap());
        assert_eq!(shown(&format!("x == {text}"), input), "True", "{text}");
    }
}

#[test]
fn a_collection_is_given_in_any_order_and_with_repeats() {
    let ints = |ints: &[i64]| Vec::from_iter(ints.iter().copied().map(Input::from));
    assert_eq!(shown("x.add(2) == setOf([1, 2, 3]) && x.size() == 2", Shape::Set(ints(&[3, 1, 3]))), "True");
    let counts = ints(&[2, 1, 2, 5]).into_iter().zip([1u8, 1, 2, 0].map(Into::into));
    assert_eq!(shown("x == bagOf([2, 2, 1, 2])", Shape::Bag(counts.collect())), "True");
    let pairs = ints(&[2, 1, 2]).into_iter().zip(ints(&[7, 8, 9]));
    assert_eq!(shown("x.toList()", Shape::Map(pairs.collect())), "[(1, 8), (2, 9)]");
}

#[test]
fn each_use_has_the_type_that_is_due_there() {
    assert_eq!(shown("rats(x) + truths(x) + sum(x)", Shape::List(Vec::new())), "0");
    assert_eq!(shown("rats(x) + sum(x)", Input::from_iter([4, 5])), "11");
    assert_eq!(shown("x.fold(0, fn(total, n) => total + n / 2)", Input::from_iter([4, 5])), "9/2");
    assert_eq!(shown("x.y", case("Point", [1.into(), 2.into()])), "2");
    assert_eq!(shown("do x = 1; x", "hidden"), "1");
    assert_eq!(shown("x div 1", Shape::Number(BigRational::new_raw(4.into(), 2.into()))), "2");
}

#[test]
fn the_part_that_does_not_fit_is_named() {
    let mixed = Input::from_iter([Input::from(true), 1.into()]);
    assert_eq!(shown("truths(x)", mixed), "expected `Bool`, found `Int` in `x[1]`");
    let points = Input::from_iter([case("Point", ["1".into(), 2.into()])]);
    assert_eq!(shown("x", points), "expected `Int`, found `String` in `x[0][0]`");
    assert_eq!(shown("x", case("Set_", [])), "`x` is made by `Set_`, but no `data` type in scope has that case");
    assert_eq!(shown("x", Shape::Tuple(vec![1.into()])), "`x` is a tuple of 1, but a tuple has no parts or 2 to 8");
    assert_eq!(shown("x", Shape::Number(BigRational::new_raw(1.into(), 0.into()))), "`x` has the denominator 0");
    assert_eq!(shown("x.content.size()", case("Sized", [Shape::Set(vec![1.into()]).into()])), "1");
    assert!(shown("x", case("Sized", [1.into()])).contains("`Int` is not below `{size"));
    assert!(shown("x", case("Point", [1.into()])).contains("2 fields"));
}

#[test]
fn only_main_and_the_entry_see_a_variable() {
    let load = |text| Loader::new().text("text", text).variable("x", 1)?.load(&Control::new());
    assert_eq!(load("main = x").unwrap().main().unwrap().ty(), "Int");
    assert_eq!(load("def f(): Int = x").unwrap_err().kind(), ErrorKind::Refused);
    for name in ["X", "if", "x; 1", "_", ""] {
        assert_eq!(Loader::new().variable(name, 1).unwrap_err().kind(), ErrorKind::Usage, "{name}");
    }
}

#[test]
fn long_deep_and_shared_values_take_no_stack_and_are_not_unfolded() {
    assert_eq!(shown("sum(x)", Input::from_iter(1..=20_000)), "200010000");
    let deep = (0..20_000).fold(case("Zero", []), |count, _| case("Next", [count]));
    assert_eq!(shown("depth(x, 0)", deep), "20000");
    let shared = (0..100).fold(case("Leaf", []), |tree, n| case("Node", [tree.clone(), n.into(), tree]));
    assert_eq!(shown("x.value", shared), "99");
    let pairs = (0..100).fold(Input::from(1), |pair, _| Shape::Tuple(vec![pair.clone(), pair]).into());
    assert_eq!(shown("x", pairs), "the type of `x` is past the limit of 1,000 parts");
}

#[test]
fn a_case_that_the_program_hides_has_a_name_of_its_own() {
    let entry = Program::from_text("data Mine { case None }  main = (None, prelude.None)").unwrap().main().unwrap();
    let pair = entry.run(&Options::new()).unwrap().outcomes[0].value().unwrap().clone();
    let name = |part: &Value| if let Some(Shape::Case(name, _)) = part.shape() { name } else { panic!("{part}") };
    assert_eq!(Vec::from_iter(pair.fields().iter().map(name)), ["None", "prelude.None"]);
    assert_eq!(pair.field_names(), ["first", "second"]);
}

#[test]
fn a_recording_is_written_as_its_run_would_be() {
    let program = Program::from_text("def loop(): Int = loop()").unwrap();
    for (expression, options) in [
        (r#"print("a"); 1"#, Options::new()),
        (r#"print("a"); loop()"#, Options::new()),
        ("if choose() then loop() else between(1, 3)", Options::new().explain()),
        ("cost(2); (flip(1/3), uniform(1, 2))", Options::new().marginals().cumulative()),
        ("choose() == flip(1/3)", Options::new().monad(MonadKind::Mdp)),
        ("choose() == flip(1/3)", Options::new().maximize("True").witness()),
    ] {
        let entry = program.entry(expression).unwrap();
        let recording = entry.record(&options).unwrap();
        for layout in [Format::Text, Format::Json, Format::Csv, Format::Html].map(Layout::new) {
            let replayed = Report::to_string(layout, |report| report.replay(&recording, &Control::new()));
            assert_eq!(replayed, Report::to_string(layout, |report| report.run(&entry, &options)), "{expression}");
        }
    }
}
