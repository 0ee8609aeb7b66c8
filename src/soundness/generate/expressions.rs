//! Random expressions.

use super::{Maker, RESERVE, Slip, Typed};
use crate::calculus::*;
use crate::typing::parents_of;

impl Maker<'_> {
    /// An expression of about `size` calls with an allowed effect, of a type below `goal` if there is one.
    pub(super) fn expr(&mut self, goal: Option<&Type>, size: usize) -> Option<Typed> {
        let made = self.attempt(2, |this| match this.roll() {
            _ if size == 0 || this.fuel < RESERVE => None,
            0..24 if size > 1 => this.handled(goal, size - 1),
            24..34 if size > 1 => this.matching(goal, size - 1),
            34..70 if size > 2 => {
                let first_size = this.rng.usize(1..size - 1);
                let first = this.expr(None, first_size)?;
                this.continued(first, goal, size - first_size)
            }
            82..92 if this.has_counter() => this.count().and_then(|first| this.continued(first, goal, size - 1)),
            79 | 80 if let Some(first) = this.instance() => this.continued(first, goal, size),
            81 => this.memoised().and_then(|first| this.ending_or_continued(first, goal, size - 1)),
            92.. => this.primitive().and_then(|first| this.ending_or_continued(first, goal, size - 1)),
            _ => {
                this.attempt(2, |this| this.call(goal)).and_then(|call| this.ending_or_continued(call, goal, size - 1))
            }
        });
        made.or_else(|| self.returning(goal))
    }

    /// (t-ret).
    pub(super) fn returning(&mut self, goal: Option<&Type>) -> Option<Typed> {
        let (value, ty) = match goal {
            Some(goal) => self.value(goal)?,
            None => self.attempt(3, |this| {
                let ty = if this.chance(30) { Type::object() } else { this.ty(1) };
                this.value(&ty)
            })?,
        };
        Some(Typed::pure(Expr::ret(value), ty))
    }

    pub(super) fn ending_or_continued(&mut self, first: Typed, goal: Option<&Type>, size: usize) -> Option<Typed> {
        let may_end = size == 0 && goal.is_none_or(|goal| self.is_below(&first.ty, goal));
        if may_end && self.chance(80) { Some(first) } else { self.continued(first, goal, size) }
    }

    /// (t-do), for a given first part. The rest often starts by calling its result.
    pub(super) fn continued(&mut self, first: Typed, goal: Option<&Type>, size: usize) -> Option<Typed> {
        let (var, ty) = (self.var(0), first.ty.clone());
        let rest = self.assuming([(var, ty.clone())], |this| {
            let use_it = size > 0 && this.is_worth_calling(&ty) && this.chance(45);
            let call = use_it.then(|| this.part(|this| this.call_on(Value::var(var), &ty, None, goal))).flatten();
            match call {
                Some(call) => this.ending_or_continued(call, goal, size - 1),
                None => this.expr(goal, size),
            }
        })?;
        Some(first.then(var, rest))
    }

    /// (t-new). Clauses on instances, and scopes, are in the programs that are written as text.
    fn instance(&mut self) -> Option<Typed> {
        let of = self.part(|this| this.open_nominal(0))?;
        let is_concrete = self.types.abstract_methods(std::slice::from_ref(&of), &[]).is_empty();
        (is_concrete || self.slips(Slip::Cover, 50))
            .then(|| Typed::pure(Expr::new(ExprKind::New(of.clone())), of.into()))
    }

    /// (t-reify), for `memo`. Models have the reifications whose bodies draw.
    fn memoised(&mut self) -> Option<Typed> {
        let throws =
            Effect::from(Atom::new(super::plain(self.prelude.exception), "throw".into(), vec![Type::omitted()]));
        let allowed = if self.is_allowed(&throws) { throws } else { Effect::PURE };
        let goal = Type::function(MethodKind::Abs, Vec::new(), self.ty(1), allowed);
        let (op, (body, ty)) = (Primitive::Reify(Reification::Memo), self.value(&goal)?);
        let effect =
            self.types.simplify(&self.phi, &self.types.primitive_effect(op, std::slice::from_ref(&ty))).ok()?;
        let ty = self.types.primitive_type(&self.phi, op, &[ty]).ok()?;
        Some(Typed { expr: Expr::new(ExprKind::Primitive { op, args: vec![body] }), ty, effect })
    }

    /// (t-match).
    fn matching(&mut self, goal: Option<&Type>, size: usize) -> Option<Typed> {
        let matchable: Vec<(Var, Type)> =
            self.gamma.iter().filter(|(_, ty)| self.sealed(ty).is_some()).cloned().collect();
        let (scrutinee, scrutinee_type) = match self.pick_recent(&matchable).filter(|_| self.chance(85)) {
            Some((var, ty)) => (Value::var(var), ty),
            None => {
                let aim = self.container(0);
                self.value(&aim)?
            }
        };
        let patterns = self.covering(&scrutinee_type)?;
        let ty = goal.cloned().unwrap_or_else(|| self.ty(1));
        let (mut arms, mut effect, share) = (Vec::new(), Effect::PURE, size.div_ceil(patterns.len()));
        for pattern in patterns {
            let bindings = self.types.pattern_bindings(&self.phi, &pattern, &scrutinee_type).ok()?;
            let bindings = bindings.into_iter().filter(|(var, _)| var.name != "_");
            let body = self.assuming(bindings, |this| this.expr(Some(&ty), share))?;
            effect = effect.union(body.effect);
            arms.push(Arm { pattern, body: body.expr });
        }
        Some(Typed { expr: Expr::new(ExprKind::Match { scrutinee, arms, ty: ty.clone() }), ty, effect })
    }

    /// The literal or data type that `ty` is below.
    fn sealed(&self, ty: &Type) -> Option<DeclId> {
        let is_sealed = |id: &DeclId| !matches!(self.program()[*id].kind, DeclKind::Open | DeclKind::Cell { .. });
        parents_of(&self.phi.promote(ty)).iter().map(|parent| parent.decl).find(is_sealed)
    }

    /// A few patterns, and then one for whatever they leave out, until they cover `ty`.
    fn covering(&mut self, ty: &Type) -> Option<Vec<Pattern>> {
        let mut patterns = vec![self.pattern(ty, 2, &mut 0)];
        while let Some(missing) = self.types.uncovered(&self.phi, ty, &patterns).ok()? {
            if self.slips(Slip::Cover, 50) {
                break;
            }
            patterns.push(match self.roll() {
                _ if patterns.len() > 2 => Pattern::Var(self.var(0)),
                0..50 => self.pattern(ty, 1, &mut 0),
                _ => missing,
            });
        }
        Some(patterns)
    }

    fn pattern(&mut self, ty: &Type, depth: usize, bound: &mut usize) -> Pattern {
        let sealed = self.sealed(ty).filter(|_| depth > 0);
        let case = match sealed.map(|id| (id, &self.program()[id].kind)) {
            Some((id, DeclKind::Literal)) => return Pattern::Literal(self.pattern_literal(id)),
            Some((_, DeclKind::Data { cases })) => self.pick(cases),
            _ => sealed,
        };
        let Some((case, fields)) = case.and_then(|case| Some((case, self.types.field_types(&self.phi, ty, case)?)))
        else {
            *bound += 1;
            return Pattern::Var(self.var(*bound - 1));
        };
        let field = |field: &Type| {
            let depth = if self.chance(30) { depth - 1 } else { 0 };
            self.pattern(field, depth, bound)
        };
        Pattern::Case(case, fields.iter().map(field).collect())
    }

    /// The grammar has no pattern for a fraction such as 1/3.
    fn pattern_literal(&mut self, decl: DeclId) -> Literal {
        self.literal(if decl == self.prelude.rat { self.prelude.int } else { decl })
    }
}
