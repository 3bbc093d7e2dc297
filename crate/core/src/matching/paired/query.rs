//! The encrypted query: `w_j = −2·v_j` and `c = Σv_j²`, each as `(T, B) = (t·H, t·Y + value·H)`.

use crate::market::QueryId;
use crate::market::entry::Entry;
use crate::market::round::Round;
use crate::market::seal::SealedRound;
use crate::market::terms::Values;
use crate::market::ticket::Ticket;
use crate::matching::shapes::{check_query, query_shape};
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode};
use crate::primitives::group::{Element, G2, Scalar, mask, random_secrets};
use crate::primitives::signing::{Signature, SigningKey, Tag};
use crate::primitives::value_proof::{Cover, Part, Shape, Statement, ValueProof};
use crate::sale::consumer::Consumer;
use crate::{Check, Party, Result, Rng};

/// A query whose ticket, bound, proof and signature all hold.
#[derive(Clone)]
pub struct Query {
    round: SealedRound,
    id: QueryId,
    body: Body,
    proof: ValueProof<G2, G2>,
    signature: Signature,
}

/// What the value proof is about.
#[derive(Clone)]
struct Body {
    ticket: Ticket,
    bound: u32,
    t: Vec<G2>,
    b: Vec<G2>,
}

impl Body {
    fn statement<'a>(
        &'a self,
        round: &Round,
        shape: &'a Shape,
        key: &'a G2,
    ) -> Statement<'a, G2, G2> {
        Statement {
            transcript: round
                .transcript("query-proof")
                .with("ticket", &Writer::collect(|out| self.ticket.write(out)))
                .with("bound", &self.bound.to_be_bytes()),
            shape,
            randomness: Part::Each(&self.t),
            key: Part::Shared(key),
            masked: &self.b,
        }
    }

    fn write(&self, proof: &ValueProof<G2, G2>, out: &mut Writer) {
        self.ticket.write(out);
        proof.write(out.u32(self.bound).elements(&self.t).elements(&self.b));
    }

    fn id(&self, round: &Round, proof: &ValueProof<G2, G2>) -> QueryId {
        let bytes = Writer::collect(|out| self.write(proof, out));
        QueryId(round.transcript("query").with("query", &bytes).hash("id"))
    }
}

impl Query {
    /// Encrypts `plaintexts`, and proves that they follow from `values`.
    pub(crate) fn new(
        round: &SealedRound,
        (ticket, key): (&Ticket, &SigningKey),
        (values, plaintexts): (&[u64], &[Scalar]),
        bound: u32,
        rng: &mut Rng,
    ) -> Self {
        let randomness = random_secrets(plaintexts.len(), rng);
        let round_key = round.query_key();
        let t: Vec<_> = randomness.iter().map(|t| G2::base().times(*t)).collect();
        let pairs = plaintexts.iter().zip(&*randomness).zip(&t);
        let b = pairs.map(|((value, rho), t)| mask(*value, *rho, t, round_key)).collect::<Vec<_>>();
        let body = Body { ticket: ticket.clone(), bound, t, b: G2::from_sums(&b) };
        let shape = query_shape(round);
        let statement = body.statement(round, &shape, &round_key);
        let proof = statement.prove(values, &randomness, Cover::Level, rng);
        let id = body.id(round, &proof);
        Self { round: round.clone(), id, body, proof, signature: key.sign(Tag::Query, &id.0) }
    }

    /// The message for the provider.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(Kind::Query, |out| {
            self.body.write(&self.proof, out);
            out.bytes(&self.signature);
        })
    }

    /// Reads a query and checks both signatures, the bound and the proof.
    pub fn from_bytes(round: &SealedRound, bytes: &[u8], rng: &mut Rng) -> Result<Self> {
        round.terms().largest_distance()?;
        let detail = "a blind round takes only blind queries";
        Check::Query.require(!round.offer().is_blind(), Party::Consumer, detail)?;
        let shape = query_shape(round);
        let count = shape.polynomials.len();
        let (body, proof, signature) = decode(Kind::Query, bytes, |input| {
            let body = Body {
                ticket: Ticket::read(input, round.market())?,
                bound: input.u32()?,
                t: input.many(count, Reader::element)?,
                b: input.many(count, Reader::element)?,
            };
            Ok((body, ValueProof::read(input, &shape)?, input.array()?))
        })?;
        let id = body.id(round, &proof);
        let proved = || body.statement(round, &shape, &round.query_key()).holds(&proof, rng);
        check_query(round, (&body.ticket, body.bound), (id, &signature), proved)?;
        Ok(Self { round: round.clone(), id, body, proof, signature })
    }

    /// The hash of everything but the signature.
    pub fn id(&self) -> QueryId {
        self.id
    }

    /// The round that it asks.
    pub fn round(&self) -> &SealedRound {
        &self.round
    }

    /// The ticket that pays for it.
    pub fn ticket(&self) -> &Ticket {
        &self.body.ticket
    }

    /// `τ`.
    pub fn bound(&self) -> u32 {
        self.body.bound
    }

    /// The entry that charges it to the budget.
    pub fn entry(&self) -> Entry {
        Entry::charge(&self.body.ticket, self.id)
    }

    /// For `T` and for `B`: the points of slots `1 … β+1`, and the point of `c`.
    pub(crate) fn sides(&self) -> [(Vec<G2>, G2); 2] {
        [(&self.body.t, G2::identity()), (&self.body.b, G2::base())].map(|(points, weight_one)| {
            let mut slots = points.clone();
            let constant = std::mem::replace(&mut slots[points.len() - 1], weight_one);
            (slots, constant)
        })
    }
}

impl Consumer {
    /// Encrypts a profile. `bound` comes from the round's terms. A ticket pays for one query.
    pub fn query(&self, round: &SealedRound, profile: &Values, bound: u32, rng: &mut Rng) -> Query {
        let plaintexts = query_shape(round).plaintexts(&profile.0);
        Query::new(round, (&self.ticket, &self.key), (&profile.0, &plaintexts), bound, rng)
    }
}
