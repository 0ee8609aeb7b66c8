//! Values that outlast a branch and a machine: a heap apart, which holds each once.
//!
//! All the heaps of one piece of code start with its constants, so a value is copied only down to those.

use super::heap::{Heap, Mark};
use super::word::Word;
use crate::base::{Budget, Stop};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Which words of a machine's heap and of the shelf are known to be the same value, so that it is copied once.
#[derive(Default)]
pub(super) struct Twins {
    shelved: FxHashMap<Word, Word>,
    fetched: FxHashMap<Word, Word>,
    /// The machine's words among them that are young.
    young: Vec<Word>,
}

impl Twins {
    /// The word of `shelf` for a value of `heap`.
    pub fn shelve(&mut self, word: Word, heap: &Heap, shelf: &mut Heap, copier: &Copier) -> Result<Word, Stop> {
        let Twins { shelved, fetched, young } = self;
        copier.copy(word, heap, shelf, shelved, |shelf, own, copy| {
            let mut permanent = [copy];
            shelf.intern(&mut permanent, copier.budget)?;
            fetched.insert(permanent[0], own);
            young.extend((heap.is_young_object(own) || heap.young_box(own).is_some()).then_some(own));
            Ok(permanent[0])
        })
    }

    /// A word of `heap` for a value of `shelf`.
    pub fn fetch(&mut self, word: Word, shelf: &Heap, heap: &mut Heap, copier: &Copier) -> Result<Word, Stop> {
        let Twins { shelved, fetched, young } = self;
        copier.copy(word, shelf, heap, fetched, |_, original, own| {
            shelved.insert(own, original);
            young.push(own);
            Ok(own)
        })
    }

    /// Whether a word of the machine's heap is known to be on the shelf.
    pub fn has(&self, word: Word) -> bool {
        self.shelved.contains_key(&word)
    }

    /// Must come between a change to the places of young values and the next copy.
    pub fn forget_young(&mut self) {
        for own in self.young.drain(..) {
            self.shelved.remove(&own).and_then(|shelved| self.fetched.remove(&shelved));
        }
    }
}

/// Copies between the heaps of one piece of code.
pub(super) struct Copier<'a> {
    pub constants: Mark,
    pub budget: &'a Budget,
}

impl Copier<'_> {
    /// Young copies of some values of `from`.
    pub fn copy_all(&self, words: &mut [Word], from: &Heap, to: &mut Heap) -> Result<(), Stop> {
        let mut copies = FxHashMap::default();
        for word in words {
            *word = self.copy(*word, from, to, &mut copies, |_, _, copy| Ok(copy))?;
        }
        Ok(())
    }

    /// Copies the parts that `copies` lacks. `finish` sees each with its young copy, and gives the one to keep.
    fn copy(
        &self,
        root: Word,
        from: &Heap,
        to: &mut Heap,
        copies: &mut FxHashMap<Word, Word>,
        mut finish: impl FnMut(&mut Heap, Word, Word) -> Result<Word, Stop>,
    ) -> Result<Word, Stop> {
        let known = |word: Word, copies: &FxHashMap<Word, Word>| match self.is_in_every_heap(word) {
            true => Some(word),
            false => copies.get(&word).copied(),
        };
        let mut pending = SmallVec::<[Word; 8]>::from_slice(&[root]);
        while let Some(&word) = pending.last() {
            self.budget.check()?;
            if known(word, copies).is_some() {
                pending.pop();
                continue;
            }
            let copy = match word.as_boxed() {
                Some(index) => to.boxed(from.boxes[index].clone()),
                None => {
                    let fields = from.fields(word).iter().copied();
                    let copied = SmallVec::<[Word; 8]>::from_iter(fields.clone().map_while(|it| known(it, copies)));
                    if copied.len() < fields.len() {
                        pending.extend(fields.filter(|field| known(*field, copies).is_none()));
                        continue;
                    }
                    to.object(word.shape(), &copied)
                }
            };
            copies.insert(word, finish(to, word, copy)?);
        }
        Ok(known(root, copies).expect("it has just been copied"))
    }

    fn is_in_every_heap(&self, word: Word) -> bool {
        match word.as_boxed() {
            Some(index) => index < self.constants.boxes,
            None => !word.is_object() || word.address() < self.constants.words,
        }
    }
}
