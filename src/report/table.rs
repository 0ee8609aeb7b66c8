//! A table with named columns, as CSV or as a workbook.

use super::xlsx::Sheet;
use super::{Format, Fraction, Out, Shape, Status, Subject, csv};
use std::borrow::Cow;

pub struct Table {
    columns: Vec<String>,
    has_head: bool,
    /// CSV goes out line by line, and a workbook at the end.
    sheet: Option<Sheet>,
}

impl Table {
    pub fn new(format: Format, columns: &[&str]) -> Table {
        let sheet = (format == Format::Xlsx).then(|| Sheet::new(columns));
        Table { columns: columns.iter().map(|column| column.to_string()).collect(), has_head: false, sheet }
    }

    /// A table of outcomes, with some columns before theirs.
    pub fn of_outcomes(format: Format, leading: &[&str], subject: &Subject) -> Table {
        let weight: &[&str] = if subject.shape == Shape::Dist { &["probability", "approx"] } else { &[] };
        let cells: Vec<&str> = subject.cells.iter().map(String::as_str).collect();
        Table::new(format, &[leading, &["kind", "value"], weight, &cells, &["output"]].concat())
    }

    fn head(&mut self, out: &mut Out) {
        if !std::mem::replace(&mut self.has_head, true) && self.sheet.is_none() {
            csv::line(out, &self.columns, self.columns.len());
        }
    }

    /// Columns that `fields` does not reach stay empty.
    pub fn row(&mut self, out: &mut Out, fields: impl IntoIterator<Item = impl AsRef<str>>) {
        self.head(out);
        match &mut self.sheet {
            Some(sheet) => sheet.row(fields),
            None => csv::line(out, fields, self.columns.len()),
        }
    }

    /// A last row of the kind `partial` marks a table that is.
    pub fn close(&mut self, out: &mut Out, status: Status) {
        self.head(out);
        if status.partial().is_some() {
            let before = self.columns.iter().position(|column| column == "kind").unwrap_or(0);
            self.row(out, std::iter::repeat_n("", before).chain(["partial", status.name()]));
        }
        self.sheet.take().into_iter().for_each(|sheet| sheet.write(out));
    }
}

/// The fields `probability` and `approx`.
pub fn weight(probability: &Fraction) -> [Cow<'_, str>; 2] {
    [Cow::from(&probability.exact), serde_json::Value::from(probability.approx).to_string().into()]
}
