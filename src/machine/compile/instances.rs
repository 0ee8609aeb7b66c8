//! The code for what `translation` leaves of instances and scopes.

use super::reach::Provider;
use super::translation::{Access, Intrinsic, access_by};
use super::{Compiler, Dest, Scope};
use crate::calculus::Call;
use crate::machine::code::{Magic, Operand, Selector};
use crate::machine::instr::Instr;
use crate::machine::word::Word;

/// A call looks for so many kinds of cell before it looks for a method.
const MOST_KINDS: usize = 3;

impl Compiler<'_> {
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, call: &Call, mut scope: Scope, dest: Dest) {
        let mut operands = Vec::from_iter(call.type_args.iter().map(|name| self.ty(name, &mut scope)));
        operands.extend(call.args.iter().map(|arg| self.value(arg, &mut scope)));
        let (mut operands, to) = (self.registers(&operands, &mut scope), dest.at());
        let instr = match intrinsic {
            Intrinsic::Name => Instr::NewName { to },
            Intrinsic::Cell => Instr::NewCell { to, operands: [operands[0], operands[1], operands[2]] },
            Intrinsic::Read => Instr::ReadCell { to, cell: operands[0], call: self.asm.list(&operands[1..]) },
            Intrinsic::Write => {
                self.asm.emit(Instr::WriteCell { cell: operands[0], from: operands[1] });
                return self.deliver(Operand::Constant(Word::UNIT), dest);
            }
            Intrinsic::Install | Intrinsic::Outside => {
                if intrinsic == Intrinsic::Outside {
                    let group = self.fresh(&mut scope);
                    self.asm.emit(Instr::GroupOf { to: group, cell: std::mem::replace(&mut operands[0], group) });
                }
                let selector = Selector { type_params: 0, ..Selector::of_call(call) };
                let (operation, booleans) = (None, Word::ZERO);
                let magic =
                    Magic { selector, operation, is_foreign: false, catchable: true, is_request: false, booleans };
                return self.emit_perform(magic, &operands, scope.span(None), &scope, dest);
            }
        };
        self.asm.emit(instr);
        self.deliver(Operand::Reg(to), dest);
    }

    /// A shortcut: where the method of a cell only gets or sets its parameter, one instruction tries that in line.
    pub(super) fn call_or_access(&mut self, call: &Call, mut scope: Scope, dest: Dest) {
        let Some(kinds) = self.accesses(call) else { return self.call(call, scope, dest) };
        let operands = [&call.receiver].into_iter().chain(&call.args);
        let operands = Vec::from_iter(operands.map(|operand| self.value(operand, &mut scope)));
        let (registers, to, done) = (self.registers(&operands, &mut scope), dest.at(), self.asm.label());
        for (tag, access) in kinds {
            self.asm.emit(match access {
                Access::Get => Instr::QuickGet { to, object: registers[0], tag, target: done.0 },
                Access::Set => Instr::QuickSet { to, object: registers[0], from: registers[1], tag, target: done.0 },
            });
        }
        self.call(call, scope, dest);
        self.asm.place(done);
        self.deliver(Operand::Reg(to), dest);
    }

    /// The tags of the cells for which a call is an access, if there are any.
    fn accesses(&mut self, call: &Call) -> Option<Vec<(u32, Access)>> {
        if !self.code.uses.scopes || !self.code.tuning.quick_cells {
            return None;
        }
        let (selector, unit) = (Selector::of_call(call), self.program.prelude.unit_value());
        let access = |provider: &Provider| match provider {
            Provider::Literal(literal) => {
                Some((literal.clone(), access_by(provider.method(self.program, selector), &unit)?))
            }
            Provider::Decl(_) => None,
        };
        let found = Vec::from_iter(self.reach.providers(selector).iter().filter_map(access).take(MOST_KINDS));
        (!found.is_empty())
            .then(|| found.iter().map(|(cell, access)| (self.literal_shape(cell).tag(), *access)).collect())
    }
}
