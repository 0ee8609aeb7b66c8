//! What people bring from other languages, and what to write here. Asked only once there is an error.

use super::Parser;
use crate::base::Diagnostic;
use crate::syntax::instead_of_dice;
use crate::syntax::token::Kind;

const BINDING: &str = "bind a name with `do x = e; …`";
const FUNCTION: &str = "write `fn(x) => e` for a function value, and `def f(x: Int): Int = e` to declare one";
const LIST_PATTERN: &str = "put an element before a list with `[x, ..xs]`";
const POWER: &str = "there is no power operator: multiply, or write a function";
/// How far back on its line a foreign word may be blamed for an error.
const REACH: usize = 24;

/// The hint for a word that starts a declaration elsewhere.
pub fn foreign_declaration(word: &str) -> Option<&'static str> {
    Some(match word {
        "let" | "val" | "var" | "const" => "write `Name = value` for a constant, and `do x = e; …` inside `main = …`",
        "fun" | "func" | "function" | "fn" => "a function is declared with `def f(x: Int): Int = …`",
        "class" | "interface" | "trait" | "object" | "effect" => {
            "a type is declared by its name alone: `Name < Parent { def m(): Int = … }`"
        }
        "struct" | "record" => "write `data Point(x: Int, y: Int)`",
        "enum" => "write `data Coin { case Heads  case Tails }`",
        "use" | "include" | "from" | "open" => "write `import \"file.mgc\"`",
        _ => return None,
    })
}

/// The hint for a word that starts an expression elsewhere.
fn foreign_prefix(word: &str) -> Option<&'static str> {
    Some(match word {
        "let" | "val" | "const" => BINDING,
        "var" => "bind a name with `do x = e; …`; for a value that changes, declare a `state` cell",
        "fun" | "func" | "function" | "lambda" => FUNCTION,
        "for" | "while" | "loop" => {
            "loop by recursion, or with `xs.forEach(fn(x) => …)`, `xs.fold(…)` and `range(a, b)`"
        }
        "switch" => "write `match e { case pattern => … }`",
        "throw" | "raise" => "write `Exception.throw()`",
        "new" => "an object with methods is written without `new`: `Name { def m(): Int = … }`",
        "not" => "write `!`",
        _ => return None,
    })
}

/// The hint for a word that follows an expression elsewhere.
fn foreign_infix(word: &str) -> Option<&'static str> {
    Some(match word {
        "and" => "write `&&`",
        "or" => "write `||`",
        "mod" => "write `%`",
        "elif" | "elsif" | "elseif" => "write `else if`",
        "catch" | "except" => "write `try e with { stop Exception.throw() => … }`",
        "extends" | "implements" => "write `Name < Parent`, with `&` between several parents",
        "in" => "a binding ends in `;`: `do x = e; …`; to search a list, write `xs.contains(x)`",
        _ => return None,
    })
}

pub fn stray_character(c: char) -> Diagnostic {
    let hint = match c {
        '\'' | '`' | '‘' | '’' => Some("strings go in double quotes, and a name has no prime"),
        '#' => Some("a comment starts with `//`"),
        '?' => Some("a conditional is written `if c then a else b`"),
        '^' => Some(POWER),
        '≤' => Some("write `<=`"),
        '≥' => Some("write `>=`"),
        '≠' => Some("write `!=`"),
        '×' | '·' | '∗' | '⋅' => Some("write `*`"),
        '÷' | '⁄' => Some("write `/`"),
        '∧' => Some("write `&&`"),
        '¬' | '~' => Some("write `!`"),
        '⇒' => Some("write `=>`"),
        '…' => Some("write `..`"),
        '«' | '»' | '″' => Some("write `\"`"),
        '\u{AD}' | '\u{2015}' | '\u{FE63}' | '\u{FF0D}' => Some("this is a dash: write `-`"),
        _ => None,
    };
    let name = match c {
        '‘' | '’' => format!("curly quote `{c}` (U+{:04X})", u32::from(c)),
        _ if c.is_ascii_graphic() => format!("character `{c}`"),
        _ if c.escape_debug().len() == 1 => format!("character `{c}` (U+{:04X})", u32::from(c)),
        _ => format!("character U+{:04X}", u32::from(c)),
    };
    hint.into_iter().fold(Diagnostic::error(format!("unexpected {name}")), Diagnostic::hint)
}

impl Parser<'_> {
    /// The error for another language's keyword, here or earlier in the statement, where it was read as a variable.
    pub(super) fn foreign_word(&self) -> Option<Diagnostic> {
        let here = foreign_infix(self.text_at(self.at)).map(|hint| (self.at, hint));
        let (index, hint) = self.foreign_start().or(here)?;
        let message = format!("`{}` is not a keyword of this language", self.text_at(index));
        Some(Diagnostic::error(message).primary(self.span_at(index), "").hint(hint))
    }

    /// The error for `3d6`, which is read as a number and then a name.
    pub(super) fn dice(&self) -> Option<Diagnostic> {
        let count = self.at.checked_sub(1).filter(|count| self.kind_at(*count) == Kind::Number)?;
        let touches = self.token(count).end == self.token(self.at).start;
        let word = [self.text_at(count), self.text_at(self.at)].concat();
        let hint = instead_of_dice(&word).filter(|_| touches)?;
        let span = self.span_at(count).to(self.span_at(self.at));
        Some(Diagnostic::error(format!("`{word}` is not a number")).primary(span, "").hint(hint))
    }

    /// A foreign word just before the error, or before the parentheses just before it: `let x`, `fun(x) =>`.
    fn foreign_start(&self) -> Option<(usize, &'static str)> {
        let previous = self.at.checked_sub(1)?;
        let index = match self.kind_at(previous) {
            Kind::CloseParen
                if matches!(self.peek(), Kind::Equals | Kind::FatArrow | Kind::Arrow | Kind::OpenBrace) =>
            {
                self.opening_paren(previous)?.checked_sub(1)?
            }
            _ if self.peek().starts_expression() && !self.token(self.at).starts_line => previous,
            _ => return None,
        };
        let is_method = index > 0 && matches!(self.kind_at(index - 1), Kind::Dot | Kind::Def | Kind::Abs | Kind::Mgc);
        foreign_prefix(self.text_at(index)).filter(|_| !is_method).map(|hint| (index, hint))
    }

    fn opening_paren(&self, closer: usize) -> Option<usize> {
        let mut depth = 0;
        (0..=closer).rev().take(REACH).find(|&index| {
            depth +=
                i32::from(self.kind_at(index) == Kind::CloseParen) - i32::from(self.kind_at(index) == Kind::OpenParen);
            depth == 0
        })
    }

    /// A hint from the shape of the tokens around the error.
    pub(super) fn foreign_notation(&self) -> Option<&'static str> {
        use Kind::*;
        let previous = self.at.checked_sub(1)?;
        let touches = self.token(previous).end == self.token(self.at).start;
        let on_same_line = !self.token(self.at).starts_line;
        let follows_angle = self.closed_angle == Some(previous) && on_same_line && self.peek().starts_expression();
        if follows_angle || self.in_angle && self.is(Greater) && self.kind_at(self.at + 1).starts_expression() {
            return Some("directly inside `< >`, a `>` closes the bracket: write `(a > b)`");
        }
        Some(match (self.kind_at(previous), self.peek(), self.kind_at(self.at + 1)) {
            (Name | CloseParen | CloseBracket | String, OpenBracket, _) if touches => {
                "`[ ]` after an expression holds type arguments; for an element of a list, write `xs.at(0)`"
            }
            (Capital | Name, Less, Capital) if touches => "type arguments go in square brackets: `List[Int]`",
            (Plus | Minus | Star | Slash, Equals, _) if touches => {
                "variables do not change: bind a new one with `do`, or use a `state` cell"
            }
            (EqualsEquals | BangEquals, Equals, _) if touches => "equality is `==`, and its negation `!=`",
            (Less, Greater, _) if touches => "inequality is `!=`",
            (Star, Star, _) if touches => POWER,
            (_, Colon, Colon) => LIST_PATTERN,
            (_, Colon, Equals) | (Colon, Equals, _) if self.touches_colon_equals() => BINDING,
            (Name | Number | String | CloseParen | CloseBracket, Equals, _) if !self.is_in_head() => {
                "compare with `==`; to bind a name, write `do x = e; …`"
            }
            (Name | CloseParen, FatArrow | Arrow, _) if self.follows_bare_parameters() => FUNCTION,
            (_, Backslash, Name) | (OpenParen | Comma | Equals, Bar, Name) => FUNCTION,
            (Name | Number | CloseParen, Ampersand, _) => "`and` is written `&&`",
            (Name | Number | CloseParen, Bar, _) if !self.is_in_head() => "`or` is written `||`",
            (_, Dot, Number) => "a number starts with a digit: `0.5`",
            (Dot, Number, _) => "take a tuple apart with a pattern: `do (a, b) = pair; …`",
            (Number, Name | Capital, _) if touches => "numbers are decimal, without a suffix; a product needs its `*`",
            (_, DotDot, Number | Name) => "for a range of numbers, write `range(a, b)`",
            (Semicolon, Else, _) => "no `;` goes before `else`; several expressions in a branch go in `{ }`",
            (_, Else, _) => "if the branch before has several expressions, put them in `{ }`",
            (_, Abs, OpenParen) | (Abs, OpenParen, _) => "`abs` is a keyword; the absolute value is `x.abs()`",
            _ if self.is_local_function() => {
                "functions are declared at the top level; a local one is `do f = fn(x: Int) => e; …`"
            }
            _ => return None,
        })
    }

    fn touches_colon_equals(&self) -> bool {
        let colon = self.at - usize::from(!self.is(Kind::Colon));
        self.token(colon).end == self.token(colon + 1).start
    }

    pub(super) fn is_local_function(&self) -> bool {
        self.is(Kind::Def)
            && !self.is_at_margin(self.at)
            && matches!(self.kind_at(self.at - 1), Kind::Equals | Kind::Semicolon)
    }

    /// The nearest of `kinds` before the error.
    fn nearest(&self, kinds: &[Kind]) -> Option<Kind> {
        (0..self.at).rev().take(REACH).map(|index| self.kind_at(index)).find(|kind| kinds.contains(kind))
    }

    /// Whether the error is in the head of a method or in a pattern, and not in an expression.
    fn is_in_head(&self) -> bool {
        use Kind::*;
        let nearest =
            self.nearest(&[Def, Abs, Mgc, Case, Stop, Continue, Control, Fn, Equals, FatArrow, If, Semicolon]);
        matches!(nearest, Some(Def | Abs | Mgc | Case | Stop | Continue | Control | Fn))
    }

    /// `x => …` or `(x, y) => …`, where an argument or a value starts.
    fn follows_bare_parameters(&self) -> bool {
        let previous = self.at - 1;
        let first = if self.kind_at(previous) == Kind::Name { Some(previous) } else { self.opening_paren(previous) };
        let starts_value = |first: usize| {
            first == 0 || matches!(self.kind_at(first - 1), Kind::OpenParen | Kind::Comma | Kind::Equals)
        };
        first.is_some_and(starts_value)
    }
}
