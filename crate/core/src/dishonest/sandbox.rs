//! Both holders in memory, in league with each other: they check nothing and sign whatever their
//! fields hold. Left alone they behave honestly; a test changes a field between two steps.

use crate::Rng;
use crate::audit::{Audit, Case, Report, Scope, record};
use crate::center::Center;
use crate::contribution::contributor::contribute;
use crate::contribution::credential::Credential;
use crate::contribution::rows::prove_rows;
use crate::contribution::submission::{Row, Submission};
use crate::market::AccountId;
use crate::market::board::{Checkpoint, Excerpt, Page, sign_head};
use crate::market::entry::{Cause, Entry, Event, Listing};
use crate::market::offer::{Attribute, Budget, Disclosure, Offer, Service};
use crate::market::round::{Round, RoundSecrets};
use crate::market::seal::{SealedRound, signed_part};
use crate::market::terms::Values;
use crate::market::{Holder, Market};
use crate::matching::blind::Concluded;
use crate::matching::paired::answer::{Verdict, decrypt};
use crate::matching::paired::evaluation::{Evaluator, RowResult, prove_results};
use crate::matching::paired::query::Query;
use crate::matching::paired::unmasking::{Share, UnlockedQuery};
use crate::primitives::codec::{Kind, encode};
use crate::primitives::decimal::Decimal;
use crate::primitives::merkle::Tree;
use crate::primitives::random_bytes;
use crate::primitives::signing::{SigningKey, Tag};
use crate::sale::consumer::Consumer;
use crate::sale::request::{Ask, Request};
use crate::statistics::sums::Sums;

pub(super) const MADE_HERE: &str = "the sandbox made it itself";

/// An offer of whole-number attributes, each from 0 to its range.
pub fn offer(service: Service, ranges: &[i64]) -> Offer {
    let attribute = |(at, range): (usize, &i64)| Attribute {
        name: format!("attribute {}", at + 1),
        unit: String::new(),
        min: 0.into(),
        max: (*range).into(),
        step: 1.into(),
    };
    Offer {
        title: "Sandbox".into(),
        description: String::new(),
        service,
        disclosure: Disclosure::Matches,
        attributes: ranges.iter().enumerate().map(attribute).collect(),
        survey: None,
        closes_at: 2_000_000_000,
        erases_at: 2_100_000_000,
        least_contributors: 2,
        most_contributors: 2000,
        tracing_depth: 4,
        reward: 1,
        budget: Budget::usual(service, Disclosure::Matches, 0),
        vouchers: None,
    }
}

/// A query that has been worked out, and not yet posted.
pub struct Sale {
    /// The query and its shares.
    pub query: UnlockedQuery,
    /// What the provider commits to.
    pub results: Vec<RowResult>,
    /// What the center answers from.
    pub distances: Vec<u32>,
}

impl Sale {
    fn tree(&self) -> Tree {
        self.results
            .iter()
            .zip(0..)
            .map(|(r, index)| RowResult::leaf(index, &r.to_bytes()))
            .collect()
    }

    pub(crate) fn verdict(&self) -> Verdict {
        Verdict::new(self.query.clone(), self.tree().head().root, [7; 32], &self.distances)
    }
}

/// A market with one round.
pub struct Sandbox {
    /// The center's secrets.
    pub center: Center,
    /// The center's signing key and the provider's.
    pub keys: [SigningKey; 2],
    /// Their halves of the round's key.
    pub secrets: [RoundSecrets; 2],
    /// The round.
    pub round: Round,
    /// Every entry so far.
    pub board: Vec<Entry>,
    /// The rows that are sealed and served.
    pub rows: Vec<(Listing, Submission)>,
    /// The indexes of those that the seal withdraws.
    pub withdrawn: Vec<u32>,
    /// The query that evidence is given for.
    pub sale: Option<Sale>,
    /// The blocks of the blind query that evidence is given for.
    pub blocks: Vec<Concluded>,
    /// The source of all randomness.
    pub rng: Box<Rng>,
}

impl Sandbox {
    /// Opens a round.
    pub fn open(offer: Offer, mut rng: Box<Rng>) -> Self {
        let center = Center::from_seed(&random_bytes(&mut *rng));
        let keys = [center.key().clone(), SigningKey::from_seed(&random_bytes(&mut *rng))];
        let market = Market::new(keys[0].public(), keys[1].public()).expect(MADE_HERE);
        let proposed = center.propose(market, offer, Tree::default().head(), &mut *rng);
        let (proposal, center_secrets) = proposed.expect("the offer is valid");
        let (_, acceptance, provider_secrets) = proposal.accept(&keys[1], &mut *rng);
        let round = center.open(proposal, &acceptance).expect(MADE_HERE);
        let (secrets, board) = ([center_secrets, provider_secrets], vec![Entry::open(&round)]);
        Self {
            center,
            keys,
            secrets,
            round,
            board,
            rows: Vec::new(),
            withdrawn: Vec::new(),
            sale: None,
            blocks: Vec::new(),
            rng,
        }
    }

    /// Whole numbers, as the round's values.
    pub fn values(&self, values: &[i64]) -> Values {
        let values: Vec<_> = values.iter().copied().map(Decimal::from).collect();
        self.round.terms().encode(&values).expect("the values are in range")
    }

    /// A credential for a new account.
    pub fn credential(&mut self) -> Credential {
        self.center.credential(
            &self.round,
            &AccountId(random_bytes(&mut *self.rng)),
            &mut *self.rng,
        )
    }

    /// An honest submission from a new account.
    pub fn submission(&mut self, values: &[i64]) -> Submission {
        let (credential, values) = (self.credential(), self.values(values));
        contribute(&self.round, credential, &values, &mut *self.rng)
    }

    /// Whitelists anything, and returns its receipt.
    pub fn admit(&mut self, submission: Submission) -> Vec<u8> {
        let (pseudonym, digest) = (submission.pseudonym(), submission.digest());
        let listing = Listing { index: self.rows.len() as u32, pseudonym, digest, appealed: false };
        let entry = Entry::whitelist(self.round.id(), listing);
        self.board.push(entry.clone());
        self.rows.push((listing, submission));
        self.excerpt(&[entry]).to_receipt()
    }

    /// Admits an honest submission for each profile.
    pub fn fill<const N: usize>(&mut self, profiles: &[[i64; N]]) {
        for profile in profiles {
            let submission = self.submission(profile);
            self.admit(submission);
        }
    }

    /// The board's tree.
    pub fn board_tree(&self) -> Tree {
        self.board.iter().map(Entry::leaf).collect()
    }

    /// The board as it stands, signed by both.
    pub fn checkpoint(&self) -> Checkpoint {
        let (market, head) = (self.round.market(), self.board_tree().head());
        let signatures = self.keys.each_ref().map(|key| sign_head(market, &head, key));
        Checkpoint::new(market, head, signatures).expect(MADE_HERE)
    }

    /// Proves the last occurrence of each of the entries.
    pub fn excerpt(&self, entries: &[Entry]) -> Excerpt {
        let locate = |entry: &Entry| {
            (
                self.board.iter().rposition(|posted| posted == entry).expect(MADE_HERE) as u64,
                entry.clone(),
            )
        };
        Excerpt::new(&self.board_tree(), self.checkpoint(), entries.iter().map(locate).collect())
    }

    fn seal_tree(&self) -> Tree {
        self.rows
            .iter()
            .map(|(listing, _)| Entry::whitelist(self.round.id(), *listing).leaf())
            .collect()
    }

    /// The rows as they stand, signed by both.
    pub fn sealed(&self) -> SealedRound {
        let head = self.seal_tree().head();
        let signatures = self
            .keys
            .each_ref()
            .map(|key| key.sign(Tag::Seal, &signed_part(&self.round, &head, &self.withdrawn)));
        SealedRound {
            round: self.round.clone(),
            head,
            withdrawn: self.withdrawn.clone().into(),
            signatures,
        }
    }

    /// Withdraws a row after those withdrawn so far.
    pub fn withdraw(&mut self, index: u32) {
        self.board.push(Entry {
            round: self.round.id(),
            event: Event::Withdrawal { index, cause: Cause::Asked },
        });
        self.withdrawn.push(index);
    }

    /// Closes and seals the round.
    pub fn seal(&mut self) -> SealedRound {
        let sealed = self.sealed();
        self.board.extend_from_slice(&sealed.entries()[1..]);
        sealed
    }

    /// A new account with a ticket.
    pub fn consumer(&mut self) -> Consumer {
        let rng = &mut *self.rng;
        let key = SigningKey::from_seed(&random_bytes(rng));
        let ticket =
            self.center.ticket(self.round.id(), &AccountId(random_bytes(rng)), key.public(), rng);
        Consumer::new(&self.round, key, &ticket.to_bytes()).expect(MADE_HERE)
    }

    /// The rows' points.
    pub fn points(&self) -> Vec<Row> {
        self.rows
            .iter()
            .map(|(_, submission)| super::unchecked_row(&self.round, submission))
            .collect()
    }

    /// The sum of the rows that count.
    pub fn sum(&self) -> Row {
        let (points, sealed) = (self.points(), self.sealed());
        Row::sum(
            &sealed,
            sealed
                .indexes_at(0..sealed.contributors())
                .iter()
                .map(|index| &points[*index as usize]),
        )
    }

    /// Unlocks a query, evaluates it and decrypts the results.
    pub fn evaluate(&mut self, query: Query) -> Sale {
        let share = |holder| Share::new(&query, holder, &self.secrets[holder as usize]);
        let shares = Holder::BOTH.map(share);
        let query = UnlockedQuery::new(query, shares);
        let evaluator = Evaluator::new(&query, &self.secrets[1]);
        let results: Vec<_> = self.points().iter().map(|row| evaluator.evaluate(row)).collect();
        let distances = decrypt(query.query(), &self.secrets[0], &results).expect(MADE_HERE);
        Sale { query, results, distances }
    }

    /// Posts a sale on the board, and returns what its consumer holds.
    pub fn post(&mut self, sale: Sale) -> Case {
        let (query, verdict) = (sale.query.query().clone(), sale.verdict());
        let entries = [query.entry(), verdict.entry()];
        self.board.extend_from_slice(&entries);
        self.sale = Some(sale);
        let excerpt = self.excerpt(&[&query.round().entries()[..], &entries].concat());
        self.case(query.round(), query.to_bytes(), verdict.to_outcome(&excerpt))
    }

    /// Decrypts the sums of some rows.
    pub fn fit(&mut self, sums: Row) -> Sums {
        self.finish(Sums::new(&self.sealed(), sums).expect("the round sells statistics"))
    }

    /// Takes every step that is left.
    pub fn finish(&mut self, mut sums: Sums) -> Sums {
        while !sums.is_finished() {
            self.open_next(&mut sums);
        }
        sums
    }

    /// Takes the next step of a decryption.
    pub fn open_next(&mut self, sums: &mut Sums) {
        let parts = Holder::BOTH.map(|holder| {
            let at = holder as usize;
            sums.decrypt((holder, &self.keys[at]), &self.secrets[at], &mut *self.rng)
        });
        sums.solve(parts).expect("the sums are small enough");
    }

    /// What the buyer of a fit holds.
    pub fn sell(&self, fit: &Sums) -> Case {
        let sealed = self.sealed();
        self.case(&sealed, Vec::new(), fit.to_outcome(&self.excerpt(&fit.entries())))
    }

    pub(super) fn case(&self, sealed: &SealedRound, query: Vec<u8>, outcome: Vec<u8>) -> Case {
        Case { round: self.round.to_bytes(), seal: sealed.seal_bytes(), query, outcome }
    }

    /// Answers a request for evidence.
    pub fn reply(&mut self, holder: Holder, request: &[u8]) -> Vec<u8> {
        fn pick<T: Clone>(all: &[T], indexes: &[u32]) -> Vec<T> {
            indexes.iter().map(|index| all[*index as usize].clone()).collect()
        }
        let request =
            Request::from_bytes(self.round.market(), holder, request).expect("it is signed");
        let secrets = &self.secrets[holder as usize];
        match (request.ask, &self.sale) {
            (Ask::Rows { indexes, with_proofs }, _) => {
                prove_rows(&self.seal_tree(), &pick(&self.rows, &indexes), with_proofs)
                    .expect(MADE_HERE)
            }
            (Ask::Results { indexes }, Some(sale)) => {
                let results = pick(&sale.results, &indexes);
                prove_results(
                    &sale.query,
                    secrets,
                    &sale.tree(),
                    (&indexes, &results),
                    &mut *self.rng,
                )
            }
            (Ask::AnswerProof { indexes }, Some(sale)) => {
                let (results, distances) =
                    (pick(&sale.results, &indexes), pick(&sale.distances, &indexes));
                let proof =
                    sale.verdict().prove(secrets, (&indexes, &results), &distances, &mut *self.rng);
                // Where no proof can even be shaped, a liar still sends something.
                proof.unwrap_or_else(|_| encode(Kind::AnswerProof, |_| ()))
            }
            (Ask::Block { number }, _) => self.blocks[number as usize].evidence.clone(),
            (Ask::Board { span, size }, _) => {
                let entries = &self.board[span.start as usize..span.end as usize];
                let entries: Vec<_> = entries.iter().map(Entry::to_bytes).collect();
                Page::prove(&self.board_tree(), size, span, &entries)
            }
            _ => Vec::new(),
        }
    }

    /// Runs a whole audit, and returns its report and its record.
    pub fn audit(&mut self, case: Case, scope: Scope, consumer: &Consumer) -> (Report, Vec<u8>) {
        let mut audit = Audit::begin(*self.round.market(), case, None, scope, &mut *self.rng);
        let mut record = audit.record_head();
        for step in 0..audit.steps() {
            let requests = audit.requests(step, consumer);
            let replies: Vec<_> =
                requests.iter().map(|(to, request)| self.reply(*to, request)).collect();
            record.extend(replies.iter().flat_map(|reply| record::frame(reply)));
            audit.absorb(audit.examine(step, &replies, &mut *self.rng));
        }
        (audit.report(), record)
    }
}
