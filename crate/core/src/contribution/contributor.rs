//! The contributor: she encrypts, proves and signs her values, and checks that they got in.

use zeroize::Zeroizing;

use crate::contribution::credential::Credential;
use crate::contribution::submission::{Row, Submission};
use crate::market::Holder;
use crate::market::board::{Checkpoint, Excerpt};
use crate::market::entry::{Entry, Event, Listing};
use crate::market::round::Round;
use crate::market::terms::Values;
use crate::primitives::codec::{Kind, Writer, decode};
use crate::primitives::group::{Scalar, random_scalar};
use crate::primitives::signing::Tag;
use crate::primitives::value_proof::Cover;
use crate::{Check, Party, Result, Rng};

/// Makes the one submission that a credential may sign. Store it before sending it.
pub fn contribute(
    round: &Round,
    credential: Credential,
    values: &Values,
    rng: &mut Rng,
) -> Submission {
    submit(round, credential, &values.0, &round.terms().shape.plaintexts(&values.0), rng)
}

/// Encrypts `plaintexts`, and proves that they follow from `values`.
pub(crate) fn submit(
    round: &Round,
    credential: Credential,
    values: &[u64],
    plaintexts: &[Scalar],
    rng: &mut Rng,
) -> Submission {
    let rho = Zeroizing::new([random_scalar(rng)]);
    let row = Row::encrypt(round, plaintexts, rho[0]);
    let proof =
        row.statement(round, &credential.pseudonym()).prove(values, &*rho, Cover::Level, rng);
    let (row, proof) =
        (Writer::collect(|out| row.write(out)), Writer::collect(|out| proof.write(out)));
    Submission::sign(round, credential, row, proof)
}

/// Checks that a receipt puts some listing of this round on the board, under a checkpoint signed by both.
pub fn read_receipt(round: &Round, receipt: &[u8]) -> Result<(Listing, Checkpoint)> {
    let excerpt = decode(Kind::Receipt, receipt, |input| Excerpt::read(input, round.market(), 1))?;
    Ok((listing_in(round, &excerpt.entries[0])?, excerpt.checkpoint))
}

/// Checks that a receipt puts this very submission on the board.
pub fn verify_receipt(
    round: &Round,
    submission: &Submission,
    receipt: &[u8],
) -> Result<(Listing, Checkpoint)> {
    let (listing, checkpoint) = read_receipt(round, receipt)?;
    Ok((require_hers(submission, listing)?, checkpoint))
}

/// Checks the center's own word that it has whitelisted this submission.
pub fn verify_admission(
    round: &Round,
    submission: &Submission,
    admission: &[u8],
) -> Result<Listing> {
    let (entry, signature) =
        decode(Kind::Admission, admission, |input| Ok((Entry::read(input)?, input.array()?)))?;
    let signed =
        round.market().key(Holder::Center).signed(Tag::Admission, &entry.to_bytes(), &signature);
    Check::Receipt.require(signed, Party::Sender, "the admission lacks the center's signature")?;
    require_hers(submission, listing_in(round, &entry)?)
}

fn listing_in(round: &Round, entry: &Entry) -> Result<Listing> {
    match entry.event {
        Event::Whitelist(listing) if entry.round == round.id() => Ok(listing),
        _ => Err(Check::Receipt
            .failed(Party::Sender, "the receipt is not for a contribution to this round")),
    }
}

fn require_hers(submission: &Submission, listing: Listing) -> Result<Listing> {
    let hers = (listing.pseudonym, listing.digest) == (submission.pseudonym(), submission.digest());
    Check::Receipt.require(hers, Party::Sender, "the receipt is for another contribution")?;
    Ok(listing)
}
