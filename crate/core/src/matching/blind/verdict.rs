//! The verdict, which each holder computes for itself, and the outcome that the buyer gets.

use super::key::KeyedQuery;
use super::query::Query;
use super::summary::{Matches, Summary};
use crate::market::board::Excerpt;
use crate::market::entry::{Entry, Event};
use crate::matching::read_excerpt;
use crate::primitives::codec::{Kind, decode, encode};
use crate::primitives::group::all_in_subgroup;
use crate::primitives::merkle::{self, Tree};
use crate::{Check, Error, Party, Result, Rng};

impl KeyedQuery {
    /// The entry that commits to every block's summary, to the seed, and to both halves of the key.
    pub fn verdict<'a>(&self, summaries: impl IntoIterator<Item = &'a Vec<u8>>) -> Entry {
        let (round, query) = (self.query.round(), self.query.id());
        let tree: Tree = summaries.into_iter().map(|summary| merkle::leaf(summary)).collect();
        let answer = (round.transcript("blind-answer").with("query", &query.0))
            .with("seed", &self.seed)
            .with_elements("halves", &self.halves)
            .hash("hash");
        Entry {
            round: round.id(),
            event: Event::Verdict { query, results: tree.head().root, answer },
        }
    }

    /// The message for the buyer, from each block's summary and matches.
    pub fn outcome(&self, excerpt: &Excerpt, blocks: &[(Vec<u8>, Vec<u8>)]) -> Vec<u8> {
        encode(Kind::BlindOutcome, |out| {
            excerpt.write(out);
            out.elements(&self.halves);
            blocks.iter().for_each(|(summary, matches)| _ = out.bytes(summary).bytes(matches));
        })
    }
}

/// An outcome that is on the board, and whose matches are the rows at the marked places.
pub(crate) struct Verdict {
    pub query: KeyedQuery,
    pub entry: Entry,
    pub summaries: Vec<Summary>,
    /// The indexes of the rows that match, ascending.
    pub matches: Vec<u32>,
}

impl Verdict {
    pub fn from_outcome(query: Query, bytes: &[u8], rng: &mut Rng) -> Result<(Self, Excerpt)> {
        let (excerpt, halves, summaries, found) = decode(Kind::BlindOutcome, bytes, |input| {
            let excerpt = read_excerpt(input, query.round(), &query.entry())?;
            let halves = [input.element()?, input.element()?];
            let (mut summaries, mut found) = (Vec::new(), Vec::new());
            for number in 0..query.blocks().len() as u32 {
                let summary = Summary::read(input, &query, number)?;
                found.push(Matches::read(input, &summary)?);
                summaries.push(summary);
            }
            Ok((excerpt, halves, summaries, found))
        })?;
        let query = KeyedQuery::of(query, halves)?;
        let entry = query.verdict(&summaries.iter().map(Summary::to_bytes).collect::<Vec<_>>());
        let detail = "the answer is not the one on the board, for this seal's blocks";
        Check::Answer.require(excerpt.entries[4] == entry, Party::Provider, detail)?;

        let commitments: Vec<_> = found.iter().flat_map(|one| one.commitments.clone()).collect();
        if !all_in_subgroup(&commitments, rng) {
            return Err(Error::Malformed("a point is outside its group"));
        }
        let mut is_match = vec![false; query.query.round().count() as usize];
        for ((found, summary), rows) in found.iter().zip(&summaries).zip(query.query.blocks()) {
            found.verify(summary)?;
            found.rows.iter().for_each(|at| is_match[rows[*at as usize] as usize] = true);
        }
        let matches = (0..).zip(is_match).filter_map(|(index, is)| is.then_some(index)).collect();
        Ok((Self { query, entry, summaries, matches }, excerpt))
    }
}
