//! Numbers and strings.

use super::writer::Writer;
use crate::calculus::Literal;
use dashu::base::{BitTest, UnsignedAbs};
use dashu::{integer::UBig, rational::RBig};
use std::fmt::Write;

/// Below this many bits, any one operation on a number takes a small part of a second.
const HUGE_BITS: usize = 200_000;

pub(super) fn bits(number: &RBig) -> usize {
    number.numerator().bit_len() + number.denominator().bit_len()
}

/// Whether work on this number should go through [`Budget::abandonable`](crate::base::Budget::abandonable).
pub fn is_huge(number: &RBig) -> bool {
    bits(number) > HUGE_BITS
}

/// A fraction as a single literal, if it has a finite decimal form.
fn decimal(number: &RBig) -> Option<String> {
    if number.is_int() || is_huge(number) {
        return None;
    }
    let mut rest = number.denominator().clone();
    let places = [2u8, 5].map(|factor| rest.remove(&UBig::from(factor)).unwrap_or(0)).into_iter().max()?;
    rest.is_one().then(|| {
        let scaled = number.numerator().unsigned_abs() * UBig::from(10u8).pow(places) / number.denominator();
        let digits = scaled.to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        format!("{}{whole}.{fraction}", if *number < RBig::ZERO { "-" } else { "" })
    })
}

impl Writer<'_> {
    pub(super) fn literal(&mut self, literal: &Literal) {
        match literal {
            Literal::Number(number) => self.number(number),
            Literal::String(text) => self.string(text),
        }
    }

    /// Writes a fraction as one token, which a pattern and a divisor without effect have to be. Says whether it could.
    pub(super) fn try_decimal(&mut self, literal: &Literal) -> bool {
        let Literal::Number(number) = literal else { return false };
        decimal(number).map(|text| self.text(&text)).is_some()
    }

    fn number(&mut self, number: &RBig) {
        if !is_huge(number) {
            return self.display(number);
        }
        let number = number.clone();
        match self.printer.budget.abandonable(move || number.to_string()) {
            Ok(digits) => self.text(&digits),
            Err(_) => self.ellipsis(),
        }
    }

    fn string(&mut self, text: &str) {
        self.out.push('"');
        for char in text.chars() {
            match char {
                '\n' => self.text("\\n"),
                '\t' => self.text("\\t"),
                '\r' => self.text("\\r"),
                '"' | '\\' => self.out.extend(['\\', char]),
                _ if char.is_control() || matches!(char, '\u{2028}' | '\u{2029}' | '\u{feff}') => {
                    self.display(format_args!("\\u{{{:x}}}", char as u32));
                }
                _ => self.out.push(char),
            }
        }
        self.out.push('"');
    }

    fn display(&mut self, item: impl std::fmt::Display) {
        write!(self.out, "{item}").expect("writing to a string succeeds");
    }
}
