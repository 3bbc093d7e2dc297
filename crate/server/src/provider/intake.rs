//! Intake: gather submissions into batches, verify them, store the good ones and forward them.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};

use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};
use tpdm_core::contribution::screening::Finding;
use tpdm_core::contribution::submission::Submission;
use tpdm_core::contribution::tracing::TO_THE_END;
use tpdm_core::market::round::Round;
use tpdm_core::market::{Digest, RoundId};

use super::Provider;
use crate::holder::{
    MOST_JUNK, join_batch, refusal, require_open, screen_all, split_batch, withdrawn,
};
use crate::{Code, Error, Result};
use tpdm_native::support::{cores, hash, now};

/// The most bytes of submissions that wait or are being verified.
const MOST_WAITING_BYTES: usize = 32 << 20;

/// Once a round's resubmit list is this long, everything is traced to the end at once.
const MOST_RESUBMISSIONS: usize = 10_000;

/// Up to this many that wait together stay one batch, since smaller ones cost more per submission.
const LEAST_SHARE: usize = 400;

/// A receipt, or why there is none.
type Answer = Result<Vec<u8>>;

struct Letter {
    submission: Submission,
    reply: oneshot::Sender<Answer>,
    _room: OwnedSemaphorePermit,
}

/// Submissions that wait for a turn. A batch is whatever has gathered by then: there is no timer.
pub(super) struct Inbox {
    waiting: Mutex<HashMap<RoundId, Vec<Letter>>>,
    room: Arc<Semaphore>,
    turns: Semaphore,
}

impl Inbox {
    pub fn new() -> Self {
        let room = Arc::new(Semaphore::new(MOST_WAITING_BYTES));
        Self { waiting: Mutex::default(), room, turns: Semaphore::new(Self::turns()) }
    }

    /// Even on one core, a batch is verified here while another is with the center.
    fn turns() -> usize {
        cores().max(2)
    }

    /// A turn's share of all that is unanswered. Senders come back together, so one batch that took
    /// nearly all of them would stay that large, and leave the other cores idle.
    fn batch_len(&self, round: &Round) -> usize {
        let unanswered =
            (MOST_WAITING_BYTES - self.room.available_permits()) / Submission::encoded_len(round);
        unanswered.div_ceil(Self::turns()).max(LEAST_SHARE).min(Submission::batch_len(round))
    }

    /// Returns whether the letters are the first that wait for their round.
    fn add(&self, round: RoundId, letters: Vec<Letter>) -> bool {
        let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
        let first = !waiting.contains_key(&round);
        waiting.entry(round).or_default().extend(letters);
        first
    }

    /// Takes the oldest letters, and tells whether more wait.
    fn take(&self, round: RoundId, most: usize) -> (Vec<Letter>, bool) {
        let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
        let mut letters = waiting.remove(&round).unwrap_or_default();
        let more = letters.len() > most;
        if more {
            waiting.insert(round, letters.split_off(most));
        }
        (letters, more)
    }
}

impl Provider {
    /// Answers each of the submissions.
    pub(super) async fn receive(
        self: Arc<Self>,
        round: Round,
        batch: Vec<Submission>,
    ) -> Result<Vec<Answer>> {
        Code::Malformed.unless(!batch.is_empty(), "the request holds no submission")?;
        let (mut letters, mut replies) = (Vec::new(), Vec::new());
        for submission in batch {
            let room = Arc::clone(&self.inbox.room)
                .try_acquire_many_owned(Submission::encoded_len(&round) as u32);
            let room = room.map_err(|_| {
                Code::Busy.because("the provider has too much to verify: send the same bytes again")
            })?;
            let (reply, answer) = oneshot::channel();
            letters.push(Letter { submission, reply, _room: room });
            replies.push(answer);
        }
        if self.inbox.add(round.id(), letters) {
            self.collect(round);
        }
        futures::future::try_join_all(replies)
            .await
            .map_err(|_| Code::Unavailable.because("the provider is stopping"))
    }

    /// Waits for a turn, then answers the round's next batch. It outlives any request that started it.
    fn collect(self: Arc<Self>, round: Round) {
        self.jobs.clone().spawn(async move {
            let _turn = self.inbox.turns.acquire().await;
            let (letters, more) = self.inbox.take(round.id(), self.inbox.batch_len(&round));
            if more {
                Arc::clone(&self).collect(round.clone());
            }
            let batch: Vec<_> = letters.iter().map(|letter| letter.submission.clone()).collect();
            let answers = self
                .take_in(&round, &batch)
                .await
                .unwrap_or_else(|error| vec![Err(error); batch.len()]);
            // A caller that has gone will send the same bytes again.
            letters
                .into_iter()
                .zip(answers)
                .for_each(|(letter, answer)| _ = letter.reply.send(answer));
        });
    }

    async fn take_in(&self, round: &Round, batch: &[Submission]) -> Result<Vec<Answer>> {
        let (id, digests): (_, Vec<_>) =
            (round.id(), batch.iter().map(Submission::digest).collect());
        let mut db = self.base.store.read().await?;
        let (status, listed) = (db.status(id).await?, db.listed(id, &digests).await?);
        let again: Vec<_> = listed.keys().copied().collect();
        let gone: HashSet<_> = db
            .withdrawals_of(id, &again)
            .await?
            .into_iter()
            .map(|withdrawal| withdrawal.digest)
            .collect();
        drop(db);
        let new: Vec<_> =
            batch.iter().filter(|submission| !listed.contains_key(&submission.digest())).collect();
        // The center's clock decides when the round closes; the provider goes by the board.
        let open = require_open(round, &status, 0);
        let refusals = if open.is_ok() && !new.is_empty() {
            self.verify_and_forward(round, &new).await?
        } else {
            HashMap::new()
        };
        let receipts = self.base.receipts(id, &digests).await?;
        let answer = |submission: &Submission| match receipts.get(&submission.digest()) {
            _ if gone.contains(&submission.digest()) => Err(withdrawn()),
            Some(Some(receipt)) => Ok(receipt.clone()),
            _ => {
                open.clone()?;
                Err(refusals.get(&key(submission)).cloned().unwrap_or_else(|| {
                    Code::Unavailable.because(
                        "the center has yet to confirm the submission: send the same bytes again",
                    )
                }))
            }
        };
        Ok(batch.iter().map(answer).collect())
    }

    /// Returns the refusals, the provider's and the center's.
    async fn verify_and_forward(
        &self,
        round: &Round,
        new: &[&Submission],
    ) -> Result<HashMap<Key, Error>> {
        let id = round.id();
        let hashes: Vec<_> = new.iter().copied().map(list_hash).collect();
        let (len, listed) = self.base.store.read().await?.resubmitted(id, &hashes).await?;
        let (full, list) = (len >= MOST_RESUBMISSIONS, HashSet::<_>::from_iter(listed));
        let (again, first): (Vec<_>, Vec<_>) = new
            .iter()
            .copied()
            .cloned()
            .partition(|submission| full || list.contains(&list_hash(submission)));
        let traced_out: Vec<_> = again.iter().map(list_hash).collect();
        let (again, first) = futures::try_join!(
            screen_all(round, again, TO_THE_END),
            screen_all(round, first, round.offer().tracing_depth)
        )?;

        let mut junk_room =
            MOST_JUNK.saturating_sub(self.base.store.read().await?.junk_count(id).await?);
        let (mut good, mut deferred, mut faults, mut refusals) =
            (Vec::new(), Vec::new(), Vec::new(), HashMap::new());
        for (submission, finding) in again.into_iter().chain(first) {
            if let Finding::Good(row) = finding {
                good.push((submission, row));
                continue;
            }
            refusals.insert(key(&submission), refusal(&finding));
            match finding {
                Finding::Unresolved => deferred.push(list_hash(&submission)),
                Finding::BadSignature if junk_room == 0 => {}
                _ => {
                    junk_room -= usize::from(finding == Finding::BadSignature);
                    faults.push(submission);
                }
            }
        }
        let mut db = self.base.store.write().await?;
        db.add_submissions(id, &good, now()).await?;
        db.remove_resubmissions(id, &traced_out).await?;
        db.add_resubmissions(id, &deferred).await?;
        db.commit().await?;

        let good: Vec<_> = good.into_iter().map(|(submission, _)| submission).collect();
        match self.forward(id, &good).await {
            Ok(refused) => refusals.extend(refused),
            Err(error) => tracing::warn!(%error, "submissions are stored, and wait for the center"),
        }
        if !faults.is_empty() {
            let report = self
                .base
                .peer
                .post(&format!("/v1/peer/rounds/{id}/faults"))
                .body(join_batch(&faults));
            if let Err(error) = report.bytes().await {
                tracing::warn!(%error, "refused submissions could not be reported for the blacklist");
            }
        }
        Ok(refusals)
    }

    /// Hands stored submissions to the center, and returns its final refusals.
    async fn forward(&self, id: RoundId, batch: &[Submission]) -> Result<Vec<(Key, Error)>> {
        if batch.is_empty() {
            return Ok(Vec::new());
        }
        let call = self
            .base
            .peer
            .post(&format!("/v1/peer/rounds/{id}/submissions"))
            .body(join_batch(batch));
        let answers: Vec<Option<Error>> = call.parse().await?;
        Code::Malformed
            .unless(answers.len() == batch.len(), "the center did not answer every submission")?;
        let mut db = self.base.store.write().await?;
        db.settle(id, &batch.iter().map(Submission::digest).collect::<Vec<_>>()).await?;
        db.commit().await?;
        Ok(batch
            .iter()
            .zip(answers)
            .filter_map(|(submission, answer)| Some((key(submission), answer?)))
            .collect())
    }

    /// Forwards what an outage or a crash has left without an answer.
    pub(super) async fn forward_waiting(&self, id: RoundId) -> Result<()> {
        let round = self.base.round(id).await?;
        let waiting =
            self.base.store.read().await?.waiting(id, Submission::batch_len(&round)).await?;
        self.forward(id, &split_batch(&round, &waiting.concat())?).await.map(drop)
    }
}

/// `h` and `σ`. Junk can share a true submission's `h`, and must not share its fate.
type Key = (Digest, [u8; 48]);

fn key(submission: &Submission) -> Key {
    (submission.digest(), submission.signature())
}

/// A submission's name on the resubmit list: `SHA-256(h ‖ σ)`.
fn list_hash(submission: &Submission) -> [u8; 32] {
    hash([&submission.digest().0[..], &submission.signature()].concat())
}
