//! A whole round with honest parties, in one process and on all cores.

use std::sync::{Mutex, PoisonError};

use rand::{SeedableRng, rngs::StdRng};
use rayon::prelude::*;
use tpdm_core::Rng;
use tpdm_core::primitives::random_bytes;

use crate::bgn::Primes;
use crate::center::Center;
use crate::fitting::{self, Layout};
use crate::matching::{self, Consumer, Matcher};
use crate::submission::Submission;
use crate::{Error, Result};

/// Is told a stage, how many of its items are done, and their number.
pub type Progress<'a> = &'a (dyn Fn(&'static str, usize, usize) + Sync);

/// What the provider sells, and what the three verifications made of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// Each row's squared distance, or each slot's sum.
    pub results: Vec<u64>,
    /// Whether the provider's batch verification held.
    pub first_layer: bool,
    /// Whether the consumer's batch verification held, on all rows.
    pub second_layer: bool,
    /// Whether the consumer's outcome verification held, on all results.
    pub recomputed: bool,
}

/// The center, and the submissions that the provider has collected.
pub struct Market {
    /// The registration center.
    pub center: Center,
    /// One submission for each contributor.
    pub rows: Vec<Submission>,
}

fn in_parallel<T: Send, U: Send>(
    (stage, progress): (&'static str, Progress),
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let items: Vec<_> = items.into_iter().collect();
    let (done, total) = (Mutex::new(0), items.len());
    progress(stage, 0, total);
    let counted = |item| {
        let result = work(item);
        let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
        *done += 1;
        progress(stage, *done, total);
        result
    };
    items.into_par_iter().map(counted).collect()
}

fn require_in_range(ranges: &[u64], rows: &[Vec<i64>]) -> Result<()> {
    let within = |(value, range): (&i64, &u64)| u64::try_from(*value).is_ok_and(|v| v <= *range);
    let fits = |row: &Vec<i64>| row.len() == ranges.len() && row.iter().zip(ranges).all(within);
    (!rows.is_empty() && rows.iter().all(fits)).then_some(()).ok_or(Error::BadRows)
}

impl Market {
    /// Collects profiles whose values run from 0 to `ranges`.
    pub fn for_matching(
        primes: Primes,
        (ranges, profiles): (&[u64], &[Vec<i64>]),
        progress: Progress,
        rng: &mut Rng,
    ) -> Result<Self> {
        require_in_range(ranges, profiles)?;
        let center = Center::new(primes, matching::largest_distance(ranges), rng)?;
        Self::collect(center, profiles.iter().map(|row| matching::plaintexts(row)), progress, rng)
    }

    /// Collects rows whose values run from 0 to `ranges`, with or without their products.
    pub fn for_fitting(
        primes: Primes,
        (ranges, rows): (&[u64], &[Vec<i64>]),
        products: bool,
        progress: Progress,
        rng: &mut Rng,
    ) -> Result<Self> {
        require_in_range(ranges, rows)?;
        let layout = Layout { attributes: ranges.len(), products };
        let center = Center::new(primes, layout.largest_sum(ranges, rows.len()), rng)?;
        Self::collect(center, rows.iter().map(|row| layout.plaintexts(row)), progress, rng)
    }

    fn collect(
        mut center: Center,
        plaintexts: impl Iterator<Item = Vec<i64>>,
        progress: Progress,
        rng: &mut Rng,
    ) -> Result<Self> {
        let enrol = |plaintexts| Ok((center.enrol(rng)?, plaintexts, random_bytes(rng)));
        let contributors = plaintexts.map(enrol).collect::<Result<Vec<_>>>()?;
        let rows =
            in_parallel(("Encrypting", progress), contributors, |(signer, values, seed)| {
                Ok(Submission::new(center.key(), signer, &values, &mut StdRng::from_seed(seed)))
            })?;
        Ok(Self { center, rows })
    }

    /// Sells every row's squared distance from a profile, and verifies each.
    pub fn distances(
        &mut self,
        profile: &[i64],
        progress: Progress,
        rng: &mut Rng,
    ) -> Result<Outcome> {
        let Self { center, rows } = self;
        if rows.iter().any(|row| row.ciphertexts.len() != 2 * profile.len()) {
            return Err(Error::BadRows);
        }
        let consumer = Consumer::new(center.key(), profile, rng);
        let matcher = Matcher::new(center.key(), consumer.query(), rng);
        center.announce(rows.len());
        let results = in_parallel(("Matching", progress), &*rows, |row| {
            center.decrypt_product(&matcher.evaluate(center.key(), &row.ciphertexts))
        })?;
        center.retain(&results);
        center.announce(rows.len());
        let found = in_parallel(("Verifying", progress), &*rows, |row| {
            center.look_up(&consumer.recompute(center.key(), &row.ciphertexts))
        })?;
        let recomputed = found.into_iter().eq(results.iter().copied().map(Some));
        Ok(self.outcome(results, recomputed))
    }

    /// Sells every slot's sum, and verifies each.
    pub fn sums(&mut self, progress: Progress) -> Result<Outcome> {
        let Self { center, rows } = self;
        let slots = rows.first().ok_or(Error::BadRows)?.ciphertexts.len();
        let mut add_up = |stage| {
            center.announce(slots);
            in_parallel((stage, progress), 0..slots, |slot| {
                center.decrypt(&fitting::sum(center.key(), &*rows, slot))
            })
        };
        // The consumer repeats the provider's work, on the ciphertexts that the second layer covers.
        let results = add_up("Fitting")?;
        let recomputed = add_up("Verifying")? == results;
        Ok(self.outcome(results, recomputed))
    }

    fn outcome(&self, results: Vec<u64>, recomputed: bool) -> Outcome {
        Outcome {
            results,
            first_layer: Submission::first_layer(&self.center, &self.rows),
            second_layer: Submission::second_layer(&self.center, &self.rows),
            recomputed,
        }
    }
}
