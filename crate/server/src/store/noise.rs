//! A survey's noise.

use tpdm_core::market::{Holder, RoundId};

use super::{Db, params};
use crate::Result;

impl Db {
    /// Notes that a round's noise is on the board. Returns false if some is already.
    pub async fn add_noise_entry(&mut self, id: RoundId) -> Result<bool> {
        Ok(self.insert("noise_entries", vec![params![id]]).await? == 1)
    }

    /// Whether a round has any noise on the board.
    pub async fn has_noise_entry(&mut self, id: RoundId) -> Result<bool> {
        self.one("SELECT COUNT(*) FROM noise_entries WHERE round = $1", params![id]).await
    }

    /// A holder's noise row, if it is stored.
    pub async fn noise_row(&mut self, id: RoundId, holder: Holder) -> Result<Option<Vec<u8>>> {
        let sql = "SELECT message FROM noise_rows WHERE round = $1 AND holder = $2";
        self.optional(sql, params![id, holder as u32]).await
    }

    /// Stores a holder's one noise row.
    pub async fn save_noise_row(
        &mut self,
        id: RoundId,
        holder: Holder,
        message: &[u8],
    ) -> Result<()> {
        self.insert("noise_rows", vec![params![id, holder as u32, message]]).await.map(drop)
    }
}
