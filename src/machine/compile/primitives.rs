//! Primitives: arithmetic into a register, comparisons into jumps.

use super::{Compiler, Dest, Scope};
use crate::calculus::{Primitive, Value};
use crate::machine::code::{Operand, ShapeKind};
use crate::machine::instr::{Branch, Instr};
use crate::machine::word::Word;

impl Compiler<'_> {
    pub(super) fn primitive(&mut self, op: Primitive, args: &[Value], mut scope: Scope, dest: Dest) {
        use Primitive::*;
        let a = self.value(&args[0], &mut scope);
        let b = args.get(1).map(|b| self.value(b, &mut scope));
        match (op, b) {
            (Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual, Some(b)) => {
                self.comparison(op, a, b, &mut scope, dest);
            }
            _ => {
                let instr = self.arithmetic(op, a, b, &mut scope, dest);
                self.asm.emit(instr);
                self.deliver(Operand::Reg(dest.at()), dest);
            }
        }
    }

    fn arithmetic(&mut self, op: Primitive, a: Operand, b: Option<Operand>, scope: &mut Scope, dest: Dest) -> Instr {
        let (to, tuning) = (dest.at(), self.code.tuning);
        let sum = match (op, small(a), b, b.and_then(small)) {
            (Primitive::Add, _, _, Some(b)) => Word::small(b).map(|b| (a, b)),
            (Primitive::Add, Some(a), Some(b), _) => Word::small(a).map(|a| (b, a)),
            (Primitive::Subtract, _, _, Some(b)) => Word::small(-b).map(|b| (a, b)),
            _ => None,
        };
        if let Some((a, b)) = sum.filter(|_| tuning.small_arithmetic && tuning.fused_instructions) {
            return Instr::AddSmall { to, a: self.register(a, scope), b };
        }
        let a = self.register(a, scope);
        let b = b.map_or(a, |b| self.register(b, scope));
        match op {
            _ if !tuning.small_arithmetic => Instr::Primitive { op, to, a, b },
            Primitive::Add => Instr::Add { to, a, b },
            Primitive::Subtract => Instr::Subtract { to, a, b },
            Primitive::Multiply => Instr::Multiply { to, a, b },
            Primitive::Quotient => Instr::Quotient { to, a, b },
            Primitive::Remainder => Instr::Remainder { to, a, b },
            Primitive::Abs => Instr::Abs { to, a },
            _ => Instr::Primitive { op, to, a, b },
        }
    }

    fn comparison(&mut self, op: Primitive, a: Operand, b: Operand, scope: &mut Scope, dest: Dest) {
        let (yes, no) = match dest {
            Dest::Branch { yes, no, .. } => (yes, no),
            _ => (self.asm.label(), self.asm.label()),
        };
        let unless = |holds: bool| Branch { when: !holds, target: no.0 };
        match op {
            Primitive::Equal => self.test_equal(a, b, unless(true), scope),
            Primitive::NotEqual => self.test_equal(a, b, unless(false), scope),
            Primitive::Less => self.test_less(a, b, unless(true), scope),
            Primitive::GreaterOrEqual => self.test_less(a, b, unless(false), scope),
            Primitive::Greater => self.test_less(b, a, unless(true), scope),
            _ => self.test_less(b, a, unless(false), scope),
        }
        self.asm.jump(yes);
        if !matches!(dest, Dest::Branch { .. }) {
            for (label, truth) in [(no, Word::FALSE), (yes, Word::TRUE)] {
                self.asm.place(label);
                self.deliver(Operand::Constant(truth), dest);
            }
        }
    }

    fn test_less(&mut self, a: Operand, b: Operand, branch: Branch, scope: &mut Scope) {
        let fuses = |word: Word| self.code.tuning.fused_instructions && word.is_small();
        let instr = match (a, b) {
            (_, Operand::Constant(b)) if fuses(b) => Instr::LessThanSmall { a: self.register(a, scope), b, branch },
            (Operand::Constant(a), _) if fuses(a) => Instr::SmallLessThan { a, b: self.register(b, scope), branch },
            _ => Instr::Less { a: self.register(a, scope), b: self.register(b, scope), branch },
        };
        self.asm.emit(instr);
    }

    pub(super) fn test_equal(&mut self, a: Operand, b: Operand, branch: Branch, scope: &mut Scope) {
        let instr = match (a, b) {
            (other, Operand::Constant(word)) | (Operand::Constant(word), other)
                if self.code.tuning.fused_instructions && self.has_one_form(word) =>
            {
                Instr::Is { a: self.register(other, scope), word, branch }
            }
            _ => Instr::Equal { a: self.register(a, scope), b: self.register(b, scope), branch },
        };
        self.asm.emit(instr);
    }

    /// Whether no other word is equal to this one.
    fn has_one_form(&self, word: Word) -> bool {
        let kind = word.is_object().then(|| &self.code.shapes[word.shape().index()].kind);
        word.is_small() || matches!(kind, Some(ShapeKind::Data { fields: 0, typed: false, .. }))
    }
}

fn small(operand: Operand) -> Option<i64> {
    match operand {
        Operand::Constant(word) => word.as_small(),
        Operand::Reg(_) => None,
    }
}
