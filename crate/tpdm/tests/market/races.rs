//! Two requests at once for what only one may have.

use tpdm_core::api::{Code, Result};
use tpdm_core::contribution::contributor::{contribute, verify_receipt};
use tpdm_core::contribution::credential::Credential;
use tpdm_core::market::Holder;
use tpdm_core::market::offer::Service::Matching;
use tpdm_native::plan::Plan;

use crate::scene::*;

pub const TRIALS: u32 = 6;

#[track_caller]
pub fn assert_one_wins<T>(outcomes: (Result<T>, Result<T>), refusal: Code) {
    let refusals: Vec<_> = [outcomes.0, outcomes.1]
        .into_iter()
        .filter_map(Result::err)
        .map(|error| error.code)
        .collect();
    assert_eq!(refusals, [refusal]);
}

#[tokio::test(flavor = "multi_thread")]
async fn two_submissions_under_one_credential() {
    let scene = Scene::start().await;
    let round = scene.open(&plan(Matching)).await;
    for _ in 0..TRIALS {
        let credential = scene.credential(&round, &scene.token().await).await.unwrap().to_bytes();
        let [one, other] = [[1, 1], [2, 2]].map(|values| {
            let credential = Credential::from_bytes(&round, &credential, &mut rand::rng()).unwrap();
            contribute(
                &round,
                credential,
                &round.terms().encode(&decimals(&values)).unwrap(),
                &mut rand::rng(),
            )
        });
        assert_one_wins(
            tokio::join!(scene.submit(&round, &one), scene.appeal(&round, &other)),
            Code::AlreadyContributed,
        );
    }
    assert_eq!(scene.close(&round).await.contributors, TRIALS);
}

#[tokio::test(flavor = "multi_thread")]
async fn two_credential_requests() {
    let scene = Scene::start().await;
    let round = scene.open(&plan(Matching)).await;
    for _ in 0..TRIALS {
        let token = scene.token().await;
        let (one, other) =
            tokio::join!(scene.sign(&round, &token, &[1, 1]), scene.sign(&round, &token, &[2, 2]));
        assert_one_wins(
            tokio::join!(scene.submit(&round, &one), scene.submit(&round, &other)),
            Code::CredentialVoid,
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_submission_and_a_reissue_or_the_close() {
    let scene = Scene::start().await;
    for _ in 0..TRIALS {
        let round = scene.open(&plan(Matching)).await;
        scene.fill(&round).await;
        let token = scene.token().await;
        let submission = scene.sign(&round, &token, &[1, 1]).await;
        let (admitted, reissued) =
            tokio::join!(scene.appeal(&round, &submission), scene.credential(&round, &token));
        assert_ne!(admitted.is_ok(), reissued.is_ok());

        let submission = scene.sign(&round, &scene.token().await, &[1, 1]).await;
        match tokio::join!(scene.submit(&round, &submission), scene.close(&round)).0 {
            Ok(receipt) => assert!(
                scene
                    .client
                    .is_sealed(&round, verify_receipt(&round, &submission, &receipt).unwrap().0)
                    .await
                    .unwrap()
            ),
            Err(error) => assert_eq!(error.code, Code::RoundClosed),
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn two_queries_for_the_last_unit_of_budget() {
    let scene = Scene::start().await;
    for _ in 0..TRIALS {
        let round = scene.sealed(&Plan { budget_total: Some(1), ..plan(Matching) }).await;
        let query = async || {
            scene.query(&round, &scene.consumer(&round, &scene.token().await).await.unwrap()).await
        };
        let (one, other) = (query().await, query().await);
        assert_one_wins(tokio::join!(scene.post(&one), scene.post(&other)), Code::BudgetSpent);
        assert_eq!(scene.status(Holder::Provider, &round).await.queries, 1);
    }
}
