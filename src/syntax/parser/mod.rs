//! Recursive descent, with a function for each form of the grammar. This file has the cursor that they share.
//!
//! It never backtracks. The few rules that look ahead are in `lookahead`; errors are worded in `errors` and `hints`,
//! and `recovery` finds where to go on after one.

mod declarations;
mod errors;
mod expressions;
mod handlers;
mod hints;
mod instances;
mod layout;
mod lookahead;
mod members;
mod operators;
mod patterns;
mod recovery;
mod types;

use super::ast::Name;
use super::token::{self, Kind, Token};
use super::{MAX_NESTING, lexer};
use crate::base::{Diagnostic, FileId, Span, deep};
use crate::calculus::Symbol;
pub use layout::{Extent, Form, Layout};
use recovery::Recovery;
use std::mem;
use unicode_normalization::UnicodeNormalization;

/// A rule has failed, and has reported why.
pub struct Failed;

pub type Parse<T> = Result<T, Failed>;

pub struct Parser<'a> {
    text: &'a str,
    file: FileId,
    tokens: Vec<Token>,
    comments: Vec<Span>,
    /// The index of the next token.
    at: usize,
    nesting: usize,
    /// Whether the nearest open bracket is a `<`, so that `>` closes it and compares nothing.
    in_angle: bool,
    /// The index of the last `>` that closed a `<`.
    closed_angle: Option<usize>,
    /// The size of all number literals so far.
    digits: usize,
    recovery: Recovery,
    /// Noted only for the formatter.
    extents: Option<Vec<Extent>>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, file: FileId) -> Parser<'a> {
        let mut comments = Vec::new();
        let tokens = lexer::tokens_and_comments(text, |at| {
            comments.push(Span { file, start: at.start as u32, end: at.end as u32 })
        });
        let recovery = Recovery::new(tokens.len());
        Parser {
            text,
            file,
            tokens,
            comments,
            at: 0,
            nesting: 0,
            in_angle: false,
            closed_angle: None,
            digits: 0,
            recovery,
            extents: None,
        }
    }

    /// Reads all of the text by one rule.
    pub fn whole<T>(mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Result<T, Vec<Diagnostic>> {
        let tree = rule(&mut self).and_then(|tree| self.expect(Kind::End, "the end of the input").map(|_| tree));
        let errors = self.into_errors();
        tree.ok().filter(|_| errors.is_empty()).ok_or(errors)
    }

    fn token(&self, index: usize) -> Token {
        self.tokens[index.min(self.tokens.len() - 1)]
    }

    fn kind_at(&self, index: usize) -> Kind {
        self.token(index).kind
    }

    fn text_at(&self, index: usize) -> &'a str {
        let token = self.token(index);
        &self.text[token.start as usize..token.end as usize]
    }

    fn span_at(&self, index: usize) -> Span {
        let token = self.token(index);
        Span { file: self.file, start: token.start, end: token.end }
    }

    /// From the token at `start` to the last one read.
    fn span_from(&self, start: usize) -> Span {
        self.span_at(start).to(self.span_at(self.at.saturating_sub(1).max(start)))
    }

    fn peek(&self) -> Kind {
        self.tokens[self.at].kind
    }

    fn is(&self, kind: Kind) -> bool {
        self.peek() == kind
    }

    fn advance(&mut self) -> Span {
        let span = self.span_at(self.at);
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.is(kind);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Parse<Span> {
        if self.is(kind) { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    /// `[kind rule]`.
    fn after<T>(&mut self, kind: Kind, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<Option<T>> {
        self.eat(kind).then(|| rule(self)).transpose()
    }

    /// `[rule]`, for a rule that starts with `kind`.
    fn optional<T>(&mut self, kind: Kind, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<Option<T>> {
        self.is(kind).then(|| rule(self)).transpose()
    }

    /// Every cycle of rules passes through here, which keeps the stack from overflowing and the depth in its limit.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.nesting == MAX_NESTING {
            return Err(self.too_deep());
        }
        self.nesting += 1;
        let extent = self.begin_extent(Form::Phrase);
        let tree = deep(|| rule(self));
        self.end_extent(extent);
        self.nesting -= 1;
        tree
    }

    /// `open rule close`.
    fn enclosed<T>(&mut self, open: Kind, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let opener = self.at;
        let (close, what) = match open {
            Kind::OpenParen => (Kind::CloseParen, "`(`"),
            Kind::OpenBracket => (Kind::CloseBracket, "`[`"),
            Kind::OpenBrace => (Kind::CloseBrace, "`{`"),
            Kind::OpenAngle => (Kind::CloseAngle, "`⟨`"),
            _ => (Kind::Greater, "`<`"),
        };
        let extent = self.begin_extent(Form::Brackets);
        self.expect(open, what)?;
        let outer = mem::replace(&mut self.in_angle, open == Kind::Less);
        let inside = rule(self);
        self.in_angle = outer;
        if inside.is_ok() && !self.eat(close) && !(open == Kind::Less && self.eat(Kind::CloseAngle)) {
            return Err(self.unclosed(opener));
        }
        self.end_extent(extent);
        inside
    }

    /// `item,*`, up to a closing bracket or `..`.
    fn commas<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut items = Vec::new();
        while !self.peek().is_closer() && !matches!(self.peek(), Kind::DotDot | Kind::End) {
            items.push(item(self)?);
            if !self.eat(Kind::Comma) {
                break;
            }
        }
        items.shrink_to_fit();
        Ok(items)
    }

    /// `'(' item,* ')'`.
    fn parenthesised<T>(&mut self, item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        self.enclosed(Kind::OpenParen, |p| p.commas(item))
    }

    /// `'[' item,* ['..' item] ']'`.
    fn list<T>(&mut self, item: fn(&mut Self) -> Parse<T>) -> Parse<(Vec<T>, Option<Box<T>>)> {
        self.enclosed(Kind::OpenBracket, |p| Ok((p.commas(item)?, p.after(Kind::DotDot, item)?.map(Box::new))))
    }

    /// Skips what may stand between members, cases and clauses.
    fn skip_separators(&mut self) {
        while self.eat(Kind::Comma) || self.eat(Kind::Semicolon) {}
    }

    /// The next token as a name, whatever its kind.
    fn take_name(&mut self) -> Name {
        let text = self.text_at(self.at);
        let text = if text.is_ascii() { Symbol::from(text) } else { Symbol::from(&text.nfc().collect::<String>()) };
        Name { text, span: self.advance() }
    }

    fn name(&mut self, what: &str) -> Parse<Name> {
        if self.is(Kind::Name) { Ok(self.take_name()) } else { Err(self.expected_name(what)) }
    }

    fn capital(&mut self, what: &str) -> Parse<Name> {
        if self.is(Kind::Capital) { Ok(self.take_name()) } else { Err(self.expected_capital(what)) }
    }

    /// A capital name that is being declared.
    fn new_capital(&mut self, what: &str) -> Parse<Name> {
        if !self.text_at(self.at).starts_with(crate::calculus::PRELUDE_PREFIX) {
            return self.capital(what);
        }
        let error =
            Diagnostic::error("a program cannot declare a name of the prelude").primary(self.span_at(self.at), "");
        self.advance();
        Err(self.report(error.hint("leave out `prelude.`")))
    }

    fn is_keyword(&self, index: usize) -> bool {
        token::keyword(self.text_at(index)).is_some()
    }

    fn method_name(&mut self) -> Parse<Name> {
        if self.is_keyword(self.at) { Ok(self.take_name()) } else { self.name("the name of a method") }
    }
}
