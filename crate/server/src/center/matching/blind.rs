//! The center's part in a blind query: its key, each block's part and marks, and the verdict.
//!
//! The provider drives it, one idempotent call for each message.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tpdm_core::api::{Hex, Introduction, KeyHalf, QueryStatus, Stage};
use tpdm_core::market::{Holder, QueryId, RoundId};
use tpdm_core::matching::blind::{KeyedQuery, Query, QuerySecret};
use tpdm_core::primitives::signing::Tag;
use tpdm_core::sale::request::{Ask, Request};
use tpdm_native::support::compute;

use super::introductions::Letter;
use crate::center::Center;
use crate::holder::{Base, Worker, not_ready};
use crate::store::{CenterBlock, Chunk};
use crate::{Code, Result};

/// How often a call looks whether a worker has done its block, and for how long.
const LOOK_EVERY: Duration = Duration::from_millis(50);
const LONGEST_WAIT: Duration = Duration::from_secs(120);

impl Center {
    pub(super) async fn charge_blind(&self, round: RoundId, message: Vec<u8>) -> Result<()> {
        let query = self.base.verify_blind_query(round, message.clone()).await?;
        let buyer = self.buyer(query.ticket()).await?;
        let mut db = self.base.store.write().await?;
        db.add_blind_query(&query, &message).await?;
        self.charge(db, &query.entry(), buyer).await.map(drop)
    }

    /// Refuses a query that has failed, or that a hold stops.
    async fn live_query(&self, id: QueryId) -> Result<Query> {
        let error = self.base.store.read().await?.query(id).await?.error;
        error.map_or(Ok(()), Err)?;
        let query = self.base.blind_query(id).await?;
        self.base.vouch_for_blind(&query).await.map(|()| query)
    }

    /// A query whose evidence is false fails for good, and stays charged.
    async fn failing_for_good<T>(&self, id: QueryId, outcome: Result<T>) -> Result<T> {
        if let Err(error) = &outcome
            && [Code::VerificationFailed, Code::Malformed, Code::UnsupportedVersion]
                .contains(&error.code)
        {
            let mut db = self.base.store.write().await?;
            db.fail_query(id, error).await?;
            db.commit().await?;
        }
        outcome
    }

    async fn query_secret(&self, keyed: &KeyedQuery) -> Result<QuerySecret> {
        let [_, key] = self.base.store.read().await?.opening(keyed.query.id()).await?;
        let (key, secrets) =
            (key.ok_or_else(not_ready)?, self.base.secrets(keyed.query.round()).await?);
        let (keyed, message) = (
            keyed.clone(),
            "the buyer's key and the provider's do not fit: the center cannot tell whose is wrong",
        );
        compute(move |_| {
            keyed.secret(&secrets, &key).ok_or(Code::VerificationFailed.because(message))
        })
        .await
    }

    /// Takes the provider's half of the key, and gives its own only if the buyer's key fits their sum.
    pub(super) async fn exchange_halves(&self, id: QueryId, theirs: Vec<u8>) -> Result<KeyHalf> {
        let (base, query) = (&self.base, self.live_query(id).await?);
        let mut db = base.store.read().await?;
        let ([stored, _], marked) = (db.query(id).await?.shares, db.marked_blocks(id).await?);
        drop(db);
        let own = match stored {
            Some(own) => own,
            None => {
                let own = base.witness(&query).await?.half(&query);
                let fits = async {
                    self.query_secret(&KeyedQuery::new(query.clone(), [&own, &theirs])?).await
                };
                self.failing_for_good(id, fits.await).await.map(|_| own)?
            }
        };
        let mut blocks: Vec<_> = (0..query.blocks().len() as u32).collect();
        blocks.retain(|number| marked.binary_search_by_key(number, |(number, _)| *number).is_err());
        let mut db = base.store.write().await?;
        // A restored center may have both halves, and need the buyer again all the same.
        if !blocks.is_empty() && db.opening(id).await?.iter().any(Option::is_none) {
            return Err(not_ready());
        }
        base.settle_key(&mut db, id, [own.clone(), theirs]).await?;
        db.commit().await.map(|()| KeyHalf { half: Hex(own), blocks })
    }

    /// The block's part or, in answer to a shuffle, its marks: once this process or a worker has stored them.
    pub(super) async fn message(&self, piece: Chunk, shuffle: Option<&[u8]>) -> Result<Vec<u8>> {
        let ((id, number), store, began) = (piece, &self.base.store, Instant::now());
        self.live_query(id).await?.block(number)?;
        loop {
            let stored = store.read().await?.center_block(id, number).await?;
            match (stored, shuffle) {
                (None, None) => {}
                (None, Some(_)) => return Err(not_ready()),
                (Some(block), None) => return Ok(block.part),
                (Some(CenterBlock { shuffle: None, .. }), Some(shuffle)) => {
                    let mut db = store.write().await?;
                    db.add_shuffle(id, number, shuffle).await?;
                    db.commit().await?;
                    continue;
                }
                (Some(block), shuffle) => {
                    let same = block.shuffle.as_deref() == shuffle;
                    Code::Conflict
                        .unless(same, "the provider has shuffled that block in another way")?;
                    if let Some(marks) = block.marks {
                        return Ok(marks);
                    }
                }
            }
            let mut db = store.read().await?;
            let record = db.query(id).await?;
            record.error.map_or(Ok(()), Err)?;
            // A database that has gone back in time may have lost what the work needs.
            let lacks_secrets = db.opening(id).await?.iter().any(Option::is_none);
            if lacks_secrets || record.stage == Stage::Received {
                return Err(not_ready());
            }
            if store.has_queue() {
                Code::Busy
                    .unless(began.elapsed() < LONGEST_WAIT, "the center's workers are busy")?;
                db.enqueue(id, &[number]).await?;
                drop(db);
                tokio::time::sleep(LOOK_EVERY).await;
            } else {
                drop(db);
                self.advance_block(piece).await?;
            }
        }
    }

    /// Makes the block's next message, if one is due. Whoever makes it gets the same bytes.
    async fn advance_block(&self, (id, number): Chunk) -> Result<()> {
        let base = &self.base;
        let stored = base.store.read().await?.center_block(id, number).await?;
        let messages = match stored {
            None => None,
            Some(CenterBlock { part, shuffle: Some(shuffle), marks: None }) => {
                Some((part, shuffle))
            }
            Some(_) => return Ok(()),
        };
        tracing::debug!(subject = %id, start = number, "evaluating");
        let block = base.block(id, number).await?;
        let witness = base.witness(&block.query.query).await?;
        let Some((part, shuffle)) = messages else {
            let part = compute(move |_| Ok(block.part(&witness))).await?;
            let mut db = base.store.write().await?;
            db.add_part(id, number, &part).await?;
            return db.commit().await;
        };
        let secret = self.failing_for_good(id, self.query_secret(&block.query).await).await?;
        let conduct = Arc::clone(&base.conduct);
        let marked = compute(move |rng| {
            conduct
                .mark(&block, (&witness, &secret), [&part, &shuffle], rng)
                .map(|marked| (marked, shuffle))
        });
        let (marked, shuffle) = self.failing_for_good(id, marked.await).await?;
        let mut db = base.store.write().await?;
        db.add_marks((id, number), &shuffle, marked).await?;
        db.commit().await
    }

    /// Posts the verdict, once every block is marked and the provider has signed the very same one.
    pub(super) async fn post_blind_verdict(
        &self,
        id: QueryId,
        endorsement: Vec<u8>,
    ) -> Result<QueryStatus> {
        let (base, keyed) = (&self.base, self.base.keyed(id).await?);
        let marked = base.store.read().await?.marked_blocks(id).await?;
        if marked.len() < keyed.query.blocks().len() {
            return Err(not_ready());
        }
        let entry = keyed.verdict(marked.iter().map(|(_, summary)| summary));
        let signature = Hex(endorsement).array()?;
        let agreed =
            base.market.key(Holder::Provider).signed(Tag::Verdict, &entry.leaf(), &signature);
        Code::Conflict
            .unless(agreed, "the provider has come to another verdict than the center")?;
        let mut db = base.store.write().await?;
        db.save_root(id, entry.leaf()).await?;
        db.save_endorsement(id, &signature).await?;
        db.close_blind_query(id).await?;
        // A center that was restored finds the verdict that it posted before.
        if db.position_of(&entry).await?.is_none() {
            base.append(&mut db, &[entry]).await?;
        }
        db.commit().await?;
        self.publish().await?;
        let total = keyed.query.round().contributors();
        Ok(QueryStatus { id, stage: Stage::Answered, done: 0, total, error: None })
    }

    pub(super) async fn sell_blind(
        &self,
        id: QueryId,
        request: Request,
    ) -> Result<Option<Vec<u8>>> {
        let base = &self.base;
        let reply = match request.ask {
            Ask::Opening { opening, with_transfer } => {
                base.take_opening(id, opening, with_transfer).await
            }
            Ask::Key(key) => {
                let mut db = base.store.write().await?;
                db.save_buyers_key(id, &key.0).await?;
                db.commit().await.map(|()| Vec::new())
            }
            Ask::Referred { index, message, referral } => {
                let query = base.blind_query(id).await?;
                // It brings its block's summary, so that even a restored center can count the marks.
                let referral = query.referral(index, &referral).ok();
                let posted = match &referral {
                    Some(referral) => {
                        base.store.read().await?.position_of(&referral.verdict).await?
                    }
                    None => None,
                };
                let plausible = |sent: &[Introduction]| {
                    referral
                        .is_some_and(|referral| referral.allows(sent.iter().map(|sent| sent.index)))
                };
                let letter = Letter { index, message: &message, matched: posted.is_some() };
                self.introduce((&request.ticket, id), letter, plausible).await
            }
            Ask::Replies => self.replies(id).await,
            _ => return Ok(None),
        };
        reply.map(Some)
    }
}

impl Worker for Center {
    const BLOCKS_PER_CORE: usize = 1;

    fn base(&self) -> &Base {
        &self.base
    }

    // The call that waits for the block finds a final refusal for itself.
    async fn work(&self, piece: Chunk) -> Result<()> {
        self.advance_block(piece)
            .await
            .or_else(|error| if error.is_refusal() { Ok(()) } else { Err(error) })
    }
}
