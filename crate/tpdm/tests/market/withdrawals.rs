//! Withdrawing and replacing a contribution, and moving a closing time.

use tpdm_core::api::{Closing, Code, Phase, Result, RoundStatus};
use tpdm_core::market::Holder::{self, Center};
use tpdm_core::market::entry::{Cause, Event};
use tpdm_core::market::offer::Service::Matching;
use tpdm_core::market::round::Round;
use tpdm_native::plan::Plan;

use crate::backups::Loss;
use crate::cluster::*;
use crate::races::TRIALS;
use crate::scene::*;

impl Users {
    /// The number of rows that count, and the indexes of those within 3 of `[5, 5]`.
    async fn matches(&self, round: &Round) -> (u32, Vec<u32>) {
        let report = self.audited(round, &self.token().await, &near(&[5, 5], 3)).await.unwrap();
        assert_eq!(report.failure, None);
        report.claim.map(|claim| (claim.contributors, claim.matches)).unwrap()
    }

    async fn extend(&self, round: &Round, closes_at: u64) -> Result<RoundStatus> {
        self.operator
            .post(&format!("rounds/{}/extension", round.id()))
            .json(&Closing { closes_at })
            .parse()
            .await
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn from_any_device_until_the_close() {
    let scene = Scene::start().await;
    let round = scene.open(&Plan { most_contributors: Some(4), ..blind_plan() }).await;
    let (tokens, phone) = (scene.fill(&round).await, scene.other_device());
    assert_eq!(phone.replace(&round, &tokens[2], &[5, 6]).await.unwrap().listing.index, 4);
    for _ in 0..2 {
        let withdrawal = phone.client.withdraw(round.id(), &tokens[0]).await.unwrap();
        assert_eq!((withdrawal.index, withdrawal.cause), (0, Cause::Asked));
    }
    assert_eq!(code(scene.client.withdraw(round.id(), &scene.token().await).await), Code::NotFound);
    let status = scene.close(&round).await;
    assert_eq!((status.contributors, status.withdrawn), (3, 2));
    assert_eq!(scene.matches(&round).await, (3, vec![1, 4]));
    for (token, credits) in tokens.iter().zip([0, 7, 7, 7]) {
        assert_eq!(scene.account(token).await.credits, credits);
    }
    assert_eq!(scene.account(&tokens[2]).await.withdrawals[0].cause, Cause::Replaced);
    assert_eq!(code(scene.client.withdraw(round.id(), &tokens[1]).await), Code::RoundClosed);
    assert_eq!(code(scene.replace(&round, &tokens[1], &[0, 0]).await), Code::RoundClosed);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_withdrawn_submission_stays_out_and_its_owner_may_answer_anew() {
    let scene = Scene::start().await;
    let (round, token) = (scene.open(&blind_plan()).await, scene.token().await);
    let first = scene.sign(&round, &token, &[5, 5]).await;
    scene.submit(&round, &first).await.unwrap();
    scene.client.withdraw(round.id(), &token).await.unwrap();
    assert_eq!(
        [code(scene.submit(&round, &first).await), code(scene.appeal(&round, &first).await)],
        [Code::Withdrawn; 2]
    );
    for index in 1..=2 {
        let receipt = scene.contribute(&round, &token, &[1, 1]).await.unwrap();
        assert_eq!((receipt.listing.index, receipt.signed_earlier), (index, false));
        scene.other_device().client.withdraw(round.id(), &token).await.unwrap();
    }
    scene.contribute(&round, &scene.token().await, &[1, 1]).await.unwrap();
    // Four rows are listed, of which one counts.
    assert_eq!(scene.close(&round).await.phase, Phase::Aborted);
}

#[tokio::test(flavor = "multi_thread")]
async fn two_replacements_leave_one_row_and_there_is_an_end_to_them() {
    let scene = Scene::start().await;
    let (round, token) = (scene.open(&blind_plan()).await, scene.token().await);
    scene.contribute(&round, &token, &[0, 0]).await.unwrap();
    let (one, other) = (scene.other_device(), scene.other_device());
    for _ in 0..TRIALS {
        let (first, second) = tokio::join!(
            one.replace(&round, &token, &[1, 1]),
            other.replace(&round, &token, &[2, 2])
        );
        assert!(first.is_ok() || second.is_ok());
        assert_eq!(scene.status(Center, &round).await.contributors, 1);
    }
    while scene.replace(&round, &token, &[3, 3]).await.is_ok() {}
    assert_eq!(scene.status(Center, &round).await.withdrawn, 20);
    scene.client.withdraw(round.id(), &token).await.unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_withdrawal_and_the_close_have_one_winner() {
    let scene = Scene::start().await;
    for trial in 0..TRIALS {
        let round = scene.open(&blind_plan()).await;
        let tokens = scene.fill(&round).await;
        let withdrawing = async {
            tokio::time::sleep(std::time::Duration::from_millis(trial.into())).await;
            scene.client.withdraw(round.id(), &tokens[0]).await.map_err(|error| error.code)
        };
        let expected = match tokio::join!(withdrawing, scene.close(&round)).0 {
            Ok(_) => (3, vec![1]),
            Err(Code::RoundClosed) => (4, vec![0, 1]),
            Err(code) => panic!("{code:?}"),
        };
        assert_eq!(scene.matches(&round).await, expected);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_provider_countersigns_only_lawful_withdrawals_and_extensions() {
    let scene = Scene::start().await;
    let (sealed, paired, open) = (
        scene.sealed(&blind_plan()).await,
        scene.open(&plan(Matching)).await,
        scene.open(&blind_plan()).await,
    );
    let (released, tokens) = (scene.fill(&paired).await, scene.fill(&open).await);
    assert_eq!(code(scene.client.withdraw(paired.id(), &released[0]).await), Code::InvalidArgument);
    assert_eq!(code(scene.replace(&paired, &released[0], &[1, 1]).await), Code::InvalidArgument);
    scene.client.withdraw(open.id(), &tokens[0]).await.unwrap();
    let withdrawal = |index| Event::Withdrawal { index, cause: Cause::Asked };
    let moved = |round: &Round, from, to| Event::Extension {
        from: round.offer().closes_at + from,
        to: round.offer().closes_at + to,
    };
    let retention = open.offer().erases_at - open.offer().closes_at;
    for (round, event) in [
        (&sealed, withdrawal(0)),
        (&paired, withdrawal(0)),
        (&open, withdrawal(0)),
        (&open, withdrawal(4)),
        (&open, Event::Close { count: 3 }),
        (&sealed, moved(&sealed, 0, 1)),
        (&open, moved(&open, 0, 0)),
        (&open, moved(&open, 1, 2)),
        (&open, moved(&open, 0, retention)),
    ] {
        assert_eq!(code(scene.forge(round, event.clone()).await), Code::Conflict, "{event:?}");
    }
    for event in [withdrawal(1), moved(&open, 0, 1)] {
        assert!(scene.forge(&open, event).await.unwrap().signature.is_some());
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_extended_round_closes_at_its_new_time() {
    let scene = Scene::start().await;
    let round = scene.open(&Plan { closes: Some("6s".into()), ..plan(Matching) }).await;
    let (first, tokens) =
        (round.offer().closes_at, scene.operator.enrol_generated(2).await.unwrap());
    scene.extend(&round, first + 6).await.unwrap();
    for late in [first + 5, round.offer().erases_at] {
        assert_eq!(code(scene.extend(&round, late).await), Code::InvalidArgument);
    }
    for holder in Holder::BOTH {
        assert_eq!(scene.status(holder, &round).await.closes_at, first + 6);
    }
    eventually(async || (tpdm_native::support::now() > first).then_some(())).await;
    for token in &tokens {
        scene.contribute(&round, token, &[5, 5]).await.unwrap();
    }
    eventually(async || (scene.status(Center, &round).await.phase == Phase::Sealed).then_some(()))
        .await;
    assert_eq!(scene.matches(&round).await, (2, vec![0, 1]));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_restore_brings_no_withdrawn_row_back() {
    for victim in Holder::BOTH {
        let cluster = Cluster::unlimited();
        let (users, servers) = (&cluster.users, cluster.serve_both().await);
        let round = users.open(&Plan { least_contributors: Some(10), ..blind_plan() }).await;
        let tokens = users.fill(&round).await;
        users.crowd(&round, 8, 0).await;
        let backup = cluster.back_up(victim).await;
        users.client.withdraw(round.id(), &tokens[0]).await.unwrap();
        users.replace(&round, &tokens[2], &[5, 5]).await.unwrap();
        drop(servers);
        cluster.lose(victim, Loss::Rewind, &backup).await;
        let _servers = cluster.serve_both().await;
        cluster.until_healthy(victim).await;
        let users = cluster.other_device();
        assert_eq!(
            code(users.contribute(&round, &tokens[2], &[5, 5]).await),
            Code::AlreadyContributed
        );
        users.close(&round).await;
        assert_eq!(users.matches(&round).await, (11, vec![1, 12]));
        assert_eq!(
            [users.account(&tokens[0]).await.credits, users.account(&tokens[2]).await.credits],
            [0, 7]
        );
        assert_eq!(users.account(&tokens[0]).await.withdrawals.len(), 1);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_center_that_hides_a_withdrawal_gives_no_receipt() {
    let scene = Scene::start().await;
    let (round, token) = (scene.open(&blind_plan()).await, scene.token().await);
    scene.contribute(&round, &token, &[1, 1]).await.unwrap();
    scene.client.withdraw(round.id(), &token).await.unwrap();
    crate::backups::tamper(&scene.home(Center).folder, "DELETE FROM withdrawals").await;
    assert_eq!(code(scene.contribute(&round, &token, &[1, 1]).await), Code::VerificationFailed);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_center_that_feigns_a_withdrawal_gets_no_second_row() {
    let scene = Scene::start().await;
    let (round, token) = (scene.open(&blind_plan()).await, scene.token().await);
    scene.contribute(&round, &token, &[1, 1]).await.unwrap();
    let feint =
        "INSERT INTO withdrawals SELECT id, 0, 'asked' FROM rounds; DELETE FROM credentials";
    crate::backups::tamper(&scene.home(Center).folder, feint).await;
    let alarm = scene.contribute(&round, &token, &[1, 1]).await.unwrap_err();
    assert!(alarm.message.contains("earlier answer still counts"), "{alarm}");
    assert_eq!(scene.status(Holder::Provider, &round).await.contributors, 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_center_that_keeps_a_replaced_row_is_noticed() {
    let scene = Scene::start().await;
    let (round, token) = (scene.open(&blind_plan()).await, scene.token().await);
    scene.contribute(&round, &token, &[1, 1]).await.unwrap();
    crate::backups::tamper(&scene.home(Center).folder, "DELETE FROM credentials").await;
    // The second replaces the first replacement honestly, and the oldest row still counts.
    for _ in 0..2 {
        let alarm = scene.replace(&round, &token, &[2, 2]).await.unwrap_err();
        assert!(alarm.message.contains("earlier answer still counts"), "{alarm}");
    }
    let Some(Event::Whitelist(listing)) = scene.events(&round).await.pop() else { panic!() };
    assert_eq!(scene.close(&round).await.contributors, 2);
    assert_eq!(code(scene.client.is_sealed(&round, listing).await), Code::VerificationFailed);
}
