//! The routes that both holders serve.

use std::sync::Arc;

use axum::extract::State;
use serde::Deserialize;
use tpdm_core::contribution::submission::Submission;
use tpdm_core::market::{Digest, QueryId, RoundId};
use tpdm_core::primitives::merkle::is_index_set;

use super::Base;
use crate::http::{Json, Path, Peer, Routes, Search};
use crate::{Code, Result};
use tpdm_core::api::{Blacklisted, RoundStatus, Withdrawal};

type Own = State<Arc<Base>>;

pub(crate) fn routes(base: &Arc<Base>) -> Routes {
    Routes::serving(base)
        .get("/health", health)
        .get("/v1/rounds", rounds)
        .get("/v1/rounds/{round}", round)
        .get("/v1/rounds/{round}/status", status)
        .get("/v1/rounds/{round}/receipts/{digest}", receipt)
        .get("/v1/rounds/{round}/withdrawals/{digest}", withdrawal)
        .get("/v1/rounds/{round}/blacklist", blacklist)
        .get("/v1/rounds/{round}/seal", seal)
        .get("/v1/rounds/{round}/seal/{index}", inclusion)
        .get("/v1/board/checkpoint", checkpoint)
        .get("/v1/board/consistency", consistency)
        .get("/v1/board/entries", entries)
        .post("/v1/peer/rounds/{round}/rows", rows)
        .post("/v1/peer/queries/{query}/share", share)
        .done()
}

async fn health(State(base): Own) -> Result<&'static str> {
    base.health().await.map(|()| "ok\n")
}

#[derive(Deserialize)]
struct Reader {
    format: Option<u8>,
}

/// A version-1 command cannot read a list that names a later service, and could then use no round at all.
async fn rounds(
    State(base): Own,
    Search(reader): Search<Reader>,
) -> Result<Json<Vec<RoundStatus>>> {
    let mut rounds = base.store.read().await?.statuses().await?;
    rounds.retain(|round| round.service.version() <= reader.format.unwrap_or(1));
    Ok(Json(rounds))
}

async fn round(State(base): Own, Path(id): Path<RoundId>) -> Result<Vec<u8>> {
    base.store.read().await?.round(id).await
}

async fn status(State(base): Own, Path(id): Path<RoundId>) -> Result<Json<RoundStatus>> {
    base.store.read().await?.status(id).await.map(Json)
}

async fn receipt(
    State(base): Own,
    Path((round, digest)): Path<(RoundId, Digest)>,
) -> Result<Vec<u8>> {
    let receipt = base.receipts(round, &[digest]).await?.remove(&digest);
    receipt.ok_or_else(|| Code::NotFound.because("no such submission is whitelisted"))?.ok_or_else(
        || {
            Code::NotReady
                .because("the submission is whitelisted, and the provider has yet to countersign")
        },
    )
}

async fn withdrawal(
    State(base): Own,
    Path((round, digest)): Path<(RoundId, Digest)>,
) -> Result<Json<Withdrawal>> {
    let found = base.store.read().await?.withdrawals_of(round, &[digest]).await?.pop();
    found.map(Json).ok_or_else(|| Code::NotFound.because("no such submission has been withdrawn"))
}

async fn blacklist(State(base): Own, Path(id): Path<RoundId>) -> Result<Json<Vec<Blacklisted>>> {
    base.round(id).await?;
    base.store.read().await?.blacklist(id).await.map(Json)
}

async fn seal(State(base): Own, Path(id): Path<RoundId>) -> Result<Vec<u8>> {
    Ok(base.sealed(id).await?.seal_bytes())
}

async fn inclusion(State(base): Own, Path((id, index)): Path<(RoundId, u32)>) -> Result<Vec<u8>> {
    let round = base.sealed(id).await?;
    Code::NotFound.unless(index < round.count(), "the seal has no such row")?;
    Ok(base.roll(&round).await?.prove_inclusion(index))
}

async fn checkpoint(State(base): Own) -> Result<Vec<u8>> {
    Ok(base.checkpoint().await?.to_bytes())
}

#[derive(Deserialize)]
struct Span {
    from: u64,
    to: u64,
    size: Option<u64>,
}

async fn consistency(State(base): Own, Search(span): Search<Span>) -> Result<Vec<u8>> {
    base.consistency(span.from, span.to).await
}

async fn entries(State(base): Own, Search(span): Search<Span>) -> Result<Vec<u8>> {
    base.page(span.from..span.to, span.size.unwrap_or(span.to)).await
}

async fn rows(State(base): Own, Path(id): Path<RoundId>, call: Peer) -> Result<Vec<u8>> {
    let (indexes, most): (Vec<u32>, _) =
        (call.json()?, Submission::batch_len(&base.round(id).await?));
    let valid = is_index_set(&indexes, u32::MAX) && indexes.len() <= most;
    Code::InvalidArgument.unless(valid, "ask for one batch of rows, in ascending order")?;
    let rows = base.store.read().await?.submissions(id, &indexes).await?;
    Ok(rows.into_iter().map(|(_, message)| message).collect::<Vec<_>>().concat())
}

/// Hands the other holder's own share back to it.
async fn share(State(base): Own, Path(id): Path<QueryId>, _: Peer) -> Result<Vec<u8>> {
    let mut shares = base.store.read().await?.query(id).await?.shares;
    shares[base.role.other() as usize].take().ok_or_else(super::not_ready)
}
