//! The text of programs with a type `Res` that has an effect member, and with `this` in the heads of its methods.

use super::written::{Author, declares};
use fastrand::Rng;

const OPERATIONS: [&str; 3] = ["A", "B", "C"];
const AGAIN: &str = "! this.next = this.next()";

pub(super) struct PackageAuthor {
    rng: Rng,
    /// The operations of the bounds of `Res.E`. No upper bound is `any`.
    lower: Vec<&'static str>,
    upper: Option<Vec<&'static str>>,
    /// The names that have been declared, of those that an expression may use.
    declared: Vec<String>,
    /// The variables of type `Res` in scope, and those that take no argument and give `()`.
    resources: Vec<String>,
    thunks: Vec<String>,
}

fn effect_of(operations: &[&str]) -> String {
    operations.iter().fold("pure".into(), |effect, operation| format!("{effect} | {operation}.print"))
}

impl Author for PackageAuthor {
    fn module(&self) -> &'static str {
        "A < Console  B < A  C < Console  Tag[X] < Console\n"
    }

    fn declarations(&mut self) -> Vec<String> {
        let upper = self.upper.as_ref().map_or("any".into(), |upper| effect_of(upper));
        let mut lines = vec![format!(
            "Res {{ effect E >= {} <= {upper}  abs use(): Unit ! this.E  abs next(): Unit ! A.print | C.print  \
             abs handle(body: () -> Unit): Unit ! body.apply \\ this.E  abs feed(f: () -> Unit ! this.next): Unit ! pure  \
             abs again(): Unit ! this.next  def later(): (() -> Unit ! this.E | this.next) = fn() => {{ this.use(); this.next() }} }}",
            effect_of(&self.nearly(&self.lower.clone()))
        )];
        let delegate = |effect: &str, to: &str| {
            format!(
                "{{ effect E = {effect}.E  def use(): Unit = {to}.use()  def handle(body: () -> Unit): Unit = \
                 {to}.handle(body)  def next(): Unit = ()  def again(): Unit = ()  \
                 def feed(f: () -> Unit ! this.next): Unit ! pure = () }}"
            )
        };
        lines.extend([
            format!("R0 < Res {}", self.implementation()),
            format!("R1 < Res {}", self.implementation()),
            self.heirs(),
            "def repeated(r: Res): Unit ! r.next = r.again()".into(),
            format!("def made(): Res = Res {}", self.implementation()),
            format!("def wrap(r: Res): Res = Res {}", delegate("r", "r")),
            format!("data Held[X < Res](it: X) < Res {}", delegate("X", "this.it")),
            "def tag[X < Res](r: X): Unit = try Tag[X].print(\"\") with { continue Tag[R0].print(_) => r.use() }"
                .into(),
        ]);
        self.declared = ["R0", "R1", "R2", "repeated", "made", "wrap", "Held", "tag"].map(String::from).into();
        for name in ["f0", "f1", "f2"] {
            lines.push(self.function(name));
            self.declared.push(name.into());
        }
        lines
    }

    fn entry(&mut self, kept: &[String]) -> String {
        self.declared.retain(|name| declares(kept, name));
        let repeats = self.declares("repeated") && self.declares("R2") && self.chance(30);
        format!("{}{}", if repeats { "repeated(R3); " } else { "" }, self.expr(3))
    }
}

impl PackageAuthor {
    pub fn new(seed: u64) -> PackageAuthor {
        let (lower, upper, declared, resources, thunks) = Default::default();
        let mut author = PackageAuthor { rng: Rng::with_seed(seed), lower, upper, declared, resources, thunks };
        author.lower = author.some_of(&OPERATIONS, 15);
        author.upper = author.chance(65).then(|| [author.lower.clone(), author.some_of(&OPERATIONS, 60)].concat());
        author
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn some_of(&mut self, operations: &[&'static str], percent: u8) -> Vec<&'static str> {
        operations.iter().copied().filter(|_| self.chance(percent)).collect()
    }

    fn operation(&mut self) -> &'static str {
        OPERATIONS[self.rng.usize(..OPERATIONS.len())]
    }

    /// Mostly `operations` as they are, and now and then with one more or one less.
    fn nearly(&mut self, operations: &[&'static str]) -> Vec<&'static str> {
        match self.rng.u8(..100) {
            0..4 => [operations, &[self.operation()]].concat(),
            4..8 => self.some_of(operations, 50),
            _ => operations.to_vec(),
        }
    }

    /// `R3` overrides `next`, so it is not enough for the `again` of `R2` to do what the `next` of `R2` does.
    fn heirs(&mut self) -> String {
        let again = if self.chance(30) { "= A.print(\"\")" } else { AGAIN };
        format!("R2 < Res {}  R3 < R2 {{ def next(): Unit = () }}", self.implementation_with(vec!["A"], again))
    }

    fn implementation(&mut self) -> String {
        let next = self.some_of(&OPERATIONS, 25);
        self.implementation_with(next, AGAIN)
    }

    fn implementation_with(&mut self, next: Vec<&'static str>, again: &str) -> String {
        let most = self.upper.clone().unwrap_or(OPERATIONS.into());
        let defined = [self.lower.clone(), self.some_of(&most, 50)].concat();
        let calls = |operations: Vec<&str>| {
            operations.iter().map(|it| format!("{it}.print(\"\"); ")).collect::<String>() + "()"
        };
        let used = calls(self.nearly(&defined));
        let clauses: String =
            self.nearly(&defined).iter().map(|it| format!("continue {it}.print(_) => ()  ")).collect();
        let feeds = if self.chance(3) { "f()" } else { "()" };
        format!(
            "{{ effect E = {}  def use(): Unit = {used}  def next(): Unit = {}  \
             def again(): Unit {again}  \
             def handle(body: () -> Unit): Unit = try body() with {{ {clauses}return x => x }}  \
             def feed(f: () -> Unit ! this.next): Unit ! pure = {feeds} }}",
            effect_of(&self.nearly(&defined)),
            calls(next),
        )
    }

    /// `name(a, b, g)`, for two resources and a thunk.
    fn function(&mut self, name: &str) -> String {
        (self.resources, self.thunks) = (vec!["a".into(), "b".into()], vec!["g".into()]);
        let resources = ["(a: Res, b: Res", "(a: Res, b: a", "[X < Res](a: X, b: X"][self.rng.usize(..3)];
        let (takes, gives) = (self.written_effect(50), self.written_effect(35));
        let line = format!("def {name}{resources}, g: () -> Unit{takes}): Unit{gives} = {}", self.expr(2));
        (self.resources, self.thunks) = Default::default();
        line
    }

    /// ` ! E`, so often, and else nothing.
    fn written_effect(&mut self, percent: u8) -> String {
        let mut effect = effect_of(&self.some_of(&OPERATIONS, 20));
        for resource in self.resources.clone() {
            for (part, percent) in [("E", 50), ("use", 10), ("next", 20)] {
                effect += &if self.chance(percent) { format!(" | {resource}.{part}") } else { String::new() };
            }
        }
        if self.chance(percent) { format!(" ! {effect}") } else { String::new() }
    }

    fn declares(&self, name: &str) -> bool {
        self.declared.iter().any(|declared| declared == name)
    }

    fn resource(&mut self, depth: usize) -> String {
        let variable = self.rng.choice(&self.resources).cloned().filter(|_| self.chance(75));
        variable.unwrap_or_else(|| match self.rng.u8(..100) {
            0..15 if depth > 0 && self.declares("wrap") => format!("wrap({})", self.resource(depth - 1)),
            15..25 if depth > 0 && self.declares("Held") => {
                format!("(do held: Res = Held({}); held)", self.resource(depth - 1))
            }
            25..33 if depth > 0 => {
                format!("(if 1 < {} then {} else {})", self.rng.u8(..4), self.resource(0), self.resource(0))
            }
            33..60 if self.declares("made") => "made()".into(),
            60..70 if self.declares("R2") => "R3".into(),
            60..80 if self.declares("R1") => "R1".into(),
            _ if self.declares("R0") => "R0".into(),
            _ => "made()".into(),
        })
    }

    /// What `make` gives with one more variable of type `Res`, whose name it is told.
    fn with_resource(&mut self, make: impl FnOnce(&mut Self, &str) -> String) -> String {
        let name = format!("x{}", self.resources.len());
        self.resources.push(name.clone());
        let made = make(self, &name);
        self.resources.pop();
        made
    }

    fn call(&mut self) -> String {
        match (self.rng.u8(..100), self.rng.choice(&self.thunks).cloned()) {
            (0..25, Some(thunk)) => format!("{thunk}()"),
            (0..15, _) | (25..35, _) => format!("{}.print(\"\")", self.operation()),
            (35..43, _) if self.declares("repeated") => format!("repeated({})", self.resource(1)),
            (35..50, _) => format!("{}.next()", self.resource(1)),
            (50..56, _) => format!("{}.later()()", self.resource(1)),
            (56..62, _) if self.declares("tag") => format!("tag({})", self.resource(1)),
            _ => format!("{}.use()", self.resource(1)),
        }
    }

    /// An expression of type `Unit`.
    fn expr(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.call() };
        let (resource, function) = (self.resource(1), format!("f{}", self.rng.u8(..3)));
        match self.rng.u8(..100) {
            0..20 => format!("{resource}.handle(fn() => {})", self.expr(depth)),
            20..27 => format!("{resource}.feed(fn() => {}.next())", self.resource(0)),
            27..42 => self.with_resource(|this, x| format!("(do {x}: Res = {resource}; {})", this.expr(depth))),
            42..52 => {
                format!(
                    "(try {} with {{ continue {}.print(_) => {} }})",
                    self.expr(depth),
                    self.operation(),
                    self.call()
                )
            }
            52..68 if self.declares(&function) => {
                let other = if self.chance(50) { resource.clone() } else { self.resource(1) };
                format!("{function}({resource}, {other}, fn() => {})", self.expr(depth))
            }
            68..73 => {
                self.with_resource(|this, x| format!("(do {x}: Res = {resource}; fn() => {})()", this.expr(depth)))
            }
            73..79 => {
                let handler =
                    |x: &str| format!("(do {x}: Res = {resource}; fn(h: () -> Unit ! {x}.E) => {x}.handle(h))");
                format!("{}(fn() => {})", self.with_resource(|_, x| handler(x)), self.call())
            }
            79..84 => {
                let other = self.resource(0);
                self.with_resource(|this, x| format!("[{resource}, {other}].forEach(fn({x}) => {})", this.expr(depth)))
            }
            84..90 => format!("{{ def m(): Unit{} = {} }}.m()", self.written_effect(100), self.expr(depth)),
            _ => format!("({}; {})", self.expr(depth), self.expr(depth)),
        }
    }
}
