//! Signatures in batches of growing size, and in batches with bad ones among them.

use rand::seq::SliceRandom;
use tpdm_core::contribution::screening::{Finding, screen, screen_signatures};
use tpdm_core::contribution::submission::Submission;
use tpdm_core::contribution::tracing::{Standing, TO_THE_END};
use tpdm_core::dishonest::{Sandbox, offer};
use tpdm_core::market::offer::Service;
use tpdm_core::market::round::Round;
use tpdm_core::primitives::group::{Element, G1, random_scalar};
use tpdm_paper::bgn::Primes;
use tpdm_paper::center::Center;
use tpdm_paper::matching::plaintexts;
use tpdm_paper::signature::Signed;

use super::clock::{median, timed};
use super::{Both, Effort, MATCHED_ATTRIBUTES, RATING_RANGE, random_rows, require, rng};
use crate::Result;

/// The size of a traced batch.
pub const TRACED: usize = 1024;

/// Seconds for each signature.
pub struct Batches {
    /// For batches of 1, 10, 100 and so on, as far as they were measured.
    pub by_size: Both<Vec<f64>>,
    /// The same for our whole first layer, as far as a server lets a batch grow.
    pub with_proofs: Vec<f64>,
    /// For each of the effort's shares of bad signatures.
    pub tracing: Both<Vec<f64>>,
}

/// Distinct signatures of one scheme, which a batch repeats as often as it must.
trait Pool {
    type Item: Clone;

    fn items(&self) -> &[Self::Item];
    fn set_signature(item: &mut Self::Item, sigma: G1);
    fn all_hold(&self, batch: &[&Self::Item]) -> bool;
    fn trace(&self, batch: &[&Self::Item]) -> Vec<Standing>;

    fn batch(&self, size: usize) -> Vec<&Self::Item> {
        self.items().iter().cycle().take(size).collect()
    }

    fn by_size(
        &self,
        largest: usize,
        runs: usize,
        check: impl Fn(&[&Self::Item]) -> bool,
    ) -> Result<Vec<f64>> {
        let time = |size: usize| {
            let (batch, mut held) = (self.batch(size), true);
            let runs = (10 * runs / size).clamp(1, runs);
            let seconds = median(runs, || held &= check(&batch));
            require(held, "a batch of good signatures").map(|()| seconds / size as f64)
        };
        (0..=largest.ilog10()).map(|power| time(10usize.pow(power))).collect()
    }

    /// Both schemes get their bad signatures at the same places.
    fn tracing(&self, percent: usize) -> Result<f64> {
        let (rng, mut expected) = (&mut rng(), [Standing::Valid; TRACED]);
        expected[..(TRACED * percent).div_ceil(100)].fill(Standing::Invalid);
        expected.shuffle(rng);
        let mut items: Vec<_> = self.batch(TRACED).into_iter().cloned().collect();
        for (item, _) in items.iter_mut().zip(expected).filter(|(_, s)| *s == Standing::Invalid) {
            Self::set_signature(item, G1::base().times(random_scalar(rng)));
        }
        let (found, seconds) = timed(|| self.trace(&items.iter().collect::<Vec<_>>()));
        require(found == expected, "tracing").map(|()| seconds / TRACED as f64)
    }

    fn measure(&self, effort: &Effort) -> Result<(Vec<f64>, Vec<f64>)> {
        let tracing = effort.bad_percents.iter().map(|percent| self.tracing(*percent));
        Ok((
            self.by_size(effort.largest_batch, effort.runs, |batch| self.all_hold(batch))?,
            tracing.collect::<Result<_>>()?,
        ))
    }
}

struct Printed(Center, Vec<Signed>);

impl Printed {
    /// All sign the same ciphertexts, which matter only as bytes to hash.
    fn new(table: &[Vec<i64>]) -> Result<Self> {
        let rng = &mut rng();
        let mut center = Center::new(Primes::Printed, 0, rng)?;
        let row: Vec<_> =
            plaintexts(&table[0]).iter().map(|m| center.key().encrypt(*m, rng)).collect();
        let data = center.key().encode(&row);
        let signed = table.iter().map(|_| Ok(center.enrol(rng)?.sign(data.clone())));
        let signed = signed.collect::<Result<_>>()?;
        Ok(Self(center, signed))
    }
}

impl Pool for Printed {
    type Item = Signed;

    fn items(&self) -> &[Signed] {
        &self.1
    }

    fn set_signature(item: &mut Signed, sigma: G1) {
        item.sigma = sigma;
    }

    fn all_hold(&self, batch: &[&Signed]) -> bool {
        self.0.parameters().first_layer(batch)
    }

    fn trace(&self, batch: &[&Signed]) -> Vec<Standing> {
        self.0.parameters().trace(batch, TO_THE_END)
    }
}

/// Submissions as the bytes that a server receives.
struct Ours(Round, Vec<Vec<u8>>);

impl Ours {
    fn new(table: &[Vec<i64>]) -> Self {
        let offer = offer(Service::Matching, &[RATING_RANGE; MATCHED_ATTRIBUTES]);
        let mut market = Sandbox::open(offer, Box::new(rng()));
        let sent = table.iter().map(|row| market.submission(row).to_bytes()).collect();
        Self(market.round, sent)
    }

    fn read(&self, batch: &[&Vec<u8>]) -> Vec<Submission> {
        let read = |bytes: &&Vec<u8>| Submission::from_bytes(&self.0, bytes);
        batch.iter().map(read).map(|read| read.expect("the pool made it")).collect()
    }

    fn all_hold_with_proofs(&self, batch: &[&Vec<u8>]) -> bool {
        let findings = screen(&self.0, &self.read(batch), TO_THE_END, &mut rng());
        findings.iter().all(|finding| matches!(finding, Finding::Good(_)))
    }
}

impl Pool for Ours {
    type Item = Vec<u8>;

    fn items(&self) -> &[Vec<u8>] {
        &self.1
    }

    fn set_signature(item: &mut Vec<u8>, sigma: G1) {
        item.truncate(item.len() - G1::LEN);
        sigma.write(item);
    }

    fn all_hold(&self, batch: &[&Vec<u8>]) -> bool {
        self.trace(batch).iter().all(|standing| *standing == Standing::Valid)
    }

    fn trace(&self, batch: &[&Vec<u8>]) -> Vec<Standing> {
        screen_signatures(&self.0, &self.read(batch), TO_THE_END, &mut rng())
    }
}

impl Batches {
    pub fn measure(effort: &Effort) -> Result<Self> {
        let table = random_rows(effort.pool, MATCHED_ATTRIBUTES, RATING_RANGE);
        let (printed, pool) = (Printed::new(&table)?.measure(effort)?, Ours::new(&table));
        let ours = pool.measure(effort)?;
        let largest = effort.largest_batch.min(Submission::batch_len(&pool.0));
        Ok(Self {
            by_size: Both { printed: printed.0, ours: ours.0 },
            with_proofs: pool
                .by_size(largest, effort.runs / 4, |b| pool.all_hold_with_proofs(b))?,
            tracing: Both { printed: printed.1, ours: ours.1 },
        })
    }
}
