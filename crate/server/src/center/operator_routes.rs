//! The center's routes for its operator, from the command line or the console.

use std::sync::Arc;

use axum::extract::{FromRequestParts, State};
use axum::http::request::Parts;
use serde::Deserialize;
use tpdm_core::api::{
    Admitted, Closing, ConsoleLink, Dismissed, Membership, Named, Payout, Roster, RoundStatus,
    Session, TraceOrder, Traced, Watched,
};
use tpdm_core::market::RoundId;
use tpdm_core::primitives::Hash;
use tpdm_native::plan::Plan;
use tpdm_native::support::now;

use super::Center;
use super::drafts::{Draft, Reviewed};
use crate::http::{Json, Path, Refusal, Routes, Search, bearer};
use crate::{Code, Result};

type Own = State<Arc<Center>>;

pub(super) fn routes(center: &Arc<Center>) -> Routes {
    Routes::serving(center)
        .post("/v1/operator/console-links", console_link)
        .post("/v1/console/sessions", enter_console)
        .post("/v1/console/sessions/end", leave_console)
        .post_large("/v1/operator/invitations", invite)
        .post_large("/v1/operator/enrolments", enrol)
        .get("/v1/operator/members", members)
        .post_large("/v1/operator/payouts", pay)
        .post("/v1/operator/resets", reset)
        .post("/v1/operator/revocations", revoke)
        .post("/v1/operator/reinstatements", reinstate)
        .post("/v1/operator/deletions", delete)
        .post_large("/v1/operator/drafts", review)
        .get("/v1/operator/rounds", watch)
        .post_large("/v1/operator/rounds", open)
        .post("/v1/operator/rounds/{round}/extension", extend)
        .post("/v1/operator/rounds/{round}/schedule/end", end_schedule)
        .post("/v1/operator/rounds/{round}/close", close)
        .post("/v1/operator/rounds/{round}/openings", trace)
        .done()
}

/// The hash of whatever token a caller shows.
struct Shown(Option<Hash>);

impl FromRequestParts<Arc<Center>> for Shown {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &Arc<Center>) -> Result<Self, Refusal> {
        Ok(Self(bearer(parts)))
    }
}

/// A caller with the operator's token or a session of the console, and the hash of that.
struct Operator(Hash);

impl FromRequestParts<Arc<Center>> for Operator {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, center: &Arc<Center>) -> Result<Self, Refusal> {
        let unknown = || {
            Code::Unauthorized.because(
                "this needs the operator's token, or a new link from `tpdm center console`",
            )
        };
        let token = bearer(parts).ok_or_else(unknown)?;
        let is_known = token == center.door.operator
            || center.base.store.read().await?.is_console_session(token, now()).await?;
        Ok(is_known.then_some(Self(token)).ok_or_else(unknown)?)
    }
}

async fn console_link(State(center): Own, Shown(token): Shown) -> Result<Json<ConsoleLink>> {
    // A session that could make links would never end.
    Code::Unauthorized
        .unless(token == Some(center.door.operator), "this needs the operator's token")?;
    center.console_link().await.map(Json)
}

async fn enter_console(State(center): Own, Shown(code): Shown) -> Result<Json<Session>> {
    center.enter_console(code).await.map(Json)
}

async fn leave_console(State(center): Own, Operator(session): Operator) -> Result<()> {
    center.leave_console(session).await
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Switches {
    renew: bool,
    stop_repeating: bool,
    abort: bool,
    round: Option<RoundId>,
    after: String,
}

async fn invite(
    State(center): Own,
    _: Operator,
    Search(switches): Search<Switches>,
    Json(roster): Json<Roster>,
) -> Result<Json<Vec<Admitted>>> {
    center.invite(&roster.names, switches.renew).await.map(Json)
}

async fn enrol(
    State(center): Own,
    _: Operator,
    Json(roster): Json<Roster>,
) -> Result<Json<Vec<Admitted>>> {
    center.enrol(&roster.names).await.map(Json)
}

async fn members(
    State(center): Own,
    _: Operator,
    Search(switches): Search<Switches>,
) -> Result<Json<Vec<Membership>>> {
    center.members(switches.round, &switches.after).await.map(Json)
}

async fn pay(State(center): Own, _: Operator, Json(payouts): Json<Vec<Payout>>) -> Result<()> {
    center.pay(&payouts).await
}

async fn reset(
    State(center): Own,
    _: Operator,
    Json(account): Json<Named>,
) -> Result<Json<Admitted>> {
    center.reset(&account.name).await.map(Json)
}

async fn revoke(
    State(center): Own,
    _: Operator,
    Json(account): Json<Named>,
) -> Result<Json<Dismissed>> {
    center.revoke(account).await.map(Json)
}

async fn reinstate(
    State(center): Own,
    _: Operator,
    Json(account): Json<Named>,
) -> Result<Json<Traced>> {
    center.reinstate(&account.name).await.map(Json)
}

async fn delete(
    State(center): Own,
    _: Operator,
    Json(account): Json<Named>,
) -> Result<Json<Dismissed>> {
    center.delete(account).await.map(Json)
}

async fn review(
    State(center): Own,
    _: Operator,
    Json(draft): Json<Draft>,
) -> Result<Json<Reviewed>> {
    center.review_draft(draft).await.map(Json)
}

async fn watch(State(center): Own, _: Operator) -> Result<Json<Vec<Watched>>> {
    center.watched().await.map(Json)
}

async fn status(center: &Center, id: RoundId) -> Result<Json<RoundStatus>> {
    center.base.store.read().await?.status(id).await.map(Json)
}

async fn open(
    State(center): Own,
    _: Operator,
    Json(plan): Json<Plan>,
) -> Result<Json<RoundStatus>> {
    status(&center, center.open(&plan, now(), None).await?).await
}

async fn extend(
    State(center): Own,
    _: Operator,
    Path(id): Path<RoundId>,
    Json(closing): Json<Closing>,
) -> Result<Json<RoundStatus>> {
    center.extend_round(id, closing.closes_at).await?;
    status(&center, id).await
}

async fn end_schedule(
    State(center): Own,
    _: Operator,
    Path(id): Path<RoundId>,
) -> Result<Json<RoundStatus>> {
    center.end_schedule(id).await?;
    status(&center, id).await
}

async fn close(
    State(center): Own,
    _: Operator,
    Path(id): Path<RoundId>,
    Search(switches): Search<Switches>,
) -> Result<Json<RoundStatus>> {
    center.close_early(id, switches.abort, switches.stop_repeating).await?;
    status(&center, id).await
}

async fn trace(
    State(center): Own,
    _: Operator,
    Path(round): Path<RoundId>,
    Json(order): Json<TraceOrder>,
) -> Result<Json<Traced>> {
    center.trace(round, order).await.map(Json)
}
