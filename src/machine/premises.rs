//! Reification. The body of `memo` runs on top of the stack, behind a mask that hides every handler. Any other runs in a
//! machine of its own, which a [`Solver`] drives. Either way the answer is a value, or the record of an exception.

use super::code::ShapeKind;
use super::handlers::Installed;
use super::heap::Heap;
use super::instances::{LocalNames, Numbering};
use super::instr::{Pc, Reg, Regs};
use super::shelf::{Copier, Twins};
use super::word::{ShapeId, Word};
use super::{Event, Machine};
use crate::base::{Stop, deep};
use crate::calculus::{DeclId, Ending, Fault, Halt, Mode, Part, Reification, Renaming, Row, conclusion, long_run_rows};
use dashu::rational::RBig;
use rustc_hash::FxHashMap;
use std::mem::swap;

/// The fields of the record of an exception that leaves a premise. The type argument of its `throw` may be erased.
pub(super) const THROWN_TYPE: u32 = 1;
pub(super) const THROWN_RECEIVER: u32 = 2;

/// What gives a choice its meaning within a premise.
pub trait Solver: Send + Sync {
    /// Solves the machine, which is about to apply the first of `operands` to the others, and hands it back.
    fn solve<'code>(&self, body: Machine<'code>, operands: &[Word]) -> (Machine<'code>, Result<Solved, Halt>);
}

/// Each value, and each record of an exception, with its conditioned probability; or why there are none.
pub type Solved = Result<Vec<(Word, RBig)>, Fault>;

#[derive(Default)]
pub(super) struct Premises {
    /// Lent to each nested machine in turn.
    memory: Option<Box<Memory>>,
    pub twins: Twins,
    /// Those whose answers the frames of this machine wait for, outermost first.
    open: Vec<Open>,
    /// Whether the whole machine runs for a premise.
    pub is_nested: bool,
}

struct Memory {
    shelf: Heap,
    /// `None` while the answer is awaited.
    answers: FxHashMap<Question, Option<Word>>,
}

/// The operands are on the shelf.
type Question = (Reification, [Word; 3]);

struct Open {
    question: Question,
    /// The frame that asked, its register for the answer, its next instruction, and the handlers that it has.
    base: usize,
    at: Reg,
    next: Pc,
    depth: usize,
}

impl Premises {
    /// A premise is part of one step, so its driver must not see the machine in the middle of one.
    #[inline]
    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    /// After a divergence or an error.
    #[cold]
    pub fn abandon(&mut self) {
        let Some(memory) = &mut self.memory else { return };
        self.open.drain(..).for_each(|open| _ = memory.answers.remove(&open.question));
    }
}

impl<'code> Machine<'code> {
    /// Leaves the answer in `at`, and skips the next instruction if it was known. `selector` is that of `apply`.
    pub(super) fn reify(
        &mut self,
        kind: Reification,
        at: Reg,
        selector: u32,
        operands: Regs,
    ) -> Result<Option<Event>, Halt> {
        self.begin_magic_call(at, operands);
        let (base, next, mut operands) = (self.base, self.pc + 1, [Word::ZERO; 3]);
        operands[..self.operands.len()].copy_from_slice(&self.operands);
        // Drivers that branch move young values between any two steps.
        if !self.code.tuning.lasting_twins || !self.premises.is_open() && (self.merging || self.code.branches) {
            self.premises.twins.forget_young();
        }
        // A question and its answer have numbers for their names. So it serves any names, and makes new ones each time.
        let (mut asked, mut numbering) = (operands, Numbering::keeping(0).for_shelf());
        if self.has_names() {
            self.renumber(&mut numbering, &mut asked);
        }
        let names = numbering.names();
        let question = (kind, [self.shelve(asked[0])?, self.shelve(asked[1])?, self.shelve(asked[2])?]);
        let Premises { memory, twins, open, .. } = &mut self.premises;
        let Memory { shelf, answers } = &mut **memory.as_mut().expect("the question is on its shelf");
        match answers.get(&question) {
            Some(Some(answer)) => {
                let copier = Copier { constants: self.code.heap.permanent, budget: &self.budget };
                let answer = twins.fetch(*answer, shelf, &mut self.heap, &copier)?;
                self.stack[base + at as usize] = self.instantiated(answer, names);
                self.pc = next + 1;
                return Ok(None);
            }
            Some(None) => return Err(self.premise_error(Fault::NeedsItself, &operands[..kind.arities().1])),
            None => answers.insert(question, None),
        };
        open.push(Open { question, base, at, next, depth: self.handlers.len() });
        if self.has_names() {
            self.names.asked.push(self.heap.record(names.iter().copied()));
        }
        let rows = match kind {
            Reification::Memo => {
                self.names.forget_reach();
                self.handlers.push(Installed::mask(base, self.handlers.len()));
                return self.invoke(at, selector, [operands[0]]);
            }
            Reification::Distribution => self.rows(selector, &asked[..1], names.len())?,
            Reification::Stationary => self.long_run(selector, asked[0], asked[1], names.len())?,
        };
        let rows = self.concluded(rows, &asked[..kind.arities().0], names);
        let answer = self.answer(rows, operands[kind.arities().0 - 1]);
        self.deliver(answer);
        Ok(None)
    }

    /// Takes what is in `at` for the answer of the innermost premise.
    pub(super) fn remember(&mut self, at: Reg) -> Result<(), Stop> {
        let mut answer = [self.reg(at)];
        if let Some(names) = self.names.asked.pop() {
            self.renumber(&mut Numbering::of(self.heap.items(names).iter().copied()).for_shelf(), &mut answer);
        }
        let answer = self.shelve(answer[0])?;
        let Premises { memory, open, .. } = &mut self.premises;
        let (Some(memory), Some(open)) = (memory, open.pop()) else { unreachable!("the premise is open") };
        memory.answers.insert(open.question, Some(answer));
        self.handlers.truncate(open.depth);
        self.pc += 1;
        Ok(())
    }

    /// A `throw` that nothing within a premise has caught ends that premise.
    pub(super) fn raise_from_premise(&mut self) -> Option<Event> {
        let ty = self.operands.get(1).copied().unwrap_or(Word::FALSE);
        let record = self.heap.record([ty, self.operands[0]]);
        let Some(&Open { base, at, next, depth, .. }) = self.premises.open.last() else {
            return Some(Event::Raised(record));
        };
        if self.code.uses.scopes {
            self.leave_scopes(depth, Mode::Stop);
        }
        self.release(base);
        (self.base, self.pc, self.stack[base + at as usize]) = (base, next, record);
        None
    }

    fn shelve(&mut self, word: Word) -> Result<Word, Stop> {
        let Premises { memory, twins, .. } = &mut self.premises;
        let empty = || Box::new(Memory { shelf: self.code.heap.clone(), answers: FxHashMap::default() });
        let copier = Copier { constants: self.code.heap.permanent, budget: &self.budget };
        twins.shelve(word, &self.heap, &mut memory.get_or_insert_with(empty).shelf, &copier)
    }

    /// The conditioned distribution of the first of `operands`, applied to the others. They have `given` numbered names.
    fn rows(&mut self, selector: u32, operands: &[Word], given: usize) -> Result<Vec<Row<Word>>, Halt> {
        let (code, budget) = (self.code, self.budget.clone());
        let copier = Copier { constants: code.heap.permanent, budget: &budget };
        let (mut body, mut copies) = (Machine::new(code, &budget), operands.to_vec());
        copier.copy_all(&mut copies, &self.heap, &mut body.heap)?;
        body.heap.intern(&mut copies, &budget)?;
        body.give_names(given)?;
        body.begin_premise(selector, &copies);
        self.trade_memory(&mut body);
        let (mut body, solved) = deep(|| code.solver.solve(body, &copies));
        self.trade_memory(&mut body);
        let rows = solved?.map_err(|fault| self.premise_error(fault, operands))?;
        let (mut words, probabilities): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        copier.copy_all(&mut words, &body.heap, &mut self.heap)?;
        let mut reader = self.reader();
        let row = |(own, probability)| {
            let ending = if is_exception(own) { reader.raised(own) } else { Ending::Value(reader.value(own)) };
            Row { ending, own, probability }
        };
        Ok(words.into_iter().zip(probabilities).map(row).collect())
    }

    fn long_run(&mut self, selector: u32, step: Word, start: Word, given: usize) -> Result<Vec<Row<Word>>, Halt> {
        let (first, budget) = ((self.reader().value(start), start), self.budget.clone());
        let rows = long_run_rows(first, given as u32, |_, state| self.rows(selector, &[step, state], given), &budget)?;
        rows.map_err(|fault| self.premise_error(fault, &[step, start]))
    }

    /// Makes a new machine wait at the start of the method that the first of `operands` has for `selector`.
    fn begin_premise(&mut self, selector: u32, operands: &[Word]) {
        let selector = self.code.selectors[selector as usize];
        let owner = self.code.owner(self.heap.shape_of(operands[0]), selector).expect("the checker has found `apply`");
        self.premises.is_nested = true;
        self.clear_frames();
        self.base = self.origin;
        self.stack[self.base..][..operands.len()].copy_from_slice(operands);
        self.wait(self.code.methods[&(owner, selector)], operands.len() as Reg);
    }

    /// With the types goes what their words mean.
    fn trade_memory(&mut self, other: &mut Machine<'code>) {
        swap(&mut self.premises.memory, &mut other.premises.memory);
        swap(&mut self.types, &mut other.types);
    }

    /// The rows that count, in their order, each with `names` put back and with new names of its own.
    fn concluded(&mut self, mut rows: Vec<Row<Word>>, asked: &[Word], names: &[Word]) -> Vec<Row<Word>> {
        if self.has_names() {
            // The order goes by where the names appear in the terms, which is not where they do in the heap.
            let (mut reader, numbering) = (self.reader(), Renaming::default());
            let operands = Vec::from_iter(asked.iter().map(|operand| reader.value(*operand)));
            numbering.meet(operands.iter().map(Part::Value)).values(&operands);
            rows.iter_mut().for_each(|row| row.ending = numbering.fork().ending(&row.ending));
        }
        let rows = conclusion(&self.code.program, rows).into_iter();
        rows.map(|row| Row { own: self.instantiated(row.own, names), ..row }).collect()
    }

    /// The exception, or the list of pairs that ends in `empty`.
    fn answer(&mut self, rows: Vec<Row<Word>>, empty: Word) -> Word {
        let (prelude, mut names) = (&self.code.program.prelude, LocalNames::new());
        if let Some(raised) = rows.first().filter(|row| is_exception(row.own)) {
            return raised.own;
        }
        // `empty` has its type argument wherever pairs or lists have theirs.
        let element = self.heap.fields(empty).first().copied();
        let pair = element.map(|ty| self.local_type(ty, &mut names));
        let parts = pair.and_then(|ty| self.types.table.get(ty).as_nominal().cloned()).map(|pair| pair.args);
        let parts = Vec::from_iter(parts.into_iter().flatten().map(|ty| {
            let local = self.types.table.word(ty);
            self.global_type(local, &names)
        }));
        rows.into_iter().rfold(empty, |tail, row| {
            let probability = self.heap.literal(crate::calculus::Literal::Number(row.probability));
            let pair = self.data(prelude.tuples[0], [row.own, probability], &parts);
            self.data(prelude.cons, [pair, tail], element.as_slice())
        })
    }

    fn data(&mut self, case: DeclId, fields: [Word; 2], types: &[Word]) -> Word {
        let shape = self.code.constructors[&case];
        let is_typed = matches!(self.code.shapes[shape.index()].kind, ShapeKind::Data { typed: true, .. });
        let object = self.heap.object(shape, &fields);
        self.heap.words.extend(types.iter().filter(|_| is_typed));
        object
    }

    #[cold]
    fn premise_error(&self, fault: Fault, operands: &[Word]) -> Halt {
        let mut error = fault.of_premise(self.reader().call("apply".into(), operands));
        error.call.span = error.call.span.or_else(|| self.frames().find_map(|frame| frame.site().span));
        Halt::Error(error)
    }
}

fn is_exception(answer: Word) -> bool {
    answer.tag() == ShapeId::RECORD.tag()
}
