//! Patterns and literals.

use super::{Parse, Parser};
use crate::base::{Diagnostic, Span};
use crate::calculus::Literal;
use crate::syntax::ast::{Pattern, PatternKind, WrittenLiteral};
use crate::syntax::literal::{self, Numeral};
use crate::syntax::token::Kind;
use crate::syntax::{MAX_DIGITS_PER_FILE, MAX_NUMBER_DIGITS};

impl Parser<'_> {
    /// `name | literal | Name ['(' pattern,* ')'] | '(' pattern,* ')' | '[' pattern,* ['..' pattern] ']'`.
    pub(super) fn pattern(&mut self) -> Parse<Pattern> {
        self.nested(|p| {
            let start = p.at;
            let kind = match p.peek() {
                Kind::Number | Kind::Minus | Kind::String => PatternKind::Literal(p.literal()?),
                Kind::Capital => PatternKind::Case {
                    name: p.take_name(),
                    fields: p.optional(Kind::OpenParen, |p| p.parenthesised(Self::pattern))?,
                },
                Kind::OpenParen => match <[Pattern; 1]>::try_from(p.parenthesised(Self::pattern)?) {
                    Ok([pattern]) => return Ok(pattern),
                    Err(patterns) => PatternKind::Tuple(patterns),
                },
                Kind::OpenBracket => p.list(Self::pattern).map(|(items, rest)| PatternKind::List { items, rest })?,
                _ => PatternKind::Name(p.name("a pattern")?),
            };
            Ok(Pattern { kind, span: p.span_from(start) })
        })
    }

    /// `['-'] NUMBER | STRING`.
    pub(super) fn literal(&mut self) -> Parse<WrittenLiteral> {
        if self.is(Kind::String) {
            return Ok(WrittenLiteral { value: Literal::String(self.string()?.into()), is_decimal: false });
        }
        let is_negative = self.eat(Kind::Minus);
        let numeral = self.numeral()?;
        let number = if is_negative { -numeral.value() } else { numeral.value() };
        Ok(WrittenLiteral { value: Literal::Number(number), is_decimal: numeral.is_decimal })
    }

    fn numeral(&mut self) -> Parse<Numeral> {
        let text = self.text_at(self.at);
        let span = self.expect(Kind::Number, "a number")?;
        let numeral = Numeral::read(text);
        if numeral.size > MAX_NUMBER_DIGITS {
            let message = format!("this number literal is past the limit of {MAX_NUMBER_DIGITS} digits");
            let error =
                Diagnostic::error(message).primary(span, "").note("numbers are exact, so an exponent counts in full");
            return Err(self.reject(error));
        }
        self.digits += numeral.size;
        if self.digits > MAX_DIGITS_PER_FILE {
            let message =
                format!("the number literals of this file are past the limit of {MAX_DIGITS_PER_FILE} digits in all");
            return Err(self.give_up(Diagnostic::error(message).primary(span, "")));
        }
        Ok(numeral)
    }

    /// The next token, which is a string.
    pub(super) fn string(&mut self) -> Parse<String> {
        let text = self.text_at(self.at);
        let span = self.advance();
        literal::unescape(text).map_err(|bad| {
            let place = Span { start: span.start + bad.start as u32, end: span.start + bad.end as u32, ..span };
            let error = Diagnostic::error("unknown escape in a string").primary(place, "");
            self.reject(
                error.hint(r#"the escapes are `\n`, `\t`, `\r`, `\"`, `\\` and `\u{…}` with a code point in hex"#),
            )
        })
    }
}
