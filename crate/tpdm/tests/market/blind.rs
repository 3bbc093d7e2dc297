//! A blind query through honest servers, with a buyer or a peer who is not.

use tpdm_core::api::{Code, Introduction, QueryStatus, Result, Stage};
use tpdm_core::market::Holder::{self, Center, Provider};
use tpdm_core::market::entry::{Entry, Event};
use tpdm_core::market::round::Round;
use tpdm_core::matching::blind::{KeyedQuery, Query, Split};
use tpdm_core::primitives::signing::Tag;
use tpdm_core::sale::consumer::Consumer;
use tpdm_core::sale::request::{Ask, Secret};
use tpdm_native::plan::Plan;

use crate::scene::*;

/// A buyer of the rows nearer than 3 to `[5, 5]`, who takes each step when a test says so.
pub struct Buyer {
    users: Users,
    consumer: Consumer,
    message: Vec<u8>,
    pub split: Split,
    pub query: Query,
}

impl Buyer {
    pub async fn new(users: &Users, round: &Round, token: &str) -> Self {
        let (sealed, consumer) = (
            users.client.sealed(round).await.unwrap(),
            users.consumer(round, token).await.unwrap(),
        );
        let split =
            Split::new(&sealed, &consumer, &round.terms().encode(&decimals(&[5, 5])).unwrap(), 9);
        let (_, message) = split.query(&sealed, &consumer);
        let query = Query::from_bytes(&sealed, &message, &mut rand::rng()).unwrap();
        Self { users: users.clone(), consumer, message, split, query }
    }

    pub async fn post(&self) -> Result<QueryStatus> {
        let call = self
            .users
            .client
            .provider
            .post(&format!("/v1/rounds/{}/queries", self.query.round().id()));
        call.body(self.message.clone()).parse().await
    }

    pub async fn ask(&self, holder: Holder, ask: Ask) -> Result<Vec<u8>> {
        let request = self.consumer.request(holder, Some(self.query.id()), ask);
        self.users.client.link(holder).post("/v1/requests").body(request).bytes().await
    }

    fn opening(&self, holder: Holder) -> Ask {
        Ask::Opening { opening: Secret(self.split.opening(holder)), with_transfer: true }
    }

    pub async fn open(&self, holder: Holder) -> Result<[u8; 32]> {
        Ok(self.split.receive(
            &self.query,
            holder,
            &self.ask(holder, self.opening(holder)).await?,
        )?)
    }

    async fn key(&self) -> [u8; 32] {
        Split::key(&[self.open(Center).await.unwrap(), self.open(Provider).await.unwrap()].concat())
            .unwrap()
    }

    async fn send_key(&self, key: &[u8]) {
        self.ask(Center, Ask::Key(Secret(key.to_vec().into()))).await.unwrap();
    }

    /// Returns `e`.
    pub async fn unlock(&self) -> [u8; 32] {
        let key = self.key().await;
        self.send_key(&key).await;
        key
    }

    pub async fn until_answered(&self) {
        eventually(async || (self.post().await.unwrap().stage == Stage::Answered).then_some(()))
            .await;
    }

    pub async fn write(&self, index: u32, referral: Vec<u8>) -> Result<Vec<Introduction>> {
        let sent =
            self.ask(Center, Ask::Referred { index, message: "Hello".into(), referral }).await?;
        Ok(serde_json::from_slice(&sent).unwrap())
    }
}

impl Scene {
    /// A query that is charged, and waits for its buyer.
    async fn waiting(&self) -> (Round, Buyer) {
        let round = self.sealed(&blind_plan()).await;
        let buyer = Buyer::new(self, &round, &self.token().await).await;
        assert_eq!(buyer.post().await.unwrap().stage, Stage::Received);
        (round, buyer)
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn it_is_bought_once_and_audited_as_often_as_she_likes() {
    let scene = Scene::start().await;
    let round = scene.sealed(&Plan { budget_per_consumer: Some(1), ..blind_plan() }).await;
    let token = scene.token().await;
    for _ in 0..2 {
        let report = scene.audited(&round, &token, &near(&[5, 5], 3)).await.unwrap();
        assert_eq!((report.verified, report.claim.unwrap().matches), (true, vec![0, 1]));
    }
    assert_eq!(code(scene.buy(&round, &token, &near(&[5, 5], 4)).await), Code::BudgetSpent);
    assert_eq!(scene.status(Provider, &round).await.queries, 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn queries_whose_buyers_have_left_keep_nobody_waiting() {
    let scene = Scene::start().await;
    let round = scene.sealed(&Plan { budget_per_consumer: Some(40), ..blind_plan() }).await;
    let token = scene.token().await;
    for _ in 0..33 {
        Buyer::new(&scene, &round, &token).await.post().await.unwrap();
    }
    assert!(scene.audited(&round, &token, &near(&[5, 5], 3)).await.unwrap().verified);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_transfer_is_only_for_the_buyer_of_a_charged_query_who_opens_it() {
    let scene = Scene::start().await;
    let (round, buyer) = scene.waiting().await;
    let other = Buyer::new(&scene, &round, &scene.token().await).await;
    for (holder, node) in Holder::BOTH.into_iter().zip(&scene.market.nodes) {
        assert_eq!(
            code(buyer.ask(holder, buyer.opening(holder.other())).await),
            Code::VerificationFailed
        );
        let stolen = other.consumer.request(holder, Some(buyer.query.id()), buyer.opening(holder));
        assert_eq!(code(scene.client.ask(holder, stolen).await), Code::Unauthorized);
        assert_eq!(
            node.base.store.read().await.unwrap().opening(buyer.query.id()).await.unwrap(),
            [None, None]
        );

        let mut db = node.base.store.write().await.unwrap();
        db.add_blind_query(&other.query, &other.message).await.unwrap();
        db.commit().await.unwrap();
        assert_eq!(code(other.open(holder).await), Code::NotFound);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_key_that_does_not_fit_fails_the_query_for_good_and_blames_nobody() {
    let scene = Scene::start().await;
    let (round, buyer) = scene.waiting().await;
    let mut key = buyer.key().await;
    key[31] ^= 1;
    buyer.send_key(&key).await;
    let refusal = buyer.post().await.err().unwrap();
    assert!(
        refusal.code == Code::VerificationFailed && refusal.message.contains("cannot tell whose")
    );
    buyer.unlock().await;
    assert_eq!(buyer.post().await.unwrap().stage, Stage::Failed);
    let part = format!("/v1/peer/queries/{}/parts/0", buyer.query.id());
    assert_eq!(code(scene.as_holder(Provider).post(&part).bytes().await), Code::VerificationFailed);
    assert!(matches!(scene.events(&round).await.pop(), Some(Event::Query { .. })));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_center_takes_nothing_out_of_turn_and_no_second_half_shuffle_or_verdict() {
    let scene = Scene::start().await;
    let ((_, buyer), link) = (scene.waiting().await, scene.as_holder(Provider));
    let (id, store) = (buyer.query.id(), &scene.market.nodes[0].base.store);
    let call = async |what: &str, body: &[u8]| {
        link.post(&format!("/v1/peer/queries/{id}/{what}")).body(body.to_vec()).bytes().await
    };
    buyer.unlock().await;
    for what in ["parts/0", "shuffles/0", "verdict"] {
        assert_eq!(code(call(what, &[0; 64]).await), Code::NotReady, "{what}");
    }
    assert_eq!(code(buyer.ask(Provider, Ask::Outcome).await), Code::NotReady);
    buyer.until_answered().await;

    buyer.unlock().await;
    assert_eq!(
        store.read().await.unwrap().opening(id).await.unwrap(),
        [None, None],
        "it is not kept again"
    );

    let record = store.read().await.unwrap().query(id).await.unwrap();
    let [center, provider] = record.shares.map(Option::unwrap);
    let mut shuffle =
        store.read().await.unwrap().center_block(id, 0).await.unwrap().unwrap().shuffle.unwrap();
    let endorse = |leaf: &[u8]| scene.key(Provider).sign(Tag::Verdict, leaf);
    for (what, body) in [
        ("key", &provider[..]),
        ("shuffles/0", &shuffle),
        ("verdict", &endorse(&record.root.unwrap())),
    ] {
        call(what, body).await.unwrap();
    }
    shuffle[2] ^= 0x20;
    for (what, body) in
        [("key", &center[..]), ("shuffles/0", &shuffle), ("verdict", &endorse(&[0; 32]))]
    {
        assert_eq!(code(call(what, body).await), Code::Conflict, "{what}");
    }
    assert_eq!(code(call("parts/1", &[]).await), Code::InvalidArgument);
    assert_eq!(code(buyer.ask(Provider, Ask::Block { number: 1 }).await), Code::InvalidArgument);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_provider_countersigns_no_verdict_but_its_own() {
    for has_own in [false, true] {
        let scene = Scene::start().await;
        let (round, buyer) = scene.waiting().await;
        let (query, [center, provider]) = (buyer.query.id(), &scene.market.nodes);
        let entry = Entry {
            round: round.id(),
            event: Event::Verdict { query, results: [1; 32], answer: [2; 32] },
        };
        let mut db = provider.base.store.write().await.unwrap();
        if has_own {
            db.save_root(query, [1; 32]).await.unwrap();
        }
        db.commit().await.unwrap();
        let mut db = center.base.store.write().await.unwrap();
        db.save_root(query, entry.leaf()).await.unwrap();
        db.save_endorsement(query, &scene.key(Provider).sign(Tag::Verdict, &[3; 32]))
            .await
            .unwrap();
        center.base.append(&mut db, &[entry]).await.unwrap();
        db.commit().await.unwrap();
        let tpdm_server::node::Role::Center(center) = &center.role else { unreachable!() };
        assert!(center.publish().await.unwrap_err().message.contains("a verdict on other results"));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_introduction_needs_the_providers_word_and_one_of_the_centers_marks() {
    let scene = Scene::start().await;
    let (_, buyer) = scene.waiting().await;
    buyer.unlock().await;
    buyer.until_answered().await;
    let referral = buyer.ask(Provider, Ask::Referral { index: 1 }).await.unwrap();
    assert_eq!(code(buyer.ask(Provider, Ask::Referral { index: 2 }).await), Code::NotMatched);
    assert_eq!(code(buyer.write(0, referral.clone()).await), Code::NotMatched);
    let bare = Ask::Introduction { index: 0, message: "Hello".into() };
    assert_eq!(code(buyer.ask(Center, bare).await), Code::InvalidArgument);
    for _ in 0..2 {
        assert_eq!(buyer.write(1, referral.clone()).await.unwrap().len(), 1);
    }

    // A provider in league with her can name another row, but no third one: two were marked.
    let mut db = scene.market.nodes[1].base.store.read().await.unwrap();
    let mut blocks = db.concluded_blocks(buyer.query.id()).await.unwrap();
    let [center, provider] = db.query(buyer.query.id()).await.unwrap().shares.map(Option::unwrap);
    let keyed = KeyedQuery::new(buyer.query.clone(), [&center, &provider]).unwrap();
    let false_referral =
        |blocks: &[_], index| keyed.refer(&scene.key(Provider), blocks, index).unwrap();
    assert_eq!(buyer.write(2, false_referral(&blocks, 2)).await.unwrap().len(), 2);
    assert_eq!(code(buyer.write(3, false_referral(&blocks, 3)).await), Code::NotMatched);
    // Nor with four marks, under a verdict that was never posted.
    *blocks[0].0.last_mut().unwrap() = 0b1111;
    assert_eq!(code(buyer.write(3, false_referral(&blocks, 3)).await), Code::NotMatched);
}
