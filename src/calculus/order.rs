//! The natural order: that of results, and of `compare`.

use super::primitives::compare_numbers;
use super::structure::{Collection, Structure, Terms, entries};
use super::{Datum, Literal, Value, ValueKind};
use crate::base::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};
use std::cmp::Ordering;

/// After this many pairs a comparison remembers them, so that shared parts are not unfolded.
const FORGETFUL_PAIRS: usize = 1 << 12;

/// Numbers and then strings ascending, then data by case and by field, then other objects as they were found, then
/// instances by their numbers.
///
/// It is total on the values that it was made from, and agrees with their equality.
pub struct NaturalOrder {
    unlimited: Budget,
    /// With the number of an instance, which the hash of a value leaves out.
    found: FxHashMap<(Option<u32>, Value), usize>,
}

impl NaturalOrder {
    /// The order for closed `values`, given as they were found.
    pub fn of<'a>(values: impl IntoIterator<Item = &'a Value>) -> NaturalOrder {
        let (mut found, mut seen, mut pending) = (FxHashMap::default(), FxHashSet::default(), Vec::new());
        for value in values {
            pending.push(value);
            while let Some(value) = pending.pop() {
                match value.kind() {
                    ValueKind::Data { fields, .. } if !value.is_shared() || seen.insert(value.address()) => {
                        pending.extend(fields.iter().rev());
                    }
                    ValueKind::Object { .. } => {
                        let place = found.len();
                        found.entry((value.instance_number(), value.clone())).or_insert(place);
                    }
                    _ => {}
                }
            }
        }
        NaturalOrder { unlimited: Budget::default(), found }
    }

    /// Whether it would differ if the values had been found in another order.
    pub fn depends_on_finding(&self) -> bool {
        self.found.len() > 1
    }

    pub fn compare(&self, a: &Value, b: &Value) -> Ordering {
        let as_found = |a: &Value, b: &Value| Ok(Some(self.place(a).cmp(&self.place(b))));
        let order = compare(&Terms, (a, b), as_found, &self.unlimited);
        order.ok().flatten().expect("all objects are ordered, and nothing stops it")
    }

    fn place(&self, object: &Value) -> (Option<u32>, Option<&usize>) {
        (object.instance_number(), self.found.get(&(object.instance_number(), object.clone())))
    }

    /// Compares two sequences by their first difference.
    pub fn compare_all<'a>(
        &self,
        a: impl ExactSizeIterator<Item = &'a Value>,
        b: impl ExactSizeIterator<Item = &'a Value>,
    ) -> Ordering {
        let by_length = a.len().cmp(&b.len());
        a.zip(b).map(|(a, b)| self.compare(a, b)).find(|order| order.is_ne()).unwrap_or(by_length)
    }
}

/// What is left of a comparison, to be taken from the end.
enum Due<'a, Ref> {
    Pair(&'a Ref, &'a Ref),
    /// The answer if all before it is equal.
    Verdict(Ordering),
}

/// The natural order of two closed values, in which a collection counts as its `toList()`.
///
/// `objects` orders two values that are neither literals nor data, and its `None` is the answer.
pub fn compare<'a, S: Structure<'a>>(
    values: &S,
    (a, b): (&'a S::Ref, &'a S::Ref),
    objects: impl Fn(&S::Ref, &S::Ref) -> Result<Option<Ordering>, Stop>,
    budget: &Budget,
) -> Result<Option<Ordering>, Stop> {
    let (mut due, mut seen): (SmallVec<[_; 8]>, _) = (smallvec![Due::Pair(a, b)], FxHashSet::default());
    let mut compared = 0;
    while let Some(next) = due.pop() {
        budget.check()?;
        compared += 1;
        let order = match next {
            Due::Verdict(order) => order,
            Due::Pair(a, b) if values.identity(a) == values.identity(b) => continue,
            Due::Pair(a, b) if compared > FORGETFUL_PAIRS && !seen.insert((values.identity(a), values.identity(b))) => {
                continue;
            }
            Due::Pair(a, b) => match (values.datum(a), values.datum(b)) {
                (Some(Datum::Literal(a)), Some(Datum::Literal(b))) => compare_literals(&a, &b, budget)?,
                (Some(Datum::Case(c, xs)), Some(Datum::Case(d, ys))) if c == d => {
                    match Collection::made_by(c) {
                        Some(kind) => due.extend(by_elements(kind, values, &xs[1], &ys[1], budget)?.into_iter().rev()),
                        None => due.extend(xs.iter().zip(ys).rev().map(|(x, y)| Due::Pair(x, y))),
                    }
                    continue;
                }
                (Some(Datum::Case(c, _)), Some(Datum::Case(d, _))) => c.cmp(&d),
                (None, None) => match objects(a, b)? {
                    Some(order) => order,
                    None => return Ok(None),
                },
                (Some(Datum::Literal(_)), _) | (Some(_), None) => Ordering::Less,
                (_, Some(_)) => Ordering::Greater,
            },
        };
        if order.is_ne() {
            return Ok(Some(order));
        }
    }
    Ok(Some(Ordering::Equal))
}

fn compare_literals(a: &Literal, b: &Literal, budget: &Budget) -> Result<Ordering, Stop> {
    Ok(match (a, b) {
        (Literal::Number(a), Literal::Number(b)) => compare_numbers(a, b, budget)?,
        (Literal::String(a), Literal::String(b)) => a.cmp(b),
        (Literal::Number(_), Literal::String(_)) => Ordering::Less,
        (Literal::String(_), Literal::Number(_)) => Ordering::Greater,
    })
}

/// How two collections with these trees compare, first things first. The copies in a bag are not written out.
fn by_elements<'a, S: Structure<'a>>(
    kind: Collection,
    values: &S,
    a: &'a S::Ref,
    b: &'a S::Ref,
    budget: &Budget,
) -> Result<Vec<Due<'a, S::Ref>>, Stop> {
    let [xs, ys] = [a, b].map(|tree| entries(values, tree).unwrap_or_default());
    let mut due = Vec::new();
    for (index, ((x, of_x), (y, of_y))) in xs.iter().zip(&ys).enumerate() {
        due.push(Due::Pair(*x, *y));
        match (kind, values.datum(of_x), values.datum(of_y)) {
            (Collection::Bag, Some(Datum::Literal(m)), Some(Datum::Literal(n))) => {
                // Where the fewer copies end, a greater element follows, or else that bag is a prefix of the other.
                let by_copies = compare_literals(&m, &n, budget)?;
                let goes_on = index + 1 < if by_copies.is_lt() { xs.len() } else { ys.len() };
                due.push(Due::Verdict(if goes_on { by_copies.reverse() } else { by_copies }));
            }
            _ => due.push(Due::Pair(*of_x, *of_y)),
        }
    }
    due.push(Due::Verdict(xs.len().cmp(&ys.len())));
    Ok(due)
}
