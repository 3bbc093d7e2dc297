//! The core's client, on this machine: HTTP, a private folder, and all cores.

mod host;
mod memory;
mod operator;

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use futures::{FutureExt, StreamExt, stream};
use tpdm_core::api::{Account, Code, Phase, Result, RoundStatus, Withdrawal};
use tpdm_core::audit::{Case, Report, Scope};
use tpdm_core::client::{self as core, KnownRounds};
use tpdm_core::contribution::submission::Submission;
use tpdm_core::market::Digest;
use tpdm_core::market::board::Checkpoint;
use tpdm_core::market::entry::Listing;
use tpdm_core::market::round::Round;
use tpdm_core::market::seal::SealedRound;
use tpdm_core::market::survey::Answer;
use tpdm_core::market::terms::{Terms, Values};
use tpdm_core::market::{Holder, Market, QueryId, RoundId};
use tpdm_core::primitives::Hash;
use tpdm_core::primitives::decimal::Decimal;
use tpdm_core::sale::consumer::Consumer;
pub use tpdm_core::services::Order;
use tpdm_native::link::Link;
use tpdm_native::market_file::MarketFile;
use tpdm_native::support::cores;

use self::host::Native;
pub use self::memory::Memory;
pub use self::operator::{Closing, Operator};
use crate::files::Draft;
use crate::progress::Progress;

/// How many milliseconds a holder may be away before a client gives up.
const PATIENCE: u32 = 30_000;

/// Every round of a service that this build knows, the newest first.
pub async fn all_rounds(link: &Link) -> Result<Vec<RoundStatus>> {
    link.get("/v1/rounds?format=2").parse().await
}

/// Finds the round whose id begins with `name`, or else the newest with that title, if possible
/// among those in the `wanted` phase. Two open ones are refused: what is done to them is for good.
pub async fn find_round(link: &Link, name: &str, wanted: Phase) -> Result<RoundStatus> {
    let rounds = all_rounds(link).await?;
    let by_id: Vec<_> = rounds
        .iter()
        .filter(|round| name.len() >= 4 && round.id.to_string().starts_with(name))
        .collect();
    let by_title: Vec<_> =
        rounds.iter().filter(|round| round.title.to_lowercase() == name.to_lowercase()).collect();
    let in_phase: Vec<_> = by_title.iter().copied().filter(|round| round.phase == wanted).collect();
    let ambiguous =
        by_id.len() > 1 || (by_id.is_empty() && wanted == Phase::Open && in_phase.len() > 1);
    Code::InvalidArgument
        .unless(!ambiguous, &format!("several rounds answer to “{name}”: name one by its id"))?;
    let found = [by_id, in_phase, by_title].concat().first().copied().cloned();
    found.ok_or_else(|| {
        Code::NotFound
            .because(format!("no round has the id or title “{name}”: `tpdm rounds` lists them"))
    })
}

/// What one person gives, before it is checked against the round.
pub trait Given: Sync {
    /// The same, checked and rounded.
    fn encode(&self, terms: &Terms) -> tpdm_core::Result<Values>;
}

/// One value per attribute.
impl Given for Vec<Decimal> {
    fn encode(&self, terms: &Terms) -> tpdm_core::Result<Values> {
        terms.encode(self)
    }
}

/// Answers by their questions' names.
impl Given for Vec<(String, Answer)> {
    fn encode(&self, terms: &Terms) -> tpdm_core::Result<Values> {
        terms.encode_answers(self)
    }
}

/// A contribution that is on the board.
#[derive(Clone, Debug)]
pub struct Receipt {
    /// Its place on the whitelist.
    pub listing: Listing,
    /// Whether it was signed by an earlier call, with the values given then.
    pub signed_earlier: bool,
    /// The verified message.
    pub bytes: Vec<u8>,
}

/// Something bought, and not yet audited.
pub struct Purchase {
    /// The holder of its ticket.
    pub consumer: Consumer,
    /// Its query, if it is matches.
    pub query: Option<QueryId>,
    round: Round,
    kept: core::Purchase,
    case: Case,
}

/// One person's, or one organisation's, way into a market.
#[derive(Clone)]
pub struct Client {
    /// The pinned keys.
    pub market: Market,
    /// The center.
    pub center: Link,
    /// The provider.
    pub provider: Link,
    memory: Arc<Memory>,
    rounds: KnownRounds,
}

impl Client {
    /// A client of the market in this file.
    pub fn new(file: &MarketFile, memory: Memory) -> Result<Self> {
        Ok(Self {
            market: file.market()?,
            center: Link::new(Holder::Center, &file.center.url)?,
            provider: Link::new(Holder::Provider, &file.provider.url)?,
            memory: Arc::new(memory),
            rounds: KnownRounds::default(),
        })
    }

    /// The link to one holder.
    pub fn link(&self, holder: Holder) -> &Link {
        [&self.center, &self.provider][holder as usize]
    }

    fn quiet(&self) -> core::Client<Native> {
        self.showing(&Progress::default())
    }

    fn showing(&self, progress: &Progress) -> core::Client<Native> {
        let (market, links) = (self.market, [self.center.clone(), self.provider.clone()]);
        let host =
            Native { market, links, memory: Arc::clone(&self.memory), progress: progress.clone() };
        core::Client { market, host, patience: PATIENCE, rounds: self.rounds.clone() }
    }

    /// A round, checked against the pinned keys.
    pub async fn round(&self, id: RoundId) -> Result<Round> {
        self.quiet().round(id).await
    }

    /// A round with its seal.
    pub async fn sealed(&self, round: &Round) -> Result<SealedRound> {
        self.quiet().sealed(round).await
    }

    /// Holds a checkpoint to the last one that this client saw.
    pub async fn witness(&self, seen: &Checkpoint) -> Result<()> {
        self.quiet().witness(seen).await.map(drop)
    }

    /// Sends a consumer's signed request.
    pub async fn ask(&self, holder: Holder, request: Vec<u8>) -> Result<Vec<u8>> {
        self.quiet().ask(holder, &request).await
    }

    /// Whether the round is sealed. If it is, a listing must be under the seal.
    pub async fn is_sealed(&self, round: &Round, listing: Listing) -> Result<bool> {
        match self.quiet().verify_sealed(round, listing).await {
            Err(error) if [Code::NotSealed, Code::TooFewContributors].contains(&error.code) => {
                Ok(false)
            }
            verified => verified.map(|()| true),
        }
    }

    /// Contributes each account's values, and returns each one's receipt or refusal, in order.
    pub async fn contribute(
        &self,
        round: &Round,
        entries: &[(String, impl Given)],
        progress: &Progress,
    ) -> Vec<Result<Receipt>> {
        self.contribute_as(round, entries, false, progress).await
    }

    /// The same, and with `replace` in the place of what each has contributed.
    pub async fn contribute_as(
        &self,
        round: &Round,
        entries: &[(String, impl Given)],
        replace: bool,
        progress: &Progress,
    ) -> Vec<Result<Receipt>> {
        let batches = entries
            .chunks(Submission::batch_len(round))
            .map(|batch| self.contribute_batch(round, batch, replace, progress).boxed());
        let (mut batches, mut receipts) =
            (stream::iter(batches.collect::<Vec<_>>()).buffered(2), Vec::new());
        progress.set("Encrypting and submitting", 0, entries.len());
        while let Some(mut batch) = batches.next().await {
            receipts.append(&mut batch);
            progress.set("Encrypting and submitting", receipts.len(), entries.len());
        }
        receipts
    }

    async fn contribute_batch<G: Given>(
        &self,
        round: &Round,
        entries: &[(String, G)],
        replace: bool,
        progress: &Progress,
    ) -> Vec<Result<Receipt>> {
        let client = self.showing(progress);
        let sign = async |(token, given): &(String, G)| {
            client.sign(round, token, given.encode(round.terms())?, replace).await
        };
        let signing: Vec<_> = entries.iter().map(|entry| sign(entry).boxed()).collect();
        let signed: Vec<_> = stream::iter(signing).buffered(2 * cores()).collect().await;
        let batch: Vec<_> = signed.iter().flatten().map(|signed| &signed.submission).collect();
        let delivered = client.deliver(round, &batch).await;
        let mut delivered =
            delivered.unwrap_or_else(|error| vec![Err(error); batch.len()]).into_iter();
        let receipt = |signed: Result<core::Signed>| {
            let signed_earlier = signed?.earlier;
            let core::Receipt { listing, bytes } =
                delivered.next().expect("one for each submission")?;
            Ok(Receipt { listing, signed_earlier, bytes })
        };
        signed.into_iter().map(receipt).collect()
    }

    /// An account, as the center describes it.
    pub async fn account(&self, token: &str) -> Result<Account> {
        self.center.get("/v1/account").bearer(token).parse().await
    }

    /// The same, for one of many: it waits while the center asks for fewer requests.
    pub async fn account_patiently(&self, token: &str) -> Result<Account> {
        loop {
            match self.account(token).await {
                Err(error) if error.code == Code::RateLimited => {
                    tokio::time::sleep(std::time::Duration::from_millis(200)).await
                }
                account => return account,
            }
        }
    }

    /// The fingerprint of each row of a table that was signed here for a round, by its submission.
    pub fn fingerprints(&self, round: RoundId) -> Result<HashMap<Digest, Hash>> {
        let stored = self.memory.get(&format!("rows-{round}"))?.unwrap_or_default();
        let pairs = stored.as_chunks::<32>().0.as_chunks::<2>().0;
        Ok(pairs.iter().map(|[digest, print]| (Digest(*digest), *print)).collect())
    }

    /// Stores all of those.
    pub fn keep_fingerprints(&self, round: RoundId, all: &HashMap<Digest, Hash>) -> Result<()> {
        let bytes: Vec<_> =
            all.iter().flat_map(|(digest, print)| [digest.0, *print]).flatten().collect();
        self.memory.put(&format!("rows-{round}"), &bytes)
    }

    /// Withdraws an account's contribution, and has the provider confirm that.
    pub async fn withdraw(&self, round: RoundId, token: &str) -> Result<Withdrawal> {
        let path = format!("/v1/rounds/{round}/withdrawals");
        let Withdrawal { digest, .. } = self.center.post(&path).bearer(token).parse().await?;
        self.provider.get(&format!("{path}/{digest}")).parse().await.map_err(|error| {
            match error.code {
                Code::NotFound => Code::VerificationFailed
                    .because("the center calls it withdrawn, and has not told the provider"),
                _ => error,
            }
        })
    }

    /// Whether this client has yet to show something to its user, which it notes as `shown`.
    pub fn is_news(&self, key: &str, shown: bool) -> Result<bool> {
        let (name, memory) = (format!("seen-{key}"), &self.memory);
        let is_new = memory.get(&name)?.is_none();
        if is_new && shown {
            memory.put(&name, &[])?;
        }
        Ok(is_new)
    }

    /// Buys, and waits for the answer. The same order again returns the same answer, uncharged.
    pub async fn buy(
        &self,
        round: &Round,
        token: &str,
        order: &Order,
        progress: &Progress,
    ) -> Result<Purchase> {
        self.buy_with(round, token, (order, None), progress).await
    }

    /// The same, with a voucher for a round that takes them.
    pub async fn buy_with(
        &self,
        round: &Round,
        token: &str,
        (order, voucher): (&Order, Option<&str>),
        progress: &Progress,
    ) -> Result<Purchase> {
        let client = self.showing(progress);
        let kept = client.order(round, token, order, voucher).await?;
        let (consumer, case) = (kept.consumer(round)?, client.collect(round, &kept).await?);
        Ok(Purchase { consumer, query: kept.query_id(), round: round.clone(), kept, case })
    }

    /// Audits a purchase on all cores, and saves its record if there is a path for one.
    pub async fn audit(
        &self,
        purchase: &Purchase,
        scope: Scope,
        record: Option<&Path>,
        progress: &Progress,
    ) -> Result<Report> {
        let client = self.showing(progress);
        let audit =
            client.begin_audit(&mut purchase.kept.clone(), purchase.case.clone(), scope).await?;
        let mut record = record.map(Draft::record).transpose()?;
        let keep = |bytes: &[u8]| record.as_mut().map_or(Ok(()), |record| record.write(bytes));
        let report =
            client.finish_audit((&purchase.round, &purchase.consumer), audit, keep).await?;
        record.map(Draft::finish).transpose().map(|_| report)
    }
}
