//! What a round asks and sells.

use serde_json::json;
use tpdm_core::api::RoundStatus;
use tpdm_core::market::offer::{Attribute, Disclosure, Offer, Service};
use tpdm_core::market::round::Round;
use tpdm_core::market::survey::{Kind, Protection, Question, Survey};
use tpdm_native::words::{meaning_of_epsilon, title};

use super::{Output, moment, table};

fn attributes(offer: &Offer) -> String {
    let mut rows = vec![["attribute", "unit", "from", "to", "step"].map(String::from).to_vec()];
    rows.extend(offer.attributes.iter().map(|Attribute { name, unit, min, max, step }| {
        vec![name.clone(), unit.clone(), min.to_string(), max.to_string(), step.to_string()]
    }));
    table(&rows)
}

fn questionnaire(survey: &Survey) -> String {
    let line = |Question { name, text, optional, kind }: &Question| {
        let takes = match kind {
            Kind::Number { scale: Attribute { unit, min, max, step, .. }, .. } => {
                format!("{}, in steps of {step}", format!("{min} to {max} {unit}").trim_end())
            }
            Kind::Choice { options, .. } => format!("one of: {}", options.join("; ")),
            Kind::Multiple { options, most } => format!("up to {most} of: {}", options.join("; ")),
        };
        let heading = format!("{name}{} {text}", if *optional { " (optional)" } else { "" });
        format!("{}\n  {takes}\n", heading.trim_end())
    };
    let results: String =
        survey.results.iter().map(|result| format!("  {}\n", title(result))).collect();
    let protection = match survey.protection {
        Protection::Noise { .. } => meaning_of_epsilon(survey.epsilon().unwrap_or(f64::NAN)),
        Protection::Withholding { least_group, allow_overlap } => format!(
            "A group of fewer than {least_group} people is withheld.{}",
            if allow_overlap {
                " Results may overlap, so subtracting them could still single someone out."
            } else {
                ""
            }
        ),
    };
    format!(
        "{}\nOnly these are decrypted:\n{results}{protection}\n",
        survey.questions.iter().map(line).collect::<String>()
    )
}

pub fn describe_round(round: &Round, status: &RoundStatus) -> Output {
    let offer = round.offer();
    let sells = match offer.service {
        Service::Fitting => "It sells means and covariances.".into(),
        Service::Means => "It sells means.".into(),
        Service::Survey => "It is a survey.".into(),
        Service::Matching => format!(
            "It discloses {} to at most {} queries, {} from each buyer.",
            match offer.disclosure {
                Disclosure::Matches => "matches",
                Disclosure::Distances => "distances",
                Disclosure::Blind => "matches, found blind,",
            },
            offer.budget.total,
            offer.budget.per_consumer
        ),
    };
    let (title, description, reward) = (&offer.title, &offer.description, offer.reward);
    let price = offer
        .vouchers
        .as_ref()
        .map(|vouchers| format!("\nEach purchase takes a voucher. {}", vouchers.price));
    let price = price.as_deref().unwrap_or_default().trim_end();
    let text = format!(
        "{title}\n{description}\n{sells} Credits for a contribution: {reward}.{price}\n\
         It is {}, with {} contributors; with fewer than {}, nothing is decrypted.\n\
         It closes by {}, and its keys are erased by {}.\n\n{}",
        json!(status.phase).as_str().unwrap_or_default(),
        status.contributors,
        offer.least_contributors,
        match status.closes_at == offer.closes_at {
            true => moment(offer.closes_at),
            false =>
                format!("{} (moved from {})", moment(status.closes_at), moment(offer.closes_at)),
        },
        moment(offer.erases_at),
        offer.survey.as_ref().map_or_else(|| attributes(offer), questionnaire)
    );
    Output::new(json!({ "round": round.id(), "terms": offer, "status": status }), text)
}
