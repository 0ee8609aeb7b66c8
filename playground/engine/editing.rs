//! What the editor shows while one types: errors, types and effects, and the names in scope.

use crate::source::Source;
use mgc::{Analysis, Candidate, Control, Error, Place};
use serde_json::{Value as Json, json};
use std::ops::Range;

/// More would be noise, and each costs a pass over the text.
const MOST_MARKS: usize = 100;

pub fn errors(source: &Source, control: &Control) -> Result<Json, Error> {
    let analysis = source.loader()?.analyse(control)?;
    Ok(analysis.diagnostics.iter().take(MOST_MARKS).map(|diagnostic| source.mark(diagnostic)).collect())
}

/// Of the innermost phrase with the character at `offset`.
pub fn hover(source: &Source, offset: usize, control: &Control) -> Result<Json, Error> {
    let at = source.byte_at(offset);
    let analysis = source.loader()?.analyse_lines(line_at(source, at), None, control)?;
    let at = at.saturating_sub(source.margin());
    let around = analysis.typed.iter().filter(|typed| source.has(&typed.place) && typed.place.bytes.contains(&at));
    let Some(typed) = around.min_by_key(|typed| typed.place.bytes.len()) else { return Ok(Json::Null) };
    let comment = typed.in_prelude.as_ref().and_then(comment_in_prelude);
    Ok(json!({ "range": source.offsets(&typed.place), "type": typed.ty, "effect": typed.effect, "comment": comment }))
}

/// Those that could stand in place of the `word`.
pub fn names(source: &Source, word: Range<usize>, control: &Control) -> Result<Json, Error> {
    let (start, mut holed) = (source.byte_at(word.start), source.clone());
    holed.text.replace_range(start..source.byte_at(word.end).max(start), Analysis::HOLE);
    let analysis = holed.loader()?.analyse_hole(line_at(source, start), control)?;
    let is_method = source.text[..start].ends_with('.') && !source.text[..start].ends_with("..");
    let globals = analysis.globals.iter().filter(|_| !is_method);
    let name = |Candidate { name, ty, .. }: &Candidate| json!({ "name": name, "type": ty });
    Ok(analysis.fillers.iter().flatten().chain(globals).map(name).collect())
}

fn line_at(source: &Source, byte: usize) -> Range<usize> {
    let line = 1 + source.text[..byte].matches('\n').count();
    line..line + 1
}

/// The `//` lines just above a declaration.
fn comment_in_prelude(name: &Place) -> Option<String> {
    let above = Analysis::prelude_text(&name.file)?[..name.bytes.start].rsplit('\n').skip(1);
    let lines = above.map_while(|line| Some(line.trim().strip_prefix("//")?.trim().to_owned()));
    lines.reduce(|later, earlier| format!("{earlier} {later}"))
}
