//! Bytes as people save them, to text with one kind of line end.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

pub struct Decoded {
    pub text: String,
    pub is_windows_1252: bool,
}

/// The text of a file, or `None` if it is binary.
pub fn decode(bytes: &[u8]) -> Option<Decoded> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let bytes = &bytes[mark..];
    let (text, is_windows_1252) = match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => (text, false),
        None if encoding == UTF_8 => (with_windows_1252(bytes), true),
        None => return None,
    };
    (!is_binary(&text)).then(|| Decoded { text: normalise(&text), is_windows_1252 })
}

/// Bytes that are not valid UTF-8. If most of those beyond ASCII are, a few strays must not garble the others.
fn with_windows_1252(bytes: &[u8]) -> Cow<'_, str> {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    if valid <= invalid {
        return legacy(bytes);
    }
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect::<String>().into()
}

/// Text in UTF-8 has no zero byte, and a program in UTF-16 has some ASCII, whatever its comments are written in. Read in
/// the wrong order, a few other characters pass for ASCII too, but none for a line end.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    const FEWEST_ASCII: usize = 4;
    let evidence = |unit: fn([u8; 2]) -> u16| {
        let ascii = bytes.as_chunks().0.iter().map(|pair| unit(*pair)).filter(|unit| (1..0x80).contains(unit));
        (ascii.clone().filter(|unit| [b'\n', b'\r'].contains(&(*unit as u8))).count(), ascii.count())
    };
    if !bytes.contains(&0) {
        return UTF_8;
    }
    let (little, big) = (evidence(u16::from_le_bytes), evidence(u16::from_be_bytes));
    match little.max(big) {
        (_, ascii) if ascii < FEWEST_ASCII.min(bytes.len() / 2) => UTF_8,
        best if best == little => UTF_16LE,
        _ => UTF_16BE,
    }
}

/// A stray control character is left for the lexer to point at; a NUL or a crowd of them is no text.
fn is_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    text.contains('\0') || controls > 2 + text.len() / 32
}

/// Drops a byte-order mark, and writes CRLF and CR as LF.
pub fn normalise(text: &str) -> String {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}
