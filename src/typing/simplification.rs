//! `Φ ⊢ E ⇓ E'` (Fig. 10), with subtraction.

use super::system::any;
use super::widening::Unknowns;
use super::{Limit, MAX_ATOMS, TypeEnv, TypeSystem, TypingRule};
use crate::calculus::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::Hash;

/// One simplification. It gathers the magic and variable atoms that it can reach, so a cycle contributes nothing.
pub(super) struct Simplifier<'s, 'p> {
    types: &'s TypeSystem<'p>,
    phi: &'s TypeEnv,
    side: Side,
    pub found: Union,
    /// The atoms that were replaced by the effects of their methods, each with the subtractions it came with.
    unfolded: FxHashMap<Atom, Vec<Vec<Caught>>>,
    visits: usize,
    /// The declared methods whose effects were needed.
    needed: Vec<(DeclId, Symbol)>,
    /// The atoms with left-out arguments whose widening has led here.
    widening: &'s [Atom],
}

/// Which side of `E ≤ E'` an effect is on. Where widening is not exact, it must err upwards in `E` and downwards in `E'`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Performed,
    Allowed,
}

/// An effect that is being gathered, in time linear in its atoms.
#[derive(Default)]
pub(super) struct Union {
    any: bool,
    atoms: Vec<Atom>,
    index: FxHashSet<Atom>,
}

impl Union {
    /// Up to this many atoms, a search is cheaper than a table.
    const FEW: usize = 16;

    pub fn insert(&mut self, atom: Atom) {
        if self.atoms.len() == Self::FEW && self.index.is_empty() {
            self.index.extend(self.atoms.iter().cloned());
        }
        if if self.index.is_empty() { !self.atoms.contains(&atom) } else { self.index.insert(atom.clone()) } {
            self.atoms.push(atom);
        }
    }

    pub fn add(&mut self, effect: Effect) {
        match effect {
            Effect::Any => self.any = true,
            Effect::Atoms(atoms) => atoms.into_iter().for_each(|atom| self.insert(atom)),
        }
    }

    pub fn finish(self) -> Effect {
        if self.any { Effect::Any } else { Effect::Atoms(self.atoms) }
    }
}

/// A depth-first walk from variable atoms to what their bounds give.
pub(super) struct BoundWalk<T>(FxHashMap<T, bool>);

pub(super) enum Visit {
    First,
    /// The atom's own bound has led back to it, so it counts as `any`.
    Cycle,
    Done,
}

impl<T: Hash + Eq + Clone> BoundWalk<T> {
    pub fn new() -> Self {
        BoundWalk(FxHashMap::default())
    }

    pub fn enter(&mut self, atom: &T) -> Result<Visit, Limit> {
        match self.0.get(atom) {
            Some(true) => Ok(Visit::Done),
            Some(false) => Ok(Visit::Cycle),
            None if self.0.len() >= MAX_ATOMS => Err(Limit::Simplification),
            None => {
                self.0.insert(atom.clone(), false);
                Ok(Visit::First)
            }
        }
    }

    pub fn leave(&mut self, atom: &T) {
        self.0.insert(atom.clone(), true);
    }
}

impl Simplifier<'_, '_> {
    /// Gathers `E \ S`.
    fn effect(&mut self, effect: &Effect, minus: &[Caught]) -> Result<(), Limit> {
        match effect {
            // (top)  ⊤ ⇓ ⊤
            Effect::Any if self.types.is_in_subtracted_member(self.phi, None, minus)? => {}
            // A substitution may define that member as `any`, and then nothing is left to allow.
            Effect::Any if matches!(self.side, Side::Allowed) && minus.iter().any(is_open_member) => {}
            Effect::Any => self.found.add(Effect::Any),
            // (empty), (simplify-union)
            Effect::Atoms(atoms) => atoms.iter().try_for_each(|atom| self.atom(atom.clone().less(minus)))?,
        }
        Ok(())
    }

    pub fn atom(&mut self, atom: Atom) -> Result<(), Limit> {
        let types = self.types;
        let mut atom = types.on_scope(self.phi, types.on_holders(self.phi, atom));
        let is_variable = atom.receiver.as_var().is_some();
        if !is_variable && !types.is_magic(&atom.receiver, atom.method) {
            return self.unfold(atom);
        }
        if types.is_in_subtracted_member(self.phi, Some(&atom), &atom.minus)? {
            return Ok(());
        }
        if any(&atom.minus, |caught| types.surely_catches(self.phi, caught, &atom))? {
            types.by(TypingRule::Subtract);
        } else if is_variable {
            // (var)  X.m[T̄] ⇓ X.m[T̄]
            types.by(TypingRule::SimplifyVar);
            self.found.insert(atom);
        } else {
            // (mgc)  T.m[T̄] ⇓ T.m[T̄]  if m is magic in T
            types.by(TypingRule::SimplifyMgc);
            let minus = std::mem::take(&mut atom.minus);
            let atom = Atom { receiver: atom.receiver.nominal_part(), ..atom };
            self.found.insert(types.less_undecided(self.phi, atom, &minus)?);
        }
        Ok(())
    }

    /// Gathers what the bound of a variable atom gives. The variable stays what `this` is below.
    pub fn bound_of(&mut self, atom: &Atom) -> Result<(), Limit> {
        match self.types.depends_on_receiver(self.phi, atom) {
            true => self.unfold(atom.clone()),
            false => self.atom(on_bound(self.phi, atom)),
        }
    }

    /// ```text
    /// mtype_Φ(T, m) = k [X̄ ◁ _] _ → _ ! E    k ≠ mgc    Φ ⊢ E[T̄/X̄] ⇓ E'
    /// ───────────────────────────────────────────────────────────────── (simplify-non-mgc)
    /// Φ ⊢ T.m[T̄] ⇓ E'
    /// ```
    fn unfold(&mut self, mut atom: Atom) -> Result<(), Limit> {
        let minus = std::mem::take(&mut atom.minus);
        if !self.is_new(&atom, &minus)? {
            return Ok(());
        }
        let types = self.types;
        types.by(TypingRule::SimplifyNonMgc);
        types.nested(Limit::Simplification, || {
            let mut unknown = Unknowns::new(self.phi);
            let receiver = unknown.in_receiver(types.program(), &atom.receiver);
            // Only an ill-formed atom names no method.
            let Some(mut member) = types.mtype(&unknown.phi, &unknown.phi.promote(&receiver), atom.method)? else {
                return self.effect(&Effect::Any, &[]);
            };
            self.needed.extend(member.owner.map(|owner| (owner, atom.method)));
            member.ty = unknown.in_this(member.ty, &receiver);
            let type_args = unknown.in_arguments(&member.ty.type_params, &atom.type_args);
            let effect = Substitution::of_params(&member.ty.type_params, &type_args).effect(&member.ty.effect);
            if unknown.vars.is_empty() {
                return self.effect(&effect, &minus);
            }
            if self.widening.contains(&atom) {
                return self.effect(&Effect::Any, &[]);
            }
            let widening = [self.widening, std::slice::from_ref(&atom)].concat();
            // No substitution can change what a closed atom gives, so it means the same on both sides.
            let is_closed = Effect::from(atom.clone().less(&minus)).free().is_empty();
            let side = if is_closed { Side::Performed } else { self.side };
            let mut inner = Simplifier::new(types, &unknown.phi, side, &widening);
            // With the same arguments left out, the atom gives nothing new, unless a bound leads to it.
            inner.unfolded = self.unfolded.clone();
            inner.effect(&effect, &minus)?;
            self.visits += inner.visits;
            self.needed.append(&mut inner.needed);
            let widened = types.widen_within(&unknown.phi, &unknown.vars, &inner.found.finish(), side, &widening)?;
            self.found.add(widened);
            Ok(())
        })
    }

    /// Whether `atom \ minus` can give something that has not been gathered yet.
    fn is_new(&mut self, atom: &Atom, minus: &[Caught]) -> Result<bool, Limit> {
        let earlier = self.unfolded.entry(atom.clone()).or_default();
        let is_new = !earlier.iter().any(|earlier| earlier.iter().all(|caught| minus.contains(caught)));
        earlier.extend(is_new.then(|| minus.to_vec()));
        self.visits += usize::from(is_new);
        if self.visits > MAX_ATOMS { Err(Limit::Simplification) } else { Ok(is_new) }
    }
}

impl<'s, 'p> Simplifier<'s, 'p> {
    pub fn new(types: &'s TypeSystem<'p>, phi: &'s TypeEnv, side: Side, widening: &'s [Atom]) -> Self {
        let (found, unfolded, needed) = Default::default();
        Simplifier { types, phi, side, found, unfolded, visits: 0, needed, widening }
    }
}

fn is_open_member(caught: &Caught) -> bool {
    caught.member().is_some_and(|member| !member.receiver.free().is_empty())
}

/// `B.m[T̄] \ S` for the variable atom `X.m[T̄] \ S` and the bound `B` of `X`.
pub(super) fn on_bound(phi: &TypeEnv, atom: &Atom) -> Atom {
    let bound = atom.receiver.as_var().and_then(|var| phi.bound(var));
    Atom { receiver: bound.cloned().unwrap_or_else(Type::object), ..atom.clone() }
}

impl TypeSystem<'_> {
    /// `Φ ⊢ E ⇓ E'`: only magic and variable atoms are left, with the subtractions that depend on a variable.
    pub fn simplify(&self, phi: &TypeEnv, effect: &Effect) -> Result<Effect, Limit> {
        self.subtract(phi, effect, &[])
    }

    /// `Φ ⊢ E \ S ⇓ E'`.
    pub fn subtract(&self, phi: &TypeEnv, effect: &Effect, minus: &[Caught]) -> Result<Effect, Limit> {
        self.simplify_for(Side::Performed, phi, effect, minus)
    }

    pub(super) fn simplify_for(
        &self,
        side: Side,
        phi: &TypeEnv,
        effect: &Effect,
        minus: &[Caught],
    ) -> Result<Effect, Limit> {
        if effect.is_pure() {
            return Ok(Effect::PURE);
        }
        let mut simplifier = Simplifier::new(self, phi, side, &[]);
        simplifier.effect(effect, minus)?;
        Ok(simplifier.found.finish())
    }

    /// Whether the effect of this declared method cannot be simplified without itself.
    pub fn effect_needs_itself(&self, decl: DeclId, method: &Method) -> Result<bool, Limit> {
        let phi = TypeEnv::EMPTY.with(&self.program()[decl].type_params).with(&method.ty.type_params);
        let mut simplifier = Simplifier::new(self, &phi, Side::Performed, &[]);
        let finished = simplifier.effect(&method.ty.effect, &[]);
        if simplifier.needed.contains(&(decl, method.name)) { Ok(true) } else { finished.map(|()| false) }
    }

    /// What the bound of a variable atom gives, simplified.
    pub(super) fn effect_of_bound(&self, phi: &TypeEnv, atom: &Atom) -> Result<Effect, Limit> {
        let mut simplifier = Simplifier::new(self, phi, Side::Performed, &[]);
        simplifier.bound_of(atom)?;
        Ok(simplifier.found.finish())
    }

    /// Whether `m` is magic in the object type `T`.
    pub fn is_magic(&self, ty: &Type, name: Symbol) -> bool {
        self.providers(parents_of(ty), name).first().is_some_and(|declared| declared.kind == MethodKind::Mgc)
    }
}
