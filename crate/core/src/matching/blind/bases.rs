//! The fixed points of blind matching.

use std::sync::LazyLock;

use crate::primitives::generators::{COMMITMENT, Generators};
use crate::primitives::group::{Element, FixedBase, G1};

/// `J_0`, for the buyer's choices, and `J_1 … J_n`, the keys under which she commits.
pub(crate) static QUERY_KEYS: Generators = Generators::named("query-key");
/// `Ĉ_0` comes first.
pub(crate) static CHAIN: Generators = Generators::named("chain");

/// Tables for `G`, `G_0` and `Ĉ_0`. Only holders use them.
pub(super) static TIMES_G: LazyLock<FixedBase> = LazyLock::new(|| FixedBase::new(G1::base()));
pub(super) static TIMES_G0: LazyLock<FixedBase> =
    LazyLock::new(|| FixedBase::new(COMMITMENT.first()));
pub(super) static TIMES_CHAIN: LazyLock<FixedBase> =
    LazyLock::new(|| FixedBase::new(CHAIN.first()));
