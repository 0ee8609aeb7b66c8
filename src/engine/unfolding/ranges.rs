//! A very wide range is a choice among its parts, so that a run can stop between them.

use super::Unfolding;
use super::choices::normalised;
use crate::calculus::Halt;
use crate::machine::Word;
use dashu::integer::IBig;
use dashu::rational::RBig;
use mgc_markov::{Node, NodeId, SummaryId};

impl Unfolding<'_> {
    /// The first and the last integer of each part, if the range is too wide for one node.
    pub(super) fn parts_of_wide_range(&self, low: Word, high: Word) -> Option<Vec<(IBig, IBig)>> {
        let (widest, most_parts) = (self.tuning.widest_range, self.tuning.most_parts);
        if high.checked_sub(low).and_then(Word::as_small).is_some_and(|span| span < widest.into()) {
            return None;
        }
        let [low, high] = [low, high].map(|end| self.machine.heap().number(end).numerator().clone());
        let span = &high - &low;
        if span < widest.into() {
            return None;
        }
        let mut width = IBig::from(widest);
        while &width * most_parts <= span {
            width *= most_parts;
        }
        let starts = std::iter::successors(Some(low), |start| Some(start + &width)).take_while(|start| *start <= high);
        Some(starts.map(|start| (start.clone(), (start + &width - IBig::ONE).min(high.clone()))).collect())
    }

    pub(super) fn expand_wide_range(
        &mut self,
        node: NodeId,
        owner: SummaryId,
        key: &mut [Word],
        parts: Vec<(IBig, IBig)>,
    ) -> Result<(), Halt> {
        let sizes = parts.iter().map(|(low, high)| RBig::from(high - low + IBig::ONE)).collect();
        for (low, high) in parts {
            let heap = self.machine.heap_mut();
            (key[1], key[2]) = (heap.int(low), heap.int(high));
            heap.intern(key, &self.budget)?;
            self.successors.push(self.keyed.node(owner, key));
        }
        let weights = self.keyed.chain.add_weights(normalised(sizes));
        self.keyed.chain.set_node(node, Node::Choice(weights));
        Ok(())
    }
}
