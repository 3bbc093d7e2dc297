//! Catching up after a restore from a backup.
//!
//! The other holder has the rest of the board, under a checkpoint that this one signed. Replaying
//! it keeps one history, every receipt and every charge. What cannot come back is secrets: a round
//! opened since the backup counts as erased.

use std::collections::HashMap;

use tpdm_core::protocol::RoundId;
use tpdm_core::protocol::board::{Checkpoint, PAGE_LEN, Page};
use tpdm_core::protocol::entry::{Entry, Event};
use tpdm_core::protocol::round::Round;

use super::Base;
use crate::support::now;
use crate::{Code, Result};

/// Rounds and seals from the other holder. They count only with both signatures on them.
#[derive(Default)]
pub(crate) struct Salvage {
    pub rounds: HashMap<RoundId, Round>,
    pub seals: HashMap<RoundId, Vec<u8>>,
}

impl Base {
    /// Takes over the entries and rows that only the other holder has. Returns the entries' number.
    pub async fn catch_up(&self) -> Result<u64> {
        let message = match self.peer.get("/v1/board/checkpoint").bytes().await {
            Err(error) if error.code == Code::NotFound => return Ok(0),
            message => message?,
        };
        let checkpoint = Checkpoint::from_bytes(&self.market, &message)?;
        let (head, start) = (checkpoint.head(), self.store.read().await?.board_size().await?);
        let signed = self.store.read().await?.checkpoint().await?.map_or(0, |(size, _)| size);
        if head.size > signed {
            self.require_prefix(&checkpoint, start).await?;
        }
        for from in (start..head.size).step_by(PAGE_LEN as usize) {
            let span = from..head.size.min(from + PAGE_LEN);
            let path = format!("/v1/board/entries?from={from}&to={}&size={}", span.end, head.size);
            let page = Page::from_bytes(&head, span, &self.peer.get(&path).bytes().await?)?;
            let salvage = self.salvage(&page.entries).await?;
            let mut db = self.store.write().await?;
            self.append_salvaged(&mut db, &page.entries, &salvage).await?;
            db.commit().await?;
        }
        let mut db = self.store.write().await?;
        db.save_checkpoint(&checkpoint).await?;
        db.commit().await?;
        let statuses = self.store.read().await?.statuses().await?;
        for status in statuses.iter().filter(|status| !status.erased) {
            let round = self.round(status.id).await?;
            // The provider may lack an appealed row until the seal; the seal then asks again.
            match self.fetch_lacking(&round).await {
                Err(error) if error.code == Code::NotFound || round.offer().erases_at <= now() => {
                    tracing::warn!(round = %status.id, %error, "some rows could not be recovered");
                }
                fetched => fetched?,
            }
        }
        Ok(head.size.saturating_sub(start))
    }

    /// Refuses to build on entries that the signed board does not begin with.
    async fn require_prefix(&self, checkpoint: &Checkpoint, size: u64) -> Result<()> {
        let shared = size.min(checkpoint.head().size);
        let path = format!("/v1/board/consistency?from={shared}&to={}", checkpoint.head().size);
        let proof = self.peer.get(&path).bytes().await?;
        let own = self.tree(shared).await?.frontier(shared).head();
        Ok(checkpoint.verify_history(own, &proof)?)
    }

    /// Fetches what new entries rest on, where this holder has signed it and no longer has it: after
    /// a restore, or once a draft has outlived its retention. Otherwise the board could never go on.
    pub(crate) async fn salvage(&self, entries: &[Entry]) -> Result<Salvage> {
        let mut salvage = Salvage::default();
        let fetch = async |path: String| match self.peer.get(&path).bytes().await {
            Err(error) if !error.code.is_transient() => Ok(None),
            fetched => fetched.map(Some),
        };
        for Entry { round: id, event } in entries {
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
            }
        }
        Ok(salvage)
    }

    async fn stored_seal(&self, id: RoundId) -> Result<Option<Vec<u8>>> {
        self.store.read().await?.seal(id).await
    }
}
