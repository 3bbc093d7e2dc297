//! A receipt is a promise, whatever is killed, lost or full.
//!
//! `TPDM_KILLS` sets how many kills to survive, and `TPDM_SEED` picks the mishaps.

use std::process::Command;
use std::time::Duration;

use futures::future::join_all;
use rand::{RngExt, SeedableRng, rngs::StdRng};
use tpdm::client::{Client, Memory};
use tpdm::home::Home;
use tpdm_core::protocol::entry::Event;
use tpdm_core::protocol::market::Holder;
use tpdm_server::api::{Admitted, Phase, QueryStatus, Roster, Stage, TraceOrder};
use tpdm_server::plan::Plan;
use tpdm_server::{Code, Result};

use crate::cluster::*;
use crate::scene::*;

fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |value| value.parse().unwrap())
}

/// Does what a user does after an outage: the same again.
async fn insist<T>(mut attempt: impl AsyncFnMut() -> Result<T>) -> Result<T> {
    let unsettled = |code: Code| code.is_transient() || code == Code::NotReady;
    eventually(async || {
        Some(attempt().await)
            .filter(|outcome| !outcome.as_ref().is_err_and(|error| unsettled(error.code)))
    })
    .await
}

struct Storm<'a> {
    cluster: &'a Cluster,
    servers: [Process; 2],
    rng: StdRng,
    /// In intake, in sealing and in queries.
    kills: [u64; 3],
    full_disks: u64,
}

impl Storm<'_> {
    /// Runs `work` while servers are killed and disks fill, at lengthening intervals so that it can end.
    async fn over<T>(&mut self, phase: usize, first_gap: u64, work: impl Future<Output = T>) -> T {
        let (ended, mut calm) = tokio::sync::watch::channel(false);
        let rage = async {
            for round in 0.. {
                let gap = Duration::from_millis(self.rng.random_range(0..first_gap + 150 * round));
                if tokio::time::timeout(gap, calm.changed()).await.is_ok() {
                    return;
                }
                let at = self.rng.random_range(0..2);
                if self.rng.random_bool(0.25) {
                    self.fill_disk(at).await;
                } else {
                    self.servers[at]
                        .child
                        .kill()
                        .and_then(|()| self.servers[at].child.wait())
                        .unwrap();
                    self.servers[at] = self.cluster.serve(Holder::BOTH[at]).await;
                    self.kills[phase] += 1;
                }
            }
        };
        let work = async {
            let result = work.await;
            ended.send_replace(true);
            result
        };
        tokio::join!(work, rage).0
    }

    /// For a while, every write fails that reaches past some point in the database's log.
    async fn fill_disk(&mut self, at: usize) {
        let log = self.cluster.homes[at]
            .folder
            .join("tpdm.sqlite-wal")
            .metadata()
            .map_or(0, |log| log.len());
        let pid = self.servers[at].child.id().to_string();
        let limit = |bytes: String| {
            assert!(
                Command::new("prlimit")
                    .args(["--pid", &pid, &format!("--fsize={bytes}:")])
                    .status()
                    .unwrap()
                    .success()
            )
        };
        limit(self.rng.random_range(log / 2..log + 20_000).to_string());
        tokio::time::sleep(Duration::from_millis(self.rng.random_range(100..500))).await;
        limit("unlimited".into());
        self.full_disks += 1;
    }

    async fn one_round(&mut self) {
        let users = &self.cluster.users;
        let plan = Plan { budget_total: Some(2), ..real_plan() };
        let id = insist(async || users.operator.open(&plan).await).await.unwrap().id;
        let (round, tokens) = (
            &users.client.round(id).await.unwrap(),
            users.operator.enrol_generated(12).await.unwrap(),
        );

        // Everyone also tries from a second device, which voids or loses to the first.
        let file = self.cluster.homes[0].market().unwrap();
        let second =
            &Users { client: Client::new(&file, Memory::fleeting()).unwrap(), ..users.clone() };
        let contribute = async |device: &Users, token: &str, value: i64| loop {
            match insist(async || device.contribute(round, token, &[value, 0]).await).await {
                Err(error) if error.code == Code::CredentialVoid => {
                    tokio::time::sleep(Duration::from_millis(rand::random_range(0..300))).await
                }
                Err(error) if error.code == Code::AlreadyContributed => return None,
                receipt => return Some((receipt.unwrap().listing, value)),
            }
        };
        let attempts = tokens
            .iter()
            .flat_map(|token| [contribute(users, token, 0), contribute(second, token, 9)]);
        let receipts: Vec<_> =
            self.over(0, 150, join_all(attempts)).await.into_iter().flatten().collect();
        assert_eq!(receipts.len(), tokens.len(), "each account counts exactly once");

        let closed =
            self.over(1, 30, insist(async || users.operator.close(id).await)).await.unwrap();
        assert_eq!((closed.phase, closed.contributors), (Phase::Sealed, 12));
        for (listing, _) in &receipts {
            assert!(users.client.is_sealed(round, *listing).await.unwrap());
        }

        let buy =
            |token| insist(async move || users.audited(round, token, &near(&[0, 0], 1)).await);
        let reports =
            self.over(2, 300, join_all(tokens[..3].iter().map(|token| buy(token.as_str())))).await;
        let mut zeros: Vec<_> = receipts
            .iter()
            .filter(|(_, value)| *value == 0)
            .map(|(listing, _)| listing.index)
            .collect();
        zeros.sort_unstable();
        let mut outcomes: Vec<_> = reports
            .into_iter()
            .map(|r| r.map(|r| (r.verified, r.claim.unwrap().matches)).map_err(|e| e.code))
            .collect();
        outcomes.sort_by_key(std::result::Result::is_err);
        assert_eq!(
            outcomes,
            [Ok((true, zeros.clone())), Ok((true, zeros)), Err(Code::BudgetSpent)],
            "the budget is used exactly"
        );

        let events = users.events(round).await;
        let count = |is: fn(&Event) -> bool| events.iter().filter(|event| is(event)).count();
        assert_eq!(
            [
                count(|e| matches!(e, Event::Query { .. })),
                count(|e| matches!(e, Event::Verdict { .. }))
            ],
            [2, 2]
        );
        assert_eq!(users.status(Holder::Provider, round).await.queries, 2);
        assert_eq!(users.account(&tokens[0]).await.credits, 7);
        // Both holders' boards extend everything that either device has ever been shown.
        for (holder, device) in
            Holder::BOTH.into_iter().flat_map(|holder| [(holder, users), (holder, second)])
        {
            let message =
                users.client.link(holder).get("/v1/board/checkpoint").bytes().await.unwrap();
            let checkpoint =
                tpdm_core::protocol::board::Checkpoint::from_bytes(&users.client.market, &message)
                    .unwrap();
            device.client.witness(&checkpoint).await.unwrap();
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn nothing_is_lost_to_kills_bad_links_and_full_disks() {
    let (seed, relays) = (setting("TPDM_SEED", 1), [free_address(), free_address()]);
    let cluster =
        Cluster::new(relays.map(|relay| format!("{UNLIMITED}peer_url = 'http://{relay}'")));
    for holder in Holder::BOTH {
        let other = cluster.homes[holder.other() as usize].config.listen;
        relay(relays[holder as usize], vec![other], 0.15, seed + holder as u64).await;
    }
    let mut storm = Storm {
        cluster: &cluster,
        servers: cluster.serve_both().await,
        rng: StdRng::seed_from_u64(seed),
        kills: [0; 3],
        full_disks: 0,
    };
    let mut rounds = 0;
    while storm.kills.iter().sum::<u64>() < setting("TPDM_KILLS", 15)
        || storm.kills.contains(&0)
        || storm.full_disks == 0
    {
        storm.one_round().await;
        rounds += 1;
    }
    println!(
        "{rounds} rounds: {:?} kills in intake, sealing and queries; {} full disks",
        storm.kills, storm.full_disks
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_full_disk_gives_no_receipt_and_heals_without_a_restart() {
    let cluster = Cluster::new([UNLIMITED; 2].map(String::from));
    let (users, servers) = (&cluster.users, cluster.serve_both().await);
    let round = users.open(&real_plan()).await;
    for server in &servers {
        let submission = users.sign(&round, &users.token().await, &[1, 1]).await;
        let limit = |bytes| {
            Command::new("prlimit")
                .args(["--pid", &server.child.id().to_string(), bytes])
                .status()
                .unwrap()
        };
        assert!(limit("--fsize=1:").success());
        assert!(code(users.submit(&round, &submission).await).is_transient());
        assert!(limit("--fsize=unlimited:").success());
        users.submit(&round, &submission).await.unwrap();
    }
    assert_eq!(users.status(Holder::Provider, &round).await.contributors, 2);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_interrupted_query_goes_on_from_its_stored_chunks() {
    let cluster = Cluster::new([UNLIMITED; 2].map(String::from));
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

#[tokio::test(flavor = "multi_thread")]
async fn a_restored_center_revokes_again_and_counts_nobody_twice() {
    let cluster = Cluster::new([UNLIMITED; 2].map(String::from));
    let (users, [center, _provider]) = (&cluster.users, cluster.serve_both().await);
    let (round, cheat, backups) =
        (users.open(&real_plan()).await, users.token().await, tempfile::tempdir().unwrap());
    let mut backup = Command::new(env!("CARGO_BIN_EXE_tpdm"));
    backup
        .args(["center", "backup"])
        .arg(backups.path())
        .arg("--dir")
        .arg(&cluster.homes[0].folder);
    assert!(backup.output().unwrap().status.success());

    let credential = users.credential(&round, &cheat).await.unwrap();
    let bad = tpdm_core::dishonest::out_of_range(&round, credential, &[11, 0], &mut rand::rng());
    assert_eq!(code(users.submit(&round, &bad).await), Code::BadContents);
    let order =
        TraceOrder { pseudonym: bad.pseudonym(), reason: "out of range".into(), revoke: true };
    users.operator.trace(round.id(), &order).await.unwrap();
    let enrol = async || {
        let call =
            users.operator.post("enrolments").json(&Roster { names: vec!["latecomer".into()] });
        call.parse::<Vec<Admitted>>().await.unwrap().remove(0).secret.unwrap()
    };
    users.contribute(&round, &enrol().await, &[1, 1]).await.unwrap();

    drop(center);
    let _center =
        Process::start(&Home::open(backups.path(), Holder::Center).unwrap(), &["serve"]).await;
    assert_eq!(code(insist(async || users.credential(&round, &cheat).await).await), Code::Revoked);
    assert_eq!(code(users.credential(&round, &enrol().await).await), Code::AlreadyContributed);
}
