//! A number that a round asks for.

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use serde::Serialize;

use super::limits::{MOST_NUMBER_BYTES, MOST_TEXT_BYTES, check_text, require};
use crate::primitives::codec::{Reader, Writer};
use crate::primitives::decimal::Decimal;
use crate::{Error, Result};

/// One thing that a round asks. Its values are the multiples of `step` from `min` to `max`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Attribute {
    /// What is asked.
    pub name: String,
    /// What it is measured in; may be empty.
    pub unit: String,
    /// The least value.
    pub min: Decimal,
    /// The greatest value.
    pub max: Decimal,
    /// The distance between neighbouring values.
    pub step: Decimal,
}

impl Attribute {
    /// The number of steps from `min` to `max`, saturating.
    pub fn range(&self) -> u64 {
        self.range_at(&self.step)
    }

    pub(super) fn range_at(&self, step: &Decimal) -> u64 {
        (self.max.in_steps(step) - self.min.in_steps(step)).to_u64().unwrap_or(u64::MAX)
    }

    /// The number of steps from `min` to the nearest multiple of the step, halves upward.
    pub fn encode(&self, value: &Decimal) -> Result<u64> {
        let Self { name, min, max, step, .. } = self;
        let steps = (min..=max).contains(&value).then(|| value.in_steps(step) - min.in_steps(step));
        steps.and_then(|steps| steps.to_u64()).ok_or_else(|| {
            Error::OutOfRange(format!("“{name}” must be from {min} to {max}, and {value} is not"))
        })
    }

    /// The value that lies a number of steps above `min`.
    pub fn decode(&self, steps: u64) -> Decimal {
        self.step.times(&(self.min.in_steps(&self.step) + BigInt::from(steps)))
    }

    pub(super) fn validate(&self) -> Result<()> {
        let Self { name, unit, min, max, step } = self;
        check_text("a name", name, true)?;
        check_text("a unit", unit, false)?;
        [min, max, step].into_iter().try_for_each(|number| check_number(name, number))?;
        require(step.is_positive(), || format!("the step of “{name}” must be above 0"))?;
        require(min <= max, || format!("the minimum of “{name}” is above its maximum"))?;
        require([min, max].iter().all(|bound| bound.rounded_to(step) == **bound), || {
            format!("the minimum and maximum of “{name}” must be multiples of its step, {step}")
        })
    }

    pub(super) fn write(&self, out: &mut Writer) {
        out.blob(self.name.as_bytes()).blob(self.unit.as_bytes());
        [&self.min, &self.max, &self.step].into_iter().for_each(|number| write_number(out, number));
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self> {
        let (name, unit) = (input.text(MOST_TEXT_BYTES)?, input.text(MOST_TEXT_BYTES)?);
        let mut number = || read_number(input);
        Ok(Self { name, unit, min: number()?, max: number()?, step: number()? })
    }
}

pub(super) fn check_number(owner: &str, number: &Decimal) -> Result<()> {
    require(number.to_string().len() <= MOST_NUMBER_BYTES, || {
        format!("“{owner}” has a number of over {MOST_NUMBER_BYTES} digits")
    })
}

pub(super) fn write_number(out: &mut Writer, number: &Decimal) {
    out.blob(number.to_string().as_bytes());
}

pub(super) fn read_number(input: &mut Reader) -> Result<Decimal> {
    let text = input.text(MOST_NUMBER_BYTES)?;
    let number = text.parse::<Decimal>().ok().filter(|number| number.to_string() == text);
    number.ok_or(Error::Malformed("a number is not in its one written form"))
}
