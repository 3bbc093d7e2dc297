//! How far noise may have moved each figure: 95% intervals, for the noise alone.

use std::ops::Range;

use super::totals::Totals;
use crate::market::survey::{Group, Table};

/// The standard deviations that hold 95%.
const REACH: f64 = 1.959_963_984_540_054;
/// A mean is mostly noise once its interval covers this share of its question's range.
pub(super) const MOST_USEFUL_SHARE: f64 = 0.25;

/// From its low end to its high one.
pub type Interval = [f64; 2];

/// The margin of a sum of slots, to each of which both holders have added.
pub(super) fn margin_of(sigmas: &[u64]) -> f64 {
    REACH
        * sigmas
            .iter()
            .fold(0.0, |variance, sigma| variance + 2.0 * *sigma as f64 * *sigma as f64)
            .sqrt()
}

pub(super) fn around(figure: f64, margin: f64) -> Interval {
    [figure - margin, figure + margin]
}

pub(super) fn has_zero([low, high]: Interval) -> bool {
    low <= 0.0 && 0.0 <= high
}

/// One group of a round with noise.
#[derive(Clone, Copy)]
pub(super) struct Noisy<'a> {
    pub totals: Totals<'a>,
    pub table: &'a Table,
    pub group: &'a Group,
}

impl Noisy<'_> {
    fn squared_margin(self, slots: Range<usize>) -> f64 {
        let margin = margin_of(&self.totals.terms.layout.sigmas[slots]);
        margin * margin
    }

    /// The total at a position among the group's sums, and its squared margin.
    fn sum(self, position: usize) -> (f64, f64) {
        let slot = self.group.sums.start + position;
        (self.totals.sums[slot] as f64, self.squared_margin(slot..slot + 1))
    }

    fn size(self) -> (f64, f64) {
        (self.totals.size(self.group) as f64, self.squared_margin(self.group.size_slots()))
    }

    fn step(self, variable: usize) -> f64 {
        self.table.variables[variable].unit_step()
    }

    pub fn size_interval(self) -> Interval {
        around(self.size().0, self.size().1.sqrt())
    }

    /// Whether the group may be empty, so that nothing can be divided by its size.
    pub fn is_too_noisy(self) -> bool {
        self.size_interval()[0] <= 0.0
    }

    pub fn count_interval(self, label: usize) -> Interval {
        around(self.sum(label).0, self.sum(label).1.sqrt())
    }

    /// The first bin that may reach a share of the size, and the first that surely does.
    pub fn quartile_interval(self, share: f64) -> [i64; 2] {
        let (bins, (size, size_margin)) = (self.table.variables.len(), self.size());
        let first_reaching = |sign: f64| {
            let (mut running, mut margin) = (0.0, 0.0);
            let reaches = |bin: &usize| {
                (running, margin) = (running + self.sum(*bin).0, margin + self.sum(*bin).1);
                // A size that is not exact is the sum of these very counts.
                let shared = if size_margin > 0.0 {
                    share * (share * size_margin - 2.0 * margin)
                } else {
                    0.0
                };
                running + sign * (margin + shared).sqrt() >= share * size
            };
            (0..bins).find(reaches).unwrap_or(bins - 1) as i64
        };
        [first_reaching(1.0), first_reaching(-1.0)]
    }

    /// Fieller's interval for a ratio, around the variable's `mean`, and whether that is mostly noise.
    pub fn mean_interval(self, variable: usize, mean: f64) -> (Interval, bool) {
        let ((sum, sum_margin), (size, size_margin)) = (self.sum(variable), self.size());
        let room = size * size - size_margin;
        let (middle, margin) = (
            sum * size / room - sum / size,
            (size_margin * sum * sum + room * sum_margin).sqrt() / room,
        );
        let ([low, high], step) = (self.table.variables[variable].bounds, self.step(variable));
        (
            around(mean + step * middle, step * margin),
            2.0 * margin > MOST_USEFUL_SHARE * (high - low) as f64,
        )
    }

    /// The margin of a covariance `P/n − S_j·S_k/n²`, from its slope in each total.
    pub fn covariance_margin(self, j: usize, k: usize) -> f64 {
        let ((first, first_margin), (second, second_margin), (size, size_margin)) =
            (self.sum(j), self.sum(k), self.size());
        let pair = self.table.pairs.iter().position(|pair| *pair == [j.min(k), j.max(k)]);
        let own = pair.map(|at| self.sum(self.table.variables.len() + at));
        // Without a slot, a flag's square is its sum, and two options never go together.
        let is_flags_square = f64::from(u8::from(own.is_none() && j == k));
        let (product, product_margin) = own.unwrap_or((is_flags_square * first, 0.0));
        let square = |slope: f64| slope * slope;
        let of_sums = match j == k {
            true => first_margin * square(is_flags_square - 2.0 * first / size),
            false => first_margin * square(second / size) + second_margin * square(first / size),
        };
        let of_size = size_margin * square((2.0 * first * second / size - product) / size);
        (product_margin + of_sums + of_size).sqrt() / size * self.step(j) * self.step(k)
    }
}
