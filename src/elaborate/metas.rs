//! The variables of inference: types that are not known yet, and effects that are worked out after all the types.
//!
//! Both live inside ordinary core types, as type variables that this table knows. An effect `ε` is the atom `ε.apply`.

use super::context::as_types;
use super::error::{Origin, Undecided};
use crate::base::Span;
use crate::calculus::*;
use crate::typing::TypeEnv;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnknownId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EffectId(pub usize);

/// How many binders of type variables inside a body enclose something. It may mention only their variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level(pub u32);

#[derive(Default)]
pub struct Metas {
    pub unknowns: Vec<Unknown>,
    pub effects: Vec<EffectNode>,
    by_id: FxHashMap<VarId, Meta>,
    /// Where the effects of each body begin. Within one, an effect comes before those inside it.
    pub body_starts: Vec<usize>,
    /// The first was worked out from the second.
    pub reads: FxHashSet<(EffectId, EffectId)>,
    /// Where a continuation is used as a value, so that a message can call it one.
    pub continuations: FxHashMap<Span, Symbol>,
    /// The type of each `scope`, with the effect of the whole.
    pub scopes: FxHashMap<VarId, EffectId>,
    /// The `R` of each `new … in`, so that a message can say what it is.
    pub results: Vec<VarId>,
    /// Whether the bound of some type variable mentions an unknown or an effect.
    pub has_open_bounds: bool,
}

pub enum Meta {
    Unknown(UnknownId),
    Effect(EffectId),
    /// A type variable of the program.
    Rigid(TypeParam, Level),
}

pub struct Unknown {
    pub site: Site,
    pub stands_for: Undecided,
    /// The lower bounds include, but for unknowns, those of the unknowns below.
    pub lower: Vec<Type>,
    pub upper: Vec<Type>,
    pub solution: Option<Type>,
    /// Whether a case counts as its `data` type here, and a `fn` as its function type.
    pub widens: bool,
    /// Whether it had to be solved while more bounds could still come.
    pub premature: bool,
    pub phi: TypeEnv,
    pub level: Level,
}

/// Where an unknown comes from. It is the same each time a body is inferred.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    pub span: Span,
    pub index: usize,
}

/// The least effect above its sources and above what its handler leaves.
pub struct EffectNode {
    var: TypeVar,
    /// The type parameters of the method that has this effect. The atom carries them, so substitution reaches them.
    pub params: Vec<TypeParam>,
    pub sources: Vec<(Effect, Origin)>,
    pub handler: Option<Handling>,
    /// Whether it belongs to an inferred type, and grows to fit whatever is given that type.
    pub grows: bool,
    /// Whether a phrase under it is faulty, so that sources may be missing.
    pub has_gap: bool,
    /// Whether its value comes from an earlier check.
    pub is_recalled: bool,
    /// The declared method that has it as its inferred effect.
    pub method: Option<(DeclId, usize)>,
    pub span: Span,
    pub phi: TypeEnv,
    pub level: Level,
    pub value: Effect,
}

pub struct Handling {
    pub body: EffectId,
    pub clauses: Vec<ClauseEffect>,
}

/// A clause's part in a filter, with its effect still to be found.
pub struct ClauseEffect {
    pub catches: Caught,
    pub type_params: Vec<TypeParam>,
    pub effect: EffectId,
}

impl Metas {
    pub fn get(&self, id: VarId) -> Option<&Meta> {
        self.by_id.get(&id)
    }

    pub fn add_unknown(&mut self, unknown: Unknown) -> Type {
        let var = TypeVar::fresh("_");
        self.by_id.insert(var.id, Meta::Unknown(UnknownId(self.unknowns.len())));
        self.unknowns.push(unknown);
        Type::var(var)
    }

    pub fn add_effect(&mut self, span: Span, phi: TypeEnv, level: Level) -> EffectId {
        let (id, var) = (EffectId(self.effects.len()), TypeVar::fresh_last("_"));
        self.by_id.insert(var.id, Meta::Effect(id));
        let (params, sources, handler, grows, has_gap, is_recalled, method) = Default::default();
        self.effects.push(EffectNode {
            var,
            params,
            sources,
            handler,
            grows,
            has_gap,
            is_recalled,
            method,
            span,
            phi,
            level,
            value: Effect::PURE,
        });
        id
    }

    /// The place in `body_starts` of the body that has this effect.
    pub fn unit_of(&self, id: EffectId) -> usize {
        self.body_starts.partition_point(|start| *start <= id.0) - 1
    }

    pub fn add_rigid(&mut self, params: &[TypeParam], level: Level) {
        self.has_open_bounds |= params.iter().any(|param| self.is_open(param.bound.free()));
        self.by_id.extend(params.iter().map(|param| (param.var.id, Meta::Rigid(param.clone(), level))));
    }

    /// `free` without its effects. They come last and are not visited: the type of `n` nested `fn`s has `n` of them.
    pub fn types_among(&self, free: &FreeVars) -> impl Iterator<Item = VarId> {
        free.iter().take_while(|var| !matches!(self.get(*var), Some(Meta::Effect(_))))
    }

    /// Whether an unknown or an effect is among `free`.
    pub fn is_open(&self, free: &FreeVars) -> bool {
        free.iter().any(|var| matches!(self.get(var), Some(Meta::Unknown(_) | Meta::Effect(_))))
    }

    /// The unknown that `ty` is, solved or not.
    pub fn as_unknown(&self, ty: &Type) -> Option<UnknownId> {
        self.unknown_of(ty.as_var()?.id)
    }

    pub fn unknown_of(&self, var: VarId) -> Option<UnknownId> {
        match self.get(var)? {
            Meta::Unknown(id) => Some(*id),
            _ => None,
        }
    }

    pub fn as_effect(&self, atom: &Atom) -> Option<EffectId> {
        match self.get(atom.receiver.as_var()?.id)? {
            Meta::Effect(id) => Some(*id),
            _ => None,
        }
    }

    /// The node that `effect` is, if it is no more than that.
    pub fn as_sole_effect(&self, effect: &Effect) -> Option<EffectId> {
        match effect {
            Effect::Atoms(atoms) if atoms.len() == 1 => self.as_effect(&atoms[0]),
            _ => None,
        }
    }

    /// `ty`, or the solution that it stands for.
    pub fn head(&self, ty: &Type) -> Type {
        let solution = |ty: &&Type| self[self.as_unknown(ty)?].solution.as_ref();
        std::iter::successors(Some(ty), solution).last().unwrap_or(ty).clone()
    }

    /// The last unknown on the way from `ty` to its solution, or `ty` if it is none.
    pub fn representative(&self, ty: &Type) -> Type {
        let next = |ty: &&Type| self[self.as_unknown(ty)?].solution.as_ref().filter(|ty| self.as_unknown(ty).is_some());
        std::iter::successors(Some(ty), next).last().unwrap_or(ty).clone()
    }

    /// The unknown that `ty` comes down to, if that has no solution.
    pub fn unsolved(&self, ty: &Type) -> Option<UnknownId> {
        self.as_unknown(&self.head(ty))
    }

    /// The bound of a type variable of the program.
    pub fn bound(&self, ty: &Type) -> Option<&Type> {
        match self.get(ty.as_var()?.id)? {
            Meta::Rigid(param, _) => Some(&param.bound),
            _ => None,
        }
    }

    /// The first type above `ty` that is no type variable of the program.
    pub fn promote(&self, ty: &Type) -> Type {
        let mut ty = self.head(ty);
        while let Some(bound) = self.bound(&ty) {
            ty = self.head(bound);
        }
        ty
    }

    /// The type variables among `free` that something at `level` cannot mention.
    pub fn escaping(&self, free: &FreeVars, level: Level) -> impl Iterator<Item = &TypeParam> {
        self.types_among(free).filter_map(move |id| match self.get(id)? {
            Meta::Rigid(param, own) if *own > level => Some(param),
            _ => None,
        })
    }
}

impl EffectNode {
    /// The effect that stands for this node.
    pub fn placeholder(&self) -> Effect {
        Atom::new(Type::var(self.var), "apply".into(), as_types(&self.params)).into()
    }
}

macro_rules! indexed_by {
    ($id:ty, $item:ty, $table:ident) => {
        impl std::ops::Index<$id> for Metas {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$table[id.0]
            }
        }

        impl std::ops::IndexMut<$id> for Metas {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$table[id.0]
            }
        }
    };
}

indexed_by!(UnknownId, Unknown, unknowns);
indexed_by!(EffectId, EffectNode, effects);
