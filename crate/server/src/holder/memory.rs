//! Whether a holder remembers all that it has signed, and what it may release if it cannot tell.
//!
//! | State | How it knows | What it does |
//! |---|---|---|
//! | Current | Its board reaches the high-water mark | Everything |
//! | Behind | Its board lacks a head that it has signed | Signs nothing, and catches up |
//! | In doubt | The mark is lost, or proves out of date | Catches up, then holds the rounds that it has keys for |
//!
//! Every seal, decryption and share follows from an entry, and is released only once the mark covers
//! that entry. So a holder that reaches its mark can make the same ones again, and no others.

use tpdm_core::market::RoundId;
use tpdm_core::market::entry::Entry;
use tpdm_core::primitives::Hash;
use tpdm_core::primitives::merkle::{Head, Tree};

use super::Base;
use super::high_water::Mark;
use crate::store::Db;
use crate::{Code, Error, Result};

/// A head as logs and operators write it. The root is cut short, to look like no id or pseudonym.
pub fn describe_head(head: &Head) -> String {
    format!("{}:{}", head.size, hex::encode(&head.root[..12]))
}

impl Base {
    /// The refusal of a holder that is behind.
    pub fn behind(&self) -> Error {
        let (own, other) = (self.role.name(), self.role.other().name());
        Code::Unavailable.because(format!(
            "the {own} has lost part of its database, and signs nothing until the {other} has \
             supplied it: try again later"
        ))
    }

    /// Whether this transaction or connection sees everything that this holder has signed.
    pub(crate) async fn is_current(&self, db: &mut Db) -> Result<bool> {
        let Some(mark) = self.high_water.read()? else { return Ok(false) };
        Ok(db.last_leaf(mark.size).await?.unwrap_or_default() == mark.last_leaf
            && db.is_doubted(mark.id).await?.is_some()
            && db.lost_heads().await?.is_empty())
    }

    /// Refuses a round that is held.
    pub(crate) async fn require_not_held(&self, db: &mut Db, id: RoundId) -> Result<()> {
        let own = self.role.name();
        let message = format!(
            "the {own} was restored from a backup, and holds this round's new results until its \
             operator runs `tpdm {own} resume`"
        );
        Code::OnHold.unless(!db.status(id).await?.held, &message)
    }

    /// Puts the board's first `size` entries under the mark, and returns their head.
    pub async fn vouch(&self, size: u64) -> Result<Head> {
        match self.recollect().await? {
            Some(head) if size <= head.size => Ok(self.tree(size).await?.frontier(size).head()),
            _ => Err(self.behind()),
        }
    }

    /// Puts an entry under the mark, before anything that follows from it is released.
    pub(crate) async fn vouch_for(&self, entry: &Entry) -> Result<()> {
        let position = self.store.read().await?.position_of(entry).await?;
        self.vouch(position.ok_or_else(|| self.behind())? + 1).await.map(drop)
    }

    /// The same, for something that this holder has no proof of having released before.
    pub(crate) async fn vouch_anew(&self, entry: &Entry) -> Result<()> {
        self.vouch_for(entry).await?;
        self.require_not_held(&mut self.store.read().await?, entry.round).await
    }

    /// Holds the database to the mark. If it is current, raises the mark to its head and returns that.
    pub async fn recollect(&self) -> Result<Option<Head>> {
        let _turn = self.recollecting.lock().await;
        let mark = self.mark().await?;
        let (reached, raised) = {
            let tree = self.whole_tree().await?;
            (tree.begins_with(&mark.head()), mark.at(&tree))
        };
        if !reached && !self.store.read().await?.is_forsaken(mark.size, mark.last_leaf).await? {
            self.note_lost(mark.head(), mark.last_leaf).await?;
        }
        if !self.store.read().await?.lost_heads().await?.is_empty() {
            return Ok(None);
        }
        if raised != mark {
            // Another process may have moved a shared mark meanwhile.
            let raise = move |now: Option<Mark>| match now {
                Some(now) if now != mark && now.size >= raised.size => now,
                Some(now) => raised.under(now),
                None => raised.doubted(),
            };
            self.high_water.update(raise).await?;
            tracing::info!(head = describe_head(&raised.head()), "signed");
        }
        Ok(Some(raised.head()))
    }

    /// Stops all signing, on every replica, until a head that this holder has signed is back.
    pub(super) async fn note_lost(&self, head: Head, last_leaf: Hash) -> Result<()> {
        if self.store.read().await?.lost_heads().await?.iter().any(|(lost, _)| *lost == head) {
            return Ok(());
        }
        let mut db = self.store.write().await?;
        db.add_lost_head(head, last_leaf).await?;
        tracing::error!(
            head = describe_head(&head),
            "the database lacks a board that this holder has signed"
        );
        db.commit().await
    }

    /// The mark, made if there is none, once the database has taken in any doubt about it.
    async fn mark(&self) -> Result<Mark> {
        let mark = match self.high_water.read()? {
            Some(mark) => mark,
            None => {
                let lost = self.high_water.restored || self.store.read().await?.has_marks().await?;
                self.high_water.update(move |mark| mark.unwrap_or(Mark::new(lost))).await?
            }
        };
        let known = self.store.read().await?.is_doubted(mark.id).await?;
        if known.is_none() {
            let mut db = self.store.write().await?;
            if db.add_mark(mark.id, mark.doubted).await? && mark.doubted {
                // The empty head is reached as soon as the other holder has been asked for more.
                db.add_lost_head(Tree::default().head(), Hash::default()).await?;
                let (rounds, own) = (db.hold_all().await?, self.role.name());
                tracing::warn!(rounds, "earlier rounds are held until `tpdm {own} resume`");
            }
            db.commit().await?;
        } else if mark.doubted && known == Some(false) {
            let trust = move |now: Option<Mark>| {
                let now = now.unwrap_or(mark.doubted());
                Mark { doubted: now.doubted && now.id != mark.id, ..now }
            };
            return self.high_water.update(trust).await;
        }
        Ok(mark)
    }

    /// Holds the rounds that this holder has keys for, since it has signed more than its mark shows.
    pub(super) async fn doubt(&self) -> Result<()> {
        self.high_water.update(|mark| mark.unwrap_or(Mark::new(true)).doubted()).await?;
        self.mark().await.map(drop)
    }

    /// Whether the board begins with the one that has this head.
    pub async fn has_head(&self, head: &Head) -> Result<bool> {
        Ok(self.whole_tree().await?.begins_with(head))
    }

    /// The operator's word that the board lacks nothing.
    pub async fn resume(&self) -> Result<()> {
        let mut db = self.store.write().await?;
        if !self.is_current(&mut db).await? {
            return Err(self.behind());
        }
        db.lift_holds().await?;
        db.commit().await?;
        self.recollect().await.map(drop)
    }

    /// The operator's word that what the other holder does not supply is gone. The rounds are held.
    pub async fn accept_loss(&self) -> Result<()> {
        self.doubt().await?;
        let mut db = self.store.write().await?;
        db.forsake_lost_heads().await?;
        db.commit().await
    }
}
