//! Choosing the solution of an unknown: the least type that its lower bounds allow, and else one of its upper bounds.

use super::Inference;
use crate::base::{Span, deep};
use crate::calculus::*;
use crate::elaborate::error::{TypeFault, Undecided, erroneous, has_error};
use crate::elaborate::metas::{Level, Meta, UnknownId};
use crate::typing::parents_of;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

impl Inference<'_> {
    /// `ty`, after solving those of its unknowns that were made since `mark` and have their lower bounds.
    pub(super) fn settle(&mut self, ty: &Type, mark: usize) -> Type {
        let (mut pending, mut seen) = (VecDeque::from([ty.clone()]), FxHashSet::default());
        while let Some(part) = pending.pop_front() {
            for var in self.metas.types_among(part.free()).collect::<Vec<_>>() {
                let Some(id) = self.metas.unknown_of(var).filter(|id| seen.insert(*id)) else { continue };
                let is_open_outside = |lower: &Type| self.metas.unsolved(lower).is_some_and(|below| below.0 < mark);
                if id.0 >= mark && !self.metas[id].lower.iter().any(is_open_outside) {
                    self.solve_from_below(id, mark, &mut FxHashSet::default());
                }
                pending.extend(self.metas[id].solution.clone());
            }
        }
        self.resolve(ty)
    }

    /// [`Self::settle`] for a type that is needed now. It is an unknown only if nothing at all is known of it.
    pub(super) fn force(&mut self, ty: &Type, mark: usize) -> Type {
        let settled = self.settle(ty, mark);
        if let Some(id) = self.metas.as_unknown(&settled)
            && (self.solve_from_below(id, mark, &mut FxHashSet::default()) || self.solve_from_above(id))
        {
            return self.resolve(&settled);
        }
        settled
    }

    /// [`Self::force`] for a receiver, whose arguments may yet wish for more: in `[0] ++ xs`, `0` may count as a `Rat`.
    /// Gives the unknown that is left, if nothing is known.
    pub(super) fn force_receiver(&mut self, ty: &Type, mark: usize) -> Option<UnknownId> {
        if !ty.free().is_empty() {
            self.prematurely(|this| _ = this.force(ty, mark));
        }
        self.metas.unsolved(ty)
    }

    /// The type of a receiver, with an error in place of an unknown.
    pub(super) fn require_known(&mut self, ty: &Type, mark: usize, span: Span) -> Type {
        if let Some(id) = self.force_receiver(ty, mark) {
            self.give_up(id, span);
        }
        self.metas.head(ty)
    }

    /// An earlier fault may be why nothing is known, and then there is no more to say.
    fn give_up(&mut self, id: UnknownId, span: Span) {
        if self.faults == self.start.faults {
            let stands_for = self.metas[id].stands_for;
            let span = if matches!(stands_for, Undecided::Parameter(_)) { self.metas[id].site.span } else { span };
            self.report(span, TypeFault::Undecided(stands_for));
        }
        self.set_solution(id, &erroneous());
    }

    /// Solves an operand of which nothing is known as `default`. A parameter of a `fn` is not guessed.
    pub(super) fn assume_operand(&mut self, ty: &Type, default: &Type, mark: usize) {
        if let Some(id) = self.metas.unsolved(ty)
            && !matches!(self.metas[id].stands_for, Undecided::Parameter(_))
            && self.trial(|this| this.assign(id, default))
        {
            self.metas[id].premature = id.0 < mark;
        }
    }

    /// At the end of a body. An unknown that nothing constrains is its bound.
    pub(super) fn solve_remaining(&mut self) {
        let ids = || (self.start.unknowns..self.mark()).map(UnknownId);
        for id in ids().collect::<Vec<_>>() {
            self.solve_from_below(id, 0, &mut FxHashSet::default());
        }
        for id in (self.start.unknowns..self.mark()).map(UnknownId) {
            if self.solve_from_below(id, 0, &mut FxHashSet::default()) || self.solve_from_above(id) {
                continue;
            }
            let unknown = &self.metas[id];
            let is_parameter = matches!(unknown.stands_for, Undecided::Parameter(name) if name != "_");
            let span = unknown.site.span;
            if is_parameter || !self.trial(|this| this.assign(id, &Type::object())) {
                self.give_up(id, span);
            }
        }
    }

    /// Whether the unknown has a solution afterwards. Those below it are solved first, since they may widen.
    fn solve_from_below(&mut self, id: UnknownId, mark: usize, open: &mut FxHashSet<UnknownId>) -> bool {
        let has_lower_bound = |lower: &Type| self.metas.as_unknown(lower).is_none();
        if self.metas[id].solution.is_some() || !self.metas[id].lower.iter().any(has_lower_bound) {
            return self.metas[id].solution.is_some();
        }
        let below: Vec<UnknownId> =
            self.metas[id].lower.iter().filter_map(|lower| self.metas.unsolved(lower)).collect();
        if !below.is_empty() {
            open.insert(id);
        }
        for other in below {
            if !open.contains(&other) {
                deep(|| self.solve_from_below(other, mark, open));
            }
        }
        if self.metas[id].solution.is_none() {
            self.choose(id, id.0 < mark);
        }
        true
    }

    fn choose(&mut self, id: UnknownId, premature: bool) {
        let (level, mut seen) = (self.metas[id].level, FxHashSet::default());
        let lower = self.known_lower_bounds(id).into_iter().filter(|lower| seen.insert(lower.clone()));
        let lower: Vec<Type> = lower.collect();
        let visible: Vec<Type> = lower.iter().map(|lower| self.visible_above(lower, level)).collect();
        let least = visible.into_iter().reduce(|joined, next| self.join(&joined, &next, id)).unwrap_or_else(erroneous);
        let least = if lower.len() > 1 { self.loosened(&least, id) } else { least };
        if self.metas[id].solution.is_some() {
            return;
        }
        let widened = (self.metas[id].widens || premature).then(|| self.widened(&least, id));
        let fits = |this: &mut Self, candidate: &Type| this.trial(|this| this.assign(id, candidate));
        let solved = widened.is_some_and(|widened| widened != least && fits(self, &widened))
            || fits(self, &least)
            || self.solve_from_above(id)
            || fits(self, &Type::object());
        if !solved {
            self.give_up(id, self.metas[id].site.span);
        }
        self.metas[id].premature = premature;
    }

    fn solve_from_above(&mut self, id: UnknownId) -> bool {
        let upper = self.known_upper_bounds(id);
        upper.iter().any(|upper| self.trial(|this| this.assign(id, upper)))
            || upper.len() > 1 && self.trial(|this| this.assign(id, &intersection(&upper)))
    }

    /// The upper bounds that are no unknowns, with those of the unknowns above.
    pub(super) fn known_upper_bounds(&self, id: UnknownId) -> Vec<Type> {
        let (mut known, mut pending, mut seen) = (Vec::new(), vec![id], FxHashSet::default());
        while let Some(id) = pending.pop() {
            for upper in self.metas[id].upper.iter().map(|upper| self.metas.head(upper)) {
                match self.metas.as_unknown(&upper) {
                    Some(above) => pending.extend(seen.insert(above).then_some(above)),
                    None => known.push(upper),
                }
            }
        }
        known
    }

    /// For a message: where `expected` is an unknown, the upper bound of it that `found` is not below.
    pub(super) fn missed_bound(&mut self, found: &Type, expected: &Type) -> Type {
        let upper = self.metas.unsolved(expected).map(|id| self.known_upper_bounds(id)).unwrap_or_default();
        let missed = upper.into_iter().find(|upper| !self.hypothetically(|this| this.constrain(found, upper)));
        missed.unwrap_or_else(|| expected.clone())
    }

    /// Notes for the next pass that an unknown, solved too early as `solution`, must fit `other` too.
    ///
    /// `Object` is not worth a pass: the unknown was solved because something was asked of it.
    pub(super) fn wish(&mut self, id: UnknownId, solution: &Type, other: &Type) {
        let joined = self.hypothetically(|this| {
            let joined = this.join(solution, other, id);
            this.settle(&joined, 0)
        });
        let lasts = |var| matches!(self.metas.get(var), Some(Meta::Rigid(_, Level(0))));
        let site = self.metas[id].site;
        if !joined.is_object() && !has_error(joined.free()) && joined.free().iter().all(lasts) && joined != *solution {
            self.new_wishes += usize::from(self.wishes.insert(site, joined.clone()) != Some(joined));
        }
    }
}

/// A type below all of `types`, if they do not conflict.
fn intersection(types: &[Type]) -> Type {
    let (mut parents, mut methods) = (Vec::<Nominal>::new(), Vec::<MethodSignature>::new());
    for ty in types {
        for parent in parents_of(ty) {
            if parents.iter().all(|other| other.decl != parent.decl) {
                parents.push(parent.clone());
            }
        }
        for entry in super::joins::entries_of(ty) {
            if methods.iter().all(|other| other.name != entry.name) {
                methods.push(entry.clone());
            }
        }
    }
    Type::new(TypeKind::Object { parents, methods })
}
