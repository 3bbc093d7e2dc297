//! Queries, their shares, their results and, at the center, their distances.

use std::ops::Range;

use tpdm_core::market::Holder;
use tpdm_core::market::ticket::Ticket;
use tpdm_core::market::{QueryId, RoundId};
use tpdm_core::matching::paired::evaluation::RowResult;
use tpdm_core::matching::paired::query::Query;
use tpdm_core::primitives::Hash;

use super::{Db, params};
use crate::{Code, Error, Result};
use tpdm_core::api::Stage;

/// What a holder has stored of a query.
pub struct QueryRecord {
    /// Its round.
    pub round: RoundId,
    /// The consumer's message.
    pub message: Vec<u8>,
    /// How far it has got.
    pub stage: Stage,
    /// The rows that are through that stage.
    pub done: u32,
    /// The center's share and the provider's; of a blind query, their halves of its key.
    pub shares: [Option<Vec<u8>>; 2],
    /// The root of its results; of a blind query, the leaf of its verdict.
    pub root: Option<Hash>,
    /// Why it failed.
    pub error: Option<Error>,
}

fn unknown() -> Error {
    Code::NotFound.because("there is no such query, or its round's retention has ended")
}

impl Db {
    /// Ties a query to its ticket's serial, unless another query has it.
    pub async fn add_query(&mut self, query: &Query, stage: Stage) -> Result<()> {
        self.tie((query.id(), &query.to_bytes()), query.ticket(), stage).await
    }

    pub(super) async fn tie(
        &mut self,
        (id, message): (QueryId, &[u8]),
        ticket: &Ticket,
        stage: Stage,
    ) -> Result<()> {
        let serial = ticket.serial();
        let row = params![id, ticket.round(), serial, message, stage];
        self.insert("queries (id, round, serial, message, stage)", vec![row]).await?;
        let tied: QueryId =
            self.one("SELECT id FROM queries WHERE serial = $1", params![serial]).await?;
        Code::TicketUsed
            .unless(tied == id, "this ticket has paid for another query: get a new ticket")
    }

    /// Forgets a query that the center refused to charge.
    pub async fn remove_uncharged_query(&mut self, id: QueryId) -> Result<()> {
        let sql = "DELETE FROM queries WHERE id = $1 AND NOT EXISTS (SELECT 1 FROM charges WHERE query = $1)";
        self.run(sql, params![id]).await.map(drop)
    }

    /// A stored query.
    pub async fn query(&mut self, id: QueryId) -> Result<QueryRecord> {
        self.find_query(id).await?.ok_or_else(unknown)
    }

    /// A query, if it is stored.
    pub async fn find_query(&mut self, id: QueryId) -> Result<Option<QueryRecord>> {
        let sql = "SELECT round, message, stage, done, center_share, provider_share, root, error \
                   FROM queries WHERE id = $1";
        let row: Option<(_, _, _, _, _, _, _, Option<String>)> =
            self.optional(sql, params![id]).await?;
        Ok(row.map(|(round, message, stage, done, center, provider, root, error)| {
            let error = error.and_then(|error| serde_json::from_str(&error).ok());
            QueryRecord { round, message, stage, done, shares: [center, provider], root, error }
        }))
    }

    /// The queries that are neither answered nor failed, and do not wait for their buyer.
    pub async fn open_queries(&mut self) -> Result<Vec<QueryId>> {
        let stages =
            params![Stage::Received, Stage::Evaluating, Stage::Checking, Stage::Decrypting];
        let sql = "SELECT id FROM queries WHERE stage IN ($1, $2, $3, $4) \
                   AND NOT (stage = $1 AND id IN (SELECT query FROM blind_queries))";
        self.all(sql, stages).await
    }

    /// Stores a holder's share unless one is stored, and returns the one that stands.
    pub async fn save_share(
        &mut self,
        id: QueryId,
        holder: Holder,
        share: Vec<u8>,
    ) -> Result<Vec<u8>> {
        let sql = format!(
            "UPDATE queries SET {0}_share = COALESCE({0}_share, $1) WHERE id = $2 RETURNING {0}_share",
            holder.name()
        );
        self.optional(&sql, params![share, id]).await?.ok_or_else(unknown)
    }

    /// Stores the root of a query's results, and refuses a second one.
    pub async fn save_root(&mut self, id: QueryId, root: Hash) -> Result<()> {
        self.query(id).await?;
        let sql = "UPDATE queries SET root = $1 WHERE id = $2 AND (root IS NULL OR root = $1)";
        let saved = self.run(sql, params![root, id]).await? == 1;
        Code::Conflict.unless(saved, "the provider has committed to other results for this query")
    }

    /// Moves a query from one stage to the next, and tells whether it was in the first.
    pub async fn advance(&mut self, id: QueryId, from: Stage, to: Stage) -> Result<bool> {
        let sql = "UPDATE queries SET stage = $1, done = 0 WHERE id = $2 AND stage = $3";
        Ok(self.run(sql, params![to, id, from]).await? == 1)
    }

    /// Notes how many rows are through a stage, if the query is still in it and has no more.
    pub async fn set_done(&mut self, id: QueryId, stage: Stage, done: u32) -> Result<()> {
        let sql = "UPDATE queries SET done = $1 WHERE id = $2 AND stage = $3 AND done < $1";
        self.run(sql, params![done, id, stage]).await.map(drop)
    }

    /// Gives a query up.
    pub async fn fail_query(&mut self, id: QueryId, error: &Error) -> Result<()> {
        let row = params![Stage::Failed, serde_json::json!(error).to_string(), id, Stage::Answered];
        self.run("UPDATE queries SET stage = $1, error = $2 WHERE id = $3 AND stage <> $4", row)
            .await?;
        self.forget_opening(id).await
    }

    /// Stores the results from index `start` on, and counts as done those that are new.
    pub async fn add_results(
        &mut self,
        id: QueryId,
        start: u32,
        results: &[RowResult],
    ) -> Result<()> {
        let rows = results
            .iter()
            .zip(start..)
            .map(|(result, index)| params![id, index, result.to_bytes()]);
        let added = self.insert("results", rows.collect()).await?;
        self.run("UPDATE queries SET done = done + $1 WHERE id = $2", params![added, id])
            .await
            .map(drop)
    }

    /// Those of the indexes that have a result.
    pub async fn having_results(&mut self, id: QueryId, indexes: &[u32]) -> Result<Vec<u32>> {
        self.among(
            "SELECT idx FROM results WHERE query = {} AND idx IN ({}) ORDER BY idx",
            id,
            indexes,
        )
        .await
    }

    /// The encoded results of the rows at ascending indexes.
    pub async fn results(&mut self, id: QueryId, indexes: &[u32]) -> Result<Vec<Vec<u8>>> {
        let sql = "SELECT result FROM results WHERE query = {} AND idx IN ({}) ORDER BY idx";
        let results = self.among(sql, id, indexes).await?;
        Code::NotReady.unless(results.len() == indexes.len(), "some results are not ready yet")?;
        Ok(results)
    }

    /// Stores the distances of the rows in `span`.
    pub async fn add_distances(
        &mut self,
        id: QueryId,
        span: Range<u32>,
        distances: &[u32],
    ) -> Result<()> {
        let bytes: Vec<u8> = distances.iter().flat_map(|distance| distance.to_be_bytes()).collect();
        self.insert("distances", vec![params![id, span.start, bytes]]).await?;
        self.set_done(id, Stage::Decrypting, span.end).await
    }

    /// The distances found so far, in the rows' order.
    pub async fn distances(&mut self, id: QueryId) -> Result<Vec<u32>> {
        let sql = "SELECT distances FROM distances WHERE query = $1 ORDER BY start";
        let bytes = self.all::<Vec<u8>>(sql, params![id]).await?.concat();
        Ok(bytes.as_chunks().0.iter().copied().map(u32::from_be_bytes).collect())
    }
}
