//! Most alternatives of a search are rejected at once. The machine then takes the next one without telling its driver.

use crate::machine::Machine;
use crate::machine::heap::Mark;
use crate::machine::instr::Pc;
use crate::machine::operations::Cursor;
use crate::machine::word::Word;

/// The words that are copied without a loop.
const SMALL: usize = 8;

#[derive(Default)]
pub(super) struct Retries {
    done: Retried,
    allowed: u32,
    frame: Option<SmallFrame>,
}

/// How often the machine has backtracked by itself, and its count of calls when it last did.
#[derive(Clone, Copy, Default)]
pub struct Retried {
    pub times: u32,
    pub at: u64,
}

/// All there is to the latest choice point, while only one small frame has been saved for it, with no handler.
struct SmallFrame {
    registers: [Word; SMALL],
    base: usize,
    /// Where it waits, and for which register.
    pc: Pc,
    at: usize,
    cursor: usize,
    depth: usize,
    heap: Mark,
}

impl Retries {
    #[inline]
    pub fn forget_frame(&mut self) {
        self.frame = None;
    }
}

impl Machine<'_> {
    /// The machine waits at its latest choice point. Until the next event, a rejection may take that point's next
    /// alternative, short of its last.
    #[inline]
    pub fn allow_retries(&mut self) {
        let (trail, point, tuning) = (&mut self.trail, self.stack[self.top - 1], &self.code.tuning);
        let latest = trail.points.last().expect("there is a choice point");
        let (base, at) = (latest.base, point.low() as usize);
        let is_small =
            tuning.small_retries && at < SMALL && trail.handlers.len() == latest.handlers && !self.code.uses.scopes;
        let registers = self.stack[base..].first_chunk().filter(|_| is_small);
        trail.retries.allowed = if tuning.retries { tuning.most_retries } else { 0 };
        trail.retries.frame = registers.map(|&registers| {
            let (cursor, depth, heap) = (latest.words, latest.depth, latest.heap);
            SmallFrame { registers, base, pc: point.high(), at, cursor, depth, heap }
        });
    }

    /// To be called after each event.
    #[inline]
    pub fn end_retries(&mut self) -> Retried {
        self.trail.retries.allowed = 0;
        std::mem::take(&mut self.trail.retries.done)
    }

    /// After a rejection: whether the machine goes on with another alternative.
    #[inline(always)]
    pub(in crate::machine) fn retry(&mut self) -> bool {
        let retries = &self.trail.retries;
        if retries.done.times >= retries.allowed {
            return false;
        }
        let Some(frame) = &retries.frame else { return self.retry_in_full() };
        let (cursor, store) = self.trail.words[frame.cursor..].split_first_chunk_mut().expect("it has a cursor");
        let Some((alternative, Some(rest))) = Cursor(*cursor).next_if_small(&self.heap) else { return false };
        *cursor = rest.0;
        if !self.store.is_empty() {
            self.store.iter_mut().zip(store).for_each(|(cell, word)| *cell = *word);
        }
        let registers = self.stack[frame.base..].first_chunk_mut().expect("the stack does not shrink");
        *registers = frame.registers;
        registers[frame.at % SMALL] = alternative;
        (self.base, self.pc) = (frame.base, frame.pc);
        self.handlers.truncate(frame.depth);
        self.heap.cut_back(frame.heap);
        self.count_retry();
        true
    }

    #[inline(never)]
    fn retry_in_full(&mut self) -> bool {
        let (trail, most_words) = (&mut self.trail, self.code.tuning.most_retried_words);
        let Some(point) = trail.points.last().filter(|point| point.top - trail.floor <= most_words) else {
            return false;
        };
        let cursor = trail.words[point.words..].first_chunk_mut().expect("a choice point has a cursor");
        let Some((alternative, Some(rest))) = Cursor(*cursor).next_if_small(&self.heap) else { return false };
        *cursor = rest.0;
        self.restore();
        self.deliver(alternative);
        self.count_retry();
        true
    }

    #[inline(always)]
    fn count_retry(&mut self) {
        let done = &mut self.trail.retries.done;
        *done = Retried { times: done.times + 1, at: self.clock.now() };
        self.barrier = self.trail.floor;
        self.watch.disturb();
    }
}
