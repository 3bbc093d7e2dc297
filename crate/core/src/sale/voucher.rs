//! Vouchers: the provider's single-use codes. They prove themselves, so that no restore voids one that was sold.

use crate::market::offer::MOST_TEXT_BYTES;
use crate::market::ticket::Ticket;
use crate::market::{Market, RoundId};
use crate::primitives::codec::{Kind, decode, encode};
use crate::primitives::signing::SigningKey;
use crate::primitives::transcript::Transcript;
use crate::primitives::{merkle, random_bytes};
use crate::{Result, Rng};

/// It says what a code is, and keeps it text in a spreadsheet.
pub const PREFIX: &str = "voucher_";
const NUMBER_BYTES: usize = 8;
const TAG_BYTES: usize = 12;

fn code(key: &SigningKey, round: RoundId, number: &[u8]) -> String {
    let mut tag = Transcript::new("voucher", &round.0)
        .with("key", &key.derive("vouchers"))
        .with("number", number);
    format!("{PREFIX}{}{}", hex::encode(number), hex::encode(&tag.hash("tag")[..TAG_BYTES]))
}

/// A new code for a round.
pub fn issue(key: &SigningKey, round: RoundId, rng: &mut Rng) -> String {
    code(key, round, &random_bytes::<NUMBER_BYTES>(rng))
}

/// The code as it was issued, if it was, whatever its letter case and spacing.
pub fn recognise(key: &SigningKey, round: RoundId, typed: &str) -> Option<String> {
    let typed = typed.split_whitespace().collect::<String>().to_lowercase();
    let issued =
        code(key, round, &hex::decode(typed.strip_prefix(PREFIX)?.get(..2 * NUMBER_BYTES)?).ok()?);
    // As hashes, so that the time of the comparison tells nothing of the tag.
    (merkle::leaf(issued.as_bytes()) == merkle::leaf(typed.as_bytes())).then_some(issued)
}

/// A buyer's message that spends a code on her ticket.
pub fn redemption(ticket: &[u8], code: &str) -> Vec<u8> {
    encode(Kind::Redemption, |out| _ = out.blob(ticket).blob(code.as_bytes()))
}

/// Reads that message, and checks the ticket.
pub fn read_redemption(market: &Market, message: &[u8]) -> Result<(Ticket, String)> {
    decode(Kind::Redemption, message, |input| {
        Ok((Ticket::from_bytes(market, input.blob()?)?, input.text(MOST_TEXT_BYTES)?))
    })
}
