//! Past a limit comes a refusal that names it; below one, the work grows with the job. All run under a cap on
//! memory and on processor time, which a regression of a whole order would break and a busy machine does not.
#![cfg(target_os = "linux")]

use crate::support::{BINARY, Finished, command, finish};

const MEMORY_KIB: usize = 2 << 20;
/// Under that cap the default budget is 341 MiB, and the deepest nests take about 370.
const ROOM_FOR_NESTING: [&str; 2] = ["--max-memory", "448M"];
const SECONDS: usize = if cfg!(debug_assertions) { 30 } else { 5 };
const NESTING: usize = 50_000;

fn capped(args: &[&str], program: &str) -> Finished {
    let script = format!("ulimit -v {MEMORY_KIB} && ulimit -t {SECONDS} && exec \"$0\" \"$@\"");
    finish(command("sh").args(["-c", &script, BINARY]).args(args).spawn().unwrap(), program.as_bytes())
}

#[track_caller]
fn assert_refused(program: &str, words: &str) {
    assert_refused_with(&[], program, words);
}

#[track_caller]
fn assert_refused_with(options: &[&str], program: &str, words: &str) {
    let message = capped(&[&["run", "-"], options].concat(), program).exits(1).stderr;
    assert!(message.contains(words) && message.contains("limit") && message.len() < 5000, "{message:.3000}");
}

#[track_caller]
fn assert_accepted(program: &str) {
    capped(&["run", "-"], program).exits(0);
}

fn nest(open: &str, inside: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), inside, &close.repeat(depth)].concat()
}

#[test]
fn file_size() {
    let padded = |size: usize| format!("main = 1{}", " ".repeat(size - 8));
    assert_accepted(&padded(32 << 20));
    assert_refused(&padded((32 << 20) + 1), "file size");
    assert!(capped(&["run", "/dev/zero"], "").exits(1).stderr.contains("file size"));
}

#[test]
fn number_literals() {
    assert_accepted("main = 1e100000 * 1e-100000");
    for number in ["1e999999999", "1e-999999999", "1e99999999999999999999999", &"7".repeat(1_000_000)] {
        assert_refused(&format!("main = {number}"), "digits");
    }
}

#[test]
#[ignore = "large"]
fn many_number_literals() {
    assert_refused(&format!("main = [{}]", "1e199999, ".repeat(100_000)), "digits in all");
}

#[test]
#[ignore = "large"]
fn nesting_past_its_limit() {
    let depth = 10 * NESTING;
    for (open, close) in
        [("(", ")"), ("[", "]"), ("{", "}"), ("-", ""), ("f(", ")"), ("fn() => ", ""), ("try ", " with {}")]
    {
        assert_refused(&format!("main = {}", nest(open, "1", close, depth)), "nesting");
        assert_refused(&format!("main = {}", nest(open, "", "", depth)), "nesting");
    }
    assert_refused_with(
        &ROOM_FOR_NESTING,
        &format!("main = {}", nest("{ def m(): Int = ", "1", "}", depth)),
        "nesting",
    );
    assert_refused(&format!("main = do {} = 1; 1", nest("Some(", "_", ")", depth)), "nesting");
    for (open, close) in [("List[", "]"), ("Int -> ", ""), ("{ m: abs ", " -> Int }"), ("Int -> Int ! A.m[", "]")] {
        assert_refused(&format!("type T = {}", nest(open, "Int", close, depth)), "nesting");
    }
}

#[test]
#[ignore = "large"]
fn nesting_just_below_its_limit() {
    let depth = NESTING - 10;
    for (open, close) in
        [("(", ")"), ("{", "}"), ("-", ""), ("min(1, ", ")"), ("1 + (", ")"), ("if True then ", " else 2")]
    {
        let program = format!("main = {}", nest(open, "1", close, depth));
        capped(&[&["run", "-"], &ROOM_FOR_NESTING[..]].concat(), &program).exits(0);
    }
    assert_accepted(&format!("main = {}", nest("match 1 { case _ => ", "1", "}", depth)));
    assert_accepted(&format!("data N {{ case Z  case S(p: N) }} main = {}", nest("S(", "Z", ")", depth)));
}

#[test]
fn a_flood_of_errors() {
    let program: String = (0..1100).map(|n| format!("def f{n}(): Int = True ")).collect();
    let message = capped(&["check", "-"], &program).exits(1).stderr;
    assert!(message.matches("error:").count() == 100 && message.contains("first 100 of 1100"), "{message:.3000}");
}

#[test]
fn subtyping_that_keeps_growing() {
    let program = "
        type Takes[Y] = { abs take(y: Y): Int }
        A[X] { abs take(y: Takes[A[A[X]]]): Int }
        def f(a: A[Int]): Takes[A[Int]] = a";
    assert_refused(program, "subtyping");
}

#[test]
fn an_effect_that_keeps_growing() {
    let level = |n: usize| format!("A{n}[X] {{ abs m(): Int ! A{0}[List[X]].m | A{0}[Option[X]].m }}\n", n - 1);
    let levels: String = (1..=60).map(level).collect();
    assert_refused(&format!("A0[X] {{ mgc m(): Int }}\n{levels}main = 1"), "simplification");
}

#[test]
fn inheritance_with_many_diamonds() {
    let diamond = |n: usize| format!("L{n}[X] < D{0}[X]  R{n}[X] < D{0}[X]  D{n}[X] < L{n}[X] & R{n}[X]\n", n - 1);
    let diamonds: String = (1..=200).map(diamond).collect();
    assert_accepted(&format!(
        "D0[X] {{ def m(): Int = 1  mgc ask(): X }}\n{diamonds}Other {{ mgc ask(): Int }}
        def up(d: D0[Int]): Int = d.m()
        main = try up(if 1 < 2 then L200[Int] else R200[Int]) + D200[Int].ask()
          with {{ continue Other.ask() => 1  continue D0[Int].ask() => 2 }}"
    ));
}

#[test]
fn nested_functions() {
    for (open, close) in [
        ("fn(x: Int) => ", ""),
        ("[1].map(fn(x) => ", ").length()"),
        ("[1].fold(0, fn(a, x) => a + ", ")"),
        ("id(fn() => ", ")()"),
        ("{ def m(): Int = choose(); ", " }.m() * 0; Exception.throw()"),
    ] {
        let body = nest(open, "1", close, 200);
        capped(&["check", "-"], &format!("def id[A](a: A): A = a\nmain = {body}")).exits(0);
    }
}

#[test]
fn nested_handlers() {
    for (open, close) in [
        ("try 1 + (", ") with { control Chooser.choose() as k => print(\"a\"); k(True) }"),
        ("try (choose(); 1) with { control Chooser.choose() as k => k(flip(1/2)) + (", ") }"),
        ("try 1 with { control Chooser.choose() as k => k(True)  return x => print(\"a\"); ", " }"),
        ("orElse(fn() => 1 div ", ", 2)"),
    ] {
        let or_else = "def orElse[A](body: () -> A, other: A): A = try body() with { stop Exception.throw() => other }";
        capped(&["check", "-"], &format!("{or_else}\nmain = {}", nest(open, "1", close, 200))).exits(0);
    }
}

#[test]
fn types_that_double() {
    let aliases: String = (1..=100).map(|n| format!("type T{n} = (T{0}, T{0})\n", n - 1)).collect();
    let bindings: String = (1..=100).map(|n| format!("do x{n} = (x{0}, x{0});\n", n - 1)).collect();
    assert_accepted(&format!("type T0 = Int\n{aliases}def f(t: T100): Int = 1\nmain = do x0 = 1;\n{bindings}f(x100)"));
}
