//! The one error of servers, clients and commands: a stable code, and a message for people.

use serde::de::value::{self, StrDeserializer};
use serde::{Deserialize, Serialize};

/// The result of a call, or of a command.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something was not done. `docs/api.md` explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs, reason = "the names are the public codes")]
pub enum Code {
    Malformed,
    UnsupportedVersion,
    InvalidArgument,
    InvalidTerms,
    WrongValueCount,
    OutOfRange,
    Unauthorized,
    WrongPassword,
    InvalidInvitation,
    Revoked,
    NotMatched,
    NotFound,
    NameTaken,
    RoundClosed,
    RoundFull,
    TooFewContributors,
    NotSealed,
    NotReady,
    OnHold,
    BudgetSpent,
    TicketUsed,
    AlreadyContributed,
    CredentialVoid,
    Withdrawn,
    VoucherRequired,
    InvalidVoucher,
    VoucherUsed,
    Resubmit,
    Conflict,
    RetentionEnded,
    TooLarge,
    Timeout,
    BadSignature,
    BadContents,
    VerificationFailed,
    BoardRewritten,
    RateLimited,
    Busy,
    Unavailable,
    /// A refusal whose code is newer than this build. Only a client's host makes it.
    #[serde(skip_deserializing)]
    Unknown,
    /// A client's host has stopped it: the user cancelled, or the storage failed. No holder can say this.
    #[serde(skip_deserializing)]
    Halted,
    #[serde(other)]
    Internal,
}

impl Code {
    /// The code with this name; `Internal` if there is none.
    pub fn named(name: &str) -> Self {
        Self::deserialize(StrDeserializer::<value::Error>::new(name)).unwrap_or(Self::Internal)
    }

    /// An error with this code.
    pub fn because(self, message: impl Into<String>) -> Error {
        Error { code: self, message: message.into() }
    }

    /// Fails with this code unless `holds`.
    pub fn unless(self, holds: bool, message: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.because(message)) }
    }

    /// The HTTP status that carries it.
    pub fn status(self) -> u16 {
        use Code::*;
        match self {
            Malformed | UnsupportedVersion | InvalidArgument | InvalidTerms | WrongValueCount
            | OutOfRange => 400,
            Unauthorized | WrongPassword => 401,
            VoucherRequired => 402,
            InvalidInvitation | InvalidVoucher | Revoked | NotMatched => 403,
            NotFound => 404,
            NameTaken | RoundClosed | RoundFull | TooFewContributors | NotSealed | NotReady
            | OnHold | BudgetSpent | TicketUsed | AlreadyContributed | CredentialVoid
            | Withdrawn | VoucherUsed | Resubmit | Conflict => 409,
            RetentionEnded => 410,
            Timeout => 408,
            TooLarge => 413,
            BadSignature | BadContents | VerificationFailed | BoardRewritten => 422,
            RateLimited => 429,
            Internal | Unknown | Halted => 500,
            Busy | Unavailable => 503,
        }
    }

    /// Whether the very same request may succeed later.
    pub fn is_transient(self) -> bool {
        use Code::*;
        matches!(self, Resubmit | Timeout | RateLimited | Busy | Unavailable | Internal)
    }
}

/// A refusal or a fault. It is also the JSON body of every HTTP error.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// For programs.
    pub code: Code,
    /// For people: the cause, and what to do next.
    pub message: String,
}

impl Error {
    /// Whether it is a holder's final answer, and neither an outage nor the caller's own doing.
    pub fn is_refusal(&self) -> bool {
        !self.code.is_transient() && self.code != Code::Halted
    }

    /// Makes an error of a failure to use a file.
    pub fn file<E: std::fmt::Display>(path: &std::path::Path) -> impl Fn(E) -> Self {
        move |error| Code::InvalidArgument.because(format!("{}: {error}", path.display()))
    }

    /// Makes an error of a fault that no input explains.
    pub fn internal(error: impl std::fmt::Display) -> Self {
        Code::Internal.because(error.to_string())
    }
}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Self {
        Code::named(error.code()).because(error.to_string())
    }
}
