//! Chooses each slot's noise for a wanted ε. Nobody has to trust this: everyone derives ε from what it chose.

use super::layout::{Size, Table};
use super::privacy::{MOST_EPSILON, epsilon, rho, weights};
use super::question::Question;
use super::{Declared, Protection, Statistic, Survey};
use crate::Result;
use crate::market::limits::require;

/// ε is derived to a thousandth.
const LEAST_EPSILON: f64 = 0.001;

/// The scales of one result's slots, in proportion to each other.
fn proportions(table: &Table, bounds: &[[i128; 2]]) -> Vec<f64> {
    let width = |slot: usize| (bounds[slot][1] - bounds[slot][0]).max(1) as f64;
    let mut scales: Vec<_> = table.slots.clone().map(width).collect();
    if table.kind == Statistic::Mean {
        // A sum moves most between the ends of its range, where the size and the square stay. So at these scales
        // both are nearly free. Whoever changes groups moves two of each.
        let (size, square) = if table.groups.len() > 1 { (1.2, 1.8) } else { (0.75, 0.92) };
        let top = table.variables[0].bounds[1].max(1) as f64;
        for group in &table.groups {
            if let Size::Slot(slot) = group.size {
                scales[slot - table.slots.start] = size;
            }
            for (slot, scale) in group.sums.clone().zip([top, square * top * top]) {
                scales[slot - table.slots.start] = scale;
            }
        }
    }
    scales
}

impl Survey {
    /// A survey with the least noise that spends no more than `wanted`. Each result has its share of that.
    pub fn with_noise(
        questions: Vec<Question>,
        results: Vec<Declared>,
        shares: &[f64],
        wanted: f64,
    ) -> Result<Self> {
        require((LEAST_EPSILON..=MOST_EPSILON).contains(&wanted), || {
            format!("`epsilon` must be from {LEAST_EPSILON} to {MOST_EPSILON}")
        })?;
        require(shares.iter().all(|share| (1e-6..=1e6).contains(share)), || {
            "a result's `weight` must be above 0, and at most a million".into()
        })?;
        let survey =
            Self { questions, results, protection: Protection::Noise { sigmas: Vec::new() } };
        let ((_, layout), mut scales) = (survey.lay_out()?, Vec::new());
        for (table, share) in layout.tables.iter().zip(shares) {
            let (own, mut weights) =
                (proportions(table, &layout.bounds), vec![0.0; table.slots.start]);
            weights.extend(own.iter().map(|scale| 1.0 / (scale * scale)));
            let spent = rho(&survey.questions, std::slice::from_ref(table), &weights);
            scales.extend(own.iter().map(|scale| scale * (spent / share).sqrt()));
        }
        let at = |factor: f64| -> Vec<_> {
            scales.iter().map(|scale| ((factor * scale).ceil() as u64).max(1)).collect()
        };
        let (mut low, mut high) = (1e-6f64, 1e12);
        for _ in 0..60 {
            let middle = (low * high).sqrt();
            let spent = epsilon(rho(&survey.questions, &layout.tables, &weights(&at(middle))));
            if spent <= wanted { high = middle } else { low = middle }
        }
        Ok(Self { protection: Protection::Noise { sigmas: at(high) }, ..survey })
    }
}
