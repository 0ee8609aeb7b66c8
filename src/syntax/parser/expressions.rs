//! Sequences, the forms that start with a keyword, and primaries.

use super::members::Bodies;
use super::{Failed, Form, Parse, Parser};
use crate::syntax::ast::{Arm, Branch, Expr, ExprKind, FnParam, Pattern, PatternKind, Statement};
use crate::syntax::token::Kind;

impl Parser<'_> {
    pub(super) fn expr_from(&self, start: usize, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }

    /// `expr [';' seq]`. A `do` takes all to its right, so it is one more statement of the same sequence.
    pub fn seq(&mut self) -> Parse<Expr> {
        let start = self.at;
        let mut statements = Vec::new();
        let extent = self.begin_extent(Form::Sequence);
        let last = loop {
            let from = self.at;
            match self.statement(&mut statements) {
                Ok(Some(last)) => break last,
                Ok(None) => {}
                Err(Failed) => {
                    self.skip_statement(from)?;
                    if !self.eat(Kind::Semicolon) {
                        break self.expr_from(from, ExprKind::Error);
                    }
                }
            }
        };
        self.end_extent(extent);
        if statements.is_empty() {
            return Ok(last);
        }
        let span = self.span_at(start).to(self.span_at(self.last_before_semicolon()));
        Ok(Expr { kind: ExprKind::Sequence { statements, last: Box::new(last) }, span })
    }

    fn last_before_semicolon(&self) -> usize {
        self.at - 1 - usize::from(self.kind_at(self.at - 1) == Kind::Semicolon)
    }

    /// Adds one statement to `statements`, or gives the last expression of their sequence.
    fn statement(&mut self, statements: &mut Vec<Statement>) -> Parse<Option<Expr>> {
        if self.is(Kind::Do) {
            return self.binding(statements).map(|()| None);
        }
        let value = self.expr()?;
        if self.eat(Kind::Semicolon) && !self.ignores_semicolon_before(self.at) {
            statements.push(Statement { pattern: None, ty: None, value });
            return Ok(None);
        }
        if self.may_follow_sequence(self.at) { Ok(Some(value)) } else { Err(self.expected_end_of_expression()) }
    }

    /// `'do' pattern [':' type] '=' expr ';'`.
    fn binding(&mut self, statements: &mut Vec<Statement>) -> Parse<()> {
        self.advance();
        let pattern = Some(self.pattern()?);
        let ty = self.after(Kind::Colon, Self::ty)?;
        if !self.eat(Kind::Equals) {
            return Err(self.expected_with("`=`", "`do` binds a name: `do x = e; …`; to drop a result, write `e; …`"));
        }
        let takes_semicolon = self.is(Kind::Do);
        let value = self.expr()?;
        if !self.eat(Kind::Semicolon) {
            return Err(self.expected_rest_of_binding(takes_semicolon));
        }
        if !self.peek().starts_expression() && self.ignores_semicolon_before(self.at) {
            return Err(self.expected_with("an expression", "a `do` is followed by the expression that uses it"));
        }
        statements.push(Statement { pattern, ty, value });
        Ok(())
    }

    pub(super) fn expr(&mut self) -> Parse<Expr> {
        self.nested(|p| if p.peek().starts_open_form() { p.open_form() } else { p.operators() })
    }

    #[inline(never)]
    fn open_form(&mut self) -> Parse<Expr> {
        let start = self.at;
        let kind = match self.peek() {
            Kind::Do => return self.seq(),
            Kind::If => self.conditional(),
            Kind::Fn => self.anonymous_function(),
            Kind::Lambda => self.lambda(),
            Kind::Try => self.try_with(),
            _ => {
                self.advance();
                self.expr().map(|value| ExprKind::Return(Box::new(value)))
            }
        };
        Ok(self.expr_from(start, kind?))
    }

    /// `'if' expr 'then' expr ['else' expr]`.
    fn conditional(&mut self) -> Parse<ExprKind> {
        let mut branches = Vec::new();
        while self.eat(Kind::If) {
            let condition = self.expr()?;
            if !self.eat(Kind::Then) {
                return Err(self.expected_with("`then`", "a conditional is written `if c then a else b`"));
            }
            branches.push(Branch { condition, body: self.expr()? });
            if !self.eat(Kind::Else) {
                return Ok(ExprKind::If { branches, otherwise: None });
            }
        }
        Ok(ExprKind::If { branches, otherwise: Some(Box::new(self.expr()?)) })
    }

    /// `'fn' '(' (pattern [':' type]),* ')' '=>' expr`.
    fn anonymous_function(&mut self) -> Parse<ExprKind> {
        const HINT: &str = "a function is written `fn(x) => e`";
        self.advance();
        if !self.is(Kind::OpenParen) {
            return Err(self.expected_with("`(`", HINT));
        }
        let params = self.parenthesised(Self::fn_param)?;
        if !self.eat(Kind::FatArrow) {
            return Err(self.expected_with("`=>`", HINT));
        }
        Ok(ExprKind::Fn { params, body: Box::new(self.expr()?) })
    }

    fn fn_param(&mut self) -> Parse<FnParam> {
        // `fn(Int x)` is a type in the wrong place.
        let is_case = self.is(Kind::Capital) && self.kind_at(self.at + 1) != Kind::Name;
        let is_pattern = is_case || matches!(self.peek(), Kind::OpenParen | Kind::OpenBracket);
        let pattern = if is_pattern { self.pattern()? } else { self.parameter_name()? };
        Ok(FnParam { pattern, ty: self.after(Kind::Colon, Self::ty)? })
    }

    fn parameter_name(&mut self) -> Parse<Pattern> {
        self.name("the name of a parameter").map(|name| Pattern { kind: PatternKind::Name(name), span: name.span })
    }

    /// `'λ' name [':' simple] '.' expr`.
    fn lambda(&mut self) -> Parse<ExprKind> {
        self.advance();
        let params = vec![FnParam { pattern: self.parameter_name()?, ty: self.after(Kind::Colon, Self::simple_type)? }];
        if !self.eat(Kind::Dot) {
            return Err(self.expected_with("`.`", "write `λx: T. e`, with a function type in parentheses"));
        }
        Ok(ExprKind::Fn { params, body: Box::new(self.expr()?) })
    }

    pub(super) fn primary(&mut self) -> Parse<Expr> {
        match self.peek() {
            Kind::OpenParen => self.parentheses(),
            Kind::OpenBrace if !self.opens_object(self.at) => self.enclosed(Kind::OpenBrace, Self::seq),
            _ => self.plain_primary(),
        }
    }

    /// The primaries that always make a node of their own.
    #[inline(never)]
    fn plain_primary(&mut self) -> Parse<Expr> {
        let start = self.at;
        let kind = match self.peek() {
            Kind::Number | Kind::String => ExprKind::Literal(self.literal()?),
            Kind::Name if self.starts_new(start) => self.new_instance()?,
            Kind::Name if self.starts_scope(start) => self.scope()?,
            Kind::Name => ExprKind::Name { name: self.take_name(), type_args: self.call_type_args()? },
            Kind::Capital | Kind::OpenBrace => ExprKind::Object(self.object(Bodies::Written)?),
            Kind::OpenBracket => self.list(Self::expr).map(|(items, rest)| ExprKind::List { items, rest })?,
            Kind::Match => self.match_cases()?,
            Kind::This => {
                self.advance();
                ExprKind::This
            }
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.expr_from(start, kind))
    }

    /// `'(' ')' | '(' seq ')' | '(' expr, expr,* ')'`.
    fn parentheses(&mut self) -> Parse<Expr> {
        let start = self.at;
        let items = self.enclosed(Kind::OpenParen, |p| {
            let mut items = if p.is(Kind::CloseParen) { Vec::new() } else { vec![p.seq()?] };
            if p.eat(Kind::Comma) {
                items.extend(p.commas(Self::expr)?);
            }
            Ok(items)
        })?;
        Ok(match <[Expr; 1]>::try_from(items) {
            Ok([inner]) => inner,
            Err(items) => self.expr_from(start, ExprKind::Tuple(items)),
        })
    }

    /// `'match' expr '{' {'case' pattern '=>' seq} '}'`.
    fn match_cases(&mut self) -> Parse<ExprKind> {
        const HINT: &str = "a match is written `match e { case pattern => …  case pattern => … }`";
        self.advance();
        let scrutinee = Box::new(self.expr()?);
        if !self.is(Kind::OpenBrace) {
            return Err(self.expected_with("`{`", HINT));
        }
        let arms = self.enclosed(Kind::OpenBrace, |p| {
            let mut arms = Vec::new();
            p.skip_separators();
            while p.eat(Kind::Case) {
                arms.push(p.arm()?);
                p.skip_separators();
            }
            if p.peek().starts_expression() && !p.is_at_margin(p.at) {
                return Err(p.expected_with("`case`", HINT));
            }
            Ok(arms)
        })?;
        Ok(ExprKind::Match { scrutinee, arms })
    }

    /// `pattern '=>' seq`.
    pub(super) fn arm(&mut self) -> Parse<Arm> {
        let pattern = self.pattern()?;
        match self.peek() {
            Kind::If => Err(self.expected_with("`=>`", "a case has no guard: put the `if` after the `=>`")),
            Kind::Bar | Kind::Comma => Err(self.expected_with("`=>`", "write one `case` for each pattern")),
            _ => self.expect(Kind::FatArrow, "`=>`"),
        }?;
        Ok(Arm { pattern, body: self.seq()? })
    }
}
