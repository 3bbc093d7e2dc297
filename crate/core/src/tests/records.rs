//! Saved audits.

use super::*;
use crate::audit::record::Record;
use crate::market::Market;

fn verify(record: &[u8], pinned: Option<&Market>) -> Option<Report> {
    Record::from_bytes(record).ok().map(|record| record.verify(pinned, |_, _| (), &mut rng(0)))
}

fn verifies(record: &[u8]) -> bool {
    verify(record, None).is_some_and(|report| report.verified)
}

fn record(service: Service, scope: Scope) -> Vec<u8> {
    let mut market = open(offer(service, &[1]));
    market.fill(&[[0], [1], [1]]);
    let (consumer, case) = if service == Service::Matching {
        market.seal();
        let (consumer, query) = market.query(&[0], 1);
        let sale = market.evaluate(query);
        (consumer, market.post(sale))
    } else {
        market.sell_fit()
    };
    market.audit(case, scope, &consumer).1
}

/// `TPDM_EVERY_BYTE=1` changes every byte, which takes minutes; otherwise, one in each 31, which
/// still reaches every hash, key, point and scalar.
#[test]
fn any_changed_byte_fails() {
    let stride = if std::env::var_os("TPDM_EVERY_BYTE").is_some() { 1 } else { 31 };
    for (service, scope) in [(Service::Matching, sample(1)), (Service::Fitting, Scope::All)] {
        let mut record = record(service, scope);
        assert!(verifies(&record));
        assert!(!verifies(&record[..record.len() - 1]) && !verifies(&[&record[..], &[0]].concat()));
        for at in (0..record.len()).step_by(stride) {
            record[at] ^= 1 << (at % 8);
            assert!(!verifies(&record), "byte {at} of a {service:?} record");
            record[at] ^= 1 << (at % 8);
        }
    }
}

#[test]
fn a_record_from_other_holders_fails_under_pinned_keys() {
    let record = record(Service::Fitting, sample(1));
    let own = Record::from_bytes(&record).unwrap().market();
    assert!(verify(&record, Some(&own)).unwrap().verified);
    let other = Sandbox::open(offer(Service::Means, &[1]), Box::new(rng(9))).round;
    assert_caught(&verify(&record, Some(other.market())).unwrap(), Check::Round, Party::Sender);
}

#[test]
fn a_record_keeps_the_evidence_of_a_cheat() {
    let mut market = filled(Service::Matching);
    let (consumer, case) = market.sell_matches(|_, sale| sale.distances[2] = 0);
    let (_, record) = market.audit(case, sample(1), &consumer);
    assert_caught(&verify(&record, None).unwrap(), Check::AnswerProof, Party::Sender);
}

#[test]
fn a_record_cannot_leave_a_match_unchecked() {
    let mut market = filled(Service::Matching);
    let (_, case) = market.sell_matches(|_, sale| sale.distances[2] = 0);
    let audit =
        crate::audit::Audit::begin(*market.round.market(), case, None, sample(10), &mut rng(0));
    let mut head = audit.record_head();
    head.truncate(head.len() - 6 * 4);
    head.extend([1u32, 0].map(u32::to_be_bytes).concat());
    assert_caught(&verify(&head, None).unwrap(), Check::Evidence, Party::Sender);
}
