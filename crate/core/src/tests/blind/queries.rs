//! A buyer, or a holder, who cheats before any block is begun.

use super::{Scene, assert_outside_group, assert_refused, nudge};
use crate::dishonest::point_of_order_three;
use crate::market::Holder::{self, Center, Provider};
use crate::market::offer::Service;
use crate::market::terms::Values;
use crate::matching::blind::query::Body;
use crate::matching::blind::transfer::Transfer;
use crate::matching::blind::{KeyedQuery, Query, Split, Witness};
use crate::matching::paired;
use crate::primitives::codec::{Kind, encode};
use crate::primitives::group::{Element, G1, Scalar};
use crate::primitives::signing::Tag;
use crate::tests::{BOUND, PROFILE, filled, rng};
use crate::{Error, Party, Result};

impl Scene {
    /// Her query with another body, which she proves and signs.
    pub(super) fn altered_query(&self, alter: impl FnOnce(&mut Body)) -> Result<Query> {
        let (round, by, split) =
            (self.market.sealed(), &self.unlocked.consumer, &self.unlocked.split);
        let mut body = split.body(&round, by);
        alter(&mut body);
        Query::from_bytes(&round, &split.sign(&round, by, &body).1, &mut rng(1))
    }
}

#[test]
fn a_query_must_hold_a_profile_under_its_own_ticket() {
    let mut scene = Scene::small();
    let (round, no_profile) = (scene.market.sealed(), "does not hold a profile");
    assert!(scene.altered_query(|_| ()).is_ok());
    for at in 0..4 {
        let altered = scene.altered_query(|body| nudge(&mut body.commitments[at % 2][at]));
        assert_refused(altered, Party::Consumer, no_profile);
    }
    for bound in [0, 202] {
        assert_refused(scene.altered_query(|body| body.bound = bound), Party::Consumer, "bound");
    }
    let other = scene.market.consumer();
    let stolen = scene.altered_query(|body| body.ticket = other.ticket().clone());
    assert_refused(stolen, Party::Consumer, "not signed");
    let beyond =
        Split::new(&round, &other, &Values(vec![11, 5].into()), BOUND).query(&round, &other).1;
    assert_refused(Query::from_bytes(&round, &beyond, &mut rng(1)), Party::Consumer, no_profile);
}

#[test]
fn the_proof_is_bound_to_the_ticket_the_bound_and_each_half() {
    let mut scene = Scene::small();
    let (round, thief) = (scene.market.sealed(), scene.market.consumer());
    let (by, split) = (&scene.unlocked.consumer, &scene.unlocked.split);
    let rho = [split.openings[0].randomness + split.openings[1].randomness];
    let honest = split.body(&round, by);
    let proof = honest
        .with_statement(&round, |statement| statement.prove_repeatably(&split.values.0, &rho, &[]));
    let mut moved = honest.clone();
    moved.commitments.swap(0, 1);
    for (body, signer) in [
        (Body { ticket: thief.ticket().clone(), ..honest.clone() }, &thief),
        (Body { bound: BOUND + 1, ..honest.clone() }, by),
        (moved, by),
    ] {
        let (_, message) = body.seal(&round, &proof, |id| signer.key.sign(Tag::Query, &id.0));
        assert_refused(
            Query::from_bytes(&round, &message, &mut rng(1)),
            Party::Consumer,
            "does not hold",
        );
    }
}

#[test]
fn no_point_of_a_query_has_a_part_of_small_order() {
    let (scene, tag) = (Scene::small(), point_of_order_three());
    assert_outside_group(scene.altered_query(|body| body.choices[3] = body.choices[3].plus(tag)));
    assert_outside_group(scene.altered_query(|body| {
        body.commitments[0][1] = body.commitments[0][1].plus(tag);
        body.commitments[1][1] = body.commitments[1][1].minus(tag);
    }));
}

#[test]
fn each_kind_of_round_refuses_the_others_queries() {
    let mut scene = Scene::small();
    let (_, paired) = scene.market.query(&PROFILE, BOUND);
    let read =
        paired::query::Query::from_bytes(&scene.market.sealed(), &paired.to_bytes(), &mut rng(1));
    assert_refused(read, Party::Consumer, "only blind queries");

    let mut market = filled(Service::Matching);
    let (round, by) = (market.seal(), market.consumer());
    let (_, blind) = Split::new(&round, &by, &market.values(&PROFILE), BOUND).query(&round, &by);
    assert_refused(
        Query::from_bytes(&round, &blind, &mut rng(1)),
        Party::Consumer,
        "only a blind round",
    );
}

#[test]
fn a_blind_round_is_of_the_second_version_and_no_other_is() {
    let (blind, released) = (Scene::small().market.round, filled(Service::Matching).round);
    for (round, version) in [(blind, 2), (released, 1)] {
        let mut bytes = round.to_bytes();
        assert_eq!(bytes[0], version);
        bytes[0] = 3 - version;
        let read = crate::market::round::Round::from_bytes(round.market(), &bytes);
        assert_eq!(read.err(), Some(Error::Malformed("its version is not that of its contents")));
    }
}

#[test]
fn a_holder_takes_only_the_opening_that_was_committed_to() {
    let Scene { market, unlocked, .. } = Scene::small();
    for holder in Holder::BOTH {
        let take = |opening: &[u8]| {
            Witness::new(&unlocked.keyed.query, holder, &market.secrets[holder as usize], opening)
        };
        let own = unlocked.split.opening(holder);
        assert_refused(
            take(&unlocked.split.opening(holder.other())),
            Party::Consumer,
            "commits to",
        );
        // The last bytes of both weights, of the constant and of the randomness.
        for at in [7, 15, 47, 79] {
            let mut other = own.clone();
            other[at] ^= 1;
            assert_refused(take(&other), Party::Consumer, "commits to");
        }
        let ninth_byte = take(&[&[1], &own[..]].concat());
        assert!(matches!(ninth_byte, Err(Error::Malformed(_))));
    }
}

#[test]
fn a_spoiled_transfer_is_noticed_exactly_where_she_chose_that_branch() {
    let Scene { market, unlocked, .. } = Scene::small();
    let query = &unlocked.keyed.query;
    for holder in Holder::BOTH {
        let receive = |spoil: &dyn Fn(&mut Transfer)| {
            let (mut transfer, _) = Transfer::new(query, holder, &market.secrets[holder as usize]);
            spoil(&mut transfer);
            unlocked.split.receive(query, holder, &transfer.to_bytes())
        };
        // Five is 1 + 4, twice.
        for (bit, chosen) in [true, false, true, false].repeat(2).into_iter().enumerate() {
            match receive(&|transfer| transfer.differences[bit] += Scalar::from(1)) {
                outcome if chosen => assert_refused(outcome, holder.party(), "spoiled"),
                outcome => assert_eq!(outcome, receive(&|_| ())),
            }
        }
        assert_refused(receive(&|transfer| nudge(&mut transfer.mask)), holder.party(), "spoiled");
        assert_refused(receive(&|transfer| nudge(&mut transfer.sender)), holder.party(), "spoiled");
        let unpadded = receive(&|transfer| transfer.sender = G1::identity());
        assert_eq!(unpadded, Err(Error::Malformed("a key is the identity")));
        let tag = point_of_order_three();
        assert_outside_group(receive(&|transfer| transfer.sender = transfer.sender.plus(tag)));
        assert_outside_group(receive(&|transfer| transfer.mask = transfer.mask.plus(tag)));
    }
}

#[test]
fn the_center_goes_on_only_with_the_key_that_fits() {
    let Scene { market, unlocked, .. } = Scene::small();
    let (keyed, query) = (&unlocked.keyed, &unlocked.keyed.query);
    let receive = |holder| {
        let transfer =
            crate::matching::blind::transfer(query, holder, &market.secrets[holder as usize]);
        unlocked.split.receive(query, holder, &transfer).unwrap()
    };
    let mut key = Split::key(&[receive(Center), receive(Provider)].concat()).unwrap();
    let join = |provider: G1| {
        let [center, provider] = [keyed.halves[0], provider]
            .map(|half| encode(Kind::KeyHalf, |out| _ = out.elements(&[half])));
        KeyedQuery::new(query.clone(), [&center, &provider])
    };
    assert!(join(keyed.halves[1]).unwrap().secret(&market.secrets[0], &key).is_some());
    assert!(
        join(keyed.halves[1].plus(G1::base())).unwrap().secret(&market.secrets[0], &key).is_none()
    );
    assert_refused(join(keyed.halves[0].negated()), Party::Both, "hides nothing");
    assert_outside_group(join(keyed.halves[1].plus(point_of_order_three())));
    key[31] ^= 1;
    assert!(keyed.secret(&market.secrets[0], &key).is_none());
}

#[test]
fn a_referral_is_the_providers_for_one_query_and_row_and_has_the_true_marks() {
    let mut scene = Scene::small();
    let other = scene.market.unlock(&scene.market.values(&PROFILE), 201);
    let [own, others] = [&scene.unlocked, &other].map(|unlocked| {
        let block = unlocked.answer(&scene.rows, &mut rng(1)).remove(0);
        [(block.summary, block.matches)]
    });
    let (keyed, [center, provider]) = (&scene.unlocked.keyed, &scene.market.keys);
    let (query, referral) = (&keyed.query, keyed.refer(provider, &own, 1).unwrap());
    assert_eq!([1, 2].map(|index| query.is_match(&own, index)), [Ok(true), Ok(false)]);
    let read = query.referral(1, &referral).unwrap();
    assert!(read.allows(0..2) && !read.allows(0..3));

    let unsigned = "has not said";
    assert_refused(query.referral(2, &referral), Party::Sender, unsigned);
    assert_refused(other.keyed.query.referral(1, &referral), Party::Sender, unsigned);
    assert_refused(
        query.referral(1, &keyed.refer(center, &own, 1).unwrap()),
        Party::Sender,
        unsigned,
    );
    // Five marks: under the other query's verdict, and then under this one's.
    let generous = other.keyed.refer(provider, &others, 1).unwrap();
    for kept in [2 + 64, referral.len() - own[0].0.len()] {
        let spliced = [&referral[..kept], &generous[kept..]].concat();
        assert_refused(query.referral(1, &spliced), Party::Sender, "not this query's");
    }
}
