//! The first layer: signatures, subgroups and value proofs, in weighted batches.
//!
//! Signatures come first. Junk then costs no more than its signature, and whatever is wrong with
//! the rest was signed by the pseudonym's owner. Decoding and hashing happen once per submission,
//! however deep the tracing goes.

use super::credential::Signer;
use super::submission::{Row, Submission};
use super::tracing::{Standing, TO_THE_END, trace};
use crate::market::round::Round;
use crate::market::{Digest, Pseudonym};
use crate::primitives::codec::Reader;
use crate::primitives::group::{Element, G1, all_in_subgroup, random_weight};
use crate::primitives::value_proof::{Batch, Challenges, ValueProof};
use crate::{Result, Rng};

/// What the first layer makes of a submission.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Finding {
    /// Everything holds.
    Good(Row),
    /// The signature fails. Anyone could have sent it.
    BadSignature,
    /// The signature holds, but not what it covers. The pseudonym's owner made it.
    BadContents,
    /// It was in a failed batch when the depth ran out.
    Unresolved,
}

/// How the work on single submissions is done, since this crate has no threads of its own.
pub trait Mapper {
    /// `work(0), …, work(count − 1)`, without those that come to nothing.
    fn filter_map<T: Send>(count: usize, work: impl Fn(usize) -> Option<T> + Send + Sync)
    -> Vec<T>;
}

struct InTurn;

impl Mapper for InTurn {
    fn filter_map<T: Send>(
        count: usize,
        work: impl Fn(usize) -> Option<T> + Send + Sync,
    ) -> Vec<T> {
        (0..count).filter_map(work).collect()
    }
}

/// Verifies submissions, tracing bad signatures `depth` levels deep and bad contents to the end.
pub fn screen(round: &Round, submissions: &[Submission], depth: u8, rng: &mut Rng) -> Vec<Finding> {
    screen_with::<InTurn>(round, submissions, depth, rng)
}

/// The same, with decoding and hashing left to a [`Mapper`].
pub fn screen_with<M: Mapper>(
    round: &Round,
    submissions: &[Submission],
    depth: u8,
    rng: &mut Rng,
) -> Vec<Finding> {
    let standings = trace_signatures::<M>(round, submissions, depth, rng);
    let until_proved = |standing: &Standing| match standing {
        Standing::Invalid => Finding::BadSignature,
        Standing::Unresolved => Finding::Unresolved,
        Standing::Valid => Finding::BadContents,
    };
    let mut findings: Vec<_> = standings.iter().map(until_proved).collect();
    let mut signed = M::filter_map(submissions.len(), |at| {
        let submission = (standings[at] == Standing::Valid).then(|| &submissions[at])?;
        Some((
            at,
            Proved::new(round, submission.pseudonym(), &submission.row, &submission.proof).ok()?,
        ))
    });
    retain_in_subgroup(&mut signed, |(_, proved)| proved.points().collect(), rng);
    let (places, proved): (Vec<_>, Vec<_>) = signed.into_iter().unzip();
    let standings =
        trace(proved.len(), TO_THE_END, |span| Proved::all_hold(round, &proved[span], rng));
    for ((at, proved), standing) in places.into_iter().zip(proved).zip(standings) {
        if standing == Standing::Valid {
            findings[at] = Finding::Good(proved.row);
        }
    }
    findings
}

/// Verifies the signatures alone: `e(Σλ·σ, H) = e(Σλ·PID1, P1) + e(Σλ·h·Q, P2)`.
pub fn screen_signatures(
    round: &Round,
    submissions: &[Submission],
    depth: u8,
    rng: &mut Rng,
) -> Vec<Standing> {
    trace_signatures::<InTurn>(round, submissions, depth, rng)
}

fn trace_signatures<M: Mapper>(
    round: &Round,
    submissions: &[Submission],
    depth: u8,
    rng: &mut Rng,
) -> Vec<Standing> {
    let decode = |at: usize| {
        let submission = &submissions[at];
        let sigma = G1::parse(&submission.sigma)?;
        Some((at, (Signer::new(round, &submission.pseudonym(), submission.h).ok()?, sigma)))
    };
    let mut decoded = M::filter_map(submissions.len(), decode);
    retain_in_subgroup(&mut decoded, |(_, (signer, sigma))| vec![signer.pid1, *sigma], rng);
    let (places, (signers, sigmas)): (Vec<_>, (Vec<_>, Vec<_>)) = decoded.into_iter().unzip();
    let traced = trace(places.len(), depth, |span| {
        let weights: Vec<_> = span.clone().map(|_| random_weight(rng)).collect();
        let sigma = G1::combine(&sigmas[span.clone()], &weights);
        Signer::all_signed(round, &signers[span], &weights, sigma)
    });
    let mut standings = vec![Standing::Invalid; submissions.len()];
    places.into_iter().zip(traced).for_each(|(at, standing)| standings[at] = standing);
    standings
}

/// Whether a blacklist entry's signature holds, and so points at the pseudonym's owner.
pub fn is_signed(
    round: &Round,
    pseudonym: &Pseudonym,
    digest: &Digest,
    signature: &[u8; 48],
) -> bool {
    let holds = || {
        let signer = Signer::new(round, pseudonym, Reader::whole(&digest.0, Reader::scalar)?)?;
        let sigma = Reader::whole(signature, Reader::element)?;
        Result::<_>::Ok(
            signer.pid1.in_subgroup() && Signer::all_signed(round, &[signer], &[1.into()], sigma),
        )
    };
    holds() == Ok(true)
}

fn retain_in_subgroup<T>(items: &mut Vec<T>, points: impl Fn(&T) -> Vec<G1>, rng: &mut Rng) {
    if !all_in_subgroup(&items.iter().flat_map(&points).collect::<Vec<_>>(), rng) {
        items.retain(|item| points(item).iter().all(G1::in_subgroup));
    }
}

/// A decoded row with its decoded and hashed proof.
pub(crate) struct Proved {
    pseudonym: Pseudonym,
    pub row: Row,
    proof: ValueProof<G1, G1>,
    challenges: Challenges,
}

impl Proved {
    /// The caller still owes the subgroup check of [`Proved::points`].
    pub fn new(round: &Round, pseudonym: Pseudonym, row: &[u8], proof: &[u8]) -> Result<Self> {
        let row = Reader::whole(row, |input| Row::read_outside_subgroup(input, round))?;
        let shape = &round.terms().shape;
        let proof = Reader::whole(proof, |input| ValueProof::read_outside_subgroup(input, shape))?;
        let challenges = row.statement(round, &pseudonym).challenges(&proof);
        Ok(Self { pseudonym, row, proof, challenges })
    }

    pub fn points(&self) -> impl Iterator<Item = G1> {
        self.row.0.iter().copied().chain(self.proof.points())
    }

    pub fn all_hold(round: &Round, all: &[Self], rng: &mut Rng) -> bool {
        let mut batch = Batch::new();
        for Self { pseudonym, row, proof, challenges } in all {
            batch.add(&row.statement(round, pseudonym), proof, challenges, rng);
        }
        batch.holds()
    }
}
