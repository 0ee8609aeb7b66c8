//! From words back to core values, so that the machine's results print and compare as the reducer's do.

use super::Machine;
use super::code::{Env, Operand, Role, ShapeKind};
use super::frames::frames_of;
use super::handlers::Continuation;
use super::heap::weight;
use super::instances::{CELLS_AT_REST, LocalNames};
use super::requests::as_written;
use super::word::Word;
use crate::base::deep;
use crate::calculus::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A literal of more words than this is shared rather than copied.
const LONG_LITERAL: usize = 16;

/// Reads each shared part once. It must not outlive a change to the heap, which borrowing sees to.
///
/// Two readers may give one young name different numbers, so values that belong together are read by one.
pub struct Reader<'machine> {
    machine: &'machine Machine<'machine>,
    read: FxHashMap<Word, Value>,
    /// Stands for every type argument that was erased from data.
    omitted: Option<Type>,
    /// The young names that it has met. Their numbers come after those of the numbered ones.
    young_names: FxHashMap<Word, usize>,
}

/// The `do`s that wait directly under one handler, outermost first.
struct Handled {
    handler: Handler,
    waiting: Vec<(Var, Expr)>,
}

impl Machine<'_> {
    pub fn reader(&self) -> Reader<'_> {
        Reader { machine: self, read: FxHashMap::default(), omitted: None, young_names: FxHashMap::default() }
    }
}

impl Reader<'_> {
    pub fn value(&mut self, word: Word) -> Value {
        // A list is read from its end, so that its length takes no stack.
        let mut spine = Vec::new();
        while let Some(last) = self.unread_last_field(spine.last().copied().unwrap_or(word)) {
            spine.push(last);
        }
        spine.into_iter().rev().for_each(|part| drop(self.value_with_parts(part)));
        self.value_with_parts(word)
    }

    fn ty(&mut self, word: Word) -> Type {
        let (young, numbered) = (&mut self.young_names, self.machine.names.numbered.len() / 2);
        self.machine.read_type(word, |name| {
            let next = numbered + young.len();
            DeclId::fresh(1 + name.as_numbered().unwrap_or_else(|| *young.entry(name).or_insert(next)) as u32)
        })
    }

    /// What the fresh types that it has read stand for.
    pub(super) fn into_names(self) -> LocalNames {
        let count = self.machine.names.numbered.len() / 2 + self.young_names.len();
        let mut names = LocalNames::from_iter((0..count).map(Word::numbered));
        self.young_names.into_iter().for_each(|(name, number)| names[number] = name);
        names
    }

    fn unread_last_field(&self, word: Word) -> Option<Word> {
        let Machine { code, heap, .. } = self.machine;
        let kind = word.is_object().then(|| &code.shapes[word.shape().index()].kind)?;
        let ShapeKind::Data { fields: fields @ 1.., .. } = kind else { return None };
        Some(heap.field(word, fields - 1)).filter(|last| last.is_object() && !self.read.contains_key(last))
    }

    fn value_with_parts(&mut self, word: Word) -> Value {
        let Machine { code, heap, .. } = self.machine;
        if let Some(literal) = heap.as_literal(word) {
            let is_long = weight(&literal) > LONG_LITERAL;
            let read = || Value::new(ValueKind::Literal(literal.into_owned()));
            return if is_long { self.read.entry(word).or_insert_with(read).clone() } else { read() };
        }
        if let Some(value) = self.read.get(&word) {
            return value.clone();
        }
        let value = deep(|| match &code.shapes[word.shape().index()].kind {
            ShapeKind::Data { case, fields, typed } => {
                let (fields, args) = heap.fields(word).split_at(*fields);
                let args = match typed {
                    true => args.iter().map(|arg| self.ty(*arg)).collect(),
                    false => {
                        let omitted = |_| self.omitted.get_or_insert_with(Type::omitted).clone();
                        code.program[*case].type_params.iter().map(omitted).collect()
                    }
                };
                Value::data(*case, args, fields.iter().map(|field| self.value(*field)).collect())
            }
            ShapeKind::Object { literal, captures } if code.shapes[word.shape().index()].is_instance => {
                let bare = as_written(literal);
                let fields = captures.iter().copied().zip(heap.fields(word).iter().copied().map(Some));
                let of = self.substitution(fields.filter(|(id, _)| bare.free().contains(*id))).ty(&bare.own_type());
                Value::fresh_instance(&parents_of(&of)[0], parents_of(&self.ty(heap.field(word, 0)))[0].decl)
            }
            ShapeKind::Object { literal, captures } => self
                .substitution(captures.iter().copied().zip(heap.fields(word).iter().copied().map(Some)))
                .value(as_written(literal)),
            ShapeKind::Continuation => self.continuation(Continuation::of(heap.items(word))),
            ShapeKind::Record | ShapeKind::Literal | ShapeKind::Name => unreachable!("no value has this shape"),
        });
        self.read.insert(word, value.clone());
        value
    }

    /// A call of `method`, from its receiver and its arguments.
    pub fn call(&mut self, method: Symbol, operands: &[Word]) -> Call {
        let args = operands[1..].iter().map(|arg| self.value(*arg)).collect();
        Call { receiver: self.value(operands[0]), method, type_args: Vec::new(), args, span: None }
    }

    /// What [`Event::Raised`](super::Event::Raised) stands for.
    pub fn raised(&mut self, record: Word) -> Ending {
        let (is_fail, operands) = self.machine.heap.items(record).split_first().expect("the record has a header");
        Ending::Raised(self.call(if *is_fail == Word::TRUE { "fail" } else { "throw" }.into(), operands))
    }

    /// `ending` with the output and the cost in `store`, and with the cells too if they are wanted.
    pub fn outcome(&mut self, ending: Ending, store: &[Word], final_state: bool) -> Outcome {
        let code = self.machine.code;
        let cells = final_state.then(|| code.program.cells()).into_iter().flatten();
        let cells = cells.map(|(cell, initial)| match code.cells.binary_search(&cell) {
            Ok(index) => (cell, self.value(store[index])),
            Err(_unreachable_cell) => (cell, initial.clone()),
        });
        let (cells, mut output) = (cells.collect(), Vec::new());
        let (store, total) = store.split_at(code.initial_store.len());
        let cost = total.first().map(|total| self.machine.heap.number(*total).into_owned());
        let mut lines = store.get(code.cells.len()).copied().unwrap_or(Word::END);
        while lines != Word::END {
            let heap = &self.machine.heap;
            output.push(heap.string(heap.items(lines)[0]).clone());
            lines = heap.items(lines)[1];
        }
        output.reverse();
        let history = cost.map(History::of_cost).unwrap_or_default();
        Outcome { ending, store: cells, output, history }.renumbered(self.machine.given_names() as u32)
    }

    /// A variable with no word is a type variable that was erased.
    fn substitution(&mut self, words: impl Iterator<Item = (VarId, Option<Word>)>) -> Substitution {
        let mut substitution = Substitution::default();
        for (id, word) in words {
            match word {
                None => substitution.insert_type(id, Type::omitted()),
                Some(ty) if ty.is_type() => substitution.insert_type(id, self.ty(ty)),
                Some(value) => substitution.insert_value(id, self.value(value)),
            }
        }
        substitution
    }

    /// Closes `free` with what a frame has for it.
    fn closing(&mut self, free: FreeVars, env: &Env, registers: &[Word]) -> Substitution {
        let word = |operand: &Operand| match operand {
            Operand::Reg(reg) => registers[*reg as usize],
            Operand::Constant(word) => *word,
        };
        self.substitution(free.iter().map(|id| (id, env.get(&id).map(word))))
    }

    /// The `K` of CATCH-CONTROL, as TRY-DO and FWD would have gathered it from these frames.
    fn continuation(&mut self, k: Continuation) -> Value {
        let code = self.machine.code;
        // One entry for each of the handler stack's; a mask, and what it hides, is `None`.
        let mut handlers: Vec<Option<Handled>> = Vec::new();
        for frame in frames_of(code, k.frames).collect::<Vec<_>>().into_iter().rev() {
            match frame.site().role {
                Role::Handled(id) => {
                    let compiled = &code.handlers[id as usize];
                    let mut handler =
                        self.closing(compiled.source.free(), &compiled.env, frame.registers).handler(&compiled.source);
                    if compiled.is_scope {
                        handler.finally = self.with_cells(frame.registers[CELLS_AT_REST], handler.finally);
                    }
                    handlers.push(Some(Handled { handler, waiting: Vec::new() }));
                }
                Role::Continuing => {
                    let first_hidden = handlers.len() - frame.registers[0].as_count();
                    forward(&mut handlers, first_hidden);
                    handlers.push(None);
                }
                Role::Plain | Role::Entry { .. } => {}
            }
            for waiting in code.waiting_at(frame.site()).collect::<Vec<_>>().into_iter().rev() {
                let free = waiting.rest.free().clone().without([waiting.var.id]);
                let rest = self.closing(free, &waiting.env, frame.registers).expr(&waiting.rest);
                innermost(&mut handlers).waiting.push((waiting.var, rest));
            }
        }
        forward(&mut handlers, 1);
        let outermost = handlers.swap_remove(0).expect("a continuation starts with its `try`");
        let ty = self.continuation_type(&k, &outermost.handler);
        let (var, expr) = outermost.gathered();
        let definition = Definition::Def(Body { this: Var::fresh("_"), params: vec![var], expr });
        Value::new(ValueKind::Object {
            parents: Vec::new(),
            methods: vec![Method { name: "apply".into(), ty, definition }],
        })
    }

    /// Cells have no frames to read. So that `==` sees them, a scope is read as a `try` that ends with their parameters.
    fn with_cells(&mut self, at_rest: Word, finally: Expr) -> Expr {
        self.machine.heap.items(at_rest).chunks(2).fold(finally, |rest, pair| {
            let cell = Value::instance(parents_of(&self.ty(pair[0]))[0].decl, Vec::new());
            let set = Call { method: "set".into(), ..application(&cell, &[self.value(pair[1])]) };
            Expr::bind(Var::fresh("_"), set.into(), rest)
        })
    }

    /// `R[T̄/X̄] -> U ! F`.
    fn continuation_type(&mut self, k: &Continuation, handler: &Handler) -> MethodType {
        let code = self.machine.code;
        let (clause, compiled) = (&handler.clauses[k.clause], &code.handlers[k.handler as usize]);
        let (vars, passed) = (&compiled.source.clauses[k.clause].type_vars, &compiled.clauses[k.clause].type_vars);
        let type_args = vars.iter().map(|var| match passed.iter().position(|id| *id == var.id) {
            Some(index) => self.ty(k.types[index]),
            None => Type::omitted(),
        });
        let type_args = Vec::from_iter(type_args);
        let found = lookup_in(&code.program, parents_of(&clause.catches.receiver), clause.catches.method);
        let found = found.expect("a clause names a magic method");
        let result = found
            .substitution(&code.program)
            .with_types(found.method.ty.type_params.iter().map(|param| param.var), &type_args)
            .ty(&found.method.ty.result);
        let effect = handler.effect.clone().unwrap_or(Effect::Any);
        MethodType { this: None, type_params: Vec::new(), params: vec![result], result: handler.ty.clone(), effect }
    }
}

impl Handled {
    /// The final expression that TRY-DO leaves once it has taken in every `do`.
    fn gathered(self) -> (Var, Expr) {
        let Handled { handler, waiting } = self;
        waiting.into_iter().fold((handler.var, handler.finally.clone()), |(var, finally), (inner, rest)| {
            (inner, Expr::handle(rest, Arc::new(Handler { var, finally, ..handler.clone() })))
        })
    }
}

/// FWD through the handlers from `first` on: each becomes one `do` under the handler around it.
fn forward(handlers: &mut [Option<Handled>], first: usize) {
    for index in (first..handlers.len()).rev() {
        if let Some(handled) = handlers[index].take() {
            innermost(&mut handlers[..index]).waiting.push(handled.gathered());
        }
    }
}

fn innermost(handlers: &mut [Option<Handled>]) -> &mut Handled {
    handlers.iter_mut().rev().flatten().next().expect("the `try` that captured the frames is not hidden")
}
