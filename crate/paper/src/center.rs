//! The registration center: it keeps the accounts and the one decryption key.
//!
//! It decrypts whatever it is sent, as many times as it has announced.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tpdm_core::Rng;

use crate::bgn::{Ciphertext, Primes, Product, PublicKey, SecretKey, Unmasked};
use crate::identity::{Device, Identity, MasterKeys, Parameters, Pseudonym};
use crate::signature::SigningKey;
use crate::{Error, Result};

/// The center, with what it posts on the bulletin board.
pub struct Center {
    master: MasterKeys,
    parameters: Parameters,
    secret: SecretKey,
    passwords: HashMap<Identity, String>,
    decryptions_left: AtomicUsize,
    retained: HashMap<Unmasked, u64>,
}

impl Center {
    /// Phase I, for services whose results lie in `0..=largest`.
    pub fn new(primes: Primes, largest: u128, rng: &mut Rng) -> Result<Self> {
        let master = MasterKeys::generate(rng);
        Ok(Self {
            parameters: master.parameters(),
            master,
            secret: SecretKey::generate(primes, largest, rng)?,
            passwords: HashMap::new(),
            decryptions_left: AtomicUsize::new(0),
            retained: HashMap::new(),
        })
    }

    /// The keys that signatures are checked with.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// The key that data is encrypted with.
    pub fn key(&self) -> &PublicKey {
        self.secret.public()
    }

    /// Opens an account, and hands out a device with both master keys in it.
    pub fn register(&mut self, password: &str, rng: &mut Rng) -> Device {
        let identity = Identity::random(rng);
        self.passwords.insert(identity, password.to_owned());
        Device { identity, keys: self.master.clone() }
    }

    /// Phase II: unlocks a device, which makes a fresh pseudonym and its key.
    pub fn activate(&self, device: &Device, password: &str, rng: &mut Rng) -> Result<SigningKey> {
        if self.passwords.get(&device.identity).is_none_or(|known| known != password) {
            return Err(Error::AccessDenied);
        }
        Ok(device.keys.signing_key(device.keys.pseudonym(&device.identity, rng)))
    }

    /// Registers someone who contributes just once, and activates her device.
    pub fn enrol(&mut self, rng: &mut Rng) -> Result<SigningKey> {
        let password = rng.next_u64().to_string();
        let device = self.register(&password, rng);
        self.activate(&device, &password, rng)
    }

    /// Phase V: the account behind a pseudonym, if there is one.
    pub fn reveal(&self, pseudonym: &Pseudonym) -> Option<Identity> {
        Some(self.master.reveal(pseudonym)).filter(|found| self.passwords.contains_key(found))
    }

    /// Deletes an account, so that its device stays locked.
    pub fn revoke(&mut self, identity: &Identity) {
        self.passwords.remove(identity);
    }

    /// Posts how many decryptions the next step of a service takes.
    pub fn announce(&mut self, decryptions: usize) {
        *self.decryptions_left.get_mut() = decryptions;
    }

    fn count_one(&self) -> Result<()> {
        let counted = self.decryptions_left.fetch_update(Relaxed, Relaxed, |n| n.checked_sub(1));
        counted.map(drop).map_err(|_| Error::DecryptionsSpent)
    }

    /// One of the announced decryptions.
    pub fn decrypt(&self, ciphertext: &Ciphertext) -> Result<u64> {
        self.count_one().and_then(|()| self.secret.decrypt(ciphertext))
    }

    /// One of the announced decryptions.
    pub fn decrypt_product(&self, product: &Product) -> Result<u64> {
        self.count_one().and_then(|()| self.secret.decrypt_product(product))
    }

    /// Keeps a service's results as the smaller table that its outcome verification searches.
    pub fn retain(&mut self, plaintexts: &[u64]) {
        let mut distinct = plaintexts.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        self.retained = distinct.into_iter().map(|m| (self.secret.unmasked(m), m)).collect();
    }

    /// One of the announced decryptions, which finds only a retained result.
    pub fn look_up(&self, ciphertext: &Ciphertext) -> Result<Option<u64>> {
        self.count_one().map(|()| self.retained.get(&self.secret.unmask(ciphertext)).copied())
    }
}
