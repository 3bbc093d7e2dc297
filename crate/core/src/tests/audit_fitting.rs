//! For each check that only a fit's audit makes, a cheat that the others let through.

use super::*;
use crate::dishonest::{self, inflated, submit};
use crate::market::Holder;
use crate::market::round::RoundSecrets;
use crate::primitives::group::{Element, Scalar};
use crate::statistics::sums::Sums;

/// The quick audit's report, and the full one's.
fn audits(mut market: Sandbox, sell: impl FnOnce(&mut Sandbox, Row) -> Sums) -> [Report; 2] {
    market.seal();
    let sums = Row::sum(&market.round, &market.points());
    let fit = sell(&mut market, sums);
    let (consumer, case) = (market.consumer(), market.sell(&fit));
    [sample(2), Scope::All].map(|scope| market.audit(case.clone(), scope, &consumer).0)
}

fn caught_by_both(check: Check, party: Party, cheat: impl FnOnce(&mut Sandbox, &mut Sums)) {
    let reports = audits(filled(Service::Fitting), |market, sums| {
        let mut fit = market.fit(sums);
        cheat(market, &mut fit);
        fit
    });
    reports.iter().for_each(|report| assert_caught(report, check, party));
}

#[test]
fn honest_holders_pass_both_audits() {
    let [quick, full] = audits(filled(Service::Fitting), Sandbox::fit);
    assert!(quick.verified && full.verified);
    assert_eq!((quick.rows_checked, full.rows_checked), (2, 5));
    let exact = full.claim.unwrap().moments.unwrap().exact;
    assert_eq!(exact.mean, ["4", "24/5"]);
    assert_eq!(exact.covariance.unwrap(), [["46/5", "-12/5"], ["-12/5", "224/25"]]);
}

#[test]
fn means_only_round_encrypts_and_sells_no_products() {
    let market = filled(Service::Means);
    assert_eq!(market.round.terms().slots(), 2);
    let [_, full] = audits(market, Sandbox::fit);
    let nearest = full.claim.unwrap().moments.unwrap().nearest;
    assert_eq!((full.verified, nearest.mean, nearest.covariance), (true, vec![4.0, 4.8], None));
}

#[test]
fn wrong_total() {
    caught_by_both(Check::Totals, Party::Provider, |_, fit| fit.totals[3] += 1);
}

#[test]
fn total_beyond_what_the_rows_could_hold() {
    let [quick, _] = audits(filled(Service::Fitting), |market, sums| {
        let mut fit = market.fit(sums.clone());
        let raised = Sums::new(&market.sealed(), inflated(sums, 31)).unwrap();
        let part = |at: usize| {
            raised.decrypt((Holder::BOTH[at], &market.keys[at]), &market.secrets[at], &mut rng(2))
        };
        (fit.row, fit.steps[0]) = (raised.row.clone(), [0, 1].map(part));
        fit.totals[0] += 31;
        fit
    });
    assert_caught(&quick, Check::Totals, Party::Provider);
}

#[test]
fn sums_that_one_holder_did_not_sign() {
    for holder in Holder::BOTH {
        caught_by_both(Check::SignedSums, Party::Provider, |_, fit| {
            fit.steps[0][holder as usize].signature[0] ^= 1
        });
    }
}

#[test]
fn decryption_share_moved_to_fit_a_false_total() {
    for holder in Holder::BOTH {
        caught_by_both(Check::Decryption, Party::Provider, |_, fit| {
            let shares = &mut fit.steps[0][holder as usize].shares;
            shares[0] = inflated(Row(vec![shares[0]]), 1).0[0];
            fit.totals[0] -= 1;
        });
    }
}

#[test]
fn wrong_sum_that_both_sign() {
    let [quick, full] =
        audits(filled(Service::Fitting), |market, sums| market.fit(inflated(sums, 3)));
    assert!(quick.verified, "a quick audit needs one honest holder");
    assert_caught(&full, Check::Addition, Party::Both);
}

#[test]
fn dropped_row() {
    let [_, full] = audits(filled(Service::Fitting), |market, _| {
        market.fit(Row::sum(&market.round, &market.points()[1..]))
    });
    assert_caught(&full, Check::Addition, Party::Both);
}

#[test]
fn value_out_of_range() {
    let mut market = filled(Service::Fitting);
    let credential = market.credential();
    market.admit(dishonest::out_of_range(&market.round, credential, &[12, 5], &mut rng(2)));
    assert_caught(&audits(market, Sandbox::fit)[1], Check::ValueProofs, Party::Both);
}

#[test]
fn product_that_does_not_fit_its_factors() {
    let mut market = filled(Service::Fitting);
    let (credential, plaintexts) = (market.credential(), [2, 3, 4, 7, 9].map(Scalar::from));
    market.admit(submit(&market.round, credential, &[2, 3], &plaintexts, &mut rng(2)));
    assert_caught(&audits(market, Sandbox::fit)[1], Check::ValueProofs, Party::Both);
}

#[test]
fn honest_center_decrypts_only_the_sums_that_it_added_up() {
    let mut market = filled(Service::Fitting);
    let (sealed, points) = (market.seal(), market.points());
    let own = Sums::new(&sealed, Row::sum(&sealed, &points)).unwrap();
    let victim = Sums::new(&sealed, points[0].clone()).unwrap();
    let [center, provider] = &market.keys;
    let grant = |demand: &[u8]| {
        own.clone().grant(demand, center, &market.secrets[0], &mut rng(2)).map(drop)
    };
    assert_eq!(grant(&own.demand(provider)), Ok(()));
    let refusal = grant(&victim.demand(provider)).unwrap_err();
    assert_eq!(refusal.check(), Some(Check::SignedSums));
}

#[test]
fn matching_rounds_have_no_fit_and_fitting_rounds_no_queries() {
    let mut matching = filled(Service::Matching);
    assert!(Sums::new(&matching.seal(), matching.points().remove(0)).is_err());
    let fitting = filled(Service::Fitting);
    assert!(fitting.round.terms().bound(&1.into()).is_err());
    assert!(RoundSecrets::from_bytes(&fitting.round, &matching.secrets[0].to_bytes()).is_err());
}

#[test]
fn sum_outside_the_group() {
    caught_by_both(Check::SignedSums, Party::Provider, |market, fit| {
        let sum = &mut fit.row.0[0];
        *sum = sum.plus(dishonest::point_of_order_three());
        let unopened = Sums::new(&market.sealed(), fit.row.clone()).unwrap();
        fit.steps[0] = Holder::BOTH.map(|holder| {
            let at = holder as usize;
            unopened.decrypt((holder, &market.keys[at]), &market.secrets[at], &mut rng(2))
        });
    });
}

#[test]
fn a_second_fit_for_one_purchase() {
    let mut market = filled(Service::Fitting);
    let (_, first) = market.sell_fit();
    let keys = *market.round.market();
    let begin =
        |case, pinned| crate::audit::Audit::begin(keys, case, pinned, sample(1), &mut rng(0));
    let pinned = begin(first, None).pin();
    let mut sell = |rows: &[Row]| {
        let fit = market.fit(Row::sum(&market.round, rows));
        market.sell(&fit)
    };
    let rows = filled(Service::Fitting).points();
    assert!(!begin(sell(&rows), pinned).has_failed(), "new proofs of the same sums are no change");
    assert_caught(&begin(sell(&rows[1..]), pinned).report(), Check::SignedSums, Party::Both);
}
