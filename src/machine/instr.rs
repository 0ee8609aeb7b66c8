//! The instructions.
//!
//! A frame is a run of registers on the machine's stack, after the word that says where to return. A call at
//! register `at` puts that word in `at`, where the result will arrive, and the callee's frame above it. Every register
//! below `at` holds a valid word, so the collector needs no maps.

use super::word::{ShapeId, Word};

/// A register of the current frame.
pub type Reg = u32;

/// A place in the code. While compiling it is a label, which linking replaces.
pub type Pc = u32;

/// Some registers, listed in [`Code::register_lists`](super::code::Code).
#[derive(Clone, Copy, Debug)]
pub struct Regs {
    pub start: u32,
    pub len: u32,
}

/// A jump that is taken if a test comes out as `when`.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub when: bool,
    pub target: Pc,
}

/// Where a call puts its callee's frame: above a register, or in place of the current frame.
pub const TAIL: Reg = u32::MAX;

/// How many arguments a call can gather by itself.
pub const GATHERED: usize = 4;

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Instr {
    /// The bottom of the stack returns here.
    Halt,
    Move {
        to: Reg,
        from: Reg,
    },
    Constant {
        to: Reg,
        word: Word,
    },
    /// Moves `count` registers down.
    Slide {
        to: Reg,
        from: Reg,
        count: u32,
    },

    Add {
        to: Reg,
        a: Reg,
        b: Reg,
    },
    AddSmall {
        to: Reg,
        a: Reg,
        b: Word,
    },
    Subtract {
        to: Reg,
        a: Reg,
        b: Reg,
    },
    Multiply {
        to: Reg,
        a: Reg,
        b: Reg,
    },
    Quotient {
        to: Reg,
        a: Reg,
        b: Reg,
    },
    Remainder {
        to: Reg,
        a: Reg,
        b: Reg,
    },
    Abs {
        to: Reg,
        a: Reg,
    },
    /// Any other primitive that does not give a `Bool`. One with a single operand has it twice.
    Primitive {
        op: crate::calculus::Primitive,
        to: Reg,
        a: Reg,
        b: Reg,
    },

    /// Asks for the answer of a premise, in `at`. `selector` is that of its function's `apply`.
    Reify {
        kind: crate::calculus::Reification,
        at: Reg,
        selector: u32,
        operands: Regs,
    },
    /// Follows each `Reify`, which skips it if the answer was known.
    Remember {
        at: Reg,
    },

    Jump {
        target: Pc,
    },
    Less {
        a: Reg,
        b: Reg,
        branch: Branch,
    },
    LessThanSmall {
        a: Reg,
        b: Word,
        branch: Branch,
    },
    SmallLessThan {
        a: Word,
        b: Reg,
        branch: Branch,
    },
    Equal {
        a: Reg,
        b: Reg,
        branch: Branch,
    },
    /// Equality with a value that has only one form.
    Is {
        a: Reg,
        word: Word,
        branch: Branch,
    },
    HasShape {
        a: Reg,
        tag: u32,
        branch: Branch,
    },

    /// `HasShape`, and the `FieldPair` that a mismatch jumps to: one step down a list.
    HasShapeElseSplit {
        a: Reg,
        tag: u32,
        to: Reg,
        target: Pc,
    },

    Make {
        to: Reg,
        shape: ShapeId,
        fields: Regs,
    },
    MakePair {
        to: Reg,
        shape: ShapeId,
        a: Reg,
        b: Reg,
    },
    Field {
        to: Reg,
        object: Reg,
        index: u32,
    },
    /// Two neighbouring fields, to two neighbouring registers.
    FieldPair {
        to: Reg,
        object: Reg,
        index: u32,
    },

    /// Instantiates a [`Template`](super::types::Template).
    MakeType {
        to: Reg,
        template: u32,
        args: Regs,
    },
    /// The type argument at which `object` extends `decl`.
    InheritedTypeArg {
        to: Reg,
        object: Reg,
        decl: crate::calculus::DeclId,
        index: u32,
    },
    /// The own type of the value in `object`.
    OwnType {
        to: Reg,
        object: Reg,
    },

    NewName {
        to: Reg,
    },
    /// The operands are the name of a scope, its value, and the first parameter.
    NewCell {
        to: Reg,
        operands: [Reg; 3],
    },
    /// `call` is for the error if the cell is out of reach.
    ReadCell {
        to: Reg,
        cell: Reg,
        call: Regs,
    },
    WriteCell {
        cell: Reg,
        from: Reg,
    },
    GroupOf {
        to: Reg,
        cell: Reg,
    },
    /// Follows the `PopHandler` of a scope.
    LeaveScope,
    /// These two jump once they have done the work of a call on a cell of this shape. Else the call itself follows.
    QuickGet {
        to: Reg,
        object: Reg,
        tag: u32,
        target: Pc,
    },
    QuickSet {
        to: Reg,
        object: Reg,
        from: Reg,
        tag: u32,
        target: Pc,
    },

    /// The digit is the number of arguments that the call gathers; any others are in place already.
    Call0 {
        at: Reg,
        target: Pc,
    },
    Call1 {
        at: Reg,
        target: Pc,
        args: [Reg; 1],
    },
    Call2 {
        at: Reg,
        target: Pc,
        args: [Reg; 2],
    },
    Call3 {
        at: Reg,
        target: Pc,
        args: [Reg; 3],
    },
    Call4 {
        at: Reg,
        target: Pc,
        args: [Reg; 4],
    },
    TailCall0 {
        target: Pc,
    },
    TailCall1 {
        target: Pc,
        args: [Reg; 1],
    },
    TailCall2 {
        target: Pc,
        args: [Reg; 2],
    },
    TailCall3 {
        target: Pc,
        args: [Reg; 3],
    },
    TailCall4 {
        target: Pc,
        args: [Reg; 4],
    },
    /// A call whose method depends on the receiver, which is the first argument. `at` may be [`TAIL`].
    /// It always moves [`GATHERED`] registers; those past the last argument do no harm.
    Invoke {
        at: Reg,
        selector: u32,
        args: [Reg; GATHERED],
    },
    Return {
        from: Reg,
    },
    ReturnConstant {
        word: Word,
    },

    /// Calls a magic method. The operands are the receiver, the arguments and the type arguments that exist at run time.
    Perform {
        at: Reg,
        magic: u32,
        operands: Regs,
    },
    /// `get`, `set`, and `require` or `observe`, where no clause can catch them.
    GetCell {
        to: Reg,
        cell: u32,
    },
    SetCell {
        cell: u32,
        from: Reg,
    },
    Require {
        a: Reg,
    },
    /// A `Require` that is known to fail.
    Reject,
    PushHandler {
        handler: u32,
    },
    /// Ends a `try`, or a `continue` clause.
    PopHandler,
    /// The method `apply` of a continuation.
    Resume,
}

impl Instr {
    pub fn branch_mut(&mut self) -> Option<&mut Branch> {
        match self {
            Instr::Less { branch, .. }
            | Instr::LessThanSmall { branch, .. }
            | Instr::SmallLessThan { branch, .. }
            | Instr::Equal { branch, .. }
            | Instr::Is { branch, .. }
            | Instr::HasShape { branch, .. } => Some(branch),
            _ => None,
        }
    }

    pub fn target_mut(&mut self) -> Option<&mut Pc> {
        match self {
            Instr::Jump { target }
            | Instr::HasShapeElseSplit { target, .. }
            | Instr::QuickGet { target, .. }
            | Instr::QuickSet { target, .. }
            | Instr::Call0 { target, .. }
            | Instr::Call1 { target, .. }
            | Instr::Call2 { target, .. }
            | Instr::Call3 { target, .. }
            | Instr::Call4 { target, .. }
            | Instr::TailCall0 { target }
            | Instr::TailCall1 { target, .. }
            | Instr::TailCall2 { target, .. }
            | Instr::TailCall3 { target, .. }
            | Instr::TailCall4 { target, .. } => Some(target),
            _ => self.branch_mut().map(|branch| &mut branch.target),
        }
    }

    /// A direct call that gathers at most [`GATHERED`] arguments.
    pub fn call(at: Reg, target: Pc, args: &[Reg]) -> Instr {
        match (at, args) {
            (TAIL, []) => Instr::TailCall0 { target },
            (TAIL, &[a]) => Instr::TailCall1 { target, args: [a] },
            (TAIL, &[a, b]) => Instr::TailCall2 { target, args: [a, b] },
            (TAIL, &[a, b, c]) => Instr::TailCall3 { target, args: [a, b, c] },
            (TAIL, &[a, b, c, d]) => Instr::TailCall4 { target, args: [a, b, c, d] },
            (_, []) => Instr::Call0 { at, target },
            (_, &[a]) => Instr::Call1 { at, target, args: [a] },
            (_, &[a, b]) => Instr::Call2 { at, target, args: [a, b] },
            (_, &[a, b, c]) => Instr::Call3 { at, target, args: [a, b, c] },
            (_, &[a, b, c, d]) => Instr::Call4 { at, target, args: [a, b, c, d] },
            _ => unreachable!("longer lists of arguments are put in place before the call"),
        }
    }
}
