//! The steps of an audit: what each asks for and checks, and what is checked across them.

use std::collections::HashSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Audit;
use super::plan::Step;
use super::purchase::Purchase;
use crate::contribution::rows::verify_rows;
use crate::contribution::submission::{Row, Submission};
use crate::market::Holder;
use crate::market::board::Page;
use crate::market::entry::Event;
use crate::primitives::Hash;
use crate::primitives::merkle::{self, Frontier};
use crate::sale::goods::{Replies, blame};
use crate::sale::request::Ask;
use crate::{Check, Failure, Party, Result, Rng};

/// What one step found. It can be serialised, to cross from one of the auditor's workers to another.
#[derive(Default, Serialize, Deserialize)]
pub struct Findings {
    step: usize,
    failure: Option<Failure>,
    /// Half a hash of each, so that a million take 16 MB. A collision can only fail an audit.
    pseudonyms: Vec<[u8; 16]>,
    /// The leaves of the round's whitelist entries.
    listed: Vec<Hash>,
    /// For each of its withdrawals, the place in the seal's list of them.
    withdrawn: Vec<usize>,
    /// The sum of the step's rows, in its stored form.
    sum: Option<Vec<u8>>,
}

/// What the steps so far have found together.
#[derive(Clone, Default)]
pub(super) struct Tally {
    pub steps: usize,
    pub pseudonyms: HashSet<[u8; 16]>,
    whitelist: Frontier,
    /// For each row that the seal withdraws, whether the board does.
    withdrawn: Vec<bool>,
    sum: Option<Row>,
}

impl Audit {
    pub(super) fn asks(&self, step: usize) -> Vec<(Holder, Ask)> {
        let Some(purchase) = &self.purchase else { return Vec::new() };
        match self.steps.get(purchase, step) {
            None => Vec::new(),
            Some(Step::Board(span)) => {
                vec![(
                    Holder::Center,
                    Ask::Board { span, size: purchase.excerpt.checkpoint.head().size },
                )]
            }
            Some(Step::Rows(block, indexes)) => {
                let with_proofs = self.plan.is_all();
                let batches = indexes.chunks(Submission::batch_len(&purchase.round));
                let rows = batches.map(|batch| Ask::Rows { indexes: batch.to_vec(), with_proofs });
                let rows = rows.map(|ask| (Holder::Provider, ask));
                rows.chain(purchase.goods.asks(block, &indexes)).collect()
            }
        }
    }

    /// Checks the replies to one step's requests, given in the order of the requests.
    pub fn examine(&self, step: usize, replies: &[impl AsRef<[u8]>], rng: &mut Rng) -> Findings {
        let replies: Vec<_> = replies.iter().map(AsRef::as_ref).collect();
        let replies = Replies(&replies);
        let planned = self.purchase.as_ref().and_then(|p| Some((p, self.steps.get(p, step)?)));
        let findings = match planned {
            Some((purchase, Step::Rows(block, indexes))) => {
                examine_rows(purchase, (block, &indexes), self.plan.is_all(), &replies, rng)
            }
            Some((purchase, Step::Board(span))) => {
                replies.check(0, Holder::Center, |page| examine_board(purchase, span, page))
            }
            None => Ok(Findings::default()),
        };
        Findings {
            step,
            ..findings.unwrap_or_else(|failure| Findings {
                failure: Some(failure),
                ..Findings::default()
            })
        }
    }

    /// Takes in the findings of the next step. Those of any other step are ignored.
    pub fn absorb(&mut self, findings: Findings) {
        let steps = self.steps();
        let is_next = findings.step == self.tally.steps && findings.step < steps;
        let Some(purchase) = self.purchase.as_ref().filter(|_| is_next && self.failure.is_none())
        else {
            return;
        };
        self.failure = findings.failure.clone().or_else(|| {
            let is_last = findings.step + 1 == steps;
            let added = self.tally.add(purchase, findings);
            let concluded = added.and_then(|()| {
                if is_last && self.plan.is_all() { self.tally.conclude(purchase) } else { Ok(()) }
            });
            concluded.err().map(blame(Check::Evidence, Party::Sender))
        });
    }
}

fn examine_rows(
    purchase: &Purchase,
    (block, indexes): (Option<u32>, &[u32]),
    in_full: bool,
    replies: &Replies,
    rng: &mut Rng,
) -> Result<Findings, Failure> {
    let round = &purchase.round;
    let (mut pseudonyms, mut rows, mut read) = (Vec::new(), Vec::new(), 0);
    for batch in indexes.chunks(Submission::batch_len(round)) {
        let (named, verified) = replies
            .check(read, Holder::Provider, |rows| verify_rows(round, batch, in_full, rows, rng))?;
        let hashes = named.iter().map(|pseudonym| merkle::leaf(&pseudonym.0));
        pseudonyms.extend(hashes.map(|hash| std::array::from_fn(|at| hash[at])));
        rows.extend(verified);
        read += 1;
    }
    purchase.goods.examine(block, (indexes, &rows), &Replies(&replies.0[read..]), rng)?;
    let sum = purchase.goods.sum().filter(|_| in_full).map(|_| Row::sum(round, &rows).to_stored());
    Ok(Findings { pseudonyms, sum, ..Findings::default() })
}

fn examine_board(purchase: &Purchase, span: Range<u64>, reply: &[u8]) -> Result<Findings> {
    let is_first = span.start == purchase.collection_span().start;
    let page = Page::from_bytes(&purchase.excerpt.checkpoint.head(), span, reply)?;
    let require = |holds, detail| Check::Whitelist.require(holds, Party::Both, detail);
    let continues = !is_first || page.before == Some(purchase.round.terms().board());
    require(continues, "the board does not continue the one that the round's terms name")?;
    let (mut listed, mut withdrawn) = (Vec::new(), Vec::new());
    for entry in page.entries.iter().filter(|entry| entry.round == purchase.round.id()) {
        let ends = matches!(entry.event, Event::Close { .. } | Event::Abort | Event::Seal { .. });
        require(!ends, "the round was closed twice")?;
        listed.extend(matches!(entry.event, Event::Whitelist(_)).then(|| entry.leaf()));
        if let Event::Withdrawal { index, .. } = entry.event {
            let place = purchase.round.withdrawn.binary_search(&index);
            require(place.is_ok(), "the seal counts a row that was withdrawn")?;
            withdrawn.extend(place);
        }
    }
    Ok(Findings { listed, withdrawn, ..Findings::default() })
}

impl Tally {
    fn add(&mut self, purchase: &Purchase, findings: Findings) -> Result<()> {
        let distinct = findings.pseudonyms.into_iter().all(|hash| self.pseudonyms.insert(hash));
        Check::Pseudonyms.require(distinct, Party::Both, "one pseudonym was counted twice")?;
        findings.listed.into_iter().for_each(|leaf| self.whitelist.push(leaf));
        self.withdrawn.resize(purchase.round.withdrawn.len(), false);
        findings.withdrawn.into_iter().for_each(|place| self.withdrawn[place] = true);
        if let Some(sum) = findings.sum {
            let sum = Row::from_stored(&purchase.round, &sum)?;
            self.sum = Some(Row::sum(&purchase.round, self.sum.iter().chain([&sum])));
        }
        self.steps += 1;
        Ok(())
    }

    /// The checks that only all the rows together allow.
    fn conclude(&self, purchase: &Purchase) -> Result<()> {
        let rebuilt =
            self.whitelist.head() == purchase.round.head && !self.withdrawn.contains(&false);
        Check::Whitelist.require(
            rebuilt,
            Party::Both,
            "the seal is not the list that the board admitted",
        )?;
        let added_up = self.sum.as_ref() == purchase.goods.sum();
        Check::Addition.require(
            added_up,
            Party::Both,
            "the sums are not those of the sealed contributions",
        )
    }
}
