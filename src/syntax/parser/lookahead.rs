//! The choices that need more than one token.
//!
//! Each scan here stops at a token that starts the next scan of its kind, so together they read the text once.

use super::Parser;
use crate::syntax::token::Kind;

impl Parser<'_> {
    pub(super) fn starts_member(&self, index: usize) -> bool {
        match self.kind_at(index) {
            Kind::Abs | Kind::Def | Kind::Mgc | Kind::KeywordAsName => true,
            Kind::Name => self.kind_at(index + 1) == Kind::Colon || self.starts_effect_member(index),
            _ => false,
        }
    }

    /// A variable `effect` may end one line before a declaration on the next.
    pub(super) fn starts_effect_member(&self, index: usize) -> bool {
        self.text_at(index) == "effect"
            && self.kind_at(index + 1) == Kind::Capital
            && !self.token(index + 1).starts_line
    }

    /// Whether the token is a `{` that holds members, and not cases or a block.
    pub(super) fn opens_object(&self, index: usize) -> bool {
        self.kind_at(index) == Kind::OpenBrace
            && (self.kind_at(index + 1) == Kind::CloseBrace || self.starts_member(index + 1))
    }

    pub(super) fn starts_declaration(&self, index: usize) -> bool {
        let next = self.kind_at(index + 1);
        match (self.kind_at(index), self.text_at(index)) {
            (Kind::Def, _) => true,
            (Kind::Capital, _) => {
                matches!(next, Kind::Equals | Kind::Less | Kind::Extends | Kind::OpenBrace | Kind::OpenBracket)
            }
            (Kind::Name, "data" | "state" | "type") => next == Kind::Capital,
            (Kind::Name, "effect") => {
                next == Kind::Capital && matches!(self.kind_at(index + 2), Kind::Equals | Kind::OpenBracket)
            }
            (Kind::Name, "private") => self.text_at(index + 1) != "private" && self.starts_declaration(index + 1),
            (Kind::Name, "import") => next == Kind::String,
            (Kind::Name, "main") => next == Kind::Equals,
            _ => false,
        }
    }

    /// Whether no expression starts here, so that a `;` before it separates nothing.
    pub(super) fn ignores_semicolon_before(&self, index: usize) -> bool {
        match self.kind_at(index) {
            Kind::End | Kind::With | Kind::Case | Kind::Comma | Kind::Greater => true,
            Kind::Return => self.starts_arm(index + 1),
            Kind::Name if self.starts_finally(index) => true,
            Kind::Capital => self.kind_at(index + 1) == Kind::Equals,
            // `data`, `state` and `type` may be variables that end one line before a declaration on the next.
            Kind::Name if self.starts_declaration(index) => !self.token(index + 1).starts_line,
            kind => kind.is_closer() || kind.starts_clause() || self.starts_member(index),
        }
    }

    /// Whether some rule may take this token after a `seq`. If not, the `seq` itself has the better error to give.
    pub(super) fn may_follow_sequence(&self, index: usize) -> bool {
        matches!(self.kind_at(index), Kind::Then | Kind::Else | Kind::OpenBrace | Kind::DotDot | Kind::Semicolon)
            || self.ignores_semicolon_before(index)
            || self.starts_declaration(index)
            || self.is_declaration_at_margin(index)
    }

    /// `pattern '=>'`.
    pub(super) fn starts_arm(&self, index: usize) -> bool {
        use Kind::*;
        let in_pattern = |kind| {
            matches!(kind, Name | Capital | Number | String | Minus | Comma | DotDot)
                || matches!(kind, OpenParen | CloseParen | OpenBracket | CloseBracket)
        };
        // In `return x finally y => e`, the first pattern would be two.
        let is_second = |at: usize| {
            at > index
                && self.kind_at(at) == Name
                && !matches!(self.kind_at(at - 1), Comma | DotDot | OpenParen | OpenBracket)
        };
        let end = (index..).find(|&at| !in_pattern(self.kind_at(at)) || is_second(at) && self.text_at(at) == "finally");
        end.is_some_and(|end| self.kind_at(end) == FatArrow)
    }

    /// `nominal '.' name ':'`.
    pub(super) fn starts_paper_clause(&self, index: usize) -> bool {
        self.kind_at(index) == Kind::Capital
            && self
                .after_type_args(index + 1)
                .is_some_and(|dot| self.kind_at(dot) == Kind::Dot && self.kind_at(dot + 2) == Kind::Colon)
    }

    pub(super) fn after_type_args(&self, start: usize) -> Option<usize> {
        if self.kind_at(start) != Kind::OpenBracket {
            return Some(start);
        }
        let mut depth = 0;
        for index in start..self.tokens.len() {
            match self.kind_at(index) {
                Kind::OpenBracket => depth += 1,
                Kind::CloseBracket if depth == 1 => return Some(index + 1),
                Kind::CloseBracket => depth -= 1,
                Kind::With if !self.names_method(index) => break,
                _ => {}
            }
        }
        None
    }

    /// Whether a keyword here is the name of a method.
    pub(super) fn names_method(&self, index: usize) -> bool {
        index > 0
            && matches!(self.kind_at(index - 1), Kind::Dot | Kind::Abs | Kind::Def | Kind::Mgc)
            && self.is_keyword(index)
    }

    /// Binders end at the last `,` that follows only names. Without one, this is the next token.
    pub(super) fn end_of_binders(&self) -> usize {
        let run = (self.at..).take_while(|&index| matches!(self.kind_at(index), Kind::Name | Kind::Comma));
        run.filter(|&index| self.kind_at(index) == Kind::Comma).last().unwrap_or(self.at)
    }
}
