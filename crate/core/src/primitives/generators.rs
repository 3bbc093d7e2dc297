//! Points between which nobody knows a relation.

use std::sync::{Arc, Mutex, PoisonError};

use super::group::{G1, hash_to_g1};

/// `Com`'s `G_0, G_1, …`.
pub(crate) static COMMITMENT: Generators = Generators::named("generator");

/// The hashes of 0, 1, 2, … under one name, each computed once per process.
pub(crate) struct Generators {
    name: &'static str,
    known: Mutex<Option<Arc<Vec<G1>>>>,
}

impl Generators {
    pub const fn named(name: &'static str) -> Self {
        Self { name, known: Mutex::new(None) }
    }

    /// The first `count`, and perhaps more.
    pub fn at_least(&self, count: usize) -> Arc<Vec<G1>> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let known = known.get_or_insert_default();
        for index in known.len()..count {
            let tag = ["TPDM-v1-", self.name, "_BLS12381G1_XMD:SHA-256_SSWU_RO_"].concat();
            Arc::make_mut(known).push(hash_to_g1(tag.as_bytes(), &(index as u32).to_be_bytes()));
        }
        Arc::clone(known)
    }

    pub fn first(&self) -> G1 {
        self.at_least(1)[0]
    }
}
