//! Noise that the buyer can check: each holder's is bounded, fixed on the board, and signed by the other's coin.

#[cfg(not(target_arch = "wasm32"))]
pub(crate) mod drawing;
mod row;

pub use self::row::NoiseRow;
use crate::contribution::submission::Row;
use crate::market::Holder;
use crate::market::entry::{Entry, Event};
use crate::market::round::coin_hash;
use crate::market::seal::SealedRound;
use crate::primitives::Hash;
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode, scalar_bytes};
use crate::primitives::group::{Element, G1};
use crate::{Check, Result, Rng};

/// The one entry that fixes a round's noise.
pub fn entry(round: &SealedRound, rows: &[NoiseRow; 2]) -> Entry {
    let [center, provider] = rows
        .each_ref()
        .map(|row| round.transcript("noise-row").with("message", &row.message).hash("hash"));
    Entry { round: round.id(), event: Event::Noise { center, provider } }
}

/// The center's reply to the provider's noise, once the entry is countersigned: its own, and its coin.
pub fn write_toss(row: &NoiseRow, coin: &Hash) -> Vec<u8> {
    encode(Kind::Toss, |out| _ = out.blob(&row.message).bytes(coin))
}

/// Reads that reply, and verifies the row.
pub fn read_toss(round: &SealedRound, message: &[u8], rng: &mut Rng) -> Result<(NoiseRow, Hash)> {
    decode(Kind::Toss, message, |input| {
        Ok((NoiseRow::from_bytes(round, Holder::Center, input.blob()?, rng)?, input.array()?))
    })
}

/// Whether each of a holder's noises is subtracted. Nothing but the round and the other's coin may enter: the same
/// noise with both signs would give the exact sums away.
pub(crate) fn signs(round: &SealedRound, holder: Holder, others_coin: &Hash) -> Vec<bool> {
    let mut transcript =
        round.transcript("signs").with("holder", &[holder as u8]).with("coin", others_coin);
    transcript
        .weights("signs", round.terms().slots())
        .iter()
        .map(|weight| scalar_bytes(weight)[31] % 2 == 1)
        .collect()
}

/// Both holders' verified rows and coins.
#[derive(Clone)]
pub struct Noise {
    pub(crate) rows: [NoiseRow; 2],
    pub(crate) coins: [Hash; 2],
}

impl Noise {
    /// Checks that the coins are the ones that the round's id fixes.
    pub fn new(round: &SealedRound, rows: [NoiseRow; 2], coins: [Hash; 2]) -> Result<Self> {
        for holder in Holder::BOTH {
            let is_fixed = round.keys(holder).coin_hash == Some(coin_hash(&coins[holder as usize]));
            Check::Noise.require(
                is_fixed,
                holder.party(),
                "a coin is not the one that was fixed with the round",
            )?;
        }
        Ok(Self { rows, coins })
    }

    pub(super) fn write(&self, out: &mut Writer) {
        self.rows
            .iter()
            .fold(out, |out, row| out.blob(&row.message))
            .bytes(self.coins.as_flattened());
    }

    pub(super) fn read(input: &mut Reader, round: &SealedRound, rng: &mut Rng) -> Result<Self> {
        let rows = NoiseRow::both(round, [input.blob()?, input.blob()?], rng)?;
        Self::new(round, rows, [input.array()?, input.array()?])
    }

    /// For each slot, the randomness and the masked sum that are decrypted.
    pub(super) fn added_to(&self, round: &SealedRound, sums: &Row) -> Vec<[G1; 2]> {
        let signs =
            Holder::BOTH.map(|holder| signs(round, holder, &self.coins[holder.other() as usize]));
        let mut added = Vec::new();
        for (slot, masked) in sums.masked().iter().enumerate() {
            let mut pair = [*sums.randomness(), *masked].map(<G1 as Element>::Sum::from);
            for (NoiseRow { row, .. }, signs) in self.rows.iter().zip(&signs) {
                for (sum, point) in pair.iter_mut().zip([*row.randomness(), row.masked()[slot]]) {
                    G1::accumulate(sum, &if signs[slot] { point.negated() } else { point });
                }
            }
            added.extend(pair);
        }
        G1::from_sums(&added).as_chunks().0.to_vec()
    }
}
