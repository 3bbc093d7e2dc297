//! The seal: both holders' signatures on a round's whitelist, and on the rows that were withdrawn from it.

use std::collections::HashSet;
use std::ops::Deref;
use std::sync::Arc;

use super::entry::{Entry, Event, Listing};
use super::offer::MOST_CONTRIBUTORS;
use super::round::Round;
use crate::primitives::Hash;
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode};
use crate::primitives::merkle::{Head, Tree, is_index_set, proof_len};
use crate::primitives::signing::{Signature, SigningKey, Tag};
use crate::{Check, Party, Result};

/// The tree over a closed round's whitelist, for a holder that has verified every row of it.
pub struct Roll {
    round: Round,
    tree: Tree,
    withdrawn: Arc<[u32]>,
}

impl Roll {
    /// Checks that the listings are numbered in order, of distinct pseudonyms, and of a lawful count.
    pub fn new(round: &Round, listings: &[Listing], withdrawn: Vec<u32>) -> Result<Self> {
        let numbered = listings.iter().zip(0..).all(|(listing, index)| listing.index == index);
        Check::Seal.require(numbered, Party::Center, "the whitelist is not numbered in order")?;
        let pseudonyms: HashSet<_> = listings.iter().map(|listing| &listing.pseudonym).collect();
        let distinct = pseudonyms.len() == listings.len();
        Check::Pseudonyms.require(distinct, Party::Center, "a pseudonym is whitelisted twice")?;
        check_count(round, listings.len() as u32, &withdrawn, Party::Center)?;
        let leaves = listings.iter().map(|listing| Entry::whitelist(round.id(), *listing).leaf());
        Ok(Self { round: round.clone(), tree: leaves.collect(), withdrawn: withdrawn.into() })
    }

    /// One holder's signature on the seal.
    pub fn sign(&self, key: &SigningKey) -> Signature {
        key.sign(Tag::Seal, &signed_part(&self.round, &self.tree.head(), &self.withdrawn))
    }

    /// Checks both signatures.
    pub fn seal(&self, signatures: [Signature; 2]) -> Result<SealedRound> {
        SealedRound::new(&self.round, self.tree.head(), Arc::clone(&self.withdrawn), signatures)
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

fn check_count(round: &Round, count: u32, withdrawn: &[u32], party: Party) -> Result<()> {
    let (offer, require) =
        (round.offer(), |holds, detail| Check::Seal.require(holds, party, detail));
    let lawful =
        withdrawn.is_empty() || offer.allows_withdrawal() && is_index_set(withdrawn, count);
    require(lawful, "the seal withdraws rows that cannot be withdrawn")?;
    let counting = count - withdrawn.len() as u32;
    let lawful = (offer.least_contributors..=offer.most_contributors).contains(&counting)
        && count <= MOST_CONTRIBUTORS;
    require(lawful, "the seal has fewer or more contributors than the terms allow")
}

pub(crate) fn signed_part(round: &Round, head: &Head, withdrawn: &[u32]) -> Vec<u8> {
    Writer::collect(|out| {
        _ = out.bytes(&round.id().0).u32(head.size as u32).bytes(&head.root).indexes(withdrawn)
    })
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
    /// The indexes of the rows that do not count, ascending.
    pub(crate) withdrawn: Arc<[u32]>,
    pub(crate) signatures: [Signature; 2],
}

impl SealedRound {
    fn new(
        round: &Round,
        head: Head,
        withdrawn: Arc<[u32]>,
        signatures: [Signature; 2],
    ) -> Result<Self> {
        let sealed = Self { round: round.clone(), head, withdrawn, signatures };
        round.market().require_both(
            Check::Seal,
            (Tag::Seal, "the seal"),
            &sealed.signed_part(),
            &signatures,
        )?;
        check_count(round, sealed.count(), &sealed.withdrawn, Party::Both).map(|()| sealed)
    }

    /// Reads a seal and checks it against its round.
    pub fn from_bytes(round: &Round, seal: &[u8]) -> Result<Self> {
        let is_amended = Kind::AmendedSeal.names(seal);
        let (head, signatures, withdrawn) =
            decode(if is_amended { Kind::AmendedSeal } else { Kind::Seal }, seal, |input| {
                let head = Head { size: input.u32()?.into(), root: input.array()? };
                let (signatures, mut withdrawn) = ([input.array()?, input.array()?], Vec::new());
                while is_amended && (withdrawn.is_empty() || !input.is_empty()) {
                    withdrawn.push(input.u32()?);
                }
                Ok((head, signatures, withdrawn))
            })?;
        Self::new(round, head, withdrawn.into(), signatures)
    }

    /// The seal's published form.
    pub fn seal_bytes(&self) -> Vec<u8> {
        encode(if self.withdrawn.is_empty() { Kind::Seal } else { Kind::AmendedSeal }, |out| {
            out.u32(self.count())
                .bytes(&self.head.root)
                .bytes(self.signatures.as_flattened())
                .indexes(&self.withdrawn);
        })
    }

    /// All that fixes which rows count.
    pub(crate) fn signed_part(&self) -> Vec<u8> {
        signed_part(&self.round, &self.head, &self.withdrawn)
    }

    /// The number of rows on the whitelist, withdrawn or not.
    pub fn count(&self) -> u32 {
        self.head.size as u32
    }

    /// `m`, the number of rows that count.
    pub fn contributors(&self) -> u32 {
        self.count() - self.withdrawn.len() as u32
    }

    /// Whether there are any indexes, they ascend, and each is of a row that counts.
    pub fn has_rows(&self, indexes: &[u32]) -> bool {
        is_index_set(indexes, self.count())
            && indexes.iter().all(|index| self.withdrawn.binary_search(index).is_err())
    }

    /// The indexes of the rows at ascending places among those that count.
    pub fn indexes_at(&self, places: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let mut passed = 0;
        let index = |place: u32| {
            while self.withdrawn.get(passed as usize).is_some_and(|index| *index <= place + passed)
            {
                passed += 1;
            }
            place + passed
        };
        places.into_iter().map(index).collect()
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
