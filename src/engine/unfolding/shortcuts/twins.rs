//! Two callees mostly have their exits in one order. So when a return has been recalled from another call with the same
//! frames, its *twin*, the returns that followed it there are tried next.
//!
//! The keys of nodes that were made one after another lie side by side, and a *stretch* of them is compared at once.

use crate::engine::unfolding::Unfolding;
use crate::engine::unfolding::keys::KeyedChain;
use mgc_markov::{NodeId, SummaryId, is_in_order};
use std::ops::Range;

/// A call, and the exit of its callee that was matched last.
#[derive(Clone, Copy)]
pub struct Twin {
    pub call: NodeId,
    pub exit: NodeId,
}

impl Unfolding<'_> {
    /// Finds the successors for the first of these `exits` of `callee`, as far as the twin's next exits are the same.
    /// Gives the twin again if they may go on to be.
    #[inline]
    pub(super) fn follow_twin(
        &mut self,
        twin: Twin,
        owner: SummaryId,
        callee: SummaryId,
        exits: Range<usize>,
    ) -> Option<Twin> {
        let (chain, longest) = (&self.keyed.chain, self.tuning.longest_follow);
        let (start, linked) = (chain.exit_index(twin.exit) + 1, chain.successors(twin.call).len());
        let twins_exits = chain.summary(chain.owner(twin.exit)).exits.get(start..linked.min(start + longest))?;
        let count = self.agreement(&chain.summary(callee).exits[exits], twins_exits);
        let last = twins_exits[count.checked_sub(1)?];
        self.runs += count as u64;
        self.add_counterparts(owner, twin.call, start..start + count);
        (count == longest).then_some(Twin { exit: last, ..twin })
    }

    #[inline]
    fn is_stretch(&self, nodes: &[NodeId]) -> bool {
        self.tuning.stretches && nodes.len() == self.tuning.stretch && is_in_order(nodes)
    }

    /// For how many places from the start the two lists have nodes with equal keys.
    #[inline]
    fn agreement(&self, a: &[NodeId], b: &[NodeId]) -> usize {
        let (keyed, stretch, mut agreed) = (&self.keyed, self.tuning.stretch, 0);
        for (a, b) in a.chunks(stretch).zip(b.chunks(stretch)) {
            let agree = |(a, b): &(&NodeId, &NodeId)| keyed.has_key(**a, keyed.key(**b));
            let are_stretches = agree(&(&a[0], &b[0])) && self.is_stretch(a) && self.is_stretch(b);
            let count = match are_stretches && stretches_agree(a[0], b[0], stretch, keyed) {
                true => stretch,
                false => a.iter().zip(b).take_while(agree).count(),
            };
            agreed += count;
            if count < stretch {
                break;
            }
        }
        agreed
    }

    /// Takes for successors the counterparts in `owner` of those that `twin` has at these places.
    #[inline]
    fn add_counterparts(&mut self, owner: SummaryId, twin: NodeId, places: Range<usize>) {
        if self.keyed.chain.owner(twin) == owner {
            return self.successors.extend_from_slice(&self.keyed.chain.successors(twin)[places]);
        }
        let stretch = self.tuning.stretch;
        for start in places.clone().step_by(stretch) {
            let places = start..places.end.min(start + stretch);
            let (known, next) = (&self.keyed.chain.successors(twin)[places.clone()], self.keyed.in_order.0);
            if self.is_stretch(known)
                && self.keyed.chain.owns_all(owner, next.index()..next.index() + stretch)
                && stretches_agree(known[0], next, stretch, &self.keyed)
            {
                self.keyed.in_order.0 = NodeId(next.0 + stretch as u32);
                self.successors.extend((next.0..next.0 + stretch as u32).map(NodeId));
                continue;
            }
            for place in places {
                let next = self.counterpart(owner, self.keyed.chain.successors(twin)[place]);
                self.successors.push(next);
            }
        }
    }
}

/// Whether the `count` nodes from `a` on have the keys of those from `b` on.
fn stretches_agree(a: NodeId, b: NodeId, count: usize, keyed: &KeyedChain) -> bool {
    let [(a_start, a_ends), (b_start, b_ends)] =
        [a, b].map(|first| (keyed.start(first), &keyed.ends[first.index()..][..count]));
    let lengths_differ = a_ends.iter().zip(b_ends).fold(0, |all, (a, b)| all | ((a - a_start) ^ (b - b_start)));
    let words = keyed.words[a_start..a_ends[count - 1]].iter().zip(&keyed.words[b_start..]);
    lengths_differ == 0 && words.fold(true, |all, (a, b)| all & (a == b))
}
