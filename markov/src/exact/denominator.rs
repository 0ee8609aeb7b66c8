//! Denominators in factored form, so that a product is a sum of exponents and a common multiple needs no gcd.

use crate::meter::{Abort, Meter, words};
use dashu::integer::{UBig, Word};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::rc::Rc;

pub const MOST_BASES: usize = 16;

/// A product of powers of the [`Bases`], times whatever they do not divide.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Denominator {
    exponents: [u32; MOST_BASES],
    rest: Option<Rc<UBig>>,
}

impl Denominator {
    #[inline]
    pub fn times(&self, other: &Denominator, meter: &Meter) -> Result<Denominator, Abort> {
        let rest = match (&self.rest, &other.rest) {
            (None, None) => None,
            (Some(a), Some(b)) => Some(Rc::new(meter.product(a, b)?)),
            (Some(rest), None) | (None, Some(rest)) => Some(rest.clone()),
        };
        Ok(Denominator { exponents: std::array::from_fn(|i| self.exponents[i] + other.exponents[i]), rest })
    }

    /// A quick test, which says no wherever there is a rest.
    #[inline]
    pub fn is_product(&self, a: &Denominator, b: &Denominator) -> bool {
        let differences = (0..MOST_BASES).map(|i| self.exponents[i] ^ (a.exponents[i] + b.exponents[i]));
        differences.fold(0, |all, bits| all | bits) == 0 && self.rest.is_none() && a.rest.is_none() && b.rest.is_none()
    }

    /// A quick test of equality, which says no wherever there is a rest.
    #[inline]
    pub fn is_plainly(&self, other: &Denominator) -> bool {
        self.is_product(other, &Denominator::default())
    }

    #[inline]
    pub fn has_rest(&self) -> bool {
        self.rest.is_some()
    }

    /// Whether a few more products might overflow an exponent. Such a number would fill over 100 MiB.
    #[inline]
    pub fn is_too_large(&self) -> bool {
        self.exponents.iter().fold(0, |all, exponent| all | exponent) >= 1 << 30
    }

    fn set_rest(&mut self, rest: UBig) {
        self.rest = (!rest.is_one()).then(|| Rc::new(rest));
    }
}

/// The first few factors that denominators have shown. They need not be prime, nor prime to each other.
#[derive(Default)]
pub struct Bases {
    words: Vec<Word>,
    /// By base and exponent. Where a sum has terms of many denominators, the same few powers are needed for each.
    powers: RefCell<FxHashMap<(Word, u32), UBig>>,
}

/// Higher powers are not kept, which bounds the memory of the others by a few MiB for each base.
const MOST_KEPT_EXPONENT: u32 = 1024;

impl Bases {
    pub fn factor(&mut self, mut value: UBig, meter: &Meter) -> Result<Denominator, Abort> {
        let mut denominator = Denominator::default();
        let (mut untried, trial_limit) = (2, meter.tuning.trial_limit);
        for place in 0..meter.tuning.bases {
            if value.is_one() {
                break;
            }
            if place == self.words.len() {
                meter.spend(trial_limit as usize * words(&value))?;
                let small = (untried..trial_limit).find(|divisor| &value % divisor == 0);
                let Some(base) = small.or_else(|| Word::try_from(&value).ok()) else { break };
                untried = base;
                self.words.push(base);
            }
            denominator.exponents[place] = remove(&mut value, self.words[place], u32::MAX, meter)?;
        }
        denominator.set_rest(value);
        Ok(denominator)
    }

    pub fn value(&self, denominator: &Denominator, meter: &Meter) -> Result<UBig, Abort> {
        self.cofactor(&Denominator::default(), denominator, meter)
    }

    /// Makes `common` a multiple of `other` too.
    pub fn widen(common: &mut Denominator, other: &Denominator, meter: &Meter) -> Result<(), Abort> {
        common.exponents = std::array::from_fn(|i| common.exponents[i].max(other.exponents[i]));
        match (&common.rest, &other.rest) {
            (Some(a), Some(b)) if a != b => {
                let missing = meter.quotient(b, &meter.gcd(a, b)?)?;
                if !missing.is_one() {
                    common.set_rest(meter.product(a, &missing)?);
                }
            }
            (None, rest) => common.rest = rest.clone(),
            _ => {}
        }
        Ok(())
    }

    /// The same, if a word each brings `common` and `other` to that multiple. It gives those two words.
    #[inline]
    pub fn widen_by_words(&self, common: &mut Denominator, other: &Denominator) -> Option<(Word, Word)> {
        if common.rest != other.rest {
            return None;
        }
        let mut factors: (Word, Word) = (1, 1);
        for ((base, have), need) in self.words.iter().zip(&common.exponents).zip(&other.exponents) {
            if have != need {
                let factor = if have < need { &mut factors.0 } else { &mut factors.1 };
                *factor = factor.checked_mul(base.checked_pow(have.abs_diff(*need))?)?;
            }
        }
        common.exponents = std::array::from_fn(|i| common.exponents[i].max(other.exponents[i]));
        Some(factors)
    }

    /// `multiple / part`, where `multiple` has been widened by `part`.
    pub fn cofactor(&self, part: &Denominator, multiple: &Denominator, meter: &Meter) -> Result<UBig, Abort> {
        let mut large = match (&part.rest, &multiple.rest) {
            (Some(part), Some(multiple)) if part != multiple => meter.quotient(multiple, part)?,
            (None, Some(multiple)) => UBig::clone(multiple),
            _ => UBig::ONE,
        };
        let mut small: Word = 1;
        for (place, &base) in self.words.iter().enumerate() {
            let exponent = multiple.exponents[place] - part.exponents[place];
            if exponent > 0 {
                match base.checked_pow(exponent).and_then(|power| power.checked_mul(small)) {
                    Some(product) => small = product,
                    None => large = self.times_power(&large, base, exponent, meter)?,
                }
            }
        }
        Ok(if large.is_one() { small.into() } else { large * small })
    }

    /// About how long [`Bases::cofactor`] is, apart from the rests.
    pub fn bits_of_cofactor(&self, part: &Denominator, multiple: &Denominator) -> u64 {
        let missing = multiple.exponents.iter().zip(part.exponents).map(|(need, have)| u64::from(need - have));
        self.words.iter().zip(missing).map(|(base, exponent)| u64::from(base.ilog2()) * exponent).sum()
    }

    fn times_power(&self, number: &UBig, base: Word, exponent: u32, meter: &Meter) -> Result<UBig, Abort> {
        if exponent > MOST_KEPT_EXPONENT || !meter.tuning.keeps_denominator {
            return meter.product(number, &meter.power(base, exponent)?);
        }
        match self.powers.borrow_mut().entry((base, exponent)) {
            Entry::Occupied(known) => meter.product(number, known.get()),
            Entry::Vacant(place) => meter.product(number, place.insert(meter.power(base, exponent)?)),
        }
    }

    /// Divides both by what they have in common, and tells whether that is sure to be all of it.
    pub fn cancel(&self, numerator: &mut UBig, denominator: &mut Denominator, meter: &Meter) -> Result<bool, Abort> {
        let mut coprime = true;
        for (&base, exponent) in
            self.words.iter().zip(&mut denominator.exponents).filter(|(_, exponent)| **exponent > 0)
        {
            *exponent -= remove(numerator, base, *exponent, meter)?;
            // A base from trial division is prime, and so is one that no such division could split.
            coprime &= *exponent == 0 || base < meter.tuning.trial_limit.pow(2);
        }
        if let Some(rest) = &denominator.rest {
            let common = meter.gcd(numerator, rest)?;
            if !common.is_one() {
                *numerator = meter.quotient(numerator, &common)?;
                denominator.set_rest(meter.quotient(rest, &common)?);
            }
        }
        Ok(coprime)
    }
}

/// Divides a positive number by `base` as often as it goes, but at most `limit` times, and tells how often.
fn remove(number: &mut UBig, base: Word, limit: u32, meter: &Meter) -> Result<u32, Abort> {
    if base == 2 {
        let count = number.trailing_zeros().unwrap_or(0).min(limit as usize);
        *number >>= count;
        return Ok(count as u32);
    }
    meter.spend(4 * words(number))?;
    let per_word = Word::MAX.ilog(base);
    let (mut removed, mut low) = (0, &*number % base.pow(per_word));
    if low == 0 {
        // Powers that double while they divide, and then halve.
        let (mut step, mut growing) = (per_word, true);
        while step >= per_word {
            let mut divides = false;
            if step <= limit - removed {
                let (quotient, remainder) = meter.div_rem(number, &meter.power(base, step)?)?;
                divides = remainder.is_zero();
                if divides {
                    (*number, removed) = (quotient, removed + step);
                }
            }
            growing &= divides;
            step = if growing { step * 2 } else { step / 2 };
        }
        low = &*number % base.pow(per_word);
    }
    // Less than a word is left to remove, so the remainder shows how much.
    let mut last = 0;
    while last < limit - removed && low % base == 0 {
        (low, last) = (low / base, last + 1);
    }
    if last > 0 {
        *number /= base.pow(last);
    }
    Ok(removed + last)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Budget, Tuning};

    #[test]
    fn a_base_is_removed_as_often_as_it_goes_and_may() {
        let (budget, tuning) = (Budget::default(), Tuning::default());
        let meter = Meter::unlimited(&budget, &tuning);
        for base in [2, 3, 6, 251, Word::MAX / 2, Word::MAX] {
            let with = |times: u32| UBig::from(base).pow(times as usize) * (UBig::from(base) + 1u8);
            for times in 0..170 {
                for limit in [0, 1, 39, 40, 41, 120, u32::MAX] {
                    let (mut number, removed) = (with(times), times.min(limit));
                    assert_eq!(remove(&mut number, base, limit, &meter), Ok(removed));
                    assert_eq!(number, with(times - removed));
                }
            }
        }
    }
}
