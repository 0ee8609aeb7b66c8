//! Answers about a whole document: its symbols, its inferred effects, and its formatted text.

use super::workspace::{Document, Workspace};
use crate::api::{Analysis, Declaration, NameKind, format_source};
use serde_json::{Value as Json, json};

const TYPE_HINT: u8 = 1;

/// A document with its analysis.
struct Own<'a> {
    document: &'a Document,
    analysis: &'a Analysis,
}

impl<'a> Own<'a> {
    fn declarations(&self) -> impl Iterator<Item = &'a Declaration> {
        self.analysis.declarations.iter().filter(|it| self.document.has(&it.name))
    }

    /// What a hint says of an effect that is not written.
    fn label(&self, declaration: &Declaration, has_head: bool) -> Option<String> {
        if has_head {
            return Some(format!("! {}", declaration.inferred_effect.as_ref()?));
        }
        let main = self.analysis.typed.iter().find(|typed| typed.place == declaration.name)?;
        Some(format!(": {} ! {}", main.ty, main.effect.as_ref()?))
    }

    fn tree(&self, declaration: &Declaration) -> Json {
        let text = &self.document.text;
        let name = text.slice(&declaration.name);
        let mut symbol = json!({ "name": name, "kind": symbol_kind(declaration.kind) });
        if let Some(source) = self.analysis.text(&self.document.name).filter(|_| !declaration.signature.is_empty()) {
            symbol["detail"] =
                Vec::from_iter(source[declaration.signature.clone()].split_whitespace()).join(" ").into();
        }
        (symbol["range"], symbol["selectionRange"]) = (text.range(&declaration.extent), text.range(&declaration.name));
        symbol["children"] = declaration.parts.iter().map(|part| self.tree(part)).collect();
        symbol
    }

    fn flatten(&self, declaration: &Declaration, container: &str, into: &mut Vec<Json>) {
        let (text, kind) = (&self.document.text, symbol_kind(declaration.kind));
        let (name, location) = (
            text.slice(&declaration.name),
            json!({ "uri": self.document.uri, "range": text.range(&declaration.extent) }),
        );
        into.push(json!({ "name": name, "kind": kind, "location": location, "containerName": container }));
        declaration.parts.iter().for_each(|part| self.flatten(part, name, into));
    }
}

fn symbol_kind(kind: NameKind) -> u8 {
    match kind {
        NameKind::Type => 5,
        NameKind::Method => 6,
        NameKind::Field => 8,
        NameKind::Data => 10,
        NameKind::Function => 12,
        NameKind::Variable | NameKind::Cell => 13,
        NameKind::Constant => 14,
        NameKind::Case => 22,
    }
}

pub fn symbols(workspace: &Workspace, document: &Document, as_tree: bool) -> Option<Json> {
    let analysis = workspace.analysis(document).ok()?;
    let (own, mut all) = (Own { document, analysis: &analysis }, Vec::new());
    for declaration in own.declarations() {
        if as_tree { all.push(own.tree(declaration)) } else { own.flatten(declaration, "", &mut all) }
    }
    Some(all.into())
}

/// The effect of each head that has none written, and for `main` the type too.
pub fn hints(workspace: &Workspace, document: &Document, range: &Json) -> Option<Json> {
    let analysis = workspace.analysis(document).ok()?;
    let (own, text) = (Own { document, analysis: &analysis }, &document.text);
    let wanted = text.offsets(range).unwrap_or(0..text.as_str().len());
    let hint = |declaration: &Declaration| {
        let end = declaration.unwritten_effect?;
        let at = Some(text.offset_of(end)).filter(|at| (wanted.start..=wanted.end).contains(at))?;
        let has_head = end != declaration.name.end;
        let label = own.label(declaration, has_head)?;
        Some(
            json!({ "position": text.protocol_position(at), "label": label, "kind": TYPE_HINT, "paddingLeft": has_head }),
        )
    };
    Some(own.declarations().flat_map(|outer| [outer].into_iter().chain(&outer.parts)).filter_map(hint).collect())
}

/// One edit, from the first line that changes to the last. A text with a syntax error gets none.
pub fn edits(document: &Document) -> Option<Json> {
    let old = document.text.as_str();
    let new = format_source(&document.name, old).ok()?;
    let shared = |(old, new): (&str, &str)| (old == new).then_some(old.len());
    let start: usize = old.split_inclusive('\n').zip(new.split_inclusive('\n')).map_while(shared).sum();
    let [old_lines, new_lines] = [old, &new].map(|text| text[start..].split_inclusive('\n').rev());
    let end: usize = old_lines.zip(new_lines).map_while(shared).sum();
    let edit = json!({ "range": document.text.protocol_range(start..old.len() - end), "newText": new[start..new.len() - end] });
    Some(Json::from_iter((old != new).then_some(edit)))
}
