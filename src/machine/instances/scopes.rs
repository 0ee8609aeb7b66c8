//! The frame of a scope, and its cells.
//!
//! A scope is a `try`. To put a handler around the rest of it, its clause captures the frames, and resumes them under
//! that handler and a new frame for the scope. The old frame stays, but no longer answers to the scope's name.
//!
//! An instance whose clauses all resume last needs no frame. It is a *cell*: the slot of its name has its parameter and
//! its *group*, which is another name, that of the frame in which its handler would lie. It can be called while that
//! frame is in reach. The slot of a group has a stamp that says so, and a list of its young cells.
//!
//! A continuation that takes a frame takes the parameters of its cells too, and each resumption starts with those.

use super::EMPTY;
use crate::calculus::{Fault, Halt, Mode, RunError, USE};
use crate::machine::Machine;
use crate::machine::instr::{Reg, Regs};
use crate::machine::word::Word;

/// The first registers of the frame of a scope.
const SCOPE: usize = 0;
const GROUP: usize = 1;
/// Pairs of a cell and its parameter: in a continuation its own, and on the stack those of an earlier resumption that
/// this one runs within.
pub const CELLS_AT_REST: usize = 2;
pub const ARGUMENTS_OF_SCOPE: Reg = 3;

impl Machine<'_> {
    /// The parameter of a cell that is known to be in reach.
    #[inline(always)]
    pub(in crate::machine) fn quick_get(&mut self, cell: Word) -> Option<Word> {
        let [parameter, group] = self.names.slot(cell, &self.heap);
        (group == self.names.nearest || self.has_stamp(group)).then_some(parameter)
    }

    #[cold]
    #[inline(never)]
    fn has_stamp(&mut self, group: Word) -> bool {
        let has_stamp = group.is_name() && self.slot(group)[0] == self.names.stamp;
        if has_stamp {
            self.names.nearest = group;
        }
        has_stamp
    }

    /// Says whether it has set it. It leaves to the long way what backtracking has to undo.
    #[inline(always)]
    pub(in crate::machine) fn quick_set(&mut self, cell: Word, parameter: Word) -> bool {
        let is_quick = self.quick_get(cell).is_some() && !self.names.may_be_older_than_choice(cell);
        if is_quick {
            self.names.slot_mut(cell, &mut self.heap)[0] = parameter;
        }
        is_quick
    }

    /// `call` has the name of the method, and then the operands of the call that wants the parameter.
    pub(in crate::machine) fn read_cell(&mut self, cell: Word, call: Regs) -> Result<Word, Halt> {
        let [parameter, group] = self.slot(cell);
        if self.quick_get(cell).is_none() {
            if !group.is_name() || self.frame_with(GROUP, group).is_none() {
                let operands = Vec::from_iter(self.code.registers(call).iter().map(|reg| self.reg(*reg)));
                self.top = self.base;
                return Err(self.handler_gone(self.heap.string(operands[0]), &operands[1..]));
            }
            let stamp = self.names.stamp;
            self.names.slot_mut(group, &mut self.heap)[0] = stamp;
        }
        Ok(parameter)
    }

    pub(in crate::machine) fn write_cell(&mut self, cell: Word, parameter: Word) {
        self.set_slot(cell, [parameter, self.group_of(cell)]);
    }

    pub(in crate::machine) fn group_of(&self, cell: Word) -> Word {
        self.slot(cell)[1]
    }

    /// A cell in the scope that has this name and this value.
    pub(in crate::machine) fn new_cell(&mut self, [name, scope, parameter]: [Word; 3]) -> Result<Word, Halt> {
        let Some(base) = self.frame_with(SCOPE, name) else {
            self.top = self.base;
            return Err(self.handler_gone(USE, &[scope]));
        };
        let cell = self.new_name();
        self.join(cell, parameter, self.stack[base + GROUP]);
        Ok(cell)
    }

    fn join(&mut self, cell: Word, parameter: Word, group: Word) {
        self.set_slot(cell, [parameter, group]);
        if self.code.uses.captured_cells && cell.is_object() {
            let [stamp, others] = self.slot(group);
            let cells = self.heap.record([cell, others]);
            self.set_slot(group, [stamp, cells]);
        }
    }

    /// Where the innermost frame of a scope starts that is in reach and has this name in this register.
    fn frame_with(&self, register: usize, name: Word) -> Option<usize> {
        let mut depth = self.handlers.len();
        while let Some(inner) = depth.checked_sub(1) {
            if let Some(base) = self.scope_at(inner).filter(|base| self.stack[base + register] == name) {
                return Some(base);
            }
            depth = inner - self.handlers[inner].hidden().unwrap_or(0);
        }
        None
    }

    /// Where the frame of this entry of the handler stack starts, if it is that of a scope.
    fn scope_at(&self, depth: usize) -> Option<usize> {
        let entry = self.handlers[depth];
        (entry.hidden().is_none() && self.code.handlers[entry.handler_id() as usize].is_scope)
            .then_some(entry.base as usize)
    }

    /// Before a clause of the handler at `depth` hides the frames from there on, drops them or captures them.
    #[inline(never)]
    pub(in crate::machine) fn leave_scopes(&mut self, depth: usize, mode: Mode) {
        for inner in (depth..self.handlers.len()).rev() {
            let Some(base) = self.scope_at(inner) else { continue };
            let is_removed = mode != Mode::Continue && inner >= self.outer_handlers;
            if is_removed {
                self.release(base);
            }
            self.leave_scope(base, is_removed);
            if is_removed && inner == depth {
                self.stack[base + SCOPE] = Word::ZERO;
            }
        }
    }

    pub(in crate::machine) fn leave_scope(&mut self, base: usize, is_removed: bool) {
        self.names.slot_mut(self.stack[base + GROUP], &mut self.heap)[0] = Word::ZERO;
        self.names.nearest = Word::END;
        if is_removed && self.code.uses.captured_cells {
            self.swap_cells(base);
        }
    }

    /// After a continuation has put back the handlers from `depth` on.
    #[inline(never)]
    pub(in crate::machine) fn reenter_scopes(&mut self, depth: usize) {
        for inner in depth..self.handlers.len() {
            self.scope_at(inner).into_iter().for_each(|base| self.swap_cells(base));
        }
    }

    /// Trades the cells that the group of a frame has for those that are at rest in it.
    fn swap_cells(&mut self, base: usize) {
        let group = self.stack[base + GROUP];
        let (mut cells, mut listed, mut taken) = (self.numbered_cells(group), self.slot(group)[1], Vec::new());
        while listed != Word::ZERO {
            cells.push(self.heap.items(listed)[0]);
            listed = self.heap.items(listed)[1];
        }
        for cell in cells {
            taken.extend([cell, self.slot(cell)[0]]);
            self.set_slot(cell, EMPTY);
        }
        self.set_slot(group, EMPTY);
        let taken = if taken.is_empty() { Word::END } else { self.heap.record(taken) };
        let at_rest = std::mem::replace(&mut self.stack[base + CELLS_AT_REST], taken);
        for pair in self.heap.items(at_rest).to_vec().chunks(2) {
            self.join(pair[0], pair[1], group);
        }
    }

    fn numbered_cells(&self, group: Word) -> Vec<Word> {
        let slots = self.names.numbered.chunks(2).enumerate();
        slots.filter(|(_, slot)| slot[1] == group).map(|(number, _)| Word::numbered(number)).collect()
    }

    /// The cells that a continuation would take along with the frame that has this guard. All must be numbered.
    pub fn cells_taken_with(&self, guard: &[Word]) -> Vec<Word> {
        let is_scope = |point: &Word| *point != Word::END && self.code.handlers[point.high() as usize].is_scope;
        match self.code.uses.captured_cells && guard.first().is_some_and(is_scope) {
            true => self.numbered_cells(guard[1 + GROUP]),
            false => Vec::new(),
        }
    }

    /// All that matching and the `continue` clauses may read.
    pub(super) fn consulted_words(&self) -> Vec<Word> {
        let handlers = self.handlers.iter().filter(|entry| entry.hidden().is_none());
        let consulted = handlers.flat_map(|entry| {
            &self.stack[entry.base as usize..][..self.code.handlers[entry.handler_id() as usize].consulted as usize]
        });
        consulted.copied().collect()
    }

    #[cold]
    pub(in crate::machine) fn handler_gone(&self, method: &str, operands: &[Word]) -> Halt {
        let mut call = self.reader().call(method.into(), operands);
        call.span = self.place();
        Halt::Error(RunError { call, fault: Fault::HandlerGone }.into())
    }
}
