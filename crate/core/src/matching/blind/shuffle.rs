//! Step b, the proof: Terelius and Wikström's, with the provider's evaluation in its last equation.
//!
//! ```text
//! ΣC_i − ΣG_o         = γ̄·G_0
//! Ĉ_last − (Πu_i)·Ĉ_0 = γ̂·G_0
//! Σu_i·C_i            = Σu'_o·G_o + γ̃·G_0
//! Σu_i·E_i            = Σu'_o·E'_o − ρ̃·G
//! Σu_i·(U_i + A_in)   = Σu'_o·D'_o − ρ̃·K − Σ_j w_j·F_j − c·u_Σ·G − k·F_R
//! Ĉ_o                 = γ̂_o·G_0 + u'_o·Ĉ_(o−1)
//! ```

use ark_ff::{AdditiveGroup, Field};
use zeroize::{Zeroize, ZeroizeOnDrop, Zeroizing};

use super::bases::{CHAIN, TIMES_CHAIN, TIMES_G0};
use super::block::{Block, require_in_group, weighted};
use super::key::Witness;
use super::mix::{Mix, Mixing};
use super::part::Ciphertexts;
use crate::market::Holder;
use crate::primitives::codec::{Kind, decode, encode};
use crate::primitives::generators::COMMITMENT;
use crate::primitives::group::{Element, G1, Scalar};
use crate::primitives::summed_proof::{Equation, SummedProof};
use crate::primitives::transcript::Transcript;
use crate::{Check, Party, Result, Rng};

/// `γ̄, γ̂, γ̃, ρ̃` follow the provider's own secrets. Then come each `u'_o`, and each `γ̂_o`.
const SUMMED_SECRETS: usize = 4;
/// The equations between the provider's own and the chain's.
const SUMMED_EQUATIONS: usize = 5;

/// A mix of the center's lists, with the weights `u_i` that it draws.
pub(crate) struct Weighed<'a> {
    block: &'a Block,
    part: &'a Ciphertexts,
    mix: &'a Mix,
    pub transcript: Transcript,
    pub weights: Vec<Scalar>,
}

/// What the prover knows of the chain.
#[derive(Zeroize, ZeroizeOnDrop)]
pub(crate) struct Chain {
    /// Each `u'_o`.
    pub placed: Vec<Scalar>,
    /// Each `γ̂_o`.
    pub blinds: Vec<Scalar>,
    /// From `Ĉ_0` on, each link as multiples of `G_0` and of `Ĉ_0`.
    pub links: Vec<[Scalar; 2]>,
}

/// `blind·G_0 + weight·link`.
fn next_link([on_g0, on_start]: [Scalar; 2], weight: Scalar, blind: Scalar) -> [Scalar; 2] {
    [blind + weight * on_g0, weight * on_start]
}

fn points(links: &[[Scalar; 2]]) -> Vec<G1> {
    let mut points = vec![G1::identity(); links.len()];
    for (side, table) in [&TIMES_G0, &TIMES_CHAIN].into_iter().enumerate() {
        let scalars = Zeroizing::new(links.iter().map(|link| link[side]).collect::<Vec<_>>());
        table.add_multiples(&mut points, &scalars);
    }
    points
}

fn inner_product(a: &[Scalar], b: &[Scalar]) -> Scalar {
    a.iter().zip(b).map(|(a, b)| *a * b).sum()
}

impl<'a> Weighed<'a> {
    /// `part` is the center's message, and its lists.
    pub fn new(block: &'a Block, (message, part): (&[u8], &'a Ciphertexts), mix: &'a Mix) -> Self {
        let mut transcript = (block.after(&[message]).with_elements("E", &mix.placed.randomness))
            .with_elements("D", &mix.placed.masked)
            .with_elements("C", &mix.commitments);
        let weights = transcript.weights("rows", block.len());
        Self { block, part, mix, transcript, weights }
    }

    /// The chain over the weights, as they are `placed`.
    pub fn chain(&self, witness: &Witness, placed: Vec<Scalar>) -> Chain {
        let blinds = witness.stream(&self.transcript).secrets("link", placed.len()).to_vec();
        let mut links = vec![[Scalar::ZERO, Scalar::ONE]];
        for (at, (weight, blind)) in placed.iter().zip(&blinds).enumerate() {
            links.push(next_link(links[at], *weight, *blind));
        }
        Chain { placed, blinds, links }
    }

    fn relation(&self, chain: &[G1]) -> (Transcript, Vec<Equation>) {
        let Self { block, part, mix, weights, .. } = self;
        let (count, own, one) = (block.len(), block.query.own_secrets(), Scalar::ONE);
        let [sum, product, blind, fresh, first_place] =
            [0, 1, 2, 3, SUMMED_SECRETS].map(|at| own + at);
        let generators = COMMITMENT.at_least(count + 1);
        let (g0, places, start) = (generators[0], &generators[1..=count], CHAIN.first());
        let by_place = |points: &[G1], last: (usize, G1)| -> Vec<_> {
            (first_place..).zip(points.iter().copied()).chain([last]).collect()
        };
        let evaluation = block.fold(weights).terms.into_iter().map(|(k, base)| (k, base.negated()));
        let summed: [_; SUMMED_EQUATIONS] = [
            Equation {
                image: [
                    weighted(&vec![one; count], &mix.commitments),
                    weighted(&vec![-one; count], places),
                ]
                .concat(),
                terms: vec![(sum, g0)],
            },
            Equation {
                image: vec![(one, chain[count - 1]), (-weights.iter().product::<Scalar>(), start)],
                terms: vec![(product, g0)],
            },
            Equation {
                image: weighted(weights, &mix.commitments),
                terms: by_place(places, (blind, g0)),
            },
            Equation {
                image: weighted(weights, &part.randomness),
                terms: by_place(&mix.placed.randomness, (fresh, G1::base().negated())),
            },
            Equation {
                image: [weighted(weights, &part.masked), weighted(weights, block.squares())]
                    .concat(),
                terms: (by_place(&mix.placed.masked, (fresh, block.query.key.negated()))
                    .into_iter())
                .chain(evaluation)
                .collect(),
            },
        ];
        let links = chain.iter().zip([&start].into_iter().chain(chain)).zip(first_place..);
        let links = links
            .map(|((link, before), k)| Equation::of(*link, vec![(k + count, g0), (k, *before)]));
        let equations = block.query.own_equations(Holder::Provider).into_iter().chain(summed);
        (self.transcript.clone().with_elements("chain", chain), equations.chain(links).collect())
    }

    pub fn prove(&self, witness: &Witness, mixing: &Mixing, known: &Chain) -> Shuffle {
        let (count, chain) = (self.block.len(), points(&known.links[1..]));
        let (statement, equations) = self.relation(&chain);
        let summed = Zeroizing::new([
            mixing.blinds.iter().sum(),
            known.links[count][0],
            inner_product(&self.weights, &mixing.blinds),
            inner_product(&known.placed, &mixing.fresh),
        ]);
        let secrets = [&witness.scalars()[..], &*summed, &known.placed, &known.blinds].concat();
        // The prover knows each link in terms of two fixed points, and so each link's commitment too.
        let commit = |nonces: &[Scalar]| {
            let (weights, blinds) = nonces[nonces.len() - 2 * count..].split_at(count);
            let links = known.links.iter().zip(weights).zip(blinds);
            let links = links.map(|((link, weight), blind)| next_link(*link, *weight, *blind));
            let others = equations[..equations.len() - count].iter().map(|one| one.at(nonces));
            others.chain(points(&Zeroizing::new(links.collect::<Vec<_>>()))).collect()
        };
        let proof = SummedProof::new(statement, (&Zeroizing::new(secrets), &*witness.seed), commit);
        Shuffle { mix: self.mix.clone(), chain, proof }
    }
}

pub(crate) struct Shuffle {
    pub mix: Mix,
    pub chain: Vec<G1>,
    pub proof: SummedProof,
}

impl Shuffle {
    pub fn new(
        block: &Block,
        witness: &Witness,
        part: (&[u8], &Ciphertexts),
        (mix, mixing): (&Mix, &Mixing),
    ) -> Self {
        let weighed = Weighed::new(block, part, mix);
        weighed.prove(witness, mixing, &weighed.chain(witness, mixing.place(&weighed.weights)))
    }

    /// The center's lists must be its own, or verified.
    pub fn verify(&self, block: &Block, part: (&[u8], &Ciphertexts), rng: &mut Rng) -> Result<()> {
        require_in_group(&self.lists(), Party::Provider, rng)?;
        let (statement, equations) = Weighed::new(block, part, &self.mix).relation(&self.chain);
        let detail = "the shuffled results are not these contributions' distances from this query";
        Check::Evaluation.require(
            self.proof.holds(statement, &equations, rng),
            Party::Provider,
            detail,
        )
    }

    fn lists(&self) -> [&[G1]; 5] {
        let Mix { placed, commitments } = &self.mix;
        [&placed.randomness, &placed.masked, commitments, &self.chain, &self.proof.commitments]
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        encode(Kind::Shuffle, |out| {
            _ = out.elements(&self.lists().concat()).scalars(&self.proof.responses)
        })
    }

    /// It checks no subgroup: [`Shuffle::verify`] does.
    pub fn from_bytes(block: &Block, bytes: &[u8]) -> Result<Self> {
        let (count, own) = (block.len(), block.query.own_secrets());
        decode(Kind::Shuffle, bytes, |input| {
            let mut list = || input.points_outside_subgroup(count);
            let placed = Ciphertexts { randomness: list()?, masked: list()? };
            let (mix, chain) = (Mix { placed, commitments: list()? }, list()?);
            let (equations, secrets) =
                (own + SUMMED_EQUATIONS + count, own + SUMMED_SECRETS + 2 * count);
            Ok(Self {
                mix,
                chain,
                proof: SummedProof::read_outside_subgroup(input, equations, secrets)?,
            })
        })
    }
}
