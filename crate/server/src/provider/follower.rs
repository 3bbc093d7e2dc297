//! The provider as the center's witness: it co-opens rounds, countersigns the board, and co-seals.

use std::collections::HashMap;

use tpdm_core::market::RoundId;
use tpdm_core::market::board::{Checkpoint, Extension, sign_head};
use tpdm_core::market::entry::{Entry, Event, Listing};
use tpdm_core::market::round::Proposal;
use tpdm_core::primitives::merkle::Head;
use tpdm_core::primitives::signing::Signature;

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
        let size = match self.follow(&extension).await {
            // The center may have lost the entries that it sent last, and can take them back once signed.
            Err(error) if error.code == Code::BoardRewritten => {
                self.sign_offered().await.and(Err(error))
            }
            followed => followed,
        }?;
        if size < head.size {
            return Ok(Countersignature { signature: None, size });
        }
        let own = self.sign(head, extension.signature, &extension.entries).await?;
        Ok(Countersignature { signature: Some(Hex(own.to_vec())), size })
    }

    /// Countersigns entries that were stored just before a crash. The center may never send them again.
    pub(super) async fn sign_offered(&self) -> Result<()> {
        let mut db = self.base.store.read().await?;
        let Some((head, signature)) = db.offered().await? else { return Ok(()) };
        let signed = db.signed_size().await?;
        let entries = db.entries(signed..head.size).await?;
        drop(db);
        let entries =
            entries.iter().map(|entry| Entry::from_bytes(entry)).collect::<Result<Vec<_>, _>>()?;
        self.sign(head, signature, &entries).await.map(drop)
    }

    /// Countersigns a head that the provider's board has, and whose last entries these are.
    async fn sign(&self, head: Head, centers: Signature, entries: &[Entry]) -> Result<Signature> {
        // A receipt is a promise, so its row must outlast the loss of either holder's database.
        let (base, mut firsts) = (&self.base, HashMap::new());
        for entry in entries.iter().rev() {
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
        let checkpoint = Checkpoint::new(&base.market, head, [centers, own])?;
        let mut db = base.store.write().await?;
        db.save_checkpoint(&checkpoint).await?;
        db.commit().await?;
        if entries.iter().any(|entry| entry.event == Event::Abort) {
            base.scrub().await?;
        }
        Ok(own)
    }

    /// Gets appealed rows before their entries are stored, so that no entry outlives the only copy of its row.
    async fn copy_appealed(&self, entries: &[Entry]) -> Result<()> {
        let mut appealed = HashMap::<_, Vec<_>>::new();
        for entry in entries {
            if let Event::Whitelist(listing @ Listing { appealed: true, .. }) = entry.event {
                appealed.entry(entry.round).or_default().push(listing);
            }
        }
        for (id, listings) in appealed {
            if self.base.store.read().await?.has_secrets(id).await? {
                let copied = self.base.fetch(&self.base.round(id).await?, &listings).await;
                // A refusal is met again, and logged, when the entries are signed.
                copied.or_else(|error| if error.is_refusal() { Ok(()) } else { Err(error) })?;
            }
        }
        Ok(())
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
            self.copy_appealed(new).await?;
            let mut db = base.store.write().await?;
            if db.board_size().await? == size {
                base.append_salvaged(&mut db, new, &salvage).await?;
                db.save_offered(head, &extension.signature).await?;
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
