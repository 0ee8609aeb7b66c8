//! The names that could be written at the cursor. The client picks those that fit what has been typed.

use super::workspace::{Document, Workspace};
use crate::api::phrase::{self, Progress};
use crate::api::{Analysis, Candidate, Control, Loader, NameKind};
use serde_json::{Value as Json, json};
use std::ops::Range;
use std::rc::Rc;

/// What may be missing at the end of a line that is being typed, the likeliest first.
const ENDINGS: [&str; 5] = ["", ";", "; ()", " then ();", " {};"];
const BEFORE_NEW_NAMES: [&str; 5] = ["def", "abs", "mgc", "do", "as"];
const KEYWORD: u8 = 14;

pub fn at(workspace: &Workspace, document: &Document, cursor: usize) -> Option<Json> {
    let (text, line) = (document.text.as_str(), document.text.line_at(cursor));
    let is_of_word = unicode_ident::is_xid_continue;
    let word = text[..cursor].trim_end_matches(is_of_word).len()
        ..text.len() - text[cursor..].trim_start_matches(is_of_word).len();
    let before = &text[..word.start];
    if phrase::ends_in_comment_or_string(&text[..cursor])
        || text[word.clone()].starts_with(|c: char| c.is_ascii_digit())
    {
        return Some(json!([]));
    }
    if before.split_whitespace().next_back().is_some_and(|last| BEFORE_NEW_NAMES.contains(&last)) {
        return Some(json!([]));
    }
    let is_method = before.ends_with('.') && !before.ends_with("..") && !before.ends_with("prelude.");
    // No variable starts with a capital.
    let has_hole = is_method || !text[word.clone()].starts_with(char::is_uppercase);
    let holed = has_hole.then(|| with_hole(workspace, document, word, line)).flatten();
    let analysis = holed.map(Rc::new).or_else(|| workspace.analysis(document).ok())?;

    let fillers = analysis.fillers.as_deref().unwrap_or_default();
    let mut items = Vec::from_iter(fillers.iter().map(|filler| item(filler, '0')));
    if !is_method {
        let is_hidden = |global: &Candidate| fillers.iter().any(|filler| filler.name == global.name);
        items.extend(analysis.globals.iter().filter(|global| !is_hidden(global)).map(|global| item(global, '1')));
        items.extend(
            phrase::keywords().map(|word| json!({ "label": word, "kind": KEYWORD, "sortText": format!("2{word}") })),
        );
    }
    Some(items.into())
}

/// The analysis of the text with a hole in place of `word`, and with its line finished so that the hole is checked.
fn with_hole(workspace: &Workspace, document: &Document, word: Range<usize>, line: Range<usize>) -> Option<Analysis> {
    let text = document.text.as_str();
    let (before, after) = (&text[line.start..word.start], &text[word.end..line.end]);
    let after = phrase::without_last_comment(after);
    let closers = phrase::missing_closers(&format!("{before} {after}"));
    let patched =
        |ending: &str| document.text.with(word.start..line.end, &format!("{}{after}{closers}{ending}", Analysis::HOLE));
    // Parsing is quick, and tells the right ending unless there is another syntax error.
    let parses = |text: &String| matches!(phrase::classify(text).1, Progress::Finished | Progress::Doubtful);
    let texts =
        ENDINGS.into_iter().map(patched).find(parses).map_or_else(|| ENDINGS.map(patched).into(), |text| vec![text]);
    let at = document.text.position(word.start).line;
    let ask = |loader: &Loader, control: &Control| loader.analyse_hole(at..at + 1, control);
    let mut analyses = texts.iter().map_while(|text| workspace.analyse(document, text, ask).ok());
    analyses.find(|analysis| analysis.fillers.is_some())
}

fn item(candidate: &Candidate, rank: char) -> Json {
    let kind = match candidate.kind {
        NameKind::Method => 2,
        NameKind::Function => 3,
        NameKind::Field => 5,
        NameKind::Variable | NameKind::Cell => 6,
        NameKind::Type => 7,
        NameKind::Data => 13,
        NameKind::Case => 20,
        NameKind::Constant => 21,
    };
    let mut item = json!({ "label": candidate.name, "kind": kind, "sortText": format!("{rank}{}", candidate.name) });
    if let Some(ty) = &candidate.ty {
        item["detail"] = ty.as_str().into();
    }
    item
}
