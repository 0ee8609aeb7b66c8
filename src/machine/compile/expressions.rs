//! Expressions, `do` above all: which register gets a value, and where control goes with it.

use super::translation::Intrinsic;
use super::{Compiler, Dest, Scope};
use crate::base::deep;
use crate::calculus::{Expr, ExprKind, Pattern, Primitive, Var};
use crate::machine::code::{Operand, Waiting};
use crate::machine::instr::{Branch, Instr};
use crate::machine::word::Word;

impl Compiler<'_> {
    pub(super) fn expr(&mut self, expr: &Expr, mut scope: Scope, dest: Dest) {
        deep(|| match expr.kind() {
            ExprKind::New(_) | ExprKind::Scope(_) | ExprKind::NewIn(_) => {
                self.expr(&self.reach.translation(expr), scope, dest)
            }
            ExprKind::Call(call) => match Intrinsic::named(call.method) {
                Some(intrinsic) => self.intrinsic(intrinsic, call, scope, dest),
                None => self.call_or_access(call, scope, dest),
            },
            ExprKind::Return(value) => {
                let operand = self.value_to(dest.at(), value, &mut scope);
                self.deliver(operand, dest);
            }
            ExprKind::Do { var, first, rest } => self.bind(*var, first, rest, scope, dest),
            ExprKind::Try { body, handler } => self.try_(body, handler, scope, dest),
            ExprKind::Match { scrutinee, arms, .. } => self.match_(scrutinee, arms, scope, dest),
            ExprKind::Primitive { op: Primitive::Reify(kind), args } => self.reification(*kind, args, scope, dest),
            ExprKind::Primitive { op, args } => self.primitive(*op, args, scope, dest),
        })
    }

    /// Sends a finished value on its way.
    pub(super) fn deliver(&mut self, operand: Operand, dest: Dest) {
        match (dest, operand) {
            (Dest::Return, Operand::Reg(from)) => self.asm.emit(Instr::Return { from }),
            (Dest::Return, Operand::Constant(word)) => self.asm.emit(Instr::ReturnConstant { word }),
            (Dest::Register { at, read, then }, _) => {
                if read {
                    self.copy(at, operand);
                }
                self.asm.jump(then);
            }
            (Dest::Branch { yes, no, .. }, Operand::Constant(word)) => {
                self.asm.jump(if word == Word::TRUE { yes } else { no });
            }
            (Dest::Branch { yes, no, .. }, Operand::Reg(a)) => {
                self.asm.emit(Instr::Is { a, word: Word::TRUE, branch: Branch { when: false, target: no.0 } });
                self.asm.jump(yes);
            }
        }
    }

    /// `do var = first; rest`.
    fn bind(&mut self, var: Var, first: &Expr, rest: &Expr, mut scope: Scope, dest: Dest) {
        if let ExprKind::Return(value) = first.kind() {
            let operand = self.value(value, &mut scope);
            scope.env.insert(var.id, operand);
            return self.expr(rest, scope, dest);
        }
        // A continuation that is printed must show its `do`s as they are written.
        if matches!(rest.kind(), ExprKind::Return(value) if value.is_var(var)) && !self.reach.prints_continuations() {
            return self.expr(first, scope, dest);
        }
        let at = dest.at().max(scope.above(rest.free(), var.id, &self.code.tuning));
        self.code.waiting.push(Waiting {
            var,
            first: Some(first.clone()),
            rest: rest.clone(),
            env: scope.env.clone(),
            outer: scope.waiting,
        });
        let inner = Scope { waiting: Some(self.code.waiting.len() as u32 - 1), ..scope.clone() };
        scope.top = at;
        if self.code.tuning.tests_as_jumps
            && let Some((if_true, if_false)) = self.as_test(var, rest)
        {
            let (yes, no) = (self.asm.label(), self.asm.label());
            self.expr(first, inner, Dest::Branch { at, yes, no });
            self.asm.place(yes);
            self.expr(if_true, scope.clone(), dest);
            self.asm.place(no);
            self.expr(if_false, scope, dest);
        } else {
            let (read, then) = (rest.free().contains(var.id), self.asm.label());
            self.expr(first, inner, Dest::Register { at, read, then });
            self.asm.place(then);
            if read {
                self.bind_fresh(var.id, &mut scope);
            }
            self.expr(rest, scope, dest);
        }
    }

    /// The two branches of `rest`, if it is an `if` on `var` and has no other use for it.
    fn as_test<'e>(&self, var: Var, rest: &'e Expr) -> Option<(&'e Expr, &'e Expr)> {
        let ExprKind::Match { scrutinee, arms, .. } = rest.kind() else { return None };
        let [first, second] = &arms[..] else { return None };
        let (Pattern::Case(case, _), Pattern::Case(other, _)) = (&first.pattern, &second.pattern) else { return None };
        if !scrutinee.is_var(var) || arms.iter().any(|arm| arm.body.free().contains(var.id)) {
            return None;
        }
        let (true_, false_) = (self.program.prelude.true_, self.program.prelude.false_);
        match (*case, *other) {
            cases if cases == (true_, false_) => Some((&first.body, &second.body)),
            cases if cases == (false_, true_) => Some((&second.body, &first.body)),
            _ => None,
        }
    }
}
