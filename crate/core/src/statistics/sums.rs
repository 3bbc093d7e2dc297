//! Fitting: both holders add the sealed rows up, and decrypt those sums and nothing else.
//!
//! Each gives `x_s·R` with a proof of equal logarithms; then `S_s·G = A_s − Σ x_s·R`.

use crate::contribution::submission::Row;
use crate::market::Holder;
use crate::market::board::Excerpt;
use crate::market::round::RoundSecrets;
use crate::market::seal::{SealedRound, signed_part};
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode};
use crate::primitives::dlog::{logarithms, multiple};
use crate::primitives::group::{Element, G1};
use crate::primitives::linear_proof::{Equation, LinearProof, Relation};
use crate::primitives::signing::{Signature, SigningKey, Tag};
use crate::{Check, Error, Party, Result, Rng};

/// The encrypted sums of a sealed round.
#[derive(Clone)]
pub struct Sums {
    round: SealedRound,
    pub(crate) row: Row,
}

/// One holder's signature on the sums, and its verified half of their decryption.
#[derive(Clone)]
pub struct Decryption {
    pub(crate) signature: Signature,
    pub(crate) shares: Vec<G1>,
    pub(crate) proof: LinearProof,
}

impl Decryption {
    /// The message for the provider.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(Kind::Decryption, |out| self.write(out))
    }

    fn write(&self, out: &mut Writer) {
        self.proof.write(out.bytes(&self.signature).elements(&self.shares));
    }
}

impl Sums {
    /// Takes the sum of all the sealed rows. A matching round's sums are never decrypted.
    pub fn new(round: &SealedRound, row: Row) -> Result<Self> {
        if round.offer().service.takes_queries() {
            return Err(Error::Input("this round sells matches, and has no fit".into()));
        }
        Ok(Self { round: round.clone(), row })
    }

    fn signed_part(&self) -> Vec<u8> {
        Writer::collect(|out| {
            self.row.write(out.bytes(&signed_part(&self.round, &self.round.head)))
        })
    }

    fn require_signed(&self, holder: Holder, signature: &Signature) -> Result<()> {
        let signed =
            self.round.market().key(holder).signed(Tag::Sums, &self.signed_part(), signature);
        Check::SignedSums.require(signed, holder.party(), "the holders did not sign the same sums")
    }

    /// The provider's message that says which sums it wants decrypted.
    pub fn sign(&self, key: &SigningKey) -> Vec<u8> {
        encode(Kind::SignedSums, |out| _ = out.bytes(&key.sign(Tag::Sums, &self.signed_part())))
    }

    /// Checks that the provider signed these very sums.
    pub fn verify_agreement(&self, message: &[u8]) -> Result<()> {
        self.require_signed(Holder::Provider, &decode(Kind::SignedSums, message, Reader::array)?)
    }

    fn relation(&self, holder: Holder, shares: &[G1]) -> Relation {
        let transcript = self.round.transcript("decryption").with("sums", &self.signed_part());
        let pairs = self.round.keys(holder).slots.iter().zip(shares).enumerate();
        let equations = pairs.flat_map(|(slot, (key, share))| {
            [
                Equation::single(*key, slot, G1::base()),
                Equation::single(*share, slot, *self.row.randomness()),
            ]
        });
        Relation {
            g1: equations.collect(),
            ..Relation::new(transcript.with("holder", &[holder as u8]))
        }
    }

    /// A holder's part, for sums that it added up itself.
    pub fn decrypt(
        &self,
        (holder, key): (Holder, &SigningKey),
        secrets: &RoundSecrets,
        rng: &mut Rng,
    ) -> Decryption {
        let shares: Vec<_> =
            secrets.slots().iter().map(|x| self.row.randomness().times(*x)).collect();
        let proof = self.relation(holder, &shares).prove(secrets.slots(), rng);
        Decryption { signature: key.sign(Tag::Sums, &self.signed_part()), shares, proof }
    }

    /// Reads a holder's part, and checks its signature and its proof.
    pub fn verify_decryption(&self, holder: Holder, message: &[u8]) -> Result<Decryption> {
        decode(Kind::Decryption, message, |input| self.read_decryption(input, holder))
    }

    fn read_decryption(&self, input: &mut Reader, holder: Holder) -> Result<Decryption> {
        let signature = input.array()?;
        self.require_signed(holder, &signature)?;
        let slots = self.round.terms().slots();
        let (shares, proof) =
            (input.many(slots, Reader::element)?, LinearProof::read(input, slots)?);
        let proved = self.relation(holder, &shares).holds(&proof);
        Check::Decryption.require(
            proved,
            holder.party(),
            "the sums were decrypted with another key",
        )?;
        Ok(Decryption { signature, shares, proof })
    }

    /// `S_s·G` for each slot.
    fn plain(&self, [center, provider]: &[Decryption; 2]) -> Vec<G1> {
        let masks = center.shares.iter().zip(&provider.shares);
        self.row.masked().iter().zip(masks).map(|(sum, (a, b))| sum.minus(a.plus(*b))).collect()
    }

    /// The largest that each sum can be.
    fn bounds(&self) -> impl Iterator<Item = u64> {
        let count = u64::from(self.round.count());
        self.round.terms().slot_maxima().into_iter().map(move |largest| largest * count)
    }

    /// Finds the sums, from the center's part and the provider's.
    pub fn solve(self, parts: [Decryption; 2]) -> Result<Fit> {
        let totals = logarithms(&self.plain(&parts), self.bounds().max().unwrap_or(0));
        let totals =
            totals.ok_or_else(|| Check::Totals.failed(Party::Both, "a sum is out of range"))?;
        Ok(Fit { sums: self, parts, totals })
    }
}

/// A round's decrypted sums, with everything that a quick audit checks of them.
#[derive(Clone)]
pub struct Fit {
    pub(crate) sums: Sums,
    pub(crate) parts: [Decryption; 2],
    pub(crate) totals: Vec<u64>,
}

impl Fit {
    /// The message for a consumer, with the round's three entries.
    pub fn to_outcome(&self, excerpt: &Excerpt) -> Vec<u8> {
        encode(Kind::Fit, |out| {
            excerpt.write(out);
            self.sums.row.write(out);
            self.parts.iter().for_each(|part| part.write(out));
            self.totals.iter().for_each(|total| _ = out.u64(*total));
        })
    }

    /// Reads a fit, and checks the board, both signatures, both proofs and every total.
    pub(crate) fn from_outcome(round: &SealedRound, bytes: &[u8]) -> Result<(Self, Excerpt)> {
        let (fit, excerpt) = decode(Kind::Fit, bytes, |input| {
            let excerpt = Excerpt::read(input, round.market(), 3)?;
            let posted = excerpt.entries == round.entries();
            Check::Board.require(posted, Party::Both, "the board shows another round or seal")?;
            let sums = Sums::new(round, Row::read_outside_subgroup(input, round)?)?;
            let valid = sums.row.0.iter().all(G1::in_subgroup);
            Check::SignedSums.require(valid, Party::Provider, "a sum is outside its group")?;
            let center = sums.read_decryption(input, Holder::Center)?;
            let parts = [center, sums.read_decryption(input, Holder::Provider)?];
            Ok((
                Self { sums, parts, totals: input.many(round.terms().slots(), Reader::u64)? },
                excerpt,
            ))
        })?;
        let require = |holds, detail| Check::Totals.require(holds, Party::Provider, detail);
        let possible =
            fit.totals.iter().zip(fit.sums.bounds()).all(|(total, bound)| *total <= bound);
        require(possible, "a total is more than the contributors could add up to")?;
        let claimed: Vec<G1> = fit.totals.iter().copied().map(multiple).collect();
        require(
            claimed == fit.sums.plain(&fit.parts),
            "a total is not what its encrypted sum holds",
        )?;
        Ok((fit, excerpt))
    }
}
