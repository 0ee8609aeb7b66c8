//! What a computation may spend: the user's budget, and an allowance of effort that does not depend on the clock.

use crate::budget::{Budget, Stop};
use crate::huge::Stoppable;
use crate::tuning::Tuning;
use dashu::integer::{UBig, Word};
use std::cell::Cell;

/// Why one way of solving gave no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abort {
    Stopped(Stop),
    /// The allowance ran out, or this arithmetic cannot express or certify the answer.
    OutOfReach,
}

impl From<Stop> for Abort {
    fn from(stop: Stop) -> Abort {
        Abort::Stopped(stop)
    }
}

impl Abort {
    /// For a computation that only a stop can end early.
    pub fn into_stop(self) -> Stop {
        match self {
            Abort::Stopped(stop) => stop,
            Abort::OutOfReach => unreachable!("there is always a lower bound"),
        }
    }
}

/// So much effort takes far longer than a look at the clock.
const NOTICEABLE: usize = 1 << 16;

/// Counts effort, in products of two words.
pub struct Meter<'a> {
    pub budget: &'a Budget,
    pub tuning: &'a Tuning,
    left: Cell<u64>,
    /// Hears now and then of the effort that is about to be made.
    interlude: Option<&'a dyn Fn(usize)>,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget, tuning: &'a Tuning, allowance: u64) -> Self {
        Meter { budget, tuning, left: Cell::new(allowance), interlude: None }
    }

    pub fn unlimited(budget: &'a Budget, tuning: &'a Tuning) -> Self {
        Meter::new(budget, tuning, u64::MAX)
    }

    pub fn with_interlude(self, interlude: &'a dyn Fn(usize)) -> Self {
        Meter { interlude: Some(interlude), ..self }
    }

    #[inline]
    pub fn spend(&self, effort: usize) -> Result<(), Abort> {
        if effort < NOTICEABLE { self.budget.check() } else { self.budget.check_now() }?;
        let left = self.left.get().checked_sub(effort as u64).ok_or(Abort::OutOfReach)?;
        if self.left.replace(left) ^ left >= self.tuning.between_interludes {
            self.interlude.inspect(|interlude| interlude(effort));
        }
        Ok(())
    }

    /// Pays for an operation on two numbers, which takes at worst the product of their lengths.
    #[inline]
    pub fn paid_for(&self, a: &UBig, b: &UBig) -> Result<Stoppable<'a>, Abort> {
        self.spend(words(a).saturating_mul(words(b)).saturating_add(8))?;
        Ok(self.numbers())
    }

    #[inline]
    fn numbers(&self) -> Stoppable<'a> {
        Stoppable::in_pieces(self.budget, self.tuning.piece_bits)
    }

    #[inline]
    pub fn product(&self, a: &UBig, b: &UBig) -> Result<UBig, Abort> {
        Ok(self.paid_for(a, b)?.product(a, b)?)
    }

    #[inline]
    pub fn div_rem(&self, a: &UBig, b: &UBig) -> Result<(UBig, UBig), Abort> {
        Ok(self.paid_for(a, b)?.div_rem(a, b)?)
    }

    pub fn remainder(&self, a: &UBig, b: &UBig) -> Result<UBig, Abort> {
        Ok(self.div_rem(a, b)?.1)
    }

    pub fn quotient(&self, a: &UBig, b: &UBig) -> Result<UBig, Abort> {
        Ok(self.div_rem(a, b)?.0)
    }

    pub fn gcd(&self, a: &UBig, b: &UBig) -> Result<UBig, Abort> {
        Ok(self.paid_for(a, b)?.gcd(a, b)?)
    }

    pub fn power(&self, base: impl Into<u64>, exponent: u32) -> Result<UBig, Abort> {
        let base: u64 = base.into();
        let length = (u64::from(exponent) * u64::from(base.ilog2() + 1) / 64 + 1) as usize;
        self.spend(if base == 2 { length } else { length.saturating_mul(length) / 4 })?;
        Ok(self.numbers().power(&base.into(), exponent as usize)?)
    }
}

#[inline]
pub fn words(number: &UBig) -> usize {
    length(number.as_words())
}

/// In words of 64 bits whatever the target's are, so that an allowance goes as far on each.
#[inline]
pub fn length(limbs: &[Word]) -> usize {
    size_of_val(limbs).div_ceil(size_of::<u64>())
}
