//! `try`: a function of its own, so that its frame and those above it are the continuation of a `control` clause.

use super::assembler::Label;
use super::functions::Job;
use super::reach::Callee;
use super::tail_resumption::without_tail_resumptions;
use super::translation::{Intrinsic, name_of_scope};
use super::{Compiler, Dest, Place, Scope};
use crate::calculus::{Caught, Clause, Expr, Handler, Mode, Type, VarId};
use crate::machine::code::{ClauseCode, Env, HandlerCode, Operand, Role, Selector, register_of};
use crate::machine::instances::ARGUMENTS_OF_SCOPE;
use crate::machine::instr::{Instr, Reg};
use crate::machine::word::Word;
use std::sync::Arc;

pub struct TryJob {
    body: Expr,
    handler: Arc<Handler>,
    /// For each clause, where the type that it catches is, if that is generic.
    caught_types: Vec<Option<Operand>>,
    consulted: Reg,
    reserved: Reg,
    is_scope: bool,
    scope: Scope,
}

/// The arguments of a `try`, as they are collected from the scope around it.
struct Arguments {
    operands: Vec<Operand>,
    env: Env,
}

impl Arguments {
    /// Where the `try` will have what its caller has in `operand`. A constant need not be passed.
    fn pass(&mut self, operand: Operand) -> Operand {
        if let Operand::Constant(_) = operand {
            return operand;
        }
        self.operands.push(operand);
        Operand::Reg(self.operands.len() as Reg - 1)
    }

    /// Passes the variables that exist at run time and have not been passed yet, and counts the arguments so far.
    fn pass_all(&mut self, ids: impl Iterator<Item = VarId>, outside: &Env) -> Reg {
        for id in ids {
            if let (Some(operand), false) = (outside.get(&id), self.env.contains_key(&id)) {
                let inside = self.pass(*operand);
                self.env.insert(id, inside);
            }
        }
        self.operands.len() as Reg
    }
}

impl Compiler<'_> {
    pub(super) fn try_(&mut self, body: &Expr, handler: &Arc<Handler>, mut scope: Scope, dest: Dest) {
        if let Some(name) = name_of_scope(handler) {
            return self.scope_frame(name, body, handler, scope, dest);
        }
        // A continuation that is printed must show the clauses as they are written.
        let as_written =
            !self.code.tuning.tail_resumptions || handler.effect.is_none() || self.reach.prints_continuations();
        let handler = if as_written { handler.clone() } else { Arc::new(without_tail_resumptions(handler)) };
        let mut arguments = Arguments { operands: Vec::new(), env: Env::default() };
        let caught_types = handler.clauses.iter().map(|Clause { catches, .. }| {
            let generic = catches.receiver.as_nominal().is_none_or(|nominal| !nominal.args.is_empty());
            generic.then(|| arguments.pass(self.ty(&catches.receiver, &mut scope)))
        });
        let caught_types = caught_types.collect();
        for clause in handler.clauses.iter().filter(|clause| clause.mode == Mode::Continue) {
            arguments.pass_all(clause.free().iter(), &scope.env);
        }
        let consulted = arguments.operands.len() as Reg;
        let reserved = arguments.pass_all(handler.free().iter(), &scope.env);
        let job = TryJob { body: body.clone(), handler, caught_types, consulted, reserved, is_scope: false, scope };
        self.call_try(job, arguments, dest);
    }

    /// The clauses of a scope catch the calls on its name and on that of a new group. It keeps those that can run.
    fn scope_frame(&mut self, name: &Type, body: &Expr, handler: &Handler, mut scope: Scope, dest: Dest) {
        let (name, group) = (self.ty(name, &mut scope), self.fresh(&mut scope));
        self.asm.emit(Instr::NewName { to: group });
        let operands = vec![name, Operand::Reg(group), Operand::Constant(Word::END)];
        let can_run =
            |(clause, _): &(&Clause, _)| Intrinsic::named(clause.catches.method).is_some_and(|it| self.reach.has(it));
        let kept = handler.clauses.iter().zip([0, 1]).filter(can_run).map(|(clause, register)| {
            let catches = Caught { receiver: Type::object(), ..clause.catches };
            (Clause { catches, ..clause.clone() }, Some(Operand::Reg(register)))
        });
        let (clauses, caught_types): (Vec<_>, _) = kept.unzip();
        let handler = Arc::new(Handler { clauses: clauses.into(), ..handler.clone() });
        let (consulted, reserved) = (ARGUMENTS_OF_SCOPE - 1, ARGUMENTS_OF_SCOPE);
        let job = TryJob { body: body.clone(), handler, caught_types, consulted, reserved, is_scope: true, scope };
        self.call_try(job, Arguments { operands, env: Env::default() }, dest);
    }

    /// The `job` still has the scope of its caller, and the `arguments` are those of the handler.
    fn call_try(&mut self, mut job: TryJob, mut arguments: Arguments, dest: Dest) {
        let top = arguments.pass_all(job.body.free().iter(), &job.scope.env);
        let inside = Scope { env: arguments.env, top, ..Scope::new(job.scope.place) };
        let scope = std::mem::replace(&mut job.scope, inside);
        let label = self.asm.label();
        self.jobs.push((label, Job::Try(Box::new(job))));
        self.direct_call(label.0, &arguments.operands, None, scope, dest);
    }

    pub(super) fn try_function(&mut self, job: TryJob) {
        let TryJob { body, handler, caught_types, consulted, reserved, is_scope, scope } = job;
        let id = self.code.handlers.len() as u32;
        self.entry_site((0..scope.top).collect(), scope.top);
        self.make_room(scope.top);
        self.asm.emit(Instr::PushHandler { handler: id });
        let then = self.asm.label();
        let dest = Dest::Register { at: reserved, read: true, then };
        self.expr(&body, Scope { role: Role::Handled(id), ..scope.clone() }, dest);
        self.asm.place(then);
        self.asm.emit(Instr::PopHandler);
        if is_scope {
            self.asm.emit(Instr::LeaveScope);
        }

        let outside = Scope { top: reserved, ..scope };
        let mut scope = outside.clone();
        self.bind_fresh(handler.var.id, &mut scope);
        self.expr(&handler.finally, scope, Dest::Return);

        let clauses = handler.clauses.iter().zip(caught_types);
        let clauses = clauses.map(|(clause, generic)| self.clause(clause, generic, &outside)).collect();
        self.code.handlers.push(HandlerCode {
            source: handler,
            clauses,
            consulted,
            reserved,
            env: outside.env,
            is_scope,
        });
    }

    fn clause(&mut self, clause: &Clause, generic: Option<Operand>, outside: &Scope) -> ClauseCode {
        let selector = Selector::of_clause(clause);
        let type_vars = self.reach.passed(Callee::Method(selector), clause.type_vars.iter().map(|var| var.id));
        let operands = clause.body.binders().map(|var| var.id).chain(type_vars.iter().copied());
        let entry = self.asm.label();
        self.asm.place(entry);
        let captures = if clause.mode == Mode::Continue {
            self.continue_clause(clause, operands, &outside.env, outside.place)
        } else {
            let mut scope = outside.clone();
            for id in operands.chain(clause.continuation().map(|k| k.id)) {
                self.bind_fresh(id, &mut scope);
            }
            self.expr(&clause.body.expr, scope, Dest::Return);
            Vec::new()
        };
        let (decl, Label(entry)) = (clause.catches.receiver.as_nominal().map(|nominal| nominal.decl), entry);
        ClauseCode { selector, decl, generic, mode: clause.mode, captures, type_vars, entry }
    }

    /// Gives the registers of the `try` that the clause wants after its operands.
    fn continue_clause(
        &mut self,
        clause: &Clause,
        operands: impl Iterator<Item = VarId>,
        env: &Env,
        place: Place,
    ) -> Vec<Reg> {
        let mut scope = Scope { env: env.clone(), top: 1, role: Role::Continuing, waiting: None, place };
        for id in operands {
            self.bind_fresh(id, &mut scope);
        }
        let mut captures = Vec::new();
        for id in clause.free().iter() {
            if let Some(reg) = register_of(env, id) {
                captures.push(reg);
                self.bind_fresh(id, &mut scope);
            }
        }
        let then = self.asm.label();
        self.expr(&clause.body.expr, scope, Dest::Register { at: 1, read: true, then });
        self.asm.place(then);
        self.asm.emit(Instr::PopHandler);
        self.asm.emit(Instr::Return { from: 1 });
        captures
    }
}
