//! A holder that has lost its memory releases nothing twice, whatever the other one tells it.

use std::num::NonZeroU32;

use tpdm::client::Order;
use tpdm::progress::Progress;
use tpdm_core::api::{Admitted, Phase, Roster, TraceOrder};
use tpdm_core::api::{Code, Result};
use tpdm_core::audit::{Scope, sample};
use tpdm_core::contribution::contributor::verify_receipt;
use tpdm_core::market::Holder::{self, Center, Provider};
use tpdm_core::market::offer::Disclosure;
use tpdm_core::market::offer::Service::Fitting;
use tpdm_core::market::round::Round;
use tpdm_core::sale::request::Ask;
use tpdm_core::{Check, Party};
use tpdm_native::plan::Plan;

use crate::backups::*;
use crate::cluster::*;
use crate::scene::*;

fn fitting_plan() -> Plan {
    Plan { least_contributors: Some(10), ..plan(Fitting) }
}

impl Users {
    async fn ten_sealed(&self, plan: &Plan) -> Round {
        let round = self.open(plan).await;
        self.crowd(&round, 10, 5).await;
        self.close(&round).await;
        round
    }

    async fn verified(&self, round: &Round, token: &str, order: &Order) -> Result<bool, Code> {
        self.audited(round, token, order)
            .await
            .map(|report| report.verified)
            .map_err(|error| error.code)
    }
}

/// Eleven people are sealed and fitted. Then `victim` forgets it, and the other shows it ten.
async fn shown_ten_of_eleven(victim: Holder, loss: Loss) {
    let cluster = Cluster::unlimited();
    let (users, servers) = (&cluster.users, cluster.serve_both().await);
    let round = users.open(&fitting_plan()).await;
    let backup = cluster.back_up(victim).await;
    let early = users.crowd(&round, 10, 5).await.remove(0);
    drop(servers);
    let (ten, servers) = (cluster.snapshot(victim.other()), cluster.serve_both().await);
    let (eleventh, receipt) =
        (users.crowd(&round, 1, 9).await.remove(0), ten.path().with_extension("hex"));
    users.close(&round).await;
    assert_eq!(users.verified(&round, &users.token().await, &Order::Fit).await, Ok(true));
    drop(servers);

    cluster.lose(victim, loss, &backup).await;
    cluster.revert(victim.other(), &ten);
    let _servers = (cluster.serve(victim.other()).await, cluster.serve(victim).await);
    let users = &cluster.other_device();
    let refusal = code(users.operator.close(round.id()).await);
    if loss == Loss::Rewind {
        assert_eq!([refusal, code(cluster.health(victim).await)], [Code::Unavailable; 2]);
        assert!(cluster.run(victim, &["resume"]).await.unwrap_err().contains("does not supply"));
        assert_eq!(
            cluster.run(victim, &["resume", "--accept-loss"]).await.unwrap()["resumed"],
            false
        );
    }
    assert_eq!(code(users.operator.close(round.id()).await), Code::OnHold);
    let saved = format!("\u{feff}{}\r\n", hex::encode(eleventh.bytes));
    let utf16: Vec<_> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(&receipt, if victim == Center { saved.into_bytes() } else { utf16 }).unwrap();
    let compared = cluster.run(victim, &["resume", "--receipt", receipt.to_str().unwrap()]).await;
    std::fs::remove_file(receipt).unwrap();
    assert!(compared.unwrap_err().contains("does not reach"));
    assert!(users.status(victim, &round).await.held);
    for holder in Holder::BOTH {
        assert_eq!(users.status(holder, &round).await.phase, Phase::Closed);
    }

    let path = format!("/v1/rounds/{}/receipts/{}", round.id(), early.listing.digest);
    users.client.link(victim).get(&path).bytes().await.unwrap();
    let new = users.ten_sealed(&fitting_plan()).await;
    assert_eq!(users.verified(&new, &users.token().await, &Order::Fit).await, Ok(true));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_restored_holder_seals_no_second_time() {
    tokio::join!(
        shown_ten_of_eleven(Center, Loss::Restore),
        shown_ten_of_eleven(Provider, Loss::Restore)
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_rewound_holder_signs_nothing_short_of_its_mark() {
    tokio::join!(
        shown_ten_of_eleven(Center, Loss::Rewind),
        shown_ten_of_eleven(Provider, Loss::Rewind)
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_restore_resets_no_budget_and_a_rewind_lifts_no_hold() {
    for victim in Holder::BOTH {
        let cluster = Cluster::unlimited();
        let (users, servers) = (&cluster.users, cluster.serve_both().await);
        let round = users.ten_sealed(&Plan { budget_total: Some(1), ..real_plan() }).await;
        let (token, backup) = (users.token().await, cluster.back_up(victim).await);
        let spare = users.query(&round, &users.consumer(&round, &token).await.unwrap()).await;
        drop(servers);
        let (unspent, servers) = (cluster.snapshot(victim.other()), cluster.serve_both().await);
        users.buy(&round, &token, &near(&[0, 0], 1)).await.unwrap();
        drop(servers);

        cluster.revert(victim.other(), &unspent);
        let _liar = cluster.serve(victim.other()).await;
        for loss in [Loss::Restore, Loss::Rewind] {
            cluster.lose(victim, loss, &backup).await;
            let _victim = cluster.serve(victim).await;
            assert_eq!(code(users.post(&spare).await), Code::OnHold);
            assert_eq!(users.status(victim, &round).await.queries, 0);
        }
        if victim == Provider {
            // A center can post the charge itself. The provider must countersign, and still gives no share.
            let (_provider, charge) =
                (cluster.serve(Provider).await, format!("/v1/peer/rounds/{}/queries", round.id()));
            cluster.as_holder(Provider).post(&charge).body(spare.to_bytes()).bytes().await.unwrap();
            assert_eq!(code(users.post(&spare).await), Code::OnHold);
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn answers_already_given_come_again_during_a_hold_and_new_ones_after_it() {
    for holder in Holder::BOTH {
        let cluster = Cluster::unlimited();
        let (users, mut servers) = (&cluster.users, cluster.serve_both().await);
        let (matching, fitting) =
            (users.open(&real_plan()).await, users.open(&fitting_plan()).await);
        let (token, backup) = (users.token().await, cluster.back_up(holder).await);
        for round in [&matching, &fitting] {
            users.crowd(round, 10, 5).await;
            users.close(round).await;
        }
        let (old, new) = (near(&[5, 0], 1), near(&[0, 0], 1));
        let bought = users.buy(&matching, &token, &old).await.unwrap();
        users.buy(&fitting, &token, &Order::Fit).await.unwrap();
        let unused =
            users.query(&matching, &users.consumer(&matching, &token).await.unwrap()).await;
        let log = servers[holder as usize].log();
        let signed = log.lines().rfind(|line| line.contains("\"signed\"")).unwrap();
        let signed: serde_json::Value = serde_json::from_str(signed).unwrap();

        servers[holder as usize].kill();
        cluster.lose(holder, Loss::Restore, &backup).await;
        let _restored = cluster.serve(holder).await;
        // An audit that is under way meets an outage, and not a refusal that would convict the holder.
        let evidence = [Ask::AnswerProof { indexes: vec![0] }, Ask::Results { indexes: vec![0] }];
        let request =
            bought.consumer.request(holder, bought.query, evidence[holder as usize].clone());
        assert_eq!(
            code(users.client.link(holder).post("/v1/requests").body(request).bytes().await),
            Code::Unavailable
        );
        assert_eq!(users.verified(&matching, &token, &old).await, Ok(true));
        assert_eq!(users.verified(&fitting, &token, &Order::Fit).await, Ok(true));
        assert_eq!(users.verified(&matching, &token, &new).await, Err(Code::OnHold));

        let shown = cluster.run(holder, &["resume", "--check"]).await.unwrap();
        assert_eq!(
            (&shown["head"], shown["rounds"].as_array().unwrap().len()),
            (&signed["head"], 2)
        );
        assert_eq!(code(users.post(&unused).await), Code::OnHold);
        let other = format!("{}:{}", shown["size"], "0".repeat(24));
        assert!(
            cluster
                .run(holder, &["resume", "--head", &other])
                .await
                .unwrap_err()
                .contains("does not reach")
        );
        cluster.run(holder, &["resume", "--head", signed["head"].as_str().unwrap()]).await.unwrap();
        assert_eq!(users.verified(&matching, &token, &new).await, Ok(true));
        users.post(&unused).await.unwrap();
        assert_eq!(users.status(Provider, &matching).await.queries, 3);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_first_decryption_waits_for_the_operator() {
    for holder in Holder::BOTH {
        let cluster = Cluster::unlimited();
        let (users, servers) = (&cluster.users, cluster.serve_both().await);
        let (matching, fitting) =
            (users.ten_sealed(&real_plan()).await, users.ten_sealed(&fitting_plan()).await);
        let token = users.token().await;
        users.buy(&fitting, &token, &Order::Fit).await.unwrap();
        let query = users.query(&matching, &users.consumer(&matching, &token).await.unwrap()).await;
        let charge = format!("/v1/peer/rounds/{}/queries", matching.id());
        cluster.as_holder(Provider).post(&charge).body(query.to_bytes()).bytes().await.unwrap();
        drop(servers);
        // As if both had stopped between the seal and the fit. Then one loses its mark, and nothing else.
        for either in Holder::BOTH {
            tamper(cluster.folder(either), "UPDATE rounds SET fit = NULL; DELETE FROM agreements")
                .await;
        }
        std::fs::remove_file(cluster.homes[holder as usize].high_water()).unwrap();
        let _servers = (cluster.serve(holder.other()).await, cluster.serve(holder).await);

        assert_eq!(users.verified(&fitting, &token, &Order::Fit).await, Err(Code::OnHold));
        let status = async || match users.post(&query).await {
            Ok(status) => serde_json::from_slice::<tpdm_core::api::QueryStatus>(&status)
                .map(|s| (s.stage, s.error))
                .unwrap(),
            Err(error) => (tpdm_core::api::Stage::Received, Some(error)),
        };
        assert_eq!(eventually(async || status().await.1).await.code, Code::OnHold);
        cluster.run(holder, &["resume"]).await.unwrap();
        assert_eq!(users.verified(&fitting, &token, &Order::Fit).await, Ok(true));
        eventually(async || (status().await.0 == tpdm_core::api::Stage::Answered).then_some(()))
            .await;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_backup_taken_during_a_query_starts_and_answers() {
    for holder in Holder::BOTH {
        let cluster = Cluster::unlimited();
        let (users, mut servers) = (&cluster.users, cluster.serve_both().await);
        let (round, token) = (users.ten_sealed(&real_plan()).await, users.token().await);
        let (backup, order) = (cluster.back_up(holder).await, near(&[5, 0], 1));
        users.buy(&round, &token, &order).await.unwrap();
        servers[holder as usize].kill();
        let live = cluster.folder(holder).join(DATABASE);
        let sql = format!(
            "ATTACH '{}' AS live; INSERT INTO queries SELECT id, round, serial, message, 'evaluating', 0, \
             center_share, provider_share, NULL, NULL FROM live.queries",
            live.display()
        );
        tamper(backup.path(), &sql).await;
        cluster.lose(holder, Loss::Restore, &backup).await;
        let _restored = cluster.serve(holder).await;
        assert_eq!(users.verified(&round, &token, &order).await, Ok(true));
        assert_eq!(users.status(holder, &round).await.queries, 1);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_holder_that_reaches_its_mark_again_needs_no_operator() {
    let elsewhere = tempfile::tempdir().unwrap();
    for (holder, loss) in
        Holder::BOTH.into_iter().flat_map(|h| [(h, Loss::Rewind), (h, Loss::Restore)])
    {
        let mark = elsewhere.path().join(holder.name());
        let mut settings = [UNLIMITED; 2].map(String::from);
        if loss == Loss::Restore {
            settings[holder as usize] += &format!("high_water_file = '{}'", mark.display());
        }
        let cluster = Cluster::new(settings);
        let (users, mut servers) = (&cluster.users, cluster.serve_both().await);
        let (round, token) = (users.open(&real_plan()).await, users.token().await);
        let backup = cluster.back_up(holder).await;
        users.crowd(&round, 9, 5).await;
        // An appeal reaches the center alone, and its receipt is a promise like any other.
        let appealed = users.sign(&round, &token, &[1, 1]).await;
        users.appeal(&round, &appealed).await.unwrap();
        let path = format!("/v1/rounds/{}/receipts/{}", round.id(), appealed.digest());
        eventually(async || users.client.center.get(&path).bytes().await.ok()).await;

        servers[holder as usize].kill();
        cluster.lose(holder, loss, &backup).await;
        let _restarted = cluster.serve(holder).await;
        assert_eq!(users.crowd(&round, 1, 5).await[0].listing.index, 10);
        assert_eq!(users.close(&round).await.phase, Phase::Sealed);
        assert_eq!(users.verified(&round, &token, &near(&[1, 1], 1)).await, Ok(true));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn entries_written_over_a_loss_that_went_unnoticed_are_taken_back() {
    let cluster = Cluster::unlimited();
    let (users, servers) = (&cluster.users, cluster.serve_both().await);
    let round = users.open(&real_plan()).await;
    let late = users.sign(&round, &users.token().await, &[1, 1]).await;
    drop(servers);
    let (snapshot, servers) = (cluster.snapshot(Center), cluster.serve_both().await);
    let receipts = users.crowd(&round, 10, 5).await;
    drop(servers);

    // The mark goes back too, like that of a replica which never saw the ten.
    cluster.revert(Center, &snapshot);
    let _center = cluster.serve(Center).await;
    users.appeal(&round, &late).await.unwrap();
    let _provider = cluster.serve(Provider).await;
    let receipt = eventually(async || users.submit(&round, &late).await.ok()).await;
    assert_eq!(verify_receipt(&round, &late, &receipt).unwrap().0.index, 10);
    assert_eq!(code(users.operator.close(round.id()).await), Code::OnHold);
    cluster.run(Center, &["resume"]).await.unwrap();
    assert_eq!(users.close(&round).await.contributors, 11);
    for receipt in receipts {
        assert!(users.client.is_sealed(&round, receipt.listing).await.unwrap());
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_second_verdict_after_a_feigned_outage_fails_the_audit() {
    let cluster = Cluster::unlimited();
    let (users, servers) = (&cluster.users, cluster.serve_both().await);
    let round = users.ten_sealed(&Plan { disclosure: Disclosure::Distances, ..real_plan() }).await;
    let (token, order) = (users.token().await, near(&[0, 0], 1));
    let audit = async || {
        let purchase = users.buy(&round, &token, &order).await.unwrap();
        let scope = purchase.consumer.sample(NonZeroU32::MIN);
        (users.client.audit(&purchase, scope, None, &Progress::default()).await.unwrap(), scope)
    };
    let (first, Scope::Sample { seed, .. }) = audit().await else { panic!("it is a sample") };
    assert!(first.verified);
    drop(servers);

    let lie = |row| if sample(10, &[], 1, &seed) == [row] { 25u32 } else { 99 }.to_be_bytes();
    let distances = hex::encode((0..10).flat_map(lie).collect::<Vec<_>>());
    let again =
        "UPDATE charges SET answered = 0; UPDATE queries SET stage = 'decrypting', done = 10";
    tamper(
        cluster.folder(Center),
        &format!("{again}; UPDATE distances SET distances = x'{distances}'"),
    )
    .await;
    tamper(cluster.folder(Provider), again).await;
    let _servers = cluster.serve_both().await;
    let failure = audit().await.0.failure.expect("the second verdict went unnoticed");
    assert_eq!((failure.check, failure.party), (Check::Answer, Party::Both));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_restored_center_revokes_again_and_counts_nobody_twice() {
    let cluster = Cluster::unlimited();
    let (users, [center, _provider]) = (&cluster.users, cluster.serve_both().await);
    let (round, cheat) = (users.open(&real_plan()).await, users.token().await);
    let backup = cluster.back_up(Center).await;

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
        Process::start(&tpdm::home::Home::open(backup.path(), Center).unwrap(), &["serve"]).await;
    assert_eq!(code(insist(async || users.credential(&round, &cheat).await).await), Code::Revoked);
    assert_eq!(code(users.credential(&round, &enrol().await).await), Code::AlreadyContributed);
}

#[tokio::test(flavor = "multi_thread")]
async fn entries_that_a_crash_kept_from_being_countersigned_outlast_the_centers_restore() {
    let cluster = Cluster::unlimited();
    let (users, servers) = (&cluster.other_device(), cluster.serve_both().await);
    let round = users.open(&real_plan()).await;
    let (tokens, backup) =
        (users.operator.enrol_generated(2).await.unwrap(), cluster.back_up(Center).await);
    let before = users.client.provider.get("/v1/board/checkpoint").bytes().await.unwrap();
    users.submit(&round, &users.sign(&round, &tokens[0], &[1, 1]).await).await.unwrap();
    drop(servers);
    let unsigned = format!("UPDATE checkpoint SET size = 1, message = x'{}'", hex::encode(before));
    tamper(cluster.folder(Provider), &unsigned).await;
    cluster.lose(Center, Loss::Restore, &backup).await;

    let _servers = cluster.serve_both().await;
    let receipt = insist(async || users.contribute(&round, &tokens[1], &[2, 2]).await).await;
    assert_eq!(receipt.unwrap().listing.index, 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_provider_catches_up_with_a_center_that_is_behind_itself() {
    let cluster = Cluster::unlimited();
    let (users, servers) = (&cluster.users, cluster.serve_both().await);
    let round = users.ten_sealed(&real_plan()).await;
    let before_query = cluster.back_up(Provider).await;
    assert_eq!(users.verified(&round, &users.token().await, &near(&[5, 0], 1)).await, Ok(true));
    let after_query = cluster.back_up(Center).await;
    users.open(&real_plan()).await;
    drop(servers);

    cluster.lose(Center, Loss::Rewind, &after_query).await;
    cluster.lose(Provider, Loss::Restore, &before_query).await;
    let _servers = cluster.serve_both().await;
    assert_eq!(cluster.run(Provider, &["resume"]).await.unwrap()["resumed"], true);
}
