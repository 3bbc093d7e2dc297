//! What can go wrong, and whose fault it is.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The result of any step of the protocol.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a step was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// Bytes that are not the expected message.
    #[error("malformed message: {0}")]
    Malformed(&'static str),
    /// A message in a format that this build does not know.
    #[error("the message has format version {0}, which this software does not read: update it")]
    Version(u8),
    /// Terms that no round may have.
    #[error("{0}")]
    Terms(String),
    /// More or fewer values than the round has attributes.
    #[error("this round asks for {expected} values, but {given} were given")]
    ValueCount {
        /// The round's number of attributes.
        expected: usize,
        /// The number of values given.
        given: usize,
    },
    /// A value beyond its attribute's bounds.
    #[error("{0}")]
    OutOfRange(String),
    /// Any other input that cannot be used.
    #[error("{0}")]
    Input(String),
    /// A well-formed message that does not verify.
    #[error("{0}")]
    Failed(Failure),
}

impl Error {
    /// A stable name for programs to branch on.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Malformed(_) => "malformed",
            Self::Version(_) => "unsupported_version",
            Self::Terms(_) => "invalid_terms",
            Self::ValueCount { .. } => "wrong_value_count",
            Self::OutOfRange(_) => "out_of_range",
            Self::Input(_) => "invalid_argument",
            Self::Failed(failure) if failure.check == Check::History => "board_rewritten",
            Self::Failed(_) => "verification_failed",
        }
    }

    /// The check that failed, if this is a failed verification.
    pub fn check(&self) -> Option<Check> {
        match self {
            Self::Failed(failure) => Some(failure.check),
            _ => None,
        }
    }
}

/// A check that did not hold.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    /// Which one.
    pub check: Check,
    /// Who supplied or signed what it refused.
    pub party: Party,
    /// What was found, in plain words.
    pub detail: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (at fault: {})", self.detail, self.party)
    }
}

/// Someone who can be at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Party {
    /// The registration center.
    Center,
    /// The service provider.
    Provider,
    /// Provider and center together.
    Both,
    /// Whoever made the query.
    Consumer,
    /// Whoever handed over a message whose signatures do not hold.
    Sender,
}

impl fmt::Display for Party {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Center => "the center",
            Self::Provider => "the provider",
            Self::Both => "the provider and the center",
            Self::Consumer => "the consumer",
            Self::Sender => "whoever supplied it",
        })
    }
}

/// Everything that is ever verified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs, reason = "`claim` documents each")]
pub enum Check {
    Round,
    Keys,
    Seal,
    Query,
    Board,
    Answer,
    Shares,
    SignedSums,
    Withholding,
    Noise,
    Decryption,
    Totals,
    Rows,
    Pseudonyms,
    Signatures,
    ValueProofs,
    Results,
    Evaluation,
    AnswerProof,
    Whitelist,
    Addition,
    Evidence,
    Credential,
    Receipt,
    History,
    Request,
}

impl Check {
    /// What holds when the check passes.
    pub fn claim(self) -> &'static str {
        match self {
            Self::Round => "Provider and center both signed this round's terms",
            Self::Keys => "Each of them holds its own half of the round's key",
            Self::Seal => "Both sealed the same list of contributions",
            Self::Query => "The query is the buyer's own, and well formed",
            Self::Board => "Everything is on the public board, in the right order",
            Self::Answer => "The answer is the one posted on the board",
            Self::Shares => "Both unlocked exactly this query",
            Self::SignedSums => "Both signed the same encrypted sums",
            Self::Withholding => "Exactly the groups that are large enough were opened",
            Self::Noise => {
                "Each added noise within its bounds, with signs that it could not choose"
            }
            Self::Decryption => "Both decrypted with the round's own key",
            Self::Totals => "The totals are what the encrypted sums hold",
            Self::Rows => "The checked contributions are the sealed ones, unaltered",
            Self::Pseudonyms => "No pseudonym appears twice",
            Self::Signatures => "Each was signed with a credential from the center",
            Self::ValueProofs => "Each holds values in the allowed range",
            Self::Results => "The results are the ones the provider committed to",
            Self::Evaluation => "The provider computed each result honestly",
            Self::AnswerProof => "The center read each result truthfully",
            Self::Whitelist => "The seal holds everyone whom the board admitted",
            Self::Addition => "The sums are what all the contributions add up to",
            Self::Evidence => "All the evidence asked for was supplied",
            Self::Credential => "The credential is genuine",
            Self::Receipt => "The contribution is on the board",
            Self::History => "The board has only ever grown",
            Self::Request => "The request is signed with the ticket's key",
        }
    }

    /// The error for this check not holding.
    pub fn failed(self, party: Party, detail: &str) -> Error {
        Error::Failed(Failure { check: self, party, detail: detail.to_owned() })
    }

    pub(crate) fn require(self, holds: bool, party: Party, detail: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.failed(party, detail)) }
    }
}
