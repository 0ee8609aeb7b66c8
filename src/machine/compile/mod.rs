//! From checked core terms to instructions.

mod assembler;
mod calls;
mod expressions;
mod functions;
mod fusion;
mod handlers;
mod instances;
mod patterns;
mod primitives;
mod reach;
mod reification;
mod tail_resumption;
mod translation;
mod values;

pub(super) use reach::own_method;
pub use reach::{Callee, Provider, Reach, callee_of};

use super::code::{Code, Env, Operand, Owner, Role, Selector, ShapeKind, TABLE, register_of};
use super::heap::Heap;
use super::instr::{GATHERED, Reg};
use super::verify::{Verified, verify};
use super::word::{ShapeId, Word};
use super::{Solver, Tuning};
use crate::base::Span;
use crate::calculus::{Expr, FreeVars, MonadKind, Nominal, Operation, Program, Value, VarId};
use assembler::{Assembler, Label};
use functions::Job;
use rustc_hash::FxHashMap;
use translation::Cells;

/// Compiles all that `entry` can reach. Both must have passed the checker.
pub fn compile(
    program: &Program,
    entry: &Expr,
    monad: MonadKind,
    tuning: &Tuning,
    solver: Box<dyn Solver>,
) -> Verified {
    build(program, entry, monad, tuning, solver, false)
}

/// The same, but a call of the prelude is never a tail call, and the program's own methods are never put in line. So
/// the stack always tells where in the program a step is, and which calls wait for it.
pub fn compile_with_places(
    program: &Program,
    entry: &Expr,
    monad: MonadKind,
    tuning: &Tuning,
    solver: Box<dyn Solver>,
) -> Verified {
    build(program, entry, monad, tuning, solver, true)
}

fn build(
    program: &Program,
    entry: &Expr,
    monad: MonadKind,
    tuning: &Tuning,
    solver: Box<dyn Solver>,
    keeps_places: bool,
) -> Verified {
    let reach = Reach::with_cells(program, entry, if tuning.cells { Cells::All } else { Cells::None });
    let mut compiler = Compiler {
        program,
        monad,
        keeps_places,
        code: Code { uses: reach.uses(), ..empty_code(program, monad, tuning, solver) },
        reach,
        asm: Assembler::new(),
        jobs: Vec::new(),
        literal_shapes: Default::default(),
        instance_shapes: Default::default(),
        constants: Default::default(),
        selectors: Default::default(),
        inlinable: Default::default(),
    };
    compiler.fixed_shapes();
    compiler.store();
    let label = compiler.asm.label();
    compiler.code.entry = label.0;
    compiler.jobs.push((label, Job::Entry(entry.clone())));
    while let Some((label, job)) = compiler.jobs.pop() {
        compiler.function(label, job);
    }
    let Compiler { asm, mut code, .. } = compiler;
    asm.link(&mut code);
    verify(code).expect("the compiler makes good code")
}

struct Compiler<'program> {
    program: &'program Program,
    monad: MonadKind,
    keeps_places: bool,
    reach: Reach<'program>,
    code: Code,
    asm: Assembler,
    jobs: Vec<(Label, Job)>,
    /// By the address of the literal.
    literal_shapes: FxHashMap<usize, ShapeId>,
    /// Objects with no methods of their own share a shape wherever they are written.
    instance_shapes: FxHashMap<Vec<Nominal>, ShapeId>,
    /// Closed data by address, each with the value that keeps the address its own.
    constants: FxHashMap<usize, (Word, Value)>,
    selectors: FxHashMap<Selector, u32>,
    inlinable: FxHashMap<(Owner, Selector), Option<calls::Inlinable>>,
}

/// What the code for an expression may rely on.
#[derive(Clone)]
struct Scope {
    env: Env,
    /// The first free register.
    top: Reg,
    role: Role,
    /// The innermost `do` that waits for the expression.
    waiting: Option<u32>,
    place: Place,
}

/// Which call an error at run time points at. The user has no use for a place in the prelude.
#[derive(Clone, Copy)]
enum Place {
    Program,
    Prelude { called_from: Option<Span> },
}

/// What becomes of an expression's value. Registers below `at` are still needed afterwards, and no others are.
#[derive(Clone, Copy)]
enum Dest {
    Return,
    /// Left in `at`, unless nothing reads it.
    Register {
        at: Reg,
        read: bool,
        then: Label,
    },
    /// A `Bool` that only decides where to go.
    Branch {
        at: Reg,
        yes: Label,
        no: Label,
    },
}

impl Dest {
    fn at(self) -> Reg {
        match self {
            Dest::Return => 0,
            Dest::Register { at, .. } | Dest::Branch { at, .. } => at,
        }
    }
}

impl Scope {
    fn new(place: Place) -> Scope {
        Scope { env: Env::default(), top: 0, role: Role::Plain, waiting: None, place }
    }

    fn span(&self, written: Option<Span>) -> Option<Span> {
        match self.place {
            Place::Program => written,
            Place::Prelude { called_from } => called_from,
        }
    }

    /// The first register above all of `free` but `bound`. For a large set the top will do.
    fn above(&self, free: &FreeVars, bound: VarId, tuning: &Tuning) -> Reg {
        if free.len() > tuning.most_free_variables {
            return self.top;
        }
        free.iter().filter(|id| *id != bound).filter_map(|id| register_of(&self.env, id)).max().map_or(0, |reg| reg + 1)
    }
}

impl Compiler<'_> {
    /// Takes the scope's first free register.
    fn fresh(&mut self, scope: &mut Scope) -> Reg {
        scope.top += 1;
        self.make_room(scope.top);
        scope.top - 1
    }

    /// Frames must have `top` registers, and room above them for a call's return point and arguments.
    fn make_room(&mut self, top: Reg) {
        self.code.largest_frame = self.code.largest_frame.max(top as usize + GATHERED + 2);
    }

    /// Gives `id` the scope's first free register.
    fn bind_fresh(&mut self, id: VarId, scope: &mut Scope) -> Reg {
        let reg = self.fresh(scope);
        scope.env.insert(id, Operand::Reg(reg));
        reg
    }

    /// The shapes that [`ShapeId`] names, then those that primitives make.
    fn fixed_shapes(&mut self) {
        let prelude = &self.program.prelude;
        self.add_shape(ShapeKind::Record, &[]);
        self.add_shape(ShapeKind::Continuation, &[]);
        for case in [prelude.false_, prelude.true_, prelude.unit] {
            self.constructor(case);
        }
        for literal in [prelude.int, prelude.rat, prelude.string] {
            self.add_shape(ShapeKind::Literal, &[literal]);
        }
        self.add_shape(ShapeKind::Name, &[]);
        self.add_shape(ShapeKind::Record, &[]);
        for case in [prelude.none, prelude.some, prelude.nil, prelude.cons] {
            self.constructor(case);
        }
    }

    fn store(&mut self) {
        let reached: Vec<_> = self.program.cells().filter(|(cell, _)| self.reach.is_inhabited(*cell)).collect();
        self.code.cells = reached.iter().map(|(cell, _)| *cell).collect();
        self.code.initial_store = reached.into_iter().map(|(_, initial)| self.constant(initial)).collect();
        if self.code.uses.names {
            self.code.cells.push(TABLE);
            self.code.initial_store.push(Word::END);
        }
        if self.reach.is_called(Selector { name: "print".into(), type_params: 0, params: 1 }) {
            self.code.initial_store.push(Word::END);
        }
    }
}

fn empty_code(program: &Program, monad: MonadKind, tuning: &Tuning, solver: Box<dyn Solver>) -> Code {
    Code {
        program: program.clone(),
        tuning: *tuning,
        solver,
        branches: monad.interprets(Operation::Choose),
        throws_types: false,
        refuses_refunds: monad == MonadKind::Mdp,
        uses: Default::default(),
        instrs: Vec::new(),
        register_lists: Vec::new(),
        largest_frame: GATHERED + 2,
        entry: 0,
        shapes: Vec::new(),
        constructors: Default::default(),
        selectors: Vec::new(),
        methods: Default::default(),
        magic: Vec::new(),
        handlers: Vec::new(),
        templates: Vec::new(),
        sites: Vec::new(),
        site_at: Vec::new(),
        waiting: Vec::new(),
        heap: Heap::new(),
        types: Default::default(),
        cells: Vec::new(),
        initial_store: Vec::new(),
    }
}
