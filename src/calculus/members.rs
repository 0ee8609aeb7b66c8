//! Effect members, `this` in effects, and the own type of a value.
//!
//! The member `effect Name >= L <= U` is the entry `Name: abs (() -> Object ! L) -> Object ! U`, a method that nothing
//! calls, and one that is defined is a `def` with `L = U`. Since a parameter is contravariant, such an entry overrides
//! another exactly when its bounds lie within the other's. So inheritance and subtyping need no rule for members.

use super::*;
use crate::base::deep;
use rustc_hash::FxHashSet;

/// The name of a method never starts with a capital.
pub fn is_effect_member(name: Symbol) -> bool {
    name.starts_with(char::is_uppercase)
}

impl MethodType {
    pub fn of_effect_member(lower: Effect, upper: Effect) -> MethodType {
        let params = vec![Type::function(MethodKind::Abs, Vec::new(), Type::object(), lower)];
        MethodType { this: None, type_params: Vec::new(), params, result: Type::object(), effect: upper }
    }

    /// The lower bound of an effect member. The upper one is its effect.
    pub fn lower_bound(&self) -> Effect {
        match self.params.first().map(Type::kind) {
            Some(TypeKind::Object { methods, .. }) if let [apply] = &methods[..] => apply.ty.effect.clone(),
            _ => Effect::PURE,
        }
    }

    /// The method type with `receiver` for `this`.
    pub fn at(self, receiver: &Type) -> MethodType {
        let Some(this) = self.this else { return self };
        let substitution = Substitution::default().with_types([this], std::slice::from_ref(receiver));
        substitution.method_type(&MethodType { this: None, ..self })
    }

    /// The method type with the effect `T.m[X̄]`.
    pub fn performing(mut self, receiver: Type, method: Symbol) -> MethodType {
        // One of `X̄` may be free in `T`: in the method's own body, or in a type that was substituted into a copy of
        // itself. Putting `T` in renames it.
        if self.type_params.iter().any(|param| receiver.free().contains(param.var.id)) {
            let renaming = Substitution::default().with_types([TypeVar::fresh("T")], std::slice::from_ref(&receiver));
            self = renaming.method_type(&self);
        }
        let type_args = self.type_params.iter().map(|param| Type::var(param.var)).collect();
        MethodType { effect: Atom::new(receiver, method, type_args).into(), ..self }
    }

    /// Binds `this`, if the method type mentions it.
    pub fn binding(self, this: TypeVar) -> MethodType {
        MethodType { this: self.free().contains(this.id).then_some(this), ..self }
    }

    /// The place of the type parameter that the own type of the argument at `position` replaces, if one does.
    pub fn own_type_param(&self, position: usize) -> Option<usize> {
        let var = self.params.get(position)?.as_var()?;
        self.type_params.iter().position(|param| param.var.own && param.var == var)
    }

    /// Whether the effect has `\ this.m` for a magic `m`. The atom of the method loses that, since it knows only a type above
    /// the receiver's. So a call on an own type has the effect itself.
    pub fn subtracts_calls_on_this(&self) -> bool {
        let (Some(this), Effect::Atoms(atoms)) = (self.this, &self.effect) else { return false };
        atoms.iter().flat_map(|atom| &atom.minus).any(|it| it.receiver.as_var() == Some(this) && it.member().is_none())
    }

    /// Whether a larger type for `var` gives a larger method type.
    pub fn is_covariant_in(&self, var: TypeVar) -> bool {
        Variance { var, seen: FxHashSet::default() }.method(self, true)
    }

    /// Whether a larger type cannot stand for `this`, so that the receiver's own type must be known.
    pub fn needs_own_receiver(&self) -> bool {
        self.this.is_some_and(|this| !self.is_covariant_in(this))
    }
}

/// The search for a place where `var` is not covariant.
struct Variance {
    var: TypeVar,
    seen: FxHashSet<(usize, bool)>,
}

impl Variance {
    fn is_absent<'t>(&self, types: impl IntoIterator<Item = &'t Type>) -> bool {
        types.into_iter().all(|ty| !ty.free().contains(self.var.id))
    }

    fn method(&mut self, ty: &MethodType, is_positive: bool) -> bool {
        let atoms = if let Effect::Atoms(atoms) = &ty.effect { &atoms[..] } else { &[] };
        let fits = |atom: &Atom| {
            (is_positive && atom.receiver.as_var().is_some() || self.is_absent([&atom.receiver]))
                && self.is_absent(atom.type_args.iter().chain(atom.minus.iter().map(|it| &it.receiver)))
        };
        atoms.iter().all(fits)
            && self.is_absent(ty.type_params.iter().map(|param| &param.bound))
            && ty.params.iter().all(|param| self.ty(param, !is_positive))
            && self.ty(&ty.result, is_positive)
    }

    fn ty(&mut self, ty: &Type, is_positive: bool) -> bool {
        match ty.kind() {
            _ if self.is_absent([ty]) || !self.seen.insert((ty.address(), is_positive)) => true,
            TypeKind::Object { parents, methods } => {
                self.is_absent(parents.iter().flat_map(|parent| &parent.args))
                    && deep(|| methods.iter().all(|entry| self.method(&entry.ty, is_positive)))
            }
            TypeKind::Var(_) | TypeKind::Omitted => is_positive,
        }
    }
}

impl Caught {
    /// `T.m`, where only the nominal part of `T` counts, or the subtraction `\ T.Name`.
    pub fn new(receiver: Type, method: Symbol) -> Caught {
        Caught { receiver: if is_effect_member(method) { receiver } else { receiver.nominal_part() }, method }
    }

    /// The atom `T.Name`, if this subtracts an effect member.
    pub fn member(&self) -> Option<Atom> {
        is_effect_member(self.method).then(|| Atom::new(self.receiver.clone(), self.method, Vec::new()))
    }
}

impl Method {
    /// `effect Name = D`, for the type of such a member. Nothing calls its body.
    pub fn defined_effect(name: Symbol, ty: MethodType) -> Method {
        let object = Value::new(ValueKind::Object { parents: Vec::new(), methods: Vec::new() });
        let body = Body { this: Var::fresh("_"), params: vec![Var::fresh("_")], expr: Expr::ret(object) };
        Method { name, ty, definition: Definition::Def(body) }
    }
}

impl Arm {
    /// Whether a `match` that starts with this arm is `open v as [X] x; e`.
    pub fn opens(&self) -> bool {
        matches!(self.pattern, Pattern::Var(var) if var.own_type().is_some())
    }
}

impl Value {
    /// What replaces the own type of a variable when this replaces the variable. No literal is ever opened.
    pub fn own_type(&self) -> Type {
        match self.kind() {
            ValueKind::Object { parents, methods } => Type::new(TypeKind::Object {
                parents: parents.clone(),
                methods: methods.iter().map(Method::signature).collect(),
            }),
            ValueKind::Data { case, .. } => case.clone().into(),
            ValueKind::Var(var) => var.own_type().map_or_else(Type::omitted, Type::var),
            ValueKind::Literal(_) => Type::omitted(),
        }
    }
}
