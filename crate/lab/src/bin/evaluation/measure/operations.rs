//! Single operations: the curve's, BGN's, and those that make a signature.

use blst::{blst_fp12, min_pk::SecretKey as BlstKey};
use tpdm_core::contribution::credential::Credential;
use tpdm_core::dishonest::{Sandbox, offer};
use tpdm_core::market::offer::Service;
use tpdm_core::primitives::group::Prepared;
use tpdm_core::primitives::group::{Element, G1, G2, random_scalar};
use tpdm_paper::bgn::{Primes, SecretKey};
use tpdm_paper::identity::{Identity, MasterKeys};
use tpdm_paper::matching::largest_distance;

use super::clock::{each, median};
use super::{MATCHED_ATTRIBUTES, RATING_RANGE, rng};
use crate::Result;

/// Seconds for one of each.
pub struct Operations {
    /// `P`: a pairing in blst.
    pub unit: f64,
    pub pairing: f64,
    pub map_to_point: f64,
    pub exponentiation: f64,
    pub bgn_encryption: f64,
    pub bgn_addition: f64,
    pub bgn_multiplication: f64,
    pub bgn_decryption: f64,
    pub pseudonym: f64,
    pub signing_key: f64,
    pub signing: f64,
    pub credential_issue: f64,
    pub credential_check: f64,
}

fn blst_pairing(runs: usize) -> Result<f64> {
    let key = BlstKey::key_gen(&[1; 32], &[]).map_err(|error| format!("blst: {error:?}"))?;
    let (g1, g2) = (key.sk_to_pk().into(), key.sign(b"point", b"tag", &[]).into());
    Ok(median(runs, || blst_fp12::miller_loop(&g2, &g1).final_exp()))
}

impl Operations {
    pub fn measure(runs: usize) -> Result<Self> {
        let mut market = Sandbox::open(offer(Service::Matching, &[RATING_RANGE]), Box::new(rng()));
        let (credential, rng) = (market.credential().to_bytes(), &mut rng());
        let (point, scalar) = (G1::base().times(random_scalar(rng)), random_scalar(rng));

        let (master, identity) = (MasterKeys::generate(rng), Identity::random(rng));
        let pseudonym = master.pseudonym(&identity, rng);
        let signers: Vec<_> = (0..runs).map(|_| master.signing_key(pseudonym)).collect();

        let largest = largest_distance(&[RATING_RANGE as u64; MATCHED_ATTRIBUTES]);
        let secret = SecretKey::generate(Primes::Printed, largest, rng)?;
        let key = secret.public();
        let terms: Vec<_> = (0..runs).map(|_| key.encrypt(RATING_RANGE, rng)).collect();
        let product = key.multiply(&terms[0], &terms[1]);

        Ok(Self {
            unit: blst_pairing(5 * runs)?,
            pairing: median(runs, || Prepared::new(&[G2::base()]).pair(&[point])),
            map_to_point: median(runs, || pseudonym.hashed()),
            exponentiation: median(runs, || point.times(scalar)),
            bgn_encryption: median(runs, || key.encrypt(RATING_RANGE, rng)),
            bgn_addition: median(5, || key.add(&terms)) / runs as f64,
            bgn_multiplication: median(runs / 10, || key.multiply(&terms[0], &terms[1])),
            bgn_decryption: median(runs, || secret.decrypt_product(&product)),
            pseudonym: median(runs, || master.pseudonym(&identity, rng)),
            signing_key: median(runs, || master.signing_key(pseudonym)),
            signing: each::<_, _, Vec<_>>(signers, |signer| signer.sign(Vec::new())).1,
            credential_issue: median(runs, || market.credential()),
            credential_check: median(runs, || {
                Credential::from_bytes(&market.round, &credential, rng)
            }),
        })
    }
}
