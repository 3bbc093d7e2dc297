//! What both holders do with a blind query: verify it, answer its opening, and load its blocks.

use tpdm_core::api::Stage;
use tpdm_core::market::{Holder, QueryId, RoundId};
use tpdm_core::matching::blind::{Block, KeyedQuery, Query, Witness, transfer};
use tpdm_core::sale::request::Secret;
use tpdm_native::support::compute;

use super::{Base, not_ready};
use crate::store::Db;
use crate::{Code, Result};

impl Base {
    /// Verifies a blind query to a sealed round whose keys still exist, and deals its blocks.
    pub(crate) async fn verify_blind_query(
        &self,
        round: RoundId,
        message: Vec<u8>,
    ) -> Result<Query> {
        let round = self.sealed(round).await?;
        self.secrets(&round).await?;
        compute(move |rng| {
            Ok(Query::from_bytes(&round, &message, rng).inspect(|query| _ = query.blocks())?)
        })
        .await
    }

    /// A stored blind query.
    pub(crate) async fn blind_query(&self, id: QueryId) -> Result<Query> {
        let record = self.store.read().await?.query(id).await?;
        let verify = self.verify_blind_query(record.round, record.message);
        self.blind_queries.get_or_insert_async(&id, verify).await
    }

    /// The same with its key, once the holders have exchanged their halves.
    pub(crate) async fn keyed(&self, id: QueryId) -> Result<KeyedQuery> {
        let shares = self.store.read().await?.query(id).await?.shares;
        let [Some(center), Some(provider)] = shares else { return Err(not_ready()) };
        Ok(KeyedQuery::new(self.blind_query(id).await?, [&center, &provider])?)
    }

    /// Comes before anything is released for a query. A blind verdict is never taken on trust, so it
    /// shows that this holder has released the same before, and then even a hold need not stop it.
    pub(crate) async fn vouch_for_blind(&self, query: &Query) -> Result<()> {
        let (entry, mut db) = (query.entry(), self.store.read().await?);
        let is_charged = db.position_of(&entry).await?.is_some();
        Code::NotFound.unless(is_charged, "the query is not on this holder's board")?;
        let is_answered = db.has_verdict(query.id()).await?;
        drop(db);
        if is_answered { self.vouch_for(&entry).await } else { self.vouch_anew(&entry).await }
    }

    /// Checks and stores a buyer's opening, and returns the transfer if she wants it.
    pub(crate) async fn take_opening(
        &self,
        id: QueryId,
        opening: Secret,
        with_transfer: bool,
    ) -> Result<Vec<u8>> {
        let (query, role) = (self.blind_query(id).await?, self.role);
        self.vouch_for_blind(&query).await?;
        let (secrets, given) = (self.secrets(query.round()).await?, opening.clone());
        let reply = compute(move |_| {
            Witness::new(&query, role, &secrets, &given.0)?;
            Ok(if with_transfer { transfer(&query, role, &secrets) } else { Vec::new() })
        });
        let reply = reply.await?;
        let mut db = self.store.write().await?;
        db.save_opening(id, &opening.0).await?;
        db.commit().await.map(|()| reply)
    }

    /// This holder's secrets for a query, for as long as it has the opening.
    pub(crate) async fn witness(&self, query: &Query) -> Result<Witness> {
        let [opening, _] = self.store.read().await?.opening(query.id()).await?;
        let (opening, secrets) =
            (opening.ok_or_else(not_ready)?, self.secrets(query.round()).await?);
        let (query, role) = (query.clone(), self.role);
        compute(move |_| Ok(Witness::new(&query, role, &secrets, &opening)?)).await
    }

    /// One block, with this holder's own rows.
    pub(crate) async fn block(&self, id: QueryId, number: u32) -> Result<Block> {
        let keyed = self.keyed(id).await?;
        let rows = self.rows(keyed.query.round(), keyed.query.block(number)?).await?;
        Ok(Block::new(keyed, number, &rows))
    }

    /// Stores both halves of a query's key, and refuses others than the first. Its blocks can then begin.
    pub(crate) async fn settle_key(
        &self,
        db: &mut Db,
        id: QueryId,
        halves: [Vec<u8>; 2],
    ) -> Result<()> {
        for (holder, half) in Holder::BOTH.into_iter().zip(halves) {
            let same = db.save_share(id, holder, half.clone()).await? == half;
            let message =
                format!("the {} has given another half of this query's key", holder.name());
            Code::Conflict.unless(same, &message)?;
        }
        db.advance(id, Stage::Received, Stage::Evaluating).await.map(drop)
    }
}
