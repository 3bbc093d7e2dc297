//! Small discrete logarithms, by baby steps and giant steps.
//!
//! The table doubles until every target is found, so the work follows the square root of the
//! largest logarithm, not of the bound.

use std::collections::HashMap;

use super::group::{Element, G1, Gt, Scalar, fingerprint};

/// About 70 MB of table.
const MOST_BABY_STEPS: u64 = 3 << 20;
/// Steps that share one field inversion.
const BLOCK: u64 = 512;

/// A group in which logarithms are looked up.
pub trait Searchable: Element {
    /// Bits that tell small multiples of the base apart, and each from its negative.
    fn key(&self) -> [u32; 3];
}

impl Searchable for G1 {
    fn key(&self) -> [u32; 3] {
        fingerprint(&self.y)
    }
}

impl Searchable for Gt {
    fn key(&self) -> [u32; 3] {
        fingerprint(&self.0.c1.c0.c0)
    }
}

/// For each target, the `n` in `0..=bound` with `n · base = target`; `None` if any has none.
pub fn logarithms<E: Searchable>(targets: &[E], bound: u64) -> Option<Vec<u64>> {
    let found = search(targets, (0..targets.len()).map(|target| (target, 1)), bound)?;
    Some(found.into_iter().map(i64::unsigned_abs).collect())
}

/// The same for logarithms that may be negative, outward from 0, each within its own bounds.
pub fn signed_logarithms<E: Searchable>(targets: &[E], bounds: &[[i64; 2]]) -> Option<Vec<i64>> {
    let directions = bounds.iter().enumerate().flat_map(|(target, [low, _])| {
        [(target, 1), (target, -1)].into_iter().take(1 + usize::from(*low < 0))
    });
    let farthest = bounds.as_flattened().iter().map(|bound| bound.unsigned_abs()).max();
    let found = search(targets, directions, farthest.unwrap_or(0))?;
    found.iter().zip(bounds).all(|(log, [low, high])| (low..=high).contains(&log)).then_some(found)
}

/// Searches each target in each of its directions, 1 or −1, until one of them finds it.
fn search<E: Searchable>(
    targets: &[E],
    directions: impl Iterator<Item = (usize, i64)>,
    bound: u64,
) -> Option<Vec<i64>> {
    let mut found = vec![None; targets.len()];
    let start = |(target, sign): (usize, i64)| {
        let point = if sign < 0 { targets[target].negated() } else { targets[target] };
        (target, sign, E::Sum::from(point))
    };
    let mut open: Vec<_> = directions.map(start).collect();
    let (mut table, mut table_end) = (HashMap::new(), E::Sum::default());
    let (mut stride, mut searched) = (0, 0);
    while !open.is_empty() {
        if searched > bound {
            return None;
        }
        let filled = stride;
        stride = (2 * stride).max(open.len() as u64).clamp(64, MOST_BABY_STEPS).min(bound + 1);
        step(&mut table_end, E::base(), stride - filled, |at, key| {
            table.insert(key, (filled + at) as u32);
            false
        });
        let back = E::from_sum(table_end).negated();
        let steps = (stride / open.len() as u64).max(1).min((bound - searched) / stride + 1);
        for (target, sign, position) in &mut open {
            step(position, back, steps, |at, key| {
                if let Some(baby) = table.get(&key) {
                    found[*target] =
                        Some(*sign * (searched + at * stride + u64::from(*baby)) as i64);
                }
                found[*target].is_some()
            });
        }
        open.retain(|(target, ..)| found[*target].is_none());
        searched += steps * stride;
    }
    found.into_iter().map(|log| log.filter(|log| log.unsigned_abs() <= bound)).collect()
}

/// Visits `count` positions, `by` apart, until `visit` returns true. Returns whether it did.
fn step<E: Searchable>(
    position: &mut E::Sum,
    by: E,
    count: u64,
    mut visit: impl FnMut(u64, [u32; 3]) -> bool,
) -> bool {
    (0..count).step_by(BLOCK as usize).any(|start| {
        let advance = |_| {
            let here = *position;
            E::accumulate(position, &by);
            here
        };
        let block: Vec<_> = (start..count.min(start + BLOCK)).map(advance).collect();
        let block = E::from_sums(&block);
        block.iter().zip(start..).any(|(element, at)| visit(at, element.key()))
    })
}

/// `n · base`, the inverse of a logarithm.
pub fn multiple<E: Element>(n: u64) -> E {
    E::base().times(Scalar::from(n))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finds_exactly_those_within_the_bound<E: Searchable>(bound: u64) {
        let logs = [0, bound, bound / 2, bound / 3, bound.min(1), bound.min(64)];
        assert_eq!(logarithms(&logs.map(multiple::<E>), bound), Some(logs.to_vec()));
        assert_eq!(logarithms(&[multiple::<E>(bound + 1)], bound), None);
        assert_eq!(logarithms(&[E::base().times(-Scalar::from(1))], bound), None);
    }

    #[test]
    fn finds_negative_ones_within_their_own_bounds() {
        let find = |logs: &[i64], bounds: &[[i64; 2]]| {
            let targets: Vec<_> = logs.iter().map(|log| G1::base().times((*log).into())).collect();
            signed_logarithms(&targets, bounds)
        };
        let logs = [0, -1, 70, -5000, 5000, -(1 << 24)];
        assert_eq!(find(&logs, &[[-(1 << 24), 5000]; 6]), Some(logs.to_vec()));
        for outside in [-11, 21] {
            assert_eq!(find(&[outside, 90], &[[-10, 20], [0, 100]]), None);
        }
        assert_eq!(find(&[], &[]), Some(Vec::new()));
    }

    #[test]
    fn in_both_groups() {
        for bound in [0, 1, 63, 64, 1000, 1 << 24] {
            finds_exactly_those_within_the_bound::<G1>(bound);
            finds_exactly_those_within_the_bound::<Gt>(bound);
        }
    }
}
