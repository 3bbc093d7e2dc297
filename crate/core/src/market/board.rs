//! The board: the center's append-only log, whose checkpoints both holders sign.

use std::ops::Range;

use super::entry::Entry;
use super::{Holder, Market};
use crate::primitives::Hash;
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode};
use crate::primitives::merkle::{Head, Tree, proof_len};
use crate::primitives::signing::{Signature, SigningKey, Tag};
use crate::{Check, Error, Party, Result};

/// The most entries in one page or extension of the board.
pub const PAGE_LEN: u64 = 2048;

fn signed_part(market: &Market, head: &Head) -> Vec<u8> {
    Writer::collect(|out| _ = out.bytes(&market.to_bytes()).u64(head.size).bytes(&head.root))
}

/// One holder's signature on a state of the board.
pub fn sign_head(market: &Market, head: &Head, key: &SigningKey) -> Signature {
    key.sign(Tag::Checkpoint, &signed_part(market, head))
}

/// A state of the board that both holders have signed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    head: Head,
    pub(crate) signatures: [Signature; 2],
}

impl Checkpoint {
    /// Checks both signatures.
    pub fn new(market: &Market, head: Head, signatures: [Signature; 2]) -> Result<Self> {
        let what = (Tag::Checkpoint, "the board's checkpoint");
        market.require_both(Check::Board, what, &signed_part(market, &head), &signatures)?;
        Ok(Self { head, signatures })
    }

    /// The board's size and root.
    pub fn head(&self) -> Head {
        self.head
    }

    /// The form in which it is served and kept.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(Kind::Checkpoint, |out| self.write(out))
    }

    /// Reads a checkpoint and checks both signatures.
    pub fn from_bytes(market: &Market, bytes: &[u8]) -> Result<Self> {
        decode(Kind::Checkpoint, bytes, |input| Self::read(input, market))
    }

    fn write(&self, out: &mut Writer) {
        out.u64(self.head.size).bytes(&self.head.root).bytes(self.signatures.as_flattened());
    }

    fn read(input: &mut Reader, market: &Market) -> Result<Self> {
        let head = Head { size: input.u64()?, root: input.array()? };
        Self::new(market, head, [input.array()?, input.array()?])
    }

    /// The checkpoint in a receipt of any round, once the receipt is checked against it.
    pub fn of_receipt(market: &Market, receipt: &[u8]) -> Result<Self> {
        Ok(decode(Kind::Receipt, receipt, |input| Excerpt::read(input, market, 1))?.checkpoint)
    }

    /// Checks that of this board and an earlier or later one, the larger extends the smaller.
    pub fn verify_history(&self, other: Head, proof: &[u8]) -> Result<()> {
        let (older, newer) =
            if self.head.size <= other.size { (self.head, other) } else { (other, self.head) };
        let proof = decode(Kind::Consistency, proof, |input| Ok(input.rest().as_chunks()));
        let extends = matches!(proof, Ok((proof, [])) if newer.extends(&older, proof));
        Check::History.require(extends, Party::Both, "the board's history has been rewritten")
    }
}

/// The message that proves that the board's first `newer` entries extend its first `older`.
pub fn prove_consistency(board: &Tree, older: u64, newer: u64) -> Vec<u8> {
    encode(Kind::Consistency, |out| {
        out.bytes(board.prove_consistency(older, newer).as_flattened());
    })
}

/// Some entries of the board, proved under a checkpoint.
#[derive(Clone, Debug)]
pub struct Excerpt {
    /// The state of the board that holds them.
    pub checkpoint: Checkpoint,
    /// Where they stand, in ascending order.
    pub positions: Vec<u64>,
    /// The entries themselves.
    pub entries: Vec<Entry>,
    proof: Vec<Hash>,
}

impl Excerpt {
    /// Proves entries, given in the board's order, that the checkpoint covers.
    pub fn new(board: &Tree, checkpoint: Checkpoint, entries: Vec<(u64, Entry)>) -> Self {
        let (positions, entries): (Vec<_>, _) = entries.into_iter().unzip();
        let proof = board.prove(checkpoint.head.size, &positions);
        Self { checkpoint, positions, entries, proof }
    }

    /// An excerpt of one whitelist entry, as the contributor's receipt.
    pub fn to_receipt(&self) -> Vec<u8> {
        encode(Kind::Receipt, |out| self.write(out))
    }

    pub(crate) fn write(&self, out: &mut Writer) {
        self.checkpoint.write(out);
        for (position, entry) in self.positions.iter().zip(&self.entries) {
            out.u64(*position).bytes(&entry.to_bytes());
        }
        out.bytes(self.proof.as_flattened());
    }

    /// Reads `count` entries, and checks the checkpoint and that they are under it.
    pub(crate) fn read(input: &mut Reader, market: &Market, count: usize) -> Result<Self> {
        let checkpoint = Checkpoint::read(input, market)?;
        let entries = input.many(count, |input| Ok((input.u64()?, Entry::read(input)?)))?;
        let (positions, entries): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
        let proof = read_proof(input, &checkpoint.head, &positions, &entries, Check::Board)?;
        Ok(Self { checkpoint, positions, entries, proof })
    }
}

fn read_proof(
    input: &mut Reader,
    head: &Head,
    positions: &[u64],
    entries: &[Entry],
    check: Check,
) -> Result<Vec<Hash>> {
    let proof = input.many(proof_len(head.size, positions), Reader::array)?;
    let leaves: Vec<_> = entries.iter().map(Entry::leaf).collect();
    let included = head.includes(positions, &leaves, &proof);
    check.require(included, Party::Sender, "an entry is not on the signed board")?;
    Ok(proof)
}

/// Consecutive entries of the board, verified against a head that the reader already trusts.
pub struct Page {
    /// The entries.
    pub entries: Vec<Entry>,
    /// The board as it was before the first of them.
    pub before: Option<Head>,
}

impl Page {
    /// Refuses a span that is empty, too long for a page, or not within a board of this size.
    pub fn check_span(span: &Range<u64>, size: u64) -> Result<()> {
        if span.is_empty() || span.end > size || span.end - span.start > PAGE_LEN {
            return Err(Error::Input(format!("a page is 1 to {PAGE_LEN} of the board's entries")));
        }
        Ok(())
    }

    /// The message for the encoded entries at `span`, under the board's first `size`.
    pub fn prove(board: &Tree, size: u64, span: Range<u64>, entries: &[Vec<u8>]) -> Vec<u8> {
        let proof = board.prove(size, &span.collect::<Vec<_>>());
        encode(Kind::Page, |out| _ = out.bytes(&entries.concat()).bytes(proof.as_flattened()))
    }

    /// Reads the entries at `span` and checks that they are under `head`.
    pub fn from_bytes(head: &Head, span: Range<u64>, bytes: &[u8]) -> Result<Self> {
        Self::check_span(&span, head.size)?;
        let positions: Vec<_> = span.clone().collect();
        decode(Kind::Page, bytes, |input| {
            let entries = input.many(positions.len(), Entry::read)?;
            let proof = read_proof(input, head, &positions, &entries, Check::Whitelist)?;
            Ok(Self { entries, before: Head::before(span.start, &proof) })
        })
    }
}

/// New entries and the center's signature on the board with them, for the provider to countersign.
pub struct Extension {
    /// The board after the last of the entries.
    pub head: Head,
    /// The center's signature on `head`.
    pub signature: Signature,
    /// The board's last entries.
    pub entries: Vec<Entry>,
}

impl Extension {
    /// The position of the first of the entries.
    pub fn start(&self) -> u64 {
        self.head.size - self.entries.len() as u64
    }

    /// The message for the provider.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(Kind::Extension, |out| {
            out.u64(self.start()).u64(self.head.size).bytes(&self.head.root).bytes(&self.signature);
            self.entries.iter().for_each(|entry| _ = out.bytes(&entry.to_bytes()));
        })
    }

    /// Reads an extension and checks the center's signature.
    pub fn from_bytes(market: &Market, bytes: &[u8]) -> Result<Self> {
        decode(Kind::Extension, bytes, |input| {
            let start = input.u64()?;
            let head = Head { size: input.u64()?, root: input.array()? };
            let signature = input.array()?;
            Page::check_span(&(start..head.size), head.size)?;
            let center = market.key(Holder::Center);
            let signed = center.signed(Tag::Checkpoint, &signed_part(market, &head), &signature);
            Check::Board.require(signed, Party::Center, "the checkpoint is not signed")?;
            let entries = input.many((head.size - start) as usize, Entry::read)?;
            Ok(Self { head, signature, entries })
        })
    }
}
