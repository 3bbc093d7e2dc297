//! Records, and with them every message of an audit. Only the two true ones may verify.
#![no_main]

use std::sync::LazyLock;

use tpdm_core::audit::record::Record;
use tpdm_fuzz::{fixture, rng, seed};

static GENUINE: LazyLock<[Vec<u8>; 2]> =
    LazyLock::new(|| ["matching.record", "fitting.record"].map(fixture));

libfuzzer_sys::fuzz_target!(init: seed("records", GENUINE.clone()), |bytes: &[u8]| {
    if let Ok(record) = Record::from_bytes(bytes) {
        assert_eq!(record.verify(None, |_, _| (), &mut rng()).verified, GENUINE.iter().any(|genuine| genuine == bytes));
    }
});
