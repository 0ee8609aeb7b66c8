//! How much larger a term that shares its parts is when it is written out.

use crate::base::deep;
use crate::calculus::{Literal, Part, ValueKind};
use rustc_hash::FxHashMap;

/// A part smaller than this is counted again rather than remembered.
const SMALL: u64 = 32;
/// The bytes of a literal that count as one node.
const NODE_BYTES: usize = 8;

/// How many nodes writing a term out adds to those that it has in memory.
pub(super) fn repeated_nodes(term: Part) -> u64 {
    let mut count = Count::default();
    count.unfolded(term) - count.visited
}

#[derive(Default)]
struct Count {
    visited: u64,
    sizes: FxHashMap<usize, u64>,
}

impl Count {
    fn unfolded(&mut self, part: Part) -> u64 {
        let address = part.shared_address();
        if let Some(size) = address.and_then(|address| self.sizes.get(&address)) {
            return *size;
        }
        let mut size = own_size(part);
        self.visited += size;
        deep(|| part.for_each_child(|child| size = size.saturating_add(self.unfolded(child))));
        if let Some(address) = address.filter(|_| size >= SMALL) {
            self.sizes.insert(address, size);
        }
        size
    }
}

fn own_size(part: Part) -> u64 {
    let Part::Value(value) = part else { return 1 };
    let bytes = match value.kind() {
        ValueKind::Literal(Literal::String(text)) => text.len(),
        ValueKind::Literal(Literal::Number(number)) => super::literal::bits(number) / 3,
        _ => 0,
    };
    1 + (bytes / NODE_BYTES) as u64
}
