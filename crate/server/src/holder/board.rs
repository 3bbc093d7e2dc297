//! Proofs about the board, from a tree that follows the database.

use std::collections::HashMap;
use std::ops::Range;

use tokio::sync::MutexGuard;
use tpdm_core::market::board::{Checkpoint, Excerpt, Page, prove_consistency};
use tpdm_core::market::entry::Entry;
use tpdm_core::market::{Digest, RoundId};
use tpdm_core::primitives::merkle::Tree;

use super::Base;
use crate::{Code, Result};

impl Base {
    /// The tree of at least the first `size` entries. Only committed entries ever enter it, so this
    /// must not be called with a connection in hand.
    pub(crate) async fn tree(&self, size: u64) -> Result<MutexGuard<'_, Tree>> {
        let mut tree = self.tree.lock().await;
        while tree.size() < size {
            let leaves = self.store.read().await?.leaves(tree.size()).await?;
            Code::NotFound.unless(!leaves.is_empty(), "this holder's board is not that long")?;
            leaves.into_iter().for_each(|leaf| tree.push(leaf));
        }
        Ok(tree)
    }

    /// The tree of all entries. If the database has gone back in time, what was cached goes too.
    pub(crate) async fn whole_tree(&self) -> Result<MutexGuard<'_, Tree>> {
        let mut tree = self.tree.lock().await;
        let mut db = self.store.read().await?;
        if db.last_leaf(tree.size()).await? != tree.last_leaf() {
            *tree = Tree::default();
            self.rounds.clear();
            self.rolls.clear();
            self.queries.clear();
            self.blind_queries.clear();
        }
        let size = db.board_size().await?;
        drop((db, tree));
        self.tree(size).await
    }

    /// The latest checkpoint that both holders have signed.
    pub async fn checkpoint(&self) -> Result<Checkpoint> {
        let stored = self.store.read().await?.checkpoint().await?;
        let (_, message) =
            stored.ok_or_else(|| Code::NotFound.because("the board is still empty"))?;
        Ok(Checkpoint::from_bytes(&self.market, &message)?)
    }

    /// Proves entries under the latest checkpoint.
    pub(crate) async fn excerpt(&self, entries: Vec<Entry>) -> Result<Excerpt> {
        let checkpoint = self.checkpoint().await?;
        let (size, mut placed) = (checkpoint.head().size, Vec::new());
        for entry in entries {
            let position = self.store.read().await?.position_of(&entry).await?;
            placed.push((
                position.filter(|position| *position < size).ok_or_else(super::not_ready)?,
                entry,
            ));
        }
        Ok(Excerpt::new(&*self.tree(size).await?, checkpoint, placed))
    }

    /// Receipts for those of the digests that are whitelisted; none for one that is not countersigned yet.
    pub(crate) async fn receipts(
        &self,
        round: RoundId,
        digests: &[Digest],
    ) -> Result<HashMap<Digest, Option<Vec<u8>>>> {
        let listed = self.store.read().await?.listed(round, digests).await?;
        if listed.is_empty() {
            return Ok(HashMap::new());
        }
        let checkpoint = self.checkpoint().await?;
        let size = checkpoint.head().size;
        let tree = self.tree(size).await?;
        let receipt = |(digest, (position, listing))| {
            let placed =
                (position < size).then(|| vec![(position, Entry::whitelist(round, listing))]);
            (
                digest,
                placed.map(|placed| Excerpt::new(&tree, checkpoint.clone(), placed).to_receipt()),
            )
        };
        Ok(listed.into_iter().map(receipt).collect())
    }

    /// The entries at `span`, proved under the board's first `size`.
    pub(crate) async fn page(&self, span: Range<u64>, size: u64) -> Result<Vec<u8>> {
        Page::check_span(&span, size)?;
        let entries = self.store.read().await?.entries(span.clone()).await?;
        Ok(Page::prove(&*self.tree(size).await?, size, span, &entries))
    }

    /// The proof that the board's first `newer` entries extend its first `older`.
    pub(crate) async fn consistency(&self, older: u64, newer: u64) -> Result<Vec<u8>> {
        Code::InvalidArgument.unless(older <= newer, "`from` cannot be above `to`")?;
        Ok(prove_consistency(&*self.tree(newer).await?, older, newer))
    }
}
