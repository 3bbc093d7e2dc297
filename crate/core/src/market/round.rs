//! A round: terms, and a key that is split between the two holders.
//!
//! The center sends a proposal (terms and its keys), the provider an acceptance (its keys and its
//! signature), and the center's own signature goes on the board.

use std::sync::Arc;

use zeroize::Zeroizing;

use super::offer::Offer;
use super::terms::Terms;
use super::{Holder, Market};
use super::{QueryId, RoundId};
use crate::primitives::Hash;
use crate::primitives::codec::{Kind, Reader, Writer, decode, decode_in_any, encode, encode_in};
use crate::primitives::group::{Element, G1, G2, Scalar, add_each, random_secrets};
use crate::primitives::linear_proof::{Equation, LinearProof, Relation};
use crate::primitives::signing::{Signature, SigningKey, Tag};
use crate::primitives::transcript::Transcript;
use crate::{Check, Party, Result, Rng};

/// One holder's half of a round's key: `x_s` for each slot, then `y`. Wiped when dropped.
pub struct RoundSecrets(Zeroizing<Vec<Scalar>>);

impl RoundSecrets {
    pub(crate) fn slots(&self) -> &[Scalar] {
        &self.0[..self.0.len() - 1]
    }

    pub(crate) fn query(&self) -> Scalar {
        self.0[self.0.len() - 1]
    }

    /// In a survey with noise: what fixes the signs of the other holder's. It is shown only once both noises are posted.
    pub fn coin(&self) -> Hash {
        Transcript::new("coin", &[]).with("secrets", &self.to_bytes()).hash("coin")
    }

    /// A stream of values for one query, which only the holder of these secrets can compute.
    pub(crate) fn derivation(&self, purpose: &str, round: &Round, query: QueryId) -> Transcript {
        let transcript = round.transcript("derived").with("secrets", &self.to_bytes());
        transcript.with("purpose", purpose.as_bytes()).with("query", &query.0)
    }

    /// The form in which a holder stores them.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        Zeroizing::new(encode(Kind::RoundSecrets, |out| _ = out.scalars(&self.0)))
    }

    /// Reads the stored form.
    pub fn from_bytes(round: &Round, bytes: &[u8]) -> Result<Self> {
        let count = round.terms().slots() + 1;
        let secrets = decode(Kind::RoundSecrets, bytes, |input| input.many(count, Reader::scalar))?;
        Ok(Self(Zeroizing::new(secrets)))
    }
}

pub(crate) fn coin_hash(coin: &Hash) -> Hash {
    Transcript::new("coin-hash", &[]).with("coin", coin).hash("hash")
}

/// One holder's `X_s` and `Y`, each with a proof of possession.
#[derive(Clone)]
pub(crate) struct HolderKeys {
    pub slots: Vec<G1>,
    pub query: G2,
    pub proofs: Vec<LinearProof>,
    /// Only a survey with noise has one.
    pub coin_hash: Option<Hash>,
}

impl HolderKeys {
    fn generate(context: &Transcript, terms: &Terms, rng: &mut Rng) -> (Self, RoundSecrets) {
        let secrets = RoundSecrets(random_secrets(terms.slots() + 1, rng));
        let mut keys = Self {
            slots: secrets.slots().iter().map(|x| G1::base().times(*x)).collect(),
            query: G2::base().times(secrets.query()),
            proofs: Vec::new(),
            coin_hash: terms.offer().has_noise().then(|| coin_hash(&secrets.coin())),
        };
        let proofs = keys.relations(context).zip(secrets.0.iter());
        keys.proofs = proofs.map(|(relation, secret)| relation.prove(&[*secret], rng)).collect();
        (keys, secrets)
    }

    fn relations(&self, context: &Transcript) -> impl Iterator<Item = Relation> {
        (0..=self.slots.len()).map(move |slot| {
            let mut relation =
                Relation::new(context.clone().with("slot", &(slot as u32).to_be_bytes()));
            match self.slots.get(slot) {
                Some(key) => relation.g1.push(Equation::single(*key, 0, G1::base())),
                None => relation.g2.push(Equation::single(self.query, 0, G2::base())),
            }
            relation
        })
    }

    fn verify(&self, market: &Market, terms: &Terms, holder: Holder) -> Result<()> {
        let context = possession_context(market, terms, holder);
        let proved = self.relations(&context).zip(&self.proofs).all(|(r, proof)| r.holds(proof));
        Check::Keys.require(proved, holder.party(), "a key comes without proof that it is held")
    }

    fn write(&self, out: &mut Writer) {
        out.elements(&self.slots).elements(&[self.query]);
        self.proofs.iter().for_each(|proof| proof.write(out));
        self.coin_hash.iter().for_each(|hash| _ = out.bytes(hash));
    }

    fn read(input: &mut Reader, terms: &Terms) -> Result<Self> {
        Ok(Self {
            slots: input.many(terms.slots(), Reader::key)?,
            query: input.key()?,
            proofs: input.many(terms.slots() + 1, |input| LinearProof::read(input, 1))?,
            coin_hash: terms.offer().has_noise().then(|| input.array()).transpose()?,
        })
    }
}

fn terms_transcript(label: &str, market: &Market, terms: &Terms) -> Transcript {
    Transcript::new(label, &[])
        .with("market", &market.to_bytes())
        .with("terms", &Writer::collect(|out| terms.write(out)))
}

fn possession_context(market: &Market, terms: &Terms, holder: Holder) -> Transcript {
    terms_transcript("possession", market, terms).with("holder", &[holder as u8])
}

/// The center's opening move: terms, and its own keys.
#[derive(Clone)]
pub struct Proposal {
    market: Market,
    terms: Terms,
    keys: HolderKeys,
}

impl Proposal {
    pub(crate) fn new(market: Market, terms: Terms, rng: &mut Rng) -> (Self, RoundSecrets) {
        let context = possession_context(&market, &terms, Holder::Center);
        let (keys, secrets) = HolderKeys::generate(&context, &terms, rng);
        (Self { market, terms, keys }, secrets)
    }

    /// The terms proposed.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// The message for the provider.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode_in(self.terms.offer().version(), Kind::Proposal, |out| {
            self.terms.write(out);
            self.keys.write(out);
        })
    }

    /// Reads a proposal and checks the center's keys.
    pub fn from_bytes(market: &Market, bytes: &[u8]) -> Result<Self> {
        let proposal = decode_in_any(Kind::Proposal, bytes, |input| {
            let terms = Terms::read(input)?;
            let (keys, version) = (HolderKeys::read(input, &terms)?, terms.offer().version());
            Ok((Self { market: *market, keys, terms }, version))
        })?;
        proposal.terms.issuer.verify()?;
        proposal.keys.verify(market, &proposal.terms, Holder::Center)?;
        Ok(proposal)
    }

    /// The provider's answer: the round's id, the acceptance for the center, and its own secrets.
    pub fn accept(&self, key: &SigningKey, rng: &mut Rng) -> (RoundId, Vec<u8>, RoundSecrets) {
        let context = possession_context(&self.market, &self.terms, Holder::Provider);
        let (keys, secrets) = HolderKeys::generate(&context, &self.terms, rng);
        let id = round_id(&self.market, &self.terms, [&self.keys, &keys]);
        let acceptance = encode(Kind::Acceptance, |out| {
            keys.write(out);
            out.bytes(&key.sign(Tag::Round, &id.0));
        });
        (id, acceptance, secrets)
    }

    /// Checks the provider's acceptance, and only then asks for the center's signature on the id.
    pub fn complete(
        self,
        acceptance: &[u8],
        sign: impl FnOnce(&RoundId) -> Signature,
    ) -> Result<Round> {
        let (keys, accepted) = decode(Kind::Acceptance, acceptance, |input| {
            Ok((HolderKeys::read(input, &self.terms)?, input.array()?))
        })?;
        keys.verify(&self.market, &self.terms, Holder::Provider)?;
        let signature = sign(&round_id(&self.market, &self.terms, [&self.keys, &keys]));
        Round::assemble(self.market, self.terms, [self.keys, keys], [signature, accepted])
    }
}

pub(crate) fn round_id(market: &Market, terms: &Terms, keys: [&HolderKeys; 2]) -> RoundId {
    let keys = Writer::collect(|out| keys.iter().for_each(|keys| keys.write(out)));
    RoundId(terms_transcript("round", market, terms).with("keys", &keys).hash("id"))
}

/// A round that both holders have signed. Clones share their contents.
#[derive(Clone)]
pub struct Round(Arc<Contents>);

struct Contents {
    id: RoundId,
    market: Market,
    terms: Terms,
    keys: [HolderKeys; 2],
    signatures: [Signature; 2],
    slot_keys: Vec<G1>,
    query_key: G2,
}

impl Round {
    pub(crate) fn assemble(
        market: Market,
        terms: Terms,
        keys: [HolderKeys; 2],
        signatures: [Signature; 2],
    ) -> Result<Self> {
        let [center, provider] = &keys;
        let id = round_id(&market, &terms, [center, provider]);
        market.require_both(Check::Round, (Tag::Round, "the round"), &id.0, &signatures)?;
        let mut slot_keys = center.slots.clone();
        add_each(&mut slot_keys, &provider.slots);
        let query_key = center.query.plus(provider.query);
        let hides = !slot_keys.contains(&G1::identity()) && query_key != G2::identity();
        Check::Round.require(hides, Party::Both, "the round's key hides nothing")?;
        Ok(Self(Arc::new(Contents { id, market, terms, keys, signatures, slot_keys, query_key })))
    }

    /// Reads a round and checks both signatures against the pinned keys.
    pub fn from_bytes(market: &Market, bytes: &[u8]) -> Result<Self> {
        let (terms, keys, signatures) = decode_in_any(Kind::Round, bytes, |input| {
            let terms = Terms::read(input)?;
            let keys = [HolderKeys::read(input, &terms)?, HolderKeys::read(input, &terms)?];
            let version = terms.offer().version();
            Ok(((terms, keys, [input.array()?, input.array()?]), version))
        })?;
        Self::assemble(*market, terms, keys, signatures)
    }

    /// The published form.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode_in(self.offer().version(), Kind::Round, |out| {
            self.0.terms.write(out);
            self.0.keys.iter().for_each(|keys| keys.write(out));
            out.bytes(self.0.signatures.as_flattened());
        })
    }

    /// Checks every proof of possession, and the center's credential keys.
    pub fn verify_keys(&self) -> Result<()> {
        self.terms().issuer.verify()?;
        let verify = |holder| self.keys(holder).verify(self.market(), self.terms(), holder);
        Holder::BOTH.into_iter().try_for_each(verify)
    }

    /// The hash of terms and keys.
    pub fn id(&self) -> RoundId {
        self.0.id
    }

    /// The keys under which it verified.
    pub fn market(&self) -> &Market {
        &self.0.market
    }

    /// Its terms.
    pub fn terms(&self) -> &Terms {
        &self.0.terms
    }

    /// The operator's part of its terms.
    pub fn offer(&self) -> &Offer {
        self.0.terms.offer()
    }

    pub(crate) fn signature(&self, holder: Holder) -> Signature {
        self.0.signatures[holder as usize]
    }

    pub(crate) fn keys(&self, holder: Holder) -> &HolderKeys {
        &self.0.keys[holder as usize]
    }

    /// `X_s`, the sums of both holders' keys.
    pub(crate) fn slot_keys(&self) -> &[G1] {
        &self.0.slot_keys
    }

    /// `Y`, the sum of both holders' keys.
    pub(crate) fn query_key(&self) -> G2 {
        self.0.query_key
    }

    pub(crate) fn transcript(&self, label: &str) -> Transcript {
        Transcript::new(label, &self.0.id.0)
    }
}
