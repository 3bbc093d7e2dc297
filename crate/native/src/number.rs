//! A number in a round file.

use serde::{Deserialize, Serialize};
use tpdm_core::primitives::decimal::Decimal;

use crate::Result;

/// A number, which may be quoted to keep every digit.
#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number")]
pub enum Number {
    /// `10`.
    Integer(i64),
    /// `0.5`, taken as the shortest decimal that reads back as it.
    Float(f64),
    /// `"0.5"`.
    Text(String),
}

impl Number {
    pub(crate) fn decimal(&self) -> Result<Decimal> {
        Ok(match self {
            Self::Integer(integer) => (*integer).into(),
            Self::Float(float) => format!("{float:e}").parse()?,
            Self::Text(text) => text.parse()?,
        })
    }

    /// The same, where nothing rests on its last digits.
    pub(crate) fn float(&self) -> Result<f64> {
        Ok(self.decimal()?.to_string().parse().unwrap_or(f64::NAN))
    }

    /// The same as an option's label.
    pub(crate) fn label(&self) -> String {
        match self {
            Self::Integer(integer) => integer.to_string(),
            Self::Float(float) => float.to_string(),
            Self::Text(text) => text.trim().to_owned(),
        }
    }
}
