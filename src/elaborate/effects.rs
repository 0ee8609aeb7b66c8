//! The least effects of all methods, `fn`s and handlers, as one fixed point.
//!
//! Each effect starts at `pure`. Working one out shows which others it reads, so those are done first, and it is worked
//! out again only when one of them changes. Without recursion that takes each effect twice at most.

use super::context::Context;
use super::error::{Origin, has_error};
use super::metas::{ClauseEffect, EffectId, EffectNode, Metas};
use super::resolved::{Extent, Resolver};
use crate::base::deep;
use crate::calculus::*;
use crate::typing::{ClauseFilter, Limit, TypeEnv, TypeSystem, parents_of};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;

/// An effect whose type arguments have got deeper this often is taken to grow for ever.
const MAX_DEEPENINGS: usize = 6;
/// So is one that has got deeper again and has this many atoms, since their number may grow exponentially.
const MANY_ATOMS: usize = 128;
/// After this many changes an effect keeps its earlier atoms, so that it cannot go back and forth.
const MAX_REPLACEMENTS: usize = 16;
const ATOMS_AT_ONCE: usize = 64;

#[derive(Clone, Default)]
struct Progress {
    begun: bool,
    settled: bool,
    readers: Vec<EffectId>,
    changes: usize,
    deepenings: usize,
    /// How deep its types nest. Once it grows for ever, arguments that are deeper are left out.
    depth: usize,
    grows_for_ever: bool,
}

/// Gives each effect its value, and each declared method its inferred effect.
pub fn solve(cx: &mut Context, metas: &mut Metas) {
    let ids = (0..metas.effects.len()).map(EffectId);
    let named = |id: EffectId| metas[id].method.map(|(decl, index)| ((decl, cx.decl(decl).methods[index].name), id));
    let of_method: FxHashMap<(DeclId, Symbol), EffectId> = ids.clone().filter_map(named).collect();
    let mut progress = vec![Progress::default(); metas.effects.len()];
    for (node, state) in metas.effects.iter().zip(&mut progress).filter(|(node, _)| node.is_recalled && !node.has_gap) {
        node.method.inspect(|&(decl, index)| cx.method_mut(decl, index).ty.effect = node.value.clone());
        (state.begun, state.settled) = (true, true);
    }
    // The bodies in order, each from the inside out: then most effects find what they read done.
    let mut pending: Vec<EffectId> = ids.collect();
    pending.sort_by_cached_key(|id| Reverse(metas.unit_of(*id)));
    metas.reads.clear();
    while let Some(id) = pending.pop().filter(|_| cx.budget.check().is_ok()) {
        if progress[id.0].settled {
            continue;
        }
        progress[id.0].begun = true;
        let (found, reads) = cx.ask_noting_reads(|types| {
            let mut resolver = Resolver::new(metas, types, Extent::Preview);
            let found = least_above_sources(types, metas, &mut resolver, id);
            let mut reads = resolver.reads;
            reads.extend(types.consulted().iter().filter_map(|method| of_method.get(method)));
            (found, reads)
        });
        if reads.iter().any(|read| !progress[read.0].begun) {
            pending.push(id);
            pending.extend(reads.iter().rev().filter(|read| !progress[read.0].begun));
            continue;
        }
        for read in reads.into_iter().filter(|read| metas.reads.insert((id, *read))) {
            progress[read.0].readers.push(id);
        }
        let state = &mut progress[id.0];
        state.settled = true;
        match found.and_then(|(phi, found)| cx.ask(|types| state.advance(types, &phi, &metas[id].value, found))) {
            Ok(None) => {}
            Ok(Some(value)) => {
                metas[id].method.inspect(|&(decl, index)| cx.method_mut(decl, index).ty.effect = value.clone());
                metas[id].value = value;
                for reader in state.readers.clone() {
                    pending.extend(std::mem::take(&mut progress[reader.0].settled).then_some(reader));
                }
            }
            Err(limit) => {
                metas.effects.iter_mut().for_each(|node| node.has_gap = true);
                return cx.report(metas[id].span, limit);
            }
        }
    }
}

/// Solves again with `any` for what each faulty phrase does, and tells whether there is one.
///
/// Errors are judged as if it did nothing, so that no more is said of it. But an effect that is shown must be true.
pub fn assume_worst_of_gaps(cx: &mut Context, metas: &mut Metas) -> bool {
    let has_gaps = metas.effects.iter().any(|node| node.has_gap);
    for node in metas.effects.iter_mut().filter(|node| node.has_gap) {
        node.sources.push((Effect::Any, Origin { span: node.span, continuation: None }));
    }
    if has_gaps {
        solve(cx, metas);
    }
    has_gaps
}

/// The effect that the node needs, given the values of the others, and the environment that it is read in.
fn least_above_sources(
    types: &TypeSystem,
    metas: &Metas,
    resolver: &mut Resolver,
    id: EffectId,
) -> Result<(TypeEnv, Effect), Limit> {
    let (phi, mut effect, scopes) = with_scopes_kept(types, metas, resolver, id)?;
    if !scopes.is_empty() {
        effect = types.widen(&phi, &scopes, &effect)?;
    }
    Ok((phi, if metas[id].method.is_some() { with_plain_magic_atoms(effect) } else { effect }))
}

/// The same, but that it may still mention the scopes that the node is outside of. Those are given too.
pub fn with_scopes_kept(
    types: &TypeSystem,
    metas: &Metas,
    resolver: &mut Resolver,
    id: EffectId,
) -> Result<(TypeEnv, Effect, Vec<TypeVar>), Limit> {
    let node = &metas[id];
    if node.sources.is_empty() && node.handler.is_none() {
        return Ok((TypeEnv::EMPTY, Effect::PURE, Vec::new()));
    }
    let mut phi = resolver.env(&node.phi);
    let mut parts: Vec<Effect> = node.sources.iter().map(|(source, _)| resolver.effect(source)).collect();
    if let Some(handler) = &node.handler {
        let filter = |ClauseEffect { catches, type_params, effect }: &ClauseEffect| ClauseFilter {
            catches: Caught::new(resolver.ty(&catches.receiver), catches.method),
            type_params: type_params.clone(),
            effect: resolver.value(*effect),
        };
        let clauses: Vec<ClauseFilter> = handler.clauses.iter().map(filter).collect();
        parts.push(types.filter(&phi, &clauses, &resolver.value(handler.body))?);
    }
    let performed @ Effect::Atoms(_) = union(parts) else { return Ok((phi, Effect::Any, Vec::new())) };
    let escaping = escaping_variables(metas, resolver, node, performed.free());
    phi = phi.with(&escaping);
    let (scopes, escaping): (Vec<TypeVar>, Vec<TypeVar>) =
        escaping.iter().map(|param| param.var).partition(|var| metas.scopes.contains_key(&var.id));
    // In parts, since the limit on a simplification is not meant for the length of a body.
    let widened = atoms_of(&performed)
        .chunks(ATOMS_AT_ONCE)
        .map(|part| types.widen(&phi, &escaping, &Effect::Atoms(part.to_vec())));
    let mut effect = without_errors(union(widened.collect::<Result<_, _>>()?));
    if let Some(scope) = scopes.iter().find(|scope| metas.scopes[&scope.id] == id) {
        effect = types.less_scope(&phi, *scope, &effect)?;
    }
    Ok((phi, effect, scopes))
}

/// A declared method promises that a magic call is caught for some of its type arguments only if it says so itself.
fn with_plain_magic_atoms(mut effect: Effect) -> Effect {
    let is_marked = |atom: &Atom| atom.receiver.as_var().is_none() && !atom.minus.is_empty();
    if let Effect::Atoms(atoms) = &mut effect
        && atoms.iter().any(is_marked)
    {
        atoms.iter_mut().filter(|atom| is_marked(atom)).for_each(|atom| atom.minus.clear());
        return union(vec![effect, Effect::PURE]);
    }
    effect
}

/// The atoms of an effect; `any` has none.
pub fn atoms_of(effect: &Effect) -> &[Atom] {
    if let Effect::Atoms(atoms) = effect { atoms } else { &[] }
}

/// In time linear in the atoms.
fn union(mut parts: Vec<Effect>) -> Effect {
    if parts.contains(&Effect::Any) {
        return Effect::Any;
    }
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let mut seen = FxHashSet::default();
    Effect::Atoms(parts.iter().flat_map(atoms_of).filter(|atom| seen.insert(*atom)).cloned().collect())
}

/// `E ≤ E'`, for simplified effects that share most of their atoms.
fn is_below(types: &TypeSystem, phi: &TypeEnv, effect: &Effect, other: &Effect) -> Result<bool, Limit> {
    let Effect::Atoms(atoms) = effect else { return Ok(effect == other) };
    let shared: FxHashSet<&Atom> = atoms_of(other).iter().collect();
    types.subeffect(phi, &Effect::Atoms(atoms.iter().filter(|atom| !shared.contains(atom)).cloned().collect()), other)
}

/// A call on a phrase with an error is taken to do nothing, so that no more is said of it.
fn without_errors(mut effect: Effect) -> Effect {
    if let Effect::Atoms(atoms) = &mut effect {
        atoms.retain(|atom| atom.receiver.as_var().is_none() || !has_error(atom.receiver.free()));
    }
    effect
}

/// The type variables that the node cannot mention, among `free` and in the bounds of those.
fn escaping_variables(metas: &Metas, resolver: &mut Resolver, node: &EffectNode, free: FreeVars) -> Vec<TypeParam> {
    let (mut found, mut pending) = (Vec::<TypeParam>::new(), vec![free]);
    while let Some(free) = pending.pop() {
        for param in metas.escaping(&free, node.level) {
            if node.params.iter().chain(&found).all(|known| known.var != param.var) {
                let bound = resolver.ty(&param.bound);
                pending.push(bound.free().clone());
                found.push(TypeParam { var: param.var, bound });
            }
        }
    }
    found
}

impl Progress {
    /// The value that follows `old`, or `None` if `found` adds nothing.
    fn advance(
        &mut self,
        types: &TypeSystem,
        phi: &TypeEnv,
        old: &Effect,
        mut found: Effect,
    ) -> Result<Option<Effect>, Limit> {
        if found == *old {
            return Ok(None);
        }
        if self.changes > 0 {
            let mut depths = Depths::default();
            if !self.grows_for_ever && depths.of_effect(&found) > self.depth.max(depths.of_effect(old)) {
                self.deepenings += 1;
                self.depth = depths.of_effect(old);
                let is_large = atoms_of(&found).len() > MANY_ATOMS;
                self.grows_for_ever = self.deepenings >= if is_large { 2 } else { MAX_DEEPENINGS };
            }
            if self.grows_for_ever {
                found = types.minimal(phi, &depths.cut(found, self.depth).union(old.clone()))?;
            } else if self.changes > MAX_REPLACEMENTS {
                found = union(vec![old.clone(), found]);
            }
            if is_below(types, phi, &found, old)? && is_below(types, phi, old, &found)? {
                return Ok(None);
            }
        }
        self.changes += 1;
        Ok(Some(found))
    }
}

/// How deep types nest. A shared part is measured once.
#[derive(Default)]
struct Depths(FxHashMap<Type, usize>);

impl Depths {
    fn of_effect(&mut self, effect: &Effect) -> usize {
        let types = atoms_of(effect).iter().flat_map(|atom| {
            let receivers = [&atom.receiver].into_iter().chain(atom.minus.iter().map(|caught| &caught.receiver));
            receivers.flat_map(parents_of).flat_map(|receiver| &receiver.args).chain(&atom.type_args)
        });
        self.of_all(types)
    }

    fn of_all<'t>(&mut self, types: impl IntoIterator<Item = &'t Type>) -> usize {
        types.into_iter().map(|ty| self.of_type(ty)).max().unwrap_or(0)
    }

    fn of_type(&mut self, ty: &Type) -> usize {
        let TypeKind::Object { parents, methods } = ty.kind() else { return usize::from(!ty.is_omitted()) };
        if let Some(depth) = self.0.get(ty) {
            return *depth;
        }
        let depth = deep(|| {
            let in_args = self.of_all(parents.iter().flat_map(|parent| &parent.args));
            let in_method = |MethodSignature { ty, .. }: &MethodSignature| {
                self.of_all(ty.params.iter().chain([&ty.result])).max(self.of_effect(&ty.effect))
            };
            1 + methods.iter().map(in_method).fold(in_args, usize::max)
        });
        self.0.insert(ty.clone(), depth);
        depth
    }

    /// `effect` without the type arguments and the subtractions that are deeper than `limit`.
    fn cut(&mut self, effect: Effect, limit: usize) -> Effect {
        let Effect::Atoms(mut atoms) = effect else { return Effect::Any };
        for atom in &mut atoms {
            atom.minus.retain(|caught| self.of_type(&caught.receiver) <= limit + 1);
            let mut parents = parents_of(&atom.receiver).to_vec();
            let args = parents.iter_mut().flat_map(|parent| &mut parent.args).chain(&mut atom.type_args);
            args.filter(|arg| self.of_type(arg) > limit).for_each(|arg| *arg = Type::omitted());
            if !parents.is_empty() {
                atom.receiver = Type::intersection(parents);
            }
        }
        Effect::Atoms(atoms)
    }
}
