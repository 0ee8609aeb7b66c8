//! Hash-consing: values that are built alike become one permanent word, so configurations compare word by word.

use super::heap::Heap;
use super::word::Word;
use crate::base::{Budget, Stop};
use crate::calculus::Literal;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::sync::Arc;

/// The index of the permanent values.
#[derive(Clone, Default)]
pub struct Canon {
    /// Each object with its hash, so that the table grows without reading the heap.
    objects: HashTable<(u64, Word)>,
    literals: FxHashMap<Arc<Literal>, Word>,
    literal_weight: usize,
    /// New permanent values wait here while the young ones still have their addresses.
    staged_words: Vec<Word>,
    staged_boxes: Vec<Arc<Literal>>,
    /// Objects whose fields are being interned, each with the next field to look at.
    unfinished: Vec<(Word, usize)>,
}

impl Heap {
    /// Replaces each root by its permanent form, and forgets every young value.
    /// After a stop, only values that were permanent before may be read.
    #[inline]
    pub fn intern(&mut self, roots: &mut [Word], budget: &Budget) -> Result<(), Stop> {
        if self.words.len() == self.permanent.words && self.boxes.len() == self.permanent.boxes {
            return Ok(());
        }
        self.intern_young(roots, budget)
    }

    /// As [`Heap::intern`] with no roots.
    #[inline]
    pub(super) fn forget_young(&mut self) {
        self.cut_back(self.permanent);
    }

    /// The permanent form of a short fraction that has just been made from permanent operands, as it must have been if
    /// nothing else is young.
    pub(super) fn intern_lone_fraction(&mut self, word: Word) -> Option<Word> {
        const SHORT: usize = 16;
        let is_lone = self.words.len() == self.permanent.words && self.boxes.len() == self.permanent.boxes + 1;
        let literal = &self.boxes[self.young_box(word).filter(|_| is_lone)?];
        if !matches!(&**literal, Literal::Number(number) if !number.is_int()) || super::heap::weight(literal) > SHORT {
            return None;
        }
        let mut root = [word];
        self.intern_young(&mut root, &Budget::default()).ok().map(|()| root[0])
    }

    /// About how many words the permanent values take.
    pub fn permanent_size(&self) -> usize {
        self.permanent.words + self.canon.literal_weight
    }

    fn intern_young(&mut self, roots: &mut [Word], budget: &Budget) -> Result<(), Stop> {
        for root in roots.iter_mut().filter(|root| !root.is_small()) {
            *root = loop {
                match self.permanent_form(*root) {
                    Some(permanent) => break permanent,
                    None => self.stage_with_parts(*root, budget)?,
                }
            };
        }
        self.forget_young();
        if !self.canon.staged_words.is_empty() || !self.canon.staged_boxes.is_empty() {
            self.adopt_staged();
        }
        Ok(())
    }

    #[inline(never)]
    fn adopt_staged(&mut self) {
        self.words.append(&mut self.canon.staged_words);
        self.boxes.append(&mut self.canon.staged_boxes);
        self.permanent = self.mark();
    }

    /// `None` for a young object that has not been staged yet.
    #[inline(always)]
    fn permanent_form(&mut self, word: Word) -> Option<Word> {
        if self.is_young_object(word) {
            let first = self.field(word, 0);
            first.is_moved().then(|| Word::object(word.shape(), first.address()))
        } else {
            Some(self.young_box(word).map_or(word, |index| self.stage_box(index)))
        }
    }

    #[inline(never)]
    fn stage_box(&mut self, index: usize) -> Word {
        let canon = &mut self.canon;
        *canon.literals.entry(self.boxes[index].clone()).or_insert_with_key(|literal| {
            canon.literal_weight += super::heap::weight(literal);
            canon.staged_boxes.push(literal.clone());
            Word::boxed(self.permanent.boxes + canon.staged_boxes.len() - 1)
        })
    }

    #[inline(never)]
    fn stage_with_parts(&mut self, root: Word, budget: &Budget) -> Result<(), Stop> {
        self.canon.unfinished.push((root, 0));
        'objects: while let Some((object, next)) = self.canon.unfinished.pop() {
            budget.check()?;
            for index in next..self.size(object) {
                let field = self.field(object, index);
                let Some(permanent) = self.permanent_form(field) else {
                    self.canon.unfinished.extend([(object, index), (field, 0)]);
                    continue 'objects;
                };
                self.words[object.address() + index] = permanent;
            }
            self.stage(object);
        }
        Ok(())
    }

    /// Finds or makes the permanent form of an object whose fields have theirs.
    fn stage(&mut self, object: Word) {
        debug_assert!(!object.is_name(), "names are numbered before they are interned");
        let size = self.size(object);
        let fields = &self.words[object.address()..][..size];
        let hash = FxBuildHasher.hash_one((object.tag(), fields));
        let Canon { objects, staged_words, .. } = &mut self.canon;
        let fields_from = |address: usize| match address.checked_sub(self.permanent.words) {
            Some(staged) => &staged_words[staged..],
            None => &self.words[address..],
        };
        let same = |&(other_hash, other): &(u64, Word)| {
            other_hash == hash && other.tag() == object.tag() && fields_from(other.address()).starts_with(fields)
        };
        let address = objects.find(hash, same).map(|(_, found)| found.address()).unwrap_or_else(|| {
            let address = self.permanent.words + staged_words.len();
            staged_words.extend_from_slice(fields);
            objects.insert_unique(hash, (hash, Word::object(object.shape(), address)), |(hash, _)| *hash);
            address
        });
        self.words[object.address()] = Word::moved(address);
    }
}
