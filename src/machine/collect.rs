//! Garbage collection: Cheney's copying, of the young part of the heap.
//!
//! The copies are made past the end of the heap and then moved down, so that the heap later grows into the same pages.

use super::heap::{Heap, weight};
use super::word::Word;
use crate::base::{Budget, Stop};
use crate::calculus::Literal;
use std::sync::Arc;

/// How many words are moved between two looks at the budget.
const POLL: usize = 1 << 16;

/// An allocator keeps the pages of a heap that has been outgrown for a while. So a heap that must grow for its copies
/// asks for so many times its young part, up to so many words, which take no memory until they are used.
const HEADROOM: (usize, usize) = (31, 1 << 25);

struct Collector<'heap> {
    heap: &'heap mut Heap,
    /// Where the copies start.
    first: usize,
    boxes: Vec<Arc<Literal>>,
    /// For each young box, the word that it has become.
    moved_boxes: Vec<Option<Word>>,
}

impl Heap {
    /// Keeps what `roots` reach, and updates them. After a stop, only permanent values may be read.
    pub fn collect(&mut self, roots: &mut [&mut [Word]], budget: &Budget) -> Result<(), Stop> {
        let moved_boxes = vec![None; self.boxes.len() - self.permanent.boxes];
        let (first, young) = (self.words.len(), self.words.len() - self.permanent.words);
        if self.words.capacity() < first + young {
            // Without it the heap just grows as it must.
            let _ = self.words.try_reserve(young.saturating_mul(HEADROOM.0).min(HEADROOM.1));
        }
        let mut collector = Collector { heap: self, first, boxes: Vec::new(), moved_boxes };
        for chunk in roots.iter_mut().flat_map(|roots| roots.chunks_mut(POLL)) {
            budget.check()?;
            chunk.iter_mut().for_each(|root| *root = collector.keep(*root));
        }
        let mut scanned = first;
        while scanned < collector.heap.words.len() {
            if scanned % POLL == 0 {
                budget.check()?;
            }
            collector.heap.words[scanned] = collector.keep(collector.heap.words[scanned]);
            scanned += 1;
        }
        let Collector { boxes, .. } = collector;
        self.words.drain(self.permanent.words..first);
        self.boxes.truncate(self.permanent.boxes);
        self.boxed_weight = boxes.iter().map(|literal| weight(literal)).sum();
        self.boxes.extend(boxes);
        Ok(())
    }
}

impl Collector<'_> {
    #[inline]
    fn keep(&mut self, word: Word) -> Word {
        let heap = &mut *self.heap;
        if heap.is_young_object(word) {
            if !heap.field(word, 0).is_moved() {
                let address = heap.permanent.words + (heap.words.len() - self.first);
                heap.words.extend_from_within(word.address()..word.address() + heap.size(word));
                heap.words[word.address()] = Word::moved(address);
            }
            Word::object(word.shape(), heap.field(word, 0).address())
        } else if let Some(index) = heap.young_box(word) {
            *self.moved_boxes[index - heap.permanent.boxes].get_or_insert_with(|| {
                self.boxes.push(heap.boxes[index].clone());
                Word::boxed(heap.permanent.boxes + self.boxes.len() - 1)
            })
        } else {
            word
        }
    }
}
