//! Nodes are often met again in the order of their making. So the next one is tried first: that takes no hash, and its
//! key is in the processor's cache.

use crate::engine::unfolding::Unfolding;
use crate::engine::unfolding::keys::KeyedChain;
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
}
