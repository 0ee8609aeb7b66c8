//! To and from decimal digits, half of them at a time. A piece has as many digits as that of a gcd has bits.

use super::Stoppable;
use crate::budget::Stop;
use dashu::base::{BitTest, Sign, UnsignedAbs};
use dashu::integer::{IBig, UBig};

impl Stoppable<'_> {
    /// The digits of an integer, after a `-` if it is negative.
    pub fn to_decimal(self, number: &IBig) -> Result<String, Stop> {
        let most_digits = number.bit_len() / 3 + 1;
        if most_digits <= self.piece_bits {
            return Ok(number.to_string());
        }
        let mut text = String::from(if number.sign() == Sign::Negative { "-" } else { "" });
        self.write(&number.unsigned_abs(), 0, &self.powers_of_ten(most_digits)?, &mut text)?;
        Ok(text)
    }

    /// The number with these digits, or `None` unless they are one or more of `0` to `9`.
    pub fn parse_decimal(self, digits: &str) -> Result<Option<UBig>, Stop> {
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(None);
        }
        self.read(digits, &self.powers_of_ten(digits.len())?).map(Some)
    }

    /// The places at which so many digits are split, and then their halves, each with its power of ten. Least first.
    fn powers_of_ten(self, digits: usize) -> Result<Vec<(usize, UBig)>, Stop> {
        if digits <= self.piece_bits {
            return Ok(Vec::new());
        }
        let places = digits.div_ceil(2);
        let mut powers = self.powers_of_ten(places)?;
        powers.push(match powers.last() {
            Some((half, root)) => (2 * half, self.product(root, root)?),
            None => (places, self.power(&UBig::from(10u8), places)?),
        });
        Ok(powers)
    }

    /// With zeros in front, up to `width`.
    fn write(self, number: &UBig, width: usize, powers: &[(usize, UBig)], text: &mut String) -> Result<(), Stop> {
        self.budget.check_now()?;
        match powers {
            [] => {
                let digits = number.to_string();
                text.extend(std::iter::repeat_n('0', width.saturating_sub(digits.len())));
                text.push_str(&digits);
                Ok(())
            }
            [lower @ .., (_, power)] if number < power => self.write(number, width, lower, text),
            [lower @ .., (places, power)] => {
                let (high, low) = self.div_rem(number, power)?;
                self.write(&high, width.saturating_sub(*places), lower, text)?;
                self.write(&low, *places, lower, text)
            }
        }
    }

    fn read(self, digits: &str, powers: &[(usize, UBig)]) -> Result<UBig, Stop> {
        match powers {
            [] => Ok(digits.parse().expect("they are digits")),
            [lower @ .., (places, _)] if digits.len() <= *places => self.read(digits, lower),
            [lower @ .., (places, power)] => {
                self.budget.check_now()?;
                let (high, low) = digits.split_at(digits.len() - places);
                Ok(self.product(&self.read(high, lower)?, power)? + self.read(low, lower)?)
            }
        }
    }
}
