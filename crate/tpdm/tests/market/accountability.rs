//! Tracing, appeals, revocation, rewards and introductions.

use serde_json::json;
use tpdm::client::{Client, Memory};
use tpdm_core::api::Code;
use tpdm_core::api::{Delivery, Hex, Introduction, TraceOrder};
use tpdm_core::contribution::contributor::verify_admission;
use tpdm_core::contribution::submission::Submission;
use tpdm_core::dishonest;
use tpdm_core::market::Holder;
use tpdm_core::market::entry::Event;
use tpdm_core::market::offer::Service::Matching;
use tpdm_core::market::round::Round;
use tpdm_core::sale::request::Ask;
use tpdm_native::plan::Plan;

use crate::scene::*;

impl Scene {
    /// Each submission's refusal; none for a receipt.
    async fn submit_all(&self, round: &Round, batch: &[Submission]) -> Vec<Option<Code>> {
        let body = batch.iter().flat_map(Submission::to_bytes).collect();
        let call =
            self.client.provider.post(&format!("/v1/rounds/{}/batches", round.id())).body(body);
        let deliveries = call.parse::<Vec<Delivery>>().await.unwrap().into_iter();
        deliveries
            .map(
                |delivery| {
                    if let Delivery::Error(error) = delivery { Some(error.code) } else { None }
                },
            )
            .collect()
    }

    async fn blacklisted(&self, round: &Round) -> Vec<bool> {
        let attributable = |event| {
            if let Event::Blacklist { attributable, .. } = event {
                Some(attributable)
            } else {
                None
            }
        };
        self.events(round).await.into_iter().filter_map(attributable).collect()
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn what_the_depth_leaves_open_is_traced_to_the_end_when_it_is_resent() {
    let scene = Scene::start().await;
    let round = scene.open(&Plan { tracing_depth: Some(2), ..plan(Matching) }).await;
    let mut batch = Vec::new();
    for _ in 0..4 {
        batch.push(scene.sign(&round, &scene.token().await, &[5, 5]).await);
    }
    batch[3] = junk(&round, &batch[3], 0);
    let list = async || {
        scene
            .client
            .provider
            .get(&format!("/v1/rounds/{}/resubmissions", round.id()))
            .parse::<Vec<Hex>>()
            .await
            .unwrap()
            .len()
    };
    assert_eq!(
        scene.submit_all(&round, &batch).await,
        [None, None, Some(Code::Resubmit), Some(Code::Resubmit)]
    );
    assert_eq!((list().await, scene.blacklisted(&round).await.len()), (2, 0));
    assert_eq!(
        scene.submit_all(&round, &batch).await,
        [None, None, None, Some(Code::BadSignature)]
    );
    assert_eq!((list().await, scene.blacklisted(&round).await), (0, vec![false]));
}

#[tokio::test(flavor = "multi_thread")]
async fn junk_under_her_pseudonym_neither_blames_nor_blocks_her() {
    let scene = Scene::start().await;
    let round = scene.open(&plan(Matching)).await;
    let hers = scene.sign(&round, &scene.token().await, &[5, 5]).await;
    let mut unsigned = hers.to_bytes();
    *unsigned.last_mut().unwrap() ^= 1;
    let unsigned = Submission::from_bytes(&round, &unsigned).unwrap();
    assert_eq!(
        scene.submit_all(&round, &[junk(&round, &hers, 0), unsigned.clone()]).await,
        [Some(Code::BadSignature); 2]
    );
    assert_eq!(code(scene.appeal(&round, &junk(&round, &hers, 1)).await), Code::BadSignature);
    let order = TraceOrder { pseudonym: hers.pseudonym(), reason: "junk".into(), revoke: true };
    assert_eq!(code(scene.operator.trace(round.id(), &order).await), Code::Conflict);
    assert_eq!(scene.submit_all(&round, &[unsigned, hers]).await[1], None);
    assert_eq!(scene.blacklisted(&round).await, [false; 3]);
}

#[tokio::test(flavor = "multi_thread")]
async fn neither_junk_nor_one_account_can_grow_the_board_without_bound() {
    let scene = Scene::start().await;
    let (round, token) = (scene.open(&plan(Matching)).await, scene.token().await);
    let honest = scene.sign(&round, &token, &[5, 5]).await;
    let undecodable = |variant| {
        let mut bytes = junk(&round, &honest, variant).to_bytes();
        bytes[34] = 0;
        Submission::from_bytes(&round, &bytes).unwrap()
    };
    let flood: Vec<_> = (0..1200).map(undecodable).collect();
    for batch in flood.chunks(600) {
        assert_eq!(scene.submit_all(&round, batch).await, [Some(Code::BadSignature); 600]);
    }
    for _ in 0..3 {
        let bad = dishonest::out_of_range(
            &round,
            scene.credential(&round, &token).await.unwrap(),
            &[11, 0],
            &mut rand::rng(),
        );
        assert_eq!(code(scene.submit(&round, &bad).await), Code::BadContents);
    }
    assert_eq!(scene.blacklisted(&round).await, [vec![false; 1000], vec![true]].concat());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_signed_bad_proof_leads_to_revocation() {
    let scene = Scene::start().await;
    let (sealed, round, token) = (
        scene.sealed(&plan(Matching)).await,
        scene.open(&plan(Matching)).await,
        scene.token().await,
    );
    let early_ticket = scene.consumer(&sealed, &token).await.unwrap();
    let bad = dishonest::out_of_range(
        &round,
        scene.credential(&round, &token).await.unwrap(),
        &[11, 0],
        &mut rand::rng(),
    );
    assert_eq!(code(scene.submit(&round, &bad).await), Code::BadContents);
    let early_submission = scene.sign(&round, &token, &[5, 5]).await;

    let order = TraceOrder {
        pseudonym: bad.pseudonym(),
        reason: "a value out of range".into(),
        revoke: true,
    };
    let traced = scene.operator.trace(round.id(), &order).await.unwrap();
    assert_eq!((traced.name, traced.revoked), (scene.account(&token).await.name, true));
    let opening =
        Event::Opening { pseudonym: bad.pseudonym(), revoked: true, reason: order.reason };
    assert_eq!(scene.events(&round).await.last(), Some(&opening));
    assert_eq!(code(scene.credential(&round, &token).await), Code::Revoked);
    assert_eq!(code(scene.consumer(&sealed, &token).await), Code::Revoked);
    assert_eq!(code(scene.submit(&round, &early_submission).await), Code::Revoked);
    assert_eq!(code(scene.post(&scene.query(&sealed, &early_ticket).await).await), Code::Revoked);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_contributor_whom_the_provider_turns_away_gets_in_and_is_sealed() {
    let scene = Scene::start().await;
    let round = scene.open(&plan(Matching)).await;
    // The center has no route for submissions, so in the provider's place it refuses them all.
    let mut file = scene.market.file.clone();
    file.provider.url = file.center.url.clone();
    let turned_away = Users {
        client: Client::new(&file, Memory::fleeting()).unwrap(),
        operator: scene.operator.clone(),
    };
    assert!(
        turned_away
            .contribute(&round, &scene.token().await, &[5, 4])
            .await
            .unwrap()
            .listing
            .appealed
    );
    let submission = scene.sign(&round, &scene.token().await, &[0, 0]).await;
    assert_eq!(
        verify_admission(&round, &submission, &scene.appeal(&round, &submission).await.unwrap())
            .unwrap()
            .index,
        1
    );
    scene.close(&round).await;
    let report = scene.audited(&round, &scene.token().await, &near(&[5, 5], 2)).await.unwrap();
    assert_eq!((report.verified, report.claim.unwrap().matches), (true, vec![0]));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_sealed_contribution_is_credited_once() {
    let scene = Scene::start().await;
    let round = scene.open(&plan(Matching)).await;
    let tokens = scene.fill(&round).await;
    assert_eq!(scene.account(&tokens[2]).await.credits, 0);
    for _ in 0..2 {
        scene.close(&round).await;
        scene.contribute(&round, &tokens[2], &[0, 0]).await.unwrap();
        let account = scene.account(&tokens[2]).await;
        assert_eq!(
            (account.credits, account.contributions.len(), account.contributions[0].index),
            (7, 1, 2)
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_consumer_writes_to_her_matches_alone_and_learns_no_name() {
    let scene = Scene::start().await;
    let round = scene.open(&plan(Matching)).await;
    let tokens = scene.fill(&round).await;
    scene.close(&round).await;
    let purchase = scene.buy(&round, &scene.token().await, &near(&[5, 5], 3)).await.unwrap();
    let ask = async |ask| {
        scene
            .client
            .ask(Holder::Center, purchase.consumer.request(Holder::Center, purchase.query, ask))
            .await
    };
    let write = async |index, message: &str| {
        ask(Ask::Introduction { index, message: message.into() }).await
    };
    assert_eq!(code(write(2, "Hello").await), Code::NotMatched);
    for index in [0, 1, 1] {
        write(index, "Hello").await.unwrap();
    }
    assert_eq!(code(write(1, "Hello again").await), Code::Conflict);
    assert_eq!(scene.account(&tokens[1]).await.introductions[0].message, "Hello");
    assert!(scene.account(&tokens[2]).await.introductions.is_empty());

    let path = format!("/v1/account/introductions/{}", purchase.query.unwrap());
    let reply = async |row: usize, reply: Option<&str>| {
        scene
            .client
            .center
            .post(&path)
            .bearer(&tokens[row])
            .json(&json!({ "reply": reply }))
            .bytes()
            .await
    };
    reply(0, Some("Gladly")).await.unwrap();
    reply(1, None).await.unwrap();
    assert_eq!(code(reply(1, Some("On second thought")).await), Code::Conflict);
    assert_eq!(code(reply(2, Some("Me too")).await), Code::NotFound);
    let replies = String::from_utf8(ask(Ask::Replies).await.unwrap()).unwrap();
    assert!(!replies.contains(&scene.account(&tokens[0]).await.name));
    let replies = serde_json::from_str::<Vec<Introduction>>(&replies).unwrap().into_iter();
    assert_eq!(
        replies.map(|one| (one.declined, one.reply)).collect::<Vec<_>>(),
        [(false, Some("Gladly".into())), (true, None)]
    );
}
