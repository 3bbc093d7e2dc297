//! Blind matching. A refusal is told by its very words, so that no other check can stand in for it.

mod answers;
mod audit;
mod proofs;
mod queries;
mod secrets;

use super::{BOUND, PROFILE, PROFILES, open, rng};
use crate::contribution::submission::Row;
use crate::dishonest::blind::Unlocked;
use crate::dishonest::{Sandbox, offer};
use crate::market::offer::{Disclosure, Offer, Service};
use crate::matching::blind::{Block, Shuffled};
use crate::primitives::group::{Element, G1};
use crate::{Error, Party, Result};

fn blind_offer(ranges: &[i64]) -> Offer {
    Offer { disclosure: Disclosure::Blind, ..offer(Service::Matching, ranges) }
}

/// A sealed round, and `PROFILE`'s query with its key.
struct Scene {
    market: Sandbox,
    rows: Vec<Row>,
    unlocked: Unlocked,
}

impl Scene {
    /// The first two of its five rows match.
    fn small() -> Self {
        Self::of(&PROFILES)
    }

    fn of(profiles: &[[i64; 2]]) -> Self {
        let mut market = open(blind_offer(&[10, 10]));
        market.fill(profiles);
        market.seal();
        let unlocked = market.unlock(&market.values(&PROFILE), BOUND);
        Self { rows: market.points(), market, unlocked }
    }

    fn block(&self) -> Block {
        self.unlocked.block(&self.rows, 0)
    }

    fn part(&self) -> Vec<u8> {
        self.block().part(&self.unlocked.witnesses[0])
    }

    fn shuffle(&self, part: &[u8]) -> Result<Shuffled> {
        self.block().shuffle(&self.unlocked.witnesses[1], part, &mut rng(2))
    }

    fn mark(&self, part: &[u8], shuffle: &[u8]) -> Result<Vec<u8>> {
        let secrets = (&self.unlocked.witnesses[0], &self.unlocked.secret);
        Ok(self.block().mark(secrets, [part, shuffle], &mut rng(3))?.marks)
    }
}

fn nudge(point: &mut G1) {
    *point = point.plus(G1::base());
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T>, party: Party, words: &str) {
    let Some(Error::Failed(failure)) = outcome.err() else {
        panic!("no check refused it: {words}")
    };
    assert!(failure.party == party && failure.detail.contains(words), "{failure}");
}

#[track_caller]
fn assert_outside_group<T>(outcome: Result<T>) {
    assert_eq!(outcome.err(), Some(Error::Malformed("a point is outside its group")));
}
