//! A consumer's signed requests. They name rows and never supply them.

use std::fmt;
use std::ops::Range;

use zeroize::Zeroizing;

use crate::contribution::submission::Submission;
use crate::market::QueryId;
use crate::market::board::Page;
use crate::market::offer::MOST_TEXT_BYTES;
use crate::market::seal::SealedRound;
use crate::market::ticket::Ticket;
use crate::market::{Holder, Market};
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode};
use crate::primitives::signing::{SigningKey, Tag};
use crate::{Check, Error, Party, Result};

/// What a consumer can ask a holder for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each variant's line names its fields")]
pub enum Ask {
    /// The answer to her query, or the fit.
    Outcome,
    /// The provider's sealed rows at these indexes, with or without their value proofs.
    Rows { indexes: Vec<u32>, with_proofs: bool },
    /// The provider's results for these rows, and its part of their fold check.
    Results { indexes: Vec<u32> },
    /// The center's proof of its answer for these rows.
    AnswerProof { indexes: Vec<u32> },
    /// A span of the board's entries, proved under its first `size`.
    Board { span: Range<u64>, size: u64 },
    /// That the center pass a message to the row at this index, which matched.
    Introduction { index: u32, message: String },
    /// What has become of her introductions.
    Replies,
    /// That a holder take its part of her blind query and, if she wants one, give its transfer.
    Opening { opening: Secret, with_transfer: bool },
    /// That the center take what she has made of both transfers.
    Key(Secret),
    /// The provider's evidence for one block of a blind query.
    Block { number: u32 },
    /// The provider's word that the row at this index matched her blind query.
    Referral { index: u32 },
    /// An introduction, with that word.
    Referred { index: u32, message: String, referral: Vec<u8> },
}

/// Bytes that are wiped when dropped, and never shown.
#[derive(Clone, PartialEq, Eq)]
pub struct Secret(pub Zeroizing<Vec<u8>>);

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret(redacted)")
    }
}

impl Ask {
    /// Refuses rows that the seal does not have, and more than one reply holds.
    pub fn check_against(&self, round: &SealedRound) -> Result<()> {
        let indexes = match self {
            Self::Outcome
            | Self::Replies
            | Self::Opening { .. }
            | Self::Key(_)
            | Self::Block { .. } => return Ok(()),
            Self::Board { span, size } => return Page::check_span(span, *size),
            Self::Introduction { index, .. }
            | Self::Referral { index }
            | Self::Referred { index, .. } => std::slice::from_ref(index),
            Self::Rows { indexes, .. }
            | Self::Results { indexes }
            | Self::AnswerProof { indexes } => indexes,
        };
        let most = Submission::batch_len(round);
        if !round.has_rows(indexes) || indexes.len() > most {
            return Err(Error::Input(format!(
                "ask for 1 to {most} sealed rows, in ascending order"
            )));
        }
        Ok(())
    }

    fn write(&self, out: &mut Writer) {
        match self {
            Self::Outcome => out.u8(1),
            Self::Rows { indexes, with_proofs } => {
                out.u8(2).u8((*with_proofs).into()).indexes(indexes)
            }
            Self::Results { indexes } => out.u8(3).indexes(indexes),
            Self::AnswerProof { indexes } => out.u8(4).indexes(indexes),
            Self::Board { span, size } => out.u8(5).u64(span.start).u64(span.end).u64(*size),
            Self::Introduction { index, message } => out.u8(6).u32(*index).blob(message.as_bytes()),
            Self::Replies => out.u8(7),
            Self::Opening { opening, with_transfer } => {
                out.u8(8).u8((*with_transfer).into()).bytes(&opening.0)
            }
            Self::Key(key) => out.u8(9).bytes(&key.0),
            Self::Block { number } => out.u8(10).u32(*number),
            Self::Referral { index } => out.u8(11).u32(*index),
            Self::Referred { index, message, referral } => {
                out.u8(12).u32(*index).blob(message.as_bytes()).bytes(referral)
            }
        };
    }

    fn read(input: &mut Reader) -> Result<Self> {
        let indexes = |input: &mut Reader| {
            let bytes = input.rest();
            Reader::whole(bytes, |input| input.many(bytes.len() / 4, Reader::u32))
        };
        let secret = |bytes: &[u8]| Secret(bytes.to_vec().into());
        Ok(match input.u8()? {
            1 => Self::Outcome,
            2 => Self::Rows { with_proofs: input.flag()?, indexes: indexes(input)? },
            3 => Self::Results { indexes: indexes(input)? },
            4 => Self::AnswerProof { indexes: indexes(input)? },
            5 => Self::Board { span: input.u64()?..input.u64()?, size: input.u64()? },
            6 => Self::Introduction { index: input.u32()?, message: input.text(MOST_TEXT_BYTES)? },
            7 => Self::Replies,
            8 => Self::Opening { with_transfer: input.flag()?, opening: secret(input.rest()) },
            9 => Self::Key(secret(input.take(32)?)),
            10 => Self::Block { number: input.u32()? },
            11 => Self::Referral { index: input.u32()? },
            12 => Self::Referred {
                index: input.u32()?,
                message: input.text(MOST_TEXT_BYTES)?,
                referral: input.rest().to_vec(),
            },
            _ => return Err(Error::Malformed("the request is of a type unknown to this software")),
        })
    }
}

/// An ask, addressed to one holder so that the other cannot replay it there.
#[derive(Clone, Debug)]
pub struct Request {
    /// Whom it is for.
    pub holder: Holder,
    /// Whose key signs it.
    pub ticket: Ticket,
    /// The query that it is about; none in a round that sells statistics.
    pub query: Option<QueryId>,
    /// What is wanted.
    pub ask: Ask,
}

impl Request {
    pub(crate) fn sign(&self, key: &SigningKey) -> Vec<u8> {
        let signed = Writer::collect(|out| {
            self.ticket.write(out.u8(self.holder as u8));
            out.u8(self.query.is_some().into());
            self.query.inspect(|query| _ = out.bytes(&query.0));
            self.ask.write(out);
        });
        encode(Kind::Request, |out| _ = out.bytes(&key.sign(Tag::Request, &signed)).bytes(&signed))
    }

    /// Reads a request to `holder`, and checks its ticket and its signature.
    pub fn from_bytes(market: &Market, holder: Holder, bytes: &[u8]) -> Result<Self> {
        let (signature, signed) =
            decode(Kind::Request, bytes, |input| Ok((input.array()?, input.rest())))?;
        let require = |holds, detail| Check::Request.require(holds, Party::Consumer, detail);
        Reader::whole(signed, |input| {
            require(input.u8()? == holder as u8, "the request is for the other holder")?;
            let ticket = Ticket::read(input, market)?;
            let genuine = ticket.key.signed(Tag::Request, signed, &signature);
            require(genuine, "the request is not signed with its ticket's key")?;
            let query = input.flag()?.then(|| input.array().map(QueryId)).transpose()?;
            Ok(Self { holder, ticket, query, ask: Ask::read(input)? })
        })
    }
}
