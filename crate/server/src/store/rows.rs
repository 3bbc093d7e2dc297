//! The whitelist, and the verified submissions behind it.

use std::collections::HashMap;
use std::ops::Range;

use tpdm_core::contribution::submission::{Row, Submission};
use tpdm_core::market::entry::Listing;
use tpdm_core::market::{Digest, Pseudonym, RoundId};

use super::{Db, params};
use crate::{Code, Result};

/// A listing counts as held only if a verified submission has both its digest and its pseudonym.
const JOIN: &str =
    "submissions s ON s.round = l.round AND s.digest = l.digest AND s.pseudonym = l.pseudonym";

/// Whether the listing `l` has not been withdrawn.
pub(super) const COUNTS: &str =
    "NOT EXISTS (SELECT 1 FROM withdrawals w WHERE w.round = l.round AND w.idx = l.idx)";

fn listing((index, pseudonym, digest, appealed): (u32, Pseudonym, Digest, bool)) -> Listing {
    Listing { index, pseudonym, digest, appealed }
}

fn all_held<T>(found: Vec<T>, indexes: &[u32]) -> Result<Vec<T>> {
    Code::NotFound.unless(found.len() == indexes.len(), "this holder lacks some of those rows")?;
    Ok(found)
}

impl Db {
    /// Whitelists rows whose entries start at `position`. Returns false if any is listed already.
    pub async fn add_listings(
        &mut self,
        round: RoundId,
        position: u64,
        listings: &[Listing],
    ) -> Result<bool> {
        let rows = listings.iter().zip(position..);
        let rows = rows.map(|(l, position)| {
            params![round, l.index, l.pseudonym, l.digest, l.appealed, position]
        });
        let sql = "UPDATE rounds SET contributors = contributors + $1 WHERE id = $2";
        self.run(sql, params![listings.len(), round]).await?;
        Ok(self.insert("listings", rows.collect()).await? == listings.len() as u64)
    }

    /// The listings in a span of indexes, in order.
    pub async fn listings(&mut self, round: RoundId, span: Range<u32>) -> Result<Vec<Listing>> {
        let sql = "SELECT idx, pseudonym, digest, appealed FROM listings \
                   WHERE round = $1 AND idx >= $2 AND idx < $3 ORDER BY idx";
        Ok(self
            .all(sql, params![round, span.start, span.end])
            .await?
            .into_iter()
            .map(listing)
            .collect())
    }

    /// Those of the digests that are whitelisted, each with its entry's position on the board.
    pub async fn listed(
        &mut self,
        round: RoundId,
        digests: &[Digest],
    ) -> Result<HashMap<Digest, (u64, Listing)>> {
        let sql = "SELECT position, idx, pseudonym, digest, appealed FROM listings WHERE round = {} AND digest IN ({})";
        let rows = self.among(sql, round, digests).await?.into_iter();
        Ok(rows.map(|(at, a, b, digest, d)| (digest, (at, listing((a, b, digest, d))))).collect())
    }

    /// Stores verified submissions. `waiting_since` is 0 for those that need no forwarding.
    pub async fn add_submissions(
        &mut self,
        round: RoundId,
        verified: &[(Submission, Row)],
        waiting_since: u64,
    ) -> Result<()> {
        let row = |(submission, row): &(Submission, Row)| {
            let (digest, pseudonym) = (submission.digest(), submission.pseudonym());
            params![round, digest, pseudonym, waiting_since, row.to_stored(), submission.to_bytes()]
        };
        self.insert("submissions", verified.iter().map(row).collect()).await.map(drop)
    }

    /// Stops forwarding submissions, and drops those of them that were not whitelisted.
    pub async fn settle(&mut self, round: RoundId, digests: &[Digest]) -> Result<()> {
        for sql in [
            "DELETE FROM submissions WHERE round = {} AND digest IN ({}) AND NOT EXISTS \
             (SELECT 1 FROM listings l WHERE l.round = submissions.round AND l.digest = submissions.digest) RETURNING digest",
            "UPDATE submissions SET waiting_since = 0 WHERE round = {} AND digest IN ({}) RETURNING digest",
        ] {
            self.among::<Digest>(sql, round, digests).await?;
        }
        Ok(())
    }

    /// The rounds with submissions that have waited for the center since before `time`.
    pub async fn rounds_waiting(&mut self, time: u64) -> Result<Vec<RoundId>> {
        let sql =
            "SELECT DISTINCT round FROM submissions WHERE waiting_since > 0 AND waiting_since < $1";
        self.all(sql, params![time]).await
    }

    /// Up to `most` of a round's submissions that wait for the center.
    pub async fn waiting(&mut self, round: RoundId, most: usize) -> Result<Vec<Vec<u8>>> {
        let sql = "SELECT message FROM submissions WHERE waiting_since > 0 AND round = $1 ORDER BY waiting_since LIMIT $2";
        self.all(sql, params![round, most]).await
    }

    /// Drops a closed round's submissions that were not whitelisted, or were withdrawn.
    pub async fn discard_unlisted(&mut self, round: RoundId) -> Result<()> {
        let sql = format!(
            "DELETE FROM submissions WHERE round = $1 AND NOT EXISTS \
             (SELECT 1 FROM listings l WHERE l.round = $1 AND l.digest = submissions.digest AND {COUNTS})"
        );
        self.run(&sql, params![round]).await?;
        self.run("DELETE FROM resubmissions WHERE round = $1", params![round]).await.map(drop)
    }

    /// The listings that count, from index `from` on, for which this holder has no verified submission, in order.
    pub async fn lacking(&mut self, round: RoundId, from: u32) -> Result<Vec<Listing>> {
        let sql = format!(
            "SELECT l.idx, l.pseudonym, l.digest, l.appealed FROM listings l LEFT JOIN {JOIN} \
             WHERE l.round = $1 AND l.idx >= $2 AND s.digest IS NULL AND {COUNTS} ORDER BY l.idx"
        );
        Ok(self.all(&sql, params![round, from]).await?.into_iter().map(listing).collect())
    }

    /// The stored points of the rows at ascending indexes.
    pub async fn points(&mut self, round: RoundId, indexes: &[u32]) -> Result<Vec<Vec<u8>>> {
        let sql = format!(
            "SELECT s.points FROM listings l JOIN {JOIN} WHERE l.round = {{}} AND l.idx IN ({{}}) ORDER BY l.idx"
        );
        all_held(self.among(&sql, round, indexes).await?, indexes)
    }

    /// The listings and submissions of the rows at ascending indexes.
    pub async fn submissions(
        &mut self,
        round: RoundId,
        indexes: &[u32],
    ) -> Result<Vec<(Listing, Vec<u8>)>> {
        let sql = format!(
            "SELECT l.idx, l.pseudonym, l.digest, l.appealed, s.message FROM listings l JOIN {JOIN} \
             WHERE l.round = {{}} AND l.idx IN ({{}}) ORDER BY l.idx"
        );
        let rows = all_held(self.among(&sql, round, indexes).await?, indexes)?.into_iter();
        Ok(rows.map(|(a, b, c, d, message)| (listing((a, b, c, d)), message)).collect())
    }

    /// Replaces what is stored under a digest, as only a cheat would.
    pub async fn overwrite_submission(
        &mut self,
        round: RoundId,
        digest: Digest,
        with: &Submission,
        row: &Row,
    ) -> Result<()> {
        let sql =
            "UPDATE submissions SET points = $1, message = $2 WHERE round = $3 AND digest = $4";
        self.run(sql, params![row.to_stored(), with.to_bytes(), round, digest]).await.map(drop)
    }
}
