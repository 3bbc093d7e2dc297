//! The JSON that crosses HTTP. Nothing in it is trusted: what is verified travels as binary messages.

mod error;

use crate::market::Holder;
use crate::market::entry::Cause;
use crate::market::offer::Service;
use crate::market::{Digest, Pseudonym, QueryId, RoundId};
use serde::{Deserialize, Serialize};

pub use self::error::{Code, Error, Result};

/// Bytes, as hexadecimal text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hex(#[serde(with = "hex")] pub Vec<u8>);

impl Hex {
    /// The bytes, if there are exactly `N`.
    pub fn array<const N: usize>(self) -> Result<[u8; N]> {
        self.0.try_into().map_err(|_| Code::Malformed.because(format!("expected {N} bytes")))
    }
}

impl Info {
    /// What this build says of itself.
    pub fn new(role: Holder, open_sign_up: bool) -> Self {
        Self { role, version: env!("CARGO_PKG_VERSION").into(), open_sign_up, format: 2 }
    }
}

impl RoundStatus {
    /// The length of its whitelist, withdrawn rows included.
    pub fn listed(&self) -> u32 {
        self.contributors + self.withdrawn
    }
}

/// Declares records whose fields `docs/openapi.json` describes.
macro_rules! records {
    ($($(#[$meta:meta])* $name:ident { $($(#[$field_meta:meta])* $field:ident: $type:ty),* $(,)? })*) => {$(
        $(#[$meta])*
        #[derive(Clone, Serialize, Deserialize)]
        #[serde(rename_all = "camelCase")]
        #[allow(missing_docs)]
        pub struct $name { $($(#[$field_meta])* pub $field: $type),* }
    )*};
}

/// Where a round is in its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    /// It takes contributions.
    Open,
    /// It is waiting for its seal.
    Closed,
    /// It had too few contributors.
    Aborted,
    /// It can be queried.
    Sealed,
}

/// Where a query is in its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    /// It is waiting to be charged and unlocked. A blind one waits for its buyer.
    Received,
    /// The provider is computing the results.
    Evaluating,
    /// The center is checking them.
    Checking,
    /// The center is reading them.
    Decrypting,
    /// The verdict is on the board.
    Answered,
    /// It will never be answered.
    Failed,
}

/// Where someone stands with the center.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Standing {
    /// She has yet to use her invitation.
    Invited,
    /// She has an account.
    Joined,
    /// It gets no credential or ticket.
    Revoked,
    /// Its name is gone.
    Deleted,
}

/// What became of one submission of a batch.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Delivery {
    /// It is on the board.
    Receipt(Hex),
    /// It is not, or not yet.
    Error(Error),
}

records! {
    /// What a server says of itself.
    Info { role: Holder, version: String, open_sign_up: bool, #[serde(default)] format: u8 }

    /// A round, in a list.
    RoundStatus {
        id: RoundId,
        title: String,
        service: Service,
        phase: Phase,
        contributors: u32,
        queries: u32,
        closes_at: u64,
        erased: bool,
        #[serde(default)]
        held: bool,
        #[serde(default)]
        withdrawn: u32,
    }

    /// How far a query has got: `done` of `total` rows in this stage.
    QueryStatus { id: QueryId, stage: Stage, done: u32, total: u32, error: Option<Error> }

    /// A sign-in or, with an invitation, a sign-up.
    Login { name: String, password: String, #[serde(default)] invitation: Option<String> }

    /// A bearer token for an account.
    Session { token: String }

    /// An account, as its owner sees it.
    Account {
        name: String,
        revoked: bool,
        credits: u64,
        contributions: Vec<Contribution>,
        introductions: Vec<Introduction>,
        #[serde(default)]
        paid: u64,
        #[serde(default)]
        withdrawals: Vec<Withdrawal>,
        #[serde(default)]
        replies: Vec<Introduction>,
        #[serde(default)]
        spending: Vec<Spending>,
    }

    /// A contribution that counts no longer.
    Withdrawal { round: RoundId, index: u32, digest: Digest, cause: Cause }

    /// The queries that an account has been charged in one round.
    Spending { round: RoundId, queries: u32 }

    /// One of an account's submissions that counts.
    Contribution { round: RoundId, index: u32, digest: Digest, credits: u32 }

    /// A consumer's message to a row that matched.
    Introduction {
        round: RoundId,
        query: QueryId,
        index: u32,
        message: String,
        declined: bool,
        reply: Option<String>,
    }

    /// A contributor's answer to an introduction; without a reply, she declines.
    Reply { reply: Option<String> }

    /// People whom the operator admits.
    Roster { names: Vec<String> }

    /// An invitation code with its link, or a token; none if the name was admitted before.
    Admitted { name: String, secret: Option<String>, #[serde(default)] link: Option<String> }

    /// An order about one account. With `withdraw`, its answers to open rounds go too.
    Named { name: String, #[serde(default)] withdraw: bool }

    /// An account that was revoked or deleted, with the titles of the open rounds in which its answers were
    /// withdrawn, could be, and cannot be.
    Dismissed {
        name: String,
        revoked: bool,
        #[serde(default)]
        owed: u64,
        #[serde(default)]
        withdrawn: Vec<String>,
        #[serde(default)]
        withdrawable: Vec<String>,
        #[serde(default)]
        staying: Vec<String>,
    }

    /// Someone whom the operator has admitted. `answered` is about the round that was asked for, if any.
    Membership { name: String, status: Standing, answered: Option<bool>, earned: u64, paid: u64 }

    /// Credits that were paid out. It is refused unless `paid` were before, so that none is recorded twice.
    Payout { name: String, credits: u64, paid: u64 }

    /// A round, as its operator watches it.
    Watched {
        status: RoundStatus,
        least_contributors: u32,
        first_closes_at: u64,
        erases_at: u64,
        repeats_at: Option<u64>,
        vouchers: bool,
        link: String,
    }

    /// A new closing time.
    Closing { closes_at: u64 }

    /// A link that lets one browser into the console.
    ConsoleLink { link: String, expires_at: u64 }

    /// A submission that failed alone.
    Blacklisted { pseudonym: Pseudonym, digest: Digest, attributable: bool }

    /// The operator's order to open a blacklisted pseudonym.
    TraceOrder { pseudonym: Pseudonym, reason: String, revoke: bool }

    /// An account that was traced or revoked.
    Traced { name: String, revoked: bool }

    /// The provider's answer to an extension of the board: its signature, or else how much it has.
    Countersignature { signature: Option<Hex>, size: u64 }

    /// The provider's share of a query, and the root of its results.
    Commitment { share: Hex, root: Hex }

    /// The center's half of a blind query's key, and the blocks that it has yet to mark.
    KeyHalf { half: Hex, blocks: Vec<u32> }
}
