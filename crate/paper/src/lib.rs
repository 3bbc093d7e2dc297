//! The scheme of Niu, Zheng, Wu, Gao and Chen (DOI 10.1109/TKDE.2018.2822727), as printed.
//!
//! **For study only.** `docs/paper.md` lists the attacks that this crate's tests run against it.
//!
//! - [`identity`] and [`signature`]: the device, pseudonyms, and both layers of batch verification.
//! - [`bgn`]: Boneh-Goh-Nissim encryption in a group of composite order.
//! - [`center`]: registration, tracing, and a counted number of decryptions.
//! - [`matching`] and [`fitting`]: the two services, step by step, on one thread.
//! - [`market`]: a whole round of either, on all cores.
//!
//! Arithmetic on BLS12-381 and the tracing algorithm come from `tpdm-core`, so that a comparison
//! measures the schemes and not two libraries. Groups are written additively.

pub mod bgn;
pub mod center;
pub mod fitting;
pub mod identity;
pub mod market;
pub mod matching;
pub mod signature;
pub mod submission;
pub mod units;

/// The result of any step.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a step was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// Plaintexts could be too large to find.
    #[error(
        "the plaintext table would be too large: results can reach {0}, and it serves at most {most}",
        most = bgn::LARGEST_PLAINTEXT
    )]
    TableTooLarge(u128),
    /// A ciphertext holds nothing that the table lists.
    #[error("a result is not in the center's plaintext table")]
    NotInTable,
    /// The center has decrypted as often as it announced.
    #[error("the center has made all the decryptions that it announced")]
    DecryptionsSpent,
    /// A device stays locked.
    #[error("the password is wrong, or the account is revoked")]
    AccessDenied,
    /// No contributors, or a row that does not fit the attributes.
    #[error("a round needs contributors, each with one value in range for every attribute")]
    BadRows,
}
