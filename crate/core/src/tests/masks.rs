//! Every secret that hides another is there, and serves once. An audit passes without them, so each
//! test recovers them from what was sent, with the keys. The value proof's own are tested beside it.

use tpdm_curve::watch::small_scalars;

use super::*;
use crate::center::Center;
use crate::market::AccountId;
use crate::market::Holder;
use crate::market::offer::Disclosure;
use crate::matching::paired::answer::salt;
use crate::matching::paired::unmasking::{Share, kappa};
use crate::primitives::codec::{Reader, Writer};
use crate::primitives::dlog::multiple;
use crate::primitives::group::{G1, G2};
use crate::primitives::linear_proof::LinearProof;
use crate::primitives::merkle::Tree;
use crate::primitives::signing::SigningKey;
use crate::sale::request::Ask;
use crate::statistics::sums::Sums;

const ALL: [u32; 5] = [0, 1, 2, 3, 4];

fn two_queries(market: &mut Sandbox) -> [Query; 2] {
    [(); 2].map(|()| market.query(&PROFILE, BOUND).1)
}

#[test]
fn round_keys_and_their_proofs_of_possession() {
    let markets =
        [1, 2].map(|seed| Sandbox::open(offer(Service::Fitting, &[10, 10]), Box::new(rng(seed))));
    let of_holder = |market: &Sandbox, holder: Holder| {
        let secrets = &market.secrets[holder as usize];
        let secrets = [secrets.slots(), &[secrets.query()]].concat();
        let proofs = market.round.keys(holder).proofs.iter().zip(&secrets);
        [proofs.flat_map(|(proof, secret)| proof.nonces(&[*secret])).collect(), secrets].concat()
    };
    assert_fresh(
        markets.iter().flat_map(|m| Holder::BOTH.map(|holder| of_holder(m, holder))).flatten(),
    );
}

#[test]
fn the_nonce_in_the_terms() {
    let mut market = filled(Service::Means);
    let terms = [(); 2].map(|()| {
        let (keys, offer) = (*market.round.market(), market.round.offer().clone());
        let proposed = market.center.propose(keys, offer, Tree::default().head(), &mut *market.rng);
        Writer::collect(|out| proposed.unwrap().0.terms().write(out))
    });
    assert_ne!(terms[0], terms[1]);
}

#[test]
fn a_pseudonym_hides_its_account_from_all_but_the_center() {
    let (market, account) = (filled(Service::Means), AccountId([0; 32]));
    let other = Center::from_seed(&[9; 32]);
    let [first, second, anothers] =
        [(&market.center, 1), (&market.center, 2), (&other, 1)].map(|(center, seed)| {
            center.credential(&market.round, &account, &mut rng(seed)).pseudonym()
        });
    assert_distinct([first, second].map(|name| name.point_outside_subgroup().unwrap()));
    // The same `r` under another key gives another pad, so the pad is not of public things alone.
    assert_eq!(first.0[..48], anothers.0[..48]);
    let pads = [&first.0[48..], &second.0[48..], &anothers.0[48..], &account.0];
    assert_eq!(HashSet::from(pads).len(), 4);
}

#[test]
fn a_submissions_randomness_and_each_slots_mask() {
    let mut market = open(offer(Service::Matching, &[10, 10]));
    market.fill(&[[5, 5], [5, 5]]);
    let masks = |row: Row| {
        let masks = row.masked().iter().zip([5, 5, 50]).map(|(a, value)| a.minus(multiple(value)));
        masks.chain([*row.randomness()]).collect::<Vec<G1>>()
    };
    assert_distinct(market.points().into_iter().flat_map(masks));
}

#[test]
fn each_ciphertext_of_a_query_has_its_own_randomness() {
    let masks = |query: &Query| {
        let [(t, t_c), (b, b_c)] = query.sides();
        let plain = [-10, -10, 50].map(|value| G2::base().times(Scalar::from(value)));
        let masks = [b[0], b[1], b_c].into_iter().zip(plain).map(|(b, plain)| b.minus(plain));
        masks.chain([t[0], t[1], t_c]).collect::<Vec<_>>()
    };
    assert_distinct(two_queries(&mut filled(Service::Matching)).iter().flat_map(masks));
}

#[test]
fn kappa_and_the_nonces_of_a_share() {
    let (mut market, mut hiding) = (filled(Service::Matching), Vec::new());
    for query in two_queries(&mut market) {
        for holder in Holder::BOTH {
            let secrets = &market.secrets[holder as usize];
            let (share, kappa) = (Share::new(&query, holder, secrets), kappa(&query, secrets));
            assert!(share.to_bytes() == Share::new(&query, holder, secrets).to_bytes());
            let unblinded = G2::combine(&query.sides()[0].0, secrets.slots());
            assert!(share.pair[0].plus(unblinded) == G2::base().times(kappa));
            hiding.extend(share.proof.nonces(&[secrets.slots(), &[kappa]].concat()));
            hiding.push(kappa);
        }
    }
    assert_fresh(hiding.into_iter().chain(market.secrets.iter().flat_map(|s| s.slots().to_vec())));
}

#[test]
fn a_shares_nonces_follow_what_it_proves_and_not_the_query_alone() {
    let mut market = filled(Service::Matching);
    let (query, secrets) = (market.query(&PROFILE, BOUND).1, &market.secrets[0]);
    let witness = [secrets.slots(), &[kappa(&query, secrets)]].concat();
    let shares = Holder::BOTH.map(|holder| Share::new(&query, holder, secrets));
    assert_fresh(shares.iter().flat_map(|share| share.proof.nonces(&witness)));
}

#[test]
fn the_salt_of_an_answer() {
    let mut market = filled(Service::Matching);
    let queries = two_queries(&mut market);
    let salts = queries.iter().flat_map(|query| market.secrets.each_ref().map(|s| salt(query, s)));
    assert_eq!(salts.chain([[0; 32]]).collect::<HashSet<_>>().len(), 5);

    let mut verdict = market.evaluate(queries[0].clone()).verdict();
    let posted = verdict.entry();
    verdict.salt[0] ^= 1;
    assert_ne!(verdict.entry(), posted);
}

#[test]
fn the_nonces_of_the_proofs_that_a_buyer_can_ask_for_again() {
    let mut market =
        open(Offer { disclosure: Disclosure::Distances, ..offer(Service::Matching, &[10, 10]) });
    market.fill(&PROFILES);
    let (consumer, _) = market.sell_matches(|_, _| ());
    let mut nonces = Vec::new();
    for indexes in [&ALL[..], &ALL, &ALL[1..]] {
        for (holder, ask) in [
            (Holder::Provider, Ask::Results { indexes: indexes.to_vec() }),
            (Holder::Center, Ask::AnswerProof { indexes: indexes.to_vec() }),
        ] {
            let reply = market.reply(holder, &consumer.request(holder, None, ask));
            let proof =
                Reader::whole(&reply[reply.len() - 64..], |input| LinearProof::read(input, 1));
            nonces.extend(proof.unwrap().nonces(&[market.secrets[holder as usize].query()]));
        }
    }
    assert_fresh(nonces);
}

#[test]
fn the_nonces_of_a_decryption() {
    let (market, mut nonces) = (filled(Service::Fitting), Vec::new());
    for rows in [&market.points()[..], &market.points()[1..]] {
        let sums = Sums::new(&market.sealed(), Row::sum(&market.round, rows)).unwrap();
        for (at, holder) in Holder::BOTH.into_iter().enumerate() {
            let part = sums.decrypt((holder, &market.keys[at]), &market.secrets[at], &mut rng(1));
            nonces.extend(part.proof.nonces(market.secrets[at].slots()));
        }
    }
    assert_fresh(nonces);
}

#[test]
fn serials_tags_and_samples_are_neither_shared_nor_public() {
    let mut market = filled(Service::Matching);
    let [first, second] = [(); 2].map(|()| market.consumer());
    assert_ne!(first.ticket.serial(), second.ticket.serial());

    let (round, account) = (market.round.id(), AccountId([1; 32]));
    let (center, other) = (&market.center, Center::from_seed(&[9; 32]));
    let tags = [
        center.tag(round, &account),
        center.tag(round, &AccountId([2; 32])),
        center.tag(crate::market::RoundId([0; 32]), &account),
        other.tag(round, &account),
    ];
    assert_eq!(HashSet::from(tags).len(), 4);
    assert_ne!(center.account("ada"), other.account("ada"));

    // The holders know the ticket, and not its key.
    let thief = Consumer { key: SigningKey::from_seed(&[9; 32]), ticket: first.ticket.clone() };
    assert_ne!(first.sample(NonZeroU32::MIN), thief.sample(NonZeroU32::MIN));
}

#[test]
fn only_uniform_scalars_carry_the_distances_into_an_answer_proof() {
    let mut market = filled(Service::Matching);
    let (consumer, _) = market.sell_matches(|_, _| ());
    let request =
        consumer.request(Holder::Center, None, Ask::AnswerProof { indexes: ALL.to_vec() });
    assert_eq!(small_scalars(|| market.reply(Holder::Center, &request)).len(), 0);
}

#[test]
fn the_work_of_a_submission_or_a_query_does_not_follow_its_values() {
    let mut market = filled(Service::Matching);
    let work = [[0, 0], [7, 10], [0, 4]].map(|values| {
        [
            small_scalars(|| market.submission(&values)),
            small_scalars(|| market.query(&values, BOUND)),
        ]
    });
    assert!(!work[0][0].is_empty() && work[1..].iter().all(|other| *other == work[0]));
}
