//! Data wherever it lies, in core terms or in the machine's heap, and what is the same for both: the contents of a
//! collection, and the rank of a key in its tree.

use super::{Datum, DeclId, Literal, Program, Value, ValueKind};
use crate::base::Digest;
use smallvec::{SmallVec, smallvec};
use std::borrow::Cow;
use std::hash::{Hash, Hasher};

/// A rank depends on no more of a key's nodes than this, so one that shares its parts is not unfolded.
const RANKED_NODES: usize = 1 << 14;

/// A place where values lie.
pub trait Structure<'a> {
    type Ref: 'a;
    type Identity: Eq + Hash;

    /// `None` unless it is a literal or data.
    fn datum(&self, value: &'a Self::Ref) -> Option<Datum<'a, Self::Ref>>;

    /// Values with one identity are equal.
    fn identity(&self, value: &Self::Ref) -> Self::Identity;
}

/// Core values.
pub struct Terms;

impl<'a> Structure<'a> for Terms {
    type Ref = Value;
    type Identity = usize;

    fn datum(&self, value: &'a Value) -> Option<Datum<'a, Value>> {
        match value.kind() {
            ValueKind::Literal(literal) => Some(Datum::Literal(Cow::Borrowed(literal))),
            ValueKind::Data { case, fields } => Some(Datum::Case(case.decl, fields)),
            ValueKind::Object { .. } | ValueKind::Var(_) => None,
        }
    }

    fn identity(&self, value: &Value) -> usize {
        value.address()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collection {
    Set,
    Bag,
    Map,
}

impl Collection {
    /// The first declarations of every program are these types, each followed by its only case: a size and a tree.
    pub const ALL: [(&str, Collection); 3] =
        [("Set", Collection::Set), ("Bag", Collection::Bag), ("Map", Collection::Map)];

    pub fn ty(self) -> DeclId {
        DeclId(2 * self as u32)
    }

    pub fn case(self) -> DeclId {
        DeclId(2 * self as u32 + 1)
    }

    pub fn made_by(case: DeclId) -> Option<Collection> {
        Collection::ALL.get(case.0 as usize / 2).map(|(_, collection)| *collection)
    }
}

/// The keys and values of a collection's tree, ascending. `None` if a variable stands for some of it.
pub fn entries<'a, S: Structure<'a>>(values: &S, mut tree: &'a S::Ref) -> Option<Vec<(&'a S::Ref, &'a S::Ref)>> {
    let (mut entries, mut above) = (Vec::new(), Vec::new());
    loop {
        if let Datum::Case(_, [left, key, value, _rank, right]) = values.datum(tree)? {
            above.push((key, value, right));
            tree = left;
        } else if let Some((key, value, right)) = above.pop() {
            entries.push((key, value));
            tree = right;
        } else {
            return Some(entries);
        }
    }
}

/// A hash that equal values share, on every target. Other objects than literals and data all hash alike.
pub fn rank<'a, S: Structure<'a>>(program: &Program, values: &S, key: &'a S::Ref) -> u32 {
    let (mut hasher, mut pending): (_, SmallVec<[_; 8]>) = (Digest::default(), smallvec![key]);
    for _ in 0..RANKED_NODES {
        let Some(part) = pending.pop() else { break };
        match values.datum(part) {
            Some(Datum::Literal(literal)) => match &*literal {
                Literal::Number(number) => {
                    let (sign, magnitude) = number.numerator().as_sign_words();
                    hasher.write_u64(sign as u64);
                    hasher.write_magnitude(magnitude);
                    hasher.write_magnitude(number.denominator().as_words());
                }
                Literal::String(text) => text.hash(&mut hasher),
            },
            // By name, so that a program has the same trees whatever else is declared.
            Some(Datum::Case(case, fields)) => {
                program[case].name.as_str().hash(&mut hasher);
                pending.extend(fields.iter().rev());
            }
            None => hasher.write_u8(0),
        }
    }
    // Neighbouring numbers whose ranks kept in step would make the trees of ranges lopsided.
    let mix = |hash: u64, factor: u64| (hash ^ (hash >> 31)).wrapping_mul(factor);
    (mix(mix(hasher.finish(), 0xbf58_476d_1ce4_e5b9), 0x94d0_49bb_1331_11eb) >> 32) as u32
}
