//! The service provider.

mod follower;
mod intake;
mod matching;
pub(crate) mod routes;
mod statistics;
mod vouchers;

use std::sync::Arc;

use quick_cache::sync::Cache;
use tpdm_core::contribution::rows::prove_rows;
use tpdm_core::contribution::submission::Submission;
use tpdm_core::market::{QueryId, RoundId};
use tpdm_core::primitives::merkle::Tree;
use tpdm_core::sale::request::Ask;

use crate::holder::{Base, Desk, Visit};
use crate::jobs::Jobs;
use crate::{Code, Error, Result};
use tpdm_core::api::RoundStatus;
use tpdm_native::support::{compute, now};

/// How long a stored submission is left to the request that brought it, before a job forwards it.
const FORWARD_AFTER_SECONDS: u64 = 10;

const DESKS: [Desk<Provider>; 2] = [matching::DESK, statistics::DESK];

/// The provider's server.
pub struct Provider {
    /// What it has in common with the center.
    pub base: Arc<Base>,
    jobs: Jobs,
    inbox: intake::Inbox,
    result_trees: Cache<QueryId, Arc<Tree>>,
}

impl Provider {
    pub(crate) fn new(base: Arc<Base>, jobs: Jobs) -> Self {
        Self { base, jobs, inbox: intake::Inbox::new(), result_trees: Cache::new(4) }
    }

    /// Compares boards with the center, and takes back what the provider has lost.
    pub async fn recover(&self) -> Result<()> {
        self.base.recover(async { Ok(()) }).await
    }

    /// What a job's buyer must be told: a refusal that is final, or a hold that still stands.
    async fn obstacle(
        &self,
        kind: &'static str,
        subject: &str,
        round: RoundId,
    ) -> Result<Option<Error>> {
        let error = self.jobs.last_error(kind, subject).filter(|error| !error.code.is_transient());
        if error.as_ref().is_some_and(|error| error.code == Code::OnHold) {
            let own = self.base.store.read().await?.status(round).await?;
            let centers: RoundStatus =
                self.base.peer.get(&format!("/v1/rounds/{round}/status")).parse().await?;
            if !own.held && !centers.held {
                self.jobs.forgive(kind, subject);
                return Ok(None);
            }
        }
        Ok(error)
    }

    /// Starts whatever time or an interruption has left to do.
    pub(crate) async fn tick(self: Arc<Self>, jobs: Jobs) -> Result<()> {
        if self.base.must_recover().await? {
            let provider = Arc::clone(&self);
            jobs.start("recover", "", async move { provider.recover().await });
        }
        let provider = Arc::clone(&self);
        jobs.start("countersign", "", async move { provider.sign_offered().await });
        let waiting =
            self.base.store.read().await?.rounds_waiting(now() - FORWARD_AFTER_SECONDS).await?;
        for id in waiting {
            let provider = Arc::clone(&self);
            jobs.start("forward", id, async move { provider.forward_waiting(id).await });
        }
        Desk::tick_of(&DESKS, &self).await?;
        self.base.erase_expired().await
    }

    /// Serves the holder of a ticket's key, from what is stored.
    async fn serve(self: Arc<Self>, visit: Visit) -> Result<Vec<u8>> {
        // A query is held to its voucher before it is charged.
        if visit.request.query.is_none() {
            self.require_paid(&visit.round, &visit.request.ticket, None).await?;
        }
        let Ask::Rows { indexes, with_proofs } = visit.request.ask else {
            return Desk::reply_of(&DESKS, self, visit).await;
        };
        let round = visit.round;
        let stored = self.base.store.read().await?.submissions(round.id(), &indexes).await?;
        let roll = self.base.roll(&round).await?;
        compute(move |_| {
            let read = |(listing, message): &(_, Vec<u8>)| {
                Ok((*listing, Submission::from_bytes(&round, message)?))
            };
            let rows = stored.iter().map(read).collect::<Result<Vec<_>>>()?;
            Ok(prove_rows(roll.tree(), &rows, with_proofs)?)
        })
        .await
    }
}
