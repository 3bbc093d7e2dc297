//! Noise, honest and not.

use super::sandbox::{MADE_HERE, Sandbox};
use crate::market::Holder;
use crate::market::round::RoundSecrets;
use crate::market::seal::SealedRound;
use crate::statistics::noise::{self, Noise, NoiseRow};
use crate::statistics::sums::Sums;

/// A row with the first slot's noise at `sigmas` times its scale and `more`, and no other noise.
pub fn chosen(
    round: &SealedRound,
    holder: Holder,
    secrets: &RoundSecrets,
    sigmas: i64,
    more: i64,
) -> NoiseRow {
    let mut noises = vec![0; round.terms().slots()];
    noises[0] = sigmas * round.terms().layout.sigmas[0] as i64 + more;
    NoiseRow::of(round, holder, secrets, &noises)
}

impl Sandbox {
    /// Each holder's honest noise.
    pub fn draw_noise(&self) -> [NoiseRow; 2] {
        Holder::BOTH
            .map(|holder| NoiseRow::draw(&self.sealed(), holder, &self.secrets[holder as usize]))
    }

    /// Posts rows on the board, and adds them to the sums of the contributions.
    pub fn add_noise(&mut self, rows: [NoiseRow; 2]) -> Sums {
        let round = self.sealed();
        self.board.push(noise::entry(&round, &rows));
        let noise = Noise::new(&round, rows, self.secrets.each_ref().map(RoundSecrets::coin))
            .expect(MADE_HERE);
        Sums::with_noise(&round, self.sum(), Some(noise)).expect(MADE_HERE)
    }
}
