//! What both holders do with a paired query: verify it, make or find their shares, and read its results.

use std::sync::Arc;

use tpdm_core::market::{Holder, QueryId, RoundId};
use tpdm_core::matching::paired::evaluation::RowResult;
use tpdm_core::matching::paired::query::Query;
use tpdm_core::matching::paired::unmasking::{Share, UnlockedQuery};
use tpdm_native::support::compute;

use super::{Base, chunks, not_ready, unless_refused};
use crate::{Error, Result};

impl Base {
    /// Verifies a query to a sealed round whose keys still exist.
    pub(crate) async fn verify_query(&self, round: RoundId, message: Vec<u8>) -> Result<Query> {
        let round = self.sealed(round).await?;
        self.secrets(&round).await?;
        compute(move |rng| Ok(Query::from_bytes(&round, &message, rng)?)).await
    }

    /// The share that this holder has made for a query before, if either holder still has it. Results
    /// are proved against its very bytes, and its proof shows that nobody else made it.
    pub(crate) async fn earlier_share(&self, query: &Query) -> Result<Option<Vec<u8>>> {
        let (role, record) = (self.role, self.store.read().await?.query(query.id()).await?);
        if let Some(stored) = &record.shares[role as usize] {
            return Ok(Some(stored.clone()));
        }
        let call = self.peer.post(&format!("/v1/peer/queries/{}/share", query.id()));
        let (copy, query) = (unless_refused(call).await?, query.clone());
        compute(move |_| Ok(copy.filter(|copy| Share::from_bytes(&query, role, copy).is_ok())))
            .await
    }

    /// Makes this holder's share of a query.
    pub(crate) async fn make_share(&self, query: &Query) -> Result<Vec<u8>> {
        let (secrets, query, role) = (self.secrets(query.round()).await?, query.clone(), self.role);
        compute(move |_| Ok(Share::new(&query, role, &secrets).to_bytes())).await
    }

    /// A stored query with both of its shares.
    pub(crate) async fn unlocked(&self, id: QueryId) -> Result<Arc<UnlockedQuery>> {
        let load = async {
            let record = self.store.read().await?.query(id).await?;
            let [Some(center), Some(provider)] = record.shares else { return Err(not_ready()) };
            let query = self.verify_query(record.round, record.message).await?;
            compute(move |_| {
                let center = Share::from_bytes(&query, Holder::Center, &center)?;
                let provider = Share::from_bytes(&query, Holder::Provider, &provider)?;
                Ok(Arc::new(UnlockedQuery::new(query, [center, provider])))
            })
            .await
        };
        self.queries.get_or_insert_async(&id, load).await
    }

    /// The stored results of the rows at ascending indexes.
    pub(crate) async fn results(&self, id: QueryId, indexes: &[u32]) -> Result<Vec<RowResult>> {
        let stored = self.store.read().await?.results(id, indexes).await?;
        stored
            .iter()
            .map(|result| RowResult::from_stored(result).map_err(Error::internal))
            .collect()
    }

    /// Where each chunk begins that has no stored results.
    pub(crate) async fn chunks_without_results(&self, id: QueryId, count: u32) -> Result<Vec<u32>> {
        let mut starts: Vec<_> = chunks(count).map(|chunk| chunk.start).collect();
        let stored = self.store.read().await?.having_results(id, &starts).await?;
        starts.retain(|start| stored.binary_search(start).is_err());
        Ok(starts)
    }
}
