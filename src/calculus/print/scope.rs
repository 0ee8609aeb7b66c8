//! Names for declarations and variables, chosen so that the text means what the term does.

use crate::calculus::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::OnceLock;

const KEYWORDS: [&str; 20] = [
    "abs", "def", "mgc", "do", "return", "try", "with", "if", "then", "else", "match", "case", "fn", "div", "this",
    "pure", "any", "stop", "continue", "control",
];

/// The names of one program's declarations.
#[derive(Default)]
pub(super) struct DeclNames {
    own: OnceLock<FxHashSet<Symbol>>,
    /// Whether a private name goes without its file, even where another has that name.
    pub omits_files: bool,
}

impl DeclNames {
    /// As if the program hid none.
    pub fn bare() -> DeclNames {
        DeclNames { own: FxHashSet::default().into(), omits_files: true }
    }

    /// What goes before the declaration's name: `prelude.` if the program hides it, or the file of a private namesake.
    pub fn qualifier(&self, program: &Program, id: DeclId) -> &'static str {
        let file = program[id].qualifier.filter(|_| !self.omits_files).map_or("", |file| file.as_str());
        if program[id].in_prelude { self.qualifier_in_prelude(program, program[id].name) } else { file }
    }

    /// The same for one of the prelude's names.
    pub fn qualifier_in_prelude(&self, program: &Program, name: Symbol) -> &'static str {
        let own = || {
            let decls = program.decls.iter().rev().take_while(|decl| !decl.in_prelude).map(|decl| decl.name);
            decls.chain(program.abbreviations.iter().map(|(name, _)| *name)).collect()
        };
        if self.own.get_or_init(own).contains(&name) { PRELUDE_PREFIX } else { "" }
    }
}

/// What printing needs to know of the names that a program declares.
pub(super) struct ProgramNames {
    /// A variable with one of these names would hide something, or would not be a name.
    reserved: FxHashSet<Symbol>,
    /// For the methods with a name and a number of type parameters, how many of those are written; `None` if they
    /// disagree.
    written: FxHashMap<(Symbol, usize), Option<usize>>,
}

impl ProgramNames {
    pub fn of(program: &Program) -> ProgramNames {
        let keywords = KEYWORDS.into_iter().chain(["as", "show", "Object"]).map(Symbol::from);
        // The library has so many everyday words that a variable may keep one of them.
        let is_in_library = |id: &DeclId| program[*id].in_prelude && !program.prelude.core.contains(id);
        let declared = program.ids().filter(|id| !is_in_library(id)).map(|id| program[id].name);
        let reserved = keywords.chain(declared).chain(program.abbreviations.iter().map(|(name, _)| *name)).collect();
        let mut written = FxHashMap::default();
        let types = program.decls.iter().filter(|decl| !matches!(decl.kind, DeclKind::Function));
        for method in types.flat_map(|decl| &decl.methods) {
            let count = Some(written_params(&method.ty).len());
            let known = written.entry((method.name, method.ty.type_params.len())).or_insert(count);
            *known = count.filter(|_| *known == count);
        }
        ProgramNames { reserved, written }
    }

    /// The type arguments of a method call that its source may have: those of hidden variables are never written.
    pub fn written_args<'a>(&self, call: &'a Call) -> &'a [Type] {
        let count = self.written.get(&(call.method, call.type_args.len()));
        count.map_or(&call.type_args, |count| &call.type_args[..count.unwrap_or(0)])
    }
}

pub(super) fn written_params(ty: &MethodType) -> &[TypeParam] {
    &ty.type_params[..ty.type_params.iter().take_while(|param| !param.var.hidden).count()]
}

/// A binder of either kind of variable.
#[derive(Clone, Copy)]
pub(super) enum Binder {
    Term(Var),
    Type(TypeVar),
}

impl Binder {
    fn id(self) -> VarId {
        match self {
            Binder::Term(var) => var.id,
            Binder::Type(var) => var.id,
        }
    }

    /// The variable's own name, unless that is no name for its kind.
    fn preferred(self) -> Symbol {
        let is_name = |name: &str, capital: bool| {
            let starts = |first: char| unicode_ident::is_xid_start(first) || first == '_' && name != "_";
            name.starts_with(|first| starts(first) && first != 'λ' && first.is_uppercase() == capital)
                && name.chars().all(unicode_ident::is_xid_continue)
        };
        match self {
            Binder::Term(var) if var.name == "this" => "self".into(),
            Binder::Term(var) if is_name(&var.name, false) => var.name,
            Binder::Term(_) => "x".into(),
            Binder::Type(var) if is_name(&var.name, true) => var.name,
            Binder::Type(_) => "X".into(),
        }
    }
}

/// The variables in scope, with their printed names.
#[derive(Default)]
pub(super) struct Scope {
    names: FxHashMap<VarId, Symbol>,
    /// The innermost variable that has each name.
    holders: FxHashMap<Symbol, VarId>,
    /// The last number that was put after each name.
    suffixes: FxHashMap<Symbol, usize>,
    undo: Vec<Shadowed>,
    /// Whether a type can name the variable, where its name does not tell.
    pub is_written: FxHashMap<VarId, bool>,
}

struct Shadowed {
    id: VarId,
    name: Symbol,
    old_name: Option<Symbol>,
    old_holder: Option<VarId>,
}

impl Scope {
    pub fn name(&self, id: VarId) -> Option<Symbol> {
        self.names.get(&id.owner().unwrap_or(id)).copied()
    }

    pub fn has_variable(&self, name: Symbol) -> bool {
        self.holders.contains_key(&name)
    }

    /// A point to [`Scope::leave`] to.
    pub fn mark(&self) -> usize {
        self.undo.len()
    }

    /// Names a group of binders, apart from each other and from the variables in `used`.
    pub fn bind(&mut self, group: impl IntoIterator<Item = Binder>, used: &FreeVars, program: &ProgramNames) {
        let mut in_group = FxHashSet::default();
        for binder in group {
            let (id, preferred) = (binder.id(), binder.preferred());
            let is_blank = |var: Var| (var.name == "this" || var.name != preferred) && !used.mentions(id);
            if matches!(binder, Binder::Term(var) if is_blank(var)) {
                self.enter(id, "_".into());
                continue;
            }
            let mut name = preferred;
            while program.reserved.contains(&name) || self.would_capture(name, id, used) || !in_group.insert(name) {
                let suffix = self.suffixes.entry(preferred).or_default();
                *suffix += 1;
                name = format!("{preferred}{suffix}").into();
            }
            self.enter(id, name);
        }
    }

    pub fn leave(&mut self, mark: usize) {
        for Shadowed { id, name, old_name, old_holder } in self.undo.drain(mark..).rev() {
            restore(&mut self.names, id, old_name);
            restore(&mut self.holders, name, old_holder);
        }
    }

    /// Gives a variable exactly this name.
    pub fn enter(&mut self, id: VarId, name: Symbol) {
        let (old_name, old_holder) = (self.names.insert(id, name), self.holders.insert(name, id));
        self.undo.push(Shadowed { id, name, old_name, old_holder });
    }

    /// Makes the type variables among `free` print under their names here.
    pub fn renaming(&self, free: &FreeVars) -> Substitution {
        let mut renaming = Substitution::default();
        for (id, name) in free.iter().filter_map(|id| Some((id, self.name(id)?))) {
            let hidden = !name.starts_with(char::is_uppercase);
            renaming.insert_type(id, Type::var(TypeVar { id, name, hidden, exact: false, own: false }));
        }
        renaming
    }

    fn would_capture(&self, name: Symbol, id: VarId, used: &FreeVars) -> bool {
        // The type of a scope has the name of its variable.
        let is_scope = |other| self.is_written.get(&other) == Some(&true) && self.name(other) == Some(name);
        self.holders.get(&name).is_some_and(|holder| *holder != id && used.mentions(*holder))
            || !self.is_written.is_empty() && used.iter().any(is_scope)
    }
}

fn restore<K: std::hash::Hash + Eq, V>(map: &mut FxHashMap<K, V>, key: K, old: Option<V>) {
    match old {
        Some(value) => map.insert(key, value),
        None => map.remove(&key),
    };
}
