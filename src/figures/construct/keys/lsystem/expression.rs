//! The arithmetic of parametric rules, such as `s * 0.7` and `t > 0 && x < 3`.
//!
//! A scene's other numbers are evaluated once, in big floats. These are evaluated for each of
//! millions of symbols, so they are parsed into a tree that runs in f64.

use std::collections::BTreeMap;

use crate::error::closest;
use crate::limits;
use crate::math::affine;

/// A value, or why there is none.
pub type Parsed<T> = Result<T, String>;

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Number(f64),
    /// One of the rule's parameters, by its place.
    Parameter(usize),
    /// An operation on one or two values. One that takes a single value ignores the second.
    Apply(Operation, Box<[Expression; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    Or,
    And,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Min,
    Max,
    Sqrt,
    Sin,
    Cos,
    Tan,
    Exp,
    Ln,
    Abs,
    Floor,
}

use Operation::*;

/// The operators, from those that bind least. Of two spellings that begin alike, the longer is first.
const OPERATORS: [&[(&str, Operation)]; 5] = [
    &[("||", Or), ("|", Or)],
    &[("&&", And), ("&", And)],
    &[
        ("<=", AtMost),
        ("≤", AtMost),
        (">=", AtLeast),
        ("≥", AtLeast),
        ("==", Equal),
        ("=", Equal),
        ("!=", Unequal),
        ("≠", Unequal),
        ("<", Less),
        (">", Greater),
    ],
    &[("+", Add), ("-", Subtract)],
    &[
        ("*", Multiply),
        ("∗", Multiply),
        ("×", Multiply),
        ("·", Multiply),
        ("/", Divide),
        ("%", Remainder),
    ],
];

/// Each function, and how many numbers it takes.
const FUNCTIONS: [(&str, Operation, usize); 10] = [
    ("min", Min, 2),
    ("max", Max, 2),
    ("sqrt", Sqrt, 1),
    ("sin", Sin, 1),
    ("cos", Cos, 1),
    ("tan", Tan, 1),
    ("exp", Exp, 1),
    ("ln", Ln, 1),
    ("abs", Abs, 1),
    ("floor", Floor, 1),
];

pub type Constants<'a> = BTreeMap<&'a str, f64>;

/// The names that an expression may use. A parameter hides a constant of the same name.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub parameters: &'a [String],
    pub constants: &'a Constants<'a>,
}

impl Expression {
    pub fn parse(text: &str, names: Names<'_>) -> Parsed<Self> {
        let mut parser = Parser { rest: text, names, terms: 0 };
        let expression = parser.binary(0)?;
        match parser.rest.trim().chars().next() {
            None => Ok(expression),
            Some(other) => Err(format!("`{}` is out of place", other.escape_debug())),
        }
    }

    /// A comparison gives 1 or 0. Angles are in degrees, as the turtle's are.
    pub fn value(&self, parameters: &[f64]) -> f64 {
        let (operation, [a, b]) = match self {
            Self::Number(number) => return *number,
            Self::Parameter(place) => return parameters[*place],
            Self::Apply(operation, operands) => {
                (operation, operands.each_ref().map(|operand| operand.value(parameters)))
            }
        };
        match operation {
            Or => f64::from(a != 0.0 || b != 0.0),
            And => f64::from(a != 0.0 && b != 0.0),
            Less => f64::from(a < b),
            AtMost => f64::from(a <= b),
            Greater => f64::from(a > b),
            AtLeast => f64::from(a >= b),
            Equal => f64::from(a == b),
            Unequal => f64::from(a != b),
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            Remainder => a % b,
            Power => libm::pow(a, b),
            Min => a.min(b),
            Max => a.max(b),
            Sqrt => a.sqrt(),
            Sin => affine::direction(a).y,
            Cos => affine::direction(a).x,
            Tan => {
                let direction = affine::direction(a);
                direction.y / direction.x
            }
            Exp => libm::exp(a),
            Ln => libm::log(a),
            Abs => a.abs(),
            Floor => a.floor(),
        }
    }

    /// Its value, if no parameter changes it.
    pub fn constant(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// The operations that it takes to evaluate.
    pub fn cost(&self) -> u64 {
        match self {
            Self::Apply(_, operands) => 1 + operands.iter().map(Self::cost).sum::<u64>(),
            _ => 0,
        }
    }

    fn apply(operation: Operation, a: Self, b: Self) -> Self {
        let is_constant = a.constant().and(b.constant()).is_some();
        let applied = Self::Apply(operation, Box::new([a, b]));
        if is_constant { Self::Number(applied.value(&[])) } else { applied }
    }
}

const ZERO: Expression = Expression::Number(0.0);

struct Parser<'a> {
    rest: &'a str,
    names: Names<'a>,
    /// Counting every term bounds both the tree's depth and the time that it takes to evaluate.
    terms: usize,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(token);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn take(&mut self, length: Option<usize>) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length.unwrap_or(self.rest.len()));
        taken
    }

    fn binary(&mut self, level: usize) -> Parsed<Expression> {
        let Some(operators) = OPERATORS.get(level) else { return self.signed() };
        let mut left = self.binary(level + 1)?;
        while let Some((_, operation)) = operators.iter().find(|(token, _)| self.eat(token)) {
            left = Expression::apply(*operation, left, self.binary(level + 1)?);
        }
        Ok(left)
    }

    fn signed(&mut self) -> Parsed<Expression> {
        self.terms += 1;
        if self.terms > limits::NESTING {
            return Err(format!("it has more terms than the limit of {}", limits::NESTING));
        }
        if self.eat("-") {
            return Ok(Expression::apply(Subtract, ZERO, self.signed()?));
        } else if self.eat("!") {
            return Ok(Expression::apply(Equal, ZERO, self.signed()?));
        } else if self.eat("+") {
            return self.signed();
        }
        let base = self.atom()?;
        self.eat("°");
        if self.eat("^") || self.eat("∧") || self.eat("**") {
            return Ok(Expression::apply(Power, base, self.signed()?));
        }
        Ok(base)
    }

    fn atom(&mut self) -> Parsed<Expression> {
        if self.eat("(") {
            return self.binary(0).and_then(|inner| self.close().map(|()| inner));
        }
        self.rest = self.rest.trim_start();
        match self.rest.chars().next() {
            Some('0'..='9' | '.') => self.number(),
            Some(letter) if letter.is_alphabetic() => self.name(),
            Some(other) => Err(format!("expected a number, found `{}`", other.escape_debug())),
            None => Err("a number is missing at the end".to_owned()),
        }
    }

    fn close(&mut self) -> Parsed<()> {
        if self.eat(")") { Ok(()) } else { Err("a `)` is missing".to_owned()) }
    }

    fn number(&mut self) -> Parsed<Expression> {
        let mut previous = ' ';
        let digits = self.take(self.rest.find(|letter: char| {
            let signs_exponent = "+-".contains(letter) && "eE".contains(previous);
            previous = letter;
            !(letter.is_ascii_digit() || ".eE".contains(letter) || signs_exponent)
        }));
        digits.parse().map(Expression::Number).map_err(|_| format!("`{digits}` is not a number"))
    }

    fn name(&mut self) -> Parsed<Expression> {
        let name = self.take(self.rest.find(|letter: char| !is_in_name(letter)));
        let Names { parameters, constants } = self.names;
        if let Some(place) = parameters.iter().position(|parameter| parameter == name) {
            return Ok(Expression::Parameter(place));
        }
        if let Some(value) = constants.get(name) {
            return Ok(Expression::Number(*value));
        }
        let function = FUNCTIONS.iter().find(|function| function.0 == name);
        let Some((_, operation, count)) = function.filter(|_| self.eat("(")) else {
            let known = parameters.iter().map(String::as_str).chain(constants.keys().copied());
            return Err(match closest(name, &known.collect::<Vec<&str>>()) {
                Some(meant) => format!("`{name}` is unknown; did you mean `{meant}`?"),
                None => format!("`{name}` is neither a parameter of its rule nor a constant"),
            });
        };
        let first = self.binary(0)?;
        if self.eat(",") != (*count == 2) {
            return Err(format!("`{name}` takes {}", ["one number", "two numbers"][count - 1]));
        }
        let second = if *count == 2 { self.binary(0)? } else { ZERO };
        self.close().map(|()| Expression::apply(*operation, first, second))
    }
}

pub fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Parsed<f64> {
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
