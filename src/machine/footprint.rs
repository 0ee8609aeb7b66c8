//! Which parts of the store the rest of a frame may read or write. A call's summary need not depend on the others.

use super::code::{Code, Selector};
use super::frames::Frame;
use super::instr::{Instr, TAIL};
use crate::calculus::Operation;
use rustc_hash::FxHashMap;

/// A set of places in the store. Those past the 63rd are all in it or all out of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Footprint(u64);

impl Footprint {
    pub const ALL: Footprint = Footprint(u64::MAX);

    fn of_place(place: usize) -> Footprint {
        Footprint(1 << place.min(63))
    }

    pub fn contains(self, place: usize) -> bool {
        self.0 & Footprint::of_place(place).0 != 0
    }

    pub fn union(self, other: Footprint) -> Footprint {
        Footprint(self.0 | other.0)
    }
}

/// For each instruction, the footprint of all that may run from there until its frame returns.
pub struct Footprints(Vec<Footprint>);

impl Footprints {
    pub fn new(code: &Code) -> Footprints {
        if code.initial_store.is_empty() || !code.tuning.footprints || code.uses.names {
            return Footprints(Vec::new());
        }
        let mut footprints: Vec<Footprint> = code.instrs.iter().map(|instr| own_footprint(*instr, code)).collect();
        let leading_to = predecessors(code);
        footprints.resize(leading_to.len(), Footprint::default());
        let mut grown: Vec<usize> = (0..code.instrs.len()).collect();
        while let Some(after) = grown.pop() {
            for &before in &leading_to[after] {
                let union = footprints[before].union(footprints[after]);
                if std::mem::replace(&mut footprints[before], union) != union {
                    grown.push(before);
                }
            }
        }
        Footprints(footprints)
    }

    #[inline]
    pub fn of(&self, frame: &Frame) -> Footprint {
        self.0.get(frame.pc() as usize).copied().unwrap_or(Footprint::ALL)
    }
}

fn own_footprint(instr: Instr, code: &Code) -> Footprint {
    match instr {
        Instr::GetCell { cell, .. } | Instr::SetCell { cell, .. } => Footprint::of_place(cell as usize),
        Instr::Perform { magic, .. } => match code.magic[magic as usize].operation {
            Some(Operation::Get | Operation::Set) => Footprint::ALL,
            Some(Operation::Print) => Footprint::of_place(code.cells.len()),
            _ => Footprint::default(),
        },
        Instr::Resume => Footprint::ALL,
        _ => Footprint::default(),
    }
}

/// The flow of control, backwards. After the instructions come the selectors, each leading to its methods and clauses.
fn predecessors(code: &Code) -> Vec<Vec<usize>> {
    let mut selectors = FxHashMap::<Selector, usize>::default();
    let mut vertex = |selector| {
        let next = code.instrs.len() + selectors.len();
        *selectors.entry(selector).or_insert(next)
    };
    let methods = code.methods.iter().map(|((_, selector), entry)| (*selector, *entry));
    let clauses = code.handlers.iter().flat_map(|handler| &handler.clauses).map(|it| (it.selector, it.entry));
    let mut edges: Vec<_> = methods.chain(clauses).map(|(selector, pc)| (vertex(selector), pc as usize)).collect();
    for (pc, mut instr) in code.instrs.iter().copied().enumerate() {
        edges.extend(instr.target_mut().map(|target| (pc, *target as usize)));
        edges.extend(goes_on(instr).then_some((pc, pc + 1)));
        match instr {
            Instr::Invoke { selector, .. } => edges.push((pc, vertex(code.selectors[selector as usize]))),
            Instr::Perform { magic, .. } if code.magic[magic as usize].catchable => {
                edges.push((pc, vertex(code.magic[magic as usize].selector)));
            }
            _ => {}
        }
    }
    let mut predecessors = vec![Vec::new(); code.instrs.len() + selectors.len()];
    edges.into_iter().for_each(|(before, after)| predecessors[after].push(before));
    predecessors
}

/// Whether the next instruction may follow.
fn goes_on(instr: Instr) -> bool {
    use Instr::*;
    !matches!(
        instr,
        Halt | Jump { .. }
            | TailCall0 { .. }
            | TailCall1 { .. }
            | TailCall2 { .. }
            | TailCall3 { .. }
            | TailCall4 { .. }
            | Invoke { at: TAIL, .. }
            | Return { .. }
            | ReturnConstant { .. }
            | Reject
            | Resume
    )
}
