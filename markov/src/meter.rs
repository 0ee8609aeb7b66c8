//! What a computation may spend: the user's budget, and an allowance of effort that does not depend on the clock.

use crate::budget::{Budget, Stop};
use crate::tuning::Tuning;
use dashu::base::Gcd;
use dashu::integer::UBig;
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

/// An operation with more products of words than this may take a tenth of a second, so it runs where it can be left.
const LONG_OPERATION: usize = 1 << 24;

/// So much effort takes far longer than a look at the clock.
const NOTICEABLE: usize = 1 << 16;

/// Counts effort, in products of two words.
pub struct Meter<'a> {
    pub budget: &'a Budget,
    pub tuning: &'a Tuning,
    left: Cell<usize>,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget, tuning: &'a Tuning, allowance: usize) -> Self {
        Meter { budget, tuning, left: Cell::new(allowance) }
    }

    pub fn unlimited(budget: &'a Budget, tuning: &'a Tuning) -> Self {
        Meter::new(budget, tuning, usize::MAX)
    }

    #[inline]
    pub fn spend(&self, effort: usize) -> Result<(), Abort> {
        if effort < NOTICEABLE { self.budget.check() } else { self.budget.check_now() }?;
        self.left.set(self.left.get().checked_sub(effort).ok_or(Abort::OutOfReach)?);
        Ok(())
    }

    /// Runs an operation on two numbers that takes at worst the product of their lengths.
    #[inline]
    pub fn apply<T: Send + 'static>(
        &self,
        a: &UBig,
        b: &UBig,
        operation: impl FnOnce(&UBig, &UBig) -> T + Send + 'static,
    ) -> Result<T, Abort> {
        let effort = words(a) * words(b);
        self.spend(effort + 8)?;
        if effort < LONG_OPERATION { Ok(operation(a, b)) } else { self.apply_aside(a.clone(), b.clone(), operation) }
    }

    #[cold]
    fn apply_aside<T: Send + 'static>(
        &self,
        a: UBig,
        b: UBig,
        operation: impl FnOnce(&UBig, &UBig) -> T + Send + 'static,
    ) -> Result<T, Abort> {
        Ok(self.budget.abandonable(move || operation(&a, &b))?)
    }

    #[inline]
    pub fn product(&self, a: &UBig, b: &UBig) -> Result<UBig, Abort> {
        self.apply(a, b, |a, b| a * b)
    }

    pub fn remainder(&self, a: &UBig, b: &UBig) -> Result<UBig, Abort> {
        self.apply(a, b, |a, b| a % b)
    }

    pub fn quotient(&self, a: &UBig, b: &UBig) -> Result<UBig, Abort> {
        self.apply(a, b, |a, b| a / b)
    }

    pub fn gcd(&self, a: &UBig, b: &UBig) -> Result<UBig, Abort> {
        self.apply(a, b, |a, b| a.gcd(b))
    }

    pub fn power(&self, base: u64, exponent: u32) -> Result<UBig, Abort> {
        let length = exponent as usize * (base.ilog2() as usize + 1) / 64 + 1;
        let effort = if base == 2 { length } else { length.saturating_mul(length) / 4 };
        self.spend(effort)?;
        let power = move || UBig::from(base).pow(exponent as usize);
        if effort < LONG_OPERATION { Ok(power()) } else { Ok(self.budget.abandonable(power)?) }
    }
}

pub fn words(number: &UBig) -> usize {
    number.as_words().len()
}
