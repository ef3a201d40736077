//! What an expression of a formula stands for, and how a name holds it.
//!
//! A name holds a triple as three real names: `v` as `v.x`, `v.y` and `v.z`. So whatever carries
//! names from one turn of a loop or one step of an orbit to the next need know nothing of triples.

use std::collections::BTreeMap;

use super::graph::Id;
use super::syntax::Outcome;
use super::value::Value::{self, Real};
use Quantity::{Scalar, Triple};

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
            return Some(Scalar(*value));
        }
        match part_names(name).map(|part| names.get(&part)) {
            [Some(Real(x)), Some(Real(y)), Some(Real(z))] => Some(Triple([*x, *y, *z])),
            _ => None,
        }
    }

    pub fn store(self, names: &mut Names, name: &str) {
        forget(names, name);
        match self {
            Scalar(value) => names.extend([(name.to_owned(), value)]),
            Triple(parts) => names.extend(part_names(name).into_iter().zip(parts.map(Real))),
        }
    }

    pub fn as_scalar(self) -> Option<Value> {
        if let Scalar(value) = self { Some(value) } else { None }
    }
}

pub fn forget(names: &mut Names, name: &str) {
    if names.remove(name).is_none() {
        for part in part_names(name) {
            names.remove(&part);
        }
    }
}

/// Returns the name that was typed, for one that may be that of a triple's part.
pub fn typed_name(name: &str) -> &str {
    name.split_once('.').map_or(name, |(whole, _)| whole)
}

/// Makes the error for a `name` that is carried over, and has become a triple or ceased to be one.
pub fn changes_kind(name: &str) -> String {
    format!(
        "`{}` must be a triple both before and after a step, or at neither time",
        typed_name(name)
    )
}

fn part_names(name: &str) -> [String; 3] {
    [".x", ".y", ".z"].map(|part| [name, part].concat())
}

/// Returns an operator or a function as a formula in its arguments `a` and `b`. At least one of the
/// `arguments` is a triple.
pub fn triple_definition(name: &str, arguments: &[Quantity]) -> Outcome<&'static str> {
    Ok(match (name, arguments) {
        ("+", [Triple(_), Triple(_)]) => "(a.x + b.x, a.y + b.y, a.z + b.z)",
        ("-", [Triple(_), Triple(_)]) => "(a.x - b.x, a.y - b.y, a.z - b.z)",
        ("*", [Triple(_), Scalar(Real(_))]) => "(a.x * b, a.y * b, a.z * b)",
        ("*", [Scalar(Real(_)), Triple(_)]) => "b * a",
        ("/", [Triple(_), Scalar(Real(_))]) => "(a.x / b, a.y / b, a.z / b)",
        ("dot", [Triple(_), Triple(_)]) => "a.x * b.x + a.y * b.y + a.z * b.z",
        ("cross", [Triple(_), Triple(_)]) => {
            "(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)"
        }
        ("norm", [_]) => "dot(a, a)",
        ("abs", [_]) => "sqrt(dot(a, a))",
        ("floor", [_]) => "(floor(a.x), floor(a.y), floor(a.z))",
        ("ceil", [_]) => "-floor(-a)",
        ("trunc", [_]) => "(trunc(a.x), trunc(a.y), trunc(a.z))",
        ("round", [_]) => "(round(a.x), round(a.y), round(a.z))",
        ("+" | "-" | "dot" | "cross", _) => {
            return Err(format!("`{name}` needs two triples, or none"));
        }
        ("*" | "/", _) => {
            return Err("a triple can be multiplied or divided only by a real number".to_owned());
        }
        ("norm" | "abs" | "floor" | "ceil" | "trunc" | "round", _) => {
            return Err(format!("`{name}` takes one triple"));
        }
        _ => return Err(format!("`{name}` cannot take a triple")),
    })
}
