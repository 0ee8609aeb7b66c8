//! A run as a page: the answer, a chart of a distribution, the exact table and the source.

use super::{Event, Summary};
use crate::report::html::{self, Escaped, chart};
use crate::report::{Form, Fraction, Kind, Out, Row, Shape, Subject, counted, grouped};

/// A browser takes many seconds to lay out more.
const MAX_ROWS: usize = 20_000;
/// With more numbers than this, columns over an axis read better than a bar for each.
const FEW_NUMBERS: usize = 4;

pub struct Page {
    subject: Subject,
    found: u64,
    rows: Vec<Row>,
}

impl Page {
    pub fn new(subject: Subject) -> Page {
        Page { subject, found: 0, rows: Vec::new() }
    }

    fn write_single(&self, out: &mut Out, summary: &Summary) {
        let output = self.rows.first().map_or(&summary.output, |row| &row.output);
        if let Some(row) = self.rows.first() {
            let stored = Row { output: Vec::new(), ..row.clone() };
            let label = stored.label(&self.subject.cells);
            writeln!(out, "<h2>Result</h2>\n<pre class=\"answer {}\">{}</pre>", html::class(row), Escaped(&label));
        }
        if !output.is_empty() {
            writeln!(out, "<h2>Output</h2>\n<pre class=\"scroll\">\n{}</pre>", Escaped(&output.join("\n")));
        }
    }

    fn write_list(&self, out: &mut Out, summary: &Summary) {
        writeln!(out, "<h2>{}</h2>", counted(summary.count.unwrap_or(self.found), "result"));
        let line =
            |(index, row): (usize, &Row)| format!("<td class=\"number\">{}{}", index + 1, self.outcome_cell(row));
        self.write_table(out, "<th class=\"number\">#<th>Result", self.rows.iter().enumerate().map(line));
    }

    fn write_distribution(&self, out: &mut Out, summary: &Summary) {
        let weighted = || self.rows.iter().filter_map(|row| Some((row, row.probability.as_ref()?)));
        let points: Vec<_> = weighted().filter_map(|(row, mass)| Some((row.number.as_ref()?, mass.approx))).collect();
        let has_axis = points.len() > FEW_NUMBERS;
        out.push("<h2>Distribution</h2>\n");
        if has_axis {
            chart::histogram(out, points);
        }
        let bar = |(row, mass): (&Row, &Fraction)| chart::Bar {
            label: row.label(&self.subject.cells).into_owned(),
            class: if row.kind == Kind::Value { "" } else { "raised" },
            mass: mass.approx,
        };
        let bars = weighted().filter(|(row, _)| !has_axis || row.number.is_none()).map(bar);
        let others = summary.masses.besides_outcomes();
        let others = others.map(|(name, mass)| chart::Bar { label: name.into(), class: "open", mass: mass.approx });
        chart::bars(out, bars.chain(others).collect(), has_axis);
        html::facts(out, summary.statistics(&self.rows));

        writeln!(out, "<h2>{}</h2>", counted(self.found, "outcome"));
        let line = |name: String, mass: &Fraction| {
            format!("{name}<td class=\"decimal\">{}<td>{}", mass.decimal(), html::fraction(mass))
        };
        let outcomes = weighted().take(MAX_ROWS).map(|(row, mass)| line(self.outcome_cell(row), mass));
        let others =
            summary.masses.besides_outcomes().map(|(name, mass)| line(format!("<td class=\"open\">{name}"), mass));
        self.write_table(out, "<th>Outcome<th>Probability<th>Exactly", outcomes.chain(others));
    }

    fn outcome_cell(&self, row: &Row) -> String {
        format!("<td class=\"{}\">{}", html::class(row), Escaped(&row.label(&self.subject.cells)))
    }

    fn write_table(&self, out: &mut Out, head: &str, lines: impl Iterator<Item = String>) {
        html::table(out, head, lines);
        if self.found > MAX_ROWS as u64 {
            html::remark(out, &format!("the table has the first {}; JSON and CSV have all", grouped(MAX_ROWS as u64)));
        }
    }
}

impl Form<Event, Summary> for Page {
    fn record(&mut self, _: &mut Out, event: Event) {
        if let Event::Outcome(row) = event {
            self.found += 1;
            if self.subject.shape == Shape::Dist || self.rows.len() < MAX_ROWS {
                self.rows.push(row);
            }
        }
    }

    fn finish(&mut self, out: &mut Out, summary: Summary) {
        html::open(out, "run", &self.subject, summary.remarks(self.subject.shape, self.found));
        match self.subject.shape {
            Shape::Single => self.write_single(out, &summary),
            Shape::List => self.write_list(out, &summary),
            Shape::Dist => self.write_distribution(out, &summary),
        }
        html::close(out, &self.subject);
    }
}
