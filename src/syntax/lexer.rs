//! Text to tokens. It reports nothing: what it cannot read becomes a token that no rule of the parser takes.

use super::token::{self, Kind, Token};
use crate::calculus::PRELUDE_PREFIX;
use logos::{Lexer, Logos};
use std::ops::Range;

/// The tokens of `text`, without comments, and then one [`Kind::End`].
pub fn tokens(text: &str) -> Vec<Token> {
    tokens_and_comments(text, drop)
}

/// Like [`tokens`], and tells where each comment is.
pub fn tokens_and_comments(text: &str, mut comment: impl FnMut(Range<usize>)) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 4);
    let mut lexer = Kind::lexer(text);
    if text.starts_with("#!") {
        token::rest_of_line(&mut lexer);
        comment(lexer.span());
    }
    while let Some(read) = lexer.next() {
        let kind = match read {
            Ok(Kind::Comment) => {
                comment(lexer.span());
                continue;
            }
            Ok(Kind::Name) => word(lexer.slice()),
            Ok(kind) => kind,
            Err(()) if lexer.slice().chars().all(is_blank) => continue,
            Err(()) => beyond_ascii(&mut lexer),
        };
        let range = lexer.span();
        // No method starts with a capital, so `prelude.Name` can be one word.
        if kind == Kind::Capital
            && let [.., qualifier, _dot] = &mut tokens[..]
            && text[qualifier.start as usize..range.start] == *PRELUDE_PREFIX
        {
            (qualifier.kind, qualifier.end) = (kind, range.end as u32);
            tokens.pop();
            continue;
        }
        let starts_line = tokens.last().is_none_or(|last| text[last.end as usize..range.start].contains('\n'));
        if kind == Kind::Colon
            && let Some(last) = tokens.last_mut()
            && token::keyword(&text[last.start as usize..last.end as usize]).is_some()
        {
            last.kind = Kind::KeywordAsName;
        }
        tokens.push(Token { kind, start: range.start as u32, end: range.end as u32, starts_line });
    }
    let end = tokens.last().map_or(0, |last| last.end);
    tokens.push(Token { kind: Kind::End, start: end, end, starts_line: true });
    tokens
}

fn word(text: &str) -> Kind {
    if text.starts_with(char::is_uppercase) { Kind::Capital } else { token::keyword(text).unwrap_or(Kind::Name) }
}

/// Tables for all of Unicode would make the automaton huge, so other alphabets arrive as its errors.
fn beyond_ascii(lexer: &mut Lexer<Kind>) -> Kind {
    if !lexer.slice().starts_with(unicode_ident::is_xid_start) {
        return Kind::Stray;
    }
    token::rest_of_word(lexer);
    word(lexer.slice())
}

/// Any space, the non-breaking and the zero-width ones included.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}' | '\u{2060}' | '\u{FEFF}')
}
