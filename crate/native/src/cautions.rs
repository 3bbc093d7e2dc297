//! What an operator should know of a round's terms, although they are valid.

use tpdm_core::market::offer::{Disclosure, Offer};
use tpdm_core::market::survey::{Declared, Kind, Protection, Survey};

use crate::words::title;

/// Each is a sentence or two, with what to do about it.
pub fn cautions(offer: &Offer) -> Vec<String> {
    match &offer.survey {
        Some(survey) => of_survey(survey),
        None if offer.service.takes_queries() => of_matching(offer),
        None => Vec::new(),
    }
}

fn of_survey(survey: &Survey) -> Vec<String> {
    let is_used = |name| {
        survey
            .results
            .iter()
            .any(|result| result.questions.contains(name) || result.by.contains(name))
    };
    let unused =
        survey.questions.iter().map(|question| &question.name).filter(|name| !is_used(name));
    let mut cautions: Vec<_> = unused
        .map(|name| format!("No result uses “{name}”, so its answers can never be read. Declare one, or do not ask it."))
        .collect();
    if let Some(epsilon) = survey.epsilon().filter(|epsilon| *epsilon > 4.0) {
        cautions.push(format!("An `epsilon` of {epsilon} protects little, and contributors are shown that. From 0.5 to 2 is usual."));
    }
    let is_plain_choice = |name: &&String| {
        let mut named = survey.questions.iter().filter(|question| question.name == **name);
        named.any(
            |question| matches!(&question.kind, Kind::Choice { scores, .. } if scores.is_empty()),
        )
    };
    let crosses = |result: &&Declared| result.questions.iter().filter(is_plain_choice).count() > 1;
    if let Some(result) = survey.results.iter().find(crosses).filter(|_| survey.epsilon().is_none())
    {
        cautions.push(format!(
            "“{}” has several choices, and a rare combination of them is not withheld. Where two nearly always go \
             together, the exception's answers can be worked out. Keep one of them, or add noise with `epsilon`.",
            title(result)
        ));
    }
    if matches!(survey.protection, Protection::Withholding { allow_overlap: true, .. }) {
        cautions.push(
            "With `allow_overlap`, a buyer may subtract one result from another and find a single person's answer. \
             Contributors are told so."
                .into(),
        );
    }
    cautions
}

fn of_matching(offer: &Offer) -> Vec<String> {
    let (budget, attributes, mut cautions) =
        (offer.budget, offer.attributes.len() as u32, Vec::new());
    if !offer.is_blind() {
        cautions.push(format!(
            "In this round the center sees each named contributor's distance from every query, and \
             keeps it: about {} queries give their profiles away. To avoid that, open the round with \
             `disclosure = \"blind\"`, which needs a current npm package or command.",
            attributes + 2
        ));
    }
    let possible = offer.attributes.iter().map(|attribute| ((attribute.range() + 1) as f64).log2());
    let bits = (possible.sum::<f64>().ceil() as u32).max(1);
    if offer.disclosure == Disclosure::Distances && budget.total >= attributes {
        cautions.push(format!(
            "`budget_total` is {}, and as few as {attributes} distance queries let buyers recover every \
             profile. Lower it, or disclose less.",
            budget.total
        ));
    } else if budget.per_consumer >= bits {
        cautions.push(format!(
            "`budget_per_consumer` is {}, and as few as {bits} answers of yes or no let one buyer \
             recover a profile. Lower it, or ask more.",
            budget.per_consumer
        ));
    }
    cautions
}

#[cfg(test)]
mod tests {
    use crate::plan::Plan;

    fn cautions(keys: &str) -> Vec<String> {
        let attributes =
            "attributes = [{ name = 'a', min = 0, max = 10 }, { name = 'b', min = 0, max = 10 }]";
        let plan: Plan = toml::from_str(&format!("title = 't'\n{keys}\n{attributes}")).unwrap();
        super::cautions(&plan.offer(0).unwrap())
    }

    #[test]
    fn each_caution_comes_exactly_when_it_is_due() {
        let blind = "service = 'matching'\ndisclosure = 'blind'";
        let distances = "service = 'matching'\ndisclosure = 'distances'";
        for (keys, expected) in [
            ("service = 'fitting'".into(), &[][..]),
            (blind.into(), &[]),
            (format!("{blind}\nbudget_per_consumer = 6"), &[]),
            (format!("{blind}\nbudget_per_consumer = 7"), &["as few as 7 answers"]),
            ("service = 'matching'".into(), &["disclosure = \"blind\""]),
            (distances.into(), &["the center sees"]),
            (
                format!("{distances}\nbudget_total = 50"),
                &["the center sees", "as few as 2 distance"],
            ),
        ] {
            let given = cautions(&keys);
            assert_eq!(given.len(), expected.len(), "{keys}: {given:?}");
            assert!(
                given.iter().zip(expected).all(|(text, part)| text.contains(part)),
                "{given:?}"
            );
        }
    }
}
