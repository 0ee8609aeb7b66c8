//! Fills the holes of shapes with more shapes, until the size is used up.

use super::grammar::{ALWAYS, FINITE, SORTS, Shape, features, shapes, sort_named};
use super::{Model, Phrase, Piece};
use crate::calculus::MonadKind;
use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The size of a hole that may hold a variable or a literal but no call, so that drawing ends.
const ATOM: i32 = -1;

/// The shapes of one feature are so many times as likely as they would be.
const FOCUS: u32 = 5;

/// A variable, or a call with holes for its arguments.
#[derive(Clone)]
struct Binding {
    sort: &'static str,
    text: String,
}

/// What the `$` names of one use of a shape stand for.
type Names = FxHashMap<String, String>;

struct Drawing {
    rng: Rng,
    /// Each model has only some features, so that those it has meet often.
    allowed: FxHashSet<&'static str>,
    /// With their weights.
    shapes: Vec<(&'static Shape, u32)>,
    used: BTreeSet<&'static str>,
    declarations: Vec<Phrase>,
    /// The calls of the functions that are finished, to be made again with other arguments.
    functions: Vec<Binding>,
    names: usize,
}

impl Model {
    pub fn draw(seed: u64) -> Model {
        let mut rng = Rng::with_seed(seed);
        let (monad, given) = match rng.u8(..24) {
            0..3 => (MonadKind::State, [ALWAYS; 2]),
            3..9 => (MonadKind::List, ["choice", "list"]),
            20.. => (MonadKind::Mdp, ["choice", "mdp"]),
            _ => (MonadKind::Dist, ["choice", "dist"]),
        };
        let (share, has_fresh_types) = (rng.u8(2..7), rng.u8(..5) == 0);
        let is_allowed = |feature: &&str| match *feature {
            "choice" | "list" | "dist" | "mdp" => false,
            "error" => rng.u8(..9) == 0,
            // Fresh types turn off the rewritings and some shortcuts, which the other models are to reach.
            "instance" | "scope" => has_fresh_types && rng.u8(..4) > 0,
            _ => rng.u8(..10) < share,
        };
        let allowed: FxHashSet<_> =
            features().iter().copied().filter(is_allowed).chain(given).chain([ALWAYS]).collect();
        let holds =
            |feature: &&str| feature.strip_prefix('!').map_or(allowed.contains(feature), |it| !allowed.contains(it));
        let optional = Vec::from_iter(features().iter().filter(|it| allowed.contains(*it) && !given.contains(it)));
        let focus = rng.choice(optional);
        let weighed = |shape: &'static Shape| {
            // A sort has fewer shapes of its own than there are generic ones.
            let weight = if shape.sort == "T" { shape.weight } else { 2 * shape.weight };
            (shape, if focus.is_some_and(|focus| shape.features.contains(focus)) { FOCUS * weight } else { weight })
        };
        let shapes = shapes().iter().filter(|shape| shape.features.iter().all(holds)).map(weighed).collect();
        let (size, (used, declarations, functions)) = (rng.i32(5..26), Default::default());
        let mut drawing = Drawing { rng, allowed, shapes, used, declarations, functions, names: 0 };
        let main = drawing.phrase("Main", size, &[]);
        Model { monad, features: drawing.used, phrases: [main].into_iter().chain(drawing.declarations).collect() }
    }
}

impl Drawing {
    fn phrase(&mut self, sort: &'static str, size: i32, scope: &[Binding]) -> Phrase {
        if let Some(binding) = self.binding(sort, size, scope) {
            let text = match (sort_named(binding.sort), sort_named(sort)) {
                (Some(from), Some(to)) if from.name != to.name => {
                    to.from_int.replace('@', &from.to_int.replace('@', &binding.text))
                }
                _ => binding.text,
            };
            return self.fill(sort, &text, &mut Names::default(), size - 1, scope);
        }
        let shape = self.shape(sort, size > 0).or_else(|| self.shape(sort, size <= 0));
        let shape = shape.unwrap_or_else(|| unreachable!("the grammar has a shape for {sort}"));
        self.used.extend(shape.features.iter().filter(|feature| !feature.starts_with(['!', '-'])));
        let mut names = Names::from_iter([("T".to_owned(), sort.to_owned())]);
        let size = if shape.is_leaf { ATOM } else { (size - 1).max(0) };
        let share = if shape.declarations.is_empty() { 0 } else { size * 3 / 4 / shape.declarations.len() as i32 };
        for declaration in &shape.declarations {
            let declaration = self.fill("", declaration, &mut names, share, &[]);
            self.declarations.push(declaration);
        }
        let phrase = self.fill(sort, &shape.text, &mut names, size - share * shape.declarations.len() as i32, scope);
        if !shape.declarations.is_empty() && sort_named(sort).is_some() {
            let text = self.substituted(&shape.text, &mut names);
            self.functions.push(Binding { sort, text });
        }
        phrase
    }

    /// Mostly one of the latest, and mostly one of the right sort.
    fn binding(&mut self, sort: &str, size: i32, scope: &[Binding]) -> Option<Binding> {
        sort_named(sort)?;
        if size >= 0 && !self.functions.is_empty() && self.rng.u8(..9) == 0 {
            return Some(self.functions[self.rng.usize(..self.functions.len())].clone());
        }
        if self.rng.u8(..10) >= if size > 0 { 2 } else { 8 } {
            return None;
        }
        let fits = |binding: &&Binding| if binding.text.contains('(') { size >= 0 } else { size <= 0 };
        let weighed = scope.iter().filter(fits).zip(2..);
        let weighed = weighed.map(|(it, age)| (it, if it.sort == sort { 3 * age } else { age }));
        pick(&mut self.rng, weighed).filter(|it| it.sort != "Unit" || sort == "Unit" || size >= 0).cloned()
    }

    fn shape(&mut self, sort: &str, is_compound: bool) -> Option<&'static Shape> {
        let is_value = sort_named(sort).is_some();
        let fits = |(shape, _): &(&Shape, u32)| {
            shape.is_leaf != is_compound && (shape.sort == sort || is_value && shape.sort == "T")
        };
        pick(&mut self.rng, self.shapes.iter().copied().filter(fits))
    }

    fn fill(&mut self, sort: &'static str, text: &str, names: &mut Names, size: i32, scope: &[Binding]) -> Phrase {
        let (mut scope, mut pieces) = (scope.to_vec(), Vec::new());
        let grows = |hole: &str| {
            hole.starts_with(|char: char| char.is_ascii_uppercase() || char == '$') && !hole.contains("..")
        };
        let mut sizes = self.shares(size, text.split('`').skip(1).step_by(2).filter(|hole| grows(hole)).count());
        for (place, part) in text.split('`').enumerate() {
            if place % 2 == 0 {
                pieces.push(Piece::Text(self.substituted_types(part, names)));
            } else if let Some(number) = self.number(part, names) {
                pieces.push(Piece::Text(number));
            } else {
                let size = if grows(part) { sizes.pop().unwrap_or(ATOM) } else { size.min(0) };
                let hole = self.substituted(part.trim_start_matches('='), names);
                let (mut parts, outer) = (hole.split('|').map(str::trim), scope.len());
                let wanted = parts.next().unwrap_or_default();
                scope.extend(parts.map(binding));
                if !wanted.is_empty() {
                    pieces.push(Piece::Part(self.phrase(lasting(wanted), size, &scope)));
                    scope.truncate(outer);
                }
            }
        }
        Phrase { sort, pieces }
    }

    fn shares(&mut self, size: i32, holes: usize) -> Vec<i32> {
        let mut shares = vec![size.clamp(ATOM, 0); holes];
        (0..size).filter(|_| holes > 0).for_each(|_| shares[self.rng.usize(..holes)] += 1);
        shares
    }

    /// For a hole `1..5`, or `$m = 1..5`.
    fn number(&mut self, hole: &str, names: &mut Names) -> Option<String> {
        let (name, range) = hole.split_once(" = ").unwrap_or(("", hole));
        let (low, high) = range.split_once("..")?;
        let number = self.rng.u64(low.parse::<u64>().ok()?..=high.parse().ok()?).to_string();
        names.extend(name.strip_prefix('$').map(|name| (name.to_owned(), number.clone())));
        Some(number)
    }

    /// Within holes a `$` sort stands for its name, and outside them for its type.
    fn substituted(&mut self, text: &str, names: &mut Names) -> String {
        let part = |(place, part)| self.replace_names(part, names, text.contains('`') && place % 2 == 0);
        Vec::from_iter(text.split('`').enumerate().map(part)).join("`")
    }

    fn substituted_types(&mut self, text: &str, names: &mut Names) -> String {
        self.replace_names(text, names, true)
    }

    fn replace_names(&mut self, text: &str, names: &mut Names, as_types: bool) -> String {
        let mut parts = text.split('$');
        let mut replaced = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (name, rest) = part.split_at(part.find(|char: char| !char.is_ascii_alphabetic()).unwrap_or(part.len()));
            let meaning = &*names.entry(name.to_owned()).or_insert_with(|| self.meaning(name));
            replaced.extend([sort_named(meaning).filter(|_| as_types).map_or(&meaning[..], |sort| sort.ty), rest]);
        }
        replaced
    }

    fn meaning(&mut self, name: &str) -> String {
        match name {
            "A" | "B" | "C" => {
                let sorts = SORTS.iter().filter(|sort| self.allowed.contains(sort.feature));
                let sort = pick(&mut self.rng, sorts.map(|sort| (sort, sort.weight))).unwrap_or(&SORTS[0]);
                self.used.extend((sort.feature != ALWAYS).then_some(sort.feature));
                sort.name.to_owned()
            }
            "F" | "G" => FINITE[self.rng.usize(..FINITE.len())].to_owned(),
            _ => {
                self.names += 1;
                format!("{name}{}", self.names)
            }
        }
    }
}

/// `x: Int`, or `f(n - 1, Bool): Int`, in which the arguments that name sorts become holes.
fn binding(written: &str) -> Binding {
    let (text, sort) = written.rsplit_once(": ").expect("a binding has a sort");
    let hole = |part: &str| {
        let argument = part.trim_end_matches([',', ')', '(', ' ']);
        let is_hole = !part.ends_with('(') && shapes().iter().any(|shape| shape.sort == argument);
        if is_hole { format!("`{argument}`{}", &part[argument.len()..]) } else { part.to_owned() }
    };
    Binding { sort: lasting(sort), text: text.split_inclusive(['(', ' ']).map(hole).collect() }
}

fn lasting(sort: &str) -> &'static str {
    let known = sort_named(sort).map(|sort| sort.name);
    let known = known.or_else(|| shapes().iter().map(|shape| shape.sort).find(|known| *known == sort));
    known.unwrap_or_else(|| unreachable!("the grammar has the sort {sort}"))
}

fn pick<T>(rng: &mut Rng, weighed: impl Iterator<Item = (T, u32)>) -> Option<T> {
    let mut total = 0;
    weighed.fold(None, |picked, (item, weight)| {
        total += weight;
        if rng.u32(..total) < weight { Some(item) } else { picked }
    })
}
