//! Withdrawn rows count nowhere, and holders cannot withdraw or keep one behind the board's back.

use super::*;
use crate::dishonest::surveys::{noisy, number, survey};
use crate::market::entry::{Cause, Entry, Event};
use crate::market::offer::Disclosure;
use crate::market::seal::SealedRound;
use crate::matching::blind::deal::deal;
use crate::sale::request::Ask;
use crate::statistics::noise::drawing::noises;

fn pay_offer() -> Offer {
    survey(&[number("Pay", [0, 100, 1], &[])], &["mean Pay"])
}

/// Eight people, who earn 1, 2, 4 … 64 and 100.
fn surveyed(offer: Offer) -> Sandbox {
    let mut market = open(offer);
    market.fill_survey(&["1", "2", "4", "8", "16", "32", "64", "100"]);
    market
}

#[test]
fn a_survey_leaves_them_out() {
    let mut market = surveyed(pay_offer());
    [0, 3, 7].into_iter().for_each(|index| market.withdraw(index));
    let (consumer, case) = market.sell_fit();
    for scope in [Scope::All, sample(5), sample(2)] {
        let report = market.audit(case.clone(), scope, &consumer).0;
        assert_eq!(report.failure, None);
        let claim = serde_json::json!(report.claim.unwrap());
        assert_eq!(
            (&claim["contributors"], &claim["results"][0]["groups"][0]["mean"]),
            (&5.into(), &23.6.into())
        );
    }
    let rows = |indexes: &[u32]| {
        Ask::Rows { indexes: indexes.to_vec(), with_proofs: false }.check_against(&market.sealed())
    };
    assert!(rows(&[1, 2, 4]).is_ok() && rows(&[1, 3]).is_err());
}

#[test]
fn blocks_leave_them_out() {
    let mut market =
        open(Offer { disclosure: Disclosure::Blind, ..offer(Service::Matching, &[10, 10]) });
    market.fill(&PROFILES);
    market.withdraw(0);
    assert_eq!(deal(&market.seal()), [[1, 2, 3, 4]]);
    let unlocked = market.unlock(&market.values(&PROFILE), BOUND);
    let case = market.post_blocks(&unlocked, unlocked.answer(&market.points(), &mut rng(2)));
    let report = market.audit_all((unlocked.consumer, case));
    assert!(report.verified && report.claim.unwrap().matches == [1]);
}

#[test]
fn a_withdrawn_row_in_the_sums() {
    let mut market = surveyed(pay_offer());
    market.withdraw(0);
    let round = market.seal();
    let fit = market.fit(Row::sum(&round, &market.points()));
    let sold = (market.consumer(), market.sell(&fit));
    assert_caught(&market.audit_all(sold), Check::Addition, Party::Both);
}

#[test]
fn a_seal_that_differs_from_the_board() {
    for (on_the_board, in_the_seal) in
        [(&[][..], &[2][..]), (&[2], &[]), (&[2], &[3]), (&[2, 3], &[2]), (&[2, 2], &[2, 3])]
    {
        let mut market = surveyed(pay_offer());
        on_the_board.iter().for_each(|index| market.withdraw(*index));
        market.withdrawn = in_the_seal.to_vec();
        let sold = market.sell_fit();
        assert_caught(&market.audit_all(sold), Check::Whitelist, Party::Both);
    }
}

#[test]
fn a_seal_that_withdraws_what_it_cannot() {
    let refusal = |mut market: Sandbox, withdrawn: &[u32]| {
        market.withdrawn = withdrawn.to_vec();
        SealedRound::from_bytes(&market.round, &market.sealed().seal_bytes())
            .err()
            .and_then(|error| error.check())
    };
    let least_six = || surveyed(Offer { least_contributors: 6, ..pay_offer() });
    assert_eq!(refusal(least_six(), &[1, 7]), None);
    for withdrawn in [&[7, 1][..], &[1, 1], &[8], &[1, 2, 3]] {
        assert_eq!(refusal(least_six(), withdrawn), Some(Check::Seal), "{withdrawn:?}");
    }
    for service in [Service::Matching, Service::Fitting] {
        assert_eq!(refusal(filled(service), &[1]), Some(Check::Seal));
    }
}

#[test]
fn the_signatures_cover_the_list() {
    let mut market = surveyed(pay_offer());
    market.withdraw(1);
    let seal = market.sealed().seal_bytes();
    let (head, _) = seal.split_at(seal.len() - 4);
    for forged in [
        [head, &[0, 0, 0, 2]].concat(),
        [&seal[..], &[0, 0, 0, 2]].concat(),
        [&[1, 13], &head[2..]].concat(),
    ] {
        assert_eq!(
            SealedRound::from_bytes(&market.round, &forged).err().and_then(|error| error.check()),
            Some(Check::Seal)
        );
    }
}

#[test]
fn another_list_gets_other_noise() {
    let mut market = surveyed(noisy(pay_offer(), 1.0));
    let drawn = [vec![], vec![1], vec![2]].map(|withdrawn| {
        market.withdrawn = withdrawn;
        noises(&market.sealed(), &market.secrets[0]).to_vec()
    });
    assert_eq!(drawn.iter().collect::<HashSet<_>>().len(), 3);
}

#[test]
fn later_entries_have_one_encoding() {
    let round = filled(Service::Fitting).round.id();
    let events = [
        Event::Withdrawal { index: 7, cause: Cause::Operator },
        Event::Extension { from: 1, to: 2 },
    ];
    for entry in events.map(|event| Entry { round, event }) {
        let bytes = entry.to_bytes();
        assert_eq!((bytes.len(), Entry::from_bytes(&bytes).unwrap()), (2 + 32 + 1 + 96, entry));
        for (at, byte) in [(bytes.len() - 1, 1), (2 + 32 + 32, 3)] {
            let mut other = bytes.clone();
            other[at] = byte;
            assert!(Entry::from_bytes(&other).is_err());
        }
    }
}
