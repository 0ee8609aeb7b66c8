//! Tables as RFC 4180 has them, but with `\n` for a line end, in which a spreadsheet finds no formula.

use super::Out;
use std::borrow::Cow;

pub fn line(out: &mut Out, fields: impl IntoIterator<Item = impl AsRef<str>>, width: usize) {
    let mut fields = fields.into_iter().fuse();
    for column in 0..width {
        out.push(if column == 0 { "" } else { "," });
        if let Some(text) = fields.next() {
            field(out, &defused(text.as_ref(), column + 1 == width));
        }
    }
    out.push("\n");
}

/// Where a spreadsheet may start a cell. One that splits at a semicolon or a tab sees no quotes, since they stand in the
/// middle of its cell.
const BREAKS: [char; 4] = [';', '\t', '\n', '\r'];

fn field(out: &mut Out, text: &str) {
    if text.contains(BREAKS) || text.contains([',', '"']) {
        write!(out, "\"{}\"", text.replace('"', "\"\""));
    } else {
        out.push(text);
    }
}

/// With a `'` wherever a formula could start. A negative number is none, unless the next field runs on from it.
fn defused(text: &str, ends_line: bool) -> Cow<'_, str> {
    if !text.contains(BREAKS) {
        return if may_be_formula(text) { format!("'{text}").into() } else { text.into() };
    }
    let guarded = text.split_inclusive(BREAKS).enumerate().flat_map(|(index, piece)| {
        let (cell, runs_on) = piece.strip_suffix(BREAKS).map_or((piece, !ends_line), |cell| (cell, false));
        let is_guarded = match index {
            0 => may_be_formula(piece),
            _ => may_be_formula(cell.trim_start_matches([' ', '"'])) || (runs_on && cell.starts_with('-')),
        };
        [if is_guarded { "'" } else { "" }, piece]
    });
    guarded.collect::<String>().into()
}

fn may_be_formula(text: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_negative_number = text.strip_prefix('-').is_some_and(|rest| rest.splitn(2, '/').all(is_digits));
    !is_negative_number && (text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_formula_starts_where_another_locale_splits() {
        assert_eq!(defused("a;=1+1;b\n@x\t\"+1\n-3", true), "a;'=1+1;b\n'@x\t'\"+1\n-3");
        assert_eq!(defused("a;-3;-4", false), "a;-3;'-4");
    }

    #[test]
    fn formulas_are_defused_and_numbers_are_not() {
        let mut out = Out::default();
        line(&mut out, ["=1+1", " @A1", "-2+3", "-3", "-1/2", "a;=1", "+\"x\""], 8);
        assert_eq!(out.bytes(), b"'=1+1,' @A1,'-2+3,-3,-1/2,\"a;'=1\",\"'+\"\"x\"\"\",\n");
    }
}
