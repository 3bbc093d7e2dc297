//! Many independent additions in G1 at once. They share one inversion, so that points stay affine and
//! an addition takes six multiplications in place of eleven.

use ark_ec::AffineRepr;
use ark_ff::{AdditiveGroup, Field, PrimeField};
use zeroize::Zeroizing;

use crate::element::{Throw, thrown};
use crate::multiply::{sparse_digits, split, used};
use crate::{Element, Fq, G1, Scalar};

/// `==` calls `memcmp`, which took a twentieth of an addition's time.
#[inline(always)]
fn same(a: &Fq, b: &Fq) -> bool {
    (0..6).fold(0, |differing, at| differing | (a.0.0[at] ^ b.0.0[at])) == 0
}

/// The identity is stored as `(0, 0)`, and no point of this curve has `y = 0`.
#[inline(always)]
fn is_identity(point: &G1) -> bool {
    same(&point.y, &Fq::ZERO)
}

/// The denominator of the slope through two points; none where no slope is needed.
fn run(a: &G1, b: &G1) -> Option<Fq> {
    if is_identity(a) || is_identity(b) {
        None
    } else if same(&a.x, &b.x) {
        same(&a.y, &b.y).then(|| a.y.double())
    } else {
        Some(b.x - a.x)
    }
}

/// Inverts them all at the price of one inversion, and three multiplications each.
fn invert_all(runs: &mut [Option<Fq>]) {
    let (mut products, mut product) = (Vec::with_capacity(runs.len()), Fq::ONE);
    for run in runs.iter().flatten() {
        products.push(product);
        product *= run;
    }
    let mut inverse = product.inverse().expect("no run is zero");
    for (run, mut before) in runs.iter_mut().flatten().rev().zip(products.into_iter().rev()) {
        before *= &inverse;
        inverse *= &*run;
        *run = before;
    }
}

fn sum(a: &G1, b: &G1, inverse_run: &Option<Fq>) -> G1 {
    let Some(inverse_run) = inverse_run else {
        return match (is_identity(a), is_identity(b)) {
            (true, _) => *b,
            (_, true) => *a,
            _ => G1::zero(),
        };
    };
    let mut slope = if same(&a.x, &b.x) {
        let square = a.x.square();
        square.double() + square
    } else {
        b.y - a.y
    };
    slope *= inverse_run;
    let x = slope.square() - a.x - b.x;
    G1::new_unchecked(x, slope * (a.x - x) - a.y)
}

/// `sums[i] += terms[i]`.
pub fn add_each(sums: &mut [G1], terms: &[G1]) {
    assert_eq!(sums.len(), terms.len());
    let mut runs: Vec<_> = sums.iter().zip(terms).map(|(a, b)| run(a, b)).collect();
    invert_all(&mut runs);
    for ((a, b), inverse) in sums.iter_mut().zip(terms).zip(&runs) {
        *a = sum(a, b, inverse);
    }
}

/// [`Element::fill_buckets`]: each bucket's points stand together, and are added up in pairs.
pub(crate) fn fill_buckets(elements: &[G1], throws: &[Throw], count: usize) -> Vec<Option<G1>> {
    let mut starts = vec![0; count + 1];
    throws.iter().for_each(|throw| starts[throw.0 as usize + 1] += 1);
    (0..count).for_each(|bucket| starts[bucket + 1] += starts[bucket]);
    let (mut points, mut ends) = (vec![G1::zero(); throws.len()], starts.clone());
    for throw in throws {
        points[ends[throw.0 as usize]] = thrown(elements, *throw);
        ends[throw.0 as usize] += 1;
    }
    let (mut pairs, mut stride) = (Vec::new(), 1);
    loop {
        for bucket in starts.windows(2) {
            pairs.extend((bucket[0]..bucket[1].saturating_sub(stride)).step_by(2 * stride));
        }
        if pairs.is_empty() {
            break;
        }
        let mut runs: Vec<_> =
            pairs.iter().map(|at| run(&points[*at], &points[at + stride])).collect();
        invert_all(&mut runs);
        for (at, inverse) in pairs.drain(..).zip(&runs) {
            points[at] = sum(&points[at], &points[at + stride], inverse);
        }
        stride *= 2;
    }
    starts.windows(2).map(|bucket| points[bucket[0]..bucket[1]].first().copied()).collect()
}

/// For each `i`, `Σ scalars[j] · columns[j][i]`. A scalar whose negative is short counts as short.
pub fn combine_each(columns: &[&[G1]], scalars: &[Scalar]) -> Vec<G1> {
    assert_eq!(columns.len(), scalars.len());
    #[cfg(feature = "watch")]
    crate::watch::note(scalars);
    // Tables hold the odd multiples of a whole column. At each bit, those to add or to subtract.
    let (mut tables, mut additions) = (Vec::<Vec<G1>>::new(), vec![Vec::new(); 129]);
    for (column, scalar) in columns.iter().zip(scalars) {
        let negated = -*scalar < *scalar;
        let parts = Zeroizing::new(split(&if negated { -*scalar } else { *scalar }, G1::SHIFT));
        let window = if used(&parts).len() > 1 { 5 } else { 4 };
        let (len, mut twice) = (1 << (window - 2), column.to_vec());
        add_each(&mut twice, column);
        for (power, part) in used(&parts).iter().enumerate() {
            let start = tables.len();
            for at in start..start + len {
                tables.push(match (power, at - start) {
                    (0, 0) => column.to_vec(),
                    (0, _) => {
                        let mut next = tables[at - 1].clone();
                        add_each(&mut next, &twice);
                        next
                    }
                    _ => tables[at - len].iter().map(|point| point.shifted()).collect(),
                });
            }
            sparse_digits(*part, window, |position, digit| {
                let table = start + digit.unsigned_abs() as usize / 2;
                additions[position].push((table, (digit < 0) != negated));
            });
        }
    }
    let mut sums = vec![G1::zero(); columns.first().map_or(0, |column| column.len())];
    for entries in additions.iter().rev().skip_while(|entries| entries.is_empty()) {
        let copy = sums.clone();
        add_each(&mut sums, &copy);
        for (table, subtract) in entries {
            if *subtract {
                add_each(&mut sums, &tables[*table].iter().map(|p| -*p).collect::<Vec<_>>());
            } else {
                add_each(&mut sums, &tables[*table]);
            }
        }
    }
    sums
}

/// One point's multiples `k·256^i`, with which any multiple takes 32 additions and no doubling.
pub struct FixedBase(Vec<Vec<G1>>);

impl FixedBase {
    /// Costs about as much as 140 multiples then do.
    pub fn new(base: G1) -> Self {
        let mut power = base.into_group();
        let next = |_| {
            let this = power;
            (0..8).for_each(|_| G1::double(&mut power));
            this
        };
        let powers = G1::from_sums(&(0..32).map(next).collect::<Vec<_>>());
        let mut multiples = vec![vec![G1::zero(); 32]];
        for k in 0..128 {
            let mut next = multiples[k].clone();
            add_each(&mut next, &powers);
            multiples.push(next);
        }
        Self(multiples)
    }

    /// `sums[i] += scalars[i] · base`.
    pub fn add_multiples(&self, sums: &mut [G1], scalars: &[Scalar]) {
        #[cfg(feature = "watch")]
        crate::watch::note(scalars);
        let limbs = Zeroizing::new(scalars.iter().map(|s| s.into_bigint().0).collect::<Vec<_>>());
        let mut carries = Zeroizing::new(vec![0; scalars.len()]);
        // A scalar's last byte is below 128, so nothing is carried out of it.
        for at in 0..32 {
            let term = |(limbs, carry): (&[u64; 4], &mut usize)| {
                let digit = usize::from((limbs[at / 8] >> (at % 8 * 8)) as u8) + *carry;
                *carry = usize::from(digit > 128);
                if digit > 128 { -self.0[256 - digit][at] } else { self.0[digit][at] }
            };
            add_each(sums, &limbs.iter().zip(carries.iter_mut()).map(term).collect::<Vec<_>>());
        }
    }
}
