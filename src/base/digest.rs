//! A hash of 64 bits on every target. That of Fx is as wide as a pointer, which does for tables and for nothing that shows.

use dashu::integer::Word;
use std::hash::{Hash, Hasher};

/// The same writes give the same hash everywhere.
#[derive(Default)]
pub struct Digest(u64);

impl Digest {
    pub fn of(value: impl Hash) -> u64 {
        let mut digest = Digest::default();
        value.hash(&mut digest);
        digest.finish()
    }

    /// A number's own `Hash` depends on the width of its words.
    pub fn write_magnitude(&mut self, words: &[Word]) {
        for parts in words.chunks(size_of::<u64>() / size_of::<Word>()) {
            let whole = parts.iter().rev().fold(0, |high, low| high << Word::BITS | u128::from(*low));
            self.write_u64(whole as u64);
        }
    }
}

impl Hasher for Digest {
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(size_of::<u64>()) {
            self.write_u64(chunk.iter().fold(0, |word, byte| word << 8 | u64::from(*byte)));
        }
    }

    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    fn write_u64(&mut self, word: u64) {
        let product = (self.0 ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.0 = product ^ product >> 32;
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
