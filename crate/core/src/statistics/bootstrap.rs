//! Intervals for any figures, from what they would be if the same noise were added once more.

use std::ops::Range;

use super::intervals::Interval;
use super::totals::Totals;
use crate::primitives::transcript::Transcript;

/// With one more, a fortieth of them is a whole number.
const DRAWS: usize = 599;
/// Those beyond each end of a 95% interval, with the end itself.
const TAIL: usize = (DRAWS + 1) / 40;

/// Nearly normal, with the deviation of two noises of scale 1: the sum of 16 uniform numbers.
fn two_noises(stream: &mut Transcript) -> f64 {
    let sum: u32 = stream
        .hash("noise")
        .as_chunks()
        .0
        .iter()
        .map(|pair| u32::from(u16::from_be_bytes(*pair)))
        .sum();
    (f64::from(sum) / 65535.0 - 8.0) * 1.5f64.sqrt()
}

/// The totals seed it, so that everyone gets the same intervals. A draw without figures counts as beyond both
/// ends; if there are too many of those, there are no intervals.
pub(super) fn bootstrap(
    totals: Totals,
    slots: Range<usize>,
    figures: &dyn Fn(Totals) -> Option<Vec<f64>>,
) -> Option<Vec<Interval>> {
    let mut stream = Transcript::new("bootstrap", &[]).with("totals", &totals.to_bytes());
    let (mut sums, mut sorted, mut tail) = (totals.sums.to_vec(), Vec::<Vec<f64>>::new(), TAIL - 1);
    for _ in 0..DRAWS {
        for slot in slots.clone() {
            let noise = two_noises(&mut stream) * totals.terms.layout.sigmas[slot] as f64;
            sums[slot] = totals.sums[slot] + (noise + 0.5).floor() as i64;
        }
        let Some(figures) = figures(Totals { sums: &sums, ..totals }) else {
            tail = tail.checked_sub(1)?;
            continue;
        };
        sorted.resize(figures.len(), Vec::new());
        for (drawn, figure) in sorted.iter_mut().zip(figures) {
            drawn.insert(drawn.partition_point(|earlier| *earlier < figure), figure);
        }
    }
    Some(sorted.iter().map(|drawn| [drawn[tail], drawn[drawn.len() - 1 - tail]]).collect())
}
