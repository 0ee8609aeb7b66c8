//! Remembers where recent returns have led.
//!
//! The same frames often get the same result again, from another callee or in another summary: a total of 7 comes back
//! to a `fold` in six ways. The machine need not run for that.

use super::twins::Twin;
use crate::calculus::Halt;
use crate::engine::tuning::UnfoldingTuning;
use crate::engine::unfolding::keys::KeyedChain;
use crate::engine::unfolding::{Call, Unfolding};
use crate::machine::Word;
use mgc_markov::{Chain, Node, NodeId, SummaryId};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::ops::Range;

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

impl Unfolding<'_> {
    /// Finds a successor for each of the callee's `exits`, and runs the call's frames only where it must.
    #[inline]
    pub(crate) fn expand_call_from_memory(&mut self, call: &Call, exits: Range<usize>) -> Result<(), Halt> {
        let (hash, frames) = self.shortcuts.returns.frames_of(call.node, &self.keyed, &self.tuning);
        let (mut twin, mut is_restored) = (None, false);
        while let index = exits.start + self.successors.len()
            && index < exits.end
        {
            self.budget.check()?;
            // The first returns are all remembered, so that the next such call finds this one for its twin.
            if let Some(followed) = twin.filter(|_| self.tuning.twins && index >= self.tuning.many) {
                twin = self.follow_twin(followed, call.owner, call.callee, index..exits.end);
                continue;
            }
            self.runs += 1;
            let exit = self.keyed.chain.summary(call.callee).exits[index];
            let slot = self.shortcuts.returns.slot(hash, self.keyed.key(exit));
            let known = self.shortcuts.returns.slots[slot];
            let is_same = known.frames == frames && self.keyed.has_key(known.exit, self.keyed.key(exit));
            twin = is_same.then_some(Twin { call: known.call, exit: known.exit });
            let next = if is_same {
                self.counterpart(call.owner, known.next)
            } else {
                if !std::mem::replace(&mut is_restored, true) {
                    self.restore(call.owner, call.store, call.frames);
                }
                self.return_by(exit, call)?
            };
            self.shortcuts.returns.slots[slot] = Return { frames, call: call.node, exit, next };
            self.successors.push(next);
        }
        Ok(())
    }

    /// The node of `owner` that has the key of `node`.
    #[inline(always)]
    pub(super) fn counterpart(&mut self, owner: SummaryId, node: NodeId) -> NodeId {
        if self.keyed.chain.owner(node) == owner {
            return node;
        }
        if self.tuning.next_in_order
            && let Some(next) = self.keyed.next_in_order(owner, self.keyed.key(node))
        {
            self.keyed.in_order.expect_after(next);
            return next;
        }
        self.keyed.key(node).clone_into(&mut self.key);
        self.keyed.node(owner, &self.key)
    }
}

fn wait_alike(call: NodeId, other: NodeId, keyed: &KeyedChain) -> bool {
    let surroundings = |call| match (keyed.chain.node(call), keyed.chain.owner(call)) {
        // The root's exits leave out the cells.
        (Node::Call(callee), owner) => {
            Some((keyed.context(owner), keyed.given(owner), keyed.footprint(callee), owner == Chain::ROOT))
        }
        _ => None,
    };
    surroundings(other) == surroundings(call) && keyed.key(other)[1..].iter().eq(&keyed.key(call)[1..])
}

impl Returns {
    /// The frames of this call, and their hash.
    fn frames_of(&mut self, call: NodeId, keyed: &KeyedChain, tuning: &UnfoldingTuning) -> (u32, Frames) {
        let wanted = keyed.chain.node_count().next_power_of_two().min(1 << tuning.return_bits);
        if self.slots.len() < wanted {
            (self.frames, self.slots) = (vec![Default::default(); wanted], vec![Return::default(); wanted]);
        }
        let context = keyed.context(keyed.chain.owner(call));
        let hash =
            FxBuildHasher.hash_one((context, &keyed.key(call)[1..])) as u32 & u32::MAX >> (32 - tuning.hash_bits);
        let known = &mut self.frames[hash as usize & (self.slots.len() - 1)];
        if known.0 != hash || !wait_alike(call, known.1.0, keyed) {
            *known = (hash, Frames(call));
        }
        *known
    }

    /// Results that are neighbours, as numbers or in the heap, get slots that are neighbours.
    #[inline(always)]
    fn slot(&self, frames_hash: u32, exit: &[Word]) -> usize {
        let mix = |hash: u32, word: &Word| hash.wrapping_mul(0x9e37_79b1).wrapping_add((word.tag() >> 1) ^ word.high());
        exit[1..].iter().rev().fold(frames_hash, mix) as usize & (self.slots.len() - 1)
    }
}
