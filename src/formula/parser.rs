//! From a formula's text to nodes of a graph. `docs/scenes.md` describes the language.

use std::collections::HashMap;
use std::f64::consts::{E, PI, TAU};

use super::functions::{self, Call};
use super::graph::{Graph, Id, Numbers, Program};
use super::lexer::{Token, tokens};
use super::operation::{Binary, Unary};
use super::value::Value::{self, Complex, Real};
use crate::error::closest;
use crate::limits;

const CONSTANTS: [(&str, f64); 5] = [("pi", PI), ("π", PI), ("tau", TAU), ("e", E), ("eps", 1e-10)];
const KEYWORDS: [&str; 5] = ["if", "else", "and", "or", "not"];

/// Characters of the formula that an error quotes.
const QUOTED: usize = 24;

/// What is wrong, in words that can follow "the formula cannot be read: ".
pub type Outcome<T> = Result<T, String>;

/// The names that a formula may use, and the graph that it is added to.
#[derive(Clone, Default)]
pub struct Scope {
    pub graph: Graph,
    names: HashMap<String, Value>,
    inputs: usize,
}

impl Scope {
    pub fn new(numbers: Numbers) -> Self {
        Self { graph: Graph::new(numbers), ..Self::default() }
    }

    /// With these names for the first inputs.
    pub fn with_inputs<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let mut scope = Self::default();
        names.into_iter().for_each(|name| scope.add_input(name));
        scope
    }

    /// Names the next input. The name hides any earlier meaning.
    pub fn add_input(&mut self, name: &str) {
        let input = self.graph.input(self.inputs);
        self.define(name, Real(input));
        self.inputs += 1;
    }

    /// Runs the statements of `text`, and gives the value of the last.
    pub fn run(&mut self, text: &str) -> Outcome<Value> {
        if text.len() > limits::FORMULA_LENGTH {
            let limit = limits::FORMULA_LENGTH;
            return Err(format!("it is longer than the limit of {limit} characters"));
        }
        Parser::run(text, &mut self.graph, &mut self.names, 0)
    }

    /// The value of a formula in `a`, `b` and `c`, which sees and changes no other name.
    pub fn call(&mut self, text: &str, arguments: &[Value]) -> Outcome<Value> {
        Parser::run(text, &mut self.graph, &mut by_letter(arguments), 0)
    }

    /// Every name with its value, in alphabetical order.
    pub fn values(&self) -> Vec<(String, Value)> {
        let mut values: Vec<(String, Value)> = self.names.clone().into_iter().collect();
        values.sort_by(|a, b| a.0.cmp(&b.0));
        values
    }

    /// [`Self::get`], or else 0.
    pub fn value(&mut self, name: &str) -> Value {
        self.get(name).unwrap_or_else(|| self.zero())
    }

    pub fn define(&mut self, name: &str, value: Value) {
        self.names.insert(name.to_owned(), value);
    }

    pub fn zero(&mut self) -> Value {
        Real(self.graph.constant(0.0))
    }

    /// What a formula has given this name.
    pub fn get(&self, name: &str) -> Option<Value> {
        self.names.get(name).copied()
    }

    /// The program whose outputs are the parts of `values`: one for a real, and two for a complex.
    pub fn finish(self, values: &[Value]) -> Program {
        let parts = |value: &Value| match *value {
            Real(re) => vec![re],
            Complex(re, im) => vec![re, im],
        };
        Program { graph: self.graph, outputs: values.iter().flat_map(parts).collect() }
    }

    /// `value` as a point, even if it is real.
    pub fn point(&mut self, value: Value) -> Value {
        let [re, im] = value.parts(&mut self.graph);
        Complex(re, im)
    }
}

/// Whether a formula could refer to a parameter by this name.
pub fn is_name(name: &str) -> bool {
    let is_one_name = matches!(tokens(name)[..], [(_, Token::Name(whole)), _] if whole == name);
    is_one_name && !KEYWORDS.contains(&name)
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(usize, Token<'a>)>,
    next: usize,
    depth: usize,
    graph: &'a mut Graph,
    names: &'a mut HashMap<String, Value>,
}

impl<'a> Parser<'a> {
    fn run(
        text: &'a str,
        graph: &'a mut Graph,
        names: &'a mut HashMap<String, Value>,
        depth: usize,
    ) -> Outcome<Value> {
        let mut parser = Self { text, tokens: tokens(text), next: 0, depth, graph, names };
        let mut last = None;
        loop {
            while parser.eat(Token::Sign(";")) {}
            if parser.peek() == Token::End {
                return last.ok_or_else(|| "it is empty".to_owned());
            }
            last = Some(parser.statement()?);
            if !matches!(parser.peek(), Token::Sign(";") | Token::End) {
                let lacks_sign = matches!(parser.peek(), Token::Name(_) | Token::Sign("("));
                let hint = if lacks_sign { "; a product needs `*`" } else { "" };
                return Err(parser.fault("something is out of place") + hint);
            }
        }
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].1
    }

    fn eat(&mut self, token: Token<'_>) -> bool {
        let is_next = self.peek() == token;
        self.next += usize::from(is_next);
        is_next
    }

    /// The meaning of whichever of `signs` is next.
    fn eat_one_of<T: Copy>(&mut self, signs: &[(&'static str, T)]) -> Option<T> {
        signs.iter().find(|(sign, _)| self.eat(Token::Sign(sign))).map(|(_, meaning)| *meaning)
    }

    fn expect(&mut self, token: Token<'_>, typed: &str) -> Outcome<()> {
        if self.eat(token) { Ok(()) } else { Err(self.fault(&format!("`{typed}` is missing"))) }
    }

    /// `problem`, and where it is.
    fn fault(&self, problem: &str) -> String {
        let rest = self.text[self.tokens[self.next].0..].lines().next().unwrap_or_default();
        match rest.chars().take(QUOTED).collect::<String>().trim() {
            "" => format!("{problem} at the end of a line"),
            quoted => format!("{problem} at `{}`", quoted.escape_debug()),
        }
    }

    fn real(&self, value: Value, what: &str) -> Outcome<Id> {
        match value {
            Real(id) => Ok(id),
            Complex(..) => Err(self.fault(&format!("{what} needs real numbers, and ends"))),
        }
    }

    fn statement(&mut self) -> Outcome<Value> {
        let [(_, Token::Name(name)), (_, Token::Sign("=")), ..] = self.tokens[self.next..] else {
            return self.expression();
        };
        if KEYWORDS.contains(&name) {
            return Err(format!("`{name}` cannot be given a value"));
        }
        self.next += 2;
        let value = self.expression()?;
        self.names.insert(name.to_owned(), value);
        Ok(value)
    }

    /// Every recursion passes through here, and so does all growth of the graph.
    fn nested(&mut self, parse: fn(&mut Self) -> Outcome<Value>) -> Outcome<Value> {
        if self.depth >= 2 * limits::NESTING {
            return Err(format!("it is nested past the limit of {}", limits::NESTING));
        }
        self.depth += 1;
        let value = parse(self);
        self.depth -= 1;
        if self.graph.node_count() > limits::FORMULA_OPERATIONS {
            let limit = limits::FORMULA_OPERATIONS;
            return Err(format!("it is past the limit of {limit} operations"));
        }
        value
    }

    fn expression(&mut self) -> Outcome<Value> {
        self.nested(|parser| {
            let then = parser.either()?;
            if !parser.eat(Token::Name("if")) {
                return Ok(then);
            }
            let condition = parser.either().and_then(|value| parser.real(value, "`if`"))?;
            parser.expect(Token::Name("else"), "else")?;
            let otherwise = parser.expression()?;
            Ok(then.pairwise(otherwise, parser.graph, |graph, a, b| graph.select(condition, a, b)))
        })
    }

    fn either(&mut self) -> Outcome<Value> {
        self.joined("or", Self::both, |graph, a, b| graph.select(a, a, b))
    }

    fn both(&mut self) -> Outcome<Value> {
        self.joined("and", Self::comparison, |graph, a, b| graph.select(a, b, a))
    }

    fn joined(
        &mut self,
        word: &str,
        operand: fn(&mut Self) -> Outcome<Value>,
        join: fn(&mut Graph, Id, Id) -> Id,
    ) -> Outcome<Value> {
        let mut value = operand(self)?;
        while self.eat(Token::Name(word)) {
            let other = operand(self)?;
            let [a, b] = [value, other].map(|value| self.real(value, "a condition"));
            value = Real(join(self.graph, a?, b?));
        }
        Ok(value)
    }

    fn negation(&mut self, condition: Id) -> Value {
        let zero = self.graph.constant(0.0);
        Real(self.graph.binary(Binary::Equal, condition, zero))
    }

    fn comparison(&mut self) -> Outcome<Value> {
        if self.eat(Token::Name("not")) {
            let value = self.nested(Self::comparison)?;
            return self.real(value, "`not`").map(|condition| self.negation(condition));
        }
        let left = self.sum()?;
        let signs = ["<", "<=", ">", ">=", "==", "!="].map(|sign| (sign, sign));
        let Some(sign) = self.eat_one_of(&signs) else { return Ok(left) };
        let right = self.sum()?;
        let (a, b) = (self.real(left, "a comparison")?, self.real(right, "a comparison")?);
        let (a, b) = if sign.starts_with('>') { (b, a) } else { (a, b) };
        let operation = match sign {
            "<" | ">" => Binary::Less,
            "<=" | ">=" => Binary::LessOrEqual,
            _ => Binary::Equal,
        };
        let holds = self.graph.binary(operation, a, b);
        Ok(if sign == "!=" { self.negation(holds) } else { Real(holds) })
    }

    fn sum(&mut self) -> Outcome<Value> {
        let mut value = self.product()?;
        while let Some(sign) = self.eat_one_of(&[("+", Binary::Add), ("-", Binary::Subtract)]) {
            let term = self.product()?;
            value = value.pairwise(term, self.graph, |graph, a, b| graph.binary(sign, a, b));
        }
        Ok(value)
    }

    fn product(&mut self) -> Outcome<Value> {
        let mut value = self.signed()?;
        while let Some(is_times) = self.eat_one_of(&[("*", true), ("/", false)]) {
            let other = self.signed()?;
            let join = if is_times { Value::times } else { Value::over };
            value = join(value, other, self.graph);
        }
        Ok(value)
    }

    fn signed(&mut self) -> Outcome<Value> {
        self.nested(|parser| match parser.eat_one_of(&[("-", true), ("+", false)]) {
            Some(true) => Ok(parser.signed()?.each(|part| parser.graph.unary(Unary::Negate, part))),
            Some(false) => parser.signed(),
            None => {
                let base = parser.atom()?;
                if !parser.eat(Token::Sign("^")) {
                    return Ok(base);
                }
                let exponent = parser.signed()?;
                match base.whole_power(exponent, parser.graph) {
                    Some(power) => Ok(power),
                    None => parser
                        .defined(functions::power(parser.graph, base, exponent), &[base, exponent]),
                }
            }
        })
    }

    fn atom(&mut self) -> Outcome<Value> {
        match self.peek() {
            Token::Number(number) if number.is_finite() => {
                self.next += 1;
                let number = Real(self.graph.constant(number));
                // As in 2pi, 3x^2 and 0.5i.
                match self.peek() {
                    Token::Name(name) if !KEYWORDS.contains(&name) => {
                        Ok(number.times(self.signed()?, self.graph))
                    }
                    _ => Ok(number),
                }
            }
            Token::Name(name) if !KEYWORDS.contains(&name) => {
                self.next += 1;
                if self.eat(Token::Sign("(")) { self.call(name) } else { self.named(name) }
            }
            Token::Sign("(") => {
                self.next += 1;
                match self.arguments()?[..] {
                    [value] => Ok(value),
                    [re, im] => Ok(Complex(self.real(re, "a pair")?, self.real(im, "a pair")?)),
                    _ => {
                        Err(self.fault("brackets hold one value or a pair, unlike those that end"))
                    }
                }
            }
            _ => Err(self.fault("a number, a name or `(` is missing")),
        }
    }

    /// Follows an opening bracket.
    fn arguments(&mut self) -> Outcome<Vec<Value>> {
        let mut values = Vec::new();
        while self.peek() != Token::Sign(")") && (values.is_empty() || self.eat(Token::Sign(","))) {
            values.push(self.expression()?);
        }
        self.expect(Token::Sign(")"), ")").map(|()| values)
    }

    fn named(&mut self, name: &str) -> Outcome<Value> {
        let constant = CONSTANTS.iter().find(|(known, _)| *known == name);
        match (self.names.get(name), constant) {
            (Some(value), _) => Ok(*value),
            (None, Some((_, value))) => Ok(Real(self.graph.constant(*value))),
            _ if name == "i" => Ok(Complex(self.graph.constant(0.0), self.graph.constant(1.0))),
            _ if functions::names().any(|known| known == name) => {
                Err(format!("`{name}` is a function, so it needs brackets"))
            }
            _ => {
                let mut known: Vec<&str> = self.names.keys().map(String::as_str).collect();
                known.sort_unstable();
                Err(unknown(name, "has no value", &known))
            }
        }
    }

    /// The value of a function or an operator that is itself a formula.
    fn defined(&mut self, text: &str, arguments: &[Value]) -> Outcome<Value> {
        Parser::run(text, self.graph, &mut by_letter(arguments), self.depth)
    }

    fn call(&mut self, name: &str) -> Outcome<Value> {
        let arguments = self.arguments()?;
        match functions::call(self.graph, name, &arguments) {
            Call::Done(value) => Ok(value),
            Call::Defined(text) => self.defined(text, &arguments),
            Call::NeedsReals => Err(format!("`{name}` needs real numbers")),
            Call::Takes(count) => {
                Err(format!("`{name}` takes {count} in its brackets, not {}", arguments.len()))
            }
            Call::Unknown if self.names.contains_key(name) => {
                Err(format!("`{name}` is no function; a product needs `*`"))
            }
            Call::Unknown => {
                Err(unknown(name, "is no function", &Vec::from_iter(functions::names())))
            }
        }
    }
}

/// A defined function calls its arguments `a`, `b` and `c`.
fn by_letter(arguments: &[Value]) -> HashMap<String, Value> {
    ["a", "b", "c"].map(str::to_owned).into_iter().zip(arguments.iter().copied()).collect()
}

fn unknown(name: &str, predicate: &str, known: &[&str]) -> String {
    let guess = closest(name, known).map(|name| format!("; did you mean `{name}`?"));
    format!("`{name}` {predicate}{}", guess.unwrap_or_default())
}
