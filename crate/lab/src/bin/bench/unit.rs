//! The unit **P**: one pairing in the `blst` crate.

use std::hint::black_box;
use std::time::Duration;

use blst::{blst_fp12, blst_p1_affine, blst_p2_affine, min_pk, min_sig};
use cpu_time::ThreadTime;

const PAIRINGS_PER_SAMPLE: u32 = 20;

/// Adds up this thread's time on some work, and samples the unit between the pieces of it, so that
/// both see the same machine.
#[derive(Default)]
pub struct Meter {
    work: Duration,
    pairings: Duration,
    samples: u32,
}

impl Meter {
    pub fn sample(&mut self) {
        let g1 =
            min_pk::SecretKey::key_gen(&[1; 32], &[]).expect("the seed is long enough").sk_to_pk();
        let g2 =
            min_sig::SecretKey::key_gen(&[2; 32], &[]).expect("the seed is long enough").sk_to_pk();
        let (p, q): (&blst_p1_affine, &blst_p2_affine) = ((&g1).into(), (&g2).into());
        let began = ThreadTime::now();
        for _ in 0..PAIRINGS_PER_SAMPLE {
            black_box(blst_fp12::miller_loop(black_box(q), black_box(p)).final_exp());
        }
        self.pairings += began.elapsed();
        self.samples += 1;
    }

    pub fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        self.sample();
        let began = ThreadTime::now();
        let result = black_box(work());
        self.work += began.elapsed();
        result
    }

    pub fn pairing_seconds(&self) -> f64 {
        self.pairings.as_secs_f64() / f64::from(self.samples * PAIRINGS_PER_SAMPLE)
    }

    /// The work so far, in pairings, for each of `count` things.
    pub fn each(&self, count: usize) -> f64 {
        self.work.as_secs_f64() / self.pairing_seconds() / count as f64
    }
}
