//! Arithmetic modulo a word, by Montgomery's method.

use crate::sparse::Algebra;
use dashu::integer::UBig;

/// So short that [`BATCH`] products can be added up before one reduction.
pub const PRIME_BITS: u32 = 58;
const BATCH: usize = 1 << (64 - PRIME_BITS);

/// An odd modulus. A product is divided by 2⁶⁴, so one factor of each must be [`Self::scaled`] by that.
#[derive(Clone, Copy)]
pub struct Modulus {
    pub value: u64,
    /// Of `value`, modulo 2⁶⁴.
    pub inverse: u64,
    /// 2¹²⁸, modulo `value`.
    scale_squared: u64,
}

impl Modulus {
    /// Probable primes of so many bits, from the largest down, and then those of full length. No result rests on
    /// their being prime: each inverse is checked. Up to 16 bits, only primes pass.
    pub fn candidates(bits: u32) -> impl Iterator<Item = Modulus> {
        let odd = |bits: u32| (1u64 << (bits - 2)..1 << (bits - 1)).rev().map(|half| Modulus::new(2 * half + 1));
        let passes =
            |modulus: &Modulus| [2, 3, 5, 7, 13].iter().all(|base| modulus.invert(modulus.scaled(*base)).is_some());
        odd(bits).chain(odd(PRIME_BITS)).filter(passes)
    }

    fn new(value: u64) -> Modulus {
        let newton = |inverse: u64, _| inverse.wrapping_mul(2u64.wrapping_sub(value.wrapping_mul(inverse)));
        let scale_squared = ((u128::MAX % value as u128) as u64 + 1) % value;
        Modulus { value, inverse: (0..5).fold(value, newton), scale_squared }
    }

    pub fn scaled(&self, residue: u64) -> u64 {
        self.product(&residue, &self.scale_squared)
    }

    pub fn scaled_residue(&self, number: &UBig) -> u64 {
        self.scaled(number % self.value)
    }

    /// The scaled inverse of a scaled residue, by Fermat's little theorem.
    pub fn invert(&self, residue: u64) -> Option<u64> {
        let mut power = self.one();
        for bit in (0..PRIME_BITS).rev() {
            power = self.product(&power, &power);
            if (self.value - 2) >> bit & 1 == 1 {
                power = self.product(&power, &residue);
            }
        }
        (self.product(&power, &residue) == self.one()).then_some(power)
    }

    #[inline]
    pub fn sum(&self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.value))
    }

    #[inline]
    pub fn difference(&self, a: u64, b: u64) -> u64 {
        a.wrapping_sub(b).min(a.wrapping_sub(b).wrapping_add(self.value))
    }

    /// `wide / 2⁶⁴`, for `wide` below `value * 2⁶⁴`.
    #[inline]
    fn reduce(&self, wide: u128) -> u64 {
        let multiple = (wide as u64).wrapping_mul(self.inverse) as u128 * self.value as u128;
        self.difference((wide >> 64) as u64, (multiple >> 64) as u64)
    }
}

impl Algebra for Modulus {
    type Value = u64;

    #[inline]
    fn add_product(&self, sum: &mut u64, a: &u64, b: &u64) {
        *sum = self.sum(*sum, self.product(a, b));
    }

    #[inline]
    fn product(&self, a: &u64, b: &u64) -> u64 {
        self.reduce(*a as u128 * *b as u128)
    }

    #[inline]
    fn dot(&self, mut sum: u64, (columns, values): (&[u32], &[u64]), vector: &[u64]) -> u64 {
        for (columns, values) in columns.chunks(BATCH).zip(values.chunks(BATCH)) {
            let products = columns.iter().zip(values).map(|(at, value)| vector[*at as usize] as u128 * *value as u128);
            sum = self.sum(sum, self.reduce(products.sum()));
        }
        sum
    }

    fn one(&self) -> u64 {
        self.scaled(1)
    }
}
