//! Lowering frond's own formulas to nodes of a graph. `docs/formulas.md` describes the language.
//!
//! The tree is walked from left to right. That order numbers the nodes, and so decides the order of a
//! sum's operands and of the random draws.

use std::collections::BTreeMap;
use std::f64::consts::{E, PI, TAU};

use super::functions::{self, Call};
use super::graph::{Graph, Id};
use super::operation::{Binary, Unary};
use super::syntax::Level::{Left, Prefix, Right, Single};
use super::syntax::{self, COMPARISONS, Dialect, Form, Juxtaposition, Outcome, Statements, Tree};
use super::value::Value::{self, Complex, Real};
use crate::limits;

pub const FROND: Dialect = Dialect {
    levels: &[
        Left(&["or"]),
        Left(&["and"]),
        Prefix(&["not"]),
        Single(COMPARISONS),
        Left(&["+", "-"]),
        Left(&["*", "/"]),
        Prefix(&["-", "+"]),
        Right(&["^"]),
    ],
    spellings: &[("−", "-"), ("–", "-")],
    keywords: &["if", "else", "and", "or", "not"],
    juxtaposition: Juxtaposition::Coefficient,
    statements: Statements::Lines,
    ..Dialect::DEFAULT
};

const CONSTANTS: [(&str, f64); 5] = [("pi", PI), ("π", PI), ("tau", TAU), ("e", E), ("eps", 1e-10)];

pub type Names = BTreeMap<String, Value>;

/// Runs the statements of `text`, and gives the value of the last.
pub fn run(text: &str, graph: &mut Graph, names: &mut Names) -> Outcome<Value> {
    let mut lowering = Lowering { graph, names };
    let mut last = None;
    for statement in syntax::parse_statements(text, &FROND)? {
        last = Some(lowering.value(&statement)?);
    }
    last.ok_or_else(|| "it is empty".to_owned())
}

/// The value of a formula that calls its `arguments` `a`, `b` and `c`, and has no other names.
pub fn call(text: &str, graph: &mut Graph, arguments: &[Value]) -> Outcome<Value> {
    let letters = ["a", "b", "c"].map(str::to_owned);
    run(text, graph, &mut letters.into_iter().zip(arguments.iter().copied()).collect())
}

struct Lowering<'a> {
    graph: &'a mut Graph,
    names: &'a mut Names,
}

impl Lowering<'_> {
    /// All growth of the graph passes through here.
    fn value(&mut self, tree: &Tree<'_>) -> Outcome<Value> {
        let value = match &tree.form {
            Form::Number(digits) => Real(self.graph.constant(syntax::finite_number(digits)?)),
            Form::Name(name) => self.named(name)?,
            Form::Unary("not", operand) => {
                let condition = self.real(operand, "`not`")?;
                self.negation(condition)
            }
            Form::Unary("+", operand) => self.value(operand)?,
            Form::Unary(_, operand) => {
                self.value(operand)?.each(|part| self.graph.unary(Unary::Negate, part))
            }
            Form::Chain(first, links) => {
                let mut value = self.value(first)?;
                for (sign, operand) in links {
                    let other = self.value(operand)?;
                    value = self.binary(sign, value, other, tree)?;
                }
                value
            }
            Form::Brackets(_, items) if let [inner] = &items[..] => self.value(inner)?,
            Form::Brackets(_, items) if let [re, im] = &items[..] => {
                Complex(self.real(re, "a pair")?, self.real(im, "a pair")?)
            }
            Form::Call(name, arguments) => self.call(name, arguments)?,
            Form::Conditional(parts) => {
                let then = self.value(&parts[0])?;
                let condition = self.real(&parts[1], "`if`")?;
                let otherwise = self.value(&parts[2])?;
                then.pairwise(otherwise, self.graph, |graph, a, b| graph.select(condition, a, b))
            }
            Form::Assignment(name, value) => {
                let value = self.value(value)?;
                self.names.insert((*name).to_owned(), value);
                value
            }
            _ => return Err(tree.fault("brackets must hold one value or a pair")),
        };
        if self.graph.node_count() > limits::FORMULA_OPERATIONS {
            let limit = limits::FORMULA_OPERATIONS;
            return Err(format!("it is past the limit of {limit} operations"));
        }
        Ok(value)
    }

    /// The value of `tree`, which `user` needs to be real.
    fn real(&mut self, tree: &Tree<'_>, user: &str) -> Outcome<Id> {
        match self.value(tree)? {
            Real(id) => Ok(id),
            Complex(..) => Err(tree.fault(&format!("{user} needs real numbers"))),
        }
    }

    fn negation(&mut self, condition: Id) -> Value {
        let zero = self.graph.constant(0.0);
        Real(self.graph.binary(Binary::Equal, condition, zero))
    }

    fn binary(&mut self, sign: &str, left: Value, right: Value, tree: &Tree<'_>) -> Outcome<Value> {
        let graph = &mut *self.graph;
        Ok(match (sign, left, right) {
            ("+", ..) => left.pairwise(right, graph, Graph::add),
            ("-", ..) => left.pairwise(right, graph, Graph::subtract),
            ("*", ..) => left.times(right, graph),
            ("/", ..) => left.over(right, graph),
            ("^", ..) => match left.whole_power(right, graph) {
                Some(power) => power,
                None => call(functions::power(graph, left, right), graph, &[left, right])?,
            },
            ("or", Real(a), Real(b)) => Real(graph.select(a, a, b)),
            ("and", Real(a), Real(b)) => Real(graph.select(a, b, a)),
            ("<", Real(a), Real(b)) | (">", Real(b), Real(a)) => {
                Real(graph.binary(Binary::Less, a, b))
            }
            ("<=", Real(a), Real(b)) | (">=", Real(b), Real(a)) => {
                Real(graph.binary(Binary::LessOrEqual, a, b))
            }
            ("==", Real(a), Real(b)) => Real(graph.binary(Binary::Equal, a, b)),
            ("!=", Real(a), Real(b)) => {
                let is_equal = graph.binary(Binary::Equal, a, b);
                self.negation(is_equal)
            }
            _ => return Err(tree.fault(&format!("`{sign}` needs real numbers"))),
        })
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
            _ => Err(syntax::unknown(name, "has no value", self.names.keys().map(String::as_str))),
        }
    }

    fn call(&mut self, name: &str, arguments: &[Tree<'_>]) -> Outcome<Value> {
        let arguments: Vec<Value> =
            arguments.iter().map(|argument| self.value(argument)).collect::<Outcome<_>>()?;
        match functions::call(self.graph, name, &arguments)? {
            Call::Done(value) => Ok(value),
            Call::Defined(text) => call(text, self.graph, &arguments),
            Call::Unknown if self.names.contains_key(name) => {
                Err(format!("`{name}` is no function; a product needs `*`"))
            }
            Call::Unknown => Err(syntax::unknown(name, "is no function", functions::names())),
        }
    }
}
