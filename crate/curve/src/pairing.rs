//! Sums of pairings against a fixed list of G2 points: their lines are worked out once and only
//! borrowed, and all pairs share one chain of squarings and one final exponentiation.

use ark_bls12_381 as ark;
use ark_ec::AffineRepr;
use ark_ec::bls12::{Bls12Config, G2Prepared, TwistType};
use ark_ff::Field;

use crate::curves::{G1Config, G2Config};
use crate::fields::{Fq, Fq2Config, Fq6Config, Fq12, Fq12Config};
use crate::{ABS_X, Element, G1, G2, Gt, kernel};

pub struct Config;

impl Bls12Config for Config {
    type Fp = Fq;
    type Fp2Config = Fq2Config;
    type Fp6Config = Fq6Config;
    type Fp12Config = Fq12Config;
    type G1Config = G1Config;
    type G2Config = G2Config;

    const X: &[u64] = ark::Config::X;
    const X_IS_NEGATIVE: bool = ark::Config::X_IS_NEGATIVE;
    const TWIST_TYPE: TwistType = ark::Config::TWIST_TYPE;
}

/// G2 points, with the lines of their Miller loops.
#[derive(Clone)]
pub struct Prepared(Vec<G2Prepared<Config>>);

impl Prepared {
    /// Prepares the points, in order.
    pub fn new(points: &[G2]) -> Self {
        Self(points.iter().map(|point| G2Prepared::from(*point)).collect())
    }

    /// `Σ e(points[i], self[i])`.
    pub fn pair(&self, points: &[G1]) -> Gt {
        assert_eq!(points.len(), self.0.len());
        let pairs: Vec<_> =
            points.iter().zip(&self.0).filter(|(p, q)| !p.is_zero() && !q.infinity).collect();
        let (mut f, mut step) = (Fq12::ONE, 0);
        for bit in (0..63).rev() {
            kernel::square12(&mut f);
            // One line for the doubling, and one more where the bit adds.
            for _ in 0..=ABS_X >> bit & 1 {
                let lines = pairs.iter().map(|(p, q)| {
                    let (c0, mut c1, mut c4) = q.ell_coeffs[step];
                    c1.mul_assign_by_fp(&p.x);
                    c4.mul_assign_by_fp(&p.y);
                    [c0, c1, c4]
                });
                kernel::multiply_by_lines(&mut f, lines);
                step += 1;
            }
        }
        kernel::final_exponentiation(&mut f);
        Gt(f).negated()
    }
}
