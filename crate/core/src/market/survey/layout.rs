//! The declared results as slots: for each group its size, its sums, and the sums of products.

use std::ops::Range;

use super::question::{Kind, Question, find};
use super::variables::{Coded, Variable};
use super::{Declared, Statistic};
use crate::market::limits::require;
use crate::primitives::value_proof::{Linear, Polynomial, Shape};
use crate::{Error, Result};

/// A noise is at most this many times its scale.
pub const NOISE_CUT: u64 = 8;
pub(super) const MOST_SLOTS: u64 = 1024;
/// Each is 32 bytes of every submission, and a generator for every contributor to hash.
const MOST_COMMITTED: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// As version 1 has it: numbers are counted from their minimum, and no slot is spared.
    Fit {
        with_products: bool,
    },
    Exact,
    /// No size has a slot where counts add up to it, since each slot spends privacy.
    Noisy,
}

/// Where a group's size is found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Size {
    /// It has every contributor.
    Everyone,
    Slot(usize),
    SumOfCounts,
}

/// The people who gave the same answers to a result's `by`, and answered its questions.
#[derive(Clone)]
pub(crate) struct Group {
    /// For each of those questions, the position of an option or a bin; none for blank.
    pub by: Vec<Option<usize>>,
    pub size: Size,
    /// The sum of each variable, and then that of each pair's product.
    pub sums: Range<usize>,
}

impl Group {
    /// The slots that add up to its size; none if it has everyone.
    pub fn size_slots(&self) -> Range<usize> {
        match self.size {
            Size::Everyone => 0..0,
            Size::Slot(slot) => slot..slot + 1,
            Size::SumOfCounts => self.sums.clone(),
        }
    }
}

/// One result. Questions are named by their positions.
#[derive(Clone)]
pub(crate) struct Table {
    pub kind: Statistic,
    pub questions: Vec<usize>,
    pub by: Vec<usize>,
    pub variables: Vec<Variable>,
    /// Whether the sums of products are known. Those that are not among `pairs` follow from the others.
    pub has_products: bool,
    pub pairs: Vec<[usize; 2]>,
    pub groups: Vec<Group>,
    pub slots: Range<usize>,
}

/// Where a round's statistics stand in its slots.
#[derive(Clone, Default)]
pub(crate) struct Layout {
    pub tables: Vec<Table>,
    /// The least and the most that one row holds in each slot.
    pub bounds: Vec<[i128; 2]>,
    /// The scale of each slot's noise; empty if there is none.
    pub sigmas: Vec<u64>,
}

impl Layout {
    /// The most that both holders' noises can add to a slot, or take from it.
    pub fn noise_bound(&self, slot: usize) -> i128 {
        self.sigmas.get(slot).map_or(0, |sigma| 2 * i128::from(NOISE_CUT) * i128::from(*sigma))
    }
}

pub(super) fn lay_out(
    questions: &[Question],
    results: &[Declared],
    style: Style,
) -> Result<(Shape, Layout)> {
    let (mut shape, mut coded) = (Shape::default(), Vec::new());
    for (position, question) in questions.iter().enumerate() {
        coded.push(Coded::new(&mut shape, position, question)?);
    }
    let mut builder = Builder { questions, style, coded, shape, bounds: Vec::new() };
    let (mut tables, mut needed, mut largest) = (Vec::new(), 0, (0, 0));
    for (number, result) in (1..).zip(results) {
        let table =
            builder.table(result).map_err(|why| Error::Terms(format!("result {number}: {why}")))?;
        let slots = builder.count_slots(&table);
        (needed, largest) = (needed + slots, largest.max((slots, number)));
        // A few bytes of terms can ask for megabytes of pairs.
        tables.extend((needed <= MOST_SLOTS).then_some(table));
    }
    require(needed <= MOST_SLOTS, || {
        format!(
            "the results need {needed} slots, and a round has at most {MOST_SLOTS}. Result {} alone takes {}: \
             group by fewer questions, merge options or bins, or declare fewer results",
            largest.1, largest.0
        )
    })?;
    tables.iter_mut().for_each(|table| builder.fill(table));
    let committed = builder.shape.witness_len();
    require(committed <= MOST_COMMITTED || matches!(style, Style::Fit { .. }), || {
        format!(
            "each answer's proof would have {committed} variables, and {MOST_COMMITTED} are allowed: ask fewer \
             questions, merge options or bins, or take larger steps"
        )
    })?;
    Ok((builder.shape, Layout { tables, bounds: builder.bounds, sigmas: Vec::new() }))
}

struct Builder<'a> {
    questions: &'a [Question],
    style: Style,
    coded: Vec<Coded>,
    shape: Shape,
    bounds: Vec<[i128; 2]>,
}

impl Builder<'_> {
    /// A result without its groups.
    fn table(&self, Declared { kind, questions, by }: &Declared) -> Result<Table, String> {
        let style = self.style;
        let positions = |names: &[String]| -> Result<Vec<_>, _> {
            names.iter().map(|name| find(self.questions, name)).collect()
        };
        let (questions, by, mut variables) = (positions(questions)?, positions(by)?, Vec::new());
        let refuse = |at: usize, why: &str| Err(format!("“{}” {why}", self.questions[at].name));
        let is_multiple = |at: usize| matches!(self.questions[at].kind, Kind::Multiple { .. });
        if let Some(at) =
            by.iter().find(|at| is_multiple(**at) || self.coded[**at].marks.is_empty())
        {
            return refuse(*at, "makes no groups: that takes a choice, or a number with `bins`");
        }
        for &at in &questions {
            let coded = &self.coded[at];
            let amount = if matches!(style, Style::Fit { .. }) {
                coded.amount.clone()
            } else {
                coded.centered()
            };
            match (kind, amount) {
                (Statistic::Counts, _) if coded.marks.is_empty() => {
                    return refuse(at, "needs `bins` to be counted");
                }
                (Statistic::Counts, _) => variables.extend_from_slice(&coded.marks),
                (_, Some(amount)) => variables.push(amount),
                (Statistic::Moments, None) if !is_multiple(at) => {
                    variables.extend_from_slice(&coded.marks[1..])
                }
                _ => {
                    return refuse(
                        at,
                        "has no mean: that takes a number, or a choice with `scores`",
                    );
                }
            }
        }
        let has_products =
            *kind != Statistic::Counts && style != Style::Fit { with_products: false };
        let multiplied = if has_products { variables.len() } else { 0 };
        if multiplied > MOST_SLOTS as usize {
            return Err("it has more options than a round has slots".into());
        }
        let mut pairs = Vec::new();
        for (j, first) in variables[..multiplied].iter().enumerate() {
            // A flag is its own square, and no two options of a choice go together.
            let is_known = |second: &Variable| first.is_flag() && first.question == second.question;
            let is_needed =
                |k: &usize| matches!(style, Style::Fit { .. }) || !is_known(&variables[*k]);
            pairs.extend((j..multiplied).filter(is_needed).map(|k| [j, k]));
        }
        Ok(Table {
            kind: *kind,
            questions,
            by,
            variables,
            has_products,
            pairs,
            groups: Vec::new(),
            slots: 0..0,
        })
    }

    /// The groups that a question makes.
    fn categories(&self, question: usize) -> usize {
        self.coded[question].marks.len() + usize::from(self.questions[question].optional)
    }

    /// Whether a result's sizes are left to be added up from its counts.
    fn adds_up(&self, table: &Table) -> bool {
        let is_multiple = matches!(self.questions[table.questions[0]].kind, Kind::Multiple { .. });
        self.style == Style::Noisy && table.kind == Statistic::Counts && !is_multiple
    }

    fn count_slots(&self, table: &Table) -> u64 {
        let groups: u64 = table.by.iter().map(|at| self.categories(*at) as u64).product();
        let has_everyone =
            table.by.is_empty() && table.questions.iter().all(|at| !self.questions[*at].optional);
        groups
            * (usize::from(!has_everyone && !self.adds_up(table))
                + table.variables.len()
                + table.pairs.len()) as u64
    }

    /// The product as a form, through a new helper unless a factor is the constant 1.
    fn product(&mut self, first: Linear, second: Linear) -> Linear {
        if first == Linear::ONE || second == Linear::ONE {
            return if first == Linear::ONE { second } else { first };
        }
        self.shape.helpers.push([first, second]);
        Linear::variable(self.shape.ranges.len() + self.shape.helpers.len() - 1)
    }

    fn slot(&mut self, first: &Linear, second: &Linear, bounds: [i128; 2]) -> usize {
        self.shape.polynomials.push(Polynomial::product(first.clone(), second.clone()));
        self.bounds.push(bounds);
        self.bounds.len() - 1
    }

    fn fill(&mut self, table: &mut Table) {
        let (first, count) =
            (self.bounds.len(), table.by.iter().map(|at| self.categories(*at)).product());
        for number in 0..count {
            let (mut by, mut member, mut stride) = (Vec::new(), Linear::ONE, count);
            for &question in &table.by {
                stride /= self.categories(question);
                let (coded, category) =
                    (&self.coded[question], number / stride % self.categories(question));
                let mark = coded.marks.get(category);
                by.push(mark.map(|_| category));
                let is_in =
                    mark.map_or(Linear::ONE.plus(-1, &coded.answered), |mark| mark.form.clone());
                member = self.product(member, is_in);
            }
            for question in &table.questions {
                member = self.product(member, self.coded[*question].answered.clone());
            }
            let group = self.group(table, by, member);
            table.groups.push(group);
        }
        table.slots = first..self.bounds.len();
    }

    /// `member` is 1 for those in the group, and 0 for all others.
    fn group(&mut self, table: &Table, by: Vec<Option<usize>>, member: Linear) -> Group {
        let size = match member == Linear::ONE {
            true => Size::Everyone,
            false if self.adds_up(table) => Size::SumOfCounts,
            false => Size::Slot(self.slot(&member, &Linear::ONE, [0, 1])),
        };
        let (first, bounds) =
            (self.bounds.len(), |at: usize| table.variables[at].bounds.map(i128::from));
        for (at, variable) in table.variables.iter().enumerate() {
            self.slot(&member, &variable.form, bounds(at));
        }
        for pairs in table.pairs.chunk_by(|a, b| a[0] == b[0]) {
            let within = self.product(member.clone(), table.variables[pairs[0][0]].form.clone());
            for &[j, k] in pairs {
                let ([low, high], [other_low, other_high]) = (bounds(j), bounds(k));
                let least = if j == k { 0 } else { (low * other_high).min(high * other_low) };
                self.slot(&within, &table.variables[k].form, [least, high * other_high]);
            }
        }
        Group { by, size, sums: first..self.bounds.len() }
    }
}
