//! A check that recalls an earlier one is held to a check that does not, over random edits.

use crate::base::{Budget, Sources, Span};
use crate::elaborate::{Analysis, Request, analyse};
use fastrand::Rng;

const FUNCTIONS: usize = 5;
const HEADS: [&str; 5] = ["(): Int", "(): Int", "(): Int", "(): Int ! Ask.ask", "(): Int ! Box[Int].open"];
/// `#` stands for a random function.
const PHRASES: [&str; 14] = [
    "1",
    "2",
    "#()",
    "#()",
    "#()",
    "Ask.ask()",
    "uniform(1, 2)",
    "Later()",
    "Box[Int].open()",
    "Box[Int].twice(fn() => #())",
    "(try #() with { continue Ask.ask() => 1 })",
    "(do unused = fn() => #(); 1)",
    "nope",
    "1 + ;",
];
const FIXED: &str = "Ask { mgc ask(): Int }
Box[X] { mgc take(): X  def open(): Int = this.take(); f1()  def twice[Y](g: () -> Y): Y = this.open(); g(); g() }
Later = fn() => f0()
main = f2()";

fn body(rng: &mut Rng) -> String {
    let phrase = |_| PHRASES[rng.usize(..PHRASES.len())].replace('#', &format!("f{}", rng.usize(..FUNCTIONS)));
    Vec::from_iter((0..2).map(phrase)).join(" + ")
}

/// With the rendered errors. The focus is the whole of one line.
fn analysed(text: &str, line: usize, earlier: Option<&Analysis>) -> (Analysis, Vec<String>) {
    let mut sources = Sources::default();
    let file = sources.add_text("a.mgc", text);
    let start_of = |line| text.split_inclusive('\n').take(line).map(|it| it.len() as u32).sum::<u32>();
    let focus = Some(Span { file, start: start_of(line), end: start_of(line + 1) - 1 });
    let asked = Analysis { focus, memory: earlier.and_then(|it| it.memory.clone()), ..Analysis::default() };
    let request = Request { files: vec![file], ..Request::default() };
    let analysis = analyse(&mut sources, &request, asked, &Budget::default()).unwrap();
    let errors = analysis.diagnostics.iter().map(|error| error.render(&sources, false)).collect();
    (analysis, errors)
}

/// Those of the methods, with their atoms in one order.
fn effects(analysis: &Analysis) -> Vec<Option<Vec<&str>>> {
    let all = analysis.declarations.iter().flat_map(|outer| [outer].into_iter().chain(&outer.parts));
    let atoms = all.map(|it| Some(Vec::from_iter(it.inferred_effect.as_ref()?.split(" | "))));
    atoms.map(|atoms| atoms.map(|atoms| Vec::from_iter(std::collections::BTreeSet::from_iter(atoms)))).collect()
}

#[test]
fn what_is_recalled_is_what_would_be_found() {
    let (mut with_recall, mut without) = (0, 0);
    for mut rng in (0..40).map(Rng::with_seed) {
        let mut function = |_| (HEADS[rng.usize(..HEADS.len())], body(&mut rng));
        let (mut functions, mut earlier) = (Vec::from_iter((0..FUNCTIONS).map(&mut function)), None);
        for _ in 0..12 {
            let edited = rng.usize(..FUNCTIONS);
            match rng.u8(..8) {
                0 => functions[edited].0 = HEADS[rng.usize(..HEADS.len())],
                1 => {}
                2 => functions[edited].1 += " + 1",
                _ => functions[edited].1 = body(&mut rng),
            }
            let lines = functions.iter().enumerate().map(|(n, (head, body))| format!("def f{n}{head} = {body}\n"));
            let (text, line) = (String::from_iter(lines) + FIXED, rng.usize(..FUNCTIONS));
            let (found, errors) = analysed(&text, line, earlier.as_ref());
            let (expected, expected_errors) = analysed(&text, line, None);
            assert_eq!(errors, expected_errors, "{text}");
            for (found, expected) in effects(&found).into_iter().zip(effects(&expected)) {
                assert!(found == expected || found.is_none() && !errors.is_empty(), "{found:?} {expected:?}\n{text}");
            }
            let places = |it: &Analysis| Vec::from_iter(it.typed.iter().map(|typed| (typed.span, typed.definition)));
            assert_eq!(places(&found), places(&expected), "{text}");
            *(if found.memory.as_ref().is_some_and(|it| it.has_recalled) { &mut with_recall } else { &mut without }) +=
                1;
            earlier = Some(found);
        }
    }
    assert!(with_recall > 100 && without > 100, "{with_recall} with a recall, {without} without");
}
