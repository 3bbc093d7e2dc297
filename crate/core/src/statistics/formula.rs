//! `Y ~ A + B`, as the terms of one moments result.

use crate::market::offer::Offer;
use crate::market::survey::{Statistic, Table, listed};
use crate::{Error, Result};

/// A formula's variables, as terms of its result's cross products.
pub(super) struct Model {
    pub table: usize,
    /// The constant first, then the predictors, and the response last.
    pub terms: Vec<usize>,
}

/// Takes the longest name that ends before a sign or at the end, since a name may itself hold a sign.
fn take_name<'a>(text: &'a str, names: &[(&str, usize)]) -> Option<(Vec<usize>, &'a str)> {
    let rest_after = |name: &str| {
        let rest = text.trim_start().strip_prefix(name)?.trim_start();
        (rest.is_empty() || rest.starts_with(['~', '+'])).then_some(rest)
    };
    let (name, rest) = names
        .iter()
        .filter_map(|(name, _)| Some((name, rest_after(name)?)))
        .max_by_key(|(name, _)| name.len())?;
    let mut terms: Vec<_> =
        names.iter().filter(|(own, _)| own == name).map(|(_, term)| *term).collect();
    terms.dedup();
    Some((terms, rest))
}

/// None if a name is not the table's.
fn read(formula: &str, names: &[(&str, usize)]) -> Option<(Vec<usize>, Vec<usize>)> {
    let (response, rest) = take_name(formula, names)?;
    let (mut predictors, mut rest, mut sign) = (Vec::new(), rest, '~');
    while sign == '~' || !rest.is_empty() {
        let (terms, later) = take_name(rest.strip_prefix(sign)?, names)?;
        predictors.extend(terms);
        (rest, sign) = (later, '+');
    }
    Some((response, predictors))
}

impl Model {
    pub fn new(offer: &Offer, tables: &[Table], formula: &str) -> Result<Self> {
        let (questions, mut offered) = (offer.questions(), Vec::new());
        let refuse = |why: String| Err(Error::Input(why));
        for (at, table) in tables.iter().enumerate() {
            if table.kind != Statistic::Moments || !table.has_products {
                continue;
            }
            let mut names = Vec::new();
            for (variable, term) in table.variables.iter().zip(1..) {
                names
                    .extend([(&*variable.name, term), (&*questions[variable.question].name, term)]);
            }
            let Some((response, predictors)) = read(formula, &names) else {
                offered.push(listed(
                    &table
                        .questions
                        .iter()
                        .map(|at| questions[*at].name.clone())
                        .collect::<Vec<_>>(),
                ));
                continue;
            };
            let (terms, name) = ([&[0], &predictors[..], &response].concat(), |term: usize| {
                &table.variables[term - 1].name
            });
            if let [_, second, ..] = response[..] {
                return refuse(format!(
                    "a choice cannot be explained whole: name one option, such as “{}”",
                    name(second)
                ));
            }
            if let Some((_, twice)) =
                terms.iter().enumerate().find(|(at, term)| terms[..*at].contains(term))
            {
                return refuse(format!("“{}” is in the formula twice", name(*twice)));
            }
            return Ok(Self { table: at, terms });
        }
        refuse(match offered.is_empty() {
            true => {
                "this round has no regression: that takes a fitting round, or a `moments` result"
                    .into()
            }
            false => format!(
                "“{formula}” must be written as “Y ~ A + B”, with names that are sold together: {}",
                offered.join("; or ")
            ),
        })
    }
}
