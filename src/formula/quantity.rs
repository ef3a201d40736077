//! What an expression of a formula stands for, and how a name holds it.
//!
//! A name holds a triple as three real names: `v` as `v.x`, `v.y` and `v.z`. So whatever carries names
//! from one turn of a loop or one step of an orbit to the next need know nothing of triples.

use std::collections::BTreeMap;

use super::graph::Id;
use super::value::Value::{self, Real};

pub type Names = BTreeMap<String, Value>;

#[derive(Clone, Copy)]
pub enum Quantity {
    /// A real number or a complex one.
    Scalar(Value),
    Triple([Id; 3]),
}

impl Quantity {
    pub fn load(names: &Names, name: &str) -> Option<Self> {
        if let Some(value) = names.get(name) {
            return Some(Self::Scalar(*value));
        }
        match part_names(name).map(|part| names.get(&part)) {
            [Some(Real(x)), Some(Real(y)), Some(Real(z))] => Some(Self::Triple([*x, *y, *z])),
            _ => None,
        }
    }

    pub fn store(self, names: &mut Names, name: &str) {
        forget(names, name);
        match self {
            Self::Scalar(value) => names.extend([(name.to_owned(), value)]),
            Self::Triple(parts) => names.extend(part_names(name).into_iter().zip(parts.map(Real))),
        }
    }

    pub fn as_scalar(self) -> Option<Value> {
        if let Self::Scalar(value) = self { Some(value) } else { None }
    }
}

pub fn forget(names: &mut Names, name: &str) {
    if names.remove(name).is_none() {
        for part in part_names(name) {
            names.remove(&part);
        }
    }
}

/// The name that was typed, for one that may be that of a triple's part.
pub fn typed_name(name: &str) -> &str {
    name.split_once('.').map_or(name, |(whole, _)| whole)
}

/// The error for a `name` that is carried over, and has become a triple or has ceased to be one.
pub fn changes_kind(name: &str) -> String {
    format!(
        "`{}` must be a triple both before and after a step, or at neither time",
        typed_name(name)
    )
}

fn part_names(name: &str) -> [String; 3] {
    [".x", ".y", ".z"].map(|part| [name, part].concat())
}
