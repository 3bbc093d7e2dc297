//! A column of ticked options, such as `1,3` or `1 999`, can look like one of numbers.

use tpdm_number::Mark;

use crate::cell::Kind;
use crate::census::{Census, Example};
use crate::options::Delimiter;

/// Options are numbered up to this, but for a last one such as 99 for "other".
const MOST_OPTIONS: u16 = 30;

/// What a column's cells say for and against its holding lists.
#[derive(Clone, Default)]
pub(crate) struct Lists<'a> {
    /// A number such as `1,3`.
    pair: Option<Example<'a>>,
    /// A number such as `1 999`.
    spaced: Option<Example<'a>>,
    pairs: usize,
    /// Some pair is not in ascending order.
    is_unordered: bool,
    /// Some pair does not end in `,5`.
    is_beyond_halves: bool,
    /// A cell such as `1,2,4` or `1;3` is a list and no number.
    pub plain: Option<Example<'a>>,
    /// A cell such as `2,0` or `-1` is a number and no list.
    has_measure: bool,
}

fn codes(text: &str) -> Option<Vec<u16>> {
    let code =
        |part: &str| part.parse().ok().filter(|_| part.len() <= 4 && !part.starts_with(['0', '+']));
    text.split([',', ';', ' ', '|']).filter(|part| !part.is_empty()).map(code).collect()
}

impl<'a> Lists<'a> {
    pub(crate) fn add(&mut self, kind: Kind, cell: Example<'a>) {
        if self.has_measure
            || kind == Kind::Missing
            || cell.text.len() <= 3 && cell.text.bytes().all(|byte| byte.is_ascii_digit())
        {
            return;
        }
        let is_option = |code: u16| {
            code <= MOST_OPTIONS || code.to_string().starts_with(['7', '8', '9']) && code % 10 > 5
        };
        match (kind, codes(cell.text).as_deref()) {
            (Kind::Text, Some([_, _, ..])) => _ = self.plain.get_or_insert(cell),
            (Kind::Text, _) => {}
            (Kind::Plain, Some([_, _, ..])) => _ = self.spaced.get_or_insert(cell),
            (Kind::Marked(Mark::Comma) | Kind::Ambiguous, Some(&[first, second]))
                if first != second && is_option(first) && is_option(second) =>
            {
                self.pair.get_or_insert(cell);
                self.pairs += 1;
                self.is_unordered |= first > second;
                self.is_beyond_halves |= second != 5;
            }
            _ => self.has_measure = true,
        }
    }
}

/// A cell that would be misread if a column holds lists, and whether it surely does.
pub(crate) fn listing<'a>(
    own: &Census<'a>,
    all: &[Census],
    delimiter: Option<Delimiter>,
) -> Option<(Example<'a>, bool)> {
    let lists = &own.lists;
    let usual = own.usual_size().filter(|_| !lists.has_measure)?;
    if usual > MOST_OPTIONS.into() {
        // Options may be numbered from 101, and then `101 103` is far from the rest or made of them.
        let is_of_options = |cell: &Example| {
            codes(cell.text).is_some_and(|codes| {
                usual < 1000.0 && codes[0] >= 100 || codes.iter().all(|code| own.has_size(*code))
            })
        };
        return lists.spaced.filter(is_of_options).map(|cell| (cell, false));
    }
    let numeric = || all.iter().filter(|other| other.is_numeric());
    let is_sure = lists.spaced.is_some()
        || lists.plain.is_some()
        || numeric().any(|other| other.marks.point.is_some());
    let has_decimal_commas =
        numeric().any(|other| other.lists.has_measure && other.marks.comma.is_some());
    let is_likely = match delimiter {
        Some(Delimiter::Comma) => {
            lists.is_beyond_halves || !lists.is_unordered && !has_decimal_commas
        }
        _ => lists.is_beyond_halves && !lists.is_unordered && lists.pairs > 1,
    };
    lists.spaced.or(lists.pair).filter(|_| is_sure || is_likely).map(|cell| (cell, is_sure))
}
