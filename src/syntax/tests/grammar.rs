//! Each sentence of the grammar, as a text and the tree that it must give.

use super::outline::Outline;
use super::{expression, file};
use crate::syntax::ast::Decl;

fn expressions(cases: &[(&str, &str)]) {
    for (text, tree) in cases {
        let parsed = expression(text).unwrap_or_else(|errors| panic!("{text}: {errors:?}"));
        assert_eq!(parsed.outline(), *tree, "{text}");
    }
}

fn files(cases: &[(&str, &str)]) {
    for (text, tree) in cases {
        let (_, parsed, errors) = file(text);
        assert_eq!((errors, parsed.damaged), (Vec::new(), false), "{text}");
        assert_eq!(parsed.decls.outline(), *tree, "{text}");
    }
}

fn types(cases: &[(&str, &str)]) {
    for (text, tree) in cases {
        files(&[(&format!("type T = {text}"), &format!("(type T[] = {tree})"))]);
    }
}

#[test]
fn numbers_are_exact() {
    expressions(&[
        ("[12, 1_000, 007, 0.3, 1e-3, 2.50E+2, 1.0, 1e−1]", "[12 1000 7 3/10r 1/1000r 250r 1r 1/10r]"),
        ("18446744073709551616", "18446744073709551616"),
        ("1.abs() + 1.5.floor", "(1.abs() + 3/2r.floor)"),
        ("[1..xs]", "[1 ..xs]"),
        ("1.e", "1.e"),
    ]);
}

#[test]
fn strings_have_escapes() {
    expressions(&[
        (r#""a\n\t\r\"\\\u{e9}\u{1F600}""#, r#""a\n\t\r\"\\é😀""#),
        (r#"["", "// /*", "\\", "“a”"]"#, r#"["" "// /*" "\\" "“a”"]"#),
        ("“a” ++ „b“", r#"("a" ++ "b")"#),
    ]);
}

#[test]
fn comments_and_blanks_are_skipped() {
    expressions(&[
        ("1 /* a /* b */ é */ + // c\n 2 /*/ */", "(1 + 2)"),
        ("#!/usr/bin/env mgc\n1\u{a0}+\t2\u{202f}*\u{200b}3", "(1 + (2 * 3))"),
    ]);
}

#[test]
fn names_are_unicode_in_normal_form() {
    expressions(&[("e\u{301}te\u{301}(Ωmega, 变量, aλ, _x, ᵃ, –1)", "été(Ωmega 变量 aλ _x ᵃ (Negate 1))")]);
    files(&[("Été {}", "(Été[] <  {})")]);
}

#[test]
fn operators_bind_from_loosest_to_tightest() {
    expressions(&[
        ("a || b && c == d + e * -f.g", "(a || (b && (c == (d + (e * (Negate f.g))))))"),
        ("a - b + c ++ d", "(((a - b) + c) ++ d)"),
        ("a * b / c div d % e", "((((a * b) / c) div d) % e)"),
        ("!a && !!b || a<-1", "(((Not a) && (Not (Not b))) || (a < (Negate 1)))"),
        ("a <= b && a >= b && a != b && a > b", "((((a <= b) && (a >= b)) && (a != b)) && (a > b))"),
        ("1 * if a then 2 else 3 + 4", "(1 * (if (a 2) (3 + 4)))"),
        ("-do x = 1; x + 1", "(Negate (x=1; (x + 1)))"),
        ("match a { case _ => 1 } + 2", "((match a (_ => 1)) + 2)"),
    ]);
}

#[test]
fn do_takes_all_to_its_right() {
    expressions(&[
        ("a; do x: Int = b; c; do (y, _) = d; e", "(a; x:Int=b; c; (y,_)=d; e)"),
        ("if a then b else do x = c; d; e", "(if (a b) (x=c; d; e))"),
        ("if a then b else c; d", "((if (a b) c); d)"),
        ("fn(x) => a; b", "((fn x => a); b)"),
        ("return a; b", "((return a); b)"),
        ("(do x = a; x, b)", "((x=a; x),b)"),
    ]);
}

#[test]
fn else_belongs_to_the_nearest_if() {
    expressions(&[
        ("if a then if b then c else d", "(if (a (if (b c) d)))"),
        ("if a then b else if c then d else e", "(if (a b) (c d) e)"),
    ]);
}

#[test]
fn a_semicolon_before_no_expression_is_ignored() {
    expressions(&[
        ("{ (a;); b; };", "(a; b)"),
        ("match a { case 1 => b; case -2 => c, case \"s\" => d; }", r#"(match a (1 => b) (-2 => c) ("s" => d))"#),
        ("try a; with { stop E.m() => b; return x => c; }", "(try a with (stop E.m() => b) finally (x => c))"),
        ("try a with { stop E.m() => b; return (x, y) }", "(try a with (stop E.m() => (b; (return (x,y)))))"),
        ("{ def a(): A = x; abs b(): B; if: abs -> C }", "{(Def a[](): A = x) (Abs b[](): B) (Abs if[](): C)}"),
    ]);
    files(&[("main = a; def f(): A = b; B = C; data D", "(main a) (Def f[](): A = b) (B = C) (data D[] <  { | })")]);
}

#[test]
fn brackets_group_or_build() {
    expressions(&[
        (
            "((), (a), (a,), (a, b,), {a}, {}, [], [a, b,], [..r], [a, ..r])",
            "((),a,a,(a,b),a,{},[],[a b],[ ..r],[a ..r])",
        ),
        ("f[A B](a)(b).m[A, B].n(c,)", "f[A B](a)(b).m[A B].n(c)"),
        ("A[X] & B { def m(): A = this }.m", "A[X]&B{(Def m[](): A = this)}.m"),
        ("match A { case B(x, [y, ..z]) => 1 case (C) => 2 }", "(match A (B(x [y ..z]) => 1) (C => 2))"),
    ]);
}

#[test]
fn any_keyword_names_a_method() {
    expressions(&[
        ("a.if.then(b).def.div div c.any", "(a.if.then(b).def.div div c.any)"),
        ("{ def def(): A = a  abs with(): A }", "{(Def def[](): A = a) (Abs with[](): A)}"),
        ("{ def m(): A = if a then b  else: abs -> A }", "{(Def m[](): A = (if (a b))) (Abs else[](): A)}"),
        ("{ def m(): A = a  div: abs -> A  def: abs -> A }", "{(Def m[](): A = a) (Abs div[](): A) (Abs def[](): A)}"),
    ]);
}

#[test]
fn declaration_words_are_variables_elsewhere() {
    expressions(&[("data + state(type, import).main", "(data + state(type import).main)")]);
    files(&[("main = a; state\nB {}", "(main (a; state)) (B[] <  {})")]);
}

#[test]
fn a_bang_belongs_to_the_nearest_arrow() {
    types(&[
        ("A -> B -> C ! E", "(A -> (B -> C ! E))"),
        ("A -> (B -> C) ! E", "(A -> (B -> C) ! E)"),
        ("(A, B) -> () ! pure | any", "(A B -> () ! pure|any)"),
        ("((A, B)) -> (C)", "((A,B) -> C)"),
        ("() -> A ! f.apply \\ E.throw \\ F | (A & B[C]).m[D]", "( -> A ! f.apply\\E.throw\\F|A&B[C].m[D])"),
        ("A → B ! • ∨ ⊤", "(A -> B ! pure|any)"),
    ]);
}

#[test]
fn the_papers_methods_need_no_commas() {
    types(&[
        ("{ m: def (A, B) -> C }", "{(Def m[]((A,B)): C)}"),
        ("{ m: abs [X Y◁B[X], Z] N {} Y, Z -> X, n: abs -> X }", "{(Abs m[X Y<B[X] Z](N{} Y Z): X) (Abs n[](): X)}"),
    ]);
    expressions(&[
        ("{ m: def A B -> C ! E <s, a, b, a> }", "{(Def s.m[](a:A b:B): C ! E = a)}"),
        ("{ m: def A -> C ⟨_ a, a > 1⟩ }", "{(Def _.m[](a:A): C = (a > 1))}"),
        (
            "{ m: def A -> C <_ a, (a > 1) && f(a > 2) && a >= 3> }",
            "{(Def _.m[](a:A): C = (((a > 1) && f((a > 2))) && (a >= 3)))}",
        ),
        ("λx: Int. λf: (A -> B). if x then this", "(fn x:Int => (fn f:(A -> B) => (if (x this))))"),
    ]);
}

#[test]
fn handlers_come_in_both_notations() {
    expressions(&[
        (
            "try a with { continue (e: E[A]).m[X](x, y) => b, control F.n() as k => c return (p, q) => d }",
            "(try a with (continue e:E[A].m[X](x y) => b) (control:k F.n() => c) finally ((p,q) => d))",
        ),
        (
            "try a with E.m: [X] <e x, b>c, F[A[B]].if: <_, c>_s, <r, d>",
            "(try a with (continue e:E.m[X](x) => b) (stop _:F[A[B]].if() => c) finally (r => d))",
        ),
        ("f(try a with E.m: <_, b>s, F.m, c)", "f((try a with (stop _:E.m() => b)) F.m c)"),
        (
            "try try a with <x, try b with <y, y>> with {}",
            "(try (try a with  finally (x => (try b with  finally (y => y)))) with )",
        ),
    ]);
}

#[test]
fn the_words_of_instances_and_scopes_are_keywords_only_where_no_name_could_be() {
    expressions(&[
        ("new A[s].m(new, scope)", "(new A[s]).m(new scope)"),
        ("scope s ! A | f.apply { s.ref[s](1) }", "(scope s ! A|f.apply s.ref[s](1))"),
        (
            "try a with { stop e.m() => b  stop (x: this).m() => c }",
            "(try a with (stop e.m() => b) (stop x:this.m() => c))",
        ),
        (
            "new A in f(in) with (n: Int = 1) { continue m() => a; return x finally (y, z) => finally }",
            "(new A in f(in) with (n:Int=1) (continue .m() => (a; (return x))) then ((y,z) => finally))",
        ),
        (
            "new A in s with { return finally => a; finally(b) }",
            "(new A in s with  finally (finally => (a; finally(b))))",
        ),
    ]);
    files(&[("main = new A[X] < B", "(main new) (A[X] < B {})")]);
}

#[test]
fn declarations_need_no_separator() {
    files(&[
        (
            "import \"a b.mgc\" A < B & C[D] E[X] { mgc m(): X }",
            "(import a b.mgc) (A[] < B C[D] {}) (E[X] <  {(Mgc m[](): X)})",
        ),
        ("state C: Int = -1/2 Two = S{} main = Two", "(state C: Int = ((Negate 1) / 2)) (Two = S{}) (main Two)"),
        (
            "data T[A] < P { case L, case N(then: A) def m(): A = a } data Q(x: A,)",
            "(data T[A] < P {L() N(then:A) | (Def m[](): A = a)}) (data Q[](x:A) <  { | })",
        ),
        ("def f[A](g: A -> A): A ! g.apply = G  H[X] < G", "(Def f[A](g:(A -> A)): A ! g.apply = G) (H[X] < G {})"),
        ("", ""),
    ]);
}

#[test]
fn spans_cover_their_text() {
    let (sources, tree, _) = file("main = do é = 1; (é + 2).abs(); // done");
    let Decl::Main { body, .. } = &tree.decls[0] else { panic!("not main") };
    assert_eq!(sources.slice(body.span), "do é = 1; (é + 2).abs()");
}
