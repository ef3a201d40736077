//! The operators and functions of triples, each as a formula in its arguments `a` and `b`.

use super::quantity::Quantity::{self, Scalar, Triple};
use super::syntax::Outcome;
use super::value::Value::Real;

/// The formula for an operator or a function, at least one of whose `arguments` is a triple.
pub fn definition(name: &str, arguments: &[Quantity]) -> Outcome<&'static str> {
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
