//! The innermost arithmetic, in one version for each kind of target.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[allow(unsafe_code)]
pub(crate) mod native;
#[cfg(any(test, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
pub(crate) mod portable;

use ark_ff::MontConfig;

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub use self::native::*;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub use self::portable::*;
use crate::fields::FqConfig;

const MODULUS: [u64; 6] = FqConfig::MODULUS.0;
