//! Garbage collection: Cheney's copying, of the young part of the heap.

use super::heap::{Heap, weight};
use super::word::Word;
use crate::base::{Budget, Stop};
use crate::calculus::Literal;
use std::sync::Arc;

/// How many words are moved between two looks at the budget.
const POLL: usize = 1 << 16;

struct Collector<'heap> {
    heap: &'heap mut Heap,
    words: Vec<Word>,
    boxes: Vec<Arc<Literal>>,
    /// For each young box, the word that it has become.
    moved_boxes: Vec<Option<Word>>,
}

impl Heap {
    /// Keeps what `roots` reach, and updates them. After a stop, only permanent values may be read.
    pub fn collect(&mut self, roots: &mut [&mut [Word]], budget: &Budget) -> Result<(), Stop> {
        let moved_boxes = vec![None; self.boxes.len() - self.permanent.boxes];
        let mut collector = Collector { heap: self, words: Vec::new(), boxes: Vec::new(), moved_boxes };
        for chunk in roots.iter_mut().flat_map(|roots| roots.chunks_mut(POLL)) {
            budget.check()?;
            chunk.iter_mut().for_each(|root| *root = collector.keep(*root));
        }
        let mut scanned = 0;
        while scanned < collector.words.len() {
            if scanned % POLL == 0 {
                budget.check()?;
            }
            collector.words[scanned] = collector.keep(collector.words[scanned]);
            scanned += 1;
        }
        let Collector { words, boxes, .. } = collector;
        self.forget_young();
        self.words.extend_from_slice(&words);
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
                let address = heap.permanent.words + self.words.len();
                self.words.extend_from_slice(heap.fields(word));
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
