//! The arithmetic of parametric rules, such as `s * 0.7` and `t > 0 && x < 3`.
//!
//! A scene's other numbers are evaluated once, in big floats. These are evaluated for each of
//! millions of symbols, so they are lowered to a tree that runs in f64.

use std::collections::BTreeMap;

use crate::formula::syntax::Level::{Left, Postfix, Prefix, Right};
use crate::formula::syntax::{self, COMPARISONS, Dialect, Form, Outcome, Tree};
use crate::limits;
use crate::math::affine;

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Number(f64),
    /// One of the rule's parameters, by its place.
    Parameter(usize),
    /// One of [`OPERATIONS`], by its place. One that takes a single value ignores the second.
    Apply(usize, Box<[Expression; 2]>),
}

const PARAMETERS: Dialect = Dialect {
    levels: &[
        Left(&["||"]),
        Left(&["&&"]),
        Left(COMPARISONS),
        Left(&["+", "-"]),
        Left(&["*", "/", "%"]),
        Prefix(&["-", "+", "!"]),
        Right(&["^"]),
        Postfix(&["°"]),
    ],
    spellings: &[("|", "||"), ("&", "&&"), ("=", "=="), ("∧", "^"), ("∗", "*")],
    // Counting every term bounds both the tree's depth and the time that it takes to evaluate.
    max_terms: limits::NESTING,
    ..Dialect::DEFAULT
};

/// An operator or a function, how many numbers it takes, and its value.
type Operation = (&'static str, usize, fn(f64, f64) -> f64);

/// A comparison gives 1 or 0. Angles are in degrees, as the turtle's are.
const OPERATIONS: [Operation; 24] = [
    ("||", 2, |a, b| f64::from(a != 0.0 || b != 0.0)),
    ("&&", 2, |a, b| f64::from(a != 0.0 && b != 0.0)),
    ("<", 2, |a, b| f64::from(a < b)),
    ("<=", 2, |a, b| f64::from(a <= b)),
    (">", 2, |a, b| f64::from(a > b)),
    (">=", 2, |a, b| f64::from(a >= b)),
    ("==", 2, |a, b| f64::from(a == b)),
    ("!=", 2, |a, b| f64::from(a != b)),
    ("+", 2, |a, b| a + b),
    ("-", 2, |a, b| a - b),
    ("*", 2, |a, b| a * b),
    ("/", 2, |a, b| a / b),
    ("%", 2, |a, b| a % b),
    ("^", 2, libm::pow),
    ("min", 2, f64::min),
    ("max", 2, f64::max),
    ("sqrt", 1, |a, _| a.sqrt()),
    ("sin", 1, |a, _| affine::direction(a).y),
    ("cos", 1, |a, _| affine::direction(a).x),
    ("tan", 1, |a, _| affine::direction(a).y / affine::direction(a).x),
    ("exp", 1, |a, _| libm::exp(a)),
    ("ln", 1, |a, _| libm::log(a)),
    ("abs", 1, |a, _| a.abs()),
    ("floor", 1, |a, _| a.floor()),
];

pub type Constants<'a> = BTreeMap<&'a str, f64>;

/// The names that an expression may use. A parameter hides a constant of the same name.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub parameters: &'a [String],
    pub constants: &'a Constants<'a>,
}

impl Expression {
    pub fn parse(text: &str, names: Names<'_>) -> Outcome<Self> {
        names.lower(&syntax::parse_expression(text, &PARAMETERS)?)
    }

    pub fn value(&self, parameters: &[f64]) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Parameter(place) => parameters[*place],
            Self::Apply(place, operands) => {
                OPERATIONS[*place].2(operands[0].value(parameters), operands[1].value(parameters))
            }
        }
    }

    /// Its value, if no parameter changes it.
    pub fn constant(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// Returns the operations that it takes to evaluate.
    pub fn cost(&self) -> u64 {
        match self {
            Self::Apply(_, operands) => 1 + operands.iter().map(Self::cost).sum::<u64>(),
            _ => 0,
        }
    }

    /// Returns the operation of this `name`, which is done at once if no parameter changes its
    /// `operands`.
    fn apply(name: &str, mut operands: Vec<Self>) -> Outcome<Self> {
        let place = OPERATIONS.iter().position(|operation| operation.0 == name);
        let place = place.ok_or_else(|| format!("`{name}` is no function"))?;
        let count = OPERATIONS[place].1;
        if operands.len() != count {
            return Err(format!("`{name}` takes {}", ["one number", "two numbers"][count - 1]));
        }
        let is_constant = operands.iter().all(|operand| operand.constant().is_some());
        let second = if count == 2 { operands.remove(1) } else { ZERO };
        let applied = Self::Apply(place, Box::new([operands.remove(0), second]));
        Ok(if is_constant { Self::Number(applied.value(&[])) } else { applied })
    }
}

const ZERO: Expression = Expression::Number(0.0);

impl Names<'_> {
    fn lower(self, tree: &Tree<'_>) -> Outcome<Expression> {
        match &tree.form {
            Form::Number(digits) => syntax::number(digits).map(Expression::Number),
            Form::Name(name) => self.named(name),
            Form::Unary("-", operand) => Expression::apply("-", vec![ZERO, self.lower(operand)?]),
            Form::Unary("!", operand) => Expression::apply("==", vec![ZERO, self.lower(operand)?]),
            Form::Unary(_, operand) => self.lower(operand),
            Form::Chain(first, links) => {
                links.iter().try_fold(self.lower(first)?, |left, (sign, right)| {
                    Expression::apply(sign, vec![left, self.lower(right)?])
                })
            }
            Form::Brackets(_, items) if let [inner] = &items[..] => self.lower(inner),
            Form::Call(name, items) => {
                let arguments = items.iter().map(|item| self.lower(item));
                Expression::apply(name, arguments.collect::<Outcome<_>>()?)
            }
            _ => Err(tree.fault("brackets must hold one number")),
        }
    }

    fn named(self, name: &str) -> Outcome<Expression> {
        if let Some(place) = self.parameters.iter().position(|parameter| parameter == name) {
            return Ok(Expression::Parameter(place));
        }
        self.constants.get(name).copied().map(Expression::Number).ok_or_else(|| {
            let known =
                self.parameters.iter().map(String::as_str).chain(self.constants.keys().copied());
            syntax::unknown(name, "is neither a parameter of its rule nor a constant", known)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Outcome<f64> {
        let constants = &Constants::from([("R", 2.0), ("s", 9.0)]);
        let names = Names { parameters: &["s".to_owned()], constants };
        Expression::parse(text, names).map(|expression| expression.value(&[3.0]))
    }

    #[test]
    fn operators_bind_as_in_arithmetic() {
        for (text, expected) in [
            ("1 + s*R - 4/R/2", 6.0),
            ("-s^2", -9.0),
            ("R^-1 + 2**3", 8.5),
            ("(s*(s+1)+4)∧0.5", 4.0),
            ("s > 2 && s <= 3", 1.0),
            ("s = 2 | !(R != 2)", 1.0),
            ("s % R + 1e-1*10", 2.0),
            ("max(s, R) + min(s, R) + cos(180°) + floor(2.5) + abs(-1) + sqrt(4)", 9.0),
        ] {
            assert_eq!(value(text), Ok(expected), "{text}");
        }
    }

    #[test]
    fn faults_are_named() {
        let long = "1+".repeat(99) + "1";
        for (text, cause) in [
            ("q", "neither"),
            ("r", "did you mean `R`"),
            ("s s", "out of place"),
            ("min(s)", "two numbers"),
            ("(s", "`)`"),
            ("1.2.3", "not a number"),
            (&long, "limit"),
        ] {
            assert!(value(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
