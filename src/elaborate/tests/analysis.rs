//! Types, effects and definitions by span. In a text, `«` and `»` mark the parts that a test asks about.

use crate::base::{Budget, Diagnostic, Sources, Span};
use crate::elaborate::{Analysis, LoadError, Request, analyse, load};

/// The analysis of a text without its marks, and the marked spans in the order that they open.
fn analysed(marked: &str) -> (Analysis, Vec<Span>) {
    let mut sources = Sources::default();
    let file = sources.add_text("a.mgc", &marked.replace(['«', '»'], ""));
    let (mut spans, mut open, mut at) = (Vec::<Span>::new(), Vec::new(), 0);
    for c in marked.chars() {
        match c {
            '«' => {
                open.push(spans.len());
                spans.push(Span { file, start: at, end: at });
            }
            '»' => spans[open.pop().unwrap()].end = at,
            _ => at += c.len_utf8() as u32,
        }
    }
    let request = Request { files: vec![file], ..Request::default() };
    let analysis = analyse(&mut sources, &request, Default::default(), &Budget::default()).unwrap();
    let of_load = match load(&mut sources, &request, &Budget::default()) {
        Ok(loaded) => loaded.notes,
        Err(LoadError::Refused(diagnostics)) => diagnostics,
        Err(LoadError::Stopped(stop)) => panic!("{stop:?}"),
    };
    let rendered = |all: &[Diagnostic]| Vec::from_iter(all.iter().map(|one| one.render(&sources, false)));
    assert_eq!(rendered(&analysis.diagnostics), rendered(&of_load));
    assert!(analysis.typed.is_sorted_by(|a, b| a.span < b.span));
    (analysis, spans)
}

/// Each mark must read `type`, `type ! effect` or, if it is left out, `?`.
#[track_caller]
fn has_types(marked: &str, errors: usize, wanted: &[&str]) {
    let (analysis, spans) = analysed(marked);
    let shown = |span: &Span| match analysis.typed.iter().find(|typed| typed.span == *span) {
        Some(typed) => typed.effect.iter().fold(typed.ty.clone(), |ty, effect| format!("{ty} ! {effect}")),
        None => "?".into(),
    };
    assert_eq!(analysis.diagnostics.len(), errors, "{:#?}", analysis.diagnostics);
    assert_eq!(Vec::from_iter(spans.iter().map(shown)), wanted);
}

/// For each mark, the number of the mark that defines it.
#[track_caller]
fn has_definitions(marked: &str, wanted: &[Option<usize>]) {
    let (analysis, spans) = analysed(marked);
    let definition = |span: &Span| {
        let definition = analysis.typed.iter().find(|typed| typed.span == *span).expect("typed").definition?;
        Some(spans.iter().position(|span| *span == definition).expect("marked"))
    };
    assert!(analysis.diagnostics.is_empty(), "{:#?}", analysis.diagnostics);
    assert_eq!(Vec::from_iter(spans.iter().map(definition)), wanted);
}

#[test]
fn expressions_and_binders_have_types() {
    has_types(
        "def f(«n»: Int): Bool = do («a», «b») = «(«n / 2», \"b\")»; ««[a]».map(fn(«x») => «x < 1»)»; True",
        0,
        &["Int", "Rat", "String", "(Rat, String)", "Rat", "List[Bool] ! pure", "List[Rat]", "Rat", "Bool"],
    );
}

#[test]
fn a_body_that_is_inferred_again_shows_its_last_types() {
    has_types("main = [1/2].fold(«0», fn(«t», x) => «t + x»)", 0, &["Int", "Rat", "Rat"]);
    has_types("«A» = «[B]»\n«B» = 1", 0, &["List[Int]", "List[Int]", "Int"]);
}

const ASK: &str = "Ask { mgc ask(): Int }\n";

#[test]
fn methods_and_calls_have_their_least_effects() {
    let text = "def «even»(n: Int): Int = if n == 0 then «Ask.«ask»()» else odd(n - 1)
        def «odd»(n: Int): Int = ««even»(n - 1)»
        def «quiet»(): Int = «try odd(3) with { continue Ask.ask() => 1 }»
        «main» = «quiet()» + { def «m»(): Int = odd(1) }.m()";
    let (asks, call) = ("(Int) -> Int ! Ask.ask", "Int ! Ask.ask");
    let (nullary, quiet, pure) = ("() -> Int ! Ask.ask", "() -> Int ! pure", "Int ! pure");
    has_types(&[ASK, text].concat(), 0, &[asks, call, nullary, asks, call, asks, quiet, pure, call, pure, nullary]);
}

#[test]
fn a_function_parameter_shows_the_type_that_was_written() {
    has_types(
        "def «twice»[X](«f»: (X) -> X, x: X): X = f(««f»(x)»)",
        0,
        &["[X](f: (X) -> X, X) -> X ! f.apply", "(X) -> X ! any", "X ! f.apply", "(X) -> X ! any"],
    );
}

#[test]
fn variables_lead_to_their_binders() {
    has_definitions(
        "def f[«X»](«x»: «X»): Object = do «y» = «x»; do «x» = fn(«y»: Int) => «y»; («x»(1), «y», «1»)",
        &[Some(0), Some(1), Some(0), Some(3), Some(1), Some(5), Some(6), Some(6), Some(5), Some(3), None],
    );
    let text = "main = try Ask.ask() with { control Ask.ask() as «k» => «k»(1) }";
    has_definitions(&[ASK, text].concat(), &[Some(0), Some(0)]);
}

#[test]
fn declared_names_lead_to_their_declarations() {
    let text = "«Base» { def «m»(): Int = 1   mgc «op»(): Int }
        data «Shape» < Base { case «Dot»(«size»: Int) }
        type «Alias» = «Shape»
        «One» = «Dot»(1)
        def «f»(s: «Alias»): «Int» = match s { case «Dot»(_) => s.«m»() + «One».«size» }
        main = try «f»(One) with { stop «Base».«op»() => [1].«length» }";
    let own = [0, 1, 2, 3, 4, 5, 6, 3, 8, 4, 10, 6].map(Some);
    let uses = [None, Some(4), Some(1), Some(8), Some(5), Some(10), Some(0), Some(2), None];
    has_definitions(text, &[&own[..], &uses].concat());
}

#[test]
fn a_type_error_leaves_out_only_what_it_hides() {
    has_types(
        "def «f»(n: Int): Int = do «a» = «nothing»; do «b» = ««n» + 1»; ««a».size»; «\"s\"»\ndef «g»(«x»: «Gone»): Int = «1»",
        3,
        &["(Int) -> Int", "?", "?", "Int", "Int", "Int", "?", "?", "String", "?", "?", "?", "Int"],
    );
}

#[test]
fn an_effect_that_an_error_hides_is_not_called_pure() {
    let text = "def «broken»(): Int = Ask.aks()
        def «caller»(): Int = «broken()»
        def «promised»(): Int ! Ask.ask = broken()
        def «apart»(): Int = Ask.ask()";
    let (unknown, known) = ("() -> Int", "() -> Int ! Ask.ask");
    has_types(&[ASK, text].concat(), 1, &[unknown, unknown, "Int", known, known]);
}

#[test]
fn what_parsed_in_a_damaged_file_is_typed_without_more_errors() {
    let text = "def lost(n: ): Int = n\ndef «kept»(«n»: Int): Int = «lost(«n + 1»)»\ndef «whole»(): Rat = «1/2»";
    has_types(text, 1, &["(Int) -> Int", "Int", "?", "Int", "() -> Rat ! pure", "Rat"]);
    has_types("def «f»(): Int = do x = ; do y = 1; y\n«main» = «f()» < 1", 1, &["() -> Int", "Bool", "Int"]);
}

#[test]
fn a_deep_type_is_cut_short() {
    let (analysis, spans) = analysed(&format!("main = «{}1{}»", "[".repeat(600), "]".repeat(600)));
    let whole = analysis.typed.iter().find(|typed| typed.span == spans[0]).unwrap();
    assert_eq!(whole.ty, format!("{}...{}", "List[".repeat(500), "]".repeat(500)));
}

#[test]
fn comments_are_kept_even_where_the_text_does_not_parse() {
    let text = "«#!/usr/bin/env mgc»\n«// é»\ndef f(«/* a /* b */ */»): String = \"// no\" «// c»\ndef ( «/**/»\n«//»";
    let (analysis, spans) = analysed(text);
    assert_eq!((analysis.comments, analysis.diagnostics.len()), (spans, 1));
}
