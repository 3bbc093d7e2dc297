//! The plaintext table: the powers of one element, looked up by value.

use std::collections::HashMap;

use super::field::{Complex, Field};
use crate::{Error, Result};

/// The largest plaintext that a table can serve. It then has about a million entries.
pub const LARGEST_PLAINTEXT: u64 = 1 << 40;
/// Fewer plaintexts than this are all listed. Beyond, a search takes giant steps over the list.
const LISTED_IN_FULL: u64 = 1 << 16;

pub(super) struct Table {
    exponents: HashMap<[u64; 2], u64>,
    giant_step: Complex,
    largest: u64,
}

fn fingerprint(value: &Complex) -> [u64; 2] {
    [&value.real, &value.imaginary].map(|part| part.iter_u64_digits().next().unwrap_or(0))
}

impl Table {
    pub fn new(field: &Field, base: &Complex, largest: u128) -> Result<Self> {
        let within = u64::try_from(largest).ok().filter(|largest| *largest <= LARGEST_PLAINTEXT);
        let largest = within.ok_or(Error::TableTooLarge(largest))?;
        let (mut exponents, mut power) = (HashMap::new(), Complex::one());
        for exponent in 0..=largest.min(LISTED_IN_FULL.max(largest.isqrt())) {
            exponents.insert(fingerprint(&power), exponent);
            power = field.complex_mul(&power, base);
        }
        Ok(Self { exponents, giant_step: field.conjugate(&power), largest })
    }

    pub fn find(&self, field: &Field, mut value: Complex) -> Result<u64> {
        for passed in (0..=self.largest).step_by(self.exponents.len()) {
            if let Some(exponent) = self.exponents.get(&fingerprint(&value)) {
                let plaintext = passed + exponent;
                return (plaintext <= self.largest).then_some(plaintext).ok_or(Error::NotInTable);
            }
            value = field.complex_mul(&value, &self.giant_step);
        }
        Err(Error::NotInTable)
    }
}
