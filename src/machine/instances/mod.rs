//! Fresh types at run time.
//!
//! A fresh type is a *name*: a word that equals only itself, and has a *slot* of two words that may change. A name that
//! has just been made is a young object, whose fields are its slot, so the collector sees to it. A driver that keeps or
//! compares configurations has their names *numbered* first. The slots then become a record, the *table*, which has a
//! place in the store, and what is left never changes.
//!
//! | what | where |
//! |---|---|
//! | numbering, and lending names to a summary | `numbering.rs` |
//! | types that mention names | `types.rs` |
//! | the frames of scopes, and the instances that are cells | `scopes.rs` |

mod numbering;
mod scopes;
mod types;

pub use numbering::Numbering;
pub(super) use scopes::{ARGUMENTS_OF_SCOPE, CELLS_AT_REST};
pub(super) use types::{LocalNames, NamedTypes};

use super::Machine;
use super::heap::Heap;
use super::word::{ShapeId, Word};
use rustc_hash::FxHashSet;

type Slot = [Word; 2];

const EMPTY: Slot = [Word::ZERO; 2];

/// What a program does with fresh types. A machine pays only for that.
#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub names: bool,
    pub scopes: bool,
    /// Whether a continuation may take the frame of a scope, and with it cells.
    pub captured_cells: bool,
}

pub(super) struct Names {
    /// The slots of the numbered names, one after another.
    pub numbered: Vec<Word>,
    /// Whether any other has been made since they were loaded.
    has_young: bool,
    /// How many names the machine of a premise has from its caller.
    pub given: usize,
    /// A group that has this stamp is in reach of the running frame.
    stamp: Word,
    /// The latest that has been seen to have it, or [`Word::END`].
    nearest: Word,
    /// A young name below this address may be older than the latest choice point.
    old_below: usize,
    /// Such names, each with its slot as it was, and those of them that the latest choice point is sure to have.
    pub undo: Vec<Word>,
    saved: FxHashSet<Word>,
    /// For each premise that is open, a record of the names in its question.
    pub asked: Vec<Word>,
    /// By address, the permanent objects that are known to hold no name.
    nameless: Vec<bool>,
}

impl Default for Names {
    fn default() -> Names {
        let (numbered, undo, saved, asked, nameless) = Default::default();
        Names {
            numbered,
            has_young: false,
            given: 0,
            stamp: Word::count(1),
            nearest: Word::END,
            old_below: 0,
            undo,
            saved,
            asked,
            nameless,
        }
    }
}

impl Names {
    #[inline(always)]
    fn slot(&self, name: Word, heap: &Heap) -> Slot {
        let (words, first) =
            if name.is_object() { (&heap.words, name.address()) } else { (&self.numbered, 2 * name.high() as usize) };
        let second = words[first + 1];
        [words[first], second]
    }

    #[inline(always)]
    fn slot_mut<'a>(&'a mut self, name: Word, heap: &'a mut Heap) -> &'a mut [Word] {
        let (words, first) = if name.is_object() {
            (&mut heap.words, name.address())
        } else {
            (&mut self.numbered, 2 * name.high() as usize)
        };
        &mut words[first..first + 2]
    }

    /// Backtracking happens only among young names.
    #[inline(always)]
    fn may_be_older_than_choice(&self, name: Word) -> bool {
        name.address() < self.old_below && name.is_object()
    }

    /// Each group has to be looked for again.
    pub fn forget_reach(&mut self) {
        (self.stamp, self.nearest) = (Word::count(self.stamp.as_count() + 1), Word::END);
    }

    /// The heap has become the one that backtracking would come back to.
    pub fn note_choice(&mut self, heap: &Heap) {
        self.old_below = heap.words.len();
        if !self.saved.is_empty() {
            self.saved = FxHashSet::default();
        }
    }

    /// The young names have other addresses now.
    pub fn note_collection(&mut self, heap: &Heap, has_choices: bool) {
        self.nearest = Word::END;
        if has_choices { self.note_choice(heap) } else { self.forget_choices() }
    }

    pub fn forget_choices(&mut self) {
        self.old_below = 0;
        self.undo.clear();
    }

    /// Puts back the slots that have changed since `undo` had this length.
    pub fn undo_to(&mut self, length: usize, heap: &mut Heap) {
        for entry in self.undo[length..].rchunks(3) {
            heap.words[entry[0].address()..][..2].copy_from_slice(&entry[1..]);
        }
        self.undo.truncate(length);
        self.forget_reach();
    }
}

impl Machine<'_> {
    /// Whether the program makes fresh types. Without them nothing else here needs to be called.
    #[inline(always)]
    pub fn has_names(&self) -> bool {
        self.code.uses.names
    }

    /// How many numbered names mean the same in all the configurations of this machine.
    pub fn given_names(&self) -> usize {
        self.names.given
    }

    /// Where the store has the table.
    pub fn table_place(&self) -> usize {
        self.code.cells.len() - 1
    }

    pub(super) fn new_name(&mut self) -> Word {
        self.names.has_young = true;
        self.heap.object(ShapeId::NAME, &EMPTY)
    }

    fn slot(&self, name: Word) -> Slot {
        self.names.slot(name, &self.heap)
    }

    fn set_slot(&mut self, name: Word, slot: Slot) {
        if self.names.may_be_older_than_choice(name) {
            if self.choice_points() == 0 {
                self.names.forget_choices();
            } else if self.names.saved.insert(name) {
                let [first, second] = self.slot(name);
                self.names.undo.extend([name, first, second]);
            }
        }
        self.names.slot_mut(name, &mut self.heap).copy_from_slice(&slot);
    }

    /// Gives the numbered names the slots of the table that has just been put into the store.
    #[inline(never)]
    pub(super) fn load_table(&mut self) {
        let place = self.table_place();
        let table = std::mem::replace(&mut self.store[place], Word::END);
        self.heap.items(table).clone_into(&mut self.names.numbered);
        (self.names.has_young, self.names.nearest) = (false, Word::END);
    }
}
