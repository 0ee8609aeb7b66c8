//! The lists of successors of a chain, in one table.

use crate::chain::NodeId;

/// A list of nodes in the [`Edges`] that made it.
#[derive(Clone, Copy, Debug, Default)]
pub struct List {
    start: u32,
    len: u32,
}

/// In a list's start: the rest is its first node, and the others follow that in the order of their making.
const IN_ORDER: u32 = 1 << 31;

/// Marks room that the list before it may grow into.
const SPARE: NodeId = NodeId(u32::MAX);

#[derive(Clone, Debug)]
pub struct Edges {
    targets: Vec<NodeId>,
    /// Entry `i` is node `i`. A call's returns often make their nodes one after the other, or meet them again so, and
    /// all such lists share this one.
    in_order: Vec<NodeId>,
    shared: usize,
    /// A shorter list is written out even if it is in order.
    long: usize,
}

impl List {
    /// An empty list has room for a number.
    #[inline]
    pub fn empty_with(number: u32) -> List {
        List { start: number, len: 0 }
    }

    #[inline]
    pub fn number(self) -> u32 {
        self.start
    }
}

impl Edges {
    pub fn new(long: usize) -> Edges {
        Edges { targets: Vec::new(), in_order: Vec::new(), shared: 0, long }
    }

    /// The number of edges, and some room to grow.
    #[inline]
    pub fn capacity(&self) -> usize {
        self.targets.len() + self.shared
    }

    #[inline(always)]
    pub fn get(&self, List { start, len }: List) -> &[NodeId] {
        match (len, start & IN_ORDER) {
            (0, _) => &[],
            (_, 0) => &self.targets[start as usize..][..len as usize],
            _ => &self.in_order[(start ^ IN_ORDER) as usize..][..len as usize],
        }
    }

    /// A first batch gets just its room. A list that grows gets a power of two, so that it moves rarely.
    #[inline]
    pub fn append(&mut self, list: List, more: &[NodeId]) -> List {
        let len = list.len + more.len() as u32;
        let start = if list.len > 0 {
            let start = self.make_room(list, more.len());
            self.targets[start + list.len as usize..][..more.len()].copy_from_slice(more);
            start as u32
        } else if more.len() >= self.long && is_in_order(more) {
            self.in_order.extend((self.in_order.len() as u32..more[0].0 + len).map(NodeId));
            self.shared += more.len();
            more[0].0 | IN_ORDER
        } else {
            self.targets.extend_from_slice(more);
            self.targets.len() as u32 - len
        };
        List { start, len }
    }

    /// Where the list starts once it has so many spare places after it.
    fn make_room(&mut self, list: List, more: usize) -> usize {
        let (start, len) = ((list.start & !IN_ORDER) as usize, list.len as usize);
        let is_shared = list.start & IN_ORDER != 0;
        let is_spare = |places: &[NodeId]| places.iter().all(|place| *place == SPARE);
        if !is_shared && self.targets.get(start + len..start + len + more).is_some_and(is_spare) {
            return start;
        }
        let new_start = self.targets.len();
        if is_shared {
            self.targets.extend_from_slice(&self.in_order[start..start + len]);
        } else {
            self.targets.extend_from_within(start..start + len);
        }
        self.targets.resize(new_start + (len + more).next_power_of_two(), SPARE);
        new_start
    }
}

/// Whether each of some nodes was made right after the one before.
#[inline]
pub fn is_in_order(nodes: &[NodeId]) -> bool {
    // With no early end, so that it takes several nodes at a time.
    nodes.iter().zip(&nodes[1..]).fold(true, |all, (node, next)| all & (next.0.wrapping_sub(node.0) == 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_hold_what_was_appended_in_any_order() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut edges, mut lists) = (Edges::new(16), vec![(List::default(), Vec::new()); 400]);
        for _ in 0..1500 {
            let first = random.u32(..100_000);
            let mut more: Vec<_> = (first..=first + random.u32(..48)).map(NodeId).collect();
            if random.bool() {
                let place = random.usize(..more.len());
                more[place].0 += 1;
            }
            let (list, expected) = &mut lists[random.usize(..400)];
            *list = edges.append(*list, &more);
            expected.extend(more);
        }
        assert!(lists.iter().any(|(list, _)| list.start & IN_ORDER != 0));
        lists.iter().for_each(|(list, expected)| assert_eq!(edges.get(*list), expected));
    }
}
