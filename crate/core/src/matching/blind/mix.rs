//! Step b, the work: the provider completes each distance, and shuffles them.
//!
//! ```text
//! D_i = U_i + Σ_j w_j·A_ij + A_in + c·G + k·R_i = d_i·G + y·E_i
//! E'_o = E_π(o) + ρ_o·G      D'_o = D_π(o) + ρ_o·K      C_π(o) = G_o + γ_π(o)·G_0
//! ```

use zeroize::{Zeroize, ZeroizeOnDrop};

use super::bases::TIMES_G0;
use super::block::Block;
use super::key::Witness;
use super::part::Ciphertexts;
use crate::primitives::generators::COMMITMENT;
use crate::primitives::group::{G1, Scalar, add_each};

/// The three lists that the provider sends.
#[derive(Clone)]
pub(crate) struct Mix {
    /// Each `E'_o` and `D'_o`.
    pub placed: Ciphertexts,
    /// Each `C_i`, in the rows' order.
    pub commitments: Vec<G1>,
}

/// The secrets of one shuffle.
#[derive(Clone, Zeroize, ZeroizeOnDrop)]
pub(crate) struct Mixing {
    /// The row at each place.
    pub order: Vec<usize>,
    /// Each `ρ_o`.
    pub fresh: Vec<Scalar>,
    /// Each `γ_i`.
    pub blinds: Vec<Scalar>,
}

/// Each `(E_i, D_i)`. They never leave the provider, not even folded: the center could decrypt them.
pub(crate) fn distances(block: &Block, witness: &Witness, part: &Ciphertexts) -> Ciphertexts {
    let mut masked = block.evaluate(witness);
    add_each(&mut masked, block.squares());
    add_each(&mut masked, &part.masked);
    Ciphertexts { randomness: part.randomness.clone(), masked }
}

impl Mixing {
    /// They follow from the center's message, so that another part gets an unrelated shuffle.
    pub fn new(block: &Block, witness: &Witness, part: &[u8]) -> Self {
        let (mut stream, count) = (witness.stream(&block.after(&[part])), block.len());
        let mut order: Vec<_> = (0..count).collect();
        stream.shuffle("order", &mut order);
        let fresh = stream.secrets("rho", count).to_vec();
        Self { order, fresh, blinds: stream.secrets("gamma", count).to_vec() }
    }

    /// The rows' items, by place.
    pub fn place<T: Copy>(&self, items: &[T]) -> Vec<T> {
        self.order.iter().map(|row| items[*row]).collect()
    }

    pub fn apply(&self, block: &Block, distances: &Ciphertexts) -> Mix {
        let randomness = self.place(&distances.randomness);
        let mut placed = Ciphertexts { randomness, masked: self.place(&distances.masked) };
        placed.refresh(block.query.key, &self.fresh);
        let generators = COMMITMENT.at_least(block.len() + 1);
        let mut commitments = vec![G1::default(); block.len()];
        self.order.iter().zip(&generators[1..]).for_each(|(row, place)| commitments[*row] = *place);
        TIMES_G0.add_multiples(&mut commitments, &self.blinds);
        Mix { placed, commitments }
    }
}
