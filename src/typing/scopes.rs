//! Scopes: `scope`, `new … in`, and the one atom `Scope[S].use` of all that happens to the instances of a scope.

use super::derivation::Claim;
use super::error::require;
use super::simplification::Union;
use super::terms::Checker;
use super::{Checked, ClauseFilter, Judgement, Limit, TypeEnv, TypeError, TypeSystem, TypingRule};
use crate::calculus::*;
use std::rc::Rc;
use std::slice::from_ref;

/// How many bounds in a row are asked whether a call uses a scope.
const MOST_EXPANSIONS: usize = 4;

impl Checker<'_, '_> {
    /// ```text
    /// Φ ⊢ T, F, G ok    Φ, S; Γ, s : Scope[S]{effect Edge = F} ⊢ e : T' ! E
    /// Φ, S ⊢ T' ≤ T    Φ, S ⊢ E ≤ G ∨ Scope[S].use    Φ ⊢ F ≤ G
    /// ───────────────────────────────────────────────────────────────────── (t-scope)
    /// Φ; Γ ⊢ scope [S] s ! F { e } : T ! G
    /// ```
    pub(super) fn region(&mut self, phi: &TypeEnv, region: &Region) -> Checked<Judgement> {
        let Region { name, edge, body, ty, effect } = region;
        let (types, prelude) = (self.types, &self.types.program().prelude);
        types.check_type(phi, ty)?;
        [edge, effect].into_iter().try_for_each(|effect| types.check_effect(phi, effect))?;
        let inner = &name.binders().map_or_else(|| phi.clone(), |(ty, _)| phi.with_own(ty, &Type::object()).0);
        let s = name.binders().map(|(_, var)| (var, prelude.scope_value(name.ty(), edge).own_type()));
        let found = self.assuming(s, |this| this.expr(inner, body))?;
        types.require_subtype(inner, &found.ty, ty)?;
        types.require_subeffect(inner, &found.effect, &region.allowed(prelude))?;
        types.require_subeffect(phi, edge, effect)?;
        Ok(Judgement { ty: ty.clone(), effect: types.simplify(phi, effect)? })
    }

    /// ```text
    /// N ≤ Instance[S] is neither abstract nor sealed    Φ; Γ ⊢ v : T    Φ ⊢ T ≤ Scope[S]
    /// Φ' = Φ, R, K ◁ () → Object ! ⊤    h has a clause N.m for each magic m of N, and carries K.apply
    /// Φ'; Γ; R ⊢ h : U ! C̄, E    Φ'; Γ, y : U ⊢ e : R' ! E'    Φ' ⊢ R' ≤ R    Φ' ⊢ C̄ ∨ E ∨ E' ≤ K.apply ∨ T.Edge
    /// ─────────────────────────────────────────────────────────────────────────────────────────────────────── (t-new-in)
    /// Φ; Γ ⊢ new N in v with [R, K] h finally ⟨y, e⟩ : N ! Scope[S].use
    /// ```
    pub(super) fn allocation(&mut self, phi: &TypeEnv, allocation: &Allocation) -> Checked<Judgement> {
        let Allocation { instance, scope, result, rest, handler, finally } = allocation;
        let (types, prelude) = (self.types, &self.types.program().prelude);
        types.check_instantiable(phi, instance)?;
        let name = types.scope_of(from_ref(instance)).ok_or(TypeError::NoInstanceType(instance.decl))?;
        let scope = self.value(phi, scope)?;
        types.require_subtype(phi, &scope, &Type::nominal(prelude.scope, vec![name.clone()]))?;
        types.check_clauses_of(instance, &handler.clauses)?;

        let (inner, of_rest) = (&phi.with(&Allocation::type_params(*result, *rest)), Allocation::effect_of_rest(*rest));
        require(handler.effect.as_ref() == Some(&of_rest), || TypeError::MissingHandlerEffect)?;
        types.check_type(inner, &handler.ty)?;
        let result = Type::var(*result);
        let claim =
            |(filters, last): &(Rc<[ClauseFilter]>, Judgement)| Claim::of_handler(&result, handler, filters, last);
        let (filters, returned) = self.step(inner, |this| this.handler(inner, &result, handler), claim)?;
        let last = match finally {
            Some((y, finally)) => self.assuming([(*y, handler.ty.clone())], |this| this.expr(inner, finally))?,
            None => Judgement { ty: handler.ty.clone(), effect: Effect::PURE },
        };
        types.require_subtype(inner, &last.ty, &result)?;
        let mut performed = returned.effect.union(last.effect);
        for ClauseFilter { type_params, effect, .. } in filters.iter() {
            performed = performed.union(types.instantiate(inner, type_params, &[], effect)?);
        }
        types.require_subeffect(inner, &performed, &of_rest.union(types.edge_of(phi, &scope)?))?;
        Ok(Judgement { ty: instance.clone().into(), effect: prelude.use_of(name).into() })
    }
}

impl TypeSystem<'_> {
    /// Whether only `scope` or `new … in` makes the objects of this type.
    pub fn is_scoped(&self, decl: DeclId) -> bool {
        let prelude = &self.program().prelude;
        decl == prelude.scope || self.extends(decl, prelude.instance)
    }

    /// The `S` of the ancestor `Instance[S]`.
    pub fn scope_of(&self, nominals: &[Nominal]) -> Option<Type> {
        self.ancestor(nominals, self.program().prelude.instance)?.args.pop()
    }

    /// The `S`, if `m` is a magic method that `Scope[S]` or a type below `Instance[S]` gives to `T`.
    pub fn scope_of_method(&self, phi: &TypeEnv, ty: &Type, method: Symbol) -> Option<Type> {
        let parents = parents_of(phi.bounds_from(ty).find(|bound| bound.as_var().is_none())?);
        parents.iter().find(|parent| self.is_scoped(parent.decl))?;
        let declared = *self.providers(parents, method).first()?;
        if declared.kind != MethodKind::Mgc || !self.is_scoped(declared.decl) {
            return None;
        }
        let mut owner = self.ancestor(parents, declared.decl)?;
        self.scope_of(from_ref(&owner)).or_else(|| owner.args.pop())
    }

    /// (simplify-instance)  `T.m[T̄] ⇓ Scope[S].use`  if `m` is magic in `T ≤ Instance[S]`. No clause catches that.
    pub(super) fn on_scope(&self, phi: &TypeEnv, atom: Atom) -> Atom {
        let Some(scope) = self.scope_of_method(phi, &atom.receiver, atom.method) else { return atom };
        self.by(TypingRule::SimplifyInstance);
        Atom { minus: atom.minus, ..self.program().prelude.use_of(scope) }
    }

    /// What is left of the simplified effect of the body of the scope `S`, before that is widened over `S`.
    pub fn less_scope(&self, phi: &TypeEnv, scope: TypeVar, effect: &Effect) -> Result<Effect, Limit> {
        self.less_scope_within(phi, scope, effect, MOST_EXPANSIONS)
    }

    fn less_scope_within(&self, phi: &TypeEnv, scope: TypeVar, effect: &Effect, fuel: usize) -> Result<Effect, Limit> {
        let Effect::Atoms(atoms) = effect else { return Ok(Effect::Any) };
        let own = self.program().prelude.use_of(Type::var(scope));
        let mut left = Union::default();
        for atom in atoms.iter().filter(|atom| atom.receiver != own.receiver || atom.method != own.method) {
            // A method of a variable that is given the scope may use it, as its bound shows.
            let is_given = atom.type_args.iter().any(|arg| arg.free().contains(scope.id));
            if is_given && fuel > 0 && atom.receiver.as_var().is_some() {
                let of_bound = self.effect_of_bound(phi, atom)?;
                let of_bound_left = self.less_scope_within(phi, scope, &of_bound, fuel - 1)?;
                if of_bound_left != of_bound {
                    left.add(of_bound_left);
                    continue;
                }
            }
            left.insert(atom.clone());
        }
        Ok(left.finish())
    }

    /// `T.Edge` where it is allowed: only the lower bound, unless the member is one effect.
    pub fn edge_of(&self, phi: &TypeEnv, scope: &Type) -> Result<Effect, Limit> {
        let holder = self.holder_of(phi, scope, EDGE.into());
        if self.is_exact(phi, &holder) {
            return Ok(Atom::new(holder, EDGE.into(), Vec::new()).into());
        }
        Ok(self.mtype(phi, scope, EDGE.into())?.map_or(Effect::PURE, |member| member.ty.lower_bound()))
    }

    /// The magic methods of a declaration, sorted.
    pub fn magic_methods(&self, decl: DeclId) -> Vec<Symbol> {
        let lineage = self.lineage(decl);
        lineage.members.iter().filter(|(_, it)| it[0].kind == MethodKind::Mgc).map(|(name, _)| *name).collect()
    }

    /// The clauses are for `N`, and leave out none of its magic methods.
    fn check_clauses_of(&self, instance: &Nominal, clauses: &[Clause]) -> Checked {
        for Caught { receiver, method } in clauses.iter().map(|clause| &clause.catches) {
            require(receiver.as_nominal() == Some(instance), || TypeError::ForeignClause(*method))?;
        }
        let is_missing = |name: &Symbol| clauses.iter().all(|clause| clause.catches.method != *name);
        let missing = self.magic_methods(instance.decl).into_iter().find(is_missing);
        missing.map_or(Ok(()), |method| Err(TypeError::MissingClause(method).into()))
    }

    /// No clause of a `try` is for an instance of a scope, but those that `new … in` has put there.
    pub(super) fn check_catchable(&self, phi: &TypeEnv, Caught { receiver, method }: &Caught) -> Checked {
        let is_catchable = receiver.is_fresh() || self.scope_of_method(phi, receiver, *method).is_none();
        require(is_catchable, || TypeError::Uncatchable(*method))
    }

    /// Only a run makes an object of a scoped type, and gives it a fresh one.
    pub(super) fn check_unscoped(&self, parents: &[Nominal]) -> Checked {
        let is_fresh = |parent: &Nominal| parent.decl.is_fresh();
        let is_made = |parent: &Nominal| match parent.decl == self.program().prelude.scope {
            true => parent.args.iter().all(|name| name.as_nominal().is_some_and(is_fresh)),
            false => parents.iter().any(is_fresh),
        };
        let forged = parents.iter().find(|parent| self.is_scoped(parent.decl) && !is_made(parent));
        forged.map_or(Ok(()), |parent| Err(TypeError::Sealed(parent.decl).into()))
    }

    /// Nothing extends `Scope`. A type below `Instance` is open, and has magic methods only from such types.
    pub fn check_scoped_declaration(&self, id: DeclId) -> Checked {
        let (decl, prelude) = (&self.program()[id], &self.program().prelude);
        require(decl.parents.iter().all(|parent| parent.decl != prelude.scope), || TypeError::Sealed(prelude.scope))?;
        if !self.extends(id, prelude.instance) {
            return Ok(());
        }
        require(matches!(decl.kind, DeclKind::Open), || TypeError::Sealed(prelude.instance))?;
        for parent in decl.parents.iter().filter(|parent| !self.is_scoped(parent.decl)) {
            if let Some(&method) = self.magic_methods(parent.decl).first() {
                return Err(TypeError::ForeignMagic { parent: parent.decl, method }.into());
            }
        }
        Ok(())
    }
}
