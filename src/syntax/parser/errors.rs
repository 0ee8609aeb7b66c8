//! The wording of "expected this, found that".

use super::{Failed, Parser, hints};
use crate::base::{Diagnostic, Span};
use crate::syntax::MAX_NESTING;
use crate::syntax::token::Kind;

/// A longer token is named by its kind.
const LONGEST_QUOTE: usize = 40;

impl Parser<'_> {
    #[cold]
    pub(super) fn expected(&mut self, what: &str) -> Failed {
        self.refuse(self.mismatch(what), None)
    }

    /// `hint` is given unless the tokens around suggest a better one.
    #[cold]
    pub(super) fn expected_with(&mut self, what: &str, hint: &str) -> Failed {
        self.refuse(self.mismatch(what), Some(hint))
    }

    #[cold]
    pub(super) fn expected_name(&mut self, what: &str) -> Failed {
        let found = self.text_at(self.at);
        if self.is(Kind::Capital) {
            self.expected_with(what, "variables, functions and methods do not start with a capital")
        } else if self.is(Kind::KeywordAsName) || self.is_keyword(self.at) && !self.is_missing_something() {
            let error = self.mismatch_here(what).hint(format!("`{found}` is a keyword: choose another name"));
            self.report(error)
        } else {
            self.expected(what)
        }
    }

    #[cold]
    pub(super) fn expected_capital(&mut self, what: &str) -> Failed {
        let hint = self.is(Kind::Name).then_some("types, type variables, cases and cells start with a capital");
        self.refuse(self.mismatch(what), hint)
    }

    #[cold]
    pub(super) fn expected_declaration(&mut self) -> Failed {
        let error = self.mismatch_here("a declaration");
        if let Some(hint) = hints::foreign_declaration(self.text_at(self.at)) {
            return self.report(error.hint(hint));
        }
        let hint = match (self.peek(), self.kind_at(self.at + 1)) {
            (Kind::Name, Kind::Equals) => Some("write `Name = value`, with a capital, or `def name(): T = …`"),
            (Kind::Mgc, _) | (Kind::Abs, Kind::Name) => Some("a method belongs to a type: `Coin { mgc toss(): Bool }`"),
            (Kind::OpenBrace, _) => None,
            (kind, _) if kind.starts_expression() => Some("an expression to run goes after `main =`"),
            (kind, _) if kind.is_closer() => Some("this bracket closes nothing"),
            _ => None,
        };
        self.refuse(error, hint)
    }

    /// Something follows a whole expression, and cannot go on with it.
    #[cold]
    pub(super) fn expected_end_of_expression(&mut self) -> Failed {
        // What follows may have been meant as a method or a declaration.
        self.mark_damaged();
        if !self.peek().starts_expression() {
            return self.expected("an operator or `;`");
        }
        if !self.token(self.at).starts_line {
            return self
                .expected_with("an operator or `;`", "arguments go in parentheses, and `;` separates expressions");
        }
        self.refuse(self.mismatch_after("`;`"), Some("a line break does not end an expression: add `;`"))
    }

    /// The `;` after `do x = e` is missing.
    #[cold]
    pub(super) fn expected_rest_of_binding(&mut self, is_nested_do: bool) -> Failed {
        let hint = match is_nested_do {
            true => "a `do` takes all to its right: put the inner one in parentheses",
            false => "a binding ends in `;`, and what uses it follows: `do x = e; …`",
        };
        let error = if self.token(self.at).starts_line { self.mismatch_after("`;`") } else { self.mismatch("`;`") };
        self.refuse(error, Some(hint))
    }

    #[cold]
    pub(super) fn unclosed(&mut self, opener: usize) -> Failed {
        let closer = match self.kind_at(opener) {
            Kind::OpenParen => "`)`",
            Kind::OpenBracket => "`]`",
            Kind::OpenBrace => "`}`",
            Kind::OpenAngle => "`⟩`",
            _ => "`>`",
        };
        let is_list = matches!(self.kind_at(opener), Kind::OpenParen | Kind::OpenBracket);
        if self.is(Kind::End) || self.is_declaration_at_margin(self.at) {
            let error = Diagnostic::error(format!("this `{}` is never closed", self.text_at(opener)))
                .primary(self.span_at(opener), "")
                .secondary(self.end_of_previous(), format!("expected {closer}"));
            return self.report(error);
        }
        let what = if is_list && !self.peek().is_closer() { format!("`,` or {closer}") } else { closer.to_owned() };
        let hint =
            (is_list && self.is(Kind::Semicolon)).then_some("a sequence needs its own brackets here: `{ a; b }`");
        self.refuse(self.mismatch(&what).secondary(self.span_at(opener), "opened here"), hint)
    }

    #[cold]
    pub(super) fn too_deep(&mut self) -> Failed {
        let error = Diagnostic::error(format!("this is past the limit of {MAX_NESTING} levels of nesting"))
            .primary(self.span_at(self.at), "")
            .hint("name the inner parts, with `do`, `def` or `type`");
        self.give_up(error)
    }

    fn refuse(&mut self, error: Diagnostic, hint: Option<&str>) -> Failed {
        let error = self
            .unreadable_token()
            .or_else(|| self.foreign_word())
            .or_else(|| self.dice())
            .unwrap_or_else(|| self.foreign_notation().or(hint).into_iter().fold(error, Diagnostic::hint));
        self.report(error)
    }

    fn mismatch(&self, what: &str) -> Diagnostic {
        if self.is_missing_something() { self.mismatch_after(what) } else { self.mismatch_here(what) }
    }

    /// Whether the next token is in order on its own line, so that the fault lies at the end of the line before.
    fn is_missing_something(&self) -> bool {
        self.at > 0
            && self.token(self.at).starts_line
            && !self.is_local_function()
            && (self.ignores_semicolon_before(self.at) || self.is_declaration_at_margin(self.at))
    }

    fn mismatch_here(&self, what: &str) -> Diagnostic {
        Diagnostic::error(format!("expected {what}, found {}", self.found())).primary(self.span_at(self.at), "")
    }

    fn mismatch_after(&self, what: &str) -> Diagnostic {
        self.mismatch_here(what).primary(self.end_of_previous(), format!("expected {what}"))
    }

    fn end_of_previous(&self) -> Span {
        let previous = self.span_at(self.at.saturating_sub(1));
        Span { start: previous.end, ..previous }
    }

    fn found(&self) -> String {
        match (self.peek(), self.text_at(self.at)) {
            (Kind::End, _) => "the end of the input".into(),
            (Kind::String, _) => "a string".into(),
            (Kind::Number, text) if text.len() > LONGEST_QUOTE => "a number".into(),
            (_, text) if text.len() > LONGEST_QUOTE => "a name".into(),
            (_, text) => format!("`{text}`"),
        }
    }

    /// The error for a token that the lexer could not read.
    fn unreadable_token(&self) -> Option<Diagnostic> {
        let (span, text) = (self.span_at(self.at), self.text_at(self.at));
        match self.peek() {
            Kind::UnclosedString => Some(
                Diagnostic::error("this string is never closed")
                    .primary(span, "")
                    .hint("a string ends with `\"` on the line where it starts; write a line break as `\\n`"),
            ),
            Kind::UnclosedComment => Some(
                Diagnostic::error("this comment is never closed")
                    .primary(Span { end: span.start + 2, ..span }, "")
                    .note("comments nest: each `/*` needs its own `*/`"),
            ),
            Kind::Stray => text.chars().next().map(|c| hints::stray_character(c).primary(span, "")),
            _ => None,
        }
    }
}
