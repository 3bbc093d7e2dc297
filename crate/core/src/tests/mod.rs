//! The protocol against dishonest parties. These tests reach into private fields, as attackers do.

mod arithmetic;
mod audit_fitting;
mod audit_matching;
mod blind;
mod departures;
mod floors;
mod masks;
mod records;
mod rounds;
mod survey;
mod tracing;
mod withdrawals;

use std::collections::HashSet;
use std::num::NonZeroU32;

use ark_ff::{BigInteger, PrimeField};
use rand::{SeedableRng, rngs::StdRng};

use crate::audit::{Case, Report, Scope, Status};
use crate::contribution::submission::Row;
use crate::dishonest::{Sale, Sandbox, offer};
use crate::market::offer::{Offer, Service};
use crate::matching::paired::query::Query;
use crate::primitives::group::{Element, Scalar};
use crate::sale::consumer::Consumer;
use crate::{Check, Party};

/// Their squared distances from `PROFILE` are 0, 5, 50, 9 and 32.
const PROFILES: [[i64; 2]; 5] = [[5, 5], [6, 3], [0, 10], [8, 5], [1, 1]];
const PROFILE: [i64; 2] = [5, 5];
const BOUND: u32 = 9;

fn rng(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}

fn sample(size: u32) -> Scope {
    seeded_sample(size, 0)
}

fn seeded_sample(size: u32, seed: u8) -> Scope {
    Scope::Sample { size: NonZeroU32::new(size).unwrap(), seed: [seed; 32] }
}

fn open(offer: Offer) -> Sandbox {
    Sandbox::open(offer, Box::new(rng(1)))
}

/// An open round that holds `PROFILES`.
fn filled(service: Service) -> Sandbox {
    let mut market = open(offer(service, &[10, 10]));
    market.fill(&PROFILES);
    market
}

impl Sandbox {
    fn query(&mut self, profile: &[i64], bound: u32) -> (Consumer, Query) {
        let consumer = self.consumer();
        let query = consumer.query(&self.sealed(), &self.values(profile), bound, &mut *self.rng);
        (consumer, query)
    }

    /// Seals the round, and sells `PROFILE`'s query after `cheat` has had its way with it.
    fn sell_matches(&mut self, cheat: impl FnOnce(&mut Self, &mut Sale)) -> (Consumer, Case) {
        self.seal();
        let (consumer, query) = self.query(&PROFILE, BOUND);
        let mut sale = self.evaluate(query);
        cheat(self, &mut sale);
        (consumer, self.post(sale))
    }

    /// Seals the round, and sells its true fit.
    fn sell_fit(&mut self) -> (Consumer, Case) {
        self.seal();
        let fit = self.fit(self.sum());
        (self.consumer(), self.sell(&fit))
    }

    fn audit_all(&mut self, (consumer, case): (Consumer, Case)) -> Report {
        self.audit(case, Scope::All, &consumer).0
    }
}

#[track_caller]
fn assert_caught(report: &Report, check: Check, party: Party) {
    let failure = report.failure.as_ref().expect("the cheat went unnoticed");
    assert_eq!((failure.check, failure.party), (check, party), "{failure}");
    let failed = report.checks.iter().filter(|line| line.status == Status::Failed);
    assert_eq!(failed.map(|line| line.check).collect::<Vec<_>>(), [check]);
    assert!(!report.verified);
}

/// No two are the same, and none is the identity.
#[track_caller]
pub(crate) fn assert_distinct<E: Element>(elements: impl IntoIterator<Item = E>) {
    let all: Vec<_> = elements.into_iter().chain([E::identity()]).collect();
    assert!(all.len() > 2 && all.iter().collect::<HashSet<_>>().len() == all.len());
}

/// None is zero or small, and no two are the same or near each other.
#[track_caller]
pub(crate) fn assert_fresh(scalars: impl IntoIterator<Item = Scalar>) {
    let mut all: Vec<_> = scalars.into_iter().chain([0.into()]).collect();
    all.sort();
    let gaps = all.windows(2).map(|pair| (pair[1] - pair[0]).into_bigint().num_bits());
    assert!(all.len() > 2 && gaps.min() > Some(200));
}
