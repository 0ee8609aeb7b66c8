//! Notices a run that comes back to where it was.
//!
//! Each time the count of calls since the last effect doubles, a window opens for a small share of that count. In it
//! every call is compared with a remembered one. If the same function starts with the same live arguments, store and
//! handlers, and the remembered call has not returned, then that call never will. Fresh names may differ.

use super::Machine;
use super::instr::Pc;
use super::word::Word;

#[derive(Default)]
pub(super) struct Watch {
    /// Whether there has been no effect since the last checkpoint.
    quiet: bool,
    quiet_since: u64,
    /// In calls since then.
    opens_at: u64,
    closes_at: u64,
    open: bool,
    /// How many more pairs of objects this window may compare.
    allowance: u64,
    call: Option<Remembered>,
    /// The remembered call's live arguments and store.
    words: Vec<Word>,
    /// For those of the call that is compared with it. They leave out the cost.
    room: Vec<Word>,
}

#[derive(Clone, Copy)]
struct Remembered {
    pc: Pc,
    base: usize,
    depth: usize,
}

impl Watch {
    #[inline]
    pub fn disturb(&mut self) {
        self.quiet = false;
    }

    pub fn is_open(&self) -> bool {
        self.open
    }

    pub fn floor(&self) -> usize {
        self.call.filter(|_| self.quiet).map_or(0, |call| call.base)
    }

    /// The frame at `base` runs again.
    pub fn release(&mut self, base: usize) {
        self.call = self.call.filter(|call| base >= call.base);
    }

    /// After an effect the remembered words may point at objects that are gone.
    pub fn live_words(&mut self) -> &mut [Word] {
        if !self.quiet {
            self.words.clear();
        }
        &mut self.words
    }

    fn advance(&mut self, now: u64, first_window: u64) {
        if !self.quiet {
            (self.quiet, self.quiet_since, self.opens_at, self.closes_at) = (true, now, first_window, 0);
        }
        let calls = now - self.quiet_since;
        if calls >= self.closes_at {
            self.call = None;
            self.words.clear();
            if calls >= self.opens_at {
                (self.opens_at, self.closes_at, self.allowance) = (2 * calls, calls + 8 + calls / 64, calls / 4);
            }
        }
        self.open = calls < self.closes_at;
    }
}

impl Machine<'_> {
    /// At a checkpoint: whether this call is sure never to return.
    pub(super) fn repeats(&mut self) -> bool {
        self.watch.advance(self.calls(), self.code.tuning.first_window);
        if self.watch.open {
            let is_wanted = self.watch.call.is_none_or(|call| call.pc == self.pc && call.depth == self.handlers.len());
            let (mut words, mut allowance) = (std::mem::take(&mut self.watch.room), self.watch.allowance);
            words.clear();
            if is_wanted {
                let arguments = self.code.live(self.code.site(self.pc)).iter();
                words.extend(arguments.map(|reg| self.stack[self.base + *reg as usize]));
                words.extend(&self.store[..self.code.initial_store.len()]);
            }
            let is_known = is_wanted && (!self.has_names() || self.number_within(&mut words, &mut allowance));
            let Watch { call, words: remembered, .. } = &mut self.watch;
            match *call {
                _ if !is_known => {}
                None => {
                    *call = Some(Remembered { pc: self.pc, base: self.base, depth: self.handlers.len() });
                    std::mem::swap(remembered, &mut words);
                }
                Some(_) => {
                    if words.iter().zip(remembered).all(|(now, then)| self.heap.identical(*now, *then, &mut allowance))
                    {
                        return true;
                    }
                }
            }
            (self.watch.room, self.watch.allowance) = (words, allowance);
        }
        self.reset_barrier();
        false
    }
}
