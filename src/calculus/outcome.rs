//! How a branch ends. The reducer and the machine both answer in these terms.

use crate::calculus::{Call, DeclId, History, NaturalOrder, Printed, Printer, Symbol, Value};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// One result, with the store and the output of its branch.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub ending: Ending,
    /// Every cell, in the order of declaration; empty where the store is not part of the outcome.
    pub store: Vec<(DeclId, Value)>,
    pub output: Vec<Arc<str>>,
    /// Of one run that ends so. Equality leaves it out.
    pub history: History,
}

impl PartialEq for Outcome {
    fn eq(&self, other: &Outcome) -> bool {
        (&self.ending, &self.store, &self.output) == (&other.ending, &other.store, &other.output)
    }
}

impl Eq for Outcome {}

impl Hash for Outcome {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.ending, &self.store, &self.output).hash(state);
    }
}

/// Endings are equal when they print alike: the method of an exception counts only if the call has arguments.
#[derive(Clone, Debug)]
pub enum Ending {
    Value(Value),
    /// A value that is only wanted as text, and is never compared with one that is not.
    Written(Box<Printed>),
    /// The magic call that raised.
    Raised(Call),
    Wrong,
}

/// What shows of an ending.
#[derive(PartialEq, Eq, Hash)]
struct Shown<'a> {
    /// Values, then exceptions, then `wrong`.
    rank: u8,
    subject: &'a [Value],
    method: Option<Symbol>,
    args: &'a [Value],
    written: Option<&'a Printed>,
}

impl Ending {
    /// `value`, `raised` or `wrong`.
    pub fn kind(&self) -> &'static str {
        match self {
            Ending::Value(_) | Ending::Written(_) => "value",
            Ending::Raised(_) => "raised",
            Ending::Wrong => "wrong",
        }
    }

    /// The value; or the receiver of the exception, with `.m(args)` if the call has arguments; or `wrong`.
    pub fn print(&self, printer: &Printer) -> Printed {
        match self {
            Ending::Value(value) => printer.value(value),
            Ending::Written(printed) => Printed::clone(printed),
            Ending::Raised(call) if call.args.is_empty() => printer.value(&call.receiver),
            Ending::Raised(call) => printer.call(call),
            Ending::Wrong => Printed { text: "wrong".to_owned(), ..Printed::default() },
        }
    }

    fn shown(&self) -> Shown<'_> {
        let nothing = Shown { rank: 0, subject: &[], method: None, args: &[], written: None };
        match self {
            Ending::Value(value) => Shown { subject: std::slice::from_ref(value), ..nothing },
            Ending::Written(printed) => Shown { written: Some(printed), ..nothing },
            Ending::Raised(call) => {
                let method = Some(call.method).filter(|_| !call.args.is_empty());
                Shown { rank: 1, subject: std::slice::from_ref(&call.receiver), method, args: &call.args, ..nothing }
            }
            Ending::Wrong => Shown { rank: 2, ..nothing },
        }
    }
}

impl PartialEq for Ending {
    fn eq(&self, other: &Ending) -> bool {
        self.shown() == other.shown()
    }
}

impl Eq for Ending {}

impl Hash for Ending {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.shown().hash(state);
    }
}

impl Outcome {
    fn cells(&self) -> impl ExactSizeIterator<Item = &Value> {
        self.store.iter().map(|(_, value)| value)
    }

    /// All that it shows, from left to right.
    pub(super) fn values(&self) -> impl DoubleEndedIterator<Item = &Value> {
        let Shown { subject, args, .. } = self.ending.shown();
        subject.iter().chain(args).chain(self.store.iter().map(|(_, value)| value))
    }

    fn compare(&self, other: &Outcome, order: &NaturalOrder) -> Ordering {
        let (a, b) = (self.ending.shown(), other.ending.shown());
        (a.rank.cmp(&b.rank))
            .then_with(|| order.compare_all(a.subject.iter(), b.subject.iter()))
            .then_with(|| a.method.cmp(&b.method))
            .then_with(|| order.compare_all(a.args.iter(), b.args.iter()))
            .then_with(|| order.compare_all(self.cells(), other.cells()))
            .then_with(|| self.output.cmp(&other.output))
    }
}

/// Puts rows, given as they were found, in the natural order of their outcomes, with exceptions last.
pub fn sort_outcomes<T>(rows: &mut [T], outcome: impl Fn(&T) -> &Outcome) {
    let order = NaturalOrder::of(rows.iter().map(&outcome).flat_map(Outcome::values));
    rows.sort_by(|a, b| outcome(a).compare(outcome(b), &order));
}
