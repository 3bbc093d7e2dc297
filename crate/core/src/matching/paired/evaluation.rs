//! The provider's results, and the fold check that verifies any number of them at once.
//!
//! ```text
//! M_i = ⟨row_i, T⟩      Z_i = ⟨row_i, B − y_provider·T⟩ = d_i·gt + y_center·M_i
//! ```
//!
//! With hashed weights `λ`, `F = Σλ·row` and `M = Σλ·M_i`, the verifier checks `M = ⟨F, T⟩` and a
//! proof that `⟨F, B⟩ − Σλ·Z_i = y_provider·M`.

use super::unmasking::UnlockedQuery;
use crate::contribution::submission::Row;
use crate::market::Holder;
use crate::market::round::RoundSecrets;
use crate::market::seal::write_proof;
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode};
use crate::primitives::group::{Element, G1, G2, Gt, Prepared, Scalar};
use crate::primitives::linear_proof::{LinearProof, Relation};
use crate::primitives::merkle::{self, Tree};

use crate::primitives::{Hash, transcript::Transcript};
use crate::{Check, Party, Result, Rng};

/// One row's `(M, Z)`: its squared distance, encrypted for the center alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RowResult {
    pub(crate) m: Gt,
    pub(crate) z: Gt,
}

impl RowResult {
    /// The length of the encoding.
    pub const LEN: usize = 2 * Gt::LEN;

    /// `M ‖ Z`.
    pub fn to_bytes(&self) -> Vec<u8> {
        Writer::collect(|out| _ = out.elements(&[self.m, self.z]))
    }

    /// Reads a holder's own stored result. It checks no subgroup.
    pub fn from_stored(bytes: &[u8]) -> Result<Self> {
        Reader::whole(bytes, |input| {
            Ok(Self { m: input.element_outside_subgroup()?, z: input.element_outside_subgroup()? })
        })
    }

    /// The leaf that commits to the encoded result of the row at `index`.
    pub fn leaf(index: u32, encoded: &[u8]) -> Hash {
        merkle::leaf(&[&index.to_be_bytes(), encoded].concat())
    }

    /// `(Σλ·M, Σλ·Z)`.
    pub(crate) fn fold(results: &[Self], weights: &[Scalar]) -> Self {
        let (m, z): (Vec<_>, Vec<_>) = results.iter().map(|result| (result.m, result.z)).unzip();
        Self { m: Gt::combine(&m, weights), z: Gt::combine(&z, weights) }
    }
}

/// The G2 side of `⟨row, ·⟩`. The last pair is the same for every row, so it is paired once.
struct Side {
    prepared: Prepared,
    constant: Gt,
}

impl Side {
    fn new((points, constant): &(Vec<G2>, G2)) -> Self {
        let constant = Prepared::new(&[*constant]).pair(&[G1::base()]);
        Self { prepared: Prepared::new(points), constant }
    }
}

/// The provider's means of computing results for one query. It must never reach the center.
pub struct Evaluator([Side; 2]);

impl Evaluator {
    /// Takes the provider's half of the key out of the query.
    pub fn new(query: &UnlockedQuery, secrets: &RoundSecrets) -> Self {
        let [t, b] = query.sides();
        let strip = |t: &G2, b: &G2| b.minus(t.times(secrets.query()));
        let stripped =
            (t.0.iter().zip(&b.0).map(|(t, b)| strip(t, b)).collect(), strip(&t.1, &b.1));
        Self([Side::new(&t), Side::new(&stripped)])
    }

    /// One row's result.
    pub fn evaluate(&self, row: &Row) -> RowResult {
        let [m, z] = self.0.each_ref().map(|side| side.prepared.pair(&row.0) + side.constant);
        RowResult { m, z }
    }
}

fn fold_weights(query: &UnlockedQuery, root: &Hash, indexes: &[u32]) -> (Transcript, Vec<Scalar>) {
    let mut transcript = query.transcript("fold", root, indexes);
    let weights = transcript.weights("rows", indexes.len());
    (transcript, weights)
}

fn unmasking(query: &UnlockedQuery, transcript: Transcript, image: Gt, m: Gt) -> Relation {
    let key = query.query().round().keys(Holder::Provider).query;
    Relation::same_logarithm(transcript, key, image, m)
}

/// The message for some of the results under `tree`, with the provider's part of their fold check.
pub fn prove_results(
    query: &UnlockedQuery,
    secrets: &RoundSecrets,
    tree: &Tree,
    (indexes, results): (&[u32], &[RowResult]),
    rng: &mut Rng,
) -> Vec<u8> {
    let (transcript, weights) = fold_weights(query, &tree.head().root, indexes);
    let m = Gt::combine(&results.iter().map(|result| result.m).collect::<Vec<_>>(), &weights);
    let y = secrets.query();
    let proof = unmasking(query, transcript, m.times(y), m).prove(&[y], rng);
    encode(Kind::Results, |out| {
        results.iter().for_each(|result| _ = out.elements(&[result.m, result.z]));
        write_proof(out, tree, indexes);
        proof.write(out);
    })
}

/// Reads the results for verified `rows`, and checks them against the root and by the fold check.
pub fn verify_results(
    query: &UnlockedQuery,
    root: &Hash,
    (indexes, rows): (&[u32], &[Row]),
    message: &[u8],
) -> Result<Vec<RowResult>> {
    assert_eq!(indexes.len(), rows.len());
    let (encoded, committed, proof) = decode(Kind::Results, message, |input| {
        let encoded = input.many(indexes.len(), |input| input.take(RowResult::LEN))?;
        let leaves: Vec<_> =
            indexes.iter().zip(&encoded).map(|(i, r)| RowResult::leaf(*i, r)).collect();
        let committed = query.query().round().read_proof(input, *root, indexes, &leaves)?;
        Ok((encoded, committed, LinearProof::read(input, 1)?))
    })?;
    Check::Results.require(committed, Party::Provider, "a result is not the one committed to")?;
    let read = |bytes| {
        Reader::whole(bytes, |input| Ok(RowResult { m: input.element()?, z: input.element()? }))
    };
    let results = encoded.into_iter().map(read).collect::<Result<Vec<_>>>();
    let results = results
        .map_err(|_| Check::Results.failed(Party::Provider, "a result is outside its group"))?;

    let (transcript, weights) = fold_weights(query, root, indexes);
    let column =
        |slot| G1::combine(&rows.iter().map(|row| row.0[slot]).collect::<Vec<_>>(), &weights);
    let mut folded: Vec<_> = (0..rows[0].0.len()).map(column).collect();
    folded.push(G1::base().times(weights.iter().sum()));
    let [with_t, with_b] = query.sides().map(|(mut points, constant)| {
        points.push(constant);
        Prepared::new(&points).pair(&folded)
    });
    let RowResult { m, z } = RowResult::fold(&results, &weights);
    let require = |holds, detail| Check::Evaluation.require(holds, Party::Provider, detail);
    require(m == with_t, "a result was not computed from its contribution and this query")?;
    let unmasked = unmasking(query, transcript, with_b - z, m).holds(&proof);
    require(unmasked, "a result does not hold its contribution's distance from this query")?;
    Ok(results)
}
