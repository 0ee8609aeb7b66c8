//! The instruction loop. It does the common cases itself and traps on the rest, so that its state stays in registers.

use super::Machine;
use super::handlers::Installed;
use super::instr::{Branch, Instr, Reg, TAIL};
use super::position::Position;
use super::word::Word;

/// Why the loop stopped.
#[derive(Clone, Copy)]
pub(super) enum Trap {
    /// It cannot do the instruction at `pc`.
    Slow,
    /// It has just made a call, and the clock has run down or the stack is short of room.
    Called,
    /// The first frame has returned, and the result is in register 0.
    Returned,
    Rejected,
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn execute(&mut self) -> Trap {
        if self.code.tuning.followers { self.instruction_loop::<true>() } else { self.instruction_loop::<false>() }
    }

    /// The safety comments name the facts that `verify` has established.
    #[inline(never)]
    fn instruction_loop<const FOLLOWERS: bool>(&mut self) -> Trap {
        let code = self.code;
        let mut position = Position::of(self);
        let mut countdown = self.clock.countdown;

        macro_rules! reg {
            ($reg:expr) => {
                // SAFETY: *registers*: the current instruction reads or writes it.
                *unsafe { position.register($reg as Reg) }
            };
        }
        // The same code ran `queens` a fifth slower at another offset in a cache line, so that is not left to the linker.
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the directive only pads with instructions that do nothing.
        unsafe {
            std::arch::asm!(".p2align 6", options(nomem, nostack, preserves_flags));
        }
        let trap = 'running: loop {
            macro_rules! or_trap {
                ($option:expr) => {
                    match $option {
                        Some(value) => value,
                        None => break 'running Trap::Slow,
                    }
                };
            }
            macro_rules! next {
                () => {
                    // SAFETY: *ends*: the current instruction is one that may go on.
                    unsafe { position.advance() }
                };
            }
            macro_rules! jump {
                ($target:expr) => {
                    // SAFETY: *targets*: it is the current instruction's, or a method's from the cache.
                    unsafe { position.jump($target) }
                };
            }
            macro_rules! set {
                ($to:expr, $word:expr) => {{
                    let word = $word;
                    reg!($to) = word;
                    next!();
                }};
            }
            macro_rules! split {
                ($to:expr, $object:expr, $index:expr) => {{
                    let first = reg!($object).address() + $index;
                    let pair = &self.heap.words[first..first + 2];
                    reg!($to) = pair[0];
                    reg!($to + 1) = pair[1];
                }};
            }
            macro_rules! branch {
                ($test:expr, $branch:expr) => {{
                    let Branch { when, target } = $branch;
                    if ($test) == when {
                        jump!(target);
                        // Keeps this a jump that the processor predicts, where a conditional move would make it wait.
                        std::hint::black_box(());
                    } else {
                        next!();
                    }
                }};
            }
            macro_rules! tail_call {
                ($target:expr, $args:expr) => {{
                    for (index, word) in $args.map(|arg: Reg| reg!(arg)).into_iter().enumerate() {
                        reg!(index) = word;
                    }
                    jump!($target);
                    countdown -= 1;
                    if countdown <= 0 {
                        break 'running Trap::Called;
                    }
                }};
            }
            macro_rules! call {
                ($at:expr, $target:expr, $args:expr) => {{
                    let words = $args.map(|arg: Reg| reg!(arg));
                    // SAFETY: *registers*: this is the current instruction. The loop ends if the new frame has no room.
                    let has_room = unsafe { position.call($at, words) };
                    jump!($target);
                    countdown -= 1;
                    if countdown <= 0 || !has_room {
                        break 'running Trap::Called;
                    }
                }};
            }

            macro_rules! equal {
                ($a:expr, $b:expr, $branch:expr) => {
                    branch!(or_trap!(reg!($a).plainly_equal(reg!($b))), $branch)
                };
            }
            // Some arms go on with an instruction that often follows: a test costs less than the jump through the table.
            // The follower is the current instruction by then, and is matched like any other.
            macro_rules! then {
                ($($pattern:pat => $work:expr),+) => {{
                    $(if FOLLOWERS && let $pattern = *position.instr() {
                        $work;
                        continue;
                    })+
                }};
            }
            macro_rules! then_test {
                () => {
                    then!(
                        Instr::Equal { a, b, branch } => equal!(a, b, branch),
                        Instr::Is { a, word, branch } => branch!(reg!(a) == word, branch)
                    )
                };
            }

            match *position.instr() {
                Instr::Move { to, from } => set!(to, reg!(from)),
                Instr::Constant { to, word } => set!(to, word),
                Instr::Slide { to, from, count } => {
                    for index in 0..count {
                        let word = reg!(from + index);
                        reg!(to + index) = word;
                    }
                    next!();
                }

                Instr::Add { to, a, b } => set!(to, or_trap!(reg!(a).checked_add(reg!(b)))),
                Instr::AddSmall { to, a, b } => {
                    set!(to, or_trap!(reg!(a).checked_add(b)));
                    then!(
                        Instr::TailCall3 { target, args } => tail_call!(target, args),
                        Instr::TailCall2 { target, args } => tail_call!(target, args),
                        Instr::Call1 { at, target, args } => call!(at, target, args)
                    );
                }
                Instr::Subtract { to, a, b } => {
                    set!(to, or_trap!(reg!(a).checked_sub(reg!(b))));
                    if FOLLOWERS && let Instr::Abs { to, a } = *position.instr() {
                        set!(to, or_trap!(reg!(a).checked_abs()));
                    }
                    then_test!();
                }
                Instr::Multiply { to, a, b } => {
                    set!(to, or_trap!(reg!(a).checked_mul(reg!(b))));
                    then_test!();
                }
                Instr::Quotient { to, a, b } => set!(to, or_trap!(reg!(a).div_rem_by_positive(reg!(b))).0),
                Instr::Remainder { to, a, b } => set!(to, or_trap!(reg!(a).div_rem_by_positive(reg!(b))).1),
                Instr::Abs { to, a } => set!(to, or_trap!(reg!(a).checked_abs())),

                Instr::Jump { target } => jump!(target),
                Instr::Less { a, b, branch } => branch!(or_trap!(reg!(a).less(reg!(b))), branch),
                Instr::LessThanSmall { a, b, branch } => branch!(or_trap!(reg!(a).less(b)), branch),
                Instr::SmallLessThan { a, b, branch } => branch!(or_trap!(a.less(reg!(b))), branch),
                Instr::Equal { a, b, branch } => equal!(a, b, branch),
                Instr::Is { a, word, branch } => branch!(reg!(a) == word, branch),
                Instr::HasShape { a, tag, branch } => branch!(reg!(a).tag() == tag, branch),

                Instr::Make { to, shape, fields } => {
                    let object = Word::object(shape, self.heap.words.len());
                    self.heap.words.extend(code.registers(fields).iter().map(|field| reg!(*field)));
                    set!(to, object);
                }
                Instr::MakePair { to, shape, a, b } => set!(to, self.heap.object(shape, &[reg!(a), reg!(b)])),
                Instr::Field { to, object, index } => set!(to, self.heap.field(reg!(object), index as usize)),
                Instr::FieldPair { to, object, index } => {
                    split!(to, object, index as usize);
                    next!();
                }
                Instr::HasShapeElseSplit { a, tag, .. } if reg!(a).tag() == tag => next!(),
                Instr::HasShapeElseSplit { a, to, target, .. } => {
                    split!(to, a, 0);
                    jump!(target);
                    then_test!();
                }

                Instr::Call0 { at, target } => call!(at, target, [0; 0]),
                Instr::Call1 { at, target, args } => call!(at, target, args),
                Instr::Call2 { at, target, args } => call!(at, target, args),
                Instr::Call3 { at, target, args } => call!(at, target, args),
                Instr::Call4 { at, target, args } => call!(at, target, args),
                Instr::TailCall0 { target } => tail_call!(target, [0; 0]),
                Instr::TailCall1 { target, args } => tail_call!(target, args),
                Instr::TailCall2 { target, args } => tail_call!(target, args),
                Instr::TailCall3 { target, args } => tail_call!(target, args),
                Instr::TailCall4 { target, args } => tail_call!(target, args),
                Instr::Invoke { at, selector, args } => {
                    let target = or_trap!(self.methods.get(reg!(args[0]), selector));
                    if at == TAIL { tail_call!(target, args) } else { call!(at, target, args) }
                }
                Instr::ReturnConstant { word } => {
                    if !position.return_(word) {
                        break Trap::Slow;
                    }
                }
                Instr::Return { from } => {
                    let result = reg!(from);
                    if !position.return_(result) {
                        break Trap::Slow;
                    }
                }

                Instr::GetCell { to, cell } => set!(to, self.store[cell as usize]),
                Instr::SetCell { cell, from } => {
                    self.store[cell as usize] = reg!(from);
                    next!();
                }
                Instr::QuickGet { to, object, tag, target } => {
                    if reg!(object).tag() == tag
                        && let Some(parameter) = self.quick_get(self.heap.field(reg!(object), 0))
                    {
                        reg!(to) = parameter;
                        jump!(target);
                    } else {
                        next!();
                    }
                }
                Instr::QuickSet { to, object, from, tag, target } => {
                    if reg!(object).tag() == tag && self.quick_set(self.heap.field(reg!(object), 0), reg!(from)) {
                        reg!(to) = Word::UNIT;
                        jump!(target);
                    } else {
                        next!();
                    }
                }
                Instr::Require { a } if reg!(a) == Word::TRUE => next!(),
                Instr::Require { .. } | Instr::Reject => {
                    self.clock.countdown = countdown;
                    if !self.retry() {
                        break Trap::Rejected;
                    }
                    position = Position::of(self);
                }
                Instr::PushHandler { handler } => {
                    self.handlers.push(Installed::handler(position.base(), handler));
                    next!();
                }
                Instr::PopHandler => {
                    self.handlers.pop();
                    next!();
                }

                Instr::Halt => break Trap::Returned,
                Instr::Primitive { .. }
                | Instr::MakeType { .. }
                | Instr::InheritedTypeArg { .. }
                | Instr::OwnType { .. }
                | Instr::NewName { .. }
                | Instr::NewCell { .. }
                | Instr::ReadCell { .. }
                | Instr::WriteCell { .. }
                | Instr::GroupOf { .. }
                | Instr::LeaveScope
                | Instr::Perform { .. }
                | Instr::Reify { .. }
                | Instr::Remember { .. }
                | Instr::Resume => break Trap::Slow,
            }
        };
        (self.base, self.pc, self.clock.countdown) = (position.base(), position.pc(), countdown);
        trap
    }
}
