//! What users stored with format version 1 must open in every later build. The fixtures never change.

use std::fs;
use std::path::PathBuf;

use sqlx::Connection;
use tpdm::client::{Client, Memory, Order, find_round};
use tpdm_core::api::Code;
use tpdm_core::audit::record::Record;
use tpdm_core::contribution::contributor::{verify_admission, verify_receipt};
use tpdm_core::contribution::credential::Credential;
use tpdm_core::contribution::screening::{Finding, screen};
use tpdm_core::contribution::submission::{Row, Submission};
use tpdm_core::market::Holder;
use tpdm_core::market::board::{Checkpoint, Extension, Page};
use tpdm_core::market::round::{Proposal, Round};
use tpdm_core::market::seal::SealedRound;
use tpdm_core::market::ticket::Ticket;
use tpdm_core::matching::paired::query::Query;
use tpdm_core::matching::paired::unmasking::Share;
use tpdm_core::sale::request::Request;
use tpdm_core::statistics::sums::Sums;
use tpdm_native::market_file::MarketFile;
use tpdm_server::store::{Location, Store};

use crate::fixtures::{Revived, fixtures, revive};
use crate::scene::*;

fn fixture(name: &str) -> PathBuf {
    fixtures(1).join(name)
}

fn market_file() -> MarketFile {
    MarketFile::load(&fixture("center/market.json")).unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn both_holders_folders_and_a_clients_state() {
    carry_on(None).await;
}

/// Its share's proof is made differently now, and results are proved against the very bytes.
#[tokio::test(flavor = "multi_thread")]
async fn an_answer_that_either_holder_has_since_lost() {
    for holder in Holder::BOTH {
        carry_on(Some(holder)).await;
    }
}

async fn carry_on(forgetful: Option<Holder>) {
    let loss = forgetful
        .map(|holder| (holder, "DELETE FROM queries; DELETE FROM results; DELETE FROM distances"));
    let Revived { folder, file, servers: _servers } = revive(1, loss).await;
    let client =
        Client::new(&file, Memory::in_folder(folder.path().join("state")).unwrap()).unwrap();
    let token = fs::read_to_string(fixture("center/operator.token")).unwrap().trim().to_owned();
    let users = Users {
        operator: tpdm::client::Operator::new(client.center.clone(), token.into()),
        client,
    };
    let named = async |title| {
        users
            .client
            .round(
                find_round(&users.client.center, title, tpdm_core::api::Phase::Sealed)
                    .await
                    .unwrap()
                    .id,
            )
            .await
            .unwrap()
    };

    let login = serde_json::json!({ "name": "ada", "password": "a long password" });
    let token = users
        .client
        .center
        .post("/v1/sessions")
        .json(&login)
        .parse::<tpdm_core::api::Session>()
        .await
        .unwrap()
        .token;
    let account = users.account(&token).await;
    assert_eq!((account.credits, account.introductions[0].reply.as_deref()), (14, Some("Gladly")));

    let matching = named("Matching").await;
    for (order, matches, charged) in
        [(near(&[5, 5], 3), vec![0, 1], 1), (near(&[0, 9], 2), vec![2], 2)]
    {
        let report = users.audited(&matching, &token, &order).await.unwrap();
        assert_eq!((report.verified, report.claim.unwrap().matches), (true, matches));
        assert_eq!(users.status(Holder::Center, &matching).await.queries, charged);
    }
    assert!(users.audited(&named("Fitting").await, &token, &Order::Fit).await.unwrap().verified);
    let open = named("Open").await;
    assert_eq!(users.contribute(&open, &token, &[1, 2]).await.unwrap().listing.index, 4);
    assert_eq!(users.close(&open).await.contributors, 5);
}

/// Between them, the two hold the messages Outcome, Fit, Rows, Results and AnswerProof.
#[test]
fn records() {
    let claim = |name| {
        let (bytes, pinned) = (fs::read(fixture(name)).unwrap(), market_file().market().unwrap());
        let report =
            Record::from_bytes(&bytes).unwrap().verify(Some(&pinned), |_, _| (), &mut rand::rng());
        assert!(report.verified);
        report.claim.unwrap()
    };
    assert_eq!(claim("matching.record").matches, [0, 1]);
    assert_eq!(claim("fitting.record").moments.unwrap().exact.mean, ["19/4", "23/4"]);
}

#[test]
fn messages() -> tpdm_core::Result<()> {
    let (market, rng) = (market_file().market().unwrap(), &mut rand::rng());
    let message = |name: &str| fs::read(fixture("messages").join(name)).unwrap();
    let same = |name: &str, written: Vec<u8>| {
        assert!(written == message(name), "{name} is written differently now")
    };

    let proposal = Proposal::from_bytes(&market, &message("proposal"))?;
    same("proposal", proposal.to_bytes());
    let seed =
        hex::decode(fs::read_to_string(fixture("center/secret.key")).unwrap().trim()).unwrap();
    tpdm_core::center::Center::from_seed(&seed.try_into().unwrap())
        .open(proposal, &message("acceptance"))?;
    let round = Round::from_bytes(&market, &message("round"))?;
    same("round", round.to_bytes());
    same(
        "credential",
        Credential::from_bytes(&round, &message("credential"), rng)?.to_bytes().to_vec(),
    );
    let submission = Submission::from_bytes(&round, &message("submission"))?;
    same("submission", submission.to_bytes());
    assert!(matches!(
        screen(&round, std::slice::from_ref(&submission), 1, rng)[..],
        [Finding::Good(_)]
    ));
    let (listing, earlier) = verify_receipt(&round, &submission, &message("receipt"))?;
    assert_eq!(verify_admission(&round, &submission, &message("admission"))?, listing);

    let checkpoint = Checkpoint::from_bytes(&market, &message("checkpoint"))?;
    same("checkpoint", checkpoint.to_bytes());
    checkpoint.verify_history(earlier.head(), &message("consistency"))?;
    let entries =
        Page::from_bytes(&checkpoint.head(), 0..checkpoint.head().size, &message("page"))?.entries;
    let types: std::collections::HashSet<_> =
        entries.iter().map(|entry| std::mem::discriminant(&entry.event)).collect();
    assert_eq!(types.len(), 9);
    same("extension", Extension::from_bytes(&market, &message("extension"))?.to_bytes());

    let sealed = SealedRound::from_bytes(&round, &message("seal"))?;
    same("seal", sealed.seal_bytes());
    sealed.verify_inclusion(listing, &message("inclusion"))?;
    same("ticket", Ticket::from_bytes(&market, &message("ticket"))?.to_bytes());
    let query = Query::from_bytes(&sealed, &message("query"), rng)?;
    same("query", query.to_bytes());
    same("share", Share::from_bytes(&query, Holder::Center, &message("share"))?.to_bytes());
    assert_eq!(
        Request::from_bytes(&market, Holder::Center, &message("request"))?.query,
        Some(query.id())
    );

    let fitting = SealedRound::from_bytes(
        &Round::from_bytes(&market, &message("fitting-round"))?,
        &message("fitting-seal"),
    )?;
    let sums = Sums::new(&fitting, Row::from_stored(&fitting, &message("stored-row"))?)?;
    sums.verify_agreement(Holder::Provider, &message("signed-sums"))?;
    same("decryption", sums.verify_decryption(Holder::Center, &message("decryption"))?.to_bytes());
    Ok(())
}

#[tokio::test(flavor = "multi_thread")]
async fn a_database_that_is_newer_or_anothers_is_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a b?.sqlite");
    let location =
        crate::postgres::chosen().unwrap_or(Location::Sqlite { path: path.clone(), durable: true });
    Store::open(&location, "one").await.unwrap().close().await;
    assert_eq!(code(Store::open(&location, "another").await), Code::Conflict);

    let mut connection = sqlx::AnyConnection::connect(&location.url()).await.unwrap();
    sqlx::query("UPDATE meta SET version = 1000").execute(&mut connection).await.unwrap();
    connection.close().await.unwrap();
    let before = fs::read(&path).ok();
    let refusal = Store::open(&location, "one").await.err().unwrap();
    assert!(refusal.code == Code::UnsupportedVersion && refusal.message.contains("1000"));
    assert!(fs::read(&path).ok() == before);
    assert_eq!(code(Store::open(&location, "one").await), Code::UnsupportedVersion);
}
