//! A query's own key `K = y·G`, under which the distances are shuffled, and each holder's secrets for it.

use zeroize::Zeroizing;

use super::bases::QUERY_KEYS;
use super::deal::seed;
use super::opening::Opening;
use super::query::Query;
use super::transfer::Transfer;
use crate::market::Holder;
use crate::market::round::RoundSecrets;
use crate::primitives::Hash;
use crate::primitives::codec::{Kind, Reader, decode, encode};
use crate::primitives::group::{Element, G1, Scalar};
use crate::primitives::summed_proof::Equation;
use crate::primitives::transcript::Transcript;
use crate::{Check, Party, Result};

/// What a holder knows of one query. Without the opening, its round's secrets give none of it back.
#[derive(Clone)]
pub struct Witness {
    pub(crate) opening: Opening,
    /// `k^p`.
    pub(crate) mask: Zeroizing<Scalar>,
    pub(crate) seed: Zeroizing<Hash>,
}

/// `k^C`.
fn center_mask(query: &Query, secrets: &RoundSecrets) -> Zeroizing<Scalar> {
    Zeroizing::new(secrets.derivation("key-mask", query.round(), query.id()).challenge("k"))
}

impl Witness {
    /// Checks the buyer's opening against her query.
    pub fn new(
        query: &Query,
        holder: Holder,
        secrets: &RoundSecrets,
        opening: &[u8],
    ) -> Result<Self> {
        let opening = query.opening(holder, opening)?;
        let mask = match holder {
            Holder::Center => center_mask(query, secrets),
            Holder::Provider => Transfer::new(query, holder, secrets).1,
        };
        let stream = secrets.derivation("blocks", query.round(), query.id());
        let seed = Zeroizing::new(stream.with_secrets(&opening.scalars()).hash("seed"));
        Ok(Self { opening, mask, seed })
    }

    /// `K^p`, as a message for the other holder.
    pub fn half(&self, query: &Query) -> Vec<u8> {
        let keys = query.round().slot_keys();
        let half = self.opening.weigh(keys).plus(G1::base().times(*self.mask));
        let half = half.plus(unweighted_key(query, self.opening.holder));
        encode(Kind::KeyHalf, |out| _ = out.elements(&[half]))
    }

    /// The first secrets of each of its proofs: `w_1 … w_β, c, t, k`.
    pub(crate) fn scalars(&self) -> Zeroizing<Vec<Scalar>> {
        Zeroizing::new([&self.opening.scalars()[..], &[*self.mask]].concat())
    }

    /// A stream of secrets for one step of a block, which is the same whenever that step is.
    pub(crate) fn stream(&self, step: &Transcript) -> Transcript {
        step.clone().with("seed", &*self.seed)
    }
}

/// The last slot has the weight 1, and that is the provider's.
fn unweighted_key(query: &Query, holder: Holder) -> G1 {
    let last = query.round().slot_keys().last().filter(|_| holder == Holder::Provider);
    last.copied().unwrap_or_else(G1::identity)
}

/// `y`, which only the center learns.
pub struct QuerySecret(pub(crate) Zeroizing<Scalar>);

/// A query with both halves of its key.
#[derive(Clone)]
pub struct KeyedQuery {
    /// The query itself.
    pub query: Query,
    pub(crate) halves: [G1; 2],
    pub(crate) key: G1,
    pub(crate) seed: Hash,
}

impl KeyedQuery {
    /// Joins a query with the center's half and the provider's. Each block's proofs show them right.
    pub fn new(query: Query, halves: [&[u8]; 2]) -> Result<Self> {
        let [center, provider] = halves.map(|half| decode(Kind::KeyHalf, half, Reader::element));
        Self::of(query, [center?, provider?])
    }

    pub(crate) fn of(query: Query, halves: [G1; 2]) -> Result<Self> {
        let key = halves[0].plus(halves[1]);
        Check::Shares.require(
            key != G1::identity(),
            Party::Both,
            "the query's key hides nothing",
        )?;
        Ok(Self { seed: seed(query.round()), query, halves, key })
    }

    /// The center's `y = e − μ^C + k^C`; none unless `y·G = K`. Buyer or provider may be at fault.
    pub fn secret(&self, secrets: &RoundSecrets, from_buyer: &[u8]) -> Option<QuerySecret> {
        let e = Reader::whole(from_buyer, Reader::scalar).ok()?;
        let (_, mu) = Transfer::new(&self.query, Holder::Center, secrets);
        let y = Zeroizing::new(e - *mu + *center_mask(&self.query, secrets));
        (G1::base().times(*y) == self.key).then_some(QuerySecret(y))
    }

    /// The number of a holder's own secrets, which is also that of its own equations.
    pub(crate) fn own_secrets(&self) -> usize {
        self.query.round().terms().slots() + 2
    }

    /// The equations of `Q^p`, and then that of `K^p`.
    pub(crate) fn own_equations(&self, holder: Holder) -> Vec<Equation> {
        let (committed, g) = (&self.query.body().commitments[holder as usize], G1::base());
        let (t, k) = (committed.len() - 1, committed.len());
        let keys = QUERY_KEYS.at_least(committed.len());
        let mut equations = vec![Equation::of(committed[0], vec![(t, g)])];
        for slot in 1..committed.len() {
            equations.push(Equation::of(committed[slot], vec![(slot - 1, g), (t, keys[slot])]));
        }
        let weighted = self.query.round().slot_keys()[..t - 1].iter().copied().enumerate();
        let half = self.halves[holder as usize].minus(unweighted_key(&self.query, holder));
        equations.push(Equation::of(half, weighted.chain([(k, g)]).collect()));
        equations
    }
}
