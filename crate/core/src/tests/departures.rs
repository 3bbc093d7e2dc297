//! The attacks that the paper's printed scheme allows, each tried here and refused.

use super::*;
use crate::dishonest::{self, point_of_order_three};
use crate::primitives::codec::Writer;
use crate::primitives::dlog::{logarithms, multiple};
use crate::primitives::group::{Element, G1, G2, Prepared, Scalar};
use crate::primitives::value_proof::Cover;

use crate::contribution::contributor::contribute;
use crate::contribution::credential::Credential;
use crate::contribution::screening::{Finding, screen, screen_signatures};
use crate::contribution::submission::Submission;
use crate::contribution::tracing::{Standing, TO_THE_END};
use crate::dishonest::submit;
use crate::market::AccountId;
use crate::market::Holder;
use crate::matching::paired::answer::{Answer, decrypt};
use crate::matching::paired::evaluation::{Evaluator, verify_results};
use crate::matching::paired::unmasking::Share;
use crate::matching::shapes::query_shape as shape;
use crate::sale::request::{Ask, Request};

fn finding(market: &Sandbox, submission: Submission) -> Finding {
    screen(&market.round, &[submission], TO_THE_END, &mut rng(0)).remove(0)
}

fn point(bytes: &[u8]) -> G1 {
    G1::parse(&bytes[..48]).unwrap()
}

/// The submission with another `PID1` and `σ`.
fn with_points(market: &Sandbox, submission: &Submission, pid1: G1, sigma: G1) -> Submission {
    let mut bytes = submission.to_bytes();
    let (end, points) = (bytes.len(), Writer::collect(|out| _ = out.elements(&[pid1, sigma])));
    bytes[34..82].copy_from_slice(&points[..48]);
    bytes[end - 48..].copy_from_slice(&points[48..]);
    Submission::from_bytes(&market.round, &bytes).unwrap()
}

#[test]
fn a_credential_makes_no_other_pseudonym_and_serves_no_other_round() {
    let mut market = filled(Service::Matching);
    let (mine, values) = (market.credential(), market.values(&PROFILE));
    let bytes = mine.to_bytes();
    let mut other = mine.pseudonym();
    other.0[79] ^= 1;
    let forged = contribute(&market.round, mine.renamed(other), &values, &mut rng(2));
    assert_eq!(finding(&market, forged), Finding::BadSignature);

    let next = open(Offer { title: "Next".into(), ..market.round.offer().clone() });
    assert_eq!(next.round.market(), market.round.market());
    let refusal = Credential::from_bytes(&next.round, &bytes, &mut rng(0)).unwrap_err();
    assert_eq!(refusal.check(), Some(Check::Credential));
    let mine = Credential::from_bytes(&market.round, &bytes, &mut rng(0)).unwrap();
    assert_eq!(
        finding(&next, contribute(&next.round, mine, &values, &mut rng(2))),
        Finding::BadSignature
    );
}

#[test]
fn credential_keys_with_cancelling_errors_are_refused() {
    let mut market = filled(Service::Matching);
    let mut credential = market.credential();
    let [first, second] = *credential.keys;
    *credential.keys = [first.plus(G1::base()), second.minus(G1::base())];
    let refusal = Credential::from_bytes(&market.round, &credential.to_bytes(), &mut rng(0));
    assert_eq!(refusal.unwrap_err().check(), Some(Check::Credential));
}

#[test]
fn a_signature_cannot_be_scaled_to_other_data() {
    let market = filled(Service::Matching);
    let seen = &market.rows[0].1;
    let mine = dishonest::altered(&market.round, seen, &market.values(&[0, 0]), &mut rng(2));
    let k = mine.h / seen.h;
    let forged = with_points(
        &market,
        &mine,
        point(&seen.pseudonym().0).times(k),
        point(&seen.sigma).times(k),
    );
    assert_eq!(finding(&market, forged), Finding::BadSignature);
}

#[test]
fn a_pseudonym_cannot_be_cloned() {
    let market = filled(Service::Matching);
    let seen = &market.rows[0].1;
    let p0 = point(&Writer::collect(|out| market.round.terms().issuer.write(out)));
    let clone = with_points(
        &market,
        seen,
        point(&seen.pseudonym().0).plus(G1::base()),
        point(&seen.sigma).plus(p0),
    );
    assert!(matches!(finding(&market, seen.clone()), Finding::Good(_)));
    assert_eq!(finding(&market, clone), Finding::BadSignature);
}

#[test]
fn a_guess_of_the_account_cannot_be_confirmed() {
    let market = filled(Service::Matching);
    let keys = Writer::collect(|out| market.round.terms().issuer.write(out));
    let p1 = G2::parse(&keys[48..144]).unwrap();
    let account = AccountId([9; 32]);
    let credential = market.center.credential(&market.round, &account, &mut rng(2));
    let pseudonym = credential.pseudonym();
    let confirms = |shared: &[u8]| {
        let pairings = Prepared::new(&[-G2::base(), p1]);
        G1::parse(shared).is_some_and(|shared| {
            pairings.pair(&[shared, point(&pseudonym.0)])
                == crate::primitives::group::Gt::identity()
        })
    };
    // The guesser is even handed the 16 bytes of r·P0 that a 32-byte mask would not cover.
    let mut shared = Writer::collect(|out| _ = out.elements(&credential.keys[..1]));
    assert!(confirms(&shared));
    (0..32).for_each(|at| shared[at] = pseudonym.0[48 + at] ^ account.0[at]);
    assert!(!confirms(&shared));
    assert_eq!(market.center.trace(&market.round, &pseudonym), Ok(account));
}

#[test]
fn signatures_with_cancelling_errors_do_not_pass_together() {
    let market = filled(Service::Matching);
    for error in [multiple::<G1>(5), point_of_order_three()] {
        let moved = [(0, error), (1, -error)].map(|(row, error)| {
            let seen = &market.rows[row].1;
            with_points(&market, seen, point(&seen.pseudonym().0), point(&seen.sigma).plus(error))
        });
        let standings = screen_signatures(&market.round, &moved, TO_THE_END, &mut rng(0));
        assert_eq!(standings, [Standing::Invalid; 2]);
    }
}

#[test]
fn a_contributor_cannot_match_everybody_or_leave_the_range() {
    let mut market = filled(Service::Matching);
    let credential = market.credential();
    let no_square =
        submit(&market.round, credential, &[5, 5], &[5, 5, 0].map(Scalar::from), &mut rng(2));
    assert_eq!(finding(&market, no_square), Finding::BadContents);
    let credential = market.credential();
    let huge = dishonest::out_of_range(&market.round, credential, &[1 << 40, 5], &mut rng(2));
    assert_eq!(finding(&market, huge), Finding::BadContents);
}

#[test]
fn a_copied_ciphertext_and_proof_do_not_serve_another_pseudonym() {
    let mut market = filled(Service::Matching);
    let (credential, victim) = (market.credential(), market.rows[0].1.clone());
    let copy = Submission::sign(&market.round, credential, victim.row, victim.proof);
    assert_eq!(finding(&market, copy), Finding::BadContents);
}

#[test]
fn a_ciphertext_without_randomness_is_refused() {
    let mut market = filled(Service::Matching);
    let (credential, round) = (market.credential(), &market.round);
    let row = Row::encrypt(round, &[5, 5, 50].map(Scalar::from), 0.into());
    let proof = row.statement(round, &credential.pseudonym()).prove(
        &[5, 5],
        &[0.into()],
        Cover::Level,
        &mut rng(2),
    );
    let (row, proof) =
        (Writer::collect(|out| row.write(out)), Writer::collect(|out| proof.write(out)));
    assert_eq!(
        finding(&market, Submission::sign(round, credential, row, proof)),
        Finding::BadContents
    );
}

#[test]
fn a_query_cannot_single_out_an_attribute_move_its_constant_or_leave_its_bounds() {
    let mut market = filled(Service::Matching);
    let (sealed, consumer) = (market.seal(), market.consumer());
    let verdict = |values: &[u64], plaintexts: &[Scalar], bound| {
        let query = Query::new(
            &sealed,
            (&consumer.ticket, &consumer.key),
            (values, plaintexts),
            bound,
            &mut rng(2),
        );
        Query::from_bytes(&sealed, &query.to_bytes(), &mut rng(0))
            .err()
            .and_then(|error| error.check())
    };
    let honest = [-10, -10, 50].map(Scalar::from);
    assert_eq!([1, 201].map(|bound| verdict(&[5, 5], &honest, bound)), [None; 2]);
    assert_eq!([0, 202].map(|bound| verdict(&[5, 5], &honest, bound)), [Some(Check::Query); 2]);
    assert_eq!(verdict(&[5, 5], &[-10, -10, 49].map(Scalar::from), 9), Some(Check::Query));
    assert_eq!(verdict(&[500, 0], &shape(&sealed).plaintexts(&[500, 0]), 9), Some(Check::Query));
}

#[test]
fn a_ticket_serves_only_its_own_round_market_and_key() {
    let mut market = filled(Service::Matching);
    let (sealed, values) = (market.seal(), market.values(&PROFILE));
    let next_round = open(Offer { title: "Next".into(), ..sealed.offer().clone() }).consumer();
    let mut home_made = market.consumer();
    home_made.ticket.tag.0[0] ^= 1;
    let stolen = Consumer { ticket: market.consumer().ticket, ..market.consumer() };
    for consumer in [&next_round, &home_made, &stolen] {
        let query = consumer.query(&sealed, &values, BOUND, &mut rng(2)).to_bytes();
        assert_eq!(
            Query::from_bytes(&sealed, &query, &mut rng(0)).err().unwrap().check(),
            Some(Check::Query)
        );
    }
    let read = |consumer: &Consumer, to| {
        let request = consumer.request(to, None, Ask::Outcome);
        Request::from_bytes(sealed.market(), Holder::Center, &request)
            .err()
            .and_then(|error| error.check())
    };
    let honest = market.consumer();
    assert_eq!(read(&honest, Holder::Center), None);
    assert_eq!(read(&honest, Holder::Provider), Some(Check::Request));
    assert_eq!(read(&stolen, Holder::Center), Some(Check::Request));
}

#[test]
fn neither_holder_can_decrypt_a_row_alone() {
    let market = filled(Service::Matching);
    let row = &market.points()[1];
    let read = |key: Scalar| logarithms(&[row.masked()[0].minus(row.randomness().times(key))], 10);
    let [center, provider] = market.secrets.each_ref().map(|secrets| secrets.slots()[0]);
    assert_eq!(
        [read(center), read(provider), read(center + provider)],
        [None, None, Some(vec![6])]
    );
}

#[test]
fn the_center_is_no_oracle_for_a_victims_row() {
    let mut market = filled(Service::Matching);
    market.seal();
    let (consumer, query) = market.query(&PROFILE, BOUND);
    let mut sale = market.evaluate(query.clone());
    // The provider passes off twice the victim's row as row 0, to learn more than the one bit.
    let points = market.points();
    let doubled = Row::sum(&market.round, [&points[1], &points[1]]);
    sale.results[0] = Evaluator::new(&sale.query, &market.secrets[1]).evaluate(&doubled);
    let (unlocked, root) = (sale.query.clone(), sale.verdict().results);
    market.post(sale);
    let indexes = vec![0, 1, 2, 3, 4];
    let request =
        consumer.request(Holder::Provider, None, Ask::Results { indexes: indexes.clone() });
    let message = market.reply(Holder::Provider, &request);
    let refusal = verify_results(&unlocked, &root, (&indexes, &points), &message).unwrap_err();
    assert_eq!(refusal.check(), Some(Check::Evaluation));
}

#[test]
fn shares_unlock_no_other_query() {
    let mut market = filled(Service::Matching);
    market.seal();
    let (paid, unpaid) = (market.query(&PROFILE, BOUND).1, market.query(&[0, 0], BOUND).1);
    let share = |query, holder: Holder| Share::new(query, holder, &market.secrets[holder as usize]);
    let reused = share(&paid, Holder::Center);
    assert!(Share::from_bytes(&unpaid, Holder::Center, &reused.to_bytes()).is_err());
    let unlocked = crate::matching::paired::unmasking::UnlockedQuery::new(
        unpaid.clone(),
        [reused, share(&unpaid, Holder::Provider)],
    );
    let result = Evaluator::new(&unlocked, &market.secrets[1]).evaluate(&market.points()[0]);
    assert!(decrypt(&unpaid, &market.secrets[0], &[result]).is_err());
}

#[test]
fn by_default_the_answer_holds_no_distance() {
    let mut market = filled(Service::Matching);
    let (consumer, case) = market.sell_matches(|_, _| ());
    let verdict = market.sale.as_ref().unwrap().verdict();
    assert_eq!(verdict.answer, Answer::Matches(vec![true, true, false, false, false]));
    // Nor do the results that an audit shows her give it away.
    let result = market.sale.as_ref().unwrap().results[1];
    assert_eq!(logarithms(&[result.z], 200), None);
    assert_eq!(market.audit_all((consumer, case)).claim.unwrap().distances, None);
}

#[test]
fn torsion_that_a_value_proof_would_miss_is_refused() {
    // A point of order 3 drops out of the batch equations one time in three, for each weight.
    let mut market = filled(Service::Matching);
    for seed in 0..12 {
        let (credential, round) = (market.credential(), &market.round);
        let mut row = Row::encrypt(round, &[5, 5, 50].map(Scalar::from), 7.into());
        row.0[0] = row.0[0].plus(point_of_order_three());
        let proof = row.statement(round, &credential.pseudonym()).prove(
            &[5, 5],
            &[7.into()],
            Cover::Level,
            &mut rng(seed),
        );
        let (row, proof) =
            (Writer::collect(|out| row.write(out)), Writer::collect(|out| proof.write(out)));
        assert_eq!(
            finding(&market, Submission::sign(round, credential, row, proof)),
            Finding::BadContents
        );
    }
}
