//! The arithmetic by which a row shows that it sums up those above it.

use tpdm_number::Mark;

use crate::grid::Record;

/// Fewer rows add up to a later one by chance.
pub(crate) const LEAST_ROWS: usize = 4;
const MARKS: [Mark; 2] = [Mark::Point, Mark::Comma];

/// Of one column's numbers so far, under each decimal mark where that matters.
#[derive(Clone, Default)]
struct Tally {
    count: usize,
    not_zero: usize,
    sums: [f64; 2],
    ends: Option<(f64, f64)>,
    has_fraction: bool,
}

/// How unlikely it is that a person's number is the statistic that it equals.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    None,
    /// A mean with a fraction, among numbers that have them too.
    Faint,
    /// A sum of so few numbers that 1 and 1 may well be followed by 2.
    Sparse,
    Fair,
    Strong,
}

/// Whether the cell is one of the `figures` under either mark, in all the digits that it shows.
fn shows<const N: usize>(row: Record, column: usize, figures: impl Fn(usize) -> [f64; N]) -> bool {
    (0..MARKS.len()).any(|at| {
        row.rough(column, MARKS[at]).is_some_and(|shown| {
            let places =
                shown.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len());
            let margin = if places == 0 { 0.0 } else { 0.5 * 0.1f64.powi(places as i32) };
            figures(at).iter().any(|figure| (figure - shown).abs() <= margin + 1e-9 * shown.abs())
        })
    })
}

impl Tally {
    fn mean(&self, at: usize) -> f64 {
        self.sums[at] / self.count as f64
    }

    /// `None` unless the cell is the sum, the mean or the count.
    fn evidence(&self, row: Record, column: usize) -> Option<Evidence> {
        let (shown, (min, max)) = (row.rough(column, Mark::Point)?, self.ends?);
        let towers = shown.abs() > 1.5 * min.abs().max(max.abs());
        Some(if shows(row, column, |at| [self.sums[at]]) {
            match self.not_zero / LEAST_ROWS {
                _ if !towers => Evidence::None,
                0 => Evidence::Sparse,
                1 => Evidence::Fair,
                _ => Evidence::Strong,
            }
        } else if shows(row, column, |at| [self.mean(at)]) {
            match (shown.fract() != 0.0, self.has_fraction) {
                (false, _) => Evidence::None,
                (true, true) => Evidence::Faint,
                (true, false) => Evidence::Strong,
            }
        } else if shown != self.count as f64 {
            return None;
        } else if towers {
            Evidence::Fair
        } else {
            Evidence::None
        })
    }
}

#[derive(Clone)]
pub(crate) struct Tallies {
    pub rows: usize,
    columns: Vec<Tally>,
}

impl Tallies {
    pub(crate) fn new(columns: usize) -> Self {
        Self { rows: 0, columns: vec![Tally::default(); columns] }
    }

    pub(crate) fn add(&mut self, row: Record) {
        self.rows += 1;
        for (column, tally) in self.columns.iter_mut().enumerate().take(row.len()) {
            let Some(number) = row.rough(column, Mark::Point) else { continue };
            let has_mark = row.cell(column).contains(['.', ',']);
            let other = has_mark.then(|| row.rough(column, Mark::Comma)).flatten();
            let (min, max) = tally.ends.unwrap_or((number, number));
            tally.count += 1;
            tally.not_zero += usize::from(number != 0.0);
            tally.sums = [tally.sums[0] + number, tally.sums[1] + other.unwrap_or(number)];
            tally.ends = Some((min.min(number), max.max(number)));
            tally.has_fraction |= number.fract() != 0.0;
        }
    }

    /// The columns in which both the row and those above have figures.
    fn shared(&self, row: Record) -> impl Iterator<Item = (usize, &Tally)> {
        let all = self.columns.iter().enumerate();
        all.filter(move |(column, tally)| {
            tally.count > 0 && row.rough(*column, Mark::Point).is_some()
        })
    }

    /// Whether each of the row's figures is its column's sum, mean, count, least or greatest.
    pub(crate) fn is_any_statistic(&self, row: Record) -> bool {
        let is_one = |(column, tally): (usize, &Tally)| {
            let (min, max) = tally.ends.unwrap_or_default();
            shows(row, column, |at| [tally.sums[at], tally.mean(at), tally.count as f64, min, max])
        };
        self.rows > 1 && self.shared(row).next().is_some() && self.shared(row).all(is_one)
    }

    /// How much speaks for a row being a summary, whatever its label: 1 is a doubt, and more is enough.
    pub(crate) fn signs(&self, row: Record) -> usize {
        let all: Option<Vec<_>> =
            self.shared(row).map(|(column, tally)| tally.evidence(row, column)).collect();
        let Some(all) = all.filter(|_| self.rows >= LEAST_ROWS) else { return 0 };
        let count = |kind| all.iter().filter(|evidence| **evidence == kind).count();
        let stands_apart =
            count(Evidence::None) < all.len() && (row.after_gap() || row.cell(0).is_empty());
        2 * count(Evidence::Strong)
            + count(Evidence::Fair)
            + usize::from(count(Evidence::Sparse) > 0 || count(Evidence::Faint) > 1)
            + usize::from(stands_apart)
    }
}
