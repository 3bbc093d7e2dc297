//! The center's public keys for credentials, which every round's terms carry.

use std::sync::{Arc, OnceLock};

use crate::primitives::codec::{Reader, Writer};
use crate::primitives::group::{Element, G1, G2, Gt, Prepared, Scalar};
use crate::{Check, Party, Result};

/// `P0`, `P1` and `P2`.
#[derive(Clone)]
pub(crate) struct IssuerKeys {
    p0: G1,
    p1: G2,
    p2: G2,
    prepared: Arc<OnceLock<Prepared>>,
}

impl IssuerKeys {
    /// The keys of the master secrets `s1` and `s2`.
    pub fn new(secrets: &[Scalar; 2]) -> Self {
        let [p1, p2] = secrets.map(|secret| G2::base().times(secret));
        Self { p0: G1::base().times(secrets[0]), p1, p2, prepared: Arc::default() }
    }

    /// Whether `e(sigma, H) = e(first, P1) + e(second, P2)`.
    pub fn balance(&self, sigma: G1, first: G1, second: G1) -> bool {
        let prepared =
            self.prepared.get_or_init(|| Prepared::new(&[-G2::base(), self.p1, self.p2]));
        prepared.pair(&[sigma, first, second]) == Gt::identity()
    }

    pub fn verify(&self) -> Result<()> {
        let consistent = self.balance(self.p0, G1::base(), G1::identity());
        Check::Keys.require(consistent, Party::Center, "the keys for credentials do not agree")
    }

    pub fn write(&self, out: &mut Writer) {
        out.elements(&[self.p0]).elements(&[self.p1, self.p2]);
    }

    pub fn read(input: &mut Reader) -> Result<Self> {
        Ok(Self { p0: input.key()?, p1: input.key()?, p2: input.key()?, prepared: Arc::default() })
    }
}
