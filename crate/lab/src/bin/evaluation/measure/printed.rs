//! Both services in the paper's scheme, role by role.

use tpdm_core::primitives::group::{Element, G1};
use tpdm_paper::bgn::Primes;
use tpdm_paper::center::Center;
use tpdm_paper::fitting::{Layout, sum};
use tpdm_paper::matching::{Consumer, Matcher, largest_distance, plaintexts};
use tpdm_paper::submission::Submission;

use super::clock::{each, timed};
use super::{CONTRIBUTORS, Costs, FITTED_RANGE, Load, RATING_RANGE, Traffic};
use super::{require, rng, squared_distances};
use crate::Result;

/// The length of a row's index, and of the threshold.
const NUMBER_LEN: f64 = 4.0;
/// Both layers are timed on this many rows, so that their three pairings are shared as in a round.
const BATCH: usize = 256;

/// A round up to the end of its first layer, and the second layer's time for each row.
struct Collected {
    center: Center,
    rows: Vec<Submission>,
    set_up: f64,
    submit: f64,
    first_layer: f64,
    second_layer: f64,
    plaintext_len: f64,
}

impl Collected {
    fn new(largest: u128, plaintexts: Vec<Vec<i64>>) -> Result<Self> {
        let rng = &mut rng();
        let (center, set_up) = timed(|| Center::new(Primes::Printed, largest, rng));
        let mut center = center?;
        let (rows, submit): (Result<Vec<_>>, _) = each(plaintexts, |plaintexts| {
            let signer = center.enrol(rng)?;
            Ok(Submission::new(center.key(), signer, &plaintexts, rng))
        });
        let rows = rows?;
        let batch: Vec<_> = rows.iter().cycle().take(BATCH).cloned().collect();
        let [first, second] = [Submission::first_layer, Submission::second_layer]
            .map(|layer| timed(|| layer(&center, &batch)));
        require(first.0 && second.0, "the printed batch verification")?;
        Ok(Self {
            center,
            rows,
            set_up,
            submit,
            first_layer: first.1 / BATCH as f64,
            second_layer: second.1 / BATCH as f64,
            plaintext_len: f64::from(largest.ilog(256) + 1),
        })
    }
}

pub fn matching(profile: &[i64], table: &[Vec<i64>]) -> Result<Costs> {
    let largest = largest_distance(&vec![RATING_RANGE as u64; profile.len()]);
    let mut round = Collected::new(largest, table.iter().map(|row| plaintexts(row)).collect())?;
    let (center, rows, rng) = (&mut round.center, &round.rows, &mut rng());
    let (consumer, ask) = timed(|| Consumer::new(center.key(), profile, rng));
    let (matcher, prepare) = timed(|| Matcher::new(center.key(), consumer.query(), rng));
    let (results, evaluate): (Vec<_>, _) =
        each(rows, |row| matcher.evaluate(center.key(), &row.ciphertexts));

    center.announce(2 * rows.len());
    let (distances, decrypt): (tpdm_paper::Result<Vec<_>>, _) =
        each(&results, |result| center.decrypt_product(result));
    let distances = distances?;
    // A round's results take every value that they can, or nearly.
    let ((), retain) = timed(|| center.retain(&(0..=largest as u64).collect::<Vec<_>>()));
    let (again, recompute): (Vec<_>, _) =
        each(rows, |row| consumer.recompute(center.key(), &row.ciphertexts));
    let (found, look_up): (tpdm_paper::Result<Option<Vec<_>>>, _) =
        each(&again, |result| center.look_up(result));
    let right = squared_distances(profile, table).eq(distances.iter().copied());
    require(right && found? == Some(distances), "the printed matching")?;

    let (ciphertext, plaintext) = (center.key().ciphertext_len() as f64, round.plaintext_len);
    Ok(Costs {
        submit: round.submit,
        screen: round.first_layer,
        process: Load { once: prepare, per_row: evaluate, per_checked: 0.0 },
        verify: Load { once: ask, per_row: 0.0, per_checked: recompute + round.second_layer },
        register: Load { once: round.set_up, ..Load::default() },
        decrypt: Load { once: retain, per_row: decrypt, per_checked: look_up },
        sent: Traffic {
            contributor: rows[0].signed.encoded_len() as f64,
            provider: Load {
                once: G1::LEN as f64,
                per_row: ciphertext + plaintext,
                per_checked: NUMBER_LEN + rows[0].signed.data.len() as f64,
            },
            center: Load { once: 0.0, per_row: plaintext, per_checked: plaintext },
            consumer: Load {
                once: consumer.query().encoded_len(center.key()) as f64 + NUMBER_LEN,
                per_row: 0.0,
                per_checked: ciphertext,
            },
        },
    })
}

pub fn fitting(table: &[Vec<i64>], added_rows: usize) -> Result<Costs> {
    let layout = Layout { attributes: table[0].len(), products: true };
    let plaintexts: Vec<_> = table.iter().map(|row| layout.plaintexts(row)).collect();
    let largest = layout.largest_sum(&[FITTED_RANGE as u64], CONTRIBUTORS);
    let mut round = Collected::new(largest, plaintexts.clone())?;
    let (center, rows) = (&mut round.center, &round.rows);
    let (sums, add): (Vec<_>, _) = each(0..layout.slots(), |slot| {
        sum(center.key(), rows.iter().cycle().take(added_rows), slot)
    });

    // Scaled up to a whole round's sums, since larger ones take longer to find.
    let scale = (CONTRIBUTORS / added_rows) as i64;
    let sums: Vec<_> = sums.iter().map(|sum| center.key().combine([(scale, sum)])).collect();
    center.announce(sums.len());
    let (totals, decrypt): (tpdm_paper::Result<Vec<_>>, _) = each(&sums, |sum| center.decrypt(sum));
    let expected = |slot: usize| {
        plaintexts.iter().cycle().take(added_rows).map(|row| (scale * row[slot]) as u64).sum()
    };
    require(totals? == (0..sums.len()).map(expected).collect::<Vec<u64>>(), "the printed fit")?;

    let (slots, checked) = (layout.slots() as f64, layout.spot_check().len() as f64);
    let (ciphertext, plaintext) = (center.key().ciphertext_len() as f64, round.plaintext_len);
    let add = add / added_rows as f64;
    Ok(Costs {
        submit: round.submit,
        screen: round.first_layer,
        process: Load { per_row: slots * add, ..Load::default() },
        verify: Load { per_checked: checked * add + round.second_layer, ..Load::default() },
        register: Load { once: round.set_up, ..Load::default() },
        decrypt: Load { once: (slots + checked) * decrypt, ..Load::default() },
        sent: Traffic {
            contributor: rows[0].signed.encoded_len() as f64,
            provider: Load {
                once: slots * (ciphertext + plaintext) + G1::LEN as f64,
                per_row: 0.0,
                per_checked: checked * ciphertext,
            },
            center: Load { once: (slots + checked) * plaintext, ..Load::default() },
            consumer: Load { once: checked * ciphertext, ..Load::default() },
        },
    })
}
