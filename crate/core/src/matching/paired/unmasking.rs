//! Unmasking shares: `−Σ x_s·(T_s, B_s) + κ·(H, Y)`. The two add up to an encryption of the key
//! that strips the rows' masks for this one query, and for no other.

use zeroize::Zeroizing;

use super::query::Query;
use crate::market::Holder;
use crate::market::round::RoundSecrets;
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode};
use crate::primitives::group::{Element, G1, G2, Scalar};
use crate::primitives::linear_proof::{Equation, LinearProof, Relation};
use crate::primitives::transcript::Transcript;
use crate::{Check, Result};

/// One holder's verified share for one query.
#[derive(Clone)]
pub struct Share {
    pub(crate) pair: [G2; 2],
    pub(crate) proof: LinearProof,
}

/// For `T` and for `B`, what the secrets `x_1 … x_{β+1}, κ` multiply.
fn bases(query: &Query) -> [Vec<G2>; 2] {
    let [(t, _), (b, _)] = query.sides();
    [(t, G2::base()), (b, query.round().query_key())]
        .map(|(slots, last)| slots.into_iter().map(|point| -point).chain([last]).collect())
}

/// Stored results rest on it, so its derivation is part of the format.
pub(crate) fn kappa(query: &Query, secrets: &RoundSecrets) -> Scalar {
    secrets.derivation("share", query.round(), query.id()).challenge("kappa")
}

fn relation(query: &Query, holder: Holder, pair: [G2; 2]) -> Relation {
    let transcript = query.round().transcript("share");
    let keys = query.round().keys(holder).slots.iter().enumerate();
    let sides = pair.into_iter().zip(bases(query));
    Relation {
        g1: keys.map(|(slot, key)| Equation::single(*key, slot, G1::base())).collect(),
        g2: sides
            .map(|(image, bases)| Equation {
                image,
                terms: bases.into_iter().enumerate().collect(),
            })
            .collect(),
        ..Relation::new(transcript.with("query", &query.id().0).with("holder", &[holder as u8]))
    }
}

impl Share {
    /// Makes the share of a query that has been charged.
    ///
    /// `κ` is derived from the secrets and the query's id, and the proof's nonces from all that is
    /// proved. They are fresh for each query, and a holder that has lost a share makes the same again.
    pub fn new(query: &Query, holder: Holder, secrets: &RoundSecrets) -> Self {
        let secrets = Zeroizing::new([secrets.slots(), &[kappa(query, secrets)]].concat());
        let pair = bases(query).map(|bases| G2::combine(&bases, &secrets));
        Self { pair, proof: relation(query, holder, pair).prove_repeatably(&secrets) }
    }

    /// The message for the other holder.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(Kind::Share, |out| self.write(out))
    }

    /// Reads a holder's share and checks its proof.
    pub fn from_bytes(query: &Query, holder: Holder, bytes: &[u8]) -> Result<Self> {
        decode(Kind::Share, bytes, |input| Self::read(input, query, holder))
    }

    fn write(&self, out: &mut Writer) {
        self.proof.write(out.elements(&self.pair));
    }

    fn read(input: &mut Reader, query: &Query, holder: Holder) -> Result<Self> {
        let pair = [input.element()?, input.element()?];
        let proof = LinearProof::read(input, query.round().terms().slots() + 1)?;
        let proved = relation(query, holder, pair).holds(&proof);
        Check::Shares.require(
            proved,
            holder.party(),
            "a share of the key is not for this query",
        )?;
        Ok(Self { pair, proof })
    }
}

/// A query with both of its shares: everything that a row is paired with.
#[derive(Clone)]
pub struct UnlockedQuery {
    query: Query,
    shares: [Share; 2],
}

impl UnlockedQuery {
    /// Joins a query with the center's share and the provider's.
    pub fn new(query: Query, shares: [Share; 2]) -> Self {
        Self { query, shares }
    }

    /// The query itself.
    pub fn query(&self) -> &Query {
        &self.query
    }

    pub(crate) fn write_shares(&self, out: &mut Writer) {
        self.shares.iter().for_each(|share| share.write(out));
    }

    pub(crate) fn read_shares(input: &mut Reader, query: Query) -> Result<Self> {
        let center = Share::read(input, &query, Holder::Center)?;
        let provider = Share::read(input, &query, Holder::Provider)?;
        Ok(Self::new(query, [center, provider]))
    }

    /// For `T` and for `B`: the points that meet a row's `A_1 … A_{β+1}, R`, and the one that meets `G`.
    pub(crate) fn sides(&self) -> [(Vec<G2>, G2); 2] {
        let mut sides = self.query.sides();
        for (side, (points, _)) in sides.iter_mut().enumerate() {
            points.push(self.shares[0].pair[side].plus(self.shares[1].pair[side]));
        }
        sides
    }

    /// A transcript about some of this query's results.
    pub(crate) fn transcript(
        &self,
        label: &str,
        results: &[u8; 32],
        indexes: &[u32],
    ) -> Transcript {
        let round = self.query.round();
        round
            .transcript(label)
            .with("query", &self.query.id().0)
            .with("shares", &Writer::collect(|out| self.write_shares(out)))
            .with("seal", &round.head.root)
            .with("results", results)
            .with("indexes", &Writer::collect(|out| _ = out.indexes(indexes)))
    }
}
