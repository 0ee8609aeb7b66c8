//! Given values that cannot be.

use super::Wording;
use crate::base::Diagnostic;
use crate::calculus::Symbol;
use crate::elaborate::given::{Misfit, Problem};

/// Of a longer way into a value only the start is shown.
const MOST_STEPS: usize = 8;

impl Wording<'_> {
    pub(super) fn misfit(&self, variable: Symbol, Misfit { path, problem }: &Misfit) -> Diagnostic {
        let steps = String::from_iter(path.iter().rev().take(MOST_STEPS).map(|position| format!("[{position}]")));
        let part = format!("`{variable}{steps}{}`", if path.len() > MOST_STEPS { "…" } else { "" });
        let error = |message| self.error(message, "given as a value");
        match problem {
            Problem::UnknownCase(name) => {
                error(format!("{part} is made by `{name}`, but no `data` type in scope has that case"))
            }
            Problem::FieldCount { case, found } => self.field_count(*case, *found).note(format!("that is {part}")),
            Problem::TupleLength(length) => {
                error(format!("{part} is a tuple of {length}, but a tuple has no parts or 2 to 8"))
                    .hint("give a list, or a case of a `data` type")
            }
            Problem::Mismatch { found, expected } => {
                let (found, expected) = (self.print.name(*found), self.print.ty(expected));
                error(format!("expected `{expected}`, found `{found}` in {part}"))
            }
            Problem::ZeroDenominator => error(format!("{part} has the denominator 0")),
            Problem::TypeTooLarge => error(format!("the type of `{variable}` is past the limit of 1,000 parts"))
                .hint("give nested data as a recursive `data` type"),
        }
    }
}
