//! The seal: both holders' signatures on `(round, m, Merkle root of the whitelist)`.

use std::collections::HashSet;
use std::ops::Deref;

use super::entry::{Entry, Event, Listing};
use super::round::Round;
use crate::primitives::Hash;
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode};
use crate::primitives::merkle::{Head, Tree, proof_len};
use crate::primitives::signing::{Signature, SigningKey, Tag};
use crate::{Check, Party, Result};

/// The tree over a closed round's whitelist, for a holder that has verified every row of it.
pub struct Roll {
    round: Round,
    tree: Tree,
}

impl Roll {
    /// Checks that the listings are numbered in order, of distinct pseudonyms, and of a lawful count.
    pub fn new(round: &Round, listings: &[Listing]) -> Result<Self> {
        let numbered = listings.iter().zip(0..).all(|(listing, index)| listing.index == index);
        Check::Seal.require(numbered, Party::Center, "the whitelist is not numbered in order")?;
        let pseudonyms: HashSet<_> = listings.iter().map(|listing| &listing.pseudonym).collect();
        let distinct = pseudonyms.len() == listings.len();
        Check::Pseudonyms.require(distinct, Party::Center, "a pseudonym is whitelisted twice")?;
        check_count(round, listings.len() as u64, Party::Center)?;
        let leaves = listings.iter().map(|listing| Entry::whitelist(round.id(), *listing).leaf());
        Ok(Self { round: round.clone(), tree: leaves.collect() })
    }

    /// One holder's signature on the seal.
    pub fn sign(&self, key: &SigningKey) -> Signature {
        key.sign(Tag::Seal, &signed_part(&self.round, &self.tree.head()))
    }

    /// Checks both signatures.
    pub fn seal(&self, signatures: [Signature; 2]) -> Result<SealedRound> {
        SealedRound::new(&self.round, self.tree.head(), signatures)
    }

    /// The entry that closed the whitelist.
    pub fn close_entry(&self) -> Entry {
        Entry { round: self.round.id(), event: Event::Close { count: self.tree.size() as u32 } }
    }

    /// The tree itself.
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// The message that shows a contributor that her listing is under the seal.
    pub fn prove_inclusion(&self, index: u32) -> Vec<u8> {
        encode(Kind::Inclusion, |out| write_proof(out, &self.tree, &[index]))
    }
}

fn check_count(round: &Round, count: u64, party: Party) -> Result<()> {
    let lawful = round.offer().least_contributors.into()..=round.offer().most_contributors.into();
    let detail = "the seal has fewer or more contributors than the terms allow";
    Check::Seal.require(lawful.contains(&count), party, detail)
}

pub(crate) fn signed_part(round: &Round, head: &Head) -> Vec<u8> {
    Writer::collect(|out| _ = out.bytes(&round.id().0).u32(head.size as u32).bytes(&head.root))
}

fn positions(indexes: &[u32]) -> Vec<u64> {
    indexes.iter().copied().map(u64::from).collect()
}

/// Appends the proof of some leaves of a tree over a round's rows.
pub(crate) fn write_proof(out: &mut Writer, tree: &Tree, indexes: &[u32]) {
    out.bytes(tree.prove(tree.size(), &positions(indexes)).as_flattened());
}

/// A round with a seal that both holders have signed. Only such a round can be queried.
#[derive(Clone)]
pub struct SealedRound {
    pub(crate) round: Round,
    pub(crate) head: Head,
    pub(crate) signatures: [Signature; 2],
}

impl SealedRound {
    fn new(round: &Round, head: Head, signatures: [Signature; 2]) -> Result<Self> {
        let message = signed_part(round, &head);
        round.market().require_both(Check::Seal, (Tag::Seal, "the seal"), &message, &signatures)?;
        check_count(round, head.size, Party::Both)?;
        Ok(Self { round: round.clone(), head, signatures })
    }

    /// Reads a seal and checks it against its round.
    pub fn from_bytes(round: &Round, seal: &[u8]) -> Result<Self> {
        let (head, signatures) = decode(Kind::Seal, seal, |input| {
            let head = Head { size: input.u32()?.into(), root: input.array()? };
            Ok((head, [input.array()?, input.array()?]))
        })?;
        Self::new(round, head, signatures)
    }

    /// The seal's published form.
    pub fn seal_bytes(&self) -> Vec<u8> {
        encode(Kind::Seal, |out| {
            out.u32(self.count()).bytes(&self.head.root).bytes(self.signatures.as_flattened());
        })
    }

    /// `m`, the number of rows.
    pub fn count(&self) -> u32 {
        self.head.size as u32
    }

    /// The round's entries that opened, closed and sealed it.
    pub fn entries(&self) -> [Entry; 3] {
        let count = self.count();
        let entry = |event| Entry { round: self.id(), event };
        [
            Entry::open(self),
            entry(Event::Close { count }),
            entry(Event::Seal { count, root: self.head.root }),
        ]
    }

    /// Checks that a listing is under the seal.
    pub fn verify_inclusion(&self, listing: Listing, proof: &[u8]) -> Result<()> {
        let leaf = Entry::whitelist(self.id(), listing).leaf();
        let included = decode(Kind::Inclusion, proof, |input| {
            self.read_proof(input, self.head.root, &[listing.index], &[leaf])
        });
        let detail = "a contribution with a receipt is not under the seal";
        Check::Rows.require(included == Ok(true), Party::Both, detail)
    }

    /// Reads a proof, and tells whether it puts the leaves under a root over this round's rows.
    pub(crate) fn read_proof(
        &self,
        input: &mut Reader,
        root: Hash,
        indexes: &[u32],
        leaves: &[Hash],
    ) -> Result<bool> {
        let (size, positions) = (self.head.size, positions(indexes));
        let proof = input.many(proof_len(size, &positions), Reader::array)?;
        Ok(Head { size, root }.includes(&positions, leaves, &proof))
    }
}

impl Deref for SealedRound {
    type Target = Round;

    fn deref(&self) -> &Round {
        &self.round
    }
}
