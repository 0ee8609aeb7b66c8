//! Sets of free variables. Every node keeps its own, so that substitution skips what it cannot change.

use super::{Nominal, Type, VarId};
use smallvec::SmallVec;

/// Up to this size a set is copied; past it, nested terms share theirs.
const FEW: usize = 24;

/// The free term and type variables of a node, and whether it mentions a fresh type.
#[derive(Clone, Debug, Default)]
pub struct FreeVars {
    ids: Set,
    has_fresh: bool,
}

#[derive(Clone, Debug)]
enum Set {
    Sorted(SmallVec<[VarId; 3]>),
    Shared(im::OrdSet<VarId>),
}

impl Default for Set {
    fn default() -> Set {
        Set::Sorted(SmallVec::new())
    }
}

impl FreeVars {
    pub fn of(id: VarId) -> FreeVars {
        FreeVars { ids: Set::Sorted(smallvec::smallvec![id]), has_fresh: false }
    }

    /// Of `N̄`.
    pub(super) fn of_nominals(nominals: &[Nominal]) -> FreeVars {
        let free: FreeVars = nominals.iter().flat_map(|nominal| &nominal.args).map(Type::free).collect();
        FreeVars { has_fresh: free.has_fresh || nominals.iter().any(|nominal| nominal.decl.is_fresh()), ..free }
    }

    pub fn has_fresh(&self) -> bool {
        self.has_fresh
    }

    pub fn len(&self) -> usize {
        match &self.ids {
            Set::Sorted(ids) => ids.len(),
            Set::Shared(ids) => ids.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn contains(&self, id: VarId) -> bool {
        match &self.ids {
            Set::Sorted(ids) => ids.contains(&id),
            Set::Shared(ids) => ids.contains(&id),
        }
    }

    /// The variables, oldest first, but for those of [`TypeVar::fresh_last`](super::TypeVar::fresh_last).
    pub fn iter(&self) -> impl Iterator<Item = VarId> + '_ {
        match &self.ids {
            Set::Sorted(ids) => either::Left(ids.iter().copied()),
            Set::Shared(ids) => either::Right(ids.iter().copied()),
        }
    }

    /// Whether the variable or its own type is among these.
    pub fn mentions(&self, id: VarId) -> bool {
        self.contains(id) || id.own_type().is_some_and(|own| self.contains(own))
    }

    pub fn insert(&mut self, id: VarId) {
        match &mut self.ids {
            Set::Sorted(ids) => {
                if let Err(place) = ids.binary_search(&id) {
                    ids.insert(place, id);
                    if ids.len() > FEW {
                        self.ids = Set::Shared(ids.iter().copied().collect());
                    }
                }
            }
            Set::Shared(ids) => {
                if !ids.contains(&id) {
                    ids.insert(id);
                }
            }
        }
    }

    /// Adds all of `other`, in time that follows the smaller set.
    pub fn add(&mut self, other: &FreeVars) {
        self.has_fresh |= other.has_fresh;
        if other.len() > self.len() {
            let smaller = std::mem::replace(self, FreeVars { ids: other.ids.clone(), has_fresh: self.has_fresh });
            smaller.iter().for_each(|id| self.insert(id));
        } else {
            other.iter().for_each(|id| self.insert(id));
        }
    }

    /// This set under binders for `bound`.
    pub fn without(mut self, bound: impl IntoIterator<Item = VarId>) -> FreeVars {
        for id in bound.into_iter().flat_map(|id| [Some(id), id.own_type()]).flatten() {
            match &mut self.ids {
                Set::Sorted(ids) => ids.retain(|other| *other != id),
                Set::Shared(ids) => {
                    if ids.contains(&id) {
                        ids.remove(&id);
                    }
                }
            }
        }
        self
    }
}

impl<'a> Extend<&'a FreeVars> for FreeVars {
    fn extend<I: IntoIterator<Item = &'a FreeVars>>(&mut self, sets: I) {
        sets.into_iter().for_each(|set| self.add(set));
    }
}

impl<'a> FromIterator<&'a FreeVars> for FreeVars {
    fn from_iter<I: IntoIterator<Item = &'a FreeVars>>(sets: I) -> FreeVars {
        let mut union = FreeVars::default();
        union.extend(sets);
        union
    }
}
