//! One block of one query: its rows, and what both holders do with them.

use zeroize::Zeroizing;

use super::key::{KeyedQuery, Witness};
use crate::contribution::submission::Row;
use crate::primitives::group::{Element, G1, Scalar, add_each, all_in_subgroup, combine_each};
use crate::primitives::transcript::Transcript;
use crate::{Check, Party, Result, Rng};

/// The unit of work, of proof and of audit.
pub struct Block {
    /// Its query.
    pub query: KeyedQuery,
    /// Its number, from 0.
    pub number: u32,
    /// Each slot's `A_is`, and last the `R_i`.
    columns: Vec<Vec<G1>>,
}

/// The rows under weights.
pub(crate) struct Fold {
    /// `F_1 … F_β`, `λ_Σ·G` and `F_R`, each with the number of the holder's secret that multiplies it.
    pub terms: Vec<(usize, G1)>,
    /// `F_R`.
    pub randomness: G1,
}

impl Block {
    /// `rows` must be the verified rows of that block.
    pub fn new(query: KeyedQuery, number: u32, rows: &[Row]) -> Self {
        assert_eq!(query.query.blocks()[number as usize].len(), rows.len());
        let column = |slot| rows.iter().map(|row| row.0[slot]).collect();
        Self { query, number, columns: (0..rows[0].0.len()).map(column).collect() }
    }

    pub(crate) fn len(&self) -> usize {
        self.randomness().len()
    }

    /// Each `R_i`.
    pub(crate) fn randomness(&self) -> &[G1] {
        &self.columns[self.columns.len() - 1]
    }

    /// Each `A_in`, the sum of squares.
    pub(crate) fn squares(&self) -> &[G1] {
        &self.columns[self.columns.len() - 2]
    }

    fn attributes(&self) -> &[Vec<G1>] {
        &self.columns[..self.columns.len() - 2]
    }

    /// The transcript, once it has taken the block's first messages.
    pub(crate) fn after(&self, messages: &[&[u8]]) -> Transcript {
        let KeyedQuery { query, halves, seed, .. } = &self.query;
        let start = (query.round().transcript("block").with("query", &query.id().0))
            .with("seed", seed)
            .with("number", &self.number.to_be_bytes())
            .with_elements("halves", halves);
        messages.iter().fold(start, |transcript, message| transcript.with("message", message))
    }

    /// For each row, one holder's `Σ_j w_j·A_ij + c·G + k·R_i`.
    pub(crate) fn evaluate(&self, witness: &Witness) -> Vec<G1> {
        let mut columns: Vec<_> = self.attributes().iter().map(Vec::as_slice).collect();
        let scalars = [&witness.opening.scalars()[..columns.len()], &[*witness.mask]].concat();
        columns.push(self.randomness());
        let mut sums = combine_each(&columns, &Zeroizing::new(scalars));
        add_each(&mut sums, &vec![G1::base().times(witness.opening.constant); self.len()]);
        sums
    }

    /// The same, folded, as the terms of an equation.
    pub(crate) fn fold(&self, weights: &[Scalar]) -> Fold {
        let randomness = G1::combine(self.randomness(), weights);
        let folds = self.attributes().iter().map(|column| G1::combine(column, weights));
        let constant = G1::base().times(weights.iter().sum());
        let mut terms: Vec<_> = folds.chain([constant]).enumerate().collect();
        terms.push((self.query.own_secrets() - 1, randomness));
        Fold { terms, randomness }
    }
}

/// A part of small order would tag a row through the shuffle.
pub(super) fn require_in_group(lists: &[&[G1]], sender: Party, rng: &mut Rng) -> Result<()> {
    let inside = all_in_subgroup(&lists.concat(), rng);
    Check::Evaluation.require(inside, sender, "a point of a block is outside its group")
}

/// `Σ weights[i]·points[i]`, as an equation's image.
pub(super) fn weighted(weights: &[Scalar], points: &[G1]) -> Vec<(Scalar, G1)> {
    weights.iter().copied().zip(points.iter().copied()).collect()
}
