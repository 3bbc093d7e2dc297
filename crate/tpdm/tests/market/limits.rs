//! Abuse, on loopback, is refused quickly and starves nobody.

use std::io::{Read, Write};
use std::net::TcpStream;

use futures::future::join_all;
use serde_json::json;
use tpdm_core::api::Code;
use tpdm_core::api::{Admitted, Stage};
use tpdm_core::contribution::submission::Submission;
use tpdm_core::market::Holder;
use tpdm_core::market::offer::Service::{Fitting, Matching};
use tpdm_native::plan::Plan;

use crate::cluster::*;
use crate::scene::*;

/// Sends the start of a request, never the rest, and returns what comes back before the server hangs up.
async fn unfinished(scene: &Scene, start: String) -> String {
    let mut stream = TcpStream::connect(scene.home(Holder::Provider).config.listen).unwrap();
    let exchange = move || {
        stream.set_read_timeout(Some(std::time::Duration::from_secs(120))).unwrap();
        stream.write_all(start.as_bytes()).unwrap();
        let mut reply = String::new();
        stream.read_to_string(&mut reply).map(|_| reply).unwrap()
    };
    tokio::task::spawn_blocking(exchange).await.unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn large_bodies_are_refused_unread_and_slow_clients_are_dropped() {
    let scene = Scene::start().await;
    let submissions = format!("/v1/rounds/{}/submissions", scene.open(&plan(Matching)).await.id());
    let head = |path: &str, header: &str| {
        format!("POST {path} HTTP/1.1\r\nhost: test\r\nconnection: close\r\n{header}\r\n\r\n")
    };
    let cases = [
        (head("/v1/requests", "content-length: 65537"), "too_large"),
        (head(&submissions, "content-length: 5242881"), "too_large"),
        (
            head("/v1/requests", "transfer-encoding: chunked") + "10001\r\n" + &"x".repeat(0x10001),
            "too_large",
        ),
        (head("/v1/peer/board", "content-length: 5000000"), "unauthorized"),
        (head(&submissions, "content-length: 100") + "slow", "timeout"),
    ];
    let silent = join_all(
        ["", "POST /v1/requests HTTP/1.1\r\nhost"].map(|start| unfinished(&scene, start.into())),
    );
    let (replies, silent) = tokio::join!(
        join_all(cases.iter().map(|(start, _)| unfinished(&scene, start.clone()))),
        silent
    );
    assert!(
        replies.iter().zip(&cases).all(|(reply, (_, code))| reply.contains(code)),
        "{replies:?}"
    );
    assert!(silent.iter().all(|reply| reply.is_empty() || reply.contains("408")), "{silent:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn rounds_batches_rosters_and_open_queries_have_limits() {
    let scene = Scene::start().await;
    let wide = |service, count| {
        Plan::new(
            "Wide",
            service,
            &tpdm_core::dishonest::offer(service, &vec![1; count]).attributes,
        )
    };
    for plan in [
        wide(Matching, 257),
        wide(Fitting, 41),
        Plan { most_contributors: Some(10_000_001), ..plan(Matching) },
    ] {
        assert_eq!(code(scene.operator.open(&plan).await), Code::InvalidTerms);
    }
    let roster = json!({ "names": vec!["name"; 10_001] });
    assert_eq!(code(scene.operator.post("enrolments").json(&roster).bytes().await), Code::TooLarge);

    let round = scene.sealed(&plan(Matching)).await;
    let batch = scene.client.provider.post(&format!("/v1/rounds/{}/batches", round.id()));
    assert_eq!(
        code(batch.body(vec![0; 1025 * Submission::encoded_len(&round)]).bytes().await),
        Code::TooLarge
    );
    assert_eq!(
        code(scene.client.center.get("/v1/board/entries?from=0&to=2049").bytes().await),
        Code::InvalidArgument
    );

    // With the center gone, these queries stay open.
    let (token, mut queries) = (scene.token().await, Vec::new());
    for _ in 0..33 {
        queries.push(scene.query(&round, &scene.consumer(&round, &token).await.unwrap()).await);
    }
    let users = scene.other_device();
    let [center, provider] = scene.market.nodes;
    center.stop().await.unwrap();
    let mut db = provider.base.store.write().await.unwrap();
    for query in &queries[1..] {
        db.add_query(query, Stage::Received).await.unwrap();
    }
    db.commit().await.unwrap();
    assert_eq!(code(users.post(&queries[0]).await), Code::Busy);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_widest_rounds_fit_within_every_other_limit() {
    let scene = Scene::start().await;
    for (service, count, order) in
        [(Matching, 256, near(&[1; 256], 1)), (Fitting, 40, tpdm::client::Order::Fit)]
    {
        let attributes = tpdm_core::dishonest::offer(service, &vec![1; count]).attributes;
        let round = scene
            .open(&Plan { least_contributors: Some(2), ..Plan::new("Wide", service, &attributes) })
            .await;
        for value in [0, 1] {
            scene.contribute(&round, &scene.token().await, &vec![value; count]).await.unwrap();
        }
        scene.close(&round).await;
        assert!(scene.audited(&round, &scene.token().await, &order).await.unwrap().verified);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn guesses_are_throttled_alike_whether_or_not_the_account_exists() {
    let cluster = Cluster::new(["behind_proxy = true"; 2].map(String::from));
    let (users, _center) = (&cluster.users, cluster.serve(Holder::Center).await);
    let invited = users
        .operator
        .post("invitations")
        .json(&json!({ "names": ["ada"] }))
        .parse::<Vec<Admitted>>()
        .await
        .unwrap();
    let right =
        json!({ "name": "ada", "password": "a long password", "invitation": invited[0].secret });
    users.client.center.post("/v1/accounts").json(&right).bytes().await.unwrap();
    let (client, url) = (
        reqwest::Client::builder().no_proxy().build().unwrap(),
        format!("http://{}/v1/sessions", cluster.homes[0].config.listen),
    );
    let guesses = async |name: &str| {
        let guess = || {
            client
                .post(&url)
                .header("x-forwarded-for", "127.0.0.2")
                .json(&json!({ "name": name, "password": "guess" }))
                .send()
        };
        let replies =
            join_all((0..14).map(async |_| guess().await.unwrap().text().await.unwrap())).await;
        replies.into_iter().collect::<std::collections::BTreeSet<_>>()
    };
    let replies = guesses("ada").await;
    assert_eq!(replies, guesses("nobody").await);
    assert!(replies.len() == 2 && replies.iter().any(|reply| reply.contains("rate_limited")));
    // From her own address she still gets in.
    users.client.center.post("/v1/sessions").json(&right).bytes().await.unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn one_address_is_held_to_its_rate_and_a_batch_counts_by_its_submissions() {
    let cluster = Cluster::new([UNLIMITED, "requests_per_second = 1"].map(String::from));
    let (users, _servers) = (&cluster.users, cluster.serve_both().await);
    let round = users.open(&real_plan()).await;
    let batch = users.sign(&round, &users.token().await, &[1, 1]).await.to_bytes().repeat(5);
    let send = || {
        users
            .client
            .provider
            .post(&format!("/v1/rounds/{}/batches", round.id()))
            .body(batch.clone())
            .bytes()
    };
    let refusals: Vec<_> = join_all((0..4).map(|_| send()))
        .await
        .into_iter()
        .filter_map(Result::err)
        .map(|error| error.code)
        .collect();
    assert!(
        refusals.len() >= 2 && refusals.iter().all(|code| *code == Code::RateLimited),
        "{refusals:?}"
    );
    // The center's own calls are not held up.
    users.open(&real_plan()).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn under_a_flood_of_junk_honest_submissions_get_their_receipts() {
    let scene = Scene::start().await;
    let round = scene.open(&plan(Matching)).await;
    let template = scene.sign(&round, &scene.token().await, &[1, 1]).await;
    let mut honest = Vec::new();
    for _ in 0..10 {
        honest.push(scene.sign(&round, &scene.token().await, &[5, 5]).await);
    }
    // A hundred senders, who resend when they are told to, like anyone else.
    let deliver = async |submission: &Submission| {
        let first = scene.submit(&round, submission).await;
        if first.as_ref().is_err_and(|error| error.code == Code::Resubmit) {
            scene.submit(&round, submission).await
        } else {
            first
        }
    };
    let flood = join_all((0..100).map(async |sender| {
        for shot in 0..6 {
            assert_eq!(
                code(deliver(&junk(&round, &template, 6 * sender + shot)).await),
                Code::BadSignature
            );
        }
    }));
    let (_, receipts) = tokio::join!(flood, join_all(honest.iter().map(deliver)));
    for (submission, receipt) in honest.iter().zip(receipts) {
        tpdm_core::contribution::contributor::verify_receipt(&round, submission, &receipt.unwrap())
            .unwrap();
    }
    assert_eq!(scene.close(&round).await.contributors, 10);
}
