//! The center's part in matching.

mod introductions;
mod queries;

use std::sync::Arc;

use axum::extract::State;
use tpdm_core::api::{QueryStatus, Reply};
use tpdm_core::market::offer::Service;
use tpdm_core::market::{QueryId, RoundId};

pub(super) use self::queries::Answer;
use super::Center;
use super::routes::{Member, Own};
use crate::Result;
use crate::holder::Desk;
use crate::http::{Json, Path, Peer, Routes};

pub(super) const DESK: Desk<Center> = Desk {
    sells: &[Service::Matching],
    routes,
    reply: |center, visit| Box::pin(center.sell_matches(visit)),
    tick: None,
};

fn routes(center: &Arc<Center>) -> Routes {
    Routes::serving(center)
        .post("/v1/account/introductions/{query}", reply)
        .post_large("/v1/peer/rounds/{round}/queries", charge)
        .post("/v1/peer/queries/{query}/commitment", commitment)
        .post_large("/v1/peer/queries/{query}/results/{start}", results)
        .post("/v1/peer/queries/{query}/verdict", verdict)
        .done()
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
    center.charge(round, query).await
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

async fn verdict(
    State(center): Own,
    Path(query): Path<QueryId>,
    _: Peer,
) -> Result<Json<QueryStatus>> {
    center.advance_verdict(query).await.map(Json)
}
