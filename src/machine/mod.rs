//! Compiles checked core terms, and runs them to the next operation.
//!
//! The machine handles what is the same in every monad: calls, handlers and the store. At a choice it stops and says
//! so. Its driver then either goes on in place and comes back later (`trail`), or takes the stack apart into values
//! that can be compared and put back (`frames`).

mod code;
mod collect;
mod compile;
mod cost;
mod equality;
mod execute;
mod footprint;
mod fractions;
mod frames;
mod handlers;
mod heap;
mod inspection;
mod instances;
mod instr;
mod intern;
mod method_cache;
mod names;
mod operations;
mod position;
mod premises;
mod primitives;
mod read_back;
mod repetition;
mod requests;
mod run;
mod shelf;
mod summands;
mod trail;
mod tuning;
mod types;
mod verify;
mod word;
mod write_in;
mod write_out;

pub use code::Selector;
pub use compile::{Callee, Provider, Reach, callee_of, compile, compile_with_places};
pub use footprint::{Footprint, Footprints};
pub use frames::{Guard, Image};
pub use inspection::{LiveNames, WaitingCall};
pub use instances::Numbering;
pub use names::{FrameNames, Likeness};
pub use operations::{Choice, Cursor};
pub use premises::{Solved, Solver};
pub use requests::{AS_WRITTEN, ASK};
pub use tuning::Tuning;
pub(crate) use tuning::tuning;
pub use verify::Verified;
pub use word::Word;

use crate::base::Budget;
use code::Role;
use dashu::rational::RBig;
use fractions::Fractions;
use handlers::Installed;
use heap::Heap;
use instances::Names;
use instr::Pc;
use method_cache::MethodCache;
use premises::Premises;
use repetition::Watch;
use trail::Trail;
use types::Types;

/// Why the machine stopped running.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    Returned(Word),
    /// An exception that nothing caught, as a record for the reader.
    Raised(Word),
    /// `require` or `observe` did not hold.
    Rejected,
    /// The machine waits for one of the alternatives of [`Machine::choice`].
    Choice,
    /// The machine waits to be resumed after printing this string. See [`Machine::stream_output`].
    Printed(Word),
    /// It has made as many calls as it was allowed, and waits to go on.
    Paused,
    /// It came back to a configuration with no effect in between.
    Diverges,
    /// A `stop` or `control` clause below the frames that are there caught a call. See [`Machine::escape`].
    Escaped(Word),
}

pub struct Machine<'code> {
    code: &'code Verified,
    budget: Budget,
    heap: Heap,
    types: Types,
    methods: MethodCache,
    names: Names,

    stack: Vec<Word>,
    /// Where the running frame starts, and what it does next.
    base: usize,
    pc: Pc,
    /// While the machine waits: the end of the stack, whose last word says where to go on.
    top: usize,
    /// Where the first frame starts. Below it there are only guards, which belong to `outer_handlers` handlers.
    origin: usize,
    outer_handlers: usize,
    handlers: Vec<Installed>,
    store: Vec<Word>,
    /// What a merging machine has paid, and its driver has yet to take.
    paid: RBig,
    /// The receiver and the arguments of the latest magic call.
    operands: Vec<Word>,
    /// The magic call of the latest choice.
    choosing: u32,

    /// A frame at or below this may not return without telling the trail and the watch.
    barrier: usize,
    trail: Trail,
    watch: Watch,
    clock: run::Clock,
    collect_at: usize,
    /// The young words that the latest collection has kept.
    survivors: usize,

    /// Whether a captured continuation must have its dead registers cleared, so that equal ones merge.
    merging: bool,
    /// See [`Machine::set_apart`].
    is_apart: bool,
    fractions: Fractions,
    premises: Premises,
    streams_output: bool,
    /// Words that the driver wants kept, and kept up to date, by the collector.
    pub roots: Vec<Word>,
}

impl<'code> Machine<'code> {
    /// A machine that waits at the start of the entry expression.
    pub fn new(code: &'code Verified, budget: &Budget) -> Machine<'code> {
        let mut machine = Machine {
            code,
            budget: budget.clone(),
            heap: code.heap.clone(),
            types: Types::new(code.types.clone()),
            methods: MethodCache::new(&code.tuning),
            names: Names::default(),
            stack: Vec::new(),
            base: 0,
            pc: 0,
            top: 0,
            origin: 1,
            outer_handlers: 0,
            handlers: Vec::new(),
            store: code.initial_store.iter().copied().chain(code.pays().then_some(Word::ZERO)).collect(),
            paid: RBig::ZERO,
            operands: Vec::new(),
            choosing: 0,
            barrier: 0,
            trail: Trail::default(),
            watch: Watch::default(),
            clock: run::Clock::default(),
            collect_at: code.tuning.nursery,
            survivors: 0,
            merging: false,
            is_apart: false,
            fractions: Fractions::default(),
            premises: Premises::default(),
            streams_output: false,
            roots: Vec::new(),
        };
        machine.clear_frames();
        machine.push_frame(&[Word::raw(code.entry, 0)]);
        machine
    }

    /// For a driver that compares configurations. The cost is no part of those: see [`Machine::take_cost`].
    pub fn merging(mut self) -> Self {
        self.store.truncate(self.code.initial_store.len());
        Machine { merging: true, ..self }
    }

    /// Makes `print` an event, and leaves its line out of the store.
    pub fn stream_output(self) -> Self {
        Machine { streams_output: true, ..self }
    }

    /// The cells that the program can reach, then the table if it has names, then the output so far if it can print, then
    /// the cost if it can pay and is not merging.
    pub fn store(&self) -> &[Word] {
        &self.store
    }

    /// Trades the places of `store` that are in `footprint` for those of `changed`.
    #[inline]
    pub fn set_store_within(&mut self, store: &[Word], footprint: Footprint, changed: &[Word]) {
        for (place, cell) in self.store.iter_mut().enumerate() {
            *cell = if footprint.contains(place) { changed[place] } else { store[place] };
        }
    }

    pub fn footprints(&self) -> Footprints {
        Footprints::new(self.code)
    }

    pub fn cell_count(&self) -> usize {
        self.code.cells.len()
    }

    #[inline]
    pub fn set_store(&mut self, store: &[Word]) {
        for (cell, word) in self.store.iter_mut().zip(store) {
            *cell = *word;
        }
        if self.has_names() {
            self.load_table();
        }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn heap(&self) -> &Heap {
        &self.heap
    }

    pub fn heap_mut(&mut self) -> &mut Heap {
        &mut self.heap
    }

    /// Makes the stack long enough for any frame that starts at `base`. The instruction loop relies on it.
    #[inline]
    fn make_room(&mut self, base: usize) {
        let needed = base + self.code.largest_frame;
        if needed > self.stack.len() {
            self.stack.resize(needed + (needed / 2).min(1 << 20), Word::ZERO);
        }
    }

    /// Where the arguments end of the function that is about to start.
    fn end_of_arguments(&self) -> usize {
        let Role::Entry { arity } = self.code.site(self.pc).role else { unreachable!("the machine has just called") };
        self.base + arity as usize
    }
}
