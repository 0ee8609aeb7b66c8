//! A run as text: a result to a line, and a distribution as a table with bars.

use super::{Event, Summary};
use crate::report::style::{bar, columns, spaces};
use crate::report::{Form, Fraction, Out, Role, Row, Shape, Status, Style, Subject, fold};
use std::borrow::Cow;

const BAR_WIDTHS: std::ops::RangeInclusive<usize> = 4..=30;

pub struct Text {
    subject: Subject,
    style: Style,
    found: u64,
    /// Those of a distribution wait for the end, to be aligned.
    rows: Vec<Row>,
}

impl Text {
    pub fn new(subject: Subject, style: Style) -> Text {
        Text { subject, style, found: 0, rows: Vec::new() }
    }

    fn write_distribution(&self, out: &mut Out, summary: &Summary) {
        let outcomes = self.rows.iter().filter_map(|row| {
            Some(Line::new(row.label(&self.subject.cells), row.kind.role(), row.probability.as_ref()?))
        });
        let others = summary.masses.besides_outcomes();
        let others = others.map(|(name, mass)| Line::new(format!("({name})").into(), Role::Note, mass));
        let lines: Vec<Line> = outcomes.chain(others).collect();
        let layout = Layout::new(&lines, self.style, self.rows.iter().any(|row| row.number.is_some()));
        if let Some(largest) = lines.iter().map(|line| line.probability).reduce(Fraction::larger) {
            lines.iter().for_each(|line| layout.write(out, line, line.probability.share_of(largest)));
        }

        let statistics = summary.statistics(&self.rows);
        out.push(if statistics.is_empty() { "" } else { "\n" });
        for (name, figure) in statistics {
            writeln!(out, "{}  {figure}", self.style.paint(Role::Faint, format_args!("{name:8}")));
        }
        if lines.iter().any(|line| line.probability.is_long()) {
            self.style.remark(out, "long fractions are shortened; JSON and CSV have every digit");
        }
    }
}

impl Form<Event, Summary> for Text {
    fn record(&mut self, out: &mut Out, event: Event) {
        match event {
            Event::Printed(line) => writeln!(out, "{line}"),
            Event::Outcome(row) => {
                self.found += 1;
                match self.subject.shape {
                    Shape::Dist => self.rows.push(row),
                    _ => write_label(out, self.style, row.kind.role(), &row.label(&self.subject.cells)),
                }
            }
        }
    }

    fn finish(&mut self, out: &mut Out, summary: Summary) {
        match (self.subject.shape, summary.count) {
            (Shape::Dist, _) => self.write_distribution(out, &summary),
            (_, Some(count)) => writeln!(out, "{count}"),
            // To a program that reads the list, no line at all says this better.
            (Shape::List, None)
                if self.found == 0 && summary.status == Status::Complete && self.style.folds_results =>
            {
                self.style.remark(out, "no results");
            }
            _ => {}
        }
        summary.remarks(self.subject.shape, self.found).iter().for_each(|remark| self.style.remark(out, remark));
    }
}

fn write_label(out: &mut Out, style: Style, role: Role, label: &str) {
    if style.folds_results && columns(label) > style.width {
        fold::write_term(out, style, 0, label, None);
    } else if style.colour {
        writeln!(out, "{}", style.paint(role, label));
    } else {
        out.push(label);
        out.push("\n");
    }
}

struct Line<'a> {
    label: Cow<'a, str>,
    role: Role,
    probability: &'a Fraction,
    numerator: String,
    /// With its slash.
    denominator: String,
    decimal: String,
}

impl<'a> Line<'a> {
    fn new(label: Cow<'a, str>, role: Role, probability: &'a Fraction) -> Line<'a> {
        let mut numerator = probability.short();
        let denominator = numerator.split_off(numerator.find('/').unwrap_or(numerator.len()));
        Line { label, role, probability, numerator, denominator, decimal: probability.decimal() }
    }
}

/// The widths of the columns.
struct Layout {
    style: Style,
    aligns_right: bool,
    label: usize,
    numerator: usize,
    denominator: usize,
    decimal: usize,
    bar: usize,
}

impl Layout {
    fn new(lines: &[Line], style: Style, aligns_right: bool) -> Layout {
        let widest = |part: for<'a> fn(&'a Line) -> &'a str, most: usize| {
            lines.iter().map(|line| columns(part(line))).filter(|width| *width <= most).max().unwrap_or(0)
        };
        let numerator = widest(|line| &line.numerator, usize::MAX);
        let denominator = widest(|line| &line.denominator, usize::MAX);
        let decimal = widest(|line| &line.decimal, usize::MAX);
        let room = style.width.saturating_sub(numerator + denominator + decimal + 6);
        let label = widest(|line| &line.label, room.saturating_sub(*BAR_WIDTHS.start()).max(style.width / 4));
        let bar = room.saturating_sub(label).min(*BAR_WIDTHS.end());
        Layout { style, aligns_right, label, numerator, denominator, decimal, bar }
    }

    /// A label that is too wide for its column gets a line of its own.
    fn write(&self, out: &mut Out, line: &Line, share: f64) {
        let Line { label, role, numerator, denominator, decimal, .. } = line;
        match self.label.checked_sub(columns(label)).map(spaces) {
            Some(gap) if self.aligns_right => write!(out, "{gap}{}", self.style.paint(*role, label)),
            Some(gap) => write!(out, "{}{gap}", self.style.paint(*role, label)),
            None => {
                write_label(out, self.style, *role, label);
                out.push(&spaces(self.label));
            }
        }
        write!(out, "  {numerator:>0$}{denominator:1$}  ", self.numerator, self.denominator);
        write!(out, "{}", self.style.paint(Role::Faint, decimal));
        if BAR_WIDTHS.contains(&self.bar) && share > 0.0 {
            let colour = if *role == Role::Plain { Role::Bar } else { *role };
            write!(out, "{}  {}", spaces(self.decimal - decimal.len()), self.style.paint(colour, bar(share, self.bar)));
        }
        out.push("\n");
    }
}
