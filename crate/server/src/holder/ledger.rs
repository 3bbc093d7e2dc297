//! The rules of the board. The center appends under them, and the provider countersigns nothing
//! that breaks them: so it keeps its own count of every budget, and no receipt can follow a close.

use tpdm_core::contribution::screening::is_signed;
use tpdm_core::market::entry::{Entry, Event, Listing};
use tpdm_core::market::offer::MOST_CONTRIBUTORS;
use tpdm_core::market::round::{Proposal, Round};
use tpdm_core::market::seal::SealedRound;
use tpdm_core::market::{ConsumerTag, RoundId};

use super::{Base, Salvage};
use crate::store::Db;
use crate::{Code, Result};
use tpdm_core::api::{Blacklisted, Phase, RoundStatus};

/// The most unsigned junk that one round's blacklist shows. More is refused without a trace.
pub(crate) const MOST_JUNK: usize = 1000;

/// Refuses a round that takes no more contributions.
pub(crate) fn require_open(round: &Round, status: &RoundStatus, now: u64) -> Result<()> {
    require_collecting(status, now)?;
    let room = status.contributors < round.offer().most_contributors
        && status.listed() < MOST_CONTRIBUTORS;
    Code::RoundFull.unless(room, "the round has all the contributors that it takes")
}

/// Refuses a round that has closed, or whose time is up.
pub(crate) fn require_collecting(status: &RoundStatus, now: u64) -> Result<()> {
    let open = status.phase == Phase::Open && !status.erased && now < status.closes_at;
    Code::RoundClosed
        .unless(open, "the round has closed, and takes no more contributions or changes")
}

/// The refusal of a submission that is sent again after its withdrawal.
pub(crate) fn withdrawn() -> crate::Error {
    Code::Withdrawn.because("this contribution has been withdrawn or replaced")
}

/// Refuses a consumer who cannot be charged one more query.
pub(crate) async fn require_budget(db: &mut Db, round: &Round, tag: ConsumerTag) -> Result<()> {
    let budget = round.offer().budget;
    let message =
        format!("this round's budget is spent: it answers {} in all", queries(budget.total));
    Code::BudgetSpent.unless(db.status(round.id()).await?.queries < budget.total, &message)?;
    let message = format!(
        "your budget is spent: this round answers {} from each buyer",
        queries(budget.per_consumer)
    );
    Code::BudgetSpent.unless(db.charges_of(round.id(), tag).await? < budget.per_consumer, &message)
}

fn queries(count: u32) -> String {
    format!("{count} {}", if count == 1 { "query" } else { "queries" })
}

fn lawful(holds: bool, rule: &str) -> Result<()> {
    Code::Conflict.unless(holds, &format!("the board's rules forbid {rule}"))
}

fn listing(entry: &Entry) -> Option<Listing> {
    if let Event::Whitelist(listing) = entry.event { Some(listing) } else { None }
}

/// Where entries come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// This holder is about to sign them.
    New,
    /// They are under a head that it signed before it lost its memory.
    OwnPast,
}

impl Base {
    /// Appends entries in a transaction, which must be dropped if this fails.
    pub async fn append(&self, db: &mut Db, entries: &[Entry]) -> Result<()> {
        self.append_salvaged(db, entries, &Salvage::default()).await
    }

    /// The same, for entries that rest on things that this holder has signed and lost.
    pub(crate) async fn append_salvaged(
        &self,
        db: &mut Db,
        entries: &[Entry],
        salvage: &Salvage,
    ) -> Result<()> {
        if !self.is_current(db).await? {
            return Err(self.behind());
        }
        self.apply_all(db, entries, salvage, Origin::New).await
    }

    pub(super) async fn apply_all(
        &self,
        db: &mut Db,
        entries: &[Entry],
        salvage: &Salvage,
        origin: Origin,
    ) -> Result<()> {
        let start = db.board_size().await?;
        let mut position = start;
        for run in
            entries.chunk_by(|a, b| a.round == b.round && listing(a).and(listing(b)).is_some())
        {
            let Entry { round, event } = &run[0];
            if let Event::Open { signature } = event {
                match salvage.rounds.get(round).filter(|round| Entry::open(round) == run[0]) {
                    Some(round) => {
                        lawful(db.add_round(round, position, None).await?, "opening a round twice")?
                    }
                    None => self.apply_open(db, *round, *signature, position).await?,
                }
            } else {
                let round = self.round_in(db, *round).await?;
                if let (Event::Seal { .. }, Some(seal)) = (event, salvage.seals.get(&round.id())) {
                    db.save_seal(&SealedRound::from_bytes(&round, seal)?).await?;
                }
                self.apply(db, &round, (run, position), salvage, origin).await?;
            }
            position += run.len() as u64;
        }
        db.add_entries(start, entries).await
    }

    /// A round that may have been opened in this very transaction, and so must not be cached.
    pub(crate) async fn round_in(&self, db: &mut Db, id: RoundId) -> Result<Round> {
        match self.rounds.get(&id) {
            Some(round) => Ok(round),
            None => Ok(Round::from_bytes(&self.market, &db.round(id).await?)?),
        }
    }

    async fn apply_open(
        &self,
        db: &mut Db,
        id: RoundId,
        signature: [u8; 64],
        position: u64,
    ) -> Result<()> {
        let Some(draft) = db.take_draft(id).await? else {
            return lawful(false, "opening a round twice, or without both holders");
        };
        let round = Proposal::from_bytes(&self.market, &draft.proposal)?
            .complete(&draft.acceptance, |_| signature)?;
        lawful(db.add_round(&round, position, Some(&draft.secrets)).await?, "opening a round twice")
    }

    async fn apply(
        &self,
        db: &mut Db,
        round: &Round,
        (run, position): (&[Entry], u64),
        salvage: &Salvage,
        origin: Origin,
    ) -> Result<()> {
        let (id, offer) = (round.id(), round.offer());
        let status = db.status(id).await?;
        let (phase, contributors, listed) = (status.phase, status.contributors, status.listed());
        match run[0].event {
            Event::Open { .. } => lawful(false, "opening a round twice"),
            Event::Whitelist(_) => {
                let listings: Vec<_> = run.iter().filter_map(listing).collect();
                lawful(phase == Phase::Open, "a contribution after the close")?;
                lawful(
                    listings.iter().zip(listed..).all(|(l, index)| l.index == index),
                    "a gap in the whitelist",
                )?;
                lawful(
                    contributors + listings.len() as u32 <= offer.most_contributors
                        && listed + listings.len() as u32 <= MOST_CONTRIBUTORS,
                    "too many contributions",
                )?;
                lawful(
                    db.add_listings(id, position, &listings).await?,
                    "whitelisting a pseudonym twice",
                )
            }
            Event::Withdrawal { index, cause } => {
                lawful(
                    offer.allows_withdrawal() && phase == Phase::Open,
                    "a withdrawal from this round, or after the close",
                )?;
                lawful(
                    index < listed && db.add_withdrawal(id, index, cause).await?,
                    "withdrawing a row that does not count",
                )
            }
            Event::Extension { from, to } => {
                let is_later = from == status.closes_at && from < to && to < offer.erases_at;
                lawful(phase == Phase::Open && is_later, "this change of the closing time")?;
                db.set_closing(id, to).await
            }
            Event::Close { count } => {
                lawful(
                    phase == Phase::Open && count == listed,
                    "closing twice, or with another count",
                )?;
                db.set_phase(id, Phase::Closed).await
            }
            Event::Abort => {
                lawful(
                    phase == Phase::Closed && contributors < offer.least_contributors,
                    "aborting this round",
                )?;
                db.erase(id).await?;
                db.set_phase(id, Phase::Aborted).await
            }
            Event::Seal { .. } => {
                let sealed = db
                    .seal(id)
                    .await?
                    .map(|seal| SealedRound::from_bytes(round, &seal))
                    .transpose()?;
                let signed = sealed.is_some_and(|sealed| sealed.entries()[2] == run[0]);
                lawful(
                    phase == Phase::Closed && signed,
                    "a second seal, or one without both holders",
                )?;
                db.set_phase(id, Phase::Sealed).await
            }
            Event::Query { query, serial, tag } => {
                lawful(phase == Phase::Sealed, "a query before the seal")?;
                require_budget(db, round, tag).await?;
                lawful(db.add_charge(id, query, serial, tag).await?, "charging a ticket twice")
            }
            Event::Verdict { query, results, .. } => {
                let agreed = match db.find_query(query).await?.and_then(|own| own.root) {
                    _ if origin == Origin::OwnPast => true,
                    Some(own) => own == if offer.is_blind() { run[0].leaf() } else { results },
                    // Only a holder that has lost the root, or has erased it, takes one on trust.
                    None if !db.has_secrets(id).await? => true,
                    None if offer.is_blind() => salvage.endorsed.contains(&run[0].leaf()),
                    None => db.is_lost_query(query).await?,
                };
                lawful(agreed, "a verdict on other results than the provider's")?;
                db.forget_opening(query).await?;
                lawful(
                    db.mark_answered(id, query).await?,
                    "a second verdict, or one without a charge",
                )
            }
            // Each holder holds the entry to both rows before it shows its coin.
            Event::Noise { .. } => {
                lawful(
                    phase == Phase::Sealed && offer.has_noise(),
                    "noise in this round, or before its seal",
                )?;
                lawful(db.add_noise_entry(id).await?, "a second noise")
            }
            Event::Blacklist { pseudonym, digest, signature, attributable } => {
                lawful(
                    attributable || db.junk_count(id).await? < MOST_JUNK,
                    "more junk on the blacklist",
                )?;
                let signed = !attributable || is_signed(round, &pseudonym, &digest, &signature);
                lawful(signed, "blaming a pseudonym for what it did not sign")?;
                let item = Blacklisted { pseudonym, digest, attributable };
                lawful(
                    db.add_blacklisted(id, &item, signature).await?,
                    "blacklisting a submission twice",
                )
            }
            Event::Opening { pseudonym, .. } => lawful(
                db.is_blamed(id, pseudonym).await?,
                "opening a pseudonym that is not blacklisted for something that its owner signed",
            ),
        }
    }
}
