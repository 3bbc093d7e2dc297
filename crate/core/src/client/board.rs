//! The public board, held to the last checkpoint that this client saw.

use std::ops::Range;

use super::{Activity, Call, Client, Host, Progress, Slot};
use crate::api::{Code, Result};
use crate::market::Holder::Center;
use crate::market::board::{Checkpoint, PAGE_LEN, Page};
use crate::market::entry::Entry;
use crate::primitives::merkle::{Frontier, Head};

impl<H: Host> Client<H> {
    /// Holds a checkpoint to the kept one, and keeps and returns the later of the two.
    pub async fn witness(&self, seen: &Checkpoint) -> Result<Head> {
        let _turn = self.host.lock(Slot::Checkpoint).await?;
        let (head, message) = (seen.head(), seen.to_bytes());
        if let Some(kept) = self.host.load(Slot::Checkpoint).await? {
            if kept == message {
                return Ok(head);
            }
            let kept = Checkpoint::from_bytes(&self.market, &kept)?.head();
            let (from, to) = (kept.size.min(head.size), kept.size.max(head.size));
            let path = format!("/v1/board/consistency?from={from}&to={to}");
            // A center that cannot prove what it signed has lost or changed it.
            seen.verify_history(kept, &self.evidence(Call::get(Center, path)).await?)?;
            if kept.size >= head.size {
                return Ok(kept);
            }
        }
        self.host.store(Slot::Checkpoint, &message).await.map(|()| head)
    }

    /// The latest head. A center that serves an old checkpoint must still show all that it has signed.
    async fn latest_head(&self) -> Result<Head> {
        match self.persist(Call::get(Center, "/v1/board/checkpoint".into())).await {
            Err(error) if error.code == Code::NotFound => {
                if let Some(kept) = self.host.load(Slot::Checkpoint).await? {
                    let kept = Checkpoint::from_bytes(&self.market, &kept)?;
                    // The board was not empty before, and nothing proves that it still extends that one.
                    kept.verify_history(kept.head(), &[])?;
                }
                Ok(Frontier::default().head())
            }
            served => self.witness(&Checkpoint::from_bytes(&self.market, &served?)?).await,
        }
    }

    /// Hands over, a page at a time, the verified entries at those positions that the board has.
    pub async fn read_board(
        &self,
        span: Range<u64>,
        mut take: impl FnMut(&[Entry]),
    ) -> Result<Head> {
        let head = self.latest_head().await?;
        let (size, end) = (head.size, span.end.min(head.size));
        for from in (span.start..end).step_by(PAGE_LEN as usize) {
            let (done, total) = ((from - span.start) as usize, (end - span.start) as usize);
            self.host.show(Progress { stage: Activity::Auditing, done, total, checks: &[] });
            let to = end.min(from + PAGE_LEN);
            let path = format!("/v1/board/entries?from={from}&to={to}&size={size}");
            take(
                &Page::from_bytes(&head, from..to, &self.persist(Call::get(Center, path)).await?)?
                    .entries,
            );
        }
        Ok(head)
    }
}
