//! Profile matching: `3β` multiplications and one decryption for each contributor.
//!
//! ```text
//! R_i = ⊕_j  E(1)⊗E(v_j²)  ⊕  E(u_ij)⊗E(−2v_j)  ⊕  E(u_ij²)⊗E(1)
//! ```

use tpdm_core::Rng;

use crate::bgn::{Ciphertext, Product, PublicKey};

/// The largest squared distance between profiles whose values run from 0 to these ranges.
pub fn largest_distance(ranges: &[u64]) -> u128 {
    ranges.iter().map(|range| u128::from(*range).pow(2)).fold(0, u128::saturating_add)
}

/// What a contributor encrypts: every value, then every square.
pub fn plaintexts(profile: &[i64]) -> Vec<i64> {
    profile.iter().copied().chain(profile.iter().map(|u| u * u)).collect()
}

/// The consumer's vector `D0`: `E(v_j²)` and `E(−2v_j)` for each attribute.
#[derive(Clone)]
pub struct Query(Vec<[Ciphertext; 2]>);

impl Query {
    /// Its length on the wire.
    pub fn encoded_len(&self, key: &PublicKey) -> usize {
        key.encode(self.0.as_flattened()).len()
    }
}

/// A consumer, who knows her own profile.
pub struct Consumer {
    profile: Vec<i64>,
    query: Query,
}

impl Consumer {
    /// Encrypts her profile.
    pub fn new(key: &PublicKey, profile: &[i64], rng: &mut Rng) -> Self {
        let pairs = profile.iter().map(|v| [v * v, -2 * v].map(|m| key.encrypt(m, rng)));
        Self { query: Query(pairs.collect()), profile: profile.to_vec() }
    }

    /// What she sends to the provider.
    pub fn query(&self) -> &Query {
        &self.query
    }

    /// Outcome verification: a row's encrypted distance again, this time without a pairing.
    /// The center looks it up, and she compares its answer with the provider's.
    pub fn recompute(&self, key: &PublicKey, row: &[Ciphertext]) -> Ciphertext {
        let (values, squares) = row.split_at(row.len() / 2);
        let crossed = self.profile.iter().map(|v| -2 * v).zip(values);
        let own_squares = self.query.0.iter().map(|[square, _]| square);
        key.combine(own_squares.chain(squares).map(|square| (1, square)).chain(crossed))
    }
}

/// The provider, at work on one query.
pub struct Matcher {
    query: Query,
    one: Ciphertext,
}

impl Matcher {
    /// Takes a query, and makes the `E(1)` that both vectors are padded with.
    pub fn new(key: &PublicKey, query: &Query, rng: &mut Rng) -> Self {
        Self { query: query.clone(), one: key.encrypt(1, rng) }
    }

    /// A row's encrypted squared distance.
    pub fn evaluate(&self, key: &PublicKey, row: &[Ciphertext]) -> Product {
        let (values, squares) = row.split_at(row.len() / 2);
        let attributes = values.iter().zip(squares).zip(&self.query.0);
        let factors = attributes.flat_map(|((u, u_squared), [v_squared, minus_2v])| {
            [(&self.one, v_squared), (u, minus_2v), (u_squared, &self.one)]
        });
        key.add_products(factors.map(|(theirs, hers)| key.multiply(theirs, hers)))
    }
}
