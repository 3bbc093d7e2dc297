//! Noise, against holders that want less of it, or more say in it.

use super::*;
use crate::dishonest::noise::chosen;
use crate::market::Holder::{self, Center, Provider};
use crate::primitives::dlog::multiple;
use crate::primitives::transcript::Transcript;
use crate::statistics::noise::drawing::{noises, sample as draw};
use crate::statistics::noise::{self, Noise, NoiseRow};
use crate::statistics::sums::Sums;

const LINES: [&str; 3] = ["10 a", "20 a", "99 b"];

/// It has more slots than one proof covers.
fn sealed() -> Sandbox {
    let questions = [number("Pay", [0, 100, 1], &[]), choice("Role", "a b c", &[])];
    let mut market = open(noisy(survey(&questions, &["mean Pay by Role", "counts Role"]), 1.0));
    market.fill_survey(&LINES);
    market.seal();
    market
}

fn quick_audit(market: &mut Sandbox, sums: Sums) -> Report {
    let (sums, consumer) = (market.finish(sums), market.consumer());
    market.audit(market.sell(&sums), sample(1), &consumer).0
}

fn refusal(market: &Sandbox, holder: Holder, row: &NoiseRow) -> Option<Check> {
    NoiseRow::from_bytes(&market.sealed(), holder, &row.message, &mut rng(2))
        .err()
        .and_then(|error| error.check())
}

#[test]
fn each_total_has_both_noises_with_the_signs_of_the_others_coin() {
    let mut market = sealed();
    let (round, sums) = (market.sealed(), market.add_noise(market.draw_noise()));
    let (sums, mut expected) = (market.finish(sums), add_up(round.terms(), &LINES));
    for holder in Holder::BOTH {
        let signs = noise::signs(&round, holder, &market.secrets[holder.other() as usize].coin());
        assert!(signs.contains(&true) && signs.contains(&false));
        assert_ne!(signs, noise::signs(&round, holder, &market.secrets[holder as usize].coin()));
        for (slot, noise) in noises(&round, &market.secrets[holder as usize]).iter().enumerate() {
            expected[slot] += if signs[slot] { -noise } else { *noise };
        }
    }
    assert_eq!(sums.totals, expected);
    let sold = (market.consumer(), market.sell(&sums));
    let report = market.audit_all(sold);
    assert!(report.verified && report.checks.iter().any(|line| line.check == Check::Noise));
}

#[test]
fn noise_out_of_bounds() {
    for (holder, sign) in [(Center, 1), (Provider, -1)] {
        let mut market = sealed();
        let row = |more| {
            chosen(&market.sealed(), holder, &market.secrets[holder as usize], 8 * sign, more)
        };
        assert_eq!(
            [0, sign].map(|more| refusal(&market, holder, &row(more))),
            [None, Some(Check::Noise)]
        );
        let mut rows = market.draw_noise();
        rows[holder as usize] = row(sign);
        let sums = market.add_noise(rows);
        assert_caught(&quick_audit(&mut market, sums), Check::Noise, Party::Provider);
    }
}

#[test]
fn every_slot_of_a_row_is_held_to_its_proof() {
    let market = sealed();
    let [honest, _] = market.draw_noise();
    let points = 2 + 48 * honest.row.0.len();
    for (at, shift) in (0..honest.row.0.len())
        .map(|at| (at, multiple(1)))
        .chain([(0, crate::dishonest::point_of_order_three())])
    {
        let mut row = honest.row.clone();
        row.0[at] = row.0[at].plus(shift);
        let start = crate::primitives::codec::Writer::collect(|out| {
            row.write(out.bytes(&honest.message[..2]))
        });
        let message = [&start, &honest.message[points..]].concat();
        assert_eq!(
            refusal(&market, Center, &NoiseRow { row, message }),
            Some(Check::Noise),
            "point {at}"
        );
    }
}

/// With the other's row for its own, a holder would cancel the noise wherever their signs differ.
#[test]
fn a_row_counts_for_one_holder_and_one_seal() {
    let mut market = sealed();
    let [row, _] = market.draw_noise();
    assert_eq!(
        Holder::BOTH.map(|holder| refusal(&market, holder, &row)),
        [None, Some(Check::Noise)]
    );
    market.rows.pop();
    assert_eq!(refusal(&market, Center, &row), Some(Check::Noise));
}

#[test]
fn a_second_row_chosen_after_the_coins() {
    let mut market = sealed();
    let mut sums = market.add_noise(market.draw_noise());
    let (round, posted) = (market.sealed(), market.excerpt(&sums.entries()));
    let mut noise = sums.noise.take().unwrap();
    noise.rows[1] = chosen(&round, Provider, &market.secrets[1], 8, 0);
    let sums = market.finish(Sums::with_noise(&round, sums.row, Some(noise)).unwrap());
    let case = Case {
        round: round.to_bytes(),
        seal: round.seal_bytes(),
        query: Vec::new(),
        outcome: sums.to_outcome(&posted),
    };
    let sold = (market.consumer(), case);
    assert_caught(&market.audit_all(sold), Check::Noise, Party::Provider);
}

#[test]
fn a_wrong_coin() {
    for holder in Holder::BOTH {
        let mut market = sealed();
        let sums = market.add_noise(market.draw_noise());
        let (round, mut noise) = (market.sealed(), sums.noise.unwrap());
        noise.coins[holder as usize][0] ^= 1;
        let refusal = Noise::new(&round, noise.rows.clone(), noise.coins).err().unwrap();
        assert_eq!(refusal.check(), Some(Check::Noise));
        let sums = Sums::with_noise(&round, sums.row, Some(noise)).unwrap();
        assert_caught(&quick_audit(&mut market, sums), Check::Noise, Party::Provider);
    }
}

#[test]
fn a_decryption_of_the_sums_without_noise() {
    let mut market = sealed();
    let mut sums = market.add_noise(market.draw_noise());
    assert_eq!(
        Sums::new(&market.sealed(), sums.row.clone()).err().unwrap().check(),
        Some(Check::Noise)
    );
    sums.ciphertexts =
        sums.row.masked().iter().map(|masked| [*sums.row.randomness(), *masked]).collect();
    assert_eq!(market.finish(sums.clone()).totals, add_up(market.round.terms(), &LINES));
    assert_caught(&quick_audit(&mut market, sums), Check::Decryption, Party::Provider);
}

#[test]
fn noise_is_the_same_for_one_seal_and_unrelated_for_any_other() {
    let mut market = sealed();
    let drawn = |market: &Sandbox| {
        (
            market.draw_noise(),
            market.secrets.each_ref().map(|secrets| noises(&market.sealed(), secrets).to_vec()),
        )
    };
    let (first, again) = (drawn(&market), drawn(&market));
    assert!(
        Holder::BOTH
            .iter()
            .all(|at| first.0[*at as usize].message == again.0[*at as usize].message)
    );
    market.rows.pop();
    let fewer = drawn(&market);
    market.fill_survey(&LINES[..1]);
    let all = [first, fewer, drawn(&market)];
    // The third slot is a sum of squares, whose noise is large.
    assert_eq!(
        all.iter()
            .flat_map(|(_, noises)| noises)
            .map(|noises| noises[2])
            .collect::<HashSet<_>>()
            .len(),
        6
    );
    assert_distinct(all.iter().flat_map(|(rows, _)| rows).map(|row| *row.row.randomness()));
}

#[test]
fn a_row_hides_its_noise() {
    let market = sealed();
    let row = chosen(&market.sealed(), Center, &market.secrets[0], 0, 0);
    assert_distinct(row.row.0.iter().copied());
    assert_ne!(market.secrets[0].coin(), market.secrets[1].coin());
}

/// A holder that is restored under a newer version must draw the same noise again.
#[test]
fn the_sampler_gives_what_it_always_gave() {
    let stream = &mut Transcript::new("test", &[]);
    assert_eq!(
        [1, 8, 8, 1000, 1 << 40].map(|sigma| draw(sigma, stream)),
        [0, 3, -8, 559, -1_615_235_561_034]
    );
}
