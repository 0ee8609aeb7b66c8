//! Where the configurations of a run wait, and in what they differ. It is taken from a sample, and is only ever advice.

use crate::base::{Digest, Span};
use crate::calculus::Symbol;
use crate::machine::{FrameNames, Likeness, Machine, Word};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;

/// How close a look an observer wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scrutiny {
    None,
    /// A small sample, if the run does not get to its answer.
    OnFailure,
    Always,
}

/// The configurations that wait at one call.
#[derive(Clone, Debug)]
pub struct Crowd {
    /// `None` in the prelude, where tail calls have left no place of the program on the stack.
    pub span: Option<Span>,
    pub configurations: u64,
    /// Those with most values first.
    pub variables: Vec<Spread>,
}

/// The values that the sample has for a variable or a cell.
#[derive(Clone, Debug)]
pub struct Spread {
    /// `None` for what the call is building, if no variable is to get that.
    pub name: Option<Symbol>,
    pub values: usize,
    pub nature: Nature,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    List,
    /// Integers that leave few gaps.
    Counter,
    Other,
}

/// A call in the program, with the variable that gets its result.
#[derive(Clone, Copy, Default)]
pub struct Caller {
    span: Option<Span>,
    awaited: Option<Symbol>,
}

#[derive(Default)]
pub struct Census {
    names: FxHashMap<Word, FrameNames>,
    places: FxHashMap<Option<Span>, Place>,
}

#[derive(Default)]
struct Place {
    configurations: u64,
    variables: FxHashMap<Option<Symbol>, Seen>,
}

#[derive(Default)]
struct Seen {
    fingerprints: FxHashSet<u64>,
    has_list: bool,
    has_other: bool,
    integers: Option<(i64, i64)>,
}

/// One configuration of the sample.
pub struct Waiter<'a> {
    /// As they are written one after another, innermost first.
    pub frames: &'a [Word],
    /// The result that is on its way to those, if any.
    pub result: Option<Word>,
    pub store: &'a [Word],
    /// How many configurations it stands for.
    pub weight: u64,
}

impl Census {
    fn names(&mut self, point: Word, machine: &Machine) -> &FrameNames {
        self.names.entry(point).or_insert_with(|| machine.frame_names(point))
    }

    /// The innermost of these frames that waits at a call of the program's own, and where it starts.
    pub fn caller_among(&mut self, frames: &[Word], machine: &Machine) -> Option<(Caller, usize)> {
        let mut start = 0;
        while let Some(point) = frames.get(start) {
            let FrameNames { length, span, awaited, .. } = *self.names(*point, machine);
            if span.is_some() {
                return Some((Caller { span, awaited }, start));
            }
            start += length;
        }
        None
    }

    /// What the prelude's frames hold is blamed on the variable that gets their result. `outer` is asked for that if
    /// there are only such frames.
    pub fn add(&mut self, waiter: Waiter, machine: &Machine, outer: impl FnOnce(&mut Census) -> Caller) {
        let Waiter { frames, result, store, weight } = waiter;
        let (caller, start) = self.caller_among(frames, machine).unwrap_or_else(|| (outer(self), frames.len()));
        let (building, own) = frames.split_at(start);
        let place = self.places.entry(caller.span).or_default();
        place.configurations += weight;
        let variables = own.first().into_iter().flat_map(|point| &self.names[point].variables);
        let cells = machine.cell_names().zip(store.iter().copied());
        for (name, word) in variables.map(|(name, place)| (*name, own[*place])).chain(cells) {
            place.variables.entry(Some(name)).or_default().add(machine.fingerprint(word), machine.likeness(word));
        }
        let parts = building.iter().copied().chain(result).filter(|word| !word.is_raw());
        if let Some(first) = parts.clone().next() {
            let likeness = match parts.clone().any(|part| machine.likeness(part) == Likeness::List) {
                true => Likeness::List,
                false if building.is_empty() => machine.likeness(first),
                false => Likeness::Other,
            };
            let fingerprint = parts.fold(0, |all, part| Digest::of((all, machine.fingerprint(part))));
            place.variables.entry(caller.awaited).or_default().add(fingerprint, likeness);
        }
    }

    /// Takes in the sample of another worker.
    pub fn absorb(&mut self, other: Census) {
        for (span, more) in other.places {
            let place = self.places.entry(span).or_default();
            place.configurations += more.configurations;
            more.variables.into_iter().for_each(|(name, seen)| _ = place.variables.entry(name).or_insert(seen));
        }
    }

    /// The largest first.
    pub fn crowds(self) -> Vec<Crowd> {
        let crowd = |(span, Place { configurations, variables })| {
            let mut variables = Vec::from_iter(variables.into_iter().map(|(name, seen)| seen.spread(name)));
            variables.retain(|spread| spread.values > 1);
            variables.sort_by_key(|spread| (Reverse(spread.values), Reverse(spread.name.map(|name| name.as_str()))));
            Crowd { span, configurations, variables }
        };
        let mut crowds = Vec::from_iter(self.places.into_iter().map(crowd));
        crowds.sort_by_key(|crowd| (Reverse(crowd.configurations), crowd.span.map(|span| (span.start, span.end))));
        crowds
    }
}

impl Seen {
    fn add(&mut self, fingerprint: u64, likeness: Likeness) {
        self.fingerprints.insert(fingerprint);
        match likeness {
            Likeness::Integer(int) => {
                self.integers = Some(self.integers.map_or((int, int), |(low, high)| (low.min(int), high.max(int))));
            }
            Likeness::List => self.has_list = true,
            Likeness::Other => self.has_other = true,
        }
    }

    fn spread(self, name: Option<Symbol>) -> Spread {
        /// A sample leaves gaps of its own.
        const WIDEST_GAP: u64 = 1 << 10;
        let values = self.fingerprints.len();
        let is_dense = |(low, high): (i64, i64)| high.abs_diff(low) / WIDEST_GAP <= values as u64;
        let nature = match self {
            Seen { has_list: true, .. } => Nature::List,
            Seen { has_other: false, integers: Some(range), .. } if is_dense(range) => Nature::Counter,
            _ => Nature::Other,
        };
        Spread { name, values, nature }
    }
}
