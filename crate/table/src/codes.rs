//! Numbers that stand apart from their column, as -999 and 99 do where they mean "no answer".

use std::collections::BTreeMap;

use crate::error::{listed, quoted};
use crate::notes::Weight::Doubt;
use crate::selection::Selection;

/// Fewer numbers say little of what is usual.
const LEAST_ROWS: usize = 5;
/// A lone number that is this many spreads from the rest is worth a look, whatever its digits.
const FAR: f64 = 100.0;

/// Such as 9, 99, 997, 888, 999.9, -1 and -9999.
fn is_like_a_code(value: &str) -> bool {
    let digits = value.trim_start_matches('-');
    let whole = digits.split('.').next().unwrap_or_default().as_bytes();
    match whole {
        [_] => value.starts_with('-') && digits.len() == 1 || ["8", "9"].contains(&digits),
        [same @ .., last] => {
            same.iter().all(|digit| *digit == same[0])
                && (same[0] == b'9' && *last >= b'6' || b"678".contains(last) && *last == same[0])
        }
        [] => false,
    }
}

struct Seen<'a> {
    value: &'a str,
    number: f64,
    line: usize,
    times: usize,
}

#[derive(Default)]
struct Spread<'a> {
    codes: Vec<Seen<'a>>,
    /// The two least and the two greatest of the other numbers, ascending.
    ends: Vec<Seen<'a>>,
    count: usize,
    /// The first of the other numbers with each count of digits before the point, by that count.
    sizes: BTreeMap<usize, Seen<'a>>,
}

impl<'a> Spread<'a> {
    fn add(&mut self, value: &'a str, line: usize) {
        let Ok(number) = value.parse::<f64>() else { return };
        let is_code = is_like_a_code(value) && self.codes.len() < 64;
        let all = if is_code { &mut self.codes } else { &mut self.ends };
        match all.binary_search_by(|seen| seen.number.total_cmp(&number)) {
            Ok(at) => all[at].times += 1,
            Err(at) => all.insert(at, Seen { value, number, line, times: 1 }),
        }
        if !is_code && all.len() > 4 {
            all.remove(2);
        }
        self.count += usize::from(!is_code);
        if !is_code && number >= 1.0 {
            let digits = value.find('.').unwrap_or(value.len());
            self.sizes.entry(digits).or_insert(Seen { value, number, line, times: 0 }).times += 1;
        }
    }

    /// The first of a few numbers that are a hundred times smaller than all the rest, as 48.5 is among salaries.
    fn dwarf(&self) -> Option<&Seen<'a>> {
        let (&digits, small) = self.sizes.first_key_value()?;
        let larger = self.sizes.iter().skip(1);
        let is_apart = larger.clone().all(|(other, _)| *other > digits + 2);
        let rest: usize = larger.map(|(_, seen)| seen.times).sum();
        (is_apart && rest >= LEAST_ROWS.max(2 * small.times)).then_some(small)
    }

    fn strays(&self) -> Vec<&Seen<'a>> {
        // Most people may have skipped the question.
        let skipped = self
            .codes
            .iter()
            .filter(|code| code.number.abs() > 10.0)
            .map(|code| code.times - 1)
            .max();
        let is_enough = self.count > 1 && self.count + skipped.unwrap_or(0) >= LEAST_ROWS;
        let (Some(least), Some(most), true) = (self.ends.first(), self.ends.last(), is_enough)
        else {
            return Vec::new();
        };
        let (min, max) = (least.number, most.number);
        let stands_apart = |code: &&Seen| {
            let gap = (code.number - max).max(min - code.number);
            // A scale has no holes: 8 is on one that has 7, and -2 on one that has -1.
            let is_beside = |other: &Seen| {
                (other.number - code.number).abs() == 1.0
                    && other.value.len() <= 2
                    && code.value.len() <= 2
                    && code.number < 10.0
            };
            match code.number {
                ..0.0 if min >= 0.0 && max >= 3.0 && code.number > -10.0 => {
                    gap > 1.0 && !self.codes.iter().any(is_beside)
                        || code.number == -1.0 && code.times > 1 && self.codes[0].number == -1.0
                }
                ..0.0 if min >= 0.0 && code.number <= -10.0 => true,
                -10.0..10.0 => gap >= 2.0 && gap >= 0.75 * (max - min) && min < max,
                // Among salaries, 9999 is near enough by their spread, and yet far below the least.
                999.0.. if min > 2.0 * code.number => true,
                // Marks from 67 up may well reach 99.
                10.0..100.0 if code.number > max && 2.0 * min > code.number => false,
                _ => gap > 1.0 && gap * if code.times > 1 { 4.0 } else { 2.0 } >= max - min,
            }
        };
        let far = match &self.ends[..] {
            [a, b, c, d] => [
                (a, b.number - a.number > FAR * (d.number - b.number)),
                (d, d.number - c.number > FAR * (c.number - a.number)),
            ]
            .to_vec(),
            _ => Vec::new(),
        };
        self.codes
            .iter()
            .filter(stands_apart)
            .chain(far.into_iter().filter(|(_, is_far)| *is_far).map(|(seen, _)| seen))
            .collect()
    }
}

impl Selection {
    /// Notes each number that may be a code for no answer. Rows that are out of range should be skipped first.
    pub fn doubt_codes(&mut self) {
        let mut spreads: Vec<_> =
            self.is_numeric.iter().map(|is| is.then(Spread::default)).collect();
        for row in &self.rows {
            for (value, spread) in row.values().zip(&mut spreads) {
                spread.iter_mut().for_each(|spread| spread.add(value, row.line));
            }
        }
        let (mut cells, mut codes) = (Vec::new(), Vec::new());
        for (name, spread) in self.columns.iter().zip(&spreads) {
            for Seen { value, line, .. } in spread.iter().flat_map(Spread::strays) {
                cells.push(format!("{value} in {} on line {line}", quoted(name)));
                codes.extend(Some(*value).filter(|value| !codes.contains(value)));
            }
        }
        for (name, spread) in self.columns.iter().zip(&spreads) {
            if let Some(Seen { value, line, .. }) =
                spread.as_ref().and_then(Spread::dwarf).filter(|seen| !codes.contains(&seen.value))
            {
                self.notes.add(Doubt, format!("{value} in {} on line {line} is far below the rest, and may be in thousands; if so, write it in full", quoted(name)));
            }
        }
        if !cells.is_empty() {
            let (cells, codes) = (listed(cells.iter()), codes.join(","));
            self.notes.add(Doubt, format!("counted as answers, though far from the rest: {cells}; if they stand for no answer, give --missing {codes}"));
        }
    }
}
