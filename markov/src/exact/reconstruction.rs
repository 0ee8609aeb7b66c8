//! From the first digits of fractions, in one base or several, back to the fractions.

use super::elimination::{Row, Target};
use crate::meter::{Abort, Meter, words};
use crate::tuning::Tuning;
use dashu::base::{BitTest, DivRem};
use dashu::integer::UBig;

/// The outputs of a system, modulo `base` to the power `length`.
pub struct Expansion {
    pub base: u64,
    pub length: usize,
    /// By output, least first.
    pub digits: Vec<Vec<u64>>,
}

impl Expansion {
    /// The length at which so many expansions together have a modulus above `2^bits`.
    pub fn length_for(bits: usize, count: usize, tuning: &Tuning) -> usize {
        bits.div_ceil((tuning.prime_bits as usize - 1) * count)
    }

    fn residue(&self, output: usize, meter: &Meter) -> Result<UBig, Abort> {
        let mut parts: Vec<UBig> = self.digits[output].iter().map(|digit| UBig::from(*digit)).collect();
        let mut base = UBig::from(self.base);
        while parts.len() > 1 {
            let join = |pair: &[UBig]| Ok(meter.product(pair.get(1).unwrap_or(&UBig::ZERO), &base)? + &pair[0]);
            parts = parts.chunks(2).map(join).collect::<Result<_, Abort>>()?;
            if parts.len() > 1 {
                base = meter.product(&base, &base)?;
            }
        }
        Ok(parts.pop().unwrap_or_default())
    }
}

/// The outputs over one denominator, if that and every numerator is below `2^bits`.
pub fn reconstruct(expansions: &[&Expansion], bits: usize, meter: &Meter) -> Result<Option<Row>, Abort> {
    let length = expansions[0].length;
    let modulus = joint_modulus(expansions, length, meter)?;
    let units = expansions.iter().map(|expansion| unit(expansion, &modulus, meter)).collect::<Result<Vec<_>, _>>()?;
    let mut row = Row { denominator: UBig::ONE, entries: Vec::new() };
    for output in 0..expansions[0].digits.len() {
        let mut residue = UBig::ZERO;
        for (expansion, unit) in expansions.iter().zip(&units) {
            residue += meter.product(&expansion.residue(output, meter)?, unit)?;
        }
        let times = |denominator: &UBig| meter.remainder(&meter.product(&residue, denominator)?, &modulus);
        let mut numerator = times(&row.denominator)?;
        if numerator.bit_len() > bits {
            // The first digits are enough to find the fraction. All of them are used to check it.
            let enough = length.min(Expansion::length_for(2 * bits + 2, expansions.len(), meter.tuning));
            let factor = small_denominator(&numerator, joint_modulus(expansions, enough, meter)?, bits, meter)?;
            for number in row.entries.iter_mut().map(|(_, entry)| entry).chain([&mut row.denominator]) {
                *number = meter.product(number, &factor)?;
            }
            numerator = times(&row.denominator)?;
        }
        if numerator.bit_len().max(row.denominator.bit_len()) > bits {
            return Ok(None);
        }
        row.entries.push((Target::output(output as u32), numerator));
    }
    Ok(Some(row))
}

fn joint_modulus(expansions: &[&Expansion], length: usize, meter: &Meter) -> Result<UBig, Abort> {
    let times = |product: UBig, next: &&Expansion| meter.product(&product, &meter.power(next.base, length as u32)?);
    expansions.iter().try_fold(UBig::ONE, times)
}

/// The number of the Chinese remainder theorem: 1 modulo this expansion's modulus, and 0 modulo the others.
fn unit(expansion: &Expansion, joint: &UBig, meter: &Meter) -> Result<UBig, Abort> {
    let own = meter.power(expansion.base, expansion.length as u32)?;
    let others = meter.quotient(joint, &own)?;
    let inverse = meter.paid_for(&others, &own)?.inverse(&others, &own)?.expect("the bases are coprime");
    meter.product(&others, &inverse)
}

/// The `v` of the only fraction `±u / v` with both below `2^bits` that `residue` can stand for, by Euclid's algorithm.
fn small_denominator(residue: &UBig, modulus: UBig, bits: usize, meter: &Meter) -> Result<UBig, Abort> {
    let (mut remainder, mut previous) = (meter.remainder(residue, &modulus)?, modulus);
    let (mut cofactor, mut previous_cofactor) = (UBig::ONE, UBig::ZERO);
    while remainder.bit_len() > bits {
        meter.spend(4 * words(&previous))?;
        let (quotient, next) = previous.div_rem(&remainder);
        (previous, remainder) = (remainder, next);
        previous_cofactor += quotient * &cofactor;
        std::mem::swap(&mut cofactor, &mut previous_cofactor);
    }
    Ok(cofactor)
}
