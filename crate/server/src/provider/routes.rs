//! The provider's own routes.

use std::sync::Arc;

use axum::extract::{Extension, State};
use tpdm_core::protocol::submission::Submission;
use tpdm_core::protocol::{QueryId, RoundId};

use super::Provider;
use crate::Result;
use crate::api::{Countersignature, Delivery, Hex, Info, QueryStatus};
use crate::holder::split_batch;
use crate::http::{Body, Caller, Json, Path, Peer, Routes};

type Own = State<Arc<Provider>>;

pub(crate) fn routes(provider: &Arc<Provider>) -> Routes {
    Routes::serving(provider)
        .get("/v1/info", info)
        .post_large("/v1/rounds/{round}/submissions", submit)
        .post_large("/v1/rounds/{round}/batches", submit_batch)
        .get("/v1/rounds/{round}/resubmissions", resubmissions)
        .post_large("/v1/rounds/{round}/queries", query)
        .get("/v1/queries/{query}", query_status)
        .post("/v1/requests", request)
        .post_large("/v1/peer/rounds", accept)
        .post_large("/v1/peer/board", countersign)
        .post("/v1/peer/rounds/{round}/seal", seal)
        .done()
}

async fn info(State(provider): Own) -> Json<Info> {
    Json(Info::new(provider.base.role, false))
}

async fn submit(
    State(provider): Own,
    Path(round): Path<RoundId>,
    Body(submission): Body,
) -> Result<Vec<u8>> {
    let round = provider.base.round(round).await?;
    let submission = Submission::from_bytes(&round, &submission)?;
    provider.receive(round, vec![submission]).await?.remove(0)
}

async fn submit_batch(
    State(provider): Own,
    Extension(caller): Extension<Caller>,
    Path(round): Path<RoundId>,
    Body(batch): Body,
) -> Result<Json<Vec<Delivery>>> {
    let round = provider.base.round(round).await?;
    caller.charge((batch.len() / Submission::encoded_len(&round)).saturating_sub(1))?;
    let batch = split_batch(&round, &batch)?;
    let answers = provider.receive(round, batch).await?.into_iter();
    Ok(Json(
        answers
            .map(|answer| answer.map(Hex).map_or_else(Delivery::Error, Delivery::Receipt))
            .collect(),
    ))
}

async fn resubmissions(State(provider): Own, Path(round): Path<RoundId>) -> Result<Json<Vec<Hex>>> {
    provider.base.round(round).await?;
    let hashes = provider.base.store.read().await?.resubmissions(round).await?;
    Ok(Json(hashes.into_iter().map(|hash| Hex(hash.to_vec())).collect()))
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

async fn request(State(provider): Own, Body(request): Body) -> Result<Vec<u8>> {
    provider.base.serve(&request, |request, round, _| provider.serve(request, round)).await
}

async fn accept(State(provider): Own, Peer(proposal): Peer) -> Result<Vec<u8>> {
    provider.accept(proposal).await
}

async fn countersign(
    State(provider): Own,
    Peer(extension): Peer,
) -> Result<Json<Countersignature>> {
    provider.countersign(&extension).await.map(Json)
}

async fn seal(
    State(provider): Own,
    Path(round): Path<RoundId>,
    Peer(signature): Peer,
) -> Result<Vec<u8>> {
    provider.seal(round, Hex(signature)).await
}
