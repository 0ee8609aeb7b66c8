//! Where objects and large literals live.
//!
//! Objects never change, but for the names of `instances`, so a branch is undone by cutting the heap back. The low end is permanent and holds each
//! value once (see `intern`); the rest is young, and is compacted by `collect`.

use super::word::{ShapeId, Word};
use crate::calculus::Literal;
use dashu::base::BitTest;
use dashu::integer::IBig;
use dashu::rational::RBig;
use std::borrow::Cow;
use std::sync::Arc;

/// The size of a shape whose first field counts the others.
pub const COUNTED: u32 = u32::MAX;

#[derive(Clone)]
pub struct Heap {
    pub(super) words: Vec<Word>,
    pub(super) boxes: Vec<Arc<Literal>>,
    /// The number of fields, by shape.
    pub(super) sizes: Vec<u32>,
    pub(super) permanent: Mark,
    /// About how many words the young boxes take.
    pub(super) boxed_weight: usize,
    pub(super) canon: super::intern::Canon,
}

/// How full the heap was at some time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub(super) words: usize,
    pub(super) boxes: usize,
}

impl Heap {
    pub fn new() -> Heap {
        Heap {
            // Address 0 stands for "no fields".
            words: vec![Word::ZERO],
            boxes: Vec::new(),
            sizes: Vec::new(),
            permanent: Mark { words: 1, boxes: 0 },
            boxed_weight: 0,
            canon: Default::default(),
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { words: self.words.len(), boxes: self.boxes.len() }
    }

    /// Forgets all that was made after `mark`.
    #[inline]
    pub fn cut_back(&mut self, mark: Mark) {
        self.words.truncate(mark.words);
        if self.boxes.len() > mark.boxes {
            self.drop_boxes(mark.boxes);
        }
    }

    #[inline(never)]
    fn drop_boxes(&mut self, first: usize) {
        let freed: usize = self.boxes.drain(first..).map(|literal| weight(&literal)).sum();
        self.boxed_weight = self.boxed_weight.saturating_sub(freed);
    }

    /// The young words, garbage included.
    pub fn young_size(&self) -> usize {
        self.words.len() - self.permanent.words + self.boxed_weight
    }

    #[inline]
    pub fn object(&mut self, shape: ShapeId, fields: &[Word]) -> Word {
        if fields.is_empty() {
            return Word::object(shape, 0);
        }
        let object = Word::object(shape, self.words.len());
        self.words.extend_from_slice(fields);
        object
    }

    pub fn record(&mut self, items: impl IntoIterator<Item = Word>) -> Word {
        let address = self.words.len();
        self.words.push(Word::ZERO);
        self.words.extend(items);
        self.words[address] = Word::count(self.words.len() - address - 1);
        Word::object(ShapeId::RECORD, address)
    }

    /// The fields of an object of a [`COUNTED`] shape, after the count.
    #[inline]
    pub fn items(&self, object: Word) -> &[Word] {
        &self.words[object.address() + 1..][..self.words[object.address()].as_count()]
    }

    #[inline]
    pub fn field(&self, object: Word, index: usize) -> Word {
        self.words[object.address() + index]
    }

    pub fn fields(&self, object: Word) -> &[Word] {
        &self.words[object.address()..][..self.size(object)]
    }

    #[inline]
    pub(super) fn size(&self, object: Word) -> usize {
        match self.sizes[object.shape().index()] {
            COUNTED => 1 + self.words[object.address()].as_count(),
            size => size as usize,
        }
    }

    /// The head and the tail of one of the prelude's lists.
    #[inline]
    pub fn uncons(&self, list: Word) -> Option<(Word, Word)> {
        // `Nil` has at most its type argument; `Cons` has two fields before that.
        (self.sizes[list.shape().index()] >= 2).then(|| (self.field(list, 0), self.field(list, 1)))
    }

    pub fn elements(&self, mut list: Word) -> impl Iterator<Item = Word> + '_ {
        std::iter::from_fn(move || {
            let (head, tail) = self.uncons(list)?;
            list = tail;
            Some(head)
        })
    }

    /// An integer that fits is never boxed, so that each number has one form.
    pub fn literal(&mut self, literal: Literal) -> Word {
        if let Literal::Number(number) = &literal
            && number.denominator().is_one()
            && let Some(small) = i64::try_from(number.numerator()).ok().and_then(Word::small)
        {
            return small;
        }
        self.boxed(Arc::new(literal))
    }

    pub(super) fn boxed(&mut self, literal: Arc<Literal>) -> Word {
        self.boxed_weight += weight(&literal);
        self.boxes.push(literal);
        Word::boxed(self.boxes.len() - 1)
    }

    pub fn int(&mut self, int: impl Into<IBig>) -> Word {
        self.literal(Literal::Number(RBig::from(int.into())))
    }

    pub fn as_literal(&self, word: Word) -> Option<Cow<'_, Literal>> {
        match word.as_small() {
            Some(small) => Some(Cow::Owned(Literal::Number(small.into()))),
            None => word.as_boxed().map(|index| Cow::Borrowed(&*self.boxes[index])),
        }
    }

    /// The checker has made sure that `word` is a number.
    pub fn number(&self, word: Word) -> Cow<'_, RBig> {
        match self.as_literal(word) {
            Some(Cow::Owned(Literal::Number(number))) => Cow::Owned(number),
            Some(Cow::Borrowed(Literal::Number(number))) => Cow::Borrowed(number),
            _ => unreachable!("a checked program has a number here"),
        }
    }

    /// The checker has made sure that `word` is a string.
    pub fn string(&self, word: Word) -> &Arc<str> {
        match word.as_boxed().map(|index| &*self.boxes[index]) {
            Some(Literal::String(text)) => text,
            _ => unreachable!("a checked program has a string here"),
        }
    }

    pub fn shape_of(&self, word: Word) -> ShapeId {
        match word.as_boxed().map(|index| &*self.boxes[index]) {
            None if word.is_object() => word.shape(),
            Some(Literal::String(_)) => ShapeId::STRING,
            Some(Literal::Number(number)) if !number.denominator().is_one() => ShapeId::RAT,
            _ => ShapeId::INT,
        }
    }

    pub(super) fn is_young_object(&self, word: Word) -> bool {
        word.is_object() && word.address() >= self.permanent.words
    }

    pub(super) fn young_box(&self, word: Word) -> Option<usize> {
        word.as_boxed().filter(|index| *index >= self.permanent.boxes)
    }
}

/// About how many words a literal takes.
pub(super) fn weight(literal: &Literal) -> usize {
    const OVERHEAD: usize = 10;
    OVERHEAD
        + match literal {
            Literal::Number(number) => (number.numerator().bit_len() + number.denominator().bit_len()) / 64,
            Literal::String(text) => text.len() / 8,
        }
}
