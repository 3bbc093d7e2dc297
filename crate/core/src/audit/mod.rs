//! The consumer's audit, written once for the browser, the command line and saved records.
//!
//! It does no I/O. [`Audit::begin`] checks what was bought against the board. The caller then takes
//! each step: it sends [`Audit::requests`], has the replies [examined](Audit::examine) (steps are
//! independent, so in parallel if it likes), and [absorbs](Audit::absorb) the findings in order.
//! A refused request is an empty reply, and fails the audit.

mod plan;
mod purchase;
pub mod record;
mod report;
mod steps;

pub use self::plan::{Scope, sample};
pub use self::report::{Blocks, CheckReport, Report, Status};
pub use self::steps::Findings;
use self::{
    plan::{Plan, Steps},
    purchase::Purchase,
    steps::Tally,
};
use crate::market::board::Checkpoint;
use crate::market::{Holder, Market};
use crate::primitives::Hash;
use crate::sale::consumer::Consumer;
use crate::{Failure, Rng};

/// The messages that an audit starts from, none of them trusted yet.
#[derive(Clone)]
pub struct Case {
    /// The round.
    pub round: Vec<u8>,
    /// Its seal.
    pub seal: Vec<u8>,
    /// The consumer's own query; empty for a fit.
    pub query: Vec<u8>,
    /// The answer to it, or the fit.
    pub outcome: Vec<u8>,
}

/// An audit under way.
#[derive(Clone)]
pub struct Audit {
    market: Market,
    case: Case,
    /// None when the case itself failed.
    purchase: Option<Purchase>,
    plan: Plan,
    steps: Steps,
    tally: Tally,
    failure: Option<Failure>,
}

impl Audit {
    /// Checks the case, and only then draws the sample. `pinned` is the [`Audit::pin`] of any earlier
    /// audit of the same purchase.
    pub fn begin(
        market: Market,
        case: Case,
        pinned: Option<Hash>,
        scope: Scope,
        rng: &mut Rng,
    ) -> Self {
        let purchase = Purchase::verify(&market, &case, pinned, rng);
        let plan = match (&purchase, scope) {
            (_, Scope::All) => Plan::All,
            (Ok(purchase), Scope::Sample { size, seed }) => Plan::draw(purchase, size, &seed),
            (Err(_), Scope::Sample { .. }) => Plan::Rows(Vec::new()),
        };
        Self::new(market, case, purchase, plan)
    }

    fn new(market: Market, case: Case, purchase: Result<Purchase, Failure>, plan: Plan) -> Self {
        let failure = purchase.as_ref().err().cloned();
        let steps =
            purchase.as_ref().map(|purchase| Steps::new(&plan, purchase)).unwrap_or_default();
        Self {
            market,
            case,
            purchase: purchase.ok(),
            plan,
            steps,
            tally: Tally::default(),
            failure,
        }
    }

    /// The checkpoint that everything was checked against, for the caller to hold to her last one.
    pub fn checkpoint(&self) -> Option<&Checkpoint> {
        self.purchase.as_ref().map(|purchase| &purchase.excerpt.checkpoint)
    }

    /// What to store before the first request. Requests show the holders the sample, and without
    /// this they could feign an outage and come back with a result that lies only outside it.
    pub fn pin(&self) -> Option<Hash> {
        self.purchase.as_ref().map(Purchase::pin)
    }

    /// The number of steps.
    pub fn steps(&self) -> usize {
        self.steps.count()
    }

    /// Whether a check has failed, so that the remaining steps are of no use.
    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    /// The signed requests of one step, and whom each goes to.
    pub fn requests(&self, step: usize, consumer: &Consumer) -> Vec<(Holder, Vec<u8>)> {
        let query = self.purchase.as_ref().and_then(|purchase| purchase.claim.query);
        let asks = self.asks(step).into_iter();
        asks.map(|(holder, ask)| (holder, consumer.request(holder, query, ask))).collect()
    }

    /// The outcome of all checks so far. It is verified only once every step has been absorbed.
    pub fn report(&self) -> Report {
        Report::new(self)
    }
}
