//! The supersingular curve `y² = x³ + x` with `p + 1 = l·n` points, and its Tate pairing.
//!
//! This is the construction that the PBC library calls type A1.

use num_bigint::BigUint;
use num_traits::Zero;
use tpdm_core::Rng;

use super::field::{Complex, Field};
use super::primes::{is_prime, random_below};

/// `(x, y)`, or none for the point at infinity.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Point(Option<(BigUint, BigUint)>);

/// Jacobian coordinates `(x/z², y/z³)`, which add without inverting. The default is infinity.
#[derive(Clone, Default)]
pub(super) struct Sum {
    x: BigUint,
    y: BigUint,
    z: BigUint,
}

/// A doubling or an addition: the result, and its line's slope times the result's `z`.
/// A vertical line has no slope.
type Step = (Sum, Option<BigUint>);

/// The curve, and its subgroup of order `n`.
#[derive(Clone)]
pub(super) struct Curve {
    pub field: Field,
    pub order: BigUint,
    cofactor: BigUint,
}

/// The non-adjacent form, highest digit first. A third of its digits are not zero.
fn signed_digits(scalar: &BigUint) -> impl Iterator<Item = i8> {
    let triple = scalar * 3u8;
    (1..triple.bits()).rev().map(move |bit| i8::from(triple.bit(bit)) - i8::from(scalar.bit(bit)))
}

impl Curve {
    /// The curve over the smallest field that has a subgroup of this odd order.
    pub fn with_order(order: BigUint, rng: &mut Rng) -> Self {
        let mut cofactor = BigUint::from(4u8);
        while !is_prime(&(&cofactor * &order - 1u8), rng) {
            cofactor += 4u8;
        }
        Self { field: Field(&cofactor * &order - 1u8), order, cofactor }
    }

    /// A random element of the subgroup.
    pub fn random_point(&self, rng: &mut Rng) -> Point {
        let f = &self.field;
        loop {
            let x = random_below(&f.0, rng);
            if let Some(y) = f.square_root(&f.add(&f.mul(&f.square(&x), &x), &x)) {
                return self.times(&Point(Some((x, y))), &self.cofactor);
            }
        }
    }

    pub fn negate(&self, point: &Point) -> Point {
        Point(point.0.as_ref().map(|(x, y)| (x.clone(), self.field.negate(y))))
    }

    pub fn encode(&self, point: &Point) -> Vec<u8> {
        match &point.0 {
            Some((x, y)) => self.field.encode(x, y.bit(0).into()),
            None => self.field.encode(&BigUint::ZERO, 2),
        }
    }

    fn tangent(&self, Sum { x, y, z }: &Sum) -> Step {
        if z.is_zero() || y.is_zero() {
            return (Sum::default(), None);
        }
        let f = &self.field;
        let slope = (x * x * 3u8 + f.square(z).pow(2)) % &f.0;
        let twice_yy = f.twice(&f.square(y));
        let shifted = f.twice(&f.mul(x, &twice_yy));
        let x = f.sub(&f.square(&slope), &f.twice(&shifted));
        let z = f.twice(&f.mul(y, z));
        let y = f.sub(&f.mul(&slope, &f.sub(&shifted, &x)), &f.twice(&f.square(&twice_yy)));
        (Sum { x, y, z }, Some(slope))
    }

    fn chord(&self, sum: &Sum, point: &Point) -> Step {
        let Some((point_x, point_y)) = &point.0 else { return (sum.clone(), None) };
        if sum.z.is_zero() {
            return (Sum { x: point_x.clone(), y: point_y.clone(), z: 1u8.into() }, None);
        }
        let f = &self.field;
        let zz = f.square(&sum.z);
        let run = f.sub(&f.mul(point_x, &zz), &sum.x);
        let rise = f.sub(&f.mul(point_y, &f.mul(&zz, &sum.z)), &sum.y);
        if run.is_zero() {
            return if rise.is_zero() { self.tangent(sum) } else { (Sum::default(), None) };
        }
        let run_squared = f.square(&run);
        let (run_cubed, shifted) = (f.mul(&run_squared, &run), f.mul(&run_squared, &sum.x));
        let x = f.sub(&f.sub(&f.square(&rise), &run_cubed), &f.twice(&shifted));
        let y = f.sub(&f.mul(&rise, &f.sub(&shifted, &x)), &f.mul(&sum.y, &run_cubed));
        (Sum { x, y, z: f.mul(&sum.z, &run) }, Some(rise))
    }

    pub fn double(&self, sum: &Sum) -> Sum {
        self.tangent(sum).0
    }

    pub fn add(&self, sum: &Sum, point: &Point) -> Sum {
        self.chord(sum, point).0
    }

    fn with_inverse(&self, sum: &Sum, z_inverse: &BigUint) -> Point {
        let f = &self.field;
        let squared = f.square(z_inverse);
        let affine = (f.mul(&sum.x, &squared), f.mul(&sum.y, &f.mul(&squared, z_inverse)));
        Point((!sum.z.is_zero()).then_some(affine))
    }

    pub fn to_point(&self, sum: &Sum) -> Point {
        self.with_inverse(sum, &self.field.invert(&sum.z))
    }

    pub fn to_points(&self, sums: &[Sum]) -> Vec<Point> {
        let mut inverses: Vec<_> = sums.iter().map(|sum| sum.z.clone()).collect();
        self.field.invert_all(&mut inverses);
        sums.iter().zip(&inverses).map(|(sum, inverse)| self.with_inverse(sum, inverse)).collect()
    }

    pub fn times(&self, point: &Point, scalar: &BigUint) -> Point {
        let negated = self.negate(point);
        self.to_point(&signed_digits(scalar).fold(Sum::default(), |sum, digit| {
            let doubled = self.double(&sum);
            match digit {
                0 => doubled,
                1 => self.add(&doubled, point),
                _ => self.add(&doubled, &negated),
            }
        }))
    }

    /// `e(first, φ(second))`, with the distortion map `φ(x, y) = (−x, i·y)`.
    ///
    /// The final power sends all of `F_p` to 1, so vertical lines and denominators are left out.
    pub fn pair(&self, first: &Point, second: &Point) -> Complex {
        let (f, Some((x, y))) = (&self.field, &second.0) else { return Complex::one() };
        // Each line passes through the negative of its step's result.
        let follow = |value: Complex, (sum, slope): Step| {
            let Some(slope) = slope else { return (value, sum) };
            let zz = f.square(&sum.z);
            let line = Complex {
                real: f.add(&sum.y, &f.mul(&slope, &f.add(&f.mul(x, &zz), &sum.x))),
                imaginary: f.mul(y, &f.mul(&zz, &sum.z)),
            };
            (f.complex_mul(&value, &line), sum)
        };
        let negated = self.negate(first);
        let (mut value, mut sum) = (Complex::one(), Sum::default());
        for digit in signed_digits(&self.order) {
            (value, sum) = follow(f.complex_square(&value), self.tangent(&sum));
            if digit != 0 {
                let addend = if digit > 0 { first } else { &negated };
                (value, sum) = follow(value, self.chord(&sum, addend));
            }
        }
        f.complex_pow(&f.to_norm_one(&value), &self.cofactor)
    }
}

/// Multiples of one point for every hexadecimal digit, so that multiplying it needs no doubling.
#[derive(Clone)]
pub(super) struct FixedBase(Vec<Point>);

impl FixedBase {
    const DIGITS: usize = 16;

    pub fn new(curve: &Curve, base: &Point) -> Self {
        let (mut multiples, mut unit) = (Vec::new(), base.clone());
        for _ in 0..curve.order.to_radix_le(Self::DIGITS as u32).len() {
            let mut multiple = Sum::default();
            for _ in 0..Self::DIGITS {
                let next = curve.add(&multiple, &unit);
                multiples.push(std::mem::replace(&mut multiple, next));
            }
            unit = curve.to_point(&multiple);
        }
        Self(curve.to_points(&multiples))
    }

    /// `start + scalar·base`, for a scalar below the order.
    pub fn add_multiple(&self, curve: &Curve, start: Sum, scalar: &BigUint) -> Sum {
        let places = self.0.chunks(Self::DIGITS).zip(scalar.to_radix_le(Self::DIGITS as u32));
        places.fold(start, |sum, (multiples, digit)| curve.add(&sum, &multiples[digit as usize]))
    }
}

#[cfg(test)]
mod tests {
    use rand::{SeedableRng, rngs::StdRng};

    use super::*;
    use crate::bgn::primes::random_prime;

    #[test]
    fn the_pairing_is_bilinear_symmetric_and_of_full_order() {
        let rng = &mut StdRng::seed_from_u64(1);
        let primes = [random_prime(64, rng), random_prime(64, rng)];
        let curve = Curve::with_order(&primes[0] * &primes[1], rng);
        let (g, power) = (curve.random_point(rng), |x, k| curve.field.complex_pow(x, k));
        let unit = curve.pair(&g, &g);
        let [a, b] = [(); 2].map(|()| random_below(&curve.order, rng));
        let (ag, bg, ab) = (curve.times(&g, &a), curve.times(&g, &b), &a * &b);
        assert_eq!(curve.pair(&ag, &bg), power(&unit, &ab));
        assert_eq!(curve.pair(&bg, &ag), power(&unit, &ab));
        assert_eq!(power(&unit, &curve.order), Complex::one());
        assert!(primes.iter().all(|prime| power(&unit, prime) != Complex::one()));
        let [first, second] = primes.each_ref().map(|prime| curve.times(&g, prime));
        assert_eq!(curve.pair(&first, &second), Complex::one());
    }

    #[test]
    fn multiples_agree_however_they_are_reached() {
        let rng = &mut StdRng::seed_from_u64(2);
        let curve = Curve::with_order(random_prime(64, rng) * random_prime(64, rng), rng);
        let (g, scalar) = (curve.random_point(rng), random_below(&curve.order, rng));
        let from_table = FixedBase::new(&curve, &g).add_multiple(&curve, Sum::default(), &scalar);
        assert_eq!(curve.to_point(&from_table), curve.times(&g, &scalar));
        assert_eq!(curve.times(&g, &curve.order), Point(None));
        let sums = std::iter::successors(Some(Sum::default()), |sum| Some(curve.add(sum, &g)));
        let multiples: Vec<_> = (0..5u8).map(|k| curve.times(&g, &k.into())).collect();
        assert_eq!(curve.to_points(&sums.take(5).collect::<Vec<_>>()), multiples);
    }
}
