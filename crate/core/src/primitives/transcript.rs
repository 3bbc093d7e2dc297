//! The one source of challenges, hashed weights and identifiers.
//!
//! The state is a SHA-256 of items, each `len(name) ‖ name ‖ len(data) ‖ data`. Drawing appends an
//! empty item; the digest so far is then the seed of the stream `SHA-256(seed ‖ counter)`.

use std::convert::Infallible;

use ark_ff::PrimeField;
use rand_core::TryRng;
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use super::Hash;
use super::codec::Writer;
use super::group::{Element, Scalar};

/// Everything said so far in one proof or derivation.
#[derive(Clone)]
pub struct Transcript(Sha256);

impl Transcript {
    /// Starts with the version, what the transcript is for, and the round it belongs to.
    pub fn new(label: &str, round: &[u8]) -> Self {
        Self(Sha256::new()).with("TPDM-v1", label.as_bytes()).with("round", round)
    }

    /// Absorbs one named item.
    #[must_use]
    pub fn with(mut self, name: &str, data: &[u8]) -> Self {
        self.absorb(name, data);
        self
    }

    /// Absorbs group elements as one item.
    #[must_use]
    pub fn with_elements<E: Element>(self, name: &str, elements: &[E]) -> Self {
        self.with(name, &Writer::collect(|out| _ = out.elements(elements)))
    }

    fn absorb(&mut self, name: &str, data: &[u8]) {
        self.0.update([name.len() as u8]);
        self.0.update(name);
        self.0.update((data.len() as u32).to_be_bytes());
        self.0.update(data);
    }

    /// Draws 32 bytes.
    pub fn hash(&mut self, name: &str) -> Hash {
        self.absorb(name, &[]);
        self.0.clone().finalize().into()
    }

    /// Draws a uniform scalar.
    pub fn challenge(&mut self, name: &str) -> Scalar {
        let seed = self.hash(name);
        let mut wide = [block(&seed, 0), block(&seed, 1)].concat();
        wide.reverse();
        Scalar::from_le_bytes_mod_order(&wide)
    }

    /// Draws a prover's nonces from a transcript that holds her whole statement, so that none can
    /// meet a second challenge even if `fresh` repeats. At least one of `secrets` must be uniform.
    pub(crate) fn nonces(
        self,
        secrets: &[Scalar],
        fresh: &[u8],
        count: usize,
    ) -> Zeroizing<Vec<Scalar>> {
        self.with_secrets(secrets).with("fresh", fresh).secrets("nonce", count)
    }

    /// Absorbs scalars, and leaves no copy of them.
    #[must_use]
    pub(crate) fn with_secrets(self, secrets: &[Scalar]) -> Self {
        self.with("secrets", &Zeroizing::new(Writer::collect(|out| _ = out.scalars(secrets))))
    }

    /// Draws `count` uniform scalars from a transcript that holds a secret.
    pub(crate) fn secrets(&mut self, name: &str, count: usize) -> Zeroizing<Vec<Scalar>> {
        Zeroizing::new((0..count).map(|_| self.challenge(name)).collect())
    }

    /// Draws an order for the items, by Fisher and Yates's shuffle.
    pub(crate) fn shuffle<T>(&mut self, name: &str, items: &mut [T]) {
        let seed = self.hash(name);
        let numbers = (0..).flat_map(|counter| {
            let block = block(&seed, counter);
            [0, 1, 2, 3].map(|at| u64::from_be_bytes(block.as_chunks().0[at]))
        });
        for (at, number) in (0..items.len()).zip(numbers) {
            items.swap(at, (number % (at as u64 + 1)) as usize);
        }
    }

    /// Draws `count` weights of 128 bits.
    pub fn weights(&mut self, name: &str, count: usize) -> Vec<Scalar> {
        let seed = self.hash(name);
        let stream: Vec<u8> = (0..count.div_ceil(2)).flat_map(|i| block(&seed, i as u32)).collect();
        let halves = stream.as_chunks().0.iter().take(count);
        halves.map(|half| Scalar::from(u128::from_be_bytes(*half))).collect()
    }
}

/// A transcript that holds a secret, as a generator: each request for bytes is answered by new draws.
impl TryRng for Transcript {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        rand_core::utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        rand_core::utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes
            .chunks_mut(32)
            .for_each(|chunk| chunk.copy_from_slice(&self.hash("bytes")[..chunk.len()]));
        Ok(())
    }
}

fn block(seed: &Hash, counter: u32) -> Hash {
    Sha256::new().chain_update(seed).chain_update(counter.to_be_bytes()).finalize().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn boundaries_between_items_matter() {
        let start = || Transcript::new("test", &[]);
        let hashes = [
            start().with("a", b"bc").hash("x"),
            start().with("ab", b"c").hash("x"),
            start().with("a", b"b").with("", b"c").hash("x"),
            start().with("a", b"bc").hash("y"),
            Transcript::new("test", &[0]).with("a", b"bc").hash("x"),
        ];
        assert_eq!(std::collections::HashSet::from(hashes).len(), hashes.len());
    }
}
