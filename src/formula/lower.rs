//! Lowering frond's own formulas to nodes of a graph. `docs/scenes.md` describes the language.
//!
//! The tree is walked from left to right. That order numbers the nodes, and so decides the order of
//! a sum's operands and of the random draws.
//!
//! A graph has no loops and no calls, so a loop is unrolled and a function is inlined. A loop that
//! may end early still takes every turn, and each name then selects its old value or its new one. A
//! turn or a call need add no node, so the limit on nodes does not bound the walk, and it has a
//! limit of its own.

use std::collections::BTreeMap;
use std::f64::consts::{E, PI, TAU};
use std::ops::Range;

use super::functions::{self, Call};
use super::graph::{Graph, Id};
use super::operation::{Binary, Unary};
use super::quantity::Quantity::{self, Scalar, Triple};
use super::quantity::{self, Names, triple_definition};
use super::syntax::Level::{Left, Postfix, Prefix, Right, Single};
use super::syntax::{
    self, COMPARISONS, Dialect, Form, Function, Juxtaposition, Loop, Outcome, Statements, Tree,
};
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
        Postfix(&[".xy", ".x", ".y", ".z"]),
    ],
    spellings: &[("−", "-"), ("–", "-"), (".xy", ".xy"), (".x", ".x"), (".y", ".y"), (".z", ".z")],
    keywords: &["if", "else", "and", "or", "not"],
    juxtaposition: Juxtaposition::Coefficient,
    statements: Statements::Lines,
    ..Dialect::DEFAULT
};

const CONSTANTS: [(&str, f64); 5] = [("pi", PI), ("π", PI), ("tau", TAU), ("e", E), ("eps", 1e-10)];

/// A turn or a call is refused after this many trees have been walked and names copied. They take
/// some tens of milliseconds, and are far more than fill a graph.
const MAX_STEPS: usize = 200_000;

/// A function may be called this deep in the walk. The parser limits the depth of each body, but
/// not that of functions which call each other.
const MAX_CALL_DEPTH: usize = 4 * limits::NESTING;

/// Runs the statements of `text`, and gives the value of the last.
pub fn run(text: &str, graph: &mut Graph, names: &mut Names) -> Outcome<Value> {
    let (last, _) = run_counted(text, graph, names)?;
    last.as_scalar().ok_or_else(|| {
        "it gives a triple, and must give one value or a pair, such as a triple's `.xy`".to_owned()
    })
}

/// Returns the value of a formula that calls its `arguments` `a`, `b` and `c`, and has no other
/// names.
pub fn call(text: &str, graph: &mut Graph, arguments: &[Value]) -> Outcome<Value> {
    run(text, graph, &mut by_letter(arguments.iter().copied().map(Scalar)))
}

/// Runs the statements of `text`. Gives the value of the last, and the steps that they took.
fn run_counted(text: &str, graph: &mut Graph, names: &mut Names) -> Outcome<(Quantity, usize)> {
    let statements = syntax::parse_statements(text, &FROND)?;
    if statements.is_empty() {
        return Err("it is empty".to_owned());
    }
    let functions = BTreeMap::new();
    let mut lowering = Lowering { graph, names, functions, calls: Vec::new(), depth: 0, steps: 0 };
    let last = lowering.statements(&statements)?;
    let last = last.ok_or("it must end with a value, and not with a loop or a function")?;
    Ok((last, lowering.steps))
}

fn by_letter(arguments: impl Iterator<Item = Quantity>) -> Names {
    let mut names = Names::new();
    for (letter, argument) in ["a", "b", "c"].into_iter().zip(arguments) {
        argument.store(&mut names, letter);
    }
    names
}

struct Lowering<'a> {
    graph: &'a mut Graph,
    names: &'a mut Names,
    /// The text's own functions. They hide built-in ones, so that adding one of those breaks no
    /// formula.
    functions: BTreeMap<&'a str, &'a Function<'a>>,
    /// The functions that are being inlined, from the outermost, each with the names of its caller.
    calls: Vec<(&'a str, Names)>,
    depth: usize,
    steps: usize,
}

impl<'a> Lowering<'a> {
    /// Gives the value of the last statement, if it has one.
    fn statements(&mut self, statements: &'a [Tree<'a>]) -> Outcome<Option<Quantity>> {
        let mut last = None;
        for statement in statements {
            last = None;
            match &statement.form {
                Form::Loop(parts) => self.unroll(parts)?,
                Form::Function(function) if self.depth == 0 => {
                    self.functions.insert(function.name, function);
                }
                Form::Function(_) => {
                    return Err(statement.fault("a function must stand outside all braces"));
                }
                _ => last = Some(self.quantity(statement)?),
            }
        }
        Ok(last)
    }

    fn unroll(&mut self, parts: &'a Loop<'a>) -> Outcome<()> {
        let hidden = Quantity::load(self.names, parts.counter);
        let mut goes_on = self.graph.constant(1.0);
        self.depth += 1;
        for count in self.range(parts)? {
            self.count_copy_of_names()?;
            quantity::forget(self.names, parts.counter);
            let before = self.names.clone();
            Scalar(Real(self.graph.constant(count as f64))).store(self.names, parts.counter);
            if let Some(condition) = &parts.condition {
                let holds = self.real(condition, "`while`")?;
                goes_on = self.graph.select(goes_on, holds, goes_on);
            }
            if self.graph.as_constant(goes_on) == Some(0.0) {
                break;
            }
            self.statements(&parts.body)?;
            self.end_turn(before, goes_on)?;
        }
        self.depth -= 1;
        quantity::forget(self.names, parts.counter);
        if let Some(hidden) = hidden {
            hidden.store(self.names, parts.counter);
        }
        Ok(())
    }

    fn range(&mut self, parts: &'a Loop<'a>) -> Outcome<Range<i64>> {
        let mut bounds = Vec::new();
        for bound in &parts.bounds {
            let id = self.real(bound, "`range`")?;
            match self.graph.as_constant(id) {
                Some(number) if number.fract() == 0.0 => bounds.push(number as i64),
                _ => {
                    let hint = "; to vary the turns, write `for k in range(20) while k < n`";
                    return Err(bound.fault("`range` needs a fixed whole number") + hint);
                }
            }
        }
        match bounds[..] {
            [end] => Ok(0..end),
            [start, end] => Ok(start..end),
            _ => Err("`range` is written range(count) or range(start, end)".to_owned()),
        }
    }

    /// Keeps only the names from `before` the turn, with their new values wherever the loop
    /// `goes_on`.
    fn end_turn(&mut self, mut before: Names, goes_on: Id) -> Outcome<()> {
        let is_certain = self.graph.as_constant(goes_on).is_some();
        for (name, value) in &mut before {
            let new = *self.names.get(name).ok_or_else(|| quantity::changes_kind(name))?;
            *value = if is_certain { new } else { self.select(goes_on, new, *value) };
        }
        *self.names = before;
        self.check_size()
    }

    /// A function works on a copy of the names outside all functions, so it changes none of them.
    fn inline(&mut self, function: &'a Function<'a>, arguments: &[Quantity]) -> Outcome<Quantity> {
        let name = function.name;
        syntax::check_count(name, function.parameters.len(), arguments.len())?;
        if self.calls.iter().any(|(caller, _)| *caller == name) {
            return Err(format!("`{name}` calls itself, which a function cannot do"));
        }
        if self.depth > MAX_CALL_DEPTH {
            return Err(format!("its functions are nested past the limit, at a call of `{name}`"));
        }
        self.count_copy_of_names()?;
        let mut names = self.calls.first().map_or(&*self.names, |(_, outer)| outer).clone();
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            argument.store(&mut names, parameter);
        }
        self.calls.push((name, std::mem::replace(self.names, names)));
        let last = self.statements(&function.body)?;
        if let Some((_, names)) = self.calls.pop() {
            *self.names = names;
        }
        last.ok_or_else(|| format!("`{name}` must end with a value"))
    }

    /// Counts the work of copying the names, which every turn and every call does.
    fn count_copy_of_names(&mut self) -> Outcome<()> {
        self.steps += 1 + self.names.len();
        if self.steps > MAX_STEPS {
            return Err(format!("its loops and functions are past the limit of {MAX_STEPS} steps"));
        }
        Ok(())
    }

    fn check_size(&self) -> Outcome<()> {
        let limit = limits::FORMULA_OPERATIONS;
        if self.graph.node_count() > limit {
            return Err(format!("it is past the limit of {limit} operations"));
        }
        Ok(())
    }

    fn quantity(&mut self, tree: &'a Tree<'a>) -> Outcome<Quantity> {
        self.steps += 1;
        self.depth += 1;
        let quantity = match &tree.form {
            Form::Number(digits) => {
                Scalar(Real(self.graph.constant(syntax::finite_number(digits)?)))
            }
            Form::Name(name) => self.named(name)?,
            Form::Unary(sign, operand) => {
                let operand = self.quantity(operand)?;
                self.unary(sign, operand).map_err(|why| tree.fault(&why))?
            }
            Form::Chain(first, links) => {
                let mut left = self.quantity(first)?;
                for (sign, operand) in links {
                    let right = self.quantity(operand)?;
                    left = self.binary(sign, left, right, tree)?;
                }
                left
            }
            Form::Brackets(_, items) if (1..=3).contains(&items.len()) => self.bracketed(items)?,
            Form::Call(name, arguments) => self.call(name, arguments, tree)?,
            Form::Conditional(parts) => self.conditional(parts)?,
            Form::Assignment(name, value) => {
                let quantity = self.quantity(value)?;
                quantity.store(self.names, name);
                quantity
            }
            _ => return Err(tree.fault("brackets must hold one value, a pair or a triple")),
        };
        self.depth -= 1;
        self.check_size().map(|()| quantity)
    }

    /// Returns the value of `tree`, which `user` needs to be real.
    fn real(&mut self, tree: &'a Tree<'a>, user: &str) -> Outcome<Id> {
        match self.quantity(tree)? {
            Scalar(Real(id)) => Ok(id),
            _ => Err(tree.fault(&format!("{user} needs real numbers"))),
        }
    }

    fn bracketed(&mut self, items: &'a [Tree<'a>]) -> Outcome<Quantity> {
        match items {
            [re, im] => Ok(Scalar(Complex(self.real(re, "a pair")?, self.real(im, "a pair")?))),
            [x, y, z] => {
                let mut part = |tree: &'a Tree<'a>| self.real(tree, "a triple");
                Ok(Triple([part(x)?, part(y)?, part(z)?]))
            }
            _ => self.quantity(&items[0]),
        }
    }

    fn conditional(&mut self, parts: &'a [Tree<'a>; 3]) -> Outcome<Quantity> {
        let then = self.quantity(&parts[0])?;
        let condition = self.real(&parts[1], "`if`")?;
        match (then, self.quantity(&parts[2])?) {
            (Scalar(a), Scalar(b)) => Ok(Scalar(self.select(condition, a, b))),
            (Triple(a), Triple(b)) => {
                Ok(Triple([0, 1, 2].map(|axis| self.graph.select(condition, a[axis], b[axis]))))
            }
            _ => Err(parts[0].fault("`if` needs two triples, or none")),
        }
    }

    fn select(&mut self, condition: Id, then: Value, otherwise: Value) -> Value {
        then.pairwise(otherwise, self.graph, |graph, a, b| graph.select(condition, a, b))
    }

    fn negation(&mut self, condition: Id) -> Value {
        let zero = self.graph.constant(0.0);
        Real(self.graph.binary(Binary::Equal, condition, zero))
    }

    fn unary(&mut self, sign: &str, operand: Quantity) -> Outcome<Quantity> {
        let mut negate = |part: Id| self.graph.unary(Unary::Negate, part);
        Ok(match (sign, operand) {
            ("+", _) | (".xy", Scalar(_)) => operand,
            ("-", Scalar(value)) => Scalar(value.each(negate)),
            ("-", Triple(parts)) => Triple(parts.map(&mut negate)),
            ("not", Scalar(Real(condition))) => Scalar(self.negation(condition)),
            ("not", _) => return Err("`not` needs real numbers".to_owned()),
            (".x", Scalar(value)) => Scalar(Real(value.parts(self.graph)[0])),
            (".y", Scalar(value)) => Scalar(Real(value.parts(self.graph)[1])),
            (".x", Triple([part, _, _]))
            | (".y", Triple([_, part, _]))
            | (".z", Triple([_, _, part])) => Scalar(Real(part)),
            (".xy", Triple([x, y, _])) => Scalar(Complex(x, y)),
            _ => return Err(format!("`{sign}` needs a triple")),
        })
    }

    fn binary(&mut self, sign: &str, a: Quantity, b: Quantity, at: &Tree<'_>) -> Outcome<Quantity> {
        let (Scalar(left), Scalar(right)) = (a, b) else {
            let text = triple_definition(sign, &[a, b]).map_err(|why| at.fault(&why))?;
            return self.defined(text, &[a, b]);
        };
        let graph = &mut *self.graph;
        Ok(Scalar(match (sign, left, right) {
            ("+", ..) => left.pairwise(right, graph, Graph::add),
            ("-", ..) => left.pairwise(right, graph, Graph::subtract),
            ("*", ..) => left.times(right, graph),
            ("/", ..) => left.over(right, graph),
            ("^", ..) if let Some(power) = left.whole_power(right, graph) => power,
            ("^", ..) => return self.defined(functions::power(self.graph, left, right), &[a, b]),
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
            _ => return Err(at.fault(&format!("`{sign}` needs real numbers"))),
        }))
    }

    fn is_function(&self, name: &str) -> bool {
        self.functions.contains_key(name) || functions::names().any(|known| known == name)
    }

    fn named(&mut self, name: &str) -> Outcome<Quantity> {
        let constant = CONSTANTS.iter().find(|(known, _)| *known == name);
        match (Quantity::load(self.names, name), constant) {
            (Some(quantity), _) => Ok(quantity),
            (None, Some((_, value))) => Ok(Scalar(Real(self.graph.constant(*value)))),
            _ if name == "i" => {
                Ok(Scalar(Complex(self.graph.constant(0.0), self.graph.constant(1.0))))
            }
            _ if self.is_function(name) => {
                Err(format!("`{name}` is a function, so it needs brackets"))
            }
            _ => {
                let known = self.names.keys().map(|name| quantity::typed_name(name));
                Err(syntax::unknown(name, "has no value", known))
            }
        }
    }

    fn call(&mut self, name: &str, items: &'a [Tree<'a>], at: &Tree<'_>) -> Outcome<Quantity> {
        let arguments: Vec<Quantity> =
            items.iter().map(|item| self.quantity(item)).collect::<Outcome<_>>()?;
        if let Some(function) = self.functions.get(name) {
            return self.inline(function, &arguments);
        }
        let call = match arguments.iter().map(|item| item.as_scalar()).collect::<Option<Vec<_>>>() {
            Some(values) => functions::call(self.graph, name, &values)?,
            None if self.is_function(name) => {
                Call::Defined(triple_definition(name, &arguments).map_err(|why| at.fault(&why))?)
            }
            None => Call::Unknown,
        };
        match call {
            Call::Done(value) => Ok(Scalar(value)),
            Call::Defined(text) => self.defined(text, &arguments),
            Call::Unknown if Quantity::load(self.names, name).is_some() => {
                Err(format!("`{name}` is no function; a product needs `*`"))
            }
            Call::Unknown => {
                let mut known: Vec<&str> = functions::names().collect();
                known.extend(self.functions.keys());
                Err(syntax::unknown(name, "is no function", known.into_iter()))
            }
        }
    }

    /// Returns the value of a built-in function or operator that is itself a formula.
    fn defined(&mut self, text: &str, arguments: &[Quantity]) -> Outcome<Quantity> {
        let mut names = by_letter(arguments.iter().copied());
        let (quantity, steps) = run_counted(text, self.graph, &mut names)?;
        self.steps += steps;
        Ok(quantity)
    }
}
