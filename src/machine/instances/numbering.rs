//! Numbers names by first appearance, so that configurations which differ only in their names get equal words. A cell
//! that nothing reaches gets no number, and so is gone.

use super::{EMPTY, Slot};
use crate::base::Stop;
use crate::machine::Machine;
use crate::machine::code::Operand;
use crate::machine::heap::Heap;
use crate::machine::shelf::Twins;
use crate::machine::word::Word;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// What each name and object that has been met has become: `None` if it holds no name.
type Images = FxHashMap<Word, Option<Word>>;

/// The numbers that the names of one configuration get. It must not outlast a collection.
pub struct Numbering {
    /// In the order of their numbers.
    names: Vec<Word>,
    images: Images,
    /// The table so far.
    slots: Vec<Word>,
    /// It gives up when it has met so many words.
    limit: usize,
    skips_shelved: bool,
}

impl Numbering {
    /// These names get the first numbers.
    pub fn of(names: impl IntoIterator<Item = Word>) -> Numbering {
        let names = Vec::from_iter(names);
        let images = names.iter().enumerate().map(|(number, name)| (*name, Some(Word::numbered(number)))).collect();
        Numbering { names, images, slots: Vec::new(), limit: usize::MAX, skips_shelved: false }
    }

    /// For what is about to go to the shelf. The parts that are there already are not walked again.
    pub(in crate::machine) fn for_shelf(self) -> Numbering {
        Numbering { skips_shelved: true, ..self }
    }

    /// The first `count` numbered names stay as they are.
    pub fn keeping(count: usize) -> Numbering {
        Numbering::of((0..count).map(Word::numbered))
    }

    pub fn names(&self) -> &[Word] {
        &self.names
    }

    fn has(&self, name: Word) -> bool {
        self.images.contains_key(&name)
    }
}

impl Machine<'_> {
    /// Numbers the names of a whole configuration, whose store starts at `store`, and gives that its table. The first
    /// `kept` stay. The machine itself is left as it is.
    #[inline(never)]
    pub fn number_names(&mut self, words: &mut [Word], store: usize, kept: usize) {
        words[store + self.table_place()] = if self.names.has_young || self.names.numbered.len() > 2 * kept {
            let mut numbering = Numbering::keeping(kept);
            self.renumber(&mut numbering, words);
            self.follow_cells(&mut numbering, None);
            self.table(&numbering)
        } else if kept > 0 {
            let slots = self.names.numbered.as_chunks().0.iter();
            self.heap.record(slots.flat_map(|slot| if is_cell(slot) { *slot } else { EMPTY }))
        } else {
            Word::END
        };
    }

    /// The same for `words` and what the handlers know, unless that takes more than the allowance.
    pub(in crate::machine) fn number_within(&mut self, words: &mut Vec<Word>, allowance: &mut u64) -> bool {
        /// Numbering a word takes about as long as comparing so many.
        const DEARER: u64 = 16;
        let limit = allowance.saturating_sub(self.handlers.len() as u64) / DEARER;
        if limit == 0 {
            return false;
        }
        // Handlers tell names apart, so theirs come first.
        words.splice(..0, self.consulted_words());
        let mut numbering = Numbering { limit: limit as usize, ..Numbering::keeping(0) };
        self.renumber(&mut numbering, words);
        self.follow_cells(&mut numbering, None);
        words.push(self.table(&numbering));
        *allowance = DEARER * limit.saturating_sub(numbering.images.len() as u64);
        *allowance > 0
    }

    /// Replaces each word by one that has numbered names, and is young if it differs.
    pub fn renumber(&mut self, numbering: &mut Numbering, words: &mut [Word]) {
        let Numbering { names, images, limit, skips_shelved, .. } = numbering;
        // The shelf has no young name.
        let shelved = (*skips_shelved && self.names.numbered.is_empty()).then_some(&self.premises.twins);
        let mut copier =
            Copier { heap: &mut self.heap, nameless: &mut self.names.nameless, shelved, images, limit: *limit };
        copier.rename(words, |name| {
            names.push(name);
            Word::numbered(names.len() - 1)
        });
    }

    /// Adds the slots of all the names so far to the table, and of all that those hold. Those of `lent` are left empty.
    pub fn follow_cells(&mut self, numbering: &mut Numbering, lent: Option<&Numbering>) {
        while let Some(&name) = numbering.names.get(numbering.slots.len() / 2) {
            let is_own_cell = |slot: &Slot| is_cell(slot) && lent.is_none_or(|lent| !lent.has(name));
            let mut slot = Some(self.slot(name)).filter(is_own_cell).unwrap_or(EMPTY);
            self.renumber(numbering, &mut slot);
            numbering.slots.extend(slot);
        }
    }

    pub fn table(&mut self, numbering: &Numbering) -> Word {
        if numbering.slots.is_empty() { Word::END } else { self.heap.record(numbering.slots.iter().copied()) }
    }

    /// The other way: puts `names` for the first numbered names in `word`, and a new name for each of the others.
    pub(in crate::machine) fn instantiated(&mut self, word: Word, names: &[Word]) -> Word {
        if !self.has_names() {
            return word;
        }
        let (mut words, mut numbering) = ([word], Numbering::keeping(names.len()));
        self.renumber(&mut numbering, &mut words);
        let new = Vec::from_iter((names.len()..numbering.names.len()).map(|_| self.new_name()));
        self.put_names(&mut words, &[names, &new].concat());
        words[0]
    }

    /// Tells a new machine that its premise has so many numbered names. None of them is a cell that it can reach.
    pub(in crate::machine) fn give_names(&mut self, count: usize) -> Result<(), Stop> {
        if count > 0 {
            let (mut table, place) = ([self.heap.record(EMPTY.repeat(count))], self.table_place());
            self.heap.intern(&mut table, &self.budget)?;
            (self.store[place], self.names.given) = (table[0], count);
        }
        Ok(())
    }

    fn put_names(&mut self, words: &mut [Word], names: &[Word]) {
        let (heap, nameless, images) = (&mut self.heap, &mut self.names.nameless, &mut Images::default());
        let mut copier = Copier { heap, nameless, shelved: None, images, limit: usize::MAX };
        copier.rename(words, |name| names[name.as_numbered().expect("the words have been numbered")]);
    }

    /// What a call has in place of a table: its own, and its numbers for the names that it has `lent` to its callee.
    pub fn table_of_call(&mut self, own: &Numbering, lent: &[Word]) -> Word {
        let parts = [self.table(own), self.heap.record(lent.iter().copied())];
        self.heap.record(parts)
    }

    /// Sets the store of such a call as its callee has left it, and gives the `result` in the caller's numbers. The names
    /// that the callee has made are new to the caller.
    #[inline(never)]
    pub fn take_back(&mut self, store_of_call: &[Word], result: Word, store_of_callee: &[Word]) -> Word {
        let place = self.table_place();
        let &[own, lent] = self.heap.items(store_of_call[place]) else { unreachable!("it is the table of a call") };
        self.store[place] = own;
        self.load_table();
        let (slots, mut names) = (self.heap.items(store_of_callee[place]), self.heap.items(lent).to_vec());
        let (first_new, new) = (self.names.numbered.len() / 2, slots.len() / 2 - names.len());
        names.extend((first_new..first_new + new).map(Word::numbered));
        self.names.numbered.resize(2 * (first_new + new), Word::ZERO);

        let mut words = [&[result], store_of_callee, slots].concat();
        words[1 + place] = Word::END;
        self.put_names(&mut words, &names);
        let (store, slots) = words[1..].split_at(store_of_callee.len());
        self.store.copy_from_slice(store);
        for (name, slot) in names.into_iter().zip(slots.chunks(2)) {
            self.names.slot_mut(name, &mut self.heap).copy_from_slice(slot);
        }
        words[0]
    }

    /// Whether a guard that is no mask may catch a call from frames that know only the names of `numbering`.
    pub fn may_catch(&self, guard: &[Word], numbering: &Numbering) -> bool {
        let (handler, registers) = (&self.code.handlers[guard[0].high() as usize], &guard[1..]);
        if handler.is_scope {
            return registers.iter().any(|name| numbering.has(*name));
        }
        handler.clauses.iter().any(|clause| match clause.generic {
            Some(Operand::Reg(ty)) => self.only_instance(registers[ty as usize]).is_none_or(|name| numbering.has(name)),
            _ => true,
        })
    }
}

/// The slots of other names hold nothing that lasts.
fn is_cell([_, group]: &Slot) -> bool {
    group.is_name()
}

/// Copies what holds a name, and shares the rest.
struct Copier<'a> {
    heap: &'a mut Heap,
    nameless: &'a mut Vec<bool>,
    shelved: Option<&'a Twins>,
    images: &'a mut Images,
    limit: usize,
}

impl Copier<'_> {
    /// Asks `rename` once for each name, from left to right.
    fn rename(&mut self, words: &mut [Word], mut rename: impl FnMut(Word) -> Word) {
        // Objects, each with the next field to look at.
        let mut unfinished = SmallVec::<[(Word, usize); 8]>::new();
        for word in words {
            unfinished.extend(self.image(*word).is_none().then_some((*word, 0)));
            while let Some((part, next)) = unfinished.pop() {
                if self.images.len() >= self.limit {
                    return;
                }
                if part.is_name() {
                    self.images.insert(part, Some(rename(part)));
                    continue;
                }
                let fields = self.heap.fields(part);
                match (next..fields.len()).find(|index| self.image(fields[*index]).is_none()) {
                    Some(index) => unfinished.extend([(part, index + 1), (fields[index], 0)]),
                    None => self.finish(part),
                }
            }
            *word = self.image(*word).flatten().unwrap_or(*word);
        }
    }

    /// `None` if it has yet to be met.
    #[inline]
    fn image(&self, word: Word) -> Option<Option<Word>> {
        let may_have_names = match word.is_object() {
            true => word.address() != 0 && self.nameless.get(word.address()) != Some(&true),
            false => word.is_name(),
        };
        if may_have_names && self.shelved.is_none_or(|twins| !twins.has(word)) {
            self.images.get(&word).copied()
        } else {
            Some(None)
        }
    }

    /// For an object whose fields have all been met.
    fn finish(&mut self, object: Word) {
        let (fields, mut has_names) = (self.heap.fields(object), false);
        let copies = SmallVec::<[Word; 8]>::from_iter(
            fields.iter().map(|field| self.image(*field).flatten().inspect(|_| has_names = true).unwrap_or(*field)),
        );
        if has_names || self.heap.is_young_object(object) {
            let copy = if copies[..] == *fields { object } else { self.heap.object(object.shape(), &copies) };
            self.images.insert(object, has_names.then_some(copy));
        } else {
            self.nameless.resize(self.heap.permanent.words, false);
            self.nameless[object.address()] = true;
        }
    }
}
