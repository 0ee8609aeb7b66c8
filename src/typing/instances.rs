//! Dynamic instances: `new N`, and the calls that a clause on a variable catches.
//!
//! An instance has a fresh subtype of `N`, which an opened variable can stand for. So a clause names it by a type variable.

use super::error::require;
use super::system::all;
use super::terms::Checker;
use super::{Checked, Judgement, Limit, TypeEnv, TypeError, TypeSystem, TypingRule};
use crate::calculus::*;

impl Checker<'_, '_> {
    /// ```text
    /// Φ ⊢ N ok    N is neither abstract nor sealed    N is not below Instance or Scope
    /// ─────────────────────────────────────────────────────────────────────────────── (t-new)
    /// Φ; Γ ⊢ new N : N ! •
    /// ```
    pub(super) fn instance(&mut self, phi: &TypeEnv, of: &Nominal) -> Checked<Judgement> {
        self.types.check_instantiable(phi, of)?;
        require(!self.types.is_scoped(of.decl), || TypeError::Sealed(of.decl))?;
        Ok(Judgement { ty: of.clone().into(), effect: Effect::PURE })
    }
}

impl TypeSystem<'_> {
    /// `Φ ⊢ N ok`, and `N` is neither abstract nor sealed.
    pub(super) fn check_instantiable(&self, phi: &TypeEnv, of: &Nominal) -> Checked {
        self.check_nominal(phi, of)?;
        require(matches!(self.program()[of.decl].kind, DeclKind::Open), || TypeError::Sealed(of.decl))?;
        self.check_no_abs(std::slice::from_ref(of), &[])
    }

    /// ```text
    /// T inherits every N of N̄        Φ ⊢ T ≤ X
    /// ───────────────────────    ─────────────── (catch-var)
    /// N̄ catches T                 X catches T
    /// ```
    /// Whether a clause that names `named` catches the calls on every value of the type `receiver`.
    pub(super) fn catches_calls_on(&self, phi: &TypeEnv, named: &Type, receiver: &Type) -> Result<bool, Limit> {
        if named.as_var().is_some() {
            let is_below = phi.bounds_from(receiver).any(|bound| bound == named);
            if is_below {
                self.by(TypingRule::CatchVar);
            }
            return Ok(is_below);
        }
        let receiver = phi.promote(receiver);
        Ok(!parents_of(named).is_empty()
            && all(parents_of(named), |parent| self.inherits(phi, parents_of(&receiver), parent))?)
    }

    /// The type of `x` in a clause `T.m : ⟨x x̄, e⟩`. Unless `T` is one name, it is the ancestor that declares `m`, since
    /// the parents of what replaces a variable need not agree on their other methods.
    pub fn receiver_in_clause(&self, phi: &TypeEnv, Caught { receiver, method }: &Caught) -> Type {
        let bound = phi.promote(receiver);
        if receiver.as_var().is_none() && parents_of(&bound).iter().filter(|it| !it.decl.is_fresh()).count() == 1 {
            return bound;
        }
        let declared = self.providers(parents_of(&bound), *method).first().copied();
        declared.and_then(|it| self.ancestor(parents_of(&bound), it.decl)).map_or_else(Type::object, Type::from)
    }
}
