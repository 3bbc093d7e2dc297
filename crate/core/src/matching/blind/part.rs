//! Step a: the center's part of each distance, under the query's key.
//!
//! ```text
//! E_i = R_i + ε_i·G      U_i = Σ_j w_j·A_ij + c·G + k·R_i + ε_i·K
//! ```
//!
//! Without `ε_i`, a provider that planted a row, and so knows its randomness, would read its distance.

use ark_ff::Field;
use zeroize::Zeroizing;

use super::bases::TIMES_G;
use super::block::{Block, require_in_group, weighted};
use super::key::Witness;
use crate::market::Holder;
use crate::primitives::codec::{Kind, decode, encode};
use crate::primitives::group::{Element, FixedBase, G1, Scalar};
use crate::primitives::summed_proof::{Equation, SummedProof};
use crate::primitives::transcript::Transcript;
use crate::{Check, Party, Result, Rng};

/// Each `E_i` and each `U_i`, or what a shuffle makes of them.
#[derive(Clone)]
pub(crate) struct Ciphertexts {
    pub randomness: Vec<G1>,
    pub masked: Vec<G1>,
}

impl Ciphertexts {
    /// Adds an encryption of zero to each.
    pub fn refresh(&mut self, key: G1, blinds: &[Scalar]) {
        TIMES_G.add_multiples(&mut self.randomness, blinds);
        FixedBase::new(key).add_multiples(&mut self.masked, blinds);
    }
}

pub(crate) struct Part {
    pub lists: Ciphertexts,
    pub proof: SummedProof,
}

/// The statement, the weights `λ`, and the equations, whose last secret is `ε = Σλ_i·ε_i`.
fn relation(block: &Block, lists: &Ciphertexts) -> (Transcript, Vec<Scalar>, Vec<Equation>) {
    let mut statement =
        block.after(&[]).with_elements("E", &lists.randomness).with_elements("U", &lists.masked);
    let weights = statement.weights("rows", block.len());
    let (fold, epsilon) = (block.fold(&weights), block.query.own_secrets());
    let mut equations = block.query.own_equations(Holder::Center);
    equations.push(Equation {
        image: [weighted(&weights, &lists.randomness), vec![(-Scalar::ONE, fold.randomness)]]
            .concat(),
        terms: vec![(epsilon, G1::base())],
    });
    equations.push(Equation {
        image: weighted(&weights, &lists.masked),
        terms: [fold.terms, vec![(epsilon, block.query.key)]].concat(),
    });
    (statement, weights, equations)
}

impl Part {
    /// The lists, and each `ε_i`.
    pub fn encrypt(block: &Block, witness: &Witness) -> (Ciphertexts, Zeroizing<Vec<Scalar>>) {
        let blinds = witness.stream(&block.after(&[])).secrets("epsilon", block.len());
        let mut lists = Ciphertexts {
            randomness: block.randomness().to_vec(),
            masked: block.evaluate(witness),
        };
        lists.refresh(block.query.key, &blinds);
        (lists, blinds)
    }

    pub fn prove(block: &Block, witness: &Witness, lists: Ciphertexts, blinds: &[Scalar]) -> Self {
        let (statement, weights, equations) = relation(block, &lists);
        let epsilon = weights.iter().zip(blinds).map(|(weight, blind)| *weight * blind).sum();
        let secrets = Zeroizing::new([&witness.scalars()[..], &[epsilon]].concat());
        let commit = |nonces: &[Scalar]| equations.iter().map(|one| one.at(nonces)).collect();
        Self { lists, proof: SummedProof::new(statement, (&secrets, &*witness.seed), commit) }
    }

    pub fn verify(&self, block: &Block, rng: &mut Rng) -> Result<()> {
        let Self { lists, proof } = self;
        require_in_group(
            &[&lists.randomness, &lists.masked, &proof.commitments],
            Party::Center,
            rng,
        )?;
        let (statement, _, equations) = relation(block, lists);
        let detail = "the center's part was not computed from these contributions and this query";
        Check::Evaluation.require(proof.holds(statement, &equations, rng), Party::Center, detail)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        encode(Kind::Part, |out| {
            self.proof.write(out.elements(&self.lists.randomness).elements(&self.lists.masked));
        })
    }

    /// It checks no subgroup: [`Part::verify`] does.
    pub fn from_bytes(block: &Block, bytes: &[u8]) -> Result<Self> {
        let own = block.query.own_secrets();
        decode(Kind::Part, bytes, |input| {
            let randomness = input.points_outside_subgroup(block.len())?;
            let lists =
                Ciphertexts { randomness, masked: input.points_outside_subgroup(block.len())? };
            Ok(Self { lists, proof: SummedProof::read_outside_subgroup(input, own + 2, own + 1)? })
        })
    }
}
