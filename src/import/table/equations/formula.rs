//! From the right side of a printed equation to its coefficients.
//!
//! The tokens are written out in frond's own language of formulas, with every product made explicit
//! and a point as a complex number. The formula's graph then shows whether it is affine, and gives
//! the coefficients without rounding them against each other.

use std::collections::{BTreeSet, HashMap};

use glam::DVec3;

use super::tokens::{Kind, Name, Token};
use crate::formula::graph::{Node, Program};
use crate::formula::operation::{Binary, Unary};
use crate::formula::scope::{Outcome, Scope};
use crate::formula::value::Value;
use crate::limits;

/// The functions that are not affine are known only so that a map which has one is refused as such.
pub const FUNCTIONS: [&str; 14] = [
    "cos", "sin", "tan", "sqrt", "exp", "ln", "log", "abs", "floor", "min", "max", "conj", "re",
    "im",
];

const NOT_AFFINE: &str = "is not affine";

/// What each name of the text stands for. One that is given twice has no meaning.
pub type Definitions<'a> = HashMap<&'a Name, Option<&'a [Token]>>;

/// The names of the point that a map moves: one for the whole point, or one for each coordinate.
#[derive(Clone)]
pub enum Point {
    /// They are these, as in `f(x, y) =`.
    Given(Vec<Name>),
    /// These are the new point, as in `x' =`. The old one has the same letters, and any one other
    /// mark.
    Before(Vec<Name>),
}

impl Point {
    /// Returns the point whose coordinates are `x` and `y`, however they are marked.
    pub fn unnamed() -> Self {
        Self::Before(vec![Name::new("x", ""), Name::new("y", "")])
    }

    fn names(&self) -> &[Name] {
        let (Self::Given(names) | Self::Before(names)) = self;
        names
    }
}

pub struct Evaluator<'a> {
    definitions: &'a Definitions<'a>,
    point: &'a Point,
    scope: Scope,
    /// The mark that the old point was first seen with.
    mark: Option<String>,
    /// The names that have no value.
    pub unknown: BTreeSet<String>,
    tokens: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(definitions: &'a Definitions<'a>, point: &'a Point) -> Self {
        let scope = Scope::with_inputs(["x", "y"]);
        Self { definitions, point, scope, mark: None, unknown: BTreeSet::new(), tokens: 0 }
    }

    /// Returns the factors of x, of y and of 1 in each coordinate that `sides` give in all. An
    /// error can follow "this map".
    pub fn coefficients(&mut self, sides: &[&[Token]]) -> Outcome<Vec<DVec3>> {
        let formulas: Vec<String> =
            sides.iter().map(|side| self.sum(side, 0)).collect::<Outcome<_>>()?;
        if let Some(name) = self.unknown.first() {
            return Err(format!("has `{name}`, which is given no single value"));
        }
        let values: Vec<Value> =
            formulas.iter().map(|formula| self.run(formula)).collect::<Outcome<_>>()?;
        let coefficients = affine(&self.scope.clone().finish(&values)).ok_or(NOT_AFFINE)?;
        if coefficients.iter().all(|row| row.is_finite()) {
            Ok(coefficients)
        } else {
            Err("divides by zero, or takes the root of a negative number".to_owned())
        }
    }

    fn run(&mut self, formula: &str) -> Outcome<Value> {
        self.scope.run(formula).map_err(|why| format!("cannot be read: {why}"))
    }

    fn definition(&self, token: &Token) -> Option<&'a [Token]> {
        *self.definitions.get(token.name()?)?
    }

    /// Writes `tokens` as a formula, with each matrix in place of its name.
    fn sum(&mut self, tokens: &[Token], depth: usize) -> Outcome<String> {
        // A matrix acts on what follows it, so its name cannot become a factor in brackets.
        let mut spliced: Vec<&Token> = Vec::new();
        for token in tokens {
            match self.definition(token) {
                Some(matrix) if matrix.last().is_some_and(Token::is_matrix) => {
                    spliced.extend(matrix)
                }
                _ => spliced.push(token),
            }
            self.tokens += 1;
            if self.tokens.max(spliced.len()) > limits::FORMULA_OPERATIONS {
                let limit = limits::FORMULA_OPERATIONS;
                return Err(format!("is past the limit of {limit} operations"));
            }
        }
        self.terms(&spliced, depth)
    }

    /// Writes `tokens` as a formula in which every product has its sign.
    fn terms(&mut self, mut tokens: &[&Token], depth: usize) -> Outcome<String> {
        if depth > limits::NESTING {
            return Err(format!("is nested past the limit of {}", limits::NESTING));
        }
        let mut formula = String::new();
        let mut follows_operand = false;
        // These two are about the term in hand.
        let mut is_divided = false;
        let mut has_vector = false;
        while let [token, rest @ ..] = tokens {
            tokens = rest;
            match token.kind {
                Kind::Sign(sign @ ('+' | '-' | '*' | '/' | '^')) => {
                    formula.push(sign);
                    is_divided = sign == '/' || is_divided && (sign == '^' || !follows_operand);
                    has_vector &= !"+-".contains(sign);
                    follows_operand = false;
                }
                Kind::Sign('°') => formula += "*pi/180",
                Kind::Sign('%') => formula += "/100",
                Kind::Number(_) if rest.first().is_some_and(|next| is_plain_fraction(next)) => {
                    return Err(
                        "has what may be a mixed number: write (2+1/2) or 2*(1/2)".to_owned()
                    );
                }
                _ => {
                    if follows_operand {
                        self.check_product(token, is_divided)?;
                        formula.push('*');
                        is_divided = false;
                    }
                    if has_vector && token.is_array() {
                        return Err("multiplies by a vector from the left".to_owned());
                    }
                    has_vector |= token.is_vector();
                    formula += &self.factor(token, &mut tokens, depth + 1)?;
                    follows_operand = true;
                }
            }
        }
        Ok(formula)
    }

    /// Refuses a product without a sign that could be misread. In `1/2 x` only one reading is
    /// affine, but in `1/2√3` both are numbers.
    fn check_product(&self, factor: &Token, is_divided: bool) -> Outcome<()> {
        let is_variable = |name: &Name| {
            self.point.names().iter().any(|own| name.stem.ends_with(own.stem.as_str()))
        };
        if factor.is_number() {
            return Err("has a number with no sign before it".to_owned());
        }
        let is_point = factor.is_array() || factor.holds_name(&is_variable);
        if is_divided && !is_point {
            return Err("has `a/bc`, which can be read two ways: write a/(b*c) or a/b*c".to_owned());
        }
        Ok(())
    }

    /// Writes `token`, with as many of the `rest` as it acts on.
    fn factor(&mut self, token: &Token, rest: &mut &[&Token], depth: usize) -> Outcome<String> {
        let function = match &token.kind {
            Kind::Number(number) => return Ok(format!("{number:e}")),
            Kind::Group(inner) => return Ok(format!("({})", self.sum(inner, depth)?)),
            Kind::Vector(parts) => return self.vector(parts, depth),
            Kind::Matrix(rows) => return self.product(rows, rest, depth),
            Kind::Sign('√') => "sqrt".to_owned(),
            Kind::Sign('|') => return Err(NOT_AFFINE.to_owned()),
            Kind::Sign(sign) => return Err(format!("has a `{sign}` that is out of place")),
            Kind::Name(name) if is_function(name) => name.stem.to_lowercase(),
            Kind::Name(name)
                if name.stem == "e" && rest.first().is_some_and(|it| it.is_sign("^")) =>
            {
                // A superscript that is pasted from a page has lost its end.
                let power = &rest[1 + usize::from(rest.get(1).is_some_and(|it| it.is_sign("-")))..];
                if let [first, next, ..] = power
                    && first.parts().is_empty()
                    && next.name().is_some_and(|name| !name.is_coordinate())
                {
                    return Err("needs brackets round the power of `e`".to_owned());
                }
                return Ok("e".to_owned());
            }
            Kind::Name(name) => return self.name(name, depth),
        };
        let is_angle = ["cos", "sin", "tan"].contains(&function.as_str());
        let Some((argument, after)) = rest.split_first().filter(|_| depth <= limits::NESTING)
        else {
            return Err(format!("has nothing after `{function}`"));
        };
        *rest = after;
        if argument.is_vector() && ["min", "max"].contains(&function.as_str()) {
            return Ok(function + &self.factor(argument, rest, depth + 1)?);
        }
        if is_angle && argument.parts().is_empty() && rest.first().is_some_and(|it| it.is_sign("/"))
        {
            return Err(format!("needs brackets round the angle of `{function}`"));
        }
        let argument = self.factor(argument, rest, depth + 1)?;
        if is_angle
            && self.unknown.is_empty()
            && let Value::Real(id) = self.run(&argument)?
            && let Some(angle) = self.scope.graph.known(id)
            && angle.abs() >= 7.0
            && angle.fract() == 0.0
        {
            return Err(format!("has an angle of {angle} radians: write {angle}° for degrees"));
        }
        Ok(format!("{function}({argument})"))
    }

    fn vector(&mut self, parts: &[Vec<Token>], depth: usize) -> Outcome<String> {
        match homogeneous(parts) {
            [x, y] => Ok(format!("({}, {})", self.sum(x, depth)?, self.sum(y, depth)?)),
            parts => Err(format!("has {} coordinates, and frond reads two", parts.len())),
        }
    }

    /// Writes a matrix times the rest of its term. A third column is an offset.
    fn product(
        &mut self,
        rows: &[Vec<Vec<Token>>],
        rest: &mut &[&Token],
        depth: usize,
    ) -> Outcome<String> {
        let is_last_row = |row: &[Vec<Token>]| {
            row.len() == 3 && row.iter().zip([0.0, 0.0, 1.0]).all(|(cell, it)| is_number(cell, it))
        };
        let (top, bottom) = match rows {
            [top, bottom] => (top, bottom),
            [top, bottom, last] if is_last_row(last) => (top, bottom),
            _ => return Err("has a matrix that is no affine map of the plane".to_owned()),
        };
        if top.len() != bottom.len() || top.len() > 3 {
            return Err("has a matrix whose rows do not have two numbers each".to_owned());
        }
        let ends_term = |pair: &[&Token]| pair[1].is_sign("+-") && !pair[0].is_sign("*/^");
        let length = rest.windows(2).position(ends_term).map_or(rest.len(), |at| at + 1);
        let (operand, after) = rest.split_at(length);
        *rest = after;
        let operand = &operand[usize::from(operand.first().is_some_and(|it| it.is_sign("*")))..];
        if operand.first().is_none_or(|first| first.is_sign("+-")) {
            return Err("has a matrix with no point after it".to_owned());
        }
        let operand = self.terms(operand, depth)?;
        let name = format!("point{}", self.scope.graph.node_count() + self.tokens);
        if self.unknown.is_empty() {
            let point @ Value::Complex(..) = self.run(&operand)? else {
                return Err("has a matrix with no point after it".to_owned());
            };
            self.scope.define(&name, point);
        }
        let factors = [format!("re({name})"), format!("im({name})"), "1".to_owned()];
        let mut columns = Vec::new();
        for ((upper, lower), factor) in top.iter().zip(bottom).zip(factors) {
            let upper = self.sum(upper, depth)?;
            let lower = self.sum(lower, depth)?;
            columns.push(format!("({upper}, {lower})*{factor}"));
        }
        Ok(format!("({})", columns.join(" + ")))
    }

    fn name(&mut self, name: &Name, depth: usize) -> Outcome<String> {
        let names = self.point.names();
        let place = match self.point {
            Point::Given(_) => names.iter().position(|own| own == name),
            Point::Before(_) => names.iter().position(|own| own.stem == name.stem),
        };
        if let Some(place) = place {
            let is_new = !name.mark.is_empty() && name.mark == names[place].mark;
            if matches!(self.point, Point::Before(_))
                && (is_new || *self.mark.get_or_insert_with(|| name.mark.clone()) != name.mark)
            {
                return Err("does not depend on the last point alone".to_owned());
            }
            return Ok(if names.len() == 1 { "(x, y)" } else { ["x", "y"][place] }.to_owned());
        }
        if let Some(Some(definition)) = self.definitions.get(name) {
            return Ok(format!("({})", self.sum(definition, depth + 1)?));
        }
        match name.stem.as_str() {
            "π" | "pi" => Ok("pi".to_owned()),
            "i" if names.len() == 1 => Ok("i".to_owned()),
            stem if is_product(name) => {
                let first = self.name(&Name::new(&stem[..1], ""), depth)?;
                Ok(format!("{first}*{}", self.name(&Name::new(&stem[1..], &name.mark), depth)?))
            }
            stem => {
                self.unknown.insert(format!("{stem}{}", name.mark));
                Ok("0".to_owned())
            }
        }
    }
}

pub fn is_function(name: &Name) -> bool {
    FUNCTIONS.iter().any(|function| function.eq_ignore_ascii_case(&name.stem))
}

/// Returns whether it may be a letter times a coordinate, as `rx` is.
pub fn is_product(name: &Name) -> bool {
    name.stem.len() == 2 && name.stem.ends_with(['x', 'y', 'z'])
}

/// Returns a vector's parts, without a third that is 1.
pub fn homogeneous(parts: &[Vec<Token>]) -> &[Vec<Token>] {
    match parts {
        [_, _, last] if is_number(last, 1.0) => &parts[..2],
        _ => parts,
    }
}

/// Returns whether it is a whole number over a larger one, as `½` is.
fn is_plain_fraction(token: &Token) -> bool {
    let Kind::Group(inner) = &token.kind else { return false };
    let whole = |token: &Token| match token.kind {
        Kind::Number(number) if number.fract() == 0.0 => Some(number),
        _ => None,
    };
    matches!(&inner[..], [top, sign, bottom]
        if sign.is_sign("/") && whole(top).is_some() && whole(top) < whole(bottom))
}

fn is_number(tokens: &[Token], wanted: f64) -> bool {
    matches!(tokens, [Token { kind: Kind::Number(number), .. }] if *number == wanted)
}

/// Returns the factors of the two inputs and of 1 in each output, if it is made of nothing else.
fn affine(program: &Program) -> Option<Vec<DVec3>> {
    let graph = &program.graph;
    let mut factors = vec![DVec3::ZERO; graph.node_count()];
    for id in program.needed() {
        let factor = if let Some(number) = graph.known(id) {
            DVec3::new(0.0, 0.0, number)
        } else {
            match graph.node(id) {
                Node::Input(input) => DVec3::AXES[input as usize],
                Node::Unary(Unary::Negate, a) => -factors[a.index()],
                Node::Binary(Binary::Add, a, b) => factors[a.index()] + factors[b.index()],
                Node::Binary(Binary::Subtract, a, b) => factors[a.index()] - factors[b.index()],
                Node::Binary(Binary::Divide, a, b) => factors[a.index()] / graph.known(b)?,
                Node::Binary(Binary::Multiply, a, b) => match graph.known(a) {
                    Some(number) => factors[b.index()] * number,
                    None => factors[a.index()] * graph.known(b)?,
                },
                _ => return None,
            }
        };
        factors[id.index()] = factor;
    }
    Some(program.outputs.iter().map(|id| factors[id.index()]).collect())
}
