//! Nodes are often met again in the order of their making. So the next one is tried first: that takes no hash, and its
//! key is in the processor's cache.

use crate::engine::unfolding::Unfolding;
use crate::engine::unfolding::keys::KeyedChain;
use crate::engine::unfolding::stacks::DESCRIPTION;
use crate::machine::Word;
use mgc_markov::{NodeId, SummaryId};

/// The node that is likely to be asked for next. It need not exist.
#[derive(Default)]
pub struct InOrder(pub(super) NodeId);

impl InOrder {
    #[inline(always)]
    pub fn expect_after(&mut self, node: NodeId) {
        self.0 = NodeId(node.0 + 1);
    }
}

impl KeyedChain {
    /// The node that is next in order, if `owner` has it.
    #[inline(always)]
    fn expected(&self, owner: SummaryId) -> Option<NodeId> {
        Some(self.in_order.0).filter(|next| next.index() < self.ends.len() && self.chain.owner(*next) == owner)
    }

    #[inline(always)]
    pub fn next_in_order(&self, owner: SummaryId, key: &[Word]) -> Option<NodeId> {
        self.expected(owner).filter(|next| self.has_key(*next, key))
    }
}

impl Unfolding<'_> {
    /// Before an expansion: nodes that are neighbours mostly have successors that are.
    #[inline(always)]
    pub(crate) fn expect_neighbours(&mut self) {
        if let Some(first) = self.successors.first() {
            self.keyed.in_order.expect_after(*first);
        }
    }

    /// The node that is next in order, if the machine waits at this choice just as its key says. Then no key is written
    /// and nothing is interned: a key has only permanent words, and no young word equals one.
    #[inline(always)]
    pub(crate) fn arrive_as_expected(&mut self, owner: SummaryId, description: [Word; DESCRIPTION]) -> Option<NodeId> {
        if !self.tuning.expected_choices {
            return None;
        }
        let (frame, node) = (self.machine.only_frame()?, self.keyed.expected(owner)?);
        let (described, rest) = self.keyed.key(node).split_first_chunk()?;
        let (store, written) = rest.split_at_checked(self.machine.store().len())?;
        let is_same =
            frame.is_written_as(written) && *described == description && store.iter().eq(self.machine.store());
        is_same.then(|| {
            self.machine.heap_mut().forget_young();
            self.keyed.in_order.expect_after(node);
            node
        })
    }
}
