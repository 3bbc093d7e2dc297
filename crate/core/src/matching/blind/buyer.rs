//! The buyer's secrets for one query, which she derives again whenever she needs them.

use zeroize::Zeroizing;

use super::bases::QUERY_KEYS;
use super::opening::Opening;
use super::query::{Body, Query};
use super::transfer::{Transfer, pads};
use crate::market::seal::SealedRound;
use crate::market::terms::Values;
use crate::market::{Holder, QueryId};
use crate::matching::shapes::query_shape;
use crate::primitives::codec::{Reader, Writer, scalar_bytes};
use crate::primitives::group::{Element, G1, Scalar};
use crate::primitives::signing::Tag;
use crate::sale::consumer::Consumer;
use crate::{Check, Result};

/// A profile, split between the holders.
pub struct Split {
    pub(crate) values: Values,
    pub(crate) bound: u32,
    pub(crate) openings: [Opening; 2],
    /// Each `r_l`.
    pub(crate) blinds: Zeroizing<Vec<Scalar>>,
}

impl Split {
    /// All of it follows from the ticket's secret key, the round, the profile and the bound.
    pub fn new(round: &SealedRound, by: &Consumer, profile: &Values, bound: u32) -> Self {
        let mut stream = (round.transcript("split").with("key", &by.key.derive("split")))
            .with("profile", &profile.to_bytes())
            .with("bound", &bound.to_be_bytes());
        let mut draw = |_| u64::from_be_bytes(stream.hash("weight").as_chunks().0[0]) >> 1;
        let center = Opening {
            holder: Holder::Center,
            magnitudes: profile.0.iter().map(&mut draw).collect(),
            constant: stream.challenge("constant"),
            randomness: stream.challenge("randomness"),
        };
        let squares: u64 = profile.0.iter().map(|value| value * value).sum();
        let provider = Opening {
            holder: Holder::Provider,
            magnitudes: center.magnitudes.iter().zip(&*profile.0).map(|(w, v)| w + 2 * v).collect(),
            constant: Scalar::from(squares) - center.constant,
            randomness: stream.challenge("randomness"),
        };
        let blinds = stream.secrets("blind", query_shape(round).bit_count());
        Self { values: profile.clone(), bound, openings: [center, provider], blinds }
    }

    pub(crate) fn body(&self, round: &SealedRound, by: &Consumer) -> Body {
        let (bits, key) = (query_shape(round).bits(&self.values.0), QUERY_KEYS.first());
        // `b + r` is as long as `r`, whatever the bit.
        let choice = |(bit, blind): (&Scalar, &Scalar)| {
            G1::weighted_sum(
                &[key, G1::base().minus(key)],
                &*Zeroizing::new([*bit + blind, *blind]),
            )
        };
        Body {
            ticket: by.ticket.clone(),
            bound: self.bound,
            commitments: self.openings.each_ref().map(Opening::commitment),
            choices: G1::from_sums(&bits.iter().zip(&*self.blinds).map(choice).collect::<Vec<_>>()),
        }
    }

    pub(crate) fn sign(
        &self,
        round: &SealedRound,
        by: &Consumer,
        body: &Body,
    ) -> (QueryId, Vec<u8>) {
        let rho = Zeroizing::new([self.openings[0].randomness + self.openings[1].randomness]);
        let proof = body.with_statement(round, |statement| {
            statement.prove_repeatably(&self.values.0, &*rho, &[])
        });
        body.seal(round, &proof, |id| by.key.sign(Tag::Query, &id.0))
    }

    /// The query's id and message. A ticket pays for one query.
    pub fn query(&self, round: &SealedRound, by: &Consumer) -> (QueryId, Vec<u8>) {
        self.sign(round, by, &self.body(round, by))
    }

    /// What one holder is told, and the other must never be.
    pub fn opening(&self, holder: Holder) -> Zeroizing<Vec<u8>> {
        self.openings[holder as usize].to_bytes()
    }

    /// `e^p`, from a holder's transfer. Whether the check fails can depend on one of her bits, so
    /// after a failure she must never ask about these values again.
    pub fn receive(&self, query: &Query, holder: Holder, message: &[u8]) -> Result<[u8; 32]> {
        let Transfer { sender, differences, mask } = Transfer::from_bytes(query, message)?;
        let shared = self.blinds.iter().map(|blind| G1::weighted_sum(&[sender], &[*blind]));
        let pads = pads(query, holder, sender, &G1::from_sums(&shared.collect::<Vec<_>>()));
        let bits = query_shape(query.round()).bits(&self.values.0);
        let chosen = pads.iter().zip(&*bits).zip(&differences);
        let received: Scalar = chosen.map(|((pad, bit), difference)| *bit * difference + pad).sum();

        // By halves, since the weights themselves are small.
        let keys = &query.round().keys(holder).slots;
        let weighed = self.openings[0].weigh(keys).plus(self.openings[1].weigh(keys));
        let holds = G1::base().times(received) == mask.plus(weighed).plus(keys[keys.len() - 1]);
        let detail = "a holder spoiled its share of this query's key, perhaps to probe the profile";
        Check::Shares.require(holds, holder.party(), detail).map(|()| scalar_bytes(&received))
    }

    /// `e`, for the center alone, from what both transfers gave.
    pub fn key(received: &[u8]) -> Result<[u8; 32]> {
        Reader::whole(received, |input| Ok(scalar_bytes(&(input.scalar()? + input.scalar()?))))
    }
}

impl Values {
    /// The form in which a buyer keeps her profile.
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        Writer::collect(|out| self.0.iter().for_each(|value| _ = out.u32(*value as u32)))
    }

    pub(crate) fn from_bytes(round: &SealedRound, bytes: &[u8]) -> Result<Self> {
        Reader::whole(bytes, |input| {
            let ranges = round.terms().shape.ranges.iter();
            let values = ranges.map(|range| match input.u32()?.into() {
                value if value <= *range => Ok(value),
                _ => Err(crate::Error::Malformed("a purchase's profile is out of range")),
            });
            Ok(Self(Zeroizing::new(values.collect::<Result<_>>()?)))
        })
    }
}
