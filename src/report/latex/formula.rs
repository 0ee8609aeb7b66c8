//! A printed term in the paper's symbols. Users' names and strings get into a fragment through [`escaped`] only.

use crate::report::fold::fold;
use std::ops::Range;

const KEYWORDS: &str = "abs def mgc do return try with if then else match case fn div stop continue control as raised";

/// The longer of two with the same start comes first.
const SYMBOLS: [(&str, &str); 30] = [
    ("...", r"\ldots "),
    ("->", r"{\to}"),
    ("=>", r"{\Rightarrow}"),
    ("<=", r"{\leq}"),
    (">=", r"{\geq}"),
    ("!=", r"{\neq}"),
    ("|", r"{\vee}"),
    ("\\", r"{\setminus}"),
    ("{", r"\{"),
    ("}", r"\}"),
    ("&", r"\&"),
    ("%", r"\%"),
    ("⊢", r"{\vdash}"),
    ("◁", r"{\triangleleft}"),
    ("≤", r"{\leq}"),
    ("⇓", r"{\Downarrow}"),
    ("⇒", r"{\Rightarrow}"),
    ("⋄", r"{\diamond}"),
    ("ℱ(", r"\mathcal{F}("),
    ("≈", r"{\approx}"),
    ("…", r"\ldots "),
    (" ", r"\ "),
    (",", "{,}"),
    (";", "{;}"),
    (":", "{:}"),
    ("=", "{=}"),
    ("+", "{+}"),
    ("-", "{-}"),
    ("*", "{*}"),
    ("[", "{[}"),
];

enum Token {
    Symbol(&'static str),
    /// Text in the font of this command.
    Text(&'static str),
}

/// The lines of `text`, each for math mode, with `marked` underlined.
pub fn lines(text: &str, room: usize, marked: Option<&Range<usize>>) -> Vec<Typeset> {
    let tokens = tokens(text);
    let set = |part: Range<usize>| {
        let first = tokens.partition_point(|(range, _)| range.end <= part.start);
        let within = tokens[first..].iter().take_while(|(range, _)| range.start < part.end && !part.is_empty());
        let pieces = within.map(|(range, token)| match token {
            Token::Symbol(symbol) => if range.start < part.start { "" } else { symbol }.to_owned(),
            Token::Text(font) => {
                format!(r"\{font}{{{}}}", escaped(&text[range.start.max(part.start)..range.end.min(part.end)]))
            }
        });
        pieces.collect::<String>()
    };
    let line = |range: Range<usize>| {
        let clamp = |offset: usize| offset.clamp(range.start, range.end);
        match marked.map(|marked| clamp(marked.start)..clamp(marked.end)).filter(|mark| !mark.is_empty()) {
            Some(mark) => {
                format!(
                    r"{}\underline{{\smash{{{}}}}}{}",
                    set(range.start..mark.start),
                    set(mark.clone()),
                    set(mark.end..range.end)
                )
            }
            None => set(range),
        }
    };
    let typeset = |it: crate::report::fold::Line| Typeset {
        indent: it.indent,
        width: text[it.range.clone()].chars().count(),
        math: line(it.range),
    };
    fold(text, room).into_iter().map(typeset).collect()
}

pub struct Typeset {
    pub indent: usize,
    /// In characters of the text.
    pub width: usize,
    pub math: String,
}

fn tokens(text: &str) -> Vec<(Range<usize>, Token)> {
    let (mut tokens, mut at) = (Vec::new(), 0);
    while at < text.len() {
        let (length, token) = token(&text[..at], &text[at..]);
        tokens.push((at..at + length, token));
        at += length;
    }
    tokens
}

/// The first token of `rest`, and its length.
fn token(before: &str, rest: &str) -> (usize, Token) {
    let is_in_word = |c: char| unicode_ident::is_xid_continue(c);
    let word = &rest[..rest.find(|c| !is_in_word(c)).unwrap_or(rest.len())];
    let is_spaced = before.ends_with(' ') && rest.get(1..2) == Some(" ");
    let last_word = || before.trim_end().rsplit(|c| !is_in_word(c)).next().unwrap_or_default();
    let symbol = |symbol| (word.len().max(1), Token::Symbol(symbol));
    if let Some((ascii, symbol)) = SYMBOLS.iter().find(|(ascii, _)| rest.starts_with(ascii)) {
        return (ascii.len(), Token::Symbol(symbol));
    }
    // Any keyword may name a method.
    let is_method = before.ends_with('.')
        || rest[word.len()..].starts_with([':', '(']) && word != "fn"
        || rest[word.len()..].starts_with(") = ") && before.ends_with(", ");
    match (rest.chars().next().unwrap_or(' '), word) {
        ('"', _) => (string_length(rest), Token::Text("texttt")),
        ('<', _) if !is_spaced => symbol(r"\langle "),
        ('<', _) if last_word().starts_with(char::is_uppercase) => symbol(r"{\triangleleft}"),
        ('<', _) => symbol("{<}"),
        ('>', _) => symbol(if is_spaced { "{>}" } else { r"\rangle " }),
        (_, "c") if before.ends_with('>') => symbol(r"_{\mathsf{c}}"),
        (_, "s") if before.ends_with('>') => symbol(r"_{\mathsf{s}}"),
        (_, "pure") if !is_method => symbol(r"{\bullet}"),
        (_, "any") if !is_method => symbol(r"{\top}"),
        (_, "") if let Some(at) = "()]./!@".find(&rest[..rest.ceil_char_boundary(1)]) => symbol(&"()]./!@"[at..=at]),
        (other, "") => (other.len_utf8(), Token::Text("texttt")),
        // These are names too, but a name is seldom followed by another.
        (_, "new" | "scope" | "in" | "finally") if !is_method && starts_phrase(&rest[word.len()..]) => {
            (word.len(), Token::Text("textbf"))
        }
        _ if !is_method && KEYWORDS.split(' ').any(|keyword| keyword == word) => (word.len(), Token::Text("textbf")),
        _ => (word.len(), Token::Text("textsf")),
    }
}

/// Whether a blank and then a name, a type or a scope follow.
fn starts_phrase(after: &str) -> bool {
    let next = after.strip_prefix(' ').unwrap_or_default();
    let word = next.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    next.starts_with('#') || !word.is_empty() && !KEYWORDS.split(' ').any(|keyword| keyword == word)
}

/// With its quotes. One that is cut short goes to the end.
fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    let closes = |&(_, c): &(usize, char)| {
        let closes = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        closes
    };
    text.char_indices().skip(1).find(closes).map_or(text.len(), |(at, _)| at + 1)
}

/// Text that stays text in the argument of a font command.
fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            ' ' => out.push_str(r"\ "),
            '_' => out.push_str(r"\_"),
            'Ð' | 'Þ' | 'ð' | 'þ' | '×' | '÷' => out += &format!(r"\mgcchar{{{:04X}}}{{{c}}}", c as u32),
            'a'..='z' | 'A'..='Z' | '0'..='9' | '.' | '(' | ')' | '/' | '+' | '=' | 'À'..='ÿ' => out.push(c),
            // The braces keep it out of a ligature.
            '!'..='~' => out += &format!(r"{{\char{}}}", c as u32),
            _ if c.is_control() => out += &format!("[U+{:04X}]", c as u32),
            _ => out += &format!(r"\mgcchar{{{:04X}}}{{{c}}}", c as u32),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(text: &str) -> String {
        lines(text, 200, None).remove(0).math.replace(r"\ ", " ").replace(r"\textsf", "")
    }

    #[test]
    fn a_character_is_read_by_its_place() {
        assert_eq!(set("<x, (x > 1)>s"), r"\langle {x}{,} ({x} {>} {1})\rangle _{\mathsf{s}}");
        assert_eq!(set("[X < A] x < y"), r"{[}{X} {\triangleleft} {A}] {x} {<} {y}");
        assert_eq!(set("return b.if(a.pure) ! pure"), r"\textbf{return} {b}.{if}({a}.{pure}) ! {\bullet}");
        assert_eq!(set(r#""\"any$" any"#), r"\texttt{{\char34}{\char92}{\char34}any{\char36}{\char34}} {\top}");
    }
}
