//! A workbook of one sheet. Each cell says whether it is text or a number, so no locale reads it as anything else.

use super::html::Escaped;
use super::{Out, grouped};
use std::fmt::Write as _;
use std::io;

/// Excel's limits, the second in units of UTF-16.
const MOST_ROWS: u64 = 1 << 20;
const LONGEST_TEXT: usize = 32_767;
/// A spreadsheet keeps so many digits of a number.
const MOST_DIGITS: usize = 15;
const WIDEST_COLUMN: usize = 60;

const SCHEMAS: &str = "http://schemas.openxmlformats.org";

pub struct Sheet {
    columns: Vec<Column>,
    rows: String,
    count: u64,
}

struct Column {
    holds: Holds,
    width: usize,
}

#[derive(Clone, Copy)]
enum Holds {
    Text,
    Numbers,
    /// Values of the language, of which short integers are numbers.
    Values,
}

impl Sheet {
    pub fn new(names: &[&str]) -> Sheet {
        let columns = names.iter().map(|_| Column { holds: Holds::Text, width: 8 }).collect();
        let mut sheet = Sheet { columns, rows: String::new(), count: 0 };
        sheet.row(names);
        for (column, name) in sheet.columns.iter_mut().zip(names) {
            column.holds = match *name {
                "approx" | "min_approx" | "max_approx" | "at_least_approx" | "at_most_approx" => Holds::Numbers,
                "percent" | "at_least_percent" | "at_most_percent" => Holds::Numbers,
                "probability" | "at_least" | "at_most" | "entry" | "output" => Holds::Text,
                _ => Holds::Values,
            };
        }
        sheet
    }

    /// The last row that fits is kept for saying that there are more.
    pub fn row(&mut self, fields: impl IntoIterator<Item = impl AsRef<str>>) {
        self.count += 1;
        if self.count < MOST_ROWS {
            self.add(fields);
        }
    }

    fn add(&mut self, fields: impl IntoIterator<Item = impl AsRef<str>>) {
        self.rows += "<row>";
        for (column, field) in self.columns.iter_mut().zip(fields) {
            let field = field.as_ref();
            column.width = column.width.max(field.len().min(WIDEST_COLUMN));
            let is_number = match column.holds {
                Holds::Text => false,
                Holds::Numbers => field.parse::<f64>().is_ok_and(f64::is_finite),
                Holds::Values => field.trim_start_matches('-').len() <= MOST_DIGITS && field.parse::<i64>().is_ok(),
            };
            _ = match field {
                "" => write!(self.rows, "<c/>"),
                _ if is_number => write!(self.rows, "<c><v>{field}</v></c>"),
                _ => write!(self.rows, r#"<c t="inlineStr"><is><t xml:space="preserve">{}</t></is></c>"#, text(field)),
            };
        }
        self.rows += "</row>\n";
    }

    pub fn write(mut self, out: &mut Out) {
        if self.count >= MOST_ROWS {
            self.add([
                "partial",
                &format!("a sheet has no room for {} more rows; CSV has all", grouped(self.count + 1 - MOST_ROWS)),
            ]);
        }
        let widths = self.columns.iter().zip(1..).map(|(Column { width, .. }, place)| {
            format!(r#"<col min="{place}" max="{place}" width="{}" customWidth="1"/>"#, width + 2)
        });
        let main = format!(r#"xmlns="{SCHEMAS}/spreadsheetml/2006/main""#);
        let relations = format!("{SCHEMAS}/officeDocument/2006/relationships");
        let related = |kind: &str, target: &str| {
            let link = format!(r#"<Relationship Id="r1" Type="{relations}/{kind}" Target="{target}"/>"#);
            format!(r#"<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{link}</Relationships>"#)
        };
        let sheets = r#"<sheets><sheet name="mgc" sheetId="1" r:id="r1"/></sheets>"#;
        let (widths, rows) = (String::from_iter(widths), &self.rows);
        let parts = [
            ("[Content_Types].xml", content_types()),
            ("_rels/.rels", related("officeDocument", "xl/workbook.xml")),
            ("xl/workbook.xml", format!(r#"<workbook {main} xmlns:r="{relations}">{sheets}</workbook>"#)),
            ("xl/_rels/workbook.xml.rels", related("worksheet", "worksheets/sheet1.xml")),
            (
                "xl/worksheets/sheet1.xml",
                format!("<worksheet {main}><cols>{widths}</cols><sheetData>\n{rows}</sheetData></worksheet>"),
            ),
        ];
        out.0.extend(archive(&parts).expect("a vector takes whatever is written"));
    }
}

fn content_types() -> String {
    let kind = "application/vnd.openxmlformats";
    let part = |name: &str, of: &str| {
        format!(r#"<Override PartName="/xl/{name}.xml" ContentType="{kind}-officedocument.spreadsheetml.{of}+xml"/>"#)
    };
    let relations = format!(r#"<Default Extension="rels" ContentType="{kind}-package.relationships+xml"/>"#);
    let (workbook, sheet) = (part("workbook", "sheet.main"), part("worksheets/sheet1", "worksheet"));
    format!(r#"<Types xmlns="{SCHEMAS}/package/2006/content-types">{relations}{workbook}{sheet}</Types>"#)
}

#[cfg(target_family = "wasm")]
fn archive(_: &[(&str, String)]) -> io::Result<Vec<u8>> {
    unreachable!("a report refuses this format on WebAssembly")
}

#[cfg(not(target_family = "wasm"))]
fn archive(parts: &[(&str, String)]) -> io::Result<Vec<u8>> {
    use io::Write;
    use zip::write::{SimpleFileOptions, ZipWriter};

    let mut archive = ZipWriter::new(io::Cursor::new(Vec::new()));
    for (name, xml) in parts {
        archive.start_file(name, SimpleFileOptions::DEFAULT.large_file(xml.len() > 1 << 31))?;
        write!(archive, r#"<?xml version="1.0" encoding="UTF-8"?>{xml}"#)?;
    }
    Ok(archive.finish()?.into_inner())
}

/// The contents of a cell. The format writes what XML cannot hold as `_x0001_`, so a real `_x` is escaped too.
fn text(field: &str) -> String {
    const CUT: &str = "… (too long for a cell; CSV has all)";
    let is_long = field.len() > LONGEST_TEXT && field.encode_utf16().count() > LONGEST_TEXT;
    let kept = if is_long { &field[..field.floor_char_boundary(LONGEST_TEXT - CUT.len())] } else { field };
    let mut text = String::new();
    for (at, char) in kept.char_indices() {
        let is_foreign = (char.is_control() && !"\n\t".contains(char)) || "\u{fffe}\u{ffff}".contains(char);
        _ = match is_foreign || kept[at..].starts_with("_x") {
            true => write!(text, "_x{:04X}_", char as u32),
            false => write!(text, "{char}"),
        };
    }
    format!("{}{}", Escaped(&text), if is_long { CUT } else { "" })
}
