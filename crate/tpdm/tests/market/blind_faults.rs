//! A blind query through kills and restores in each of its steps, and through workers.

use std::collections::HashMap;

use tpdm::progress::Progress;
use tpdm_core::api::{Code, KeyHalf, Stage};
use tpdm_core::audit::Scope;
use tpdm_core::contribution::submission::Row;
use tpdm_core::market::Holder::{self, Center, Provider};
use tpdm_core::market::entry::Event;
use tpdm_core::market::round::RoundSecrets;
use tpdm_core::matching::blind::{Block, KeyedQuery, Witness};
use tpdm_core::sale::request::Ask;
use tpdm_native::plan::Plan;
use tpdm_server::node::Node;

use crate::backups::*;
use crate::blind::Buyer;
use crate::cluster::*;
use crate::postgres::{Postgres, new_database, set_url};
use crate::scene::*;
use crate::tap::*;

const ZEROS: [u32; 5] = [0, 1, 2, 3, 4];

impl Tapped {
    async fn restart(&mut self, holder: Holder, loss: Option<(Loss, &tempfile::TempDir)>) {
        self.servers[holder as usize].kill();
        if let Some((loss, backup)) = loss {
            self.cluster.lose(holder, loss, backup).await;
        }
        self.servers[holder as usize] = self.cluster.serve(holder).await;
    }

    async fn resume(&self, holder: Holder) {
        eventually(async || self.cluster.run(holder, &["resume"]).await.ok()).await;
    }

    async fn count(&self, is: fn(&Event) -> bool) -> usize {
        self.cluster.users.events(&self.round).await.into_iter().filter(is).count()
    }
}

/// In each step, `victim` is killed once the call has had its effect, and goes back to before it.
async fn in_every_step(victim: Holder, loss: Option<Loss>) {
    let mut market = Tapped::start().await;
    for step in STEPS {
        let (device, round, token) = (market.device(), market.round.clone(), market.token.clone());
        let (mut pauses, order) = (market.trap(step), near(&[0, 0], 1));
        let mishap = async {
            let (before, backup) = (pauses.recv().await, market.cluster.back_up(victim).await);
            drop(before);
            let _after = pauses.recv().await.unwrap();
            market.restart(victim, loss.map(|loss| (loss, &backup))).await;
            if loss.is_some() {
                market.resume(victim).await;
            }
        };
        let (report, ()) =
            tokio::join!(insist(async || device.audited(&round, &token, &order).await), mishap);
        let report = report.unwrap_or_else(|error| panic!("{step}: {error}"));
        assert_eq!(
            (report.verified, report.claim.unwrap().matches),
            (true, ZEROS.into()),
            "{step}"
        );

        let mut released = HashMap::new();
        for Seen { step: call, path, body, reply, .. } in market.seen() {
            if STEPS[1..7].contains(&call) && !reply.is_empty() {
                // The center's half comes with the blocks that it lacks just then.
                let reply =
                    serde_json::from_slice(&reply).map_or(reply, |KeyHalf { half, .. }| half.0);
                let first = released.entry((call, path)).or_insert((body.clone(), reply.clone()));
                assert!(*first == (body, reply), "a mishap in {step} gave a second {call}");
            }
        }
        assert_eq!(released.len(), 5);
    }
    let charged = market.count(|event| matches!(event, Event::Query { .. })).await;
    let answered = market.count(|event| matches!(event, Event::Verdict { .. })).await;
    assert_eq!([charged, answered], [STEPS.len(); 2]);
}

#[tokio::test(flavor = "multi_thread")]
async fn either_holder_is_killed_in_every_step() {
    tokio::join!(in_every_step(Center, None), in_every_step(Provider, None));
}

#[tokio::test(flavor = "multi_thread")]
async fn either_holder_is_restored_in_every_step() {
    tokio::join!(
        in_every_step(Center, Some(Loss::Restore)),
        in_every_step(Provider, Some(Loss::Restore))
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_buyer_who_leaves_at_any_step_goes_on_uncharged() {
    let market = Tapped::start().await;
    let (round, token, order) = (&market.round, &market.token, &near(&[0, 0], 1));
    for step in STEPS {
        let (device, mut pauses) = (market.device(), market.trap(step));
        let leave = async {
            drop(pauses.recv().await);
            pauses.recv().await
        };
        tokio::select! {
            _ = device.buy(round, token, order) => panic!("it ended before {step}"),
            _ = leave => {}
        }
        let report = insist(async || device.audited(round, token, order).await).await.unwrap();
        assert_eq!(
            (report.verified, report.claim.unwrap().matches),
            (true, ZEROS.into()),
            "{step}"
        );
        let seen = market.seen();
        // Only a transfer that never reached her is asked for again.
        for opening in &STEPS[1..3] {
            let seen: Vec<_> = seen
                .iter()
                .filter(|seen| seen.step == *opening && !seen.reply.is_empty())
                .collect();
            assert_eq!(seen.len(), 1 + usize::from(step == *opening), "{opening} after {step}");
        }
    }
    assert_eq!(market.count(|event| matches!(event, Event::Query { .. })).await, STEPS.len());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_restored_provider_countersigns_its_own_verdict_without_the_buyer() {
    let mut market = Tapped::start().await;
    let (device, round, token, order) =
        (market.device(), market.round.clone(), market.token.clone(), near(&[0, 0], 1));
    let mut pauses = market.trap("center's opening");
    let until_the_verdict = async {
        let (paused, backup) = (pauses.recv().await, market.cluster.back_up(Provider).await);
        let mut later = market.trap("verdict");
        drop((paused, pauses));
        let verdict = later.recv().await;
        market.servers[1].kill();
        drop(verdict);
        drop(later.recv().await);
        backup
    };
    let backup = tokio::select! {
        _ = device.buy(&round, &token, &order) => panic!("it ended too early"),
        backup = until_the_verdict => backup,
    };
    market.restart(Provider, Some((Loss::Rewind, &backup))).await;
    eventually(async || {
        (market.count(|event| matches!(event, Event::Verdict { .. })).await == 1).then_some(())
    })
    .await;
    assert!(insist(async || device.audited(&round, &token, &order).await).await.unwrap().verified);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_center_restored_to_the_middle_of_a_query_erases_its_key_again_and_relays_introductions()
{
    let mut market = Tapped::start().await;
    let users = market.device();
    let round = users.open(&Plan { least_contributors: Some(10), ..blind_plan() }).await;
    let tokens = users.operator.enrol_generated(10).await.unwrap();
    for token in &tokens {
        users.contribute(&round, token, &[5, 5]).await.unwrap();
    }
    users.close(&round).await;
    let (buyer, early) =
        (Buyer::new(&users, &round, &tokens[0]).await, market.cluster.back_up(Center).await);
    buyer.post().await.unwrap();
    buyer.unlock().await;
    let midway = market.cluster.back_up(Center).await;
    buyer.until_answered().await;

    for (backup, index) in [(midway, 0), (early, 1)] {
        market.restart(Center, Some((Loss::Restore, &backup))).await;
        market.cluster.until_healthy(Center).await;
        assert_eq!(buyer.post().await.unwrap().stage, Stage::Answered);
        let kept =
            sqlx::query_scalar("SELECT COUNT(opening) + COUNT(from_buyer) FROM blind_queries");
        let kept: i64 =
            kept.fetch_one(&mut connect(market.cluster.folder(Center)).await).await.unwrap();
        assert_eq!(kept, 0);
        let referral = buyer.ask(Provider, Ask::Referral { index }).await.unwrap();
        assert_eq!(buyer.write(index, referral).await.unwrap().len(), 1);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_hold_stops_a_new_blind_answer_and_no_earlier_one() {
    for victim in Holder::BOTH {
        let mut market = Tapped::start().await;
        let (device, round, token, order) =
            (market.device(), market.round.clone(), market.token.clone(), near(&[0, 0], 1));
        let backup = market.cluster.back_up(victim).await;
        assert!(device.audited(&round, &token, &order).await.unwrap().verified);
        let buyer = Buyer::new(&device, &round, &token).await;
        assert_eq!(buyer.post().await.unwrap().stage, Stage::Received);
        market.restart(victim, Some((Loss::Restore, &backup))).await;

        assert!(
            insist(async || device.audited(&round, &token, &order).await).await.unwrap().verified
        );
        buyer.post().await.unwrap();
        assert_eq!(code(buyer.open(victim).await), Code::OnHold);
        market.resume(victim).await;
        buyer.unlock().await;
        buyer.until_answered().await;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn both_holders_workers_give_the_bytes_of_one_process_though_one_of_each_is_killed() {
    let server = Postgres::start();
    let cluster = Cluster::new(
        [(); 2].map(|()| format!("{UNLIMITED}database_url_file = 'url'\nworkers_only = true")),
    );
    cluster.homes.iter().for_each(|home| set_url(home, &new_database(&server.port)));
    let (users, servers) = (&cluster.users, cluster.serve_both().await);
    let (round, zeros) =
        users.large_round(&Plan { least_contributors: Some(10), ..blind_plan() }).await;
    let buyer = Buyer::new(users, &round, &users.token().await).await;
    buyer.post().await.unwrap();
    let key = buyer.unlock().await;
    buyer.post().await.unwrap();

    // Without the center's workers no block can end, and under the writers' lock none can be stored.
    let store = async |holder: Holder| {
        Node::open(cluster.homes[holder as usize].settings().unwrap())
            .await
            .unwrap()
            .base
            .store
            .clone()
    };
    let (stores, mut survivors) = ([store(Center).await, store(Provider).await], Vec::new());
    let lock = stores[0].write().await.unwrap();
    for home in [&cluster.homes[1], &cluster.homes[0]] {
        let doomed = Process::start(home, &["worker"]).await;
        let lost = eventually(async || doomed.evaluated().pop()).await;
        drop(doomed);
        survivors.push((Process::start(home, &["worker"]).await, lost));
    }
    drop(lock);
    buyer.until_answered().await;
    assert!(survivors.iter().all(|(survivor, lost)| survivor.evaluated().contains(lost)));
    assert!(servers.iter().all(|server| server.evaluated().is_empty()));

    let (query, rng) = (&buyer.query, &mut rand::rng());
    let mut secrets = Vec::new();
    for store in &stores {
        let stored = store.read().await.unwrap().secrets(round.id(), 0).await.unwrap().unwrap();
        secrets.push(RoundSecrets::from_bytes(&round, &stored).unwrap());
    }
    let [center, provider] = Holder::BOTH.map(|holder| {
        Witness::new(query, holder, &secrets[holder as usize], &buyer.split.opening(holder))
            .unwrap()
    });
    let keyed =
        KeyedQuery::new(query.clone(), [&center.half(query), &provider.half(query)]).unwrap();
    let (secret, mut db) =
        (keyed.secret(&secrets[0], &key).unwrap(), stores[1].read().await.unwrap());
    for (indexes, number) in query.blocks().iter().zip(0..) {
        let rows = db.points(round.id(), indexes).await.unwrap();
        let rows: Vec<_> = rows.iter().map(|row| Row::from_stored(&round, row).unwrap()).collect();
        let block = Block::new(keyed.clone(), number, &rows);
        let part = block.part(&center);
        let shuffled = block.shuffle(&provider, &part, rng).unwrap();
        let marks = block.mark((&center, &secret), [&part, shuffled.message()], rng).unwrap().marks;
        let alone = block.conclude(&shuffled, &marks, rng).unwrap();
        assert!(db.block_evidence(query.id(), number).await.unwrap() == Some(alone.evidence));
        assert!(
            db.concluded_blocks(query.id()).await.unwrap()[number as usize]
                == (alone.summary, alone.matches)
        );
    }

    let purchase = users.buy(&round, &users.token().await, &near(&[0, 0], 1)).await.unwrap();
    let report =
        users.client.audit(&purchase, Scope::All, None, &Progress::default()).await.unwrap();
    assert_eq!((report.verified, report.claim.unwrap().matches), (true, zeros));
}
