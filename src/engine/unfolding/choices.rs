//! Nodes that choose: their successors and their weights.

use super::keys::Header;
use super::stacks::DESCRIPTION;
use super::{Unfolding, WIDE};
use crate::calculus::Halt;
use crate::machine::{Choice, Cursor, Word};
use dashu::integer::IBig;
use dashu::rational::RBig;
use mgc_markov::{Node, NodeId, SummaryId, WeightsId};
use rustc_hash::FxHashMap;

/// A range wider than this is split into parts, so that a run can stop between them.
const WIDEST: u32 = 1 << 16;
const MOST_PARTS: u32 = 256;

/// The distributions that the chain has, by the header of a choice and the word that decides its weights.
pub type Weights = FxHashMap<(Word, Word), WeightsId>;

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
        self.restore(owner, &key[DESCRIPTION..]);
        let store = &key[DESCRIPTION..][..self.machine.store().len()];
        self.is_wide = alternatives.count_up_to(WIDE, self.machine.heap()) == WIDE;
        let mut rest = Some(alternatives);
        while let Some(alternatives) = rest {
            self.budget.check()?;
            let alternative;
            (alternative, rest) = alternatives.next(self.machine.heap_mut());
            if let Some(Cursor(words)) = &mut rest {
                self.machine.heap_mut().intern(words, &self.budget)?;
            }
            self.rewind();
            self.machine.set_store(store);
            let event = self.machine.resume(alternative)?;
            let next = self.arrive(owner, event)?;
            self.successors.push(next);
        }
        let weights = self.weights(header, key[2]);
        self.keyed.chain.set_node(node, Node::Choice(weights));
        Ok(())
    }

    /// The weights of the successors that have just been found.
    fn weights(&mut self, header: Header, described: Word) -> WeightsId {
        let count = self.successors.len();
        let deciding = if header == Header::Even { Word::count(count) } else { described };
        *self.weights.entry((header.word(), deciding)).or_insert_with(|| {
            self.keyed.chain.add_weights(match header {
                Header::Even => vec![RBig::from_parts(IBig::ONE, count.into()); count],
                Header::Coin => {
                    let bias = self.machine.heap().number(described);
                    vec![bias.clone().into_owned(), RBig::ONE - &*bias]
                }
                _ => normalised(self.machine.positive_weights(described)),
            })
        })
    }

    /// The first and the last integer of each part, if the range is too wide for one node.
    fn parts_of_wide_range(&self, low: Word, high: Word) -> Option<Vec<(IBig, IBig)>> {
        if high.checked_sub(low).and_then(Word::as_small).is_some_and(|span| span < WIDEST.into()) {
            return None;
        }
        let [low, high] = [low, high].map(|end| self.machine.heap().number(end).numerator().clone());
        let span = &high - &low;
        if span < WIDEST.into() {
            return None;
        }
        let mut width = IBig::from(WIDEST);
        while &width * MOST_PARTS <= span {
            width *= MOST_PARTS;
        }
        let starts = std::iter::successors(Some(low), |start| Some(start + &width)).take_while(|start| *start <= high);
        Some(starts.map(|start| (start.clone(), (start + &width - IBig::ONE).min(high.clone()))).collect())
    }

    fn expand_wide_range(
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

fn normalised(weights: Vec<RBig>) -> Vec<RBig> {
    let total = weights.iter().fold(RBig::ZERO, |total, weight| total + weight);
    weights.into_iter().map(|weight| weight / &total).collect()
}
