//! The center's routes for members and for the provider.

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
use tpdm_core::api::{Account, Info, Login, Session, Withdrawal};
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
        .post("/v1/rounds/{round}/withdrawals", withdraw)
        .post("/v1/rounds/{round}/tickets", ticket)
        .post_large("/v1/rounds/{round}/appeals", appeal)
        .post("/v1/requests", request)
        .post_large("/v1/peer/rounds/{round}/submissions", admit)
        .post_large("/v1/peer/rounds/{round}/faults", review)
        .done()
        .and(super::operator_routes::routes(center))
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

async fn info(State(center): Own) -> Result<Json<Info>> {
    Ok(Json(Info::new(center.base.role, center.door.open_sign_up)))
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

#[derive(Deserialize)]
struct Purpose {
    #[serde(default)]
    replace: bool,
}

async fn credential(
    State(center): Own,
    member: Member,
    Path(round): Path<RoundId>,
    Search(purpose): Search<Purpose>,
) -> Result<Vec<u8>> {
    center.credential(round, member.0.id, purpose.replace).await
}

async fn withdraw(
    State(center): Own,
    member: Member,
    Path(round): Path<RoundId>,
) -> Result<Json<Withdrawal>> {
    center.withdraw(round, member.0.id).await.map(Json)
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
