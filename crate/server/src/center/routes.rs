//! The center's own routes, and who may call them.

use std::sync::Arc;

use axum::extract::{Extension, FromRequestParts, State};
use axum::http::request::Parts;
use serde::Deserialize;
use tpdm_core::primitives::Hash;
use tpdm_core::protocol::{QueryId, RoundId};

use super::Center;
use crate::api::{
    Account, Admitted, Info, Login, QueryStatus, Reply, Roster, RoundStatus, Session, TraceOrder,
    Traced,
};
use crate::holder::{not_ready, split_batch};
use crate::http::{Body, Caller, Json, Path, Peer, Routes, Search, bearer};
use crate::plan::Plan;
use crate::store::AccountRecord;
use crate::support::now;
use crate::{Code, Error, Result};

type Own = State<Arc<Center>>;

pub(crate) fn routes(center: &Arc<Center>) -> Routes {
    Routes::serving(center)
        .get("/v1/info", info)
        .post("/v1/accounts", sign_up)
        .post("/v1/sessions", sign_in)
        .post("/v1/sessions/end", sign_out)
        .get("/v1/account", account)
        .post("/v1/account/introductions/{query}", reply)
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
        .post_large("/v1/peer/rounds/{round}/queries", charge)
        .post("/v1/peer/rounds/{round}/sums", sums)
        .post("/v1/peer/rounds/{round}/agreement", agreement)
        .post("/v1/peer/queries/{query}/commitment", commitment)
        .post_large("/v1/peer/queries/{query}/results/{start}", results)
        .post("/v1/peer/queries/{query}/verdict", verdict)
        .done()
}

/// A caller with an account's token, and the hash of that token.
struct Member(AccountRecord, Hash);

impl FromRequestParts<Arc<Center>> for Member {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, center: &Arc<Center>) -> Result<Self> {
        let unknown = || Code::Unauthorized.because("sign in first");
        let token = bearer(parts).ok_or_else(unknown)?;
        let account = center.base.store.read().await?.account_of_token(token, now()).await?;
        Ok(Self(account.ok_or_else(unknown)?, token))
    }
}

/// A caller with the operator's token.
struct Operator;

impl FromRequestParts<Arc<Center>> for Operator {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, center: &Arc<Center>) -> Result<Self> {
        Code::Unauthorized
            .unless(bearer(parts) == Some(center.operator), "this needs the operator's token")?;
        Ok(Self)
    }
}

async fn info(State(center): Own) -> Json<Info> {
    Json(Info::new(center.base.role, center.open_sign_up))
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

async fn reply(
    State(center): Own,
    member: Member,
    Path(query): Path<QueryId>,
    Json(reply): Json<Reply>,
) -> Result<()> {
    center.reply(member.0.id, query, reply.reply).await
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
    center
        .base
        .serve(&request, |request, round, secrets| center.serve(request, round, secrets))
        .await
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

async fn charge(
    State(center): Own,
    Path(round): Path<RoundId>,
    Peer(query): Peer,
) -> Result<Vec<u8>> {
    center.charge(round, query).await
}

async fn sums(
    State(center): Own,
    Path(round): Path<RoundId>,
    Peer(signed): Peer,
) -> Result<Vec<u8>> {
    center.decrypt_sums(round, &signed).await
}

/// Hands the provider's own signature on a round's sums back to it.
async fn agreement(State(center): Own, Path(round): Path<RoundId>, _: Peer) -> Result<Vec<u8>> {
    center.base.store.read().await?.agreement(round).await?.ok_or_else(not_ready)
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
