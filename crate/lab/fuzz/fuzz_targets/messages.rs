//! Every message that a holder or a contributor decodes, in its real context. What is accepted must
//! be written back the same.
#![no_main]

use std::sync::LazyLock;

use tpdm_core::Result;
use tpdm_core::audit::record::Record;
use tpdm_core::contribution::contributor::{read_receipt, verify_admission};
use tpdm_core::contribution::credential::Credential;
use tpdm_core::contribution::screening::screen;
use tpdm_core::contribution::submission::{Row, Submission};
use tpdm_core::market::Holder::Center;
use tpdm_core::market::board::{Checkpoint, Extension, Page};
use tpdm_core::market::entry::{Cause, Entry, Event};
use tpdm_core::market::round::{Proposal, Round, RoundSecrets};
use tpdm_core::market::seal::SealedRound;
use tpdm_core::market::ticket::Ticket;
use tpdm_core::matching::paired::query::Query;
use tpdm_core::matching::paired::unmasking::Share;
use tpdm_core::sale::request::Request;
use tpdm_core::sale::voucher::{read_redemption, redemption};
use tpdm_core::statistics::sums::Sums;
use tpdm_fuzz::{fixture, rng, seed};

const SEEDS: &str = "acceptance admission checkpoint consistency credential decryption extension inclusion \
                     page query receipt request seal share signed-sums stored-row submission ticket";

fn message(name: &str) -> Vec<u8> {
    fixture(&format!("messages/{name}"))
}

fn later_seeds() -> impl Iterator<Item = Vec<u8>> {
    let events =
        [Event::Withdrawal { index: 1, cause: Cause::Asked }, Event::Extension { from: 1, to: 2 }];
    let entries = events.map(|event| Entry { round: CONTEXT.query.round().id(), event }.to_bytes());
    let amended_seal = [&[2, 46], &message("seal")[2..], &[0; 4]].concat();
    entries.into_iter().chain([amended_seal, redemption(&message("ticket"), "voucher_00")])
}

struct Context {
    query: Query,
    proposal: Proposal,
    submission: Submission,
    checkpoint: Checkpoint,
    sums: Sums,
}

static CONTEXT: LazyLock<Context> = LazyLock::new(|| context().expect("the fixtures are valid"));

fn context() -> Result<Context> {
    let market = Record::from_bytes(&fixture("matching.record"))?.market();
    let sealed = |round, seal| {
        SealedRound::from_bytes(&Round::from_bytes(&market, &message(round))?, &message(seal))
    };
    let (matching, fitting) = (sealed("round", "seal")?, sealed("fitting-round", "fitting-seal")?);
    Ok(Context {
        query: Query::from_bytes(&matching, &message("query"), &mut rng())?,
        proposal: Proposal::from_bytes(&market, &message("proposal"))?,
        submission: Submission::from_bytes(&matching, &message("submission"))?,
        checkpoint: Checkpoint::from_bytes(&market, &message("checkpoint"))?,
        sums: Sums::new(&fitting, Row::from_stored(&fitting, &message("stored-row"))?)?,
    })
}

/// Each decoder refuses the other kinds at their second byte.
fn decode(bytes: &[u8]) {
    let Context { query, proposal, submission, checkpoint, sums } = &*CONTEXT;
    let (round, market, rng) = (query.round(), query.round().market(), &mut rng());
    let rewritten = [
        Entry::from_bytes(bytes).map(|entry| entry.to_bytes()),
        Checkpoint::from_bytes(market, bytes).map(|checkpoint| checkpoint.to_bytes()),
        Extension::from_bytes(market, bytes).map(|extension| extension.to_bytes()),
        Credential::from_bytes(round, bytes, rng).map(|credential| credential.to_bytes().to_vec()),
        Submission::from_bytes(round, bytes)
            .inspect(|one| _ = screen(round, std::slice::from_ref(one), 1, rng))
            .map(|one| one.to_bytes()),
        SealedRound::from_bytes(round, bytes).map(|sealed| sealed.seal_bytes()),
        Ticket::from_bytes(market, bytes).map(|ticket| ticket.to_bytes()),
        Query::from_bytes(round, bytes, rng).map(|query| query.to_bytes()),
        Share::from_bytes(query, Center, bytes).map(|share| share.to_bytes()),
        sums.verify_decryption(Center, bytes).map(|part| part.to_bytes()),
        Row::from_stored(round, bytes).map(|row| row.to_stored()),
        RoundSecrets::from_bytes(round, bytes).map(|secrets| secrets.to_bytes().to_vec()),
    ];
    assert!(rewritten.iter().flatten().all(|written| written == bytes));
    let head = checkpoint.head();
    let _ = proposal.clone().complete(bytes, |_| [0; 64]);
    let _ =
        Request::from_bytes(market, Center, bytes).map(|request| request.ask.check_against(round));
    let _ = Page::from_bytes(&head, 0..head.size, bytes);
    let _ = checkpoint.verify_history(
        tpdm_core::primitives::merkle::Head { size: bytes.len() as u64 % 50, ..head },
        bytes,
    );
    let _ = (
        read_receipt(round, bytes),
        read_redemption(market, bytes),
        verify_admission(round, submission, bytes),
        sums.verify_agreement(Center, bytes),
    );
    let (pseudonym, digest) = (submission.pseudonym(), submission.digest());
    let _ = round.verify_inclusion(
        tpdm_core::market::entry::Listing { index: 0, pseudonym, digest, appealed: false },
        bytes,
    );
}

libfuzzer_sys::fuzz_target!(init: seed("messages", SEEDS.split_whitespace().map(message).chain(later_seeds())), |bytes: &[u8]| decode(bytes));
