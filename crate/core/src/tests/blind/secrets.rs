//! What must stay hidden: every mask is there, none is used twice, and a restored holder repeats itself.

use std::collections::HashSet;

use tpdm_curve::watch::small_scalars;

use super::Scene;
use crate::market::Holder;
use crate::matching::blind::bases::QUERY_KEYS;
use crate::matching::blind::marks::{Marks, decrypt};
use crate::matching::blind::mix::{Mixing, distances};
use crate::matching::blind::part::Part;
use crate::matching::blind::shuffle::{Shuffle, Weighed};
use crate::matching::blind::transfer::{Transfer, sender_secret};
use crate::matching::blind::{Split, transfer};
use crate::matching::shapes::query_shape;
use crate::primitives::dlog::{logarithms, multiple};
use crate::primitives::group::{Element, G1, Scalar};
use crate::tests::{BOUND, PROFILE, PROFILES, assert_distinct, assert_fresh, rng};

#[test]
fn a_buyers_masks_are_new_for_each_ticket_profile_and_bound() {
    let Scene { mut market, unlocked, .. } = Scene::small();
    let (round, by, other) = (market.sealed(), &unlocked.consumer, market.consumer());
    let split = |by, profile: &[i64], bound| Split::new(&round, by, &market.values(profile), bound);
    assert_eq!(split(by, &PROFILE, BOUND).query(&round, by).1, unlocked.message);
    let splits = [
        split(by, &PROFILE, BOUND),
        split(by, &[5, 4], BOUND),
        split(by, &PROFILE, 1),
        split(&other, &PROFILE, BOUND),
    ];
    let openings = || splits.iter().flat_map(|split| &split.openings);
    let blinds = splits.iter().flat_map(|split| split.blinds.to_vec());
    assert_fresh(
        openings().flat_map(|opening| [opening.constant, opening.randomness]).chain(blinds),
    );
    let weights: HashSet<_> =
        splits.iter().flat_map(|split| &split.openings[0].magnitudes).map(|w| w >> 40).collect();
    assert!(
        weights.len() == 8 && !weights.contains(&0) && weights.iter().all(|top| top >> 23 == 0)
    );

    // Each is really in its point.
    let (body, bits) = (unlocked.keyed.query.body(), query_shape(&round).bits(&splits[0].values.0));
    for ((choice, blind), bit) in body.choices.iter().zip(&*splits[0].blinds).zip(&*bits) {
        assert_eq!(*choice, G1::combine(&[G1::base(), QUERY_KEYS.first()], &[*blind, *bit]));
    }
    let bare = splits[0].openings[0]
        .scalars()
        .iter()
        .take(3)
        .map(|value| G1::base().times(*value))
        .collect::<Vec<_>>();
    assert_distinct(body.commitments.concat().into_iter().chain(bare));
}

#[test]
fn a_buyers_time_does_not_follow_her_values() {
    let Scene { market, unlocked, .. } = Scene::small();
    let (round, by) = (market.sealed(), &unlocked.consumer);
    let tiny_scalars = |profile: &[i64]| {
        let split = Split::new(&round, by, &market.values(profile), BOUND);
        let sent = transfer(&unlocked.keyed.query, Holder::Center, &market.secrets[0]);
        let mut seen = small_scalars(|| {
            (split.query(&round, by), split.receive(&unlocked.keyed.query, Holder::Center, &sent))
        });
        // The halves of her weights are small too, but uniform.
        seen.retain(|bits| *bits < 12);
        seen
    };
    assert_eq!(tiny_scalars(&[0, 0]), tiny_scalars(&[7, 10]));
}

#[test]
fn a_holders_secrets_are_new_for_each_query_and_hide_its_key() {
    let Scene { mut market, unlocked, .. } = Scene::small();
    let other = market.unlock(&market.values(&PROFILE), BOUND);
    let mut all = Vec::new();
    for unlocked in [&unlocked, &other] {
        let query = &unlocked.keyed.query;
        for (holder, secrets) in Holder::BOTH.into_iter().zip(&market.secrets) {
            let (transfer, mu) = Transfer::new(query, holder, secrets);
            all.extend([sender_secret(query, secrets), *mu, *mu + secrets.slots()[2]]);
            // Without their pads, these would be the holder's key.
            let weights = query.round().terms().shape.bit_weights();
            let bare =
                weights.map(|(slot, weight)| Scalar::from(2 * weight) * secrets.slots()[slot]);
            all.extend(transfer.differences.iter().zip(bare).map(|(sent, bare)| *sent + bare));
        }
        all.extend([*unlocked.witnesses[0].mask, *unlocked.secret.0]);
    }
    assert_fresh(all);
}

#[test]
fn a_provider_cannot_read_the_distance_of_a_row_that_it_planted() {
    let mut scene = Scene::small();
    let (rho, round) = (Scalar::from(1234), scene.market.round.clone());
    scene.rows[0] = crate::contribution::submission::Row::encrypt(
        &round,
        &round.terms().shape.plaintexts(&[6, 3]),
        rho,
    );
    let (block, [center, provider]) = (scene.block(), &scene.unlocked.witnesses);
    let part = Part::from_bytes(&block, &scene.part()).unwrap().lists;
    let unmasked = distances(&block, provider, &part).masked[0].minus(block.query.key.times(rho));
    assert_eq!(logarithms(&[unmasked], 200), None);
    // The center's blind is all that stands in its way.
    let (_, blinds) = Part::encrypt(&block, center);
    assert_eq!(unmasked.minus(block.query.key.times(blinds[0])), multiple::<G1>(5));
}

#[test]
fn the_center_sees_the_distances_in_an_order_that_it_cannot_link() {
    let scene = Scene::of(&PROFILES.repeat(6));
    let (block, part, provider) = (scene.block(), scene.part(), &scene.unlocked.witnesses[1]);
    let (own, shuffled) =
        (Part::from_bytes(&block, &part).unwrap().lists, scene.shuffle(&part).unwrap());
    let seen = decrypt(&block, &scene.unlocked.secret, &shuffled.mix.placed).unwrap();
    let in_order = [0, 5, 50, 9, 32].repeat(6);
    assert!(*seen == shuffled.mixing.place(&in_order) && *seen != in_order);

    let (sent, unshuffled) = (
        Shuffle::from_bytes(&block, shuffled.message()).unwrap(),
        distances(&block, provider, &own),
    );
    let generators = crate::primitives::generators::COMMITMENT.at_least(31)[..31].to_vec();
    let lists =
        [own.randomness, unshuffled.masked, sent.mix.placed.randomness, sent.mix.placed.masked];
    assert_distinct(
        [lists.concat(), sent.mix.commitments, generators, sent.chain, sent.proof.commitments]
            .concat(),
    );
    assert_ne!(Mixing::new(&block, provider, b"another part").order, shuffled.mixing.order);
}

/// Every blind of a block, and every nonce of its first two proofs.
fn blinds_and_nonces(scene: &Scene, number: u32) -> Vec<Scalar> {
    let ([center, provider], mut block) = (&scene.unlocked.witnesses, scene.block());
    block.number = number;
    let part = block.part(center);
    let (read, epsilons) =
        (Part::from_bytes(&block, &part).unwrap(), Part::encrypt(&block, center).1);
    let shuffled = block.shuffle(provider, &part, &mut rng(1)).unwrap();
    let (mixing, weighed) =
        (&shuffled.mixing, Weighed::new(&block, (&part, &read.lists), &shuffled.mix));
    let chain = weighed.chain(provider, mixing.place(&weighed.weights));
    let dot = |a: &[Scalar], b: &[Scalar]| a.iter().zip(b).map(|(a, b)| *a * b).sum::<Scalar>();

    let mut statement = block
        .after(&[])
        .with_elements("E", &read.lists.randomness)
        .with_elements("U", &read.lists.masked);
    let centers =
        [&center.scalars()[..], &[dot(&statement.weights("rows", 5), &epsilons)]].concat();
    let summed = [
        mixing.blinds.iter().sum(),
        chain.links[5][0],
        dot(&weighed.weights, &mixing.blinds),
        dot(&chain.placed, &mixing.fresh),
    ];
    let providers = [&provider.scalars()[..], &summed, &chain.placed, &chain.blinds].concat();
    let shuffle = Shuffle::from_bytes(&block, shuffled.message()).unwrap();
    let statements = [statement, weighed.transcript.clone().with_elements("chain", &shuffle.chain)];
    let mut all = [&epsilons[..], &mixing.fresh, &mixing.blinds, &chain.blinds].concat();
    for ((proof, secrets), statement) in
        [(read.proof, centers), (shuffle.proof, providers)].into_iter().zip(statements)
    {
        let c = crate::primitives::summed_proof::challenge(statement, &proof.commitments);
        let nonces: Vec<_> = proof.responses.iter().zip(secrets).map(|(z, x)| *z - c * x).collect();
        assert_eq!(G1::base().times(nonces[3]), proof.commitments[0], "these are the nonces");
        all.extend(nonces);
    }
    all
}

#[test]
fn no_blind_or_nonce_is_zero_or_serves_twice() {
    let mut scene = Scene::small();
    let mut all = [blinds_and_nonces(&scene, 0), blinds_and_nonces(&scene, 1)].concat();
    scene.unlocked = scene.market.unlock(&scene.market.values(&PROFILE), BOUND);
    all.extend(blinds_and_nonces(&scene, 0));
    assert_fresh(all);
}

#[test]
fn a_restored_holder_repeats_its_bytes_and_answers_other_ones_with_other_nonces() {
    let (scene, restored, mut other) = (Scene::small(), Scene::small(), Scene::small());
    let messages = |provider: &Scene, center: &Scene| {
        let part = center.part();
        let shuffle = provider.shuffle(&part).unwrap().message().to_vec();
        [center.mark(&part, &shuffle).unwrap(), shuffle, part]
    };
    assert_eq!(messages(&scene, &scene), messages(&restored, &restored));

    other.unlocked.witnesses[1].seed[0] ^= 1;
    let proofs = [messages(&scene, &scene), messages(&other, &scene)]
        .map(|[marks, ..]| Marks::from_bytes(&scene.block(), &marks).unwrap().proofs);
    assert_distinct(proofs.iter().flatten().flat_map(|proof| proof.points()));
}

#[test]
fn a_holders_round_secrets_do_not_give_back_the_blinds_of_an_erased_opening() {
    let Scene { market, unlocked, .. } = Scene::small();
    let query = &unlocked.keyed.query;
    for (witness, secrets) in unlocked.witnesses.iter().zip(&market.secrets) {
        let mut stream = secrets.derivation("blocks", query.round(), query.id());
        assert_eq!(
            *witness.seed,
            stream.clone().with_secrets(&witness.opening.scalars()).hash("seed")
        );
        assert_ne!(*witness.seed, stream.hash("seed"));
    }
}
