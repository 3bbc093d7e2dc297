//! The center's part in matching.

mod blind;
mod charging;
mod introductions;
mod paired;

use std::sync::Arc;

use axum::extract::State;
use tpdm_core::api::{KeyHalf, QueryStatus, Reply};
use tpdm_core::market::offer::Service;
use tpdm_core::market::{QueryId, RoundId};

pub(super) use self::paired::Answer;
use super::Center;
use super::routes::{Member, Own};
use crate::Result;
use crate::holder::{Desk, Visit, not_ready};
use crate::http::{Json, Path, Peer, Routes};

pub(super) const DESK: Desk<Center> = Desk {
    sells: &[Service::Matching],
    routes,
    reply: |center, visit| Box::pin(sell(center, visit)),
    tick: None,
};

fn routes(center: &Arc<Center>) -> Routes {
    Routes::serving(center)
        .post("/v1/account/introductions/{query}", reply)
        .post_large("/v1/peer/rounds/{round}/queries", charge)
        .post("/v1/peer/queries/{query}/commitment", commitment)
        .post_large("/v1/peer/queries/{query}/results/{start}", results)
        .post("/v1/peer/queries/{query}/key", key)
        .post("/v1/peer/queries/{query}/parts/{block}", part)
        .post_large("/v1/peer/queries/{query}/shuffles/{block}", marks)
        .post("/v1/peer/queries/{query}/verdict", verdict)
        .post("/v1/peer/queries/{query}/endorsement", endorsement)
        .done()
}

async fn sell(center: Arc<Center>, visit: Visit) -> Result<Option<Vec<u8>>> {
    match visit.request.query {
        Some(id) if visit.round.offer().is_blind() => center.sell_blind(id, visit.request).await,
        _ => center.sell_paired(visit).await,
    }
}

async fn reply(
    State(center): Own,
    member: Member,
    Path(query): Path<QueryId>,
    Json(reply): Json<Reply>,
) -> Result<()> {
    center.reply(member.0.id, query, reply.reply).await
}

async fn charge(
    State(center): Own,
    Path(round): Path<RoundId>,
    Peer(query): Peer,
) -> Result<Vec<u8>> {
    if center.base.round(round).await?.offer().is_blind() {
        return center.charge_blind(round, query).await.map(|()| Vec::new());
    }
    center.charge_paired(round, query).await
}

async fn commitment(
    State(center): Own,
    Path(query): Path<QueryId>,
    call: Peer,
) -> Result<Json<Vec<u32>>> {
    center.take_commitment(query, call.json()?).await.map(Json)
}

async fn results(
    State(center): Own,
    Path((query, start)): Path<(QueryId, u32)>,
    Peer(results): Peer,
) -> Result<()> {
    center.check_results(query, start, results).await
}

async fn key(
    State(center): Own,
    Path(query): Path<QueryId>,
    Peer(half): Peer,
) -> Result<Json<KeyHalf>> {
    center.exchange_halves(query, half).await.map(Json)
}

async fn part(State(center): Own, Path(piece): Path<(QueryId, u32)>, _: Peer) -> Result<Vec<u8>> {
    center.message(piece, None).await
}

async fn marks(
    State(center): Own,
    Path(piece): Path<(QueryId, u32)>,
    Peer(shuffle): Peer,
) -> Result<Vec<u8>> {
    center.message(piece, Some(&shuffle)).await
}

async fn verdict(
    State(center): Own,
    Path(query): Path<QueryId>,
    Peer(endorsement): Peer,
) -> Result<Json<QueryStatus>> {
    let is_blind = center.base.store.read().await?.is_blind(query).await?;
    if is_blind {
        return center.post_blind_verdict(query, endorsement).await.map(Json);
    }
    center.advance_verdict(query).await.map(Json)
}

async fn endorsement(State(center): Own, Path(query): Path<QueryId>, _: Peer) -> Result<Vec<u8>> {
    center.base.store.read().await?.endorsement(query).await?.ok_or_else(not_ready)
}
