//! Effect members: the atom `X.Name`, its bounds, and the subtraction `\ X.Name`.
//!
//! `T.Name` is the upper bound that `T` gives, which is the definition if `T` has one. So the atom is below what that bound
//! is below, and a filter takes it as any variable atom. Only what sets it apart from a method's atom is here.

use super::error::require;
use super::simplification::{BoundWalk, Side, Union, Visit};
use super::system::any;
use super::{Checked, Limit, MAX_ATOMS, TypeEnv, TypeError, TypeSystem, TypingRule};
use crate::calculus::*;
use rustc_hash::FxHashSet;

impl TypeSystem<'_> {
    /// `Φ ⊢ L ≤ U` for `effect Name >= L <= U`, and the converse too if the member is defined.
    pub fn check_effect_member(&self, phi: &TypeEnv, MethodSignature { name, kind, ty }: &MethodSignature) -> Checked {
        let (lower, upper) = (ty.lower_bound(), &ty.effect);
        let is_ordered =
            self.subeffect(phi, &lower, upper)? && (*kind == MethodKind::Abs || self.subeffect(phi, upper, &lower)?);
        require(is_ordered && ty.this.is_none(), || TypeError::BadBounds(*name))
    }

    /// An effect member that `ty`, or the object type that bounds it, does not define.
    pub fn undefined_member(&self, phi: &TypeEnv, ty: &Type) -> Option<Symbol> {
        let ty = phi.promote(ty);
        let TypeKind::Object { parents, methods } = ty.kind() else { return None };
        self.abstract_methods(parents, methods).into_iter().map(|(name, _)| name).find(|name| is_effect_member(*name))
    }

    /// Whether `ty` may replace an exact variable: each of its members is one effect, whatever is substituted later.
    pub fn is_exact(&self, phi: &TypeEnv, ty: &Type) -> bool {
        if ty.as_var().is_some() { phi.is_exact(ty) } else { self.undefined_member(phi, ty).is_none() }
    }

    /// The one type by which `T.Name` is known: the bound that defines the member, or else the highest exact variable
    /// above `T`, or else `T`.
    pub fn holder_of(&self, phi: &TypeEnv, ty: &Type, name: Symbol) -> Type {
        if ty.as_var().is_none() || !is_effect_member(name) {
            return ty.clone();
        }
        let promoted = phi.promote(ty);
        let own = if let TypeKind::Object { methods, .. } = promoted.kind() { &methods[..] } else { &[] };
        let inherited = || self.providers(parents_of(&promoted), name).first().map(|declared| declared.kind);
        let kind = own.iter().find(|entry| entry.name == name).map(|entry| entry.kind).or_else(inherited);
        let holder = match kind {
            Some(MethodKind::Def) => &promoted,
            _ => phi.bounds_from(ty).filter(|bound| phi.is_exact(bound)).last().unwrap_or(ty),
        };
        if holder != ty {
            self.by(TypingRule::SameMember);
        }
        holder.clone()
    }

    /// The atom with each effect member in it on its holder.
    pub(super) fn on_holders(&self, phi: &TypeEnv, mut atom: Atom) -> Atom {
        if is_effect_member(atom.method) {
            atom.receiver = self.holder_of(phi, &atom.receiver, atom.method);
        }
        for caught in &mut atom.minus {
            if let Some(Atom { receiver, method, .. }) = caught.member() {
                *caught = Caught::new(self.holder_of(phi, &receiver, method), method);
            }
        }
        atom
    }

    /// ```text
    /// X has  effect Name >= L    Φ ⊢ E ≤ L \ S
    /// ──────────────────────────────────────── (cover-lower)
    /// Φ ⊢ E ≤ X.Name \ S
    /// ```
    /// Adds those `L \ S` to an effect that is allowed.
    pub(super) fn with_lower_bounds(&self, phi: &TypeEnv, allowed: Effect) -> Result<Effect, Limit> {
        let members = |effect: &Effect| match effect {
            Effect::Atoms(atoms) => atoms.iter().filter(|atom| is_effect_member(atom.method)).cloned().collect(),
            Effect::Any => Vec::new(),
        };
        let mut pending: Vec<Atom> = members(&allowed);
        if pending.is_empty() {
            return Ok(allowed);
        }
        let (mut found, mut seen) = (Union::default(), FxHashSet::default());
        found.add(allowed);
        while let Some(atom) = pending.pop() {
            if seen.len() > MAX_ATOMS {
                return Err(Limit::Simplification);
            }
            let Some(member) = self.mtype(phi, &atom.receiver, atom.method)? else { continue };
            let lower = member.ty.lower_bound();
            if !lower.is_pure() && seen.insert(atom.clone()) {
                self.by(TypingRule::CoverLower);
                let lower = self.simplify_for(Side::Allowed, phi, &lower, &atom.minus)?;
                pending.extend(members(&lower));
                found.add(lower);
            }
        }
        Ok(found.finish())
    }

    /// (subtract-member)  `E \ T.Name ⇓ •`  if  `Φ ⊢ E ≤ T.Name`, where `E` is `⊤` or one atom.
    pub(super) fn is_in_subtracted_member(
        &self,
        phi: &TypeEnv,
        atom: Option<&Atom>,
        minus: &[Caught],
    ) -> Result<bool, Limit> {
        any(minus.iter().filter_map(Caught::member), |member| {
            let effect = atom.map_or(Effect::Any, |atom| {
                let minus = minus.iter().filter(|caught| caught.member().is_none()).cloned().collect();
                Atom { minus, ..atom.clone() }.into()
            });
            let is_in = self.nested(Limit::Simplification, || self.subeffect(phi, &effect, &member.into()))?;
            if is_in {
                self.by(TypingRule::SubtractMember);
            }
            Ok(is_in)
        })
    }

    /// Whether the subtractions of `atom` take away all that `caught` might take from `wider`. One of the two
    /// subtracts an effect member.
    pub(super) fn subtracts_as_much(
        &self,
        phi: &TypeEnv,
        atom: &Atom,
        wider: &Atom,
        caught: &Caught,
    ) -> Result<bool, Limit> {
        let subtracted = match caught.member() {
            Some(member) => member,
            None if atom.minus.iter().all(|ours| ours.member().is_none()) => return Ok(false),
            None => {
                let declared = self.providers(parents_of(&phi.promote(&caught.receiver)), caught.method);
                let count = declared.first().map_or(0, |declared| self.declared(*declared).ty.type_params.len());
                Atom::new(caught.receiver.clone(), caught.method, vec![Type::omitted(); count])
            }
        };
        Ok(!self.may_fall_under(phi, wider, &subtracted.less(&atom.minus).into())?)
    }

    /// What can be subtracted in place of the members among `minus`: the parts of their lower bounds that are whole.
    pub(super) fn subtractions_within<'c>(
        &self,
        phi: &TypeEnv,
        minus: impl Iterator<Item = &'c Caught>,
    ) -> Result<Vec<Caught>, Limit> {
        let members = Effect::Atoms(minus.filter_map(Caught::member).collect());
        let members = self.simplify_for(Side::Allowed, phi, &members, &[])?;
        let Effect::Atoms(atoms) = self.with_lower_bounds(phi, members)? else { return Ok(Vec::new()) };
        let whole =
            atoms.into_iter().filter(|atom| atom.minus.is_empty() && atom.type_args.iter().all(Type::is_omitted));
        let can_subtract =
            |atom: &Atom| is_effect_member(atom.method) || self.is_magic(&phi.promote(&atom.receiver), atom.method);
        Ok(whole.filter(can_subtract).map(|atom| Caught::new(atom.receiver, atom.method)).collect())
    }

    /// Whether, under some substitution, `effect` may cover a part of `atom`.
    pub(super) fn may_fall_under(&self, phi: &TypeEnv, atom: &Atom, effect: &Effect) -> Result<bool, Limit> {
        self.nested(Limit::Simplification, || {
            self.may_fall_under_any(phi, atom, self.simplify(phi, effect)?, &mut BoundWalk::new())
        })
    }

    fn may_fall_under_any(
        &self,
        phi: &TypeEnv,
        atom: &Atom,
        effect: Effect,
        walk: &mut BoundWalk<Atom>,
    ) -> Result<bool, Limit> {
        let Effect::Atoms(others) = effect else { return Ok(true) };
        any(&others, |other| match other.receiver.as_var() {
            None => self.may_fall_under_magic(phi, atom, other),
            Some(_) => match walk.enter(other)? {
                Visit::Done => Ok(false),
                Visit::Cycle => Ok(true),
                Visit::First => {
                    let of_bound = self.effect_of_bound(phi, other)?;
                    let may = self.nested(Limit::Simplification, || self.may_fall_under_any(phi, atom, of_bound, walk));
                    walk.leave(other);
                    may
                }
            },
        })
    }

    fn may_fall_under_magic(&self, phi: &TypeEnv, atom: &Atom, magic: &Atom) -> Result<bool, Limit> {
        let plain = |atom: &Atom| Effect::from(Atom { minus: Vec::new(), ..atom.clone() });
        if atom.receiver.as_var().is_some() {
            return Ok(true);
        }
        if plain(atom).free().is_empty() && plain(magic).free().is_empty() {
            return self.subeffect(phi, &plain(atom), &plain(magic));
        }
        let caught = Caught::new(magic.receiver.clone(), magic.method);
        Ok(!self.less_undecided(phi, Atom { minus: Vec::new(), ..atom.clone() }, [&caught])?.minus.is_empty())
    }
}
