//! Both holders add the sealed rows up, and decrypt those sums and nothing else.
//!
//! They open all slots in one step, after adding any noise. A survey that withholds takes two: the sizes of
//! its groups, and then the figures of the large ones. In each, the provider demands and the center grants.

use super::decryption::{Decryption, Statement};
use super::noise::{self, Noise};
use super::totals::Totals;
use crate::contribution::submission::Row;
use crate::market::Holder::{self, Center, Provider};
use crate::market::entry::Entry;
use crate::market::round::RoundSecrets;
use crate::market::seal::SealedRound;
use crate::primitives::Hash;
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode};
use crate::primitives::dlog::signed_logarithms;
use crate::primitives::group::{Element, G1};
use crate::primitives::signing::{SigningKey, Tag};
use crate::{Check, Error, Party, Result, Rng};

/// The encrypted sums of a sealed round, opened as far as the steps so far have got.
#[derive(Clone)]
pub struct Sums {
    pub(super) round: SealedRound,
    pub(crate) row: Row,
    pub(crate) noise: Option<Noise>,
    /// What is decrypted: each slot's randomness and masked sum, with any noise added.
    pub(crate) ciphertexts: Vec<[G1; 2]>,
    /// Both holders' verified parts, for each step taken.
    pub(crate) steps: Vec<[Decryption; 2]>,
    /// One for each slot; 0 for one that is not open.
    pub(crate) totals: Vec<i64>,
}

/// The provider's coin, in its demand for sums with noise.
pub fn coin_in(demand: &[u8]) -> Result<Hash> {
    decode(Kind::NoisyDemand, demand, |input| input.take(64).and_then(|_signature| input.array()))
}

impl Sums {
    /// Takes the sum of all the sealed rows, in a round without noise. A matching round's is never decrypted.
    pub fn new(round: &SealedRound, row: Row) -> Result<Self> {
        Self::with_noise(round, row, None)
    }

    /// The same, with the noise of a round that has any.
    pub fn with_noise(round: &SealedRound, row: Row, noise: Option<Noise>) -> Result<Self> {
        if round.offer().service.takes_queries() {
            return Err(Error::Input("this round sells matches, and has no fit".into()));
        }
        let detail = "the sums are never decrypted without their noise";
        Check::Noise.require(
            noise.is_some() == round.offer().has_noise(),
            Party::Provider,
            detail,
        )?;
        let ciphertexts = match &noise {
            Some(noise) => noise.added_to(round, &row),
            None => row.masked().iter().map(|masked| [*row.randomness(), *masked]).collect(),
        };
        let totals = vec![0; ciphertexts.len()];
        Ok(Self { round: round.clone(), row, noise, ciphertexts, steps: Vec::new(), totals })
    }

    fn withholds(&self) -> bool {
        self.round.offer().withholds()
    }

    /// The entries that its outcome shows: the round's own three, and that of any noise.
    pub fn entries(&self) -> Vec<Entry> {
        let mut entries = self.round.entries().to_vec();
        entries.extend(self.noise.iter().map(|noise| noise::entry(&self.round, &noise.rows)));
        entries
    }

    /// All that fixes what is decrypted.
    pub(super) fn write_agreed(&self, out: &mut Writer) {
        self.row.write(out);
        self.entries()[3..].iter().for_each(|entry| _ = out.bytes(&entry.to_bytes()));
    }

    pub(crate) fn totals(&self) -> Totals<'_> {
        Totals { terms: self.round.terms(), count: self.round.contributors(), sums: &self.totals }
    }

    /// Whether every step has been taken.
    pub fn is_finished(&self) -> bool {
        self.steps.len() > usize::from(self.withholds())
    }

    /// The slots that the next step opens.
    pub(crate) fn due(&self) -> Vec<bool> {
        match self.steps.len() {
            _ if self.is_finished() => vec![false; self.totals.len()],
            _ if !self.withholds() => vec![true; self.totals.len()],
            0 => self.totals().size_slots(),
            _ => self.totals().figure_slots(),
        }
    }

    pub(crate) fn decryption_statement(&self) -> Statement<'_> {
        let signed = Writer::collect(|out| self.write_agreed(out.bytes(&self.round.signed_part())));
        Statement { round: &self.round, signed, ciphertexts: &self.ciphertexts }
    }

    fn demand_kind(&self) -> Kind {
        match self.noise {
            Some(_) => Kind::NoisyDemand,
            None if self.withholds() => Kind::Demand,
            None => Kind::SignedSums,
        }
    }

    /// The provider's message that says which sums it wants decrypted next.
    pub fn demand(&self, key: &SigningKey) -> Vec<u8> {
        self.demand_of(&self.due(), key)
    }

    pub(crate) fn demand_of(&self, slots: &[bool], key: &SigningKey) -> Vec<u8> {
        let signature = key.sign(Tag::Sums, &self.decryption_statement().signed);
        encode(self.demand_kind(), |out| {
            out.bytes(&signature).bits(if self.withholds() { slots } else { &[] });
            self.noise.iter().for_each(|noise| _ = out.bytes(&noise.coins[Provider as usize]));
            self.steps.iter().for_each(|[_, own]| own.write(out));
        })
    }

    /// Checks that a demand, or a part that a holder has given, bears that holder's signature on these sums.
    pub fn verify_agreement(&self, holder: Holder, message: &[u8]) -> Result<()> {
        let signature = Reader::whole(message, |input| {
            let (_header, signature, _rest) = (input.take(2)?, input.array()?, input.rest());
            Ok(signature)
        })?;
        self.decryption_statement().require_signed(holder, &signature)
    }

    /// The center's part of the step that the provider demands, for sums that it added up itself.
    pub fn grant(
        mut self,
        demand: &[u8],
        key: &SigningKey,
        secrets: &RoundSecrets,
        rng: &mut Rng,
    ) -> Result<Decryption> {
        let refuse = |holds, detail| Check::Withholding.require(holds, Party::Provider, detail);
        refuse(
            !(self.withholds() && Kind::SignedSums.names(demand)),
            "a survey's slots are never all opened at once",
        )?;
        decode(self.demand_kind(), demand, |input| {
            self.decryption_statement().require_signed(Provider, &input.array()?)?;
            // The coin is in these sums already.
            input.take(if self.noise.is_some() { 32 } else { 0 })?;
            if self.withholds() {
                let wanted = input.bits(self.totals.len())?;
                if !input.is_empty() {
                    let theirs = self.decryption_statement().read(input, Provider, self.due())?;
                    self.solve([self.decrypt((Center, key), secrets, rng), theirs])?;
                }
                refuse(
                    wanted == self.due(),
                    "the provider asks for other groups than the sizes allow",
                )?;
            }
            Ok(())
        })?;
        Ok(self.decrypt((Center, key), secrets, rng))
    }

    /// A holder's part of the next step.
    pub fn decrypt(
        &self,
        holder: (Holder, &SigningKey),
        secrets: &RoundSecrets,
        rng: &mut Rng,
    ) -> Decryption {
        self.decryption_statement().decrypt(holder, secrets, self.due(), rng)
    }

    /// Reads a holder's part of the next step, and checks its signature, its slots and its proof.
    pub fn verify_decryption(&self, holder: Holder, message: &[u8]) -> Result<Decryption> {
        let kind = if self.withholds() { Kind::Partial } else { Kind::Decryption };
        decode(kind, message, |input| self.decryption_statement().read(input, holder, self.due()))
    }

    /// For each slot that both parts open: its position, `S_s·G`, and the least and the most that `S_s` can be.
    pub(super) fn plain(&self, [center, provider]: &[Decryption; 2]) -> Vec<(usize, G1, [i64; 2])> {
        let masks = center.shares.iter().zip(&provider.shares);
        let unmask = |(slot, (a, b)): (usize, (&G1, &G1))| {
            (slot, self.ciphertexts[slot][1].minus(a.plus(*b)), self.totals().bounds(slot))
        };
        center.positions().zip(masks).map(unmask).collect()
    }

    /// Takes the next step, with the center's part and the provider's.
    pub fn solve(&mut self, parts: [Decryption; 2]) -> Result<()> {
        let (slots, (points, bounds)): (Vec<_>, (Vec<_>, Vec<_>)) = self
            .plain(&parts)
            .into_iter()
            .map(|(slot, point, bounds)| (slot, (point, bounds)))
            .unzip();
        let totals = signed_logarithms(&points, &bounds);
        let totals =
            totals.ok_or_else(|| Check::Totals.failed(Party::Both, "a sum is out of range"))?;
        slots.into_iter().zip(totals).for_each(|(slot, total)| self.totals[slot] = total);
        self.steps.push(parts);
        Ok(())
    }
}
