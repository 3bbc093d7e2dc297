//! The same contributors in a market of each scheme.

use rand::{SeedableRng, rngs::StdRng};

/// Their squared distances from `[5, 5]` are 0, 5, 50, 9 and 32.
pub const PROFILES: [[i64; 2]; 5] = [[5, 5], [6, 3], [0, 10], [8, 5], [1, 1]];

pub fn rng(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}

pub mod printed {
    use tpdm_paper::bgn::Primes;
    use tpdm_paper::market::{Market, Outcome};
    use tpdm_paper::submission::Submission;

    use super::{PROFILES, rng};

    pub fn quiet(_: &str, _: usize, _: usize) {}

    pub fn matching() -> Market {
        let profiles = PROFILES.map(Vec::from);
        Market::for_matching(Primes::Toy, (&[10, 10], &profiles), &quiet, &mut rng(1)).unwrap()
    }

    pub fn fitting() -> Market {
        let rows = PROFILES.map(Vec::from);
        Market::for_fitting(Primes::Toy, (&[10, 10], &rows), true, &quiet, &mut rng(1)).unwrap()
    }

    /// A registered contributor's submission of any plaintexts.
    pub fn submission(market: &mut Market, plaintexts: &[i64]) -> Submission {
        let signer = market.center.enrol(&mut rng(2)).unwrap();
        Submission::new(market.center.key(), signer, plaintexts, &mut rng(3))
    }

    /// The results, once all three verifications have held.
    #[track_caller]
    pub fn verified(outcome: tpdm_paper::Result<Outcome>) -> Vec<u64> {
        let outcome = outcome.unwrap();
        assert!(outcome.first_layer && outcome.second_layer && outcome.recomputed, "{outcome:?}");
        outcome.results
    }

    pub fn distances(market: &mut Market, profile: &[i64]) -> Vec<u64> {
        verified(market.distances(profile, &quiet, &mut rng(4)))
    }
}

pub mod ours {
    use ark_ff::PrimeField;
    use tpdm_core::audit::{Case, Scope};
    use tpdm_core::contribution::credential::Credential;
    use tpdm_core::contribution::screening::{Finding, screen};
    use tpdm_core::contribution::submission::{Row, Submission};
    use tpdm_core::contribution::tracing::TO_THE_END;
    use tpdm_core::dishonest::{Sandbox, offer};
    use tpdm_core::market::offer::Service;
    use tpdm_core::market::terms::Values;
    use tpdm_core::primitives::group::{Element, G1, Scalar};
    use tpdm_core::sale::consumer::Consumer;
    use tpdm_core::services::Claim;

    use super::rng;

    /// Where the points of a submission start, for two attributes.
    pub const PID1: usize = 34;
    pub const FIRST_VALUE: usize = PID1 + 80 + G1::LEN;
    pub const SUM_OF_SQUARES: usize = FIRST_VALUE + 2 * G1::LEN;

    pub fn market(service: Service, profiles: &[[i64; 2]]) -> Sandbox {
        let mut market = Sandbox::open(offer(service, &[10, 10]), Box::new(rng(1)));
        market.fill(profiles);
        market
    }

    /// What the first layer makes of a batch.
    pub fn findings(market: &Sandbox, batch: &[Submission]) -> Vec<Finding> {
        screen(&market.round, batch, TO_THE_END, &mut rng(0))
    }

    pub fn point(bytes: &[u8]) -> G1 {
        G1::parse(&bytes[..G1::LEN]).unwrap()
    }

    pub fn digest(submission: &Submission) -> Scalar {
        Scalar::from_be_bytes_mod_order(&submission.digest().0)
    }

    /// The submission, with a change to the point that starts at `offset`.
    pub fn edited(
        market: &Sandbox,
        submission: &Submission,
        offset: usize,
        change: impl FnOnce(G1) -> G1,
    ) -> Submission {
        let (mut bytes, mut changed) = (submission.to_bytes(), Vec::new());
        change(point(&bytes[offset..])).write(&mut changed);
        bytes[offset..][..G1::LEN].copy_from_slice(&changed);
        Submission::from_bytes(&market.round, &bytes).unwrap()
    }

    pub fn with_sigma(market: &Sandbox, submission: &Submission, sigma: G1) -> Submission {
        edited(market, submission, Submission::encoded_len(&market.round) - G1::LEN, |_| sigma)
    }

    /// `SK1` and `SK2`: all the secrets that a contributor's machine ever holds.
    pub fn keys_in(credential: &Credential) -> [G1; 2] {
        let bytes = credential.to_bytes();
        [2, 1].map(|from_end| point(&bytes[bytes.len() - from_end * G1::LEN..]))
    }

    pub fn signed_with(market: &Sandbox, submission: &Submission, keys: [G1; 2]) -> Submission {
        with_sigma(market, submission, keys[1].times(digest(submission)).plus(keys[0]))
    }

    fn audited(market: &mut Sandbox, case: Case, consumer: &Consumer) -> Claim {
        let (report, _) = market.audit(case, Scope::All, consumer);
        assert!(report.verified, "{:?}", report.failure);
        report.claim.unwrap()
    }

    /// Buys and audits a query of a sealed market.
    pub fn ask(market: &mut Sandbox, profile: &Values, bound: u32) -> Claim {
        let consumer = market.consumer();
        let sale = market.evaluate(consumer.query(&market.sealed(), profile, bound, &mut rng(4)));
        let case = market.post(sale);
        audited(market, case, &consumer)
    }

    /// Buys and audits the fit of a sealed market.
    pub fn fit(market: &mut Sandbox) -> Claim {
        let fit = market.fit(Row::sum(&market.round, &market.points()));
        let (case, consumer) = (market.sell(&fit), market.consumer());
        audited(market, case, &consumer)
    }
}
