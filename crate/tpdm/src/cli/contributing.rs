//! `tpdm contribute`, for one account.

use serde_json::{Value, json};
use tpdm_core::api::Phase;
use tpdm_core::market::round::Round;
use tpdm_core::market::survey::{Answer, Kind};
use tpdm_table::{DecimalMark, Notes, Weight};

use super::doubts;
use crate::answers::{self, Answers, as_submitted};
use crate::client::{Client, Given};
use crate::output::{Output, warnings};
use crate::progress::Progress;
use crate::simulate::dataset::rounded;
use crate::{Code, Result};

#[derive(Clone, Copy, clap::Args)]
pub struct Manner {
    /// In a survey or a blind round: take the place of the earlier contribution, which counts until this one does
    #[arg(long)]
    pub replace: bool,
    /// Show what would be signed, and sign nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Sign in spite of doubts about what was meant
    #[arg(long)]
    sign_anyway: bool,
}

impl Manner {
    /// Refuses to go on while there is a doubt.
    pub fn require_sure(self, notes: &Notes) -> Result<()> {
        let doubts = notes.at_least(Weight::Doubt);
        let message = format!(
            "nothing was signed, since signing cannot be undone and there is doubt:\n- {}\nIf all is as you mean it, give --sign-anyway",
            doubts.join("\n- ")
        );
        Code::InvalidArgument.unless(doubts.is_empty() || self.sign_anyway, &message)
    }
}

pub struct Contributing<'a> {
    pub client: &'a Client,
    pub round: &'a Round,
    pub phase: Phase,
    pub manner: Manner,
}

impl Contributing<'_> {
    /// Refuses an account that could not contribute. Otherwise, returns whether one of its contributions would stay as it is.
    pub async fn has_signed(&self, token: &str) -> Result<bool> {
        let account = self.client.account_patiently(token).await?;
        Code::Revoked.unless(!account.revoked, "this account has been revoked")?;
        let has_signed = account.contributions.iter().any(|one| one.round == self.round.id());
        Code::RoundClosed.unless(
            self.phase == Phase::Open || has_signed && !self.manner.replace,
            "the round has closed",
        )?;
        Ok(has_signed && !self.manner.replace)
    }

    pub async fn values(
        &self,
        token: String,
        typed: &[String],
        mark: Option<DecimalMark>,
    ) -> Result<Output> {
        let (attributes, mut notes) = (&self.round.offer().attributes, Notes::default());
        let message =
            "a survey takes its answers by name: give --answer NAME=ANSWER for each question";
        Code::InvalidArgument.unless(self.round.offer().survey.is_none(), message)?;
        let read = |(at, text): (usize, &String)| match attributes.get(at) {
            Some(scale) => doubts::typed(scale, text, mark, &mut notes),
            None => crate::simulate::dataset::typed(text),
        };
        let values = typed.iter().enumerate().map(read).collect::<Result<Vec<_>>>()?;
        let submitted = rounded(attributes, &values);
        let shown = submitted.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
        self.one((token, values), ("values", json!(submitted), shown), &notes).await
    }

    pub async fn answers(
        &self,
        token: String,
        typed: &[String],
        mark: Option<DecimalMark>,
    ) -> Result<Output> {
        let (questions, mut notes) = (self.round.offer().questions(), Notes::default());
        let mut answers = typed
            .iter()
            .map(|text| answers::typed(&questions, text))
            .collect::<Result<Answers>>()?;
        for (name, answer) in &mut answers {
            let kind = questions
                .iter()
                .find(|question| question.name == *name)
                .map(|question| &question.kind);
            if let (Some(Kind::Number { scale, .. }), Answer::One(text)) = (kind, answer) {
                *text = doubts::typed(scale, text, mark, &mut notes)?.to_string();
            }
        }
        let (submitted, shown) = as_submitted(&questions, &answers);
        self.one((token, answers), ("answers", submitted, shown), &notes).await
    }

    /// `submitted` is what the contribution holds, for programs under the `key`, and `shown` the same for people.
    async fn one(
        &self,
        entry: (String, impl Given),
        (key, submitted, shown): (&str, Value, String),
        notes: &Notes,
    ) -> Result<Output> {
        let Self { client, round, phase, manner } = *self;
        entry.1.encode(round.terms())?;
        manner.require_sure(notes)?;
        if manner.dry_run {
            Code::AlreadyContributed
                .unless(!self.has_signed(&entry.0).await?, self.earlier_stays())?;
            let text = format!("Nothing was signed. The contribution would hold {shown}.");
            return Ok(Output::new(json!({ "dry_run": true, key: submitted }), text)
                .warned(warnings(notes)));
        }
        let receipt = client
            .contribute_as(round, &[entry], manner.replace, &Progress::shown())
            .await
            .remove(0)?;
        let (listing, earlier) = (receipt.listing, receipt.signed_earlier);
        let sealed = client.is_sealed(round, listing).await?;
        let json = json!({
            "verified": true, "sealed": sealed, "round": round.id(), "row": listing.index + 1,
            "pseudonym": listing.pseudonym, "appealed": listing.appealed, "signed_earlier": earlier,
            key: (!earlier).then_some(&submitted), "receipt": hex::encode(receipt.bytes),
        });
        let standing = match (sealed, phase) {
            (true, _) => ", under its seal",
            (_, Phase::Aborted) => ", which had too few contributors and was erased",
            _ => "",
        };
        let holds = if earlier {
            "the values that you gave the first time: an account signs once per round".to_owned()
        } else {
            shown
        };
        let (row, title) = (listing.index + 1, &round.offer().title);
        let text = format!(
            "Receipt verified: you are row {row} of “{title}”{standing}.\nIt holds {holds}."
        );
        let warnings = if earlier {
            vec![format!("What you gave now was not taken: {}.", self.earlier_stays())]
        } else {
            warnings(notes)
        };
        Ok(Output::new(json, text).warned(warnings))
    }

    pub fn earlier_stays(&self) -> &'static str {
        if self.round.offer().allows_withdrawal() {
            "this account has signed before, and only --replace changes that"
        } else {
            "this account has signed before, and this kind of round allows no change"
        }
    }
}
