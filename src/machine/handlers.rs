//! Handlers as frames: finding the clause for a call, entering it, and capturing and resuming continuations.

use super::code::{ClauseCode, Operand};
use super::frames::frames_of;
use super::instr::{Reg, Regs};
use super::word::{ShapeId, Word};
use super::{Event, Machine};
use crate::calculus::{Fault, Halt, Mode};

/// An entry of the handler stack. It belongs to the frame at `base`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Installed {
    pub base: u32,
    /// A handler's number, or how many entries a mask hides; the lowest bit says which.
    code: u32,
}

impl Installed {
    #[inline]
    pub fn handler(base: usize, handler: u32) -> Installed {
        Installed { base: base as u32, code: handler << 1 }
    }

    /// A `continue` clause runs on top of the stack, yet outside its handler and those between: it hides them.
    #[inline]
    pub fn mask(base: usize, hidden: usize) -> Installed {
        Installed { base: base as u32, code: (hidden as u32) << 1 | 1 }
    }

    #[inline]
    pub fn hidden(self) -> Option<usize> {
        (self.code & 1 == 1).then_some(self.code as usize >> 1)
    }

    #[inline]
    pub fn handler_id(self) -> u32 {
        self.code >> 1
    }
}

/// A clause that catches a call: the place of its handler on the handler stack, and its own place in the handler.
#[derive(Clone, Copy)]
struct Catch {
    magic: u32,
    depth: usize,
    clause: usize,
}

/// The parts of a continuation object.
pub(super) struct Continuation<'heap> {
    /// The handler and the clause that captured it, and the clause's type arguments.
    pub handler: u32,
    pub clause: usize,
    pub types: &'heap [Word],
    installed: &'heap [Word],
    pub frames: &'heap [Word],
}

impl Continuation<'_> {
    #[inline]
    pub fn of(items: &[Word]) -> Continuation<'_> {
        let (source, counts) = (items[0], items[1]);
        let (types, rest) = items[2..].split_at(counts.high() as usize);
        let (installed, frames) = rest.split_at(counts.low() as usize);
        Continuation { handler: source.high(), clause: source.low() as usize, types, installed, frames }
    }
}

impl<'code> Machine<'code> {
    #[inline(always)]
    pub(super) fn begin_magic_call(&mut self, at: Reg, operands: Regs) {
        self.operands.clear();
        let frame = &self.stack[self.base..];
        self.operands.extend(self.code.registers(operands).iter().map(|reg| frame[*reg as usize]));
        self.wait(self.pc + 1, at);
    }

    #[inline]
    pub(super) fn perform(&mut self, at: Reg, magic: u32, operands: Regs) -> Result<Option<Event>, Halt> {
        self.begin_magic_call(at, operands);
        if self.code.magic[magic as usize].catchable
            && let Some(catch) = self.find_clause(magic, self.handlers.len())?
        {
            // Entering a clause is no call, so it passes no checkpoint.
            self.budget.check()?;
            return Ok(self.enter_clause(catch));
        }
        self.operate(magic)
    }

    /// `cmatch`, outwards through the first `depth` handlers but for those that are hidden.
    #[inline(always)]
    fn find_clause(&mut self, magic: u32, mut depth: usize) -> Result<Option<Catch>, Halt> {
        let (code, receiver) = (self.code, self.operands[0]);
        let (selector, shape) =
            (code.magic[magic as usize].selector, &code.shapes[self.heap.shape_of(receiver).index()]);
        while depth > 0 {
            depth -= 1;
            let installed = self.handlers[depth];
            if let Some(hidden) = installed.hidden() {
                depth -= hidden;
                continue;
            }
            for (index, clause) in code.handlers[installed.handler_id() as usize].clauses.iter().enumerate() {
                if clause.selector != selector || clause.decl.is_some_and(|decl| !shape.extends(decl)) {
                    continue;
                }
                let caught = match clause.generic {
                    None => Some(true),
                    Some(Operand::Constant(ty)) => self.is_instance(receiver, ty),
                    Some(Operand::Reg(reg)) => self.is_instance(receiver, self.stack[(installed.base + reg) as usize]),
                };
                if caught.ok_or_else(|| self.error(magic, Fault::InstanceTestTooDeep))? {
                    return Ok(Some(Catch { magic, depth, clause: index }));
                }
            }
        }
        Ok(None)
    }

    /// Starts the clause on `self.operands`, or escapes if that takes frames that are not there.
    #[inline]
    fn enter_clause(&mut self, catch: Catch) -> Option<Event> {
        let installed = self.handlers[catch.depth];
        let (handler, try_base) = (&self.code.handlers[installed.handler_id() as usize], installed.base as usize);
        let clause = &handler.clauses[catch.clause];
        if self.code.uses.scopes {
            self.leave_scopes(catch.depth, clause.mode);
        }
        if clause.mode == Mode::Continue {
            self.enter_continue(clause, catch.depth, try_base);
            return None;
        }
        let k = match clause.mode {
            Mode::Control(_) => self.capture(catch, clause),
            _ => Word::UNIT,
        };
        if catch.depth < self.outer_handlers {
            return Some(self.escaped(catch, k));
        }
        self.release(try_base);
        self.handlers.truncate(catch.depth);
        let arguments = self.stack[try_base + handler.reserved as usize..].iter_mut();
        arguments.zip(self.operands.iter().chain([&k])).for_each(|(reg, word)| *reg = *word);
        (self.base, self.pc) = (try_base, clause.entry);
        None
    }

    #[inline]
    fn enter_continue(&mut self, clause: &ClauseCode, depth: usize, try_base: usize) {
        let (base, hidden) = (self.top, self.handlers.len() - depth);
        self.make_room(base);
        let (below, frame) = self.stack.split_at_mut(base);
        frame[0] = Word::count(hidden);
        let captures = clause.captures.iter().map(|reg| &below[try_base + *reg as usize]);
        frame[1..].iter_mut().zip(self.operands.iter().chain(captures)).for_each(|(reg, word)| *reg = *word);
        self.handlers.push(Installed::mask(base, hidden));
        (self.base, self.pc) = (base, clause.entry);
    }

    /// Copies the frames from the clause's `try` upwards, or all that there are if it lies below them.
    fn capture(&mut self, catch: Catch, clause: &ClauseCode) -> Word {
        let installed = &self.handlers[catch.depth.max(self.outer_handlers)..];
        let start = self.origin.max(self.handlers[catch.depth].base as usize);
        let types = &self.operands[1 + clause.selector.params..];
        let source = Word::raw(self.handlers[catch.depth].handler_id(), catch.clause as u32);
        let header = [source, Word::raw(types.len() as u32, installed.len() as u32)];
        let installed = installed.iter().map(|entry| Word::raw(entry.base - start as u32, entry.code));
        let (words, frames) = (&mut self.heap.words, &self.stack[start..self.top]);
        let (k, size) =
            (Word::object(ShapeId::CONTINUATION, words.len()), 2 + types.len() + installed.len() + frames.len());
        words.extend_from_slice(&[Word::count(size), header[0], header[1]]);
        types.iter().for_each(|ty| words.push(*ty));
        installed.for_each(|entry| words.push(entry));
        words.extend_from_slice(frames);
        if self.merging {
            let copy = self.heap.words.len() - (self.top - start);
            for frame in frames_of(self.code, &self.stack[start..self.top]) {
                let copy = &mut self.heap.words[copy + frame.start..][..frame.registers.len()];
                copy.fill(Word::ZERO);
                frame.live_registers().iter().for_each(|reg| copy[*reg as usize] = frame.registers[*reg as usize]);
            }
        }
        k
    }

    /// Puts a continuation's frames on the stack from `start`. The last of them then waits.
    fn reinstate(&mut self, k: Word, start: usize) {
        self.make_room(start + self.heap.items(k).len());
        let Continuation { installed, frames, .. } = Continuation::of(self.heap.items(k));
        for entry in installed {
            self.handlers.push(Installed { base: entry.high() + start as u32, code: entry.low() });
        }
        self.top = start + frames.len();
        self.stack[start..self.top].copy_from_slice(frames);
        if self.code.uses.captured_cells {
            self.reenter_scopes(self.handlers.len() - installed.len());
        }
    }

    #[inline]
    pub(super) fn resume_continuation(&mut self, k: Word, value: Word) {
        self.reinstate(k, self.base);
        self.deliver(value);
    }

    /// The caller will look for the clause again, past the guards that it is sure to have alike. Below the first
    /// handler that continues, a guard may stand for several equal ones.
    #[inline(never)]
    fn escaped(&mut self, catch: Catch, k: Word) -> Event {
        let guards = &self.handlers[..self.outer_handlers];
        let only_escape =
            guards.iter().take_while(|guard| !self.code.handlers[guard.handler_id() as usize].continues());
        let passed = guards.len() - only_escape.count().max(catch.depth + 1);
        let header = [Word::raw(catch.magic, passed as u32), k];
        Event::Escaped(self.heap.record(header.into_iter().chain(self.operands.iter().copied())))
    }

    /// Takes up, in the waiting frame, what its callee reported as [`Event::Escaped`].
    pub fn escape(&mut self, escaped: Word) -> Result<Event, Halt> {
        let &[call, k, ref operands @ ..] = self.heap.items(escaped) else { unreachable!("it has a header") };
        self.operands.clear();
        self.operands.extend_from_slice(operands);
        let catch = self.find_clause(call.high(), self.handlers.len() - call.low() as usize)?;
        if k != Word::UNIT {
            self.reinstate(k, self.top);
        }
        self.watch.disturb();
        match self.enter_clause(catch.expect("a guard stands for a handler")) {
            Some(event) => Ok(event),
            None => self.run(),
        }
    }
}
