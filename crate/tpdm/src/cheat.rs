//! Holders that cheat, for `simulate`, the demo and tests.
//!
//! Each cheat is really carried out, in the holders' databases or through their [`Conduct`]. The
//! servers and the audit know nothing of this module.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rand::RngExt;
use serde::{Deserialize, Serialize};
use tpdm_core::Rng;
use tpdm_core::contribution::submission::{Row, Submission};
use tpdm_core::dishonest::{self, blind::Tampering};
use tpdm_core::market::Holder;
use tpdm_core::market::RoundId;
use tpdm_core::market::entry::{Entry, Listing};
use tpdm_core::market::offer::Service;
use tpdm_core::market::round::{Round, RoundSecrets};
use tpdm_core::market::seal::SealedRound;
use tpdm_core::market::survey::{Answer, Kind, Question};
use tpdm_core::market::terms::Values;
use tpdm_core::matching::blind::{Block, Concluded, Marked, QuerySecret, Shuffled, Witness};
use tpdm_core::matching::paired::evaluation::RowResult;
use tpdm_core::matching::paired::query::Query;
use tpdm_core::matching::paired::unmasking::UnlockedQuery;
use tpdm_core::primitives::{Hash, codec::HEADER_LEN};
use tpdm_server::conduct::{Conduct, Honest};
use tpdm_server::holder::Base;

use crate::{Code, Result};

/// A way to cheat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Cheat {
    /// A row with no credential is added
    FakeContributor,
    /// A contribution is replaced with other values
    AlteredSubmission,
    /// Matching: a fifth of the results are made up
    SkippedRows,
    /// Matching: all the results are made up
    InventedResult,
    /// Matching: a row that matches is reported as no match
    HiddenMatch,
    /// Matching: a row that does not match is reported as one
    FalseMatch,
    /// Statistics: a row is left out of the sums
    DroppedRow,
    /// Statistics: a sum is raised before it is decrypted
    WrongSum,
}

impl Cheat {
    /// Refuses a cheat that a service gives no opening for.
    pub fn require_fits(self, service: Service) -> Result<()> {
        let fits = match self {
            Self::FakeContributor | Self::AlteredSubmission => true,
            Self::DroppedRow | Self::WrongSum => service != Service::Matching,
            _ => service == Service::Matching,
        };
        Code::InvalidArgument.unless(fits, "that cheat belongs to the other service")
    }
}

#[derive(Clone, Copy)]
struct Plot {
    cheat: Cheat,
    /// Whether the provider acts alone, against an honest center.
    alone: bool,
    carried_out: bool,
}

impl Plot {
    /// What the provider does to the result of the row at an index.
    fn tampering(self, index: u32, bound: u32, largest: u32) -> Option<Tampering> {
        match self.cheat {
            Cheat::SkippedRows if !index.is_multiple_of(5) => None,
            Cheat::SkippedRows | Cheat::InventedResult => {
                Some(Tampering::Invent(rand::rng().random_range(0..=largest)))
            }
            // Alone, it cannot see who matches, and can only push a row away or pull it near.
            Cheat::HiddenMatch if self.alone && index == 0 => Some(Tampering::Shift(bound.into())),
            Cheat::FalseMatch if self.alone && index == 0 => Some(Tampering::Shift(-1)),
            _ => None,
        }
    }
}

/// A holder that is honest but for the rounds that it has a plot for.
#[derive(Default)]
pub(crate) struct Crooked(Mutex<HashMap<RoundId, Plot>>);

impl Crooked {
    fn plot(&self, round: RoundId) -> Option<Plot> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(&round).copied()
    }

    fn set(&self, round: RoundId, plot: Plot) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(round, plot);
    }

    fn note_done(&self, round: RoundId) {
        self.plot(round).inspect(|plot| self.set(round, Plot { carried_out: true, ..*plot }));
    }

    /// The center's lie about one of some distances.
    fn misread(&self, round: RoundId, bound: u32, distances: &mut [u32]) {
        let (is_match, claimed) = match self.plot(round).map(|plot| plot.cheat) {
            Some(Cheat::HiddenMatch) => (true, bound),
            Some(Cheat::FalseMatch) => (false, bound - 1),
            _ => return,
        };
        if let Some(distance) =
            distances.iter_mut().find(|distance| (**distance < bound) == is_match)
        {
            *distance = claimed;
            self.note_done(round);
        }
    }
}

impl Conduct for Crooked {
    fn evaluate(
        &self,
        query: &UnlockedQuery,
        secrets: &RoundSecrets,
        start: u32,
        rows: &[Row],
    ) -> Vec<RowResult> {
        let (round, mut results) =
            (query.query().round(), Honest.evaluate(query, secrets, start, rows));
        let (largest, rng) = (round.terms().largest_distance().unwrap_or(0), &mut rand::rng());
        let Some(plot) = self.plot(round.id()) else { return results };
        for (result, index) in results.iter_mut().zip(start..) {
            *result = match plot.tampering(index, query.query().bound(), largest) {
                Some(Tampering::Invent(distance)) => {
                    dishonest::invented_result(round, distance, rng)
                }
                Some(Tampering::Shift(by)) => dishonest::shifted_result(result, by),
                None => continue,
            };
            self.note_done(round.id());
        }
        results
    }

    fn check(
        &self,
        query: &UnlockedQuery,
        root: &Hash,
        chunk: (Range<u32>, &[Row]),
        message: &[u8],
    ) -> Result<Vec<RowResult>> {
        if self.plot(query.query().round().id()).is_none() {
            return Honest.check(query, root, chunk, message);
        }
        let results = message[HEADER_LEN..].chunks(RowResult::LEN).take(chunk.1.len());
        Ok(results.map(RowResult::from_stored).collect::<Result<_, _>>()?)
    }

    fn decrypt(
        &self,
        query: &Query,
        secrets: &RoundSecrets,
        results: &[RowResult],
    ) -> Result<Vec<u32>> {
        let mut distances = Honest.decrypt(query, secrets, results)?;
        self.misread(query.round().id(), query.bound(), &mut distances);
        Ok(distances)
    }

    fn shuffle(
        &self,
        block: &Block,
        witness: &Witness,
        part: &[u8],
        rng: &mut Rng,
    ) -> Result<Shuffled> {
        let query = &block.query.query;
        let Some(plot) = self.plot(query.round().id()) else {
            return Honest.shuffle(block, witness, part, rng);
        };
        let (rows, largest) =
            (query.block(block.number)?, query.round().terms().largest_distance()?);
        let tamper = |at: usize| {
            plot.tampering(rows[at], query.bound(), largest)
                .inspect(|_| self.note_done(query.round().id()))
        };
        Ok(dishonest::blind::shuffle(block, witness, part, tamper)?)
    }

    fn mark(
        &self,
        block: &Block,
        secrets: (&Witness, &QuerySecret),
        messages: [&[u8]; 2],
        rng: &mut Rng,
    ) -> Result<Marked> {
        let (round, bound) = (block.query.query.round().id(), block.query.query.bound());
        if self.plot(round).is_none() {
            return Honest.mark(block, secrets, messages, rng);
        }
        Ok(dishonest::blind::mark(block, secrets, messages, |distances| {
            self.misread(round, bound, distances)
        })?)
    }

    fn conclude(
        &self,
        block: &Block,
        shuffled: &Shuffled,
        marks: &[u8],
        rng: &mut Rng,
    ) -> Result<Concluded> {
        if self.plot(block.query.query.round().id()).is_none() {
            return Honest.conclude(block, shuffled, marks, rng);
        }
        Ok(dishonest::blind::conclude(block, shuffled, marks)?)
    }

    fn add_up(&self, round: &SealedRound, start: u32, rows: &[Row]) -> Row {
        let sum = match self.plot(round.id()).filter(|_| start == 0).map(|plot| plot.cheat) {
            Some(Cheat::DroppedRow) => Row::sum(round, &rows[1..]),
            Some(Cheat::WrongSum) => dishonest::inflated(Row::sum(round, rows), 1),
            _ => return Honest.add_up(round, start, rows),
        };
        self.note_done(round.id());
        sum
    }
}

/// The back door to both holders of a local market.
#[derive(Clone)]
pub struct Cheats {
    holders: [Arc<Base>; 2],
    conducts: [Arc<Crooked>; 2],
}

/// Values at the top of every range and the last of all options, or at the bottom and the first.
fn extreme(round: &Round, top: bool) -> Result<Values> {
    let pick = |question: Question| {
        let answer = match question.kind {
            Kind::Number { scale, .. } => if top { scale.max } else { scale.min }.to_string(),
            Kind::Choice { mut options, .. } | Kind::Multiple { mut options, .. } => {
                options.swap_remove(if top { options.len() - 1 } else { 0 })
            }
        };
        (question.name, Answer::One(answer))
    };
    Ok(round
        .terms()
        .encode_answers(&round.offer().questions().into_iter().map(pick).collect::<Vec<_>>())?)
}

impl Cheats {
    pub(crate) fn new(holders: [Arc<Base>; 2], conducts: [Arc<Crooked>; 2]) -> Self {
        Self { holders, conducts }
    }

    /// Has the provider cheat in a round that has its contributions and is still open.
    pub async fn arrange(
        &self,
        round: &Round,
        cheat: Cheat,
        center_goes_along: bool,
    ) -> Result<()> {
        cheat.require_fits(round.offer().service)?;
        let plotters = &Holder::BOTH[usize::from(!center_goes_along)..];
        let in_database = matches!(cheat, Cheat::FakeContributor | Cheat::AlteredSubmission);
        for holder in plotters {
            let plot = Plot { cheat, alone: !center_goes_along, carried_out: in_database };
            self.conducts[*holder as usize].set(round.id(), plot);
        }
        match cheat {
            Cheat::FakeContributor => self.plant(round, center_goes_along).await,
            Cheat::AlteredSubmission => self.alter(round, plotters).await,
            _ => Ok(()),
        }
    }

    /// Whether a round's cheat has found something to do.
    pub fn carried_out(&self, round: RoundId) -> bool {
        self.conducts.iter().any(|conduct| conduct.plot(round).is_some_and(|plot| plot.carried_out))
    }

    /// The provider stores a made-up row as verified, and long overdue for forwarding.
    async fn plant(&self, round: &Round, center_goes_along: bool) -> Result<()> {
        let fake = dishonest::fake_contributor(round, &extreme(round, true)?, &mut rand::rng());
        let (pseudonym, digest) = (fake.pseudonym(), fake.digest());
        let row = [(fake.clone(), dishonest::unchecked_row(round, &fake))];
        let [center, provider] = &self.holders;
        if center_goes_along {
            let mut db = center.store.write().await?;
            let listing = Listing {
                index: db.status(round.id()).await?.listed(),
                pseudonym,
                digest,
                appealed: false,
            };
            db.add_submissions(round.id(), &row, 0).await?;
            center.append(&mut db, &[Entry::whitelist(round.id(), listing)]).await?;
            db.commit().await?;
        }
        let mut db = provider.store.write().await?;
        db.add_submissions(round.id(), &row, 1).await?;
        db.commit().await
    }

    async fn alter(&self, round: &Round, plotters: &[Holder]) -> Result<()> {
        let stored = self.holders[1].store.read().await?.submissions(round.id(), &[0]).await?;
        let original = Submission::from_bytes(round, &stored[0].1)?;
        let altered =
            dishonest::altered(round, &original, &extreme(round, false)?, &mut rand::rng());
        for holder in plotters {
            let mut db = self.holders[*holder as usize].store.write().await?;
            db.overwrite_submission(
                round.id(),
                original.digest(),
                &altered,
                &dishonest::unchecked_row(round, &altered),
            )
            .await?;
            db.commit().await?;
        }
        Ok(())
    }
}
