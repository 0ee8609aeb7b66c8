//! Lays instructions out: labels, the jumps worth removing, and linking.

use super::fusion::fuse;
use crate::machine::code::{Code, Site};
use crate::machine::instr::{Branch, Instr, Pc, Reg, Regs};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub Pc);

pub struct Assembler {
    instrs: Vec<Instr>,
    register_lists: Vec<Reg>,
    places: Vec<Pc>,
    /// Nothing before this place may change: a label points at it.
    fixed: usize,
    sites: Vec<(Pc, Site)>,
}

impl Assembler {
    pub fn new() -> Assembler {
        Assembler {
            instrs: vec![Instr::Halt],
            register_lists: Vec::new(),
            places: Vec::new(),
            fixed: 1,
            sites: Vec::new(),
        }
    }

    pub fn emit(&mut self, instr: Instr) {
        self.instrs.push(instr);
    }

    pub fn jump(&mut self, label: Label) {
        self.emit(Instr::Jump { target: label.0 });
    }

    pub fn list(&mut self, registers: &[Reg]) -> Regs {
        let start = self.register_lists.len() as u32;
        self.register_lists.extend_from_slice(registers);
        Regs { start, len: registers.len() as u32 }
    }

    pub fn label(&mut self) -> Label {
        self.places.push(Pc::MAX);
        Label(self.places.len() as Pc - 1)
    }

    /// Makes `label` point at the next instruction.
    pub fn place(&mut self, label: Label) {
        if let [before @ .., Instr::Jump { target }] = &mut self.instrs[self.fixed..] {
            let target = *target;
            let skipping = before.last_mut().and_then(Instr::branch_mut).filter(|branch| branch.target == label.0);
            if target == label.0 {
                self.instrs.pop();
            } else if let Some(branch) = skipping {
                *branch = Branch { when: !branch.when, target };
                self.instrs.pop();
            }
        }
        self.fixed = self.instrs.len();
        self.places[label.0 as usize] = self.fixed as Pc;
    }

    /// Says that a frame can wait at the next instruction.
    pub fn site(&mut self, site: Site) {
        self.sites.push((self.instrs.len() as Pc, site));
    }

    /// Moves the instructions into `code`, and replaces every label there by its place.
    pub fn link(self, code: &mut Code) {
        let Assembler { mut instrs, register_lists, places, sites, .. } = self;
        instrs.push(Instr::Halt);
        let clauses = code.handlers.iter_mut().flat_map(|handler| &mut handler.clauses).map(|clause| &mut clause.entry);
        let entries = code.methods.values_mut().chain(clauses).chain([&mut code.entry]);
        for label in instrs.iter_mut().filter_map(Instr::target_mut).chain(entries) {
            *label = places[*label as usize];
            assert!(*label != Pc::MAX, "every label is placed");
        }
        if code.tuning.fused_instructions {
            fuse(&mut instrs);
        }
        code.site_at = vec![u32::MAX; instrs.len()];
        for (pc, site) in sites {
            code.site_at[pc as usize] = code.sites.len() as u32;
            code.sites.push(site);
        }
        (code.instrs, code.register_lists) = (instrs, register_lists);
    }
}
