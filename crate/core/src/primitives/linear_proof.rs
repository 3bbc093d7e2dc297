//! Schnorr's proof of a linear relation: secrets `x` with `image = Σ x[k]·base` in every equation.
//!
//! The prover sends the challenge `c` and the responses `z = nonce + c·x`. The verifier recomputes
//! each commitment as `Σ z[k]·base − c·image`, and from them the challenge.

use super::codec::{Reader, Writer};
use super::group::{Element, G1, G2, Gt, Scalar};
use super::random_bytes;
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

    fn bases(&self) -> Vec<E> {
        self.terms.iter().map(|(_, base)| *base).collect()
    }

    fn absorb(&self, transcript: Transcript) -> Transcript {
        transcript.with_elements("image", &[self.image]).with_elements("bases", &self.bases())
    }

    fn commitment(&self, values: &[Scalar], c: Option<Scalar>) -> E::Sum {
        let (mut scalars, mut bases): (Vec<_>, _) =
            (self.terms.iter().map(|(k, _)| values[*k]).collect(), self.bases());
        if let Some(c) = c {
            scalars.push(-c);
            bases.push(self.image);
        }
        E::weighted_sum(&bases, &scalars)
    }

    /// Absorbs each equation, then its commitment.
    fn commit(
        all: &[Self],
        transcript: Transcript,
        values: &[Scalar],
        c: Option<Scalar>,
    ) -> Transcript {
        let sums: Vec<_> = all.iter().map(|equation| equation.commitment(values, c)).collect();
        all.iter().zip(E::from_sums(&sums)).fold(
            transcript,
            |transcript, (equation, commitment)| {
                equation.absorb(transcript).with_elements("commitment", &[commitment])
            },
        )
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
        let transcript = Equation::commit(&self.g1, self.transcript.clone(), values, c);
        let transcript = Equation::commit(&self.g2, transcript, values, c);
        Equation::commit(&self.gt, transcript, values, c).challenge("c")
    }

    /// Fresh nonces keep whoever can ask again and again from averaging the time of the same ones.
    pub fn prove(&self, secrets: &[Scalar], rng: &mut Rng) -> LinearProof {
        self.prove_with(secrets, &random_bytes::<32>(rng))
    }

    /// The same proof whenever it is of the same statement.
    pub fn prove_repeatably(&self, secrets: &[Scalar]) -> LinearProof {
        self.prove_with(secrets, &[])
    }

    fn prove_with(&self, secrets: &[Scalar], fresh: &[u8]) -> LinearProof {
        let statement = self.g1.iter().fold(self.transcript.clone(), |t, eq| eq.absorb(t));
        let statement = self.g2.iter().fold(statement, |t, eq| eq.absorb(t));
        let statement = self.gt.iter().fold(statement, |t, eq| eq.absorb(t));
        let nonces = &statement.nonces(secrets, fresh, secrets.len());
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
    /// The nonces behind the responses, for one who knows the secrets.
    #[cfg(test)]
    pub(crate) fn nonces(&self, secrets: &[Scalar]) -> Vec<Scalar> {
        self.responses.iter().zip(secrets).map(|(z, x)| *z - self.challenge * x).collect()
    }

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

    #[test]
    fn nonces_follow_every_part_of_the_statement_and_the_secrets() {
        let (secrets, others) = ([3, 4].map(Scalar::from), [3, 5].map(Scalar::from));
        let mut rebased = relation("here", [43, 3, 4]);
        rebased.g1[0].terms[1].1 = multiple(11);
        let cases = [
            (relation("here", [43, 3, 4]), secrets),
            (relation("here", [43, 3, 4]), others),
            (relation("elsewhere", [43, 3, 4]), secrets),
            (relation("here", [44, 3, 4]), secrets),
            (relation("here", [43, 4, 4]), secrets),
            (relation("here", [43, 3, 5]), secrets),
            (rebased, secrets),
        ];
        let nonces = cases.iter().flat_map(|(relation, secrets)| {
            // The generator repeats, as on a machine that was restored from a snapshot.
            [
                relation.prove_repeatably(secrets),
                relation.prove(secrets, &mut StdRng::seed_from_u64(1)),
            ]
            .map(|proof| proof.nonces(secrets))
        });
        crate::tests::assert_fresh(nonces.flatten());
    }
}
