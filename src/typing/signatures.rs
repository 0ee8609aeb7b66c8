//! `Φ ⊢ T ⇝ s`: the signature of a type, with overriding and conflicts.

use super::inheritance::{Declared, Providers, merge_providers};
use super::system::all;
use super::{Limit, Misfit, TypeEnv, TypeError, TypeSystem, TypingRule};
use crate::calculus::MethodKind::{Abs, Def, Mgc};
use crate::calculus::*;
use std::collections::BTreeSet;

/// `k MT`, an entry of the full signature of a type.
#[derive(Clone, Debug)]
pub struct Member {
    pub kind: MethodKind,
    pub ty: MethodType,
    /// The declaration that it comes from; `None` for an entry of the structural part.
    pub owner: Option<DeclId>,
}

impl From<&MethodSignature> for Member {
    fn from(entry: &MethodSignature) -> Member {
        Member { kind: entry.kind, ty: entry.ty.clone(), owner: None }
    }
}

impl Member {
    fn performing(self, receiver: Type, method: Symbol) -> Member {
        Member { ty: self.ty.performing(receiver, method), ..self }
    }
}

impl TypeSystem<'_> {
    /// `mtype_Φ(T, m)`. The effect is not simplified. It is `X.m[X̄]` if `T` is a variable `X`, and otherwise, for a
    /// magic method, the atom of the nominal part of `T`.
    pub fn mtype(&self, phi: &TypeEnv, ty: &Type, name: Symbol) -> Result<Option<Member>, Limit> {
        match ty.kind() {
            TypeKind::Var(_) => {
                let of_bound = self.mtype(phi, &phi.promote(ty), name)?;
                Ok(of_bound.map(|member| member.performing(ty.clone(), name)))
            }
            TypeKind::Object { parents, methods } => match methods.iter().find(|entry| entry.name == name) {
                Some(entry) => Ok(Some(entry.into())),
                None => self.inherited(phi, ty, parents, name),
            },
            TypeKind::Omitted => Ok(None),
        }
    }

    /// The entry for `name` that `parents` give to the type `at_hand`.
    fn inherited(
        &self,
        phi: &TypeEnv,
        at_hand: &Type,
        parents: &[Nominal],
        name: Symbol,
    ) -> Result<Option<Member>, Limit> {
        let providers = self.providers(parents, name);
        self.least(phi, at_hand, providers.iter().filter_map(|declared| self.member(at_hand, parents, *declared)))
    }

    pub(super) fn providers(&self, parents: &[Nominal], name: Symbol) -> Providers {
        parents.iter().fold(Providers::new(), |found, parent| match self.lineage(parent.decl).members.get(&name) {
            Some(more) => merge_providers(found, more),
            None => found,
        })
    }

    pub(super) fn declared(&self, declared: Declared) -> &Method {
        &self.program()[declared.decl].methods[declared.index]
    }

    /// A method of an ancestor of `parents`, at that ancestor's type arguments.
    fn member(&self, at_hand: &Type, parents: &[Nominal], declared: Declared) -> Option<Member> {
        let (owner, method) = (self.ancestor(parents, declared.decl)?, self.declared(declared));
        self.note_read(owner.decl, method.name);
        let ty = Substitution::of_params(&self.program()[owner.decl].type_params, &owner.args).method_type(&method.ty);
        let member = Member { kind: declared.kind, ty, owner: Some(owner.decl) };
        Some(if member.kind == Mgc { member.performing(at_hand.nominal_part(), method.name) } else { member })
    }

    /// The member that overrides all the others, if one does.
    fn least(
        &self,
        phi: &TypeEnv,
        at_hand: &Type,
        mut members: impl Iterator<Item = Member>,
    ) -> Result<Option<Member>, Limit> {
        let Some(mut least) = members.next() else { return Ok(None) };
        for other in members {
            if self.nested(Limit::Subtyping, || self.misfit(phi, at_hand, &least, &other))?.is_some() {
                least = other;
            }
        }
        Ok(Some(least))
    }

    /// The names in the full signature of a type, sorted.
    pub fn method_names(&self, phi: &TypeEnv, ty: &Type) -> Vec<Symbol> {
        let ty = phi.promote(ty);
        let TypeKind::Object { parents, methods } = ty.kind() else { return Vec::new() };
        let mut names: Vec<Symbol> = methods.iter().map(|entry| entry.name).collect();
        parents.iter().for_each(|parent| names.extend(self.lineage(parent.decl).members.keys()));
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The methods that are `abs` in the full signature of `N̄{s}`, each with the declaration that it comes from.
    pub fn abstract_methods(&self, parents: &[Nominal], own: &[MethodSignature]) -> Vec<(Symbol, Option<DeclId>)> {
        let mut found: Vec<_> = own.iter().filter(|entry| entry.kind == Abs).map(|entry| (entry.name, None)).collect();
        for parent in parents {
            for &name in &self.lineage(parent.decl).abstracts {
                let provider = self.providers(parents, name)[0];
                let is_new =
                    || own.iter().all(|entry| entry.name != name) && found.iter().all(|(other, _)| *other != name);
                if provider.kind == Abs && is_new() {
                    found.push((name, Some(provider.decl)));
                }
            }
        }
        found
    }

    /// Why `k MT` does not override `k' MT'`, or `None` if it does. Both are for a receiver of the type `at_hand`.
    pub fn misfit(&self, phi: &TypeEnv, at_hand: &Type, new: &Member, old: &Member) -> Result<Option<Misfit>, Limit> {
        let rule = match (new.kind, old.kind) {
            // Or `use` could be called, under a structural type.
            (Mgc, _) if new.owner == Some(self.program().prelude.scope) => return Ok(Some(Misfit::Kind)),
            (Abs | Def, Abs) => TypingRule::OverrideAbs,
            (Def, Def) => TypingRule::OverrideDef,
            (Mgc, Abs) => TypingRule::MgcImplementsAbs,
            (Mgc, Mgc) => TypingRule::OverrideMgc,
            (Abs, Def | Mgc) | (Def, Mgc) | (Mgc, Def) => return Ok(Some(Misfit::Kind)),
        };
        let misfit = match new.ty.this.or(old.ty.this) {
            None => self.method_type_misfit(phi, &new.ty, &old.ty, old.kind == Mgc)?,
            Some(this) => {
                let (phi, this) = &phi.with_own(this.renamed(), at_hand);
                let mut new = new.ty.clone().at(this);
                // The effect that a variable gives its method is the atom of the call, which is on the receiver.
                if let (Some(_), Effect::Atoms(call)) = (at_hand.as_var(), &mut new.effect) {
                    call.iter_mut().for_each(|atom| atom.receiver = this.clone());
                }
                self.method_type_misfit(phi, &new, &old.ty.clone().at(this), old.kind == Mgc)?
            }
        };
        if misfit.is_none() {
            self.by(rule);
        }
        Ok(misfit)
    }

    /// ```text
    /// Φ' = Φ, X̄ ◁ Ū    Φ' ⊢ Ū ≡ Ū'    Φ' ⊢ T̄' ≤ T̄    Φ' ⊢ T ≤ T'    Φ' ⊢ E ≤ E'
    /// ─────────────────────────────────────────────────────────────────────────
    /// Φ ⊢ [X̄ ◁ Ū] T̄ → T ! E  ≤  [X̄ ◁ Ū'] T̄' → T' ! E'
    /// ```
    /// If `invariant`, the parameter and result types must be equivalent.
    fn method_type_misfit(
        &self,
        phi: &TypeEnv,
        new: &MethodType,
        old: &MethodType,
        invariant: bool,
    ) -> Result<Option<Misfit>, Limit> {
        if new.type_params.len() != old.type_params.len() {
            return Ok(Some(Misfit::TypeParamCount));
        }
        if new.params.len() != old.params.len() {
            return Ok(Some(Misfit::ParamCount));
        }
        let mut type_params = new.type_params.clone();
        for (index, (new, old)) in type_params.iter_mut().zip(&old.type_params).enumerate() {
            if new.var.exact != old.var.exact && (new.var.exact || invariant) {
                return Ok(Some(Misfit::Exactness(index)));
            }
            if new.var.own && !old.var.own {
                return Ok(Some(Misfit::OwnType(index)));
            }
            (new.var.exact, new.var.own) = (old.var.exact, old.var.own);
        }
        let (phi, vars) = &phi.with_fresh(&type_params);
        let in_new = Substitution::of_params(&new.type_params, vars);
        let in_old = Substitution::of_params(&old.type_params, vars);
        let equivalent = |new: &Type, old: &Type| self.equivalent(phi, &in_new.ty(new), &in_old.ty(old));
        for (index, (new, old)) in new.type_params.iter().zip(&old.type_params).enumerate() {
            if !equivalent(&new.bound, &old.bound)? {
                return Ok(Some(Misfit::Bound(index)));
            }
        }
        let types = new.params.iter().zip(&old.params).chain([(&new.result, &old.result)]);
        if invariant && !all(types, |(new, old)| equivalent(new, old))? {
            return Ok(Some(Misfit::MagicSignature));
        }
        for (index, (new, old)) in new.params.iter().zip(&old.params).enumerate() {
            if !self.subtype(phi, &in_old.ty(old), &in_new.ty(new))? {
                return Ok(Some(Misfit::Param(index)));
            }
        }
        if !self.subtype(phi, &in_new.ty(&new.result), &in_old.ty(&old.result))? {
            return Ok(Some(Misfit::Result));
        }
        let excess = self.excess(phi, &in_new.effect(&new.effect), &in_old.effect(&old.effect))?;
        Ok((!excess.is_pure()).then(|| Misfit::Effect(in_own_variables(&excess, vars, &new.type_params))))
    }

    /// Whether two method types are equivalent but for their effects.
    pub fn same_signature(&self, phi: &TypeEnv, left: &MethodType, right: &MethodType) -> Result<bool, Limit> {
        let right = MethodType { effect: Effect::Any, ..right.clone() };
        Ok(self.method_type_misfit(phi, left, &right, true)?.is_none())
    }

    /// What stands against `Φ ⊢ N̄{s} ⇝ s'`: at most one error for each method name.
    pub fn signature_errors(&self, phi: &TypeEnv, ty: &Type) -> Vec<TypeError> {
        let TypeKind::Object { parents, methods } = ty.kind() else { return Vec::new() };
        self.extension_errors(phi, ty, parents, methods.iter().map(|entry| (entry.name, entry.into())).collect())
    }

    /// What stands against `⊢ N[Ȳ ◁ T̄] ◁ N̄{m̄d} ⇝ s`: at most one error for each method name.
    pub fn declaration_signature_errors(&self, id: DeclId) -> Vec<TypeError> {
        let decl = &self.program()[id];
        if decl.parents.is_empty() {
            return Vec::new();
        }
        let this = Type::from(self.program().own_type(id));
        let own = decl.methods.iter().enumerate().filter_map(|(index, method)| {
            let declared = Declared { decl: id, index, kind: method.kind() };
            Some((method.name, self.member(&this, parents_of(&this), declared)?))
        });
        self.extension_errors(&TypeEnv::EMPTY.with(&decl.type_params), &this, &decl.parents, own.collect())
    }

    fn extension_errors(
        &self,
        phi: &TypeEnv,
        at_hand: &Type,
        parents: &[Nominal],
        own: Vec<(Symbol, Member)>,
    ) -> Vec<TypeError> {
        let mut contested = self.contested_names(parents);
        own.iter().for_each(|(name, _)| _ = contested.remove(name));
        let own = own.into_iter().map(|(name, member)| (name, Some(member)));
        let names = own.chain(contested.into_iter().map(|name| (name, None)));
        let error = |(name, own)| {
            let collected = self.collect(phi, at_hand, parents, name);
            let error = collected.and_then(|collected| self.entry_error(phi, at_hand, name, own, collected));
            error.unwrap_or_else(|limit| Some(TypeError::Limit(limit)))
        };
        names.filter_map(error).collect()
    }

    /// What stands against the entry for `name` that the parents of `ty` give it.
    pub(super) fn inherited_entry_error(
        &self,
        phi: &TypeEnv,
        ty: &Type,
        name: Symbol,
    ) -> Result<Option<TypeError>, Limit> {
        self.entry_error(phi, ty, name, None, self.collect(phi, ty, parents_of(ty), name)?)
    }

    /// The names for which two parents provide different declarations.
    fn contested_names(&self, parents: &[Nominal]) -> BTreeSet<Symbol> {
        let mut contested = BTreeSet::new();
        if parents.len() > 1 {
            let mut lineages: Vec<_> = parents.iter().map(|parent| self.lineage(parent.decl)).collect();
            lineages.sort_by_key(|lineage| std::cmp::Reverse(lineage.members.len()));
            let mut first = rustc_hash::FxHashMap::default();
            for (name, providers) in lineages[1..].iter().flat_map(|lineage| &lineage.members) {
                if *first.entry(name).or_insert_with(|| lineages[0].members.get(name).unwrap_or(providers)) != providers
                {
                    contested.insert(*name);
                }
            }
        }
        contested
    }

    /// The declarations that the parents provide for `name`. One that is reached along two paths counts once.
    fn collect(&self, phi: &TypeEnv, at_hand: &Type, parents: &[Nominal], name: Symbol) -> Result<Vec<Member>, Limit> {
        let mut collected: Vec<Member> = Vec::new();
        for parent in parents {
            let provided = self.inherited(phi, at_hand, std::slice::from_ref(parent), name)?;
            collected.extend(provided.filter(|member| collected.iter().all(|other| other.owner != member.owner)));
        }
        Ok(collected)
    }

    /// The type's own declaration overrides all the collected ones. If it has none, one of those overrides the others.
    fn entry_error(
        &self,
        phi: &TypeEnv,
        at_hand: &Type,
        method: Symbol,
        own: Option<Member>,
        collected: Vec<Member>,
    ) -> Result<Option<TypeError>, Limit> {
        let conflict = |first: &Member, second: &Member| TypeError::Conflict {
            method,
            first: first.clone(),
            second: second.clone(),
        };
        let mut concrete = collected.iter().filter(|member| member.kind != Abs);
        let (new, inherited) = match (own, concrete.next(), concrete.next()) {
            (Some(own), _, _) => (Some(own), false),
            (None, Some(first), Some(second)) => return Ok(Some(conflict(first, second))),
            (None, Some(only), None) => (Some(only.clone()), true),
            (None, None, _) => (self.least(phi, at_hand, collected.iter().cloned())?, true),
        };
        let Some(new) = new else { return Ok(None) };
        for old in collected.iter().filter(|old| old.owner != new.owner) {
            match self.misfit(phi, at_hand, &new, old)? {
                Some(_) if inherited && new.kind == Abs => return Ok(Some(conflict(old, &new))),
                Some(misfit) => return Ok(Some(TypeError::BadOverride { method, new, old: old.clone(), misfit })),
                None if inherited => self.by(TypingRule::InheritSeveral),
                None => {}
            }
        }
        Ok(None)
    }
}

/// Undoes the renaming of `params` to `fresh`.
fn in_own_variables(effect: &Effect, fresh: &[Type], params: &[TypeParam]) -> Effect {
    let own: Vec<Type> = params.iter().map(|param| Type::var(param.var)).collect();
    Substitution::default().with_types(fresh.iter().filter_map(Type::as_var), &own).effect(effect)
}
