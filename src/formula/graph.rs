//! Operations on real numbers, each stored once and after its operands.
//!
//! A zero that is written in a formula cancels whatever it multiplies, so that a real number costs
//! no more than its real part. A scene's number that happens to be zero obeys IEEE 754, as it must
//! where one shader serves for all its values.

use std::collections::HashMap;

use super::operation::{Binary, Unary};
use super::range::{Range, Sign};

/// A node's place in its graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

impl Id {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of an f64.
    Constant(u64),
    /// A number that is known on the host, but may change without changing the graph's shape.
    /// Its key only tells it from the others.
    Parameter(u64),
    Input(u32),
    /// One of the evaluation's independent draws from [0, 1).
    Random(u32),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    /// Its value is the second unless the first is 0, and else the third.
    Select(Id, Id, Id),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Id> {
        let operands = match self {
            Self::Unary(_, a) => [Some(a), None, None],
            Self::Binary(_, a, b) => [Some(a), Some(b), None],
            Self::Select(a, b, c) => [Some(a), Some(b), Some(c)],
            _ => [None; 3],
        };
        operands.into_iter().flatten()
    }
}

/// What becomes of a scene's numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Numbers {
    /// The graph is simplified for their values, so that a zero or a one costs nothing. No result
    /// changes. A tape is quick to make again.
    #[default]
    Folded,
    /// The graph is the same for any values, so that one compiled shader serves for all.
    Kept,
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: Vec<Node>,
    /// The value of each node that depends on no input and no draw.
    known: Vec<Option<f64>>,
    ranges: Vec<Range>,
    ids: HashMap<Node, Id>,
    numbers: Numbers,
    draws: u32,
}

impl PartialEq for Graph {
    /// Known values are compared by their bits, since one may be NaN.
    fn eq(&self, other: &Self) -> bool {
        let bits = |known: &Option<f64>| known.map(f64::to_bits);
        (&self.nodes, self.numbers, self.draws) == (&other.nodes, other.numbers, other.draws)
            && self.known.iter().map(bits).eq(other.known.iter().map(bits))
    }
}

/// A graph, with the nodes that are its results.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    pub graph: Graph,
    pub outputs: Vec<Id>,
}

impl Graph {
    pub fn new(numbers: Numbers) -> Self {
        Self { numbers, ..Self::default() }
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Lists every node so far, in order.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + Clone + use<> {
        (0..self.nodes.len() as u32).map(Id)
    }

    pub fn node(&self, id: Id) -> Node {
        self.nodes[id.index()]
    }

    pub fn known(&self, id: Id) -> Option<f64> {
        self.known[id.index()]
    }

    pub fn as_constant(&self, id: Id) -> Option<f64> {
        if let Node::Constant(bits) = self.node(id) { Some(f64::from_bits(bits)) } else { None }
    }

    pub fn range(&self, id: Id) -> Range {
        self.ranges[id.index()]
    }

    /// Returns the value of a node, if the graph's shape may depend on it.
    fn folded(&self, id: Id) -> Option<f64> {
        match self.numbers {
            Numbers::Folded => self.known(id),
            Numbers::Kept => self.as_constant(id),
        }
    }

    /// Returns the id of `node`, and adds it first if the graph lacks it.
    fn intern(&mut self, node: Node, known: Option<f64>) -> Id {
        if let Some(id) = self.ids.get(&node) {
            return *id;
        }
        let id = Id(self.nodes.len() as u32);
        self.nodes.push(node);
        self.known.push(known);
        let range = match (self.folded(id), node) {
            (Some(value), _) => Range::of(value),
            (_, Node::Constant(_) | Node::Parameter(_) | Node::Input(_)) => Range::FINITE,
            (_, Node::Random(_)) => Range::UNIT,
            (_, Node::Unary(operation, a)) => self.range(a).unary(operation),
            (_, Node::Binary(Binary::Multiply, a, b)) if a == b => self.range(a).squared(),
            (_, Node::Binary(operation, a, b)) => self.range(a).binary(operation, self.range(b)),
            (_, Node::Select(_, a, b)) => self.range(a).or(self.range(b)),
        };
        self.ranges.push(range);
        self.ids.insert(node, id);
        id
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.intern(Node::Constant((value + 0.0).to_bits()), Some(value + 0.0))
    }

    /// Adds one of a scene's numbers.
    pub fn number(&mut self, value: f64) -> Id {
        let key = match self.numbers {
            Numbers::Folded => (value + 0.0).to_bits(),
            Numbers::Kept => self.nodes.len() as u64,
        };
        self.intern(Node::Parameter(key), Some(value + 0.0))
    }

    pub fn input(&mut self, index: usize) -> Id {
        self.intern(Node::Input(index as u32), None)
    }

    /// Adds a fresh random draw.
    pub fn random(&mut self) -> Id {
        self.draws += 1;
        self.intern(Node::Random(self.draws - 1), None)
    }

    pub fn unary(&mut self, operation: Unary, a: Id) -> Id {
        match self.known(a).map(|a| operation.apply(a)) {
            Some(value) if self.as_constant(a).is_some() => self.constant(value),
            Some(value) if self.numbers == Numbers::Folded => self.number(value),
            known => self.intern(Node::Unary(operation, a), known),
        }
    }

    pub fn binary(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Divide, Multiply, Subtract};
        match (operation, self.as_constant(a), self.as_constant(b)) {
            (_, Some(a), Some(b)) => return self.constant(operation.apply(a, b)),
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) | (Multiply, _, Some(0.0)) => return b,
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide, _, Some(1.0)) => return a,
            (Multiply | Divide, Some(0.0), _) => return a,
            _ => {}
        }
        let first = self.range(a);
        let second = self.range(b);
        match (operation, self.folded(a), self.folded(b)) {
            (_, Some(a), Some(b)) => self.number(operation.apply(a, b)),
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) => b,
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide, _, Some(1.0)) => a,
            (Multiply, Some(0.0), _) if second.is_finite => a,
            (Multiply, _, Some(0.0)) if first.is_finite => b,
            (Divide, Some(0.0), _) if second.is_finite && second.sign == Sign::Positive => a,
            _ => {
                let known = self.known(a).zip(self.known(b)).map(|(a, b)| operation.apply(a, b));
                let is_symmetric = matches!(operation, Add | Multiply);
                let (a, b) = if is_symmetric && b < a { (b, a) } else { (a, b) };
                self.intern(Node::Binary(operation, a, b), known)
            }
        }
    }

    pub fn select(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        let pick = |condition: f64| if condition != 0.0 { then } else { otherwise };
        match self.folded(condition).map(pick) {
            _ if then == otherwise => then,
            Some(picked) if self.as_constant(condition).is_some() => picked,
            // A zero that a scene's number chose is not a written one.
            Some(picked) => self.known(picked).map_or(picked, |value| self.number(value)),
            None => {
                let both = self.known(then).and(self.known(otherwise));
                let known = both.and(self.known(condition)).and_then(|is| self.known(pick(is)));
                self.intern(Node::Select(condition, then, otherwise), known)
            }
        }
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Add, a, b)
    }

    pub fn subtract(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Subtract, a, b)
    }

    pub fn multiply(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Multiply, a, b)
    }

    /// Copies `program` in, with `arguments` for its inputs and with draws of its own.
    pub fn inline(&mut self, program: &Program, arguments: &[Id]) -> Vec<Id> {
        let first_draw = self.draws;
        self.draws += program.graph.draws;
        let mut copies = vec![Id(0); program.graph.nodes.len()];
        for id in program.reachable(&program.outputs, |_| true) {
            let copy = |id: Id| copies[id.index()];
            copies[id.index()] = match program.graph.node(id) {
                Node::Constant(bits) => self.constant(f64::from_bits(bits)),
                Node::Parameter(_) => self.number(program.graph.known(id).unwrap_or_default()),
                Node::Input(index) => arguments[index as usize],
                Node::Random(draw) => self.intern(Node::Random(first_draw + draw), None),
                Node::Unary(operation, a) => self.unary(operation, copy(a)),
                Node::Binary(operation, a, b) => self.binary(operation, copy(a), copy(b)),
                Node::Select(a, b, c) => self.select(copy(a), copy(b), copy(c)),
            };
        }
        program.outputs.iter().map(|id| copies[id.index()]).collect()
    }
}

impl Program {
    /// Returns the nodes that an evaluation needs, in order. Of what the host knows, only the ends
    /// are kept.
    pub fn needed(&self) -> Vec<Id> {
        self.reachable(&self.outputs, |id| self.graph.known(id).is_none())
    }

    /// Counts how often an evaluation reads each node, as an operand or as an output.
    pub fn uses(&self) -> Vec<u32> {
        let mut uses = vec![0; self.graph.node_count()];
        let varying = self.needed().into_iter().filter(|id| self.graph.known(*id).is_none());
        let used = varying.flat_map(|id| self.graph.node(id).operands());
        used.chain(self.outputs.iter().copied()).for_each(|id| uses[id.index()] += 1);
        uses
    }

    /// Returns whether any of these `results` depends on an input.
    pub fn depends(&self, results: &[Id], input: usize) -> bool {
        let is_input = |id: &Id| self.graph.node(*id) == Node::Input(input as u32);
        self.reachable(results, |_| true).iter().any(is_input)
    }

    /// Returns the `results`, and the operands of every such node that `is_opened`, in order.
    fn reachable(&self, results: &[Id], is_opened: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut is_reached = vec![false; self.graph.nodes.len()];
        results.iter().for_each(|id| is_reached[id.index()] = true);
        let all = self.graph.ids();
        for id in all.clone().rev() {
            if is_reached[id.index()] && is_opened(id) {
                self.graph.node(id).operands().for_each(|id| is_reached[id.index()] = true);
            }
        }
        all.filter(|id| is_reached[id.index()]).collect()
    }
}
