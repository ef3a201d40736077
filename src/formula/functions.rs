//! The functions that formulas may call.

use super::graph::Graph;
use super::operation::{Binary, Unary};
use super::syntax::{Outcome, check_count};
use super::value::Value::{self, Complex, Real};

/// How a function acts on the arguments that it is given.
pub enum Call {
    Done(Value),
    /// It is this formula in `a`, `b` and `c`.
    Defined(&'static str),
    Unknown,
}

/// The functions that are not formulas themselves, by their number of arguments.
const PRIMITIVES: [&[&str]; 3] = [
    &["random"],
    &[
        "abs", "norm", "arg", "re", "im", "conj", "cis", "exp", "ln", "sqrt", "floor", "trunc",
        "round",
    ],
    &["min", "max", "atan2", "within"],
];

/// Each entry is a name, its number of arguments, its formula for real ones, and any formula for
/// complex ones.
///
/// Far from the axis, tan and tanh are constant to the last digit. The clamp keeps f32 finite
/// there.
const DEFINED: [(&str, usize, &str, Option<&str>); 20] = [
    ("sin", 1, "im(cis(a))", Some("(sin(re(a)) * cosh(im(a)), cos(re(a)) * sinh(im(a)))")),
    ("cos", 1, "re(cis(a))", Some("(cos(re(a)) * cosh(im(a)), -sin(re(a)) * sinh(im(a)))")),
    (
        "tan",
        1,
        "sin(a) / cos(a)",
        Some(
            "x = re(a); y = clamp(im(a), -20, 20)
            (sin(x) * cos(x), sinh(y) * cosh(y)) / (cos(x)^2 + sinh(y)^2)",
        ),
    ),
    ("sinh", 1, "(exp(a) - 1 / exp(a)) * 0.5", Some("-i * sin(i * a)")),
    ("cosh", 1, "(exp(a) + 1 / exp(a)) * 0.5", Some("cos(i * a)")),
    ("tanh", 1, "x = clamp(a, -20, 20); sinh(x) / cosh(x)", Some("-i * tan(i * a)")),
    ("asin", 1, "atan2(a, sqrt((1 - a) * (1 + a)))", None),
    ("acos", 1, "atan2(sqrt((1 - a) * (1 + a)), a)", None),
    ("atan", 1, "atan2(a, 1)", None),
    ("log", 1, "ln(a)", Some("ln(a)")),
    ("log10", 1, "ln(a) * (1 / ln(10))", Some("ln(a) * (1 / ln(10))")),
    ("ceil", 1, "-floor(-a)", Some("-floor(-a)")),
    ("sign", 1, "(a > 0) - (a < 0)", None),
    ("sg", 1, "2 * (a >= 0) - 1", None),
    ("sp", 1, "2 * (a > 0) - 1", None),
    ("rem", 2, "a - b * trunc(a / b) if b != 0 else 0 / 0", None),
    ("mod", 2, "a - b * floor(a / b) if b != 0 else 0 / 0", None),
    ("dot", 2, "a * b", Some("a.x * b.x + a.y * b.y")),
    ("cross", 2, "0", Some("a.x * b.y - a.y * b.x")),
    ("clamp", 3, "min(max(a, b), c)", None),
];

/// Returns the formula for `a^b`, where [`Value::whole_power`] does not serve. It has no `^`
/// itself, or it might never end.
pub fn power(graph: &Graph, base: Value, exponent: Value) -> &'static str {
    let literal = if let Real(id) = exponent { graph.as_constant(id) } else { None };
    match (base, exponent) {
        (_, Real(_)) if literal.is_some_and(|b| b > 0.0 && b.fract() != 0.0) => "exp(ln(a) * b)",
        (Real(a), Real(_)) if !graph.range(a).may_be_negative() => {
            "exp(ln(a) * b if b != 0 else 0)"
        }
        // A negative number has only whole powers.
        (Real(_), Real(_)) => {
            "parity = 1 if b * 0.5 == floor(b * 0.5) else -1 if b == floor(b) else 0 / 0
            exp(ln(abs(a)) * b if b != 0 else 0) * (parity if a < 0 else 1)"
        }
        _ => {
            "of_zero = 1 if norm(b) == 0 else 0 if re(b) > 0 else 0 / 0
            of_zero if norm(a) == 0 else exp(ln((re(a), im(a))) * b)"
        }
    }
}

pub fn names() -> impl Iterator<Item = &'static str> {
    PRIMITIVES.into_iter().flatten().copied().chain(DEFINED.iter().map(|(name, ..)| *name))
}

pub fn call(graph: &mut Graph, name: &str, arguments: &[Value]) -> Outcome<Call> {
    let needs_reals = || format!("`{name}` needs real numbers");
    if let Some((_, count, real, complex)) = DEFINED.iter().find(|(known, ..)| *known == name) {
        check_count(name, *count, arguments.len())?;
        let is_real = arguments.iter().all(|value| matches!(value, Real(_)));
        return Ok(Call::Defined(if is_real { real } else { complex.ok_or_else(needs_reals)? }));
    }
    let Some(count) = PRIMITIVES.iter().position(|names| names.contains(&name)) else {
        return Ok(Call::Unknown);
    };
    check_count(name, count, arguments.len())?;
    Ok(Call::Done(match (name, arguments) {
        ("random", []) => Real(graph.random()),
        ("abs", [Real(a)]) => Real(graph.unary(Unary::Abs, *a)),
        ("abs", [a]) => Real(a.norm(graph)).each(|norm| graph.unary(Unary::Sqrt, norm)),
        ("norm", [a]) => Real(a.norm(graph)),
        ("arg", [a]) => Real(a.arg(graph)),
        ("re", [a]) => Real(a.parts(graph)[0]),
        ("im", [a]) => Real(a.parts(graph)[1]),
        ("conj", [a]) => a.conj(graph),
        ("cis", [Real(a)]) => Value::cis(*a, graph),
        ("exp", [a]) => a.exp(graph),
        ("ln", [a]) => a.ln(graph),
        ("sqrt", [Real(a)]) => Real(graph.unary(Unary::Sqrt, *a)),
        ("sqrt", [Complex(..)]) => return Ok(Call::Defined("sqrt(abs(a)) * cis(0.5 * arg(a))")),
        ("floor", [a]) => a.each(|part| graph.unary(Unary::Floor, part)),
        ("trunc", [a]) => a.each(|part| graph.unary(Unary::Trunc, part)),
        ("round", [a]) => a.each(|part| graph.unary(Unary::Round, part)),
        ("min", [Real(a), Real(b)]) => Real(graph.binary(Binary::Min, *a, *b)),
        ("max", [Real(a), Real(b)]) => Real(graph.binary(Binary::Max, *a, *b)),
        ("atan2", [Real(a), Real(b)]) => Real(graph.binary(Binary::Atan2, *a, *b)),
        ("within", [Real(a), Real(b)]) => Real(graph.binary(Binary::Within, *a, *b)),
        _ => return Err(needs_reals()),
    }))
}
