//! Around the instruction loop: the instructions that it leaves, and the checkpoints between runs of calls.

use super::execute::Trap;
use super::instances::Names;
use super::instr::{Branch, Instr, Pc, Reg, TAIL};
use super::word::Word;
use super::{Event, Machine};
use crate::base::Stop;
use crate::calculus::{Halt, Primitive};

/// Addresses and frames are numbered in 32 bits.
const MOST_WORDS: usize = 1 << 31;

/// Counts calls. The loop only counts `countdown` down, and stops for a checkpoint at 0.
#[derive(Default)]
pub(super) struct Clock {
    pub countdown: i64,
    /// What the count will be when the countdown ends.
    due: u64,
    pause_at: u64,
}

impl Clock {
    #[inline]
    pub fn now(&self) -> u64 {
        self.due.wrapping_sub(self.countdown as u64)
    }

    #[inline]
    fn wind(&mut self, calls: i64) {
        self.due = self.now() + calls as u64;
        self.countdown = calls;
    }
}

impl Machine<'_> {
    /// The calls made so far. Work on long numbers and strings counts as calls too.
    #[inline]
    pub fn calls(&self) -> u64 {
        self.clock.now()
    }

    /// Asks for [`Event::Paused`] after about `calls` more calls: the same number from the same configuration.
    #[inline]
    pub fn pause_after(&mut self, calls: u64) {
        self.clock.pause_at = self.calls().saturating_add(calls);
        self.clock.wind(self.code.tuning.stride);
    }

    /// Gives the waiting frame its value, and runs.
    #[inline(always)]
    pub fn resume(&mut self, value: Word) -> Result<Event, Halt> {
        self.watch.disturb();
        self.deliver(value);
        self.run()
    }

    /// Goes on after [`Event::Paused`].
    pub fn proceed(&mut self) -> Result<Event, Halt> {
        // An open window must see every call, or it may meet only those that return.
        if self.watch.is_open() {
            self.clock.wind(1);
        }
        self.deliver(Word::ZERO);
        self.run()
    }

    #[inline]
    pub(super) fn deliver(&mut self, value: Word) {
        let point = std::mem::replace(&mut self.stack[self.top - 1], value);
        (self.base, self.pc) = (self.top - 1 - point.low() as usize, point.high());
    }

    /// Makes the running frame wait at `pc`, for a value in its register `at`.
    #[inline]
    pub(super) fn wait(&mut self, pc: Pc, at: Reg) {
        self.top = self.base + at as usize + 1;
        self.stack[self.top - 1] = Word::raw(pc, at);
    }

    /// Most runs of a model end at the loop's first trap, and those are seen to where the driver is.
    #[inline(always)]
    pub(super) fn run(&mut self) -> Result<Event, Halt> {
        let trap = self.execute();
        match (trap, &self.code.instrs[self.pc as usize]) {
            (Trap::Returned, _) => Ok(Event::Returned(self.reg(0))),
            (Trap::Slow, &Instr::Perform { at, magic, operands })
                if self.code.tuning.quick_choices && self.code.magic[magic as usize].always_chooses() =>
            {
                self.begin_magic_call(at, operands);
                self.choosing = magic;
                Ok(Event::Choice)
            }
            _ => self.run_past(trap),
        }
    }

    #[inline(never)]
    fn run_past(&mut self, trap: Trap) -> Result<Event, Halt> {
        let event = self.run_to_event(trap);
        if self.premises.is_open() {
            self.premises.abandon();
            self.names.asked.clear();
        }
        event
    }

    #[inline(always)]
    fn run_to_event(&mut self, mut trap: Trap) -> Result<Event, Halt> {
        loop {
            let event = match trap {
                Trap::Called => self.checkpoint()?,
                Trap::Returned => return Ok(Event::Returned(self.reg(0))),
                Trap::Rejected => return Ok(Event::Rejected),
                Trap::Slow => match self.code.instrs[self.pc as usize] {
                    Instr::Resume => {
                        self.resume_continuation(self.reg(0), self.reg(1));
                        None
                    }
                    Instr::Perform { at, magic, operands } => self.perform(at, magic, operands)?,
                    instr => self.slow_instruction(instr)?,
                },
            };
            if let Some(event) = event {
                return Ok(event);
            }
            trap = self.execute();
        }
    }

    #[inline]
    pub(super) fn reg(&self, reg: Reg) -> Word {
        self.stack[self.base + reg as usize]
    }

    #[inline(never)]
    fn slow_instruction(&mut self, instr: Instr) -> Result<Option<Event>, Halt> {
        match instr {
            Instr::Add { to, a, b } => self.compute(Primitive::Add, to, a, self.reg(b))?,
            Instr::AddSmall { to, a, b } => self.compute(Primitive::Add, to, a, b)?,
            Instr::Subtract { to, a, b } => self.compute(Primitive::Subtract, to, a, self.reg(b))?,
            Instr::Multiply { to, a, b } => self.compute(Primitive::Multiply, to, a, self.reg(b))?,
            Instr::Quotient { to, a, b } => self.compute(Primitive::Quotient, to, a, self.reg(b))?,
            Instr::Remainder { to, a, b } => self.compute(Primitive::Remainder, to, a, self.reg(b))?,
            Instr::Abs { to, a } => self.compute(Primitive::Abs, to, a, Word::ZERO)?,
            Instr::Primitive { op: Primitive::Stop, a, b, .. } => return Err(self.refusal(self.reg(a), self.reg(b))),
            Instr::Primitive { op, to, a, b } => self.compute(op, to, a, self.reg(b))?,

            Instr::Less { a, b, branch } => self.branch(self.less(self.reg(a), self.reg(b))?, branch),
            Instr::LessThanSmall { a, b, branch } => self.branch(self.less(self.reg(a), b)?, branch),
            Instr::SmallLessThan { a, b, branch } => self.branch(self.less(a, self.reg(b))?, branch),
            Instr::Equal { a, b, branch } => self.branch(self.equal(self.reg(a), self.reg(b))?, branch),

            Instr::MakeType { to, template, args } => {
                let ty = self.make_type(template, self.code.registers(args).iter().map(|arg| self.reg(*arg)).collect());
                self.set(to, ty);
            }
            Instr::OwnType { to, object } => {
                let ty = self.own_type(self.reg(object));
                self.set(to, ty);
            }
            Instr::InheritedTypeArg { to, object, decl, index } => {
                let ty = self.inherited_type_arg(self.reg(object), decl, index as usize);
                self.set(to, ty);
            }

            Instr::NewName { to } => {
                let name = self.new_name();
                self.set(to, name);
            }
            Instr::NewCell { to, operands } => {
                let cell = self.new_cell(operands.map(|operand| self.reg(operand)))?;
                self.set(to, cell);
            }
            Instr::ReadCell { to, cell, call } => {
                let parameter = self.read_cell(self.reg(cell), call)?;
                self.set(to, parameter);
            }
            Instr::WriteCell { cell, from } => {
                self.write_cell(self.reg(cell), self.reg(from));
                self.pc += 1;
            }
            Instr::GroupOf { to, cell } => self.set(to, self.group_of(self.reg(cell))),
            Instr::LeaveScope => {
                self.leave_scope(self.base, true);
                self.pc += 1;
            }

            Instr::Invoke { at, selector, args } => return self.invoke(at, selector, args.map(|arg| self.reg(arg))),
            Instr::Reify { kind, at, selector, operands } => return self.reify(kind, at, selector, operands),
            Instr::Remember { at } => self.remember(at)?,
            Instr::Return { .. } | Instr::ReturnConstant { .. } => {
                self.release(self.base - 1 - self.stack[self.base - 1].low() as usize);
            }
            _ => unreachable!("the loop does {instr:?} itself"),
        }
        Ok(None)
    }

    fn set(&mut self, to: Reg, word: Word) {
        self.stack[self.base + to as usize] = word;
        self.pc += 1;
    }

    fn branch(&mut self, outcome: bool, Branch { when, target }: Branch) {
        self.pc = if outcome == when { target } else { self.pc + 1 };
    }

    fn compute(&mut self, op: Primitive, to: Reg, a: Reg, b: Word) -> Result<(), Stop> {
        let before = self.heap.young_size();
        let result = match self.merging && self.code.tuning.fraction_cache {
            true => self.remembered_primitive(op, self.reg(a), b)?,
            false => self.primitive(op, self.reg(a), b)?,
        };
        self.set(to, result);
        self.clock.countdown -= ((self.heap.young_size().saturating_sub(before)) / 4) as i64;
        // A deep recursion can multiply all the way back without one call.
        self.tidy(self.base + to as usize + 1)
    }

    /// A call whose method is not in the cache.
    pub(super) fn invoke<const N: usize>(
        &mut self,
        at: Reg,
        selector: u32,
        args: [Word; N],
    ) -> Result<Option<Event>, Halt> {
        let wanted = self.code.selectors[selector as usize];
        let owner = self.code.owner(self.heap.shape_of(args[0]), wanted).expect("the checker has found the method");
        if at != TAIL {
            self.wait(self.pc + 1, at);
            self.base = self.top;
        }
        self.stack[self.base..][..N].copy_from_slice(&args);
        self.pc = self.code.methods[&(owner, wanted)];
        if self.code.tuning.method_cache {
            self.methods.insert(args[0], selector, self.pc);
        }
        self.clock.countdown -= 1;
        self.checkpoint()
    }

    /// At the start of a function.
    #[inline(never)]
    fn checkpoint(&mut self) -> Result<Option<Event>, Halt> {
        self.make_room(self.base);
        if self.clock.countdown > 0 {
            return Ok(None);
        }
        let end = self.end_of_arguments();
        self.tidy(end)?;
        if self.repeats() {
            return Ok(Some(Event::Diverges));
        }
        self.clock.wind(if self.watch.is_open() { 1 } else { self.code.tuning.stride });
        if self.calls() < self.clock.pause_at || self.premises.is_open() {
            return Ok(None);
        }
        self.wait(self.pc, (end - self.base) as Reg);
        Ok(Some(Event::Paused))
    }

    /// For a driver whose branches may allocate without ever making a call. It drops the frames and the store.
    pub fn tidy_between_branches(&mut self) -> Result<(), Stop> {
        // What the last branch has left may point at young values that interning has forgotten.
        self.watch.disturb();
        self.store.fill(Word::ZERO);
        self.names.numbered.clear();
        self.tidy(0)
    }

    /// About how many words of the heap are known to be no garbage.
    pub fn lasting_size(&self) -> usize {
        self.heap.permanent_size() + self.survivors.min(self.heap.young_size())
    }

    /// Looks at the budget, and collects garbage if that is due. The stack is in use up to `end`.
    #[inline]
    fn tidy(&mut self, end: usize) -> Result<(), Stop> {
        self.budget.check()?;
        if self.heap.young_size() >= self.collect_at || end > MOST_WORDS { self.collect(end) } else { Ok(()) }
    }

    #[cold]
    fn collect(&mut self, end: usize) -> Result<(), Stop> {
        self.premises.twins.forget_young();
        let Names { numbered, undo, asked, .. } = &mut self.names;
        let (stack, watched) = (&mut self.stack[..end], self.watch.live_words());
        let mut roots =
            [stack, &mut self.store, &mut self.trail.words, watched, &mut self.roots, numbered, undo, asked];
        self.heap.collect(&mut roots, &self.budget)?;
        let scanned: usize = roots.iter().map(|roots| roots.len()).sum();
        self.survivors = self.heap.young_size();
        self.trail.forget_marks(self.heap.mark());
        let has_choices = self.choice_points() > 0;
        self.names.note_collection(&self.heap, has_choices);
        let (tuning, work) = (&self.code.tuning, 2 * self.heap.young_size() + scanned);
        self.collect_at = tuning.nursery + work.saturating_sub(tuning.unpaid_words);
        if self.heap.words.len().max(end) > MOST_WORDS / 4 * 3 { Err(Stop::Memory) } else { Ok(()) }
    }

    /// Must come before the frame at `base`, which waits, runs again.
    #[inline]
    pub(super) fn release(&mut self, base: usize) {
        if base < self.barrier {
            self.save_down_to(base);
            self.watch.release(base);
            self.reset_barrier();
        }
    }

    #[inline]
    pub(super) fn reset_barrier(&mut self) {
        self.barrier = self.trail.floor.max(self.watch.floor());
    }
}
