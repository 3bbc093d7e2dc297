//! A ticket: the center's word that a key belongs to an admitted consumer, for one round.

use super::{ConsumerTag, RoundId};
use super::{Holder, Market};
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode};
use crate::primitives::signing::{PublicKey, Signature, SigningKey, Tag};
use crate::{Check, Party, Result};

/// The center's signature on `(round, serial, tag, key)`. It buys one query, or a round's fit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ticket {
    pub(crate) round: RoundId,
    pub(crate) serial: [u8; 32],
    pub(crate) tag: ConsumerTag,
    pub(crate) key: PublicKey,
    signature: Signature,
}

impl Ticket {
    pub(crate) fn issue(
        round: RoundId,
        serial: [u8; 32],
        tag: ConsumerTag,
        key: PublicKey,
        center: &SigningKey,
    ) -> Self {
        let mut ticket = Self { round, serial, tag, key, signature: [0; 64] };
        ticket.signature = center.sign(Tag::Ticket, &ticket.signed_part());
        ticket
    }

    /// The round that it is for.
    pub fn round(&self) -> RoundId {
        self.round
    }

    /// What ties it to one query.
    pub fn serial(&self) -> [u8; 32] {
        self.serial
    }

    /// The name under which the budget is charged.
    pub fn tag(&self) -> ConsumerTag {
        self.tag
    }

    /// The message for the consumer.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(Kind::Ticket, |out| self.write(out))
    }

    /// Reads a ticket and checks the center's signature.
    pub fn from_bytes(market: &Market, bytes: &[u8]) -> Result<Self> {
        decode(Kind::Ticket, bytes, |input| Self::read(input, market))
    }

    fn signed_part(&self) -> Vec<u8> {
        [self.round.0, self.serial, self.tag.0, *self.key.as_bytes()].concat()
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        out.bytes(&self.signed_part()).bytes(&self.signature);
    }

    pub(crate) fn read(input: &mut Reader, market: &Market) -> Result<Self> {
        let ticket = Self {
            round: RoundId(input.array()?),
            serial: input.array()?,
            tag: ConsumerTag(input.array()?),
            key: PublicKey::from_bytes(input.take(32)?)?,
            signature: input.array()?,
        };
        let center = market.key(Holder::Center);
        let signed = center.signed(Tag::Ticket, &ticket.signed_part(), &ticket.signature);
        Check::Query.require(
            signed,
            Party::Consumer,
            "the ticket is not from this market's center",
        )?;
        Ok(ticket)
    }
}
