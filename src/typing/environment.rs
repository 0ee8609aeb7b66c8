//! Type environments (Fig. 8).

use crate::base::deep;
use crate::calculus::{FreeVars, Substitution, Type, TypeKind, TypeParam, TypeVar, VarId};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// `Φ`. Cheap to clone and to extend. Two environments are equal when one is a clone of the other.
#[derive(Clone, Default)]
pub struct TypeEnv(Option<Arc<Scope>>);

/// Variables that were declared together, so that their bounds may mention each other.
struct Scope {
    params: Vec<TypeParam>,
    outer: TypeEnv,
    /// How many variables this scope and the outer ones have.
    len: usize,
    /// In a long environment, the scope of each outer variable.
    index: Option<im::HashMap<VarId, TypeEnv>>,
}

/// Up to this many variables, a search is cheaper than an index.
const FEW: usize = 24;

impl TypeEnv {
    pub const EMPTY: TypeEnv = TypeEnv(None);

    /// `Φ, X̄ ◁ Ū`.
    pub fn with(&self, params: &[TypeParam]) -> TypeEnv {
        if params.is_empty() {
            return self.clone();
        }
        let index = (self.len() > FEW).then(|| self.index());
        let len = self.len() + params.len();
        TypeEnv(Some(Arc::new(Scope { params: params.to_vec(), outer: self.clone(), len, index })))
    }

    fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |scope| scope.len)
    }

    fn index(&self) -> im::HashMap<VarId, TypeEnv> {
        let Some(scope) = &self.0 else { return im::HashMap::new() };
        let mut index = scope.index.clone().unwrap_or_else(|| scope.outer.index());
        index.extend(scope.params.iter().map(|param| (param.var.id, self.clone())));
        index
    }

    /// The environment up to the scope that binds `var`, and its bound there.
    fn find(&self, var: VarId) -> Option<(&TypeEnv, &Type)> {
        let scope = self.0.as_ref()?;
        match (scope.params.iter().find(|param| param.var.id == var), &scope.index) {
            (Some(param), _) => Some((self, &param.bound)),
            (None, Some(index)) => index.get(&var)?.find(var),
            (None, None) => scope.outer.find(var),
        }
    }

    /// `Φ, Ȳ ◁ Ū[Ȳ/X̄]` for the parameters `X̄ ◁ Ū` and fresh `Ȳ`, and those `Ȳ`.
    pub fn with_fresh(&self, params: &[TypeParam]) -> (TypeEnv, Vec<Type>) {
        let vars: Vec<TypeVar> = params.iter().map(|param| param.var.renamed()).collect();
        (self.with(&rename_params(params, &vars)), vars.into_iter().map(Type::var).collect())
    }

    /// `Φ, X ◁ T`, and `X`.
    pub fn with_own(&self, var: TypeVar, bound: &Type) -> (TypeEnv, Type) {
        (self.with(&[TypeParam { var, bound: bound.clone() }]), Type::var(var))
    }

    /// Whether `ty` is a variable whose binder makes it exact.
    pub fn is_exact(&self, ty: &Type) -> bool {
        let scope = ty.as_var().and_then(|var| self.find(var.id)?.0.0.as_ref());
        scope.is_some_and(|scope| scope.params.iter().any(|param| Some(param.var) == ty.as_var() && param.var.exact))
    }

    /// `Φ(X)`.
    pub fn bound(&self, var: TypeVar) -> Option<&Type> {
        self.find(var.id).map(|(_, bound)| bound)
    }

    /// Every variable with its bound, the innermost scope first.
    pub fn params(&self) -> impl Iterator<Item = &TypeParam> {
        std::iter::successors(self.0.as_deref(), |scope| scope.outer.0.as_deref()).flat_map(|scope| &scope.params)
    }

    /// `T`, the bound of `T`, the bound of that, and so on. It ends even if the bounds form a cycle.
    pub fn bounds_from<'a>(&'a self, ty: &'a Type) -> impl Iterator<Item = &'a Type> {
        let mut fuel = self.params();
        std::iter::successors(Some(ty), move |ty| match ty.kind() {
            TypeKind::Var(var) => fuel.next().and(self.bound(*var)),
            _ => None,
        })
    }

    /// The first type above `ty` that is no variable. A variable without a bound is below `Object` only.
    pub fn promote(&self, ty: &Type) -> Type {
        let object_type = self.bounds_from(ty).find(|ty| matches!(ty.kind(), TypeKind::Object { .. }));
        object_type.cloned().unwrap_or_else(Type::object)
    }

    /// This environment less the inner scopes that bind nothing in `free`. An answer holds wherever this is the same.
    pub(super) fn relevant_to(&self, free: [&FreeVars; 2]) -> TypeEnv {
        let scopes = free.into_iter().flat_map(FreeVars::iter).filter_map(|var| self.find(var));
        scopes.map(|(env, _)| env).max_by_key(|env| env.len()).cloned().unwrap_or_default()
    }

    fn address(&self) -> usize {
        self.0.as_ref().map_or(0, |scope| Arc::as_ptr(scope) as usize)
    }
}

/// `Ȳ ◁ Ū[Ȳ/X̄]` for the parameters `X̄ ◁ Ū`.
pub fn rename_params(params: &[TypeParam], vars: &[TypeVar]) -> Vec<TypeParam> {
    let types: Vec<Type> = vars.iter().copied().map(Type::var).collect();
    let renaming = Substitution::of_params(params, &types);
    let renamed = |(param, &var): (&TypeParam, &TypeVar)| TypeParam {
        var: TypeVar { exact: param.var.exact, own: param.var.own, ..var },
        bound: renaming.ty(&param.bound),
    };
    params.iter().zip(vars).map(renamed).collect()
}

impl std::fmt::Debug for TypeEnv {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_list().entries(self.params()).finish()
    }
}

impl PartialEq for TypeEnv {
    fn eq(&self, other: &TypeEnv) -> bool {
        self.address() == other.address()
    }
}

impl Eq for TypeEnv {}

impl Hash for TypeEnv {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        self.index = None;
        let outer = std::mem::take(&mut self.outer);
        deep(|| drop(outer));
    }
}
