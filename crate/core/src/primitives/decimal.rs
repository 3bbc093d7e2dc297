//! Exact decimal numbers. No value passes through a float on its way into a ciphertext.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use serde::{Serialize, Serializer};
use tpdm_number::{Amount, Mark};

use crate::{Error, Result};

/// The most digits, and the largest exponent, that a number may be written with.
const MOST_DIGITS: usize = 64;

/// `units / 10^scale`, with no trailing zero behind the point.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    units: BigInt,
    scale: u32,
}

pub(crate) fn ten_to(power: u32) -> BigInt {
    BigInt::from(10).pow(power)
}

impl Decimal {
    fn new(mut units: BigInt, mut scale: u32) -> Self {
        while scale > 0 && (&units % 10u32).is_zero() {
            units /= 10u32;
            scale -= 1;
        }
        Self { units, scale }
    }

    /// `10^exponent`.
    pub fn power_of_ten(exponent: i32) -> Self {
        Self::new(ten_to(exponent.max(0).unsigned_abs()), exponent.min(0).unsigned_abs())
    }

    /// The number of digits behind the point.
    pub fn places(&self) -> u32 {
        self.scale
    }

    /// Whether it is above zero.
    pub fn is_positive(&self) -> bool {
        self.units.is_positive()
    }

    /// The number in units of `10^-places`, which must be at least its own.
    pub(crate) fn in_places(&self, places: u32) -> BigInt {
        &self.units * ten_to(places - self.scale)
    }

    /// The numerator and denominator of `self / step`.
    pub(crate) fn over(&self, step: &Self) -> (BigInt, BigInt) {
        (&self.units * ten_to(step.scale), &step.units * ten_to(self.scale))
    }

    /// The nearest whole number of steps, halves upward. The step must be positive.
    pub(crate) fn in_steps(&self, step: &Self) -> BigInt {
        let (numerator, denominator) = self.over(step);
        (numerator * 2u32 + &denominator).div_floor(&(denominator * 2u32))
    }

    pub(crate) fn times(&self, count: &BigInt) -> Self {
        Self::new(&self.units * count, self.scale)
    }

    /// The nearest multiple of a positive step, halves upward.
    #[must_use]
    pub fn rounded_to(&self, step: &Self) -> Self {
        step.times(&self.in_steps(step))
    }

    /// Reads a number as a person types it, in any spelling that a table may have. `1,234` could mean two numbers,
    /// and is refused.
    pub fn from_typed(typed: &str) -> Result<Self> {
        if let Ok(plain) = typed.parse() {
            return Ok(plain);
        }
        // Its fraction may be still to come.
        let amount = Amount::split(typed.trim().strip_suffix(',').unwrap_or(typed))
            .filter(Amount::stands_alone);
        let amount = amount.ok_or_else(|| not_a_number(typed))?;
        match (Mark::Point.read(&amount.figure), Mark::Comma.read(&amount.figure)) {
            (Some(whole), Some(small)) if amount.figure.contains(',') && !amount.is_money() => {
                Err(Error::Input(format!(
                    "“{}” could mean {whole} or {small}: type one of those",
                    typed.trim()
                )))
            }
            (point, comma) => point.or(comma).ok_or_else(|| not_a_number(typed))?.parse(),
        }
    }
}

fn not_a_number(text: &str) -> Error {
    let shown: String = text.trim().chars().take(40).collect();
    Error::Input(if shown.is_empty() {
        "a number is missing".to_owned()
    } else {
        format!("“{shown}” is not a number")
    })
}

impl From<i64> for Decimal {
    fn from(integer: i64) -> Self {
        Self::new(integer.into(), 0)
    }
}

/// Reads a number as programs write it: `-12.5`, `.5`, `1e-3`.
impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = || {
            let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
            let exponent = exponent.parse::<i8>().ok().map(i32::from)?;
            let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
            let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
            let digits = [whole, fraction].concat();
            let valid = digits.len() <= MOST_DIGITS
                && exponent.unsigned_abs() as usize <= MOST_DIGITS
                && digits.bytes().all(|byte| byte.is_ascii_digit());
            let units: BigInt = valid.then(|| digits.parse().ok())??;
            let units = if mantissa.starts_with('-') { -units } else { units };
            Some(Self::power_of_ten(exponent - fraction.len() as i32).times(&units))
        };
        parse().ok_or_else(|| not_a_number(text))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scale = self.scale as usize;
        let digits = format!("{:0>1$}", self.units.magnitude().to_string(), scale + 1);
        let (whole, fraction) = digits.split_at(digits.len() - scale);
        let sign = if self.units.is_negative() { "-" } else { "" };
        write!(f, "{sign}{whole}{}{fraction}", if scale > 0 { "." } else { "" })
    }
}

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.scale == other.scale {
            return self.units.cmp(&other.units);
        }
        let (left, right) = self.over(other);
        left.cmp(&right)
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Decimal {
        text.parse().unwrap()
    }

    #[test]
    fn prints_what_it_reads_in_one_form() {
        let cases =
            [("7.0", "7"), ("-.50", "-0.5"), ("-0", "0"), ("1.5e3", "1500"), ("+2E-3", "0.002")];
        for (text, canonical) in cases {
            assert_eq!(number(text).to_string(), canonical);
        }
        for text in ["", ".", "-", "1e", "1e999", "1_0", "--1", "1.2.3", "NaN", "1,5", "١"] {
            assert!(text.parse::<Decimal>().is_err(), "{text}");
        }
    }

    #[test]
    fn rounds_halves_upward_on_both_sides_of_zero() {
        let cases = [("0.25", "0.3"), ("-0.25", "-0.2"), ("-0.251", "-0.3"), ("0.149", "0.1")];
        for (value, rounded) in cases {
            assert_eq!(number(value).rounded_to(&number("0.1")), number(rounded));
        }
        assert_eq!(number("1.005").rounded_to(&number("0.01")), number("1.01"));
        assert_eq!(number("2500").rounded_to(&number("1000")), number("3000"));
    }

    #[test]
    fn reads_numbers_as_people_type_them() {
        let cases = [
            (" 12,5 ", "12.5"),
            ("12 500", "12500"),
            ("1\u{202f}234,567", "1234.567"),
            ("1.234,5", "1234.5"),
            ("1,234.5", "1234.5"),
            ("1,234,567", "1234567"),
            ("1'200", "1200"),
            ("− 3", "-3"),
            ("0,125", "0.125"),
            ("1.234", "1.234"),
            ("7,", "7"),
            ("٤٢٫٥", "42.5"),
            ("－１２．５", "-12.5"),
            ("'-1", "-1"),
            ("42 %", "42"),
            ("-$1,200", "-1200"),
            ("($.50)", "-0.5"),
            ("Rs.500", "500"),
            ("(3.25)", "-3.25"),
            ("-1.5e-2", "-0.015"),
        ];
        for (typed, meant) in cases {
            assert_eq!(Decimal::from_typed(typed), Ok(number(meant)), "{typed}");
        }
        for typed in
            ["1 2", "1,2,3", "abc", "", "+-1", "12 kWh", "5k", "$5k", "<5", "5+", "(3)", "1-2"]
        {
            assert!(Decimal::from_typed(typed).is_err(), "{typed}");
        }
        let ambiguous = Decimal::from_typed("1,234").unwrap_err().to_string();
        assert_eq!(ambiguous, "“1,234” could mean 1234 or 1.234: type one of those");
    }
}
