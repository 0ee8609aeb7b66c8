//! The frames under the innermost one, as chains that configurations share. So a key is short however deep its stack.

use super::keys::Keys;
use crate::machine::{Machine, Word};
use smallvec::SmallVec;

/// One more than the number of its innermost frame.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Chain(u32);

/// In the first word of a link: this frame or one below has a handler, and this frame only returns what it gets.
const GUARDED: u32 = 1;
const PASSES_ON: u32 = 2;

impl Chain {
    pub const EMPTY: Chain = Chain(0);

    pub fn word(self) -> Word {
        Word::raw(self.0, 0)
    }

    pub fn of(word: Word) -> Chain {
        Chain(word.high())
    }
}

pub struct Stacks {
    /// The chain below with the flags, and then a frame.
    links: Keys,
    /// The frames that have been written since [`Stacks::write_frames`]: where each starts, and its flags.
    written: Vec<(usize, u32)>,
    has_place: bool,
    link: Vec<Word>,
}

impl Stacks {
    pub fn new(hash_bits: u32) -> Stacks {
        Stacks { links: Keys::new(hash_bits), written: Vec::new(), has_place: false, link: Vec::new() }
    }

    #[inline]
    fn flags(&self, chain: Chain) -> u32 {
        chain.0.checked_sub(1).map_or(0, |link| self.links.get(link)[0].low())
    }

    /// The innermost frame of a chain that is not empty, and the others.
    #[inline]
    fn split(&self, chain: Chain) -> (&[Word], Chain) {
        let link = self.links.get(chain.0 - 1);
        (&link[1..], Chain::of(link[0]))
    }

    /// Appends the machine's frames. One that only returns what it gets is left out, unless it tells where the program is.
    #[inline]
    pub fn write_frames(&mut self, machine: &Machine, key: &mut Vec<Word>) {
        self.written.clear();
        self.has_place = false;
        for frame in machine.frames() {
            let flags = match frame.guard() {
                Some(_) => GUARDED,
                None if frame.only_passes_on() => PASSES_ON,
                // Its names are numbered anew in each state, so it is always put back.
                None if machine.has_names() => GUARDED,
                None => 0,
            };
            if flags != PASSES_ON || !self.has_place {
                self.written.push((key.len(), flags));
                frame.write_to(key);
            }
            self.has_place |= frame.has_place();
        }
    }

    /// Moves the frames that were written, and are permanent by now, onto `below`: all but the innermost.
    #[inline]
    pub fn fold(&mut self, key: &mut Vec<Word>, mut below: Chain) -> Chain {
        while self.has_place && self.flags(below) & PASSES_ON != 0 {
            below = self.split(below).1;
        }
        for &(start, flags) in self.written[1..].iter().rev() {
            let header = Word::raw(below.0, flags | self.flags(below) & GUARDED);
            self.link.clear();
            self.link.extend([header].into_iter().chain(key.drain(start..)));
            below = Chain(self.links.number(&self.link) + 1);
        }
        below
    }

    /// Makes the machine wait with `innermost` on top of `below`, of which only the frames down to the last handler are
    /// put there. Gives the others.
    #[inline]
    pub fn restore(&self, innermost: &[Word], mut below: Chain, machine: &mut Machine) -> Chain {
        let mut frames = SmallVec::<[&[Word]; 4]>::new();
        while self.flags(below) & GUARDED != 0 {
            let frame;
            (frame, below) = self.split(below);
            frames.push(frame);
        }
        machine.clear_frames();
        frames.iter().rev().for_each(|frame| machine.push_frame(frame));
        machine.push_frame(innermost);
        below
    }

    /// The same for the next frame of a chain that is not empty.
    #[inline]
    pub fn restore_next(&self, chain: Chain, machine: &mut Machine) -> Chain {
        let (innermost, below) = self.split(chain);
        self.restore(innermost, below, machine)
    }

    /// Makes the machine wait with all the frames.
    pub fn restore_all(&self, innermost: &[Word], mut below: Chain, machine: &mut Machine) {
        let mut frames = vec![innermost];
        while below != Chain::EMPTY {
            let frame;
            (frame, below) = self.split(below);
            frames.push(frame);
        }
        machine.clear_frames();
        frames.iter().rev().for_each(|frame| machine.push_frame(frame));
    }
}
