//! A variable's own type, and `this` in a method type.
//!
//! `open v as [X] x; e` is the `match` whose pattern is the opened variable `x`. A method may open its receiver and its
//! parameters too. Reduction puts the type of the value for `X`.

use super::error::require;
use super::simplification::on_bound;
use super::terms::Checker;
use super::{Checked, TypeEnv, TypeError, TypeSystem};
use crate::calculus::*;

impl TypeSystem<'_> {
    /// ```text
    /// Φ; Γ ⊢ v : T    Φ, X ◁ T; Γ, x : X ⊢ e : T' ! E    Φ, X ◁ T ⊢ T' ≤ U
    /// ──────────────────────────────────────────────────────────────────── (t-open)
    /// Φ; Γ ⊢ open v as [X] x; e : U ! E widened over X
    /// ```
    /// Gives each opened one of `bindings` its `X`, and gives `Φ, X̄ ◁ T̄`.
    pub(super) fn open(&self, phi: &TypeEnv, bindings: &mut [(Var, Type)]) -> Checked<TypeEnv> {
        let mut phi = phi.clone();
        for (var, ty) in bindings {
            let Some(own) = var.own_type() else { continue };
            require(self.can_open(&phi, ty), || TypeError::CannotOpen(*var))?;
            (phi, *ty) = phi.with_own(own, ty);
        }
        Ok(phi)
    }

    /// Whether no literal can have this type. Substitution does not know the types of literals.
    pub fn can_open(&self, phi: &TypeEnv, ty: &Type) -> bool {
        let (ty, prelude) = (phi.promote(ty), &self.program().prelude);
        let TypeKind::Object { parents, methods } = ty.kind() else { return false };
        [prelude.int, prelude.rat, prelude.string].into_iter().all(|literal| {
            parents.iter().any(|parent| !self.extends(literal, parent.decl))
                || methods.iter().any(|entry| !self.lineage(literal).members.contains_key(&entry.name))
        })
    }

    /// Whether the method of a variable atom mentions `this`. Its bound then says less than the variable does.
    pub(super) fn depends_on_receiver(&self, phi: &TypeEnv, atom: &Atom) -> bool {
        let promoted = phi.promote(&atom.receiver);
        let own = if let TypeKind::Object { methods, .. } = promoted.kind() { &methods[..] } else { &[] };
        let inherited = self.providers(parents_of(&promoted), atom.method);
        match own.iter().find(|entry| entry.name == atom.method) {
            Some(entry) => entry.ty.this.is_some(),
            None => inherited.iter().any(|declared| self.declared(*declared).ty.this.is_some()),
        }
    }
}

impl Checker<'_, '_> {
    /// The type of the method that `call` reaches on a `receiver`, with that for `this`.
    ///
    /// It is right if `receiver` is the own type of the value. A larger one will do where `this` is covariant, and in the
    /// effect, which is then the call's atom and widens.
    pub(super) fn with_receiver(
        &self,
        phi: &TypeEnv,
        call: &Call,
        receiver: &Type,
        ty: MethodType,
    ) -> Checked<MethodType> {
        if ty.this.is_none() {
            return Ok(ty);
        }
        if self.own_type(&call.receiver) == *receiver {
            let declared = self.types.mtype(phi, &phi.promote(receiver), call.method)?.map(|member| member.ty);
            return Ok(declared.filter(MethodType::subtracts_calls_on_this).unwrap_or(ty).at(receiver));
        }
        let ty = MethodType { effect: Effect::PURE, ..ty };
        require(!ty.needs_own_receiver(), || TypeError::UnopenedReceiver(call.method))?;
        Ok(ty.performing(receiver.clone(), call.method).at(receiver))
    }

    /// Each `own` variable of the method is given the own type of its argument.
    pub(super) fn own_arguments(&self, phi: &TypeEnv, call: &Call, method: &MethodType) -> Checked {
        for (position, arg) in call.args.iter().enumerate() {
            let Some(index) = method.own_type_param(position) else { continue };
            let is_own = self.types.subtype(phi, &call.type_args[index], &self.own_type(arg))?;
            require(is_own, || TypeError::UnopenedArgument(call.method))?;
        }
        Ok(())
    }

    /// The type that the value will have when it is closed. It is left out if that is not known.
    fn own_type(&self, value: &Value) -> Type {
        match value.kind() {
            ValueKind::Var(var) if self.own_parameters.contains(var) => self.gamma[var].clone(),
            _ => value.own_type(),
        }
    }
}

/// The atom on the bound of its variable, if that is a variable too and widening loses nothing by going there.
pub(super) fn on_outer_variable(phi: &TypeEnv, atom: &Atom) -> Option<Atom> {
    let outer = on_bound(phi, atom);
    let rest = Effect::from(Atom { receiver: Type::object(), ..atom.clone() }).free();
    (outer.receiver.as_var().is_some() && rest.iter().all(|id| id.owner().is_none())).then_some(outer)
}

/// Whether a call on an own type is given one of the `unknown` own types. Widening expands such an atom, and does not leave
/// the argument out, so that it gives the same whichever of the two variables goes out of scope first.
pub(super) fn passes_own_type(atom: &Atom, unknown: &[TypeVar]) -> bool {
    let is_own = |var: &TypeVar| var.id.owner().is_some();
    atom.receiver.as_var().as_ref().is_some_and(is_own)
        && unknown
            .iter()
            .filter(|var| is_own(var))
            .any(|var| atom.type_args.iter().any(|arg| arg.free().contains(var.id)))
}
