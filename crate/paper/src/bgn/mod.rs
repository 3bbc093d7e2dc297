//! Boneh-Goh-Nissim encryption: any number of additions, and one multiplication.
//!
//! ```text
//! n = q1·q2     g has order n, h has order q1     E(m) = m·g + r·h     q1·E(m) = m·(q1·g)
//! ```

mod curve;
mod field;
mod primes;
mod table;

use num_bigint::BigUint;
use tpdm_core::Rng;

use self::curve::{Curve, FixedBase, Point, Sum};
use self::field::Complex;
use self::primes::{random_below, random_prime};
pub use self::table::LARGEST_PLAINTEXT;
use self::table::Table;
use crate::Result;

/// The size of each of the two primes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primes {
    /// 512 bits, as in the paper's evaluation.
    Printed = 512,
    /// 64 bits: quick, and no protection at all.
    Toy = 64,
}

/// A ciphertext that can still be multiplied: a point of the curve.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ciphertext(Point);

/// A ciphertext after its multiplication: a value of the pairing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Product(Complex);

/// A plaintext `m` as `m·q1·g`, which all of its ciphertexts unmask to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Unmasked(Point);

/// `n`, `g` and `h`.
#[derive(Clone)]
pub struct PublicKey {
    curve: Curve,
    g: Point,
    h: FixedBase,
}

impl PublicKey {
    /// `E(plaintext)`.
    pub fn encrypt(&self, plaintext: i64, rng: &mut Rng) -> Ciphertext {
        let bare = self.accumulate(&[(plaintext, &self.g)]);
        let masked = self.h.add_multiple(&self.curve, bare, &random_below(&self.curve.order, rng));
        Ciphertext(self.curve.to_point(&masked))
    }

    /// The encrypted sum.
    pub fn add<'a>(&self, terms: impl IntoIterator<Item = &'a Ciphertext>) -> Ciphertext {
        let sum = terms.into_iter().fold(Sum::default(), |sum, term| self.curve.add(&sum, &term.0));
        Ciphertext(self.curve.to_point(&sum))
    }

    /// The encrypted sum of each plaintext times a known factor.
    pub fn combine<'a>(
        &self,
        terms: impl IntoIterator<Item = (i64, &'a Ciphertext)>,
    ) -> Ciphertext {
        let terms: Vec<_> = terms.into_iter().map(|(factor, term)| (factor, &term.0)).collect();
        Ciphertext(self.curve.to_point(&self.accumulate(&terms)))
    }

    /// All the terms share their doublings.
    fn accumulate(&self, terms: &[(i64, &Point)]) -> Sum {
        let (curve, mut sum) = (&self.curve, Sum::default());
        for bit in (0..i64::BITS).rev() {
            sum = curve.double(&sum);
            for (factor, point) in terms.iter().filter(|(k, _)| k.unsigned_abs() >> bit & 1 == 1) {
                sum = match factor {
                    ..0 => curve.add(&sum, &curve.negate(point)),
                    _ => curve.add(&sum, point),
                };
            }
        }
        sum
    }

    /// The encrypted product: one pairing.
    pub fn multiply(&self, first: &Ciphertext, second: &Ciphertext) -> Product {
        Product(self.curve.pair(&first.0, &second.0))
    }

    /// The encrypted sum of products.
    pub fn add_products(&self, terms: impl IntoIterator<Item = Product>) -> Product {
        let add = |sum, term: Product| self.curve.field.complex_mul(&sum, &term.0);
        Product(terms.into_iter().fold(Complex::one(), add))
    }

    /// The length of either kind of ciphertext: one coordinate, and a bit that fixes the other.
    pub fn ciphertext_len(&self) -> usize {
        self.curve.field.encoded_len()
    }

    /// Ciphertexts, one after the other.
    pub fn encode(&self, ciphertexts: &[Ciphertext]) -> Vec<u8> {
        ciphertexts.iter().flat_map(|ciphertext| self.curve.encode(&ciphertext.0)).collect()
    }
}

/// `q1`, and the table of plaintexts.
pub struct SecretKey {
    public: PublicKey,
    q1: BigUint,
    unmasked_one: Point,
    table: Table,
}

impl SecretKey {
    /// Draws a key that can decrypt plaintexts from 0 to `largest`.
    pub fn generate(primes: Primes, largest: u128, rng: &mut Rng) -> Result<Self> {
        let [q1, q2] = [(); 2].map(|()| random_prime(primes as u64, rng));
        let curve = Curve::with_order(&q1 * &q2, rng);
        // A random point misses the full order with a chance of about 1/q1 + 1/q2.
        let g = curve.random_point(rng);
        let unmasked_one = curve.times(&g, &q1);
        let table = Table::new(&curve.field, &curve.pair(&g, &unmasked_one), largest)?;
        let h = FixedBase::new(&curve, &curve.times(&curve.random_point(rng), &q2));
        Ok(Self { public: PublicKey { curve, g, h }, q1, unmasked_one, table })
    }

    /// The key to encrypt with.
    pub fn public(&self) -> &PublicKey {
        &self.public
    }

    /// Decrypts by way of a pairing, so that one table serves both kinds of ciphertext.
    pub fn decrypt(&self, ciphertext: &Ciphertext) -> Result<u64> {
        self.decrypt_product(&Product(self.public.curve.pair(&self.public.g, &ciphertext.0)))
    }

    /// Raises to the power `q1`, and looks the result up.
    pub fn decrypt_product(&self, product: &Product) -> Result<u64> {
        let field = &self.public.curve.field;
        self.table.find(field, field.complex_pow(&product.0, &self.q1))
    }

    /// Strips a ciphertext of its randomness.
    pub fn unmask(&self, ciphertext: &Ciphertext) -> Unmasked {
        Unmasked(self.public.curve.times(&ciphertext.0, &self.q1))
    }

    /// What the ciphertexts of a plaintext unmask to.
    pub fn unmasked(&self, plaintext: u64) -> Unmasked {
        Unmasked(self.public.curve.times(&self.unmasked_one, &plaintext.into()))
    }
}

#[cfg(test)]
mod tests {
    use rand::{SeedableRng, rngs::StdRng};

    use super::*;
    use crate::Error;

    #[test]
    fn adds_and_multiplies_once_at_both_sizes() {
        for primes in [Primes::Toy, Primes::Printed] {
            let rng = &mut StdRng::seed_from_u64(1);
            let secret = SecretKey::generate(primes, 100, rng).unwrap();
            let key = secret.public();
            assert_eq!(key.curve.order.bits(), 2 * primes as u64);
            let [seven, again, minus_two] = [7, 7, -2].map(|m| key.encrypt(m, rng));
            assert_ne!(seven, again);
            assert_eq!(secret.unmask(&again), secret.unmasked(7));
            assert_eq!(secret.decrypt(&key.add([&seven, &seven, &minus_two])), Ok(12));
            assert_eq!(secret.decrypt(&key.combine([(3, &seven), (-5, &minus_two)])), Ok(31));
            let products = [&again, &minus_two].map(|factor| key.multiply(&seven, factor));
            assert_eq!(secret.decrypt_product(&key.add_products(products)), Ok(35));
        }
    }

    #[test]
    fn the_table_serves_its_range_and_nothing_else() {
        let (rng, largest) = (&mut StdRng::seed_from_u64(2), 1_000_000);
        let secret = SecretKey::generate(Primes::Toy, largest as u128, rng).unwrap();
        let mut round_trip = |m| secret.decrypt(&secret.public().encrypt(m, rng));
        for plaintext in [0, 1, 65_536, 65_537, largest] {
            assert_eq!(round_trip(plaintext), Ok(plaintext as u64));
        }
        assert_eq!([-1, largest + 1].map(round_trip), [Err(Error::NotInTable); 2]);
        let too_large = u128::from(LARGEST_PLAINTEXT) + 1;
        let refusal = SecretKey::generate(Primes::Toy, too_large, rng).err();
        assert_eq!(refusal, Some(Error::TableTooLarge(too_large)));
    }
}
