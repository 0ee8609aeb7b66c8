//! Exact arithmetic: integers over factored denominators, which are reduced only now and then.

mod aligned;
mod denominator;
mod dixon;
mod elimination;
mod limbs;
mod linear;
mod modulus;
mod reconstruction;
mod root;
mod values;

use super::meter::{Abort, Meter, length, words};
use super::system::{Arithmetic, System};
use crate::arriving::Arriving;
use crate::budget::Stop;
use crate::chain::NodeId;
use crate::probability::Probability;
use aligned::Luck;
use dashu::base::UnsignedAbs;
use dashu::integer::{UBig, Word};
use dashu::rational::RBig;
use denominator::{Bases, Denominator};

pub use denominator::MOST_BASES;
pub use modulus::PRIME_BITS;
pub use values::{Equation, solve_for_all};

/// A rational that is not negative, and not always in lowest terms.
#[derive(Clone, Debug, Default)]
pub struct Fraction {
    numerator: Vec<Word>,
    denominator: Denominator,
    /// The longest that a numerator on the way here was, right after an attempt to cancel it.
    cancelled_at: u32,
}

impl Fraction {
    fn new(numerator: &UBig, denominator: Denominator) -> Fraction {
        Fraction { numerator: numerator.as_words().to_vec(), denominator, cancelled_at: 0 }
    }

    fn numerator(&self) -> UBig {
        UBig::from_words(&self.numerator)
    }
}

pub struct Exact<'a> {
    meter: Meter<'a>,
    bases: Bases,
    scratch: Vec<Word>,
    /// The last denominator that was multiplied out. The outcomes of an answer mostly share one.
    last_value: (Denominator, UBig),
    luck: Luck,
}

impl<'a> Exact<'a> {
    pub fn new(meter: Meter<'a>) -> Self {
        let last_value = (Denominator::default(), UBig::ONE);
        Exact { meter, bases: Bases::default(), scratch: Vec::new(), last_value, luck: Luck::FIRST }
    }

    pub fn fraction(&mut self, numerator: &UBig, denominator: UBig) -> Result<Fraction, Abort> {
        Ok(Fraction::new(numerator, self.bases.factor(denominator, &self.meter)?))
    }

    pub fn add(&mut self, sum: &mut Fraction, term: &Fraction) -> Result<(), Abort> {
        self.add_product(sum, term, &Fraction::new(&UBig::ONE, Denominator::default()))
    }

    /// `1 - fraction`, which must not be negative.
    pub fn complement(&mut self, fraction: &Fraction) -> Result<Fraction, Abort> {
        let numerator = self.value(&fraction.denominator)? - fraction.numerator();
        Ok(Fraction::new(&numerator, fraction.denominator.clone()))
    }

    /// The fraction in lowest terms. Dividing by the few factors of the denominator is far cheaper than a gcd.
    pub fn probability(&mut self, fraction: &Fraction) -> Result<Probability, Abort> {
        if fraction.numerator.is_empty() {
            return Ok(RBig::ZERO.into());
        }
        let (mut numerator, mut denominator) = (fraction.numerator(), fraction.denominator.clone());
        let coprime = self.bases.cancel(&mut numerator, &mut denominator, &self.meter)?;
        let denominator = self.value(&denominator)?;
        Ok(if coprime {
            Probability::from_coprime(numerator, denominator)
        } else {
            self.lowest_terms(&numerator, &denominator)?.into()
        })
    }

    /// The same by a gcd, for a number that is computed with.
    pub fn reduce(&mut self, fraction: &Fraction) -> Result<RBig, Abort> {
        let denominator = self.value(&fraction.denominator)?;
        self.lowest_terms(&fraction.numerator(), &denominator)
    }

    /// `a / b` in lowest terms, for a `b` that is not zero.
    pub fn ratio(&mut self, a: &Fraction, b: &Fraction) -> Result<RBig, Abort> {
        let (numerators, _) = self.over_common_denominator([a, b].into_iter())?;
        self.lowest_terms(&numerators[0], &numerators[1])
    }

    fn lowest_terms(&self, numerator: &UBig, denominator: &UBig) -> Result<RBig, Abort> {
        Ok(self.meter.paid_for(numerator, denominator)?.ratio(numerator.clone().into(), denominator.clone())?)
    }

    fn value(&mut self, denominator: &Denominator) -> Result<UBig, Abort> {
        if self.last_value.0 != *denominator || !self.meter.tuning.keeps_denominator {
            self.last_value = (denominator.clone(), self.bases.value(denominator, &self.meter)?);
        }
        Ok(self.last_value.1.clone())
    }

    fn over_common_denominator<'f>(
        &self,
        fractions: impl Iterator<Item = &'f Fraction> + Clone,
    ) -> Result<(Vec<UBig>, Denominator), Abort> {
        let mut common = Denominator::default();
        for fraction in fractions.clone() {
            Bases::widen(&mut common, &fraction.denominator, &self.meter)?;
        }
        let numerator = |fraction: &Fraction| {
            if fraction.denominator == common {
                return Ok(fraction.numerator());
            }
            let cofactor = self.bases.cofactor(&fraction.denominator, &common, &self.meter)?;
            self.meter.product(&fraction.numerator(), &cofactor)
        };
        Ok((fractions.map(numerator).collect::<Result<_, _>>()?, common))
    }

    /// Adds `long * short / denominator` to a sum that may have another denominator.
    #[inline(never)]
    fn add_unlike(
        &mut self,
        sum: &mut Fraction,
        (long, short): (&[Word], &[Word]),
        denominator: &Denominator,
    ) -> Result<(), Abort> {
        let by_words =
            self.meter.tuning.widens_by_words.then(|| self.bases.widen_by_words(&mut sum.denominator, denominator));
        let Some((for_sum, for_term)) = by_words.flatten() else {
            return self.add_far_unlike(sum, (long, short), denominator);
        };
        if for_sum != 1 {
            self.meter.spend(length(&sum.numerator))?;
            limbs::scale(&mut sum.numerator, for_sum);
        }
        short.clone_into(&mut self.scratch);
        limbs::scale(&mut self.scratch, for_term);
        multiply_into(&mut sum.numerator, long, &self.scratch, &self.meter)
    }

    fn add_far_unlike(
        &mut self,
        sum: &mut Fraction,
        (long, short): (&[Word], &[Word]),
        denominator: &Denominator,
    ) -> Result<(), Abort> {
        let mut common = sum.denominator.clone();
        Bases::widen(&mut common, denominator, &self.meter)?;
        if common != sum.denominator {
            let cofactor = self.bases.cofactor(&sum.denominator, &common, &self.meter)?;
            let old = std::mem::take(&mut sum.numerator);
            multiply_into(&mut sum.numerator, &old, cofactor.as_words(), &self.meter)?;
            sum.denominator = common;
        }
        let cofactor = self.bases.cofactor(denominator, &sum.denominator, &self.meter)?;
        self.scratch.clear();
        multiply_into(&mut self.scratch, short, cofactor.as_words(), &self.meter)?;
        multiply_into(&mut sum.numerator, long, &self.scratch, &self.meter)
    }

    /// Cancels only where that saves a good part, since it spoils the likeness of neighbouring denominators.
    #[cold]
    fn try_cancel(&mut self, fraction: &mut Fraction) -> Result<(), Abort> {
        let (mut numerator, mut denominator) = (fraction.numerator(), fraction.denominator.clone());
        self.bases.cancel(&mut numerator, &mut denominator, &self.meter)?;
        if self.meter.tuning.cancels.holds(|| 4 * words(&numerator) < 3 * length(&fraction.numerator)) {
            *fraction = Fraction::new(&numerator, denominator);
        }
        fraction.cancelled_at = fraction.numerator.len() as u32;
        Ok(())
    }
}

impl Arithmetic for Exact<'_> {
    type Mass = Fraction;

    const WATCHES_CALLS: bool = false;

    fn is_zero(mass: &Fraction) -> bool {
        mass.numerator.is_empty()
    }

    fn constant(&mut self, value: &RBig) -> Result<Fraction, Abort> {
        self.fraction(&value.numerator().unsigned_abs(), value.denominator().clone())
    }

    #[inline(always)]
    fn add_product(&mut self, sum: &mut Fraction, a: &Fraction, b: &Fraction) -> Result<(), Abort> {
        let (long, short) = by_length(&a.numerator, &b.numerator);
        if short.is_empty() {
            return Ok(());
        }
        sum.cancelled_at = sum.cancelled_at.max(a.cancelled_at).max(b.cancelled_at);
        if sum.numerator.is_empty() {
            sum.denominator = a.denominator.times(&b.denominator, &self.meter)?;
        } else if !sum.denominator.is_product(&a.denominator, &b.denominator) {
            return self.add_unlike(sum, (long, short), &a.denominator.times(&b.denominator, &self.meter)?);
        }
        multiply_into(&mut sum.numerator, long, short, &self.meter)
    }

    /// Tries to cancel each time the length doubles, so that no number stays much longer than its lowest terms.
    #[inline]
    fn settle(&mut self, _: NodeId, mass: &mut Fraction) -> Result<(), Abort> {
        if mass.denominator.is_too_large() {
            return Err(Stop::Memory.into());
        }
        let has_doubled = || mass.numerator.len() >= 2 * mass.cancelled_at as usize + 4;
        if self.meter.tuning.cancels.holds(has_doubled) && !Exact::is_zero(mass) {
            self.try_cancel(mass)
        } else {
            Ok(())
        }
    }

    #[inline]
    fn align(&mut self, exits: &mut [Fraction]) -> Result<(), Abort> {
        if self.may_gain_by_aligning(exits) { self.share_denominator(exits) } else { Ok(()) }
    }

    #[inline(always)]
    fn spread(
        &mut self,
        mass: &Fraction,
        factors: &[Fraction],
        targets: &[NodeId],
        arriving: &mut Arriving<Fraction>,
    ) -> Result<bool, Abort> {
        Ok(self.may_gain_by_aligning(factors) && self.spread_cancelled(mass, factors, targets, arriving)?)
    }

    fn solve(&mut self, system: &System<Fraction>) -> Result<Vec<Fraction>, Abort> {
        if system.products.is_empty() { self.solve_linear(system) } else { self.find_rational_root(system) }
    }
}

#[inline]
fn by_length<'w>(a: &'w [Word], b: &'w [Word]) -> (&'w [Word], &'w [Word]) {
    if a.len() >= b.len() { (a, b) } else { (b, a) }
}

/// `sum += a * b`
#[inline(always)]
fn multiply_into(sum: &mut Vec<Word>, a: &[Word], b: &[Word], meter: &Meter) -> Result<(), Abort> {
    let (long, short) = by_length(a, b);
    if short.len() > meter.tuning.schoolbook_words {
        return multiply_long_into(sum, long, short, meter);
    }
    meter.spend(length(long) * length(short) + 8)?;
    limbs::add_product(sum, long, short);
    Ok(())
}

#[inline(never)]
fn multiply_long_into(sum: &mut Vec<Word>, a: &[Word], b: &[Word], meter: &Meter) -> Result<(), Abort> {
    limbs::add_product(sum, meter.product(&UBig::from_words(a), &UBig::from_words(b))?.as_words(), &[1]);
    Ok(())
}
