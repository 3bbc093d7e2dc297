//! What a client needs of its platform: transport, storage, a clock and other cores.

use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::purchase::Purchase;
use crate::Rng;
use crate::api::Result;
use crate::audit::{Audit, CheckReport, Findings};
use crate::market::{Digest, Holder, RoundId};
use crate::services::Question;

/// One HTTP request.
pub struct Call<'a> {
    /// Whom it goes to.
    pub holder: Holder,
    /// From `/v1` on.
    pub path: String,
    /// With one it is a `POST`, and otherwise a `GET`.
    pub body: Option<&'a [u8]>,
    /// An account's token.
    pub token: Option<&'a str>,
    /// Milliseconds until one attempt is given up, if sooner than usual.
    pub timeout: Option<u32>,
}

impl<'a> Call<'a> {
    /// A `GET`.
    pub fn get(holder: Holder, path: String) -> Self {
        Self { holder, path, body: None, token: None, timeout: None }
    }

    /// A `POST`.
    pub fn post(holder: Holder, path: String, body: &'a [u8]) -> Self {
        Self { body: Some(body), ..Self::get(holder, path) }
    }

    pub(super) fn bearer(self, token: &'a str) -> Self {
        Self { token: Some(token), ..self }
    }
}

/// Something that a client keeps. Each host has its own names for them, which users' stores already hold.
#[derive(Clone, Copy)]
pub enum Slot<'a> {
    /// The latest checkpoint seen.
    Checkpoint,
    /// The one submission to a round of an account, which is named as [`Host::FILES_BY_TOKEN`] says.
    Submission(RoundId, &'a str),
    /// Nothing, but that the center has refused this submission for good.
    Void(Digest),
    /// The digests of the submissions that this one was signed in the place of.
    Superseded(Digest),
    /// The center's word that it has whitelisted a submission.
    Admission(Digest),
    /// A submission's receipt. A host may decline to keep it, since the center serves it again.
    Receipt(Digest),
    /// What the account of this name has ordered in a round.
    Purchase(RoundId, &'a str, Option<&'a Question>),
    /// The pin of the result for this ticket.
    Verdict(&'a [u8]),
    /// What the holders' transfers have given, so far, for this ticket's blind query.
    Transfers(&'a [u8]),
    /// The holder that has spoiled a transfer for this profile, in any round.
    Spoiled(&'a [u8]),
}

/// What a client is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "the names are the package's public stages")]
pub enum Activity {
    Credential,
    Encrypting,
    Sending,
    Appealing,
    Admitted,
    Ticket,
    Evaluating,
    Checking,
    Decrypting,
    Waiting,
    Auditing,
}

/// `done` of `total` things are through a stage.
#[derive(Serialize)]
#[allow(missing_docs, reason = "the line above names them")]
pub struct Progress<'a> {
    pub stage: Activity,
    pub done: usize,
    pub total: usize,
    /// In an audit, where each check stands.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub checks: &'a [CheckReport],
}

/// The replies to one step of an audit.
pub type Evidence = Vec<Vec<u8>>;

/// Something to compute.
pub type Work<T> = Box<dyn FnOnce(&mut Rng) -> Result<T> + Send>;

/// A platform. It decides nothing: it carries, keeps, waits and computes.
#[allow(async_fn_in_trait, reason = "a browser's futures are not `Send`, and a native host's are")]
pub trait Host {
    /// Excludes other users of a slot until it is dropped.
    type Lock;

    /// Whether a submission is kept under its account's token, and not its name. That spares a call
    /// for each row of a table, and does not outlast a new sign-in.
    const FILES_BY_TOKEN: bool;

    /// One attempt: the reply's body, the holder's refusal, or `unavailable`.
    async fn send(&self, call: &Call<'_>) -> Result<Vec<u8>>;
    /// Reads JSON.
    fn parse<T: DeserializeOwned>(&self, json: &[u8]) -> Option<T>;

    /// What a slot holds.
    async fn load(&self, slot: Slot<'_>) -> Result<Option<Vec<u8>>>;
    /// Fills a slot, durably.
    async fn store(&self, slot: Slot<'_>, bytes: &[u8]) -> Result<()>;
    /// The same for a purchase, of which each host has its own stored form.
    async fn load_purchase(&self, slot: Slot<'_>) -> Result<Option<Purchase>>;
    /// See [`Host::load_purchase`].
    async fn store_purchase(&self, slot: Slot<'_>, purchase: &Purchase) -> Result<()>;
    /// Waits for a slot's turn.
    async fn lock(&self, slot: Slot<'_>) -> Result<Self::Lock>;

    /// Milliseconds since 1970.
    fn now(&self) -> u64;
    /// Waits that many milliseconds.
    async fn sleep(&self, milliseconds: u32);
    /// Tells the user.
    fn show(&self, progress: Progress<'_>);

    /// Runs heavy work.
    async fn compute<T: Send + 'static>(&self, work: Work<T>) -> Result<T>;
    /// How many steps of an audit it can examine at once.
    fn lanes(&self) -> usize;
    /// [`Audit::examine`], wherever there is room.
    async fn examine(
        &self,
        audit: &Arc<Audit>,
        step: usize,
        replies: &Arc<Evidence>,
    ) -> Result<Findings>;
}
