//! The least solution of a nonlinear component, where it is rational and can be guessed from its first digits.
//!
//! A fixed point `q` is the least one if the Jacobian `J` at `q` has a spectral radius of at most 1. For with `d` the
//! distance down to the least, `d = J d - Q(d, d)`, where `Q` is the quadratic part. Weighing this by the positive
//! Perron vector of `J` shows `Q(d, d) = 0`; and since each unknown depends on all the others, `d = 0`.

use super::{Exact, Fraction};
use crate::meter::{Abort, Meter, words};
use crate::rounded::{Direction, Dyadic, Equations, Float, Narrow, Rounding};
use crate::sparse::{Algebra, Factors};
use crate::system::{Arithmetic, System};
use dashu::base::BitTest;
use dashu::rational::RBig;

/// The effort that a guess is worth. Where it runs out, bounds are computed instead.
const ALLOWANCE: u64 = 1 << 25;

/// With coefficients of more words, only a short fraction is looked for.
const LONGEST: usize = 64;

struct Rationals;

impl Algebra for Rationals {
    type Value = RBig;

    fn add_product(&self, sum: &mut RBig, a: &RBig, b: &RBig) {
        *sum += a * b;
    }

    fn one(&self) -> RBig {
        RBig::ONE
    }

    fn effort(&self) -> usize {
        200
    }
}

impl Exact<'_> {
    pub(super) fn find_rational_root(&mut self, system: &System<Fraction>) -> Result<Vec<Fraction>, Abort> {
        let meter = Meter::new(self.meter.budget, self.meter.tuning, ALLOWANCE);
        let equations = Equations::new(system, |mass| self.reduce(mass), &meter)?;
        let longest = equations.coefficients().map(|value| words(value.denominator())).max().unwrap_or(1);
        let guess_short = if meter.tuning.fixed_floats { guess_root::<Narrow> } else { guess_root::<Dyadic> };
        let mut root = guess_short(&equations, Narrow::BITS, &meter)?;
        if root.is_none() && longest <= LONGEST {
            root = guess_root::<Dyadic>(&equations, 256 + 256 * longest, &meter)?;
        }
        equations.outputs(&Rationals, &root.ok_or(Abort::OutOfReach)?).iter().map(|mass| self.constant(mass)).collect()
    }
}

/// The least solution, if it shows in so many bits.
fn guess_root<F: Float>(equations: &Equations<RBig>, bits: usize, meter: &Meter) -> Result<Option<Vec<RBig>>, Abort> {
    let rounding = Rounding::<F>::new(Direction::Down, bits);
    let lower = equations.map(|value| rounding.rational(value)).newton(&rounding, meter)?;
    // A double root comes to nearly half the bits, and a fraction shows in twice the bits of its own.
    let trusted = bits / 2 - bits / 16 - 2;
    let slack = RBig::ONE + Dyadic::power_of_two(-(trusted as i64)).to_rational();
    let mut root = Vec::new();
    for bound in lower.iter().map(F::to_dyadic) {
        if bound.magnitude().unsigned_abs() > bits as u64 {
            return Ok(None);
        }
        meter.spend(100 * bits)?;
        let bound = bound.to_rational();
        let guess = RBig::simplest_in(&bound / &slack, &bound * &slack);
        if guess.numerator().bit_len() + guess.denominator().bit_len() > trusted {
            return Ok(None);
        }
        root.push(guess);
    }
    let is_least = equations.apply(&Rationals, &root) == root && radius_is_at_most_one(equations, &root, meter)?;
    Ok(is_least.then_some(root))
}

/// That is so for an irreducible `J` just if all pivots of `I - J` are positive, but the last, which may be zero.
fn radius_is_at_most_one(equations: &Equations<RBig>, point: &[RBig], meter: &Meter) -> Result<bool, Abort> {
    let invert = |row: usize, loops: &RBig| {
        let pivot = RBig::ONE - loops;
        meter.spend(words(pivot.denominator()).saturating_pow(2).saturating_mul(1000)).ok()?;
        if pivot > RBig::ZERO {
            Some(RBig::ONE / pivot)
        } else {
            (pivot.is_zero() && row + 1 == point.len()).then_some(pivot)
        }
    };
    Ok(Factors::new(&Rationals, &equations.jacobian(point), invert, meter)?.is_some())
}
