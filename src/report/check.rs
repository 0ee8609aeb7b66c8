//! The report of `check`: types and effects.

use super::style::{columns, spaces};
use super::{Format, Out, Role, Style, fold, json, table};
use serde_json::{Value as Json, json};

/// A longer name does not push the others' types to the right.
const MAX_NAME_COLUMN: usize = 24;

/// The entry or a method.
#[derive(Clone, Debug)]
pub struct Typed {
    pub name: String,
    pub ty: String,
    pub effect: String,
}

pub fn write(out: &mut Out, format: Format, style: Style, entry: Option<&Typed>, methods: &[Typed]) {
    let all = || methods.iter().chain(entry);
    match format {
        Format::Json => {
            let mut object = json::Object::default();
            if let Some(Typed { ty, effect, .. }) = entry {
                object.field(out, "type", ty.as_str());
                object.field(out, "effect", effect.as_str());
            }
            let describe =
                |method: &Typed| (method.name.clone(), json!({ "type": method.ty, "effect": method.effect }));
            object.field(out, "methods", methods.iter().map(describe).collect::<Json>());
            object.close(out);
        }
        Format::Csv | Format::Xlsx => {
            let mut table = table::Table::new(format, &["name", "type", "effect"]);
            all().for_each(|Typed { name, ty, effect }| table.row(out, [name, ty, effect]));
            table.close(out, super::Status::Complete);
        }
        _ if all().next().is_none() => style.remark(out, "well typed, with no method and no entry"),
        _ => {
            let widths = all().map(|typed| columns(&typed.name));
            let column = widths.filter(|width| *width <= MAX_NAME_COLUMN).max().unwrap_or(0);
            all().for_each(|typed| write_line(out, style, column, typed));
        }
    }
}

fn write_line(out: &mut Out, style: Style, column: usize, Typed { name, ty, effect }: &Typed) {
    write!(out, "{}{} : ", style.paint(Role::Strong, name), spaces(column.saturating_sub(columns(name))));
    let (margin, judgement) = (column.max(columns(name)) + 3, format!("{ty} ! {effect}"));
    if style.folds_results && margin + columns(&judgement) > style.width {
        fold::write_term(out, style, margin, &judgement, None);
    } else {
        writeln!(out, "{ty} ! {}", style.paint(if effect == "pure" { Role::Faint } else { Role::Effect }, effect));
    }
}
