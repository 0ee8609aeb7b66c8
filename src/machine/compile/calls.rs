//! Calls: direct where only one method can answer, in line where that one is small, and magic ones.

use super::reach::{Callee, Provider, callee_of};
use super::{Compiler, Dest, Place, Scope};
use crate::base::Span;
use crate::calculus::{Call, DeclId, Definition, Expr, ExprKind, Method, Operation, Primitive, Type, Value, ValueKind};
use crate::machine::code::{Env, Magic, Operand, Owner, Selector, Site};
use crate::machine::instr::{GATHERED, Instr, Reg, TAIL};
use crate::machine::word::Word;
use crate::typing::Meaning;

/// The most expressions that a method may have, with those of the methods it calls, to be put in line.
const INLINE_SIZE: usize = 14;

/// A method that is small and calls nothing that could make it wait, but for a magic method at its very end.
/// So putting it in line leaves `dist` the same calls to summarise.
#[derive(Clone, Copy)]
pub struct Inlinable {
    size: usize,
    performs: bool,
}

impl Compiler<'_> {
    pub(super) fn call(&mut self, call: &Call, mut scope: Scope, dest: Dest) {
        let (callee, selector) = (callee_of(self.program, call), Selector::of_call(call));
        if matches!((dest, scope.place), (Dest::Return, Place::Program))
            && (self.keeps_places && self.has_no_place(callee) || self.may_stop_in(callee))
        {
            // The frame stays, to give a witness or an error its place.
            let (at, then) = (dest.at(), self.asm.label());
            self.call(call, scope, Dest::Register { at, read: true, then });
            self.asm.place(then);
            return self.deliver(Operand::Reg(at), dest);
        }
        let receiver = matches!(callee, Callee::Method(_)).then(|| self.value(&call.receiver, &mut scope));
        let mut operands = Vec::from_iter(receiver);
        operands.extend(call.args.iter().map(|arg| self.value(arg, &mut scope)));
        for ty in self.reach.passed(callee, &call.type_args) {
            operands.push(self.ty(ty, &mut scope));
        }
        let span = scope.span(call.span);
        let owner = match receiver {
            Some(Operand::Constant(word)) => self.code.owner(self.code.heap.shape_of(word), selector),
            _ => self.only_owner(call),
        };
        let Some(owner) = owner else { return self.invoke(selector, &operands, span, scope, dest) };
        if let Owner::Decl(decl) = owner {
            let method = self.program[decl].method(selector.name).expect("the owner has the method");
            if let Definition::Mgc = method.definition {
                return self.perform(decl, selector, &operands, span, scope, dest);
            }
            // Where the prelude only wraps an operation, it is this that gives an error its place in the program.
            let in_prelude = self.program[decl].in_prelude;
            let always = self.code.tuning.inlining && (in_prelude || !self.keeps_places);
            if self.inlinable(decl, method, 0).is_some_and(|it| always || it.performs && in_prelude) {
                return self.inline(decl, method, &operands, span, scope, dest);
            }
        }
        if receiver.is_some() && !self.code.tuning.direct_calls {
            return self.invoke(selector, &operands, span, scope, dest);
        }
        let label = self.method_label(owner, selector);
        self.direct_call(label.0, &operands, span, scope, dest);
    }

    /// Whether a call may run code that the program has not written.
    fn has_no_place(&self, callee: Callee) -> bool {
        match callee {
            Callee::Function(decl) => self.program[decl].in_prelude,
            Callee::Method(selector) => self.reach.providers(selector).iter().any(|provider| {
                matches!(provider, Provider::Decl(decl) if self.program[*decl].in_prelude)
                    || provider.method(self.program, selector).body().is_none()
            }),
        }
    }

    /// Whether `callee` is the prelude's, in a program where that may stop the run.
    fn may_stop_in(&self, callee: Callee) -> bool {
        let is_defined_in_prelude = |provider: &Provider, selector| {
            matches!(provider, Provider::Decl(decl) if self.program[*decl].in_prelude)
                && provider.method(self.program, selector).body().is_some()
        };
        self.reach.may_stop
            && match callee {
                Callee::Function(decl) => self.program[decl].in_prelude,
                Callee::Method(selector) => {
                    let providers = self.reach.providers(selector);
                    !providers.is_empty() && providers.iter().all(|provider| is_defined_in_prelude(provider, selector))
                }
            }
    }

    /// The one method that can answer a call, whatever its receiver turns out to be.
    fn only_owner(&mut self, call: &Call) -> Option<Owner> {
        let selector = match callee_of(self.program, call) {
            Callee::Function(decl) => return Some(Owner::Decl(decl)),
            Callee::Method(selector) if selector == Selector::resume() && self.reach.has_continuations() => {
                return None;
            }
            Callee::Method(selector) => selector,
        };
        if let ValueKind::Object { .. } = call.receiver.kind() {
            let shape = self.literal_shape(&call.receiver);
            return self.code.owner(shape, selector);
        }
        let (first, others) = self.reach.providers(selector).split_first()?;
        let primitive = |provider: &Provider| as_primitive(provider.method(self.program, selector));
        if !others.iter().all(|other| primitive(other).is_some() && primitive(other) == primitive(first)) {
            return None;
        }
        Some(match first.clone() {
            Provider::Decl(decl) => Owner::Decl(decl),
            Provider::Literal(literal) => Owner::Shape(self.literal_shape(&literal)),
        })
    }

    pub(super) fn direct_call(
        &mut self,
        target: u32,
        operands: &[Operand],
        span: Option<Span>,
        mut scope: Scope,
        dest: Dest,
    ) {
        let at = frame_for(dest);
        let args = match self.gathers(operands) {
            true => self.registers(operands, &mut scope),
            false => self.put_in_place(at, operands, &mut scope),
        };
        self.asm.emit(Instr::call(at, target, &args));
        self.after_call(at, span, &scope, dest);
    }

    fn invoke(&mut self, selector: Selector, operands: &[Operand], span: Option<Span>, mut scope: Scope, dest: Dest) {
        let at = frame_for(dest);
        let mut args = [0; GATHERED];
        if self.gathers(operands) {
            args[..operands.len()].copy_from_slice(&self.registers(operands, &mut scope));
        } else {
            self.put_in_place(at, operands, &mut scope);
            args = std::array::from_fn(|index| at.wrapping_add(1) + index as Reg);
        }
        let selector = self.selector_number(selector);
        self.asm.emit(Instr::Invoke { at, selector, args });
        self.after_call(at, span, &scope, dest);
    }

    pub(super) fn selector_number(&mut self, selector: Selector) -> u32 {
        let selectors = &mut self.code.selectors;
        *self.selectors.entry(selector).or_insert_with(|| {
            selectors.push(selector);
            selectors.len() as u32 - 1
        })
    }

    fn gathers(&self, operands: &[Operand]) -> bool {
        self.code.tuning.gathered_arguments && operands.len() <= GATHERED
    }

    /// Lines the arguments up above all that is in use, and slides them down to the callee's frame.
    /// None is left for the call to gather.
    fn put_in_place(&mut self, at: Reg, operands: &[Operand], scope: &mut Scope) -> Vec<Reg> {
        let (to, from) = (at.wrapping_add(1), self.fresh(scope) + 1);
        for operand in operands {
            let reg = self.fresh(scope);
            self.copy(reg, *operand);
        }
        if to != from {
            self.asm.emit(Instr::Slide { to, from, count: operands.len() as u32 });
        }
        Vec::new()
    }

    fn after_call(&mut self, at: Reg, span: Option<Span>, scope: &Scope, dest: Dest) {
        if at != TAIL {
            self.asm.site(Site { role: scope.role, waiting: scope.waiting, span, live: Default::default() });
            self.deliver(Operand::Reg(at), dest);
        }
    }

    /// A call of the magic method that `decl` declares.
    pub(super) fn perform(
        &mut self,
        decl: DeclId,
        selector: Selector,
        operands: &[Operand],
        span: Option<Span>,
        mut scope: Scope,
        dest: Dest,
    ) {
        let (magic, cell) = self.magic(decl, selector, operands[0]);
        match (magic.operation.filter(|_| self.code.tuning.direct_operations && !magic.catchable), cell) {
            (Some(Operation::Get), Some(cell)) => {
                self.asm.emit(Instr::GetCell { to: dest.at(), cell });
                return self.deliver(Operand::Reg(dest.at()), dest);
            }
            (Some(Operation::Set), Some(cell)) => {
                let from = self.register(operands[1], &mut scope);
                self.asm.emit(Instr::SetCell { cell, from });
                return self.deliver(Operand::Constant(Word::UNIT), dest);
            }
            (Some(Operation::Require | Operation::Observe), _) => {
                let a = self.register(operands[1], &mut scope);
                self.asm.emit(Instr::Require { a });
                return self.deliver(Operand::Constant(Word::UNIT), dest);
            }
            _ => {}
        }
        let operands = self.registers(operands, &mut scope);
        self.emit_perform(magic, &operands, span, &scope, dest);
    }

    pub(super) fn emit_perform(
        &mut self,
        magic: Magic,
        operands: &[Reg],
        span: Option<Span>,
        scope: &Scope,
        dest: Dest,
    ) {
        let operands = self.asm.list(operands);
        self.asm.emit(Instr::Perform { at: dest.at(), magic: self.code.magic.len() as u32, operands });
        self.code.magic.push(magic);
        self.after_call(dest.at(), span, scope, dest);
    }

    /// What is known of a magic call, and the cell that its receiver is known to be.
    fn magic(&mut self, decl: DeclId, selector: Selector, receiver: Operand) -> (Magic, Option<u32>) {
        let (catchable, cell) = match receiver {
            Operand::Constant(word) => {
                let shape = self.code.heap.shape_of(word);
                let mut ancestors = self.code.shapes[shape.index()].ancestors.iter();
                (ancestors.any(|decl| self.reach.has_clause(*decl, selector)), self.code.cell_of(shape))
            }
            Operand::Reg(_) => (self.reach.has_any_clause(selector), None),
        };
        let meaning = Meaning::of(self.program, decl, selector.name);
        let is_foreign = meaning.is_some_and(|meaning| !self.monad.interprets(meaning.operation));
        let catchable = catchable || is_foreign;
        let booleans = match meaning {
            Some(meaning) if meaning.operation == Operation::Choose => meaning.booleans(self.program),
            _ => [true, false].map(|truth| self.program.prelude.bool_value(truth)),
        };
        let booleans = self.program.prelude.list_value(&Type::omitted(), booleans.into_iter());
        let operation = meaning.map(|meaning| meaning.operation);
        let is_request = selector.name == crate::machine::ASK;
        (Magic { selector, operation, is_foreign, catchable, is_request, booleans: self.constant(&booleans) }, cell)
    }

    fn inline(
        &mut self,
        decl: DeclId,
        method: &Method,
        operands: &[Operand],
        span: Option<Span>,
        scope: Scope,
        dest: Dest,
    ) {
        let body = method.body().expect("only a `def` is put in line");
        let mut env = Env::default();
        env.extend(self.parameters(Owner::Decl(decl), method, body).into_iter().zip(operands.iter().copied()));
        let place = if self.program[decl].in_prelude { Place::Prelude { called_from: span } } else { Place::Program };
        let mut scope = Scope { env, place, ..scope };
        body.binders().for_each(|var| self.open(var, body.expr.free(), &mut scope));
        self.expr(&body.expr, scope, dest);
    }

    fn inlinable(&mut self, decl: DeclId, method: &Method, depth: usize) -> Option<Inlinable> {
        let key = (Owner::Decl(decl), Selector::of_method(method));
        if let Some(known) = self.inlinable.get(&key) {
            return *known;
        }
        // A method that comes back to itself finds this answer.
        self.inlinable.insert(key, None);
        if depth > INLINE_SIZE || self.program[decl].type_params.iter().any(|param| self.reach.exists(param.var)) {
            return None;
        }
        let mut total = Inlinable { size: 0, performs: false };
        let mut parts: Vec<(&Expr, bool)> = vec![(&method.body()?.expr, true)];
        while let Some((expr, is_last)) = parts.pop() {
            total.size += 1;
            match expr.kind() {
                ExprKind::Try { .. } | ExprKind::New(_) | ExprKind::Scope(_) | ExprKind::NewIn(_) => return None,
                ExprKind::Primitive { op: Primitive::Reify(_), .. } => return None,
                ExprKind::Return(_) | ExprKind::Primitive { .. } => {}
                ExprKind::Do { first, rest, .. } => parts.extend([(first, false), (rest, is_last)]),
                ExprKind::Match { arms, .. } => parts.extend(arms.iter().map(|arm| (&arm.body, is_last))),
                ExprKind::Call(call) => {
                    let Owner::Decl(owner) = self.only_owner(call)? else { return None };
                    let called = self.program[owner].method(call.method)?;
                    let called = match called.definition {
                        Definition::Mgc => Inlinable { size: 0, performs: true },
                        _ => self.inlinable(owner, called, depth + 1)?,
                    };
                    if called.performs && !is_last {
                        return None;
                    }
                    total = Inlinable { size: total.size + called.size, performs: total.performs || called.performs };
                }
            }
            if total.size > INLINE_SIZE {
                return None;
            }
        }
        self.inlinable.insert(key, Some(total));
        Some(total)
    }
}

fn frame_for(dest: Dest) -> Reg {
    if let Dest::Return = dest { TAIL } else { dest.at() }
}

/// The primitive that a method applies to its receiver and its parameters, if it does no more than that.
fn as_primitive(method: &Method) -> Option<Primitive> {
    let body = method.body()?;
    let ExprKind::Primitive { op, args } = body.expr.kind() else { return None };
    let passes_on = |(arg, var): (&Value, _)| arg.is_var(var);
    (args.len() == 1 + body.params.len() && args.iter().zip(body.binders()).all(passes_on)).then_some(*op)
}
