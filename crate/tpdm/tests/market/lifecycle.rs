//! Accounts and rounds from start to end, with each refusal that an honest user can meet.

use serde_json::json;
use tpdm::client::{Closing, Order};
use tpdm_core::api::Code;
use tpdm_core::api::{Admitted, Phase, RoundStatus, Session};
use tpdm_core::contribution::contributor::verify_receipt;
use tpdm_core::market::Holder;
use tpdm_core::market::offer::Service::{Fitting, Matching};
use tpdm_core::sale::request::Ask;
use tpdm_native::plan::Plan;

use crate::scene::*;

#[tokio::test(flavor = "multi_thread")]
async fn accounts_come_from_invitations_alone() {
    let scene = Scene::start().await;
    let invite = scene.operator.post("invitations").json(&json!({ "names": [" Ada@Example.org"] }));
    let invitation = invite.parse::<Vec<Admitted>>().await.unwrap().remove(0).secret;
    let call = async |path, name: &str, password: &str, invitation: &Option<String>| {
        let login = json!({ "name": name, "password": password, "invitation": invitation });
        scene.client.center.post(path).json(&login).parse::<Session>().await
    };
    let (name, password) = ("ada@example.org", "a long password");
    assert_eq!(code(call("/v1/accounts", name, password, &None).await), Code::InvalidInvitation);
    assert_eq!(
        code(call("/v1/accounts", "eve", password, &invitation).await),
        Code::InvalidInvitation
    );
    assert_eq!(code(call("/v1/accounts", name, "short", &invitation).await), Code::InvalidArgument);
    call("/v1/accounts", name, password, &invitation).await.unwrap();
    assert_eq!(
        code(call("/v1/accounts", name, password, &invitation).await),
        Code::InvalidInvitation
    );

    let token = call("/v1/sessions", "ADA@example.org", password, &None).await.unwrap().token;
    assert_eq!(scene.account(&token).await.name, name);
    let stored =
        scene.market.nodes[0].base.store.read().await.unwrap().account_named(name).await.unwrap();
    assert!(stored.unwrap().password.starts_with("$argon2id$"));
    scene.client.center.post("/v1/sessions/end").bearer(&token).bytes().await.unwrap();
    assert_eq!(
        code(scene.client.center.get("/v1/account").bearer(&token).bytes().await),
        Code::Unauthorized
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn refused_values_cost_nothing_and_an_account_counts_once() {
    let scene = Scene::start().await;
    let (round, token) = (scene.open(&plan(Matching)).await, scene.token().await);
    assert_eq!(code(scene.contribute(&round, &token, &[5, 11]).await), Code::OutOfRange);
    assert_eq!(code(scene.contribute(&round, &token, &[5]).await), Code::WrongValueCount);
    let first = scene.contribute(&round, &token, &[5, 5]).await.unwrap();
    let again = scene.contribute(&round, &token, &[1, 1]).await.unwrap();
    assert_eq!((again.listing, again.signed_earlier), (first.listing, true));
    assert_eq!(
        code(scene.other_device().contribute(&round, &token, &[1, 1]).await),
        Code::AlreadyContributed
    );
    assert_eq!(scene.status(Holder::Provider, &round).await.contributors, 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_new_credential_voids_the_earlier_one() {
    let scene = Scene::start().await;
    let (round, token) = (scene.open(&plan(Matching)).await, scene.token().await);
    let (old, new) =
        (scene.sign(&round, &token, &[1, 1]).await, scene.sign(&round, &token, &[2, 2]).await);
    assert_eq!(code(scene.submit(&round, &old).await), Code::CredentialVoid);
    scene.submit(&round, &new).await.unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_full_or_closed_round_takes_nothing_new_and_still_gives_receipts() {
    let scene = Scene::start().await;
    let round = scene.open(&Plan { most_contributors: Some(2), ..plan(Matching) }).await;
    let mut signed = Vec::new();
    for _ in 0..3 {
        signed.push(scene.sign(&round, &scene.token().await, &[5, 5]).await);
    }
    for submission in &signed[..2] {
        scene.submit(&round, submission).await.unwrap();
    }
    for refusal in [Code::RoundFull, Code::RoundClosed] {
        assert_eq!(code(scene.submit(&round, &signed[2]).await), refusal);
        assert_eq!(code(scene.appeal(&round, &signed[2]).await), refusal);
        assert_eq!(code(scene.credential(&round, &scene.token().await).await), refusal);
        scene.close(&round).await;
    }
    let (listing, _) =
        verify_receipt(&round, &signed[1], &scene.submit(&round, &signed[1]).await.unwrap())
            .unwrap();
    for holder in Holder::BOTH {
        let get = async |path: String| {
            scene
                .client
                .link(holder)
                .get(&format!("/v1/rounds/{}/{path}", round.id()))
                .bytes()
                .await
                .unwrap()
        };
        verify_receipt(&round, &signed[1], &get(format!("receipts/{}", listing.digest)).await)
            .unwrap();
        scene
            .client
            .sealed(&round)
            .await
            .unwrap()
            .verify_inclusion(listing, &get("seal/1".into()).await)
            .unwrap();
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn too_few_contributors_abort_the_round_and_erase_both_keys() {
    let scene = Scene::start().await;
    let round = scene.open(&Plan { least_contributors: Some(5), ..plan(Matching) }).await;
    let tokens = scene.fill(&round).await;
    let unmeant =
        scene.operator.close_as(round.id(), Closing { abort: false, stop_repeating: false });
    assert_eq!(code(unmeant.await), Code::TooFewContributors);
    assert_eq!(code(scene.consumer(&round, &tokens[0]).await), Code::NotSealed);
    assert_eq!(scene.close(&round).await.phase, Phase::Aborted);
    assert_eq!(code(scene.consumer(&round, &tokens[0]).await), Code::TooFewContributors);
    for node in &scene.market.nodes {
        assert!(
            node.base.store.read().await.unwrap().secrets(round.id(), 0).await.unwrap().is_none()
        );
    }
    assert_eq!(scene.account(&tokens[0]).await.credits, 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn budgets_are_per_consumer_and_in_all_and_a_repeat_is_free() {
    let scene = Scene::start().await;
    let round = scene
        .sealed(&Plan { budget_total: Some(2), budget_per_consumer: Some(1), ..plan(Matching) })
        .await;
    let buyers = scene.operator.enrol_generated(3).await.unwrap();
    // Tickets taken in time do not get round the budget.
    let spare = [
        scene.consumer(&round, &buyers[0]).await.unwrap(),
        scene.consumer(&round, &buyers[2]).await.unwrap(),
    ];
    let matches = async |buyer: &str, order| {
        scene
            .audited(&round, buyer, &order)
            .await
            .map(|report| (report.verified, report.claim.unwrap().matches))
    };
    assert_eq!(matches(&buyers[0], near(&[5, 5], 3)).await, Ok((true, vec![0, 1])));
    assert!(
        matches(&buyers[0], near(&[0, 0], 3))
            .await
            .unwrap_err()
            .message
            .starts_with("your budget is spent")
    );
    assert_eq!(code(scene.post(&scene.query(&round, &spare[0]).await).await), Code::BudgetSpent);
    assert_eq!(matches(&buyers[1], near(&[0, 9], 2)).await, Ok((true, vec![2])));
    assert!(
        matches(&buyers[2], near(&[5, 5], 3))
            .await
            .unwrap_err()
            .message
            .starts_with("this round's budget is spent")
    );
    assert_eq!(code(scene.post(&scene.query(&round, &spare[1]).await).await), Code::BudgetSpent);
    assert_eq!(matches(&buyers[0], near(&[5, 5], 3)).await, Ok((true, vec![0, 1])));
    for holder in Holder::BOTH {
        assert_eq!(scene.status(holder, &round).await.queries, 2);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_result_is_not_ready_until_it_is_and_then_charged_once() {
    let scene = Scene::start().await;
    let round = scene.sealed(&plan(Matching)).await;
    let consumer = scene.consumer(&round, &scene.token().await).await.unwrap();
    let query = scene.query(&round, &consumer).await;
    let provider = scene.as_holder(Holder::Provider);
    let charge =
        provider.post(&format!("/v1/peer/rounds/{}/queries", round.id())).body(query.to_bytes());
    assert_eq!(
        charge.clone().bytes().await.unwrap(),
        charge.bytes().await.unwrap(),
        "a share is made once"
    );
    let outcome = async || {
        scene
            .client
            .ask(Holder::Center, consumer.request(Holder::Center, Some(query.id()), Ask::Outcome))
            .await
    };
    assert_eq!(code(outcome().await), Code::NotReady);
    scene.post(&query).await.unwrap();
    eventually(async || outcome().await.ok()).await;
    assert_eq!(scene.status(Holder::Center, &round).await.queries, 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_fit_is_decrypted_once_and_sold_to_every_buyer() {
    let scene = Scene::start().await;
    let round = scene.sealed(&plan(Fitting)).await;
    for buyer in scene.operator.enrol_generated(2).await.unwrap() {
        let report = scene.audited(&round, &buyer, &Order::Fit).await.unwrap();
        assert_eq!(
            (report.verified, report.claim.unwrap().moments.unwrap().nearest.mean),
            (true, vec![4.75, 5.75])
        );
        assert_eq!(code(scene.buy(&round, &buyer, &near(&[5, 5], 3)).await), Code::InvalidArgument);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn rounds_close_on_time_repeat_and_stop() {
    let scene = Scene::start().await;
    let first = scene.open(&Plan { repeat_every: Some("3s".into()), ..plan(Fitting) }).await;
    let list =
        async || scene.client.center.get("/v1/rounds").parse::<Vec<RoundStatus>>().await.unwrap();
    let next =
        eventually(async || Some(list().await.remove(0)).filter(|newest| newest.id != first.id()))
            .await;
    assert!(
        next.closes_at > first.offer().closes_at
            && (next.closes_at - first.offer().closes_at).is_multiple_of(3)
    );
    eventually(async || {
        (scene.status(Holder::Provider, &first).await.phase == Phase::Aborted).then_some(())
    })
    .await;
    eventually(async || {
        scene
            .operator
            .close_as(list().await[0].id, Closing { abort: true, stop_repeating: true })
            .await
            .unwrap();
        let mut db = scene.market.nodes[0].base.store.read().await.unwrap();
        db.due_schedules(u64::MAX).await.unwrap().is_empty().then_some(())
    })
    .await;
}

#[tokio::test(flavor = "multi_thread")]
async fn when_retention_ends_the_keys_go_and_receipts_stay() {
    let scene = Scene::start().await;
    let expiring = scene
        .open(&Plan { closes: Some("3s".into()), retention: Some("1s".into()), ..plan(Matching) })
        .await;
    let round = scene.open(&plan(Matching)).await;
    let tokens = scene.fill(&round).await;
    scene.close(&round).await;
    let purchase = scene.buy(&round, &tokens[0], &near(&[5, 5], 3)).await.unwrap();
    let digest = scene.account(&tokens[0]).await.contributions[0].digest;
    for (holder, node) in Holder::BOTH.into_iter().zip(&scene.market.nodes) {
        eventually(async || scene.status(holder, &expiring).await.erased.then_some(())).await;
        let mut db = node.base.store.write().await.unwrap();
        let erases_at = round.offer().erases_at;
        assert_eq!(db.rounds_to_erase(erases_at - 1).await.unwrap(), []);
        assert_eq!(db.rounds_to_erase(erases_at).await.unwrap(), [round.id()]);
        db.erase(round.id()).await.unwrap();
        db.commit().await.unwrap();
        let request = purchase.consumer.request(holder, purchase.query, Ask::Outcome);
        assert_eq!(code(scene.client.ask(holder, request).await), Code::RetentionEnded);
        scene
            .client
            .link(holder)
            .get(&format!("/v1/rounds/{}/receipts/{digest}", round.id()))
            .bytes()
            .await
            .unwrap();
    }
}
