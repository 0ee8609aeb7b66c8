//! `try` and its handler, in both notations.

use super::members::PaperBody;
use super::{Parse, Parser};
use crate::base::Diagnostic;
use crate::syntax::ast::{Arm, Catches, Clause, ExprKind, Handler, HandlerParameter, Mode, Name, Pattern, PatternKind};
use crate::syntax::token::Kind;

const SHAPE: &str = "a handler is written `try e with { stop Exception.throw() => … }`";

/// What a handler is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Handled {
    Body,
    Instance,
}

impl Parser<'_> {
    /// `'try' seq 'with' handler`.
    pub(super) fn try_with(&mut self) -> Parse<ExprKind> {
        self.advance();
        let body = Box::new(self.seq()?);
        if !self.eat(Kind::With) {
            return Err(self.expected_with("`with`", SHAPE));
        }
        Ok(ExprKind::Try { body, handler: self.handler()? })
    }

    #[inline(never)]
    fn handler(&mut self) -> Parse<Box<Handler>> {
        let parameter = self.handler_parameter()?;
        let (clauses, finally) = match self.peek() {
            Kind::OpenBrace => self.enclosed(Kind::OpenBrace, |p| p.everyday_handler(Handled::Body))?,
            Kind::Capital | Kind::Less | Kind::OpenAngle => self.paper_handler()?,
            _ => return Err(self.expected_with("a handler", SHAPE)),
        };
        if self.is_at_operator() || matches!(self.peek(), Kind::Dot | Kind::OpenParen) {
            let error = Diagnostic::error("a `try` ends with its handler")
                .primary(self.span_at(self.at), "this cannot go on with it")
                .hint("put the `try` in parentheses: `(try e with { … }) + 1`");
            return Err(self.report(error));
        }
        Ok(Box::new(Handler { parameter, clauses, finally }))
    }

    /// `['(' name ':' type '=' expr ')']`.
    pub(super) fn handler_parameter(&mut self) -> Parse<Option<HandlerParameter>> {
        self.optional(Kind::OpenParen, |p| p.enclosed(Kind::OpenParen, Self::parameter_with_start))
    }

    fn parameter_with_start(&mut self) -> Parse<HandlerParameter> {
        if !self.is(Kind::Name) {
            return Err(self.expected_with("a handler, or the name of its parameter", SHAPE));
        }
        let name = self.take_name();
        let ty = self.type_of(name)?;
        self.expect(Kind::Equals, "`=` and the value to start with")?;
        Ok(HandlerParameter { name, ty, start: self.expr()? })
    }

    /// `{clause} ['return' pattern '=>' seq]`.
    pub(super) fn everyday_handler(&mut self, handled: Handled) -> Parse<(Vec<Clause>, Option<Arm>)> {
        let mut clauses = Vec::new();
        self.skip_separators();
        while self.peek().starts_clause() {
            clauses.push(self.everyday_clause(handled)?);
            self.skip_separators();
        }
        let finally = self.after(Kind::Return, Self::arm)?;
        self.skip_separators();
        match self.peek() {
            kind if kind.starts_clause() || kind == Kind::Return => {
                Err(self.expected_with("`}`", "a handler has one `return` clause, after all the others"))
            }
            _ if self.starts_finally(self.at) => match handled {
                Handled::Instance => Ok((clauses, finally)),
                Handled::Body => Err(self.expected_with("`}`", "only `new … in` has `finally`; go on after the `try`")),
            },
            Kind::Case | Kind::Capital | Kind::Name if !self.is_at_margin(self.at) => {
                Err(self.expected_with("`stop`, `continue`, `control` or `return`", SHAPE))
            }
            _ => Ok((clauses, finally)),
        }
    }

    /// `('stop' | 'continue') call '=>' seq | 'control' call 'as' name '=>' seq`.
    fn everyday_clause(&mut self, handled: Handled) -> Parse<Clause> {
        let (start, keyword) = (self.at, self.peek());
        self.advance();
        let ((receiver, catches), method) = match handled {
            Handled::Body => (self.caught_receiver()?, self.caught_method()?),
            Handled::Instance if self.is(Kind::Capital) || self.kind_at(self.at + 1) == Kind::Dot => {
                return Err(
                    self.expected_with("a magic method", "the clauses of an instance name no receiver: `get()`")
                );
            }
            Handled::Instance => ((None, Catches::Instance), self.method_name()?),
        };
        let type_params = self.type_params()?;
        if !self.is(Kind::OpenParen) {
            return Err(self.expected_with("`(`", &format!("a clause names the arguments: `{}(…) => …`", method.text)));
        }
        let params = self.parenthesised(|p| p.name("a name for the argument"))?;
        let mode = self.everyday_mode(keyword)?;
        let head = self.span_from(start);
        self.expect(Kind::FatArrow, "`=>`")?;
        Ok(Clause { mode, receiver, catches, method, type_params, params, body: self.seq()?, head })
    }

    /// `caught | '(' name ':' caught ')'`.
    fn caught_receiver(&mut self) -> Parse<(Option<Name>, Catches)> {
        match self.peek() {
            Kind::OpenParen => self.enclosed(Kind::OpenParen, |p| {
                let name = p.name("a name for the receiver")?;
                p.expect(Kind::Colon, "`:` and a type")?;
                Ok((Some(name), p.caught()?))
            }),
            Kind::Capital => Ok((None, self.caught()?)),
            Kind::Name | Kind::This if self.kind_at(self.at + 1) == Kind::Dot => Ok((None, self.caught()?)),
            _ => Err(self.expected_with("a type", "a clause names the type and its method, as in `Random.flip(p)`")),
        }
    }

    /// `nominal | name | 'this'`.
    fn caught(&mut self) -> Parse<Catches> {
        match self.peek() {
            Kind::Name | Kind::This => Ok(Catches::Variable(self.take_name())),
            _ => self.nominal().map(Catches::Type),
        }
    }

    /// `'.' name`.
    fn caught_method(&mut self) -> Parse<Name> {
        self.expect(Kind::Dot, "`.` and a magic method")?;
        self.method_name()
    }

    fn everyday_mode(&mut self, keyword: Kind) -> Parse<Mode> {
        match (keyword, self.is(Kind::As)) {
            (Kind::Control, true) => {
                self.advance();
                self.name("a name for the continuation").map(Mode::Control)
            }
            (Kind::Control, false) => {
                Err(self.expected_with("`as`", "a `control` clause names its continuation: `… as k => …`"))
            }
            (_, true) => Err(self.expected_with("`=>`", "only a `control` clause gets the continuation")),
            (Kind::Stop, false) => Ok(Mode::Stop),
            (_, false) => Ok(Mode::Continue),
        }
    }

    /// `{clause ','} ['<' name ',' seq '>']`.
    fn paper_handler(&mut self) -> Parse<(Vec<Clause>, Option<Arm>)> {
        let mut clauses = Vec::new();
        while self.is(Kind::Capital) {
            clauses.push(self.paper_clause()?);
            let next = self.at + usize::from(self.is(Kind::Comma));
            if !self.kind_at(next).opens_angle() && !self.starts_paper_clause(next) {
                return Ok((clauses, None));
            }
            self.at = next;
        }
        let PaperBody { receiver: result, params, body } = self.paper_body()?;
        if let Some(extra) = params.first() {
            let error = Diagnostic::error("the final expression of a handler binds one name, the result");
            return Err(self.reject(error.primary(extra.span, "one too many")));
        }
        let pattern = Pattern { kind: PatternKind::Name(result), span: result.span };
        Ok((clauses, Some(Arm { pattern, body })))
    }

    /// `nominal '.' name ':' [tparams] '<' self {name} ',' seq '>' ('c' | 's')`.
    fn paper_clause(&mut self) -> Parse<Clause> {
        let start = self.at;
        let (catches, method) = (Catches::Type(self.nominal()?), self.caught_method()?);
        let head = self.span_from(start);
        if !self.eat(Kind::Colon) {
            return Err(self.expected_with("`:`", SHAPE));
        }
        let type_params = self.type_params()?;
        let PaperBody { receiver, params, body } = self.paper_body()?;
        let mode = match self.text_at(self.at) {
            "c" | "_c" => Mode::Continue,
            "s" | "_s" => Mode::Stop,
            _ => return Err(self.expected_with("a mode", "a clause ends in `c` to continue or `s` to stop: `<_, e>s`")),
        };
        self.advance();
        Ok(Clause { mode, receiver: Some(receiver), catches, method, type_params, params, body, head })
    }
}
