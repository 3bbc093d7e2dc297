//! One holder's half of the decryption of some slots: each `x_s·R`, with a proof of equal logarithms.

use zeroize::Zeroizing;

use crate::market::Holder;
use crate::market::round::{Round, RoundSecrets};
use crate::primitives::codec::{Kind, Reader, Writer, encode};
use crate::primitives::group::{Element, G1};
use crate::primitives::linear_proof::{Equation, LinearProof, Relation};
use crate::primitives::signing::{Signature, SigningKey, Tag};
use crate::{Check, Result, Rng};

/// One holder's signature on the sums, and its verified half of their decryption.
#[derive(Clone)]
pub struct Decryption {
    pub(crate) signature: Signature,
    /// Which slots it opens. Only the part of a survey that withholds says so, since any other opens all.
    slots: Vec<bool>,
    names_slots: bool,
    pub(crate) shares: Vec<G1>,
    pub(crate) proof: LinearProof,
}

fn positions(slots: &[bool]) -> impl Iterator<Item = usize> {
    (0..slots.len()).filter(|slot| slots[*slot])
}

impl Decryption {
    /// The message for the provider.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(if self.names_slots { Kind::Partial } else { Kind::Decryption }, |out| {
            self.write(out)
        })
    }

    pub(super) fn write(&self, out: &mut Writer) {
        out.bytes(&self.signature).bits(if self.names_slots { &self.slots } else { &[] });
        self.proof.write(out.elements(&self.shares));
    }

    pub(crate) fn positions(&self) -> impl Iterator<Item = usize> {
        positions(&self.slots)
    }
}

/// The sums that a decryption is about.
pub(crate) struct Statement<'a> {
    pub round: &'a Round,
    /// What both holders sign.
    pub signed: Vec<u8>,
    /// Each slot's `R` and `A_s`.
    pub ciphertexts: &'a [[G1; 2]],
}

impl Statement<'_> {
    pub fn require_signed(&self, holder: Holder, signature: &Signature) -> Result<()> {
        let signed = self.round.market().key(holder).signed(Tag::Sums, &self.signed, signature);
        Check::SignedSums.require(signed, holder.party(), "the holders did not sign the same sums")
    }

    fn relation(&self, holder: Holder, slots: &[bool], shares: &[G1]) -> Relation {
        let transcript = self.round.transcript("decryption").with("sums", &self.signed);
        let mut relation = Relation::new(transcript.with("holder", &[holder as u8]));
        if self.round.offer().withholds() {
            relation.transcript =
                relation.transcript.with("slots", &Writer::collect(|out| _ = out.bits(slots)));
        }
        for (secret, (slot, share)) in positions(slots).zip(shares).enumerate() {
            relation.g1.push(Equation::single(
                self.round.keys(holder).slots[slot],
                secret,
                G1::base(),
            ));
            relation.g1.push(Equation::single(*share, secret, self.ciphertexts[slot][0]));
        }
        relation
    }

    pub fn decrypt(
        &self,
        (holder, key): (Holder, &SigningKey),
        secrets: &RoundSecrets,
        slots: Vec<bool>,
        rng: &mut Rng,
    ) -> Decryption {
        let secrets =
            Zeroizing::new(positions(&slots).map(|slot| secrets.slots()[slot]).collect::<Vec<_>>());
        let shares: Vec<_> = positions(&slots)
            .zip(secrets.iter())
            .map(|(slot, x)| self.ciphertexts[slot][0].times(*x))
            .collect();
        let proof = self.relation(holder, &slots, &shares).prove(&secrets, rng);
        Decryption {
            signature: key.sign(Tag::Sums, &self.signed),
            slots,
            names_slots: self.round.offer().withholds(),
            shares,
            proof,
        }
    }

    /// Reads a holder's part, which must open exactly these slots.
    pub fn read(&self, input: &mut Reader, holder: Holder, slots: Vec<bool>) -> Result<Decryption> {
        let (signature, names_slots) = (input.array()?, self.round.offer().withholds());
        self.require_signed(holder, &signature)?;
        let as_ruled = !names_slots || input.bits(slots.len())? == slots;
        Check::Withholding.require(
            as_ruled,
            holder.party(),
            "more or less was opened than the sizes allow",
        )?;
        let count = positions(&slots).count();
        let (shares, proof) =
            (input.many(count, Reader::element)?, LinearProof::read(input, count)?);
        let proved = self.relation(holder, &slots, &shares).holds(&proof);
        Check::Decryption.require(
            proved,
            holder.party(),
            "the sums were decrypted with another key",
        )?;
        Ok(Decryption { signature, slots, names_slots, shares, proof })
    }
}
