//! Holds hashing and point decoding to published test vectors: `check_vectors FOLDER`.
//!
//! The folder has RFC 9380's `BLS12381G1_XMD_SHA-256_SSWU_RO_.json`, zkcrypto's
//! `g?_compressed_valid_test_vectors.dat` and gnark-crypto's `deserialization_G?/*.yaml`.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use ark_ff::{BigInteger, PrimeField};
use tpdm_core::primitives::group::{Element, G1, G2, hash_to_g1};

type Outcomes = Result<Vec<(String, bool)>, Box<dyn Error>>;

fn decode<E: Element>(bytes: &[u8]) -> Option<E> {
    E::parse(bytes).filter(E::in_subgroup)
}

fn hashing(folder: &Path) -> Outcomes {
    let file = fs::read(folder.join("BLS12381G1_XMD_SHA-256_SSWU_RO_.json"))?;
    let suite: serde_json::Value = serde_json::from_slice(&file)?;
    let tag = suite["dst"].as_str().ok_or("no tag")?;
    let check = |vector: &serde_json::Value| {
        let message = vector["msg"].as_str().ok_or("no message")?;
        let point = hash_to_g1(tag.as_bytes(), message.as_bytes());
        let [x, y] =
            [point.x, point.y].map(|c| format!("0x{}", hex::encode(c.into_bigint().to_bytes_be())));
        Ok((format!("hash of {message:.20}"), vector["P"]["x"] == x && vector["P"]["y"] == y))
    };
    suite["vectors"].as_array().ok_or("no vectors")?.iter().map(check).collect()
}

fn multiples<E: Element>(file: &Path) -> Outcomes {
    let mut point = E::identity();
    let check = |(at, bytes): (usize, &[u8])| {
        let mut written = Vec::new();
        point.write(&mut written);
        let agrees = written == bytes && decode(bytes) == Some(point);
        point = point.plus(E::base());
        (format!("multiple {at} in {}", file.display()), agrees)
    };
    Ok(fs::read(file)?.chunks(E::LEN).enumerate().map(check).collect())
}

fn conformance<E: Element>(folder: &Path) -> Outcomes {
    let check = |file: std::io::Result<fs::DirEntry>| {
        let path = file?.path();
        let text = fs::read_to_string(&path)?;
        let input = text.split(['}', '\n']).next().and_then(|line| line.rsplit(' ').next());
        let input = input.ok_or("no input")?.trim_matches('\'').trim_start_matches("0x");
        let accepted = decode::<E>(&hex::decode(input)?).is_some();
        Ok((path.display().to_string(), accepted == text.contains("output: true")))
    };
    fs::read_dir(folder)?.map(check).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: check_vectors FOLDER")?);
    let suites = [
        hashing(&folder)?,
        multiples::<G1>(&folder.join("g1_compressed_valid_test_vectors.dat"))?,
        multiples::<G2>(&folder.join("g2_compressed_valid_test_vectors.dat"))?,
        conformance::<G1>(&folder.join("deserialization_G1"))?,
        conformance::<G2>(&folder.join("deserialization_G2"))?,
    ];
    if suites.iter().any(Vec::is_empty) {
        return Err("a set of vectors is empty".into());
    }
    let (passed, failed): (Vec<_>, Vec<_>) =
        suites.concat().into_iter().partition(|(_, agrees)| *agrees);
    failed.iter().for_each(|(name, _)| println!("differs: {name}"));
    println!("{} passed, {} failed", passed.len(), failed.len());
    if failed.is_empty() { Ok(()) } else { Err("some vectors differ".into()) }
}
