//! A run for other programs to read: JSON and tables.

use super::{Event, Summary};
use crate::report::{Form, Format, Out, Shape, Status, Subject, json, table};

pub struct Json {
    subject: Subject,
    held: json::Held,
    found: u64,
}

impl Json {
    pub fn new(subject: Subject, counts_only: bool) -> Json {
        Json { held: json::Held::new(&subject, (!counts_only).then_some("outcomes")), subject, found: 0 }
    }
}

impl Form<Event, Summary> for Json {
    fn record(&mut self, _: &mut Out, event: Event) {
        if let Event::Outcome(row) = event {
            row.write_json(self.held.item(), &self.subject.cells);
            self.found += 1;
        }
    }

    fn finish(&mut self, out: &mut Out, summary: Summary) {
        let object = self.held.release(out);
        match self.subject.shape {
            Shape::Single if summary.output.is_empty() => {}
            Shape::Single => object.field(out, "output", json::lines(&summary.output)),
            Shape::List => {
                object.field(out, "count", summary.count.unwrap_or(self.found));
                object.field(out, "ordered", summary.ordered);
                object.field(out, "diverging", summary.diverging);
            }
            Shape::Dist => {
                object.field(out, "diverges", summary.masses.diverges.exact);
                object.field(out, "pending", summary.masses.pending.exact);
                object.field(out, "evidence", summary.masses.evidence.exact);
            }
        }
        object.field(out, "finitary", summary.finitary);
        object.close_with(out, summary.status);
    }
}

pub struct Tabular {
    shape: Shape,
    table: table::Table,
}

impl Tabular {
    pub fn new(format: Format, subject: Subject, counts_only: bool) -> Tabular {
        let table = if counts_only {
            table::Table::new(format, &["kind", "value"])
        } else {
            table::Table::of_outcomes(format, &[], &subject)
        };
        Tabular { shape: subject.shape, table }
    }
}

impl Form<Event, Summary> for Tabular {
    fn record(&mut self, out: &mut Out, event: Event) {
        if let Event::Outcome(row) = event {
            self.table.row(out, row.table_fields());
        }
    }

    fn finish(&mut self, out: &mut Out, summary: Summary) {
        if let Some(count) = summary.count {
            self.table.row(out, ["count", &count.to_string()]);
        }
        if self.shape == Shape::Single && summary.status == Status::Complete && summary.finitary == Some(false) {
            self.table.row(out, ["diverges"]);
        }
        if self.shape == Shape::Dist {
            for (kind, mass) in summary.masses.besides_outcomes() {
                self.table.row(out, [kind.into(), "".into()].into_iter().chain(table::weight(mass)));
            }
        }
        self.table.close(out, summary.status);
    }
}
