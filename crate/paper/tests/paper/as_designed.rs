//! The printed scheme stops the cheats that it was designed against.

use tpdm_core::contribution::tracing::Standing::{Invalid, Unresolved, Valid};
use tpdm_core::contribution::tracing::TO_THE_END;
use tpdm_paper::Error;
use tpdm_paper::bgn::Primes;
use tpdm_paper::identity::{Identity, MasterKeys};
use tpdm_paper::market::Market;
use tpdm_paper::matching::{Consumer, plaintexts};
use tpdm_paper::signature::digest;
use tpdm_paper::submission::Submission;

use crate::markets::{printed, rng};

#[test]
fn the_digest_is_sha_1() {
    // FIPS 180's a9993e36…9cd0d89d, in decimal.
    assert_eq!(digest(b"abc").to_string(), "968236873715988614170569073515315707566766479517");
}

#[test]
fn an_unregistered_contributor_fails_both_layers_and_is_traced() {
    let (mut market, rng) = (printed::matching(), &mut rng(2));
    let home_made = MasterKeys::generate(rng);
    let signer = home_made.signing_key(home_made.pseudonym(&Identity::random(rng), rng));
    market.rows[3] = Submission::new(market.center.key(), signer, &plaintexts(&[1, 2]), rng);
    let outcome = market.distances(&[5, 5], &printed::quiet, rng).unwrap();
    assert!(!outcome.first_layer && !outcome.second_layer);

    let batch: Vec<_> = market.rows.iter().map(|row| &row.signed).collect();
    let trace = |depth| market.center.parameters().trace(&batch, depth);
    assert_eq!(trace(2), [Valid, Valid, Valid, Unresolved, Unresolved]);
    assert_eq!(trace(TO_THE_END), [Valid, Valid, Valid, Invalid, Valid]);
}

#[test]
fn a_ciphertext_that_the_provider_swaps_fails_the_second_layer() {
    let mut market = printed::fitting();
    market.rows[0].ciphertexts[0] = market.center.key().encrypt(9, &mut rng(2));
    let outcome = market.sums(&printed::quiet).unwrap();
    assert!(outcome.first_layer && !outcome.second_layer);
}

#[test]
fn outcome_verification_finds_no_result_that_the_provider_skipped() {
    let Market { mut center, rows } = printed::matching();
    let consumer = Consumer::new(center.key(), &[5, 5], &mut rng(2));
    center.retain(&[0, 5, 50, 77, 32]);
    center.announce(2);
    let check =
        |row: usize| center.look_up(&consumer.recompute(center.key(), &rows[row].ciphertexts));
    assert_eq!([2, 3, 4].map(check), [Ok(Some(50)), Ok(None), Err(Error::DecryptionsSpent)]);
}

#[test]
fn a_device_needs_its_password_and_a_live_account() {
    let (mut center, rng) = (printed::matching().center, &mut rng(2));
    let device = center.register("secret", rng);
    assert_eq!(center.activate(&device, "guess", rng).err(), Some(Error::AccessDenied));
    let [first, second] =
        [(); 2].map(|()| center.activate(&device, "secret", rng).unwrap().sign(vec![]).pseudonym);
    assert_ne!(first, second);
    assert_eq!([center.reveal(&first), center.reveal(&second)], [Some(device.identity()); 2]);
    center.revoke(&device.identity());
    assert_eq!(center.activate(&device, "secret", rng).err(), Some(Error::AccessDenied));
}

#[test]
fn a_round_refuses_rows_that_do_not_fit() {
    for rows in [vec![], vec![vec![1]], vec![vec![1, 11]], vec![vec![-1, 1]]] {
        let market =
            Market::for_matching(Primes::Toy, (&[10, 10], &rows), &printed::quiet, &mut rng(1));
        assert_eq!(market.err(), Some(Error::BadRows));
    }
    let short_query = printed::matching().distances(&[5], &printed::quiet, &mut rng(2));
    assert_eq!(short_query, Err(Error::BadRows));
}
