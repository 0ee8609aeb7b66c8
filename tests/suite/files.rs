//! Files as people save them.

use crate::support::{Finished, mgc, mgc_with_input};
use encoding_rs::WINDOWS_1252;
use serde_json::json;
use std::fs;
use tempfile::TempDir;

const PROGRAM: &str = "\
// Une pièce.
data Côté { case Pile  case Face }
def lancé(p: Rat): Côté =
  if flip(1 - p) then Face // à gauche
  else Pile
main = (lancé(1/3), \"a b\")
";

/// Its error is at line 3, column 21, after characters of two bytes.
const WRONG: &str = "// é\n\ndef é(): Int = /*é*/)\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The forms that keep every character in its line and column.
fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    vec![
        ("plain", text.into()),
        ("byte-order mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 LE without a mark", utf16(text, u16::to_le_bytes)),
        ("UTF-16 BE without a mark", utf16(text, u16::to_be_bytes)),
        ("Windows-1252", WINDOWS_1252.encode(text).0.into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last newline", text.trim_end().into()),
        ("tabs", text.replace(' ', "\t").replace("a\tb", "a b").into()),
        ("non-breaking spaces", text.replace(' ', "\u{a0}").replace("a\u{a0}b", "a b").into()),
    ]
}

fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

fn run(folder: &TempDir, name: &str, options: &[&str]) -> Finished {
    mgc(&[&["run", folder.path().join(name).to_str().unwrap()], options].concat())
}

#[track_caller]
fn assert_answer(finished: Finished, form: &str) {
    let answer = finished.exits(0).json();
    let rows = answer["outcomes"].as_array().unwrap().iter().map(|row| json!([row["value"], row["probability"]]));
    assert_eq!(
        rows.collect::<Vec<_>>(),
        [json!(["(Pile, \"a b\")", "1/3"]), json!(["(Face, \"a b\")", "2/3"])],
        "{form}"
    );
}

#[track_caller]
fn assert_one_message(finished: Finished, status: i32, words: &str) {
    let Finished { stdout, stderr, .. } = finished.exits(status);
    assert!(stdout.is_empty() && stderr.matches("error:").count() == 1 && stderr.contains(words), "{stdout}{stderr}");
}

#[test]
fn every_form_gives_the_same_answer() {
    let retyped = [
        ("one name decomposed", PROGRAM.replacen("lancé", "lance\u{301}", 1).replacen("Côté", "Co\u{302}te\u{301}", 1)),
        ("#!", format!("#!/usr/bin/env -S mgc run\n{PROGRAM}")),
        ("#! after a mark, with CR", format!("\u{feff}#!/usr/bin/env mgc\r{PROGRAM}")),
        ("curly quotes", PROGRAM.replace("\"a b\"", "“a b”")),
        ("minus sign", PROGRAM.replace('-', "−")),
        ("en dash", PROGRAM.replace('-', "–")),
    ];
    for (form, bytes) in encodings(PROGRAM).into_iter().chain(retyped.map(|(form, text)| (form, text.into()))) {
        let name = "un dossier/pièce de monnaie.mgc";
        assert_answer(run(&folder_with(&[(name, &bytes)]), name, &["--format", "json"]), form);
        assert_answer(mgc_with_input(&["run", "-", "--format", "json"], &bytes), form);
    }
}

#[test]
fn utf16_without_a_mark_may_start_with_a_long_comment_in_any_script() {
    for words in ["Монета падает орлом. ", "一枚の硬貨　を投げる。", "一　"] {
        let text = format!("//{}\n{PROGRAM}", words.replace(' ', "").repeat(2000));
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_answer(mgc_with_input(&["run", "-", "--format", "json"], utf16(&text, bytes)), words);
        }
    }
}

#[test]
fn columns_count_characters_in_every_form() {
    for (form, bytes) in encodings(WRONG) {
        let report = mgc_with_input(&["check", "-", "--format", "json"], &bytes).exits(1).json();
        let [error] = &report["diagnostics"].as_array().unwrap()[..] else { panic!("{form}: {report}") };
        assert_eq!(json!([error["line"], error["column"], error["end_column"]]), json!([3, 21, 22]), "{form}");
        assert!(mgc_with_input(&["check", "-"], &bytes).stderr.contains(":3:21\n"), "{form}");
    }
}

#[test]
fn only_a_guessed_encoding_gets_a_note() {
    for (form, bytes) in encodings(PROGRAM) {
        let noted = mgc_with_input(&["run", "-"], &bytes).exits(0).stderr;
        assert_eq!(noted.matches("Windows-1252").count(), usize::from(form == "Windows-1252"), "{form}");
    }
}

#[test]
fn a_stray_byte_does_not_garble_the_rest() {
    let mixed = ["main = \"é ü ".as_bytes(), b"\xe9\""].concat();
    assert_eq!(mgc_with_input(&["run", "-"], mixed).exits(0).stdout, "\"é ü é\"\n");
    // Here `É”` happens to be valid UTF-8.
    let legacy = WINDOWS_1252.encode("main = “CAFÉ”").0;
    assert_eq!(mgc_with_input(&["run", "-"], legacy).exits(0).stdout, "\"CAFÉ\"\n");
}

#[test]
fn what_is_no_program_gets_one_message() {
    let folder = folder_with(&[
        ("picture.mgc", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01"),
        ("empty.mgc", b""),
        ("library.mgc", b"def f(): Int = 1"),
        ("lost.mgc", b"import \"gone.mgc\"\nmain = f() + g()"),
        ("odd.mgc", b"import \"picture.mgc\"\nmain = f()"),
        ("quotes.mgc", "main = ‘a’".as_bytes()),
    ]);
    for (name, status, words) in [
        ("picture.mgc", 1, "binary"),
        (".", 2, "folder"),
        ("gone.mgc", 2, "no such file"),
        ("empty.mgc", 1, "empty"),
        ("library.mgc", 1, "no `main`"),
        ("lost.mgc", 1, "gone.mgc"),
        ("odd.mgc", 1, "binary"),
        ("quotes.mgc", 1, "curly quote"),
    ] {
        assert_one_message(run(&folder, name, &[]), status, words);
    }
}

#[test]
fn imports_may_form_a_cycle_across_folders_and_encodings() {
    let odd = "\u{feff}import \"../even.mgc\"\ndef odd(n: Int): Bool = n != 0 && even(n - 1)\nmain = 0";
    let folder = folder_with(&[
        (
            "even.mgc",
            b"import \"a b/odd.mgc\" import \"even.mgc\"\ndef even(n: Int): Bool = n == 0 || odd(n - 1)\nmain = odd(7)",
        ),
        ("a b/odd.mgc", &utf16(odd, u16::to_le_bytes)),
    ]);
    assert_eq!(run(&folder, "even.mgc", &["--format", "json"]).exits(0).json()["outcomes"][0]["value"], "True");
}
