//! Attacks on pseudonyms and signatures. Each works on the printed scheme, and not on ours.

use tpdm_core::contribution::contributor::contribute;
use tpdm_core::contribution::screening::Finding::{BadSignature, Good};
use tpdm_core::dishonest::{Sandbox, altered};
use tpdm_core::market::AccountId;
use tpdm_core::market::offer::Service::Matching;
use tpdm_core::primitives::group::{Element, G1, G2, Gt, Prepared};
use tpdm_paper::identity::{Identity, Pseudonym};
use tpdm_paper::matching::plaintexts;
use tpdm_paper::signature::{Signed, digest};
use tpdm_paper::submission::Submission;

use crate::markets::ours::{self, PID1, edited, findings, point, with_sigma};
use crate::markets::{PROFILES, printed, rng};

/// Our center's `P0` and `P1`, read from the round as anyone can.
fn published_keys(market: &Sandbox) -> (G1, G2) {
    let (round, board) = (market.round.to_bytes(), market.round.terms().board().root);
    let keys = round.windows(board.len()).position(|bytes| bytes == board).unwrap() + board.len();
    let (p0, p1) = (point(&round[keys..]), G2::parse(&round[keys + G1::LEN..][..G2::LEN]).unwrap());
    assert!(is_shared_point(&round[keys..][..G1::LEN], G1::base(), p1));
    (p0, p1)
}

/// Whether the bytes are `r·P0`: `e(r·P0, H) = e(PID1, P1)`.
fn is_shared_point(bytes: &[u8], pid1: G1, p1: G2) -> bool {
    let pairings = Prepared::new(&[-G2::base(), p1]);
    G1::parse(bytes).is_some_and(|shared| pairings.pair(&[shared, pid1]) == Gt::identity())
}

mod reading_one_device {
    use super::*;

    #[test]
    fn forges_and_unmasks_everyone_as_printed() {
        let mut market = printed::matching();
        let stolen = market.center.register("secret", &mut rng(2)).break_open();
        let pseudonym = market.rows[0].signed.pseudonym;
        let victim = stolen.reveal(&pseudonym);
        assert_eq!(market.center.reveal(&pseudonym), Some(victim));

        let signer = stolen.signing_key(stolen.pseudonym(&victim, &mut rng(3)));
        let forged = signer.sign(b"anything".to_vec());
        assert!(market.center.parameters().first_layer(&[&forged]));
        assert_eq!(market.center.reveal(&forged.pseudonym), Some(victim));
    }

    #[test]
    fn signs_for_its_owner_alone_in_ours() {
        let mut market = ours::market(Matching, &PROFILES);
        let (credential, values) = (market.credential(), market.values(&[0, 0]));
        let stolen = ours::keys_in(&credential);
        let own = contribute(&market.round, credential, &values, &mut rng(2));
        let victims = altered(&market.round, &market.rows[0].1, &values, &mut rng(3));
        let signed = [own, victims].map(|unsigned| ours::signed_with(&market, &unsigned, stolen));
        assert!(matches!(findings(&market, &signed)[..], [Good(_), BadSignature]));
    }
}

mod scaling_a_signature {
    use super::*;

    #[test]
    fn signs_any_data_as_printed() {
        let mut market = printed::matching();
        let (key, seen) = (market.center.key(), market.rows[0].signed.clone());
        let encrypt = |plaintext| key.encrypt(plaintext, &mut rng(2));
        let ciphertexts: Vec<_> = plaintexts(&[9, 9]).into_iter().map(encrypt).collect();
        let data = key.encode(&ciphertexts);
        let k = digest(&data) / digest(&seen.data);
        let pseudonym = Pseudonym { pid1: seen.pseudonym.pid1.times(k), ..seen.pseudonym };
        let signed = Signed { pseudonym, data, sigma: seen.sigma.times(k) };
        market.rows.push(Submission { ciphertexts, signed });
        assert_eq!(printed::distances(&mut market, &[9, 9]).last(), Some(&0));
        assert_eq!(market.center.reveal(&pseudonym), None);
    }

    #[test]
    fn is_refused_in_ours() {
        let market = ours::market(Matching, &PROFILES);
        let seen = &market.rows[0].1;
        let other = altered(&market.round, seen, &market.values(&[9, 9]), &mut rng(2));
        let k = ours::digest(&other) / ours::digest(seen);
        let forged = edited(&market, &other, PID1, |pid1| pid1.times(k));
        let forged = with_sigma(&market, &forged, point(&seen.signature()).times(k));
        assert_eq!(findings(&market, &[forged]), [BadSignature]);
    }
}

mod shifting_a_pseudonym {
    use super::*;

    #[test]
    fn makes_an_untraceable_clone_as_printed() {
        let mut market = printed::matching();
        let mut clone = market.rows[1].clone();
        let Signed { pseudonym, sigma, .. } = &mut clone.signed;
        pseudonym.pid1 = pseudonym.pid1.plus(G1::base());
        *sigma = sigma.plus(market.center.parameters().p0);
        assert!(market.rows.iter().all(|row| row.signed.pseudonym != *pseudonym));
        assert_eq!(market.center.reveal(pseudonym), None);
        market.rows.push(clone);
        assert_eq!(printed::distances(&mut market, &[5, 5]), [0, 5, 50, 9, 32, 5]);
    }

    #[test]
    fn is_refused_in_ours() {
        let market = ours::market(Matching, &PROFILES);
        let (seen, (p0, _)) = (market.rows[1].1.clone(), published_keys(&market));
        let clone = edited(&market, &seen, PID1, |pid1| pid1.plus(G1::base()));
        let clone = with_sigma(&market, &clone, point(&seen.signature()).plus(p0));
        assert!(matches!(findings(&market, &[seen, clone])[..], [Good(_), BadSignature]));
    }
}

mod guessing_an_identity {
    use super::*;

    #[test]
    fn is_confirmed_as_printed() {
        let market = printed::matching();
        let identity = |row: &Submission| market.center.reveal(&row.signed.pseudonym).unwrap();
        let suspects: Vec<_> = market.rows.iter().map(identity).collect();
        let Pseudonym { pid1, pid2 } = market.rows[3].signed.pseudonym;
        let confirmed = |guess: &Identity| {
            let shared: Vec<_> = pid2.iter().zip(guess.0).map(|(a, b)| a ^ b).collect();
            is_shared_point(&shared, pid1, market.center.parameters().p1)
        };
        let verdicts: Vec<_> = suspects.iter().map(confirmed).collect();
        assert_eq!(verdicts, [false, false, false, true, false]);
    }

    #[test]
    fn is_not_confirmed_in_ours() {
        let (market, account) = (ours::market(Matching, &[]), AccountId([9; 32]));
        let credential = market.center.credential(&market.round, &account, &mut rng(2));
        let (pseudonym, (_, p1)) = (credential.pseudonym(), published_keys(&market));
        let (pid1, pid2) = pseudonym.0.split_at(G1::LEN);
        // SK1 is r·P0. The guesser is given the 16 bytes of it that our shorter PID2 cannot cover.
        let mut shared = Vec::new();
        ours::keys_in(&credential)[0].write(&mut shared);
        assert!(is_shared_point(&shared, point(pid1), p1));
        shared.splice(..pid2.len(), pid2.iter().zip(account.0).map(|(a, b)| a ^ b));
        assert!(!is_shared_point(&shared, point(pid1), p1));
    }
}

mod cancelling_errors {
    use super::*;

    #[test]
    fn pass_together_as_printed() {
        let mut market = printed::matching();
        for (row, error) in market.rows.iter_mut().zip([G1::base(), -G1::base()]) {
            row.signed.sigma = row.signed.sigma.plus(error);
            assert!(!market.center.parameters().first_layer(&[&row.signed]));
        }
        assert!(Submission::first_layer(&market.center, &market.rows));
        // A consumer who samples one of the two now blames an honest provider.
        assert!(!Submission::second_layer(&market.center, &market.rows[1..]));
    }

    #[test]
    fn are_both_found_in_ours() {
        let market = ours::market(Matching, &PROFILES);
        let moved = [(0, G1::base()), (1, -G1::base())].map(|(row, error)| {
            let (_, seen) = &market.rows[row];
            with_sigma(&market, seen, point(&seen.signature()).plus(error))
        });
        assert_eq!(findings(&market, &moved), [BadSignature, BadSignature]);
    }
}
