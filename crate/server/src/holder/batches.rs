//! Batches of submissions: their form in a request, and their verification on all cores.

use rayon::prelude::*;
use tpdm_core::contribution::screening::{Finding, Mapper, screen_with};
use tpdm_core::contribution::submission::Submission;
use tpdm_core::market::round::Round;

use crate::{Code, Error, Result};
use tpdm_native::support::{compute, cores};

struct OnAllCores;

impl Mapper for OnAllCores {
    fn filter_map<T: Send>(
        count: usize,
        work: impl Fn(usize) -> Option<T> + Send + Sync,
    ) -> Vec<T> {
        (0..count).into_par_iter().filter_map(work).collect()
    }
}

/// The first layer, on all cores.
pub(crate) async fn screen_all(
    round: &Round,
    submissions: Vec<Submission>,
    depth: u8,
) -> Result<Vec<(Submission, Finding)>> {
    /// The checks of a smaller part cost more per submission. Its decoding is spread all the same.
    const LEAST_PER_CORE: usize = 400;
    let round = round.clone();
    compute(move |_| {
        let parts = (submissions.len() / LEAST_PER_CORE).clamp(1, cores());
        let parts = submissions.par_chunks(submissions.len().div_ceil(parts).max(1));
        let findings: Vec<_> = parts
            .flat_map_iter(|part| screen_with::<OnAllCores>(&round, part, depth, &mut rand::rng()))
            .collect();
        Ok(submissions.into_iter().zip(findings).collect())
    })
    .await
}

/// What the sender of a submission that is not good is told.
pub(crate) fn refusal(finding: &Finding) -> Error {
    match finding {
        Finding::BadSignature => {
            Code::BadSignature.because("the submission's signature does not verify")
        }
        Finding::BadContents => Code::BadContents
            .because("the submission is signed, but its values are not proved to be in range"),
        _ => Code::Resubmit
            .because("the submission was in a batch with bad ones: send the same bytes again"),
    }
}

/// Splits a body of submissions that stand end to end.
pub(crate) fn split_batch(round: &Round, body: &[u8]) -> Result<Vec<Submission>> {
    let (each, most) = (Submission::encoded_len(round), Submission::batch_len(round));
    if body.len() > each * most {
        return Err(Code::TooLarge
            .because(format!("a batch for this round holds at most {most} submissions")));
    }
    Ok(body
        .chunks(each)
        .map(|bytes| Submission::from_bytes(round, bytes))
        .collect::<Result<_, _>>()?)
}

/// Lays submissions end to end.
pub(crate) fn join_batch<'a>(submissions: impl IntoIterator<Item = &'a Submission>) -> Vec<u8> {
    submissions.into_iter().map(Submission::to_bytes).collect::<Vec<_>>().concat()
}
