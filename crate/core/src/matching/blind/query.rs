//! The split query: a commitment to each holder's part, and a choice for each bit of the profile.

use std::sync::{Arc, OnceLock};

use super::bases::QUERY_KEYS;
use super::deal::{Deal, shared_deal};
use super::opening::Opening;
use crate::market::entry::Entry;
use crate::market::seal::SealedRound;
use crate::market::ticket::Ticket;
use crate::market::{Holder, QueryId};
use crate::matching::shapes::{check_query, query_shape};
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode};
use crate::primitives::group::{Element, G1, all_in_subgroup};
use crate::primitives::signing::Signature;
use crate::primitives::value_proof::{Part, Statement, ValueProof};
use crate::{Check, Error, Party, Result, Rng};

/// What the value proof is about.
#[derive(Clone)]
pub(crate) struct Body {
    pub ticket: Ticket,
    pub bound: u32,
    /// `Q^C` and `Q^P`.
    pub commitments: [Vec<G1>; 2],
    /// Each `P_l`.
    pub choices: Vec<G1>,
}

impl Body {
    /// Hands over the statement that `Q^C + Q^P` holds a profile.
    pub fn with_statement<T>(
        &self,
        round: &SealedRound,
        work: impl FnOnce(Statement<'_, G1, G1>) -> T,
    ) -> T {
        let [center, provider] = &self.commitments;
        let sums: Vec<_> = center.iter().zip(provider).map(|(a, b)| a.plus(*b)).collect();
        let transcript = round.transcript("blind-query-proof");
        work(Statement {
            transcript: transcript.with("query", &Writer::collect(|out| self.write(out))),
            shape: &query_shape(round),
            randomness: Part::Shared(&sums[0]),
            key: Part::Each(&QUERY_KEYS.at_least(sums.len())[1..sums.len()]),
            masked: &sums[1..],
        })
    }

    fn write(&self, out: &mut Writer) {
        self.ticket.write(out);
        out.u32(self.bound).elements(&self.commitments.concat()).elements(&self.choices);
    }

    /// The id of this body with its proof, and their message once `sign` has signed that id.
    pub fn seal(
        &self,
        round: &SealedRound,
        proof: &ValueProof<G1, G1>,
        sign: impl FnOnce(&QueryId) -> Signature,
    ) -> (QueryId, Vec<u8>) {
        let signed = Writer::collect(|out| {
            self.write(out);
            proof.write(out);
        });
        let id = QueryId(round.transcript("blind-query").with("query", &signed).hash("id"));
        (id, encode(Kind::BlindQuery, |out| _ = out.bytes(&signed).bytes(&sign(&id))))
    }
}

/// A blind query whose ticket, bound, proof and signature all hold. Clones share their contents.
#[derive(Clone)]
pub struct Query(Arc<Contents>);

struct Contents {
    round: SealedRound,
    id: QueryId,
    body: Body,
    blocks: OnceLock<Deal>,
}

impl Query {
    /// Reads a query and checks both signatures, the bound and the proof.
    pub fn from_bytes(round: &SealedRound, bytes: &[u8], rng: &mut Rng) -> Result<Self> {
        let detail = "only a blind round takes blind queries";
        Check::Query.require(round.offer().is_blind(), Party::Consumer, detail)?;
        let (shape, count) = (query_shape(round), round.terms().slots() + 1);
        let (body, proof, signature) = decode(Kind::BlindQuery, bytes, |input| {
            let body = Body {
                ticket: Ticket::read(input, round.market())?,
                bound: input.u32()?,
                commitments: [
                    input.many(count, Reader::element)?,
                    input.many(count, Reader::element)?,
                ],
                choices: input.points_outside_subgroup(shape.bit_count())?,
            };
            Ok((body, ValueProof::read(input, &shape)?, input.array()?))
        })?;
        if !all_in_subgroup(&body.choices, rng) {
            return Err(Error::Malformed("a point is outside its group"));
        }
        let (id, _) = body.seal(round, &proof, |_| signature);
        let proved = || body.with_statement(round, |statement| statement.holds(&proof, rng));
        check_query(round, (&body.ticket, body.bound), (id, &signature), proved)?;
        Ok(Self(Arc::new(Contents { round: round.clone(), id, body, blocks: OnceLock::new() })))
    }

    /// The hash of everything but the signature.
    pub fn id(&self) -> QueryId {
        self.0.id
    }

    /// The round that it asks.
    pub fn round(&self) -> &SealedRound {
        &self.0.round
    }

    /// The ticket that pays for it.
    pub fn ticket(&self) -> &Ticket {
        &self.0.body.ticket
    }

    /// `τ`.
    pub fn bound(&self) -> u32 {
        self.0.body.bound
    }

    /// The entry that charges it to the budget.
    pub fn entry(&self) -> Entry {
        Entry::charge(self.ticket(), self.id())
    }

    /// The rows of each of its round's blocks, ascending.
    pub fn blocks(&self) -> &[Vec<u32>] {
        self.0.blocks.get_or_init(|| shared_deal(self.round()))
    }

    /// The rows of one block.
    pub fn block(&self, number: u32) -> Result<&[u32]> {
        let rows = self.blocks().get(number as usize).map(Vec::as_slice);
        rows.ok_or_else(|| Error::Input("the round has no such block".into()))
    }

    pub(crate) fn body(&self) -> &Body {
        &self.0.body
    }

    /// Reads a holder's opening, and checks it against `Q^p`.
    pub(crate) fn opening(&self, holder: Holder, bytes: &[u8]) -> Result<Opening> {
        let opening = Opening::from_bytes(holder, self.round().offer().attributes.len(), bytes)?;
        let committed = opening.commitment() == self.body().commitments[holder as usize];
        let detail = "the opening is not the one that the query commits to";
        Check::Query.require(committed, Party::Consumer, detail).map(|()| opening)
    }
}
