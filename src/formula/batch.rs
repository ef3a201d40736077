//! A program's evaluation in f64, for a few points at once.

use super::graph::{Id, Node, Program};
use super::operation::{Binary, Unary};

/// One number for each point.
pub type Values = [f64; 8];

pub struct Batch<'a> {
    program: &'a Program,
    /// The nodes that differ from one evaluation to the next.
    varying: Vec<(Id, Node)>,
    values: Vec<Values>,
}

impl<'a> Batch<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut varying = Vec::new();
        let mut values = vec![Values::default(); program.graph.node_count()];
        for id in program.needed() {
            match program.graph.known(id) {
                Some(value) => values[id.index()].fill(value),
                None => varying.push((id, program.graph.node(id))),
            }
        }
        Self { program, varying, values }
    }

    /// Returns the outputs. Only the points whose bits are set in `wanted` are sure to be
    /// evaluated. It makes no random draws.
    #[inline(always)]
    pub fn evaluate(
        &mut self,
        inputs: &[Values],
        wanted: u8,
    ) -> impl Iterator<Item = Values> + use<'_, 'a> {
        for (id, node) in &self.varying {
            let of = |id: Id| &self.values[id.index()];
            // With the operation as a constant, a cheap one becomes vector code.
            macro_rules! each {
                ($point:ident => $value:expr) => {{
                    let mut values = Values::default();
                    for ($point, value) in values.iter_mut().enumerate() {
                        *value = $value;
                    }
                    values
                }};
            }
            macro_rules! unary {
                ($operation:ident, $a:ident) => { each!(i => Unary::$operation.apply(of($a)[i])) };
            }
            macro_rules! binary {
                ($operation:ident, $a:ident, $b:ident) => {
                    each!(i => Binary::$operation.apply(of($a)[i], of($b)[i]))
                };
            }
            let is_wanted = |point: usize| wanted >> point & 1 == 1;
            self.values[id.index()] = match *node {
                Node::Input(index) => inputs[index as usize],
                Node::Binary(Binary::Add, a, b) => binary!(Add, a, b),
                Node::Binary(Binary::Subtract, a, b) => binary!(Subtract, a, b),
                Node::Binary(Binary::Multiply, a, b) => binary!(Multiply, a, b),
                Node::Binary(Binary::Divide, a, b) => binary!(Divide, a, b),
                Node::Binary(Binary::Min, a, b) => binary!(Min, a, b),
                Node::Binary(Binary::Max, a, b) => binary!(Max, a, b),
                Node::Binary(Binary::Less, a, b) => binary!(Less, a, b),
                Node::Binary(Binary::LessOrEqual, a, b) => binary!(LessOrEqual, a, b),
                Node::Binary(Binary::Equal, a, b) => binary!(Equal, a, b),
                Node::Binary(Binary::Within, a, b) => binary!(Within, a, b),
                Node::Unary(Unary::Negate, a) => unary!(Negate, a),
                Node::Unary(Unary::Abs, a) => unary!(Abs, a),
                Node::Unary(Unary::Sqrt, a) => unary!(Sqrt, a),
                Node::Unary(Unary::Phase, a) => unary!(Phase, a),
                Node::Select(is, a, b) => {
                    each!(i => if of(is)[i] != 0.0 { of(a)[i] } else { of(b)[i] })
                }
                Node::Unary(operation, a) => {
                    each!(i => if is_wanted(i) { operation.apply(of(a)[i]) } else { 0.0 })
                }
                Node::Binary(operation, a, b) => {
                    each!(i => if is_wanted(i) { operation.apply(of(a)[i], of(b)[i]) } else { 0.0 })
                }
                Node::Constant(_) | Node::Parameter(_) | Node::Random(_) => *of(*id),
            };
        }
        self.program.outputs.iter().map(|id| self.values[id.index()])
    }
}
