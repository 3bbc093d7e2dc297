//! The value proof: ElGamal ciphertexts hold given polynomials of values that are in range.
//!
//! The prover commits to `b`: the values' bits, and any helpers. Hashed weights fold the ciphertexts
//! into one pair `(R*, A*)` under one key `X*`, and fold "each bit is a bit", "each constraint holds"
//! and "each plaintext is its polynomial" into one quadratic form `q`. With `f = ξ·b + n`, the
//! verifier checks
//!
//! ```text
//! ξ·C + N           = Com(f; z)
//! ξ²·R* + ξ·U₁ + U₀ = z'·g
//! ξ²·A* + ξ·V₁ + V₀ = q_ξ(f)·g' + z'·X*
//! ```
//!
//! `K` is the group of `g` and `R*`; `M` is the group of `g'`, `X*` and `A*`.

mod batch;
mod polynomial;
mod shape;
#[cfg(test)]
mod tests;

use ark_ff::{AdditiveGroup, Field};
use zeroize::Zeroizing;

pub(crate) use self::batch::Batch;
pub(crate) use self::polynomial::{Linear, Polynomial};
pub(crate) use self::shape::Shape;
use super::codec::{Reader, Writer};
use super::generators::COMMITMENT;
use super::group::{Element, G1, Scalar};
use super::random_bytes;
use super::transcript::Transcript;
use crate::{Result, Rng};

/// `Com(values; blind) = blind·G_0 + Σ values[i]·G_{i+1}`.
fn commit(values: &[Scalar], blind: Scalar) -> G1 {
    let scalars = Zeroizing::new([&[blind], values].concat());
    G1::combine(&COMMITMENT.at_least(scalars.len())[..scalars.len()], &scalars)
}

/// What keeps a prover's time from showing how many of her bits are set. Either way
/// `C = Com(b + m) − Com(m)`, since a sum of multiples passes over a scalar that is zero.
#[derive(Clone, Copy)]
pub(crate) enum Cover {
    /// `m` is the uniform `n`. It is for a proof that others can ask for, and time, at will.
    Uniform,
    /// A bit's `m` is 1, so that every bit costs one addition. That spares a long sum.
    Level,
}

/// One side of a list of ciphertexts.
#[derive(Clone, Copy)]
pub(crate) enum Part<'a, E> {
    /// The same element serves every ciphertext.
    Shared(&'a E),
    /// One element per ciphertext.
    Each(&'a [E]),
}

impl<'a, E: Element> Part<'a, E> {
    /// The elements, and the weights that fold them into one.
    fn weighted(self, weights: &'a [Scalar]) -> (&'a [E], &'a [Scalar]) {
        match self {
            Self::Shared(element) => (std::slice::from_ref(element), &[Scalar::ONE]),
            Self::Each(elements) => (elements, weights),
        }
    }
}

/// Ciphertexts `(ρ·g, P_s(values)·g' + ρ·key)`, and the transcript that fixes their shape.
pub(crate) struct Statement<'a, K, M> {
    pub transcript: Transcript,
    pub shape: &'a Shape,
    pub randomness: Part<'a, K>,
    pub key: Part<'a, M>,
    pub masked: &'a [M],
}

/// The weights `γ` of the bits, `γ'` of the ciphertexts, and `γ''` of the constraints and helpers.
struct Weights {
    bits: Vec<Scalar>,
    ciphertexts: Vec<Scalar>,
    constraints: Vec<Scalar>,
}

/// What a verifier derives from a proof by hashing, once however many batches it enters.
pub(crate) struct Challenges {
    weights: Vec<Scalar>,
    xi: Scalar,
    form: Scalar,
}

impl<K: Element, M: Element> Statement<'_, K, M> {
    fn absorbed(&self) -> Transcript {
        (self.transcript.clone())
            .with_elements("randomness", self.randomness.weighted(&[]).0)
            .with_elements("key", self.key.weighted(&[]).0)
            .with_elements("masked", self.masked)
    }

    fn draw_weights(&self, absorbed: Transcript, commitment: G1) -> (Transcript, Weights) {
        let mut transcript = absorbed.with_elements("C", &[commitment]);
        let bits = transcript.weights("bits", self.shape.bit_count());
        let ciphertexts = transcript.weights("ciphertexts", self.masked.len());
        let constraints = match self.shape.constraints.len() + self.shape.helpers.len() {
            // Version 1 has no such draw.
            0 => Vec::new(),
            count => transcript.weights("constraints", count),
        };
        (transcript, Weights { bits, ciphertexts, constraints })
    }

    /// `rho` holds the logarithms of the statement's randomness.
    pub fn prove(
        &self,
        values: &[u64],
        rho: &[Scalar],
        cover: Cover,
        rng: &mut Rng,
    ) -> ValueProof<K, M> {
        self.prove_witness(&self.shape.witness(values), rho, cover, &random_bytes::<32>(rng))
    }

    /// The same proof whenever it is of the same statement, with the same `seed`.
    pub fn prove_repeatably(
        &self,
        values: &[u64],
        rho: &[Scalar],
        seed: &[u8],
    ) -> ValueProof<K, M> {
        self.prove_witness(&self.shape.witness(values), rho, Cover::Level, seed)
    }

    pub fn prove_witness(
        &self,
        witness: &[Scalar],
        rho: &[Scalar],
        cover: Cover,
        fresh: &[u8],
    ) -> ValueProof<K, M> {
        let (absorbed, secrets) = (self.absorbed(), Zeroizing::new([witness, rho].concat()));
        let nonces = absorbed.clone().nonces(&secrets, fresh, witness.len() + 4);
        let (masks, blinds) = nonces.split_at(witness.len());
        let (k, k_mask, rhos) = (blinds[0], blinds[1], [blinds[2], blinds[3]]);
        let masked = |xi: Scalar| witness.iter().zip(masks).map(|(b, n)| xi * b + n).collect();
        let sum: Zeroizing<Vec<_>> = Zeroizing::new(masked(Scalar::ONE));
        let n = commit(masks, k_mask);
        let c = match cover {
            Cover::Uniform => commit(&sum, k + k_mask).minus(n),
            Cover::Level => {
                // A helper is no bit, and takes the uniform cover.
                let mut cover = Zeroizing::new(masks.to_vec());
                cover[..self.shape.bit_count()].fill(Scalar::ONE);
                let raised = witness.iter().zip(&*cover).map(|(b, m)| *b + m);
                commit(&Zeroizing::new(raised.collect::<Vec<_>>()), k)
                    .minus(commit(&cover, Scalar::ZERO))
            }
        };
        let (transcript, weights) = self.draw_weights(absorbed, c);

        let form = |f: &[Scalar], xi| self.shape.form(&weights, f, xi);
        let c0 = form(masks, Scalar::ZERO);
        let c1 = form(&sum, Scalar::ONE) - form(witness, Scalar::ONE) - c0;

        let (keys, key_weights) = self.key.weighted(&weights.ciphertexts);
        let bases = [M::base(), M::combine(keys, key_weights)];
        let u = rhos.map(|rho| K::base().times(rho));
        let v = [[c0, rhos[0]], [c1, rhos[1]]].map(|scalars| M::combine(&bases, &scalars));
        let xi = draw_xi(transcript, n, &u, &v);

        let rho_weights = self.randomness.weighted(&weights.ciphertexts).1;
        let rho: Scalar = rho.iter().zip(rho_weights).map(|(rho, weight)| *rho * weight).sum();
        let z = [xi * k + k_mask, xi.square() * rho + xi * rhos[1] + rhos[0]];
        ValueProof { c, n, u, v, f: masked(xi), z }
    }

    pub fn challenges(&self, proof: &ValueProof<K, M>) -> Challenges {
        let (transcript, weights) = self.draw_weights(self.absorbed(), proof.c);
        let xi = draw_xi(transcript, proof.n, &proof.u, &proof.v);
        let form = self.shape.form(&weights, &proof.f, xi);
        Challenges { weights: weights.ciphertexts, xi, form }
    }

    #[must_use]
    pub fn holds(&self, proof: &ValueProof<K, M>, rng: &mut Rng) -> bool {
        let mut batch = Batch::new();
        batch.add(self, proof, &self.challenges(proof), rng);
        batch.holds()
    }
}

fn draw_xi<K: Element, M: Element>(transcript: Transcript, n: G1, u: &[K], v: &[M]) -> Scalar {
    transcript.with_elements("N", &[n]).with_elements("U", u).with_elements("V", v).challenge("xi")
}

/// Six group elements, one scalar for each bit and helper, and two more.
#[derive(Clone)]
pub struct ValueProof<K, M> {
    c: G1,
    n: G1,
    u: [K; 2],
    v: [M; 2],
    f: Vec<Scalar>,
    /// `z` and `z'`.
    z: [Scalar; 2],
}

impl<K: Element, M: Element> ValueProof<K, M> {
    pub(crate) fn encoded_len(shape: &Shape) -> usize {
        2 * (G1::LEN + K::LEN + M::LEN) + 32 * (shape.witness_len() + 2)
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        out.elements(&[self.c, self.n]).elements(&self.u).elements(&self.v);
        out.scalars(&self.f).scalars(&self.z);
    }

    pub(crate) fn read(input: &mut Reader, shape: &Shape) -> Result<Self> {
        let proof = Self::read_outside_subgroup(input, shape)?;
        let valid = [proof.c, proof.n].iter().all(G1::in_subgroup)
            && proof.u.iter().all(K::in_subgroup)
            && proof.v.iter().all(M::in_subgroup);
        valid.then_some(proof).ok_or(crate::Error::Malformed("a point is outside its group"))
    }

    /// The caller still owes the subgroup check of [`ValueProof::points`].
    pub(crate) fn read_outside_subgroup(input: &mut Reader, shape: &Shape) -> Result<Self> {
        Ok(Self {
            c: input.element_outside_subgroup()?,
            n: input.element_outside_subgroup()?,
            u: [input.element_outside_subgroup()?, input.element_outside_subgroup()?],
            v: [input.element_outside_subgroup()?, input.element_outside_subgroup()?],
            f: input.many(shape.witness_len(), Reader::scalar)?,
            z: [input.scalar()?, input.scalar()?],
        })
    }
}

impl ValueProof<G1, G1> {
    pub(crate) fn points(&self) -> [G1; 6] {
        [self.c, self.n, self.u[0], self.u[1], self.v[0], self.v[1]]
    }
}
