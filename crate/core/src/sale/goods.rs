//! What the audit asks of anything that is sold. It checks the rows and the board itself.

use super::request::Ask;
use crate::contribution::submission::Row;
use crate::market::Holder;
use crate::{Check, Error, Failure, Party, Result, Rng};

/// A service's own checks, by when they are made.
pub(crate) struct Checks {
    /// On the outcome alone. The board's is among them, in its place.
    pub opening: &'static [Check],
    /// On each step's rows.
    pub stepwise: &'static [Check],
    /// On all rows together, and so in a full audit alone.
    pub closing: &'static [Check],
    /// The one that fails when the holders give two results for one purchase.
    pub pinning: Check,
    /// What some of them establish here, where their usual words would not be true.
    pub claims: &'static [(Check, &'static str)],
}

impl Checks {
    pub fn claim(&self, check: Check) -> &'static str {
        self.claims.iter().find(|(own, _)| *own == check).map_or(check.claim(), |(_, claim)| claim)
    }
}

/// A result that is on the board, and holds as far as can be told without rows.
pub(crate) trait Goods: Send + Sync {
    /// All that the holders say, without the proofs that honest ones may make anew.
    fn statement(&self) -> Vec<u8>;

    /// Each block's rows, if evidence is about whole blocks and not about any rows.
    fn blocks(&self) -> &[Vec<u32>] {
        &[]
    }

    /// The evidence to ask for about some rows, which may be a block, besides the rows themselves.
    fn asks(&self, _block: Option<u32>, _indexes: &[u32]) -> Vec<(Holder, Ask)> {
        Vec::new()
    }

    /// Checks the replies to those asks, against the verified rows.
    fn examine(
        &self,
        _block: Option<u32>,
        _rows: (&[u32], &[Row]),
        _: &Replies,
        _: &mut Rng,
    ) -> Result<(), Failure> {
        Ok(())
    }

    /// What all the sealed rows must add up to, if the result rests on that.
    fn sum(&self) -> Option<&Row> {
        None
    }
}

/// The replies to some requests, in their order. A refusal is an empty one.
pub(crate) struct Replies<'a>(pub &'a [&'a [u8]]);

impl Replies<'_> {
    /// Verifies one, and blames its sender if it is missing or unreadable.
    pub fn check<T>(
        &self,
        at: usize,
        from: Holder,
        verify: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<T, Failure> {
        let reply = self.0.get(at).filter(|reply| !reply.is_empty());
        let refused =
            || Check::Evidence.failed(from.party(), "evidence that was asked for was withheld");
        reply
            .ok_or_else(refused)
            .and_then(|reply| verify(reply))
            .map_err(blame(Check::Evidence, from.party()))
    }
}

/// A failed check stays what it is; anything unreadable fails the check that needed it.
pub(crate) fn blame(check: Check, party: Party) -> impl Fn(Error) -> Failure {
    move |error| match error {
        Error::Failed(failure) => failure,
        other => Failure { check, party, detail: other.to_string() },
    }
}

/// An outcome relays the other holder's parts, which its sender has checked and could have damaged.
pub(crate) fn delivered_by(holder: Holder) -> impl Fn(Error) -> Failure {
    let party = holder.party();
    move |error| Failure { party, ..blame(Check::Evidence, party)(error) }
}
