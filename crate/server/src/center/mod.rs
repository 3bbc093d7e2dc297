//! The registration center.

mod accounts;
mod admission;
mod buyers;
mod console;
mod drafts;
mod matching;
mod members;
mod names;
mod operator_routes;
mod rounds;
pub(crate) mod routes;
mod statistics;
mod tracing;
mod withdrawals;

use std::sync::Arc;

use quick_cache::sync::Cache;
use tpdm_core::center as role;
use tpdm_core::market::QueryId;
use tpdm_core::market::board::{Checkpoint, Extension, PAGE_LEN, sign_head};
use tpdm_core::market::entry::Entry;
use tpdm_core::primitives::Hash;

use crate::holder::{Base, Desk};
use crate::jobs::Jobs;
use crate::{Code, Result};
use tpdm_core::api::Countersignature;
use tpdm_native::support::now;

const DESKS: [Desk<Center>; 2] = [matching::DESK, statistics::DESK];

/// How people get in.
pub(crate) struct Door {
    /// The hash of the operator's token.
    pub operator: Hash,
    /// Whether anyone may sign up without an invitation, as in the demo.
    pub open_sign_up: bool,
    /// The center's own address, where the console is.
    pub url: String,
    /// The address of the pages that members are sent to.
    pub site: String,
}

/// The center's server.
pub struct Center {
    /// What it has in common with the provider.
    pub base: Arc<Base>,
    role: Arc<role::Center>,
    door: Door,
    logins: accounts::Logins,
    answers: Cache<QueryId, Arc<matching::Answer>>,
}

impl Center {
    pub(crate) fn new(base: Arc<Base>, role: role::Center, door: Door) -> Self {
        Self {
            base,
            role: Arc::new(role),
            door,
            logins: accounts::Logins::new(),
            answers: Cache::new(4),
        }
    }

    /// Has the provider countersign everything that is on the board. Any number of calls may overlap.
    pub async fn publish(&self) -> Result<()> {
        match self.extend().await {
            // The provider may know a board that this database has lost.
            Err(error) if error.code == Code::BoardRewritten => {
                let forked = self.base.whole_tree().await?.head();
                self.recover().await?;
                // What the caller wanted published may just have been taken back.
                Err(if self.base.has_head(&forked).await? { error } else { self.base.behind() })
            }
            published => published,
        }
    }

    /// Compares boards with the provider, and takes back what the center has lost.
    pub async fn recover(&self) -> Result<()> {
        self.base.recover(self.relink()).await
    }

    async fn extend(&self) -> Result<()> {
        let base = &self.base;
        let mut db = base.store.read().await?;
        if !base.is_current(&mut db).await? {
            return Err(base.behind());
        }
        let (mut start, end) = (db.signed_size().await?, db.board_size().await?);
        drop(db);
        while start < end {
            let size = end.min(start + PAGE_LEN);
            let entries = base.store.read().await?.entries(start..size).await?;
            let entries =
                entries.iter().map(|entry| Entry::from_bytes(entry)).collect::<Result<_, _>>()?;
            let head = base.vouch(size).await?;
            let signature = sign_head(&base.market, &head, &base.key);
            let extension = Extension { head, signature, entries }.to_bytes();
            let answer: Countersignature =
                base.peer.post("/v1/peer/board").body(extension).parse().await?;
            let Some(theirs) = answer.signature else {
                Code::Conflict
                    .unless(answer.size < start, "the provider would not countersign the board")?;
                start = answer.size;
                continue;
            };
            let checkpoint = Checkpoint::new(&base.market, head, [signature, theirs.array()?])?;
            let mut db = base.store.write().await?;
            db.save_checkpoint(&checkpoint).await?;
            db.commit().await?;
            start = size;
        }
        Ok(())
    }

    /// Publishes if the provider is there. If not, the entries stand, and the next tick publishes them.
    async fn try_to_publish(&self) {
        if let Err(error) = self.publish().await {
            ::tracing::warn!(%error, "the board is not countersigned yet");
        }
    }

    /// Starts whatever time or an interruption has left to do.
    pub(crate) async fn tick(self: Arc<Self>, jobs: Jobs) -> Result<()> {
        if self.base.must_recover().await? {
            let center = Arc::clone(&self);
            jobs.start("recover", "", async move { center.recover().await });
        }
        let center = Arc::clone(&self);
        jobs.start("publish", "", async move { center.publish().await });
        let mut db = self.base.store.read().await?;
        let (to_close, to_repeat) =
            (db.rounds_to_close(now()).await?, db.due_schedules(now()).await?);
        drop(db);
        for id in to_close {
            let center = Arc::clone(&self);
            jobs.start("close", id, async move { center.close_if_due(id).await });
        }
        for (id, due_at, plan) in to_repeat {
            let center = Arc::clone(&self);
            jobs.start("repeat", id, async move { center.repeat(id, due_at, &plan).await });
        }
        Desk::tick_of(&DESKS, &self).await?;
        self.logins.forget_old();
        self.base.erase_expired().await
    }
}
