//! A shortcut: an instruction of linked code takes on the work of the one that it leads to, which stays in its place.

use crate::machine::instr::{Branch, Instr};
use crate::machine::word::Word;

/// Jumps only go forwards, so one pass backwards sees each target in its final form.
pub fn fuse(instrs: &mut [Instr]) {
    for pc in (0..instrs.len() - 1).rev() {
        let landing = |pc: usize| match instrs[pc] {
            Instr::Jump { target } => instrs[target as usize],
            instr => instr,
        };
        instrs[pc] = match (instrs[pc], landing(pc), landing(pc + 1)) {
            (Instr::Jump { .. }, end @ (Instr::Jump { .. } | Instr::Return { .. } | Instr::Reject), _) => end,
            (Instr::Constant { to, word: Word::FALSE }, _, Instr::Require { a }) if a == to => Instr::Reject,
            (test @ Instr::HasShape { a, tag, branch: Branch { when: false, target } }, ..) => {
                match instrs[target as usize] {
                    Instr::FieldPair { to, object, index: 0 } if object == a => {
                        Instr::HasShapeElseSplit { a, tag, to, target: target + 1 }
                    }
                    _ => test,
                }
            }
            (instr, ..) => instr,
        };
    }
}
