//! Rounds, their secrets and their schedules.

use tpdm_core::market::RoundId;
use tpdm_core::market::offer::Service;
use tpdm_core::market::round::Round;
use tpdm_core::market::seal::SealedRound;
use zeroize::Zeroizing;

use tpdm_core::primitives::Hash;

use super::{Db, params};
use crate::{Code, Error, Result};
use tpdm_core::api::{Phase, RoundStatus};
use tpdm_native::support::hash;

/// A round that this holder has agreed to, and that is not on the board yet.
pub struct Draft {
    /// The center's message.
    pub proposal: Vec<u8>,
    /// The provider's.
    pub acceptance: Vec<u8>,
    /// This holder's half of the key.
    pub secrets: Zeroizing<Vec<u8>>,
}

const STATUS: &str = "SELECT id, title, service, phase, contributors, queries, closes_at, \
    CASE WHEN secrets IS NULL AND id NOT IN (SELECT subject FROM unscrubbed) THEN 1 ELSE 0 END, \
    (SELECT COUNT(*) FROM holds WHERE round = rounds.id), \
    (SELECT COUNT(*) FROM withdrawals WHERE round = rounds.id) FROM rounds";

type StatusRow = (RoundId, String, Service, Phase, u32, u32, u64, bool, bool, u32);

fn status(
    (id, title, service, phase, listed, queries, closes_at, erased, held, withdrawn): StatusRow,
) -> RoundStatus {
    let contributors = listed - withdrawn;
    RoundStatus {
        id,
        title,
        service,
        phase,
        contributors,
        queries,
        closes_at,
        erased,
        held,
        withdrawn,
    }
}

fn unknown() -> Error {
    Code::NotFound.because("there is no such round")
}

impl Db {
    /// Stores a draft unless its proposal has one, and returns the acceptance that stands.
    pub async fn add_draft(
        &mut self,
        id: RoundId,
        draft: &Draft,
        erases_at: u64,
    ) -> Result<Vec<u8>> {
        let Draft { proposal, acceptance, secrets } = draft;
        let row =
            params![id, hash(proposal), &proposal[..], &acceptance[..], &secrets[..], erases_at];
        self.insert("drafts", vec![row]).await?;
        self.one("SELECT acceptance FROM drafts WHERE proposal_hash = $1", params![hash(proposal)])
            .await
    }

    /// Whether a round has a draft.
    pub async fn has_draft(&mut self, id: RoundId) -> Result<bool> {
        self.one("SELECT COUNT(*) FROM drafts WHERE id = $1", params![id]).await
    }

    /// Removes a draft and returns it.
    pub async fn take_draft(&mut self, id: RoundId) -> Result<Option<Draft>> {
        let sql = "DELETE FROM drafts WHERE id = $1 RETURNING proposal, acceptance, secrets";
        let draft: Option<(_, _, Vec<u8>)> = self.optional(sql, params![id]).await?;
        Ok(draft.map(|(proposal, acceptance, secrets)| Draft {
            proposal,
            acceptance,
            secrets: secrets.into(),
        }))
    }

    /// Stores an open round. Without secrets, it counts as erased. Returns false if it is stored already.
    pub async fn add_round(
        &mut self,
        round: &Round,
        position: u64,
        secrets: Option<&[u8]>,
    ) -> Result<bool> {
        let (id, offer) = (round.id(), round.offer());
        let sql = "INSERT INTO rounds (id, position, message, title, service, reward, closes_at, erases_at, phase) \
                   VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) ON CONFLICT DO NOTHING";
        let (title, times) = (offer.title.as_str(), (offer.closes_at, offer.erases_at));
        let row = params![
            id,
            position,
            round.to_bytes(),
            title,
            offer.service,
            offer.reward,
            times.0,
            times.1,
            Phase::Open
        ];
        let added = self.run(sql, row).await? == 1;
        if let Some(secrets) = secrets.filter(|_| added) {
            self.run("UPDATE rounds SET secrets = $1 WHERE id = $2", params![secrets, id]).await?;
        }
        Ok(added)
    }

    /// A round's published form.
    pub async fn round(&mut self, id: RoundId) -> Result<Vec<u8>> {
        self.optional("SELECT message FROM rounds WHERE id = $1", params![id])
            .await?
            .ok_or_else(unknown)
    }

    /// Where a round stands.
    pub async fn status(&mut self, id: RoundId) -> Result<RoundStatus> {
        self.optional(&format!("{STATUS} WHERE id = $1"), params![id])
            .await?
            .map(status)
            .ok_or_else(unknown)
    }

    /// Every round, the newest first.
    pub async fn statuses(&mut self) -> Result<Vec<RoundStatus>> {
        let rows = self.all(&format!("{STATUS} ORDER BY position DESC"), params![]).await?;
        Ok(rows.into_iter().map(status).collect())
    }

    /// Moves a round on.
    pub async fn set_phase(&mut self, id: RoundId, phase: Phase) -> Result<()> {
        self.run("UPDATE rounds SET phase = $1 WHERE id = $2", params![phase, id]).await.map(drop)
    }

    /// Moves a round's closing time.
    pub async fn set_closing(&mut self, id: RoundId, closes_at: u64) -> Result<()> {
        self.run("UPDATE rounds SET closes_at = $1 WHERE id = $2", params![closes_at, id])
            .await
            .map(drop)
    }

    /// This holder's half of a round's key, until it is erased or its retention is over.
    pub async fn secrets(&mut self, id: RoundId, now: u64) -> Result<Option<Zeroizing<Vec<u8>>>> {
        let sql = "SELECT secrets FROM rounds WHERE id = $1 AND erases_at > $2";
        let secrets: Option<Option<Vec<u8>>> = self.optional(sql, params![id, now]).await?;
        Ok(secrets.flatten().map(Zeroizing::new))
    }

    /// Whether this holder still has its half of a round's key.
    pub async fn has_secrets(&mut self, id: RoundId) -> Result<bool> {
        self.one("SELECT COUNT(*) FROM rounds WHERE id = $1 AND secrets IS NOT NULL", params![id])
            .await
    }

    /// A round's seal, if both holders have signed one.
    pub async fn seal(&mut self, id: RoundId) -> Result<Option<Vec<u8>>> {
        self.optional("SELECT seal FROM rounds WHERE id = $1", params![id])
            .await?
            .ok_or_else(unknown)
    }

    /// Stores a round's one seal.
    pub async fn save_seal(&mut self, sealed: &SealedRound) -> Result<()> {
        let sql = "UPDATE rounds SET seal = $1 WHERE id = $2 AND seal IS NULL";
        self.run(sql, params![sealed.seal_bytes(), sealed.id()]).await.map(drop)
    }

    /// The provider's fit, or the center's first part of its decryption.
    pub async fn fit(&mut self, id: RoundId) -> Result<Option<Vec<u8>>> {
        self.one("SELECT fit FROM rounds WHERE id = $1", params![id]).await
    }

    /// Stores a round's one fit, and returns the one that stands.
    pub async fn save_fit(&mut self, id: RoundId, fit: Vec<u8>) -> Result<Vec<u8>> {
        self.run("UPDATE rounds SET fit = $1 WHERE id = $2 AND fit IS NULL", params![fit, id])
            .await?;
        self.one("SELECT fit FROM rounds WHERE id = $1", params![id]).await
    }

    /// Keeps the provider's signature on a round's sums.
    pub async fn save_agreement(&mut self, id: RoundId, message: &[u8]) -> Result<()> {
        self.insert("agreements", vec![params![id, message]]).await.map(drop)
    }

    /// The provider's signature on a round's sums, if it has asked for their decryption.
    pub async fn agreement(&mut self, id: RoundId) -> Result<Option<Vec<u8>>> {
        self.optional("SELECT message FROM agreements WHERE round = $1", params![id]).await
    }

    /// The sealed rounds that have their keys and no fit, with what each sells.
    pub async fn rounds_without_fit(&mut self) -> Result<Vec<(RoundId, Service)>> {
        let sql = "SELECT id, service FROM rounds WHERE phase = $1 AND fit IS NULL AND secrets IS NOT NULL";
        self.all(sql, params![Phase::Sealed]).await
    }

    /// Rounds whose time is up, or that are closed and not sealed.
    pub async fn rounds_to_close(&mut self, now: u64) -> Result<Vec<RoundId>> {
        let sql = "SELECT id FROM rounds WHERE (phase = $1 AND secrets IS NOT NULL) OR (phase = $2 AND closes_at <= $3)";
        self.all(sql, params![Phase::Closed, Phase::Open, now]).await
    }

    /// Rounds and drafts whose retention has ended, and that still have secrets or rows.
    pub async fn rounds_to_erase(&mut self, now: u64) -> Result<Vec<RoundId>> {
        let sql = "SELECT id FROM rounds WHERE erases_at <= $1 \
                   AND (secrets IS NOT NULL OR EXISTS (SELECT 1 FROM submissions WHERE round = rounds.id)) \
                   UNION SELECT id FROM drafts WHERE erases_at <= $1";
        self.all(sql, params![now]).await
    }

    /// Deletes a round's secrets and everything that they guard. The board and receipts stay.
    /// It counts as erased only once it has been scrubbed as well.
    pub async fn erase(&mut self, id: RoundId) -> Result<()> {
        for sql in [
            "UPDATE rounds SET secrets = NULL, fit = NULL WHERE id = $1",
            "DELETE FROM drafts WHERE id = $1",
            "DELETE FROM results WHERE query IN (SELECT id FROM queries WHERE round = $1)",
            "DELETE FROM distances WHERE query IN (SELECT id FROM queries WHERE round = $1)",
            "DELETE FROM blind_queries WHERE query IN (SELECT id FROM queries WHERE round = $1)",
            "DELETE FROM center_blocks WHERE query IN (SELECT id FROM queries WHERE round = $1)",
            "DELETE FROM provider_blocks WHERE query IN (SELECT id FROM queries WHERE round = $1)",
            "DELETE FROM queries WHERE round = $1",
            "DELETE FROM submissions WHERE round = $1",
            "DELETE FROM resubmissions WHERE round = $1",
            "DELETE FROM agreements WHERE round = $1",
            "DELETE FROM noise_rows WHERE round = $1",
            "DELETE FROM holds WHERE round = $1",
        ] {
            self.run(sql, params![id]).await?;
        }
        self.insert("unscrubbed", vec![params![id]]).await.map(drop)
    }

    /// The rounds and queries whose deleted secrets may still be in the database's log, each with
    /// whether it is a round.
    pub async fn unscrubbed(&mut self) -> Result<Vec<(Hash, bool)>> {
        let sql =
            "SELECT subject, (SELECT COUNT(*) FROM rounds WHERE id = subject) FROM unscrubbed";
        self.all(sql, params![]).await
    }

    /// Notes that their secrets have left the log too.
    pub async fn mark_scrubbed(&mut self, subject: Hash) -> Result<()> {
        self.run("DELETE FROM unscrubbed WHERE subject = $1", params![subject]).await.map(drop)
    }

    /// Notes that a round is to be followed by another at `due_at`.
    pub async fn add_schedule(&mut self, id: RoundId, due_at: u64, plan: String) -> Result<()> {
        self.insert("schedules", vec![params![id, due_at, plan]]).await.map(drop)
    }

    /// Ends a round's schedule, and tells whether it had one.
    pub async fn take_schedule(&mut self, id: RoundId) -> Result<bool> {
        Ok(self.run("DELETE FROM schedules WHERE round = $1", params![id]).await? > 0)
    }

    /// The rounds whose successors are due: each with that time and its plan.
    pub async fn due_schedules(&mut self, now: u64) -> Result<Vec<(RoundId, u64, String)>> {
        self.all("SELECT round, due_at, plan FROM schedules WHERE due_at <= $1", params![now]).await
    }
}
