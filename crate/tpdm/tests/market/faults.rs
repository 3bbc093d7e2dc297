//! One fault at a time. The storm has them all at once.

use tpdm_core::api::Code;
use tpdm_core::api::{QueryStatus, Stage};
use tpdm_core::market::Holder;

use crate::cluster::*;
use crate::scene::*;

#[tokio::test(flavor = "multi_thread")]
async fn a_full_disk_gives_no_receipt_and_heals_without_a_restart() {
    let cluster = Cluster::unlimited();
    let (users, servers) = (&cluster.users, cluster.serve_both().await);
    let round = users.open(&real_plan()).await;
    for (holder, server) in Holder::BOTH.into_iter().zip(&servers) {
        let submission = users.sign(&round, &users.token().await, &[1, 1]).await;
        server.limit_files(Some(1));
        assert!(code(users.submit(&round, &submission).await).is_transient());
        assert_eq!(code(cluster.health(holder).await), Code::Unavailable);
        server.limit_files(None);
        users.submit(&round, &submission).await.unwrap();
        cluster.health(holder).await.unwrap();
    }
    assert_eq!(users.status(Holder::Provider, &round).await.contributors, 2);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_interrupted_query_goes_on_from_its_stored_chunks() {
    let cluster = Cluster::unlimited();
    let (users, [_center, provider]) = (&cluster.users, cluster.serve_both().await);
    let (round, _) = users.large_round(&real_plan()).await;
    let query =
        users.query(&round, &users.consumer(&round, &users.token().await).await.unwrap()).await;
    users.post(&query).await.unwrap();
    let status = async || {
        users
            .client
            .provider
            .get(&format!("/v1/queries/{}", query.id()))
            .parse::<QueryStatus>()
            .await
            .unwrap()
    };
    eventually(async || {
        Some(status().await)
            .filter(|status| status.done >= 512 || status.stage != Stage::Evaluating)
    })
    .await;
    drop(provider);
    let provider = cluster.serve(Holder::Provider).await;
    eventually(async || (status().await.stage == Stage::Answered).then_some(())).await;
    assert!(
        provider.evaluated().iter().filter(|start| **start < 1024).count() < 2,
        "it began again"
    );
}
