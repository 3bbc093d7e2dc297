//! Both services in our scheme, role by role, through the core and without servers.

use std::num::NonZeroU32;

use tpdm_core::audit::{Audit, Case, Scope};
use tpdm_core::contribution::contributor::contribute;
use tpdm_core::contribution::credential::Credential;
use tpdm_core::contribution::screening::{Finding, screen};
use tpdm_core::contribution::submission::{Row, Submission};
use tpdm_core::contribution::tracing::TO_THE_END;
use tpdm_core::dishonest::{Sale, Sandbox, offer};
use tpdm_core::market::Holder;
use tpdm_core::market::offer::Service;
use tpdm_core::matching::paired::answer::decrypt;
use tpdm_core::matching::paired::evaluation::{
    Evaluator, RowResult, prove_results, verify_results,
};
use tpdm_core::matching::paired::query::Query;
use tpdm_core::matching::paired::unmasking::{Share, UnlockedQuery};
use tpdm_core::primitives::dlog::{logarithms, multiple};
use tpdm_core::primitives::group::G1;
use tpdm_core::primitives::merkle::{Tree, proof_len};
use tpdm_core::sale::consumer::Consumer;
use tpdm_core::statistics::sums::Sums;
use tpdm_paper::fitting::Layout;

use super::clock::{each, timed};
use super::{BOUND, CONTRIBUTORS, Costs, FITTED_RANGE, Load, MATCHES, RATING_RANGE, Traffic};
use super::{require, rng, squared_distances};
use crate::Result;

const CENTER: usize = Holder::Center as usize;
const PROVIDER: usize = Holder::Provider as usize;

/// A sealed round, and what it took to get there.
struct Collected {
    market: Sandbox,
    rows: Vec<Row>,
    submit: f64,
    screen: f64,
    register: Load,
    credential_len: f64,
    submission_len: f64,
}

impl Collected {
    fn new(service: Service, range: i64, table: &[Vec<i64>]) -> Result<Self> {
        let offer = offer(service, &vec![range; table[0].len()]);
        let ((mut market, set_up), rng) =
            (timed(|| Sandbox::open(offer, Box::new(rng()))), &mut rng());
        let (credentials, issue): (Vec<_>, _) = each(table, |_| market.credential().to_bytes());
        let round = &market.round.clone();
        let (sent, submit): (Result<Vec<_>>, _) =
            each(credentials.iter().zip(table), |(credential, values)| {
                let credential = Credential::from_bytes(round, credential, rng)?;
                Ok(contribute(round, credential, &market.values(values), rng))
            });
        let sent = sent?;
        let (findings, screening) = timed(|| screen(round, &sent, TO_THE_END, rng));
        let good = findings.iter().all(|finding| matches!(finding, Finding::Good(_)));
        require(good, "our first layer")?;
        sent.into_iter().for_each(|submission| drop(market.admit(submission)));
        market.seal();
        let screen = screening / table.len() as f64;
        Ok(Self {
            rows: market.points(),
            submit,
            screen,
            register: Load { once: set_up, per_row: issue + screen, per_checked: 0.0 },
            credential_len: credentials[0].len() as f64,
            submission_len: Submission::encoded_len(round) as f64,
            market,
        })
    }
}

/// What an audit of every row took. All but `opening` are for each row, and arrays are by holder.
#[derive(Default)]
struct Audited {
    opening: f64,
    examining: f64,
    replying: [f64; 2],
    request_len: f64,
    reply_len: [f64; 2],
}

impl Audited {
    fn new(market: &mut Sandbox, case: Case, scope: Scope, consumer: &Consumer) -> Result<Self> {
        let (rng, rows) = (&mut rng(), market.rows.len() as f64);
        let (mut audit, opening) =
            timed(|| Audit::begin(*market.round.market(), case, None, scope, rng));
        let mut took = Self { opening, ..Self::default() };
        for step in 0..audit.steps() {
            let mut replies = Vec::new();
            for (holder, request) in audit.requests(step, consumer) {
                let (reply, seconds) = timed(|| market.reply(holder, &request));
                took.replying[holder as usize] += seconds / rows;
                took.reply_len[holder as usize] += reply.len() as f64 / rows;
                took.request_len += request.len() as f64 / rows;
                replies.push(reply);
            }
            took.examining += timed(|| audit.absorb(audit.examine(step, &replies, rng))).1 / rows;
        }
        require(audit.report().verified, "our audit")?;
        Ok(took)
    }
}

/// The bytes of Merkle proof for each match in the paper's round. An audit of all rows has none.
fn path_len() -> f64 {
    let spread: Vec<_> = (0..MATCHES).map(|at| (at * CONTRIBUTORS / MATCHES) as u64).collect();
    (32 * proof_len(CONTRIBUTORS as u64, &spread)) as f64 / MATCHES as f64
}

/// Both shares, the length of one, and a holder's time to check the query and both shares.
fn unlock(market: &Sandbox, query: Query) -> Result<(UnlockedQuery, f64, f64)> {
    let (secrets, sealed, rng) = (&market.secrets, market.sealed(), &mut rng());
    let sent = Share::new(&query, Holder::Provider, &secrets[PROVIDER]).to_bytes();
    let (unlocked, seconds) = timed(|| -> Result<_> {
        let query = Query::from_bytes(&sealed, &query.to_bytes(), rng)?;
        let own = Share::new(&query, Holder::Center, &secrets[CENTER]);
        let other = Share::from_bytes(&query, Holder::Provider, &sent)?;
        Ok(UnlockedQuery::new(query, [own, other]))
    });
    Ok((unlocked?, sent.len() as f64, seconds))
}

pub fn matching(profile: &[i64], table: &[Vec<i64>]) -> Result<Costs> {
    let mut round = Collected::new(Service::Matching, RATING_RANGE, table)?;
    let (market, rows, rng) = (&mut round.market, &round.rows, &mut rng());
    let (consumer, sealed, values) = (market.consumer(), market.sealed(), market.values(profile));
    let (query, ask) = timed(|| consumer.query(&sealed, &values, BOUND, rng));
    let (query, share_len, unlocking) = unlock(market, query)?;

    let (indexes, count): (Vec<_>, _) = ((0..rows.len() as u32).collect(), rows.len() as f64);
    let (evaluator, prepare) = timed(|| Evaluator::new(&query, &market.secrets[PROVIDER]));
    let ((root, message), evaluate) = timed(|| {
        let results: Vec<_> = rows.iter().map(|row| evaluator.evaluate(row)).collect();
        let leaf = |(result, index): (&RowResult, _)| RowResult::leaf(index, &result.to_bytes());
        let tree: Tree = results.iter().zip(0..).map(leaf).collect();
        let sent =
            prove_results(&query, &market.secrets[PROVIDER], &tree, (&indexes, &results), rng);
        (tree.head().root, sent)
    });
    let (read, decrypting) = timed(|| -> Result<_> {
        let results = verify_results(&query, &root, (&indexes, rows), &message)?;
        Ok((decrypt(query.query(), &market.secrets[CENTER], &results)?, results))
    });
    let (distances, results) = read?;
    let right = squared_distances(profile, table).eq(distances.iter().map(|d| u64::from(*d)));
    require(right, "our matching")?;

    let case = market.post(Sale { query, results, distances });
    let (query_len, outcome_len) = (case.query.len() as f64, case.outcome.len() as f64);
    let audit = Audited::new(market, case, consumer.sample(NonZeroU32::MAX), &consumer)?;
    let answer_bit = 1.0 / 8.0;
    Ok(Costs {
        submit: round.submit,
        screen: round.screen,
        process: Load {
            once: unlocking + prepare,
            per_row: evaluate / count,
            per_checked: audit.replying[PROVIDER],
        },
        verify: Load { once: ask + audit.opening, per_row: 0.0, per_checked: audit.examining },
        register: round.register,
        decrypt: Load {
            once: unlocking,
            per_row: decrypting / count,
            per_checked: audit.replying[CENTER],
        },
        sent: Traffic {
            contributor: round.submission_len,
            provider: Load {
                once: query_len + share_len,
                per_row: round.submission_len + message.len() as f64 / count,
                // One path is to the seal, and one to the results' root.
                per_checked: audit.reply_len[PROVIDER] + 2.0 * path_len(),
            },
            center: Load {
                once: share_len + outcome_len - count * answer_bit,
                per_row: round.credential_len + answer_bit,
                per_checked: audit.reply_len[CENTER],
            },
            consumer: Load { once: query_len, per_row: 0.0, per_checked: audit.request_len },
        },
    })
}

/// The time to find sums as large as those of the paper's round.
fn solve_at_full_size(table: &[Vec<i64>]) -> Result<f64> {
    let layout = Layout { attributes: table[0].len(), products: true };
    let slots: Vec<_> = table.iter().map(|row| layout.plaintexts(row)).collect();
    let total = |slot: usize| slots.iter().cycle().take(CONTRIBUTORS).map(|r| r[slot] as u64).sum();
    let totals: Vec<u64> = (0..layout.slots()).map(total).collect();
    let points: Vec<G1> = totals.iter().copied().map(multiple).collect();
    let largest = layout.largest_sum(&[FITTED_RANGE as u64], CONTRIBUTORS) as u64;
    let (found, seconds) = timed(|| logarithms(&points, largest));
    require(found == Some(totals), "our search for the sums").map(|()| seconds)
}

pub fn fitting(table: &[Vec<i64>], added_rows: usize) -> Result<Costs> {
    let mut round = Collected::new(Service::Fitting, FITTED_RANGE, table)?;
    let (market, rows) = (&mut round.market, &round.rows);
    let (_, adding) = timed(|| Row::sum(&market.round, rows.iter().cycle().take(added_rows)));
    let add = adding / added_rows as f64;

    let mut sums = Sums::new(&market.sealed(), Row::sum(&market.round, rows))?;
    let (parts, share): (Vec<_>, _) = each(Holder::BOTH, |holder| {
        let at = holder as usize;
        sums.decrypt((holder, &market.keys[at]), &market.secrets[at], &mut rng())
    });
    let sent = parts[CENTER].to_bytes();
    let (checked, check) = timed(|| sums.verify_decryption(Holder::Center, &sent));
    let agreement_len = sums.demand(&market.keys[PROVIDER]).len();
    sums.solve([checked?, parts[PROVIDER].clone()])?;
    let case = market.sell(&sums);

    let (outcome_len, consumer) = (case.outcome.len(), market.consumer());
    let audit = Audited::new(market, case, Scope::All, &consumer)?;
    Ok(Costs {
        submit: round.submit,
        screen: round.screen,
        process: Load {
            once: share + check + solve_at_full_size(table)?,
            per_row: add,
            per_checked: audit.replying[PROVIDER],
        },
        verify: Load { once: audit.opening, per_row: 0.0, per_checked: audit.examining },
        register: round.register,
        decrypt: Load { once: share, per_row: add, per_checked: audit.replying[CENTER] },
        sent: Traffic {
            contributor: round.submission_len,
            provider: Load {
                once: (agreement_len + outcome_len) as f64,
                per_row: round.submission_len,
                per_checked: audit.reply_len[PROVIDER],
            },
            center: Load {
                once: sent.len() as f64,
                per_row: round.credential_len,
                per_checked: audit.reply_len[CENTER],
            },
            consumer: Load { per_checked: audit.request_len, ..Load::default() },
        },
    })
}
