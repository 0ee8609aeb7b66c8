//! The prelude: the core of the language and the library, written in the language, a file for each topic.
//!
//! A process parses and elaborates only the bodies that its program can reach. Every declaration has its place whatever is selected:
//! a function that is left out has no method.

mod items;
mod selection;

use super::context::Context;
use super::declarations::Outline;
use super::imports::declared_names;
use super::scope::{Global, Scope};
use crate::base::{Budget, Diagnostic, FileId, Sources};
use crate::calculus::structure::Collection;
use crate::calculus::*;
use crate::syntax::{ast, parse_file};
use crate::typing::{Rules, TypeEnv, TypeSystem, parents_of};
use items::Item;
use rustc_hash::FxHashSet;
use selection::Selection;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

/// The core comes first.
const FILES: &[(&str, &str)] = &[
    ("core.mgc", include_str!("core.mgc")),
    ("order.mgc", include_str!("order.mgc")),
    ("numbers.mgc", include_str!("numbers.mgc")),
    ("lists.mgc", include_str!("lists.mgc")),
    ("trees.mgc", include_str!("trees.mgc")),
    ("collections.mgc", include_str!("collections.mgc")),
    ("chance.mgc", include_str!("chance.mgc")),
    ("choice.mgc", include_str!("choice.mgc")),
    ("reification.mgc", include_str!("reification.mgc")),
    ("pools.mgc", include_str!("pools.mgc")),
    ("cost.mgc", include_str!("cost.mgc")),
    ("scopes.mgc", include_str!("scopes.mgc")),
];

/// A process that has needed this many different parts of the prelude will need more, and gets the whole.
const MOST_PARTS: usize = 3;

static TEXT: LazyLock<Text> = LazyLock::new(Text::new);

struct Text {
    sources: Sources,
    /// As in [`FILES`].
    files: Vec<FileId>,
    items: Vec<Item>,
    /// Those with methods whose values the language itself makes.
    core_types: FxHashSet<Symbol>,
}

impl Text {
    fn new() -> Text {
        let mut sources = Sources::default();
        let files = Vec::from_iter(FILES.iter().map(|&(name, text)| sources.add_text(name, text)));
        let items = Vec::from_iter(files.iter().flat_map(|file| Item::all_in(&sources, *file)));
        let core_types = items.iter().filter(|item| item.text.file == files[0]).filter_map(|item| item.owner).collect();
        Text { sources, files, items, core_types }
    }

    fn core(&self) -> FileId {
        self.files[0]
    }

    /// The declarations, with only the items that are `kept`. Each type comes once, with the methods of all the files.
    fn parse(&self, kept: impl Fn(&Item) -> bool) -> Vec<ast::Decl> {
        let (mut sources, mut decls) = (Sources::default(), Vec::<ast::Decl>::new());
        for (whole, (name, _)) in self.files.iter().zip(FILES) {
            let mut text = self.sources.text(*whole).as_bytes().to_vec();
            self.items
                .iter()
                .filter(|item| item.text.file == *whole && !kept(item))
                .for_each(|item| item.erase(&mut text));
            let file = sources.add_text(*name, str::from_utf8(&text).expect("whole characters are erased"));
            let (tree, errors) = parse_file(&sources, file);
            assert!(errors.is_empty(), "the prelude parses:\n{}", rendered(&errors, &sources));
            for mut decl in tree.decls {
                let is_earlier = |earlier: &&mut ast::Decl| earlier.name() == decl.name();
                let earlier = matches!(decl, ast::Decl::Nominal(_)).then(|| decls.iter_mut().find(is_earlier));
                match earlier.flatten().and_then(members_mut).zip(members_mut(&mut decl)) {
                    Some((members, more)) => members.append(more),
                    None => decls.push(decl),
                }
            }
        }
        for (name, _) in Collection::ALL.iter().rev() {
            let place = decls.iter().position(|decl| decl.name().is_some_and(|own| own == *name));
            decls[..=place.expect("the prelude declares the collections")].rotate_right(1);
        }
        decls
    }
}

fn rendered(errors: &[Diagnostic], sources: &Sources) -> String {
    errors.iter().map(|error| error.render(sources, false)).collect()
}

fn members_mut(decl: &mut ast::Decl) -> Option<&mut Vec<ast::Member>> {
    match decl {
        ast::Decl::Nominal(ast::NominalDecl { members, .. }) | ast::Decl::Data(ast::DataDecl { members, .. }) => {
            Some(members)
        }
        _ => None,
    }
}

/// Some of the prelude, elaborated.
pub struct Part {
    selection: Selection,
    program: Program,
    scope: Arc<Scope>,
}

/// All that have been made but [`Part::core`], the largest last.
static PARTS: Mutex<Vec<&Part>> = Mutex::new(Vec::new());

impl Part {
    pub fn whole() -> &'static Part {
        Part::covering(|| Selection::of(&TEXT, |_| true))
    }

    /// Without the library.
    pub fn core() -> &'static Part {
        static CORE: LazyLock<Part> =
            LazyLock::new(|| Part::of(Selection::of(&TEXT, |item| item.text.file == TEXT.core())));
        &CORE
    }

    /// At least what a program needs that has these `texts` and declares `decls`.
    pub fn reached_by<'t>(texts: impl Iterator<Item = &'t str>, decls: &[ast::Decl]) -> &'static Part {
        Part::covering(|| {
            // A private name hides the prelude's in one file only.
            let public = decls.iter().filter(|decl| !matches!(decl, ast::Decl::Private(_)));
            let own = FxHashSet::from_iter(public.flat_map(declared_names).map(|name| name.text.as_str()));
            Selection::reached_by(&TEXT, texts, &own)
        })
    }

    fn covering(needed: impl FnOnce() -> Selection) -> &'static Part {
        let mut parts = PARTS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(whole) = parts.last().filter(|part| part.is_whole()) {
            return whole;
        }
        let needed = needed();
        parts.iter().copied().find(|part| part.selection.covers(&needed)).unwrap_or_else(|| {
            let selection = if parts.len() < MOST_PARTS { needed } else { Selection::of(&TEXT, |_| true) };
            let part = &*Box::leak(Box::new(Part::of(selection)));
            parts.push(part);
            part
        })
    }

    fn of(selection: Selection) -> Part {
        let mut scope = Scope::default();
        scope.declare("Object".into(), Global::Object);
        let decls = TEXT.parse(|item| selection.has(item));
        let mut outline = Outline::of(&decls, 0, &mut scope);
        let stubs = FxHashSet::from_iter(
            TEXT.items.iter().filter(|item| item.owner.is_none() && !selection.has(item)).map(|item| item.name),
        );
        outline
            .decls
            .iter_mut()
            .filter(|source| stubs.contains(&source.name.text))
            .for_each(|source| source.members.clear());
        let core = Vec::from_iter(outline.decls.iter().filter(|source| source.name.span.file == TEXT.core()));
        let core = core[0].id..DeclId(core[0].id.0 + core.len() as u32);
        let prelude = Arc::new(known_declarations(&scope, core));
        let empty = Program { decls: Vec::new(), abbreviations: Vec::new(), prelude, booleans: None };
        let cx = Context::new(empty, Arc::new(scope), Rules::Repaired, &Budget::default());
        let super::Elaborated { mut program, namespace, .. } =
            super::elaborate_outline(&TEXT.sources, cx, outline, None, false, None)
                .unwrap_or_else(|errors| panic!("the prelude is well typed:\n{}", rendered(&errors, &TEXT.sources)));
        for decl in &mut program.decls {
            if let Some(name) = public_name(decl.name.as_str()) {
                Arc::make_mut(decl).name = name.into();
            }
        }
        Part { selection, program, scope: namespace.scope }
    }

    fn is_whole(&self) -> bool {
        self.selection.is_all_of(&TEXT)
    }

    /// A program and a scope that hold this alone.
    pub fn start(&'static self) -> (Program, Scope) {
        (self.program.clone(), Scope::over(&self.scope))
    }
}

pub fn prelude_sources() -> &'static Sources {
    &TEXT.sources
}

/// Where each declaration is written, in [`prelude_sources`].
pub(super) fn outline() -> Outline<'static> {
    static DECLS: LazyLock<Vec<ast::Decl>> = LazyLock::new(|| TEXT.parse(|_| true));
    Outline::of(&DECLS, 0, &mut Scope::default())
}

/// The core of the prelude as a program, with nothing of the library but its types.
pub fn core_prelude() -> Program {
    Part::core().program.clone()
}

/// `program`, able to run and to check terms that come from other texts than its own.
pub fn with_whole_prelude(program: &Program) -> Program {
    let (mut completed, whole) = (program.clone(), &Part::whole().program.decls);
    completed.decls[..whole.len()].clone_from_slice(whole);
    completed
}

/// Each method that has a body, selected or not, after the name of its type.
pub fn methods() -> impl Iterator<Item = (Symbol, Symbol)> {
    TEXT.items.iter().filter_map(|item| Some((item.owner?, item.name)))
}

/// For a suggestion: the names of the methods of `ty`, with those that are not selected.
pub fn all_method_names(types: &TypeSystem, phi: &TypeEnv, ty: &Type) -> Vec<Symbol> {
    let ancestors = types.ancestors(parents_of(&phi.promote(ty)));
    let inherited = Vec::from_iter(ancestors.iter().map(|it| &types.program()[it.decl]).filter(|it| it.in_prelude));
    let more = methods().filter(|(owner, _)| inherited.iter().any(|decl| decl.name == *owner)).map(|(_, name)| name);
    Vec::from_iter(BTreeSet::from_iter(more.chain(types.method_names(phi, ty))))
}

/// The private name of the function that stands in for `name` when the arguments are no `Int`s.
pub fn name_on_rats(name: Symbol) -> Symbol {
    format!("_{name}OfRats").into()
}

/// The inverse of [`name_on_rats`].
fn public_name(name: &str) -> Option<&str> {
    name.strip_prefix('_')?.strip_suffix("OfRats")
}

fn known_declarations(scope: &Scope, core: Range<DeclId>) -> Prelude {
    let id = |name: &str| match scope.get(name.into()) {
        Some(Global::Type(id)) => id,
        _ => unreachable!("the prelude declares `{name}`"),
    };
    Prelude {
        int: id("Int"),
        rat: id("Rat"),
        string: id("String"),
        unit: id("Unit"),
        tuples: std::array::from_fn(|index| id(&format!("Tuple{}", index + 2))),
        bool: id("Bool"),
        true_: id("True"),
        false_: id("False"),
        option: id("Option"),
        none: id("None"),
        some: id("Some"),
        list: id("List"),
        nil: id("Nil"),
        cons: id("Cons"),
        exception: id("Exception"),
        division_by_zero: id("DivisionByZero"),
        chooser: id("Chooser"),
        random: id("Random"),
        state: id("State"),
        console: id("Console"),
        cost: id("Cost"),
        instance: id("Instance"),
        scope: id("Scope"),
        reference: id("Ref"),
        core,
    }
}

/// The primitive that the prelude's text calls by this name.
pub fn primitive_named(name: Symbol) -> Option<Primitive> {
    Some(match name.as_str() {
        "_abs" => Primitive::Abs,
        "_floor" => Primitive::Floor,
        "_length" => Primitive::Length,
        "_chars" => Primitive::Chars,
        "_toInt" => Primitive::ToInt,
        "_show" => Primitive::Show,
        "_divide" => Primitive::Divide,
        "_quotient" => Primitive::Quotient,
        "_remainder" => Primitive::Remainder,
        "_split" => Primitive::Split,
        "_compare" => Primitive::Compare,
        "_rank" => Primitive::Rank,
        "_stop" => Primitive::Stop,
        "_distribution" => Primitive::Reify(Reification::Distribution),
        "_stationary" => Primitive::Reify(Reification::Stationary),
        "_memo" => Primitive::Reify(Reification::Memo),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_checker_accepts_the_prelude() {
        TypeSystem::new(&Part::whole().program, Rules::Repaired).check_program(DeclId(0)).unwrap();
    }

    #[test]
    fn the_layout_shows_each_body_that_the_parser_finds() {
        let mut parsed = BTreeSet::new();
        for mut decl in TEXT.parse(|_| true) {
            let members = match &decl {
                ast::Decl::Function(function) => vec![(None, function.name.text)],
                _ => {
                    let (owner, members) = (decl.name(), members_mut(&mut decl).into_iter().flatten());
                    members.filter(|member| member.body.is_some()).map(|member| (owner, member.name.text)).collect()
                }
            };
            parsed.extend(members);
        }
        assert_eq!(parsed, TEXT.items.iter().map(|item| (item.owner, item.name)).collect());
    }

    #[test]
    fn each_public_name_brings_all_that_it_needs() {
        let whole = &Part::whole().program;
        let names = FxHashSet::from_iter(TEXT.items.iter().map(|item| item.name).filter(|name| !name.starts_with('_')));
        for name in names {
            let part = Part::of(Selection::of(&TEXT, |item| item.name == name));
            assert!(!part.is_whole(), "{name}");
            assert!(part.program.decls.iter().map(|decl| decl.name).eq(whole.decls.iter().map(|decl| decl.name)));
        }
    }

    #[test]
    fn a_program_gets_no_function_that_it_hides_or_only_calls_as_a_method() {
        let own = FxHashSet::from_iter(["roll"]);
        let part = Part::of(Selection::reached_by(&TEXT, ["roll((1, 2).first, gcd(4, 6))"].into_iter(), &own));
        let has = |name: &str| part.program.decls.iter().any(|decl| decl.name == name && !decl.methods.is_empty());
        assert_eq!(["gcd", "roll", "first", "_put"].map(has), [true, false, false, false]);
    }
}
