//! The computations on which a holder could cheat. The defaults are the honest ones.

use std::ops::Range;

use rayon::prelude::*;
use tpdm_core::primitives::Hash;
use tpdm_core::protocol::evaluation::RowResult;
use tpdm_core::protocol::query::Query;
use tpdm_core::protocol::round::RoundSecrets;
use tpdm_core::protocol::seal::SealedRound;
use tpdm_core::protocol::submission::Row;
use tpdm_core::protocol::unmasking::UnlockedQuery;
use tpdm_core::roles::{center, provider::Evaluator};

use crate::Result;
use crate::support::cores;

/// How a holder does its sums. Each call is about one chunk of a round's rows.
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
        Ok(center::verify_results(query, root, (&span.collect::<Vec<_>>(), rows), message)?)
    }

    /// The center's reading of checked results.
    fn decrypt(
        &self,
        query: &Query,
        secrets: &RoundSecrets,
        results: &[RowResult],
    ) -> Result<Vec<u32>> {
        let parts = results.par_chunks(results.len().div_ceil(cores()));
        Ok(parts
            .map(|part| center::decrypt(query, secrets, part))
            .collect::<Result<Vec<_>, _>>()?
            .concat())
    }

    /// Either holder's sum of rows.
    fn add_up(&self, round: &SealedRound, _start: u32, rows: &[Row]) -> Row {
        Row::sum(round, rows)
    }
}

/// The only conduct that `tpdm center` and `tpdm provider` have.
pub struct Honest;

impl Conduct for Honest {}
