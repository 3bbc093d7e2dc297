//! What both holders agree on, whatever is sold: keys, terms, rounds, the board, seals and tickets.

mod attribute;
pub mod board;
pub mod entry;
mod ids;
pub(crate) mod issuer;
mod keys;
mod limits;
pub mod offer;
pub mod round;
pub mod seal;
mod services;
pub mod survey;
pub mod terms;
pub mod ticket;

pub use self::ids::{AccountId, ConsumerTag, Digest, Pseudonym, QueryId, RoundId};
pub use self::keys::{Holder, Market};
