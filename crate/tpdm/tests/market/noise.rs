//! A survey with noise through the real servers: how much there is, who can change it, and what a restore repeats.

use std::sync::Arc;

use tpdm::client::Order;
use tpdm_core::api::{Code, Result};
use tpdm_core::dishonest::noise::chosen;
use tpdm_core::market::Holder::{self, Center, Provider};
use tpdm_core::market::entry::Event;
use tpdm_core::market::round::{Round, RoundSecrets};
use tpdm_core::market::seal::SealedRound;
use tpdm_core::market::survey::Protection;
use tpdm_core::statistics::noise::NoiseRow;
use tpdm_server::conduct::Conduct;

use crate::backups::Loss;
use crate::cluster::Cluster;
use crate::scene::*;
use crate::surveys::{PAY, groups, own_secrets, ten_answers};

fn noisy() -> String {
    format!("epsilon = 1\n{PAY}")
}

async fn noise_entries(users: &Users, round: &Round) -> Vec<Event> {
    users
        .events(round)
        .await
        .into_iter()
        .filter(|event| matches!(event, Event::Noise { .. }))
        .collect()
}

#[tokio::test(flavor = "multi_thread")]
async fn the_spread_is_that_of_two_noises() {
    let others: String = (2..256).map(|at| format!(", \"Role {at}\"")).collect();
    let plan = noisy()
        .replace("\"Director\"", &format!("\"Director\"{others}"))
        .replace("mean = \"Pay\", by", "counts");
    let scene = Scene::start().await;
    let mut variances = Vec::new();
    for _ in 0..4 {
        let round = ten_answers(&scene, &plan).await;
        scene.close(&round).await;
        let Protection::Noise { sigmas } = &round.offer().survey.as_ref().unwrap().protection
        else {
            panic!()
        };
        let counts =
            groups(&scene, &round, &scene.token().await).await.unwrap()[0]["counts"].take();
        variances
            .extend((2..256).map(|at| (counts[at].as_f64().unwrap() / sigmas[at] as f64).powi(2)));
    }
    // The mean of 1,016 has a deviation of 0.09, and one noise would give 1.
    let variance = variances.iter().sum::<f64>() / variances.len() as f64;
    assert!((1.5..2.55).contains(&variance), "{variance}");
}

struct Excessive(Holder);

impl Conduct for Excessive {
    fn draw_noise(&self, round: &SealedRound, holder: Holder, secrets: &RoundSecrets) -> NoiseRow {
        chosen(round, holder, secrets, 8, (holder == self.0).into())
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn each_holder_refuses_the_others_noise_out_of_bounds() {
    for holder in Holder::BOTH {
        let scene = Scene::with(|settings| settings.conduct = Arc::new(Excessive(holder))).await;
        let round = ten_answers(&scene, &noisy()).await;
        scene.close(&round).await;
        let refusal = groups(&scene, &round, &scene.token().await).await.unwrap_err().message;
        assert!(
            refusal.contains("within its bounds")
                && refusal.contains(&format!("at fault: the {}", holder.name())),
            "{refusal}"
        );
    }
}

struct Unposted;

impl Conduct for Unposted {
    fn show_noise(&self, round: &SealedRound, secrets: &RoundSecrets, _: NoiseRow) -> NoiseRow {
        chosen(round, Center, secrets, 1, 0)
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_provider_keeps_its_coin_from_a_center_whose_noise_is_not_posted() {
    let scene = Scene::with(|settings| settings.conduct = Arc::new(Unposted)).await;
    let round = ten_answers(&scene, &noisy()).await;
    scene.close(&round).await;
    let refusal = groups(&scene, &round, &scene.token().await).await.unwrap_err().message;
    assert!(
        refusal.contains("the board has other noise") && refusal.contains("at fault: the center"),
        "{refusal}"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn the_center_takes_no_second_row_no_other_coin_and_no_demand_without_noise() {
    let scene = Scene::start().await;
    let round = ten_answers(&scene, &noisy()).await;
    scene.close(&round).await;
    groups(&scene, &round, &scene.token().await).await.unwrap();
    let (sealed, secrets) =
        (scene.client.sealed(&round).await.unwrap(), own_secrets(&scene, Provider, &round).await);
    let link = scene.as_holder(Provider);
    let ask = async |route: &str, body: Vec<u8>| -> Result<_> {
        link.post(&format!("/v1/peer/rounds/{}/{route}", round.id())).body(body).bytes().await
    };

    assert!(ask("noise", NoiseRow::draw(&sealed, Provider, &secrets).message).await.is_ok());
    let second = ask("noise", chosen(&sealed, Provider, &secrets, 1, 0).message).await.unwrap_err();
    assert!(second.message.contains("the board has other noise"), "{second}");
    assert_eq!(noise_entries(&scene, &round).await.len(), 1);

    let demand = |coin: [u8; 32]| [&[2, 44][..], &[0; 64], &coin].concat();
    for (coin, cause) in
        [([0; 32], "a coin is not the one"), (secrets.coin(), "did not sign the same sums")]
    {
        let refusal = ask("sums", demand(coin)).await.unwrap_err();
        assert!(refusal.message.contains(cause), "{refusal}");
    }
    assert_eq!(code(ask("sums", [&[1, 22][..], &[0; 64]].concat()).await), Code::Malformed);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_provider_countersigns_no_second_noise_and_none_in_another_round() {
    let scene = Scene::start().await;
    let (round, exact) = (ten_answers(&scene, &noisy()).await, ten_answers(&scene, PAY).await);
    let forged = async |round: &Round| {
        scene.forge(round, Event::Noise { center: [1; 32], provider: [2; 32] }).await.map(drop)
    };
    assert!(forged(&round).await.unwrap_err().message.contains("before its seal"));
    for round in [&round, &exact] {
        scene.close(round).await;
        scene.audited(round, &scene.token().await, &Order::Fit).await.unwrap();
    }
    assert!(forged(&round).await.unwrap_err().message.contains("a second noise"));
    assert!(forged(&exact).await.unwrap_err().message.contains("noise in this round"));
}

#[tokio::test(flavor = "multi_thread")]
async fn after_a_kill_or_a_restore_the_noise_is_the_same() {
    for (holder, loss) in [
        (Center, Loss::Rewind),
        (Provider, Loss::Rewind),
        (Center, Loss::Restore),
        (Provider, Loss::Restore),
    ] {
        let cluster = Cluster::unlimited();
        let (users, mut servers) = (&cluster.users, cluster.serve_both().await);
        let (round, token) = (ten_answers(users, &noisy()).await, users.token().await);
        let backups = [cluster.back_up(Center).await, cluster.back_up(Provider).await];
        users.close(&round).await;
        // Most often in the midst of the exchange.
        servers[holder as usize].kill();
        servers[holder as usize] = cluster.serve(holder).await;
        let first = insist(async || groups(users, &round, &token).await).await.unwrap();
        let posted = noise_entries(users, &round).await;

        // The provider then has no result, and has to ask the center again.
        for (lost, loss) in
            [(holder, loss), (Provider, Loss::Rewind)].into_iter().take(2 - holder as usize)
        {
            servers[lost as usize].kill();
            cluster.lose(lost, loss, &backups[lost as usize]).await;
            servers[lost as usize] = cluster.serve(lost).await;
            cluster.until_healthy(lost).await;
            if loss == Loss::Restore {
                eventually(async || cluster.run(lost, &["resume"]).await.ok()).await;
            }
        }
        assert_eq!(insist(async || groups(users, &round, &token).await).await, Ok(first));
        assert_eq!((posted.len(), noise_entries(users, &round).await), (1, posted));
    }
}

/// Even holders that have both forgotten a seal must not use its noise for the next.
#[tokio::test(flavor = "multi_thread")]
async fn another_seal_of_the_same_round_gets_other_noise() {
    let cluster = Cluster::unlimited();
    let (users, servers) = (&cluster.users, cluster.serve_both().await);
    let (round, token) = (ten_answers(users, &noisy()).await, users.token().await);
    drop(servers);
    let (snapshots, mut directors) =
        (Holder::BOTH.map(|holder| cluster.snapshot(holder)), Vec::new());
    for latecomers in [0, 0, 1] {
        Holder::BOTH
            .into_iter()
            .for_each(|holder| cluster.revert(holder, &snapshots[holder as usize]));
        let (users, _servers) = (cluster.other_device(), cluster.serve_both().await);
        cluster.until_healthy(Center).await;
        crate::surveys::answer(&users, &round, 1..=latecomers).await;
        insist(async || users.operator.close(round.id()).await).await.unwrap();
        // The latecomer is of the staff, so the director's figures differ by their noise alone.
        let report = users.audited(&round, &token, &Order::Fit).await.unwrap();
        let totals = report.claim.unwrap().totals;
        directors.push(totals[totals.len() - 24..].to_vec());
    }
    assert!(directors[0] == directors[1] && directors[1] != directors[2]);
}
