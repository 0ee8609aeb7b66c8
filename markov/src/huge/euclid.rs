//! Euclid's algorithm, many steps at a time.
//!
//! The first bits of two numbers suggest a matrix that makes both shorter. Whatever is suggested has a determinant of
//! ±1, so it keeps the gcd and can be undone: a poor guess only costs time.

use super::Stoppable;
use crate::budget::Stop;
use dashu::base::{BitTest, ExtendedGcd, Gcd, Inverse, Sign, UnsignedAbs};
use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;

/// Two numbers, the larger first.
type Pair = [UBig; 2];

/// Each row says how a new number is made from the two old ones.
type Matrix = [[IBig; 2]; 2];

const IDENTITY: Matrix = [[IBig::ONE, IBig::ZERO], [IBig::ZERO, IBig::ONE]];

/// A guess that can save fewer bits than this is not worth making.
const LEAST_GUESS: usize = 4;

impl Stoppable<'_> {
    /// The greatest common divisor of two numbers that are not both zero.
    #[inline]
    pub fn gcd(self, a: &UBig, b: &UBig) -> Result<UBig, Stop> {
        if self.is_short(a.bit_len(), b.bit_len()) { Ok(a.gcd(b)) } else { self.long_gcd(a, b) }
    }

    fn long_gcd(self, a: &UBig, b: &UBig) -> Result<UBig, Stop> {
        let mut pair = [a.max(b).clone(), a.min(b).clone()];
        while !self.is_short(pair[0].bit_len(), pair[1].bit_len()) {
            self.shorten(&mut pair, usize::MAX)?;
        }
        Ok((&pair[0]).gcd(&pair[1]))
    }

    /// The `x` below `modulus` with `x * number = 1` modulo it, if there is one.
    pub(crate) fn inverse(self, number: &UBig, modulus: &UBig) -> Result<Option<UBig>, Stop> {
        let (_, residue) = self.div_rem(number, modulus)?;
        let (common, inverse) = if self.is_short(modulus.bit_len(), residue.bit_len()) {
            let (common, _, inverse) = modulus.gcd_ext(&residue);
            (common, inverse)
        } else {
            let mut pair = [modulus.clone(), residue];
            let ([[_, inverse], _], [common, _]) = (self.shorten_to(&mut pair, 0)?, pair);
            (common, inverse)
        };
        let (_, inverse) = self.div_rem_floor(&inverse, modulus.as_ibig())?;
        Ok(common.is_one().then(|| inverse.unsigned_abs()))
    }

    /// The fraction in lowest terms, for a denominator that is not zero.
    ///
    /// Every constructor of `RBig` takes a gcd in one call. So a long fraction is taken down to a short one, which is
    /// built and taken up again by operations with short integers.
    pub fn ratio(self, numerator: IBig, denominator: UBig) -> Result<RBig, Stop> {
        if self.is_short(numerator.bit_len(), denominator.bit_len()) {
            return Ok(RBig::from_parts(numerator, denominator));
        }
        let (sign, numerator) = numerator.into_parts();
        let is_proper = numerator < denominator;
        let mut pair = if is_proper { [denominator, numerator] } else { [numerator, denominator] };
        let mut steps = Vec::new();
        while !self.is_short(pair[0].bit_len(), pair[1].bit_len()) {
            let bits = self.piece_bits.min((self.piece_area() / pair[0].bit_len() as u64) as usize);
            steps.push(self.shorten(&mut pair, bits)?);
        }
        let [large, small] = pair;
        let mut proper = RBig::from_parts(small.into(), large);
        while let Some(step) = steps.pop() {
            self.budget.check_now()?;
            proper = undo(step, proper);
        }
        Ok(if is_proper { proper } else { proper.inv() } * sign)
    }

    /// Makes the first number smaller, by about so many `bits` if it can, or the second zero.
    fn shorten(self, pair: &mut Pair, bits: usize) -> Result<Matrix, Stop> {
        let length = pair[0].bit_len();
        if length > self.piece_bits / 64 {
            self.budget.check_now()?;
        }
        let bits = bits.min(length / 3);
        if bits >= LEAST_GUESS && pair[1].bit_len() + bits > length {
            let mut guess = self.shorten_to(&mut pair.each_ref().map(|number| number >> (length - 2 * bits)), bits)?;
            let mut shorter = Pair::default();
            for (row, number) in guess.iter_mut().zip(&mut shorter) {
                let sign;
                (sign, *number) = self.dot(row, [pair[0].as_ibig(), pair[1].as_ibig()])?.into_parts();
                row.iter_mut().for_each(|entry| *entry *= sign);
            }
            if shorter[0] < shorter[1] {
                shorter.reverse();
                guess.reverse();
            }
            if shorter[0] < pair[0] {
                *pair = shorter;
                return Ok(guess);
            }
        }
        let (quotient, remainder) = self.div_rem(&pair[0], &pair[1])?;
        *pair = [std::mem::take(&mut pair[1]), remainder];
        Ok([[IBig::ZERO, IBig::ONE], [IBig::ONE, IBig::from_parts(Sign::Negative, quotient)]])
    }

    /// Goes on until the second number has at most `length` bits.
    fn shorten_to(self, pair: &mut Pair, length: usize) -> Result<Matrix, Stop> {
        if let (Ok(a), Ok(b)) = (i128::try_from(&pair[0]), i128::try_from(&pair[1])) {
            let [mut large, mut small] = [[a, 1, 0], [b, 0, 1]];
            while small[0] >> length > 0 {
                let quotient = large[0] / small[0];
                (large, small) = (small, [0, 1, 2].map(|i| large[i] - quotient * small[i]));
            }
            *pair = [large, small].map(|row| row[0].unsigned_abs().into());
            return Ok([large, small].map(|row| [row[1].into(), row[2].into()]));
        }
        let mut all = IDENTITY;
        while pair[1].bit_len() > length {
            let [first, second] = self.shorten(pair, pair[0].bit_len() - length)?;
            let entry = |row, column: usize| self.dot(row, [&all[0][column], &all[1][column]]);
            all = [[entry(&first, 0)?, entry(&first, 1)?], [entry(&second, 0)?, entry(&second, 1)?]];
        }
        Ok(all)
    }

    fn dot(self, row: &[IBig; 2], column: [&IBig; 2]) -> Result<IBig, Stop> {
        Ok(self.signed_product(&row[0], column[0])? + self.signed_product(&row[1], column[1])?)
    }
}

/// From `x`, the second number over the first after a step, to the same before it: `(a x - c) / (d - b x)`.
fn undo([[a, b], [c, d]]: Matrix, x: RBig) -> RBig {
    if b.is_zero() {
        return (x * a - c) / d;
    }
    // With `x` just once, no gcd has two long operands.
    let determinant = &a * &d - &b * &c;
    ((d - x * &b).inv() * determinant - a) / b
}
