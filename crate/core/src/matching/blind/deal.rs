//! Which rows are shuffled together. Every query of a round uses the same blocks: if they changed, an
//! outlier could be found by intersecting them.

use std::sync::{Arc, Mutex, PoisonError};

use crate::market::Holder;
use crate::market::seal::SealedRound;
use crate::primitives::Hash;

/// The fewest rows in a block, in a round that has as many.
const LEAST_ROWS: u32 = 512;

/// The center could grind the root alone, and surround one person with planted rows.
pub(crate) fn seed(round: &SealedRound) -> Hash {
    let signature = &round.signatures[Holder::Provider as usize];
    round
        .transcript("blocks")
        .with("root", &round.head.root)
        .with("signature", signature)
        .hash("seed")
}

pub(super) type Deal = Arc<Vec<Vec<u32>>>;

/// [`deal`], of which queries that follow one another in a round share one copy.
pub(super) fn shared_deal(round: &SealedRound) -> Deal {
    static LAST: Mutex<Option<(Hash, Deal)>> = Mutex::new(None);
    let (seed, mut last) = (seed(round), LAST.lock().unwrap_or_else(PoisonError::into_inner));
    last.take_if(|(known, _)| *known != seed);
    Arc::clone(&last.get_or_insert_with(|| (seed, Arc::new(deal(round)))).1)
}

/// Each block's rows, ascending.
pub(crate) fn deal(round: &SealedRound) -> Vec<Vec<u32>> {
    let count = (round.contributors() / LEAST_ROWS).max(1);
    let mut numbers: Vec<_> = (0..round.contributors()).map(|index| index % count).collect();
    round.transcript("deal").with("seed", &seed(round)).shuffle("rows", &mut numbers);
    let mut blocks = vec![Vec::new(); count as usize];
    numbers
        .into_iter()
        .zip(round.indexes_at(0..round.contributors()))
        .for_each(|(number, index)| blocks[number as usize].push(index));
    blocks
}
