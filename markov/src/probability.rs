//! The probability of an outcome.

use dashu::base::Gcd;
use dashu::integer::UBig;
use dashu::rational::{RBig, Relaxed};
use std::fmt;

/// A fraction in lowest terms.
///
/// It is no `RBig`, since every way to make one takes a gcd: for many long fractions that costs more than solving the
/// chain. The solver knows the factors of its denominators, and needs none.
#[derive(Clone, Debug)]
pub struct Probability(Relaxed);

impl Probability {
    pub(crate) fn from_coprime(numerator: UBig, denominator: UBig) -> Probability {
        debug_assert!((&numerator).gcd(&denominator).is_one());
        Probability(Relaxed::from_parts(numerator.into(), denominator))
    }

    /// For its numerator, its denominator, its digits or a float. This is free.
    pub fn as_relaxed(&self) -> &Relaxed {
        &self.0
    }

    /// For arithmetic. This takes a gcd.
    pub fn to_rational(&self) -> RBig {
        self.0.clone().canonicalize()
    }
}

impl From<RBig> for Probability {
    fn from(value: RBig) -> Probability {
        Probability(value.relax())
    }
}

impl PartialEq for Probability {
    fn eq(&self, other: &Probability) -> bool {
        self.0.numerator() == other.0.numerator() && self.0.denominator() == other.0.denominator()
    }
}

impl Eq for Probability {}

impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}
