//! The checks that wait until every type and effect is known. The type system makes them.

use super::context::Context;
use super::declarations::Outline;
use super::error::*;
use super::metas::{EffectId, Metas};
use super::resolved::{Extent, Resolver};
use crate::base::Span;
use crate::calculus::*;
use crate::typing::{Checked, TypeEnv, TypeError, TypeSystem};

pub struct Obligation {
    pub phi: TypeEnv,
    pub span: Span,
    pub demand: Demand,
}

pub enum Demand {
    Subtype {
        found: Type,
        expected: Type,
        reason: Reason,
    },
    /// The effect of a method's body is below the one written at the obligation's place.
    Effect {
        method: Symbol,
        body: EffectId,
        declared: Effect,
    },
    /// The type arguments meet their bounds.
    Nominal(Nominal),
    Atom(Atom),
    Bounds {
        owner: Symbol,
        params: Vec<TypeParam>,
        args: Vec<Type>,
    },
    /// The parents agree, and the methods with these heads override theirs.
    Signature {
        ty: Type,
        heads: Vec<(Symbol, Span)>,
    },
    /// The parents of the receiver of these atoms agree on their methods.
    Receiver(Vec<Atom>),
    /// The bounds of an effect member are in order.
    Ordered {
        member: Symbol,
        lower: Effect,
        upper: Effect,
    },
    /// A part of the handler of an instance does no more than resume `rest`, and what the edge of `scope` allows.
    Edge {
        body: EffectId,
        scope: Type,
        rest: TypeVar,
    },
    /// What a clause gives as a bound is the magic method's.
    ClauseBound {
        param: Symbol,
        given: Type,
        bound: Type,
    },
    Covers {
        ty: Type,
        patterns: Vec<Pattern>,
        in_match: bool,
    },
}

/// Nothing is asked of a type that has an error in it.
pub struct Judge<'a> {
    pub cx: &'a Context<'a>,
    pub outline: &'a Outline<'a>,
    pub metas: &'a Metas,
    pub types: &'a TypeSystem<'a>,
    pub resolver: Resolver<'a>,
    pub errors: Vec<Error>,
    /// Reaching a limit takes long, so the first one ends the checks.
    pub gave_up: bool,
}

impl<'a> Judge<'a> {
    /// `errors` are those found so far.
    pub fn new(
        cx: &'a Context<'a>,
        metas: &'a Metas,
        types: &'a TypeSystem<'a>,
        outline: &'a Outline<'a>,
        errors: Vec<Error>,
    ) -> Judge<'a> {
        let gave_up = errors.iter().any(Error::is_limit);
        Judge { cx, outline, metas, types, resolver: Resolver::new(metas, types, Extent::Preview), errors, gave_up }
    }

    /// Checks the declarations, and then the obligations.
    pub fn all(&mut self) {
        for source in &self.outline.decls {
            self.declaration(source);
        }
        for obligation in &self.cx.obligations {
            if !self.gave_up {
                self.obligation(obligation);
            }
        }
        if !self.gave_up {
            self.scopes_are_confined();
        }
    }

    pub fn report(&mut self, span: Span, error: impl Into<ErrorKind>) {
        let kind = error.into();
        self.gave_up |= matches!(kind, ErrorKind::Limit(_));
        self.errors.push(Error { span, kind });
    }

    /// Reports the limit that a check has reached, if any.
    fn conclude(&mut self, span: Span, checked: Checked) {
        if let Err(error) = checked
            && let TypeError::Limit(limit) = *error
        {
            self.report(span, limit);
        }
    }

    fn obligation(&mut self, Obligation { phi, span, demand }: &Obligation) {
        let (phi, span) = (&self.resolver.env(phi), *span);
        let checked = match demand {
            Demand::Subtype { found, expected, reason } => self.subtype(phi, found, expected, *reason, span),
            Demand::Effect { method, body, declared } => self.effect(phi, *method, *body, declared, span),
            Demand::Nominal(Nominal { decl, args }) => {
                let decl = self.cx.decl(*decl);
                self.bounds(decl.name, self.types.check_bounds(phi, &decl.type_params, args), span)
            }
            Demand::Atom(atom) => self.bounds(atom.method, self.types.check_atom(phi, atom), span),
            Demand::Bounds { owner, params, args } => {
                let (params, args) = (self.resolver.type_params(params), self.resolver.types(args));
                self.bounds(*owner, self.types.check_bounds(phi, &params, &args), span)
            }
            Demand::Signature { ty, heads } => self.signature(phi, ty, heads, span),
            Demand::Ordered { member, lower, upper } => self.ordered(phi, *member, lower, upper, span),
            Demand::Edge { body, scope, rest } => self.edge(phi, *body, scope, *rest, span),
            Demand::Receiver(atoms) => self.receiver(phi, atoms, span),
            Demand::ClauseBound { param, given, bound } => self.clause_bound(phi, *param, given, bound, span),
            Demand::Covers { ty, patterns, in_match } => self.coverage(phi, ty, patterns, *in_match, span),
        };
        self.conclude(span, checked);
    }

    fn subtype(&mut self, phi: &TypeEnv, inferred: &Type, expected: &Type, reason: Reason, span: Span) -> Checked {
        let (found, expected) = (self.resolver.ty(inferred), self.resolver.ty(expected));
        let is_broken = |ty: &Type| phi.bounds_from(ty).any(|bound| has_error(bound.free()));
        if self.types.subtype(phi, &found, &expected)?
            || is_broken(&found)
            || is_broken(&expected)
            || self.cx.is_damaged(&found)
        {
            return Ok(());
        }
        let fault = match self.effect_in_type(phi, &found, &expected)? {
            Some((method, excess)) => {
                let origin = self.origin_in_type(inferred, &excess);
                TypeFault::EffectInType { found, expected, method, excess, origin, reason }
            }
            None => TypeFault::Mismatch { found, expected, reason },
        };
        self.report(span, fault);
        Ok(())
    }

    fn effect(
        &mut self,
        phi: &TypeEnv,
        method: Symbol,
        body: EffectId,
        declared: &Effect,
        annotation: Span,
    ) -> Checked {
        let excess = self.types.excess(phi, &self.metas[body].value, declared)?;
        if !excess.is_pure() && !has_error(&declared.free()) && !has_error(&excess.free()) {
            let origin =
                self.origin(body, &excess).unwrap_or(Origin { span: self.metas[body].span, continuation: None });
            let (declared, helpers) = (declared.clone(), Box::default());
            self.report(
                origin.span,
                TypeFault::UndeclaredEffect { method, excess, declared, annotation, origin, helpers },
            );
        }
        Ok(())
    }

    /// A hidden variable's bound is demanded of the argument itself.
    fn bounds(&mut self, owner: Symbol, checked: Checked, span: Span) -> Checked {
        if let Err(error) = &checked
            && let TypeError::BoundMissed { param, arg, bound, .. } = &**error
            && !(param.hidden || has_error(arg.free()) || has_error(bound.free()) || self.cx.is_damaged(arg))
        {
            self.report(
                span,
                TypeFault::BoundMissed { owner, param: param.name, arg: arg.clone(), bound: bound.clone() },
            );
        }
        if let Err(error) = &checked
            && let TypeError::Inexact { param, arg } = &**error
            && !has_error(arg.free())
        {
            self.report(span, MemberFault::Inexact { owner, param: param.name, arg: arg.clone() });
        }
        checked
    }

    fn ordered(&mut self, phi: &TypeEnv, member: Symbol, lower: &Effect, upper: &Effect, span: Span) -> Checked {
        let excess = self.types.excess(phi, lower, upper)?;
        if !excess.is_pure() && !has_error(&excess.free()) && !has_error(&upper.free()) {
            self.report(span, MemberFault::Unordered { member, excess });
        }
        Ok(())
    }

    fn clause_bound(&mut self, phi: &TypeEnv, param: Symbol, given: &Type, bound: &Type, span: Span) -> Checked {
        if !self.types.equivalent(phi, given, bound)? && !has_error(given.free()) && !has_error(bound.free()) {
            self.report(span, TypeFault::ClauseBound { param, bound: bound.clone() });
        }
        Ok(())
    }

    fn coverage(&mut self, phi: &TypeEnv, ty: &Type, patterns: &[Pattern], in_match: bool, span: Span) -> Checked {
        let ty = self.resolver.ty(ty);
        if let Some(missing) = self.types.uncovered(phi, &ty, patterns)?.filter(|_| !has_error(ty.free())) {
            self.report(span, TypeFault::Uncovered { missing, in_match });
        }
        Ok(())
    }
}
