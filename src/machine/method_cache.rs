//! A shortcut: remembers which method a selector found on a shape.

use super::Tuning;
use super::instr::Pc;
use super::word::Word;

pub(super) struct MethodCache {
    slots: Box<[(u64, Pc); 256]>,
    mask: u8,
}

impl MethodCache {
    pub fn new(tuning: &Tuning) -> MethodCache {
        MethodCache { slots: Box::new([(u64::MAX, 0); _]), mask: ((1u32 << tuning.method_bits) - 1) as u8 }
    }

    #[inline(always)]
    fn slot(&self, receiver: Word, selector: u32) -> (usize, u64) {
        let index = receiver.low().wrapping_add(selector.wrapping_mul(37)) as u8 & self.mask;
        (index.into(), (selector as u64) << 32 | receiver.tag() as u64)
    }

    /// A target that was inserted, for no selector has the key of a free slot.
    #[inline(always)]
    pub fn get(&self, receiver: Word, selector: u32) -> Option<Pc> {
        let (index, key) = self.slot(receiver, selector);
        (self.slots[index].0 == key).then_some(self.slots[index].1)
    }

    /// The tag of a literal says nothing of its type, so only objects are remembered.
    pub fn insert(&mut self, receiver: Word, selector: u32, target: Pc) {
        if receiver.is_object() {
            let (index, key) = self.slot(receiver, selector);
            self.slots[index] = (key, target);
        }
    }
}
