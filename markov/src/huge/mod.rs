//! Arithmetic on huge numbers that a budget can stop.
//!
//! One call of the library cannot be interrupted. So an operation that would take long is split into calls that take
//! some hundredths of a second each, and the budget is asked in between.

mod decimal;
mod euclid;
mod rational;
#[cfg(test)]
mod tests;

use crate::budget::{Budget, Stop};
use dashu::base::{BitTest, DivRem, UnsignedAbs};
use dashu::integer::{IBig, UBig};

/// The gcd of two numbers of so many bits, which takes quadratic time, is one piece of work.
pub(crate) const PIECE_BITS: usize = 1 << 18;

/// So is the product of two numbers that are so many times as long.
const PRODUCT_PIECES: usize = 32;

/// Exact arithmetic that ends soon after its budget does, however long the numbers are. Numbers of ordinary length go
/// straight to `dashu`, and the budget is not asked.
///
/// ```
/// use dashu::integer::UBig;
/// use mgc_markov::{Budget, Stop, Stoppable};
///
/// let budget = Budget::default();
/// let numbers = Stoppable::new(&budget);
/// budget.stop(Stop::Interrupted);
/// assert_eq!(numbers.power(&UBig::from(3u8), 4), Ok(UBig::from(81u8)));
/// assert_eq!(numbers.power(&UBig::from(3u8), 1_000_000_000), Err(Stop::Interrupted));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Stoppable<'a> {
    budget: &'a Budget,
    piece_bits: usize,
}

impl<'a> Stoppable<'a> {
    /// Arithmetic within `budget`.
    #[inline]
    pub fn new(budget: &'a Budget) -> Self {
        Stoppable::in_pieces(budget, PIECE_BITS)
    }

    /// `piece_bits` is at least 4.
    #[inline]
    pub(crate) fn in_pieces(budget: &'a Budget, piece_bits: usize) -> Self {
        Stoppable { budget, piece_bits }
    }

    /// Whether any operation on two numbers of these lengths is one piece of work.
    #[inline]
    fn is_short(self, a_bits: usize, b_bits: usize) -> bool {
        a_bits.min(b_bits) <= self.piece_bits && (a_bits as u64).saturating_mul(b_bits as u64) <= self.piece_area()
    }

    #[inline]
    fn piece_area(self) -> u64 {
        8 * (self.piece_bits as u64).pow(2)
    }

    fn product_bits(self) -> usize {
        PRODUCT_PIECES * self.piece_bits
    }

    /// `a * b`
    #[inline]
    pub fn product(self, a: &UBig, b: &UBig) -> Result<UBig, Stop> {
        if self.is_short(a.bit_len(), b.bit_len()) { Ok(a * b) } else { self.long_product(a, b) }
    }

    /// Karatsuba's method.
    fn long_product(self, a: &UBig, b: &UBig) -> Result<UBig, Stop> {
        self.budget.check_now()?;
        let (long, short) = if a.bit_len() >= b.bit_len() { (a, b) } else { (b, a) };
        if long.bit_len() <= self.product_bits() {
            return Ok(a * b);
        }
        let half = long.bit_len() / 2;
        let (a_low, a_high) = long.clone().split_bits(half);
        if short.bit_len() <= half {
            return Ok((self.product(&a_high, short)? << half) + self.product(&a_low, short)?);
        }
        let (b_low, b_high) = short.clone().split_bits(half);
        let (low, high) = (self.product(&a_low, &b_low)?, self.product(&a_high, &b_high)?);
        let middle = self.product(&(a_low + a_high), &(b_low + b_high))? - &low - &high;
        Ok((((high << half) + middle) << half) + low)
    }

    #[inline]
    fn signed_product(self, a: &IBig, b: &IBig) -> Result<IBig, Stop> {
        if self.is_short(a.bit_len(), b.bit_len()) {
            return Ok(a * b);
        }
        Ok(IBig::from_parts(a.sign() * b.sign(), self.long_product(&a.unsigned_abs(), &b.unsigned_abs())?))
    }

    /// The quotient and the remainder, for a `b` that is not zero.
    #[inline]
    pub fn div_rem(self, a: &UBig, b: &UBig) -> Result<(UBig, UBig), Stop> {
        let quotient_bits = (a.bit_len() + 1).saturating_sub(b.bit_len());
        if self.is_short(quotient_bits, b.bit_len()) {
            Ok(a.div_rem(b))
        } else {
            self.long_div_rem(a, b, quotient_bits)
        }
    }

    fn long_div_rem(self, a: &UBig, b: &UBig, quotient_bits: usize) -> Result<(UBig, UBig), Stop> {
        self.budget.check_now()?;
        if a.bit_len() <= self.product_bits() {
            return Ok(a.div_rem(b));
        }
        if b.bit_len() > quotient_bits + 8 {
            // The first bits give a quotient that is short by 1 at most.
            let dropped = b.bit_len() - quotient_bits - 2;
            let (quotient, _) = self.div_rem(&(a >> dropped), &((b >> dropped) + 1u8))?;
            let remainder = a - self.product(&quotient, b)?;
            return Ok(if remainder < *b { (quotient, remainder) } else { (quotient + 1u8, remainder - b) });
        }
        let half = quotient_bits / 2;
        let (a_low, a_high) = a.clone().split_bits(half);
        let (high, carried) = self.div_rem(&a_high, b)?;
        let (low, remainder) = self.div_rem(&((carried << half) + a_low), b)?;
        Ok(((high << half) + low, remainder))
    }

    /// The quotient rounded down, and the remainder, which has the sign of `b`. That is not zero.
    pub fn div_rem_floor(self, a: &IBig, b: &IBig) -> Result<(IBig, IBig), Stop> {
        let (quotient, remainder) = if self.is_short(a.bit_len(), b.bit_len()) {
            a.div_rem(b)
        } else {
            let (quotient, remainder) = self.div_rem(&a.unsigned_abs(), &b.unsigned_abs())?;
            (IBig::from_parts(a.sign() * b.sign(), quotient), IBig::from_parts(a.sign(), remainder))
        };
        Ok(if remainder.is_zero() || a.sign() == b.sign() {
            (quotient, remainder)
        } else {
            (quotient - 1, remainder + b)
        })
    }

    /// `base` to the power `exponent`.
    pub fn power(self, base: &UBig, exponent: usize) -> Result<UBig, Stop> {
        let zeros = base.trailing_zeros().unwrap_or(0);
        if exponent < 2 || (base.bit_len() - zeros).saturating_mul(exponent) <= self.product_bits() {
            return Ok(base.pow(exponent));
        }
        self.budget.check_now()?;
        let odd = base >> zeros;
        let root = self.power(&odd, exponent / 2)?;
        let square = self.product(&root, &root)?;
        Ok(if exponent % 2 == 1 { self.product(&square, &odd)? } else { square } << (zeros * exponent))
    }
}
