//! Reads JavaScript's plain values into Rust's types.
//!
//! `serde-wasm-bindgen` does the other direction. Its reader words every error, floats included,
//! which would be a twentieth of the module's download.

use std::fmt;

use js_sys::{Array, Object};
use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, Deserializer, IntoDeserializer, Visitor};
use wasm_bindgen::prelude::*;

/// A value is not of the expected shape.
#[derive(Debug)]
pub(crate) struct Misshapen;

impl fmt::Display for Misshapen {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a value is not of the expected shape")
    }
}

impl std::error::Error for Misshapen {}

impl de::Error for Misshapen {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self
    }
}

/// What JSON can hold, but for fractions and negative numbers.
pub(crate) struct Plain(pub JsValue);

impl Plain {
    fn is_nothing(&self) -> bool {
        self.0.is_null() || self.0.is_undefined()
    }

    fn count(&self) -> Option<u64> {
        self.0
            .as_f64()
            .filter(|number| (*number as u64) as f64 == *number)
            .map(|number| number as u64)
    }

    fn items(&self) -> Option<Vec<Plain>> {
        self.0.dyn_ref::<Array>().map(|array| array.iter().map(Plain).collect())
    }

    fn fields(&self) -> Result<Vec<(Plain, Plain)>, Misshapen> {
        let pair = |entry: JsValue| {
            let entry: Array = entry.unchecked_into();
            (Plain(entry.get(0)), Plain(entry.get(1)))
        };
        let object = self.0.is_object().then(|| self.0.unchecked_ref()).ok_or(Misshapen)?;
        Ok(Object::entries(object).iter().map(pair).collect())
    }
}

impl IntoDeserializer<'_, Misshapen> for Plain {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Plain {
    type Error = Misshapen;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misshapen> {
        if let Some(text) = self.0.as_string() {
            visitor.visit_string(text)
        } else if let Some(count) = self.count() {
            visitor.visit_u64(count)
        } else if let Some(truth) = self.0.as_bool() {
            visitor.visit_bool(truth)
        } else if let Some(items) = self.items() {
            SeqDeserializer::new(items.into_iter()).deserialize_any(visitor)
        } else if self.is_nothing() {
            visitor.visit_unit()
        } else {
            visitor.visit_map(MapDeserializer::new(self.fields()?.into_iter()))
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misshapen> {
        if self.is_nothing() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Misshapen> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Misshapen> {
        visitor.visit_map(MapDeserializer::new(self.fields()?.into_iter()))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Misshapen> {
        let fields = match self.0.is_string() {
            true => vec![(self, Plain(JsValue::NULL))],
            false => self.fields()?,
        };
        visitor.visit_enum(MapAccessDeserializer::new(MapDeserializer::new(fields.into_iter())))
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misshapen> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct seq
        tuple tuple_struct map identifier
    }
}
