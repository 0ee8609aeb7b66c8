//! Other numbers for fresh types. Nothing may depend on those that a run has picked, so whatever is shown or compared
//! is first numbered by first appearance.

use super::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;

/// A one-to-one map of fresh types, which gives each that it has not met the next number. A clone is the same map.
#[derive(Clone, Debug, Default)]
pub struct Renaming(Rc<RefCell<Map>>);

#[derive(Clone, Debug, Default)]
struct Map {
    images: FxHashMap<DeclId, DeclId>,
    /// The numbers up to this stay.
    kept: u32,
    /// The numbers up to this are taken.
    taken: u32,
    /// What shared values have become, by their addresses. Each is kept too, so that its address stays its own.
    values: FxHashMap<usize, [Value; 2]>,
}

impl Renaming {
    /// Leaves the numbers up to `kept` alone, and hands out those after `taken`.
    pub fn keeping(kept: u32, taken: u32) -> Renaming {
        Renaming(Rc::new(RefCell::new(Map { kept, taken, ..Map::default() })))
    }

    /// Undoes this one, and hands out the numbers after `taken`.
    pub fn inverse(&self, taken: u32) -> Renaming {
        let images = self.0.borrow().images.iter().map(|(from, to)| (*to, *from)).collect();
        Renaming(Rc::new(RefCell::new(Map { images, taken, ..Map::default() })))
    }

    /// Another map that starts as this one is.
    pub fn fork(&self) -> Renaming {
        let Map { images, kept, taken, .. } = &*self.0.borrow();
        Renaming(Rc::new(RefCell::new(Map { images: images.clone(), kept: *kept, taken: *taken, ..Map::default() })))
    }

    /// The last number that is taken.
    pub fn taken(&self) -> u32 {
        self.0.borrow().taken
    }

    /// What a fresh type has become, if it has been met.
    pub fn image_of(&self, fresh: DeclId) -> Option<DeclId> {
        self.0.borrow().images.get(&fresh).copied()
    }

    pub fn insert(&self, from: DeclId, to: DeclId) {
        self.0.borrow_mut().images.insert(from, to);
    }

    pub(super) fn decl(&self, decl: DeclId) -> DeclId {
        let Map { images, kept, taken, .. } = &mut *self.0.borrow_mut();
        if decl.fresh_number().is_none_or(|number| number <= *kept) {
            return decl;
        }
        *images.entry(decl).or_insert_with(|| {
            *taken += 1;
            DeclId::fresh(*taken)
        })
    }

    /// Renames a part that may be met again only once.
    pub(super) fn once(&self, value: &Value, rename: impl FnOnce() -> Value) -> Value {
        if let Some([_, image]) = self.0.borrow().values.get(&value.address()) {
            return image.clone();
        }
        let image = rename();
        self.0.borrow_mut().values.insert(value.address(), [value.clone(), image.clone()]);
        image
    }

    pub fn substitution(&self) -> Substitution {
        Substitution::renaming(self.clone())
    }

    /// Numbers the fresh types that `==` sees, from left to right. So those of annotations come after them all.
    pub fn meet<'a>(&self, parts: impl DoubleEndedIterator<Item = Part<'a>>) -> Substitution {
        let (mut pending, mut seen, substitution) =
            (Vec::from_iter(parts.rev()), FxHashSet::default(), self.substitution());
        while let Some(part) = pending.pop() {
            if !part.free().has_fresh() || part.shared_address().is_some_and(|address| !seen.insert(address)) {
                continue;
            }
            if let Part::Value(value) = part
                && let ValueKind::Object { parents, .. } = value.kind()
            {
                substitution.nominals(parents);
            }
            let first = pending.len();
            part.for_each_child(|child| pending.push(child));
            pending[first..].reverse();
        }
        substitution
    }

    pub fn value(&self, value: &Value) -> Value {
        self.meet([Part::Value(value)].into_iter()).value(value)
    }

    pub fn expr(&self, expr: &Expr) -> Expr {
        self.meet([Part::Expr(expr)].into_iter()).expr(expr)
    }

    pub fn call(&self, call: &Call) -> Call {
        self.meet([&call.receiver].into_iter().chain(&call.args).map(Part::Value)).call(call)
    }

    pub fn ending(&self, ending: &Ending) -> Ending {
        match ending {
            Ending::Value(value) => Ending::Value(self.value(value)),
            Ending::Raised(call) => Ending::Raised(self.call(call)),
            Ending::Written(_) | Ending::Wrong => ending.clone(),
        }
    }
}

impl Outcome {
    /// Numbered by first appearance, but for the first `kept` fresh types.
    pub fn renumbered(mut self, kept: u32) -> Outcome {
        if self.values().any(|value| value.free().has_fresh()) {
            let renaming = Renaming::keeping(kept, kept);
            renaming.meet(self.values().map(Part::Value));
            self.ending = renaming.ending(&self.ending);
            self.store.iter_mut().for_each(|(_, value)| *value = renaming.value(value));
        }
        self
    }
}

impl<'a> Part<'a> {
    fn free(self) -> &'a FreeVars {
        match self {
            Part::Value(value) => value.free(),
            Part::Expr(expr) => expr.free(),
        }
    }
}
