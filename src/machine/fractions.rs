//! A shortcut: a model computes the same few probabilities again and again, so a merging machine remembers them.

use super::Machine;
use super::word::Word;
use crate::base::Stop;
use crate::calculus::Primitive;
use rustc_hash::FxHashMap;

/// Operands and results are all permanent.
pub(super) type Fractions = FxHashMap<(Primitive, Word, Word), Word>;

impl Machine<'_> {
    /// As [`Machine::primitive`].
    #[inline]
    pub(super) fn remembered_primitive(&mut self, op: Primitive, a: Word, b: Word) -> Result<Word, Stop> {
        if let Some(known) = self.fractions.get(&(op, a, b)) {
            return Ok(*known);
        }
        let result = self.primitive(op, a, b)?;
        if self.fractions.len() < self.code.tuning.most_fractions
            && let Some(permanent) = self.heap.intern_lone_fraction(result)
        {
            self.fractions.insert((op, a, b), permanent);
            return Ok(permanent);
        }
        Ok(result)
    }
}
