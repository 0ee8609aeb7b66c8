//! The names that could be written at the cursor. The client picks those that fit what has been typed.

use super::workspace::{Document, Workspace};
use crate::api::phrase::{self, PhraseKind, Progress};
use crate::api::{Analysis, Candidate, NameKind};
use serde_json::{Value as Json, json};
use std::ops::Range;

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
    let analysis = holed.or_else(|| skimmed(workspace, document, text, cursor))?;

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
    let patched = |within: Range<usize>, ending: &str| {
        [&text[within.start..word.start], Analysis::HOLE, after, &closers, ending, &text[line.end..within.end]].concat()
    };
    // Parsing is quick, and tells the right ending unless there is another syntax error nearby.
    let paragraph = paragraph_around(text, &line);
    let parses = |ending: &&str| {
        matches!(
            phrase::classify(&patched(paragraph.clone(), ending)),
            (PhraseKind::Declarations, Progress::Finished | Progress::Doubtful)
        )
    };
    let likeliest = ENDINGS.into_iter().find(parses);
    let endings = likeliest.into_iter().chain(ENDINGS.into_iter().filter(|ending| Some(*ending) != likeliest));
    let mut analyses = endings.map_while(|it| skimmed(workspace, document, &patched(0..text.len(), it), word.start));
    analyses.find(|analysis| analysis.fillers.is_some())
}

/// Between the nearest lines that seem to start a declaration, or else the ends of the text.
fn paragraph_around(text: &str, line: &Range<usize>) -> Range<usize> {
    const STARTS: [&str; 3] = ["\ndef ", "\ndata ", "\nmain "];
    let start = STARTS.iter().filter_map(|start| text[..line.end].rfind(start)).max();
    let end = STARTS.iter().filter_map(|start| text[line.end..].find(start)).min();
    start.map_or(0, |newline| newline + 1)..end.map_or(text.len(), |end| line.end + end)
}

/// The names of `text`, which stands for the document and is the same up to `cursor`.
fn skimmed(workspace: &Workspace, document: &Document, text: &str, cursor: usize) -> Option<Analysis> {
    let line = document.text.position(cursor).line;
    workspace.analyse(document, text, |loader, control| loader.analyse_hole(line..line + 1, control)).ok()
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
