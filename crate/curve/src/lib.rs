//! BLS12-381 for TPDM: arkworks' fields, curves and pairing, with faster kernels underneath.
//!
//! The types are arkworks' generic ones over a base field whose multiplication is blst's on 64-bit
//! processors, and is made of 30-bit limbs in WebAssembly. On top come the few algorithms that the
//! benchmarks pay for. Tests hold every one of them equal to `ark-bls12-381`.
//!
//! Nothing here takes constant time. A multiple's time follows its scalar's digits, so callers mask a
//! small secret before they multiply by it.

mod curves;
mod element;
mod fields;
mod hash;
mod kernel;
mod lockstep;
mod multiply;
mod pairing;
mod target;
#[cfg(test)]
mod tests;
#[cfg(feature = "watch")]
pub mod watch;

pub use self::curves::{G1, G2, from_uncompressed, uncompressed};
pub use self::element::Element;
pub use self::fields::{Fq, Fq12};
pub use self::hash::{Uncleared, hash_to_g1};
pub use self::lockstep::{FixedBase, add_each, combine_each};
pub use self::pairing::Prepared;
pub use self::target::Gt;

/// An integer modulo the groups' order.
pub type Scalar = ark_bls12_381::Fr;

/// The curve's parameter is `x = −ABS_X`.
const ABS_X: u64 = <ark_bls12_381::Config as ark_ec::bls12::Bls12Config>::X[0];
