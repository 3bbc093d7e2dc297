//! `F_p` for a prime `p ≡ 3 (mod 4)`, and its extension by `i² = −1`.

use num_bigint::BigUint;
use num_traits::Zero;

/// The prime field. Every argument and result is reduced.
#[derive(Clone)]
pub(super) struct Field(pub BigUint);

/// `real + i·imaginary`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Complex {
    pub real: BigUint,
    pub imaginary: BigUint,
}

impl Complex {
    pub fn one() -> Self {
        Self { real: 1u8.into(), imaginary: BigUint::ZERO }
    }
}

impl Field {
    pub fn add(&self, a: &BigUint, b: &BigUint) -> BigUint {
        let sum = a + b;
        if sum >= self.0 { sum - &self.0 } else { sum }
    }

    pub fn sub(&self, a: &BigUint, b: &BigUint) -> BigUint {
        if a >= b { a - b } else { a + &self.0 - b }
    }

    pub fn negate(&self, a: &BigUint) -> BigUint {
        self.sub(&BigUint::ZERO, a)
    }

    pub fn twice(&self, a: &BigUint) -> BigUint {
        self.add(a, a)
    }

    pub fn mul(&self, a: &BigUint, b: &BigUint) -> BigUint {
        a * b % &self.0
    }

    pub fn square(&self, a: &BigUint) -> BigUint {
        self.mul(a, a)
    }

    /// Zero stays zero.
    pub fn invert(&self, a: &BigUint) -> BigUint {
        a.modinv(&self.0).unwrap_or_default()
    }

    /// Many inverses for the price of one, by Montgomery's trick. Zeros stay zero.
    pub fn invert_all(&self, values: &mut [BigUint]) {
        let mut product = BigUint::from(1u8);
        let mut earlier = Vec::new();
        for value in values.iter_mut().filter(|value| !value.is_zero()) {
            let next = self.mul(&product, value);
            earlier.push((value, std::mem::replace(&mut product, next)));
        }
        let mut inverse = self.invert(&product);
        for (value, before) in earlier.into_iter().rev() {
            (*value, inverse) = (self.mul(&inverse, &before), self.mul(&inverse, value));
        }
    }

    pub fn square_root(&self, a: &BigUint) -> Option<BigUint> {
        let root = a.modpow(&((&self.0 + 1u8) >> 2), &self.0);
        (self.square(&root) == *a).then_some(root)
    }

    /// The length of [`Field::encode`].
    pub fn encoded_len(&self) -> usize {
        (self.0.bits() + 2).div_ceil(8) as usize
    }

    /// A coordinate and two bits, in a fixed length.
    pub fn encode(&self, coordinate: &BigUint, flags: u8) -> Vec<u8> {
        let mut bytes = ((coordinate << 2u8) + flags).to_bytes_le();
        bytes.resize(self.encoded_len(), 0);
        bytes
    }

    pub fn complex_mul(&self, a: &Complex, b: &Complex) -> Complex {
        let (reals, imaginaries) = (&a.real * &b.real, &a.imaginary * &b.imaginary);
        let all = (&a.real + &a.imaginary) * (&b.real + &b.imaginary);
        Complex {
            imaginary: (all - &reals - &imaginaries) % &self.0,
            real: self.sub(&(reals % &self.0), &(imaginaries % &self.0)),
        }
    }

    pub fn complex_square(&self, Complex { real, imaginary }: &Complex) -> Complex {
        Complex {
            real: self.mul(&self.add(real, imaginary), &self.sub(real, imaginary)),
            imaginary: self.twice(&self.mul(real, imaginary)),
        }
    }

    /// The `p`-th power. For a pairing's value, whose norm is 1, it is also the inverse.
    pub fn conjugate(&self, a: &Complex) -> Complex {
        Complex { real: a.real.clone(), imaginary: self.negate(&a.imaginary) }
    }

    pub fn complex_pow(&self, base: &Complex, exponent: &BigUint) -> Complex {
        (0..exponent.bits()).rev().fold(Complex::one(), |power, bit| {
            let squared = self.complex_square(&power);
            if exponent.bit(bit) { self.complex_mul(&squared, base) } else { squared }
        })
    }

    /// `a^(p−1)`: the conjugate, divided by `a`.
    pub fn to_norm_one(&self, a: &Complex) -> Complex {
        let norm = self.add(&self.square(&a.real), &self.square(&a.imaginary));
        let scale = Complex { real: self.invert(&norm), imaginary: BigUint::ZERO };
        self.complex_mul(&self.complex_square(&self.conjugate(a)), &scale)
    }
}
