//! The center's operator, calling its running server.

use tpdm_core::api::{Admitted, Membership, Roster, RoundStatus, TraceOrder, Traced};
use tpdm_core::market::RoundId;
use tpdm_native::link::{Call, Link};
use tpdm_native::plan::Plan;
use zeroize::Zeroizing;

use crate::Result;

const NAMES_PER_CALL: usize = 2000;

/// What else closing a round may do.
#[derive(Clone, Copy, clap::Args)]
pub struct Closing {
    /// Close it even with too few contributors, which erases it
    #[arg(long)]
    pub abort: bool,
    /// Also end its schedule
    #[arg(long)]
    pub stop_repeating: bool,
}

/// The holder of the operator's token.
#[derive(Clone)]
pub struct Operator {
    /// The center.
    pub link: Link,
    token: Zeroizing<String>,
}

impl Operator {
    /// The operator of the center at this link.
    pub fn new(link: Link, token: Zeroizing<String>) -> Self {
        Self { link, token }
    }

    /// Starts a call to a route below `/v1/operator`.
    pub fn post(&self, path: &str) -> Call<'_> {
        self.link.post(&format!("/v1/operator/{path}")).bearer(&self.token)
    }

    /// The same for a `GET`.
    pub fn get(&self, path: &str) -> Call<'_> {
        self.link.get(&format!("/v1/operator/{path}")).bearer(&self.token)
    }

    /// Everyone who is admitted, by name, with whether each has answered any `round`.
    pub async fn members(&self, round: Option<RoundId>) -> Result<Vec<Membership>> {
        let (round, mut all) = (
            round.map(|round| format!("&round={round}")).unwrap_or_default(),
            Vec::<Membership>::new(),
        );
        loop {
            let after: String = all
                .last()
                .iter()
                .flat_map(|last| last.name.bytes())
                .map(|byte| format!("%{byte:02x}"))
                .collect();
            let page: Vec<_> = self.get(&format!("members?after={after}{round}")).parse().await?;
            if page.is_empty() {
                return Ok(all);
            }
            all.extend(page);
        }
    }

    /// Admits people through `route`, and hands over each call's secrets as soon as they exist.
    pub async fn admit(
        &self,
        route: &str,
        names: &[String],
        mut keep: impl FnMut(Vec<Admitted>) -> Result<()>,
    ) -> Result<()> {
        for names in names.chunks(NAMES_PER_CALL) {
            keep(self.post(route).json(&Roster { names: names.to_vec() }).parse().await?)?;
        }
        Ok(())
    }

    /// Enrols `count` new accounts with made-up names, and returns their tokens.
    pub async fn enrol_generated(&self, count: usize) -> Result<Vec<String>> {
        let names: Vec<_> =
            (0..count).map(|_| tpdm_native::support::new_token("generated")).collect();
        let mut tokens = Vec::new();
        let keep = |admitted: Vec<Admitted>| {
            tokens.extend(admitted.into_iter().filter_map(|admitted| admitted.secret));
            Ok(())
        };
        self.admit("enrolments", &names, keep).await?;
        Ok(tokens)
    }

    /// Opens a round.
    pub async fn open(&self, plan: &Plan) -> Result<RoundStatus> {
        self.post("rounds").json(plan).parse().await
    }

    /// Closes a round, and waits until it is sealed or aborted.
    pub async fn close(&self, round: RoundId) -> Result<RoundStatus> {
        self.close_as(round, Closing { abort: true, stop_repeating: false }).await
    }

    /// The same, as an operator's flags have it.
    pub async fn close_as(
        &self,
        round: RoundId,
        Closing { abort, stop_repeating }: Closing,
    ) -> Result<RoundStatus> {
        self.post(&format!("rounds/{round}/close?abort={abort}&stopRepeating={stop_repeating}"))
            .parse()
            .await
    }

    /// Opens a blacklisted pseudonym.
    pub async fn trace(&self, round: RoundId, order: &TraceOrder) -> Result<Traced> {
        self.post(&format!("rounds/{round}/openings")).json(order).parse().await
    }

    /// Revokes an account by its name.
    pub async fn revoke(&self, name: &str) -> Result<Traced> {
        self.post("revocations").json(&serde_json::json!({ "name": name })).parse().await
    }
}
