//! From exact numbers to floats that can be drawn, and back to labels.

use crate::report::Fraction;
use crate::report::number::decimal;
use dashu::base::{Abs, EstimatedLog2};
use dashu::integer::UBig;
use dashu::rational::RBig;

/// A number is drawn at `(number - origin) / unit`. A float alone could not tell `10³⁰ + 1` from `10³⁰`, or `10⁻⁴⁰⁰` from 0.
pub struct Scale {
    origin: RBig,
    /// A power of ten.
    unit: RBig,
}

/// Ticks have six significant digits, or ten if they are whole.
const LEAST_SPREAD: u32 = 10_000;
const WHOLE_TICKS_BELOW: f64 = 1e10;
/// The powers of ten that floats have, with room to spare.
const FLOAT_DIGITS: f32 = 250.0;

impl Scale {
    /// For numbers from `low` to `high`. Ordinary ones are drawn where they are.
    pub fn spanning(low: &RBig, high: &RBig, are_whole: bool) -> Scale {
        let (spread, size) = (high - low, low.clone().abs().max(high.clone().abs()));
        let ticks_differ =
            &spread * RBig::from(LEAST_SPREAD) >= size || (are_whole && size.to_f64_fast() < WHOLE_TICKS_BELOW);
        let digits = if spread.is_zero() { 0.0 } else { spread.log2_est() * std::f32::consts::LOG10_2 };
        let power = || RBig::from(UBig::from(10u8).pow(digits.abs() as usize));
        let unit = match digits {
            FLOAT_DIGITS.. => power(),
            _ if digits <= -FLOAT_DIGITS => RBig::ONE / power(),
            _ => RBig::ONE,
        };
        Scale { origin: if ticks_differ { RBig::ZERO } else { low.clone() }, unit }
    }

    pub fn has_unit_one(&self) -> bool {
        self.unit.is_one()
    }

    pub fn place(&self, number: &RBig) -> f64 {
        ((number - &self.origin) / &self.unit).to_f64().value()
    }

    /// What a length on the axis stands for.
    pub fn length(&self, length: f64) -> String {
        decimal((RBig::simplest_from_f64(length).unwrap_or_default() * &self.unit).as_relaxed())
    }

    pub fn tick(&self, place: f64, is_whole: bool) -> String {
        let is_plain = is_whole && self.has_unit_one() && place.abs() < WHOLE_TICKS_BELOW;
        self.signed(if is_plain { format!("{}", place + 0.0) } else { self.length(place) })
    }

    /// The number itself if it is short, and else as the axis has it.
    pub fn name(&self, number: &RBig) -> String {
        match Fraction::from(number.clone()) {
            short if !short.is_long() => short.exact,
            _ => format!("≈ {}", self.signed(decimal((number - &self.origin).as_relaxed()))),
        }
    }

    fn signed(&self, distance: String) -> String {
        if self.origin.is_zero() || distance.starts_with('-') { distance } else { format!("+{distance}") }
    }

    /// What a reader must know of the axis.
    pub fn remark(&self) -> Option<String> {
        let origin = Some(Fraction::from(self.origin.clone())).filter(|_| !self.origin.is_zero())?;
        let name = if origin.is_long() { format!("about {}", origin.decimal()) } else { origin.exact };
        Some(format!(" The axis counts from the least result that it shows, {name}."))
    }
}

impl Default for Scale {
    fn default() -> Scale {
        Scale { origin: RBig::ZERO, unit: RBig::ONE }
    }
}
