//! A round's decrypted sums as its buyer gets them, with everything that a quick audit checks of them.

use super::sums::Sums;
use crate::contribution::submission::Row;
use crate::market::Holder::{Center, Provider};
use crate::market::board::Excerpt;
use crate::market::seal::SealedRound;
use crate::primitives::codec::{Kind, Reader, decode, encode};
use crate::primitives::group::{Element, G1};
use crate::{Check, Party, Result};

fn kind(round: &SealedRound) -> Kind {
    if round.offer().survey.is_some() { Kind::Tabulation } else { Kind::Fit }
}

impl Sums {
    /// The message for a consumer, with the round's entries.
    pub fn to_outcome(&self, excerpt: &Excerpt) -> Vec<u8> {
        encode(kind(&self.round), |out| {
            excerpt.write(out);
            self.row.write(out);
            for parts in &self.steps {
                parts.iter().for_each(|part| part.write(out));
                parts[0].positions().for_each(|slot| _ = out.u64(self.totals[slot] as u64));
            }
        })
    }

    /// Reads an outcome, and checks the board, and each step's signatures, slots, proofs and totals.
    pub(super) fn from_outcome(round: &SealedRound, bytes: &[u8]) -> Result<(Self, Excerpt)> {
        decode(kind(round), bytes, |input| {
            let excerpt = Excerpt::read(input, round.market(), 3)?;
            let posted = excerpt.entries == round.entries();
            Check::Board.require(posted, Party::Both, "the board shows another round or seal")?;
            let mut sums = Self::new(round, Row::read_outside_subgroup(input, round)?)?;
            let valid = sums.row.0.iter().all(G1::in_subgroup);
            Check::SignedSums.require(valid, Party::Provider, "a sum is outside its group")?;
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
