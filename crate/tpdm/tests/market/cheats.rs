//! The provider's cheats against an honest center. `command_line` has them with one that goes along.

use tpdm::cheat::Cheat::*;
use tpdm::client::Order;
use tpdm_core::api::Code;
use tpdm_core::market::entry::Event;
use tpdm_core::market::offer::Service::{Fitting, Matching};

use crate::scene::*;

#[tokio::test(flavor = "multi_thread")]
async fn no_false_result_is_decrypted() {
    let scene = Scene::start().await;
    for cheat in [AlteredSubmission, SkippedRows, InventedResult, HiddenMatch, FalseMatch] {
        let round = scene.open(&plan(Matching)).await;
        let tokens = scene.fill(&round).await;
        scene.market.cheats.arrange(&round, cheat, false).await.unwrap();
        scene.close(&round).await;
        assert_eq!(
            code(scene.buy(&round, &tokens[0], &near(&[5, 5], 3)).await),
            Code::VerificationFailed,
            "{cheat:?}"
        );
        let Some(Event::Query { query, .. }) = scene.events(&round).await.pop() else {
            panic!("{cheat:?} got a verdict")
        };
        let mut center = scene.market.nodes[0].base.store.read().await.unwrap();
        assert!(
            center.having_results(query, &[0]).await.unwrap().is_empty()
                && center.distances(query).await.unwrap().is_empty()
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn no_false_shuffle_is_marked() {
    let scene = Scene::start().await;
    for cheat in [AlteredSubmission, SkippedRows, InventedResult, HiddenMatch, FalseMatch] {
        let round = scene.open(&blind_plan()).await;
        let tokens = scene.fill(&round).await;
        scene.market.cheats.arrange(&round, cheat, false).await.unwrap();
        scene.close(&round).await;
        let refusal = scene.buy(&round, &tokens[0], &near(&[5, 5], 3)).await.err().unwrap();
        assert!(
            refusal.code == Code::VerificationFailed
                && refusal.message.contains("at fault: the provider")
        );
        let Some(Event::Query { query, .. }) = scene.events(&round).await.pop() else {
            panic!("{cheat:?} got a verdict")
        };
        let mut center = scene.market.nodes[0].base.store.read().await.unwrap();
        assert!(center.marked_blocks(query).await.unwrap().is_empty());
        assert_eq!(center.opening(query).await.unwrap(), [None, None]);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn no_false_sum_is_decrypted() {
    let scene = Scene::start().await;
    for cheat in [AlteredSubmission, DroppedRow, WrongSum] {
        let round = scene.open(&plan(Fitting)).await;
        let tokens = scene.fill(&round).await;
        scene.market.cheats.arrange(&round, cheat, false).await.unwrap();
        scene.close(&round).await;
        assert_eq!(
            code(scene.buy(&round, &tokens[0], &Order::Fit).await),
            Code::VerificationFailed,
            "{cheat:?}"
        );
        assert_eq!(
            scene.market.nodes[0].base.store.read().await.unwrap().fit(round.id()).await,
            Ok(None)
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_fake_contributor_never_reaches_the_board() {
    let scene = Scene::start().await;
    for service in [Matching, Fitting] {
        let round = scene.open(&plan(service)).await;
        scene.fill(&round).await;
        scene.market.cheats.arrange(&round, FakeContributor, false).await.unwrap();
        let provider = &scene.market.nodes[1].base.store;
        eventually(async || {
            provider
                .read()
                .await
                .unwrap()
                .waiting(round.id(), 1)
                .await
                .unwrap()
                .is_empty()
                .then_some(())
        })
        .await;
        assert_eq!(scene.close(&round).await.contributors, 4);
    }
}
