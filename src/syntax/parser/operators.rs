//! Operators and calls.

use super::{Parse, Parser};
use crate::base::Diagnostic;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, Type, UnaryOp};
use crate::syntax::token::Kind;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Loosest,
    Or,
    And,
    Comparison,
    Sum,
    Product,
}

impl Parser<'_> {
    pub(super) fn operators(&mut self) -> Parse<Expr> {
        self.tighter_than(Precedence::Loosest)
    }

    pub(super) fn is_at_operator(&self) -> bool {
        self.operator().is_some()
    }

    fn operator(&self) -> Option<(BinaryOp, Precedence)> {
        Some(match self.peek() {
            Kind::OrOr => (BinaryOp::Or, Precedence::Or),
            Kind::AndAnd => (BinaryOp::And, Precedence::And),
            Kind::EqualsEquals => (BinaryOp::Equal, Precedence::Comparison),
            Kind::BangEquals => (BinaryOp::NotEqual, Precedence::Comparison),
            Kind::Less => (BinaryOp::Less, Precedence::Comparison),
            Kind::LessEquals => (BinaryOp::LessOrEqual, Precedence::Comparison),
            Kind::Greater if !self.in_angle => (BinaryOp::Greater, Precedence::Comparison),
            Kind::GreaterEquals => (BinaryOp::GreaterOrEqual, Precedence::Comparison),
            Kind::Plus => (BinaryOp::Add, Precedence::Sum),
            Kind::Minus => (BinaryOp::Subtract, Precedence::Sum),
            Kind::PlusPlus => (BinaryOp::Concat, Precedence::Sum),
            Kind::Star => (BinaryOp::Multiply, Precedence::Product),
            Kind::Slash => (BinaryOp::Divide, Precedence::Product),
            Kind::Div => (BinaryOp::Quotient, Precedence::Product),
            Kind::Percent => (BinaryOp::Remainder, Precedence::Product),
            _ => return None,
        })
    }

    fn tighter_than(&mut self, floor: Precedence) -> Parse<Expr> {
        let start = self.at;
        let first = self.operand()?;
        self.operations(start, first, floor)
    }

    /// Apart from `tighter_than`, so that its large frame is not on the stack while the first operand is read.
    #[inline(never)]
    fn operations(&mut self, start: usize, mut left: Expr, floor: Precedence) -> Parse<Expr> {
        while let Some((op, precedence)) = self.operator().filter(|&(_, precedence)| precedence > floor) {
            let op_span = self.advance();
            let right = Box::new(self.tighter_than(precedence)?);
            left = self.expr_from(start, ExprKind::Binary { op, op_span, left: Box::new(left), right });
            if precedence == Precedence::Comparison && self.operator().is_some_and(|(_, next)| next == precedence) {
                let error = Diagnostic::error("comparisons do not chain")
                    .primary(self.span_at(self.at), "")
                    .secondary(op_span, "")
                    .hint("write `a < b && b < c`, or use parentheses; type arguments go in `[ ]`");
                return Err(self.report(error));
            }
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parse<Expr> {
        match self.peek() {
            Kind::Minus => self.prefixed(UnaryOp::Negate),
            Kind::Bang => self.prefixed(UnaryOp::Not),
            kind if kind.starts_open_form() => self.expr(),
            _ => self.postfix(),
        }
    }

    pub(super) fn postfix(&mut self) -> Parse<Expr> {
        let start = self.at;
        self.primary().and_then(|primary| self.calls(start, primary))
    }

    #[inline(never)]
    fn prefixed(&mut self, op: UnaryOp) -> Parse<Expr> {
        let start = self.at;
        self.advance();
        let operand = Box::new(self.nested(Self::operand)?);
        Ok(self.expr_from(start, ExprKind::Unary { op, operand }))
    }

    /// `{'.' name [targs] ['(' expr,* ')'] | '(' expr,* ')'}`.
    #[inline(never)]
    fn calls(&mut self, start: usize, mut head: Expr) -> Parse<Expr> {
        loop {
            let kind = if self.eat(Kind::Dot) {
                let (method, type_args) = (self.method_name()?, self.call_type_args()?);
                let args = self.optional(Kind::OpenParen, |p| p.parenthesised(Self::expr))?;
                ExprKind::MethodCall { receiver: Box::new(head), method, type_args, args }
            } else if self.is(Kind::OpenParen) {
                ExprKind::Apply { callee: Box::new(head), args: self.parenthesised(Self::expr)? }
            } else {
                return Ok(head);
            };
            head = self.expr_from(start, kind);
        }
    }

    /// `[targs]` after a name, where brackets that hold no type are an index or a list, and so an error of the caller's.
    pub(super) fn call_type_args(&mut self) -> Parse<Option<Vec<Type>>> {
        let inside = self.kind_at(self.at + 1);
        let is_called = || self.after_type_args(self.at).is_some_and(|next| self.kind_at(next) == Kind::OpenParen);
        let is_variable = self.is(Kind::OpenBracket) && matches!(inside, Kind::Name | Kind::This) && is_called();
        if inside.starts_type() || inside == Kind::CloseBracket || is_variable { self.type_args() } else { Ok(None) }
    }
}
