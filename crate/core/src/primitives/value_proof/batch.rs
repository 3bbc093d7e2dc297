//! Verifies many value proofs at once, with a private weight for each equation of each proof.

use ark_ff::{AdditiveGroup, Field};

use super::{Challenges, Statement, ValueProof};
use crate::Rng;
use crate::primitives::generators::COMMITMENT;
use crate::primitives::group::{Element, G1, Scalar, random_weight};
use crate::primitives::weighted_sum::Terms;

/// The three equations of any number of proofs, whose elements are all in their subgroups.
pub(crate) struct Batch<K, M> {
    commitments: Terms<G1>,
    generator_scalars: Vec<Scalar>,
    randomness: Terms<K>,
    masked: Terms<M>,
}

impl<K: Element, M: Element> Batch<K, M> {
    pub fn new() -> Self {
        Self {
            commitments: Terms::new(),
            generator_scalars: Vec::new(),
            randomness: Terms::new(),
            masked: Terms::new(),
        }
    }

    pub fn add(
        &mut self,
        statement: &Statement<K, M>,
        proof: &ValueProof<K, M>,
        Challenges { weights, xi, form }: &Challenges,
        rng: &mut Rng,
    ) {
        let [z, z_prime] = proof.z;

        let weight = random_weight(rng);
        self.commitments.add(proof.c, weight * xi);
        self.commitments.add(proof.n, weight);
        let needed = self.generator_scalars.len().max(proof.f.len() + 1);
        self.generator_scalars.resize(needed, Scalar::ZERO);
        for (sum, response) in
            self.generator_scalars.iter_mut().zip([&z].into_iter().chain(&proof.f))
        {
            *sum -= weight * response;
        }

        let weight = random_weight(rng);
        self.randomness.add_folded(statement.randomness.weighted(weights), weight * xi.square());
        self.randomness.add_folded((&proof.u, &[Scalar::ONE, *xi]), weight);
        self.randomness.add_common(K::base(), -weight * z_prime);

        let weight = random_weight(rng);
        self.masked.add_folded((statement.masked, weights), weight * xi.square());
        self.masked.add_folded((&proof.v, &[Scalar::ONE, *xi]), weight);
        self.masked.add_common(M::base(), -weight * form);
        let (keys, key_weights) = statement.key.weighted(weights);
        let factor = -weight * z_prime;
        keys.iter().zip(key_weights).for_each(|(key, w)| self.masked.add_common(*key, factor * w));
    }

    #[must_use]
    pub fn holds(mut self) -> bool {
        let generators = COMMITMENT.at_least(self.generator_scalars.len());
        self.commitments.add_folded((&generators, &self.generator_scalars), Scalar::ONE);
        self.commitments.vanish() && self.randomness.vanish() && self.masked.vanish()
    }
}
