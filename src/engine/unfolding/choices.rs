//! Nodes that choose: their successors and their weights.

use super::Unfolding;
use super::keys::Header;
use super::stacks::DESCRIPTION;
use crate::calculus::Halt;
use crate::machine::{Choice, Cursor, Word};
use dashu::integer::IBig;
use dashu::rational::RBig;
use mgc_markov::{Node, NodeId, SummaryId};

/// The first words of a choice's key.
#[inline]
pub fn describe(choice: Choice) -> [Word; DESCRIPTION] {
    match choice {
        Choice::Even(Cursor([first, last])) => [Header::Even.word(), first, last],
        Choice::Coin { alternatives, bias } => [Header::Coin.word(), alternatives.0[0], bias],
        Choice::Weighted { alternatives, pairs } => [Header::Weighted.word(), alternatives.0[0], pairs],
    }
}

impl Unfolding<'_> {
    #[inline(never)]
    pub(super) fn expand_choice(&mut self, node: NodeId, owner: SummaryId, key: &mut [Word]) -> Result<(), Halt> {
        let header = Header::of(key);
        let alternatives = if header == Header::Even { Cursor([key[1], key[2]]) } else { Cursor::list(key[1]) };
        if let Some((low, high)) = alternatives.range()
            && let Some(parts) = self.parts_of_wide_range(low, high)
        {
            return self.expand_wide_range(node, owner, key, parts);
        }
        let ((store, frames), many) = (self.store_and_frames(&key[DESCRIPTION..]), self.tuning.many);
        self.restore(owner, store, frames);
        self.shortcuts.regions.many_follow = alternatives.count_up_to(many, self.machine.heap()) == many;
        let (mut rest, adding) = (Some(alternatives), self.adding(node, owner, key));
        while let Some(alternatives) = rest {
            let alternative;
            (alternative, rest) = alternatives.next(self.machine.heap_mut());
            if let Some(Cursor(words)) = &mut rest {
                self.machine.heap_mut().intern(words, &self.budget)?;
            }
            let next =
                self.by_total(adding, alternative, |this| this.resume_with(alternative, owner, store, frames))?;
            self.successors.push(next);
        }
        let weights = self.shared_weights(header, key[2]);
        self.keyed.chain.set_node(node, Node::Choice(weights));
        Ok(())
    }

    /// Where the `frames` that were restored last come to with this value.
    #[inline(always)]
    pub(super) fn resume_with(
        &mut self,
        value: Word,
        owner: SummaryId,
        store: &[Word],
        frames: &[Word],
    ) -> Result<NodeId, Halt> {
        self.budget.check()?;
        self.rewind(frames);
        self.machine.set_store(store);
        let event = self.machine.resume(value)?;
        self.arrive(owner, event)
    }

    /// The weights of the successors that have just been found, for a choice whose description ends in `described`.
    pub(super) fn weights(&self, header: Header, described: Word) -> Vec<RBig> {
        match header {
            Header::Even => vec![RBig::from_parts(IBig::ONE, self.successors.len().into()); self.successors.len()],
            Header::Coin => {
                let bias = self.machine.heap().number(described);
                vec![bias.clone().into_owned(), RBig::ONE - &*bias]
            }
            Header::Request => self.rows_of(described).iter().map(|(_, probability)| probability.clone()).collect(),
            _ => normalised(self.machine.positive_weights(described)),
        }
    }
}

pub fn normalised(weights: Vec<RBig>) -> Vec<RBig> {
    let total = weights.iter().fold(RBig::ZERO, |total, weight| total + weight);
    weights.into_iter().map(|weight| weight / &total).collect()
}
