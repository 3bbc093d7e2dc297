//! The provider's part in matching.

mod blind;
mod paired;
mod queries;

use std::sync::Arc;

use axum::extract::State;
use tpdm_core::api::{QueryStatus, Stage};
use tpdm_core::market::offer::Service;
use tpdm_core::market::{QueryId, RoundId};
use tpdm_core::sale::request::Ask;

use super::Provider;
use super::routes::Own;
use crate::Result;
use crate::holder::{Base, Desk, Visit, Worker};
use crate::http::{Body, Json, Path, Routes};
use crate::store::Chunk;

pub(super) const DESK: Desk<Provider> = Desk {
    sells: &[Service::Matching],
    routes,
    reply: |provider, visit| Box::pin(reply(provider, visit)),
    tick: Some(|provider| Box::pin(tick(provider))),
};

fn routes(provider: &Arc<Provider>) -> Routes {
    Routes::serving(provider)
        .post_large("/v1/rounds/{round}/queries", query)
        .get("/v1/queries/{query}", query_status)
        .done()
}

async fn query(
    State(provider): Own,
    Path(round): Path<RoundId>,
    Body(query): Body,
) -> Result<Json<QueryStatus>> {
    if provider.base.round(round).await?.offer().is_blind() {
        return provider.take_blind(round, query).await.map(Json);
    }
    provider.take_paired(round, query).await.map(Json)
}

async fn query_status(
    State(provider): Own,
    Path(query): Path<QueryId>,
) -> Result<Json<QueryStatus>> {
    provider.query_status(query).await.map(Json)
}

async fn reply(
    provider: Arc<Provider>,
    Visit { request, round, .. }: Visit,
) -> Result<Option<Vec<u8>>> {
    match (request.query, request.ask) {
        (Some(query), ask) if round.offer().is_blind() => provider.sell_blind(query, ask).await,
        (Some(query), Ask::Results { indexes }) => {
            provider.prove_results(query, indexes).await.map(Some)
        }
        _ => Ok(None),
    }
}

async fn tick(provider: Arc<Provider>) -> Result<()> {
    let open = provider.base.store.read().await?.open_queries().await?;
    open.into_iter().for_each(|id| provider.start_query(id));
    Ok(())
}

impl Worker for Provider {
    // Half of a block's time is spent waiting for the center.
    const BLOCKS_PER_CORE: usize = 2;

    fn base(&self) -> &Base {
        &self.base
    }

    async fn work(&self, (query, piece): Chunk) -> Result<()> {
        let mut db = self.base.store.read().await?;
        let is_blind = db.is_blind(query).await?;
        let is_due = match is_blind {
            true => {
                db.query(query).await?.stage == Stage::Evaluating
                    && !db.settled_blocks(query).await?.contains(&piece)
            }
            false => db.having_results(query, &[piece]).await?.is_empty(),
        };
        drop(db);
        let outcome = match (is_due, is_blind) {
            (false, _) => Ok(()),
            (true, true) => self.answer_block(query, piece).await,
            (true, false) => self.evaluate_chunk(query, piece).await,
        };
        match outcome {
            Err(error) if error.is_refusal() => self.set_back(query, error).await.map(drop),
            outcome => outcome,
        }
    }
}
