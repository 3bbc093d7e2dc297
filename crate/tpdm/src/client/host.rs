//! Transport, storage and threads for the core's client.

use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tokio::sync::OwnedMutexGuard;
use tpdm_core::api::{Error, Hex, Result};
use tpdm_core::audit::{Audit, Findings};
use tpdm_core::client::{self, Activity, Asked, Call, Evidence, Host, Purchase, Slot, Work};
use tpdm_core::market::ticket::Ticket;
use tpdm_core::market::{Market, QueryId};
use tpdm_native::link::Link;
use tpdm_native::support::{compute, cores, hash};

use super::memory::Memory;
use crate::progress::Progress;

pub(super) struct Native {
    pub market: Market,
    pub links: [Link; 2],
    pub memory: Arc<Memory>,
    pub progress: Progress,
}

/// A purchase, as the state folder holds it.
#[derive(Serialize, Deserialize)]
struct Kept {
    seed: Hex,
    ticket: Hex,
    query: Option<(QueryId, Hex)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    profile: Option<Hex>,
}

/// A name that gives none of its parts away.
fn opaque(kind: &str, parts: &[&[u8]]) -> String {
    format!("{kind}-{}", hex::encode(hash(parts.iter().map(hash).collect::<Vec<_>>().concat())))
}

impl Native {
    fn name(&self, slot: Slot) -> String {
        match slot {
            Slot::Checkpoint => opaque("checkpoint", &[&self.market.to_bytes()]),
            Slot::Submission(round, token) => opaque("submission", &[&round.0, token.as_bytes()]),
            Slot::Void(digest) => format!("void-{digest}"),
            Slot::Superseded(digest) => format!("superseded-{digest}"),
            Slot::Admission(digest) => format!("admission-{digest}"),
            Slot::Receipt(digest) => format!("receipt-{digest}"),
            Slot::Purchase(round, account, question) => {
                let asked = question
                    .map(|asked| serde_json::json!((&asked.given, asked.bound)).to_string());
                opaque(
                    "purchase",
                    &[&round.0, account.as_bytes(), asked.unwrap_or_default().as_bytes()],
                )
            }
            Slot::Verdict(ticket) => opaque("verdict", &[ticket]),
            Slot::Transfers(ticket) => opaque("transfers", &[ticket]),
            Slot::Spoiled(profile) => opaque("spoiled", &[&self.market.to_bytes(), profile]),
        }
    }
}

impl Host for Native {
    type Lock = OwnedMutexGuard<()>;

    const FILES_BY_TOKEN: bool = true;

    async fn send(&self, call: &Call<'_>) -> Result<Vec<u8>> {
        let link = &self.links[call.holder as usize];
        let mut request = match call.body {
            Some(body) => link.post(&call.path).body(body.to_vec()),
            None => link.get(&call.path),
        };
        if let Some(token) = call.token {
            request = request.bearer(token);
        }
        if let Some(timeout) = call.timeout {
            request = request.within(Duration::from_millis(timeout.into()));
        }
        request.bytes().await
    }

    fn parse<T: DeserializeOwned>(&self, json: &[u8]) -> Option<T> {
        serde_json::from_slice(json).ok()
    }

    async fn load(&self, slot: Slot<'_>) -> Result<Option<Vec<u8>>> {
        self.memory.get(&self.name(slot))
    }

    async fn store(&self, slot: Slot<'_>, bytes: &[u8]) -> Result<()> {
        // Commands print their receipts.
        if let Slot::Receipt(_) = slot {
            return Ok(());
        }
        let (memory, name, bytes) = (Arc::clone(&self.memory), self.name(slot), bytes.to_vec());
        compute(move |_| memory.put(&name, &bytes)).await
    }

    async fn load_purchase(&self, slot: Slot<'_>) -> Result<Option<Purchase>> {
        let Some(kept) = self.load(slot).await? else { return Ok(None) };
        let Kept { seed, ticket, query, profile } =
            serde_json::from_slice(&kept).map_err(Error::internal)?;
        let (round, query) = (
            Ticket::from_bytes(&self.market, &ticket.0)?.round(),
            query.map(|(id, bytes)| Asked { id, bytes, profile }),
        );
        Ok(Some(Purchase { round, query, ticket, secret: seed, verdict: None }))
    }

    async fn store_purchase(&self, slot: Slot<'_>, purchase: &Purchase) -> Result<()> {
        let Purchase { query, ticket, secret, .. } = purchase.clone();
        let profile = query.as_ref().and_then(|query| query.profile.clone());
        let query = query.map(|query| (query.id, query.bytes));
        let kept = Kept { seed: secret, ticket, query, profile };
        self.store(slot, serde_json::json!(kept).to_string().as_bytes()).await
    }

    async fn lock(&self, slot: Slot<'_>) -> Result<Self::Lock> {
        Ok(self.memory.turn(self.name(slot)).lock_owned().await)
    }

    fn now(&self) -> u64 {
        SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as u64)
    }

    async fn sleep(&self, milliseconds: u32) {
        tokio::time::sleep(Duration::from_millis(milliseconds.into())).await;
    }

    fn show(&self, client::Progress { stage, done, total, .. }: client::Progress<'_>) {
        let stage = match stage {
            Activity::Appealing => "Appealing to the center",
            Activity::Evaluating => "Matching on ciphertexts",
            Activity::Checking => "The center checks the results",
            Activity::Decrypting => "The center reads the results",
            Activity::Waiting => "Waiting for the result",
            Activity::Auditing => "Auditing",
            // These are brief, or a table has one bar for all its rows.
            _ => return,
        };
        self.progress.set(stage, done, total);
    }

    async fn compute<T: Send + 'static>(&self, work: Work<T>) -> Result<T> {
        compute(work).await
    }

    fn lanes(&self) -> usize {
        cores()
    }

    async fn examine(
        &self,
        audit: &Arc<Audit>,
        step: usize,
        replies: &Arc<Evidence>,
    ) -> Result<Findings> {
        let (audit, replies) = (Arc::clone(audit), Arc::clone(replies));
        compute(move |rng| Ok(audit.examine(step, &replies, rng))).await
    }
}
