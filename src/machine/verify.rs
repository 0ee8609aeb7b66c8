//! Checks finished code, before any of it runs.
//!
//! The unchecked pointers of `position` rely on three facts.
//!
//! 1. *Registers.* Each that an instruction reads or writes is below `largest_frame`. For a call, that takes in the
//!    return point and the arguments that it writes above it.
//! 2. *Targets.* Each jump, call and method leads to an instruction.
//! 3. *Ends.* An instruction that may go on has another after it.
//!
//! The rest would be a panic or a hang: a number that its table lacks, a frame that waits where no site describes it,
//! or a jump backwards, which could loop without a call and so without a look at the budget.

use super::code::{Code, Operand, Role};
use super::instr::{Branch, GATHERED, Instr, Pc, Reg, Regs, TAIL};

/// Code that has passed. A machine takes no other, and nothing can change it.
pub struct Verified(Code);

impl std::ops::Deref for Verified {
    type Target = Code;

    #[inline(always)]
    fn deref(&self) -> &Code {
        &self.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// The bottom of the stack has no `Halt` to return to.
    NoHalt,
    /// A return point could not hold the size of a frame, or a place.
    TooLarge,
    RegisterOutsideFrame,
    TargetOutsideCode,
    JumpBackwards,
    FallsOffTheEnd,
    /// A call leads to no function, or to one with another number of parameters.
    NoSuchFunction,
    NoSiteToReturnTo,
    /// A fused instruction does not skip the instruction whose work it does.
    BadlyFused,
    NotInTable,
}

type Checked = Result<(), Flaw>;

/// The first flaw comes with the place of its instruction, unless it is in a table.
pub fn verify(code: Code) -> Result<Verified, (Flaw, Option<Pc>)> {
    tables(&code).map_err(|flaw| (flaw, None))?;
    for (pc, instr) in (0..).zip(&code.instrs) {
        Place { code: &code, pc }.instruction(*instr).map_err(|flaw| (flaw, Some(pc)))?;
    }
    Ok(Verified(code))
}

fn require(holds: bool, otherwise: Flaw) -> Checked {
    if holds { Ok(()) } else { Err(otherwise) }
}

fn in_table<T>(index: u32, table: &[T]) -> Checked {
    require((index as usize) < table.len(), Flaw::NotInTable)
}

fn tables(code: &Code) -> Checked {
    require(matches!(code.instrs.first(), Some(Instr::Halt)), Flaw::NoHalt)?;
    require(code.largest_frame < 1 << 28 && code.instrs.len() < Pc::MAX as usize, Flaw::TooLarge)?;
    let place = Place { code, pc: 0 };
    require(place.arity(code.entry)? == 0, Flaw::NoSuchFunction)?;
    code.methods.values().try_for_each(|entry| place.arity(*entry).map(drop))?;
    for handler in &code.handlers {
        place.span(0, handler.reserved.max(handler.consulted))?;
        for clause in &handler.clauses {
            place.target(clause.entry)?;
            let ty = clause.generic.and_then(|ty| if let Operand::Reg(reg) = ty { Some(reg) } else { None });
            require(clause.captures.iter().chain(&ty).all(|reg| *reg < handler.consulted), Flaw::RegisterOutsideFrame)?;
        }
    }
    code.sites.iter().try_for_each(|site| match site.role {
        Role::Entry { arity } => place.registers(&[arity]),
        Role::Handled(handler) => in_table(handler, &code.handlers),
        Role::Plain | Role::Continuing => Ok(()),
    })
}

#[derive(Clone, Copy)]
struct Place<'code> {
    code: &'code Code,
    pc: Pc,
}

impl Place<'_> {
    /// No arm has a wildcard, so neither a new instruction nor a new operand can go unchecked.
    fn instruction(self, instr: Instr) -> Checked {
        use Instr::*;
        let code = self.code;
        match instr {
            Halt | ReturnConstant { word: _ } | Reject => Ok(()),
            Return { from } => self.registers(&[from]),
            Resume => self.span(0, 2),
            Jump { target } => self.jump(target),

            Constant { to: a, word: _ } | Require { a } => self.step(&[a]),
            Move { to, from: a } | AddSmall { to, a, b: _ } | Abs { to, a } => self.step(&[to, a]),
            Add { to, a, b }
            | Subtract { to, a, b }
            | Multiply { to, a, b }
            | Quotient { to, a, b }
            | Remainder { to, a, b }
            | Primitive { op: _, to, a, b } => self.step(&[to, a, b]),
            Slide { to, from, count } => self.span(to, count).and(self.span(from, count)).and(self.step(&[])),

            Less { a, b, branch } | Equal { a, b, branch } => self.test(&[a, b], branch),
            LessThanSmall { a, b: _, branch }
            | SmallLessThan { a: _, b: a, branch }
            | Is { a, word: _, branch }
            | HasShape { a, tag: _, branch } => self.test(&[a], branch),
            HasShapeElseSplit { a, tag: _, to, target } => {
                self.span(to, 2).and(self.step(&[a])).and(self.jump(target))?;
                let skipped = code.instrs[target as usize - 1];
                let is_split =
                    matches!(skipped, FieldPair { to: first, object, index: 0 } if (first, object) == (to, a));
                require(is_split, Flaw::BadlyFused)
            }

            Make { to, shape, fields } => in_table(shape.0, &code.shapes).and(self.list(fields)).and(self.step(&[to])),
            MakePair { to, shape, a, b } => in_table(shape.0, &code.shapes).and(self.step(&[to, a, b])),
            Field { to, object, index: _ } | InheritedTypeArg { to, object, decl: _, index: _ } => {
                self.step(&[to, object])
            }
            OwnType { to, object } => self.step(&[to, object]),
            FieldPair { to, object, index: _ } => self.span(to, 2).and(self.step(&[object])),
            MakeType { to, template, args } => {
                in_table(template, &code.templates).and(self.list(args)).and(self.step(&[to]))
            }

            NewName { to } => self.step(&[to]),
            NewCell { to, operands } => self.registers(&operands).and(self.step(&[to])),
            ReadCell { to, cell, call } => self.list(call).and(self.step(&[to, cell])),
            WriteCell { cell, from: a } | GroupOf { to: a, cell } => self.step(&[cell, a]),
            LeaveScope => self.step(&[]),
            QuickGet { to, object, tag: _, target } => self.step(&[to, object]).and(self.jump(target)),
            QuickSet { to, object, from, tag: _, target } => self.step(&[to, object, from]).and(self.jump(target)),

            Call0 { at, target } => self.call(at, target, &[]),
            Call1 { at, target, args } => self.call(at, target, &args),
            Call2 { at, target, args } => self.call(at, target, &args),
            Call3 { at, target, args } => self.call(at, target, &args),
            Call4 { at, target, args } => self.call(at, target, &args),
            TailCall0 { target } => self.tail_call(target, &[]),
            TailCall1 { target, args } => self.tail_call(target, &args),
            TailCall2 { target, args } => self.tail_call(target, &args),
            TailCall3 { target, args } => self.tail_call(target, &args),
            TailCall4 { target, args } => self.tail_call(target, &args),
            Invoke { at, selector, args } => {
                in_table(selector, &code.selectors).and(self.registers(&args))?;
                if at == TAIL { self.span(0, GATHERED as Reg) } else { self.waits(at, GATHERED) }
            }

            Perform { at, magic, operands } => {
                in_table(magic, &code.magic).and(self.list(operands)).and(self.waits(at, 0))
            }
            Reify { kind: _, at, selector, operands } => {
                in_table(selector, &code.selectors).and(self.list(operands)).and(self.waits(at, 1))?;
                require(matches!(code.instrs[self.pc as usize + 1], Remember { .. }), Flaw::BadlyFused)
            }
            Remember { at } => self.step(&[at]),
            GetCell { to: a, cell } | SetCell { cell, from: a } => in_table(cell, &code.cells).and(self.step(&[a])),
            PushHandler { handler } => in_table(handler, &code.handlers).and(self.step(&[])),
            PopHandler => self.step(&[]),
        }
    }

    /// The `count` registers from `first` on.
    fn span(self, first: Reg, count: Reg) -> Checked {
        require(u64::from(first) + u64::from(count) <= self.code.largest_frame as u64, Flaw::RegisterOutsideFrame)
    }

    fn registers(self, registers: &[Reg]) -> Checked {
        registers.iter().try_for_each(|reg| self.span(*reg, 1))
    }

    fn list(self, Regs { start, len }: Regs) -> Checked {
        let list = self.code.register_lists.get(start as usize..).and_then(|rest| rest.get(..len as usize));
        self.registers(list.ok_or(Flaw::NotInTable)?)
    }

    /// An instruction that uses these registers and goes on.
    fn step(self, registers: &[Reg]) -> Checked {
        self.registers(registers).and(require(self.pc as usize + 1 < self.code.instrs.len(), Flaw::FallsOffTheEnd))
    }

    fn target(self, target: Pc) -> Checked {
        require((target as usize) < self.code.instrs.len(), Flaw::TargetOutsideCode)
    }

    fn jump(self, target: Pc) -> Checked {
        self.target(target).and(require(target > self.pc, Flaw::JumpBackwards))
    }

    fn test(self, registers: &[Reg], Branch { when: _, target }: Branch) -> Checked {
        self.step(registers).and(self.jump(target))
    }

    fn role(self, pc: Pc) -> Option<Role> {
        Some(self.code.sites.get(*self.code.site_at.get(pc as usize)? as usize)?.role)
    }

    /// Of the function that starts at `entry`.
    fn arity(self, entry: Pc) -> Result<usize, Flaw> {
        self.target(entry)?;
        let Some(Role::Entry { arity }) = self.role(entry) else { return Err(Flaw::NoSuchFunction) };
        Ok(arity as usize)
    }

    /// A call that gathers nothing may have its arguments in place.
    fn callee(self, target: Pc, gathered: &[Reg]) -> Checked {
        let arity = self.arity(target)?;
        self.registers(gathered).and(require(gathered.is_empty() || gathered.len() == arity, Flaw::NoSuchFunction))
    }

    /// The frame waits at the next instruction, with its return point in `at` and so many arguments above that.
    fn waits(self, at: Reg, arguments: usize) -> Checked {
        self.span(at, 1 + arguments as Reg).and(self.step(&[]))?;
        require(self.role(self.pc + 1).is_some_and(|role| !matches!(role, Role::Entry { .. })), Flaw::NoSiteToReturnTo)
    }

    fn call(self, at: Reg, target: Pc, gathered: &[Reg]) -> Checked {
        self.callee(target, gathered).and(self.waits(at, gathered.len()))
    }

    fn tail_call(self, target: Pc, gathered: &[Reg]) -> Checked {
        self.callee(target, gathered).and(self.span(0, gathered.len() as Reg))
    }
}

#[cfg(test)]
mod tests;
