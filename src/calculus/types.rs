//! Types, signatures and effects (Fig. 1 and 7).
//!
//! `==` and `Hash` here are syntactic, binders included. Equivalence belongs to the type system.

use super::{DeclId, FreeVars, Symbol, TypeVar};
use crate::base::deep;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

/// `T ::= X | N̄{s}`. Cheap to clone.
#[derive(Clone)]
pub struct Type(Arc<TypeNode>);

/// Up to this height, a walk over a type needs no care.
const LOW: u32 = 4;

struct TypeNode {
    kind: TypeKind,
    free: FreeVars,
    hash: u64,
    /// The nodes on the longest path from this one.
    height: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    Var(TypeVar),
    /// `N̄{s}`. `Object` has neither parents nor methods.
    Object {
        parents: Vec<Nominal>,
        methods: Vec<MethodSignature>,
    },
    /// A type argument that is left out of an atom, or one that the machine erased from a constructed value.
    Omitted,
}

/// `N[T̄]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Nominal {
    pub decl: DeclId,
    pub args: Vec<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MethodKind {
    Abs,
    Def,
    Mgc,
}

/// `m : k MT`, one entry of a signature.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MethodSignature {
    pub name: Symbol,
    pub kind: MethodKind,
    pub ty: MethodType,
}

/// `[X̄ ◁ Ū] T̄ → T ! E`. Hidden variables come after the written ones.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MethodType {
    /// Binds the receiver's own type, if the rest mentions it.
    pub this: Option<TypeVar>,
    pub type_params: Vec<TypeParam>,
    pub params: Vec<Type>,
    pub result: Type,
    pub effect: Effect,
}

/// `X ◁ U`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypeParam {
    pub var: TypeVar,
    pub bound: Type,
}

/// `⊤`, or a set of atoms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    Any,
    Atoms(Vec<Atom>),
}

/// `T.m[T̄] \ S`. Type arguments that are left out, of the method or of the receiver, are [`TypeKind::Omitted`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub receiver: Type,
    pub method: Symbol,
    pub type_args: Vec<Type>,
    pub minus: Vec<Caught>,
}

/// `N.m`: the calls that a clause catches, and that a subtraction takes away. In place of `N` there may be a variable,
/// which stands for the nominal part of what replaces it. A subtraction may also be of [an effect member](Caught::member).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Caught {
    pub receiver: Type,
    pub method: Symbol,
}

impl TypeKind {
    /// The types directly within this one.
    fn parts(&self) -> impl Iterator<Item = &Type> {
        let (parents, methods) = match self {
            TypeKind::Object { parents, methods } => (&parents[..], &methods[..]),
            TypeKind::Var(_) | TypeKind::Omitted => Default::default(),
        };
        parents.iter().flat_map(|parent| &parent.args).chain(methods.iter().flat_map(|method| method.ty.parts()))
    }
}

impl Type {
    pub fn new(kind: TypeKind) -> Type {
        let free = match &kind {
            TypeKind::Var(var) => FreeVars::of(var.id),
            TypeKind::Object { parents, methods } => {
                let mut free = FreeVars::of_nominals(parents);
                methods.iter().for_each(|method| free.add(&method.ty.free()));
                free
            }
            TypeKind::Omitted => FreeVars::default(),
        };
        let height = 1 + kind.parts().map(|part| part.0.height).max().unwrap_or(0);
        Type(Arc::new(TypeNode { hash: FxBuildHasher.hash_one(&kind), kind, free, height }))
    }

    pub fn var(var: TypeVar) -> Type {
        Type::new(TypeKind::Var(var))
    }

    /// `Object`, the top of subtyping.
    pub fn object() -> Type {
        thread_local!(static OBJECT: Type = Type::intersection(Vec::new()));
        OBJECT.with(Type::clone)
    }

    /// `N̄{}`.
    pub fn intersection(parents: Vec<Nominal>) -> Type {
        Type::new(TypeKind::Object { parents, methods: Vec::new() })
    }

    /// `{apply: k T̄ → T ! E}`: with `abs` the type of functions, with `def` that of one `fn` or continuation.
    pub fn function(kind: MethodKind, params: Vec<Type>, result: Type, effect: Effect) -> Type {
        let ty = MethodType { this: None, type_params: Vec::new(), params, result, effect };
        let methods = vec![MethodSignature { name: "apply".into(), kind, ty }];
        Type::new(TypeKind::Object { parents: Vec::new(), methods })
    }

    pub fn omitted() -> Type {
        Type::new(TypeKind::Omitted)
    }

    pub fn nominal(decl: DeclId, args: Vec<Type>) -> Type {
        Nominal { decl, args }.into()
    }

    pub fn kind(&self) -> &TypeKind {
        &self.0.kind
    }

    pub fn free(&self) -> &FreeVars {
        &self.0.free
    }

    /// The `N[T̄]` that this type is, if it is no more than that.
    pub fn as_nominal(&self) -> Option<&Nominal> {
        match self.kind() {
            TypeKind::Object { parents, methods } if parents.len() == 1 && methods.is_empty() => parents.first(),
            _ => None,
        }
    }

    pub fn as_var(&self) -> Option<TypeVar> {
        match self.kind() {
            TypeKind::Var(var) => Some(*var),
            _ => None,
        }
    }

    pub fn is_object(&self) -> bool {
        matches!(self.kind(), TypeKind::Object { parents, methods } if parents.is_empty() && methods.is_empty())
    }

    pub fn is_omitted(&self) -> bool {
        matches!(self.kind(), TypeKind::Omitted)
    }

    /// `N̄` for `N̄{s}`.
    pub fn nominal_part(&self) -> Type {
        match self.kind() {
            TypeKind::Object { parents, methods } if !methods.is_empty() => Type::intersection(parents.clone()),
            _ => self.clone(),
        }
    }

    /// Whether it is so high that a walk has to remember it, lest shared parts be unfolded.
    pub(super) fn is_high(&self) -> bool {
        self.0.height > LOW
    }

    /// Identifies the node for as long as a clone of it lives.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }
}

/// The `N̄` of `N̄{s}`. A variable has none of its own.
pub fn parents_of(ty: &Type) -> &[Nominal] {
    match ty.kind() {
        TypeKind::Object { parents, .. } => parents,
        TypeKind::Var(_) | TypeKind::Omitted => &[],
    }
}

impl From<Nominal> for Type {
    fn from(nominal: Nominal) -> Type {
        Type::intersection(vec![nominal])
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.hash == other.0.hash && same_parts(self, other)
    }
}

/// Compares two nodes. Deep down it remembers the pairs that are equal, so that shared parts are not unfolded.
fn same_parts(left: &Type, right: &Type) -> bool {
    const SHALLOW: usize = 4;
    thread_local! {
        static DEPTH: Cell<usize> = const { Cell::new(0) };
        static EQUAL: RefCell<FxHashSet<(usize, usize)>> = RefCell::default();
    }
    let (depth, pair) = (DEPTH.get(), (left.address(), right.address()));
    if depth > SHALLOW && EQUAL.with_borrow(|equal| equal.contains(&pair)) {
        return true;
    }
    DEPTH.set(depth + 1);
    let same = deep(|| left.kind() == right.kind());
    DEPTH.set(depth);
    if depth == SHALLOW {
        EQUAL.take();
    } else if depth > SHALLOW && same {
        EQUAL.with_borrow_mut(|equal| equal.insert(pair));
    }
    same
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl std::fmt::Debug for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        deep(|| self.kind().fmt(f))
    }
}

impl Drop for TypeNode {
    fn drop(&mut self) {
        if self.height > LOW {
            let kind = std::mem::replace(&mut self.kind, TypeKind::Omitted);
            deep(|| drop(kind));
        }
    }
}

pub(super) fn free_in_types<'a>(types: impl IntoIterator<Item = &'a Type>) -> FreeVars {
    types.into_iter().map(Type::free).collect()
}

impl MethodType {
    pub fn free(&self) -> FreeVars {
        free_in_types(self.parts())
            .without(self.type_params.iter().map(|param| param.var).chain(self.this).map(|var| var.id))
    }

    /// The variables of [`Self::free`], with their names.
    pub(super) fn free_vars(&self) -> Vec<TypeVar> {
        let find = |id| {
            let mut part = self.parts().find(|part| part.free().contains(id))?;
            while let Some(inner) = part.kind().parts().find(|inner| inner.free().contains(id)) {
                part = inner;
            }
            part.as_var()
        };
        self.free().iter().filter_map(find).collect()
    }

    fn parts(&self) -> impl Iterator<Item = &Type> {
        let bounds = self.type_params.iter().map(|param| &param.bound);
        bounds.chain(&self.params).chain([&self.result]).chain(self.effect.parts())
    }
}

impl Atom {
    /// `T.m[T̄]`.
    pub fn new(receiver: Type, method: Symbol, type_args: Vec<Type>) -> Atom {
        Atom { receiver, method, type_args, minus: Vec::new() }
    }

    /// This atom `\ S`.
    pub fn less(mut self, minus: &[Caught]) -> Atom {
        for caught in minus {
            if !self.minus.contains(caught) {
                self.minus.push(caught.clone());
            }
        }
        self
    }
}

impl From<Atom> for Effect {
    fn from(atom: Atom) -> Effect {
        Effect::Atoms(vec![atom])
    }
}

impl Effect {
    /// `•`.
    pub const PURE: Effect = Effect::Atoms(Vec::new());

    pub fn is_pure(&self) -> bool {
        matches!(self, Effect::Atoms(atoms) if atoms.is_empty())
    }

    /// `E ∨ E'`.
    pub fn union(self, other: Effect) -> Effect {
        let (Effect::Atoms(mut atoms), Effect::Atoms(more)) = (self, other) else { return Effect::Any };
        for atom in more {
            if !atoms.contains(&atom) {
                atoms.push(atom);
            }
        }
        Effect::Atoms(atoms)
    }

    pub fn free(&self) -> FreeVars {
        free_in_types(self.parts())
    }

    fn parts(&self) -> impl Iterator<Item = &Type> {
        let atoms = if let Effect::Atoms(atoms) = self { &atoms[..] } else { &[] };
        atoms.iter().flat_map(|atom| {
            let subtracted = atom.minus.iter().map(|caught| &caught.receiver);
            [&atom.receiver].into_iter().chain(&atom.type_args).chain(subtracted)
        })
    }
}
