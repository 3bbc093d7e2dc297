//! The provider's own routes.

use std::sync::Arc;

use axum::extract::{Extension, State};
use tpdm_core::contribution::submission::Submission;
use tpdm_core::market::RoundId;

use super::{DESKS, Provider};
use crate::Result;
use crate::holder::{Desk, split_batch};
use crate::http::{Body, Caller, Json, Path, Peer, Routes};
use tpdm_core::api::{Countersignature, Delivery, Hex, Info};

pub(super) type Own = State<Arc<Provider>>;

pub(crate) fn routes(provider: &Arc<Provider>) -> Routes {
    Routes::serving(provider)
        .get("/v1/info", info)
        .post_large("/v1/rounds/{round}/submissions", submit)
        .post_large("/v1/rounds/{round}/batches", submit_batch)
        .get("/v1/rounds/{round}/resubmissions", resubmissions)
        .post("/v1/rounds/{round}/redemptions", redeem)
        .post("/v1/requests", request)
        .post_large("/v1/peer/rounds", accept)
        .post_large("/v1/peer/board", countersign)
        .post("/v1/peer/rounds/{round}/seal", seal)
        .done()
        .and(Desk::routes_of(&DESKS, provider))
}

async fn info(State(provider): Own) -> Result<Json<Info>> {
    Ok(Json(Info::new(provider.base.role, false)))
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

async fn redeem(
    State(provider): Own,
    Path(round): Path<RoundId>,
    Body(message): Body,
) -> Result<()> {
    provider.redeem(round, &message).await
}

async fn request(State(provider): Own, Body(request): Body) -> Result<Vec<u8>> {
    provider.base.serve(&request, |visit| Arc::clone(&provider).serve(visit)).await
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
