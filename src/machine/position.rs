//! The running frame and its next instruction, as pointers. This is the machine's only unsafe code.
//!
//! It drops the bounds checks on registers and instructions. A machine has only [`Verified`](super::Verified) code, and
//! `verify` lists the facts that stand in for them. What depends on the run is still checked: the room for a frame,
//! return points, and fields. So even a wrongly typed program cannot corrupt memory.

use super::Machine;
use super::instr::{Instr, Pc, Reg};
use super::word::Word;

/// The machine's stack must not be used in any other way while this is.
pub(super) struct Position<'code> {
    instrs: &'code [Instr],
    next: *const Instr,
    stack: *mut Word,
    frame: *mut Word,
    /// The machine's barrier, and the last place where a frame has room.
    barrier: *mut Word,
    highest_frame: *mut Word,
}

impl<'code> Position<'code> {
    #[inline(always)]
    pub fn of(machine: &mut Machine<'code>) -> Position<'code> {
        let (instrs, largest_frame) = (&machine.code.instrs[..], machine.code.largest_frame);
        assert!(machine.base + largest_frame <= machine.stack.len(), "the running frame has room");
        let (highest_base, stack) = (machine.stack.len() - largest_frame, machine.stack.as_mut_ptr());
        assert!((machine.pc as usize) < instrs.len());
        Position {
            instrs,
            next: instrs.as_ptr().wrapping_add(machine.pc as usize),
            stack,
            frame: stack.wrapping_add(machine.base),
            barrier: stack.wrapping_add(machine.barrier),
            highest_frame: stack.wrapping_add(highest_base),
        }
    }

    #[inline(always)]
    pub fn base(&self) -> usize {
        (self.frame.addr() - self.stack.addr()) / size_of::<Word>()
    }

    #[inline(always)]
    pub fn pc(&self) -> Pc {
        ((self.next.addr() - self.instrs.as_ptr().addr()) / size_of::<Instr>()) as Pc
    }

    #[inline(always)]
    pub fn instr(&self) -> &'code Instr {
        // SAFETY: `of` and `return_` check that `next` is in the code, and the callers of `advance` and `jump` promise it.
        unsafe { &*self.next }
    }

    /// # Safety
    /// The current instruction must not be the last.
    #[inline(always)]
    pub unsafe fn advance(&mut self) {
        self.next = self.next.wrapping_add(1);
    }

    /// # Safety
    /// `target` must be the place of an instruction.
    #[inline(always)]
    pub unsafe fn jump(&mut self, target: Pc) {
        self.next = self.instrs.as_ptr().wrapping_add(target as usize);
    }

    /// # Safety
    /// `reg` must be below `largest_frame`.
    #[inline(always)]
    pub unsafe fn register(&mut self, reg: Reg) -> &mut Word {
        // SAFETY: the frame has room for `largest_frame` registers.
        unsafe { &mut *self.frame.add(reg as usize) }
    }

    /// Starts a frame above the register `at`, and tells whether it has room.
    ///
    /// # Safety
    /// `at + N` must be below `largest_frame`. If the frame has no room, only `base`, `pc` and `jump` may be called.
    #[inline(always)]
    pub unsafe fn call<const N: usize>(&mut self, at: Reg, args: [Word; N]) -> bool {
        let point = Word::raw(self.pc() + 1, at);
        // SAFETY: the caller's frame has room for the return point and the `N` arguments from `at` on.
        unsafe {
            *self.register(at) = point;
            self.frame = self.frame.add(at as usize + 1);
            args.into_iter().enumerate().for_each(|(index, word)| *self.frame.add(index) = word);
        }
        self.frame <= self.highest_frame
    }

    /// Returns to the frame below, unless the barrier is in the way.
    #[inline(always)]
    pub fn return_(&mut self, result: Word) -> bool {
        if self.frame <= self.barrier {
            return false;
        }
        // SAFETY: the frame starts above the barrier, so there is a word below it.
        let point = unsafe { self.frame.sub(1).replace(result) };
        let (below, pc) = (point.low() as usize + 1, point.high() as usize);
        assert!(below <= self.base() && pc < self.instrs.len(), "a frame lies on its return point");
        (self.frame, self.next) = (self.frame.wrapping_sub(below), self.instrs.as_ptr().wrapping_add(pc));
        true
    }
}
