//! The center's part in a paired query: charge, share, fold check, answer, and proof of the answer.
//!
//! The provider drives it, one idempotent call for each bounded piece of work.

use std::sync::Arc;

use tpdm_core::api::{Commitment, QueryStatus, Stage};
use tpdm_core::market::{Holder, QueryId, RoundId};
use tpdm_core::matching::paired::answer::{Verdict, salt};
use tpdm_core::matching::paired::unmasking::Share;
use tpdm_core::sale::request::Ask;
use tpdm_native::support::compute;

use super::introductions::Letter;
use crate::center::Center;
use crate::holder::{Visit, chunk_at, not_ready};
use crate::{Code, Result};

/// A verdict, with the distances that its proofs need.
pub(in crate::center) struct Answer {
    pub verdict: Verdict,
    distances: Vec<u32>,
}

impl Center {
    /// Charges a query and logs it, then gives the center's share. The same query again is free.
    pub(super) async fn charge_paired(&self, round: RoundId, message: Vec<u8>) -> Result<Vec<u8>> {
        let (base, query) = (&self.base, self.base.verify_query(round, message).await?);
        let buyer = self.buyer(query.ticket()).await?;
        let mut db = base.store.write().await?;
        db.add_query(&query, Stage::Evaluating).await?;
        let was_charged = self.charge(db, &query.entry(), buyer).await?;
        let earlier = if was_charged { base.earlier_share(&query).await? } else { None };
        let share = match earlier {
            Some(share) => share,
            None => base.make_share(&query).await?,
        };
        let mut db = base.store.write().await?;
        let stored = db.save_share(query.id(), Holder::Center, share).await?;
        db.commit().await.map(|()| stored)
    }

    /// Takes the provider's share and root, and returns the chunks whose results have not been checked.
    pub(super) async fn take_commitment(
        &self,
        id: QueryId,
        commitment: Commitment,
    ) -> Result<Vec<u32>> {
        let record = self.base.store.read().await?.query(id).await?;
        let query = self.base.verify_query(record.round, record.message).await?;
        let count = query.round().count();
        let share =
            compute(move |_| Ok(Share::from_bytes(&query, Holder::Provider, &commitment.share.0)?))
                .await?;
        let mut db = self.base.store.write().await?;
        db.save_share(id, Holder::Provider, share.to_bytes()).await?;
        db.save_root(id, commitment.root.array()?).await?;
        db.advance(id, Stage::Evaluating, Stage::Checking).await?;
        db.commit().await?;
        self.base.chunks_without_results(id, count).await
    }

    /// Runs the fold check on one chunk of results, against the center's own rows.
    pub(super) async fn check_results(
        &self,
        id: QueryId,
        start: u32,
        message: Vec<u8>,
    ) -> Result<()> {
        let query = self.base.unlocked(id).await?;
        let round = query.query().round().clone();
        let span = chunk_at(round.count(), start)?;
        let root = self.base.store.read().await?.query(id).await?.root.ok_or_else(not_ready)?;
        let rows = self.base.rows(&round, &span.clone().collect::<Vec<_>>()).await?;
        let conduct = Arc::clone(&self.base.conduct);
        let results =
            compute(move |_| conduct.check(&query, &root, (span, &rows), &message)).await?;
        let mut db = self.base.store.write().await?;
        if db.query(id).await?.root != Some(root) {
            return Err(not_ready());
        }
        db.add_results(id, start, &results).await?;
        if db.query(id).await?.done == round.count() {
            db.advance(id, Stage::Checking, Stage::Decrypting).await?;
        }
        db.commit().await
    }

    /// Decrypts the next chunk, or posts the verdict. Nothing is decrypted until every row has been checked.
    pub(super) async fn advance_verdict(&self, id: QueryId) -> Result<QueryStatus> {
        let base = &self.base;
        let query = base.unlocked(id).await?;
        let total = query.query().round().count();
        let record = base.store.read().await?.query(id).await?;
        match record.stage {
            Stage::Decrypting if record.done < total => {
                if !base.store.read().await?.has_verdict(id).await? {
                    base.vouch_anew(&query.query().entry()).await?;
                }
                let span = chunk_at(total, record.done)?;
                let results = base.results(id, &span.clone().collect::<Vec<_>>()).await?;
                let (secrets, conduct) =
                    (base.secrets(query.query().round()).await?, Arc::clone(&base.conduct));
                let distances =
                    compute(move |_| conduct.decrypt(query.query(), &secrets, &results)).await?;
                let mut db = base.store.write().await?;
                db.add_distances(id, span, &distances).await?;
                db.commit().await?;
            }
            Stage::Decrypting => {
                let entry = self.answer(id).await?.verdict.entry();
                let mut db = base.store.write().await?;
                db.advance(id, Stage::Decrypting, Stage::Answered).await?;
                // A center that was restored finds the verdict that it posted before.
                if db.position_of(&entry).await?.is_none() {
                    base.append(&mut db, &[entry]).await?;
                }
                db.commit().await?;
            }
            Stage::Answered => {}
            _ => {
                return Err(
                    Code::NotReady.because("the results have not all passed the fold check")
                );
            }
        }
        let record = base.store.read().await?.query(id).await?;
        if record.stage == Stage::Answered {
            self.publish().await?;
        }
        Ok(QueryStatus { id, stage: record.stage, done: record.done, total, error: None })
    }

    /// The answer, once every distance is stored.
    pub(super) async fn answer(&self, id: QueryId) -> Result<Arc<Answer>> {
        let load = async {
            let query = self.base.unlocked(id).await?;
            let salt = salt(query.query(), &self.base.secrets(query.query().round()).await?);
            let mut db = self.base.store.read().await?;
            let (record, distances) = (db.query(id).await?, db.distances(id).await?);
            let root =
                record.root.filter(|_| distances.len() == query.query().round().count() as usize);
            let verdict =
                Verdict::new((*query).clone(), root.ok_or_else(not_ready)?, salt, &distances);
            Ok(Arc::new(Answer { verdict, distances }))
        };
        self.answers.get_or_insert_async(&id, load).await
    }

    /// An answer is released only once its verdict is countersigned.
    pub(super) async fn sell_paired(&self, visit: Visit) -> Result<Option<Vec<u8>>> {
        let Visit { request, round, secrets } = visit;
        let Some(id) = request.query else { return Ok(None) };
        let (answer, query) = (self.answer(id).await?, self.base.unlocked(id).await?);
        let entries =
            round.entries().into_iter().chain([query.query().entry(), answer.verdict.entry()]);
        let excerpt = self.base.excerpt(entries.collect()).await?;
        let reply = match request.ask {
            Ask::Outcome => Ok(answer.verdict.to_outcome(&excerpt)),
            Ask::AnswerProof { indexes } => {
                let results = self.base.results(id, &indexes).await?;
                let distances: Vec<_> =
                    indexes.iter().map(|index| answer.distances[*index as usize]).collect();
                compute(move |rng| {
                    Ok(answer.verdict.prove(&secrets, (&indexes, &results), &distances, rng)?)
                })
                .await
            }
            Ask::Introduction { index, message } => {
                let matched = answer.verdict.matches().binary_search(&index).is_ok();
                let letter = Letter { index, message: &message, matched };
                self.introduce((query.query().ticket(), id), letter, |_| true).await
            }
            Ask::Replies => self.replies(id).await,
            _ => return Ok(None),
        };
        reply.map(Some)
    }
}
