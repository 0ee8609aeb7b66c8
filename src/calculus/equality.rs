//! Equality of terms, up to the names of bound variables and the order of parents and methods.
//!
//! `==` is the equality of the language, which ignores method types, result types and the type arguments of calls
//! and of constructed values. `identical` compares those too, as configurations need. Neither unfolds shared parts.

use super::*;
use crate::base::deep;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::mem::discriminant;

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        Comparison::new(Annotations::Ignored).value(self, other)
    }
}

impl Eq for Value {}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        Comparison::new(Annotations::Ignored).expr(self, other)
    }
}

impl Eq for Expr {}

impl Value {
    /// Equal, with the same types throughout: nothing can tell the two apart.
    pub fn identical(&self, other: &Value) -> bool {
        Comparison::new(Annotations::Compared).value(self, other)
    }
}

impl Expr {
    /// See [`Value::identical`].
    pub fn identical(&self, other: &Expr) -> bool {
        Comparison::new(Annotations::Compared).expr(self, other)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Annotations {
    Ignored,
    Compared,
}

struct Comparison {
    annotations: Annotations,
    /// For each side, the number of the binder that each variable in scope belongs to.
    binders: [FxHashMap<VarId, usize>; 2],
    binders_passed: usize,
    /// The addresses of closed nodes that have been found equal.
    known: FxHashSet<(usize, usize)>,
}

impl Comparison {
    fn new(annotations: Annotations) -> Comparison {
        Comparison { annotations, binders: Default::default(), binders_passed: 0, known: FxHashSet::default() }
    }

    /// Compares under binders that pair the variables of the two sides.
    fn under(&mut self, pairs: impl IntoIterator<Item = [VarId; 2]>, scope: impl FnOnce(&mut Self) -> bool) -> bool {
        let mut shadowed = SmallVec::<[_; 8]>::new();
        let own_types = |[a, b]: [VarId; 2]| a.own_type().zip(b.own_type()).map(<[VarId; 2]>::from);
        for pair in pairs.into_iter().flat_map(|pair| [Some(pair), own_types(pair)]).flatten() {
            self.binders_passed += 1;
            for (side, id) in pair.into_iter().enumerate() {
                shadowed.push((side, id, self.binders[side].insert(id, self.binders_passed)));
            }
        }
        let equal = scope(self);
        for (side, id, outer) in shadowed.into_iter().rev() {
            match outer {
                Some(binder) => self.binders[side].insert(id, binder),
                None => self.binders[side].remove(&id),
            };
        }
        equal
    }

    fn var(&self, a: VarId, b: VarId) -> bool {
        match (self.binders[0].get(&a), self.binders[1].get(&b)) {
            (None, None) => a == b,
            (left, right) => left == right,
        }
    }

    /// Compares two nodes, once only if they are closed and may be met again.
    fn once(
        &mut self,
        closed: bool,
        shared: bool,
        pair: (usize, usize),
        nodes: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        if closed && (pair.0 == pair.1 || shared && self.known.contains(&pair)) {
            return true;
        }
        let equal = deep(|| nodes(self));
        if equal && closed && shared {
            self.known.insert(pair);
        }
        equal
    }

    fn each<T>(&mut self, a: &[T], b: &[T], mut same: impl FnMut(&mut Self, &T, &T) -> bool) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(self, a, b))
    }

    /// Compares two sets. A pair found equal is not compared again, which would double the work at each level.
    fn sets<T>(&mut self, a: &[T], b: &[T], mut same: impl FnMut(&mut Self, &T, &T) -> bool) -> bool {
        let mut matched: SmallVec<[bool; 16]> = smallvec::smallvec![false; b.len()];
        for (start, a) in a.iter().enumerate() {
            let mut places = (start..b.len()).chain(0..start.min(b.len()));
            let Some(place) = places.find(|place| same(self, a, &b[*place])) else { return false };
            matched[place] = true;
        }
        b.iter().zip(matched).all(|(b, matched)| matched || a.iter().any(|a| same(self, a, b)))
    }

    fn annotation(&mut self, same: impl FnOnce(&mut Self) -> bool) -> bool {
        self.annotations == Annotations::Ignored || same(self)
    }

    fn value(&mut self, a: &Value, b: &Value) -> bool {
        use ValueKind::*;
        match (a.kind(), b.kind()) {
            _ if a.digest() != b.digest() => false,
            (Var(a), Var(b)) => self.var(a.id, b.id),
            (Literal(x), Literal(y)) => a.address() == b.address() || x == y,
            (Data { case, fields }, Data { case: other, fields: others }) if fields.is_empty() => {
                others.is_empty() && self.case(case, other)
            }
            kinds => {
                let closed = a.free().is_empty() && b.free().is_empty();
                self.once(closed, a.is_shared() || b.is_shared(), (a.address(), b.address()), |this| match kinds {
                    (Object { parents, methods }, Object { parents: other_parents, methods: other_methods }) => {
                        this.sets(parents, other_parents, Self::nominal)
                            && this.sets(methods, other_methods, Self::method)
                    }
                    (Data { case, fields }, Data { case: other, fields: others }) => {
                        this.case(case, other) && this.each(fields, others, Self::value)
                    }
                    _ => false,
                })
            }
        }
    }

    fn case(&mut self, a: &Nominal, b: &Nominal) -> bool {
        a.decl == b.decl && self.annotation(|this| this.each(&a.args, &b.args, Self::ty))
    }

    fn method(&mut self, a: &Method, b: &Method) -> bool {
        a.name == b.name
            && self.annotation(|this| this.method_type(&a.ty, &b.ty))
            && match (a.body(), b.body()) {
                (Some(x), Some(y)) => self.under(type_params(&a.ty, &b.ty), |this| this.body(x, y)),
                _ => a.kind() == b.kind(),
            }
    }

    fn body(&mut self, a: &Body, b: &Body) -> bool {
        let binders = a.binders().zip(b.binders()).map(|(a, b)| [a.id, b.id]);
        a.params.len() == b.params.len() && self.under(binders, |this| this.expr(&a.expr, &b.expr))
    }

    fn expr(&mut self, a: &Expr, b: &Expr) -> bool {
        let closed = a.free().is_empty() && b.free().is_empty();
        let (shared, pair) = (a.is_shared() || b.is_shared(), (a.address(), b.address()));
        a.digest() == b.digest() && self.once(closed, shared, pair, |this| this.expr_kind(a.kind(), b.kind()))
    }

    fn expr_kind(&mut self, a: &ExprKind, b: &ExprKind) -> bool {
        use ExprKind::*;
        match (a, b) {
            (Call(a), Call(b)) => {
                a.method == b.method
                    && self.annotation(|this| this.each(&a.type_args, &b.type_args, Self::ty))
                    && self.value(&a.receiver, &b.receiver)
                    && self.each(&a.args, &b.args, Self::value)
            }
            (Return(a), Return(b)) => self.value(a, b),
            (Do { var: x, first: a1, rest: a2 }, Do { var: y, first: b1, rest: b2 }) => {
                self.expr(a1, b1) && self.under([[x.id, y.id]], |this| this.expr(a2, b2))
            }
            (Try { body: a, handler: g }, Try { body: b, handler: h }) => self.expr(a, b) && self.handler(g, h),
            (Match { scrutinee: a, arms, ty: t }, Match { scrutinee: b, arms: others, ty: u }) => {
                self.value(a, b) && self.annotation(|this| this.ty(t, u)) && self.each(arms, others, Self::arm)
            }
            (Primitive { op, args: a }, Primitive { op: other, args: b }) => {
                op == other && self.each(a, b, Self::value)
            }
            (New(a), New(b)) => self.nominal(a, b),
            (Scope(a), Scope(b)) => self.region(a, b),
            (NewIn(a), NewIn(b)) => self.allocation(a, b),
            _ => false,
        }
    }

    fn region(&mut self, a: &Region, b: &Region) -> bool {
        let bodies = |this: &mut Self| this.expr(&a.body, &b.body);
        self.annotation(|this| {
            this.effect(&a.edge, &b.edge) && this.ty(&a.ty, &b.ty) && this.effect(&a.effect, &b.effect)
        }) && match a.name.binders().zip(b.name.binders()) {
            Some(((s, x), (t, y))) => self.under([[s.id, t.id], [x.id, y.id]], bodies),
            None => self.ty(&a.name.ty(), &b.name.ty()) && bodies(self),
        }
    }

    fn allocation(&mut self, a: &Allocation, b: &Allocation) -> bool {
        self.nominal(&a.instance, &b.instance)
            && self.value(&a.scope, &b.scope)
            && self.under([[a.result.id, b.result.id], [a.rest.id, b.rest.id]], |this| {
                this.handler(&a.handler, &b.handler)
                    && this.each(a.finally.as_slice(), b.finally.as_slice(), |this, (x, a), (y, b)| {
                        this.under([[x.id, y.id]], |this| this.expr(a, b))
                    })
            })
    }

    fn arm(&mut self, a: &Arm, b: &Arm) -> bool {
        let binders = a.pattern.vars().into_iter().zip(b.pattern.vars()).map(|(a, b)| [a.id, b.id]);
        self.pattern(&a.pattern, &b.pattern) && self.under(binders, |this| this.expr(&a.body, &b.body))
    }

    fn pattern(&mut self, a: &Pattern, b: &Pattern) -> bool {
        match (a, b) {
            (Pattern::Var(_), Pattern::Var(_)) => true,
            (Pattern::Literal(a), Pattern::Literal(b)) => a == b,
            (Pattern::Case(c, a), Pattern::Case(d, b)) => c == d && deep(|| self.each(a, b, Self::pattern)),
            _ => false,
        }
    }

    fn handler(&mut self, a: &Handler, b: &Handler) -> bool {
        let parameters = a.parameter.iter().zip(&b.parameter).map(|(a, b)| [a.var.id, b.var.id]);
        self.annotation(|this| {
            this.ty(&a.ty, &b.ty) && this.each(a.effect.as_slice(), b.effect.as_slice(), Self::effect)
        }) && self.each(a.parameter.as_slice(), b.parameter.as_slice(), |this, a, b| {
            this.annotation(|this| this.ty(&a.ty, &b.ty)) && this.value(&a.value, &b.value)
        }) && self.under(parameters, |this| {
            this.each(&a.clauses, &b.clauses, Self::clause)
                && this.under([[a.var.id, b.var.id]], |this| this.expr(&a.finally, &b.finally))
        })
    }

    fn clause(&mut self, a: &Clause, b: &Clause) -> bool {
        let types = a.type_vars.iter().zip(&b.type_vars).map(|(a, b)| [a.id, b.id]);
        let continuations = a.continuation().zip(b.continuation()).map(|(a, b)| [a.id, b.id]);
        discriminant(&a.mode) == discriminant(&b.mode)
            && self.caught(&a.catches, &b.catches)
            && self.under(types.chain(continuations), |this| this.body(&a.body, &b.body))
    }

    fn caught(&mut self, a: &Caught, b: &Caught) -> bool {
        a.method == b.method && self.ty(&a.receiver, &b.receiver)
    }

    fn nominal(&mut self, a: &Nominal, b: &Nominal) -> bool {
        a.decl == b.decl && self.each(&a.args, &b.args, Self::ty)
    }

    fn ty(&mut self, a: &Type, b: &Type) -> bool {
        use TypeKind::*;
        match (a.kind(), b.kind()) {
            (Var(a), Var(b)) => self.var(a.id, b.id),
            _ if a.is_high() && a == b && a.free().iter().all(|id| self.var(id, id)) => true,
            (Object { parents, methods }, Object { parents: other_parents, methods: other_methods }) => {
                let closed = a.free().is_empty() && b.free().is_empty();
                let has_parts = !methods.is_empty() || parents.iter().any(|parent| !parent.args.is_empty());
                self.once(closed, has_parts, (a.address(), b.address()), |this| {
                    this.sets(parents, other_parents, Self::nominal)
                        && this.sets(methods, other_methods, Self::signature)
                })
            }
            (a, b) => a == b,
        }
    }

    fn signature(&mut self, a: &MethodSignature, b: &MethodSignature) -> bool {
        a.name == b.name && a.kind == b.kind && self.method_type(&a.ty, &b.ty)
    }

    fn method_type(&mut self, a: &MethodType, b: &MethodType) -> bool {
        self.under(type_params(a, b).chain(a.this.zip(b.this).map(|(a, b)| [a.id, b.id])), |this| {
            this.each(&a.type_params, &b.type_params, |this, a, b| {
                a.var.exact == b.var.exact && this.ty(&a.bound, &b.bound)
            }) && this.each(&a.params, &b.params, Self::ty)
                && this.ty(&a.result, &b.result)
                && this.effect(&a.effect, &b.effect)
        })
    }

    fn effect(&mut self, a: &Effect, b: &Effect) -> bool {
        match (a, b) {
            (Effect::Atoms(a), Effect::Atoms(b)) => self.sets(a, b, Self::atom),
            _ => a == b,
        }
    }

    fn atom(&mut self, a: &Atom, b: &Atom) -> bool {
        a.method == b.method
            && self.ty(&a.receiver, &b.receiver)
            && self.each(&a.type_args, &b.type_args, Self::ty)
            && self.sets(&a.minus, &b.minus, Self::caught)
    }
}

fn type_params<'a>(a: &'a MethodType, b: &'a MethodType) -> impl Iterator<Item = [VarId; 2]> + 'a {
    a.type_params.iter().zip(&b.type_params).map(|(a, b)| [a.var.id, b.var.id])
}
