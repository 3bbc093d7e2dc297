//! What a contributor sends: encrypted, and then signed.

use tpdm_core::Rng;

use crate::bgn::{Ciphertext, PublicKey};
use crate::center::Center;
use crate::signature::{Signed, SigningKey, aggregate};

/// A vector of ciphertexts, and the signature on their concatenation.
#[derive(Clone)]
pub struct Submission {
    /// The vector `D`.
    pub ciphertexts: Vec<Ciphertext>,
    /// The same, as it travels.
    pub signed: Signed,
}

impl Submission {
    /// Encrypts a service's plaintexts, and signs them.
    pub fn new(key: &PublicKey, signer: SigningKey, plaintexts: &[i64], rng: &mut Rng) -> Self {
        let ciphertexts: Vec<_> = plaintexts.iter().map(|m| key.encrypt(*m, rng)).collect();
        Self { signed: signer.sign(key.encode(&ciphertexts)), ciphertexts }
    }

    /// The provider's first layer.
    pub fn first_layer(center: &Center, batch: &[Self]) -> bool {
        center.parameters().first_layer(&batch.iter().map(|row| &row.signed).collect::<Vec<_>>())
    }

    /// The second layer: the provider aggregates, and the consumer checks the ciphertexts she got.
    pub fn second_layer(center: &Center, rows: &[Self]) -> bool {
        let sigma = aggregate(rows.iter().map(|row| row.signed.sigma));
        let data: Vec<_> = rows.iter().map(|row| center.key().encode(&row.ciphertexts)).collect();
        let signers = rows.iter().zip(&data).map(|(row, data)| (&row.signed.pseudonym, &data[..]));
        center.parameters().second_layer(signers, sigma)
    }
}
