//! Remembers where recent returns have led.
//!
//! The same frames often get the same result again, from another callee or in another summary: a total of 7 comes back
//! to a `fold` in six ways. The machine need not run for that.

use super::keys::KeyedChain;
use crate::machine::Word;
use mgc_markov::{Chain, Node, NodeId};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::ops::Range;

/// Few enough to stay in a processor's second cache.
const MOST_SLOTS: usize = 1 << 14;

/// After so many returns the budget is looked at again.
const LONGEST_FOLLOW: usize = 1 << 12;

/// One call stands for all that wait with its frames. Node 0 is no call, so it marks a slot that is free.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Frames(NodeId);

#[derive(Clone, Copy, Default)]
struct Return {
    frames: Frames,
    call: NodeId,
    exit: NodeId,
    next: NodeId,
}

/// Each slot has the latest frames, or the latest return, that fell into it.
#[derive(Default)]
pub struct Returns {
    frames: Vec<(u32, Frames)>,
    slots: Vec<Return>,
}

/// A call whose successors are being found.
pub struct Caller {
    call: NodeId,
    frames: Frames,
    hash: u32,
    /// The return that was recalled last: another call with the same frames, its *twin*, and the exit of its callee.
    recalled: Option<(NodeId, NodeId)>,
}

/// Where the return of one caller by one exit is remembered.
#[derive(Clone, Copy)]
pub struct Slot(usize);

impl Caller {
    /// Two callees mostly have their exits in one order, so after a match the twin's next returns are tried. It gives
    /// the twin, and the places of those of its successors that stand for the first of these `exits`.
    #[inline(always)]
    pub fn follow_twin(&mut self, exits: &[NodeId], keyed: &KeyedChain) -> Option<(NodeId, Range<usize>)> {
        let (chain, (twin, recalled)) = (&keyed.chain, self.recalled.take()?);
        let (start, linked) = (chain.exit_index(recalled) + 1, chain.successors(twin).len());
        let twins_exits = chain.summary(chain.owner(recalled)).exits.get(start..linked.min(start + LONGEST_FOLLOW))?;
        let count = keyed.agreement(exits, twins_exits);
        let last = twins_exits[count.checked_sub(1)?];
        self.recalled = (count == LONGEST_FOLLOW).then_some((twin, last));
        Some((twin, start..start + count))
    }
}

fn wait_alike(call: NodeId, other: NodeId, keyed: &KeyedChain) -> bool {
    let surroundings = |call| match (keyed.chain.node(call), keyed.chain.owner(call)) {
        // The root's exits leave out the cells.
        (Node::Call(callee), owner) => Some((keyed.context(owner), keyed.footprint(callee), owner == Chain::ROOT)),
        _ => None,
    };
    surroundings(other) == surroundings(call) && keyed.key(other)[1..].iter().eq(&keyed.key(call)[1..])
}

impl Returns {
    pub fn caller(&mut self, call: NodeId, keyed: &KeyedChain) -> Caller {
        let wanted = keyed.chain.node_count().next_power_of_two().min(MOST_SLOTS);
        if self.slots.len() < wanted {
            (self.frames, self.slots) = (vec![Default::default(); wanted], vec![Return::default(); wanted]);
        }
        let context = keyed.context(keyed.chain.owner(call));
        let hash = FxBuildHasher.hash_one((context, &keyed.key(call)[1..])) as u32;
        let known = &mut self.frames[hash as usize & (self.slots.len() - 1)];
        if known.0 != hash || !wait_alike(call, known.1.0, keyed) {
            *known = (hash, Frames(call));
        }
        Caller { call, frames: known.1, hash, recalled: None }
    }

    /// Results that are neighbours, as numbers or in the heap, get slots that are neighbours.
    #[inline(always)]
    pub fn slot(&self, caller: &Caller, exit: &[Word]) -> Slot {
        let mix = |hash: u32, word: &Word| hash.wrapping_mul(0x9e37_79b1).wrapping_add((word.tag() >> 1) ^ word.high());
        Slot(exit[1..].iter().rev().fold(caller.hash, mix) as usize & (self.slots.len() - 1))
    }

    /// A node with the key that the caller comes to after this exit. It may be that of another summary.
    #[inline(always)]
    pub fn recall(&self, slot: Slot, caller: &mut Caller, exit: &[Word], keyed: &KeyedChain) -> Option<NodeId> {
        let known = self.slots[slot.0];
        let is_same = known.frames == caller.frames && keyed.has_key(known.exit, exit);
        caller.recalled = is_same.then_some((known.call, known.exit));
        is_same.then_some(known.next)
    }

    #[inline(always)]
    pub fn remember(&mut self, slot: Slot, caller: &Caller, exit: NodeId, next: NodeId) {
        self.slots[slot.0] = Return { frames: caller.frames, call: caller.call, exit, next };
    }
}
