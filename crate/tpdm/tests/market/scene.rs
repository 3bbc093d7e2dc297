//! A running market, and the steps that most tests share.

use std::time::Duration;

use tempfile::TempDir;
use tpdm::client::{Client, Memory, Order, Purchase, Receipt};
use tpdm::home::Home;
use tpdm::local::LocalMarket;
use tpdm::progress::Progress;
use tpdm_core::api::{Account, ConsoleLink, RoundStatus, Session};
use tpdm_core::api::{Code, Result};
use tpdm_core::audit::{Report, Scope};
use tpdm_core::contribution::contributor::contribute;
use tpdm_core::contribution::credential::Credential;
use tpdm_core::contribution::submission::Submission;
use tpdm_core::market::Holder;
use tpdm_core::market::board::Page;
use tpdm_core::market::entry::Event;
use tpdm_core::market::offer::{Disclosure, Service};
use tpdm_core::market::round::Round;
use tpdm_core::matching::paired::query::Query;
use tpdm_core::primitives::decimal::Decimal;
use tpdm_core::primitives::signing::SigningKey;
use tpdm_core::sale::consumer::Consumer;
use tpdm_native::link::Link;
use tpdm_native::plan::Plan;
use tpdm_server::node::Settings;

/// The first two are within 3 of `[5, 5]`.
pub const PROFILES: [[i64; 2]; 4] = [[5, 5], [6, 3], [0, 10], [8, 5]];

pub fn plan(service: Service) -> Plan {
    let attributes = tpdm_core::dishonest::offer(service, &[10, 10]).attributes;
    Plan { least_contributors: Some(2), reward: Some(7), ..Plan::new("Test", service, &attributes) }
}

pub fn blind_plan() -> Plan {
    Plan { disclosure: Disclosure::Blind, ..plan(Service::Matching) }
}

pub fn decimals(values: &[i64]) -> Vec<Decimal> {
    values.iter().copied().map(Decimal::from).collect()
}

pub fn near(profile: &[i64], threshold: i64) -> Order {
    Order::Matches { profile: decimals(profile), threshold: threshold.into() }
}

#[track_caller]
pub fn code<T>(result: Result<T>) -> Code {
    result.err().expect("it was not refused").code
}

/// Polls until there is a value. The limit is far above any honest wait, and only ends a hung test.
pub async fn eventually<T>(mut poll: impl AsyncFnMut() -> Option<T>) -> T {
    for _ in 0..2400 {
        if let Some(value) = poll().await {
            return value;
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    panic!("it never happened");
}

/// Does what a user does after an outage or a hold: the same again.
pub async fn insist<T>(mut attempt: impl AsyncFnMut() -> Result<T>) -> Result<T> {
    let unsettled =
        |code: Code| code.is_transient() || [Code::NotReady, Code::OnHold].contains(&code);
    eventually(async || {
        Some(attempt().await)
            .filter(|outcome| !outcome.as_ref().is_err_and(|error| unsettled(error.code)))
    })
    .await
}

/// What a test does as a market's users and as its center's operator.
#[derive(Clone)]
pub struct Users {
    pub client: Client,
    pub operator: tpdm::client::Operator,
}

/// Both servers in this process.
pub struct Scene {
    pub market: LocalMarket,
    users: Users,
    pub folder: TempDir,
}

impl std::ops::Deref for Scene {
    type Target = Users;

    fn deref(&self) -> &Users {
        &self.users
    }
}

impl Scene {
    pub async fn start() -> Self {
        Self::with(|_| ()).await
    }

    /// With a change to both holders' settings.
    pub async fn with(change: impl Fn(&mut Settings)) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let adjust = |settings: &mut Settings| {
            change(settings);
            settings.floor = 2;
            settings.database = crate::postgres::chosen().unwrap_or(settings.database.clone());
        };
        let mut market = LocalMarket::prepare(folder.path(), 0, adjust).await.unwrap();
        market.serve(Default::default(), &[], None).await.unwrap();
        let users = Users { client: market.client.clone(), operator: market.operator.clone() };
        Self { market, users, folder }
    }

    pub fn home(&self, holder: Holder) -> Home {
        Home::open(&self.folder.path().join(holder.name()), holder).unwrap()
    }

    pub fn key(&self, holder: Holder) -> SigningKey {
        SigningKey::from_seed(&self.home(holder).settings().unwrap().seed)
    }

    /// A link on which a test speaks as `holder` to the other one.
    pub fn as_holder(&self, holder: Holder) -> Link {
        self.client.link(holder.other()).clone().signed_by(self.key(holder))
    }

    /// A client that remembers nothing of what the scene's own has done.
    pub fn other_device(&self) -> Users {
        Users {
            client: Client::new(&self.market.file, Memory::fleeting()).unwrap(),
            ..self.users.clone()
        }
    }
}

impl Users {
    pub async fn open(&self, plan: &Plan) -> Round {
        self.client.round(self.operator.open(plan).await.unwrap().id).await.unwrap()
    }

    pub async fn token(&self) -> String {
        self.operator.enrol_generated(1).await.unwrap().remove(0)
    }

    /// The secret in a new link to the console.
    pub async fn console_code(&self) -> String {
        let ConsoleLink { link, .. } = self.operator.post("console-links").parse().await.unwrap();
        link.split_once("#code=").unwrap().1.to_owned()
    }

    pub async fn enter_console(&self, code: &str) -> Result<String> {
        Ok(self
            .client
            .center
            .post("/v1/console/sessions")
            .bearer(code)
            .parse::<Session>()
            .await?
            .token)
    }

    pub async fn replace(&self, round: &Round, token: &str, values: &[i64]) -> Result<Receipt> {
        let entries = [(token.to_owned(), decimals(values))];
        self.client.contribute_as(round, &entries, true, &Progress::default()).await.remove(0)
    }

    pub async fn account(&self, token: &str) -> Account {
        self.client.center.get("/v1/account").bearer(token).parse().await.unwrap()
    }

    pub async fn contribute(&self, round: &Round, token: &str, values: &[i64]) -> Result<Receipt> {
        self.client
            .contribute(round, &[(token.to_owned(), decimals(values))], &Progress::default())
            .await
            .remove(0)
    }

    /// Contributes `PROFILES` in order, and returns the accounts' tokens.
    pub async fn fill(&self, round: &Round) -> Vec<String> {
        let tokens = self.operator.enrol_generated(PROFILES.len()).await.unwrap();
        for (token, profile) in tokens.iter().zip(PROFILES) {
            self.contribute(round, token, &profile).await.unwrap();
        }
        tokens
    }

    pub async fn close(&self, round: &Round) -> RoundStatus {
        self.operator.close(round.id()).await.unwrap()
    }

    pub async fn sealed(&self, plan: &Plan) -> Round {
        let round = self.open(plan).await;
        self.fill(&round).await;
        self.close(&round).await;
        round
    }

    pub async fn status(&self, holder: Holder, round: &Round) -> RoundStatus {
        self.client
            .link(holder)
            .get(&format!("/v1/rounds/{}/status", round.id()))
            .parse()
            .await
            .unwrap()
    }

    pub async fn credential(&self, round: &Round, token: &str) -> Result<Credential> {
        let bytes = self
            .client
            .center
            .post(&format!("/v1/rounds/{}/credentials", round.id()))
            .bearer(token)
            .bytes()
            .await?;
        Ok(Credential::from_bytes(round, &bytes, &mut rand::rng())?)
    }

    pub async fn sign(&self, round: &Round, token: &str, values: &[i64]) -> Submission {
        let (credential, values) = (
            self.credential(round, token).await.unwrap(),
            round.terms().encode(&decimals(values)).unwrap(),
        );
        contribute(round, credential, &values, &mut rand::rng())
    }

    pub async fn submit(&self, round: &Round, submission: &Submission) -> Result<Vec<u8>> {
        self.client
            .provider
            .post(&format!("/v1/rounds/{}/submissions", round.id()))
            .body(submission.to_bytes())
            .bytes()
            .await
    }

    pub async fn appeal(&self, round: &Round, submission: &Submission) -> Result<Vec<u8>> {
        self.client
            .center
            .post(&format!("/v1/rounds/{}/appeals", round.id()))
            .body(submission.to_bytes())
            .bytes()
            .await
    }

    pub async fn consumer(&self, round: &Round, token: &str) -> Result<Consumer> {
        let key = SigningKey::from_seed(&rand::random());
        let call =
            self.client.center.post(&format!("/v1/rounds/{}/tickets", round.id())).bearer(token);
        let ticket = call.body(key.public().as_bytes().to_vec()).bytes().await?;
        Ok(Consumer::new(round, key, &ticket)?)
    }

    pub async fn query(&self, round: &Round, consumer: &Consumer) -> Query {
        let (sealed, profile) = (
            self.client.sealed(round).await.unwrap(),
            round.terms().encode(&decimals(&[5, 5])).unwrap(),
        );
        consumer.query(&sealed, &profile, 9, &mut rand::rng())
    }

    pub async fn post(&self, query: &Query) -> Result<Vec<u8>> {
        self.client
            .provider
            .post(&format!("/v1/rounds/{}/queries", query.round().id()))
            .body(query.to_bytes())
            .bytes()
            .await
    }

    pub async fn buy(&self, round: &Round, token: &str, order: &Order) -> Result<Purchase> {
        self.client.buy(round, token, order, &Progress::default()).await
    }

    pub async fn audited(&self, round: &Round, token: &str, order: &Order) -> Result<Report> {
        self.client
            .audit(&self.buy(round, token, order).await?, Scope::All, None, &Progress::default())
            .await
    }

    /// The round's events, from the center's verified board.
    pub async fn events(&self, round: &Round) -> Vec<Event> {
        let center = &self.client.center;
        let checkpoint = center.get("/v1/board/checkpoint").bytes().await.unwrap();
        let head =
            tpdm_core::market::board::Checkpoint::from_bytes(&self.client.market, &checkpoint)
                .unwrap()
                .head();
        let mut events = Vec::new();
        for from in (0..head.size).step_by(2048) {
            let to = head.size.min(from + 2048);
            let page = center
                .get(&format!("/v1/board/entries?from={from}&to={to}&size={}", head.size))
                .bytes()
                .await
                .unwrap();
            let entries = Page::from_bytes(&head, from..to, &page).unwrap().entries.into_iter();
            events
                .extend(entries.filter(|entry| entry.round == round.id()).map(|entry| entry.event));
        }
        events
    }
}

/// The submission with one bit of its proof changed, as anyone could change it.
pub fn junk(round: &Round, submission: &Submission, variant: usize) -> Submission {
    let mut bytes = submission.to_bytes();
    let at = bytes.len() - 49 - variant / 8;
    bytes[at] ^= 1 << (variant % 8);
    Submission::from_bytes(round, &bytes).unwrap()
}
