//! The operations in tiny pieces, against the library's in one.

use super::Stoppable;
use crate::budget::{Budget, Stop};
use dashu::base::{BitTest, DivRem, Gcd, Sign};
use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;
use fastrand::Rng;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Positive. Runs of ones and zeros, and powers of ten, are where carries, corrections and padding are.
fn number(rng: &mut Rng) -> UBig {
    let most = [8, 200, 1500][rng.usize(..3)];
    let bits = rng.usize(1..most);
    let noise = UBig::from_le_bytes(&Vec::from_iter((0..bits.div_ceil(8)).map(|_| rng.u8(..))));
    match rng.u8(..8) {
        0 => UBig::ones(bits),
        1 => UBig::ONE << bits,
        2 => UBig::ones(bits) << rng.usize(..most),
        3 => UBig::from(10u8).pow(bits / 3) + rng.u8(..2),
        _ => noise + 1u8,
    }
}

/// Often with a common factor, or close to a multiple of each other.
fn pair(rng: &mut Rng) -> (UBig, UBig) {
    let [a, b, c] = [(); 3].map(|()| number(rng));
    match rng.u8(..6) {
        0 => (a * &c, b * c),
        1 => (a * &b + &b - rng.u8(..2), b),
        2 => (&a + b % 3u8, a),
        _ => (a, b),
    }
}

fn signed(rng: &mut Rng, number: UBig) -> IBig {
    IBig::from_parts(Sign::from(rng.bool()), number * u8::from(rng.u8(..20) > 0))
}

fn for_seeds(count: u64, check: impl Fn(Stoppable, &mut Rng) -> Result<(), Stop>) {
    let budget = Budget::default();
    for seed in 0..count {
        let numbers = Stoppable::in_pieces(&budget, [4, 9, 40, 150][seed as usize % 4]);
        check(numbers, &mut Rng::with_seed(seed)).expect("nothing stops it");
    }
}

#[test]
fn products_quotients_and_powers() {
    for_seeds(600, |numbers, rng| {
        let (a, b) = pair(rng);
        assert_eq!(numbers.product(&a, &b)?, &a * &b);
        assert_eq!(numbers.div_rem(&a, &b)?, (&a).div_rem(&b));
        let (base, exponent) = (&a % 1000u16, rng.usize(..300));
        assert_eq!(numbers.power(&base.into(), exponent)?, UBig::from(base).pow(exponent));
        let (a, b) = (signed(rng, a), b * Sign::from(rng.bool()));
        let floor = RBig::from_parts_signed(a.clone(), b.clone()).floor();
        assert_eq!(numbers.div_rem_floor(&a, &b)?, (floor.clone(), a - floor * b));
        Ok(())
    });
}

#[test]
fn gcds_and_inverses() {
    for_seeds(400, |numbers, rng| {
        let (a, b) = pair(rng);
        let common = (&a).gcd(&b);
        assert_eq!(numbers.gcd(&a, &b)?, common);
        let product = numbers.inverse(&a, &b)?.inspect(|inverse| assert!(*inverse < b)).map(|inverse| inverse * a % &b);
        assert_eq!(product, common.is_one().then(|| UBig::ONE % b));
        Ok(())
    });
}

#[test]
fn fractions() {
    for_seeds(120, |numbers, rng| {
        let [a, b] = [(); 2].map(|()| {
            let (numerator, denominator) = pair(rng);
            let (numerator, denominator) =
                (signed(rng, numerator), if rng.u8(..5) == 0 { UBig::ONE } else { denominator });
            let fraction = RBig::from_parts(numerator.clone(), denominator.clone());
            assert_eq!(numbers.ratio(numerator, denominator), Ok(fraction.clone()));
            fraction
        });
        assert_eq!((numbers.add(&a, &b)?, numbers.subtract(&a, &b)?), (&a + &b, &a - &b));
        assert_eq!(numbers.multiply(&a, &b)?, &a * &b);
        assert!(b.is_zero() || numbers.divide(&a, &b)? == &a / &b);
        assert_eq!((numbers.compare(&a, &b)?, numbers.floor(&a)?), (a.cmp(&b), a.floor()));
        assert_eq!(numbers.subtract(&a, &a)?, RBig::ZERO);
        Ok(())
    });
}

#[test]
fn digits() {
    for_seeds(400, |numbers, rng| {
        let (natural, _) = pair(rng);
        let padded = "0".repeat(rng.usize(..30)) + &natural.to_string();
        assert_eq!(numbers.parse_decimal(&padded)?.as_ref(), Some(&natural));
        assert_eq!(numbers.parse_decimal(&(padded + "_1"))?, None);
        let integer = signed(rng, natural);
        assert_eq!(numbers.to_decimal(&integer)?, integer.to_string());
        Ok(())
    });
}

#[test]
fn every_operation_stops_half_way() {
    let (a, b) = (UBig::from(3u8).pow(3000), UBig::from(7u8).pow(900));
    let (x, y) = (RBig::from_parts(a.clone().into(), b.clone()), RBig::from_parts(b.clone().into(), &a + 2u8));
    type Operation<'a> = &'a dyn Fn(Stoppable) -> Option<Stop>;
    let operations: [Operation; 11] = [
        &|numbers| numbers.product(&a, &b).err(),
        &|numbers| numbers.div_rem(&a, &b).err(),
        &|numbers| numbers.power(&b, 5).err(),
        &|numbers| numbers.gcd(&a, &b).err(),
        &|numbers| numbers.inverse(&a, &b).err(),
        &|numbers| numbers.add(&x, &y).err(),
        &|numbers| numbers.divide(&x, &y).err(),
        &|numbers| numbers.compare(&x, &y).err(),
        &|numbers| numbers.floor(&x).err(),
        &|numbers| numbers.to_decimal(a.as_ibig()).err(),
        &|numbers| numbers.parse_decimal(&"7".repeat(a.bit_len())).err(),
    ];
    for operation in operations {
        let looks = AtomicUsize::new(0);
        let budget = Budget::default()
            .watched(move || if looks.fetch_add(1, Relaxed) < 20 { Ok(()) } else { Err(Stop::Timeout) });
        assert_eq!(operation(Stoppable::in_pieces(&budget, 8)), Some(Stop::Timeout));
    }
}
