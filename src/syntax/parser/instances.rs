//! `new`, `scope`, and `new … in`. Their words are keywords only where they could not be names.

use super::handlers::Handled;
use super::{Parse, Parser};
use crate::syntax::ast::{Allocation, ExprKind, Handler};
use crate::syntax::token::Kind;

const SHAPE: &str = "an instance in a scope is written `new N[s] in s with { continue m() => … }`";

impl Parser<'_> {
    /// A variable `new` may end one declaration before that of a type or an abbreviation.
    pub(super) fn starts_new(&self, index: usize) -> bool {
        let declares =
            |next| matches!(self.kind_at(next), Kind::Equals | Kind::Less | Kind::Extends) || self.opens_object(next);
        self.text_at(index) == "new"
            && self.kind_at(index + 1) == Kind::Capital
            && !self.after_type_args(index + 2).is_some_and(declares)
    }

    pub(super) fn starts_scope(&self, index: usize) -> bool {
        self.text_at(index) == "scope"
            && self.kind_at(index + 1) == Kind::Name
            && matches!(self.kind_at(index + 2), Kind::OpenBrace | Kind::Bang)
    }

    /// `'finally' pattern '=>'`.
    pub(super) fn starts_finally(&self, index: usize) -> bool {
        self.text_at(index) == "finally" && self.kind_at(index + 1) != Kind::FatArrow && self.starts_arm(index + 1)
    }

    /// `'scope' name ['!' effect] '{' seq '}'`.
    pub(super) fn scope(&mut self) -> Parse<ExprKind> {
        self.advance();
        let (name, edge) = (self.take_name(), self.after(Kind::Bang, Self::effect)?);
        Ok(ExprKind::Scope { name, edge, body: Box::new(self.enclosed(Kind::OpenBrace, Self::seq)?) })
    }

    /// `'new' nominal ['in' postfix 'with' [parameter] '{' {clause} ['return' arm] ['finally' arm] '}']`.
    pub(super) fn new_instance(&mut self) -> Parse<ExprKind> {
        self.advance();
        let instance = self.nominal()?;
        if self.is(Kind::OpenParen) && self.kind_at(self.at + 1) != Kind::End {
            let hint = "write `new Name` for a fresh instance, and `Name(…)` for a value with fields";
            return Err(self.expected_with("no arguments after `new`", hint));
        }
        if self.text_at(self.at) != "in" || self.kind_at(self.at + 1) == Kind::Colon {
            return Ok(ExprKind::New(instance));
        }
        self.advance();
        let scope = self.nested(Self::postfix)?;
        if !self.eat(Kind::With) {
            return Err(self.expected_with("`with`", SHAPE));
        }
        let parameter = self.handler_parameter()?;
        if !self.is(Kind::OpenBrace) {
            return Err(self.expected_with("`{`", SHAPE));
        }
        let ((clauses, returned), finally) = self.enclosed(Kind::OpenBrace, |p| {
            let handler = p.everyday_handler(Handled::Instance)?;
            let finally = p.starts_finally(p.at).then(|| p.advance()).map(|_| p.arm()).transpose()?;
            p.skip_separators();
            if p.peek().starts_clause() || p.is(Kind::Return) || p.starts_finally(p.at) {
                return Err(p.expected_with("`}`", "a handler has one `finally` part, after all the others"));
            }
            Ok((handler, finally))
        })?;
        let handler = Handler { parameter, clauses, finally: returned };
        Ok(ExprKind::NewIn(Box::new(Allocation { instance, scope, handler, finally })))
    }
}
