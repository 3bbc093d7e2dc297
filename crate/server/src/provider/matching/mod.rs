//! The provider's part in matching.

mod queries;
mod queue;

use std::sync::Arc;

use axum::extract::State;
use tpdm_core::api::QueryStatus;
use tpdm_core::market::offer::Service;
use tpdm_core::market::{QueryId, RoundId};
use tpdm_core::sale::request::Ask;

use super::Provider;
use super::routes::Own;
use crate::Result;
use crate::holder::{Desk, Visit};
use crate::http::{Body, Json, Path, Routes};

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
    provider.take_query(round, query).await.map(Json)
}

async fn query_status(
    State(provider): Own,
    Path(query): Path<QueryId>,
) -> Result<Json<QueryStatus>> {
    provider.query_status(query).await.map(Json)
}

async fn reply(provider: Arc<Provider>, Visit { request, .. }: Visit) -> Result<Option<Vec<u8>>> {
    let (Ask::Results { indexes }, Some(query)) = (request.ask, request.query) else {
        return Ok(None);
    };
    provider.prove_results(query, indexes).await.map(Some)
}

async fn tick(provider: Arc<Provider>) -> Result<()> {
    let open = provider.base.store.read().await?.open_queries().await?;
    open.into_iter().for_each(|id| provider.start_query(id));
    Ok(())
}
