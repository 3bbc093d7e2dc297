//! RFC 9162's Merkle tree, with one inclusion proof for any set of leaves.
//!
//! An inclusion proof lists, from left to right, the roots of the largest subtrees that hold none
//! of the leaves. Consistency proofs are the RFC's own.

use std::ops::Range;

use sha2::{Digest, Sha256};

use super::Hash;

/// The hash of a leaf with these bytes.
pub fn leaf(bytes: &[u8]) -> Hash {
    Sha256::new().chain_update([0]).chain_update(bytes).finalize().into()
}

fn node(left: &Hash, right: &Hash) -> Hash {
    Sha256::new().chain_update([1]).chain_update(left).chain_update(right).finalize().into()
}

/// Where a subtree of two or more leaves divides.
fn middle(span: &Range<u64>) -> u64 {
    span.start + (1 << (span.end - span.start - 1).ilog2())
}

/// The size and root of a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Head {
    /// The number of leaves.
    pub size: u64,
    /// The root hash.
    pub root: Hash,
}

impl Head {
    /// Whether `leaves` stand at `positions`, which must be ascending, distinct and not empty.
    #[must_use]
    pub fn includes(&self, positions: &[u64], leaves: &[Hash], proof: &[Hash]) -> bool {
        let (mut leaves, mut proof) = (leaves.iter(), proof.iter());
        let mut part = |_, chosen| if chosen { leaves.next() } else { proof.next() }.copied();
        is_index_set(positions, self.size)
            && walk(0..self.size, positions, &mut part, &|a, b| Some(node(&a?, &b?)))
                == Some(self.root)
            && leaves.next().is_none()
            && proof.next().is_none()
    }

    /// Whether this tree's first leaves are exactly those of `older`.
    #[must_use]
    pub fn extends(&self, older: &Head, proof: &[Hash]) -> bool {
        if older.size == 0 {
            return proof.is_empty() && *older == Frontier::default().head();
        }
        let mut proof = proof.iter();
        older.size <= self.size
            && both_roots(0..self.size, older, &mut proof) == Some((older.root, self.root))
            && proof.next().is_none()
    }

    /// The head of the leaves before `start`, read from a verified proof of leaves from there on.
    pub fn before(start: u64, proof: &[Hash]) -> Option<Head> {
        let peaks = proof.get(..start.count_ones() as usize)?.to_vec();
        Some(Frontier { size: start, peaks }.head())
    }
}

/// Whether the positions are ascending, distinct, below `size` and not empty.
pub fn is_index_set<T: Ord>(positions: &[T], size: T) -> bool {
    positions.is_sorted_by(|a, b| a < b) && positions.last().is_some_and(|last| *last < size)
}

/// The number of hashes that prove these positions; none if they are not an index set.
pub fn proof_len(size: u64, positions: &[u64]) -> usize {
    if !is_index_set(positions, size) {
        return 0;
    }
    walk(0..size, positions, &mut |_, chosen| usize::from(!chosen), &|a, b| a + b)
}

/// Folds, from left to right, the chosen leaves and the largest subtrees between them.
fn walk<T>(
    span: Range<u64>,
    positions: &[u64],
    part: &mut dyn FnMut(Range<u64>, bool) -> T,
    join: &dyn Fn(T, T) -> T,
) -> T {
    if positions.is_empty() || span.end - span.start == 1 {
        return part(span, !positions.is_empty());
    }
    let middle = middle(&span);
    let (left, right) = positions.split_at(positions.partition_point(|at| *at < middle));
    join(walk(span.start..middle, left, part, join), walk(middle..span.end, right, part, join))
}

fn both_roots(
    span: Range<u64>,
    older: &Head,
    proof: &mut std::slice::Iter<'_, Hash>,
) -> Option<(Hash, Hash)> {
    if span.end == older.size {
        let root = if span.start == 0 { older.root } else { *proof.next()? };
        return Some((root, root));
    }
    let middle = middle(&span);
    if older.size <= middle {
        let (old, left) = both_roots(span.start..middle, older, proof)?;
        Some((old, node(&left, proof.next()?)))
    } else {
        let (old, right) = both_roots(middle..span.end, older, proof)?;
        let left = proof.next()?;
        Some((node(left, &old), node(left, &right)))
    }
}

/// The roots of a tree's full subtrees: enough to append, in logarithmic memory.
#[derive(Clone, Default)]
pub struct Frontier {
    size: u64,
    peaks: Vec<Hash>,
}

impl Frontier {
    /// Appends a leaf.
    pub fn push(&mut self, leaf: Hash) {
        let kept = self.peaks.len() - self.size.trailing_ones() as usize;
        let peak = self.peaks.drain(kept..).rfold(leaf, |right, left| node(&left, &right));
        self.peaks.push(peak);
        self.size += 1;
    }

    /// The number of leaves so far.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The size and root so far.
    pub fn head(&self) -> Head {
        let root = self.peaks.iter().copied().rev().reduce(|right, left| node(&left, &right));
        Head { size: self.size, root: root.unwrap_or_else(|| Sha256::digest([]).into()) }
    }
}

/// A whole tree, which can prove things of itself at any earlier size.
///
/// Its methods panic on sizes and positions that it does not hold.
#[derive(Clone, Default)]
pub struct Tree {
    /// `levels[k][i]` is the root of leaves `i·2^k .. (i+1)·2^k`.
    levels: Vec<Vec<Hash>>,
}

impl Tree {
    /// Appends a leaf.
    pub fn push(&mut self, leaf: Hash) {
        let mut hash = leaf;
        for level in &mut self.levels {
            level.push(hash);
            match level.as_slice() {
                [.., left, right] if level.len() % 2 == 0 => hash = node(left, right),
                _ => return,
            }
        }
        self.levels.push(vec![hash]);
    }

    /// The number of leaves.
    pub fn size(&self) -> u64 {
        self.levels.first().map_or(0, |leaves| leaves.len() as u64)
    }

    /// The hash of the last leaf, if there is one.
    pub fn last_leaf(&self) -> Option<Hash> {
        self.levels.first()?.last().copied()
    }

    /// Whether the tree of `head` is this one, or the start of it.
    pub fn begins_with(&self, head: &Head) -> bool {
        head.size <= self.size() && self.frontier(head.size).head() == *head
    }

    /// The frontier of the first `size` leaves.
    pub fn frontier(&self, size: u64) -> Frontier {
        let levels = (0..self.levels.len()).rev().filter(|level| size >> level & 1 == 1);
        let peaks = levels.map(|level| self.levels[level][(size >> level) as usize - 1]).collect();
        Frontier { size, peaks }
    }

    /// The head of all the leaves.
    pub fn head(&self) -> Head {
        self.frontier(self.size()).head()
    }

    fn subtree(&self, span: Range<u64>) -> Hash {
        let len = span.end - span.start;
        if len.is_power_of_two() {
            return self.levels[len.ilog2() as usize][(span.start / len) as usize];
        }
        let middle = middle(&span);
        node(&self.subtree(span.start..middle), &self.subtree(middle..span.end))
    }

    /// Proves an index set of the tree's first `size` leaves.
    pub fn prove(&self, size: u64, positions: &[u64]) -> Vec<Hash> {
        let mut proof = Vec::new();
        let mut part = |span, chosen: bool| proof.extend((!chosen).then(|| self.subtree(span)));
        walk(0..size, positions, &mut part, &|(), ()| ());
        proof
    }

    /// Proves that the first `newer` leaves extend the first `older`.
    pub fn prove_consistency(&self, older: u64, newer: u64) -> Vec<Hash> {
        let (mut proof, mut span) = (Vec::new(), 0..newer);
        while older > 0 && span.end != older {
            let middle = middle(&span);
            let (left, right) = (span.start..middle, middle..span.end);
            let (next, sibling) = if older <= middle { (left, right) } else { (right, left) };
            proof.push(self.subtree(sibling));
            span = next;
        }
        if span.start != 0 {
            proof.push(self.subtree(span));
        }
        proof.reverse();
        proof
    }
}

impl FromIterator<Hash> for Tree {
    fn from_iter<I: IntoIterator<Item = Hash>>(leaves: I) -> Self {
        let mut tree = Self::default();
        leaves.into_iter().for_each(|leaf| tree.push(leaf));
        tree
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tree(size: u8) -> Tree {
        (0..size).map(|i| leaf(&[i])).collect()
    }

    #[test]
    fn roots_and_consistency_proofs_equal_another_implementation() {
        let mut other =
            ct_merkle::mem_backed_tree::MemoryBackedTree::<ct_merkle_sha2::Sha256, _>::new();
        let (whole, mut frontier) = (tree(40), Frontier::default());
        for size in 1..=40u64 {
            other.push([size as u8 - 1]);
            frontier.push(leaf(&[size as u8 - 1]));
            let head = whole.frontier(size).head();
            assert_eq!(head.root[..], other.root().as_bytes()[..]);
            assert_eq!(head, frontier.head());
            for older in 1..=size {
                let proof = whole.prove_consistency(older, size);
                let theirs = other.prove_consistency((size - older) as usize);
                assert_eq!(proof.concat(), theirs.as_bytes());
                assert!(head.extends(&whole.frontier(older).head(), &proof));
                assert!(!head.extends(&Head { size: older, root: [0; 32] }, &proof));
            }
        }
    }

    #[test]
    fn every_subset_is_proved_and_no_altered_one() {
        let (tree, size) = (tree(9), 7);
        let head = tree.frontier(size).head();
        for subset in 1..1u64 << size {
            let positions: Vec<_> = (0..size).filter(|at| subset >> at & 1 == 1).collect();
            let mut leaves: Vec<_> = positions.iter().map(|at| leaf(&[*at as u8])).collect();
            let proof = tree.prove(size, &positions);
            assert_eq!(proof.len(), proof_len(size, &positions));
            assert!(head.includes(&positions, &leaves, &proof));
            assert_eq!(
                Head::before(positions[0], &proof),
                Some(tree.frontier(positions[0]).head())
            );
            assert!(!head.includes(&positions, &leaves, &[&proof[..], &[[0; 32]]].concat()));
            leaves[0][0] ^= 1;
            assert!(!head.includes(&positions, &leaves, &proof));
        }
    }

    #[test]
    fn refuses_empty_repeated_and_outlying_positions() {
        let (head, only) = (tree(1).head(), leaf(&[0]));
        assert!(head.includes(&[0], &[only], &[]));
        assert!(!head.includes(&[], &[], &[head.root]));
        assert!(!head.includes(&[0, 0], &[only], &[]));
        assert!(!head.includes(&[1], &[only], &[]));
    }
}
