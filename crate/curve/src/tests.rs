//! Everything here against `ark-bls12-381`. Elements cross between the two as their encodings.

use ark_bls12_381 as ark;
use ark_ec::hashing::curve_maps::{swu::SWUMap, wb::WBConfig, wb::WBMap};
use ark_ec::hashing::map_to_curve_hasher::{MapToCurve, MapToCurveBasedHasher};
use ark_ec::pairing::{Pairing, PairingOutput};
use ark_ec::short_weierstrass::{Affine, SWCurveConfig};
use ark_ec::{AffineRepr, CurveGroup, PrimeGroup, hashing::HashToCurve};
use ark_ff::field_hashers::DefaultFieldHasher;
use ark_ff::{AdditiveGroup, BigInt, Field, PrimeField};
use ark_serialize::{CanonicalDeserialize, CanonicalSerialize};
use rand::{RngExt, SeedableRng, rngs::StdRng};

use crate::fields::{Fq2, fq};
use crate::kernel::{self, portable};
use crate::*;

type ArkGt = PairingOutput<ark::Bls12_381>;

fn random<F: PrimeField>(rng: &mut StdRng) -> F {
    F::from_le_bytes_mod_order(&rng.random::<[u8; 64]>())
}

fn theirs(value: &impl CanonicalSerialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    value.serialize_compressed(&mut bytes).unwrap();
    if bytes.len() == Gt::LEN {
        bytes.reverse();
    }
    bytes
}

fn ours(element: impl Element) -> Vec<u8> {
    let mut bytes = Vec::new();
    element.write(&mut bytes);
    bytes
}

/// Stored forms that fill every limb, empty them, or lie at the modulus; then random ones.
fn field_elements() -> Vec<ark::Fq> {
    let (mut below_p, top) = (ark::Fq::MODULUS, ark::Fq::MODULUS.0[5]);
    below_p.0[0] -= 1;
    let full = |last| BigInt([!0, !0, !0, !0, !0, last]);
    let edges = [
        BigInt::zero(),
        BigInt::one(),
        below_p,
        full(top - 1),
        full((1 << 60) - 1),
        full(0),
        BigInt([0, 0, 0, 0, 0, top]),
    ];
    let rng = &mut StdRng::seed_from_u64(1);
    edges.into_iter().map(ark::Fq::new_unchecked).chain((0..150).map(|_| random(rng))).collect()
}

macro_rules! kernel_tests {
    ($name:ident, $kernel:ident) => {
        #[test]
        fn $name() {
            let all = field_elements();
            let after = |operation: fn(&mut Fq, &Fq), a: ark::Fq, b: ark::Fq| {
                let mut a = fq(a);
                operation(&mut a, &fq(b));
                a
            };
            for (at, &a) in all.iter().enumerate() {
                assert_eq!(after(|a, _| $kernel::square(a), a, a), fq(a.square()));
                assert_eq!($kernel::inverse(&fq(a)), a.inverse().map(fq));
                let exponent =
                    <ark::FqConfig as ark_ff::MontConfig<6>>::MODULUS_PLUS_ONE_DIV_FOUR.unwrap();
                assert_eq!($kernel::root(&fq(a)), fq(a.pow(exponent)));
                for &b in &all {
                    assert_eq!(after($kernel::add, a, b), fq(a + b));
                    assert_eq!(after($kernel::subtract, a, b), fq(a - b));
                    assert_eq!(after($kernel::multiply, a, b), fq(a * b));
                    let c = all[at % 7];
                    assert_eq!(
                        $kernel::sum_of_two_products([&fq(a), &fq(c)], [&fq(b), &fq(a)]),
                        fq(a * b + c * a)
                    );
                }
            }

            let wide = |from: usize| {
                ark::Fq12::from_base_prime_field_elems(all[from..from + 12].to_vec()).unwrap()
            };
            let convert = |f: ark::Fq12| Gt::parse(&theirs(&f)).unwrap().0;
            let changed = |f: ark::Fq12, change: &dyn Fn(&mut Fq12)| {
                let mut f = convert(f);
                change(&mut f);
                f
            };
            for (f, g) in [(wide(0), wide(3)), (wide(20), wide(40))] {
                assert_eq!(changed(f, &|f| $kernel::multiply12(f, &convert(g))), convert(f * g));
                assert_eq!(changed(f, &$kernel::square12), convert(f.square()));
                let (line, mut sparse) = ([g.c0.c0, g.c0.c1, g.c1.c1], f);
                sparse.mul_by_014(&line[0], &line[1], &line[2]);
                let line: [Fq2; 3] = line.map(fields::fq2);
                assert_eq!(
                    changed(f, &|f| $kernel::multiply_by_lines(f, [line].into_iter())),
                    convert(sparse)
                );
                let member =
                    ark::Bls12_381::final_exponentiation(ark_ec::pairing::MillerLoopOutput(f))
                        .unwrap()
                        .0;
                assert_eq!(changed(f, &$kernel::final_exponentiation), convert(member));
                assert_eq!(changed(member, &$kernel::cyclotomic_square), convert(member.square()));
            }
        }
    };
}

kernel_tests!(this_targets_kernels, kernel);
kernel_tests!(webassemblys_kernels, portable);

fn sums_of_multiples<E: Element, A: PrimeGroup<ScalarField = Scalar> + CanonicalSerialize>() {
    let rng = &mut StdRng::seed_from_u64(2);
    let x = Scalar::from(ABS_X);
    let edges = [0, 1, 2, 15, 16, 17, 1 << 32, 1 << 66, u128::MAX].map(Scalar::from);
    let edges = [
        &edges[..],
        &[-Scalar::ONE, x, x * x - Scalar::ONE, x * x, x * x * x, edges[8] + Scalar::ONE],
    ]
    .concat();
    for scalar in &edges {
        assert_eq!(ours(E::base().times(*scalar)), theirs(&(A::generator() * scalar)));
    }
    // Few distinct points, so that buckets and tables meet equal and opposite ones, and the identity.
    let logs = [Scalar::ZERO, Scalar::ONE, -Scalar::ONE, random(rng), random(rng), random(rng)];
    let pool = logs.map(|log| E::base().times(log));
    for count in [0, 1, 3, 30, 200, 1500] {
        for bits in [0, 1, 64, 128, 255] {
            let mut scalar = |at: usize| match bits {
                255 if at.is_multiple_of(3) => edges[at / 3 % edges.len()],
                255 => random(rng),
                _ => rng.random::<u128>().checked_shr(128 - bits).unwrap_or(0).into(),
            };
            let scalars: Vec<_> = (0..count).map(&mut scalar).collect();
            let picks: Vec<_> = (0..count).map(|_| rng.random_range(0..pool.len())).collect();
            let log: Scalar =
                picks.iter().zip(&scalars).map(|(pick, scalar)| logs[*pick] * scalar).sum();
            let sum =
                E::combine(&picks.iter().map(|pick| pool[*pick]).collect::<Vec<_>>(), &scalars);
            assert_eq!(
                ours(sum),
                theirs(&(A::generator() * log)),
                "{count} scalars of {bits} bits"
            );
        }
    }
}

#[test]
fn sums_of_multiples_in_each_group() {
    sums_of_multiples::<G1, ark::G1Projective>();
    sums_of_multiples::<G2, ark::G2Projective>();
    sums_of_multiples::<Gt, ArkGt>();
}

fn decoding<E: Element, C: SWCurveConfig<ScalarField = Scalar>>() {
    let rng = &mut StdRng::seed_from_u64(3);
    let mut seen = [0; 3];
    for trial in 0..1200 {
        let mut bytes = match trial % 4 {
            0 => theirs(&(Affine::<C>::generator() * random::<Scalar>(rng))),
            1 => vec![0; E::LEN],
            _ => (0..E::LEN)
                .map(|at| if at % 48 == 0 { rng.random_range(0..0x1c) } else { rng.random() })
                .collect(),
        };
        bytes[0] = bytes[0] & 0x1f | if trial % 3 == 0 { rng.random::<u8>() & 0xe0 } else { 0x80 };
        let (parsed, expected) =
            (E::parse(&bytes), Affine::<C>::deserialize_compressed_unchecked(&bytes[..]).ok());
        assert_eq!(parsed.map(ours), expected.map(|point| theirs(&point)));
        let member = expected.map(|point| point.is_in_correct_subgroup_assuming_on_curve());
        assert_eq!(parsed.map(|point| point.in_subgroup()), member);
        seen[member.map_or(2, usize::from)] += 1;
    }
    assert!(seen.iter().all(|count| *count > 100), "{seen:?}");
    assert!(
        E::parse(&ours(E::base())[1..]).is_none()
            && E::parse(&[ours(E::base()), vec![0]].concat()).is_none()
    );
}

#[test]
fn decoding_and_subgroup_tests_on_both_curves() {
    decoding::<G1, ark::g1::Config>();
    decoding::<G2, ark::g2::Config>();
    assert!(!G1::base().plus(G1::new_unchecked(0.into(), 2.into())).in_subgroup());
}

#[test]
fn uncompressed_points() {
    for log in [0, 1, 77].map(Scalar::from) {
        let (point, mut bytes, mut expected) = (G1::base().times(log), Vec::new(), Vec::new());
        uncompressed(&point, &mut bytes);
        (ark::G1Affine::generator() * log).serialize_uncompressed(&mut expected).unwrap();
        assert_eq!(bytes, expected);
        let mut bytes: [u8; 96] = bytes.try_into().unwrap();
        assert_eq!(from_uncompressed(&bytes), Some(point));
        bytes[95] ^= 1;
        assert_eq!(from_uncompressed(&bytes), None);
    }
}

#[test]
fn target_group_test_agrees_with_raising_to_the_order() {
    let any = ArkGt::generator().0 + ark::Fq12::ONE.double();
    let unitary = any.frobenius_map(6) / any;
    let (cyclotomic, member) = (unitary.frobenius_map(2) * unitary, ArkGt::generator().0.pow([77]));
    let cases = [
        ark::Fq12::ZERO,
        -ark::Fq12::ONE,
        any,
        unitary,
        cyclotomic,
        -member,
        member,
        ark::Fq12::ONE,
    ];
    let found = cases.map(|f| Gt::parse(&theirs(&f)).unwrap().in_subgroup());
    assert_eq!(found, cases.map(|f| f.pow(Scalar::MODULUS) == ark::Fq12::ONE));
    assert_eq!(found, [false, false, false, false, false, false, true, true]);
    assert!(
        [vec![0xff; 576], vec![0; 575], vec![0; 528], vec![0; 624]]
            .iter()
            .all(|bytes| Gt::parse(bytes).is_none())
    );
}

#[test]
fn sums_of_pairings() {
    let rng = &mut StdRng::seed_from_u64(4);
    let mut logs: Vec<[Scalar; 2]> = (0..6).map(|_| [random(rng), random(rng)]).collect();
    (logs[1][0], logs[2][1]) = (Scalar::ZERO, Scalar::ZERO);
    for count in 0..=logs.len() {
        let logs = logs[..count].iter();
        let (p, q): (Vec<_>, Vec<_>) =
            logs.clone().map(|[a, b]| (G1::base().times(*a), G2::base().times(*b))).unzip();
        let (ark_p, ark_q): (Vec<_>, Vec<_>) = logs
            .map(|[a, b]| (ark::G1Affine::generator() * a, ark::G2Affine::generator() * b))
            .unzip();
        assert_eq!(
            ours(Prepared::new(&q).pair(&p)),
            theirs(&ark::Bls12_381::multi_pairing(ark_p, ark_q))
        );
    }
}

#[test]
fn hashing() {
    type Hasher = MapToCurveBasedHasher<
        ark::G1Projective,
        DefaultFieldHasher<sha2::Sha256>,
        WBMap<ark::g1::Config>,
    >;
    let (rng, hasher) = (&mut StdRng::seed_from_u64(5), Hasher::new(b"tag").unwrap());
    let (mut hashes, mut scalars, mut sum) = (Vec::new(), Vec::new(), ark::G1Projective::ZERO);
    for len in 0..100 {
        let (message, scalar) = (vec![7; len], random::<Scalar>(rng));
        let expected = hasher.hash(&message).unwrap();
        assert_eq!(ours(hash_to_g1(b"tag", &message)), theirs(&expected));
        hashes.push(Uncleared::new(b"tag", &message));
        scalars.push(scalar);
        sum += expected * scalar;
        assert_eq!(ours(Uncleared::combine(&hashes, &scalars)), theirs(&sum.into_affine()));
    }
    // No message is known that hashes to the map's exceptional case.
    let exceptional =
        SWUMap::<<ark::g1::Config as WBConfig>::IsogenousCurve>::map_to_curve(ark::Fq::ZERO)
            .unwrap();
    assert_eq!(hash::map_to_isogenous(Fq::ZERO), (fq(exceptional.x), fq(exceptional.y)));
}

#[test]
fn additions_in_lockstep() {
    let rng = &mut StdRng::seed_from_u64(7);
    let point = |log: &Scalar| G1::base().times(*log);
    let expect = |ours_all: &[G1], logs: Vec<Scalar>| {
        let wanted = logs.iter().map(|log| theirs(&(ark::G1Projective::generator() * log)));
        assert_eq!(
            ours_all.iter().copied().map(ours).collect::<Vec<_>>(),
            wanted.collect::<Vec<_>>()
        );
    };
    let short = [0, 1, 2, 127, 128, 129, 255, 256, 0x8080_8080, u64::MAX.into(), u128::MAX];
    let logs = short.map(Scalar::from).into_iter().chain([random(rng), random(rng)]);
    let logs: Vec<_> = logs.flat_map(|log| [log, -log]).collect();
    let points: Vec<_> = logs.iter().map(point).collect();
    let (fixed, others): (Scalar, Vec<_>) = (random(rng), points.iter().rev().copied().collect());
    for (at, scalar) in logs.iter().enumerate() {
        let mut sums = points.clone();
        add_each(&mut sums, &vec![points[at]; points.len()]);
        expect(&sums, logs.iter().map(|log| *log + scalar).collect());

        let next = logs[(at + 3) % logs.len()];
        let pairs = logs.iter().zip(logs.iter().rev());
        expect(
            &combine_each(&[&points, &others], &[*scalar, next]),
            pairs.map(|(a, b)| *a * scalar + *b * next).collect(),
        );
    }
    for base in [Scalar::ONE, fixed] {
        let mut sums = points.clone();
        FixedBase::new(point(&base)).add_multiples(&mut sums, &logs);
        expect(&sums, logs.iter().map(|log| *log + base * log).collect());
    }
}
