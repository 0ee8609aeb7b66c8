//! What names stand for: the program's declarations over the prelude's, and the binders in a body.

use super::given::Input;
use super::privacy::Privacy;
use crate::calculus::{DeclId, PRELUDE_PREFIX, Symbol};
use crate::syntax::ast::Name;
use rustc_hash::FxHashMap;

/// What a declared name stands for. Aliases and abbreviations are numbered in the order of the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Global {
    Object,
    /// A type, a case or a cell.
    Type(DeclId),
    Function(DeclId),
    Alias(usize),
    /// A named effect, which is numbered among the aliases.
    Effect(usize),
    Abbreviation(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Scope {
    own: FxHashMap<Symbol, Global>,
    prelude: Option<&'static Scope>,
    pub privacy: Privacy,
    /// The variables of `main` and of the entry that are given as values.
    pub given: FxHashMap<Symbol, Input>,
}

impl Scope {
    pub fn over(prelude: &'static Scope) -> Scope {
        Scope { prelude: Some(prelude), ..Scope::default() }
    }

    pub fn is_prelude(&self) -> bool {
        self.prelude.is_none()
    }

    pub fn declare(&mut self, name: Symbol, global: Global) {
        self.own.insert(name, global);
    }

    /// Declares a name of the text, which may be private.
    pub fn declare_written(&mut self, name: Name, global: Global) {
        if self.privacy.is_marked(name) { self.privacy.declare(name, global) } else { self.declare(name.text, global) }
    }

    /// What a name stands for where it is written. [`Self::get`] knows the public names only.
    pub fn find(&self, name: Name) -> Option<Global> {
        self.privacy.get(name).or_else(|| self.get(name.text))
    }

    /// Looks past the prelude's names.
    pub fn get_own(&self, name: Symbol) -> Option<Global> {
        self.own.get(&name).copied()
    }

    pub fn get(&self, name: Symbol) -> Option<Global> {
        let in_prelude = |name| self.prelude.filter(|_| !is_private(name))?.get_own(name);
        let qualified = || in_prelude(name.strip_prefix(PRELUDE_PREFIX)?.into());
        self.get_own(name).or_else(|| in_prelude(name)).or_else(qualified)
    }

    /// The prelude's function of this name, hidden or not. The prelude itself has none.
    pub fn prelude_function(&self, name: Symbol) -> Option<DeclId> {
        if let Global::Function(id) = self.prelude?.get_own(name)? { Some(id) } else { None }
    }

    /// Every visible name, in no order.
    pub fn iter(&self) -> impl Iterator<Item = (Symbol, Global)> {
        let inherited = self.prelude.into_iter().flat_map(|prelude| &prelude.own);
        let visible = inherited.filter(|(name, _)| !is_private(**name) && !self.own.contains_key(name));
        self.own.iter().chain(visible).map(|(name, global)| (*name, *global))
    }
}

fn is_private(name: Symbol) -> bool {
    name.starts_with('_') || name.ends_with('_')
}

/// Nested binders, with look-up in constant time however deep they nest.
pub struct Bindings<T> {
    innermost: FxHashMap<Symbol, T>,
    /// Each name bound, with what it hid.
    bound: Vec<(Symbol, Option<T>)>,
}

impl<T> Default for Bindings<T> {
    fn default() -> Self {
        Bindings { innermost: FxHashMap::default(), bound: Vec::new() }
    }
}

impl<T> Bindings<T> {
    pub fn bind(&mut self, name: Symbol, meaning: T) {
        self.bound.push((name, self.innermost.insert(name, meaning)));
    }

    pub fn get(&self, name: Symbol) -> Option<&T> {
        self.innermost.get(&name)
    }

    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.innermost.keys().copied()
    }

    /// What to give [`Self::leave`] to undo the bindings made from now on.
    pub fn depth(&self) -> usize {
        self.bound.len()
    }

    pub fn leave(&mut self, depth: usize) {
        for (name, hidden) in self.bound.drain(depth..).rev() {
            match hidden {
                Some(meaning) => self.innermost.insert(name, meaning),
                None => self.innermost.remove(&name),
            };
        }
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest(name: Symbol, candidates: impl IntoIterator<Item = Symbol>) -> Option<Symbol> {
    let (lower, length) = (name.to_lowercase(), name.chars().count());
    let allowed = (length / 3).min(3);
    let close =
        candidates.into_iter().filter(|other| *other != name && other.len().abs_diff(name.len()) <= 4 * allowed);
    let scored =
        close.take_while(|_| length <= 100).map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    scored.filter(|(distance, _)| *distance <= allowed).min().map(|(_, other)| other)
}
