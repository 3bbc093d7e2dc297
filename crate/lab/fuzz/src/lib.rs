//! What the fuzz targets share: valid inputs to start from, and the context that decoders need.

use std::path::{Path, PathBuf};

use rand::{SeedableRng, rngs::StdRng};

pub fn rng() -> StdRng {
    StdRng::seed_from_u64(1)
}

/// A file of the version-1 fixtures.
pub fn fixture(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tpdm/tests/version-1");
    std::fs::read(folder.join(name)).expect("the fixture exists")
}

/// Puts valid inputs into a target's corpus: a fuzzer would never find a signature or a point.
pub fn seed(target: &str, inputs: impl IntoIterator<Item = Vec<u8>>) {
    let folder: PathBuf = [env!("CARGO_MANIFEST_DIR"), "corpus", target].iter().collect();
    std::fs::create_dir_all(&folder).expect("the corpus can be written");
    for (at, input) in inputs.into_iter().enumerate() {
        std::fs::write(folder.join(format!("seed-{at}")), input)
            .expect("the corpus can be written");
    }
}
