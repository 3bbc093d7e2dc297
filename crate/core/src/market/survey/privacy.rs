//! What a survey with noise spends: ρ of concentrated differential privacy, and from it ε.
//!
//! A slot's weight is `1/σ²`. ρ is half the largest weighted squared distance between the slots of two people's
//! answers, or rather a bound on that, added up over the results.

use super::Statistic;
use super::layout::{Group, Size, Table};
use super::question::{Kind, Question};

/// Holders and clients refuse a survey that spends more.
pub const MOST_EPSILON: f64 = 8.0;
/// Cutting the noise off takes the rest of 10⁻⁷.
const DELTA: f64 = 9e-8;

pub(super) fn weights(sigmas: &[u64]) -> Vec<f64> {
    sigmas.iter().map(|sigma| 1.0 / (*sigma as f64 * *sigma as f64)).collect()
}

/// Canonne, Kamath and Steinke's conversion, rounded up to a thousandth.
pub(crate) fn epsilon(rho: f64) -> f64 {
    // Any order gives a true bound. The best is where its derivative changes sign.
    let (mut low, mut high) = (1.0, 1.0 / DELTA);
    for _ in 0..80 {
        let order: f64 = (low + high) / 2.0;
        if rho * (order - 1.0) * (order - 1.0) < -(DELTA * order).ln() {
            low = order
        } else {
            high = order
        }
    }
    let epsilon = high * rho + (1.0 - 1.0 / high).ln() - (DELTA * high).ln() / (high - 1.0);
    (1000.0 * epsilon).ceil().max(1.0) / 1000.0
}

pub(crate) fn rho(questions: &[Question], tables: &[Table], weights: &[f64]) -> f64 {
    let farthest = |table: &Table| {
        let (reaches, swings): (Vec<_>, Vec<_>) =
            table.groups.iter().map(|group| distances(questions, table, group, weights)).unzip();
        // Someone may change groups or, with one group, leave it by a blank.
        let may_move = reaches.len() > 1 || table.groups[0].size != Size::Everyone;
        largest(swings, 1).max(if may_move { largest(reaches, 2) } else { 0.0 })
    };
    tables.iter().map(farthest).sum::<f64>() / 2.0
}

/// The sum of the `count` largest, or of all if there are fewer. None is negative.
fn largest(mut values: Vec<f64>, count: usize) -> f64 {
    let mut take = |_| {
        let at =
            (0..values.len()).fold(0, |best, at| if values[at] > values[best] { at } else { best });
        std::mem::take(&mut values[at])
    };
    (0..count).map(&mut take).sum()
}

/// How far a member's slots can be from an outsider's, and from another member's.
fn distances(questions: &[Question], table: &Table, group: &Group, weights: &[f64]) -> (f64, f64) {
    let size = if let Size::Slot(slot) = group.size { weights[slot] } else { 0.0 };
    let own = &weights[group.sums.clone()];
    if table.kind == Statistic::Counts {
        let ticks = if let Kind::Multiple { most, .. } = questions[table.questions[0]].kind {
            most as usize
        } else {
            1
        };
        return (size + largest(own.to_vec(), ticks), largest(own.to_vec(), 2 * ticks));
    }
    let (sums, products) = own.split_at(table.variables.len());
    let bounds = |at: usize| table.variables[at].bounds.map(|bound| bound as f64);
    let (mut reach, mut swing, mut squares) = (size, 0.0, vec![0.0; sums.len()]);
    for (&[j, k], weight) in table.pairs.iter().zip(products) {
        let ([low, high], [other_low, other_high]) = (bounds(j), bounds(k));
        let (most, least) = (high * other_high, (low * other_high).min(high * other_low));
        reach += weight * most * most;
        if j == k {
            squares[j] = *weight
        } else {
            swing += weight * (most - least) * (most - least)
        }
    }
    for (j, (sum, square)) in sums.iter().zip(squares).enumerate() {
        let [low, high] = bounds(j);
        reach += sum * high * high;
        // Two values `d` apart have squares at most `d·(2·high − d)` apart. That peaks at the end, or on one hump.
        let apart = |d: f64| d * d * (sum + square * (2.0 * high - d) * (2.0 * high - d));
        let hump = (3.0 * high - (high * high - 2.0 * sum / square).max(0.0).sqrt()) / 2.0;
        swing += apart(high - low).max(apart(hump.min(high - low)));
    }
    (reach, swing)
}
