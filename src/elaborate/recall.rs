//! What an editor's last check found, so that the next infers only the bodies that have changed.
//!
//! The types in a body depend on heads alone, and its effects on those of other bodies. So while the text around the
//! bodies stays, and the changed ones keep their effects, all that was found of the others still holds.

use super::context::{Context, as_types};
use super::declarations::Outline;
use super::metas::{EffectId, Metas};
use super::observations::Observations;
use super::{Analysis, Checked, second_look};
use crate::base::{Sources, Span};
use crate::calculus::*;
use crate::typing::Rules;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A method, by its declaration and its place there.
pub type MethodId = (DeclId, usize);

/// A body that is inferred on its own, by its place in [`Metas::body_starts`].
type Unit = usize;

#[derive(Debug)]
pub struct Memory {
    /// Each text without the bodies of its methods and of `main`.
    frames: Vec<String>,
    rules: Rules,
    /// With the effects by which errors were judged.
    program: Program,
    bodies: Vec<Remembered>,
    /// The effects of the first depend on those of the second.
    reads: Vec<(Unit, Unit)>,
    #[cfg(test)]
    pub has_recalled: bool,
}

#[derive(Debug)]
struct Remembered {
    method: MethodId,
    unit: Unit,
    text: Box<str>,
    is_faulty: bool,
}

/// How one check uses the memory.
#[derive(Clone)]
pub struct Recall {
    memory: Arc<Memory>,
    /// The methods that are not inferred again.
    kept: FxHashSet<MethodId>,
    /// The bodies that were edited, and those on a cycle with one.
    changed: FxHashSet<Unit>,
    /// The others whose effects depend on those.
    dependents: FxHashSet<Unit>,
}

/// Checks with the memory of `analysis` if that will do, and else without. A check with a focus leaves its own there.
pub(super) fn check<'a>(
    analysis: &mut Analysis,
    (sources, outline, rules): (&Sources, &Outline, Rules),
    check: impl Fn(Option<Observations>) -> Checked<'a>,
) -> Checked<'a> {
    let (earlier, focus) = (analysis.memory.take(), analysis.focus.filter(|_| !analysis.skims));
    let check = |recall| check(Some(Observations { recall, ..analysis.observations(outline) }));
    let recall = earlier.zip(focus).and_then(|(memory, focus)| memory.recall(sources, outline, rules, focus));
    let recalled = recall.and_then(|it| Some(check(Some(it.clone()))).filter(|checked| it.holds_in(checked)));
    let checked = recalled.unwrap_or_else(|| check(None));
    analysis.memory = focus.and_then(|_| Memory::of(sources, outline, &checked)).map(Arc::new);
    checked
}

impl Memory {
    /// Of a check whose bodies owe each other nothing but effects.
    fn of(sources: &Sources, outline: &Outline, checked: &Checked) -> Option<Memory> {
        let Checked { cx, metas, bodies: inferred, errors } = checked.is_modular().then_some(checked)?;
        let recall = cx.recall();
        let mut faults = Vec::from_iter(errors.iter().map(|error| error.span));
        faults.sort();
        let gaps = units_with_gaps(metas);
        let remember = |(method, head, body): (MethodId, Span, Span)| {
            let (unit, first) =
                (inferred.units[&method], faults.partition_point(|it| (it.file, it.start) < (head.file, head.start)));
            let is_faulty = gaps.contains(&unit) || faults.get(first).is_some_and(|it| it.touches(head.to(body)));
            Remembered { method, unit, text: sources.slice(body).into(), is_faulty }
        };
        let kept = FxHashSet::from_iter(recall.iter().flat_map(|it| &it.kept).map(|method| inferred.units[method]));
        let recalled = recall.iter().flat_map(|it| &it.memory.reads).filter(|(reader, _)| kept.contains(reader));
        Some(Memory {
            frames: frames(sources, outline),
            rules: cx.rules,
            program: cx.program.clone(),
            bodies: bodies(outline).map(remember).collect(),
            reads: recalled.copied().chain(reads(metas)).collect(),
            #[cfg(test)]
            has_recalled: !kept.is_empty(),
        })
    }

    /// `None` if more than bodies has changed. Those with errors and those in `focus` are inferred again too.
    fn recall(self: Arc<Self>, sources: &Sources, outline: &Outline, rules: Rules, focus: Span) -> Option<Recall> {
        let is_same = self.rules == rules
            && self.frames == frames(sources, outline)
            && self.bodies.iter().map(|old| old.method).eq(bodies(outline).map(|(method, ..)| method));
        let paired = || self.bodies.iter().zip(bodies(outline));
        let edited = paired().filter(|(old, (.., body))| *old.text != *sources.slice(*body)).map(|(old, _)| old.unit);
        let edited = is_same.then(|| Vec::from_iter(edited))?;
        let (dependents, needed) = (self.dependents(&edited), reach(self.reads.iter().copied(), &edited));
        let (changed, dependents): (FxHashSet<Unit>, _) = dependents.iter().partition(|unit| needed.contains(unit));
        let stays = paired().filter(|(old, (_, head, body))| {
            !(old.is_faulty || changed.contains(&old.unit) || head.to(*body).touches(focus))
        });
        let kept = stays.map(|(old, _)| old.method).collect();
        Some(Recall { memory: self, kept, changed, dependents })
    }

    /// Gives a gap to each recalled effect that depends on one, so that none is shown that may be too small.
    pub fn spread_gaps(&self, metas: &mut Metas) {
        let unsure = self.dependents(&Vec::from_iter(units_with_gaps(metas)));
        for id in (0..metas.effects.len()).map(EffectId) {
            let is_unsure = metas[id].is_recalled && unsure.contains(&metas.unit_of(id));
            metas[id].has_gap |= is_unsure;
        }
    }

    fn dependents(&self, units: &[Unit]) -> FxHashSet<Unit> {
        reach(self.reads.iter().map(|&(reader, read)| (read, reader)), units)
    }

    /// The effect that the method had, with the type variables that it has in `program`.
    fn effect(&self, program: &Program, (id, index): MethodId) -> Effect {
        let (old, new) = (&self.program[id], &program[id]);
        let effect = &old.methods[index].ty.effect;
        if effect.free().is_empty() {
            return effect.clone();
        }
        let [old, new] = [old, new].map(|decl| [&decl.type_params[..], &decl.methods[index].ty.type_params].concat());
        Substitution::of_params(&old, &as_types(&new)).effect(effect)
    }
}

impl Recall {
    /// That of a method that is not inferred again.
    pub fn effect(&self, program: &Program, method: MethodId) -> Option<Effect> {
        self.kept.contains(&method).then(|| self.memory.effect(program, method))
    }

    /// Whether the recalled effects are still the least ones. A new cycle could keep alive an effect that has no source left.
    fn holds_in(&self, checked: &Checked) -> bool {
        let Checked { cx, metas, .. } = checked;
        let mut inferred = metas.effects.iter().filter(|node| !node.is_recalled);
        checked.is_modular()
            && inferred.all(|node| node.method.is_none_or(|it| node.value == self.memory.effect(&cx.program, it)))
            && !reads(metas).any(|(reader, read)| self.changed.contains(&reader) && self.dependents.contains(&read))
    }
}

impl Checked<'_> {
    /// Whether no body has changed how another is read or worded, and nothing was left unchecked.
    fn is_modular(&self) -> bool {
        let Context { has_instances, is_dependent, own_parameters, .. } = &self.cx;
        !(*has_instances || *is_dependent || self.bodies.has_effect_arguments)
            && own_parameters.is_empty()
            && !self.errors.iter().any(|error| error.is_limit() || second_look::is_vague(error))
    }
}

/// The methods that have one, each with its head and its body.
fn bodies(outline: &Outline) -> impl Iterator<Item = (MethodId, Span, Span)> {
    outline.decls.iter().flat_map(|source| {
        let members = source.indexed_members();
        members.filter_map(|(index, member)| Some(((source.id, index), member.head, member.body.as_ref()?.span)))
    })
}

fn frames(sources: &Sources, outline: &Outline) -> Vec<String> {
    let mut cuts = Vec::from_iter(bodies(outline).map(|(.., body)| body).chain(outline.main.map(|(_, it)| it.span)));
    cuts.sort();
    let frame = |file| {
        let (text, mut frame, mut from) = (sources.text(file), String::new(), 0);
        for cut in cuts.iter().filter(|cut| cut.file == file) {
            frame.extend([text[from..cut.start as usize].trim(), "\0"]);
            from = cut.end as usize;
        }
        frame + text[from..].trim()
    };
    sources.files().map(frame).collect()
}

fn reads(metas: &Metas) -> impl Iterator<Item = (Unit, Unit)> {
    let units = metas.reads.iter().map(|(reader, read)| (metas.unit_of(*reader), metas.unit_of(*read)));
    units.filter(|(reader, read)| reader != read)
}

fn units_with_gaps(metas: &Metas) -> FxHashSet<Unit> {
    (0..metas.effects.len()).map(EffectId).filter(|id| metas[*id].has_gap).map(|id| metas.unit_of(id)).collect()
}

/// The `starts`, and all that `edges` lead to from them.
fn reach(edges: impl Iterator<Item = (Unit, Unit)>, starts: &[Unit]) -> FxHashSet<Unit> {
    let mut edges = Vec::from_iter(edges.take_while(|_| !starts.is_empty()));
    edges.sort_unstable();
    let (mut found, mut pending) = (FxHashSet::default(), starts.to_vec());
    while let Some(unit) = pending.pop() {
        if found.insert(unit) {
            let onwards = edges[edges.partition_point(|(from, _)| *from < unit)..].iter();
            pending.extend(onwards.take_while(|(from, _)| *from == unit).map(|(_, to)| to));
        }
    }
    found
}
