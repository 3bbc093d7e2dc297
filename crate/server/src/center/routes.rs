//! The center's own routes, and who may call them.

use std::sync::Arc;

use axum::extract::{Extension, FromRequestParts, State};
use axum::http::request::Parts;
use serde::Deserialize;
use tpdm_core::market::RoundId;
use tpdm_core::primitives::Hash;

use super::{Center, DESKS};
use crate::holder::{Desk, split_batch};
use crate::http::{Body, Caller, Json, Path, Peer, Refusal, Routes, Search, bearer};
use crate::store::AccountRecord;
use crate::{Code, Error, Result};
use tpdm_core::api::{
    Account, Admitted, Info, Login, Roster, RoundStatus, Session, TraceOrder, Traced,
};
use tpdm_native::plan::Plan;
use tpdm_native::support::now;

pub(super) type Own = State<Arc<Center>>;

pub(crate) fn routes(center: &Arc<Center>) -> Routes {
    Routes::serving(center)
        .get("/v1/info", info)
        .post("/v1/accounts", sign_up)
        .post("/v1/sessions", sign_in)
        .post("/v1/sessions/end", sign_out)
        .get("/v1/account", account)
        .post("/v1/rounds/{round}/credentials", credential)
        .post("/v1/rounds/{round}/tickets", ticket)
        .post_large("/v1/rounds/{round}/appeals", appeal)
        .post("/v1/requests", request)
        .post_large("/v1/operator/invitations", invite)
        .post_large("/v1/operator/enrolments", enrol)
        .post("/v1/operator/revocations", revoke)
        .post_large("/v1/operator/rounds", open)
        .post("/v1/operator/rounds/{round}/close", close)
        .post("/v1/operator/rounds/{round}/openings", trace)
        .post_large("/v1/peer/rounds/{round}/submissions", admit)
        .post_large("/v1/peer/rounds/{round}/faults", review)
        .done()
        .and(Desk::routes_of(&DESKS, center))
}

/// A caller with an account's token, and the hash of that token.
pub(super) struct Member(pub AccountRecord, Hash);

impl FromRequestParts<Arc<Center>> for Member {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, center: &Arc<Center>) -> Result<Self, Refusal> {
        let unknown = || Code::Unauthorized.because("sign in first");
        let token = bearer(parts).ok_or_else(unknown)?;
        let account = center.base.store.read().await?.account_of_token(token, now()).await?;
        Ok(Self(account.ok_or_else(unknown)?, token))
    }
}

/// A caller with the operator's token.
struct Operator;

impl FromRequestParts<Arc<Center>> for Operator {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, center: &Arc<Center>) -> Result<Self, Refusal> {
        Code::Unauthorized
            .unless(bearer(parts) == Some(center.operator), "this needs the operator's token")?;
        Ok(Self)
    }
}

async fn info(State(center): Own) -> Result<Json<Info>> {
    Ok(Json(Info::new(center.base.role, center.open_sign_up)))
}

async fn sign_up(
    State(center): Own,
    Extension(caller): Extension<Caller>,
    Json(login): Json<Login>,
) -> Result<Json<Session>> {
    center.sign_up(login, &caller).await.map(Json)
}

async fn sign_in(
    State(center): Own,
    Extension(caller): Extension<Caller>,
    Json(login): Json<Login>,
) -> Result<Json<Session>> {
    center.sign_in(login, &caller).await.map(Json)
}

async fn sign_out(State(center): Own, Member(_, token): Member) -> Result<()> {
    center.sign_out(token).await
}

async fn account(State(center): Own, Member(account, _): Member) -> Result<Json<Account>> {
    center.describe(account).await.map(Json)
}

async fn credential(
    State(center): Own,
    member: Member,
    Path(round): Path<RoundId>,
) -> Result<Vec<u8>> {
    center.credential(round, member.0.id).await
}

async fn ticket(
    State(center): Own,
    member: Member,
    Path(round): Path<RoundId>,
    Body(key): Body,
) -> Result<Vec<u8>> {
    center.ticket(round, member.0.id, &key).await
}

async fn appeal(
    State(center): Own,
    Path(round): Path<RoundId>,
    Body(submission): Body,
) -> Result<Vec<u8>> {
    center.appeal(round, &submission).await
}

async fn request(State(center): Own, Body(request): Body) -> Result<Vec<u8>> {
    center.base.serve(&request, |visit| Arc::clone(&center).serve(visit)).await
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Switches {
    #[serde(default)]
    renew: bool,
    #[serde(default)]
    stop_repeating: bool,
    #[serde(default)]
    abort: bool,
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

#[derive(Deserialize)]
struct Named {
    name: String,
}

async fn revoke(
    State(center): Own,
    _: Operator,
    Json(account): Json<Named>,
) -> Result<Json<Traced>> {
    center.revoke(&account.name).await.map(Json)
}

async fn open(
    State(center): Own,
    _: Operator,
    Json(plan): Json<Plan>,
) -> Result<Json<RoundStatus>> {
    let id = center.open(&plan, now(), None).await?;
    center.base.store.read().await?.status(id).await.map(Json)
}

async fn close(
    State(center): Own,
    _: Operator,
    Path(id): Path<RoundId>,
    Search(switches): Search<Switches>,
) -> Result<Json<RoundStatus>> {
    center.close_early(id, switches.abort, switches.stop_repeating).await?;
    center.base.store.read().await?.status(id).await.map(Json)
}

async fn trace(
    State(center): Own,
    _: Operator,
    Path(round): Path<RoundId>,
    Json(order): Json<TraceOrder>,
) -> Result<Json<Traced>> {
    center.trace(round, order).await.map(Json)
}

/// One final refusal, or none, for each submission.
async fn admit(
    State(center): Own,
    Path(round): Path<RoundId>,
    Peer(batch): Peer,
) -> Result<Json<Vec<Option<Error>>>> {
    let round = center.base.round(round).await?;
    let answers = center.admit(&round, split_batch(&round, &batch)?, false).await?;
    center.publish().await?;
    Ok(Json(answers.into_iter().map(Result::err).collect()))
}

async fn review(State(center): Own, Path(round): Path<RoundId>, Peer(batch): Peer) -> Result<()> {
    let round = center.base.round(round).await?;
    center.review(&round, split_batch(&round, &batch)?).await
}
