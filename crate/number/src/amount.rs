//! What may stand around a number, and the digits of other scripts.

use crate::written::MINUS_SIGNS;

/// The zero of each script's digits, which follow it in order.
const ZEROS: [u16; 21] = [
    0x660, 0x6F0, 0x7C0, 0x966, 0x9E6, 0xA66, 0xAE6, 0xB66, 0xBE6, 0xC66, 0xCE6, 0xD66, 0xDE6,
    0xE50, 0xED0, 0xF20, 0x1040, 0x1090, 0x17E0, 0x1810, 0x1B50,
];
const CURRENCIES: &str = "EUR USD GBP CHF JPY CNY INR CAD AUD SEK NOK DKK PLN CZK BRL kr zł Kč Ft Rs Rp RM TL lei Fr 円 元";

/// A text with its digits and their punctuation in ASCII, and without the marks that steer its direction.
pub fn in_ascii(text: &str) -> String {
    let plain = |c: char| match c {
        '！'..='９' => char::from_u32(u32::from(c) - 0xFEE0),
        '٫' => Some('.'),
        '٬' => Some('\''),
        '٪' => Some('%'),
        '\u{61C}' | '\u{200E}' | '\u{200F}' => None,
        _ => ZEROS
            .iter()
            .find_map(|zero| char::from_digit(u32::from(c).checked_sub((*zero).into())?, 10))
            .or(Some(c)),
    };
    text.chars().filter_map(plain).collect()
}

/// A text such as `-$1,200`, `42 %` or `'-1`, taken apart.
pub struct Amount {
    /// From its first digit to its last, with any minus sign. It may yet be no number.
    pub figure: String,
    /// What stands before or after that, if anything does.
    pub unit: String,
}

impl Amount {
    /// `None` if it has no digit, or more around them than a sign and a unit. Only a currency or `%` may stand before.
    pub fn split(text: &str) -> Option<Self> {
        // Prices are written `950,-` where they have no cents.
        let whole = |text: String, end: &str| match text.strip_suffix(end) {
            Some(price) => format!("{price}{}00", &end[..1]),
            None => text,
        };
        let text = [",-", ".-", ",–", ".–"].into_iter().fold(in_ascii(text), whole);
        // Spreadsheets keep a cell as text by an apostrophe, or by a formula.
        let text = text.trim().trim_start_matches(['\'', '’']);
        let text = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
        if crate::Mark::Point.read(text).or(crate::Mark::Comma.read(text)).is_some() {
            return Some(Self { figure: text.into(), unit: String::new() });
        }
        let owed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let text = owed.unwrap_or(text);
        let (first, last) =
            (text.find(|c: char| c.is_ascii_digit())?, text.rfind(|c: char| c.is_ascii_digit())?);
        // The point of `Rs.5` is the currency's, and that of `$.5` the number's.
        let before = text[..first]
            .strip_suffix(['.', ','])
            .filter(|rest| !rest.ends_with(|c: char| c.is_ascii_alphabetic()));
        let (before, after) = (before.unwrap_or(&text[..first]), text[last + 1..].trim());
        let is_sign = |c| c == '+' || MINUS_SIGNS.contains(&c);
        let leading = before.trim_matches(|c: char| is_sign(c) || c.is_whitespace());
        let sign = if owed.is_some() || before.contains(MINUS_SIGNS) { "-" } else { "" };
        let amount = Self {
            figure: [sign, &text[before.len()..=last]].concat(),
            unit: [leading, after].concat().trim_end_matches('.').into(),
        };
        let is_sound = before.matches(is_sign).count() + usize::from(owed.is_some()) <= 1
            && (leading.is_empty() || after.is_empty() && amount.stands_alone())
            && (owed.is_none() || amount.is_money());
        is_sound.then_some(amount)
    }

    /// Whether the unit is a currency, such as `€`, `US$` or `CHF`.
    pub fn is_money(&self) -> bool {
        let mut sign = self.unit.trim_start_matches(|c: char| c.is_ascii_uppercase()).chars();
        matches!(
            (sign.next(), sign.next()),
            (Some('$' | '¢'..='¥' | '₠'..='\u{20C0}' | '฿' | '￥'), None)
        ) || CURRENCIES.split(' ').any(|code| code == self.unit)
    }

    /// Whether the unit is none, a currency or `%`. Any other, such as `k`, could change the number.
    pub fn stands_alone(&self) -> bool {
        self.unit.is_empty() || self.unit == "%" || self.is_money()
    }
}

/// `1 star` and `4 stars` have one unit, and `ms` and `m` do not.
pub fn singular(unit: &str) -> &str {
    unit.strip_suffix('s').filter(|one| one.len() > 1).unwrap_or(unit)
}
