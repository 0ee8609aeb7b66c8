//! Bytes as people save them, to text with one kind of line end.
//!
//! The `encoding_rs` crate does this too, but links the tables of every encoding, which a web page has to download.

/// The bytes from 0x80 to 0x9f. The others are those of Unicode.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    /// With its order of bytes.
    Utf16(fn([u8; 2]) -> u16),
}

pub struct Decoded {
    pub text: String,
    pub is_windows_1252: bool,
}

/// The text of a file, or `None` if it is binary.
pub fn decode(bytes: &[u8]) -> Option<Decoded> {
    let (encoding, bytes) = match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => (Encoding::Utf8, rest),
        [0xff, 0xfe, rest @ ..] => (Encoding::Utf16(u16::from_le_bytes), rest),
        [0xfe, 0xff, rest @ ..] => (Encoding::Utf16(u16::from_be_bytes), rest),
        _ => (unmarked_encoding(bytes), bytes),
    };
    let (text, is_windows_1252) = match encoding {
        Encoding::Utf8 => match str::from_utf8(bytes) {
            Ok(text) => (text.to_owned(), false),
            Err(_) => (with_windows_1252(bytes), true),
        },
        Encoding::Utf16(unit) => {
            let (pairs, []) = bytes.as_chunks() else { return None };
            (char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()?, false)
        }
    };
    (!is_binary(&text)).then(|| Decoded { text: normalise(&text), is_windows_1252 })
}

/// Bytes that are not valid UTF-8. If most of those beyond ASCII are, a few strays must not garble the others.
fn with_windows_1252(bytes: &[u8]) -> String {
    let legacy = |&byte: &u8| match byte {
        0x80..0xa0 => WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).expect("it has all 32"),
        _ => char::from(byte),
    };
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    if valid <= invalid {
        return bytes.iter().map(legacy).collect();
    }
    bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(legacy))).collect()
}

/// Text in UTF-8 has no zero byte, and a program in UTF-16 has some ASCII, whatever its comments are written in. Read in
/// the wrong order, a few other characters pass for ASCII too, but none for a line end.
fn unmarked_encoding(bytes: &[u8]) -> Encoding {
    const FEWEST_ASCII: usize = 4;
    let evidence = |unit: fn([u8; 2]) -> u16| {
        let ascii = bytes.as_chunks().0.iter().map(|pair| unit(*pair)).filter(|unit| (1..0x80).contains(unit));
        (ascii.clone().filter(|unit| [b'\n', b'\r'].contains(&(*unit as u8))).count(), ascii.count())
    };
    if !bytes.contains(&0) {
        return Encoding::Utf8;
    }
    let (little, big) = (evidence(u16::from_le_bytes), evidence(u16::from_be_bytes));
    match little.max(big) {
        (_, ascii) if ascii < FEWEST_ASCII.min(bytes.len() / 2) => Encoding::Utf8,
        best if best == little => Encoding::Utf16(u16::from_le_bytes),
        _ => Encoding::Utf16(u16::from_be_bytes),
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

#[cfg(test)]
mod tests {
    #[test]
    fn windows_1252_is_that_of_the_standard() {
        let bytes = Vec::from_iter((0x80..=0xff).flat_map(|byte| [byte, b' ']));
        assert_eq!(super::with_windows_1252(&bytes), encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes).0);
    }
}
