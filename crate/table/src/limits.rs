//! The largest input that is read. `docs/data-files.md` states the same figures.

use crate::error::{Error, refuse};

pub(crate) const FILE_BYTES: Limit = Limit(1 << 30, "1 GiB");
pub(crate) const TEXT_BYTES: Limit = Limit(1 << 30, "1 GiB of text");
pub(crate) const UNPACKED_BYTES: Limit = Limit(4 << 30, "4 GiB when unpacked");
pub(crate) const CELL_BYTES: Limit = Limit(1 << 20, "1 MiB in one cell");
pub(crate) const COLUMNS: Limit = Limit(16_384, "16,384 columns");
pub(crate) const ROWS: Limit = Limit(10_000_000, "10 million rows");
pub(crate) const CELLS: Limit = Limit(100_000_000, "100 million cells");

/// A largest amount, and the same in words.
pub(crate) struct Limit(pub u64, pub &'static str);

impl Limit {
    pub(crate) fn check(&self, amount: impl TryInto<u64>) -> Result<(), Error> {
        if !amount.try_into().is_ok_and(|amount| amount <= self.0) {
            refuse!("the file is over the limit of {}; save only the part that you need", self.1);
        }
        Ok(())
    }
}
