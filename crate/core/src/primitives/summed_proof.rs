//! Schnorr's proof of a long linear relation in G1. The prover sends her commitments, and not their
//! challenge, so that a verifier checks all equations in one weighted sum.

use ark_ff::Field;
use zeroize::Zeroizing;

use super::codec::{Reader, Writer};
use super::group::{Element, G1, Scalar, random_weight};
use super::transcript::Transcript;
use super::weighted_sum::Terms;
use crate::{Result, Rng};

/// `Σ factor·point = Σ secret[k]·base`, over the image's `(factor, point)` and the terms' `(k, base)`.
pub(crate) struct Equation {
    pub image: Vec<(Scalar, G1)>,
    pub terms: Vec<(usize, G1)>,
}

impl Equation {
    /// An equation whose image is one point.
    pub fn of(image: G1, terms: Vec<(usize, G1)>) -> Self {
        Self { image: vec![(Scalar::ONE, image)], terms }
    }

    /// The terms, with `values` in place of the secrets.
    pub fn at(&self, values: &[Scalar]) -> G1 {
        let (scalars, bases): (Vec<_>, Vec<_>) =
            self.terms.iter().map(|(k, base)| (values[*k], *base)).unzip();
        G1::combine(&bases, &Zeroizing::new(scalars))
    }
}

/// One commitment per equation, and one response per secret.
#[derive(Clone)]
pub(crate) struct SummedProof {
    pub commitments: Vec<G1>,
    pub responses: Vec<Scalar>,
}

pub(crate) fn challenge(statement: Transcript, commitments: &[G1]) -> Scalar {
    statement.with_elements("commitments", commitments).challenge("c")
}

impl SummedProof {
    /// `statement` must fix every equation, and `commit` gives each one's terms at the nonces. The
    /// nonces follow from statement, secrets and `seed`, so the same proof is made again.
    pub fn new(
        statement: Transcript,
        (secrets, seed): (&[Scalar], &[u8]),
        commit: impl FnOnce(&[Scalar]) -> Vec<G1>,
    ) -> Self {
        let nonces = statement.clone().nonces(secrets, seed, secrets.len());
        let commitments = commit(&nonces);
        let c = challenge(statement, &commitments);
        Self {
            commitments,
            responses: nonces.iter().zip(secrets).map(|(n, x)| *n + c * x).collect(),
        }
    }

    /// Every point must be in G1, the commitments too.
    #[must_use]
    pub fn holds(&self, statement: Transcript, equations: &[Equation], rng: &mut Rng) -> bool {
        assert_eq!(equations.len(), self.commitments.len());
        let (c, mut sum) = (challenge(statement, &self.commitments), Terms::new());
        for (Equation { image, terms }, commitment) in equations.iter().zip(&self.commitments) {
            let weight = random_weight(rng);
            sum.add(*commitment, weight);
            image.iter().for_each(|(factor, point)| sum.add_common(*point, weight * c * factor));
            terms.iter().for_each(|(k, base)| sum.add_common(*base, -weight * self.responses[*k]));
        }
        sum.vanish()
    }

    pub fn write(&self, out: &mut Writer) {
        out.elements(&self.commitments).scalars(&self.responses);
    }

    /// The caller still owes the subgroup check of the commitments.
    pub fn read_outside_subgroup(
        input: &mut Reader,
        equations: usize,
        secrets: usize,
    ) -> Result<Self> {
        let commitments = input.points_outside_subgroup(equations)?;
        Ok(Self { commitments, responses: input.many(secrets, Reader::scalar)? })
    }
}
