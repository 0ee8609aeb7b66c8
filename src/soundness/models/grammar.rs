//! The sorts of values, and the shapes of `grammar.txt`, which explains its own notation.

use std::collections::BTreeSet;
use std::sync::LazyLock;

/// A type, or a part of one, that variables and generic shapes may have.
pub struct Sort {
    pub name: &'static str,
    pub ty: &'static str,
    pub simplest: &'static str,
    /// Ways from a value `@` to an `Int` and back. Through them any variable is of use anywhere.
    pub to_int: &'static str,
    pub from_int: &'static str,
    /// The feature that it belongs to, and how often it is drawn then.
    pub feature: &'static str,
    pub weight: u32,
}

const fn sort(name: &'static str, texts: [&'static str; 4], feature: &'static str, weight: u32) -> Sort {
    Sort { name, ty: texts[0], simplest: texts[1], to_int: texts[2], from_int: texts[3], feature, weight }
}

/// The feature that every model has.
pub const ALWAYS: &str = "-";

/// The sorts with few values, which a loop can go through and stay finite.
pub const FINITE: [&str; 3] = ["Small", "Small", "Bool"];

pub const SORTS: [Sort; 15] = [
    sort("Int", ["Int", "0", "@", "@"], ALWAYS, 8),
    sort("Small", ["Int", "0", "@", "(@ % 3)"], ALWAYS, 3),
    sort("Bool", ["Bool", "True", "(if @ then 1 else 0)", "(@ % 2 == 0)"], ALWAYS, 2),
    sort("Unit", ["Unit", "()", "(@; 1)", "(@; ())"], ALWAYS, 1),
    sort("Rat", ["Rat", "0.5", "(@ * 6).floor()", "(@ / 4)"], "rational", 4),
    sort("Text", ["String", "\"\"", "@.length()", "show(@)"], "string", 3),
    sort("Ints", ["List[Int]", "Nil[Int]", "digest(@)", "[@]"], "data", 4),
    sort("Pair", ["(Int, Int)", "(0, 0)", "spread(@)", "(@, 1)"], "data", 2),
    sort("Maybe", ["Option[Int]", "None[Int]", "@.getOr(7)", "Some(@)"], "data", 1),
    sort("Tree", ["Tree", "Leaf", "@.weight()", "Node(Leaf, @, Leaf)"], "data", 2),
    sort("Pool", ["Bag[Int]", "bagOf[Int]([])", "digest(@.toList())", "bagOf[Int]([@])"], "library", 3),
    sort("Fun", ["Fun", "adder(0)", "@.apply(2)", "adder(@)"], "closure", 4),
    sort("Shape", ["Shape", "Dot", "@.area()", "square(@)"], "object", 4),
    sort("Steps", ["Steps", "Done", "drain(@, 3)", "single(@)"], "control", 1),
    sort("Token", ["Token", "Token", "(if @ == Held.get() then 0 else 1)", "(@; token())"], "instance", 5),
];

pub fn sort_named(name: &str) -> Option<&'static Sort> {
    SORTS.iter().find(|sort| sort.name == name)
}

pub struct Shape {
    /// `T` stands for each of [`SORTS`].
    pub sort: &'static str,
    pub is_leaf: bool,
    pub weight: u32,
    /// Those that a model must have, and with `!` those that it must not.
    pub features: Vec<&'static str>,
    pub text: String,
    pub declarations: Vec<String>,
}

pub fn shapes() -> &'static [Shape] {
    static SHAPES: LazyLock<Vec<Shape>> = LazyLock::new(|| read_shapes(include_str!("grammar.txt")));
    &SHAPES
}

pub fn features() -> &'static BTreeSet<&'static str> {
    static FEATURES: LazyLock<BTreeSet<&str>> = LazyLock::new(|| {
        let all = shapes().iter().flat_map(|shape| &shape.features);
        all.map(|feature| feature.trim_start_matches('!')).filter(|feature| *feature != ALWAYS).collect()
    });
    &FEATURES
}

fn read_shapes(grammar: &'static str) -> Vec<Shape> {
    let (mut shapes, mut sort, mut is_leaf) = (Vec::<Shape>::new(), "", false);
    for line in grammar.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if let Some(heading) = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
            (sort, is_leaf) = heading.strip_suffix(" leaf").map_or((heading, false), |sort| (sort, true));
        } else if let (Some(shape), Some(more)) = (shapes.last_mut(), line.strip_prefix("    ")) {
            shape.declarations.last_mut().unwrap_or(&mut shape.text).extend([" ", more.trim_start()]);
        } else if let (Some(shape), Some(declaration)) = (shapes.last_mut(), line.strip_prefix("  ")) {
            shape.declarations.push(declaration.to_owned());
        } else {
            let (weight, rest) = line.split_once(' ').expect("a shape has a weight");
            let (features, text) = rest.split_once(' ').expect("a shape has features and a text");
            let (weight, features) = (weight.parse().expect("a weight is a number"), features.split('+').collect());
            shapes.push(Shape { sort, is_leaf, weight, features, text: text.to_owned(), declarations: Vec::new() });
        }
    }
    shapes
}

/// The declarations that any model may mention.
pub fn library() -> &'static [String] {
    static LIBRARY: LazyLock<Vec<String>> = LazyLock::new(|| {
        // They come first, so that the other cells lie past those that the machine tells apart.
        let mut all = vec![Vec::from_iter((0..63).map(|cell| format!("state Spare{cell}: Int = 0"))).join("  ")];
        for line in include_str!("library.mgc").lines().filter(|line| !line.is_empty() && !line.starts_with("//")) {
            match all.last_mut() {
                Some(last) if line.starts_with([' ', '}']) => last.extend(["\n", line]),
                _ => all.push(line.to_owned()),
            }
        }
        all
    });
    &LIBRARY
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|char: char| !char.is_ascii_alphanumeric()).filter(|word| !word.is_empty())
}

/// The name of a declaration, and those of its cases.
pub fn declared_names(declaration: &str) -> impl Iterator<Item = &str> {
    let name = words(declaration).find(|word| !["def", "state", "data", "type"].contains(word));
    let cases = declaration.starts_with("data").then(|| declaration.split("case ").skip(1)).into_iter().flatten();
    name.into_iter().chain(cases.filter_map(|case| words(case).next()))
}
