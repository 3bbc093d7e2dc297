//! What misbehaving parties make, for tests and demonstrations. No honest code calls it.

pub mod blind;
#[cfg(not(target_arch = "wasm32"))]
pub mod noise;
mod sandbox;
pub mod surveys;

use tpdm_curve::Fq;

pub use self::sandbox::{Sale, Sandbox, offer};
use crate::Rng;
use crate::primitives::dlog::multiple;
use crate::primitives::group::{Element, G1, Gt, Prepared, Scalar, random_scalar};

use crate::center::Center;
use crate::contribution::contributor::{Draft, contribute};
use crate::contribution::credential::Credential;
use crate::contribution::submission::{Row, Submission};
use crate::market::AccountId;
use crate::market::Holder;
use crate::market::round::{Round, RoundSecrets};
use crate::market::terms::Values;
use crate::matching::paired::evaluation::RowResult;
use crate::primitives::signing::SigningKey;
use crate::primitives::{codec::Reader, random_bytes};
use crate::statistics::{decryption::Decryption, sums::Sums};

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
    contribute(round, credential, &Values(steps.to_vec().into()), rng)
}

/// A properly signed submission of any plaintexts, with the proof for some values.
#[cfg(test)]
pub(crate) fn submit(
    round: &Round,
    credential: Credential,
    values: &[u64],
    plaintexts: &[Scalar],
    rng: &mut Rng,
) -> Submission {
    let mut draft = Draft::new(round, credential, &Values(values.to_vec().into()), rng);
    draft.plaintexts = plaintexts.to_vec().into();
    draft.finish(rng)
}

/// A submission whose helper at a position is one more than its product, with slots to match.
pub fn wrong_helper(
    round: &Round,
    credential: Credential,
    values: &Values,
    helper: usize,
    rng: &mut Rng,
) -> Submission {
    let (shape, mut draft) = (&round.terms().shape, Draft::new(round, credential, values, rng));
    let mut variables = shape.variables(&values.0);
    variables[values.0.len() + helper] += Scalar::from(1);
    draft.witness[shape.bit_count() + helper] += Scalar::from(1);
    draft.plaintexts = shape.evaluate(&variables);
    draft.finish(rng)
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

/// The provider's demand for every slot that is not open yet, withheld or not.
pub fn demand_everything(sums: &Sums, key: &SigningKey) -> Vec<u8> {
    sums.demand_of(&unopened(sums), key)
}

/// A holder's true part for the slots that are due, but with the first that is or is not due changed over.
pub fn misopened(
    sums: &Sums,
    holder: (Holder, &SigningKey),
    secrets: &RoundSecrets,
    opens_more: bool,
    rng: &mut Rng,
) -> Decryption {
    let (mut slots, closed) = (sums.due(), unopened(sums));
    let changed = slots.iter_mut().zip(closed).find(|(due, closed)| *closed && **due != opens_more);
    changed.into_iter().for_each(|(due, _)| *due = opens_more);
    sums.decryption_statement().decrypt(holder, secrets, slots, rng)
}

fn unopened(sums: &Sums) -> Vec<bool> {
    let mut slots = vec![true; sums.totals.len()];
    sums.steps.iter().flat_map(|[part, _]| part.positions()).for_each(|slot| slots[slot] = false);
    slots
}
