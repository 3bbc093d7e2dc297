//! The provider as the center's witness: it co-opens rounds, countersigns the board, and co-seals.

use std::collections::HashMap;

use tpdm_core::market::RoundId;
use tpdm_core::market::board::{Checkpoint, Extension, sign_head};
use tpdm_core::market::entry::Event;
use tpdm_core::market::round::Proposal;

use super::Provider;
use crate::store::Draft;
use crate::{Code, Result};
use tpdm_core::api::{Countersignature, Hex};
use tpdm_native::support::compute;

impl Provider {
    /// Checks a proposal, stores the provider's half of the key, and signs the round.
    pub(super) async fn accept(&self, message: Vec<u8>) -> Result<Vec<u8>> {
        let base = std::sync::Arc::clone(&self.base);
        let (id, draft, erases_at, board) = compute(move |rng| {
            let proposal = Proposal::from_bytes(&base.market, &message)?;
            let offer = proposal.terms().offer();
            base.require_floor(offer.least_contributors)?;
            let (id, acceptance, secrets) = proposal.accept(&base.key, rng);
            Ok((
                id,
                Draft { proposal: message, acceptance, secrets: secrets.to_bytes() },
                offer.erases_at,
                proposal.terms().board(),
            ))
        })
        .await?;
        let own = self.base.tree(board.size).await?.frontier(board.size).head();
        Code::BoardRewritten
            .unless(own == board, "the terms name a board that the provider has not signed")?;
        let mut db = self.base.store.write().await?;
        let acceptance = db.add_draft(id, &draft, erases_at).await?;
        db.commit().await?;
        Ok(acceptance)
    }

    /// Countersigns a board that extends the provider's own copy by lawful entries.
    pub(super) async fn countersign(&self, message: &[u8]) -> Result<Countersignature> {
        let base = &self.base;
        let extension = Extension::from_bytes(&base.market, message)?;
        let head = extension.head;
        // The center says that the provider has signed more than it has stored.
        if extension.start() > base.store.read().await?.board_size().await? {
            self.recover().await?;
        }
        let size = self.follow(&extension).await?;
        if size < head.size {
            return Ok(Countersignature { signature: None, size });
        }
        // A receipt is a promise, so its row must outlast the loss of either holder's database.
        let mut firsts = HashMap::new();
        for entry in extension.entries.iter().rev() {
            if let Event::Whitelist(listing) = entry.event {
                firsts.insert(entry.round, listing.index);
            }
        }
        for (id, first) in firsts {
            base.copy_rows(id, first).await?;
        }
        if base.vouch(head.size).await? != head {
            return Err(base.behind());
        }
        let own = sign_head(&base.market, &head, &base.key);
        let checkpoint = Checkpoint::new(&base.market, head, [extension.signature, own])?;
        let mut db = base.store.write().await?;
        db.save_checkpoint(&checkpoint).await?;
        db.commit().await?;
        if extension.entries.iter().any(|entry| entry.event == Event::Abort) {
            base.scrub().await?;
        }
        Ok(Countersignature { signature: Some(Hex(own.to_vec())), size })
    }

    /// Appends an extension's new entries, unless it starts beyond the board. Returns the board's size.
    async fn follow(&self, extension: &Extension) -> Result<u64> {
        let (base, head) = (&self.base, extension.head);
        loop {
            let size = base.store.read().await?.board_size().await?;
            let shared = size.min(head.size);
            let Some(known) = shared.checked_sub(extension.start()) else { return Ok(size) };
            let new = &extension.entries[known as usize..];
            let mut frontier = base.tree(shared).await?.frontier(shared);
            new.iter().for_each(|entry| frontier.push(entry.leaf()));
            let message = "the center's board does not extend the one that the provider has signed";
            Code::BoardRewritten.unless(frontier.head() == head, message)?;
            if new.is_empty() {
                return Ok(size);
            }
            let salvage = base.salvage(new).await?;
            let mut db = base.store.write().await?;
            if db.board_size().await? == size {
                base.append_salvaged(&mut db, new, &salvage).await?;
                return db.commit().await.map(|()| head.size);
            }
        }
    }

    /// Signs the seal of a closed round, once it has itself verified every row under it.
    pub(super) async fn seal(&self, id: RoundId, centers: Hex) -> Result<Vec<u8>> {
        let round = self.base.round(id).await?;
        let roll = self.base.roll(&round).await?;
        if self.base.store.read().await?.seal(id).await?.is_none() {
            self.base.vouch_anew(&roll.close_entry()).await?;
        }
        self.base.fetch_lacking(&round, 0).await?;
        let own = roll.sign(&self.base.key);
        let sealed = roll.seal([centers.array()?, own])?;
        let mut db = self.base.store.write().await?;
        db.discard_unlisted(id).await?;
        db.save_seal(&sealed).await?;
        db.commit().await?;
        Ok(own.to_vec())
    }
}
