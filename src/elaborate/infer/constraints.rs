//! Subtyping with unknowns. It compares the shapes of types and records bounds; effects are compared later.

use super::{Inference, at};
use crate::base::deep;
use crate::calculus::*;
use crate::elaborate::context::as_types;
use crate::elaborate::error::is_erroneous;
use crate::elaborate::metas::{EffectId, Level, Meta, UnknownId};
use crate::elaborate::resolved::{Extent, Resolver};
use crate::typing::{MAX_DEPTH, Member, rename_params};
use rustc_hash::FxHashSet;

/// What it takes to go back on an attempt.
#[derive(Default)]
pub struct Trail {
    changes: Vec<Change>,
    /// How many attempts are open whose failure is no error.
    pub trials: usize,
    /// The comparisons that are open or have held in this attempt.
    assumed: FxHashSet<(Type, Type)>,
    /// How many comparisons of methods are open.
    depth: usize,
    /// Whether the effects that are known count too. A join has to tell types apart that differ in nothing else.
    pub heeds_effects: bool,
}

enum Change {
    Lower(UnknownId),
    Upper(UnknownId),
    Solution(UnknownId),
    Source(EffectId),
}

/// A bound is not added again if it is among this many latest ones.
const RECENT: usize = 8;

impl Inference<'_> {
    /// Makes `sub ≤ sup` hold, or changes nothing.
    pub(super) fn constrain(&mut self, sub: &Type, sup: &Type) -> bool {
        self.attempt(|this| this.below(sub, sup))
    }

    /// Keeps what `change` does only if it succeeds.
    fn attempt(&mut self, change: impl FnOnce(&mut Self) -> bool) -> bool {
        let (mark, assumed) = (self.trail.changes.len(), std::mem::take(&mut self.trail.assumed));
        let succeeded = change(self);
        self.trail.assumed = assumed;
        if !succeeded {
            self.undo(mark);
        }
        succeeded
    }

    /// An attempt that may well fail.
    pub(super) fn trial(&mut self, change: impl FnOnce(&mut Self) -> bool) -> bool {
        self.trail.trials += 1;
        let succeeded = self.attempt(change);
        self.trail.trials -= 1;
        succeeded
    }

    /// What `question` finds, with all that it changes undone.
    pub(super) fn hypothetically<T>(&mut self, question: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.trail.changes.len();
        self.trail.trials += 1;
        let answer = question(self);
        self.trail.trials -= 1;
        self.undo(mark);
        answer
    }

    /// Runs `solve`, whose solutions come too early.
    pub(super) fn prematurely(&mut self, solve: impl FnOnce(&mut Self)) {
        let mark = self.trail.changes.len();
        solve(self);
        for change in &self.trail.changes[mark..] {
            if let Change::Solution(id) = change {
                self.metas[*id].premature = true;
            }
        }
    }

    fn undo(&mut self, mark: usize) {
        for change in self.trail.changes.drain(mark..).rev() {
            match change {
                Change::Lower(id) => _ = self.metas[id].lower.pop(),
                Change::Upper(id) => _ = self.metas[id].upper.pop(),
                Change::Solution(id) => (self.metas[id].solution, self.metas[id].premature) = (None, false),
                Change::Source(id) => _ = self.metas[id].sources.pop(),
            }
        }
    }

    pub(super) fn below(&mut self, sub: &Type, sup: &Type) -> bool {
        if sub == sup || sup.is_object() {
            return true;
        }
        let solution = |id: Option<UnknownId>| self.metas[id?].solution.clone();
        let (lower, upper) = (self.metas.as_unknown(sub), self.metas.as_unknown(sup));
        let (sub_solution, sup_solution) = (solution(lower), solution(upper));
        deep(|| match (lower, upper) {
            _ if let Some(sub) = &sub_solution => self.below(sub, sup),
            _ if let Some(solution) = &sup_solution => self.below(sub, solution) || self.refuse(sup, sub),
            (Some(open), None) | (None, Some(open)) if is_erroneous(sub) || is_erroneous(sup) => {
                self.set_solution(open, if is_erroneous(sub) { sub } else { sup });
                true
            }
            (Some(lower), _) => self.add_upper(lower, sub, sup),
            (None, Some(upper)) => self.add_lower(upper, sub),
            (None, None) => is_erroneous(sub) || is_erroneous(sup) || self.shape_below(sub, sup),
        })
    }

    /// Fails a comparison of `ty` with `other`. If `ty` is an unknown that was solved too early, the next pass does better.
    fn refuse(&mut self, ty: &Type, other: &Type) -> bool {
        if let Some(id) = self.metas.as_unknown(ty).filter(|id| self.metas[*id].premature && self.trail.trials == 0) {
            self.wish(id, &self.metas.head(ty), other);
        }
        false
    }

    /// Whether this comparison is new in the attempt at hand. One that comes back holds.
    fn assume(&mut self, sub: &Type, sup: &Type) -> bool {
        self.trail.assumed.insert((sub.clone(), sup.clone()))
    }

    fn add_upper(&mut self, id: UnknownId, unknown: &Type, sup: &Type) -> bool {
        if self.metas[id].upper.iter().rev().take(RECENT).any(|known| known == sup) {
            return true;
        }
        self.metas[id].upper.push(sup.clone());
        self.trail.changes.push(Change::Upper(id));
        match self.metas.as_unknown(sup) {
            Some(above) => self.push_lower(above, unknown.clone()),
            None => self.confine(sup, id),
        }
        self.known_lower_bounds(id).iter().all(|lower| self.below(lower, sup))
    }

    fn add_lower(&mut self, id: UnknownId, sub: &Type) -> bool {
        let sub = self.visible_above(sub, self.metas[id].level);
        if self.metas[id].lower.iter().rev().take(RECENT).any(|known| *known == sub) {
            return true;
        }
        self.confine(&sub, id);
        self.push_lower(id, sub.clone());
        let uppers = self.metas[id].upper.clone();
        uppers.iter().all(|upper| !self.assume_if_unknown(&sub, upper) || self.below(&sub, upper))
    }

    /// Unknowns may bound each other in a cycle, which a lower bound must go round once only.
    fn assume_if_unknown(&mut self, sub: &Type, sup: &Type) -> bool {
        self.metas.as_unknown(sup).is_none() || self.assume(sub, sup)
    }

    fn push_lower(&mut self, id: UnknownId, lower: Type) {
        self.metas[id].lower.push(lower);
        self.trail.changes.push(Change::Lower(id));
    }

    /// The lower bounds that are no unknowns. They include those of the unknowns below.
    pub(super) fn known_lower_bounds(&self, id: UnknownId) -> Vec<Type> {
        self.metas[id].lower.iter().filter(|lower| self.metas.as_unknown(lower).is_none()).cloned().collect()
    }

    pub(super) fn set_solution(&mut self, id: UnknownId, solution: &Type) {
        self.metas[id].solution = Some(solution.clone());
        self.trail.changes.push(Change::Solution(id));
    }

    /// Solves an unknown, if `solution` lies between its bounds.
    pub(super) fn assign(&mut self, id: UnknownId, solution: &Type) -> bool {
        if !self.may_stand_for(id, solution) {
            return false;
        }
        self.confine(solution, id);
        self.set_solution(id, solution);
        let (lower, upper) = (self.metas[id].lower.clone(), self.metas[id].upper.clone());
        lower.iter().all(|lower| self.below(lower, solution)) && upper.iter().all(|upper| self.below(solution, upper))
    }

    /// Whether `ty` mentions neither the unknown itself nor a type variable that is out of its scope.
    fn may_stand_for(&self, id: UnknownId, ty: &Type) -> bool {
        self.reached_from(ty).iter().flat_map(|part| self.metas.types_among(part.free())).all(|var| {
            match self.metas.get(var) {
                Some(Meta::Unknown(other)) => *other != id,
                Some(Meta::Rigid(_, level)) => *level <= self.metas[id].level,
                _ => true,
            }
        })
    }

    /// `ty`, and the solutions of the unknowns in it and in those.
    fn reached_from(&self, ty: &Type) -> Vec<Type> {
        let (mut reached, mut seen, mut next) = (vec![ty.clone()], FxHashSet::default(), 0);
        while let Some(part) = reached.get(next).cloned() {
            let unknowns = self.metas.types_among(part.free()).filter_map(|var| self.metas.unknown_of(var));
            reached.extend(unknowns.filter(|id| seen.insert(*id)).filter_map(|id| self.metas[id].solution.clone()));
            next += 1;
        }
        reached
    }

    /// Keeps the unknowns and effects in `ty` from mentioning what the unknown `owner` cannot.
    fn confine(&mut self, ty: &Type, owner: UnknownId) {
        let (level, phi) = (self.metas[owner].level, self.metas[owner].phi.clone());
        if level >= self.deepest {
            return;
        }
        for var in self.reached_from(ty).iter().flat_map(|part| part.free().iter()) {
            match self.metas.get(var) {
                Some(&Meta::Unknown(id)) if self.metas[id].level > level => {
                    (self.metas[id].level, self.metas[id].phi) = (level, phi.clone());
                }
                Some(&Meta::Effect(id)) => self.metas[id].level = self.metas[id].level.min(level),
                _ => {}
            }
        }
    }

    /// Makes the two types equivalent.
    pub(super) fn unify(&mut self, left: &Type, right: &Type) -> bool {
        let (left_head, right_head) = (self.metas.head(left), self.metas.head(right));
        if left_head == right_head {
            return true;
        }
        // An unknown that was solved too early stays in the way, to hear of what does not fit it.
        let (left, right) = (&self.metas.representative(left), &self.metas.representative(right));
        let holds = deep(|| match (self.metas.as_unknown(&left_head), self.metas.as_unknown(&right_head)) {
            (Some(first), Some(second)) if first < second => self.assign(second, left),
            (Some(id), _) => self.assign(id, right),
            (_, Some(id)) => self.assign(id, left),
            (None, None) => match left_head.as_nominal().zip(right_head.as_nominal()) {
                Some((ours, theirs)) => {
                    // Both directions count as assumed, and either of them implies the other.
                    ours.decl == theirs.decl && (!self.assume(&left_head, &right_head) || self.unify_all(ours, theirs))
                }
                None => self.below(&left_head, &right_head) && self.below(&right_head, &left_head),
            },
        });
        holds || self.refuse(left, right) || self.refuse(right, left)
    }

    fn unify_all(&mut self, ours: &Nominal, theirs: &Nominal) -> bool {
        ours.args.iter().zip(&theirs.args).all(|(ours, theirs)| self.unify(ours, theirs))
    }

    /// Neither type is an unknown.
    fn shape_below(&mut self, sub: &Type, sup: &Type) -> bool {
        let TypeKind::Object { parents, methods } = sup.kind() else {
            return self.metas.bound(sub).cloned().is_some_and(|bound| self.below(&bound, sup));
        };
        let promoted = self.metas.promote(sub);
        if is_erroneous(&promoted) {
            return true;
        }
        let mut inherits = |parent: &Nominal| match self.cx.ancestor(&promoted, parent.decl) {
            Some(ancestor) => self.unify_all(&ancestor, parent),
            None => false,
        };
        parents.iter().all(&mut inherits) && (methods.is_empty() || self.provides(sub, sup, methods))
    }

    /// Past the depth limit this gives way, and leaves it to the type system to report the limit.
    fn provides(&mut self, sub: &Type, sup: &Type, entries: &[MethodSignature]) -> bool {
        if self.trail.depth >= MAX_DEPTH || self.cx.budget.check().is_err() || !self.assume(sub, sup) {
            return true;
        }
        self.trail.depth += 1;
        let provides =
            entries.iter().all(|entry| self.member(sub, entry.name).is_some_and(|new| self.fits(&new, entry)));
        // Once the limit is reached it stays reached, or a question that branches would be asked 2^limit times.
        if self.trail.depth < MAX_DEPTH {
            self.trail.depth -= 1;
        }
        provides
    }

    /// The method of a type that is no unknown. A declared method's effect may not be inferred yet, so it is its atom.
    pub(super) fn member(&mut self, ty: &Type, name: Symbol) -> Option<Member> {
        let promoted = self.metas.promote(ty);
        let mut member = self.cx.ask(|types| types.mtype(&self.cx.phi, &promoted, name)).ok()??;
        let is_settled = |owner: DeclId| self.cx.decl(owner).in_prelude && !self.cx.scope.is_prelude();
        let is_dependent = member.ty.this.is_some();
        member.ty = member.ty.at(ty);
        // Nothing overrides the methods of a scope.
        let may_vary =
            ty.as_var().is_some() && (member.owner != Some(self.cx.prelude.scope) || self.cx.scope.is_prelude());
        if is_dependent || may_vary || member.owner.is_some_and(|owner| !is_settled(owner)) {
            member.ty = member.ty.performing(ty.clone(), name);
        }
        Some(member)
    }

    fn fits(&mut self, new: &Member, old: &MethodSignature) -> bool {
        let is_use = new.kind == MethodKind::Mgc && new.owner == Some(self.cx.prelude.scope);
        if is_use || old.kind != MethodKind::Abs && new.kind != old.kind {
            return false;
        }
        let Some((shared, [ours, theirs])) = self.aligned(&new.ty, &old.ty) else { return false };
        if let Some(id) = self.metas.as_sole_effect(&old.ty.effect) {
            let own = Substitution::of_params(&new.ty.type_params, &as_types(&self.metas[id].params));
            self.flow(&own.effect(&new.ty.effect), &old.ty.effect);
        }
        !(self.trail.heeds_effects && self.surely_exceeds(&shared, &ours.effect, &theirs.effect))
            && self.arrow_below(&ours, &theirs)
    }

    /// Whether what is known of `effect` is more than `allowed` can be.
    fn surely_exceeds(&self, params: &[TypeParam], effect: &Effect, allowed: &Effect) -> bool {
        let mut resolver = Resolver::before_effects(&self.metas, Extent::Solutions);
        let (mut effect, allowed) = (resolver.effect(effect), resolver.effect(allowed));
        if let Effect::Atoms(atoms) = &mut effect {
            atoms.retain(|atom| !self.metas.is_open(&Effect::from(atom.clone()).free()));
        }
        !self.metas.is_open(&allowed.free())
            && self.cx.ask(|types| types.subeffect(&self.cx.phi.with(params), &effect, &allowed)) == Ok(false)
    }

    /// Two method types of the same shape, at type variables that they share.
    pub(super) fn aligned(
        &mut self,
        left: &MethodType,
        right: &MethodType,
    ) -> Option<(Vec<TypeParam>, [MethodType; 2])> {
        if left.type_params.len() != right.type_params.len() || left.params.len() != right.params.len() {
            return None;
        }
        let vars: Vec<TypeVar> = right.type_params.iter().map(|param| param.var.renamed()).collect();
        let shared = rename_params(&right.type_params, &vars);
        if !shared.is_empty() {
            self.deepest = Level(u32::MAX);
            self.metas.add_rigid(&shared, self.deepest);
        }
        let (bounds, args) = (rename_params(&left.type_params, &vars), as_types(&shared));
        let same_bounds = bounds.iter().zip(&shared).all(|(ours, theirs)| self.unify(&ours.bound, &theirs.bound));
        same_bounds.then(|| (shared, [applied(left, &args), applied(right, &args)]))
    }

    fn arrow_below(&mut self, new: &MethodType, old: &MethodType) -> bool {
        new.params.iter().zip(&old.params).all(|(new, old)| self.below(old, new))
            && self.below(&new.result, &old.result)
    }

    /// Makes `into` cover `effect`, if it is one that grows and belongs to the body at hand.
    pub(super) fn flow(&mut self, effect: &Effect, into: &Effect) {
        let grows = |id: &EffectId| self.metas[*id].grows && id.0 >= self.start.effects;
        if let Some(id) = self.metas.as_sole_effect(into).filter(grows).filter(|_| effect != into && !effect.is_pure())
        {
            let origin = at(self.metas[id].span);
            self.metas[id].sources.push((effect.clone(), origin));
            self.trail.changes.push(Change::Source(id));
        }
    }
}

/// The method type at these type arguments, with no type parameters left.
pub(super) fn applied(ty: &MethodType, args: &[Type]) -> MethodType {
    if ty.type_params.is_empty() {
        return ty.clone();
    }
    let substitution = Substitution::of_params(&ty.type_params, args);
    MethodType {
        this: ty.this,
        type_params: Vec::new(),
        params: substitution.types(&ty.params),
        result: substitution.ty(&ty.result),
        effect: substitution.effect(&ty.effect),
    }
}
