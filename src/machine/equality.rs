//! `==` on words, and the stricter sameness that proves a repetition.

use super::Machine;
use super::code::ShapeKind;
use super::heap::Heap;
use super::requests::as_written;
use super::word::Word;
use crate::base::Stop;
use crate::calculus::{DeclId, ValueKind};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

type Pairs = SmallVec<[(Word, Word); 8]>;

impl Heap {
    /// Whether two words are built alike, types included. Gives up with `false` when the allowance is spent.
    pub(super) fn identical(&self, a: Word, b: Word, allowance: &mut u64) -> bool {
        let (mut pairs, mut seen): (Pairs, _) = (smallvec![(a, b)], FxHashSet::default());
        while let Some((a, b)) = pairs.pop() {
            if a == b {
                continue;
            }
            if !a.is_object() {
                if a.as_boxed().is_some() && self.as_literal(a) == self.as_literal(b) {
                    continue;
                }
                return false;
            }
            if a.tag() != b.tag() || a.address() == 0 || b.address() == 0 || *allowance < self.size(a) as u64 {
                return false;
            }
            if seen.insert((a, b)) {
                *allowance -= self.size(a) as u64;
                // The first field goes first: it holds the size of a counted object, and the head of a list.
                pairs.extend(self.fields(a).iter().copied().zip(self.fields(b).iter().copied()).rev());
            }
        }
        true
    }
}

impl Machine<'_> {
    /// The equality of the calculus.
    pub(super) fn equal(&self, a: Word, b: Word) -> Result<bool, Stop> {
        let (mut pairs, mut seen, mut compared): (Pairs, _, _) = (smallvec![(a, b)], FxHashSet::default(), 0);
        while let Some((a, b)) = pairs.pop() {
            compared += 1;
            self.budget.check()?;
            let equal = match a.plainly_equal(b) {
                Some(equal) => equal,
                None if !a.is_object() || !b.is_object() => self.heap.as_literal(a) == self.heap.as_literal(b),
                None if compared > self.code.tuning.forgetful_pairs && !seen.insert((a, b)) => true,
                None => self.equal_but_for_parts(a, b, &mut pairs),
            };
            if !equal {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Compares two objects, leaving to `pairs` what must be equal too.
    fn equal_but_for_parts(&self, a: Word, b: Word, pairs: &mut Pairs) -> bool {
        let parts = || self.heap.fields(a).iter().copied().zip(self.heap.fields(b).iter().copied());
        let (of_a, of_b) = (&self.code.shapes[a.shape().index()], &self.code.shapes[b.shape().index()]);
        match (&of_a.kind, &of_b.kind) {
            (ShapeKind::Data { fields, .. }, _) if a.shape() == b.shape() => pairs.extend(parts().take(*fields).rev()),
            (ShapeKind::Data { .. }, _) | (_, ShapeKind::Data { .. }) => return false,
            _ if of_a.is_instance || of_b.is_instance => {
                return a.shape() == b.shape() && self.heap.field(a, 0) == self.heap.field(b, 0);
            }
            (ShapeKind::Object { .. }, _)
                if a.shape() == b.shape() && parts().all(|(a, b)| !a.is_type() || self.is_same_type(a, b)) =>
            {
                pairs.extend(parts().filter(|(a, _)| !a.is_type()));
            }
            (ShapeKind::Object { literal: a, .. }, ShapeKind::Object { literal: b, .. })
                if outline(as_written(a).kind()) != outline(as_written(b).kind()) =>
            {
                return false;
            }
            // They were made in different places, or at different types: only their terms can tell.
            _ => {
                let mut reader = self.reader();
                return reader.value(a) == reader.value(b);
            }
        }
        true
    }
}

/// What two equal objects have in common at a glance: their parents' declarations, and their number of methods.
fn outline(literal: &ValueKind) -> (SmallVec<[DeclId; 4]>, usize) {
    let ValueKind::Object { parents, methods } = literal else { unreachable!("the shape is that of an object") };
    let mut decls: SmallVec<[DeclId; 4]> = parents.iter().map(|parent| parent.decl).collect();
    decls.sort_unstable();
    decls.dedup();
    (decls, methods.len())
}
