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

impl NoiseRow {
    /// Reads a holder's row, and checks its points and its proofs.
    pub fn from_bytes(
        round: &SealedRound,
        holder: Holder,
        message: &[u8],
        rng: &mut Rng,
    ) -> Result<Self> {
        if !round.offer().has_noise() {
            return Err(Error::Input("this round has no noise".into()));
        }
        let (shapes, mut proofs) = (shapes(round), Vec::new());
        let row = decode(Kind::NoiseRow, message, |input| {
            let row = Row::read_outside_subgroup(input, round)?;
            for shape in &shapes {
                proofs.push(ValueProof::read_outside_subgroup(input, shape)?);
            }
            Ok(row)
        })?;
        let (mut points, require) =
            (row.0.clone(), |holds, detail| Check::Noise.require(holds, holder.party(), detail));
        proofs.iter().for_each(|proof| points.extend(proof.points()));
        require(all_in_subgroup(&points, rng), "a noise is outside its group")?;
        let mut batch = Batch::new();
        for (run, proof) in shapes.iter().enumerate().zip(&proofs) {
            let statement = statement(round, holder, &row, run);
            batch.add(&statement, proof, &statement.challenges(proof), rng);
        }
        require(batch.holds(), "a noise is not proved to be within its bounds, for this seal")?;
        Ok(Self { row, message: message.to_vec() })
    }
}
