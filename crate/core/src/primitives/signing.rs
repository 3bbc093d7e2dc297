//! Ed25519 signatures over `"TPDM-v1/" ‖ tag ‖ 0 ‖ message`, verified strictly.

use std::fmt;

use ed25519_dalek::Signer;

use crate::{Error, Result};

/// An Ed25519 signature.
pub type Signature = [u8; 64];

/// The kinds of signed message. A signature of one kind is worthless as another.
#[derive(Clone, Copy)]
pub enum Tag {
    /// A round's id, by each holder.
    Round,
    /// The board's size and root, by each holder.
    Checkpoint,
    /// A whitelist entry, by the center alone.
    Admission,
    /// A seal, by each holder.
    Seal,
    /// A round's encrypted sums, by each holder.
    Sums,
    /// A ticket, by the center.
    Ticket,
    /// A query's id, by the ticket's key.
    Query,
    /// A consumer's request, by the ticket's key.
    Request,
    /// A call from one holder to the other.
    Call,
    /// A blind query's verdict, by the provider before it is posted.
    Verdict,
    /// That a row matched a blind query, by the provider.
    Referral,
}

impl Tag {
    fn frame(self, message: &[u8]) -> Vec<u8> {
        let name = match self {
            Self::Round => "round",
            Self::Checkpoint => "checkpoint",
            Self::Admission => "admission",
            Self::Seal => "seal",
            Self::Sums => "sums",
            Self::Ticket => "ticket",
            Self::Query => "query",
            Self::Request => "request",
            Self::Call => "call",
            Self::Verdict => "verdict",
            Self::Referral => "referral",
        };
        [b"TPDM-v1/", name.as_bytes(), &[0], message].concat()
    }
}

/// A private key, wiped when dropped.
#[derive(Clone)]
pub struct SigningKey(ed25519_dalek::SigningKey);

impl SigningKey {
    /// The key of a 32-byte secret.
    pub fn from_seed(seed: &[u8; 32]) -> Self {
        Self(ed25519_dalek::SigningKey::from_bytes(seed))
    }

    /// The matching public key.
    pub fn public(&self) -> PublicKey {
        PublicKey(self.0.verifying_key())
    }

    /// A secret that only this key's holder can compute.
    pub fn derive(&self, purpose: &str) -> super::Hash {
        super::transcript::Transcript::new("derived", &[])
            .with("key", self.0.as_bytes())
            .hash(purpose)
    }

    /// Signs a message of one kind.
    pub fn sign(&self, tag: Tag, message: &[u8]) -> Signature {
        self.0.sign(&tag.frame(message)).to_bytes()
    }
}

impl fmt::Debug for SigningKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SigningKey(redacted)")
    }
}

/// A public key that is a valid point, and not of small order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PublicKey(ed25519_dalek::VerifyingKey);

impl PublicKey {
    /// Reads and validates a key.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let key = ed25519_dalek::VerifyingKey::try_from(bytes).ok().filter(|key| !key.is_weak());
        key.map(Self).ok_or(Error::Malformed("a signing key is not valid"))
    }

    /// The key's 32 bytes.
    pub fn as_bytes(&self) -> &[u8; 32] {
        self.0.as_bytes()
    }

    /// Whether this key signed the message as one of that kind.
    #[must_use]
    pub fn signed(&self, tag: Tag, message: &[u8], signature: &Signature) -> bool {
        let signature = ed25519_dalek::Signature::from_bytes(signature);
        self.0.verify_strict(&tag.frame(message), &signature).is_ok()
    }
}
