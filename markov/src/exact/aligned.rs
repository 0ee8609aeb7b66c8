//! Many factors over one denominator, which a mass is cancelled against just once.
//!
//! If `c` of `n` dice show one face of `k`, that has the mass `C(n, c) (k - 1)ⁿ⁻ᶜ / kⁿ`, and the other dice have their
//! results over `(k - 1)ⁿ⁻ᶜ`. Cancelled, the products for all `c` are short, and all are over `kⁿ`.

use super::denominator::{Bases, Denominator};
use super::{Exact, Fraction, by_length, multiply_into};
use crate::arriving::Arriving;
use crate::chain::NodeId;
use crate::meter::Abort;
use crate::system::Arithmetic;
use dashu::integer::Word;
use std::mem::take;

/// Whether cancelling has mostly worked of late. Then it is tried for few factors too, since one product that is not
/// cancelled spoils the denominator of its sum.
pub struct Luck(u8);

impl Luck {
    pub const FIRST: Luck = Luck(32);

    fn note(&mut self, has_worked: bool) {
        self.0 = if has_worked { Luck::FIRST.0.min(self.0 + 1) } else { self.0.saturating_sub(2) };
    }
}

impl Exact<'_> {
    #[inline(always)]
    pub(super) fn may_gain_by_aligning(&self, factors: &[Fraction]) -> bool {
        let tuning = self.meter.tuning;
        !factors.is_empty() && tuning.aligns.holds(|| self.luck.0 > 0 || factors.len() >= tuning.many_factors)
    }

    /// Unless that makes the numerators longer by half, as it would for `1/2, 1/4, 1/8, …`.
    pub(super) fn share_denominator(&mut self, exits: &mut [Fraction]) -> Result<(), Abort> {
        let first = &exits[0].denominator;
        if exits.iter().all(|exit| exit.denominator == *first) || exits.iter().any(|exit| exit.denominator.has_rest()) {
            return Ok(());
        }
        let mut common = Denominator::default();
        exits.iter().try_for_each(|exit| Bases::widen(&mut common, &exit.denominator, &self.meter))?;
        let is_cheap = || {
            let growth: u64 = exits.iter().map(|exit| self.bases.bits_of_cofactor(&exit.denominator, &common)).sum();
            2 * growth <= exits.iter().map(|exit| exit.numerator.len() as u64 * u64::from(Word::BITS)).sum()
        };
        if !self.meter.tuning.aligns.holds(is_cheap) {
            return Ok(());
        }
        for exit in exits.iter_mut().filter(|exit| exit.denominator != common && !Exact::is_zero(exit)) {
            let (old, cofactor) =
                (take(&mut exit.numerator), self.bases.cofactor(&exit.denominator, &common, &self.meter)?);
            multiply_into(&mut exit.numerator, &old, cofactor.as_words(), &self.meter)?;
            exit.denominator = common.clone();
        }
        Ok(())
    }

    /// Does nothing unless the denominator of the first factor divides the mass's numerator. A factor with another
    /// denominator takes the plain way.
    #[inline(never)]
    pub(super) fn spread_cancelled(
        &mut self,
        mass: &Fraction,
        factors: &[Fraction],
        targets: &[NodeId],
        arriving: &mut Arriving<Fraction>,
    ) -> Result<bool, Abort> {
        let (shared, denominator) = (&factors[0].denominator, &mass.denominator);
        if matches!(mass.numerator[..], [] | [1]) || *shared == Denominator::default() {
            return Ok(false);
        }
        let divisor = self.value(shared)?;
        let (numerator, remainder) = self.meter.div_rem(&mass.numerator(), &divisor)?;
        self.luck.note(remainder.is_zero());
        if !remainder.is_zero() {
            return Ok(false);
        }
        for (&target, factor) in targets.iter().zip(factors) {
            let sum = arriving.at(target);
            if !factor.denominator.is_plainly(shared) || Exact::is_zero(factor) {
                self.add_product(sum, mass, factor)?;
                continue;
            }
            sum.cancelled_at = sum.cancelled_at.max(mass.cancelled_at).max(factor.cancelled_at);
            let (long, short) = by_length(numerator.as_words(), &factor.numerator);
            if Exact::is_zero(sum) {
                sum.denominator = denominator.clone();
            } else if !sum.denominator.is_plainly(denominator) {
                self.add_unlike(sum, (long, short), denominator)?;
                continue;
            }
            multiply_into(&mut sum.numerator, long, short, &self.meter)?;
        }
        Ok(true)
    }
}
