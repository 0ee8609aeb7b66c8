//! Binary floating point that rounds one way, with exponents wide enough for any probability.

use crate::sparse::Algebra;
use dashu::base::{BitTest, DivRem, UnsignedAbs};
use dashu::integer::UBig;
use dashu::rational::RBig;
use std::marker::PhantomData;

/// Below this a number is rounded to zero or up to here, so that sums of exponents cannot overflow.
pub(super) const LEAST_EXPONENT: i64 = -(1 << 60);

/// The length of a shift. One that no `usize` holds leaves nothing of any number, or needs more memory than there is.
fn places(exponent: i64) -> usize {
    exponent.unsigned_abs().try_into().unwrap_or(usize::MAX)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Down,
    Up,
}

/// A number that is not negative. The default is zero.
pub trait Float: Clone + Default {
    /// What an operation costs besides its products of words.
    const OVERHEAD: usize;

    /// `number` has been rounded to fit.
    fn from_dyadic(number: Dyadic) -> Self;
    fn to_dyadic(&self) -> Dyadic;
    fn is_zero(&self) -> bool;
    fn add_product(&mut self, a: &Self, b: &Self, rounding: &Rounding<Self>);
}

pub struct Rounding<F> {
    pub direction: Direction,
    pub bits: usize,
    float: PhantomData<F>,
}

impl<F: Float> Rounding<F> {
    pub fn new(direction: Direction, bits: usize) -> Self {
        Rounding { direction, bits, float: PhantomData }
    }

    pub fn towards(&self, direction: Direction) -> Self {
        Rounding::new(direction, self.bits)
    }

    pub fn opposite(&self) -> Self {
        self.towards(if self.direction == Direction::Up { Direction::Down } else { Direction::Up })
    }

    pub fn round(&self, Dyadic { mut mantissa, mut exponent }: Dyadic) -> F {
        let Some(zeros) = mantissa.trailing_zeros() else { return F::default() };
        let excess = mantissa.bit_len().saturating_sub(self.bits);
        (mantissa, exponent) = (mantissa >> excess, exponent + excess as i64);
        if zeros < excess && self.direction == Direction::Up {
            return self.round(Dyadic { mantissa: mantissa + 1u8, exponent });
        }
        if exponent < LEAST_EXPONENT && self.direction == Direction::Down {
            return F::default();
        }
        F::from_dyadic(Dyadic { mantissa, exponent: exponent.max(LEAST_EXPONENT) })
    }

    pub fn rational(&self, value: &RBig) -> F {
        self.quotient(&value.numerator().unsigned_abs().into(), &value.denominator().clone().into())
    }

    pub fn quotient(&self, a: &Dyadic, b: &Dyadic) -> F {
        let shift = (self.bits + b.mantissa.bit_len()).saturating_sub(a.mantissa.bit_len());
        let (quotient, remainder) = (&a.mantissa << shift).div_rem(&b.mantissa);
        let carry = u8::from(self.direction == Direction::Up && !remainder.is_zero());
        self.round(Dyadic { mantissa: quotient + carry, exponent: a.exponent - b.exponent - shift as i64 })
    }

    pub fn sum<'a>(&self, terms: impl IntoIterator<Item = &'a F>) -> F
    where
        F: 'a,
    {
        let (mut sum, one) = (F::default(), self.one());
        terms.into_iter().for_each(|term| sum.add_product(term, &one, self));
        sum
    }

    /// `1 - number`, or zero if that is negative.
    pub fn complement(&self, number: &F) -> F {
        let number = self.opposite().coarsen(number.to_dyadic(), 0);
        if number.magnitude() > 0 {
            return F::default();
        }
        let shift = places(number.exponent.min(0));
        self.round(Dyadic { mantissa: (UBig::ONE << shift) - number.mantissa, exponent: -(shift as i64) })
    }

    /// `1 / (1 - loops)`: how often a state is visited that is returned to with probability `loops`.
    pub fn visits(&self, loops: &F) -> Option<F> {
        if loops.is_zero() {
            return Some(self.one());
        }
        let escape = self.opposite().complement(loops);
        (!escape.is_zero()).then(|| self.quotient(&Dyadic::power_of_two(0), &escape.to_dyadic()))
    }

    /// Rounds a number that is lost beside one of the given magnitude, so that lining the two up is cheap.
    fn coarsen(&self, number: Dyadic, magnitude: i64) -> Dyadic {
        let visible = magnitude - self.bits as i64 - 2;
        match self.direction {
            _ if number.magnitude() >= visible => number,
            Direction::Up if !number.is_zero() => Dyadic::power_of_two(visible),
            _ => Dyadic::default(),
        }
    }
}

impl<F: Float> Algebra for Rounding<F> {
    type Value = F;

    #[inline]
    fn add_product(&self, sum: &mut F, a: &F, b: &F) {
        sum.add_product(a, b, self);
    }

    fn one(&self) -> F {
        F::from_dyadic(Dyadic::power_of_two(0))
    }

    fn effort(&self) -> usize {
        F::OVERHEAD + (self.bits / 64).pow(2)
    }
}

/// `mantissa * 2^exponent`, of any precision.
#[derive(Clone, Debug, Default)]
pub struct Dyadic {
    pub(super) mantissa: UBig,
    pub(super) exponent: i64,
}

impl From<UBig> for Dyadic {
    fn from(mantissa: UBig) -> Dyadic {
        Dyadic { mantissa, exponent: 0 }
    }
}

impl Dyadic {
    pub fn power_of_two(exponent: i64) -> Dyadic {
        Dyadic { mantissa: UBig::ONE, exponent }
    }

    /// The least power of two above this number.
    pub fn magnitude(&self) -> i64 {
        if self.is_zero() { 2 * LEAST_EXPONENT } else { self.exponent + self.mantissa.bit_len() as i64 }
    }

    pub fn log2(&self) -> f64 {
        let excess = self.mantissa.bit_len().saturating_sub(64);
        (&self.mantissa >> excess).to_f64().value().log2() + (self.exponent + excess as i64) as f64
    }

    /// How many whole units of `2^exponent` it holds.
    pub fn in_units(&self, exponent: i64) -> UBig {
        let shift = places(self.exponent - exponent);
        if self.exponent >= exponent { &self.mantissa << shift } else { &self.mantissa >> shift }
    }

    pub fn to_rational(&self) -> RBig {
        let unit = self.exponent.min(0);
        RBig::from_parts(self.in_units(unit).into(), UBig::ONE << places(unit))
    }

    pub fn is_at_most(&self, other: &Dyadic) -> bool {
        if self.magnitude() != other.magnitude() {
            return self.magnitude() < other.magnitude();
        }
        let unit = self.exponent.min(other.exponent);
        self.in_units(unit) <= other.in_units(unit)
    }
}

impl Float for Dyadic {
    const OVERHEAD: usize = 100;

    fn from_dyadic(number: Dyadic) -> Self {
        number
    }

    fn to_dyadic(&self) -> Dyadic {
        self.clone()
    }

    fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    fn add_product(&mut self, a: &Self, b: &Self, rounding: &Rounding<Self>) {
        let product = Dyadic { mantissa: &a.mantissa * &b.mantissa, exponent: a.exponent + b.exponent };
        let old = std::mem::take(self);
        let (large, small) = if old.magnitude() > product.magnitude() { (old, product) } else { (product, old) };
        let small = rounding.coarsen(small, large.magnitude());
        let exponent = large.exponent.min(small.exponent);
        *self = rounding.round(if small.is_zero() {
            large
        } else {
            Dyadic { mantissa: large.in_units(exponent) + small.in_units(exponent), exponent }
        });
    }
}
