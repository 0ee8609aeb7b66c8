//! A compiled program: its instructions, and the tables that say what they mean.

use super::compile::own_method;
use super::heap::Heap;
use super::instances::Uses;
use super::instr::{Instr, Pc, Reg, Regs};
use super::types::{Template, TypeTable};
use super::word::{ShapeId, Word};
use super::{Solver, Tuning};
use crate::base::Span;
use crate::calculus::{
    Call, Clause, DeclId, Expr, Handler, Method, MethodKind, Mode, Operation, Program, Symbol, Value, Var, VarId,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::{Arc, OnceLock};

/// Compiled once, and shared by every machine that runs it.
pub struct Code {
    pub(super) program: Program,
    pub(super) tuning: Tuning,
    pub(super) solver: Box<dyn Solver>,
    /// Whether the run's monad has choices.
    pub(super) branches: bool,
    /// Whether an exception that leaves a premise needs its type argument.
    pub(super) throws_types: bool,
    /// Whether a negative cost is an error.
    pub(super) refuses_refunds: bool,
    pub(super) uses: Uses,
    pub(super) instrs: Vec<Instr>,
    pub(super) register_lists: Vec<Reg>,
    /// No frame has more registers.
    pub(super) largest_frame: usize,
    pub(super) entry: Pc,

    pub(super) shapes: Vec<Shape>,
    pub(super) constructors: FxHashMap<DeclId, ShapeId>,
    pub(super) selectors: Vec<Selector>,
    pub(super) methods: FxHashMap<(Owner, Selector), Pc>,
    pub(super) magic: Vec<Magic>,
    pub(super) handlers: Vec<HandlerCode>,
    pub(super) templates: Vec<Template>,

    pub(super) sites: Vec<Site>,
    /// For each instruction where a frame can wait, its place in `sites`.
    pub(super) site_at: Vec<u32>,
    pub(super) waiting: Vec<Waiting>,

    /// The constants, and the types among them.
    pub(super) heap: Heap,
    pub(super) types: TypeTable,
    /// The cells that the program can reach. The store has one word for each, then the output if it can print.
    /// The table of names counts as the last cell, [`TABLE`].
    pub(super) cells: Vec<DeclId>,
    pub(super) initial_store: Vec<Word>,
}

/// Stands for the table among the cells.
pub const TABLE: DeclId = DeclId(u32::MAX);

/// What a call must agree on with a method. Overriding keeps all three.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Selector {
    pub name: Symbol,
    pub type_params: usize,
    pub params: usize,
}

impl Selector {
    pub fn of_call(call: &Call) -> Selector {
        Selector { name: call.method, type_params: call.type_args.len(), params: call.args.len() }
    }

    pub fn of_method(method: &Method) -> Selector {
        Selector { name: method.name, type_params: method.ty.type_params.len(), params: method.ty.params.len() }
    }

    pub fn of_clause(clause: &Clause) -> Selector {
        Selector { name: clause.catches.method, type_params: clause.type_vars.len(), params: clause.body.params.len() }
    }

    pub fn throw() -> Selector {
        Selector { name: "throw".into(), type_params: 1, params: 0 }
    }

    /// The one method of a continuation.
    pub fn resume() -> Selector {
        Selector { name: "apply".into(), type_params: 0, params: 1 }
    }
}

/// Where a method is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Decl(DeclId),
    Shape(ShapeId),
}

pub struct Shape {
    pub kind: ShapeKind,
    pub parents: Vec<DeclId>,
    /// The declarations that a value of this shape is an instance of, ascending.
    pub ancestors: Vec<DeclId>,
    /// Whether its objects have a fresh type for one more parent. That is their first field.
    pub is_instance: bool,
}

pub enum ShapeKind {
    Record,
    Continuation,
    Literal,
    Name,
    /// The fields are followed by the type arguments, if something can observe those.
    Data {
        case: DeclId,
        fields: usize,
        typed: bool,
    },
    /// The fields are the values and the types that the free variables of `literal` stand for.
    Object {
        literal: Value,
        captures: Vec<VarId>,
    },
}

impl Shape {
    pub fn captures(&self) -> &[VarId] {
        if let ShapeKind::Object { captures, .. } = &self.kind { captures } else { &[] }
    }

    #[inline]
    pub fn extends(&self, decl: DeclId) -> bool {
        self.ancestors.binary_search(&decl).is_ok()
    }
}

/// One call of a magic method in the code.
pub struct Magic {
    pub selector: Selector,
    /// `None` if no monad interprets it.
    pub operation: Option<Operation>,
    /// Whether the run's monad does not, so that it has a meaning only within a premise.
    pub is_foreign: bool,
    /// Whether any clause of the program might catch it. One that is foreign takes the same slow way.
    pub catchable: bool,
    /// Whether it is the [`ASK`](super::ASK) of rewritten code.
    pub is_request: bool,
    /// What `choose` picks from: its two values, as one of the prelude's lists.
    pub booleans: Word,
}

impl Magic {
    #[inline(always)]
    pub fn chooses(&self) -> bool {
        self.operation.is_some_and(Operation::chooses) || self.is_request
    }

    #[inline(always)]
    pub fn always_chooses(&self) -> bool {
        !self.catchable && self.chooses()
    }
}

/// A `try` has a frame of its own. Its first registers hold what the handler needs.
pub struct HandlerCode {
    pub source: Arc<Handler>,
    pub clauses: Vec<ClauseCode>,
    /// Matching and the `continue` clauses read no register past these.
    pub consulted: Reg,
    /// The other clauses and the final expression read none past these.
    pub reserved: Reg,
    pub env: Env,
    pub is_scope: bool,
}

impl HandlerCode {
    /// Whether a clause of it runs on top of the stack.
    pub fn continues(&self) -> bool {
        self.clauses.iter().any(|clause| clause.mode == Mode::Continue)
    }
}

pub struct ClauseCode {
    pub selector: Selector,
    /// `None` in a clause on a variable.
    pub decl: Option<DeclId>,
    /// The type that the receiver must have, unless `decl` says it all.
    pub generic: Option<Operand>,
    pub mode: Mode,
    /// A `continue` clause is a function of the call's operands and of these registers of the `try`.
    /// The others run in the frame of the `try`, with the operands and `k` after the reserved registers.
    pub captures: Vec<Reg>,
    /// The clause's type variables that exist at run time.
    pub type_vars: Vec<VarId>,
    pub entry: Pc,
}

/// Where a variable is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Reg(Reg),
    Constant(Word),
}

pub type Env = im::GenericHashMap<VarId, Operand, rustc_hash::FxBuildHasher, im::shared_ptr::DefaultSharedPtr>;

/// A place where a frame can wait: after a call, or at the start of a function.
pub struct Site {
    pub role: Role,
    /// The innermost `do` that waits here.
    pub waiting: Option<u32>,
    pub span: Option<Span>,
    /// Worked out when first asked for, since most sites never are.
    pub live: OnceLock<Box<[Reg]>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// At the start of a function.
    Entry {
        arity: Reg,
    },
    /// In the body of the `try` with this handler.
    Handled(u32),
    /// In a `continue` clause, whose register 0 counts the handlers that it runs outside of.
    Continuing,
}

/// `do var = □; rest`, with `first` in the hole.
pub struct Waiting {
    pub var: Var,
    pub first: Option<Expr>,
    pub rest: Expr,
    pub env: Env,
    pub outer: Option<u32>,
}

impl Code {
    /// Whether some call of `cost` may reach the monad.
    pub fn pays(&self) -> bool {
        self.magic.iter().any(|magic| magic.operation == Some(Operation::Cost))
    }

    /// Where the method is written that a value of this shape has for `selector`.
    pub(super) fn owner(&self, shape: ShapeId, selector: Selector) -> Option<Owner> {
        let Shape { kind, parents, .. } = &self.shapes[shape.index()];
        match kind {
            ShapeKind::Continuation => return Some(Owner::Shape(shape)),
            ShapeKind::Object { literal, .. } if own_method(literal, selector.name).is_some() => {
                return Some(Owner::Shape(shape));
            }
            _ => {}
        }
        // In a checked program every path upwards that meets a `def` or a `mgc` meets the same one first.
        let (mut unvisited, mut seen) = (parents.clone(), FxHashSet::default());
        while let Some(decl) = unvisited.pop() {
            if self.program[decl].method(selector.name).is_some_and(|method| method.kind() != MethodKind::Abs) {
                return Some(Owner::Decl(decl));
            }
            unvisited.extend(self.program[decl].parents.iter().map(|parent| parent.decl).filter(|id| seen.insert(*id)));
        }
        None
    }

    /// The place in the store of the cell that has this shape.
    pub(super) fn cell_of(&self, shape: ShapeId) -> Option<u32> {
        let decl = self.shapes[shape.index()].parents.first()?;
        self.cells.binary_search(decl).ok().map(|cell| cell as u32)
    }

    #[inline]
    pub(super) fn registers(&self, list: Regs) -> &[Reg] {
        &self.register_lists[list.start as usize..][..list.len as usize]
    }

    #[inline]
    pub(super) fn site(&self, pc: Pc) -> &Site {
        &self.sites[self.site_at[pc as usize] as usize]
    }

    /// The `do`s that wait at a site, innermost first.
    pub(super) fn waiting_at(&self, site: &Site) -> impl Iterator<Item = &Waiting> {
        let waiting = |index: Option<u32>| index.map(|index| &self.waiting[index as usize]);
        std::iter::successors(waiting(site.waiting), move |inner| waiting(inner.outer))
    }

    /// The registers that a frame waiting at `site` will still read, ascending.
    #[inline]
    pub(super) fn live<'code>(&'code self, site: &'code Site) -> &'code [Reg] {
        site.live.get_or_init(|| {
            let mut live: Vec<Reg> = match site.role {
                Role::Plain | Role::Entry { .. } => Vec::new(),
                Role::Handled(handler) => (0..self.handlers[handler as usize].reserved).collect(),
                Role::Continuing => vec![0],
            };
            for Waiting { var, rest, env, .. } in self.waiting_at(site) {
                live.extend(rest.free().iter().filter(|id| *id != var.id).filter_map(|id| register_of(env, id)));
            }
            live.sort_unstable();
            live.dedup();
            live.into()
        })
    }
}

pub fn register_of(env: &Env, id: VarId) -> Option<Reg> {
    match env.get(&id)? {
        Operand::Reg(reg) => Some(*reg),
        Operand::Constant(_) => None,
    }
}
