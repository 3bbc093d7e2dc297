//! The computations on which a holder could cheat. The defaults are the honest ones.

use std::ops::Range;

use rayon::prelude::*;
use tpdm_core::Rng;
use tpdm_core::contribution::submission::Row;
use tpdm_core::market::Holder;
use tpdm_core::market::round::RoundSecrets;
use tpdm_core::market::seal::SealedRound;
use tpdm_core::matching::blind::{Block, Concluded, Marked, QuerySecret, Shuffled, Witness};
use tpdm_core::matching::paired::answer::decrypt;
use tpdm_core::matching::paired::evaluation::Evaluator;
use tpdm_core::matching::paired::evaluation::RowResult;
use tpdm_core::matching::paired::evaluation::verify_results;
use tpdm_core::matching::paired::query::Query;
use tpdm_core::matching::paired::unmasking::UnlockedQuery;
use tpdm_core::primitives::Hash;
use tpdm_core::primitives::signing::SigningKey;
use tpdm_core::statistics::{decryption::Decryption, noise::NoiseRow, sums::Sums};

use crate::Result;
use tpdm_native::support::cores;

/// How a holder does its sums. A call that takes rows is about one chunk or block of them.
pub trait Conduct: Send + Sync {
    /// The provider's results.
    fn evaluate(
        &self,
        query: &UnlockedQuery,
        secrets: &RoundSecrets,
        _start: u32,
        rows: &[Row],
    ) -> Vec<RowResult> {
        let evaluator = Evaluator::new(query, secrets);
        rows.par_iter().map(|row| evaluator.evaluate(row)).collect()
    }

    /// The center's fold check of the provider's results.
    fn check(
        &self,
        query: &UnlockedQuery,
        root: &Hash,
        (span, rows): (Range<u32>, &[Row]),
        message: &[u8],
    ) -> Result<Vec<RowResult>> {
        Ok(verify_results(query, root, (&span.collect::<Vec<_>>(), rows), message)?)
    }

    /// The center's reading of checked results.
    fn decrypt(
        &self,
        query: &Query,
        secrets: &RoundSecrets,
        results: &[RowResult],
    ) -> Result<Vec<u32>> {
        let parts = results.par_chunks(results.len().div_ceil(cores()));
        Ok(parts.map(|part| decrypt(query, secrets, part)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// The provider's check of the center's part of a block, and its shuffle.
    fn shuffle(
        &self,
        block: &Block,
        witness: &Witness,
        part: &[u8],
        rng: &mut Rng,
    ) -> Result<Shuffled> {
        Ok(block.shuffle(witness, part, rng)?)
    }

    /// The center's check of that shuffle, and its marks.
    fn mark(
        &self,
        block: &Block,
        secrets: (&Witness, &QuerySecret),
        messages: [&[u8]; 2],
        rng: &mut Rng,
    ) -> Result<Marked> {
        Ok(block.mark(secrets, messages, rng)?)
    }

    /// The provider's check of those marks, and the matches.
    fn conclude(
        &self,
        block: &Block,
        shuffled: &Shuffled,
        marks: &[u8],
        rng: &mut Rng,
    ) -> Result<Concluded> {
        Ok(block.conclude(shuffled, marks, rng)?)
    }

    /// Either holder's sum of rows.
    fn add_up(&self, round: &SealedRound, _start: u32, rows: &[Row]) -> Row {
        Row::sum(round, rows)
    }

    /// Either holder's noise.
    fn draw_noise(&self, round: &SealedRound, holder: Holder, secrets: &RoundSecrets) -> NoiseRow {
        NoiseRow::draw(round, holder, secrets)
    }

    /// The noise that the center shows to the provider, once its own is on the board.
    fn show_noise(&self, _: &SealedRound, _: &RoundSecrets, posted: NoiseRow) -> NoiseRow {
        posted
    }

    /// The center's check of what the provider demands to have decrypted, and its part.
    fn grant(
        &self,
        sums: Sums,
        demand: &[u8],
        (key, secrets): (&SigningKey, &RoundSecrets),
        rng: &mut Rng,
    ) -> Result<Decryption> {
        Ok(sums.grant(demand, key, secrets, rng)?)
    }
}

/// The only conduct that `tpdm center` and `tpdm provider` have.
pub struct Honest;

impl Conduct for Honest {}
