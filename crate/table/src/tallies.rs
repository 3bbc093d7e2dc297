//! The arithmetic by which a row shows that it sums up those above it.

use tpdm_number::Mark;

use crate::cell::Kind;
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
    /// A mean that is written like the numbers above it.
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

/// Each cell's number under either mark.
pub(crate) fn figures(row: Record) -> Vec<Option<[f64; 2]>> {
    let figure = |column| {
        let number = row.rough(column, Mark::Point)?;
        let is_open = matches!(row.kind(column), Kind::Ambiguous | Kind::Text);
        Some([number, is_open.then(|| row.rough(column, Mark::Comma)).flatten().unwrap_or(number)])
    };
    (0..row.len()).map(figure).collect()
}

fn stands_apart(row: Record) -> bool {
    row.after_gap() || row.cell(0).is_empty()
}

impl Tally {
    fn is_far_below(&self, shown: f64) -> bool {
        self.ends.is_some_and(|(min, max)| shown.abs() > 1.5 * min.abs().max(max.abs()))
    }

    /// Whether the cell is the mean, rounded to a whole number that is large enough to tell.
    fn is_rounded_mean(&self, row: Record, column: usize) -> bool {
        let is_wide = self.ends.is_some_and(|(min, max)| max - min >= 20.0);
        is_wide && shows(row, column, |at| [self.mean(at).round()])
    }

    fn mean(&self, at: usize) -> f64 {
        self.sums[at] / self.count as f64
    }

    /// `None` unless the cell is the sum, the mean or the count.
    fn evidence(&self, row: Record, column: usize) -> Option<Evidence> {
        let shown = row.rough(column, Mark::Point)?;
        let towers = self.is_far_below(shown);
        Some(if shows(row, column, |at| [self.sums[at]]) {
            match self.not_zero / LEAST_ROWS {
                _ if !towers => Evidence::None,
                0 => Evidence::Sparse,
                1 => Evidence::Fair,
                _ => Evidence::Strong,
            }
        } else if self.is_rounded_mean(row, column) {
            Evidence::Faint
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
    /// Some of them stands apart, so that this says nothing.
    has_row_apart: bool,
    columns: Vec<Tally>,
}

impl Tallies {
    pub(crate) fn new(columns: usize) -> Self {
        Self { rows: 0, has_row_apart: false, columns: vec![Tally::default(); columns] }
    }

    /// `figures` are the row's.
    pub(crate) fn add(&mut self, row: Record, figures: &[Option<[f64; 2]>]) {
        self.has_row_apart |= self.rows > 0 && stands_apart(row);
        self.rows += 1;
        for (tally, figure) in self.columns.iter_mut().zip(figures) {
            let Some([number, other]) = *figure else { continue };
            let (min, max) = tally.ends.unwrap_or((number, number));
            tally.count += 1;
            tally.not_zero += usize::from(number != 0.0);
            tally.sums = [tally.sums[0] + number, tally.sums[1] + other];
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
                || tally.is_rounded_mean(row, column)
        };
        self.rows > 1 && self.shared(row).next().is_some() && self.shared(row).all(is_one)
    }

    /// Whether the row's figures are of the size and the kind of those above.
    pub(crate) fn could_be_a_person(&self, row: Record) -> bool {
        self.shared(row).all(|(column, tally)| {
            let shown = row.rough(column, Mark::Point).unwrap_or_default();
            !tally.is_far_below(shown) && (tally.has_fraction || shown.fract() == 0.0)
        })
    }

    /// For each figure, if all are sums, means or counts.
    fn evidence(&self, row: Record) -> Vec<Evidence> {
        let all: Option<_> =
            self.shared(row).map(|(column, tally)| tally.evidence(row, column)).collect();
        all.unwrap_or_default()
    }

    /// Whether the row's figures bear out a caption that calls it a summary.
    pub(crate) fn adds_up_to(&self, row: Record) -> bool {
        self.rows > 1 && self.evidence(row).iter().any(|evidence| *evidence != Evidence::None)
    }

    /// Whether it stands apart and holds the sums. In a long table, some person will hold the means.
    pub(crate) fn is_unnamed_subtotal(&self, row: Record) -> bool {
        let is_sum = |(column, tally): (usize, &Tally)| shows(row, column, |at| [tally.sums[at]]);
        stands_apart(row) && self.signs(row, false) > 1 && self.shared(row).all(is_sum)
    }

    /// How much speaks for a row being a summary: 1 is a doubt, and more is enough. It takes more if the row `is_named`.
    pub(crate) fn signs(&self, row: Record, is_named: bool) -> usize {
        let all = if self.rows >= LEAST_ROWS { self.evidence(row) } else { Vec::new() };
        let count = |kind| all.iter().filter(|evidence| **evidence == kind).count();
        let is_apart =
            count(Evidence::None) < all.len() && stands_apart(row) && !self.has_row_apart;
        let is_hinted =
            count(Evidence::Sparse) > usize::from(is_named) || count(Evidence::Faint) > 1;
        let signs = 2 * count(Evidence::Strong)
            + count(Evidence::Fair)
            + usize::from(is_hinted)
            + usize::from(is_apart);
        // One donor may give as much as all the others.
        if is_named && all.len() == 1 && !is_apart { signs.min(1) } else { signs }
    }
}
