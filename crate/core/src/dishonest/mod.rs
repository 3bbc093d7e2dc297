//! What misbehaving parties make, for tests and demonstrations. No honest code calls it.

pub mod blind;
mod sandbox;

use tpdm_curve::Fq;

pub use self::sandbox::{Sale, Sandbox, offer};
use crate::Rng;
use crate::primitives::dlog::multiple;
use crate::primitives::group::{Element, G1, Gt, Prepared, Scalar, random_scalar};

use crate::center::Center;
use crate::contribution::contributor::{contribute, submit};
use crate::contribution::credential::Credential;
use crate::contribution::submission::{Row, Submission};
use crate::market::AccountId;
use crate::market::Holder;
use crate::market::round::Round;
use crate::market::terms::Values;
use crate::matching::paired::evaluation::RowResult;
use crate::primitives::{codec::Reader, random_bytes};

/// `(0, 2)`: on the curve, and outside G1.
pub fn point_of_order_three() -> G1 {
    G1::new_unchecked(Fq::from(0), Fq::from(2))
}

/// A submission's row, taken without any check.
pub fn unchecked_row(round: &Round, submission: &Submission) -> Row {
    let row = Reader::whole(&submission.row, |input| Row::read_outside_subgroup(input, round));
    row.expect("the row was made in this process")
}

/// A credential that the round's center never issued.
fn home_made_credential(round: &Round, rng: &mut Rng) -> Credential {
    Center::from_seed(&random_bytes(rng)).credential(round, &AccountId(random_bytes(rng)), rng)
}

/// A submission that is perfect but for having no credential behind it.
pub fn fake_contributor(round: &Round, values: &Values, rng: &mut Rng) -> Submission {
    contribute(round, home_made_credential(round, rng), values, rng)
}

/// Other values, validly encrypted and proved, under the original's pseudonym and signature.
pub fn altered(round: &Round, original: &Submission, values: &Values, rng: &mut Rng) -> Submission {
    let credential = home_made_credential(round, rng).renamed(original.pseudonym());
    let mut altered = contribute(round, credential, values, rng);
    altered.sigma = original.sigma;
    altered
}

/// A properly signed submission of any numbers of steps, in range or not.
pub fn out_of_range(
    round: &Round,
    credential: Credential,
    steps: &[u64],
    rng: &mut Rng,
) -> Submission {
    submit(round, credential, steps, &round.terms().shape.plaintexts(steps), rng)
}

/// Any bytes of the right length for a row and its proof, properly signed.
pub fn signed_anyway(round: &Round, credential: Credential, bytes: &[u8]) -> Submission {
    let (row, proof) = bytes.split_at(Row::encoded_len(round));
    Submission::sign(round, credential, row.to_vec(), proof.to_vec())
}

/// A result that decrypts to `distance`, made from public keys and no row at all.
pub fn invented_result(round: &Round, distance: u32, rng: &mut Rng) -> RowResult {
    let k = random_scalar(rng);
    let mask = Prepared::new(&[round.keys(Holder::Center).query]).pair(&[G1::base().times(k)]);
    RowResult { m: Gt::base().times(k), z: mask + multiple::<Gt>(distance.into()) }
}

/// A true result, moved to decrypt to its distance plus `by`.
pub fn shifted_result(result: &RowResult, by: i64) -> RowResult {
    RowResult { m: result.m, z: result.z + Gt::base().times(Scalar::from(by)) }
}

/// Encrypted sums whose first one is `by` steps more than it should be.
pub fn inflated(mut sums: Row, by: u64) -> Row {
    sums.0[0] = sums.0[0].plus(multiple(by));
    sums
}
