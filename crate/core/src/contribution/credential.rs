//! Pseudonyms, and the signatures made under them.
//!
//! ```text
//! PID = (r·G, RID xor KDF(r·P0))    SK1 = s1·PID1    SK2 = s2·Q    σ = SK1 + h·SK2
//! e(σ, H) = e(PID1, P1) + e(h·Q, P2),  where Q = hash_to_G1(round ‖ PID)
//! ```

use std::fmt;

use tpdm_curve::Uncleared;
use zeroize::Zeroizing;

use crate::market::round::Round;
use crate::market::{AccountId, Pseudonym};
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode};
use crate::primitives::group::{Element, G1, Scalar, random_scalar, random_weight};

use crate::{Check, Error, Party, Result, Rng};

const PSEUDONYM_TAG: &[u8] = b"TPDM-v1-pseudonym_BLS12381G1_XMD:SHA-256_SSWU_RO_";

/// The center's master secrets `s1` and `s2`.
pub(crate) struct Issuer(pub Zeroizing<[Scalar; 2]>);

impl Issuer {
    pub fn issue(&self, round: &Round, account: &AccountId, rng: &mut Rng) -> Credential {
        let pid1 = G1::base().times(random_scalar(rng));
        let sk1 = pid1.times(self.0[0]);
        let bytes = Writer::collect(|out| {
            out.elements(&[pid1]).bytes(&mask(round, pid1, sk1, account.0));
        });
        let pseudonym = Pseudonym(std::array::from_fn(|at| bytes[at]));
        let sk2 = Uncleared::combine(&[pseudonym.hashed(round)], &self.0[1..]);
        Credential { pseudonym, keys: Zeroizing::new([sk1, sk2]) }
    }

    pub fn open(&self, round: &Round, pseudonym: &Pseudonym) -> Result<AccountId> {
        let (pid1, pid2) = Reader::whole(&pseudonym.0, |input| Ok((input.key()?, input.array()?)))?;
        Ok(AccountId(mask(round, pid1, pid1.times(self.0[0]), pid2)))
    }
}

/// `bytes xor KDF(round, PID1, shared)`, where `shared = r·P0 = s1·PID1`.
fn mask(round: &Round, pid1: G1, shared: G1, bytes: [u8; 32]) -> [u8; 32] {
    let pad = round.transcript("pseudonym").with_elements("points", &[pid1, shared]).hash("mask");
    std::array::from_fn(|at| bytes[at] ^ pad[at])
}

impl Pseudonym {
    /// `Q`.
    pub(crate) fn hashed(&self, round: &Round) -> Uncleared {
        Uncleared::new(PSEUDONYM_TAG, &[&round.id().0[..], &self.0].concat())
    }

    /// `PID1`, whose subgroup check the caller still owes.
    pub(crate) fn point_outside_subgroup(&self) -> Result<G1> {
        let point = G1::parse(&self.0[..G1::LEN]).filter(|point| *point != G1::identity());
        point.ok_or(Error::Malformed("a pseudonym is not validly encoded"))
    }
}

/// What a signature is checked against: `PID1`, `Q` and `h`.
#[derive(Clone, Copy)]
pub(crate) struct Signer {
    pub pid1: G1,
    hashed: Uncleared,
    digest: Scalar,
}

impl Signer {
    /// The caller still owes the subgroup check of `pid1`.
    pub fn new(round: &Round, pseudonym: &Pseudonym, digest: Scalar) -> Result<Self> {
        let pid1 = pseudonym.point_outside_subgroup()?;
        Ok(Self { pid1, hashed: pseudonym.hashed(round), digest })
    }

    /// Whether `e(sigma, H) = e(Σλ·PID1, P1) + e(Σλ·h·Q, P2)`, for the weights `λ`.
    pub fn all_signed(round: &Round, signers: &[Self], weights: &[Scalar], sigma: G1) -> bool {
        let (pid1s, hashed): (Vec<_>, Vec<_>) = signers.iter().map(|s| (s.pid1, s.hashed)).unzip();
        let scaled: Vec<_> = signers.iter().zip(weights).map(|(s, w)| s.digest * w).collect();
        let (first, second) = (G1::combine(&pid1s, weights), Uncleared::combine(&hashed, &scaled));
        round.terms().issuer.balance(sigma, first, second)
    }
}

/// A pseudonym and its two keys. It signs once: two signatures would give the keys away.
pub struct Credential {
    pseudonym: Pseudonym,
    pub(crate) keys: Zeroizing<[G1; 2]>,
}

impl Credential {
    /// The name under which it signs.
    pub fn pseudonym(&self) -> Pseudonym {
        self.pseudonym
    }

    /// The message for the account's owner.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        Zeroizing::new(encode(Kind::Credential, |out| {
            out.bytes(&self.pseudonym.0).elements(&*self.keys);
        }))
    }

    /// Reads a credential and checks both of its keys by pairing.
    pub fn from_bytes(round: &Round, bytes: &[u8], rng: &mut Rng) -> Result<Self> {
        let credential = decode(Kind::Credential, bytes, |input| {
            let pseudonym = Pseudonym(input.array()?);
            Ok(Self { pseudonym, keys: Zeroizing::new([input.key()?, input.key()?]) })
        })?;
        // Signing a private random weight, for nobody else to see, tests both keys at once.
        let weight = random_weight(rng);
        let signer = Signer::new(round, &credential.pseudonym, weight)?;
        let sigma = credential.keys[1].times(weight).plus(credential.keys[0]);
        let genuine =
            signer.pid1.in_subgroup() && Signer::all_signed(round, &[signer], &[1.into()], sigma);
        Check::Credential.require(
            genuine,
            Party::Center,
            "the credential is not for this round",
        )?;
        Ok(credential)
    }

    #[cfg(feature = "dishonest")]
    pub(crate) fn renamed(self, pseudonym: Pseudonym) -> Self {
        Self { pseudonym, ..self }
    }

    pub(crate) fn sign(self, digest: Scalar) -> G1 {
        self.keys[1].times(digest).plus(self.keys[0])
    }
}

impl fmt::Debug for Credential {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Credential(redacted)")
    }
}
