//! Floats of one word and of two, which are many times as fast as a [`Dyadic`].

use super::float::{Direction, Dyadic, Float, LEAST_EXPONENT, Rounding};

macro_rules! fixed_float {
    ($name:ident, $mantissa:ty) => {
        /// The top bit of the mantissa is set, except in zero.
        #[derive(Clone, Copy, Debug, Default)]
        pub struct $name {
            mantissa: $mantissa,
            exponent: i64,
        }

        impl $name {
            pub const BITS: usize = <$mantissa>::BITS as usize;
            const TOP: $mantissa = 1 << (Self::BITS - 1);

            /// The number itself, or the next one above it.
            #[inline]
            fn new(mantissa: $mantissa, exponent: i64, is_raised: bool) -> Self {
                match mantissa.checked_add(is_raised.into()) {
                    Some(mantissa) => $name { mantissa, exponent },
                    None => $name { mantissa: Self::TOP, exponent: exponent + 1 },
                }
            }

            #[inline]
            fn times(self, other: Self, up: bool) -> Self {
                let (low, high) = self.mantissa.carrying_mul(other.mantissa, 0);
                let exponent = self.exponent + other.exponent + Self::BITS as i64;
                match (high >= Self::TOP, exponent > LEAST_EXPONENT) {
                    (true, true) => Self::new(high, exponent, up && low != 0),
                    (false, true) => Self::new(high << 1 | low >> (Self::BITS - 1), exponent - 1, up && low << 1 != 0),
                    (_, false) if up => Self::new(Self::TOP, LEAST_EXPONENT + 1, false),
                    (_, false) => Self::default(),
                }
            }

            #[inline]
            fn plus(self, other: Self, up: bool) -> Self {
                let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
                let gap = (large.exponent - small.exponent).min(Self::BITS as i64) as u32;
                let is_cut = small.mantissa.trailing_zeros() < gap;
                match large.mantissa.overflowing_add(small.mantissa.unbounded_shr(gap)) {
                    (sum, false) => Self::new(sum, large.exponent, up && is_cut),
                    (sum, true) => Self::new(Self::TOP | sum >> 1, large.exponent + 1, up && (is_cut || sum & 1 == 1)),
                }
            }
        }

        impl Float for $name {
            const OVERHEAD: usize = 4;

            fn from_dyadic(number: Dyadic) -> Self {
                let mantissa = <$mantissa>::try_from(&number.mantissa).expect("it was rounded to fit");
                let shift = mantissa.leading_zeros() % <$mantissa>::BITS;
                $name { mantissa: mantissa << shift, exponent: number.exponent - shift as i64 }
            }

            fn to_dyadic(&self) -> Dyadic {
                Dyadic { mantissa: self.mantissa.into(), exponent: self.exponent }
            }

            fn is_zero(&self) -> bool {
                self.mantissa == 0
            }

            #[inline]
            fn add_product(&mut self, a: &Self, b: &Self, rounding: &Rounding<Self>) {
                if a.is_zero() || b.is_zero() {
                    return;
                }
                let up = rounding.direction == Direction::Up;
                let product = a.times(*b, up);
                if self.is_zero() {
                    *self = product;
                } else if !product.is_zero() {
                    *self = self.plus(product, up);
                }
            }
        }
    };
}

fixed_float!(Narrow, u64);
fixed_float!(Wide, u128);

impl Narrow {
    pub fn log2(self) -> f64 {
        (self.mantissa as f64).log2() + self.exponent as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use dashu::integer::UBig;
    use dashu::rational::RBig;

    /// Runs of ones and of zeros, where carries and lost bits are.
    fn awkward(rng: &mut fastrand::Rng) -> Dyadic {
        let (ones, bits) = (u128::MAX >> rng.u32(..128), rng.u128(..));
        let mantissa = [ones, ones << rng.u32(..128), !ones | 1, bits][rng.usize(..4)];
        Dyadic { mantissa: UBig::from(mantissa), exponent: rng.i64(-200..0) }
    }

    fn encloses_the_exact_result<F: Float>(bits: usize) {
        let mut rng = fastrand::Rng::with_seed(1);
        let (down, up) = (Rounding::<F>::new(Direction::Down, bits), Rounding::<F>::new(Direction::Up, bits));
        let exact = |number: &F| number.to_dyadic().to_rational();
        let slack = RBig::ONE + Dyadic::power_of_two(4 - bits as i64).to_rational();
        for _ in 0..3000 {
            let [sum, a, b] = std::array::from_fn(|_| down.round(awkward(&mut rng)));
            let truth = exact(&sum) + exact(&a) * exact(&b);
            let [least, most] = [&down, &up].map(|rounding| {
                let mut sum = sum.clone();
                sum.add_product(&a, &b, rounding);
                exact(&sum)
            });
            assert!(least <= truth && truth <= most && most <= least * &slack, "{truth}");
        }
    }

    #[test]
    fn every_float_rounds_the_way_it_is_told() {
        encloses_the_exact_result::<Narrow>(Narrow::BITS);
        encloses_the_exact_result::<Wide>(Wide::BITS);
        encloses_the_exact_result::<Dyadic>(100);
    }
}
