//! The decrypted sums, with what it takes to read them.

use crate::market::survey::{Group, Size, Table};
use crate::market::terms::Terms;
use crate::primitives::codec::{Reader, Writer};
use crate::{Error, Result};

/// The totals of a round of `count` rows: one for each slot, and 0 for one that is not open.
#[derive(Clone, Copy)]
pub(crate) struct Totals<'a> {
    pub terms: &'a Terms,
    pub count: u32,
    pub sums: &'a [i64],
}

impl<'a> Totals<'a> {
    pub fn tables(self) -> &'a [Table] {
        &self.terms.layout.tables
    }

    /// The least and the most that a slot's total can be.
    pub fn bounds(self, slot: usize) -> [i64; 2] {
        let ([low, high], noise) =
            (self.terms.layout.bounds[slot], self.terms.layout.noise_bound(slot) as i64);
        [low as i64 * i64::from(self.count) - noise, high as i64 * i64::from(self.count) + noise]
    }

    pub fn size(self, group: &Group) -> i64 {
        match group.size {
            Size::Everyone => self.count.into(),
            _ => self.sums[group.size_slots()].iter().sum(),
        }
    }

    /// What a regression is later made from. It is no message: it only passes through the buyer's program.
    pub fn to_bytes(self) -> Vec<u8> {
        Writer::collect(|out| {
            self.terms.write(out);
            self.sums.iter().fold(out.u32(self.count), |out, total| out.u64(*total as u64));
        })
    }

    /// Lends what [`Totals::to_bytes`] wrote.
    pub fn read<T>(bytes: &[u8], take: impl FnOnce(Totals) -> Result<T>) -> Result<T> {
        let (terms, count, sums) = Reader::whole(bytes, |input| {
            let (terms, count) = (Terms::read(input)?, input.u32()?);
            let sums = input.many(terms.layout.bounds.len(), |input| Ok(input.u64()? as i64))?;
            Ok((terms, count, sums))
        })?;
        let totals = Totals { terms: &terms, count, sums: &sums };
        let is_possible = |(slot, total): (usize, &i64)| {
            let [low, high] = totals.bounds(slot);
            (low..=high).contains(total)
        };
        if count > terms.offer().most_contributors || !sums.iter().enumerate().all(is_possible) {
            return Err(Error::Malformed("its totals are not those of its round"));
        }
        take(totals)
    }
}
