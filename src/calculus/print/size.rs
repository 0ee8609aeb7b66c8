//! How much larger a term that shares its parts is when it is written out.

use super::writer::Style;
use crate::base::deep;
use crate::calculus::{Literal, Part, ValueKind};
use rustc_hash::FxHashMap;

/// A part smaller than this is counted again rather than remembered.
const SMALL: u64 = 32;
/// The bytes of a literal that count as one node.
const NODE_BYTES: usize = 8;

/// How many nodes writing a term out adds to those that it has in memory.
pub(super) fn repeated_nodes(term: Part, style: Style) -> u64 {
    let mut count = Count { style, visited: 0, sizes: FxHashMap::default() };
    count.unfolded(term) - count.visited
}

struct Count {
    style: Style,
    visited: u64,
    sizes: FxHashMap<usize, u64>,
}

impl Count {
    /// The last child is taken in the loop, so that the length of a list takes no stack.
    fn unfolded(&mut self, part: Part) -> u64 {
        let (mut total, mut next, mut totals_before) = (0u64, Some(part), Vec::new());
        while let Some(part) = next.take() {
            if let Some(address) = self.shared_address(part) {
                if let Some(size) = self.sizes.get(&address) {
                    total = total.saturating_add(*size);
                    break;
                }
                totals_before.push((address, total));
            }
            self.visited += own_size(part);
            total = total.saturating_add(own_size(part));
            part.for_each_child(|child| {
                if let Some(earlier) = next.replace(child) {
                    total = total.saturating_add(deep(|| self.unfolded(earlier)));
                }
            });
        }
        for (address, before) in totals_before {
            let size = if total == u64::MAX { total } else { total - before };
            if size >= SMALL {
                self.sizes.insert(address, size);
            }
        }
        total
    }

    /// A result prints alike whether its literals are shared or copied.
    fn shared_address(&self, part: Part) -> Option<usize> {
        let is_literal = matches!(part, Part::Value(value) if value.as_literal().is_some());
        part.shared_address().filter(|_| !is_literal || self.style == Style::Trace)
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
