//! Lowering Fractint's statements to nodes of a graph. Both branches of an `if` are run, and their
//! results are then selected.
//!
//! Fractint keeps both parts of every value as floats, so for a real a, -a has an imaginary part of
//! -0, and `log(-a)` lies below the branch cut. Formulas rely on that, as when they begin at
//! `(-a * b)^j`. A graph has no negative zero, so an [`Operand`] keeps this sign beside its value.
//! The sign is taken to be positive where it depends on a real part that differs between points, or
//! comes from the step before.

use super::functions::{CUT, SINGULAR, definition};
use crate::formula::graph::Graph;
use crate::formula::operation::Unary;
use crate::formula::scope::Scope;
use crate::formula::syntax::Level::{Left, Prefix};
use crate::formula::syntax::{self, COMPARISONS, Dialect, Form, Outcome, Statements, Tree};
use crate::formula::value::Value::{self, Complex, Real};
use crate::limits;

/// The name that holds the value of the last statement.
pub const LAST_VALUE: &str = "#value";

/// The name that is 1 once the formula has divided by 0.
pub const OVERFLOW: &str = "#overflow";

/// A sign binds more tightly than a power, so -z^2 is (-z)^2. Powers group from the left.
const FRACTINT: Dialect = Dialect {
    levels: &[
        Left(&["&&", "||"]),
        Left(COMPARISONS),
        Left(&["+", "-"]),
        Left(&["*", "/"]),
        Left(&["^"]),
        Prefix(&["-", "+"]),
    ],
    brackets: &[("(", ")"), ("|", "|")],
    statements: Statements::Commas,
    max_nesting: 2 * limits::NESTING,
    ..Dialect::DEFAULT
};

pub fn run(text: &str, scope: &mut Scope, functions: [&'static str; 4]) -> Outcome<()> {
    Lowering { scope, functions }.statements(&syntax::parse_statements(text, &FRACTINT)?)
}

struct Lowering<'a> {
    scope: &'a mut Scope,
    functions: [&'static str; 4],
}

impl Lowering<'_> {
    fn statements(&mut self, statements: &[Tree<'_>]) -> Outcome<()> {
        for statement in statements {
            if let Form::Branches(condition, then, otherwise) = &statement.form {
                self.branches(condition, then, otherwise)?;
            } else {
                let value = self.operand(statement)?.value;
                self.assign(LAST_VALUE, value);
            }
        }
        Ok(())
    }

    fn branches(&mut self, test: &Tree<'_>, then: &[Tree<'_>], other: &[Tree<'_>]) -> Outcome<()> {
        let condition = self.operand(test)?.value.parts(&mut self.scope.graph)[0];
        let before = self.scope.values();
        self.statements(then)?;
        let taken = self.scope.values();
        before.iter().for_each(|(name, value)| self.scope.define(name, *value));
        self.statements(other)?;
        for (name, then) in taken {
            let otherwise = self.scope.value(&name);
            let chosen = then.pairwise(otherwise, &mut self.scope.graph, |graph, a, b| {
                graph.select(condition, a, b)
            });
            self.scope.define(&name, chosen);
        }
        Ok(())
    }

    fn assign(&mut self, name: &str, value: Value) {
        let value = self.scope.point(value);
        self.scope.define(name, value);
    }

    /// Assigns to a variable, and notes the sign of its zero. It is below the axis for as long as
    /// it keeps the real part that is noted beside it.
    fn store(&mut self, name: &str, operand: Operand) {
        self.assign(name, operand.value);
        let note = below_note(name);
        if operand.is_below {
            let real = operand.value.parts(&mut self.scope.graph)[0];
            self.scope.define(&note, Real(real));
        } else if self.scope.get(&note).is_some() {
            let none = self.scope.graph.constant(f64::INFINITY);
            self.scope.define(&note, Real(none));
        }
    }

    fn load(&mut self, name: &str) -> Outcome<Operand> {
        let value = self.scope.get(name).ok_or_else(|| format!("`{name}` is not supported"))?;
        let real = Real(value.parts(&mut self.scope.graph)[0]);
        Ok(Operand { value, is_below: self.scope.get(&below_note(name)) == Some(real) })
    }

    fn note_divisor(&mut self, divisor: Value) -> Outcome<()> {
        let earlier = self.scope.value(OVERFLOW);
        let overflow = self.scope.call("1 if norm(b) == 0 else a", &[earlier, divisor])?;
        self.scope.define(OVERFLOW, overflow);
        Ok(())
    }

    fn operand(&mut self, tree: &Tree<'_>) -> Outcome<Operand> {
        match &tree.form {
            Form::Number(digits) => {
                Ok(Operand::plain(Real(self.scope.graph.constant(syntax::finite_number(digits)?))))
            }
            Form::Name(name) => self.load(name),
            Form::Unary("+", inner) => self.operand(inner),
            Form::Unary(_, inner) => {
                let operand = self.operand(inner)?;
                let value = operand.value.each(|part| self.scope.graph.unary(Unary::Negate, part));
                // A sign before a number is part of it.
                let is_number = matches!(inner.form, Form::Number(_));
                let zero = if is_number { 0.0 } else { -operand.parts(&self.scope.graph)[1] };
                Ok(Operand::with_zero(value, zero))
            }
            Form::Chain(first, links) => {
                links.iter().try_fold(self.operand(first)?, |left, (sign, right)| {
                    let right = self.operand(right)?;
                    self.binary(sign, left, right)
                })
            }
            Form::Brackets("(", items) => self.bracketed(items, tree),
            Form::Brackets(_, items) if let [inner] = &items[..] => {
                let value = self.operand(inner)?.value;
                self.scope.call("norm(a)", &[value]).map(Operand::plain)
            }
            Form::Call(name, items) => self.call(name, items, tree),
            Form::Assignment(name, value) => {
                let operand = self.operand(value)?;
                self.store(name, operand);
                Ok(operand)
            }
            _ => Err(tree.fault("bars must hold one value")),
        }
    }

    fn bracketed(&mut self, items: &[Tree<'_>], tree: &Tree<'_>) -> Outcome<Operand> {
        match items {
            [inner] => self.operand(inner),
            [re, im] => {
                let parts = [self.operand(re)?.value, self.operand(im)?.value];
                self.scope.call("(re(a), re(b))", &parts).map(Operand::plain)
            }
            _ => Err(tree.fault("brackets must hold one value or a pair")),
        }
    }

    fn binary(&mut self, sign: &str, left: Operand, right: Operand) -> Outcome<Operand> {
        let other = match right.value {
            Complex(re, im) if self.scope.graph.as_constant(im) == Some(0.0) => Real(re),
            value => value,
        };
        let first = if sign == "^" { self.scope.point(left.value) } else { left.value };
        let meaning = match sign {
            "^" if left.is_below => "0 if norm(a) == 0 else conj(conj(a)^conj(b))",
            "^" => "0 if norm(a) == 0 else a^b",
            "&&" => "re(a) != 0 and re(b) != 0",
            "||" => "re(a) != 0 or re(b) != 0",
            _ if COMPARISONS.contains(&sign) => &format!("re(a) {sign} re(b)"),
            _ => &format!("a {sign} b"),
        };
        if sign == "/" {
            self.note_divisor(other)?;
        }
        let value = self.scope.call(meaning, &[first, other])?;
        let graph = &self.scope.graph;
        let zero = zero_of_operator(sign, left.parts(graph), right.parts(graph));
        Ok(Operand::with_zero(value, zero))
    }

    fn call(&mut self, name: &str, items: &[Tree<'_>], tree: &Tree<'_>) -> Outcome<Operand> {
        let slot = ["fn1", "fn2", "fn3", "fn4"].iter().position(|slot| *slot == name);
        let function = slot.map_or(name, |slot| self.functions[slot]);
        let text = definition(function);
        let text = text.ok_or_else(|| format!("the function `{name}` is not supported"))?;
        let operand = self.bracketed(items, tree)?;
        let argument = self.scope.point(operand.value);
        if function == "sqr" {
            let norm = self.scope.call("norm(a)", &[argument])?;
            self.assign("lastsqr", norm);
        }
        if SINGULAR.contains(&function) {
            self.note_divisor(argument)?;
        }
        // Off the axis, the two mirrors undo each other.
        let value = if operand.is_below && CUT.contains(&function) {
            let mirrored = argument.conj(&mut self.scope.graph);
            self.scope.call(text, &[mirrored])?.conj(&mut self.scope.graph)
        } else {
            self.scope.call(text, &[argument])?
        };
        let zero = zero_of_function(function, operand.parts(&self.scope.graph));
        Ok(Operand::with_zero(value, zero))
    }
}

fn below_note(name: &str) -> String {
    format!("#{name} is below")
}

#[derive(Clone, Copy)]
struct Operand {
    value: Value,
    /// Whether its imaginary part is -0 wherever it is zero.
    is_below: bool,
}

impl Operand {
    fn plain(value: Value) -> Self {
        Self { value, is_below: false }
    }

    /// Wraps a `value` whose imaginary part is `zero` wherever it is real.
    fn with_zero(value: Value, zero: f64) -> Self {
        Self { value, is_below: zero == 0.0 && zero.is_sign_negative() }
    }

    /// Returns its parts wherever it is real. The first is NaN if it differs between points.
    fn parts(self, graph: &Graph) -> [f64; 2] {
        let (Real(re) | Complex(re, _)) = self.value;
        [graph.known(re).unwrap_or(f64::NAN), if self.is_below { -0.0 } else { 0.0 }]
    }
}

/// Returns the imaginary part that an operator gives two real numbers.
fn zero_of_operator(sign: &str, [a, b]: [f64; 2], [c, d]: [f64; 2]) -> f64 {
    match sign {
        "+" => b + d,
        "-" => b - d,
        "*" => a * d + b * c,
        "/" => b * c - a * d,
        _ => 0.0,
    }
}

/// Returns the imaginary part that a function gives a real number.
fn zero_of_function(name: &str, [re, im]: [f64; 2]) -> f64 {
    match name {
        "conj" | "recip" => -im,
        "ident" => im,
        "sqr" => re * im,
        _ => 0.0,
    }
}
