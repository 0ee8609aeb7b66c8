//! The types and the effects of `distribution`, `stationary` and `memo` in the core.

use super::terms::same_count;
use super::{Checked, TypeEnv, TypeError, TypeSystem};
use crate::calculus::*;

impl TypeSystem<'_> {
    /// ```text
    /// Φ; Γ ⊢ v : F    Φ ⊢ F ≤ () → A ! Random ∨ Exception.throw    Φ; Γ ⊢ w : W    Φ ⊢ W ≤ List[(A, Rat)]
    /// ─────────────────────────────────────────────────────────────────────────────────────────────────── (t-reify)
    /// Φ; Γ ⊢ _distribution(v, w) : List[(A, Rat)] ! F.apply \ Random
    /// ```
    /// `_stationary(v, s, w)` is the same for a function of `A`, with `s : A`. `_memo(v)` has the result type of a function
    /// that can only raise, and all its effect.
    pub(super) fn reified_type(&self, phi: &TypeEnv, kind: Reification, args: &[Type]) -> Checked<Type> {
        let (prelude, (arity, called)) = (&self.program().prelude, kind.arities());
        same_count(arity, args.len())?;
        let (function, raises) = (&args[0], Effect::Atoms(self.atoms_of(prelude.exception).collect()));
        if kind == Reification::Memo {
            self.require_subtype(phi, function, &Type::function(MethodKind::Abs, Vec::new(), Type::object(), raises))?;
            let method = "apply".into();
            let apply = self.mtype(phi, function, method)?;
            return Ok(apply.ok_or_else(|| TypeError::NoMethod { receiver: function.clone(), method })?.ty.result);
        }
        let first_argument = |ty: &Type, decl| self.ancestor(parents_of(ty), decl)?.args.into_iter().next();
        let (empty, pair) = (&args[arity - 1], prelude.tuples[0]);
        let result = first_argument(empty, prelude.list).and_then(|row| first_argument(&row, pair));
        let result = result.unwrap_or_else(Type::object);
        let row = Type::nominal(pair, vec![result.clone(), Type::nominal(prelude.rat, Vec::new())]);
        let table = Type::nominal(prelude.list, vec![row]);
        self.require_subtype(phi, empty, &table)?;
        args[1..called].iter().try_for_each(|start| self.require_subtype(phi, start, &result))?;
        let allowed = raises.union(Effect::Atoms(self.atoms_of(prelude.random).collect()));
        let due = Type::function(MethodKind::Abs, vec![result.clone(); called - 1], result, allowed);
        self.require_subtype(phi, function, &due)?;
        Ok(table)
    }

    /// The effect of `op` on well-typed arguments of the types `args`. It is not simplified.
    pub fn primitive_effect(&self, op: Primitive, args: &[Type]) -> Effect {
        let (Primitive::Reify(kind), [function, ..]) = (op, args) else { return Effect::PURE };
        let call = Atom::new(function.clone(), "apply".into(), Vec::new());
        if kind == Reification::Memo {
            return call.into();
        }
        let draws = self.atoms_of(self.program().prelude.random).map(|atom| Caught::new(atom.receiver, atom.method));
        call.less(&Vec::from_iter(draws)).into()
    }

    /// For all calls of the magic methods of a type of the prelude that has no parameters.
    fn atoms_of(&self, decl: DeclId) -> impl Iterator<Item = Atom> {
        self.program()[decl].methods.iter().map(move |method| {
            Atom::new(Type::nominal(decl, Vec::new()), method.name, vec![Type::omitted(); method.ty.type_params.len()])
        })
    }
}
