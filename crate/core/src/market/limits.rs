//! The limits on all that an operator writes, and how terms are refused.

use crate::{Error, Result};

/// The most attributes or questions in any round.
pub const MOST_ATTRIBUTES: usize = 256;
/// The most bytes in a title, a description, or any other text of a round.
pub const MOST_TEXT_BYTES: usize = 1000;
/// The most characters in a number of a round's terms.
pub(super) const MOST_NUMBER_BYTES: usize = 60;
/// The widest interval in which a sum is searched for.
pub(super) const WIDEST_SUM: u128 = 1 << 46;

pub(super) fn require(holds: bool, why_not: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Terms(why_not())) }
}

pub(super) fn check_text(what: &str, text: &str, required: bool) -> Result<()> {
    require(!required || !text.trim().is_empty(), || format!("{what} is empty"))?;
    require(text.len() <= MOST_TEXT_BYTES, || format!("{what} is over {MOST_TEXT_BYTES} bytes"))?;
    require(!text.chars().any(char::is_control), || format!("{what} holds a control character"))
}
