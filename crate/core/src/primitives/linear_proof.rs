//! Schnorr's proof of a linear relation: secrets `x` with `image = Σ x[k]·base` in every equation.
//!
//! The prover sends the challenge `c` and the responses `z = nonce + c·x`. The verifier recomputes
//! each commitment as `Σ z[k]·base − c·image`, and from them the challenge.

use super::codec::{Reader, Writer};
use super::group::{Element, G1, G2, Gt, Scalar, random_secrets};
use super::transcript::Transcript;
use crate::{Result, Rng};

/// `image = Σ secret[k]·base`, over the terms `(k, base)`.
pub(crate) struct Equation<E> {
    pub image: E,
    pub terms: Vec<(usize, E)>,
}

impl<E: Element> Equation<E> {
    /// `image = secret[k]·base`.
    pub fn single(image: E, k: usize, base: E) -> Self {
        Self { image, terms: vec![(k, base)] }
    }

    /// Absorbs the equation, then its commitment.
    fn commit(&self, transcript: Transcript, values: &[Scalar], c: Option<Scalar>) -> Transcript {
        let (mut scalars, mut bases): (Vec<_>, Vec<_>) =
            self.terms.iter().map(|(k, base)| (values[*k], *base)).unzip();
        let transcript =
            transcript.with_elements("image", &[self.image]).with_elements("bases", &bases);
        if let Some(c) = c {
            scalars.push(-c);
            bases.push(self.image);
        }
        transcript.with_elements("commitment", &[E::combine(&bases, &scalars)])
    }
}

/// Equations over one list of secrets, and the transcript that says what they are about.
pub(crate) struct Relation {
    pub transcript: Transcript,
    pub g1: Vec<Equation<G1>>,
    pub g2: Vec<Equation<G2>>,
    pub gt: Vec<Equation<Gt>>,
}

impl Relation {
    pub fn new(transcript: Transcript) -> Self {
        Self { transcript, g1: Vec::new(), g2: Vec::new(), gt: Vec::new() }
    }

    /// `key = y·H` and `image = y·base`, for one secret `y`.
    pub fn same_logarithm(transcript: Transcript, key: G2, image: Gt, base: Gt) -> Self {
        Self {
            g2: vec![Equation::single(key, 0, G2::base())],
            gt: vec![Equation::single(image, 0, base)],
            ..Self::new(transcript)
        }
    }

    fn challenge(&self, values: &[Scalar], c: Option<Scalar>) -> Scalar {
        let transcript = self.transcript.clone();
        let transcript = self.g1.iter().fold(transcript, |t, eq| eq.commit(t, values, c));
        let transcript = self.g2.iter().fold(transcript, |t, eq| eq.commit(t, values, c));
        self.gt.iter().fold(transcript, |t, eq| eq.commit(t, values, c)).challenge("c")
    }

    pub fn prove(&self, secrets: &[Scalar], rng: &mut Rng) -> LinearProof {
        self.prove_with(secrets, &random_secrets(secrets.len(), rng))
    }

    /// The nonces must be secret and uniform, and must never serve another statement.
    pub fn prove_with(&self, secrets: &[Scalar], nonces: &[Scalar]) -> LinearProof {
        let challenge = self.challenge(nonces, None);
        let responses = nonces.iter().zip(secrets).map(|(n, x)| *n + challenge * x).collect();
        LinearProof { challenge, responses }
    }

    /// The proof must have been read with this relation's number of secrets.
    #[must_use]
    pub fn holds(&self, proof: &LinearProof) -> bool {
        self.challenge(&proof.responses, Some(proof.challenge)) == proof.challenge
    }
}

/// One challenge, and one response per secret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinearProof {
    challenge: Scalar,
    responses: Vec<Scalar>,
}

impl LinearProof {
    pub(crate) fn write(&self, out: &mut Writer) {
        out.scalars(&[self.challenge]).scalars(&self.responses);
    }

    pub(crate) fn read(input: &mut Reader, secrets: usize) -> Result<Self> {
        Ok(Self { challenge: input.scalar()?, responses: input.many(secrets, Reader::scalar)? })
    }
}

#[cfg(test)]
mod tests {
    use rand::{SeedableRng, rngs::StdRng};

    use super::*;
    use crate::primitives::dlog::multiple;

    fn relation(label: &str, [a, b, c]: [u64; 3]) -> Relation {
        Relation {
            transcript: Transcript::new(label, &[]),
            g1: vec![Equation {
                image: multiple(a),
                terms: vec![(0, G1::base()), (1, multiple(10))],
            }],
            g2: vec![Equation::single(multiple(b), 0, G2::base())],
            gt: vec![Equation::single(multiple(c), 1, Gt::base())],
        }
    }

    #[test]
    fn needs_every_equation_and_the_same_context() {
        let rng = &mut StdRng::seed_from_u64(1);
        let secrets = [3, 4].map(Scalar::from);
        let proof = relation("here", [43, 3, 4]).prove(&secrets, rng);
        assert!(relation("here", [43, 3, 4]).holds(&proof));
        assert!(!relation("elsewhere", [43, 3, 4]).holds(&proof));
        for images in [[44, 3, 4], [43, 4, 4], [43, 3, 5]] {
            let untrue = relation("here", images);
            assert!(!untrue.holds(&untrue.prove(&secrets, rng)));
        }
    }
}
