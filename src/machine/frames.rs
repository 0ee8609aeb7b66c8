//! The stack as data: a waiting frame is the word that says where it waits, then its live registers.

use super::Machine;
use super::code::{Code, Role, Site};
use super::handlers::Installed;
use super::instr::{Instr, Pc, Reg};
use super::word::Word;

/// A frame that waits, on the stack or in a continuation.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    code: &'a Code,
    /// Where it starts among the frames that it was found in.
    pub(super) start: usize,
    pub(super) registers: &'a [Word],
    point: Word,
}

/// What a frame with a handler means to the frames above it, as words for [`Machine::push_guard`].
pub struct Guard<'a> {
    pub point: Word,
    pub registers: &'a [Word],
}

/// A copy of a machine's frames, whose values are all permanent.
#[derive(Default)]
pub struct Image {
    stack: Vec<Word>,
    handlers: Vec<Installed>,
}

/// The frames that make up `words`, innermost first.
pub(super) fn frames_of<'a>(code: &'a Code, mut words: &'a [Word]) -> impl Iterator<Item = Frame<'a>> {
    std::iter::from_fn(move || {
        let (&point, rest) = words.split_last()?;
        let (below, registers) = rest.split_at(rest.len() - point.low() as usize);
        words = below;
        Some(Frame { code, start: below.len(), registers, point })
    })
}

impl<'a> Frame<'a> {
    pub(super) fn pc(&self) -> Pc {
        self.point.high()
    }

    pub(super) fn site(&self) -> &'a Site {
        self.code.site(self.pc())
    }

    #[inline(always)]
    pub(super) fn live_registers(&self) -> &'a [Reg] {
        self.code.live(self.site())
    }

    /// Appends all that the frame's future depends on, for [`Machine::push_frame`].
    #[inline(always)]
    pub fn write_to(&self, words: &mut Vec<Word>) {
        words.push(self.point);
        self.live_registers().iter().for_each(|reg| words.push(self.registers[*reg as usize]));
    }

    /// Whether all that it has left to do is to return what it gets.
    pub fn only_passes_on(&self) -> bool {
        match self.code.instrs[self.pc() as usize..] {
            [Instr::PopHandler, Instr::Return { from }, ..] if self.site().role == Role::Continuing => {
                from == self.point.low()
            }
            [Instr::Return { from }, ..] => from == self.point.low(),
            _ => false,
        }
    }

    #[inline]
    pub fn guard(&self) -> Option<Guard<'a>> {
        // Two frames that wait at different places in one `try` guard alike.
        let (point, count) = match self.site().role {
            Role::Handled(handler) => (Word::raw(handler, 0), self.code.handlers[handler as usize].consulted),
            Role::Continuing => (Word::END, 1),
            Role::Plain | Role::Entry { .. } => return None,
        };
        Some(Guard { point, registers: &self.registers[..count as usize] })
    }
}

impl Machine<'_> {
    /// The frames of a machine that waits, innermost first.
    #[inline]
    pub fn frames(&self) -> impl Iterator<Item = Frame<'_>> {
        frames_of(self.code, &self.stack[self.origin..self.top])
    }

    /// The frame of a machine that waits, if it has just one.
    #[inline(always)]
    pub fn only_frame(&self) -> Option<Frame<'_>> {
        self.frames().next().filter(|frame| frame.start == 0)
    }

    /// Whether all that the guard with this point does to a call is to take it out of the frames above.
    pub fn only_escapes(&self, point: Word) -> bool {
        point != Word::END && !self.code.handlers[point.high() as usize].continues()
    }

    /// Removes the frames, and keeps the guards.
    #[inline]
    pub fn clear_frames(&mut self) {
        self.handlers.truncate(self.outer_handlers);
        self.make_room(self.origin);
        self.stack[self.origin - 1] = Word::raw(0, 0);
        self.top = self.origin;
    }

    /// Removes the guards too.
    pub fn clear_guards(&mut self) {
        (self.origin, self.outer_handlers) = (1, 0);
        self.clear_frames();
    }

    /// Puts the frames to come under one more handler, whose own frame is not there. There must be no frames yet.
    pub fn push_guard(&mut self, guard: Guard) {
        let base = self.origin - 1;
        self.origin += guard.registers.len();
        self.make_room(self.origin);
        self.stack[base..][..guard.registers.len()].copy_from_slice(guard.registers);
        self.handlers.push(match guard.point {
            Word::END => Installed::mask(base, guard.registers[0].as_count()),
            handler => Installed::handler(base, handler.high()),
        });
        self.outer_handlers += 1;
        self.clear_frames();
    }

    /// Remembers the frames, for a driver that resumes them many times under the same guards.
    pub fn copy_frames_to(&self, image: &mut Image) {
        self.stack[self.origin - 1..self.top].clone_into(&mut image.stack);
        self.handlers[self.outer_handlers..].clone_into(&mut image.handlers);
    }

    #[inline]
    pub fn restore_frames(&mut self, image: &Image) {
        // A plain loop: these are a few words, for which a call of `memcpy` costs more.
        for (index, word) in image.stack.iter().enumerate() {
            self.stack[self.origin - 1 + index] = *word;
        }
        self.top = self.origin - 1 + image.stack.len();
        self.handlers.truncate(self.outer_handlers);
        image.handlers.iter().for_each(|entry| self.handlers.push(*entry));
    }

    /// Adds the frames that were written one after another, innermost first.
    #[inline]
    pub fn push_frames(&mut self, mut words: &[Word]) {
        let mut inner = smallvec::SmallVec::<[&[Word]; 4]>::new();
        loop {
            let (frame, outer) = words.split_at(1 + self.code.live(self.code.site(words[0].high())).len());
            if outer.is_empty() {
                self.push_frame(frame);
                return inner.iter().rev().for_each(|frame| self.push_frame(frame));
            }
            inner.push(frame);
            words = outer;
        }
    }

    /// Makes this frame the innermost.
    #[inline]
    pub fn push_frame(&mut self, words: &[Word]) {
        let (point, base) = (words[0], self.top);
        let (site, size) = (self.code.site(point.high()), point.low() as usize);
        self.make_room(base);
        let (live, frame) = (self.code.live(site), &mut self.stack[base..=base + size]);
        if live.len() < size {
            frame.fill(Word::ZERO);
        }
        live.iter().zip(&words[1..]).for_each(|(reg, word)| frame[*reg as usize] = *word);
        frame[size] = point;
        self.top = base + size + 1;
        match site.role {
            Role::Handled(handler) => self.handlers.push(Installed::handler(base, handler)),
            Role::Continuing => self.handlers.push(Installed::mask(base, words[1].as_count())),
            Role::Plain | Role::Entry { .. } => {}
        }
    }
}
