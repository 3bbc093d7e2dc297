//! Catching up after a restore from a backup.
//!
//! The other holder has the rest of the board, under a checkpoint that this one signed. Replaying
//! it keeps one history, every receipt and every charge. What cannot come back is secrets: a round
//! opened since the backup counts as erased.

use tpdm_core::protocol::board::{Checkpoint, PAGE_LEN, Page};
use tpdm_core::protocol::entry::{Entry, Event};
use tpdm_core::protocol::round::Round;
use tpdm_core::protocol::seal::SealedRound;

use super::Base;
use crate::support::now;
use crate::{Code, Result};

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
            let needs_more =
                |entry: &Entry| matches!(entry.event, Event::Open { .. } | Event::Seal { .. });
            for run in page.entries.chunk_by(|a, b| !needs_more(a) && !needs_more(b)) {
                self.replay(run).await?;
            }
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

    async fn replay(&self, run: &[Entry]) -> Result<()> {
        let id = run[0].round;
        match run[0].event {
            Event::Open { .. } if !self.store.read().await?.has_draft(id).await? => {
                let round = Round::from_bytes(
                    &self.market,
                    &self.peer.get(&format!("/v1/rounds/{id}")).bytes().await?,
                )?;
                Code::VerificationFailed
                    .unless(Entry::open(&round) == run[0], "the other holder sent another round")?;
                let mut db = self.store.write().await?;
                let position = db.board_size().await?;
                db.add_round(&round, position, None).await?;
                db.add_entries(position, run).await?;
                tracing::warn!(round = %id, "this round was opened after the backup, and its key is lost");
                return db.commit().await;
            }
            Event::Seal { .. } => {
                let seal = self.peer.get(&format!("/v1/rounds/{id}/seal")).bytes().await?;
                let sealed = SealedRound::from_bytes(&self.round(id).await?, &seal)?;
                let mut db = self.store.write().await?;
                db.save_seal(&sealed).await?;
                db.commit().await?;
            }
            _ => {}
        }
        let mut db = self.store.write().await?;
        self.append(&mut db, run).await?;
        db.commit().await
    }
}
