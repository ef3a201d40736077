//! The `Key: value` lines of a `.kfr`.

use std::collections::HashMap;

use crate::error::{Place, Result};
use crate::import::decimal::Decimal;
use crate::import::draft::Feature;

/// A file's values, by their keys in lower case.
pub struct Values<'a> {
    file: &'a Place,
    values: HashMap<String, &'a str>,
}

impl<'a> Values<'a> {
    /// `real` and `imag` are other keys than `Re` and `Im`, so none differs only by case.
    pub fn new(file: &'a Place, pairs: impl Iterator<Item = (&'a str, &'a str)>) -> Self {
        Self { file, values: pairs.map(|(key, value)| (key.to_lowercase(), value)).collect() }
    }

    pub fn text(&self, key: &str) -> Option<&'a str> {
        self.values.get(&key.to_lowercase()).copied()
    }

    pub fn place(&self, key: &str) -> Place {
        self.file.of(self.text(key).unwrap_or_default())
    }

    pub fn decimal(&self, key: &str) -> Result<Option<Decimal>> {
        self.text(key).map(|word| Decimal::read(self.file, word)).transpose()
    }

    pub fn number(&self, key: &str, default: f64) -> Result<f64> {
        self.decimal(key)?.map_or(Ok(default), |number| number.finite())
    }

    pub fn is_set(&self, key: &str) -> Result<bool> {
        Ok(self.number(key, 0.0)? != 0.0)
    }

    pub fn feature(&self, key: &str) -> Feature {
        Feature::of(&format!("{key}: {}", self.text(key).unwrap_or_default()), &self.place(key))
    }
}
