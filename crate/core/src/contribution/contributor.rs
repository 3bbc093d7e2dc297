//! The contributor: she encrypts, proves and signs her values, and checks that they got in.

use std::ops::ControlFlow;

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
use crate::primitives::random_bytes;
use crate::primitives::signing::Tag;
use crate::primitives::value_proof::Cover;
use crate::{Check, Party, Result, Rng};

/// Slots that are encrypted between two reports of progress: about a twentieth of a second in a browser.
const SLOTS_PER_STEP: usize = 64;

/// Makes the one submission that a credential may sign. Store it before sending it.
pub fn contribute(
    round: &Round,
    credential: Credential,
    values: &Values,
    rng: &mut Rng,
) -> Submission {
    Draft::new(round, credential, values, rng).finish(rng)
}

/// A submission whose slots are being encrypted.
pub(crate) struct Draft {
    round: Round,
    credential: Credential,
    pub witness: Zeroizing<Vec<Scalar>>,
    pub plaintexts: Zeroizing<Vec<Scalar>>,
    rho: Zeroizing<[Scalar; 1]>,
    row: Row,
}

impl Draft {
    pub fn new(round: &Round, credential: Credential, values: &Values, rng: &mut Rng) -> Self {
        let (shape, rho) = (&round.terms().shape, Zeroizing::new([random_scalar(rng)]));
        let (witness, plaintexts) = (shape.witness(&values.0), shape.plaintexts(&values.0));
        Self {
            round: round.clone(),
            credential,
            witness,
            plaintexts,
            row: Row::encrypt(round, &[], rho[0]),
            rho,
        }
    }

    /// The slots that are encrypted.
    pub fn done(&self) -> usize {
        self.row.masked().len()
    }

    /// Takes one step, and with the last returns the submission.
    pub fn advance(mut self, rng: &mut Rng) -> ControlFlow<Submission, Self> {
        let rest = &self.plaintexts[self.done()..];
        if rest.len() <= SLOTS_PER_STEP {
            return ControlFlow::Break(self.finish(rng));
        }
        self.row.encrypt_more(&self.round, &rest[..SLOTS_PER_STEP], self.rho[0]);
        ControlFlow::Continue(self)
    }

    /// Encrypts the other slots, proves that all follow from the witness, and signs.
    pub fn finish(self, rng: &mut Rng) -> Submission {
        let Self { round, credential, witness, plaintexts, rho, mut row } = self;
        row.encrypt_more(&round, &plaintexts[row.masked().len()..], rho[0]);
        let statement = row.statement(&round, &credential.pseudonym());
        let proof =
            statement.prove_witness(&witness, &*rho, Cover::Level, &random_bytes::<32>(rng));
        let (row, proof) =
            (Writer::collect(|out| row.write(out)), Writer::collect(|out| proof.write(out)));
        Submission::sign(&round, credential, row, proof)
    }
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
