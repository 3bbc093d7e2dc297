//! Holders that cheat in blind matching, or look away while the other does.

use super::sandbox::{MADE_HERE, Sandbox};
use crate::Result;
use crate::audit::Case;
use crate::contribution::submission::Row;
use crate::market::Holder;
use crate::market::terms::Values;
use crate::matching::blind::marks::{Marks, decrypt};
use crate::matching::blind::mix::{Mixing, distances};
use crate::matching::blind::part::Part;
use crate::matching::blind::shuffle::Shuffle;
use crate::matching::blind::{
    Block, Concluded, KeyedQuery, Marked, Query, QuerySecret, Shuffled, Split, Witness, transfer,
};
use crate::primitives::dlog::multiple;
use crate::primitives::group::{Element, G1, Scalar};
use crate::sale::consumer::Consumer;

/// What a provider does to one row's encrypted distance.
#[derive(Clone, Copy)]
pub enum Tampering {
    /// It takes an encryption of this in its place.
    Invent(u32),
    /// It adds this.
    Shift(i64),
}

/// Shuffles without verifying the center's part, after tampering with rows by their place in the block.
pub fn shuffle(
    block: &Block,
    witness: &Witness,
    part: &[u8],
    mut tamper: impl FnMut(usize) -> Option<Tampering>,
) -> Result<Shuffled> {
    let read = Part::from_bytes(block, part)?;
    let mut rows = distances(block, witness, &read.lists);
    for (at, (randomness, masked)) in rows.randomness.iter_mut().zip(&mut rows.masked).enumerate() {
        match tamper(at) {
            Some(Tampering::Invent(value)) => {
                (*randomness, *masked) = (G1::identity(), multiple(value.into()))
            }
            Some(Tampering::Shift(by)) => *masked = masked.plus(G1::base().times(Scalar::from(by))),
            None => {}
        }
    }
    let mixing = Mixing::new(block, witness, part);
    let mix = mixing.apply(block, &rows);
    let message = Shuffle::new(block, witness, (part, &read.lists), (&mix, &mixing)).to_bytes();
    Ok(Shuffled { part: part.to_vec(), message, mix, mixing })
}

/// Marks without verifying the shuffle, after `lie` has had its way with the distances.
pub fn mark(
    block: &Block,
    secrets: (&Witness, &QuerySecret),
    messages: [&[u8]; 2],
    lie: impl FnOnce(&mut [u32]),
) -> Result<Marked> {
    let mix = Shuffle::from_bytes(block, messages[1])?.mix;
    let mut distances = decrypt(block, secrets.1, &mix.placed)?;
    lie(&mut distances);
    block.mark_as(secrets, messages, &mix, &distances)
}

/// Concludes without verifying the marks.
pub fn conclude(block: &Block, shuffled: &Shuffled, marks: &[u8]) -> Result<Concluded> {
    Ok(shuffled.conclude(block, marks, &Marks::from_bytes(block, marks)?.marked))
}

/// A blind query, with everything that its buyer and both holders know once it has its key.
pub struct Unlocked {
    /// The buyer.
    pub consumer: Consumer,
    /// Her secrets.
    pub split: Split,
    /// Her message.
    pub message: Vec<u8>,
    /// The query and its key.
    pub keyed: KeyedQuery,
    /// The center's secrets and the provider's.
    pub witnesses: [Witness; 2],
    /// `y`.
    pub secret: QuerySecret,
}

impl Sandbox {
    /// Makes a blind query, and takes it through both transfers.
    pub fn unlock(&mut self, profile: &Values, bound: u32) -> Unlocked {
        let (round, consumer) = (self.sealed(), self.consumer());
        let split = Split::new(&round, &consumer, profile, bound);
        let (_, message) = split.query(&round, &consumer);
        let query = Query::from_bytes(&round, &message, &mut *self.rng).expect(MADE_HERE);
        let secrets = |holder| &self.secrets[holder as usize];
        let witnesses = Holder::BOTH.map(|holder| {
            Witness::new(&query, holder, secrets(holder), &split.opening(holder)).expect(MADE_HERE)
        });
        let received = Holder::BOTH.map(|holder| {
            split
                .receive(&query, holder, &transfer(&query, holder, secrets(holder)))
                .expect(MADE_HERE)
        });
        let [center, provider] = witnesses.each_ref().map(|witness| witness.half(&query));
        let keyed = KeyedQuery::new(query, [&center, &provider]).expect(MADE_HERE);
        let key = Split::key(received.as_flattened()).expect(MADE_HERE);
        let secret = keyed.secret(&self.secrets[0], &key).expect(MADE_HERE);
        Unlocked { consumer, split, message, keyed, witnesses, secret }
    }

    /// Posts a blind query's verdict on the board, and returns what its buyer holds.
    pub fn post_blocks(&mut self, unlocked: &Unlocked, blocks: Vec<Concluded>) -> Case {
        let Unlocked { keyed, message, .. } = unlocked;
        let (round, kept): (_, Vec<_>) = (
            keyed.query.round(),
            blocks.iter().map(|block| (block.summary.clone(), block.matches.clone())).collect(),
        );
        let entries = [keyed.query.entry(), keyed.verdict(kept.iter().map(|(summary, _)| summary))];
        self.board.extend_from_slice(&entries);
        self.blocks = blocks;
        let excerpt = self.excerpt(&[&round.entries()[..], &entries].concat());
        self.case(round, message.clone(), keyed.outcome(&excerpt, &kept))
    }
}

impl Unlocked {
    /// One block, out of all the round's rows.
    pub fn block(&self, rows: &[Row], number: u32) -> Block {
        let indexes = self.keyed.query.blocks()[number as usize].iter();
        let rows: Vec<_> = indexes.map(|index| rows[*index as usize].clone()).collect();
        Block::new(self.keyed.clone(), number, &rows)
    }

    /// All four steps of every block, by holders who check each other.
    pub fn answer(&self, rows: &[Row], rng: &mut crate::Rng) -> Vec<Concluded> {
        let [center, provider] = &self.witnesses;
        let answer = |number| {
            let block = self.block(rows, number);
            let part = block.part(center);
            let shuffled = block.shuffle(provider, &part, rng)?;
            let marked = block.mark((center, &self.secret), [&part, shuffled.message()], rng)?;
            block.conclude(&shuffled, &marked.marks, rng)
        };
        (0..self.keyed.query.blocks().len() as u32)
            .map(answer)
            .collect::<Result<_>>()
            .expect(MADE_HERE)
    }
}
