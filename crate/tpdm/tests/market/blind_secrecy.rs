//! What a blind query must not show: in databases, logs, records and on the wire.

use tpdm::progress::Progress;
use tpdm_core::api::Code;
use tpdm_core::audit::Scope;
use tpdm_core::market::Holder::{self, Center, Provider};
use tpdm_core::sale::request::{Ask, Request};

use crate::backups::connect;
use crate::scene::*;
use crate::tap::*;

/// Whether any 16 bytes in a row of the secret are there, as they are or in hexadecimal.
fn shows(place: &[u8], secret: &[u8]) -> bool {
    let mut forms =
        secret.chunks_exact(16).flat_map(|piece| [piece.to_vec(), hex::encode(piece).into()]);
    forms.any(|form| place.windows(form.len()).any(|window| window == form))
}

impl Tapped {
    /// Everything in a holder's folder, SQLite's log too.
    fn files(&self, holder: Holder) -> Vec<u8> {
        let entries = self.cluster.folder(holder).read_dir().unwrap();
        entries.flat_map(|entry| std::fs::read(entry.unwrap().path()).unwrap_or_default()).collect()
    }

    /// The opening or key in a buyer's request, and the reply to it.
    fn secrets(&self, seen: &[Seen], step: &str) -> [Vec<u8>; 2] {
        let seen = seen.iter().find(|seen| seen.step == step).unwrap();
        match Request::from_bytes(self.round.market(), seen.to, &seen.body).unwrap().ask {
            Ask::Opening { opening: secret, .. } | Ask::Key(secret) => {
                [secret.0.to_vec(), seen.reply.clone()]
            }
            _ => unreachable!(),
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_opening_or_a_transfer_reaches_no_other_holder_log_or_record_and_is_erased() {
    let market = Tapped::start().await;
    let (device, order, mut pauses) = (market.device(), near(&[1, 2], 3), market.trap("verdict"));
    let meanwhile = async {
        let _paused = pauses.recv().await;
        drop(pauses);
        Holder::BOTH.map(|holder| market.files(holder))
    };
    let (purchase, during) =
        tokio::join!(device.buy(&market.round, &market.token, &order), meanwhile);
    let folder = tempfile::tempdir().unwrap();
    let (path, progress) = (folder.path().join("record"), Progress::default());
    assert!(
        device
            .client
            .audit(&purchase.unwrap(), Scope::All, Some(&path), &progress)
            .await
            .unwrap()
            .verified
    );
    let (record, seen) = (std::fs::read(path).unwrap(), market.seen());
    let logs = market.servers.each_ref().map(|server| server.log()).concat();

    for (step, holder) in [(STEPS[1], Center), (STEPS[2], Provider), (STEPS[3], Center)] {
        let [told, transfer] = market.secrets(&seen, step);
        assert!(
            shows(&during[holder as usize], &told),
            "a holder keeps what it is told until the verdict"
        );
        assert!(!shows(&during[holder as usize], &transfer));
        let elsewhere = seen.iter().filter(|seen| seen.step != step);
        let wire: Vec<_> =
            elsewhere.flat_map(|seen| [&seen.body[..], &seen.reply].concat()).collect();
        for place in [&during[holder.other() as usize][..], &wire, &record, logs.as_bytes()] {
            assert!(!shows(place, &told) && !shows(place, &transfer), "{step}");
        }
        eventually(async || (!shows(&market.files(holder), &told)).then_some(())).await;
    }
    let to_center = seen.iter().filter(|seen| seen.to == Center);
    let mut asks = to_center
        .filter_map(|seen| Request::from_bytes(market.round.market(), Center, &seen.body).ok());
    assert!(asks.all(|request| matches!(
        request.ask,
        Ask::Opening { .. } | Ask::Key(_) | Ask::Board { .. }
    )));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_center_stores_and_logs_no_distance_where_a_paired_round_has_them_all() {
    let market = Tapped::start().await;
    let users = market.device();
    let attributes =
        tpdm_core::dishonest::offer(tpdm_core::market::offer::Service::Matching, &[4000, 0])
            .attributes;
    // Large enough not to be found by chance.
    let distance = 3907u32.pow(2);
    for (plan, is_shown) in [(blind_plan(), false), (crate::cluster::real_plan(), true)] {
        let attributes = attributes.iter().map(Into::into).collect();
        let round = users
            .open(&tpdm_native::plan::Plan { attributes, least_contributors: Some(10), ..plan })
            .await;
        users.crowd(&round, 10, 3907).await;
        users.close(&round).await;
        assert!(users.audited(&round, &market.token, &near(&[0, 0], 1)).await.unwrap().verified);
        let (files, log) = (market.files(Center), market.servers[0].log());
        let forms = [
            distance.to_be_bytes().into(),
            distance.to_le_bytes().into(),
            distance.to_string().into_bytes(),
        ];
        let has = |place: &[u8]| {
            forms
                .iter()
                .any(|form: &Vec<u8>| place.windows(form.len()).any(|window| window == form))
        };
        assert_eq!((has(&files), has(log.as_bytes())), (is_shown, false));
        let stored = sqlx::query_scalar(
            "SELECT (SELECT COUNT(*) FROM distances) + (SELECT COUNT(*) FROM results)",
        );
        let stored: i64 =
            stored.fetch_one(&mut connect(market.cluster.folder(Center)).await).await.unwrap();
        assert_eq!(stored > 0, is_shown);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn after_a_spoiled_transfer_the_profile_is_never_sent_again() {
    let market = Tapped::start().await;
    let (round, token) = (&market.round, &market.token);
    for holder in Holder::BOTH {
        let device = market.device();
        // The last byte of the first bit's `δ`, which an odd value chooses.
        market.alter(Some((STEPS[1 + holder as usize], |transfer| transfer[2 + 48 + 31] ^= 1)));
        assert!(device.audited(round, token, &near(&[0, 0], 1)).await.unwrap().verified);
        let refusal = device.buy(round, token, &near(&[1, 0], 1)).await.err().unwrap();
        assert!(refusal.message.contains(&format!("at fault: the {}", holder.name())), "{refusal}");

        market.alter(None);
        market.seen();
        for threshold in [1, 2] {
            let refusal = device.buy(round, token, &near(&[1, 0], threshold)).await.err().unwrap();
            assert!(
                refusal.code == Code::VerificationFailed && refusal.message.contains(holder.name())
            );
        }
        let is_probe = |seen: &Seen| {
            seen.path.ends_with("tickets") || (seen.step == STEPS[1 + holder as usize])
        };
        assert!(!market.seen().iter().any(is_probe));
        assert!(device.audited(round, token, &near(&[3, 0], 1)).await.unwrap().verified);
    }
}
