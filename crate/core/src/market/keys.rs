//! The two holders, and the pair of keys that a client pins.

use serde::{Deserialize, Serialize};

use crate::primitives::signing::{PublicKey, Signature, Tag};
use crate::{Check, Error, Party, Result};

/// One of the two parties between whom every round's key is split. Pairs list the center first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Holder {
    /// The registration center.
    Center = 0,
    /// The service provider.
    Provider = 1,
}

impl Holder {
    /// Both, in the order of every pair.
    pub const BOTH: [Self; 2] = [Self::Center, Self::Provider];

    /// The other one.
    #[must_use]
    pub fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }

    /// `center` or `provider`.
    pub fn name(self) -> &'static str {
        ["center", "provider"][self as usize]
    }

    /// The holder, as a party at fault.
    pub fn party(self) -> Party {
        [Party::Center, Party::Provider][self as usize]
    }
}

/// The holders' public keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Market([PublicKey; 2]);

impl Market {
    /// Pins two different keys.
    pub fn new(center: PublicKey, provider: PublicKey) -> Result<Self> {
        if center == provider {
            return Err(Error::Input(
                "the center and the provider must have different keys".into(),
            ));
        }
        Ok(Self([center, provider]))
    }

    /// Reads the center's key followed by the provider's.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let (center, provider) = bytes.split_at(bytes.len() / 2);
        Self::new(PublicKey::from_bytes(center)?, PublicKey::from_bytes(provider)?)
    }

    /// The center's key followed by the provider's.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.map(|key| *key.as_bytes()).concat()
    }

    /// One holder's key.
    pub fn key(&self, holder: Holder) -> &PublicKey {
        &self.0[holder as usize]
    }

    /// Requires both holders' signatures on a message.
    pub(crate) fn require_both(
        &self,
        check: Check,
        (tag, what): (Tag, &str),
        message: &[u8],
        signatures: &[Signature; 2],
    ) -> Result<()> {
        let unsigned = Holder::BOTH
            .into_iter()
            .find(|holder| !self.key(*holder).signed(tag, message, &signatures[*holder as usize]));
        unsigned.map_or(Ok(()), |holder| {
            let detail = format!("{what} lacks the {}'s signature", holder.name());
            Err(check.failed(Party::Sender, &detail))
        })
    }
}
