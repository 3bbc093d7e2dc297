//! Catching up after a restore, or after the database has gone back in time.
//!
//! The other holder has the rest of the board. Its word counts for nothing: entries are replayed only
//! under a head that this holder has itself signed. What cannot come back is secrets, so a round
//! opened since the backup counts as erased.

use std::collections::HashMap;
use std::sync::atomic::Ordering;
use std::time::Duration;

use tpdm_core::market::board::{Checkpoint, PAGE_LEN, Page};
use tpdm_core::market::entry::{Entry, Event};
use tpdm_core::market::round::Round;
use tpdm_core::market::{Holder, QueryId, RoundId};
use tpdm_core::primitives::Hash;
use tpdm_core::primitives::merkle::Head;
use tpdm_core::primitives::signing::Tag;

use super::ledger::Origin;
use super::{Base, describe_head};
use crate::{Code, Result};
use tpdm_native::link::Call;

/// A server's start waits for this answer.
const CHECKPOINT_PATIENCE: Duration = Duration::from_secs(10);

/// Rounds, seals and verdicts from the other holder. They count only with this one's signature on them.
#[derive(Default)]
pub(crate) struct Salvage {
    pub rounds: HashMap<RoundId, Round>,
    pub seals: HashMap<RoundId, Vec<u8>>,
    /// The leaves of blind verdicts.
    pub endorsed: Vec<Hash>,
}

/// The reply; none if the other holder refuses for good.
pub(crate) async fn unless_refused(call: Call<'_>) -> Result<Option<Vec<u8>>> {
    match call.bytes().await {
        Err(error) if !error.code.is_transient() => Ok(None),
        reply => reply.map(Some),
    }
}

impl Base {
    /// Whether this holder is behind, or has yet to see the other's board since it started.
    pub(crate) async fn must_recover(&self) -> Result<bool> {
        Ok(self.recollect().await?.is_none() || !self.compared.load(Ordering::Relaxed))
    }

    /// Compares boards with the other holder, and takes back the entries and rows that this one has
    /// lost. `rebuild` makes what its role derives from them, before anything is signed again.
    pub(crate) async fn recover(&self, rebuild: impl Future<Output = Result<()>>) -> Result<()> {
        let _turn = self.recovering.lock().await;
        self.recollect().await?;
        let theirs = self.peer.get("/v1/board/checkpoint").within(CHECKPOINT_PATIENCE);
        if let Some(message) = unless_refused(theirs).await? {
            self.take_checkpoint(&Checkpoint::from_bytes(&self.market, &message)?).await?;
        }
        self.compared.store(true, Ordering::Relaxed);
        let lost = self.store.read().await?.lost_heads().await?;
        if lost.is_empty() {
            return Ok(());
        }
        for (head, _) in lost.iter().filter(|(_, forsaken)| !forsaken) {
            self.replay(head).await?;
        }
        self.recover_rows().await?;
        rebuild.await?;
        let mut db = self.store.write().await?;
        for (head, _) in lost {
            db.settle_head(head).await?;
        }
        db.commit().await?;
        let head = self.recollect().await?.ok_or_else(|| self.behind())?;
        tracing::info!(head = describe_head(&head), "caught up");
        Ok(())
    }

    /// Brings the board up to a checkpoint that the other holder shows.
    async fn take_checkpoint(&self, checkpoint: &Checkpoint) -> Result<()> {
        let head = checkpoint.head();
        let mut db = self.store.read().await?;
        let (signed, lost) = (db.signed_size().await?, db.lost_heads().await?);
        drop(db);
        if !self.has_head(&head).await? {
            if head.size <= signed {
                tracing::error!(
                    head = describe_head(&head),
                    "the other holder has another history"
                );
                return Ok(());
            }
            if lost.iter().all(|(known, _)| known.size < head.size) {
                self.doubt().await?;
            }
            self.note_lost(head, Hash::default()).await?;
            self.replay(&head).await?;
        }
        if head.size > signed {
            let mut db = self.store.write().await?;
            db.save_checkpoint(checkpoint).await?;
            db.commit().await?;
        }
        Ok(())
    }

    /// Fetches and applies the entries under a head that this holder has signed.
    async fn replay(&self, head: &Head) -> Result<()> {
        let mut from = self.store.read().await?.signed_size().await?;
        while !self.has_head(head).await? {
            let span = from..head.size.min(from + PAGE_LEN);
            let path = format!("/v1/board/entries?from={from}&to={}&size={}", span.end, head.size);
            let page = unless_refused(self.peer.get(&path)).await?.unwrap_or_default();
            let before = self.tree(from).await?.frontier(from).head();
            let page = Page::from_bytes(head, span.clone(), &page).ok();
            let Some(Page { entries, .. }) = page.filter(|page| page.before == Some(before)) else {
                return Err(self.not_supplied(head));
            };
            self.replay_page(from, &entries).await?;
            from = span.end;
        }
        Ok(())
    }

    fn not_supplied(&self, head: &Head) -> crate::Error {
        let (own, other) = (self.role.name(), self.role.other().name());
        Code::BoardRewritten.because(format!(
            "the {own} has signed the board {}, and the {other} does not supply it. Restore a later \
             database, or see `tpdm {own} resume --help`",
            describe_head(head)
        ))
    }

    async fn replay_page(&self, from: u64, entries: &[Entry]) -> Result<()> {
        let mut db = self.store.read().await?;
        let (size, own) =
            (db.board_size().await?, db.entries(from..from + entries.len() as u64).await?);
        drop(db);
        let same = own.iter().zip(entries).take_while(|(own, entry)| **own == entry.to_bytes());
        let (same, new) = entries.split_at(same.count());
        // A replica that did not notice the loss in time has written entries in the place of these.
        let forked = same.len() < own.len();
        if forked {
            self.doubt().await?;
        }
        // A verdict under its own signature needs no endorsement, which a center that is behind too would put off.
        let is_needed = |entry: &&Entry| !matches!(entry.event, Event::Verdict { .. });
        let salvage =
            self.salvage(&new.iter().filter(is_needed).cloned().collect::<Vec<_>>()).await?;
        let mut db = self.store.write().await?;
        Code::Busy.unless(db.board_size().await? == size, "another replica is catching up")?;
        if forked {
            db.retract(from + same.len() as u64).await?;
        }
        self.apply_all(&mut db, new, &salvage, Origin::OwnPast).await?;
        db.commit().await
    }

    async fn recover_rows(&self) -> Result<()> {
        let statuses = self.store.read().await?.statuses().await?;
        for status in statuses {
            self.copy_rows(status.id, 0).await?;
        }
        Ok(())
    }

    /// Gets the rows from index `from` on that only the other holder has, if it gives them up.
    /// Otherwise the board must still go on: the seal asks again, and insists.
    pub(crate) async fn copy_rows(&self, id: RoundId, from: u32) -> Result<()> {
        if !self.store.read().await?.has_secrets(id).await? {
            return Ok(());
        }
        match self.fetch_lacking(&self.round(id).await?, from).await {
            Err(error) if !error.code.is_transient() => {
                tracing::warn!(round = %id, %error, "the other holder does not supply some rows");
                Ok(())
            }
            fetched => fetched,
        }
    }

    /// Fetches what new entries rest on, where this holder has signed it and no longer has it: after
    /// a restore, or once a draft has outlived its retention. Otherwise the board could never go on.
    pub(crate) async fn salvage(&self, entries: &[Entry]) -> Result<Salvage> {
        let mut salvage = Salvage::default();
        let fetch = async |path: String| unless_refused(self.peer.get(&path)).await;
        for entry @ Entry { round: id, event } in entries {
            if matches!(event, Event::Open { .. })
                && !self.store.read().await?.has_draft(*id).await?
            {
                if let Some(round) = fetch(format!("/v1/rounds/{id}")).await? {
                    tracing::warn!(round = %id, "this holder's half of the round's key is lost");
                    salvage.rounds.insert(*id, Round::from_bytes(&self.market, &round)?);
                }
            } else if matches!(event, Event::Seal { .. })
                && !matches!(self.stored_seal(*id).await, Ok(Some(_)))
            {
                salvage
                    .seals
                    .extend(fetch(format!("/v1/rounds/{id}/seal")).await?.map(|seal| (*id, seal)));
            } else if let Event::Verdict { query, .. } = event
                && self.has_lost_endorsement(*query, entry).await?
            {
                salvage.endorsed.push(entry.leaf());
            }
        }
        Ok(salvage)
    }

    /// A restored provider cannot work a blind verdict out again without the buyer, who may be gone.
    async fn has_lost_endorsement(&self, query: QueryId, verdict: &Entry) -> Result<bool> {
        let stored = self.store.read().await?.find_query(query).await?;
        if self.role != Holder::Provider || stored.is_some_and(|stored| stored.root.is_some()) {
            return Ok(false);
        }
        let call = self.peer.post(&format!("/v1/peer/queries/{query}/endorsement"));
        let signature = unless_refused(call).await?.and_then(|reply| reply.try_into().ok());
        Ok(signature
            .is_some_and(|own| self.key.public().signed(Tag::Verdict, &verdict.leaf(), &own)))
    }

    async fn stored_seal(&self, id: RoundId) -> Result<Option<Vec<u8>>> {
        self.store.read().await?.seal(id).await
    }
}
