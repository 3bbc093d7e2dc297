//! Surveys and answers, written briefly.

use super::sandbox::{Sandbox, offer};
use crate::contribution::contributor::contribute;
use crate::market::offer::{Attribute, Offer, Service};
use crate::market::survey::{Answer, Declared, Kind, Protection, Question, Statistic, Survey};
use crate::market::terms::{Terms, Values};
use crate::primitives::decimal::Decimal;

fn words(text: &str) -> Vec<String> {
    text.split_whitespace().map(String::from).collect()
}

fn decimals(numbers: &[i64]) -> Vec<Decimal> {
    numbers.iter().copied().map(Decimal::from).collect()
}

/// A name that ends in `?` makes the question optional.
fn question(name: &str, kind: Kind) -> Question {
    Question {
        name: name.trim_end_matches('?').into(),
        text: String::new(),
        optional: name.ends_with('?'),
        kind,
    }
}

/// A number.
pub fn number(name: &str, [min, max, step]: [i64; 3], bins: &[i64]) -> Question {
    let [min, max, step] = [min, max, step].map(Decimal::from);
    let scale =
        Attribute { name: name.trim_end_matches('?').into(), unit: String::new(), min, max, step };
    question(name, Kind::Number { scale, bins: decimals(bins) })
}

/// A choice among some words.
pub fn choice(name: &str, options: &str, scores: &[i64]) -> Question {
    question(name, Kind::Choice { options: words(options), scores: decimals(scores) })
}

/// Up to `most` of some words.
pub fn multiple(name: &str, options: &str, most: u32) -> Question {
    question(name, Kind::Multiple { options: words(options), most })
}

/// A survey with groups of at least 3, and results such as `mean Salary by Role Site`.
pub fn survey(questions: &[Question], results: &[&str]) -> Offer {
    let declared = |text: &&str| {
        let (reported, by) = text.split_once(" by ").unwrap_or((text, ""));
        let mut questions = words(reported);
        let kind = match &*questions.remove(0) {
            "counts" => Statistic::Counts,
            "mean" => Statistic::Mean,
            _ => Statistic::Moments,
        };
        Declared { kind, questions, by: words(by) }
    };
    let (questions, results) = (questions.to_vec(), results.iter().map(declared).collect());
    let survey = Survey {
        questions,
        results,
        protection: Protection::Withholding { least_group: 3, allow_overlap: false },
    };
    Offer { survey: Some(survey), ..offer(Service::Survey, &[]) }
}

/// The same survey with noise in place of withholding, and equal shares of ε.
pub fn noisy(offer: Offer, epsilon: f64) -> Offer {
    let with_noise = |Survey { questions, results, .. }| {
        let shares = vec![1.0; results.len()];
        Survey::with_noise(questions, results, &shares, epsilon).expect("the survey is valid")
    };
    Offer { survey: offer.survey.map(with_noise), ..offer }
}

/// A survey that has every kind of question and of result.
pub fn pay_survey() -> Offer {
    let questions = [
        number("Salary", [0, 300_000, 100], &[40_000, 60_000, 90_000]),
        number("Years", [0, 50, 1], &[]),
        choice("Role", "Engineer Manager Other", &[]),
        choice("Content?", "No Partly Yes", &[1, 2, 3]),
        multiple("Perks?", "Bonus Car Remote", 2),
    ];
    let results = [
        "counts Perks",
        "counts Salary by Role",
        "mean Salary by Role",
        "mean Years by Role Content",
        "moments Salary Years",
    ];
    survey(&questions, &results)
}

/// One word for each question: `-` is blank, and a multiple's options each end in `;`.
pub fn answers(terms: &Terms, line: &str) -> crate::Result<Values> {
    let answer = |(question, word): (Question, &str)| {
        let answer = match word {
            "-" => Answer::Blank,
            _ if word.ends_with(';') => Answer::Several(words(&word.replace(';', " "))),
            _ => Answer::One(word.into()),
        };
        (question.name, answer)
    };
    let answers: Vec<_> =
        terms.offer().questions().into_iter().zip(line.split_whitespace()).map(answer).collect();
    terms.encode_answers(&answers)
}

impl Sandbox {
    /// Admits an honest submission for each line of [`answers`].
    pub fn fill_survey(&mut self, lines: &[impl AsRef<str>]) {
        for line in lines {
            let (credential, values) = (
                self.credential(),
                answers(self.round.terms(), line.as_ref()).expect("they are valid"),
            );
            let submission = contribute(&self.round, credential, &values, &mut *self.rng);
            self.admit(submission);
        }
    }
}
