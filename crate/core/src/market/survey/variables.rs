//! A question as values of the proof, with the constraints that leave only its valid answers.
//!
//! | Kind | Values, after an "answered" bit if it is optional |
//! |---|---|
//! | Number | Its steps; then, with bins, a bit for each, and its distances from its bin's two ends |
//! | Choice | A bit for each option |
//! | Multiple | A bit for each option; then, if not all may be ticked, the ticks left over |

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use super::question::{Kind, Question};
use crate::Result;
use crate::market::limits::{WIDEST_SUM, require};
use crate::primitives::decimal::Decimal;
use crate::primitives::value_proof::{Linear, Polynomial, Shape};

/// Something that a result adds up. It is 0 for whoever leaves its question blank.
#[derive(Clone)]
pub(crate) struct Variable {
    /// Its question's name, or that of one option: `Role=Manager`.
    pub name: String,
    pub question: usize,
    /// The least and the most that it can be.
    pub bounds: [i64; 2],
    /// In the question's unit it stands for `(origin + step·itself) / 10^places`.
    pub origin: BigInt,
    pub step: BigInt,
    pub places: u32,
    pub(super) form: Linear,
}

impl Variable {
    /// Whether it is 0 or 1, so that its sum is a number of people.
    pub fn is_flag(&self) -> bool {
        self.bounds == [0, 1]
    }
}

/// One question, in a shape.
pub(super) struct Coded {
    pub answered: Linear,
    /// One for each option or bin.
    pub marks: Vec<Variable>,
    /// A number, or a choice's score, in steps above its least.
    pub amount: Option<Variable>,
}

fn value(shape: &mut Shape, range: u64) -> Linear {
    shape.ranges.push(range);
    Linear::variable(shape.ranges.len() - 1)
}

/// `Σ weight(k)·marks[k]`.
fn weighed(marks: &[Variable], weight: &dyn Fn(usize) -> i64) -> Linear {
    let add = |sum: Linear, (at, mark): (usize, &Variable)| sum.plus(weight(at), &mark.form);
    marks.iter().enumerate().fold(Linear::constant(0), add)
}

/// Holds a form in `0..=range`, by making it equal to a value that is made of bits.
fn confine(shape: &mut Shape, form: Linear, range: u64) {
    let slack = value(shape, range);
    shape.constraints.push(form.plus(-1, &slack).into());
}

impl Coded {
    /// Adds the question at a position to a shape that has no helpers yet.
    pub fn new(shape: &mut Shape, position: usize, question: &Question) -> Result<Self> {
        let variable = |name, form| {
            let (origin, step) = (BigInt::ZERO, BigInt::from(1));
            Variable { name, question: position, bounds: [0, 1], origin, step, places: 0, form }
        };
        let answered = if question.optional { value(shape, 1) } else { Linear::ONE };
        let mut amount = None;
        if let Kind::Number { scale, .. } = &question.kind {
            let places = scale.step.places();
            amount = Some(Variable {
                bounds: [0, scale.range() as i64],
                origin: scale.min.in_places(places),
                step: scale.step.in_places(places),
                places,
                ..variable(question.name.clone(), value(shape, scale.range()))
            });
        }
        let mark = |label: &String| variable(format!("{}={label}", question.name), value(shape, 1));
        let marks: Vec<_> = question.labels().iter().map(mark).collect();
        let ticks = weighed(&marks, &|_| 1);

        let is_multiple = matches!(question.kind, Kind::Multiple { .. });
        if !is_multiple && !marks.is_empty() {
            shape.constraints.push(ticks.clone().plus(-1, &answered).into());
        } else if question.optional {
            let given = amount.as_ref().map_or(&ticks, |number| &number.form);
            shape
                .constraints
                .push(Polynomial::product(Linear::ONE.plus(-1, &answered), given.clone()));
        }
        match (&question.kind, &amount) {
            (Kind::Multiple { most, .. }, _) if (*most as usize) < marks.len() => {
                confine(shape, Linear::constant((*most).into()).plus(-1, &ticks), (*most).into());
            }
            // A blank is in no bin, so these two also hold its number at 0.
            (_, Some(Variable { form: number, .. })) if !marks.is_empty() => {
                let starts = question.bin_starts();
                let widest = starts.windows(2).map(|ends| ends[1] - ends[0] - 1).max().unwrap_or(0);
                confine(
                    shape,
                    number.clone().plus(-1, &weighed(&marks, &|at| starts[at] as i64)),
                    widest,
                );
                confine(
                    shape,
                    weighed(&marks, &|at| starts[at + 1] as i64 - 1).plus(-1, number),
                    widest,
                );
            }
            (Kind::Choice { scores, .. }, _) if !scores.is_empty() => {
                let blank = variable(question.name.clone(), Linear::ONE);
                amount = Some(scored(blank, scores, &marks)?);
            }
            _ => {}
        }
        Ok(Self { answered, marks, amount })
    }

    /// Its amount less half its range, which quarters the largest square.
    pub fn centered(&self) -> Option<Variable> {
        let amount = self.amount.clone()?;
        let half = amount.bounds[1] / 2;
        Some(Variable {
            bounds: [-half, amount.bounds[1] - half],
            origin: &amount.origin + &amount.step * BigInt::from(half),
            form: amount.form.clone().plus(-half, &self.answered),
            ..amount
        })
    }
}

/// A choice's score, in the largest steps that reach them all.
fn scored(named: Variable, scores: &[Decimal], marks: &[Variable]) -> Result<Variable> {
    let places = scores.iter().map(Decimal::places).max().unwrap_or(0);
    let origin = scores.iter().min().unwrap_or(&scores[0]).in_places(places);
    let above: Vec<_> = scores.iter().map(|score| score.in_places(places) - &origin).collect();
    let step = above.iter().fold(BigInt::ZERO, |step, distance| step.gcd(distance));
    let step = if step.is_zero() { named.step.clone() } else { step };
    let steps: Vec<_> =
        above.iter().map(|distance| (distance / &step).to_i64().unwrap_or(i64::MAX)).collect();
    let range = steps.iter().copied().max().unwrap_or(0);
    require(range as u128 <= WIDEST_SUM, || format!("“{}” needs rounder `scores`", named.name))?;
    Ok(Variable {
        bounds: [0, range],
        origin,
        step,
        places,
        form: weighed(marks, &|at| steps[at]),
        ..named
    })
}
