//! A submission: `PID ‖ R ‖ A ‖ π ‖ σ`, with `R = ρ·G` and `A_s = a_s·G + ρ·X_s`.

use sha2::{Digest as _, Sha256};
use tpdm_curve::{from_uncompressed, uncompressed};

use super::credential::Credential;
use crate::market::round::Round;
use crate::market::{Digest, Pseudonym, RoundId};
use crate::primitives::Hash;
use crate::primitives::codec::{HEADER_LEN, Kind, Reader, Writer, decode, encode, scalar_bytes};
use crate::primitives::group::{Element, G1, Scalar, mask};
use crate::primitives::value_proof::{Part, Statement, ValueProof};
use crate::{Error, Result};

/// The points `A_1 … A_n, R` of a verified submission, or their sums over many.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row(pub(crate) Vec<G1>);

impl Row {
    pub(crate) fn encrypt(round: &Round, plaintexts: &[Scalar], rho: Scalar) -> Self {
        let mut row = Self(vec![G1::base().times(rho)]);
        row.encrypt_more(round, plaintexts, rho);
        row
    }

    /// Adds the next slots to a row that has only its first ones.
    pub(crate) fn encrypt_more(&mut self, round: &Round, plaintexts: &[Scalar], rho: Scalar) {
        let (randomness, done) = (*self.randomness(), self.masked().len());
        let keys = round.slot_keys()[done..].iter().zip(plaintexts);
        let masked: Vec<_> =
            keys.map(|(key, value)| mask(*value, rho, &randomness, *key)).collect();
        self.0.truncate(done);
        self.0.extend(G1::from_sums(&masked));
        self.0.push(randomness);
    }

    /// `R`.
    pub(crate) fn randomness(&self) -> &G1 {
        &self.0[self.0.len() - 1]
    }

    /// `A_1 … A_n`.
    pub(crate) fn masked(&self) -> &[G1] {
        &self.0[..self.0.len() - 1]
    }

    /// Adds rows up, slot by slot.
    pub fn sum<'a>(round: &Round, rows: impl IntoIterator<Item = &'a Row>) -> Self {
        let mut sums = vec![<G1 as Element>::Sum::default(); round.terms().slots() + 1];
        for row in rows {
            sums.iter_mut().zip(&row.0).for_each(|(sum, point)| G1::accumulate(sum, point));
        }
        Self(G1::from_sums(&sums))
    }

    pub(crate) fn encoded_len(round: &Round) -> usize {
        (round.terms().slots() + 1) * G1::LEN
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        out.elements(&[*self.randomness()]).elements(self.masked());
    }

    /// The caller still owes the subgroup check of every point.
    pub(crate) fn read_outside_subgroup(input: &mut Reader, round: &Round) -> Result<Self> {
        let mut points = input.many(round.terms().slots() + 1, Reader::element_outside_subgroup)?;
        if points[0] == G1::identity() {
            return Err(Error::Malformed("a ciphertext has no randomness"));
        }
        points.rotate_left(1);
        Ok(Self(points))
    }

    /// The form for a holder's own store, which is quick to read back.
    pub fn to_stored(&self) -> Vec<u8> {
        let mut bytes = encode(Kind::StoredRow, |_| ());
        self.0.iter().for_each(|point| uncompressed(point, &mut bytes));
        bytes
    }

    /// Reads [`Row::to_stored`]. It checks no subgroup, so it is not for bytes from anyone else.
    pub fn from_stored(round: &Round, bytes: &[u8]) -> Result<Self> {
        let point = |input: &mut Reader| {
            from_uncompressed(&input.array()?).ok_or(Error::Malformed("a stored row is damaged"))
        };
        decode(Kind::StoredRow, bytes, |input| {
            input.many(round.terms().slots() + 1, point).map(Self)
        })
    }

    /// What the row's value proof is about.
    pub(crate) fn statement<'a>(
        &'a self,
        round: &'a Round,
        by: &Pseudonym,
    ) -> Statement<'a, G1, G1> {
        Statement {
            transcript: round.transcript("submission-proof").with("pseudonym", &by.0),
            shape: &round.terms().shape,
            randomness: Part::Shared(self.randomness()),
            key: Part::Each(round.slot_keys()),
            masked: self.masked(),
        }
    }
}

pub(crate) fn proof_hash(proof: &[u8]) -> Hash {
    Sha256::digest(proof).into()
}

/// `h`.
pub(crate) fn digest(round: &Round, pseudonym: &Pseudonym, row: &[u8], proof: &Hash) -> Scalar {
    round
        .transcript("submission")
        .with("pseudonym", &pseudonym.0)
        .with("ciphertext", row)
        .with("proof", proof)
        .challenge("h")
}

/// Bytes of the right length for their round. Nothing in them has been verified.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Submission {
    round: RoundId,
    pseudonym: Pseudonym,
    pub(crate) row: Vec<u8>,
    pub(crate) proof: Vec<u8>,
    pub(crate) sigma: [u8; 48],
    pub(crate) h: Scalar,
}

impl Submission {
    /// Signs a row and its proof, which uses the credential up.
    pub(crate) fn sign(
        round: &Round,
        credential: Credential,
        row: Vec<u8>,
        proof: Vec<u8>,
    ) -> Self {
        let pseudonym = credential.pseudonym();
        let h = digest(round, &pseudonym, &row, &proof_hash(&proof));
        let sigma = Writer::collect(|out| _ = out.elements(&[credential.sign(h)]));
        Self {
            round: round.id(),
            pseudonym,
            row,
            proof,
            sigma: std::array::from_fn(|at| sigma[at]),
            h,
        }
    }

    /// The length of every submission to this round.
    pub fn encoded_len(round: &Round) -> usize {
        HEADER_LEN + 32 + 80 + Row::encoded_len(round) + proof_len(round) + G1::LEN
    }

    /// How many of this round's rows are handled as one piece: at most 1,024, and about 4 MB.
    pub fn batch_len(round: &Round) -> usize {
        ((4 << 20) / Self::encoded_len(round)).clamp(1, 1024)
    }

    /// The message for the provider.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(Kind::Submission, |out| {
            out.bytes(&self.round.0).bytes(&self.pseudonym.0);
            out.bytes(&self.row).bytes(&self.proof).bytes(&self.sigma);
        })
    }

    /// Splits a message into its parts, and hashes them.
    pub fn from_bytes(round: &Round, bytes: &[u8]) -> Result<Self> {
        decode(Kind::Submission, bytes, |input| {
            if input.array()? != round.id().0 {
                return Err(Error::Malformed("the submission is for another round"));
            }
            let pseudonym = Pseudonym(input.array()?);
            let row = input.take(Row::encoded_len(round))?.to_vec();
            let proof = input.take(proof_len(round))?.to_vec();
            let h = digest(round, &pseudonym, &row, &proof_hash(&proof));
            Ok(Self { round: round.id(), pseudonym, row, proof, sigma: input.array()?, h })
        })
    }

    /// The pseudonym that it claims.
    pub fn pseudonym(&self) -> Pseudonym {
        self.pseudonym
    }

    /// `h`, which covers everything but the signature.
    pub fn digest(&self) -> Digest {
        Digest(scalar_bytes(&self.h))
    }

    /// `σ`, as received.
    pub fn signature(&self) -> [u8; 48] {
        self.sigma
    }
}

pub(crate) fn proof_len(round: &Round) -> usize {
    ValueProof::<G1, G1>::encoded_len(&round.terms().shape)
}
