//! Expressions.

use super::scope::{Binder, written_params};
use super::writer::{Style, Writer};
use crate::base::deep;
use crate::calculus::*;

/// Writes the part of an expression that is evaluated first.
type Focus<'a> = fn(&mut Writer<'a>, &Expr);

impl<'a> Writer<'a> {
    pub(super) fn expr(&mut self, expr: &Expr) {
        self.focused(expr, Self::expr);
    }

    /// Also records where the redex is: below the contexts of (DO), (TRY-CTX) and (SCOPE-CTX).
    pub(super) fn expr_with_redex(&mut self, expr: &Expr) {
        let reduces_within = |inner: &Expr| match inner.kind() {
            ExprKind::Return(_) | ExprKind::Do { .. } | ExprKind::NewIn(_) => false,
            ExprKind::Call(call) => {
                lookup(self.program, &call.receiver, call.method).is_none_or(|found| found.magic_owner().is_none())
            }
            _ => true,
        };
        let is_context = match expr.kind() {
            ExprKind::Do { first, .. } => !matches!(first.kind(), ExprKind::Return(_)),
            ExprKind::Try { body, .. } => reduces_within(body),
            ExprKind::Scope(region) if region.name.binders().is_none() => match region.body.kind() {
                ExprKind::Do { first, .. } => reduces_within(first),
                _ => reduces_within(&region.body),
            },
            _ => false,
        };
        if is_context {
            return self.focused(expr, Self::expr_with_redex);
        }
        let start = self.out.len();
        self.expr(expr);
        self.redex = Some(start..self.out.len());
    }

    fn focused(&mut self, expr: &Expr, focus: Focus<'a>) {
        deep(|| match expr.kind() {
            _ if self.is_full() => self.ellipsis(),
            ExprKind::Call(call) => self.call(call),
            ExprKind::Return(value) => {
                self.text("return ");
                self.value(value);
            }
            ExprKind::Do { var, first, rest } => self.bind(*var, first, rest, focus),
            ExprKind::Try { body, handler } => {
                self.text("try ");
                self.parenthesised_if(matches!(body.kind(), ExprKind::Try { .. }), |this| focus(this, body));
                self.text(" with ");
                self.handler(handler);
            }
            ExprKind::Match { scrutinee, arms, .. } => self.matching(scrutinee, arms),
            ExprKind::Primitive { op, args } => self.primitive(*op, args),
            ExprKind::New(of) => {
                self.text("new ");
                self.nominal(of);
            }
            ExprKind::Scope(region) => self.region(region, focus),
            ExprKind::NewIn(allocation) => self.allocation(allocation),
        });
    }

    /// An expression that something follows, which `do` and `try` would take in.
    fn closed_expr(&mut self, expr: &Expr, write: Focus<'a>) {
        let is_open = matches!(expr.kind(), ExprKind::Do { .. } | ExprKind::Try { .. });
        self.parenthesised_if(is_open, |this| write(this, expr));
    }

    fn call(&mut self, call: &Call) {
        let function = match call.receiver.kind() {
            ValueKind::Object { parents, .. } => parents.first().map(|parent| parent.decl),
            _ => None,
        };
        let type_args = if let Some(function) =
            function.filter(|id| matches!(self.program[*id].kind, DeclKind::Function))
        {
            if self.scope.has_variable(self.program[function].name) {
                self.text(PRELUDE_PREFIX);
            }
            self.decl_name(function);
            let written = self.program[function].method(call.method).map_or(0, |apply| written_params(&apply.ty).len());
            call.type_args.get(..written).unwrap_or_default()
        } else {
            self.operand(&call.receiver);
            self.text(".");
            self.text(&call.method);
            self.printer.names().written_args(call)
        };
        // The paper's reductions have `b.if(v)`, whose argument shows the types, but `throw[Nat]()`.
        let is_plain = self.style == Style::Trace && !self.is_judged && !call.args.is_empty();
        if !is_plain && type_args.iter().all(|arg| self.can_write(arg)) {
            self.type_args(type_args);
        }
        self.list("()", &call.args, Self::argument);
    }

    fn bind(&mut self, var: Var, first: &Expr, rest: &Expr, focus: Focus<'a>) {
        // The variable is named here but is in scope only after `first`.
        let mut name = var.name;
        self.under([Binder::Term(var)], rest.free(), |this| name = this.scope.name(var.id).unwrap_or(name));
        self.text("do ");
        self.text(&name);
        if let Some(ty) = result_type(first).filter(|ty| self.style != Style::Trace && self.can_write(ty)) {
            self.text(": ");
            self.ty(ty);
        }
        self.text(" = ");
        self.closed_expr(first, focus);
        self.text("; ");
        let mark = self.scope.mark();
        self.scope.enter(var.id, name);
        self.expr(rest);
        self.scope.leave(mark);
    }

    fn matching(&mut self, scrutinee: &Value, arms: &[Arm]) {
        let branch = |case| arms.iter().find(|arm| matches!(arm.pattern, Pattern::Case(other, _) if other == case));
        let (yes, no) = (branch(self.program.prelude.true_), branch(self.program.prelude.false_));
        if let (Some(yes), Some(no), 2) = (yes, no, arms.len()) {
            self.text("if ");
            self.value(scrutinee);
            self.text(" then ");
            self.closed_expr(&yes.body, Self::expr);
            self.text(" else ");
            return self.closed_expr(&no.body, Self::expr);
        }
        self.text("match ");
        self.value(scrutinee);
        self.text(" ");
        self.spaced_braces(|this| this.separated(arms, ", ", Self::arm));
    }

    pub(super) fn spaced_braces(&mut self, inside: impl FnOnce(&mut Self)) {
        self.enclosed("{}", |this| {
            this.text(" ");
            inside(this);
            this.text(" ");
        });
    }

    fn arm(&mut self, arm: &Arm) {
        self.under(arm.pattern.vars().into_iter().map(Binder::Term), arm.body.free(), |this| {
            this.text("case ");
            this.pattern(&arm.pattern);
            this.text(" => ");
            this.expr(&arm.body);
        });
    }

    fn primitive(&mut self, op: Primitive, args: &[Value]) {
        match (notation(op), args) {
            (Notation::Infix(symbol), [left, right]) => {
                self.parenthesised_if(self.in_angles && symbol.starts_with('>'), |this| {
                    this.operand(left);
                    this.text(" ");
                    this.text(symbol);
                    this.text(" ");
                    // A division by a literal has no effect, and one by `(1/2)` would.
                    if !matches!(right.kind(), ValueKind::Literal(divisor) if symbol == "/" && this.try_decimal(divisor)) {
                        this.operand(right);
                    }
                });
            }
            (Notation::Prefix(symbol), [operand]) => {
                self.text(symbol);
                let is_literal = matches!(operand.kind(), ValueKind::Literal(_));
                self.parenthesised_if(is_literal, |this| this.value(operand));
            }
            (Notation::Method(name), [receiver]) => {
                self.operand(receiver);
                self.text(".");
                self.text(name);
                self.text("()");
            }
            // As the call that it stands for, without the empty list.
            (Notation::Function(name), [operands @ .., _]) if matches!(op, Primitive::Reify(kind) if kind != Reification::Memo) =>
            {
                self.text(name);
                self.list("()", &Vec::from_iter(operands.iter().rev().cloned()), Self::value);
            }
            (Notation::Infix(name) | Notation::Prefix(name) | Notation::Method(name) | Notation::Function(name), _) => {
                self.text(name);
                self.list("()", args, Self::value);
            }
        }
    }
}

/// The type that an expression carries for its result. Only an annotation on a `do` can write it.
fn result_type(mut expr: &Expr) -> Option<&Type> {
    loop {
        match expr.kind() {
            ExprKind::Do { rest, .. } => expr = rest,
            ExprKind::Try { handler, .. } => return Some(&handler.ty),
            ExprKind::Match { ty, .. } => return Some(ty),
            ExprKind::Scope(region) => return Some(&region.ty),
            _ => return None,
        }
    }
}

enum Notation {
    Infix(&'static str),
    Prefix(&'static str),
    Method(&'static str),
    Function(&'static str),
}

fn notation(op: Primitive) -> Notation {
    use Notation::*;
    match op {
        Primitive::Add => Infix("+"),
        Primitive::Subtract => Infix("-"),
        Primitive::Multiply => Infix("*"),
        Primitive::Divide => Infix("/"),
        Primitive::Quotient => Infix("div"),
        Primitive::Remainder => Infix("%"),
        Primitive::Less => Infix("<"),
        Primitive::LessOrEqual => Infix("<="),
        Primitive::Greater => Infix(">"),
        Primitive::GreaterOrEqual => Infix(">="),
        Primitive::Equal => Infix("=="),
        Primitive::NotEqual => Infix("!="),
        Primitive::Concat => Infix("++"),
        Primitive::Negate => Prefix("-"),
        Primitive::Abs => Method("abs"),
        Primitive::Floor => Method("floor"),
        Primitive::Length => Method("length"),
        Primitive::Chars => Method("chars"),
        Primitive::ToInt => Method("toInt"),
        Primitive::Show => Function("show"),
        Primitive::Reify(kind) => Function(kind.name()),
        Primitive::Split => Function("_split"),
        Primitive::Compare => Function("_compare"),
        Primitive::Rank => Function("_rank"),
        Primitive::Stop => Function("_stop"),
    }
}
