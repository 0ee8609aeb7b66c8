//! Times, sizes and probabilities as options write them.

use dashu::{integer::UBig, rational::RBig};
use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use std::time::Duration;

/// Past this, the power of ten alone would take noticeable time.
const MAX_EXPONENT: usize = 100_000;

pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    match text.strip_suffix('s').unwrap_or(text).parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a positive number of seconds, such as 10 or 0.5".into()),
    }
}

/// Bytes, or with `K`, `M`, `G` or `T` powers of 1024, whether `B` or `iB` follows or not.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let text = text.to_ascii_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(unit);
    let power = ["", "k", "m", "g", "t"].iter().position(|prefix| *prefix == unit);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => Ok((number * 1024f64.powi(power as i32)) as u64),
        _ => Err("expected a positive size, such as 500M or 2G".into()),
    }
}

/// Read exactly, so that `1e-400` is not 0.
pub fn parse_precision(text: &str) -> Result<BigRational, String> {
    let number = match text.split_once('/') {
        Some((above, below)) => decimal(above).zip(decimal(below).filter(|n| !n.is_zero())).map(|(a, b)| a / b),
        None => decimal(text),
    };
    let expected = || format!("expected a number from 0 to 1 such as 1e-6 or 1/1000, not below 1e-{MAX_EXPONENT}");
    let (above, below) = number.filter(|number| *number <= RBig::ONE).ok_or_else(expected)?.into_parts();
    let convert = |number: UBig| BigInt::from_bytes_le(Sign::Plus, &number.to_le_bytes());
    Ok(BigRational::new_raw(convert(above.into_parts().1), convert(below)))
}

fn decimal(text: &str) -> Option<RBig> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = RBig::from(format!("{whole}{decimals}").parse::<UBig>().ok()?);
    let exponent = exponent.parse::<isize>().ok().filter(|exponent| exponent.unsigned_abs() <= MAX_EXPONENT)?;
    let shift = exponent - decimals.len() as isize;
    let scale = RBig::from(UBig::from(10u8).pow(shift.unsigned_abs()));
    Some(if shift < 0 { digits / scale } else { digits * scale })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_people_write_them() {
        for text in ["1.5G", "1536m", "1536 MiB", "1536MB", "1610612736", "1610612736B"] {
            assert_eq!(parse_size(text), Ok(3 << 29), "{text}");
        }
        for text in ["", "G", "0", "-1M", "1X", "lots", "nan", "1é"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn precisions_are_exact() {
        for text in ["1e-3", "0.001", "1/1000", ".1E-2"] {
            assert_eq!(parse_precision(text), Ok("1/1000".parse().unwrap()), "{text}");
        }
        for text in ["", "2", "-0.1", "1/0", "1e-999999999", "nan"] {
            assert!(parse_precision(text).is_err(), "{text}");
        }
    }

    #[test]
    fn times_are_positive() {
        assert_eq!(parse_seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(parse_seconds("1e300"), Ok(Duration::MAX));
        assert!(["0", "-1", "nan", "soon"].iter().all(|text| parse_seconds(text).is_err()));
    }
}
