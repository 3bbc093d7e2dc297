//! Oblivious transfer: the buyer learns `μ^p + Σ w_j·x_j^p + x_n^p`, and the holder nothing of her bits.

use zeroize::Zeroizing;

use super::bases::QUERY_KEYS;
use super::query::Query;
use crate::Result;
use crate::market::Holder;
use crate::market::round::RoundSecrets;
use crate::primitives::codec::{Kind, Reader, decode, encode};
use crate::primitives::group::{Element, G1, Scalar, add_each, combine_each};

/// `(S, every δ_l, μ^p·G)`. It must never reach the other holder, a record or a log.
pub(crate) struct Transfer {
    pub sender: G1,
    pub differences: Vec<Scalar>,
    pub mask: G1,
}

/// The pad of each bit's shared point.
pub(crate) fn pads(
    query: &Query,
    holder: Holder,
    sender: G1,
    shared: &[G1],
) -> Zeroizing<Vec<Scalar>> {
    let start = query.round().transcript("pad").with("query", &query.id().0);
    let start = start.with("holder", &[holder as u8]).with_elements("S", &[sender]);
    let pad = |(point, bit): (&G1, u32)| {
        start
            .clone()
            .with("bit", &bit.to_be_bytes())
            .with_elements("point", &[*point])
            .challenge("pad")
    };
    Zeroizing::new(shared.iter().zip(0..).map(pad).collect())
}

/// `s`. A restored holder derives it again, and so gives the same transfer and no second one.
pub(crate) fn sender_secret(query: &Query, secrets: &RoundSecrets) -> Scalar {
    secrets.derivation("transfer", query.round(), query.id()).challenge("s")
}

impl Transfer {
    /// A holder's transfer, and its `μ^p`.
    pub fn new(query: &Query, holder: Holder, secrets: &RoundSecrets) -> (Self, Zeroizing<Scalar>) {
        let (s, x) = (sender_secret(query, secrets), secrets.slots());
        let (sender, mut shared) =
            (G1::base().times(s), combine_each(&[&query.body().choices], &[s]));
        let for_zero = pads(query, holder, sender, &shared);
        add_each(&mut shared, &vec![QUERY_KEYS.first().times(-s); for_zero.len()]);
        let for_one = pads(query, holder, sender, &shared);
        let bits = for_zero.iter().zip(&*for_one).zip(query.round().terms().shape.bit_weights());
        let differences = bits
            .map(|((zero, one), (slot, weight))| *zero - one - Scalar::from(2 * weight) * x[slot])
            .collect();
        let mu = Zeroizing::new(for_zero.iter().sum::<Scalar>() - x[x.len() - 1]);
        (Self { sender, differences, mask: G1::base().times(*mu) }, mu)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        encode(Kind::Transfer, |out| {
            out.elements(&[self.sender]).scalars(&self.differences).elements(&[self.mask]);
        })
    }

    pub fn from_bytes(query: &Query, bytes: &[u8]) -> Result<Self> {
        decode(Kind::Transfer, bytes, |input| {
            let sender = input.key()?;
            let differences = input.many(query.body().choices.len(), Reader::scalar)?;
            Ok(Self { sender, differences, mask: input.element()? })
        })
    }
}

/// A holder's answer to an opening, for the buyer alone.
pub fn transfer(query: &Query, holder: Holder, secrets: &RoundSecrets) -> Vec<u8> {
    Transfer::new(query, holder, secrets).0.to_bytes()
}
