//! Seconds of this thread's CPU time, which leaves out the time that other programs take.

use std::hint::black_box;

use cpu_time::ThreadTime;

pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = ThreadTime::now();
    let result = black_box(work());
    (result, start.elapsed().as_secs_f64())
}

/// The results, and the mean time for one item.
pub fn each<I, T, All: FromIterator<T>>(
    items: impl IntoIterator<Item = I, IntoIter: ExactSizeIterator>,
    work: impl FnMut(I) -> T,
) -> (All, f64) {
    let items = items.into_iter();
    let count = items.len() as f64;
    let (results, seconds) = timed(|| items.map(work).collect());
    (results, seconds / count)
}

pub fn median<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let mut times: Vec<_> = (0..runs).map(|_| timed(&mut work).1).collect();
    times.sort_by(f64::total_cmp);
    times[runs / 2]
}
