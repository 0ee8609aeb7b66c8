//! The types of expressions, by local inference in both directions.
//!
//! Effects play no part in it. Each call is noted as a source of the effect that encloses it, and each comparison of
//! types is left as an obligation, which the type system checks once the effects are known.

mod avoiding;
mod calls;
mod carrying;
mod constraints;
mod expressions;
mod given;
mod handlers;
mod instances;
mod joins;
mod objects;
mod opening;
mod operators;
mod overloads;
mod patterns;
mod scopes;
mod solving;

pub use joins::entries_of;

use super::context::Context;
use super::effect_arguments::EffectArguments;
use super::error::*;
use super::metas::{EffectId, Level, Metas, Site, Unknown, UnknownId};
use super::obligations::Demand;
use super::resolved::{Extent, Resolver};
use super::scope::Bindings;
use super::term::Term;
use crate::base::Span;
use crate::calculus::*;
use crate::syntax::ast;
use constraints::Trail;
use opening::Opening;
use overloads::Overloads;
use rustc_hash::{FxHashMap, FxHashSet};

/// How often one body is inferred again with larger type arguments.
pub const MAX_PASSES: usize = 64;

pub struct Inference<'a> {
    pub cx: Context<'a>,
    pub metas: Metas,
    /// The type of each abbreviation that has been inferred.
    pub abbreviations: Vec<Option<Type>>,
    /// The abbreviations that the last body needed and did not find inferred.
    pub awaited: Vec<usize>,
    variables: Bindings<Variable>,
    pub given: given::Given,
    /// The effect that calls add to.
    performing: EffectId,
    level: Level,
    /// The highest level that this body has reached.
    deepest: Level,
    trail: Trail,
    /// For an unknown that was solved too early in an earlier pass, a type that it has to fit as well.
    wishes: FxHashMap<Site, Type>,
    /// What the effects have told in an earlier inference of the program.
    effect_arguments: EffectArguments,
    /// The calls that no wish could mend, whose results are now taken to be what is due.
    follow_due: FxHashSet<Span>,
    /// How many of both this pass has added.
    new_wishes: usize,
    /// Operands that had to be inferred before it was known what they are given to.
    inferred_ahead: Vec<(Span, Typed)>,
    overloads: Overloads,
    opening: Opening,
    start: Start,
    /// The declarations that are known to leave no method abstract.
    concrete: FxHashSet<DeclId>,
    /// How many phrases have been found faulty, reported or not.
    faults: usize,
}

/// The sizes of the tables when the body at hand was begun.
#[derive(Clone, Copy, Default)]
struct Start {
    unknowns: usize,
    effects: usize,
    errors: usize,
    obligations: usize,
    observations: usize,
    faults: usize,
}

#[derive(Clone)]
struct Variable {
    var: Var,
    ty: Type,
    /// For a continuation, the head of its clause.
    clause: Option<Span>,
}

pub struct Typed {
    pub term: Term,
    pub ty: Type,
}

#[derive(Clone)]
pub struct Expected {
    pub ty: Type,
    pub reason: Reason,
}

impl Typed {
    fn new(term: impl Into<Term>, ty: Type) -> Typed {
        Typed { term: term.into(), ty }
    }
}

impl<'a> Inference<'a> {
    pub fn new(cx: Context<'a>, abbreviations: usize, effect_arguments: EffectArguments) -> Inference<'a> {
        Inference {
            cx,
            metas: Metas::default(),
            abbreviations: vec![None; abbreviations],
            awaited: Vec::new(),
            variables: Bindings::default(),
            given: Default::default(),
            performing: EffectId(0),
            level: Level::default(),
            deepest: Level::default(),
            trail: Trail::default(),
            wishes: FxHashMap::default(),
            effect_arguments,
            follow_due: FxHashSet::default(),
            new_wishes: 0,
            inferred_ahead: Vec::new(),
            overloads: Overloads::Unmet,
            opening: Opening::default(),
            start: Start::default(),
            concrete: FxHashSet::default(),
            faults: 0,
        }
    }

    /// Infers one top-level body, under `type_params`, and solves all its unknowns.
    ///
    /// `xs.fold(0, fn(t, x) => t + x)` needs the type of `t` before it shows that `0` counts as a `Rat`. Such a finding
    /// is kept as a wish, and the whole body is inferred again: so nesting adds passes and does not multiply them.
    pub fn unit<T>(&mut self, type_params: &[&[TypeParam]], infer: impl Fn(&mut Self) -> T) -> T {
        self.wishes.clear();
        self.follow_due.clear();
        self.opening = Opening::default();
        self.cx.unopened.clear();
        self.overloads = Overloads::Unmet;
        self.start = Start {
            unknowns: self.metas.unknowns.len(),
            effects: self.metas.effects.len(),
            errors: self.cx.errors.len(),
            obligations: self.cx.obligations.len(),
            observations: self.cx.observations.as_ref().map_or(0, |observations| observations.found.len()),
            faults: self.faults,
        };
        self.metas.body_starts.push(self.start.effects);
        let mut passes = 0;
        loop {
            (self.new_wishes, self.deepest, self.trail) = Default::default();
            self.awaited.clear();
            self.inferred_ahead.clear();
            let result = self.scoped(|this| {
                for params in type_params {
                    this.cx.enter(params);
                    this.metas.add_rigid(params, this.level);
                }
                let result = infer(this);
                this.solve_remaining();
                result
            });
            self.wish_to_open_named();
            passes += 1;
            if self.new_wishes == 0 && !self.opens_overloads() || passes == MAX_PASSES {
                return result;
            }
            self.discard_unit();
        }
    }

    /// Forgets all that the last [`Self::unit`] found.
    pub fn discard_unit(&mut self) {
        self.metas.unknowns.truncate(self.start.unknowns);
        self.metas.effects.truncate(self.start.effects);
        self.metas.scopes.retain(|_, whole| whole.0 < self.start.effects);
        self.cx.errors.truncate(self.start.errors);
        self.cx.obligations.truncate(self.start.obligations);
        if let Some(observations) = &mut self.cx.observations {
            observations.found.truncate(self.start.observations);
        }
        self.faults = self.start.faults;
    }

    /// Runs `inner`, and then forgets the variables that it bound.
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let (variables, type_names) = (self.variables.depth(), self.cx.type_names.depth());
        let outside = (self.cx.phi.clone(), self.level);
        let result = inner(self);
        self.variables.leave(variables);
        self.cx.type_names.leave(type_names);
        (self.cx.phi, self.level) = outside;
        result
    }

    /// Brings the type parameters of an object's method or of a clause into scope.
    fn enter(&mut self, params: &[TypeParam]) {
        if !params.is_empty() {
            self.level.0 += 1;
            self.deepest = self.deepest.max(self.level);
            self.cx.enter(params);
            self.metas.add_rigid(params, self.level);
        }
    }

    /// The same, for variables that the text cannot name.
    fn enter_unnamed(&mut self, params: &[TypeParam]) {
        let names = self.cx.type_names.depth();
        self.enter(params);
        self.cx.type_names.leave(names);
    }

    /// A binder that is not written binds nothing, like `_`.
    fn bind(&mut self, name: Option<ast::Name>, ty: Type) -> Var {
        self.bind_in(name, ty, None)
    }

    /// With the head of a `clause`, the name is that of its continuation.
    fn bind_in(&mut self, name: Option<ast::Name>, ty: Type, clause: Option<Span>) -> Var {
        let Some(name) = name else { return Var::fresh("_") };
        self.bind_as(Var::fresh(name.text), name, ty, clause)
    }

    fn bind_as(&mut self, var: Var, name: ast::Name, ty: Type, clause: Option<Span>) -> Var {
        self.cx.observe_binder(name.span, var.id, &ty);
        if !name.is_wildcard() {
            self.variables.bind(name.text, Variable { var, ty, clause });
        }
        var
    }

    pub fn new_effect(&mut self, span: Span) -> EffectId {
        self.metas.add_effect(span, self.cx.phi.clone(), self.level)
    }

    /// Runs `inner` with its calls adding to `effect`.
    pub fn within<T>(&mut self, effect: EffectId, inner: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, faults) = (std::mem::replace(&mut self.performing, effect), self.faults);
        let result = inner(self);
        self.metas[effect].has_gap |= self.faults > faults;
        self.performing = outer;
        result
    }

    fn perform(&mut self, effect: Effect, origin: Origin) {
        if !effect.is_pure() {
            self.metas[self.performing].sources.push((effect, origin));
        }
    }

    fn new_unknown(&mut self, site: Site, stands_for: Undecided, widens: bool) -> Type {
        let (phi, level) = (self.cx.phi.clone(), self.level);
        let (lower, upper, solution, premature) = Default::default();
        let unknown = Unknown { site, stands_for, lower, upper, solution, widens, premature, phi, level };
        let unknown = self.metas.add_unknown(unknown);
        if let Some(wish) = self.wishes.get(&site).cloned() {
            self.constrain(&wish, &unknown);
        }
        if let Some(told) = self.effect_arguments.get(&site).cloned() {
            self.trial(|this| this.unify(&unknown, &told));
        }
        unknown
    }

    /// The unknowns made from now on are those at or past this mark.
    fn mark(&self) -> usize {
        self.metas.unknowns.len()
    }

    fn report(&mut self, span: Span, error: impl Into<ErrorKind>) {
        self.faults += 1;
        self.cx.report(span, error);
    }

    /// What stands for a phrase whose error has been reported.
    fn faulty(&mut self) -> Typed {
        self.faults += 1;
        Typed::new(Term::placeholder(), erroneous())
    }

    /// Requires `found ≤ expected`.
    fn expect(&mut self, found: &Type, expected: &Expected, span: Span) {
        if *found == expected.ty || expected.ty.is_object() {
            return;
        }
        if self.constrain(found, &expected.ty) {
            let (found, reason) = (found.clone(), expected.reason);
            return self.cx.demand(span, Demand::Subtype { found, expected: expected.ty.clone(), reason });
        }
        self.faults += 1;
        let missed = self.missed_bound(found, &expected.ty);
        let is_argument = |id: &UnknownId| matches!(self.metas[*id].stands_for, Undecided::TypeArgument { .. });
        let argument = self.metas.unsolved(&expected.ty).filter(is_argument);
        let found = self.preview(found);
        let ty = self.hypothetically(|this| {
            // Under `X < Order[X]`, an `Int` misses `Order[Int]`.
            argument.inspect(|id| this.set_solution(*id, &found));
            this.preview(&missed)
        });
        argument.inspect(|id| self.set_solution(*id, &erroneous()));
        if !self.cx.is_damaged(&self.metas.promote(&found)) {
            self.cx.report(span, TypeFault::Mismatch { found, expected: ty, reason: expected.reason });
        }
    }

    /// `ty` with the solutions found so far.
    pub fn resolve(&self, ty: &Type) -> Type {
        Resolver::before_effects(&self.metas, Extent::Solutions).ty(ty)
    }

    /// `ty` for a message: what it would be if it were solved now.
    fn preview(&mut self, ty: &Type) -> Type {
        self.hypothetically(|this| {
            let settled = this.settle(ty, 0);
            Resolver::before_effects(&this.metas, Extent::Preview).ty(&settled)
        })
    }
}

fn at(span: Span) -> Origin {
    Origin { span, continuation: None }
}
