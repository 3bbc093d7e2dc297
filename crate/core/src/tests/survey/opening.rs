//! The two steps of a survey's decryption, against holders that want more or give less.

use super::*;
use crate::dishonest::{demand_everything, inflated, misopened};
use crate::market::Holder;
use crate::primitives::codec::{Kind, encode};
use crate::statistics::sums::Sums;

/// A sealed round in which the only director is withheld, and its unopened sums.
fn sealed() -> (Sandbox, Sums) {
    let questions = [number("Pay", [0, 100, 1], &[]), choice("Role", "Staff Director Other", &[])];
    let mut market = open(survey(&questions, &["mean Pay by Role"]));
    market.fill_survey(&["10 Staff", "20 Staff", "36 Staff", "99 Director"]);
    let sums = Sums::new(&market.seal(), Row::sum(&market.round, &market.points())).unwrap();
    (market, sums)
}

/// The slots that the honest center opens on a demand.
fn grant(market: &Sandbox, unopened: &Sums, demand: &[u8]) -> Result<Vec<usize>, Option<Check>> {
    let part = unopened.clone().grant(demand, &market.keys[0], &market.secrets[0], &mut rng(2));
    part.map(|part| part.positions().collect()).map_err(|error| error.check())
}

#[test]
fn sizes_are_opened_first_and_then_only_the_large_group() {
    let (mut market, unopened) = sealed();
    let mut sums = unopened.clone();
    for slots in [&[0, 3, 6][..], &[1, 2]] {
        assert_eq!(grant(&market, &unopened, &sums.demand(&market.keys[1])).unwrap(), slots);
        market.open_next(&mut sums);
    }
    // Pay is counted from 50, so its sum is negative.
    assert_eq!(sums.totals, [3, -84, 2696, 1, 0, 0, 0, 0, 0]);
    let sold = (market.consumer(), market.sell(&sums));
    let report = market.audit_all(sold);
    assert!(report.verified && report.checks.iter().any(|line| line.check == Check::Withholding));
    assert_eq!(json!(report.claim.unwrap().results)[0]["groups"][0]["mean"], 22.0);
}

#[test]
fn the_center_refuses_a_provider_that_asks_for_a_withheld_group() {
    let (mut market, unopened) = sealed();
    let (mut sums, key) = (unopened.clone(), market.keys[1].clone());
    let as_for_a_fit = encode(Kind::SignedSums, |out| _ = out.bytes(&sums.demand(&key)[2..66]));
    let without_sizes = demand_everything(&sums, &key);
    market.open_next(&mut sums);
    for demand in [as_for_a_fit, without_sizes, demand_everything(&sums, &key)] {
        assert_eq!(grant(&market, &unopened, &demand), Err(Some(Check::Withholding)));
    }
}

#[test]
fn nor_can_the_provider_make_a_small_group_look_large() {
    let (mut market, unopened) = sealed();
    let mut sums = unopened.clone();
    market.open_next(&mut sums);
    let share = &mut sums.steps[0][1].shares[1];
    *share = share.minus(crate::primitives::dlog::multiple(2));
    sums.totals[3] += 2;
    assert_eq!(
        grant(&market, &unopened, &sums.demand(&market.keys[1])),
        Err(Some(Check::Decryption))
    );

    let other_sums = Sums::new(&market.sealed(), inflated(unopened.row.clone(), 1)).unwrap();
    assert_eq!(
        grant(&market, &unopened, &other_sums.demand(&market.keys[1])),
        Err(Some(Check::SignedSums))
    );
}

#[test]
fn holders_that_open_more_or_less_than_the_rule_says() {
    for (step, opens_more) in [(0, true), (0, false), (1, true), (1, false)] {
        let (mut market, mut sums) = sealed();
        (0..step).for_each(|_| market.open_next(&mut sums));
        let parts = Holder::BOTH.map(|holder| {
            let (key, secrets) = (&market.keys[holder as usize], &market.secrets[holder as usize]);
            misopened(&sums, (holder, key), secrets, opens_more, &mut rng(2))
        });
        let refusal = sums.verify_decryption(Holder::Center, &parts[0].to_bytes()).err();
        assert_eq!(refusal.and_then(|error| error.check()), Some(Check::Withholding));

        // Together they can do it, and every audit shows it.
        sums.solve(parts).unwrap();
        (step..1).for_each(|_| market.open_next(&mut sums));
        let (consumer, case) = (market.consumer(), market.sell(&sums));
        assert_caught(
            &market.audit(case, sample(1), &consumer).0,
            Check::Withholding,
            Party::Provider,
        );
    }
}

#[test]
fn a_false_size_or_figure() {
    for slot in [3, 1] {
        let (mut market, sums) = sealed();
        let mut sums = market.fit(sums.row);
        sums.totals[slot] = -sums.totals[slot] + 3 * i64::from(slot == 3);
        let sold = (market.consumer(), market.sell(&sums));
        assert_caught(&market.audit_all(sold), Check::Totals, Party::Provider);
    }
}

#[test]
fn both_steps_have_fresh_nonces() {
    let (mut market, sums) = sealed();
    let sums = market.fit(sums.row);
    let parts = sums.steps.iter().flat_map(|parts| parts.iter().zip(&market.secrets));
    assert_fresh(parts.flat_map(|(part, secrets)| {
        part.proof.nonces(&part.positions().map(|slot| secrets.slots()[slot]).collect::<Vec<_>>())
    }));
}
