//! Attacks on the encrypted values. Each works on the printed scheme, and not on ours.

use tpdm_core::Check;
use tpdm_core::contribution::contributor::contribute;
use tpdm_core::contribution::screening::Finding::{BadContents, Good};
use tpdm_core::contribution::submission::Row;
use tpdm_core::dishonest::out_of_range;
use tpdm_core::market::offer::Service::{Fitting, Matching};
use tpdm_core::matching::paired::evaluation::{
    Evaluator, RowResult, prove_results, verify_results,
};
use tpdm_core::primitives::dlog::multiple;
use tpdm_core::primitives::group::Element;
use tpdm_core::primitives::merkle::Tree;
use tpdm_core::statistics::sums::Sums;
use tpdm_paper::fitting::{Layout, sum};

use crate::markets::ours::{self, findings};
use crate::markets::{PROFILES, printed, rng};

mod understating_the_squares {
    use super::*;

    #[test]
    fn matches_from_far_away_as_printed() {
        let mut market = printed::matching();
        let liar = printed::submission(&mut market, &[5, 5, 0, 0]);
        market.rows = vec![market.rows[0].clone(), liar];
        // Both hold the values 5 and 5.
        for corner in [[0, 0], [0, 10], [10, 0], [10, 10]] {
            assert_eq!(printed::distances(&mut market, &corner), [50, 0]);
        }
        // For anyone nearer her result is negative, and the center cannot decrypt it.
        let nearer = market.distances(&[4, 4], &printed::quiet, &mut rng(4));
        assert_eq!(nearer, Err(tpdm_paper::Error::NotInTable));
    }

    #[test]
    fn is_refused_in_ours() {
        let mut market = ours::market(Matching, &[]);
        let (credential, values) = (market.credential(), market.values(&[5, 5]));
        let keys = ours::keys_in(&credential);
        let honest = contribute(&market.round, credential, &values, &mut rng(2));
        let lowered = [0, 50].map(|by| {
            let row = ours::edited(&market, &honest, ours::SUM_OF_SQUARES, |squares| {
                squares.minus(multiple(by))
            });
            ours::signed_with(&market, &row, keys)
        });
        assert!(matches!(findings(&market, &lowered)[..], [Good(_), BadContents]));
    }
}

mod leaving_the_range {
    use super::*;

    #[test]
    fn wrecks_the_sums_as_printed() {
        let mut market = printed::fitting();
        let wrecker = printed::submission(&mut market, &[400, 0, 0, 0, 0]);
        market.rows.push(wrecker);
        // Six values of at most 10 now have a mean of 70.
        assert_eq!(printed::verified(market.sums(&printed::quiet))[0], 6 * 70);
    }

    #[test]
    fn is_refused_in_ours() {
        let mut market = ours::market(Fitting, &[]);
        let batch = [10, 400].map(|value| {
            let credential = market.credential();
            out_of_range(&market.round, credential, &[value, 0], &mut rng(value))
        });
        assert!(matches!(findings(&market, &batch)[..], [Good(_), BadContents]));
    }
}

mod sending_the_center_a_victims_row {
    use super::*;

    #[test]
    fn decrypts_it_within_the_count_as_printed() {
        let mut market = printed::matching();
        market.center.announce(market.rows.len());
        let (key, victim) = (market.center.key(), &market.rows[1].ciphertexts);
        // Both values fit into one result, which looks like any other distance.
        let packed = key.combine([(11, &victim[0]), (1, &victim[1])]);
        let posing_as_result = key.multiply(&packed, &key.encrypt(1, &mut rng(2)));
        let read = market.center.decrypt_product(&posing_as_result).unwrap() as i64;
        assert_eq!([read / 11, read % 11], PROFILES[1]);
    }

    #[test]
    fn fails_the_centers_check_in_ours() {
        let mut market = ours::market(Matching, &PROFILES);
        let (sealed, values) = (market.seal(), market.values(&[5, 5]));
        let query = market.consumer().query(&sealed, &values, 9, &mut rng(2));
        let (mut sale, rows, indexes) = (market.evaluate(query), market.points(), [0, 1, 2, 3, 4]);
        let provider = &market.secrets[1];
        let failed_check = |results: &[RowResult]| {
            let leaf =
                |(result, index): (&RowResult, _)| RowResult::leaf(index, &result.to_bytes());
            let tree: Tree = results.iter().zip(indexes).map(leaf).collect();
            let sent =
                prove_results(&sale.query, provider, &tree, (&indexes, results), &mut rng(3));
            let checked = verify_results(&sale.query, &tree.head().root, (&indexes, &rows), &sent);
            checked.err().map(|refusal| refusal.check())
        };
        assert_eq!(failed_check(&sale.results), None);
        let scaled_victim = Row::sum(&market.round, [&rows[1], &rows[1]]);
        sale.results[0] = Evaluator::new(&sale.query, provider).evaluate(&scaled_victim);
        assert_eq!(failed_check(&sale.results), Some(Some(Check::Evaluation)));
    }
}

mod one_query_more_than_there_are_attributes {
    use super::*;

    const PROBES: [[i64; 2]; 3] = [[0, 0], [1, 0], [0, 1]];

    #[test]
    fn solves_for_every_profile_as_printed() {
        let mut market = printed::matching();
        let [origin, axes @ ..] = PROBES.map(|probe| printed::distances(&mut market, &probe));
        // |u|² − |u − e_j|² = 2·u_j − 1
        let solve = |row: usize| axes.each_ref().map(|d| (origin[row] + 1 - d[row]) as i64 / 2);
        assert_eq!(std::array::from_fn(solve), PROFILES);
    }

    #[test]
    fn cannot_tell_two_populations_apart_in_ours() {
        let others = [[2, 6], [4, 4], [10, 10], [7, 9], [0, 2]];
        let [first, second] = [PROFILES, others].map(|profiles| {
            let mut market = ours::market(Matching, &profiles);
            market.seal();
            PROBES.map(|probe| {
                let probe = market.values(&probe);
                let claim = ours::ask(&mut market, &probe, 64);
                (claim.matches, claim.distances)
            })
        });
        assert_eq!(first[0], (vec![0, 1, 4], None));
        assert_eq!(first, second);
    }
}

mod refitting_all_but_one {
    use super::*;

    #[test]
    fn reveals_her_as_printed() {
        let mut market = printed::fitting();
        let bought = printed::verified(market.sums(&printed::quiet));
        market.center.announce(Layout { attributes: 2, products: true }.spot_check().len());
        let revealed = [0, 1].map(|slot| {
            let subset = sum(market.center.key(), &market.rows[..4], slot);
            (bought[slot] - market.center.decrypt(&subset).unwrap()) as i64
        });
        assert_eq!(revealed, PROFILES[4]);
    }

    #[test]
    fn gets_no_decryption_in_ours() {
        let mut market = ours::market(Fitting, &PROFILES);
        let (sealed, rows) = (market.seal(), market.points());
        let sums = |rows| Sums::new(&sealed, Row::sum(&market.round, rows)).unwrap();
        // The center adds up the sealed rows itself, and even the provider can ask for no others.
        let ask = |subset| {
            sums(&rows[..]).verify_agreement(
                tpdm_core::market::Holder::Provider,
                &sums(subset).demand(&market.keys[1]),
            )
        };
        assert_eq!(ask(&rows), Ok(()));
        assert_eq!(ask(&rows[..4]).unwrap_err().check(), Some(Check::SignedSums));
    }
}
