//! A block's steps as each party takes them. Nothing is made of a message that has not been verified.

use super::block::Block;
use super::key::{QuerySecret, Witness};
use super::marks::{Marks, decrypt};
use super::mix::{Mix, Mixing, distances};
use super::part::Part;
use super::shuffle::Shuffle;
use super::summary::{Matches, Summary};
use crate::primitives::codec::{Kind, Writer, decode, encode};
use crate::{Check, Party, Result, Rng};

/// The center's answer to a shuffle.
pub struct Marked {
    /// The message for the provider.
    pub marks: Vec<u8>,
    /// The block's leaf of the verdict.
    pub summary: Vec<u8>,
}

/// What the provider keeps of a block.
pub struct Concluded {
    /// Its leaf of the verdict.
    pub summary: Vec<u8>,
    /// Its matches, with their proof.
    pub matches: Vec<u8>,
    /// The message for an audit of the block.
    pub evidence: Vec<u8>,
}

/// The provider, between its shuffle and the center's marks.
pub struct Shuffled {
    pub(crate) part: Vec<u8>,
    pub(crate) message: Vec<u8>,
    pub(crate) mix: Mix,
    pub(crate) mixing: Mixing,
}

impl Block {
    /// Step a: the center's message.
    pub fn part(&self, witness: &Witness) -> Vec<u8> {
        let (lists, blinds) = Part::encrypt(self, witness);
        Part::prove(self, witness, lists, &blinds).to_bytes()
    }

    /// Step b: the provider verifies the center's part, and shuffles the distances.
    pub fn shuffle(&self, witness: &Witness, part: &[u8], rng: &mut Rng) -> Result<Shuffled> {
        let read = Part::from_bytes(self, part)?;
        read.verify(self, rng)?;
        let mixing = Mixing::new(self, witness, part);
        let mix = mixing.apply(self, &distances(self, witness, &read.lists));
        let message = Shuffle::new(self, witness, (part, &read.lists), (&mix, &mixing)).to_bytes();
        Ok(Shuffled { part: part.to_vec(), message, mix, mixing })
    }

    /// Step c: the center verifies the shuffle of its own part, and only then reads it.
    pub fn mark(
        &self,
        secrets: (&Witness, &QuerySecret),
        messages: [&[u8]; 2],
        rng: &mut Rng,
    ) -> Result<Marked> {
        let [part, shuffle] = messages;
        let (own, read) = (Part::from_bytes(self, part)?, Shuffle::from_bytes(self, shuffle)?);
        read.verify(self, (part, &own.lists), rng)?;
        self.mark_as(secrets, messages, &read.mix, &decrypt(self, secrets.1, &read.mix.placed)?)
    }

    pub(crate) fn mark_as(
        &self,
        secrets: (&Witness, &QuerySecret),
        [part, shuffle]: [&[u8]; 2],
        mix: &Mix,
        distances: &[u32],
    ) -> Result<Marked> {
        let made =
            Marks::new(self, secrets, (&self.after(&[part, shuffle]), &mix.placed), distances)?;
        let marks = made.to_bytes();
        let summary = Summary::new(self, [part, shuffle, &marks], &mix.commitments, &made.marked);
        Ok(Marked { marks, summary: summary.to_bytes() })
    }

    /// Step d: the provider verifies the marks, and finds the rows behind them.
    pub fn conclude(&self, shuffled: &Shuffled, marks: &[u8], rng: &mut Rng) -> Result<Concluded> {
        let Shuffled { part, message, mix, .. } = shuffled;
        let read = Marks::from_bytes(self, marks)?;
        read.verify(self, (&self.after(&[part, message]), &mix.placed), rng)?;
        Ok(shuffled.conclude(self, marks, &read.marked))
    }

    /// An auditor's check of steps a to c, against the verdict's summary.
    pub(crate) fn examine(&self, summary: &Summary, evidence: &[u8], rng: &mut Rng) -> Result<()> {
        let messages @ [a, b, c] = decode(Kind::Block, evidence, |input| {
            Ok([input.blob()?, input.blob()?, input.blob()?])
        })?;
        let (part, shuffle) = (Part::from_bytes(self, a)?, Shuffle::from_bytes(self, b)?);
        let marks = Marks::from_bytes(self, c)?;
        let posted =
            Summary::new(self, messages, &shuffle.mix.commitments, &marks.marked) == *summary;
        Check::Results.require(posted, Party::Provider, "a block is not the one committed to")?;
        part.verify(self, rng)?;
        shuffle.verify(self, (a, &part.lists), rng)?;
        marks.verify(self, (&self.after(&[a, b]), &shuffle.mix.placed), rng)
    }
}

impl Shuffled {
    /// The message for the center.
    pub fn message(&self) -> &[u8] {
        &self.message
    }

    pub(crate) fn conclude(&self, block: &Block, marks: &[u8], marked: &[bool]) -> Concluded {
        let Self { part, message, mix, mixing } = self;
        Concluded {
            summary: Summary::new(block, [part, message, marks], &mix.commitments, marked)
                .to_bytes(),
            matches: Writer::collect(|out| {
                Matches::new(mixing, &mix.commitments, marked).write(out)
            }),
            evidence: encode(Kind::Block, |out| _ = out.blob(part).blob(message).blob(marks)),
        }
    }
}
