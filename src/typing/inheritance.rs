//! Ancestors, and which of them provide each method.

use super::TypeSystem;
use crate::base::deep;
use crate::calculus::{DeclId, MethodKind, Nominal, Substitution, Symbol, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// One method of one declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Declared {
    pub decl: DeclId,
    pub index: usize,
    pub kind: MethodKind,
}

/// The declarations that a name may stand for: one that is not `abs`, or some that are.
pub(super) type Providers = SmallVec<[Declared; 1]>;

/// What a declaration inherits. It shares its maps with a parent's, so that a long chain takes linear space.
#[derive(Clone, Default)]
pub(super) struct Lineage {
    /// Itself included.
    pub ancestors: im::OrdSet<DeclId>,
    pub members: im::OrdMap<Symbol, Providers>,
    /// Every name that is `abs`, and perhaps some that another parent defines.
    pub abstracts: im::OrdSet<Symbol>,
}

/// What is known of the inheritance of each declaration.
#[derive(Clone, Default)]
pub struct Lineages {
    of_decl: FxHashMap<DeclId, Arc<Lineage>>,
    /// A generic ancestor of a declaration, in that declaration's own type parameters.
    instances: FxHashMap<(DeclId, DeclId), Nominal>,
}

impl Lineages {
    /// Forgets `first` and all later declarations, so that they may change.
    pub fn forget_from(&mut self, first: DeclId) {
        self.of_decl.retain(|id, _| *id < first);
        self.instances.retain(|(id, _), _| *id < first);
    }
}

impl Lineage {
    fn merge(mut self, mut other: Lineage) -> Lineage {
        if self.ancestors.len() < other.ancestors.len() {
            std::mem::swap(&mut self, &mut other);
        }
        for ancestor in &other.ancestors {
            if !self.ancestors.contains(ancestor) {
                self.ancestors.insert(*ancestor);
            }
        }
        self.abstracts.extend(other.abstracts);
        for (name, more) in &other.members {
            let known = self.members.get(name);
            if known != Some(more) {
                let merged = merge_providers(known.cloned().unwrap_or_default(), more);
                self.members.insert(*name, merged);
            }
        }
        self
    }
}

pub(super) fn merge_providers(mut providers: Providers, more: &Providers) -> Providers {
    if let Some(concrete) = providers.iter().chain(more).find(|declared| declared.kind != MethodKind::Abs) {
        return smallvec![*concrete];
    }
    for declared in more {
        if !providers.contains(declared) {
            providers.push(*declared);
        }
    }
    providers
}

impl TypeSystem<'_> {
    pub(super) fn lineage(&self, id: DeclId) -> Arc<Lineage> {
        if let Some(known) = self.lineages.borrow().of_decl.get(&id) {
            return known.clone();
        }
        // A cycle of parents finds this entry, and so ends.
        let itself = Lineage { ancestors: im::OrdSet::unit(id), ..Lineage::default() };
        self.lineages.borrow_mut().of_decl.insert(id, Arc::new(itself));
        let decl = &self.program()[id];
        let inherited = decl.parents.iter().map(|parent| Lineage::clone(&deep(|| self.lineage(parent.decl))));
        let mut lineage = inherited.reduce(Lineage::merge).unwrap_or_default();
        lineage.ancestors.insert(id);
        for (index, method) in decl.methods.iter().enumerate() {
            lineage.members.insert(method.name, smallvec![Declared { decl: id, index, kind: method.kind() }]);
            match method.kind() {
                MethodKind::Abs => lineage.abstracts.insert(method.name),
                MethodKind::Def | MethodKind::Mgc => lineage.abstracts.remove(&method.name),
            };
        }
        let lineage = Arc::new(lineage);
        self.lineages.borrow_mut().of_decl.insert(id, lineage.clone());
        lineage
    }

    /// Whether `ancestor` is `decl` or one of the declarations that it inherits from.
    pub fn extends(&self, decl: DeclId, ancestor: DeclId) -> bool {
        decl == ancestor || !self.program()[decl].parents.is_empty() && self.lineage(decl).ancestors.contains(&ancestor)
    }

    /// The instance of `target` that one of `nominals` is or inherits.
    pub fn ancestor(&self, nominals: &[Nominal], target: DeclId) -> Option<Nominal> {
        let nominal = nominals.iter().find(|nominal| self.extends(nominal.decl, target))?;
        if nominal.decl == target {
            Some(nominal.clone())
        } else if self.program()[target].type_params.is_empty() {
            Some(Nominal { decl: target, args: Vec::new() })
        } else {
            Some(self.seen_from(nominal, &self.generic_ancestor(nominal.decl, target)))
        }
    }

    fn generic_ancestor(&self, decl: DeclId, target: DeclId) -> Nominal {
        if let Some(known) = self.lineages.borrow().instances.get(&(decl, target)) {
            return known.clone();
        }
        // A cycle of parents finds this entry, and so ends.
        let unknown = Nominal { decl: target, args: vec![Type::object(); self.program()[target].type_params.len()] };
        self.lineages.borrow_mut().instances.insert((decl, target), unknown.clone());
        let instance = deep(|| self.ancestor(&self.program()[decl].parents, target)).unwrap_or(unknown);
        self.lineages.borrow_mut().instances.insert((decl, target), instance.clone());
        instance
    }

    /// `N'[T̄/Ȳ]` for `heir = N[T̄]` and an `N'` in its parameters `Ȳ`. What needs a left-out argument is left out.
    fn seen_from(&self, heir: &Nominal, inherited: &Nominal) -> Nominal {
        let params = &self.program()[heir.decl].type_params;
        let substitution = Substitution::of_params(params, &heir.args);
        let needs_omitted = |ty: &Type| {
            params.iter().zip(&heir.args).any(|(param, arg)| arg.is_omitted() && ty.free().contains(param.var.id))
        };
        let arg = |ty: &Type| if needs_omitted(ty) { Type::omitted() } else { substitution.ty(ty) };
        Nominal { decl: inherited.decl, args: inherited.args.iter().map(arg).collect() }
    }

    /// `nominals` and all that they inherit, each declaration once, the nearest first.
    pub fn ancestors(&self, nominals: &[Nominal]) -> Vec<Nominal> {
        let mut seen = FxHashSet::default();
        let mut found: Vec<Nominal> = nominals.iter().filter(|nominal| seen.insert(nominal.decl)).cloned().collect();
        let mut next = 0;
        while let Some(heir) = found.get(next).cloned() {
            let parents = self.program()[heir.decl].parents.iter().filter(|parent| seen.insert(parent.decl));
            found.extend(parents.map(|parent| self.seen_from(&heir, parent)));
            next += 1;
        }
        found
    }

    /// The nearest generic declarations that both sides inherit, at the type arguments of the one and of the other.
    /// Those of any further one follow from these.
    pub(super) fn shared_instances(&self, left: &[Nominal], right: &Nominal) -> Vec<(Nominal, Nominal)> {
        let (mut shared, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![right.decl]);
        while let Some(id) = pending.pop() {
            match self.ancestor(left, id) {
                Some(ours) if ours.args.is_empty() => {}
                Some(ours) => {
                    shared.extend(self.ancestor(std::slice::from_ref(right), id).map(|theirs| (ours, theirs)))
                }
                None => pending
                    .extend(self.program()[id].parents.iter().map(|parent| parent.decl).filter(|id| seen.insert(*id))),
            }
        }
        shared
    }
}
