//! Step c: the center reads the shuffled distances, and proves for each place whether it is near.

use zeroize::Zeroizing;

use super::block::Block;
use super::key::{QuerySecret, Witness};
use super::part::Ciphertexts;
use crate::matching::shapes::{answer_shape, answer_values, flags};
use crate::primitives::codec::{Kind, decode, encode};
use crate::primitives::dlog::logarithms;
use crate::primitives::group::{G1, add_each, combine_each};
use crate::primitives::transcript::Transcript;
use crate::primitives::value_proof::{Batch, Part, Shape, Statement, ValueProof};
use crate::{Check, Party, Result, Rng};

const PLACES_PER_PROOF: usize = 64;

/// Each `d'_o`, from a verified shuffle. They are never stored or logged.
pub(crate) fn decrypt(
    block: &Block,
    secret: &QuerySecret,
    placed: &Ciphertexts,
) -> Result<Zeroizing<Vec<u32>>> {
    let mut plain = combine_each(&[&placed.randomness], &[-*secret.0]);
    add_each(&mut plain, &placed.masked);
    let found = logarithms(&plain, block.query.query.round().terms().largest_distance()?.into());
    let found =
        found.ok_or_else(|| Check::Evaluation.failed(Party::Provider, "a result is no distance"));
    Ok(Zeroizing::new(Zeroizing::new(found?).iter().map(|distance| *distance as u32).collect()))
}

pub(crate) struct Marks {
    pub marked: Vec<bool>,
    pub proofs: Vec<ValueProof<G1, G1>>,
}

fn shapes(block: &Block, marked: &[bool]) -> Result<Vec<Shape>> {
    let query = &block.query.query;
    marked
        .chunks(PLACES_PER_PROOF)
        .map(|run| answer_shape(query.round(), query.bound(), run))
        .collect()
}

/// `D' = d'·G + y·E'` is a ciphertext under the key `E'`, with the randomness `K = y·G`.
fn statements<'a>(
    block: &'a Block,
    (shuffled, placed): (&'a Transcript, &'a Ciphertexts),
    (marked, shapes): (&'a [bool], &'a [Shape]),
) -> impl Iterator<Item = Statement<'a, G1, G1>> {
    shapes.iter().enumerate().map(move |(run, shape)| {
        let span = run * PLACES_PER_PROOF..run * PLACES_PER_PROOF + shape.ranges.len();
        let transcript = shuffled.clone().with("run", &(run as u32).to_be_bytes());
        Statement {
            transcript: transcript.with("claims", &flags(&marked[span.clone()])),
            shape,
            randomness: Part::Shared(&block.query.key),
            key: Part::Each(&placed.randomness[span.clone()]),
            masked: &placed.masked[span],
        }
    })
}

impl Marks {
    /// `shuffle` is the transcript after step b, and the lists that it brought.
    pub fn new(
        block: &Block,
        (witness, secret): (&Witness, &QuerySecret),
        shuffle: (&Transcript, &Ciphertexts),
        distances: &[u32],
    ) -> Result<Self> {
        let bound = block.query.query.bound();
        let marked: Vec<_> = distances.iter().map(|distance| *distance < bound).collect();
        let (shapes, values) = (shapes(block, &marked)?, answer_values(bound, distances));
        let runs =
            statements(block, shuffle, (&marked, &shapes)).zip(values.chunks(PLACES_PER_PROOF));
        let proofs =
            runs.map(|(run, values)| run.prove_repeatably(values, &[*secret.0], &*witness.seed));
        Ok(Self { proofs: proofs.collect(), marked })
    }

    pub fn verify(
        &self,
        block: &Block,
        shuffle: (&Transcript, &Ciphertexts),
        rng: &mut Rng,
    ) -> Result<()> {
        let (shapes, mut batch) = (shapes(block, &self.marked)?, Batch::new());
        for (run, proof) in statements(block, shuffle, (&self.marked, &shapes)).zip(&self.proofs) {
            batch.add(&run, proof, &run.challenges(proof), rng);
        }
        let detail = "the marks are not what the shuffled results hold";
        Check::AnswerProof.require(batch.holds(), Party::Center, detail)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        encode(Kind::Marks, |out| {
            out.bits(&self.marked);
            self.proofs.iter().for_each(|proof| proof.write(out));
        })
    }

    pub fn from_bytes(block: &Block, bytes: &[u8]) -> Result<Self> {
        decode(Kind::Marks, bytes, |input| {
            let marked = input.bits(block.len())?;
            let shapes = shapes(block, &marked)?;
            let proofs = shapes.iter().map(|shape| ValueProof::read(input, shape));
            Ok(Self { proofs: proofs.collect::<Result<_>>()?, marked })
        })
    }
}
