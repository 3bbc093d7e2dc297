//! Real identities, pseudonyms, and the tamper-proof device that turns one into the other.
//!
//! ```text
//! PID = (r·G, RID xor r·P0)        SK = (s1·PID1, s2·H(PID2))
//! ```

use tpdm_core::Rng;
use tpdm_core::primitives::group::Prepared;
use tpdm_core::primitives::group::{Element, G1, G2, Scalar, hash_to_g1, random_scalar};

use crate::signature::SigningKey;

const MAP_TO_POINT_TAG: &[u8] = b"TPDM-paper_BLS12381G1_XMD:SHA-256_SSWU_RO_";

/// A compressed point of G1, or the XOR of two.
pub type PointBytes = [u8; G1::LEN];

/// `bytes xor point`.
pub fn xor(bytes: &PointBytes, point: G1) -> PointBytes {
    let mut pad = Vec::new();
    point.write(&mut pad);
    std::array::from_fn(|at| bytes[at] ^ pad[at])
}

/// `RID`: an encoded element of G1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Identity(pub PointBytes);

impl Identity {
    /// A new one.
    pub fn random(rng: &mut Rng) -> Self {
        Self(xor(&[0; G1::LEN], G1::base().times(random_scalar(rng))))
    }
}

/// `PID`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pseudonym {
    /// `r·G`.
    pub pid1: G1,
    /// `RID xor r·P0`.
    pub pid2: PointBytes,
}

impl Pseudonym {
    /// `H(PID2)`: the paper's MapToPoint.
    pub fn hashed(&self) -> G1 {
        hash_to_g1(MAP_TO_POINT_TAG, &self.pid2)
    }
}

/// What the center publishes for signatures.
#[derive(Clone)]
pub struct Parameters {
    /// `s1·G`.
    pub p0: G1,
    /// `s1·H`.
    pub p1: G2,
    /// `−H`, `P1` and `P2 = s2·H`, ready to be paired.
    pub(crate) prepared: Prepared,
}

/// `s1` and `s2`. The center has them, and so does every device.
#[derive(Clone)]
pub struct MasterKeys {
    s1: Scalar,
    s2: Scalar,
    p0: G1,
}

impl MasterKeys {
    /// Draws both.
    pub fn generate(rng: &mut Rng) -> Self {
        let (s1, s2) = (random_scalar(rng), random_scalar(rng));
        Self { s1, s2, p0: G1::base().times(s1) }
    }

    /// Their public side.
    pub fn parameters(&self) -> Parameters {
        let [p1, p2] = [self.s1, self.s2].map(|secret| G2::base().times(secret));
        Parameters { p0: self.p0, p1, prepared: Prepared::new(&[-G2::base(), p1, p2]) }
    }

    /// A fresh pseudonym.
    pub fn pseudonym(&self, identity: &Identity, rng: &mut Rng) -> Pseudonym {
        let r = random_scalar(rng);
        Pseudonym { pid1: G1::base().times(r), pid2: xor(&identity.0, self.p0.times(r)) }
    }

    /// The key that signs under a pseudonym.
    pub fn signing_key(&self, pseudonym: Pseudonym) -> SigningKey {
        let (sk1, sk2) = (pseudonym.pid1.times(self.s1), pseudonym.hashed().times(self.s2));
        SigningKey { pseudonym, sk1, sk2 }
    }

    /// `PID2 xor s1·PID1`.
    pub fn reveal(&self, pseudonym: &Pseudonym) -> Identity {
        Identity(xor(&pseudonym.pid2, pseudonym.pid1.times(self.s1)))
    }
}

/// A contributor's device. [`crate::center::Center::activate`] makes it issue a key.
pub struct Device {
    pub(crate) identity: Identity,
    pub(crate) keys: MasterKeys,
}

impl Device {
    /// Its owner.
    pub fn identity(&self) -> Identity {
        self.identity
    }

    /// Reads its memory, which the paper assumes that nobody can.
    pub fn break_open(self) -> MasterKeys {
        self.keys
    }
}
