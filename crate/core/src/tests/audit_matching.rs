//! For each check of a matching audit, a cheat that every other check lets through.

use super::*;
use crate::audit::Audit;
use crate::contribution::submission::Submission;
use crate::dishonest::{self, invented_result, point_of_order_three, shifted_result};
use crate::market::Holder;
use crate::market::entry::{Entry, Event};
use crate::market::offer::Disclosure;
use crate::market::round::{Round, round_id};
use crate::market::terms::Terms;
use crate::matching::paired::unmasking::{Share, UnlockedQuery};
use crate::primitives::codec::Writer;
use crate::primitives::group::{Element, Gt, Scalar};
use crate::primitives::merkle::Head;
use crate::primitives::signing::Tag;

fn audit(mut market: Sandbox, cheat: impl FnOnce(&mut Sandbox, &mut Sale)) -> Report {
    let sold = market.sell_matches(cheat);
    market.audit_all(sold)
}

fn audit_with_case(change: impl FnOnce(&mut Sandbox, &mut Case)) -> Report {
    let mut market = filled(Service::Matching);
    let (consumer, mut case) = market.sell_matches(|_, _| ());
    change(&mut market, &mut case);
    market.audit_all((consumer, case))
}

fn flip_last(bytes: &mut [u8], from_end: usize) {
    bytes[bytes.len() - 1 - from_end] ^= 1;
}

/// Has both holders sign a changed round.
fn reopen(market: &mut Sandbox, terms: Terms, swap_proofs_of: Option<Holder>) {
    let mut keys = Holder::BOTH.map(|holder| market.round.keys(holder).clone());
    swap_proofs_of.inspect(|holder| keys[*holder as usize].proofs.swap(0, 1));
    let id = round_id(market.round.market(), &terms, keys.each_ref());
    let signatures = market.keys.each_ref().map(|key| key.sign(Tag::Round, &id.0));
    market.round = Round::assemble(*market.round.market(), terms, keys, signatures).unwrap();
    market.board = vec![Entry::open(&market.round)];
}

#[test]
fn honest_holders_pass_every_check() {
    let report = audit(filled(Service::Matching), |_, _| ());
    assert!(report.verified && report.checks.iter().all(|line| line.status == Status::Passed));
    assert_eq!((report.rows_checked, report.claim.unwrap().matches), (5, vec![0, 1]));
}

#[test]
fn nothing_is_verified_before_the_last_step() {
    let mut market = filled(Service::Matching);
    let (_, case) = market.sell_matches(|_, _| ());
    let mut audit = Audit::begin(*market.round.market(), case, None, Scope::All, &mut rng(0));
    audit.absorb(audit.examine(audit.steps(), &[[0]], &mut rng(0)));
    assert!(!audit.report().verified && !audit.has_failed());
}

#[test]
fn round_without_either_signature() {
    for from_end in [40, 104] {
        let report = audit_with_case(|_, case| flip_last(&mut case.round, from_end));
        assert_caught(&report, Check::Round, Party::Sender);
    }
}

#[test]
fn keys_without_proof_of_possession() {
    for holder in Holder::BOTH {
        let mut market = open(offer(Service::Matching, &[10, 10]));
        let terms = market.round.terms().clone();
        reopen(&mut market, terms, Some(holder));
        market.fill(&PROFILES);
        assert_caught(&audit(market, |_, _| ()), Check::Keys, holder.party());
    }
}

#[test]
fn seal_without_either_signature() {
    for from_end in [40, 104] {
        let report = audit_with_case(|_, case| flip_last(&mut case.seal, from_end));
        assert_caught(&report, Check::Seal, Party::Sender);
    }
}

#[test]
fn seal_over_too_few_or_too_many() {
    for (least_contributors, most_contributors) in [(6, 10), (2, 4)] {
        let mut market = open(Offer {
            least_contributors,
            most_contributors,
            ..offer(Service::Matching, &[10, 10])
        });
        market.fill(&PROFILES);
        assert_caught(&audit(market, |_, _| ()), Check::Seal, Party::Both);
    }
}

#[test]
fn query_without_its_signature() {
    let report = audit_with_case(|_, case| flip_last(&mut case.query, 40));
    assert_caught(&report, Check::Query, Party::Consumer);
}

#[test]
fn query_that_was_charged_to_another_entry() {
    let report = audit_with_case(|market, case| {
        let (sale, other) = (market.sale.take().unwrap(), market.query(&PROFILE, BOUND).1);
        let entries = [other.entry(), sale.verdict().entry()];
        market.board.extend_from_slice(&entries);
        let excerpt = market.excerpt(&[&market.sealed().entries()[..], &entries].concat());
        case.outcome = sale.verdict().to_outcome(&excerpt);
        market.sale = Some(sale);
    });
    assert_caught(&report, Check::Query, Party::Center);
}

#[test]
fn checkpoint_without_either_signature() {
    for at in [50, 114] {
        assert_caught(
            &audit_with_case(|_, case| case.outcome[at] ^= 1),
            Check::Board,
            Party::Center,
        );
    }
}

#[test]
fn verdict_that_is_not_on_the_board() {
    let report = audit_with_case(|market, case| {
        let sale = market.sale.as_ref().unwrap();
        let entries = [sale.query.query().entry(), sale.verdict().entry()];
        let mut excerpt = market.excerpt(&[&market.sealed().entries()[..], &entries].concat());
        let mut verdict = sale.verdict();
        verdict.salt[0] ^= 1;
        excerpt.entries[4] = verdict.entry();
        case.outcome = verdict.to_outcome(&excerpt);
    });
    assert_caught(&report, Check::Board, Party::Center);
}

#[test]
fn board_that_shows_another_seal() {
    let report = audit_with_case(|market, case| {
        let at = market.board.len() - 3;
        market.board[at].event = Event::Seal { count: 5, root: [0; 32] };
        let entries = [&market.board[..1], &market.board[at - 1..]].concat();
        case.outcome =
            market.sale.as_ref().unwrap().verdict().to_outcome(&market.excerpt(&entries));
    });
    assert_caught(&report, Check::Board, Party::Center);
}

#[test]
fn terms_that_would_hide_part_of_the_board() {
    let audit_from = |board: Head, earlier: usize| {
        let mut market = open(offer(Service::Matching, &[10, 10]));
        let (pinned, offer) = (*market.round.market(), market.round.offer().clone());
        let (proposal, secrets) = market.center.propose(pinned, offer, board, &mut rng(2)).unwrap();
        let (_, acceptance, other_secrets) = proposal.accept(&market.keys[1], &mut rng(3));
        market.round = market.center.open(proposal, &acceptance).unwrap();
        market.secrets = [secrets, other_secrets];
        market.board.truncate(earlier);
        market.board.push(Entry::open(&market.round));
        market.fill(&PROFILES);
        audit(market, |_, _| ())
    };
    let true_head = open(offer(Service::Matching, &[10, 10])).board_tree().head();
    assert!(audit_from(true_head, 1).verified);
    assert_caught(&audit_from(true_head, 0), Check::Board, Party::Both);
    assert_caught(
        &audit_from(Head { root: [0; 32], ..true_head }, 1),
        Check::Whitelist,
        Party::Both,
    );
}

#[test]
fn answer_other_than_the_posted_one() {
    let report = audit_with_case(|market, case| {
        let sale = market.sale.as_ref().unwrap();
        let entries = [sale.query.query().entry(), sale.verdict().entry()];
        let excerpt = market.excerpt(&[&market.sealed().entries()[..], &entries].concat());
        let mut verdict = sale.verdict();
        verdict.salt[0] ^= 1;
        case.outcome = verdict.to_outcome(&excerpt);
    });
    assert_caught(&report, Check::Answer, Party::Center);
}

#[test]
fn share_made_for_another_query() {
    for holder in Holder::BOTH {
        let report = audit(filled(Service::Matching), |market, sale| {
            let (query, other) = (sale.query.query().clone(), market.query(&PROFILE, BOUND).1);
            let shares = Holder::BOTH.map(|by| {
                let subject = if by == holder { &other } else { &query };
                Share::new(subject, by, &market.secrets[by as usize])
            });
            sale.query = UnlockedQuery::new(query, shares);
        });
        assert_caught(&report, Check::Shares, Party::Center);
    }
}

#[test]
fn row_swapped_after_the_seal() {
    let mut market = filled(Service::Matching);
    market.seal();
    market.rows[2].1 = market.submission(&PROFILE);
    let (consumer, query) = market.query(&PROFILE, BOUND);
    let sale = market.evaluate(query);
    let case = market.post(sale);
    assert_caught(&market.audit_all((consumer, case)), Check::Rows, Party::Provider);
}

#[test]
fn row_outside_the_group() {
    for scope in [Scope::All, sample(10)] {
        let mut market = filled(Service::Matching);
        let (honest, credential) = (market.submission(&PROFILE), market.credential());
        let mut row = dishonest::unchecked_row(&market.round, &honest);
        row.0[0] = row.0[0].plus(point_of_order_three());
        let row = Writer::collect(|out| row.write(out));
        market.admit(Submission::sign(&market.round.clone(), credential, row, honest.proof));
        let (consumer, case) = market.sell_matches(|_, _| ());
        assert_caught(&market.audit(case, scope, &consumer).0, Check::Rows, Party::Both);
    }
}

#[test]
fn one_contribution_counted_twice() {
    let mut market = filled(Service::Matching);
    market.admit(market.rows[0].1.clone());
    assert_caught(&audit(market, |_, _| ()), Check::Pseudonyms, Party::Both);
}

#[test]
fn contributor_without_a_credential() {
    let mut market = filled(Service::Matching);
    market.admit(dishonest::fake_contributor(&market.round, &market.values(&PROFILE), &mut rng(2)));
    assert_caught(&audit(market, |_, _| ()), Check::Signatures, Party::Provider);
}

#[test]
fn contribution_altered_before_the_seal() {
    let mut market = filled(Service::Matching);
    let original = market.submission(&[0, 0]);
    market.admit(dishonest::altered(
        &market.round,
        &original,
        &market.values(&PROFILE),
        &mut rng(2),
    ));
    assert_caught(&audit(market, |_, _| ()), Check::Signatures, Party::Provider);
}

#[test]
fn value_out_of_range() {
    let mut market = filled(Service::Matching);
    let credential = market.credential();
    market.admit(dishonest::out_of_range(&market.round, credential, &[11, 5], &mut rng(2)));
    assert_caught(&audit(market, |_, _| ()), Check::ValueProofs, Party::Both);
}

#[test]
fn results_other_than_the_committed_ones() {
    let mut market = filled(Service::Matching);
    let mut truth = Vec::new();
    let sold = market.sell_matches(|_, sale| {
        truth = sale.results.clone();
        sale.results[4] = shifted_result(&sale.results[4], 1);
    });
    market.sale.as_mut().unwrap().results = truth;
    assert_caught(&market.audit_all(sold), Check::Results, Party::Provider);
}

#[test]
fn result_outside_the_group() {
    let report =
        audit(filled(Service::Matching), |_, sale| sale.results[4].z.0 = -sale.results[4].z.0);
    assert_caught(&report, Check::Results, Party::Provider);
}

#[test]
fn invented_results() {
    let report = audit(filled(Service::Matching), |market, sale| {
        sale.results[0] = invented_result(&market.round, 50, &mut *market.rng);
        sale.distances[0] = 50;
    });
    assert_caught(&report, Check::Evaluation, Party::Provider);
}

#[test]
fn result_whose_first_half_alone_is_wrong() {
    // Moving M by k and Z by −y_provider·k keeps the provider's proof true, and with the center's
    // help k is chosen to move the distance by 40.
    let report = audit(filled(Service::Matching), |market, sale| {
        let [center, provider] = market.secrets.each_ref().map(|secrets| secrets.query());
        let k = Gt::base().times(-Scalar::from(40) / (center + provider));
        sale.results[0].m += k;
        sale.results[0].z -= k.times(provider);
        sale.distances[0] = 40;
    });
    assert_caught(&report, Check::Evaluation, Party::Provider);
}

#[test]
fn distances_moved_so_that_their_sum_stays() {
    let report = audit(filled(Service::Matching), |_, sale| {
        for (row, by) in [(0, 45), (2, -45)] {
            sale.results[row] = shifted_result(&sale.results[row], by);
            sale.distances[row] = sale.distances[row].wrapping_add_signed(by as i32);
        }
    });
    assert_caught(&report, Check::Evaluation, Party::Provider);
}

#[test]
fn hidden_and_false_matches_in_both_disclosure_modes() {
    for disclosure in [Disclosure::Matches, Disclosure::Distances] {
        for (row, claimed) in [(1, BOUND), (3, BOUND - 1)] {
            let mut market = open(Offer { disclosure, ..offer(Service::Matching, &[10, 10]) });
            market.fill(&PROFILES);
            let report = audit(market, |_, sale| sale.distances[row] = claimed);
            assert_caught(&report, Check::AnswerProof, Party::Center);
        }
    }
}

#[test]
fn miss_claimed_where_every_row_must_match() {
    let mut market = filled(Service::Matching);
    market.seal();
    let (consumer, query) = market.query(&PROFILE, 201);
    let mut sale = market.evaluate(query);
    sale.distances[2] = 201;
    let case = market.post(sale);
    let report = market.audit_all((consumer, case));
    assert_caught(&report, Check::AnswerProof, Party::Center);
    assert!(report.failure.unwrap().detail.contains("every row matches"));
}

#[test]
fn receipted_contribution_left_out_of_the_seal() {
    let mut market = filled(Service::Matching);
    market.rows.pop();
    assert_caught(&audit(market, |_, _| ()), Check::Whitelist, Party::Both);
}

#[test]
fn round_closed_twice() {
    let mut market = filled(Service::Matching);
    market.seal();
    market.fill(&[PROFILE]);
    assert_caught(&audit(market, |_, _| ()), Check::Whitelist, Party::Both);
}

#[test]
fn board_page_with_the_left_out_contribution_disguised() {
    let mut market = filled(Service::Matching);
    market.rows.pop();
    let sold = market.sell_matches(|_, _| ());
    market.board[5].round.0[0] ^= 1;
    assert_caught(&market.audit_all(sold), Check::Whitelist, Party::Sender);
}

#[test]
fn any_reply_withheld() {
    let mut market = filled(Service::Matching);
    let (consumer, case) = market.sell_matches(|_, _| ());
    for withheld in [(0, 0), (0, 1), (0, 2), (1, 0)] {
        let mut audit =
            Audit::begin(*market.round.market(), case.clone(), None, Scope::All, &mut rng(0));
        let party = audit.requests(withheld.0, &consumer)[withheld.1].0.party();
        for step in 0..audit.steps() {
            let requests = audit.requests(step, &consumer).into_iter().enumerate();
            let reply = |(at, (to, request)): (usize, (Holder, Vec<u8>))| {
                if (step, at) == withheld { Vec::new() } else { market.reply(to, &request) }
            };
            audit.absorb(audit.examine(
                step,
                &requests.map(reply).collect::<Vec<_>>(),
                &mut rng(0),
            ));
        }
        assert_caught(&audit.report(), Check::Evidence, party);
    }
}

#[test]
fn sample_holds_every_match_and_catches_at_the_stated_rate() {
    let matches: Vec<_> = (0..10_000).step_by(100).collect();
    let rng = &mut rng(1);
    for (size, share) in [(10, 0.2), (50, 0.02), (100, 0.01)] {
        // The cheat is on the last rows, where a biased draw would show most.
        let cheated = |index: &u32| {
            f64::from(*index) >= 10_000.0 * (1.0 - share) && !index.is_multiple_of(100)
        };
        let trial = |_: &u32| {
            let indexes = crate::audit::sample(10_000, &matches, size, &rand::RngExt::random(rng));
            assert!(indexes.is_sorted_by(|a, b| a < b) && indexes.len() == 100 + size as usize);
            assert!(matches.iter().all(|index| indexes.binary_search(index).is_ok()));
            indexes.iter().any(cheated)
        };
        let rate = (0..4000).filter(trial).count() as f64 / 4000.0;
        assert!((rate - (1.0 - (1.0 - share).powi(size as i32))).abs() < 0.03, "{rate}");
    }
}

#[test]
fn whole_sampled_audits_catch_at_the_stated_rate() {
    let mut market = open(offer(Service::Matching, &[3]));
    market.fill(&[[3]; 40]);
    market.seal();
    let (consumer, query) = market.query(&[0], 1);
    let mut sale = market.evaluate(query);
    for row in (0..40).step_by(5) {
        sale.results[row] = invented_result(&market.round, 9, &mut *market.rng);
    }
    let case = market.post(sale);
    let caught = (0..100)
        .filter(|seed| !market.audit(case.clone(), seeded_sample(3, *seed), &consumer).0.verified);
    // 1 − 0.8³ is 49%; three standard deviations of 100 trials are 15.
    assert!((34..=64).contains(&caught.count()));
}

#[test]
fn one_purchase_has_one_sample_which_a_larger_one_extends() {
    let mut market = filled(Service::Matching);
    let (one, other, size) = (market.consumer(), market.consumer(), NonZeroU32::MIN);
    assert!(one.sample(size) == one.sample(size) && one.sample(size) != other.sample(size));
    let drawn = |size| crate::audit::sample(40, &[0, 7, 39], size, &[1; 32]);
    assert!((1..40).all(|size| drawn(size - 1).iter().all(|index| drawn(size).contains(index))));
    assert_eq!(drawn(37), (0..40).collect::<Vec<_>>());
}

#[test]
fn answer_with_bits_for_rows_that_do_not_exist() {
    let report = audit_with_case(|_, case| {
        let shares = 2 * (2 * 96 + 5 * 32);
        let at = case.outcome.len() - shares - 1;
        case.outcome[at] |= 0x80;
    });
    assert_caught(&report, Check::Evidence, Party::Center);
}

#[test]
fn a_second_verdict_that_lies_only_outside_the_sample() {
    let mut market = open(offer(Service::Matching, &[3]));
    market.fill(&[[3]; 12]);
    market.seal();
    let (consumer, query) = market.query(&[0], 1);
    let (keys, scope, sealed) = (*market.round.market(), sample(3), market.board.len());
    let begin = |case: &Case, pinned| Audit::begin(keys, case.clone(), pinned, scope, &mut rng(0));
    let sale = market.evaluate(query.clone());
    let first = market.post(sale);
    let pinned = begin(&first, None).pin();

    // A longer board changes the outcome's bytes, and not what it says.
    let sale = market.evaluate(query.clone());
    let same = market.post(sale);
    assert!(same.outcome != first.outcome && !begin(&same, pinned).has_failed());

    let seen = crate::audit::sample(12, &[], 3, &[0; 32]);
    let mut sale = market.evaluate(query);
    for row in (0..12).filter(|row| !seen.contains(row)) {
        sale.results[row as usize] = invented_result(&market.round, 9, &mut *market.rng);
    }
    market.board.truncate(sealed + 2);
    let second = market.post(sale);
    assert!(market.audit(second.clone(), scope, &consumer).0.verified, "the sample cannot tell");
    let audit = begin(&second, pinned);
    assert_eq!(audit.steps(), 0);
    assert_caught(&audit.report(), Check::Answer, Party::Both);
}
