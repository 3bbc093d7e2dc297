//! The center's answer, `d_i·gt = Z_i − y_center·M_i`, and its proof of that answer.

use super::evaluation::RowResult;
use super::query::Query;
use super::unmasking::UnlockedQuery;
use crate::market::Holder;
use crate::market::board::Excerpt;
use crate::market::entry::{Entry, Event};
use crate::market::offer::Disclosure;
use crate::market::round::RoundSecrets;
use crate::matching::read_excerpt;
use crate::matching::shapes::{answer_shape, answer_values, flags};
use crate::primitives::codec::{Kind, Reader, Writer, decode, encode};
use crate::primitives::dlog::logarithms;
use crate::primitives::group::{Element, G2, Gt, Scalar};
use crate::primitives::linear_proof::{LinearProof, Relation};
use crate::primitives::value_proof::{Batch, Cover, Part, Shape, Statement, ValueProof};
use crate::primitives::{Hash, transcript::Transcript};
use crate::{Check, Party, Result, Rng};

const ROWS_PER_PROOF: usize = 32;

/// The squared distances in results that have passed the fold check.
pub fn decrypt(query: &Query, secrets: &RoundSecrets, results: &[RowResult]) -> Result<Vec<u32>> {
    let plain: Vec<_> = results.iter().map(|r| r.z - r.m.times(secrets.query())).collect();
    let distances = logarithms(&plain, query.round().terms().largest_distance()?.into());
    let distances = distances
        .ok_or_else(|| Check::Evaluation.failed(Party::Provider, "a result is no distance"))?;
    Ok(distances.into_iter().map(|distance| distance as u32).collect())
}

/// What hides a query's answer in its verdict. The center can derive it again, and nobody else can.
pub fn salt(query: &Query, secrets: &RoundSecrets) -> [u8; 32] {
    secrets.derivation("salt", query.round(), query.id()).hash("salt")
}

/// What the consumer is told of every row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Matches(Vec<bool>),
    Distances(Vec<u32>),
}

impl Answer {
    fn write(&self, out: &mut Writer) {
        match self {
            Self::Distances(distances) => _ = out.indexes(distances),
            Self::Matches(matches) => _ = out.bits(matches),
        }
    }

    fn read(input: &mut Reader, query: &Query) -> Result<Self> {
        let count = query.round().count() as usize;
        if query.round().offer().disclosure == Disclosure::Distances {
            return input.many(count, Reader::u32).map(Self::Distances);
        }
        input.bits(count).map(Self::Matches)
    }
}

/// An answered query: what the center tells the holder of the ticket's key, and nobody else.
#[derive(Clone)]
pub struct Verdict {
    pub(crate) query: UnlockedQuery,
    pub(crate) results: Hash,
    pub(crate) salt: [u8; 32],
    pub(crate) answer: Answer,
}

impl Verdict {
    /// Discloses of all the rows' distances as much as the round's terms allow.
    pub fn new(query: UnlockedQuery, results: Hash, salt: [u8; 32], distances: &[u32]) -> Self {
        let bound = query.query().bound();
        let answer = match query.query().round().offer().disclosure {
            Disclosure::Distances => Answer::Distances(distances.to_vec()),
            _ => Answer::Matches(distances.iter().map(|d| *d < bound).collect()),
        };
        Self { query, results, salt, answer }
    }

    /// The entry that commits the center to this answer.
    pub fn entry(&self) -> Entry {
        let (round, query) = (self.query.query().round(), self.query.query().id());
        let answer = round
            .transcript("answer")
            .with("query", &query.0)
            .with("salt", &self.salt)
            .with("answer", &Writer::collect(|out| self.answer.write(out)))
            .hash("hash");
        Entry { round: round.id(), event: Event::Verdict { query, results: self.results, answer } }
    }

    /// The message for the consumer, with the round's three entries, the query's and the verdict's.
    pub fn to_outcome(&self, excerpt: &Excerpt) -> Vec<u8> {
        encode(Kind::Outcome, |out| {
            excerpt.write(out);
            self.answer.write(out.bytes(&self.results).bytes(&self.salt));
            self.query.write_shares(out);
        })
    }

    /// Reads an outcome, and checks it against the board and both shares against the query.
    pub(crate) fn from_outcome(query: Query, bytes: &[u8]) -> Result<(Self, Excerpt)> {
        let (verdict, excerpt) = decode(Kind::Outcome, bytes, |input| {
            let excerpt = read_excerpt(input, query.round(), &query.entry())?;
            let (results, salt, answer) =
                (input.array()?, input.array()?, Answer::read(input, &query)?);
            let query = UnlockedQuery::read_shares(input, query)?;
            Ok((Self { query, results, salt, answer }, excerpt))
        })?;
        let posted = excerpt.entries[4] == verdict.entry();
        Check::Answer.require(posted, Party::Center, "the answer is not the one on the board")?;
        Ok((verdict, excerpt))
    }

    /// The indexes of the rows that match.
    pub fn matches(&self) -> Vec<u32> {
        let bound = self.query.query().bound();
        let matches = |index: &u32| match &self.answer {
            Answer::Matches(matches) => matches[*index as usize],
            Answer::Distances(distances) => distances[*index as usize] < bound,
        };
        (0..self.query.query().round().count()).filter(matches).collect()
    }

    /// Every row's squared distance, where the round discloses them.
    pub(crate) fn distances(&self) -> Option<Vec<u32>> {
        if let Answer::Distances(distances) = &self.answer { Some(distances.clone()) } else { None }
    }

    /// Proves the answer for some rows, given their results and the distances in them.
    pub fn prove(
        &self,
        secrets: &RoundSecrets,
        (indexes, results): (&[u32], &[RowResult]),
        distances: &[u32],
        rng: &mut Rng,
    ) -> Result<Vec<u8>> {
        let y = [secrets.query()];
        let claims = match &self.answer {
            Answer::Matches(matches) => self.range_claims(matches, indexes, results)?,
            Answer::Distances(all) => {
                let proof = self.distance_relation(all, indexes, results).prove(&y, rng);
                return Ok(encode(Kind::AnswerProof, |out| proof.write(out)));
            }
        };
        let values = answer_values(self.query.query().bound(), distances);
        Ok(encode(Kind::AnswerProof, |out| {
            for (claim, values) in claims.iter().zip(values.chunks(ROWS_PER_PROOF)) {
                claim.statement().prove(values, &y, Cover::Uniform, rng).write(out);
            }
        }))
    }

    /// Checks the center's proof of the answer for some rows, whose results have been verified.
    pub(crate) fn verify(
        &self,
        (indexes, results): (&[u32], &[RowResult]),
        message: &[u8],
        rng: &mut Rng,
    ) -> Result<()> {
        let proved = decode(Kind::AnswerProof, message, |input| match &self.answer {
            Answer::Distances(all) => Ok(self
                .distance_relation(all, indexes, results)
                .holds(&LinearProof::read(input, 1)?)),
            Answer::Matches(matches) => {
                let mut batch = Batch::new();
                for claim in self.range_claims(matches, indexes, results)? {
                    let (statement, proof) =
                        (claim.statement(), ValueProof::read(input, &claim.shape)?);
                    batch.add(&statement, &proof, &statement.challenges(&proof), rng);
                }
                Ok(batch.holds())
            }
        })?;
        Check::AnswerProof.require(proved, Party::Center, "the answer is not what the results hold")
    }

    fn center_key(&self) -> G2 {
        self.query.query().round().keys(Holder::Center).query
    }

    /// `Σλ·(Z − d·gt) = y_center·Σλ·M`.
    fn distance_relation(&self, all: &[u32], indexes: &[u32], results: &[RowResult]) -> Relation {
        let distances: Vec<_> = indexes.iter().map(|index| all[*index as usize]).collect();
        let mut transcript = (self.query.transcript("distances", &self.results, indexes))
            .with("claims", &Writer::collect(|out| _ = out.indexes(&distances)));
        let weights = transcript.weights("rows", indexes.len());
        let RowResult { m, z } = RowResult::fold(results, &weights);
        let total =
            distances.iter().zip(&weights).map(|(d, weight)| Scalar::from(*d) * weight).sum();
        Relation::same_logarithm(transcript, self.center_key(), z - Gt::base().times(total), m)
    }

    fn range_claims(
        &self,
        all: &[bool],
        indexes: &[u32],
        results: &[RowResult],
    ) -> Result<Vec<Claim>> {
        let query = self.query.query();
        let claim = |(indexes, results): (&[u32], &[RowResult])| {
            let matches: Vec<_> = indexes.iter().map(|index| all[*index as usize]).collect();
            let shape = answer_shape(query.round(), query.bound(), &matches)?;
            let transcript = self.query.transcript("matches", &self.results, indexes);
            let (m, z) = results.iter().map(|result| (result.m, result.z)).unzip();
            Ok(Claim {
                transcript: transcript.with("claims", &flags(&matches)),
                shape,
                key: self.center_key(),
                m,
                z,
            })
        };
        indexes.chunks(ROWS_PER_PROOF).zip(results.chunks(ROWS_PER_PROOF)).map(claim).collect()
    }
}

/// What one value proof says of up to 32 results.
struct Claim {
    transcript: Transcript,
    shape: Shape,
    key: G2,
    m: Vec<Gt>,
    z: Vec<Gt>,
}

impl Claim {
    /// `Z = d·gt + y·M` is a ciphertext under the key `M`, with the randomness `Y = y·H`.
    fn statement(&self) -> Statement<'_, G2, Gt> {
        Statement {
            transcript: self.transcript.clone(),
            shape: &self.shape,
            randomness: Part::Shared(&self.key),
            key: Part::Each(&self.m),
            masked: &self.z,
        }
    }
}
