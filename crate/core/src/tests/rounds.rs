//! Terms, the opening of a round, the seal, receipts and the board's history.

use super::*;
use crate::Error;
use crate::contribution::contributor::{verify_admission, verify_receipt};
use crate::contribution::submission::Submission;
use crate::market::Holder;
use crate::market::Market;
use crate::market::board::{Extension, prove_consistency, sign_head};
use crate::market::issuer::IssuerKeys;
use crate::market::round::{Proposal, Round, round_id};
use crate::market::seal::Roll;
use crate::primitives::codec::{Reader, Writer};
use crate::primitives::group::{Element, G1};
use crate::primitives::signing::Tag;

#[test]
fn terms_past_the_limits_are_refused_with_the_step_that_fits() {
    let refusal = |offer: Offer| offer.validate().unwrap_err().to_string();
    assert_eq!(offer(Service::Matching, &[4096]).validate(), Ok(()));
    assert!(refusal(offer(Service::Matching, &[4096, 1])).ends_with("a step of 10 would fit"));
    let sized = |service, range| Offer { most_contributors: 1 << 10, ..offer(service, &[range]) };
    assert_eq!(sized(Service::Fitting, 1 << 18).validate(), Ok(()));
    assert!(
        refusal(sized(Service::Fitting, (1 << 18) + 1))
            .ends_with("a step of 10 would fit, and so would `most_contributors = 1000`")
    );
    assert!(
        refusal(sized(Service::Fitting, i64::MAX)).ends_with("a step of 100000000000000 would fit")
    );
    assert_eq!(sized(Service::Means, 1 << 36).validate(), Ok(()));
    assert!(refusal(sized(Service::Means, (1 << 36) + 1)).contains("2^46"));
}

#[test]
fn senseless_terms_name_their_fault() {
    type Change = fn(&mut Offer);
    let changes: [(Change, &str); 9] = [
        (|offer| offer.title.clear(), "the title is empty"),
        (|offer| offer.title.push('\u{1b}'), "control character"),
        (|offer| offer.attributes.clear(), "from 1 to 256 attributes"),
        (|offer| offer.attributes[1].name = "attribute 1".into(), "two attributes"),
        (|offer| offer.attributes[0].step = 0.into(), "above 0"),
        (|offer| offer.attributes[0].step = 2.into(), "the same step"),
        (|offer| offer.attributes[0].step = 3.into(), "multiples of its step"),
        (|offer| offer.attributes[0].min = 11.into(), "above its maximum"),
        (|offer| offer.budget.per_consumer = 101, "within the total"),
    ];
    for (change, cause) in changes {
        let mut offer = offer(Service::Matching, &[10, 10]);
        change(&mut offer);
        assert!(offer.validate().unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn values_are_counted_and_never_clamped() {
    let round = filled(Service::Matching).round;
    let encode = |values: &[&str]| {
        let values: Vec<_> = values.iter().map(|value| value.parse().unwrap()).collect();
        round.terms().encode(&values).map(|values| values.0.to_vec())
    };
    assert_eq!(encode(&["2.5", "10"]), Ok(vec![3, 10]));
    assert_eq!(encode(&["1"]), Err(Error::ValueCount { expected: 2, given: 1 }));
    let refusal = "“attribute 2” must be from 0 to 10, and 10.1 is not";
    assert_eq!(encode(&["1", "10.1"]), Err(Error::OutOfRange(refusal.into())));
}

#[test]
fn ten_ratings_take_2336_bytes_and_a_header() {
    let round = open(offer(Service::Matching, &[10; 10])).round;
    assert_eq!(Submission::encoded_len(&round), 2 + 32 + 2336);
}

#[test]
fn each_holder_refuses_a_key_that_the_other_does_not_hold() {
    let market = filled(Service::Matching);
    let (pinned, offer, head) =
        (*market.round.market(), market.round.offer().clone(), market.board_tree().head());
    let (proposal, _) = market.center.propose(pinned, offer, head, &mut rng(2)).unwrap();
    let mut bytes = proposal.to_bytes();
    let first_key = bytes.len() - 4 * 64 - 96 - 3 * 48;
    let center_key = G1::parse(&bytes[first_key..][..48]).unwrap();

    // With `G − X_center` as its key, the provider alone would know the round's.
    let (_, mut acceptance, _) = proposal.accept(&market.keys[1], &mut rng(3));
    let rogue = Writer::collect(|out| _ = out.elements(&[G1::base().minus(center_key)]));
    acceptance[2..50].copy_from_slice(&rogue);
    assert_eq!(market.center.open(proposal, &acceptance).err().unwrap().check(), Some(Check::Keys));

    assert!(Proposal::from_bytes(&pinned, &bytes).is_ok());
    bytes[first_key..][..48].copy_from_slice(&rogue);
    assert_eq!(Proposal::from_bytes(&pinned, &bytes).err().unwrap().check(), Some(Check::Keys));
}

#[test]
fn one_party_cannot_play_both_holders() {
    let market = filled(Service::Matching);
    let [center, provider] = market.keys.each_ref().map(|key| key.public());
    assert!(Market::new(center, center).is_err());
    let swapped = Market::new(provider, center).unwrap();
    assert_eq!(
        Round::from_bytes(&swapped, &market.round.to_bytes()).err().unwrap().check(),
        Some(Check::Round)
    );
}

#[test]
fn a_holder_seals_only_a_lawful_whitelist() {
    let market = filled(Service::Matching);
    let listings: Vec<_> = market.rows.iter().map(|(listing, _)| *listing).collect();
    let refusal = |listings: &[_]| {
        Roll::new(&market.round, listings, Vec::new()).err().and_then(|error| error.check())
    };
    assert_eq!(refusal(&listings[..1]), Some(Check::Seal));
    assert_eq!(refusal(&listings[1..]), Some(Check::Seal));
    let mut twice = listings.clone();
    twice[4].pseudonym = twice[0].pseudonym;
    assert_eq!(refusal(&twice), Some(Check::Pseudonyms));

    let roll = Roll::new(&market.round, &listings, Vec::new()).unwrap();
    let sealed = roll.seal(market.keys.each_ref().map(|key| roll.sign(key))).unwrap();
    assert_eq!(sealed.verify_inclusion(listings[4], &roll.prove_inclusion(4)), Ok(()));
    assert!(sealed.verify_inclusion(twice[4], &roll.prove_inclusion(4)).is_err());
}

#[test]
fn a_receipt_or_admission_proves_one_contribution_in_every_byte() {
    let mut market = filled(Service::Matching);
    let (mine, other) = (market.submission(&PROFILE), market.rows[0].1.clone());
    let receipt = market.admit(mine.clone());
    let admission = market.center.admission(market.board.last().unwrap());
    assert_eq!(verify_receipt(&market.round, &mine, &receipt).unwrap().0.index, 5);
    assert_eq!(verify_admission(&market.round, &mine, &admission).unwrap().index, 5);
    assert_eq!(
        verify_receipt(&market.round, &other, &receipt).unwrap_err().check(),
        Some(Check::Receipt)
    );
    let changed =
        |bytes: &[u8], at: usize| [&bytes[..at], &[bytes[at] ^ 1], &bytes[at + 1..]].concat();
    assert!(
        (0..receipt.len())
            .all(|at| verify_receipt(&market.round, &mine, &changed(&receipt, at)).is_err())
    );
    assert!(
        (0..admission.len()).all(|at| verify_admission(
            &market.round,
            &mine,
            &changed(&admission, at)
        )
        .is_err())
    );
}

#[test]
fn a_rewritten_board_is_noticed() {
    let mut market = filled(Service::Matching);
    let before = market.checkpoint();
    let verdict = |market: &Sandbox| {
        let proof = prove_consistency(&market.board_tree(), 6, market.board.len() as u64);
        before.verify_history(market.checkpoint().head(), &proof).map_err(|error| error.code())
    };
    market.fill(&[PROFILE]);
    assert_eq!(verdict(&market), Ok(()));
    market.board.swap(1, 2);
    assert_eq!(verdict(&market), Err("board_rewritten"));
    market.board.pop();
    assert_eq!(verdict(&market), Err("board_rewritten"));
}

#[test]
fn credential_keys_must_share_their_secret() {
    let market = filled(Service::Matching);
    let mut keys = Writer::collect(|out| market.round.terms().issuer.write(out));
    let verdict = |keys: &[u8]| {
        Reader::whole(keys, IssuerKeys::read).unwrap().verify().map_err(|error| error.check())
    };
    assert_eq!(verdict(&keys), Ok(()));
    keys[0] ^= 0x20;
    assert_eq!(verdict(&keys), Err(Some(Check::Keys)));
}

#[test]
fn halves_that_cancel_make_no_key() {
    let market = filled(Service::Matching);
    for slot in [true, false] {
        let [center, mut provider] = Holder::BOTH.map(|holder| market.round.keys(holder).clone());
        if slot {
            provider.slots[1] = -center.slots[1]
        } else {
            provider.query = -center.query
        }
        let (pinned, terms) = (*market.round.market(), market.round.terms().clone());
        let id = round_id(&pinned, &terms, [&center, &provider]);
        let signatures = market.keys.each_ref().map(|key| key.sign(Tag::Round, &id.0));
        assert_eq!(
            Round::assemble(pinned, terms, [center, provider], signatures).err().unwrap().check(),
            Some(Check::Round)
        );
    }
}

#[test]
fn only_the_center_extends_the_board() {
    let market = filled(Service::Matching);
    let (pinned, head) = (market.round.market(), market.board_tree().head());
    let accepted = market.keys.each_ref().map(|key| {
        let extension = Extension {
            head,
            signature: sign_head(pinned, &head, key),
            entries: market.board.clone(),
        };
        Extension::from_bytes(pinned, &extension.to_bytes()).is_ok()
    });
    assert_eq!(accepted, [true, false]);
}

#[test]
fn a_consumer_takes_no_ticket_for_another_key_or_round() {
    let mut market = filled(Service::Matching);
    let (hers, other) = (market.consumer(), market.consumer());
    let next = open(Offer { title: "Next".into(), ..market.round.offer().clone() }).round;
    let takes = |round, key: &Consumer| {
        Consumer::new(round, key.key.clone(), &hers.ticket.to_bytes()).is_ok()
    };
    assert_eq!(
        [takes(&market.round, &hers), takes(&market.round, &other), takes(&next, &hers)],
        [true, false, false]
    );
}
