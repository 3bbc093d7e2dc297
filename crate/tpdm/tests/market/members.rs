//! The center's operator and its members: the console, resets, payouts, revocations and deletions.

use serde_json::{Value, json};
use tpdm_core::api::{Admitted, Code, Dismissed, Payout, Result, Session, Standing};
use tpdm_core::market::Holder::{Center, Provider};
use tpdm_core::market::entry::Cause;
use tpdm_core::market::offer::Service::Matching;
use tpdm_server::store::Location;

use crate::backups::{tamper, tpdm};
use crate::races::assert_one_wins;
use crate::scene::*;

const ADA: &str = "ada.lovelace@example.org";

impl Users {
    async fn about<T: serde::de::DeserializeOwned>(
        &self,
        route: &str,
        name: &str,
        withdraw: bool,
    ) -> Result<T> {
        self.operator.post(route).json(&json!({ "name": name, "withdraw": withdraw })).parse().await
    }

    async fn sign_in(&self, route: &str, login: Value) -> Result<String> {
        Ok(self.client.center.post(route).json(&login).parse::<Session>().await?.token)
    }

    async fn sign_up(
        &self,
        Admitted { name, secret, .. }: &Admitted,
        password: &str,
    ) -> Result<String> {
        self.sign_in(
            "/v1/accounts",
            json!({ "name": name, "password": password, "invitation": secret }),
        )
        .await
    }

    async fn admit(&self, route: &str, name: &str) -> Admitted {
        self.operator
            .post(route)
            .json(&json!({ "names": [name] }))
            .parse::<Vec<Admitted>>()
            .await
            .unwrap()
            .remove(0)
    }

    async fn join(&self, name: &str) -> String {
        self.sign_up(&self.admit("invitations", name).await, "the first password").await.unwrap()
    }

    async fn pay_out(&self, credits: u64, paid: u64) -> Result<Vec<u8>> {
        self.operator
            .post("payouts")
            .json(&[Payout { name: ADA.into(), credits, paid }])
            .bytes()
            .await
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_link_lets_one_browser_into_the_console_for_a_time() {
    let scene = Scene::start().await;
    let link = scene.console_code().await;
    assert_one_wins(
        tokio::join!(scene.enter_console(&link), scene.enter_console(&link)),
        Code::Unauthorized,
    );
    let watch = async |session: &str| {
        scene.client.center.get("/v1/operator/rounds").bearer(session).bytes().await
    };
    let [ended, expiring] = [scene.console_code().await, scene.console_code().await];
    let (ended, expiring) =
        (scene.enter_console(&ended).await.unwrap(), scene.enter_console(&expiring).await.unwrap());
    scene.client.center.post("/v1/console/sessions/end").bearer(&ended).bytes().await.unwrap();
    assert!(watch(&expiring).await.is_ok() && code(watch(&ended).await) == Code::Unauthorized);
    if crate::postgres::chosen().is_none() {
        let (link, folder) = (scene.console_code().await, scene.home(Center).folder);
        tamper(&folder, "UPDATE console_secrets SET expires_at = expires_at - 601").await;
        assert!(
            watch(&expiring).await.is_ok()
                && code(scene.enter_console(&link).await) == Code::Unauthorized
        );
        tamper(&folder, "UPDATE console_secrets SET expires_at = expires_at - 8 * 3600").await;
        assert_eq!(code(watch(&expiring).await), Code::Unauthorized);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_reset_keeps_the_account_and_ends_its_tokens() {
    let scene = Scene::start().await;
    let round = scene.open(&plan(Matching)).await;
    let bulk = scene.admit("enrolments", "bulk@example.org").await;
    for (name, old) in [(ADA, scene.join(ADA).await), (&bulk.name, bulk.secret.clone().unwrap())] {
        scene.contribute(&round, &old, &[1, 1]).await.unwrap();
        let (stale, reset): (Admitted, Admitted) = (
            scene.about("resets", name, false).await.unwrap(),
            scene.about("resets", name, false).await.unwrap(),
        );
        let (page, fragment) = reset.link.as_ref().unwrap().split_once('#').unwrap();
        assert!(fragment.contains(reset.secret.as_ref().unwrap()) && !page.contains('?'));
        assert_eq!(code(scene.client.account(&old).await), Code::Unauthorized);
        let forgotten = scene
            .sign_in("/v1/sessions", json!({ "name": name, "password": "the first password" }));
        assert_eq!(code(forgotten.await), Code::WrongPassword);
        assert_eq!(scene.admit("enrolments", name).await.secret, None);
        assert!(scene.sign_up(&stale, "a thief's password").await.is_err());
        let new = scene.sign_up(&reset, "the second password").await.unwrap();
        assert!(scene.sign_up(&reset, "a thief's password").await.is_err());
        assert_eq!(
            code(scene.other_device().contribute(&round, &new, &[2, 2]).await),
            Code::AlreadyContributed
        );
    }
    assert_eq!(
        code(scene.about::<Admitted>("resets", "nobody@example.org", false).await),
        Code::NotFound
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn credits_are_paid_once() {
    let scene = Scene::start().await;
    let (round, ada) = (scene.open(&blind_plan()).await, scene.join(ADA).await);
    scene.admit("invitations", "=late@example.org").await;
    scene.fill(&round).await;
    scene.contribute(&round, &ada, &[1, 1]).await.unwrap();
    assert_eq!(code(scene.pay_out(7, 0).await), Code::InvalidArgument);
    scene.close(&round).await;
    assert_one_wins(tokio::join!(scene.pay_out(3, 0), scene.pay_out(3, 0)), Code::Conflict);
    assert_eq!(code(scene.pay_out(5, 3).await), Code::InvalidArgument);
    let members = scene.operator.members(Some(round.id())).await.unwrap();
    assert_eq!(
        json!(members[..2]),
        json!([
            { "name": "=late@example.org", "status": "invited", "answered": false, "earned": 0, "paid": 0 },
            { "name": ADA, "status": "joined", "answered": true, "earned": 7, "paid": 3 },
        ])
    );
    let folder = scene.home(Center).folder;
    let list = scene.folder.path().join("payouts.csv");
    std::fs::write(
        &list,
        format!(
            "name,status,earned,paid,owed\n{ADA},joined,7,3,2\n'=late@example.org,invited,0,0,0\n"
        ),
    )
    .unwrap();
    let as_listed =
        async || tpdm(Center, &folder, &["payout", "--file", list.to_str().unwrap()]).await;
    assert_eq!(as_listed().await.unwrap()["credits"], 2);
    assert!(as_listed().await.unwrap_err().contains("nothing was recorded"));
    for credits in [2 + 4 * 7, 0] {
        assert_eq!(tpdm(Center, &folder, &["payout", "--all"]).await.unwrap()["credits"], credits);
    }
    assert_eq!(scene.account(&ada).await.paid, 7);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_revocation_offers_a_withdrawal_and_can_be_undone() {
    let scene = Scene::start().await;
    let (blind, paired, ada) =
        (scene.open(&blind_plan()).await, scene.open(&plan(Matching)).await, scene.join(ADA).await);
    for round in [&blind, &paired] {
        scene.contribute(round, &ada, &[1, 1]).await.unwrap();
    }
    for (withdraw, expected) in [(false, [0, 1, 1]), (true, [1, 0, 1])] {
        let Dismissed { withdrawn, withdrawable, staying, .. } =
            scene.about("revocations", ADA, withdraw).await.unwrap();
        assert_eq!([withdrawn, withdrawable, staying].map(|titles| titles.len()), expected);
        assert_eq!(scene.status(Provider, &blind).await.withdrawn, u32::from(withdraw));
        assert_eq!(code(scene.replace(&blind, &ada, &[2, 2]).await), Code::Revoked);
    }
    assert_eq!(scene.account(&ada).await.withdrawals[0].cause, Cause::Operator);
    scene.about::<Value>("reinstatements", ADA, false).await.unwrap();
    assert_eq!(scene.contribute(&blind, &ada, &[2, 2]).await.unwrap().listing.index, 1);

    // A restore revokes again whom the board says was revoked, but only since she was reinstated.
    let mut db = scene.market.nodes[0].base.store.write().await.unwrap();
    let id = db.account_named(ADA).await.unwrap().unwrap().id;
    for (position, revoked) in [(0, false), (db.board_size().await.unwrap(), true)] {
        db.revoke_as_posted(id, position).await.unwrap();
        assert_eq!(db.account_named(ADA).await.unwrap().unwrap().revoked, revoked);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_deleted_name_is_gone_and_does_not_contribute_twice() {
    let scene = Scene::with(|settings| {
        if let Location::Sqlite { durable, .. } = &mut settings.database {
            *durable = true;
        }
    })
    .await;
    let (round, ada) = (scene.open(&plan(Matching)).await, scene.join(ADA).await);
    scene.contribute(&round, &ada, &[1, 1]).await.unwrap();
    scene.about::<Dismissed>("deletions", ADA, false).await.unwrap();
    assert_eq!(code(scene.client.account(&ada).await), Code::Unauthorized);
    let members = scene.operator.members(None).await.unwrap();
    assert!(
        members
            .iter()
            .all(|member| member.status == Standing::Deleted && !member.name.contains("ada"))
    );
    for file in scene.home(Center).folder.read_dir().unwrap() {
        let bytes = std::fs::read(file.unwrap().path()).unwrap();
        assert!(!bytes.windows(ADA.len()).any(|window| window == ADA.as_bytes()));
    }
    assert_eq!(
        code(scene.other_device().contribute(&round, &scene.join(ADA).await, &[2, 2]).await),
        Code::AlreadyContributed
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn an_address_with_and_without_its_owners_name_is_one_person() {
    let scene = Scene::start().await;
    for route in ["invitations", "enrolments"] {
        for (first, second) in [
            ("dee <d@ROUTE.org>", "D@ROUTE.org"),
            ("e@ROUTE.org", "Eve <e@ROUTE.org>"),
            ("f@ROUTE.org (fay)", "Fay <f@ROUTE.org>"),
        ] {
            let [first, second] = [first, second].map(|name| name.replace("ROUTE", route));
            assert!(scene.admit(route, &first).await.secret.is_some());
            let again = scene.admit(route, &second).await;
            assert_eq!((again.name, again.secret), (first, None));
        }
    }
}
