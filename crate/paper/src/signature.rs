//! The identity-based signature, and its two unweighted layers of batch verification.
//!
//! ```text
//! σ = SK1 + h(D)·SK2        e(Σσ, H) = e(ΣPID1, P1) + e(Σh(D)·H(PID2), P2)
//! ```

use ark_ff::PrimeField;
use sha1::{Digest, Sha1};
use tpdm_core::contribution::tracing::{self, Standing};
use tpdm_core::primitives::group::{Element, G1, Gt, Scalar};

use crate::identity::{Parameters, Pseudonym};

/// `h(D)`: SHA-1, read as a number.
pub fn digest(data: &[u8]) -> Scalar {
    Scalar::from_be_bytes_mod_order(&Sha1::digest(data))
}

/// The key of one pseudonym, for one session.
pub struct SigningKey {
    pub(crate) pseudonym: Pseudonym,
    pub(crate) sk1: G1,
    pub(crate) sk2: G1,
}

impl SigningKey {
    /// Signs, which uses the key up.
    pub fn sign(self, data: Vec<u8>) -> Signed {
        let sigma = self.sk2.times(digest(&data)).plus(self.sk1);
        Signed { pseudonym: self.pseudonym, data, sigma }
    }
}

/// `⟨PID, D, σ⟩`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signed {
    /// `PID`.
    pub pseudonym: Pseudonym,
    /// `D`.
    pub data: Vec<u8>,
    /// `σ`.
    pub sigma: G1,
}

impl Signed {
    /// Its length on the wire.
    pub fn encoded_len(&self) -> usize {
        G1::LEN + self.pseudonym.pid2.len() + self.data.len() + G1::LEN
    }
}

/// The sum of signatures, or of any points.
pub fn aggregate(points: impl IntoIterator<Item = G1>) -> G1 {
    G1::from_sum(points.into_iter().fold(Default::default(), |sum, point| sum + point))
}

impl Parameters {
    /// The provider's check of everything that arrived.
    pub fn first_layer(&self, batch: &[&Signed]) -> bool {
        let signers = batch.iter().map(|signed| (&signed.pseudonym, &signed.data[..]));
        self.second_layer(signers, aggregate(batch.iter().map(|signed| signed.sigma)))
    }

    /// The consumer's check of the provider's aggregate, on pseudonyms from the board.
    pub fn second_layer<'a>(
        &self,
        signers: impl IntoIterator<Item = (&'a Pseudonym, &'a [u8])>,
        sigma: G1,
    ) -> bool {
        let (pid1s, (hashed, digests)): (Vec<_>, (Vec<_>, Vec<_>)) =
            signers.into_iter().map(|(by, data)| (by.pid1, (by.hashed(), digest(data)))).unzip();
        self.prepared.pair(&[sigma, aggregate(pid1s), G1::combine(&hashed, &digests)])
            == Gt::identity()
    }

    /// ℓ-depth tracing. Each signature is hashed and multiplied once, however deep it goes.
    pub fn trace(&self, batch: &[&Signed], depth: u8) -> Vec<Standing> {
        let terms = |Signed { pseudonym, data, sigma }: &Signed| {
            [*sigma, pseudonym.pid1, pseudonym.hashed().times(digest(data))]
        };
        let terms: Vec<_> = batch.iter().copied().map(terms).collect();
        tracing::trace(batch.len(), depth, |span| {
            let sum = |side: usize| aggregate(terms[span.clone()].iter().map(|term| term[side]));
            self.prepared.pair(&[0, 1, 2].map(sum)) == Gt::identity()
        })
    }
}
