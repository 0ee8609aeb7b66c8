//! The masses of the nodes that have received some and not passed it on. These are few, next to all the nodes.

use crate::chain::NodeId;
use std::mem::take;

pub struct Arriving<M> {
    /// Zero for a node with no mass.
    slots: Vec<u32>,
    masses: Vec<M>,
    free: Vec<u32>,
}

impl<M: Default> Arriving<M> {
    pub fn new(nodes: usize) -> Self {
        Arriving { slots: vec![0; nodes], masses: Vec::new(), free: Vec::new() }
    }

    #[inline(always)]
    pub fn at(&mut self, node: NodeId) -> &mut M {
        let slot = match self.slots[node.index()] {
            0 => self.open(node),
            slot => slot,
        };
        &mut self.masses[slot as usize - 1]
    }

    #[inline(never)]
    fn open(&mut self, node: NodeId) -> u32 {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.masses.push(M::default());
            self.masses.len() as u32
        });
        self.slots[node.index()] = slot;
        slot
    }

    #[inline]
    pub fn take(&mut self, node: NodeId) -> Option<M> {
        let slot = take(&mut self.slots[node.index()]);
        let mass = take(&mut self.masses[slot.checked_sub(1)? as usize]);
        self.free.push(slot);
        Some(mass)
    }
}
