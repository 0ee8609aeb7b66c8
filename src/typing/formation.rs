//! Well-formed types, method types and effects.
//!
//! The checks of a whole phrase are made of checks of one level, which the elaborator calls where it knows the place.

use super::error::require;
use super::widening::Unknowns;
use super::{Checked, TypeEnv, TypeError, TypeSystem};
use crate::base::deep;
use crate::calculus::*;
use rustc_hash::FxHashSet;

impl TypeSystem<'_> {
    /// `Φ ⊢ T ok`.
    pub fn check_type(&self, phi: &TypeEnv, ty: &Type) -> Checked {
        let (parents, methods) = match ty.kind() {
            TypeKind::Var(var) => return require(phi.bound(*var).is_some(), || TypeError::UnboundTypeVar(*var)),
            TypeKind::Omitted => return Err(TypeError::OmittedType.into()),
            TypeKind::Object { parents, methods } => (parents, methods),
        };
        if let ([] | [_], []) = (&parents[..], &methods[..])
            && parents.iter().all(|parent| parent.args.is_empty())
        {
            return parents.iter().try_for_each(|parent| self.check_nominal(phi, parent));
        }
        let question = (phi.relevant_to([ty.free(); 2]), ty.clone());
        if self.well_formed.borrow().contains(&question) {
            return Ok(());
        }
        self.poll()?;
        deep(|| {
            parents.iter().try_for_each(|parent| self.check_nominal(phi, parent))?;
            methods.iter().try_for_each(|entry| self.check_entry_of(phi, ty, entry))
        })?;
        self.check_parents(phi, parents)?;
        check_distinct(methods.iter().map(|entry| entry.name))?;
        if let Some(magic) = methods.iter().find(|entry| entry.kind == MethodKind::Mgc) {
            return Err(TypeError::MisplacedMagic(magic.name).into());
        }
        first_error(self.signature_errors(phi, ty))?;
        self.well_formed.borrow_mut().insert(question);
        Ok(())
    }

    /// `Φ ⊢ N[T̄] ok`.
    pub fn check_nominal(&self, phi: &TypeEnv, nominal: &Nominal) -> Checked {
        nominal.args.iter().try_for_each(|arg| self.check_type(phi, arg))?;
        self.check_bounds(phi, &self.program()[nominal.decl].type_params, &nominal.args)
    }

    /// `Φ ⊢ T̄ ≤ Ū[T̄/X̄]`, for the parameters `X̄ ◁ Ū`. One level.
    pub fn check_bounds(&self, phi: &TypeEnv, params: &[TypeParam], args: &[Type]) -> Checked {
        let (expected, found) = (params.len(), args.len());
        require(expected == found, || TypeError::TypeArgCount { expected, found })?;
        for (param, arg) in params.iter().zip(args).filter(|(param, arg)| param.var.exact && !arg.is_omitted()) {
            require(self.is_exact(phi, arg), || TypeError::Inexact { param: param.var, arg: arg.clone() })?;
        }
        if params.iter().all(|param| param.bound.is_object()) {
            return Ok(());
        }
        let substitution = Substitution::of_params(params, args);
        let omitted = || params.iter().zip(args).filter(|(_, arg)| arg.is_omitted()).map(|(param, _)| param.var.id);
        for (index, (param, arg)) in params.iter().zip(args).enumerate() {
            // In an atom, nothing is asked of an argument that is left out, nor of one whose bound needs it.
            if arg.is_omitted() || omitted().any(|id| param.bound.free().contains(id)) {
                continue;
            }
            let bound = substitution.ty(&param.bound);
            let meets_bound = self.subtype(phi, arg, &bound)?;
            require(meets_bound, || TypeError::BoundMissed { index, param: param.var, arg: arg.clone(), bound })?;
        }
        Ok(())
    }

    /// `N̄` inherit each declaration at one list of type arguments only. One level.
    pub fn check_parents(&self, phi: &TypeEnv, parents: &[Nominal]) -> Checked {
        for (index, parent) in parents.iter().enumerate().skip(1) {
            self.poll()?;
            for (first, second) in self.shared_instances(&parents[..index], parent) {
                let same = self.arguments_fit(phi, &first.args, &second.args)?;
                require(same, || TypeError::TwoInstances(first, second))?;
            }
        }
        Ok(())
    }

    /// `Φ ⊢ X̄ ◁ Ū ok`. Gives `Φ, X̄ ◁ Ū`.
    pub fn check_type_params(&self, phi: &TypeEnv, params: &[TypeParam]) -> Checked<TypeEnv> {
        check_no_bound_cycle(params)?;
        let inner = phi.with(params);
        params.iter().try_for_each(|param| self.check_type(&inner, &param.bound))?;
        Ok(inner)
    }

    /// `Φ ⊢ m : k MT ok`, in the signature of `owner`.
    pub(super) fn check_entry_of(&self, phi: &TypeEnv, owner: &Type, entry: &MethodSignature) -> Checked {
        let MethodSignature { name, kind, ty } = entry;
        match ty.this {
            None => self.check_method_type(phi, ty)?,
            Some(_) if *kind == MethodKind::Mgc => return Err(TypeError::MagicOnThis(*name).into()),
            Some(this) => {
                let (phi, this) = phi.with_own(this.renamed(), owner);
                self.check_method_type(&phi, &ty.clone().at(&this))?;
            }
        }
        if is_effect_member(*name) { self.check_effect_member(phi, entry) } else { Ok(()) }
    }

    /// `Φ ⊢ [X̄ ◁ Ū] T̄ → T ! E ok`.
    pub fn check_method_type(&self, phi: &TypeEnv, ty: &MethodType) -> Checked {
        let phi = &self.check_type_params(phi, &ty.type_params)?;
        ty.params.iter().chain([&ty.result]).try_for_each(|ty| self.check_type(phi, ty))?;
        self.check_effect(phi, &ty.effect)
    }

    /// `Φ ⊢ E ok`.
    pub fn check_effect(&self, phi: &TypeEnv, effect: &Effect) -> Checked {
        let Effect::Atoms(atoms) = effect else { return Ok(()) };
        for atom in atoms {
            let nominals = parents_of(&atom.receiver).iter();
            if nominals.clone().flat_map(|nominal| &nominal.args).any(Type::is_omitted) {
                nominals.clone().try_for_each(|nominal| self.check_nominal_in_atom(phi, nominal))?;
            } else {
                self.check_receiver(phi, &atom.receiver, atom.method)?;
            }
            self.check_given_types(phi, &atom.type_args)?;
            atom.minus.iter().try_for_each(|caught| match caught.member() {
                Some(member) => self.check_effect(phi, &member.into()),
                None => self.check_caught(phi, caught),
            })?;
            self.check_atom(phi, atom)?;
        }
        Ok(())
    }

    /// The nominal part of an object's type lacks the methods that settle its parents' conflicts. So only a conflict on
    /// the atom's own method stands against it.
    pub(super) fn check_receiver(&self, phi: &TypeEnv, receiver: &Type, method: Symbol) -> Checked {
        match receiver.kind() {
            TypeKind::Object { parents, methods } if parents.len() > 1 && methods.is_empty() => {
                parents.iter().try_for_each(|parent| self.check_nominal(phi, parent))?;
                self.check_agreement_on(phi, receiver, method)
            }
            _ => self.check_type(phi, receiver),
        }
    }

    /// The parents of `ty` agree on their type arguments and on `method`. One level.
    pub fn check_agreement_on(&self, phi: &TypeEnv, ty: &Type, method: Symbol) -> Checked {
        self.check_parents(phi, parents_of(ty))?;
        self.inherited_entry_error(phi, ty, method)?.map_or(Ok(()), |error| Err(error.into()))
    }

    /// What a subtraction names is a variable, or nominal types that may leave out their arguments.
    fn check_caught(&self, phi: &TypeEnv, Caught { receiver, .. }: &Caught) -> Checked {
        match receiver.kind() {
            TypeKind::Object { parents, .. } => parents.iter().try_for_each(|it| self.check_nominal_in_atom(phi, it)),
            _ => self.check_type(phi, receiver),
        }
    }

    fn check_nominal_in_atom(&self, phi: &TypeEnv, nominal: &Nominal) -> Checked {
        self.check_given_types(phi, &nominal.args)?;
        self.check_bounds(phi, &self.program()[nominal.decl].type_params, &nominal.args)
    }

    fn check_given_types(&self, phi: &TypeEnv, args: &[Type]) -> Checked {
        args.iter().filter(|arg| !arg.is_omitted()).try_for_each(|arg| self.check_type(phi, arg))
    }

    /// An atom names a method that exists, with type arguments that fit, and subtracts magic methods. One level.
    pub fn check_atom(&self, phi: &TypeEnv, atom: &Atom) -> Checked {
        let mut unknown = Unknowns::new(phi);
        let receiver = unknown.in_receiver(self.program(), &atom.receiver);
        let Some(mut member) = self.mtype(&unknown.phi, &receiver, atom.method)? else {
            return Err(TypeError::NoMethod { receiver: atom.receiver.clone(), method: atom.method }.into());
        };
        member.ty = unknown.in_this(member.ty, &receiver);
        for param in &mut member.ty.type_params {
            if unknown.vars.iter().any(|var| param.bound.free().contains(var.id)) {
                param.bound = Type::object();
            }
        }
        self.check_bounds(phi, &member.ty.type_params, &atom.type_args)?;
        atom.minus
            .iter()
            .filter(|caught| caught.member().is_none())
            .try_for_each(|caught| self.check_magic(phi, caught))
    }

    /// `NoAbs(s')`, for the full signature `s'` of `N̄{s}`.
    pub(super) fn check_no_abs(&self, parents: &[Nominal], own: &[MethodSignature]) -> Checked {
        let first = self.abstract_methods(parents, own).into_iter().next();
        first.map_or(Ok(()), |(method, _)| Err(TypeError::Abstract { method }.into()))
    }

    /// `m` is magic in `N`.
    pub fn check_magic(&self, phi: &TypeEnv, Caught { receiver, method }: &Caught) -> Checked {
        match self.providers(parents_of(&phi.promote(receiver)), *method).first() {
            Some(declared) if declared.kind == MethodKind::Mgc => Ok(()),
            Some(_) => Err(TypeError::NotMagic { receiver: receiver.clone(), method: *method }.into()),
            None => Err(TypeError::NoMethod { receiver: receiver.clone(), method: *method }.into()),
        }
    }
}

/// The bounds form no cycle of bare variables.
pub fn check_no_bound_cycle(params: &[TypeParam]) -> Checked {
    for param in params.iter().filter(|param| param.bound.as_var().is_some()) {
        let scope = TypeEnv::EMPTY.with(params);
        let comes_back = scope.bounds_from(&param.bound).any(|bound| bound.as_var() == Some(param.var));
        require(!comes_back, || TypeError::BoundCycle(param.var))?;
    }
    Ok(())
}

pub(super) fn check_distinct(mut names: impl ExactSizeIterator<Item = Symbol>) -> Checked {
    let mut seen = FxHashSet::default();
    let repeated = if names.len() > 1 { names.find(|name| !seen.insert(*name)) } else { None };
    repeated.map_or(Ok(()), |name| Err(TypeError::DuplicateMethod(name).into()))
}

pub(super) fn first_error(errors: Vec<TypeError>) -> Checked {
    errors.into_iter().next().map_or(Ok(()), |error| Err(error.into()))
}
