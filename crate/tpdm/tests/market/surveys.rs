//! A survey through the real servers, with one of them dishonest.

use std::ops::RangeInclusive;
use std::sync::Arc;

use tpdm::client::Order;
use tpdm::progress::Progress;
use tpdm_core::Rng;
use tpdm_core::api::{Code, Result, RoundStatus};
use tpdm_core::contribution::submission::Row;
use tpdm_core::dishonest::{demand_everything, misopened};
use tpdm_core::market::Holder::{self, Center, Provider};
use tpdm_core::market::round::{Round, RoundSecrets};
use tpdm_core::market::survey::Answer;
use tpdm_core::primitives::signing::SigningKey;
use tpdm_core::statistics::decryption::Decryption;
use tpdm_core::statistics::sums::Sums;
use tpdm_native::plan::Plan;
use tpdm_server::conduct::Conduct;

use crate::backups::Loss;
use crate::cluster::Cluster;
use crate::scene::*;

pub const PAY: &str = r#"
title = "Pay"
service = "survey"
least_contributors = 10
questions = [
  { name = "Pay", kind = "number", min = 0, max = 100 },
  { name = "Role", kind = "choice", options = ["Staff", "Director"] },
]
results = [{ mean = "Pay", by = "Role" }]
"#;

/// Nine of the staff, who earn 1 to 9, and the only director.
pub async fn ten_answers(users: &Users, plan: &str) -> Round {
    let round = users.open(&toml::from_str::<Plan>(plan).unwrap()).await;
    answer(users, &round, 1..=10).await;
    round
}

pub async fn answer(users: &Users, round: &Round, pays: RangeInclusive<u8>) {
    let person = |pay: u8| {
        let said = [
            ("Pay", pay.to_string()),
            ("Role", if pay == 10 { "Director" } else { "Staff" }.into()),
        ];
        said.map(|(name, answer)| (name.to_owned(), Answer::One(answer))).to_vec()
    };
    let tokens = users.operator.enrol_generated(pays.len()).await.unwrap();
    let entries: Vec<_> = tokens.into_iter().zip(pays.map(person)).collect();
    assert!(
        users
            .client
            .contribute(round, &entries, &Progress::default())
            .await
            .iter()
            .all(Result::is_ok)
    );
}

pub async fn groups(users: &Users, round: &Round, token: &str) -> Result<serde_json::Value> {
    let report = users.audited(round, token, &Order::Fit).await?;
    assert_eq!(report.failure, None);
    Ok(serde_json::json!(report.claim.unwrap().results)[0]["groups"].take())
}

/// What a holder has of a sealed round.
pub async fn own_sums(scene: &Scene, holder: Holder, round: &Round) -> (Sums, RoundSecrets) {
    let mut db = scene.market.nodes[holder as usize].base.store.read().await.unwrap();
    let stored = db.points(round.id(), &Vec::from_iter(0..10)).await.unwrap();
    let rows: Vec<_> = stored.iter().map(|row| Row::from_stored(round, row).unwrap()).collect();
    let sums = Sums::new(&scene.client.sealed(round).await.unwrap(), Row::sum(round, &rows));
    (sums.unwrap(), own_secrets(scene, holder, round).await)
}

pub async fn own_secrets(scene: &Scene, holder: Holder, round: &Round) -> RoundSecrets {
    let mut db = scene.market.nodes[holder as usize].base.store.read().await.unwrap();
    RoundSecrets::from_bytes(round, &db.secrets(round.id(), 0).await.unwrap().unwrap()).unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn the_center_gives_no_part_of_a_withheld_group() {
    let scene = Scene::start().await;
    let round = ten_answers(&scene, PAY).await;
    scene.close(&round).await;
    let groups = groups(&scene, &round, &scene.token().await).await.unwrap();
    assert_eq!((&groups[0]["mean"], &groups[1]["withheld"]), (&5.0.into(), &true.into()));

    let ((mut sums, secrets), key, link) =
        (own_sums(&scene, Provider, &round).await, scene.key(Provider), scene.as_holder(Provider));
    let ask = async |demand| {
        link.post(&format!("/v1/peer/rounds/{}/sums", round.id())).body(demand).bytes().await
    };
    let as_for_a_fit = [&[1, 22], &sums.demand(&key)[2..66]].concat();
    let sizes = sums.verify_decryption(Center, &ask(sums.demand(&key)).await.unwrap()).unwrap();
    sums.solve([sizes, sums.decrypt((Provider, &key), &secrets, &mut rand::rng())]).unwrap();
    for demand in [as_for_a_fit, demand_everything(&sums, &key)] {
        let refusal = ask(demand).await.unwrap_err();
        assert!(
            refusal.code == Code::VerificationFailed
                && refusal.message.contains("at fault: the provider")
        );
    }
    assert!(ask(sums.demand(&key)).await.is_ok());
}

struct Misopening(bool);

impl Conduct for Misopening {
    fn grant(
        &self,
        sums: Sums,
        _: &[u8],
        (key, secrets): (&SigningKey, &RoundSecrets),
        rng: &mut Rng,
    ) -> Result<Decryption> {
        Ok(misopened(&sums, (Center, key), secrets, self.0, rng))
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_provider_sells_nothing_if_the_center_opens_more_or_less() {
    for opens_more in [true, false] {
        let scene =
            Scene::with(|settings| settings.conduct = Arc::new(Misopening(opens_more))).await;
        let round = ten_answers(&scene, PAY).await;
        scene.close(&round).await;
        let refusal = groups(&scene, &round, &scene.token().await).await.unwrap_err();
        assert!(
            refusal.message.contains("more or less was opened")
                && refusal.message.contains("at fault: the center")
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_restored_holder_opens_the_same_again() {
    for holder in Holder::BOTH {
        let cluster = Cluster::unlimited();
        let (users, mut servers) = (&cluster.users, cluster.serve_both().await);
        let (round, token) = (ten_answers(users, PAY).await, users.token().await);
        let backup = cluster.back_up(holder).await;
        users.close(&round).await;
        let first = groups(users, &round, &token).await.unwrap();
        servers[holder as usize].kill();
        cluster.lose(holder, Loss::Rewind, &backup).await;
        servers[holder as usize] = cluster.serve(holder).await;
        assert_eq!(insist(async || groups(users, &round, &token).await).await, Ok(first));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_survey_is_listed_only_to_those_who_can_read_it() {
    let scene = Scene::start().await;
    scene.open(&toml::from_str(PAY).unwrap()).await;
    scene.open(&blind_plan()).await;
    for (path, listed) in [("/v1/rounds", 1), ("/v1/rounds?format=2", 2)] {
        assert_eq!(
            scene.client.center.get(path).parse::<Vec<RoundStatus>>().await.unwrap().len(),
            listed
        );
    }
}

/// Its messages between the holders are the longest that a survey has.
#[tokio::test(flavor = "multi_thread")]
async fn a_round_of_the_most_slots_is_decrypted() {
    let others: String = (2..256).map(|at| format!(", \"Role {at}\"")).collect();
    let scene = Scene::start().await;
    for keys in ["", "epsilon = 1"] {
        let results = "{ mean = \"Pay\", by = \"Role\" }, { counts = \"Role\" }";
        let plan =
            format!("{keys}\n{PAY}").replace("\"Director\"", &format!("\"Director\"{others}"));
        let round =
            ten_answers(&scene, &plan.replace("{ mean = \"Pay\", by = \"Role\" }", results)).await;
        assert_eq!(round.terms().slots(), 1024);
        scene.close(&round).await;
        assert!(scene.audited(&round, &scene.token().await, &Order::Fit).await.unwrap().verified);
    }
}
