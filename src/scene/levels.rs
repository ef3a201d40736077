//! `color.levels`: the numbers that exposure and colours are fitted to.
//!
//! Planning measures them unless the scene gives them. Each family has its own.

use std::ops::RangeInclusive;

use super::parameter::Parameter;
use super::reader::Reader;
use super::tree::Node;
use crate::error::Result;

pub const LEVELS: Parameter = Parameter::new(
    "levels",
    "What exposure and colours are fitted to. `frond show --resolved` prints it; copy it to make two pictures match",
)
.or_else("Measured");

#[derive(Debug, PartialEq)]
pub struct LevelKey {
    pub name: &'static str,
    pub range: RangeInclusive<f64>,
    pub smoothing: Smoothing,
}

/// How a measured number is made to vary from one frame of an animation to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Smoothing {
    /// It passes through every measurement.
    None,
    Blurred,
    /// It is blurred by its logarithm, since only its ratios matter.
    Geometric,
    /// It stays above every measurement.
    Ceiling,
    /// It is blurred a little if it changes at all, and is otherwise left automatic.
    IfChanging,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Levels {
    pub keys: &'static [LevelKey],
    /// There is one value for each key.
    pub values: Vec<f64>,
    /// Whether there was too little to measure. An animation then borrows from a nearby frame.
    pub is_placeholder: bool,
}

impl Levels {
    pub fn new<const N: usize>(keys: &'static [LevelKey; N], values: [f64; N]) -> Self {
        Self { keys, values: values.into(), is_placeholder: false }
    }

    /// Returns the values, if these are the levels with those `keys`.
    pub fn values_for<const N: usize>(&self, keys: &'static [LevelKey; N]) -> Option<[f64; N]> {
        self.values.as_slice().try_into().ok().filter(|_| self.keys == keys)
    }

    /// Returns these levels, changed by a `share` of the change between two others. They stay as
    /// they are unless all three were measured, and have the same keys.
    pub fn shifted(&self, [from, to]: [&Self; 2], share: f64) -> Self {
        let mut shifted = self.clone();
        if [self, from, to].iter().all(|it| it.keys == self.keys && !it.is_placeholder) {
            for (index, (key, value)) in self.keys.iter().zip(&mut shifted.values).enumerate() {
                let from = from.values[index];
                let to = to.values[index];
                let moved = match key.smoothing {
                    Smoothing::Geometric if from > 0.0 && to > 0.0 => {
                        *value * (to / from).powf(share)
                    }
                    _ => *value + (to - from) * share,
                };
                *value = moved.clamp(*key.range.start(), *key.range.end());
            }
        }
        shifted
    }

    pub fn read(reader: &Reader<'_>, keys: &'static [LevelKey]) -> Result<Self> {
        let table = reader.table(&keys.iter().map(|key| key.name).collect::<Vec<&str>>())?;
        let value = |key: &LevelKey| table.require(key.name, "1")?.number_in(key.range.clone());
        let values = keys.iter().map(value).collect::<Result<_>>()?;
        Ok(Self { keys, values, is_placeholder: false })
    }

    /// Reads what [`Self::to_toml`] wrote into saved state.
    pub fn from_toml(text: &str, keys: &'static [LevelKey]) -> Result<Self> {
        Self::read(&Reader::named(&Node::setting("color.levels", text), "color.levels"), keys)
    }

    /// Returns the value of `color.levels` that is read as exactly this.
    pub fn to_node(&self) -> Node {
        let numbers = self.values.iter().copied().map(Node::float);
        Node::table(self.keys.iter().map(|key| key.name).zip(numbers))
    }

    /// Writes the levels as saved state holds them.
    pub fn to_toml(&self) -> String {
        let pair = |(key, number): (&LevelKey, &f64)| format!("{} = {number:?}", key.name);
        let pairs: Vec<String> = self.keys.iter().zip(&self.values).map(pair).collect();
        format!("{{ {} }}", pairs.join(", "))
    }
}
