//! A graph with names for some of its values, to which formulas are added one after another.

use super::graph::{Graph, Numbers, Program};
use super::lower::{self, FROND};
use super::quantity::{Names, Quantity};
pub use super::syntax::Outcome;
use super::syntax::{Lexer, Token, check_length};
use super::value::Value::{self, Complex, Real};
use crate::limits;

/// The names that a formula may use, and the graph that it is added to.
#[derive(Clone, Default)]
pub struct Scope {
    pub graph: Graph,
    names: Names,
    inputs: usize,
}

impl Scope {
    pub fn new(numbers: Numbers) -> Self {
        Self { graph: Graph::new(numbers), ..Self::default() }
    }

    /// Makes a scope with these names for the first inputs.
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
        check_length(text, limits::FORMULA_LENGTH)?;
        lower::run(text, &mut self.graph, &mut self.names)
    }

    /// Returns the value of a formula in `a`, `b` and `c`, which sees and changes no other name.
    pub fn call(&mut self, text: &str, arguments: &[Value]) -> Outcome<Value> {
        lower::call(text, &mut self.graph, arguments)
    }

    /// Lists every name with its value, in alphabetical order.
    pub fn values(&self) -> Vec<(String, Value)> {
        self.names.clone().into_iter().collect()
    }

    /// Returns the value of a name, or 0 if it has none.
    pub fn value(&mut self, name: &str) -> Value {
        self.get(name).unwrap_or_else(|| self.zero())
    }

    pub fn define(&mut self, name: &str, value: Value) {
        self.names.insert(name.to_owned(), value);
    }

    pub fn zero(&mut self) -> Value {
        Real(self.graph.constant(0.0))
    }

    /// Returns what a formula has given this name.
    pub fn get(&self, name: &str) -> Option<Value> {
        self.names.get(name).copied()
    }

    /// Returns whether a formula has given this name a triple, which [`Self::get`] does not find.
    pub fn is_triple(&self, name: &str) -> bool {
        matches!(Quantity::load(&self.names, name), Some(Quantity::Triple(_)))
    }

    /// Returns the program whose outputs are the parts of `values`: one for a real, and two for a
    /// complex.
    pub fn finish(self, values: &[Value]) -> Program {
        let parts = |value: &Value| match *value {
            Real(re) => vec![re],
            Complex(re, im) => vec![re, im],
        };
        Program { graph: self.graph, outputs: values.iter().flat_map(parts).collect() }
    }

    /// Makes `value` complex, even if it is real.
    pub fn point(&mut self, value: Value) -> Value {
        let [re, im] = value.parts(&mut self.graph);
        Complex(re, im)
    }
}

/// Returns whether a formula could refer to a parameter by this name.
pub fn is_name(name: &str) -> bool {
    Lexer::new(name, &FROND).token == Token::Name(name)
}
