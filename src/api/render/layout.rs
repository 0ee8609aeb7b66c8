//! How a report is to look.

use crate::report::{Format, Style};

/// Of text that has no width of its own, so that it is the same everywhere.
const DEFAULT_WIDTH: usize = 100;
const LEAST_WIDTH: usize = 20;

/// The format of a report, and for text its colour and width.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Layout {
    pub(super) format: Format,
    colour: bool,
    width: Option<usize>,
    pub(super) on_terminal: bool,
}

impl Layout {
    /// As it goes to a file: with no colour, and each result on one line.
    pub fn new(format: Format) -> Layout {
        Layout { format, colour: false, width: None, on_terminal: false }
    }

    /// Whether text has the escape sequences of a terminal's colours.
    pub fn colour(self, colour: bool) -> Layout {
        Layout { colour, ..self }
    }

    /// Folds text, results too, to so many columns, or 20 if that is more.
    pub fn width(self, columns: usize) -> Layout {
        Layout { width: Some(columns.max(LEAST_WIDTH)), ..self }
    }

    /// Whether someone reads it as it comes. A search with no limit then stops at 100 outcomes, and says so.
    pub fn on_terminal(self, on_terminal: bool) -> Layout {
        Layout { on_terminal, ..self }
    }

    pub(super) fn style(self) -> Style {
        Style { colour: self.colour, width: self.width.unwrap_or(DEFAULT_WIDTH), folds_results: self.width.is_some() }
    }
}
