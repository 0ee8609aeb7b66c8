//! The text of programs with instances and scopes. Every expression is an `Int`, which shows how its calls were answered.

use super::written::{Author, declares};
use fastrand::Rng;
use std::collections::BTreeSet;

const MODULE: &str = r#"A < Console & Exception  B < A  Tag {}
private Secret < A
effect Noise = A | Chooser.choose
def secretly(): Int = Secret.print("secret"); 4
def hush(a: A, g: () -> Int): Int ! g.apply \ a.print = try g() with { continue a.print(_) => () }
Guard < A { def quiet(g: () -> Int): Int ! g.apply \ this.print = hush(this, g) }
Ask[S] < Instance[S] { mgc ask(): Int }
Log[S] < Ask[S] { mgc note[X](x: X): X  def twice(): Int = this.ask() + this.ask() }
"#;

/// How often, in a hundred, a phrase is drawn that should be refused.
const SLIPS: u8 = 3;

pub(super) struct InstanceAuthor {
    rng: Rng,
    /// Whether it has scopes. Without them it has more clauses on variables.
    has_scopes: bool,
    chooses: bool,
    functions: Vec<&'static str>,
    /// How many variables have been named.
    names: usize,
    visible: Visible,
}

/// What an expression may use.
#[derive(Clone, Default)]
struct Visible {
    calls: Vec<Call>,
    /// Variables of the type `A`.
    receivers: Vec<String>,
    /// Those of them that are `Guard`s.
    guards: Vec<String>,
    scopes: Vec<Scope>,
}

/// An expression, with its effect.
#[derive(Clone)]
struct Call {
    text: String,
    effect: String,
}

#[derive(Clone)]
struct Scope {
    name: String,
    /// What the handlers of its instances may call.
    edge: Vec<Call>,
    references: Vec<String>,
}

fn call(text: impl Into<String>, effect: impl Into<String>) -> Call {
    Call { text: text.into(), effect: effect.into() }
}

fn effect_of(calls: &[Call]) -> String {
    let parts = BTreeSet::from_iter(calls.iter().map(|call| call.effect.as_str()).chain(["pure"]));
    Vec::from_iter(parts).join(" | ")
}

impl Visible {
    fn add_receiver(&mut self, x: &str) {
        self.receivers.push(x.into());
        let prints = call(format!("{{ {x}.print(\"{x}\"); 1 }}"), format!("{x}.print"));
        self.calls.extend([prints.clone(), call(format!("{x}.throw[Int]()"), format!("{x}.throw")), prints]);
    }

    fn add_reference(&mut self, scope: &str, r: &str) {
        let texts = [format!("{r}.get()"), format!("{{ {r}.set(2 * {r}.get() + 1); {r}.get() }}")];
        self.calls.extend(texts.map(|text| call(text, format!("Scope[{scope}]"))));
        self.scopes.iter_mut().filter(|it| it.name == scope).for_each(|it| it.references.push(r.into()));
    }
}

impl Author for InstanceAuthor {
    fn module(&self) -> &'static str {
        MODULE
    }

    fn declarations(&mut self) -> Vec<String> {
        let mut lines = vec!["private Secret < B".into(), self.function_of_receivers("f0")];
        lines.push(if self.has_scopes { self.function_of_scope() } else { self.function_of_receivers("f1") });
        lines
    }

    fn entry(&mut self, kept: &[String]) -> String {
        self.functions.retain(|name| declares(kept, name));
        self.visible = self.at_top();
        let body = if self.has_scopes { self.scope(2) } else { self.bound(3) };
        if self.chance(15) {
            format!("do it = {}; (it, {body}, {}, it)", self.receiver(), self.receiver())
        } else {
            body
        }
    }
}

impl InstanceAuthor {
    pub fn new(seed: u64) -> InstanceAuthor {
        let mut rng = Rng::with_seed(seed);
        let (has_scopes, chooses) = (rng.u8(..100) < 65, rng.u8(..100) < 30);
        InstanceAuthor { rng, has_scopes, chooses, functions: Vec::new(), names: 0, visible: Visible::default() }
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn one_of<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn name(&mut self, letter: char) -> String {
        self.names += 1;
        format!("{letter}{}", self.names)
    }

    /// What `make` gives where `change` has changed what is visible.
    fn seeing(&mut self, change: impl FnOnce(&mut Visible), make: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.visible.clone();
        change(&mut self.visible);
        let made = make(self);
        self.visible = outer;
        made
    }

    fn at_top(&mut self) -> Visible {
        let mut calls = vec![call("{ B.print(\"B\"); 2 }", "B.print"), call("secretly()", "A.print")];
        calls.extend(self.chance(30).then(|| call("B.throw[Int]()", "Noise")));
        calls.extend(self.chooses.then(|| call("(if choose() then 1 else 0)", "Noise")));
        Visible { calls, ..Visible::default() }
    }

    /// `name(a, b, g)`, for two receivers and a thunk.
    fn function_of_receivers(&mut self, name: &'static str) -> String {
        self.visible = self.at_top();
        ["a", "b"].into_iter().for_each(|x| self.visible.add_receiver(x));
        self.visible.calls.push(call("g()", "g.apply"));
        let effect = self.one_of(&["", "", "", "", " ! Noise | g.apply", " ! Noise | g.apply \\ a.print"]);
        let body = if effect.contains('\\') || self.chance(50) { self.handled(1) } else { self.expr(2) };
        self.functions.push(name);
        format!("def {name}(a: A, b: A, g: () -> Int): Int{effect} = {body}")
    }

    /// `inScope(s, r, g)`, for a scope, a reference in it and a thunk that its edge allows.
    fn function_of_scope(&mut self) -> String {
        let edge = vec![call("g()", "s.Edge")];
        self.visible = Visible { calls: edge.clone(), ..Visible::default() };
        self.visible.scopes.push(Scope { name: "s".into(), edge, references: Vec::new() });
        self.visible.add_reference("s", "r");
        let body = self.allocation(1).unwrap_or_default();
        self.functions.push("inScope");
        format!("def inScope[S](s: Scope[S], r: Ref[s, Int], g: () -> Int ! s.Edge): Int = {body}")
    }

    /// One of the calls, the later ones more often.
    fn leaf(&mut self) -> String {
        let count = self.visible.calls.len();
        if count == 0 || self.chance(8) {
            return self.rng.u8(..10).to_string();
        }
        self.visible.calls[self.rng.usize(..count).max(self.rng.usize(..count))].text.clone()
    }

    fn expr(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        let in_scope = match self.rng.u8(..100) {
            _ if !self.has_scopes => None,
            0..32 => self.allocation(depth),
            32..44 => Some(self.scope(depth)),
            44..50 => self.call_in_scope(),
            50..53 => Some(self.escaping(depth)),
            _ => None,
        };
        in_scope.unwrap_or_else(|| match self.rng.u8(..100) {
            0..30 => self.handled(depth),
            30..45 => self.bound(depth),
            45..62 => self.passing(depth),
            62..72 => self.leaving(depth),
            72..76 => format!("(if {} == {} then {} else 7)", self.receiver(), self.receiver(), self.expr(depth)),
            76..84 if self.chooses => {
                format!("(try {} with {{ control Chooser.choose() as k => k(True) + 3 * k(False) }})", self.expr(depth))
            }
            _ => format!("({} + 2 * {})", self.expr(depth), self.expr(depth)),
        })
    }

    /// An expression of the type `A`.
    fn receiver(&mut self) -> String {
        if let Some(variable) = self.rng.choice(&self.visible.receivers).cloned().filter(|_| self.chance(70)) {
            return variable;
        }
        let values = ["A", "B", "(new A)", "(new B)", "Secret", "B { def m(): Int = 1 }", "(B & Tag)", "(A & Tag)"];
        match self.one_of(&values) {
            value if self.chance(15) => format!("(if 1 < {} then {value} else new A)", self.rng.u8(..4)),
            value => value.into(),
        }
    }

    /// `do x = …; e`, for a new receiver.
    fn bound(&mut self, depth: usize) -> String {
        let (x, is_guard) = (self.name('x'), self.chance(20));
        let value = match is_guard {
            true => self.one_of(&[" = new Guard", ": Guard = Guard"]).into(),
            false if self.chance(50) => self.one_of(&[" = new A", " = new B"]).into(),
            false => format!(": A = {}", self.receiver()),
        };
        let add = |visible: &mut Visible| {
            visible.add_receiver(&x);
            visible.guards.extend(is_guard.then(|| x.clone()));
        };
        format!("(do {x}{value}; {})", self.seeing(add, |this| this.expr(depth.max(1))))
    }

    /// A `try`, with a parameter or without.
    fn handled(&mut self, depth: usize) -> String {
        let (body, carries) = (self.expr(depth), self.chance(25));
        let (parameter, next, now) = if carries { ("(n: Int = 1) ", ", n + 1", "n") } else { ("", "", "3") };
        let mut clauses = String::new();
        for _ in 0..self.rng.usize(1..3) {
            let variable = self.rng.choice(&self.visible.receivers).cloned().filter(|_| self.chance(75));
            let (x, then) = (variable.unwrap_or_else(|| self.one_of(&["A", "B", "Secret"]).into()), self.leaf());
            clauses += &match self.rng.u8(..100) {
                0..20 => format!("continue {x}.print(_) => ()  "),
                20..35 => format!("continue {x}.print(_) => {{ {then}; () }}  "),
                35..42 => format!("continue (it: {x}).print(_) => it.print(\"again\")  "),
                42..65 => format!("control {x}.print(_) as k => {now} + k((){next})  "),
                65..85 => format!("stop {x}.throw() => {now}  "),
                _ => format!("stop {x}.throw() => {then}  "),
            };
        }
        format!("(try {body} with {parameter}{{ {clauses}return v => v + {now} }})")
    }

    /// A call that takes the own type of a receiver.
    fn passing(&mut self, depth: usize) -> String {
        let (a, body) = (self.receiver(), self.expr(depth));
        let function = self.one_of(&["f0", "f1"]);
        match self.rng.u8(..100) {
            0..50 if self.functions.contains(&function) => {
                format!("{function}({a}, {}, fn() => {body})", self.receiver())
            }
            0..70 if let Some(guard) = self.rng.choice(&self.visible.guards) => {
                format!("{guard}.quiet(fn() => {body})")
            }
            70..80 => format!("(do hushed = hush; hushed({a}, fn() => {body}))"),
            _ => format!("hush({a}, fn() => {body})"),
        }
    }

    /// A receiver goes out of scope while a function that mentions it lives on.
    fn leaving(&mut self, depth: usize) -> String {
        let (x, value) = (self.name('x'), self.receiver());
        let body = self.seeing(|visible| visible.add_receiver(&x), |this| this.expr(depth));
        match self.rng.u8(..100) {
            0..45 => format!("(do {x}: A = {value}; fn() => {body})()"),
            45..80 => format!("[{value}, {}].fold(0, fn(sum, {x}) => sum + {body})", self.receiver()),
            _ => {
                let given = if self.chance(25) { self.leaf() } else { "1".into() };
                format!("(do {x}: A = {value}; fn(h: () -> Int ! {x}.print) => hush({x}, h))(fn() => {given})")
            }
        }
    }

    /// `scope s ! F { … }`, with a reference, and mostly with an instance too.
    fn scope(&mut self, depth: usize) -> String {
        let (s, r) = (self.name('s'), self.name('r'));
        let mut edge = self.visible.calls.clone();
        edge.retain(|_| self.chance(45));
        let (written, start) = (effect_of(&edge), self.leaf());
        let add = |visible: &mut Visible| {
            visible.scopes.push(Scope { name: s.clone(), edge, references: Vec::new() });
            visible.add_reference(&s, &r);
        };
        let body = self.seeing(add, |this| {
            let allocation = this.chance(60).then(|| this.allocation(depth)).flatten();
            allocation.unwrap_or_else(|| this.expr(depth))
        });
        format!("scope {s} ! {written} {{ do {r} = {s}.ref({start}); {body} }}")
    }

    /// `do i = new … in s with h; e`, if there is a scope.
    fn allocation(&mut self, depth: usize) -> Option<String> {
        let Scope { name: s, edge, .. } = self.rng.choice(&self.visible.scopes)?.clone();
        let (i, is_log, keeps_to_edge) = (self.name('i'), self.chance(30), !self.chance(2 * SLIPS));
        let at_edge = |visible: &mut Visible| {
            if keeps_to_edge {
                *visible = Visible { calls: edge, ..Visible::default() };
            }
        };
        let handler = self.seeing(at_edge, |this| this.handler(is_log));
        let texts = if is_log { vec!["ask()", "note(5)", "twice()"] } else { vec!["ask()", "ask()"] };
        let calls = texts.into_iter().map(|text| call(format!("{i}.{text}"), format!("Scope[{s}]")));
        let rest = self.seeing(|visible| visible.calls.extend(calls), |this| this.expr(depth));
        let ty = if is_log { "Log" } else { "Ask" };
        Some(format!("(do {i} = new {ty}[{s}] in {s} with {handler}; {i}.ask() + {rest})"))
    }

    /// The handler of an `Ask`, or of a `Log`.
    fn handler(&mut self, is_log: bool) -> String {
        let (answer, then) = (self.leaf(), self.leaf());
        let note = if is_log { "continue note(x) => x  " } else { "" };
        match self.rng.u8(..100) {
            _ if self.chance(2 * SLIPS) => {
                format!("{{ {note}control ask() as k => {{ def m(): Object ! pure = k(1) }}.m(); k(2) }}")
            }
            _ if self.chance(SLIPS) => {
                let missed =
                    ["stop ask() => 0", "continue ask() => 1  return v => 1", "continue ask() => 1  finally v => 1"];
                format!("{{ {note}{} }}", self.one_of(&missed))
            }
            0..20 => format!("{{ {note}continue ask() => {answer} }}"),
            20..32 => format!("{{ {note}control ask() as k => do v = k({answer}); {then}; v }}"),
            32..40 => format!("{{ {note}control ask() as k => k(1); k({answer}) }}"),
            40..46 => format!("{{ {note}control ask() as k => try k(2) with {{ continue B.print(_) => () }} }}"),
            46..70 => format!("(n: Int = {}) {{ {note}control ask() as k => k(n, n + {answer}) }}", self.rng.u8(..9)),
            70..80 => format!("(n: Int = 1) {{ {note}continue ask() => n  return v => {then}; v }}"),
            80..90 => format!(
                "{{ {note}control ask() as k => do (v, count) = k({answer}); (v, count + 1)  return v => (v, 0)  \
                 finally (v, count) => if count > 1 then {{ {then}; v }} else v }}"
            ),
            _ => format!(
                "{{ {note}control ask() as k => fn(n) => k(n)(n + 1)  return v => fn(n: Int) => v  finally f => f({answer}) }}"
            ),
        }
    }

    fn call_in_scope(&mut self) -> Option<String> {
        let Scope { name, edge, references } = self.rng.choice(&self.visible.scopes)?.clone();
        let given = if self.chance(3 * SLIPS) { self.visible.calls.clone() } else { edge };
        let (r, given) = (references.first()?, self.rng.choice(&given).map_or("1", |call| &call.text));
        self.functions.contains(&"inScope").then(|| format!("inScope({name}, {r}, fn() => {given})"))
    }

    /// A function that is made in a scope and called after it. It is refused if it uses that scope, but behind `any`.
    fn escaping(&mut self, depth: usize) -> String {
        let (s, r) = (self.name('s'), self.name('r'));
        let body = if self.chance(35) { format!("{r}.get()") } else { self.expr(depth) };
        let ty = if self.chance(20) { ": () -> Int ! any" } else { "" };
        format!("(scope {s} {{ do {r} = {s}.ref(1); do f{ty} = fn() => {body}; f }})()")
    }
}
