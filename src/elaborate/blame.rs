//! Where an effect that is not allowed comes from.

use super::error::Origin;
use super::infer::entries_of;
use super::metas::EffectId;
use super::obligations::Judge;
use crate::calculus::*;
use crate::typing::{Limit, MAX_DEPTH, Misfit, TypeEnv, parents_of};
use rustc_hash::FxHashSet;

impl Judge<'_> {
    /// If `found` is not below `expected` because a method does too much: that method, and what it does.
    pub fn effect_in_type(
        &self,
        phi: &TypeEnv,
        found: &Type,
        expected: &Type,
    ) -> Result<Option<(Symbol, Effect)>, Limit> {
        let mut pair = Some((found.clone(), expected.clone()));
        for _ in 0..MAX_DEPTH {
            let Some((found, expected)) = pair.take() else { break };
            for parent in parents_of(&expected) {
                let Some(ours) = self.cx.ancestor(&phi.promote(&found), parent.decl) else { return Ok(None) };
                for (sub, sup) in
                    ours.args.iter().zip(&parent.args).flat_map(|(ours, theirs)| [(ours, theirs), (theirs, ours)])
                {
                    if pair.is_none() && !self.types.subtype(phi, sub, sup)? {
                        pair = Some((sub.clone(), sup.clone()));
                    }
                }
            }
            for entry in entries_of(&expected) {
                let Some(member) = self.types.mtype(phi, &found, entry.name)? else { return Ok(None) };
                match self.types.misfit(phi, &found, &member, &entry.into())? {
                    None => {}
                    Some(Misfit::Effect(excess)) => return Ok(Some((entry.name, excess))),
                    Some(Misfit::Result) if entry.ty.type_params.is_empty() => {
                        pair = Some((member.ty.result, entry.ty.result.clone()))
                    }
                    Some(_) => return Ok(None),
                }
            }
        }
        Ok(None)
    }

    /// The call that gives a `fn` or an object of the type `inferred` the effect `excess`.
    pub fn origin_in_type(&mut self, inferred: &Type, excess: &Effect) -> Option<Origin> {
        let entries = entries_of(&self.metas.head(inferred)).to_vec();
        entries.iter().find_map(|entry| self.origin(self.metas.as_sole_effect(&entry.ty.effect)?, excess))
    }

    /// The first call in the text of `effect` that has some of `excess`, and is not handled there.
    pub fn origin(&mut self, effect: EffectId, excess: &Effect) -> Option<Origin> {
        let (metas, mut pending, mut seen) = (self.metas, vec![effect], FxHashSet::from_iter([effect]));
        let (mut nearest, is_scope) = (None, |id: EffectId| metas.scopes.values().any(|scope| *scope == id));
        while let Some(id) = pending.pop() {
            let node = &metas[id];
            if let Some(handler) = &node.handler {
                let caught: Vec<Caught> = handler.clauses.iter().map(|clause| clause.catches.clone()).collect();
                let passes = self.types.subtract(&node.phi, &metas[handler.body].value, &caught);
                pending.extend(handler.clauses.iter().rev().map(|clause| clause.effect));
                pending.extend(passes.is_ok_and(|passes| overlaps(&passes, excess)).then_some(handler.body));
            }
            for (source, origin) in &node.sources {
                let inner = metas.as_sole_effect(source);
                let performed = self.types.simplify(&node.phi, &self.resolver.effect(source));
                if inner.is_some_and(|inner| seen.contains(&inner))
                    || !performed.is_ok_and(|performed| overlaps(&performed, excess))
                {
                    continue;
                }
                match inner.filter(|inner| {
                    origin.continuation.is_none()
                        && (node.grows || is_scope(id) || is_scope(*inner) || metas[*inner].handler.is_some())
                }) {
                    Some(inner) => {
                        seen.insert(inner);
                        pending.push(inner);
                        nearest = Some(*origin);
                        break;
                    }
                    None => return Some(*origin),
                }
            }
        }
        nearest
    }
}

/// Whether both have an atom for the same method of the same declarations, or of the same variable.
fn overlaps(effect: &Effect, excess: &Effect) -> bool {
    let (Effect::Atoms(atoms), Effect::Atoms(excess)) = (effect, excess) else { return effect == excess };
    let decls = |atom: &Atom| parents_of(&atom.receiver).iter().map(|parent| parent.decl).collect::<Vec<_>>();
    let is_given = |arg: &Type| !arg.is_omitted();
    let same_receiver = |atom: &Atom, other: &Atom| match parents_of(&other.receiver)
        .iter()
        .flat_map(|parent| &parent.args)
        .all(is_given)
    {
        true => atom.receiver == other.receiver,
        false => decls(atom) == decls(other),
    };
    atoms.iter().any(|atom| excess.iter().any(|other| atom.method == other.method && same_receiver(atom, other)))
}
