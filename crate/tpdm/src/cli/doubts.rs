//! Signing cannot be undone, so numbers are first held against the round that they are for.

use tpdm_core::market::offer::Attribute;
use tpdm_core::primitives::decimal::Decimal;
use tpdm_number::{Amount, Mark, singular};
use tpdm_table::Weight::{Assumed, Doubt};
use tpdm_table::{DecimalMark, Notes};

use crate::{Code, Result};

const SAME_CURRENCY: [(&str, &str); 5] =
    [("€", "EUR"), ("$", "USD"), ("£", "GBP"), ("¥", "JPY"), ("₹", "INR")];

/// Says what is rounded, and doubts values that the round's scale does not suit. Each comes with any line that it is on.
pub fn check_scale(
    scale: &Attribute,
    values: impl Iterator<Item = (Option<usize>, Decimal)>,
    notes: &mut Notes,
) {
    let Attribute { name, min, max, step, .. } = scale;
    let [zero, one, minus_one, ten, hundred] = [0, 1, -1, 10, 100].map(Decimal::from);
    let (mut count, mut changed, mut lost, mut example, mut fraction, mut are_shares) =
        (0, 0, 0, None, None, true);
    for (line, value) in values {
        let rounded = value.rounded_to(step);
        let cited = || {
            format!("{value}{}", line.map(|line| format!(" on line {line}")).unwrap_or_default())
        };
        count += 1;
        are_shares &= minus_one <= value && value <= one;
        fraction = fraction.or_else(|| (value.places() > 0).then(cited));
        if rounded != value {
            (changed, lost) = (changed + 1, lost + usize::from(rounded == zero));
            example.get_or_insert_with(|| format!("{} becomes {rounded}", cited()));
        }
    }
    let is_wide =
        *max >= hundred && (changed > 0 || count > 2) || *max >= ten && changed > 0 && count > 2;
    if let Some(fraction) = fraction.filter(|_| are_shares && is_wide) {
        notes.add(Doubt, format!("“{name}” runs from {min} to {max}, and has nothing above 1, such as {fraction}: if these are shares, write 42 for 0.42"));
    } else if 2 * lost > count && count > 2 {
        notes.add(Doubt, format!("most of “{name}” would be rounded to 0, so it may be in another unit than the round's"));
    }
    if let Some(example) = example {
        notes.add(
            Assumed,
            format!(
                "values of “{name}” that are rounded to multiples of {step}: {changed} ({example})"
            ),
        );
    }
}

/// Doubts a unit that stood beside the numbers, if the round has another.
pub fn check_unit(Attribute { name, unit, .. }: &Attribute, written: &str, notes: &mut Notes) {
    let is_same = [singular(unit), unit].iter().any(|form| form.eq_ignore_ascii_case(written))
        || [(written, &**unit), (unit, written)].iter().any(|pair| SAME_CURRENCY.contains(pair));
    if !(unit.is_empty() || written.is_empty() || is_same) {
        notes
            .add(Doubt, format!("“{name}” is written in {written}, and the round asks for {unit}"));
    }
}

/// A typed number. One such as `61.000` is doubted if the round takes 61000 and has no use for three decimals.
pub fn typed(
    scale: &Attribute,
    text: &str,
    mark: Option<DecimalMark>,
    notes: &mut Notes,
) -> Result<Decimal> {
    let amount = Amount::split(text).filter(Amount::stands_alone);
    let read = |mark: Mark| mark.read(&amount.as_ref()?.figure)?.parse::<Decimal>().ok();
    let named = |error| Code::InvalidArgument.because(format!("{}: {error}", scale.name));
    let number = mark
        .and_then(|mark| read(mark.into()))
        .map_or_else(|| Decimal::from_typed(text).map_err(named), Ok)?;
    let is_likely =
        |other: &Decimal| *other > number && *other <= scale.max && scale.step.places() < 3;
    if let Some(thousands) = read(Mark::Comma).filter(|other| mark.is_none() && is_likely(other)) {
        notes.add(Doubt, format!("“{}” in “{}” could mean {thousands} or {number}: type one of those, or give --decimal", text.trim(), scale.name));
    }
    amount.iter().for_each(|amount| check_unit(scale, &amount.unit, notes));
    check_scale(scale, [(None, number.clone())].into_iter(), notes);
    Ok(number)
}
