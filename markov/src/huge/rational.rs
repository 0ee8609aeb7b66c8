//! The operations on fractions.

use super::Stoppable;
use crate::budget::Stop;
use dashu::base::{BitTest, Inverse};
use dashu::integer::IBig;
use dashu::rational::RBig;
use std::cmp::Ordering;

impl Stoppable<'_> {
    #[inline]
    fn are_short(self, a: &RBig, b: &RBig) -> bool {
        let bits = |number: &RBig| number.numerator().bit_len().max(number.denominator().bit_len());
        self.is_short(bits(a), bits(b))
    }

    /// The numerators over the product of the denominators.
    fn crosswise(self, a: &RBig, b: &RBig) -> Result<(IBig, IBig), Stop> {
        let scaled = |a: &RBig, b: &RBig| self.signed_product(a.numerator(), b.denominator().as_ibig());
        Ok((scaled(a, b)?, scaled(b, a)?))
    }

    /// `a + b`
    pub fn add(self, a: &RBig, b: &RBig) -> Result<RBig, Stop> {
        if self.are_short(a, b) {
            return Ok(a + b);
        }
        self.budget.check_now()?;
        if a.is_int() || b.is_int() {
            // This takes no gcd. No other way to build the sum would spare the one product.
            return Ok(a + b);
        }
        let (left, right) = self.crosswise(a, b)?;
        self.ratio(left + right, self.product(a.denominator(), b.denominator())?)
    }

    /// `a - b`
    pub fn subtract(self, a: &RBig, b: &RBig) -> Result<RBig, Stop> {
        if self.are_short(a, b) { Ok(a - b) } else { self.add(a, &-b) }
    }

    /// `a * b`
    pub fn multiply(self, a: &RBig, b: &RBig) -> Result<RBig, Stop> {
        if self.are_short(a, b) {
            return Ok(a * b);
        }
        self.ratio(self.signed_product(a.numerator(), b.numerator())?, self.product(a.denominator(), b.denominator())?)
    }

    /// `a / b`, for a `b` that is not zero.
    pub fn divide(self, a: &RBig, b: &RBig) -> Result<RBig, Stop> {
        if self.are_short(a, b) { Ok(a / b) } else { self.multiply(a, &b.inv()) }
    }

    /// How `a` compares to `b`.
    pub fn compare(self, a: &RBig, b: &RBig) -> Result<Ordering, Stop> {
        if a.denominator() == b.denominator() {
            return Ok(a.numerator().cmp(b.numerator()));
        }
        if self.are_short(a, b) { Ok(a.cmp(b)) } else { self.crosswise(a, b).map(|(left, right)| left.cmp(&right)) }
    }

    /// The greatest integer that is not above `number`.
    pub fn floor(self, number: &RBig) -> Result<IBig, Stop> {
        Ok(self.div_rem_floor(number.numerator(), number.denominator().as_ibig())?.0)
    }
}
