//! Digits, signs and separators.

use crate::{MOST_DIGITS, Mark};

/// Thousands separators that are never decimal marks.
const SPACERS: [char; 7] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\u{2007}', '\'', '’'];
pub(crate) const MINUS_SIGNS: [char; 6] = ['-', '−', '–', '‐', '‑', '－'];

/// A number as it was written, split into its parts.
pub struct Written<'a> {
    negative: bool,
    /// May hold thousands separators.
    whole: &'a str,
    fraction: &'a str,
    exponent: i16,
}

impl<'a> Written<'a> {
    /// Reads ASCII digits with any sign, thousands separators and exponent.
    pub fn parse(text: &'a str, mark: Mark) -> Option<Self> {
        let (mark, thousands) = match mark {
            Mark::Point => ('.', ','),
            Mark::Comma => (',', '.'),
        };
        let (negative, unsigned) =
            accounting_negative(text).map_or_else(|| split_sign(text), |amount| (true, amount));
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, Some(parse_exponent(exponent)?)),
            None => (unsigned, None),
        };
        let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
        let valid = all_digits(fraction)
            && !(whole.is_empty() && fraction.is_empty())
            && !mantissa.ends_with(',')
            && (all_digits(whole) || exponent.is_none() && is_grouped(whole, thousands));
        valid.then_some(Self { negative, whole, fraction, exponent: exponent.unwrap_or(0) })
    }

    /// The shortest exact spelling without an exponent, or `None` if that has too many digits.
    pub fn canonical(&self) -> Option<String> {
        let written: String =
            self.whole.chars().filter(char::is_ascii_digit).chain(self.fraction.chars()).collect();
        let from_first = written.trim_start_matches('0');
        let digits = from_first.trim_end_matches('0');
        if digits.is_empty() {
            return Some("0".into());
        }
        let point =
            from_first.len() as isize - self.fraction.len() as isize + isize::from(self.exponent);
        let whole_length = point.max(0).unsigned_abs();
        let leading_zeros = point.min(0).unsigned_abs();
        if whole_length.max(1).max(digits.len() + leading_zeros + usize::from(point <= 0))
            > MOST_DIGITS
        {
            return None;
        }
        let sign = if self.negative { "-" } else { "" };
        Some(if point <= 0 {
            [sign, "0.", &"0".repeat(leading_zeros), digits].concat()
        } else if whole_length < digits.len() {
            [sign, &digits[..whole_length], ".", &digits[whole_length..]].concat()
        } else {
            [sign, digits, &"0".repeat(whole_length - digits.len())].concat()
        })
    }
}

/// `(3.25)` or `3.25-`. A bare `(3)` or `3-` is more likely a footnote or a school grade.
fn accounting_negative(text: &str) -> Option<&str> {
    let amount = match text.strip_prefix('(') {
        Some(rest) => rest.strip_suffix(')'),
        None => text.strip_suffix('-'),
    };
    amount.filter(|amount| amount.contains(['.', ',']) && !amount.ends_with('.'))
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(MINUS_SIGNS) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn parse_exponent(text: &str) -> Option<i16> {
    let (negative, digits) = split_sign(text);
    let size: i16 = digits.parse().ok().filter(|_| all_digits(digits))?;
    Some(if negative { -size } else { size })
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Groups of three, or India's groups of two before the last three, with one kind of separator.
fn is_grouped(whole: &str, thousands: char) -> bool {
    let Some(separator) = whole.chars().find(|c| *c == thousands || SPACERS.contains(c)) else {
        return false;
    };
    let is_separator = |c| c == separator || separator != thousands && SPACERS.contains(&c);
    let mut groups = whole.split(is_separator);
    let (Some(first), Some(last)) = (groups.next(), groups.next_back()) else { return false };
    let in_groups_of = |size: usize| {
        (1..=size).contains(&first.len()) && groups.clone().all(|group| group.len() == size)
    };
    whole.split(is_separator).all(all_digits)
        && !first.starts_with('0')
        && last.len() == 3
        && (in_groups_of(3) || separator == ',' && in_groups_of(2))
}
