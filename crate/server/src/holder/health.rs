//! Whether a holder can do its work: write to its database and its mark, and sign.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Mutex;
use tokio::time::{Instant, sleep_until, timeout};

use super::Base;
use crate::{Code, Error, Result};

const PATIENCE: Duration = Duration::from_secs(5);
/// Anyone may ask, so callers share the probes, and those are this far apart.
const LEAST_GAP: Duration = Duration::from_millis(200);

/// When the latest probe began, and what it found.
pub(super) type Probe = Arc<Mutex<Option<(Instant, Result<()>)>>>;

impl Base {
    /// The result of a probe that began after this call did.
    pub(super) async fn health(self: Arc<Self>) -> Result<()> {
        let (asked, own) = (Instant::now(), self.role.name());
        let probed = async {
            let mut latest = Arc::clone(&self.probe).lock_owned().await;
            match latest.clone() {
                Some((began, found)) if began > asked => return found,
                Some((began, _)) => sleep_until(began + LEAST_GAP).await,
                None => {}
            }
            // A probe outlives an impatient caller, so that stuck ones do not use up the connections.
            let probe =
                async move { latest.insert((Instant::now(), self.probe().await)).1.clone() };
            tokio::spawn(probe).await.map_err(Error::internal)?
        };
        let stuck =
            Code::Unavailable.because(format!("the {own} cannot write: its database is stuck"));
        timeout(PATIENCE, probed).await.unwrap_or(Err(stuck))
    }

    async fn probe(&self) -> Result<()> {
        let written = async {
            self.store.probe().await?;
            let head = self.recollect().await?;
            self.high_water.probe().await.map(|()| head)
        };
        let head = written.await.map_err(|error| {
            tracing::error!(%error, "the health check failed");
            let own = self.role.name();
            Code::Unavailable.because(format!("the {own} cannot write, and its log says why"))
        })?;
        head.map(drop).ok_or_else(|| self.behind())
    }
}
