//! Which rows an audit covers, and how they divide into steps.

use std::collections::{BinaryHeap, HashMap};
use std::num::NonZeroU32;
use std::ops::Range;

use super::purchase::Purchase;
use crate::contribution::submission::Submission;
use crate::market::board::PAGE_LEN;
use crate::primitives::merkle::is_index_set;
use crate::primitives::{Hash, transcript::Transcript};
use crate::sale::consumer::Consumer;

/// Few enough that a browser shows steady progress, and has steps for each of its workers.
const ROWS_PER_STEP: usize = 256;

/// How much to audit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Every row with its value proof, and the seal rebuilt from the board.
    All,
    /// Every match, and `size` other rows or enough whole blocks to hold as many.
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

/// Enough of the blocks to hold `size` rows. A larger sample from the same seed contains a smaller one.
fn sample_blocks(blocks: &[Vec<u32>], size: u32, seed: &Hash) -> Vec<u32> {
    let mut order: Vec<_> = (0..blocks.len()).collect();
    Transcript::new("sample", &[]).with("seed", seed).shuffle("blocks", &mut order);
    let (mut is_drawn, mut held) = (vec![false; blocks.len()], 0);
    for number in order {
        is_drawn[number] = held < size as usize;
        held += blocks[number].len();
    }
    (0..).zip(is_drawn).filter_map(|(number, drawn)| drawn.then_some(number)).collect()
}

/// What an audit covers, as its record says it.
#[derive(Clone)]
pub(super) enum Plan {
    All,
    Rows(Vec<u32>),
    /// These blocks, and the matches of the others.
    Blocks(Vec<u32>),
}

impl Plan {
    pub fn draw(purchase: &Purchase, size: NonZeroU32, seed: &Hash) -> Self {
        match purchase.goods.blocks() {
            // No row is withdrawn where matches come without blocks, so their places are their indexes.
            [] => {
                let places = sample(
                    purchase.round.contributors(),
                    &purchase.claim.matches,
                    size.get(),
                    seed,
                );
                Self::Rows(purchase.round.indexes_at(places))
            }
            blocks => Self::Blocks(sample_blocks(blocks, size.get(), seed)),
        }
    }

    pub fn is_all(&self) -> bool {
        matches!(self, Self::All)
    }

    /// Whether an audit of this purchase could have drawn it.
    pub fn suits(&self, purchase: &Purchase) -> bool {
        let blocks = purchase.goods.blocks();
        match self {
            Self::All => true,
            Self::Blocks(numbers) => is_index_set(numbers, blocks.len() as u32),
            Self::Rows(indexes) => {
                let is_covered = |index: &u32| indexes.binary_search(index).is_ok();
                blocks.is_empty()
                    && purchase.round.has_rows(indexes)
                    && purchase.claim.matches.iter().all(is_covered)
            }
        }
    }
}

pub(super) enum Step {
    /// Some rows, and the number of the block that they are, if they are one.
    Rows(Option<u32>, Vec<u32>),
    Board(Range<u64>),
}

/// A plan's steps: its blocks, then its other rows, then the board's pages.
#[derive(Clone, Default)]
pub(super) struct Steps {
    pub blocks: Vec<u32>,
    /// None for all the rows that count.
    loose: Option<Vec<u32>>,
    loose_count: usize,
    rows_per_step: usize,
    board: Range<u64>,
    /// The number of rows in all the steps.
    pub rows: usize,
}

impl Steps {
    pub fn new(plan: &Plan, purchase: &Purchase) -> Self {
        let (all, count) = (purchase.goods.blocks(), purchase.round.count() as usize);
        let (blocks, loose) = match plan {
            Plan::All if all.is_empty() => (Vec::new(), None),
            Plan::All => ((0..all.len() as u32).collect(), Some(Vec::new())),
            Plan::Rows(indexes) => (Vec::new(), Some(indexes.clone())),
            Plan::Blocks(numbers) => {
                let mut is_covered = vec![false; count];
                let covered = numbers.iter().flat_map(|number| &all[*number as usize]);
                covered.for_each(|index| is_covered[*index as usize] = true);
                let mut others = purchase.claim.matches.clone();
                others.retain(|index| !is_covered[*index as usize]);
                (numbers.clone(), Some(others))
            }
        };
        let loose_count = loose.as_ref().map_or(purchase.round.contributors() as usize, Vec::len);
        let in_blocks: usize = blocks.iter().map(|number| all[*number as usize].len()).sum();
        let rows_per_step = ROWS_PER_STEP.min(Submission::batch_len(&purchase.round));
        let board = if plan.is_all() { purchase.collection_span() } else { 0..0 };
        Self { blocks, loose, loose_count, rows_per_step, board, rows: in_blocks + loose_count }
    }

    fn runs(&self) -> usize {
        self.loose_count.div_ceil(self.rows_per_step.max(1))
    }

    pub fn count(&self) -> usize {
        let pages = (self.board.end - self.board.start).div_ceil(PAGE_LEN);
        (self.blocks.len() + self.runs()).saturating_add(pages.try_into().unwrap_or(usize::MAX))
    }

    pub fn get(&self, purchase: &Purchase, step: usize) -> Option<Step> {
        if step >= self.count() {
            return None;
        }
        if let Some(number) = self.blocks.get(step) {
            return Some(Step::Rows(
                Some(*number),
                purchase.goods.blocks()[*number as usize].clone(),
            ));
        }
        let run = step - self.blocks.len();
        if let Some(page) = run.checked_sub(self.runs()) {
            let start = self.board.start + page as u64 * PAGE_LEN;
            return Some(Step::Board(start..self.board.end.min(start.saturating_add(PAGE_LEN))));
        }
        let span = run * self.rows_per_step..self.loose_count.min((run + 1) * self.rows_per_step);
        let indexes = match &self.loose {
            None => purchase.round.indexes_at(span.start as u32..span.end as u32),
            Some(indexes) => indexes[span].to_vec(),
        };
        Some(Step::Rows(None, indexes))
    }
}
