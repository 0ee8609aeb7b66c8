//! Comparing and hashing long fractions.

use num_rational::BigRational;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// A fraction that can be compared and hashed at any length.
///
/// The `==`, `cmp` and `Hash` of a [`BigRational`] recurse once for every two bits or so, and overflow a stack at some
/// 20,000 bits. Those of this wrapper do not recurse. They take the fraction to be in lowest terms with a positive
/// denominator, as it is when it comes from mgc or from arithmetic.
///
/// ```
/// use mgc::{BigRational, Exact};
///
/// let answer = mgc::Program::from_text("main = flip(1/3)")?.main()?.run(&mgc::Options::new())?;
/// let likeliest = answer.outcomes.iter().filter_map(|outcome| outcome.probability.clone().map(Exact)).max();
/// assert_eq!(likeliest, Some(Exact(BigRational::new(2.into(), 3.into()))));
/// # Ok::<(), mgc::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Exact(pub BigRational);

impl PartialEq for Exact {
    fn eq(&self, other: &Exact) -> bool {
        (self.0.numer(), self.0.denom()) == (other.0.numer(), other.0.denom())
    }
}

impl Eq for Exact {}

impl Ord for Exact {
    fn cmp(&self, other: &Exact) -> Ordering {
        (self.0.numer() * other.0.denom()).cmp(&(other.0.numer() * self.0.denom()))
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Exact) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Exact {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.0.numer(), self.0.denom()).hash(state);
    }
}
