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
    let mut found = vec![0; targets.len()];
    let mut open: Vec<_> = targets.iter().map(|target| E::Sum::from(*target)).enumerate().collect();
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
        open.retain_mut(|(target, position)| {
            !step(position, back, steps, |at, key| {
                let hit = table.get(&key);
                hit.inspect(|baby| found[*target] = searched + at * stride + u64::from(**baby));
                hit.is_some()
            })
        });
        searched += steps * stride;
    }
    found.iter().all(|log| *log <= bound).then_some(found)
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
    fn in_both_groups() {
        for bound in [0, 1, 63, 64, 1000, 1 << 24] {
            finds_exactly_those_within_the_bound::<G1>(bound);
            finds_exactly_those_within_the_bound::<Gt>(bound);
        }
    }
}
