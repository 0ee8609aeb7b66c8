//! Numbers and strings.

use super::writer::Writer;
use crate::calculus::Literal;
use dashu::base::{BitTest, UnsignedAbs};
use dashu::{integer::UBig, rational::RBig};
use mgc_markov::Stoppable;
use std::fmt::Write;

/// Below this many bits, any one operation on a number takes a small part of a second.
const HUGE_BITS: usize = 200_000;

pub(super) fn bits(number: &RBig) -> usize {
    number.numerator().bit_len() + number.denominator().bit_len()
}

fn is_huge(number: &RBig) -> bool {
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
        let numbers = Stoppable::new(&self.printer.budget);
        let parts = [number.numerator(), number.denominator().as_ibig()];
        let parts = parts[..if number.is_int() { 1 } else { 2 }].iter().map(|part| numbers.to_decimal(part));
        match parts.collect::<Result<Vec<_>, _>>() {
            Ok(digits) => self.text(&digits.join("/")),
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
