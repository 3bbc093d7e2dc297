use rand::{SeedableRng, rngs::StdRng};

use super::*;
use crate::primitives::dlog::multiple;
use crate::tests::{assert_distinct, assert_fresh};

const RHO: u64 = 11;

/// A value and its square, claimed in `0..=range` and encrypted under the keys `5·G` and `7·G`.
struct Case {
    shape: Shape,
    randomness: G1,
    keys: [G1; 2],
    masked: [G1; 2],
}

impl Case {
    fn new(range: u64, [value, square]: [u64; 2]) -> Self {
        let polynomials = vec![Linear::variable(0).into(), Polynomial::sum_of_squares(1)];
        Self {
            shape: Shape { ranges: vec![range], polynomials, ..Shape::default() },
            randomness: multiple(RHO),
            keys: [5, 7].map(multiple),
            masked: [value + 5 * RHO, square + 7 * RHO].map(multiple),
        }
    }

    fn statement(&self) -> Statement<'_, G1, G1> {
        Statement {
            transcript: Transcript::new("test", &[]),
            shape: &self.shape,
            randomness: Part::Shared(&self.randomness),
            key: Part::Each(&self.keys),
            masked: &self.masked,
        }
    }

    fn prove(&self, value: u64) -> ValueProof<G1, G1> {
        self.statement().prove(
            &[value],
            &[RHO.into()],
            Cover::Level,
            &mut StdRng::seed_from_u64(value),
        )
    }

    fn accepts(&self, proof: &ValueProof<G1, G1>) -> bool {
        self.statement().holds(proof, &mut StdRng::seed_from_u64(0))
    }
}

#[test]
fn accepts_exactly_the_values_in_range() {
    for range in [0, 1, 2, 3, 4, 7, 8, 10] {
        for value in 0..=16 {
            let case = Case::new(range, [value, value * value]);
            assert_eq!(case.accepts(&case.prove(value)), value <= range, "{value} in 0..={range}");
        }
    }
}

#[test]
fn refuses_a_bit_that_is_not_a_bit() {
    let case = Case::new(10, [50, 2500]);
    let bits = [50, 0, 0, 0].map(Scalar::from);
    assert!(!case.accepts(&case.statement().prove_witness(
        &bits,
        &[RHO.into()],
        Cover::Level,
        &[]
    )));
}

#[test]
fn refuses_a_square_that_does_not_fit_its_value() {
    let case = Case::new(10, [6, 35]);
    assert!(!case.accepts(&case.prove(6)));
}

#[test]
fn refuses_randomness_other_than_that_of_the_masks() {
    let case = Case { randomness: multiple(RHO + 1), ..Case::new(10, [6, 36]) };
    assert!(!case.accepts(&case.prove(6)));
}

#[test]
fn refuses_errors_that_would_cancel_between_proofs() {
    let (case, rng) = (Case::new(10, [6, 36]), &mut StdRng::seed_from_u64(1));
    let statement = case.statement();
    for response in 0..2 {
        let mut batch = Batch::new();
        for error in [Scalar::ONE, -Scalar::ONE] {
            let mut proof = case.prove(6);
            proof.z[response] += error;
            batch.add(&statement, &proof, &statement.challenges(&proof), rng);
        }
        assert!(!batch.holds());
    }
}

/// `n`, and the points `k·G_0`, `k'·G_0`, `ρ_0·G` and `ρ_1·G`, for one who knows the value.
fn hiding(case: &Case, value: u64, cover: Cover, seed: u64) -> (Vec<Scalar>, [G1; 4]) {
    let (statement, bits) = (case.statement(), case.shape.bits(&[value]));
    let proof = statement.prove(&[value], &[RHO.into()], cover, &mut StdRng::seed_from_u64(seed));
    assert!(case.accepts(&proof));
    let xi = statement.challenges(&proof).xi;
    let masks: Vec<_> = proof.f.iter().zip(bits.iter()).map(|(f, b)| *f - xi * b).collect();
    let blind = |commitment: G1, values| commitment.minus(commit(values, Scalar::ZERO));
    let blinds = [blind(proof.c, &bits), blind(proof.n, &masks), proof.u[0], proof.u[1]];
    (masks, blinds)
}

#[test]
fn no_mask_or_blind_is_zero_or_repeated() {
    let (case, other) = (Case::new(10, [6, 36]), Case::new(10, [7, 49]));
    for cover in [Cover::Uniform, Cover::Level] {
        // The last has the first one's generator, as on a machine restored from a snapshot.
        let proofs = [(&case, 6, 1), (&case, 6, 2), (&other, 7, 1)]
            .map(|(case, value, seed)| hiding(case, value, cover, seed));
        let masks: Vec<_> = proofs.iter().flat_map(|(masks, _)| masks.clone()).collect();
        let reused = masks.iter().flat_map(|mask| [commit(&[], *mask), G1::base().times(*mask)]);
        assert_distinct(proofs.iter().flat_map(|(_, blinds)| *blinds).chain(reused));
        assert_fresh(masks);
    }
}
