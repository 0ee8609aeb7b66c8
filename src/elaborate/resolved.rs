//! Types and effects with what inference has found put in.

use super::error::{erroneous, has_error, is_erroneous};
use super::metas::{EffectId, Meta, Metas};
use crate::base::deep;
use crate::calculus::*;
use crate::typing::{TypeEnv, TypeSystem};
use rustc_hash::FxHashMap;

/// How far a [`Resolver`] goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// An unknown without a solution stays.
    Solutions,
    /// It becomes `_`.
    Preview,
    /// The type of an error that was let pass becomes `Object`.
    Core,
    /// Every effect takes its shortest form.
    Display,
}

/// It visits a shared part once.
pub struct Resolver<'a> {
    metas: &'a Metas,
    /// Simplifies the effects inside types. Without it the values of effects are not put in.
    pub types: Option<&'a TypeSystem<'a>>,
    extent: Extent,
    /// By address. The key's type is kept, so that its address is not used again.
    done: FxHashMap<usize, (Type, Type)>,
    /// The effects whose values have been put in.
    pub reads: Vec<EffectId>,
}

impl<'a> Resolver<'a> {
    pub fn new(metas: &'a Metas, types: &'a TypeSystem<'a>, extent: Extent) -> Resolver<'a> {
        Resolver { types: Some(types), ..Resolver::before_effects(metas, extent) }
    }

    /// For the time when types are still being inferred.
    pub fn before_effects(metas: &'a Metas, extent: Extent) -> Resolver<'a> {
        Resolver { metas, types: None, extent, done: FxHashMap::default(), reads: Vec::new() }
    }

    fn knows_effects(&self) -> bool {
        self.types.is_some()
    }

    fn may_change(&self, free: &FreeVars) -> bool {
        let changes = |id| match self.metas.get(id) {
            Some(Meta::Unknown(id)) => self.extent != Extent::Solutions || self.metas[*id].solution.is_some(),
            Some(Meta::Effect(_)) => true,
            Some(Meta::Rigid(..)) | None => false,
        };
        self.extent == Extent::Display
            || self.extent == Extent::Core && has_error(free)
            || if self.knows_effects() { free.iter().any(changes) } else { self.metas.types_among(free).any(changes) }
    }

    pub fn ty(&mut self, ty: &Type) -> Type {
        if !self.may_change(ty.free()) {
            return ty.clone();
        }
        if let Some((_, resolved)) = self.done.get(&ty.address()) {
            return resolved.clone();
        }
        let resolved = deep(|| match ty.kind() {
            TypeKind::Object { parents, methods } => Type::new(TypeKind::Object {
                parents: parents.iter().map(|parent| self.nominal(parent)).collect(),
                methods: methods.iter().map(|m| MethodSignature { ty: self.method_type(&m.ty), ..*m }).collect(),
            }),
            _ if is_erroneous(ty) && self.extent == Extent::Core => Type::object(),
            _ => match self.metas.as_unknown(ty).map(|id| &self.metas[id].solution) {
                Some(Some(solution)) => self.ty(solution),
                Some(None) => self.ty(&erroneous()),
                None => ty.clone(),
            },
        });
        self.done.insert(ty.address(), (ty.clone(), resolved.clone()));
        resolved
    }

    pub fn types(&mut self, types: &[Type]) -> Vec<Type> {
        types.iter().map(|ty| self.ty(ty)).collect()
    }

    pub fn nominal(&mut self, nominal: &Nominal) -> Nominal {
        Nominal { decl: nominal.decl, args: self.types(&nominal.args) }
    }

    pub fn type_params(&mut self, params: &[TypeParam]) -> Vec<TypeParam> {
        params.iter().map(|param| TypeParam { var: param.var, bound: self.ty(&param.bound) }).collect()
    }

    pub fn env(&mut self, phi: &TypeEnv) -> TypeEnv {
        if !self.metas.has_open_bounds {
            return phi.clone();
        }
        let open: Vec<TypeParam> = phi.params().filter(|param| self.may_change(param.bound.free())).cloned().collect();
        phi.with(&self.type_params(&open))
    }

    /// The effect that a node has so far.
    pub fn value(&mut self, id: EffectId) -> Effect {
        self.reads.push(id);
        self.metas[id].value.clone()
    }

    pub fn method_type(&mut self, ty: &MethodType) -> MethodType {
        let effect = self.effect(&ty.effect);
        // Without the bounds this may simplify less than it could, but what it gives is equivalent.
        let shortest = self.types.and_then(|types| match self.extent {
            Extent::Display => types.minimal(&TypeEnv::EMPTY, &effect).ok(),
            _ => types.simplify(&TypeEnv::EMPTY, &effect).ok(),
        });
        MethodType {
            this: ty.this,
            type_params: self.type_params(&ty.type_params),
            params: self.types(&ty.params),
            result: self.ty(&ty.result),
            effect: shortest.unwrap_or(effect),
        }
    }

    pub fn effect(&mut self, effect: &Effect) -> Effect {
        let Effect::Atoms(atoms) = effect else { return Effect::Any };
        let mut resolved = Vec::with_capacity(atoms.len());
        for atom in atoms {
            let type_args = self.types(&atom.type_args);
            let Some(id) = self.metas.as_effect(atom).filter(|_| self.knows_effects()) else {
                let caught = |caught: &Caught| Caught::new(self.ty(&caught.receiver), caught.method);
                let minus = atom.minus.iter().map(caught).collect();
                resolved.push(Atom { receiver: self.ty(&atom.receiver), method: atom.method, type_args, minus });
                continue;
            };
            match Substitution::of_params(&self.metas[id].params, &type_args).effect(&self.value(id)) {
                Effect::Any => return Effect::Any,
                Effect::Atoms(value) => resolved.extend(value),
            }
        }
        Effect::Atoms(resolved)
    }
}
