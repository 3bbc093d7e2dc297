//! The registration center: it opens rounds, issues credentials and tickets, and traces abuse.

use std::fmt;

use zeroize::Zeroizing;

use crate::contribution::credential::{Credential, Issuer};
use crate::market::Market;
use crate::market::entry::Entry;
use crate::market::issuer::IssuerKeys;
use crate::market::offer::Offer;
use crate::market::round::{Proposal, Round, RoundSecrets};
use crate::market::terms::Terms;
use crate::market::ticket::Ticket;
use crate::market::{AccountId, ConsumerTag, Pseudonym, RoundId};
use crate::primitives::codec::{Kind, encode};
use crate::primitives::merkle::Head;
use crate::primitives::signing::{PublicKey, SigningKey, Tag};
use crate::primitives::{random_bytes, transcript::Transcript};
use crate::{Result, Rng};

/// The center's long-term secrets, all derived from one seed and wiped when dropped.
pub struct Center {
    key: SigningKey,
    issuer: Issuer,
    tag_key: Zeroizing<[u8; 32]>,
}

impl Center {
    /// Derives the signing key, `s1`, `s2` and the key for consumers' tags.
    pub fn from_seed(seed: &[u8; 32]) -> Self {
        let mut derivation = Transcript::new("center", &[]).with("seed", seed);
        Self {
            key: SigningKey::from_seed(seed),
            issuer: Issuer(Zeroizing::new(["s1", "s2"].map(|name| derivation.challenge(name)))),
            tag_key: Zeroizing::new(derivation.hash("tags")),
        }
    }

    /// Its Ed25519 key.
    pub fn key(&self) -> &SigningKey {
        &self.key
    }

    /// Writes terms for an offer, and draws the center's half of the round's key.
    pub fn propose(
        &self,
        market: Market,
        offer: Offer,
        board: Head,
        rng: &mut Rng,
    ) -> Result<(Proposal, RoundSecrets)> {
        let terms = Terms::new(offer, random_bytes(rng), board, IssuerKeys::new(&self.issuer.0))?;
        Ok(Proposal::new(market, terms, rng))
    }

    /// Checks the provider's acceptance, and signs the round.
    pub fn open(&self, proposal: Proposal, acceptance: &[u8]) -> Result<Round> {
        proposal.complete(acceptance, |id| self.key.sign(Tag::Round, &id.0))
    }

    /// `RID`. It follows from the name, so that someone admitted again after a restore is still one person.
    pub fn account(&self, name: &str) -> AccountId {
        let transcript = Transcript::new("account", &[]).with("key", &*self.tag_key);
        AccountId(transcript.with("name", name.as_bytes()).hash("id"))
    }

    /// A fresh pseudonym for an account, with its signing keys.
    pub fn credential(&self, round: &Round, account: &AccountId, rng: &mut Rng) -> Credential {
        self.issuer.issue(round, account, rng)
    }

    /// The account behind a pseudonym.
    pub fn trace(&self, round: &Round, pseudonym: &Pseudonym) -> Result<AccountId> {
        self.issuer.open(round, pseudonym)
    }

    /// The center's word that it has whitelisted an entry: evidence until there is a receipt.
    pub fn admission(&self, entry: &Entry) -> Vec<u8> {
        let entry = entry.to_bytes();
        encode(Kind::Admission, |out| {
            _ = out.bytes(&entry).bytes(&self.key.sign(Tag::Admission, &entry))
        })
    }

    /// An account's name as a consumer of one round. Tags of different rounds cannot be linked.
    pub fn tag(&self, round: RoundId, account: &AccountId) -> ConsumerTag {
        let transcript = Transcript::new("tag", &round.0).with("key", &*self.tag_key);
        ConsumerTag(transcript.with("account", &account.0).hash("tag"))
    }

    /// A ticket for an account's key.
    pub fn ticket(
        &self,
        round: RoundId,
        account: &AccountId,
        key: PublicKey,
        rng: &mut Rng,
    ) -> Ticket {
        Ticket::issue(round, random_bytes(rng), self.tag(round, account), key, &self.key)
    }
}

impl fmt::Debug for Center {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Center(redacted)")
    }
}
