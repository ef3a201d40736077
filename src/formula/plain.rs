//! A program's plain evaluation in f64, one point at a time.

use super::graph::{Id, Node, Program};

pub struct Plain<'a> {
    program: &'a Program,
    /// The nodes that differ from one evaluation to the next.
    varying: Vec<Id>,
    values: Vec<f64>,
}

impl<'a> Plain<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut varying = Vec::new();
        let mut values = vec![0.0; program.graph.node_count()];
        for id in program.needed() {
            match program.graph.known(id) {
                Some(value) => values[id.index()] = value,
                None => varying.push(id),
            }
        }
        Self { program, varying, values }
    }

    /// Returns the first `N` outputs. `draw` gives the evaluation's random number of each index.
    pub fn evaluate<const N: usize>(
        &mut self,
        inputs: &[f64],
        draw: impl Fn(u32) -> f64,
    ) -> [f64; N] {
        for id in &self.varying {
            let of = |id: Id| self.values[id.index()];
            self.values[id.index()] = match self.program.graph.node(*id) {
                Node::Input(index) => inputs[index as usize],
                Node::Random(index) => draw(index),
                Node::Unary(operation, a) => operation.apply(of(a)),
                Node::Binary(operation, a, b) => operation.apply(of(a), of(b)),
                Node::Select(condition, a, b) => of(if of(condition) != 0.0 { a } else { b }),
                Node::Constant(_) | Node::Parameter(_) => of(*id),
            };
        }
        std::array::from_fn(|index| self.values[self.program.outputs[index].index()])
    }
}
