//! A round's decrypted sums as its buyer gets them, with everything that a quick audit checks of them.

use super::noise::Noise;
use super::sums::Sums;
use crate::contribution::submission::Row;
use crate::market::Holder::{Center, Provider};
use crate::market::board::Excerpt;
use crate::market::seal::SealedRound;
use crate::primitives::codec::{Kind, Reader, decode, encode};
use crate::primitives::group::{Element, G1};
use crate::{Check, Party, Result, Rng};

fn kind(round: &SealedRound) -> Kind {
    match round.offer() {
        offer if offer.has_noise() => Kind::NoisyTabulation,
        offer if offer.withholds() => Kind::Tabulation,
        _ => Kind::Fit,
    }
}

impl Sums {
    /// The message for a consumer, with the round's entries.
    pub fn to_outcome(&self, excerpt: &Excerpt) -> Vec<u8> {
        encode(kind(&self.round), |out| {
            excerpt.write(out);
            self.row.write(out);
            self.noise.iter().for_each(|noise| noise.write(out));
            for parts in &self.steps {
                parts.iter().for_each(|part| part.write(out));
                parts[0].positions().for_each(|slot| _ = out.u64(self.totals[slot] as u64));
            }
        })
    }

    /// Reads an outcome, and checks the board, any noise, and each step's signatures, slots, proofs and totals.
    pub(super) fn from_outcome(
        round: &SealedRound,
        bytes: &[u8],
        rng: &mut Rng,
    ) -> Result<(Self, Excerpt)> {
        decode(kind(round), bytes, |input| {
            let has_noise = round.offer().has_noise();
            let excerpt = Excerpt::read(input, round.market(), 3 + usize::from(has_noise))?;
            let posted = excerpt.entries[..3] == round.entries();
            Check::Board.require(posted, Party::Both, "the board shows another round or seal")?;
            let row = Row::read_outside_subgroup(input, round)?;
            let valid = row.0.iter().all(G1::in_subgroup);
            Check::SignedSums.require(valid, Party::Provider, "a sum is outside its group")?;
            let noise = has_noise.then(|| Noise::read(input, round, rng)).transpose()?;
            let mut sums = Self::with_noise(round, row, noise)?;
            Check::Noise.require(
                excerpt.entries == sums.entries(),
                Party::Provider,
                "the noise is not the one on the board",
            )?;
            while !sums.is_finished() {
                sums.read_step(input)?;
            }
            Ok((sums, excerpt))
        })
    }

    fn read_step(&mut self, input: &mut Reader) -> Result<()> {
        let statement = self.decryption_statement();
        let parts = [
            statement.read(input, Center, self.due())?,
            statement.read(input, Provider, self.due())?,
        ];
        let require = |holds, detail| Check::Totals.require(holds, Party::Provider, detail);
        for (slot, point, [low, high]) in self.plain(&parts) {
            let total = input.u64()? as i64;
            require(
                (low..=high).contains(&total),
                "a total is more than the contributors could add up to",
            )?;
            // The sign apart, since a short scalar is far quicker.
            let claimed = G1::base().times(total.unsigned_abs().into());
            let holds = point == if total < 0 { claimed.negated() } else { claimed };
            require(holds, "a total is not what its encrypted sum holds")?;
            self.totals[slot] = total;
        }
        self.steps.push(parts);
        Ok(())
    }
}
