//! What is measured, and on how large a sample.

mod clock;
mod operations;
mod ours;
mod printed;
mod signatures;

use rand::{RngExt, SeedableRng, rngs::StdRng};

pub use self::operations::Operations;
pub use self::signatures::{Batches, TRACED};
use crate::Result;

/// The paper's round: its contributors, and how many of them match at `δ = 12`.
pub const CONTRIBUTORS: usize = 10_000;
pub const MATCHES: usize = 449;
pub const BOUND: u32 = 12 * 12;
/// The attributes of the paper's two main examples.
pub const MATCHED_ATTRIBUTES: usize = 10;
pub const FITTED_ATTRIBUTES: usize = 8;
/// Values run from 0 to these.
pub const RATING_RANGE: i64 = 10;
pub const FITTED_RANGE: i64 = 255;

/// One of something for each scheme.
#[derive(Clone, Copy)]
pub struct Both<T> {
    pub printed: T,
    pub ours: T,
}

/// The sizes of the samples.
pub struct Effort {
    pub quick: bool,
    /// Runs of an operation that takes about a millisecond.
    pub runs: usize,
    pub matched_attributes: &'static [usize],
    /// Rows for each of those numbers of attributes.
    pub few_rows: Both<usize>,
    /// Rows for the paper's matching example, and for every fit.
    pub rows: Both<usize>,
    /// Rows that a fit adds up, by repeating its sample. It divides [`CONTRIBUTORS`].
    pub added_rows: usize,
    /// Distinct signatures, which larger batches repeat.
    pub pool: usize,
    pub largest_batch: usize,
    pub bad_percents: &'static [usize],
}

impl Effort {
    pub const FULL: Self = Self {
        quick: false,
        runs: 201,
        matched_attributes: &[5, 10, 15, 20, 25, 30, 35, 40],
        few_rows: Both { printed: 2, ours: 32 },
        rows: Both { printed: 8, ours: 256 },
        added_rows: 1000,
        pool: 256,
        largest_batch: 100_000,
        bad_percents: &[0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20],
    };

    pub const QUICK: Self = Self {
        quick: true,
        runs: 11,
        matched_attributes: &[5, 10, 20],
        few_rows: Both { printed: 1, ours: 2 },
        rows: Both { printed: 1, ours: 8 },
        added_rows: 50,
        pool: 16,
        largest_batch: 100,
        bad_percents: &[0, 20],
    };
}

/// Seconds or bytes, by what they grow with.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub once: f64,
    pub per_row: f64,
    /// For each row that the consumer verifies.
    pub per_checked: f64,
}

impl Load {
    pub fn at(self, rows: f64, checked: f64) -> f64 {
        self.once + self.per_row * rows + self.per_checked * checked
    }
}

/// The bytes that each role sends.
pub struct Traffic {
    pub contributor: f64,
    pub provider: Load,
    pub center: Load,
    pub consumer: Load,
}

/// What one service costs in one scheme, at one number of attributes.
pub struct Costs {
    /// A contributor's whole submission.
    pub submit: f64,
    /// The provider's first layer, for each row.
    pub screen: f64,
    /// The provider's matching or fitting.
    pub process: Load,
    /// The consumer's second layer and outcome verification.
    pub verify: Load,
    /// The center's work while rows are collected, set-up included.
    pub register: Load,
    /// The center's work for one query or fit, and for its verification.
    pub decrypt: Load,
    pub sent: Traffic,
}

/// Everything that the report is written from.
pub struct Measurements {
    pub effort: Effort,
    pub operations: Operations,
    /// For each of the effort's numbers of attributes.
    pub matching: Vec<Both<Costs>>,
    pub matching_example: Both<Costs>,
    /// For 1 attribute and upward. The last is the paper's example.
    pub fitting: Vec<Both<Costs>>,
    pub batches: Batches,
    pub seconds: f64,
}

fn rng() -> StdRng {
    StdRng::seed_from_u64(0)
}

fn random_rows(count: usize, attributes: usize, range: i64) -> Vec<Vec<i64>> {
    let rng = &mut rng();
    (0..count).map(|_| (0..attributes).map(|_| rng.random_range(0..=range)).collect()).collect()
}

/// A time is reported only for work that gave the right answer.
fn require(holds: bool, what: &str) -> Result<()> {
    holds.then_some(()).ok_or_else(|| format!("{what} gave a wrong result").into())
}

fn squared_distances<'a>(profile: &'a [i64], rows: &'a [Vec<i64>]) -> impl Iterator<Item = u64> {
    rows.iter().map(move |row| row.iter().zip(profile).map(|(u, v)| u.abs_diff(*v).pow(2)).sum())
}

fn matching(attributes: usize, rows: Both<usize>) -> Result<Both<Costs>> {
    let table = random_rows(1 + rows.printed.max(rows.ours), attributes, RATING_RANGE);
    Ok(Both {
        printed: printed::matching(&table[0], &table[1..=rows.printed])?,
        ours: ours::matching(&table[0], &table[1..=rows.ours])?,
    })
}

fn fitting(attributes: usize, effort: &Effort) -> Result<Both<Costs>> {
    let table = |count| random_rows(count, attributes, FITTED_RANGE);
    Ok(Both {
        printed: printed::fitting(&table(effort.rows.printed), effort.added_rows)?,
        ours: ours::fitting(&table(effort.rows.ours), effort.added_rows)?,
    })
}

fn stage<T>(name: &str, work: impl FnOnce() -> T) -> T {
    eprint!("{name}… ");
    let (result, seconds) = clock::timed(work);
    eprintln!("{seconds:.1} s");
    result
}

impl Measurements {
    pub fn take(effort: Effort) -> Result<Self> {
        let start = cpu_time::ThreadTime::now();
        let matched =
            effort.matched_attributes.iter().map(|count| matching(*count, effort.few_rows));
        let fitted = (1..=FITTED_ATTRIBUTES).map(|count| fitting(count, &effort));
        Ok(Self {
            operations: stage("Operations", || Operations::measure(effort.runs))?,
            matching: stage("Matching", || matched.collect::<Result<_>>())?,
            matching_example: stage("The paper's matching example", || {
                matching(MATCHED_ATTRIBUTES, effort.rows)
            })?,
            fitting: stage("Fitting", || fitted.collect::<Result<_>>())?,
            batches: stage("Batches and tracing", || Batches::measure(&effort))?,
            seconds: start.elapsed().as_secs_f64(),
            effort,
        })
    }
}
