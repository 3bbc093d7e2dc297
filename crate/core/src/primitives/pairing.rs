//! Sums of pairings against a fixed list of G2 points.

use ark_bls12_381::Bls12_381;
use ark_ec::pairing::Pairing;

use super::group::{G1, G2, Gt};

/// G2 points with the lines of their Miller loops worked out.
#[derive(Clone)]
pub struct Prepared(Vec<<Bls12_381 as Pairing>::G2Prepared>);

impl Prepared {
    /// Prepares the points, in order.
    pub fn new(points: &[G2]) -> Self {
        Self(points.iter().map(Into::into).collect())
    }

    /// `Σ e(points[i], self[i])`.
    pub fn pair(&self, points: &[G1]) -> Gt {
        Bls12_381::multi_pairing(points.iter().copied(), self.0.iter().cloned())
    }
}
