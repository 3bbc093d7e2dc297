//! Distribution fitting: additions alone, and one decryption for each sum.

use crate::bgn::{Ciphertext, PublicKey};
use crate::submission::Submission;

/// What a submission holds: every `u_j`, then every `u_j·u_k` for `j ≤ k`.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// `β`.
    pub attributes: usize,
    /// Whether the products are there. Without them a fit has only means.
    pub products: bool,
}

impl Layout {
    fn pairs(self) -> impl Iterator<Item = (usize, usize)> {
        let count = if self.products { self.attributes } else { 0 };
        (0..count).flat_map(move |j| (j..count).map(move |k| (j, k)))
    }

    /// The number of ciphertexts.
    pub fn slots(self) -> usize {
        self.attributes + self.pairs().count()
    }

    /// The slot of `u_j·u_k`.
    pub fn product_slot(self, j: usize, k: usize) -> Option<usize> {
        self.pairs().position(|pair| pair == (j.min(k), j.max(k))).map(|at| self.attributes + at)
    }

    /// The slots that the consumer checks in the paper's evaluation: the means and the diagonal.
    pub fn spot_check(self) -> Vec<usize> {
        let diagonal = (0..self.attributes).filter_map(|j| self.product_slot(j, j));
        (0..self.attributes).chain(diagonal).collect()
    }

    /// What a contributor encrypts.
    pub fn plaintexts(self, values: &[i64]) -> Vec<i64> {
        values.iter().copied().chain(self.pairs().map(|(j, k)| values[j] * values[k])).collect()
    }

    /// The largest sum over this many contributors, whose values run from 0 to these ranges.
    pub fn largest_sum(self, ranges: &[u64], contributors: usize) -> u128 {
        let widest = u128::from(ranges.iter().copied().max().unwrap_or(0));
        widest.pow(if self.products { 2 } else { 1 }).saturating_mul(contributors as u128)
    }
}

/// One slot's encrypted sum. The provider adds up all rows; so does a consumer who checks that
/// slot, and one who refits a subset adds up just those.
pub fn sum<'a>(
    key: &PublicKey,
    rows: impl IntoIterator<Item = &'a Submission>,
    slot: usize,
) -> Ciphertext {
    key.add(rows.into_iter().map(|row| &row.ciphertexts[slot]))
}
