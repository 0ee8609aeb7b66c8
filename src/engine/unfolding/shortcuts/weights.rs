//! Choices with the same weights share them.

use crate::engine::unfolding::Unfolding;
use crate::engine::unfolding::keys::Header;
use crate::machine::Word;
use mgc_markov::WeightsId;
use rustc_hash::FxHashMap;

/// By the header of a choice and the word that decides its weights.
pub type SharedWeights = FxHashMap<(Word, Word), WeightsId>;

impl Unfolding<'_> {
    /// The chain's number for [`Unfolding::weights`].
    #[inline]
    pub(crate) fn shared_weights(&mut self, header: Header, described: Word) -> WeightsId {
        let deciding = if header == Header::Even { Word::count(self.successors.len()) } else { described };
        let key = (header.word(), deciding);
        self.shortcuts.weights.get(&key).copied().unwrap_or_else(|| {
            let weights = self.keyed.chain.add_weights(self.weights(header, described));
            self.shortcuts.weights.extend(self.tuning.shared_weights.then_some((key, weights)));
            weights
        })
    }
}
