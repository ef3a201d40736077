//! Running Fractint's statements. Both branches of an `if` are run, and their results then selected.

use super::functions::{CUT, SINGULAR, definition};
use super::zero::{self, Operand};
use crate::formula::lexer::leading_number;
use crate::formula::operation::Unary;
use crate::formula::parser::{Outcome, Scope};
use crate::formula::value::Value::{self, Complex, Real};
use crate::limits;

/// The name that holds the value of the last statement.
pub const LAST_VALUE: &str = "#value";

/// The name that is 1 once the formula has divided by 0.
pub const OVERFLOW: &str = "#overflow";

/// The operators of each level from the loosest, each with its meaning. All group from the left.
const LEVELS: [&[(&str, &str)]; 4] = [
    &[("&&", "re(a) != 0 and re(b) != 0"), ("||", "re(a) != 0 or re(b) != 0")],
    &[
        ("<=", "re(a) <= re(b)"),
        (">=", "re(a) >= re(b)"),
        ("==", "re(a) == re(b)"),
        ("!=", "re(a) != re(b)"),
        ("<", "re(a) < re(b)"),
        (">", "re(a) > re(b)"),
    ],
    &[("+", "a + b"), ("-", "a - b")],
    &[("*", "a * b"), ("/", "a / b")],
];

pub fn begins_name(letter: char) -> bool {
    letter.is_ascii_alphabetic() || letter == '_'
}

pub fn is_in_name(letter: char) -> bool {
    begins_name(letter) || letter.is_ascii_digit()
}

pub struct Parser<'a> {
    rest: &'a str,
    scope: &'a mut Scope,
    functions: [&'static str; 4],
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn run(text: &'a str, scope: &'a mut Scope, functions: [&'static str; 4]) -> Outcome<()> {
        let mut parser = Self { rest: text, scope, functions, depth: 0 };
        parser.statements()?;
        if parser.rest.is_empty() { Ok(()) } else { Err(parser.fault("there is no `if` to end")) }
    }

    fn fault(&self, problem: &str) -> String {
        match self.rest.trim_matches(',').chars().take(24).collect::<String>() {
            quoted if quoted.is_empty() => format!("{problem} at the end"),
            quoted => format!("{problem} at `{}`", quoted.escape_debug()),
        }
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, sign: &str) -> Outcome<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.fault(&format!("`{sign}` is missing"))) }
    }

    /// The name that comes next, or nothing.
    fn name(&self) -> &'a str {
        let length = self.rest.find(|letter| !is_in_name(letter)).unwrap_or(self.rest.len());
        if self.rest.starts_with(begins_name) { &self.rest[..length] } else { "" }
    }

    /// Every recursion passes through here.
    fn nested<T>(&mut self, parse: fn(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth >= 2 * limits::NESTING {
            return Err(format!("it is nested past the limit of {}", limits::NESTING));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// Up to the end of the text or of a branch.
    fn statements(&mut self) -> Outcome<()> {
        loop {
            while self.eat(",") {}
            match self.name() {
                _ if self.rest.is_empty() => return Ok(()),
                "elseif" | "else" | "endif" => return Ok(()),
                "if" => self.nested(Self::branches)?,
                _ => {
                    let value = self.expression()?.value;
                    self.assign(LAST_VALUE, value);
                    if !self.rest.is_empty() && !self.eat(",") {
                        return Err(self.fault("something is out of place"));
                    }
                }
            }
        }
    }

    /// From an `if` or an `elseif`, to the end of its `endif`.
    fn branches(&mut self) -> Outcome<()> {
        self.eat(self.name());
        let condition = self.atom()?.value.parts(&mut self.scope.graph)[0];
        let before = self.scope.values();
        self.statements()?;
        let taken = self.scope.values();
        before.iter().for_each(|(name, value)| self.scope.define(name, *value));
        if self.name() == "elseif" {
            self.nested(Self::branches)?;
        } else {
            if self.name() == "else" && self.eat("else") {
                self.statements()?;
            }
            self.expect("endif")?;
        }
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

    /// A variable is below the axis for as long as it keeps the real part that is noted beside it.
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

    fn expression(&mut self) -> Outcome<Operand> {
        let name = self.name();
        let after = &self.rest[name.len()..];
        if name.is_empty() || !after.starts_with('=') || after.starts_with("==") {
            return self.level(0);
        }
        self.rest = &after[1..];
        let operand = self.nested(Self::expression)?;
        self.store(name, operand);
        Ok(operand)
    }

    fn level(&mut self, level: usize) -> Outcome<Operand> {
        let Some(operators) = LEVELS.get(level) else { return self.power() };
        let mut left = self.level(level + 1)?;
        while let Some((sign, meaning)) = operators.iter().find(|(sign, _)| self.eat(sign)) {
            let right = self.level(level + 1)?;
            let other = self.simplest(right.value);
            if *sign == "/" {
                self.note_divisor(other)?;
            }
            let value = self.scope.call(meaning, &[left.value, other])?;
            let graph = &self.scope.graph;
            let zero = zero::of_operator(sign, left.parts(graph), right.parts(graph));
            left = Operand::with_zero(value, zero);
        }
        Ok(left)
    }

    /// As a real number, if it can only be one.
    fn simplest(&self, value: Value) -> Value {
        match value {
            Complex(re, im) if self.scope.graph.as_constant(im) == Some(0.0) => Real(re),
            _ => value,
        }
    }

    fn power(&mut self) -> Outcome<Operand> {
        let mut base = self.signed()?;
        while self.eat("^") {
            let exponent = self.signed()?.value;
            let arguments = [self.scope.point(base.value), self.simplest(exponent)];
            let meaning = if base.is_below {
                "0 if norm(a) == 0 else conj(conj(a)^conj(b))"
            } else {
                "0 if norm(a) == 0 else a^b"
            };
            base = Operand::plain(self.scope.call(meaning, &arguments)?);
        }
        Ok(base)
    }

    /// A sign binds more tightly than a power, so -z^2 is (-z)^2. One before a number is part of it.
    fn signed(&mut self) -> Outcome<Operand> {
        if self.eat("-") {
            let is_number = leading_number(self.rest).is_some();
            let operand = self.nested(Self::signed)?;
            let value = operand.value.each(|part| self.scope.graph.unary(Unary::Negate, part));
            let zero = if is_number { 0.0 } else { -operand.parts(&self.scope.graph)[1] };
            return Ok(Operand::with_zero(value, zero));
        }
        self.eat("+");
        self.nested(Self::atom)
    }

    fn atom(&mut self) -> Outcome<Operand> {
        if self.eat("(") {
            let mut operand = self.expression()?;
            if self.eat(",") {
                let parts = [operand.value, self.expression()?.value];
                operand = Operand::plain(self.scope.call("(re(a), re(b))", &parts)?);
            }
            return self.expect(")").map(|()| operand);
        }
        if self.eat("|") {
            let value = self.expression()?.value;
            self.expect("|")?;
            return self.scope.call("norm(a)", &[value]).map(Operand::plain);
        }
        let name = self.name();
        if name.is_empty() {
            return self.number().map(Operand::plain);
        }
        self.eat(name);
        if self.rest.starts_with('(') { self.call(name) } else { self.load(name) }
    }

    fn call(&mut self, name: &str) -> Outcome<Operand> {
        let slot = ["fn1", "fn2", "fn3", "fn4"].iter().position(|slot| *slot == name);
        let function = slot.map_or(name, |slot| self.functions[slot]);
        let text = definition(function);
        let text = text.ok_or_else(|| format!("the function `{name}` is not supported"))?;
        let operand = self.nested(Self::atom)?;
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
        let zero = zero::of_function(function, operand.parts(&self.scope.graph));
        Ok(Operand::with_zero(value, zero))
    }

    fn number(&mut self) -> Outcome<Value> {
        let found = leading_number(self.rest).filter(|(_, number)| number.is_finite());
        let (length, number) =
            found.ok_or_else(|| self.fault("a number, a name or `(` is missing"))?;
        self.rest = &self.rest[length..];
        Ok(Real(self.scope.graph.constant(number)))
    }
}

fn below_note(name: &str) -> String {
    format!("#{name} is below")
}
