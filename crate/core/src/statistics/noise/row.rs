//! One holder's noise for every slot, encrypted as a submission is, and proved to be within its bounds.

use crate::contribution::submission::Row;
use crate::market::Holder;
use crate::market::seal::SealedRound;
use crate::market::survey::NOISE_CUT;
use crate::primitives::codec::{Kind, decode};
use crate::primitives::group::{G1, all_in_subgroup};
use crate::primitives::value_proof::{Batch, Part, Polynomial, Shape, Statement, ValueProof};
use crate::{Check, Error, Result, Rng};

/// Slots in one proof. Short proofs share their generators, of which a browser must hash each.
pub(super) const RUN: usize = 8;

/// A row whose proofs hold, for one holder and one seal.
#[derive(Clone)]
pub struct NoiseRow {
    pub(crate) row: Row,
    /// Its message, which the board's entry fixes.
    pub message: Vec<u8>,
}

/// One for each run: a noise is `v − 8σ`, with `v` in `0..=16σ`.
pub(super) fn shapes(round: &SealedRound) -> Vec<Shape> {
    let shape = |sigmas: &[u64]| {
        let mut shape = Shape::default();
        for (at, sigma) in sigmas.iter().enumerate() {
            shape.ranges.push(2 * NOISE_CUT * sigma);
            shape.polynomials.push(Polynomial::scaled(at, 1, -((NOISE_CUT * sigma) as i64)));
        }
        shape
    };
    round.terms().layout.sigmas.chunks(RUN).map(shape).collect()
}

pub(super) fn statement<'a>(
    round: &'a SealedRound,
    holder: Holder,
    row: &'a Row,
    (run, shape): (usize, &'a Shape),
) -> Statement<'a, G1, G1> {
    let slots = RUN * run..RUN * run + shape.ranges.len();
    let transcript = round.transcript("noise-proof").with("seal", &round.signed_part());
    Statement {
        transcript: transcript
            .with("holder", &[holder as u8])
            .with("run", &(run as u32).to_be_bytes()),
        shape,
        randomness: Part::Shared(row.randomness()),
        key: Part::Each(&round.slot_keys()[slots.clone()]),
        masked: &row.masked()[slots],
    }
}

/// A holder's message, before any check.
struct Unchecked {
    holder: Holder,
    noise: NoiseRow,
    proofs: Vec<ValueProof<G1, G1>>,
}

impl Unchecked {
    fn read(round: &SealedRound, holder: Holder, message: &[u8]) -> Result<Self> {
        if !round.offer().has_noise() {
            return Err(Error::Input("this round has no noise".into()));
        }
        decode(Kind::NoiseRow, message, |input| {
            let (row, mut proofs) = (Row::read_outside_subgroup(input, round)?, Vec::new());
            for shape in &shapes(round) {
                proofs.push(ValueProof::read_outside_subgroup(input, shape)?);
            }
            Ok(Self { holder, noise: NoiseRow { row, message: message.to_vec() }, proofs })
        })
    }

    /// What is wrong with any of them.
    fn fault(all: &[&Self], round: &SealedRound, rng: &mut Rng) -> Option<&'static str> {
        let (shapes, mut points, mut batch) = (shapes(round), Vec::new(), Batch::new());
        for Self { noise, proofs, .. } in all {
            points.extend(&noise.row.0);
            proofs.iter().for_each(|proof| points.extend(proof.points()));
        }
        if !all_in_subgroup(&points, rng) {
            return Some("a noise is outside its group");
        }
        for Self { holder, noise, proofs } in all {
            for (run, proof) in shapes.iter().enumerate().zip(proofs) {
                let statement = statement(round, *holder, &noise.row, run);
                batch.add(&statement, proof, &statement.challenges(proof), rng);
            }
        }
        (!batch.holds()).then_some("a noise is not proved to be within its bounds, for this seal")
    }

    fn check(self, round: &SealedRound, rng: &mut Rng) -> Result<NoiseRow> {
        match Self::fault(&[&self], round, rng) {
            Some(detail) => Err(Check::Noise.failed(self.holder.party(), detail)),
            None => Ok(self.noise),
        }
    }
}

impl NoiseRow {
    /// Reads a holder's row, and checks its points and its proofs.
    pub fn from_bytes(
        round: &SealedRound,
        holder: Holder,
        message: &[u8],
        rng: &mut Rng,
    ) -> Result<Self> {
        Unchecked::read(round, holder, message)?.check(round, rng)
    }

    /// The same for both holders, in one batch. Only if that fails is each checked alone, to name its holder.
    pub(super) fn both(
        round: &SealedRound,
        [center, provider]: [&[u8]; 2],
        rng: &mut Rng,
    ) -> Result<[Self; 2]> {
        let center = Unchecked::read(round, Holder::Center, center)?;
        let provider = Unchecked::read(round, Holder::Provider, provider)?;
        match Unchecked::fault(&[&center, &provider], round, rng) {
            None => Ok([center.noise, provider.noise]),
            Some(_) => Ok([center.check(round, rng)?, provider.check(round, rng)?]),
        }
    }
}
