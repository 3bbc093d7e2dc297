//! Buying matches or a fit, and auditing what was bought.

use std::path::Path;
use std::sync::Arc;

use futures::{StreamExt, stream};
use serde::{Deserialize, Serialize};
use tpdm_core::audit::{Audit, Case, Findings, Report, Scope, record};
use tpdm_core::primitives::decimal::Decimal;
use tpdm_core::primitives::random_bytes;
use tpdm_core::primitives::signing::SigningKey;
use tpdm_core::protocol::QueryId;
use tpdm_core::protocol::market::Holder;
use tpdm_core::protocol::offer::Service;
use tpdm_core::protocol::request::Ask;
use tpdm_core::protocol::seal::SealedRound;
use tpdm_core::roles::consumer::Consumer;
use tpdm_server::api::{Account, Hex, QueryStatus, Stage};
use tpdm_server::support::{compute, cores, now};

use super::{Backoff, Client, Memory, parse, persist};
use crate::files::Draft;
use crate::progress::Progress;
use crate::{Code, Error, Result};

/// How often a query is sent again, uncharged, because a restored holder has lost it.
const MOST_RESENDS: usize = 3;

/// What a consumer wants of a round.
pub enum Order {
    /// The rows whose distance from a profile is below a threshold.
    Matches {
        /// One value per attribute.
        profile: Vec<Decimal>,
        /// `δ`.
        threshold: Decimal,
    },
    /// The round's statistics.
    Fit,
}

/// What a consumer keeps so that asking the same again costs nothing.
#[derive(Serialize, Deserialize)]
struct Kept {
    seed: Hex,
    ticket: Hex,
    query: Option<(QueryId, Hex)>,
}

/// Something bought, and not yet audited.
pub struct Purchase {
    /// The holder of its ticket.
    pub consumer: Consumer,
    /// Its query, if it is matches.
    pub query: Option<QueryId>,
    case: Case,
    erases_at: u64,
}

impl Client {
    /// Buys, and waits for the answer. The same order again returns the same answer, uncharged.
    pub async fn buy(
        &self,
        round: &SealedRound,
        token: &str,
        order: &Order,
        progress: &Progress,
    ) -> Result<Purchase> {
        let Kept { seed, ticket, query } = self.prepare(round, token, order).await?;
        let consumer = Consumer::new(round, SigningKey::from_seed(&seed.array()?), &ticket.0)?;
        let (id, query) = query.map(|(id, query)| (id, query.0)).unzip();
        let seller = if id.is_some() { Holder::Center } else { Holder::Provider };
        let (request, mut backoff) = (consumer.request(seller, id, Ask::Outcome), Backoff::new());
        let attempt = async || {
            if let Some(query) = &query {
                let post = self.provider.post(&format!("/v1/rounds/{}/queries", round.id()));
                self.follow(&persist(post.body(query.clone())).await?, progress).await?;
            }
            self.ask(seller, request.clone()).await
        };
        let mut resends = 0..MOST_RESENDS;
        let outcome = loop {
            match attempt().await {
                Err(error) if error.code == Code::NotReady => {
                    progress.set("Waiting for the result", 0, 1)
                }
                Err(error) if error.code == Code::NotFound && resends.next().is_some() => {}
                outcome => break outcome?,
            }
            backoff.wait().await;
        };
        let case = Case {
            round: round.to_bytes(),
            seal: round.seal_bytes(),
            query: query.unwrap_or_default(),
            outcome,
        };
        Ok(Purchase { consumer, query: id, case, erases_at: round.offer().erases_at })
    }

    /// Sends a consumer's signed request.
    pub async fn ask(&self, holder: Holder, request: Vec<u8>) -> Result<Vec<u8>> {
        persist(self.link(holder).post("/v1/requests").body(request)).await
    }

    async fn prepare(&self, round: &SealedRound, token: &str, order: &Order) -> Result<Kept> {
        let (name, query) = match order {
            Order::Matches { profile, threshold } => {
                let bound = round.terms().bound(threshold)?;
                (
                    serde_json::json!((profile, bound)).to_string(),
                    Some((round.terms().encode(profile)?, bound)),
                )
            }
            Order::Fit => {
                let sells = round.offer().service != Service::Matching;
                Code::InvalidArgument.unless(sells, "this round sells matches, and has no fit")?;
                (String::new(), None)
            }
        };
        // By account, since a token changes with every sign-in.
        let account: Account =
            parse(&persist(self.center.get("/v1/account").bearer(token)).await?)?;
        let key =
            Memory::key("purchase", &[&round.id().0, account.name.as_bytes(), name.as_bytes()]);
        if let Some(kept) = self.memory.get(&key)? {
            return serde_json::from_slice(&kept).map_err(Error::internal);
        }
        let seed = random_bytes(&mut rand::rng());
        let signing = SigningKey::from_seed(&seed);
        let request = self.center.post(&format!("/v1/rounds/{}/tickets", round.id())).bearer(token);
        let ticket = persist(request.body(signing.public().as_bytes().to_vec())).await?;
        let consumer = Consumer::new(round, signing, &ticket)?;
        let query =
            query.map(|(profile, bound)| consumer.query(round, &profile, bound, &mut rand::rng()));
        let kept = Kept {
            seed: Hex(seed.to_vec()),
            ticket: Hex(ticket),
            query: query.map(|query| (query.id(), Hex(query.to_bytes()))),
        };
        self.memory.put(&key, serde_json::json!(kept).to_string().as_bytes())?;
        Ok(kept)
    }

    /// Follows a query from a first status until it is answered.
    async fn follow(&self, status: &[u8], progress: &Progress) -> Result<()> {
        let (mut status, mut backoff) = (parse::<QueryStatus>(status)?, Backoff::new());
        loop {
            if let Some(error) = status.error {
                return Err(error);
            }
            let stage = match status.stage {
                Stage::Received | Stage::Evaluating => "Matching on ciphertexts",
                Stage::Checking => "The center checks the results",
                Stage::Decrypting => "The center reads the results",
                Stage::Answered => return Ok(()),
                Stage::Failed => return Err(Error::internal("the query failed")),
            };
            progress.set(stage, status.done as usize, status.total as usize);
            backoff.wait().await;
            status =
                parse(&persist(self.provider.get(&format!("/v1/queries/{}", status.id))).await?)?;
        }
    }

    /// Audits a purchase on all cores, and saves its record if there is a path for one.
    pub async fn audit(
        &self,
        purchase: &Purchase,
        scope: Scope,
        record: Option<&Path>,
        progress: &Progress,
    ) -> Result<Report> {
        let (market, case) = (self.market, purchase.case.clone());
        let key = Memory::key("verdict", &[&purchase.consumer.ticket().serial()]);
        let pinned = self.memory.get(&key)?.map(|pin| Hex(pin).array()).transpose()?;
        let mut audit =
            compute(move |rng| Ok(Audit::begin(market, case, pinned, scope, rng))).await?;
        if let (None, Some(pin)) = (pinned, audit.pin()) {
            self.memory.put(&key, &pin)?;
        }
        if let Some(checkpoint) = audit.checkpoint() {
            self.witness(checkpoint).await?;
        }
        let mut record = record.map(Draft::record).transpose()?;
        let mut keep = |bytes: &[u8]| record.as_mut().map_or(Ok(()), |record| record.write(bytes));
        keep(&audit.record_head())?;
        let (examiner, count) = (Arc::new(audit.clone()), audit.steps());
        let steps = stream::iter(0..count)
            .map(|step| self.take_step(purchase, Arc::clone(&examiner), step));
        let mut steps = steps.buffered(cores() + 1).enumerate();
        progress.set("Auditing", 0, count);
        while let Some((step, taken)) = steps.next().await {
            let (replies, findings) = taken?;
            replies.iter().try_for_each(|reply| keep(&record::frame(reply)))?;
            audit.absorb(findings);
            progress.set("Auditing", step + 1, count);
            if audit.has_failed() {
                break;
            }
        }
        record.map(Draft::finish).transpose()?;
        Ok(audit.report())
    }

    async fn take_step(
        &self,
        purchase: &Purchase,
        audit: Arc<Audit>,
        step: usize,
    ) -> Result<(Vec<Vec<u8>>, Findings)> {
        let mut replies = Vec::new();
        for (holder, request) in audit.requests(step, &purchase.consumer) {
            replies.push(match self.ask(holder, request).await {
                // An outage, or the agreed end of retention, is no refusal: the audit just cannot be done.
                Err(error) if error.code.is_transient() || now() >= purchase.erases_at => {
                    return Err(error);
                }
                reply => reply.unwrap_or_default(),
            });
        }
        compute(move |rng| Ok((audit.examine(step, &replies, rng), replies)))
            .await
            .map(|(findings, replies)| (replies, findings))
    }
}
