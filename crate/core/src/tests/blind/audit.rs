//! Holders who cheat together, against the buyer's audit.

use super::{Scene, nudge};
use crate::audit::record::Record;
use crate::audit::{Audit, Blocks, Case, Report, Scope};
use crate::dishonest::blind::{self as crooked, Tampering};
use crate::dishonest::{altered, point_of_order_three};
use crate::matching::blind::part::Part;
use crate::matching::blind::summary::Matches;
use crate::matching::blind::{Concluded, KeyedQuery, Query, Shuffled};
use crate::primitives::codec::Writer;
use crate::primitives::group::Element;
use crate::tests::{BOUND, PROFILE, PROFILES, assert_caught, rng, sample, seeded_sample};
use crate::{Check, Party};

/// What two holders in league do to a block.
#[derive(Default)]
struct Plot {
    tag_part: bool,
    tamper: Option<Tampering>,
    hide_mark: bool,
    /// Applied after the proofs, so it shows only where the block is sampled, or in the matches.
    alter_mix: Option<fn(&mut Shuffled)>,
    alter_matches: Option<fn(&Shuffled, &mut Matches)>,
}

impl Scene {
    fn plotted(&self, number: u32, plot: &Plot) -> Concluded {
        let (block, [center, provider]) =
            (self.unlocked.block(&self.rows, number), &self.unlocked.witnesses);
        let (mut lists, blinds) = Part::encrypt(&block, center);
        if plot.tag_part {
            nudge(&mut lists.masked[2]);
        }
        let part = Part::prove(&block, center, lists, &blinds).to_bytes();
        let mut shuffled =
            crooked::shuffle(&block, provider, &part, |at| plot.tamper.filter(|_| at == 0))
                .unwrap();
        let lie = |distances: &mut [u32]| {
            let near = distances.iter_mut().filter(|distance| **distance < BOUND && plot.hide_mark);
            near.take(1).for_each(|distance| *distance = BOUND);
        };
        let marks = crooked::mark(
            &block,
            (center, &self.unlocked.secret),
            [&part, shuffled.message()],
            lie,
        );
        let marks = marks.unwrap().marks;
        plot.alter_mix.inspect(|alter| alter(&mut shuffled));
        let mut concluded = crooked::conclude(&block, &shuffled, &marks).unwrap();
        if let Some(alter) = plot.alter_matches {
            let marked =
                crate::matching::blind::marks::Marks::from_bytes(&block, &marks).unwrap().marked;
            let mut matches = Matches::new(&shuffled.mixing, &shuffled.mix.commitments, &marked);
            alter(&shuffled, &mut matches);
            concluded.matches = Writer::collect(|out| matches.write(out));
        }
        concluded
    }

    fn post(&mut self, plot: &Plot) -> Case {
        let blocks = vec![self.plotted(0, plot)];
        self.market.post_blocks(&self.unlocked, blocks)
    }

    fn audit(&mut self, case: &Case, scope: Scope) -> Report {
        self.market.audit(case.clone(), scope, &self.unlocked.consumer).0
    }
}

#[track_caller]
fn assert_plot_caught(plot: Plot, check: Check, party: Party, words: &str) {
    let mut scene = Scene::small();
    let case = scene.post(&plot);
    for scope in [Scope::All, sample(1)] {
        let report = scene.audit(&case, scope);
        assert_caught(&report, check, party);
        assert!(report.failure.unwrap().detail.contains(words));
    }
}

/// The matches that stand at some rows, with as good a proof as the provider can make.
fn claimed(shuffled: &Shuffled, rows: [usize; 2]) -> Matches {
    let marked: Vec<_> = shuffled.mixing.order.iter().map(|row| rows.contains(row)).collect();
    Matches::new(&shuffled.mixing, &shuffled.mix.commitments, &marked)
}

#[test]
fn each_of_a_blocks_three_proofs_is_audited() {
    let plot = Plot { tag_part: true, ..Plot::default() };
    assert_plot_caught(plot, Check::Evaluation, Party::Center, "center's part");
    let plot = Plot { tamper: Some(Tampering::Shift(20)), ..Plot::default() };
    assert_plot_caught(plot, Check::Evaluation, Party::Provider, "shuffled results");
    let plot = Plot { hide_mark: true, ..Plot::default() };
    assert_plot_caught(plot, Check::AnswerProof, Party::Center, "marks");
}

#[test]
fn a_match_cannot_be_swapped_doubled_or_made_up() {
    let caught = |alter, words| {
        assert_plot_caught(
            Plot { alter_matches: Some(alter), ..Plot::default() },
            Check::Answer,
            Party::Provider,
            words,
        );
    };
    caught(
        |shuffled, matches| *matches = claimed(shuffled, [0, 4]),
        "not a row that the center marked",
    );
    // Another row, under the commitment of the true match.
    caught(
        |shuffled, matches| {
            let other = claimed(shuffled, [0, 4]);
            (matches.rows, matches.path) = (other.rows, other.path);
        },
        "not distinct rows",
    );
    for rows in [[0, 0], [1, 0], [0, 5]] {
        let mut scene = Scene::small();
        let mut block = scene.plotted(0, &Plot::default());
        let (commitments, blind) =
            (&block.matches[8..8 + 96], &block.matches[block.matches.len() - 32..]);
        block.matches =
            Writer::collect(|out| _ = out.indexes(&rows).bytes(commitments).bytes(blind));
        let case = scene.market.post_blocks(&scene.unlocked, vec![block]);
        assert_caught(&scene.audit(&case, sample(1)), Check::Answer, Party::Provider);
    }
}

#[test]
fn parts_of_small_order_cannot_cancel_among_the_matches() {
    let alter = |Shuffled { mix, .. }: &mut Shuffled| {
        mix.commitments[0] = mix.commitments[0].plus(point_of_order_three());
        mix.commitments[1] = mix.commitments[1].minus(point_of_order_three());
    };
    let plot = Plot { alter_mix: Some(alter), ..Plot::default() };
    assert_plot_caught(plot, Check::Evidence, Party::Provider, "outside its group");
}

/// Row 4 gets the commitment of row 1, which matches, so that either can be shown as the match.
fn twin(Shuffled { mix, mixing, .. }: &mut Shuffled) {
    (mix.commitments[4], mixing.blinds[4]) = (mix.commitments[1], mixing.blinds[1]);
}

#[test]
fn a_block_must_be_the_one_in_its_summary() {
    let words = "not the one committed to";
    assert_plot_caught(
        Plot { alter_mix: Some(twin), ..Plot::default() },
        Check::Results,
        Party::Provider,
        words,
    );

    let mut scene = Scene::small();
    let honest = scene.plotted(0, &Plot::default());
    let hidden = scene.plotted(0, &Plot { hide_mark: true, ..Plot::default() });
    // Honest messages under a summary of other ones, and then under their own digest but with fewer marks.
    let mut fewer_marks = hidden.summary.clone();
    fewer_marks[38..70].copy_from_slice(&honest.summary[38..70]);
    let mut other_digest = honest.summary.clone();
    other_digest[38] ^= 1;
    for (summary, matches) in [(fewer_marks, hidden.matches), (other_digest, honest.matches)] {
        let block = Concluded { summary, matches, evidence: honest.evidence.clone() };
        let case = scene.market.post_blocks(&scene.unlocked, vec![block]);
        assert_caught(&scene.audit(&case, sample(1)), Check::Results, Party::Provider);
    }
}

#[test]
fn one_verdict_cannot_be_opened_to_other_matches_later() {
    let mut scene = Scene::small();
    let first = scene.post(&Plot { alter_mix: Some(twin), ..Plot::default() });
    let alter: fn(&Shuffled, &mut Matches) =
        |shuffled, matches| *matches = claimed(shuffled, [0, 4]);
    let second =
        scene.post(&Plot { alter_mix: Some(twin), alter_matches: Some(alter), ..Plot::default() });
    let begin = |case, pinned| {
        Audit::begin(*scene.market.round.market(), case, pinned, sample(1), &mut rng(1))
    };
    assert_eq!(begin(second.clone(), None).report().claim.unwrap().matches, [0, 4]);
    assert_caught(&begin(second, begin(first, None).pin()).report(), Check::Answer, Party::Both);
}

#[test]
fn the_outcome_is_the_boards_for_this_query_key_and_seed() {
    let mut scene = Scene::small();
    let (honest, keyed) = (scene.post(&Plot::default()), scene.unlocked.keyed.clone());
    assert!(scene.audit(&honest, Scope::All).verified);
    let other = scene.market.unlock(&scene.market.values(&PROFILE), BOUND);
    let report = scene.audit(&Case { query: other.message, ..honest.clone() }, sample(1));
    assert_caught(&report, Check::Query, Party::Provider);

    let excerpt = |scene: &Scene| {
        let board = &scene.market.board;
        scene
            .market
            .excerpt(&[&keyed.query.round().entries()[..], &board[board.len() - 2..]].concat())
    };
    let hidden = scene.plotted(0, &Plot { hide_mark: true, ..Plot::default() });
    let own = &scene.market.blocks[0];
    let own = [(own.summary.clone(), own.matches.clone())];
    let with_halves =
        |halves| KeyedQuery { halves, ..keyed.clone() }.outcome(&excerpt(&scene), &own);
    let [center, provider] = keyed.halves;
    for (outcome, check) in [
        (keyed.outcome(&excerpt(&scene), &[(hidden.summary, hidden.matches)]), Check::Answer),
        (with_halves([provider, center]), Check::Answer),
        (with_halves([center, center.negated()]), Check::Shares),
    ] {
        assert_caught(
            &scene.audit(&Case { outcome, ..honest.clone() }, sample(1)),
            check,
            Party::Provider,
        );
    }

    // The provider signs the seal a second time, and both deal the blocks from that.
    let mut resigned = scene.market.sealed();
    resigned.signatures[1] = [7; 64];
    let query = Query::from_bytes(&resigned, &scene.unlocked.message, &mut rng(1)).unwrap();
    scene.unlocked.keyed = KeyedQuery::of(query, keyed.halves).unwrap();
    let case = Case { seal: honest.seal, ..scene.post(&Plot::default()) };
    let begun = Audit::begin(*scene.market.round.market(), case, None, sample(1), &mut rng(1));
    assert_caught(&begun.report(), Check::Answer, Party::Provider);
}

#[test]
fn a_sample_is_whole_blocks_and_every_match() {
    let mut scene = Scene::of(&[&PROFILES.repeat(4)[..], &[[0, 0]; 1004]].concat());
    let blocks = scene.unlocked.keyed.query.blocks().to_vec();
    let plot = Plot { hide_mark: true, ..Plot::default() };
    let answered = vec![scene.plotted(0, &Plot::default()), scene.plotted(1, &plot)];
    let case = scene.market.post_blocks(&scene.unlocked, answered);
    let market = *scene.market.round.market();
    let begin = |scope| Audit::begin(market, case.clone(), None, scope, &mut rng(1));
    let drawn = |seed| *begin(seeded_sample(512, seed)).record_head().last().unwrap();
    let seed_of = |block| seeded_sample(512, (0..=255).find(|seed| drawn(*seed) == block).unwrap());
    assert!((10..=30).contains(&(0..40).filter(|seed| drawn(*seed) == 0).count()));
    assert_eq!(begin(sample(513)).report().blocks, Some(Blocks { audited: 2, total: 2 }));
    assert_caught(&scene.audit(&case, seed_of(1)), Check::AnswerProof, Party::Center);

    let missed = scene.audit(&case, seed_of(0));
    let elsewhere: Vec<_> = missed
        .claim
        .unwrap()
        .matches
        .into_iter()
        .filter(|index| blocks[1].contains(index))
        .collect();
    assert!(missed.verified && missed.blocks == Some(Blocks { audited: 1, total: 2 }));
    assert_eq!(missed.rows_checked, 512 + elsewhere.len());
    let (values, round) = (scene.market.values(&PROFILE), scene.market.round.clone());
    let row = &mut scene.market.rows[elsewhere[0] as usize].1;
    *row = altered(&round, row, &values, &mut rng(1));
    assert_caught(&scene.audit(&case, seed_of(0)), Check::Rows, Party::Provider);
}

#[test]
fn a_record_verifies_alone_and_not_with_any_byte_changed() {
    let mut scene = Scene::of(&PROFILES[1..3]);
    let case = scene.post(&Plot::default());
    let head =
        Audit::begin(*scene.market.round.market(), case.clone(), None, sample(1), &mut rng(1))
            .record_head();
    let (_, record) = scene.market.audit(case, sample(1), &scene.unlocked.consumer);
    let verifies = |bytes: &[u8]| {
        Record::from_bytes(bytes)
            .is_ok_and(|record| record.verify(None, |_, _| (), &mut rng(1)).verified)
    };
    assert!(record[0] == 2 && verifies(&record));
    for at in (0..record.len()).step_by(47).chain(head.len() - 9..head.len()) {
        for flip in if at == 0 || at == head.len() - 9 { &[1, 2, 3][..] } else { &[1] } {
            let mut changed = record.clone();
            changed[at] ^= flip;
            assert!(!verifies(&changed), "byte {at}");
        }
    }
    // Plans that leave every block's proofs out: no block at all, or the one match as a loose row.
    let (start, rows) = (&head[..head.len() - 9], scene.market.rows[..1].to_vec());
    let tree = scene.market.rows.iter().map(|(listing, _)| {
        crate::market::entry::Entry::whitelist(scene.market.round.id(), *listing).leaf()
    });
    let reply = crate::audit::record::frame(
        &crate::contribution::rows::prove_rows(&tree.collect(), &rows, false).unwrap(),
    );
    for plan in [&[2, 0, 0, 0, 0][..], &[1, 0, 0, 0, 1, 0, 0, 0, 0]] {
        assert!(!verifies(&[start, plan, &reply].concat()));
    }
}
