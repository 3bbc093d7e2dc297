//! A round that is sold for the provider's vouchers.

use tpdm::client::{Order, Purchase};
use tpdm::progress::Progress;
use tpdm_core::api::{Code, Result};
use tpdm_core::audit::Scope;
use tpdm_core::market::Holder::{self, Center, Provider};
use tpdm_core::market::entry::Event;
use tpdm_core::market::offer::Service::{Fitting, Matching};
use tpdm_core::market::round::Round;
use tpdm_core::sale::request::Ask;
use tpdm_core::sale::voucher::issue;
use tpdm_native::plan::{Buyers, Plan};

use crate::races::{TRIALS, assert_one_wins};
use crate::scene::*;

fn priced(plan: Plan) -> Plan {
    Plan { buyers: Some(Buyers::Vouchers), price: Some("5 EUR".into()), ..plan }
}

impl Scene {
    fn voucher(&self, holder: Holder, round: &Round) -> String {
        issue(&self.key(holder), round.id(), &mut rand::rng())
    }
}

impl Users {
    async fn pay(
        &self,
        round: &Round,
        token: &str,
        order: &Order,
        voucher: &str,
    ) -> Result<Purchase> {
        self.client.buy_with(round, token, (order, Some(voucher)), &Progress::default()).await
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn nothing_is_served_or_charged_without_one() {
    let scene = Scene::start().await;
    let other = scene.open(&priced(plan(Fitting))).await;
    for (plan, order) in [
        (blind_plan(), near(&[5, 5], 3)),
        (plan(Matching), near(&[5, 5], 3)),
        (plan(Fitting), Order::Fit),
    ] {
        let (round, token) = (scene.sealed(&priced(plan)).await, scene.token().await);
        let voucher = scene.voucher(Provider, &round);
        assert_eq!(code(scene.buy(&round, &token, &order).await), Code::VoucherRequired);
        let mistyped = format!("{}x", &voucher[..voucher.len() - 1]);
        for wrong in [
            scene.voucher(Center, &round),
            scene.voucher(Provider, &other),
            mistyped,
            "é".repeat(30),
        ] {
            assert_eq!(code(scene.pay(&round, &token, &order, &wrong).await), Code::InvalidVoucher);
        }
        assert_eq!(scene.status(Center, &round).await.queries, 0);

        scene.pay(&round, &token, &order, &format!(" {} ", voucher.to_uppercase())).await.unwrap();
        let again = scene.buy(&round, &token, &order).await.unwrap();
        assert!(
            scene
                .client
                .audit(&again, Scope::All, None, &Progress::default())
                .await
                .unwrap()
                .verified
        );
        assert_eq!(
            code(scene.pay(&round, &scene.token().await, &order, &voucher).await),
            Code::VoucherUsed
        );
        // Statistics are the same again; a query from another device could be another query.
        let elsewhere = scene.other_device().pay(&round, &token, &order, &voucher).await;
        assert_eq!(elsewhere.err().map(|error| error.code), again.query.map(|_| Code::VoucherUsed));
        let mut db = scene.market.nodes[1].base.store.read().await.unwrap();
        assert_eq!(
            Vec::from_iter(
                db.redemptions(round.id()).await.unwrap().into_iter().map(|one| one.voucher)
            ),
            [voucher]
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_ticket_alone_gets_nothing_from_the_provider() {
    let scene = Scene::start().await;
    let (matching, fitting) =
        (scene.sealed(&priced(plan(Matching))).await, scene.sealed(&priced(plan(Fitting))).await);
    let token = scene.token().await;
    let query = scene.query(&matching, &scene.consumer(&matching, &token).await.unwrap()).await;
    assert_eq!(code(scene.post(&query).await), Code::VoucherRequired);
    let consumer = scene.consumer(&fitting, &token).await.unwrap();
    for ask in [Ask::Outcome, Ask::Rows { indexes: vec![0], with_proofs: false }] {
        assert_eq!(
            code(scene.client.ask(Provider, consumer.request(Provider, None, ask)).await),
            Code::VoucherRequired
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn two_buyers_with_one_voucher() {
    let scene = Scene::start().await;
    let (round, order) = (scene.sealed(&priced(blind_plan())).await, near(&[5, 5], 3));
    for _ in 0..TRIALS {
        let (voucher, one, other) =
            (scene.voucher(Provider, &round), scene.token().await, scene.token().await);
        assert_one_wins(
            tokio::join!(
                scene.pay(&round, &one, &order, &voucher),
                scene.pay(&round, &other, &order, &voucher)
            ),
            Code::VoucherUsed,
        );
    }
    assert_eq!(scene.status(Center, &round).await.queries, TRIALS);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_spent_budget_costs_no_voucher() {
    let scene = Scene::start().await;
    let round = scene.sealed(&Plan { budget_per_consumer: Some(1), ..priced(blind_plan()) }).await;
    let (token, [first, second]) =
        (scene.token().await, [(); 2].map(|()| scene.voucher(Provider, &round)));
    // This ticket is from before the budget was spent.
    assert_eq!(
        code(scene.pay(&round, &token, &near(&[5, 5], 4), "a slip").await),
        Code::InvalidVoucher
    );
    scene.pay(&round, &token, &near(&[5, 5], 3), &first).await.unwrap();
    assert_eq!(
        code(scene.pay(&round, &token, &near(&[5, 5], 4), &second).await),
        Code::BudgetSpent
    );
    scene.pay(&round, &scene.token().await, &near(&[5, 5], 4), &second).await.unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_verdict_that_was_taken_on_trust_pays_for_nothing() {
    let scene = Scene::start().await;
    let round = scene.sealed(&priced(plan(Matching))).await;
    let query =
        scene.query(&round, &scene.consumer(&round, &scene.token().await).await.unwrap()).await;
    scene.forge(&round, query.entry().event).await.unwrap();
    let mut db = scene.market.nodes[1].base.store.write().await.unwrap();
    db.settle_head(tpdm_core::primitives::merkle::Tree::default().head()).await.unwrap();
    db.commit().await.unwrap();
    scene
        .forge(&round, Event::Verdict { query: query.id(), results: [0; 32], answer: [0; 32] })
        .await
        .unwrap();
    assert_eq!(code(scene.post(&query).await), Code::VoucherRequired);
}
