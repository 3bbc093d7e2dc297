//! What users stored with format version 2 must open in every later build. The fixtures never change.
//!
//! Person `i` of 0 to 10 has the profile `i, 10 - i` and the pay `10 i`, and the last is the only director. Ada has replaced
//! her answers to "Matching" and "Open", withdrawn that to "Survey", and bought from each sealed round.

use serde_json::{Value, json};
use tpdm_core::market::Holder::{Center, Provider};

use crate::command_line::{Desk, pick};
use crate::fixtures::{Revived, revive};

const ADA: &str = "--market center/market.json --state state --token-file ada.token";

impl Desk {
    /// Buys again what each record holds, and checks that both verify and agree.
    fn assert_results(&self) {
        let both = |order: &str, record: &str, key: &str| -> Value {
            let bought = self.json(&format!("{order} --full {ADA}"), 0);
            let saved =
                self.json(&format!("verify {record}.record --market center/market.json"), 0);
            assert_eq!(pick(&bought, &["verified", key]), json!([true, saved[key]]));
            saved[key].clone()
        };
        assert_eq!(
            both("query Matching --query 5,5 --threshold 2", "matching", "matches"),
            json!([5, 6, 7, 13])
        );
        let exact = both("fit Survey", "survey", "results");
        let figures = |at: usize| pick(&exact[0]["groups"][at], &["size", "mean", "variance"]);
        assert_eq!([figures(0), figures(1)], [json!([10, 45.0, 825.0]), json!([1, null, null])]);
        assert_eq!(exact[2]["groups"][0]["counts"], json!([4, 4, 4]));
        assert_eq!(
            both("fit Noisy", "noisy", "results")[2]["groups"][0]["counts"],
            json!([15, 8, 17])
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn folders_records_vouchers_and_a_clients_state() {
    let Revived { folder, servers: _servers, .. } = revive(2, None).await;
    let desk = Desk(folder);
    desk.assert_results();

    let redeemed = || {
        desk.json("provider redeemed Matching --dir provider", 0)["redeemed"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!(redeemed(), 1);
    let another =
        format!("query Matching --query 0,10 --threshold 1 --voucher-file vouchers.csv {ADA}");
    assert_eq!((desk.json(&another, 0)["matches"].take(), redeemed()), (json!([1]), 2));

    let answer = format!("contribute Open --answer Pay=3 --answer Role=Staff {ADA}");
    assert_eq!(pick(&desk.json(&answer, 0), &["row", "signed_earlier"]), json!([13, true]));
    assert_eq!(desk.json(&format!("{answer} --replace"), 0)["row"], 14);
    assert_eq!(desk.json("center close Open --dir center", 0)["contributors"], 12);

    // The operator's token is as good a private file as any to take a password from.
    let login =
        "login grace --invitation-file invitation.txt --password-file center/operator.token";
    desk.json(&format!("{login} --market center/market.json --state grace"), 0);
    let ada = desk.json("center members --dir center", 0)["members"][0].take();
    assert_eq!(pick(&ada, &["name", "earned", "paid"]), json!(["ada@example.org", 21, 5]));

    for round in ["matching", "survey", "noisy"] {
        desk.json(&format!("center open {round}.toml --dir center"), 0);
    }
}

/// The board fixes each holder's noise, so a later build has to draw the very same.
#[tokio::test(flavor = "multi_thread")]
async fn noise_that_a_holder_has_since_lost() {
    let all = "DELETE FROM noise_rows; UPDATE rounds SET fit = NULL";
    for holder in [Center, Provider] {
        let Revived { folder, servers: _servers, .. } = revive(2, Some((holder, all))).await;
        let desk = Desk(folder);
        // Only a provider without its result asks the center again.
        crate::backups::tamper(&desk.0.path().join("provider"), "UPDATE rounds SET fit = NULL")
            .await;
        desk.assert_results();
    }
}
