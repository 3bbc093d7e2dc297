//! Which rows an audit covers, and how they divide into steps.

use std::collections::{BinaryHeap, HashMap};
use std::num::NonZeroU32;
use std::ops::Range;

use super::purchase::Purchase;
use crate::contribution::submission::Submission;
use crate::market::board::PAGE_LEN;
use crate::primitives::{Hash, transcript::Transcript};
use crate::sale::consumer::Consumer;

/// Few enough that a browser shows steady progress, and has steps for each of its workers.
const ROWS_PER_STEP: usize = 256;

/// How much to audit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Every row with its value proof, and the seal rebuilt from the board.
    All,
    /// Every match, and `size` other rows.
    ///
    /// The secret `seed` must be the same in every audit of one purchase. With fresh samples, a holder
    /// could feign an outage until one misses its cheat, and the rows common to all would be the matches.
    Sample {
        /// How many.
        size: NonZeroU32,
        /// What they are drawn from.
        seed: Hash,
    },
}

impl Consumer {
    /// A sample that the holders cannot foresee, and that is the same whenever she audits this purchase.
    pub fn sample(&self, size: NonZeroU32) -> Scope {
        Scope::Sample { size, seed: self.key.derive("sample") }
    }
}

/// The `matches`, which are ascending, and `size` others of `count` rows, drawn uniformly. A larger
/// sample from the same seed contains a smaller one.
pub fn sample(count: u32, matches: &[u32], size: u32, seed: &Hash) -> Vec<u32> {
    let others = count - matches.len() as u32;
    let mut stream = Transcript::new("sample", &[]).with("seed", seed);
    // The start of a Fisher–Yates shuffle, which keeps only the places that have changed.
    let (mut moved, mut ranks) = (HashMap::new(), BinaryHeap::new());
    for place in 0..size.min(others) {
        let drawn =
            stream.hash("row").into_iter().take(8).fold(0, |n, byte| n << 8 | u64::from(byte));
        let other = place + (drawn % u64::from(others - place)) as u32;
        let displaced = moved.remove(&place).unwrap_or(place);
        ranks.push(if other == place {
            displaced
        } else {
            moved.insert(other, displaced).unwrap_or(other)
        });
    }
    let (mut indexes, mut passed) = (Vec::new(), 0);
    for rank in ranks.into_sorted_vec() {
        while matches.get(passed).is_some_and(|matched| *matched <= rank + passed as u32) {
            indexes.push(matches[passed]);
            passed += 1;
        }
        indexes.push(rank + passed as u32);
    }
    indexes.extend(&matches[passed..]);
    indexes
}

#[derive(Clone)]
pub(super) enum Plan {
    All,
    Rows(Vec<u32>),
}

pub(super) enum Step {
    Rows(Vec<u32>),
    Board(Range<u64>),
}

fn rows_per_step(purchase: &Purchase) -> usize {
    ROWS_PER_STEP.min(Submission::batch_len(&purchase.round))
}

impl Plan {
    pub fn draw(purchase: &Purchase, size: NonZeroU32, seed: &Hash) -> Self {
        Self::Rows(sample(purchase.round.count(), &purchase.claim.matches, size.get(), seed))
    }

    pub fn is_all(&self) -> bool {
        matches!(self, Self::All)
    }

    pub fn row_count(&self, purchase: &Purchase) -> usize {
        match self {
            Self::All => purchase.round.count() as usize,
            Self::Rows(indexes) => indexes.len(),
        }
    }

    fn row_steps(&self, purchase: &Purchase) -> usize {
        self.row_count(purchase).div_ceil(rows_per_step(purchase))
    }

    pub fn steps(&self, purchase: &Purchase) -> usize {
        let span = purchase.collection_span();
        let pages = if self.is_all() { (span.end - span.start).div_ceil(PAGE_LEN) } else { 0 };
        self.row_steps(purchase).saturating_add(pages.try_into().unwrap_or(usize::MAX))
    }

    pub fn step(&self, purchase: &Purchase, step: usize) -> Option<Step> {
        if step >= self.steps(purchase) {
            return None;
        }
        if let Some(page) = step.checked_sub(self.row_steps(purchase)) {
            let span = purchase.collection_span();
            let start = span.start + page as u64 * PAGE_LEN;
            return Some(Step::Board(start..span.end.min(start.saturating_add(PAGE_LEN))));
        }
        let start = step * rows_per_step(purchase);
        let span = start..self.row_count(purchase).min(start + rows_per_step(purchase));
        Some(Step::Rows(match self {
            Self::All => span.map(|index| index as u32).collect(),
            Self::Rows(indexes) => indexes[span].to_vec(),
        }))
    }
}
