//! Going on after an error, so that independent errors are reported together and one error is reported once.
//!
//! A failed statement or member is skipped as far as its brackets say. Where they do not match, indentation finds the
//! next declaration. Layout is used for nothing else: it never changes what a correct program means.

use super::{Failed, Parse, Parser, hints};
use crate::base::{Diagnostic, Span};
use crate::syntax::MAX_SYNTAX_ERRORS;
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::token::Kind;

pub struct Recovery {
    errors: Vec<Diagnostic>,
    /// Counts the errors that were held back too.
    failures: usize,
    /// The token that the first error blames.
    first_failure: Option<usize>,
    /// An error at an earlier token is taken for an echo of the last one.
    quiet_before: usize,
    /// The indentation of the current declaration.
    margin: usize,
    /// How many more tokens skipping may read, since it reads some of them again.
    fuel: usize,
    /// The brackets of the current declaration do not match, so nothing inside it can be skipped.
    is_lost: bool,
    is_damaged: bool,
    has_given_up: bool,
}

impl Recovery {
    pub fn new(tokens: usize) -> Recovery {
        Recovery {
            errors: Vec::new(),
            failures: 0,
            first_failure: None,
            quiet_before: 0,
            margin: 0,
            fuel: 4 * tokens + 1000,
            is_lost: false,
            is_damaged: false,
            has_given_up: false,
        }
    }
}

impl Parser<'_> {
    pub fn into_errors(self) -> Vec<Diagnostic> {
        self.recovery.errors
    }

    /// The token at which reading all of the text by `rule` first fails.
    pub fn first_error<T>(mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Option<usize> {
        let is_whole = rule(&mut self).is_ok() && self.is(Kind::End);
        self.recovery.first_failure.or((!is_whole).then_some(self.at))
    }

    /// Reports an error in what has been read, which no further text could mend.
    pub(super) fn reject(&mut self, error: Diagnostic) -> Failed {
        self.recovery.first_failure.get_or_insert(self.at - 1);
        self.report(error)
    }

    /// Reports an error at the next token.
    pub(super) fn report(&mut self, error: Diagnostic) -> Failed {
        self.recovery.first_failure.get_or_insert(self.at);
        self.recovery.failures += 1;
        if self.at < self.recovery.quiet_before || self.recovery.has_given_up {
            return Failed;
        }
        if self.recovery.errors.len() + 1 == MAX_SYNTAX_ERRORS {
            return self.give_up(error.note(format!("reading stopped here, after {MAX_SYNTAX_ERRORS} errors")));
        }
        self.recovery.errors.push(error);
        self.recovery.quiet_before = (self.at + 1..).find(|&index| self.token(index).starts_line).unwrap_or(self.at);
        Failed
    }

    /// Reports an error after which the rest of the text is not read.
    pub(super) fn give_up(&mut self, error: Diagnostic) -> Failed {
        self.recovery.first_failure.get_or_insert(self.at.saturating_sub(1));
        self.recovery.errors.push(error);
        self.recovery.has_given_up = true;
        Failed
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.recovery.has_given_up
    }

    pub(super) fn is_damaged(&self) -> bool {
        self.recovery.is_damaged || self.recovery.has_given_up
    }

    pub(super) fn mark_damaged(&mut self) {
        self.recovery.is_damaged = true;
    }

    /// The `seq` of a method, a function or `main`. With an error anywhere in it, none of it is kept.
    pub(super) fn body(&mut self) -> Parse<Expr> {
        let (start, failures) = (self.at, self.recovery.failures);
        let body = self.seq()?;
        if self.recovery.failures == failures {
            return Ok(body);
        }
        // One that is missing must not cover the first token of what follows.
        let end = self.span_at(self.at - 1);
        let span = if self.at == start { Span { start: end.end, ..end } } else { self.span_from(start) };
        Ok(Expr { kind: ExprKind::Error, span })
    }

    /// A part whose type others depend on, so that any error in it damages the file.
    pub(super) fn undamaged<T>(&mut self, rule: fn(&mut Self) -> Parse<T>) -> Parse<T> {
        let failures = self.recovery.failures;
        let tree = rule(self);
        self.recovery.is_damaged |= self.recovery.failures > failures;
        tree
    }

    pub(super) fn begin_declaration(&mut self) {
        self.recovery.is_lost = false;
        self.recovery.margin = self.indentation(self.at).unwrap_or(self.recovery.margin);
    }

    /// The characters before a token that is the first on its line.
    fn indentation(&self, index: usize) -> Option<usize> {
        let token = self.token(index);
        token.starts_line.then(|| self.text[..token.start as usize].chars().rev().take_while(|&c| c != '\n').count())
    }

    pub(super) fn is_at_margin(&self, index: usize) -> bool {
        self.indentation(index).is_some_and(|indentation| indentation <= self.recovery.margin)
    }

    /// Whether a declaration seems meant here, in this language or another.
    pub(super) fn is_declaration_at_margin(&self, index: usize) -> bool {
        (self.starts_declaration(index) || hints::foreign_declaration(self.text_at(index)).is_some())
            && self.is_at_margin(index)
    }

    /// Whether the text starts as only a declaration would, in this language or another.
    pub fn seems_to_declare(&self) -> bool {
        self.kind_at(1) == Kind::Equals
            || self.is(Kind::Def)
            || self.is(Kind::Name) && self.kind_at(1) != Kind::OpenParen && self.is_declaration_at_margin(0)
    }

    pub(super) fn skip_to_declaration(&mut self, failed: usize) {
        self.mark_damaged();
        self.at = self.at.max(failed + 1).min(self.tokens.len() - 1);
        while !self.is(Kind::End) && !self.is_declaration_at_margin(self.at) {
            self.advance();
        }
        self.recovery.quiet_before = self.recovery.quiet_before.min(self.at);
    }

    pub(super) fn skip_to_member(&mut self, failed: usize) -> Parse<()> {
        self.mark_damaged();
        self.at = self.at.max(failed + 1).min(self.tokens.len() - 1);
        // The `def` of the paper's `m: def` starts nothing.
        self.skip(failed, |p, index| p.starts_own_member(index) && p.kind_at(index - 1) != Kind::Colon)
    }

    /// Skips to the `;` before the next `do`, or to the end of the sequence.
    pub(super) fn skip_statement(&mut self, failed: usize) -> Parse<()> {
        self.skip(failed, |p, index| match p.kind_at(index) {
            Kind::Semicolon => p.kind_at(index + 1) == Kind::Do,
            Kind::Greater => p.in_angle && p.ends_paper_body(index),
            Kind::Return => p.starts_arm(index + 1),
            Kind::With | Kind::Case => true,
            kind => kind.starts_clause() && p.kind_at(index + 1).starts_type() || p.starts_own_member(index),
        })
    }

    /// Stricter than `starts_member`, which would take `do x: T` and `abs(x)` for members.
    fn starts_own_member(&self, index: usize) -> bool {
        let is_kind = |index| matches!(self.kind_at(index), Kind::Abs | Kind::Def | Kind::Mgc);
        if is_kind(index) {
            self.kind_at(index + 1) != Kind::OpenParen
        } else {
            self.starts_member(index) && is_kind(index + 2)
        }
    }

    fn ends_paper_body(&self, index: usize) -> bool {
        matches!(self.text_at(index + 1), "c" | "s" | "_c" | "_s") || self.ignores_semicolon_before(index + 1)
    }

    /// Moves on from a part that began at `failed`, to the end of the bracket around it or a token that `resumes`.
    fn skip(&mut self, failed: usize, resumes: fn(&Self, usize) -> bool) -> Parse<()> {
        let resume =
            if self.recovery.is_lost || self.has_given_up() { None } else { self.find_resumption(failed, resumes) };
        self.recovery.is_lost = resume.is_none();
        self.at = resume.ok_or(Failed)?;
        self.recovery.quiet_before = self.recovery.quiet_before.max(self.at + 1);
        Ok(())
    }

    fn find_resumption(&mut self, failed: usize, resumes: fn(&Self, usize) -> bool) -> Option<usize> {
        let mut awaited = Vec::new();
        for index in failed.. {
            self.recovery.fuel = self.recovery.fuel.checked_sub(1)?;
            if self.names_method(index) {
                continue;
            }
            let kind = self.kind_at(index);
            let may_resume = index >= self.at && awaited.is_empty();
            if kind == Kind::End || index > failed && self.is_declaration_at_margin(index) {
                return may_resume.then_some(index);
            }
            if may_resume && (kind.is_closer() || resumes(self, index)) {
                return Some(index);
            }
            match kind {
                Kind::OpenParen => awaited.push(Kind::CloseParen),
                Kind::OpenBracket => awaited.push(Kind::CloseBracket),
                Kind::OpenBrace => awaited.push(Kind::CloseBrace),
                Kind::OpenAngle => awaited.push(Kind::CloseAngle),
                Kind::Try => awaited.push(Kind::With),
                _ if awaited.last() == Some(&kind) => drop(awaited.pop()),
                // What an unclosed string or comment hides is unknown.
                Kind::UnclosedString | Kind::UnclosedComment => return None,
                _ if kind.is_closer() => return None,
                _ => {}
            }
        }
        None
    }
}
