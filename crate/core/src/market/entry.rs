//! The entries of the public board.

use serde::{Deserialize, Serialize};

use super::Holder;
use super::offer::MOST_TEXT_BYTES;
use super::round::Round;
use super::ticket::Ticket;
use super::{ConsumerTag, Digest, Pseudonym, QueryId, RoundId};
use crate::primitives::codec::{Kind, Reader, encode};
use crate::primitives::signing::Signature;
use crate::primitives::{Hash, merkle};
use crate::{Error, Result};

/// A version-1 client cannot skip an entry of a new type. So later ones are written as the verdict of a query whose
/// id is these zeros and one more byte, and are filled up with zeros to a verdict's length.
const NO_QUERY: [u8; 31] = [0; 31];

/// Why a contribution was withdrawn, as the center has it. The numbers are part of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Cause {
    /// Its owner asked for that.
    Asked = 1,
    /// Its owner gave another in its place.
    Replaced = 2,
    /// The center's operator took it out.
    Operator = 3,
}

/// A contribution's place on a round's whitelist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Listing {
    /// Its position in the round, from 0.
    pub index: u32,
    /// Who signed it.
    pub pseudonym: Pseudonym,
    /// What was signed.
    pub digest: Digest,
    /// Whether it came in through the center.
    pub appealed: bool,
}

/// Something that happened in a round.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[allow(missing_docs, reason = "each variant's line names its fields")]
pub enum Event {
    /// Collection began; with the center's signature on the round's id.
    Open {
        #[serde(skip)]
        signature: Signature,
    },
    /// A contribution was admitted.
    Whitelist(Listing),
    /// Collection ended, with this many contributions.
    Close { count: u32 },
    /// There were too few, and the round's keys are erased.
    Abort,
    /// Both holders signed this count and root. Each contribution under it has earned the reward.
    Seal {
        count: u32,
        #[serde(with = "hex")]
        root: Hash,
    },
    /// A query was charged to the budget, with its ticket's serial and its consumer's tag.
    Query {
        query: QueryId,
        #[serde(with = "hex")]
        serial: [u8; 32],
        tag: ConsumerTag,
    },
    /// A query was answered: the root of its results, and a hash of the rest of its answer.
    Verdict {
        query: QueryId,
        #[serde(with = "hex")]
        results: Hash,
        #[serde(with = "hex")]
        answer: Hash,
    },
    /// Both holders' noise for a survey was fixed, by these hashes of it.
    Noise {
        #[serde(with = "hex")]
        center: Hash,
        #[serde(with = "hex")]
        provider: Hash,
    },
    /// The row at this index counts no longer.
    Withdrawal { index: u32, cause: Cause },
    /// The closing time was moved.
    Extension { from: u64, to: u64 },
    /// A submission failed alone. It is `attributable` to the pseudonym if its signature holds.
    Blacklist {
        pseudonym: Pseudonym,
        digest: Digest,
        #[serde(with = "hex")]
        signature: [u8; 48],
        attributable: bool,
    },
    /// The center's operator looked up who is behind a pseudonym, and may have revoked the account.
    Opening { pseudonym: Pseudonym, revoked: bool, reason: String },
}

/// One leaf of the board.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Entry {
    /// The round that it belongs to.
    pub round: RoundId,
    /// What happened.
    #[serde(flatten)]
    pub event: Event,
}

impl Entry {
    /// The entry that opens a round.
    pub fn open(round: &Round) -> Self {
        Self {
            round: round.id(),
            event: Event::Open { signature: round.signature(Holder::Center) },
        }
    }

    /// The entry of an admitted contribution. It is also a leaf of the round's seal.
    pub fn whitelist(round: RoundId, listing: Listing) -> Self {
        Self { round, event: Event::Whitelist(listing) }
    }

    /// The entry that charges a query to its ticket.
    pub fn charge(ticket: &Ticket, query: QueryId) -> Self {
        let Ticket { round, serial, tag, .. } = *ticket;
        Self { round, event: Event::Query { query, serial, tag } }
    }

    /// Its hash as a leaf.
    pub fn leaf(&self) -> Hash {
        merkle::leaf(&self.to_bytes())
    }

    /// The leaf's bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(Kind::Entry, |out| {
            out.bytes(&self.round.0);
            match &self.event {
                Event::Open { signature } => out.u8(1).bytes(signature),
                Event::Whitelist(Listing { index, pseudonym, digest, appealed }) => out
                    .u8(2)
                    .u32(*index)
                    .bytes(&pseudonym.0)
                    .bytes(&digest.0)
                    .u8((*appealed).into()),
                Event::Close { count } => out.u8(3).u32(*count),
                Event::Abort => out.u8(4),
                Event::Seal { count, root } => out.u8(5).u32(*count).bytes(root),
                Event::Query { query, serial, tag } => {
                    out.u8(6).bytes(&query.0).bytes(serial).bytes(&tag.0)
                }
                Event::Verdict { query, results, answer } => {
                    out.u8(7).bytes(&query.0).bytes(results).bytes(answer)
                }
                Event::Noise { center, provider } => {
                    out.u8(7).bytes(&NO_QUERY).u8(0).bytes(center).bytes(provider)
                }
                Event::Withdrawal { index, cause } => {
                    out.u8(7).bytes(&NO_QUERY).u8(1).u32(*index).u8(*cause as u8).bytes(&[0; 59])
                }
                Event::Extension { from, to } => {
                    out.u8(7).bytes(&NO_QUERY).u8(2).u64(*from).u64(*to).bytes(&[0; 48])
                }
                Event::Blacklist { pseudonym, digest, signature, attributable } => {
                    out.u8(8).bytes(&pseudonym.0).bytes(&digest.0);
                    out.bytes(signature).u8((*attributable).into())
                }
                Event::Opening { pseudonym, revoked, reason } => {
                    out.u8(9).bytes(&pseudonym.0).u8((*revoked).into()).blob(reason.as_bytes())
                }
            };
        })
    }

    /// Reads a leaf's bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Reader::whole(bytes, Self::read)
    }

    pub(crate) fn read(input: &mut Reader) -> Result<Self> {
        input.message(Kind::Entry, |input| {
            Ok(Self { round: RoundId(input.array()?), event: read_event(input)? })
        })
    }
}

const UNKNOWN: Error = Error::Malformed("a board entry is of a type unknown to this software");

fn read_later_event(kind: u8, input: &mut Reader) -> Result<Event> {
    let event = match kind {
        0 => Event::Noise { center: input.array()?, provider: input.array()? },
        1 => {
            let (index, number) = (input.u32()?, input.u8()?);
            let cause = [Cause::Asked, Cause::Replaced, Cause::Operator]
                .into_iter()
                .find(|cause| *cause as u8 == number);
            Event::Withdrawal { index, cause: cause.ok_or(UNKNOWN)? }
        }
        2 => Event::Extension { from: input.u64()?, to: input.u64()? },
        _ => return Err(UNKNOWN),
    };
    input.rest().iter().all(|byte| *byte == 0).then_some(event).ok_or(UNKNOWN)
}

fn read_event(input: &mut Reader) -> Result<Event> {
    Ok(match input.u8()? {
        1 => Event::Open { signature: input.array()? },
        2 => Event::Whitelist(Listing {
            index: input.u32()?,
            pseudonym: Pseudonym(input.array()?),
            digest: Digest(input.array()?),
            appealed: input.flag()?,
        }),
        3 => Event::Close { count: input.u32()? },
        4 => Event::Abort,
        5 => Event::Seal { count: input.u32()?, root: input.array()? },
        6 => Event::Query {
            query: QueryId(input.array()?),
            serial: input.array()?,
            tag: ConsumerTag(input.array()?),
        },
        7 => match input.array::<32>()? {
            [start @ .., kind] if start == NO_QUERY => {
                Reader::whole(input.take(64)?, |input| read_later_event(kind, input))?
            }
            query => Event::Verdict {
                query: QueryId(query),
                results: input.array()?,
                answer: input.array()?,
            },
        },
        8 => Event::Blacklist {
            pseudonym: Pseudonym(input.array()?),
            digest: Digest(input.array()?),
            signature: input.array()?,
            attributable: input.flag()?,
        },
        9 => Event::Opening {
            pseudonym: Pseudonym(input.array()?),
            revoked: input.flag()?,
            reason: input.text(MOST_TEXT_BYTES)?,
        },
        _ => return Err(UNKNOWN),
    })
}
