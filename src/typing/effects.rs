//! `Φ ⊢ E ≤ E'`.

use super::candidates::Candidates;
use super::parents_of;
use super::simplification::{BoundWalk, Side, Visit};
use super::system::{all, any};
use super::{Limit, TypeEnv, TypeSystem, TypingRule};
use crate::calculus::{Atom, Caught, Effect, Nominal, Type};

impl TypeSystem<'_> {
    /// `Φ ⊢ E ≤ E'`: `E'` is `⊤`, or it covers each atom of `E`. Both are simplified first.
    pub fn subeffect(&self, phi: &TypeEnv, effect: &Effect, allowed: &Effect) -> Result<bool, Limit> {
        Ok(self.excess(phi, effect, allowed)?.is_pure())
    }

    /// The part of `effect`, simplified, that `allowed` does not cover.
    pub fn excess(&self, phi: &TypeEnv, effect: &Effect, allowed: &Effect) -> Result<Effect, Limit> {
        if effect.is_pure() || effect == allowed {
            return Ok(Effect::PURE);
        }
        let allowed = self.simplify_for(Side::Allowed, phi, allowed, &[])?;
        let Effect::Atoms(allowed) = self.with_lower_bounds(phi, allowed)? else {
            return Ok(Effect::PURE);
        };
        let Effect::Atoms(atoms) = self.simplify(phi, effect)? else { return Ok(Effect::Any) };
        let (allowed, mut excess) = (Candidates::among(&allowed), Vec::new());
        for atom in atoms {
            if !self.covered(phi, &atom, &allowed, &mut BoundWalk::new())? {
                excess.push(atom);
            }
        }
        Ok(Effect::Atoms(excess))
    }

    /// An atom is covered by one of `allowed`, or it is a variable atom and all that its bound gives is covered.
    fn covered(
        &self,
        phi: &TypeEnv,
        atom: &Atom,
        allowed: &Candidates,
        walk: &mut BoundWalk<Atom>,
    ) -> Result<bool, Limit> {
        self.poll()?;
        let is_variable = atom.receiver.as_var().is_some();
        if any(allowed.covering(self, phi, atom), |place| self.covers(phi, &allowed.atoms[place], atom))? {
            self.by(if is_variable { TypingRule::CoverVar } else { TypingRule::CoverMagic });
            return Ok(true);
        }
        if !is_variable {
            return Ok(false);
        }
        match walk.enter(atom)? {
            Visit::Done => Ok(true),
            Visit::Cycle => Ok(false),
            Visit::First => {
                let Effect::Atoms(of_bound) = self.effect_of_bound(phi, atom)? else { return Ok(false) };
                let each_covered = || all(&of_bound, |atom| self.covered(phi, atom, allowed, walk));
                let covered = self.nested(Limit::Simplification, each_covered)?;
                if covered {
                    self.by(TypingRule::CoverBound);
                    walk.leave(atom);
                }
                Ok(covered)
            }
        }
    }

    /// ```text
    /// Φ ⊢ T ≤ T'    T̄' is equivalent to T̄, or left out    S covers all of S'
    /// ──────────────────────────────────────────────────────────────────────
    /// T'.m[T̄'] \ S'  covers  T.m[T̄] \ S
    /// ```
    fn covers(&self, phi: &TypeEnv, wider: &Atom, atom: &Atom) -> Result<bool, Limit> {
        let is_subtracted = |caught: &Caught| {
            Ok(any(&atom.minus, |ours| self.catches_all_of(phi, ours, caught))?
                || self.subtracts_as_much(phi, atom, wider, caught)?)
        };
        Ok(wider == atom
            || wider.method == atom.method
                && self.subtype(phi, &atom.receiver, &wider.receiver)?
                && self.arguments_fit(phi, &atom.type_args, &wider.type_args)?
                && all(&wider.minus, is_subtracted)?)
    }

    fn catches_all_of(&self, phi: &TypeEnv, wider: &Caught, caught: &Caught) -> Result<bool, Limit> {
        if wider.member().or(caught.member()).is_some() {
            return Ok(wider == caught);
        }
        Ok(wider.method == caught.method && self.catches_calls_on(phi, &wider.receiver, &caught.receiver)?)
    }

    /// Whether a clause for `N.m` catches every call that `T.m'[T̄]` stands for: `m = m'` and `Φ ⊢ T ≤ N`.
    pub fn surely_catches(&self, phi: &TypeEnv, caught: &Caught, atom: &Atom) -> Result<bool, Limit> {
        Ok(caught.method == atom.method && self.catches_calls_on(phi, &caught.receiver, &atom.receiver)?)
    }

    /// The magic atom `\ S`, for an `S` that is not sure to catch it. It keeps the subtractions that a substitution may
    /// yet make sure, since an effect that forgot them would allow more before that substitution than after.
    pub(super) fn less_undecided<'c>(
        &self,
        phi: &TypeEnv,
        mut atom: Atom,
        minus: impl IntoIterator<Item = &'c Caught>,
    ) -> Result<Atom, Limit> {
        let may_become_equivalent = |(ours, theirs): (&Type, &Type)| {
            let is_open = !ours.free().is_empty() || !theirs.free().is_empty();
            Ok(theirs.is_omitted() || !ours.is_omitted() && (is_open || self.equivalent(phi, ours, theirs)?))
        };
        let receiver = atom.receiver.clone();
        let may_be_inherited = |theirs: &Nominal| match self.ancestor(parents_of(&receiver), theirs.decl) {
            Some(ours) => all(ours.args.iter().zip(&theirs.args), may_become_equivalent),
            None => Ok(false),
        };
        for caught in minus {
            if let Some(member) = caught.member() {
                if self.may_fall_under(phi, &atom, &member.into())? {
                    atom = atom.less(std::slice::from_ref(caught));
                }
            } else if caught.method == atom.method && all(parents_of(&phi.promote(&caught.receiver)), may_be_inherited)?
            {
                self.by(TypingRule::SubtractLater);
                atom = atom.less(std::slice::from_ref(caught));
            }
        }
        Ok(atom)
    }

    /// The effect as it is shown: simplified, and without an atom or a subtraction that another covers.
    pub fn minimal(&self, phi: &TypeEnv, effect: &Effect) -> Result<Effect, Limit> {
        let Effect::Atoms(mut atoms) = self.simplify(phi, effect)? else { return Ok(Effect::Any) };
        for atom in &mut atoms {
            let minus = &atom.minus;
            atom.minus = uncovered(minus, |_| 0..minus.len(), |wider, caught| self.catches_all_of(phi, wider, caught))?;
        }
        let candidates = Candidates::among(&atoms);
        let covers = |wider: &Atom, atom: &Atom| self.poll().and_then(|()| self.covers(phi, wider, atom));
        uncovered(&atoms, |atom| candidates.covering(self, phi, atom), covers).map(Effect::Atoms)
    }
}

/// The items that none of their `candidates` covers. Of two that cover each other, the earlier stays.
fn uncovered<'a, T: Clone, Places: Iterator<Item = usize>>(
    items: &'a [T],
    candidates: impl Fn(&'a T) -> Places,
    covers: impl Fn(&T, &T) -> Result<bool, Limit>,
) -> Result<Vec<T>, Limit> {
    let mut stays = vec![true; items.len()];
    for (index, item) in items.iter().enumerate().rev() {
        let others = candidates(item).filter(|other| *other != index && stays[*other]);
        stays[index] = !any(others, |other| covers(&items[other], item))?;
    }
    Ok(items.iter().zip(stays).filter(|(_, stays)| *stays).map(|(item, _)| item.clone()).collect())
}
