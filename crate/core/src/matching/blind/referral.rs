//! The provider's word that a row matched, without which the center relays no introduction to it.

use super::key::KeyedQuery;
use super::query::Query;
use super::summary::{Matches, Summary};
use crate::market::Holder;
use crate::market::entry::{Entry, Event};
use crate::primitives::codec::{Kind, Reader, decode, encode};
use crate::primitives::merkle::{self, Head, Tree, proof_len};
use crate::primitives::signing::{SigningKey, Tag};
use crate::{Check, Error, Party, Result};

/// A signed referral, whose block's summary is under a verdict of its query.
pub struct Referral<'a> {
    /// That verdict. It counts only if it is on the board.
    pub verdict: Entry,
    rows: &'a [u32],
    marks: usize,
}

impl Referral<'_> {
    /// The provider's word could name any row, but no more rows of a block than the center marked.
    pub fn allows(&self, written_to: impl Iterator<Item = u32>) -> bool {
        written_to.filter(|index| self.rows.binary_search(index).is_ok()).count() <= self.marks
    }
}

impl Query {
    /// The number of the block that holds a sealed row, and the row's position there.
    fn locate(&self, index: u32) -> Result<(u32, usize)> {
        let mut blocks = (0..).zip(self.blocks());
        let found =
            blocks.find_map(|(number, rows)| Some((number, rows.binary_search(&index).ok()?)));
        found.ok_or_else(|| Error::Input("the seal has no such row".into()))
    }

    fn referred(&self, index: u32) -> Vec<u8> {
        [&self.id().0[..], &index.to_be_bytes()].concat()
    }

    /// Whether a row matched, by the provider's own summary and matches of every block.
    pub fn is_match(&self, blocks: &[(Vec<u8>, Vec<u8>)], index: u32) -> Result<bool> {
        let (number, position) = self.locate(index)?;
        let (summary, matches) = &blocks[number as usize];
        let summary = Reader::whole(summary, |input| Summary::read(input, self, number))?;
        let matches = Reader::whole(matches, |input| Matches::read(input, &summary))?;
        Ok(matches.rows.contains(&(position as u64)))
    }

    /// Reads and checks a referral to a row.
    pub fn referral(&self, index: u32, bytes: &[u8]) -> Result<Referral<'_>> {
        let ((number, _), size) = (self.locate(index)?, self.blocks().len() as u64);
        let (signature, verdict, summary, path) = decode(Kind::Referral, bytes, |input| {
            let (signature, verdict) = (input.array()?, Entry::read(input)?);
            let summary = Summary::read(input, self, number)?;
            Ok((
                signature,
                verdict,
                summary,
                input.many(proof_len(size, &[number.into()]), Reader::array)?,
            ))
        })?;
        let require = |holds, detail| Check::Answer.require(holds, Party::Sender, detail);
        let provider = self.round().market().key(Holder::Provider);
        let signed = provider.signed(Tag::Referral, &self.referred(index), &signature);
        require(signed, "the provider has not said that this row matched")?;
        let leaf = merkle::leaf(&summary.to_bytes());
        let committed = matches!(verdict.event, Event::Verdict { query, results: root, .. }
            if query == self.id() && Head { size, root }.includes(&[number.into()], &[leaf], &path));
        require(committed, "the referral's marks are not this query's")?;
        Ok(Referral { verdict, rows: self.block(number)?, marks: summary.marks() })
    }
}

impl KeyedQuery {
    /// The provider's message for a row that matched.
    pub fn refer(
        &self,
        key: &SigningKey,
        blocks: &[(Vec<u8>, Vec<u8>)],
        index: u32,
    ) -> Result<Vec<u8>> {
        let ((number, _), summaries) =
            (self.query.locate(index)?, blocks.iter().map(|(summary, _)| summary));
        let tree: Tree = summaries.clone().map(|summary| merkle::leaf(summary)).collect();
        Ok(encode(Kind::Referral, |out| {
            out.bytes(&key.sign(Tag::Referral, &self.query.referred(index)));
            out.bytes(&self.verdict(summaries).to_bytes()).bytes(&blocks[number as usize].0);
            out.bytes(tree.prove(tree.size(), &[number.into()]).as_flattened());
        }))
    }
}
