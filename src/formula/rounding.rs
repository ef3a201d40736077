//! How far f32 may round a graph's nodes, as more nodes.
//!
//! This is a running error bound (Wilkinson, 1963): each operation passes on its operands' errors
//! by the size of its slopes, and adds its own. The inputs count as exact, so the bound is that of
//! one evaluation, and says nothing of how an orbit magnifies it.

use std::f64::consts::TAU;

use super::graph::{Graph, Id, Node};
use super::operation::{Binary, Unary};

/// The relative error of one operation.
const ROUNDING: f64 = f32::EPSILON as f64 / 2.0;

/// The absolute error of the fitted sine, logarithm and arctangent.
const FIT: f64 = 2e-7;

/// The `scale` for f64.
pub const OF_F64: f64 = f64::EPSILON / f32::EPSILON as f64;

/// Returns a bound for each node that the graph has so far, in order, where operations round
/// `scale` times as much as in f32.
pub fn errors(graph: &mut Graph, scale: f64) -> Vec<Id> {
    let [zero, rounding, fit] = [0.0, ROUNDING, FIT].map(|value| graph.constant(scale * value));
    let mut errors: Vec<Id> = Vec::new();
    for id in graph.ids() {
        let of = |operand: Id| errors[operand.index()];
        let is_exact = |value: f64| f64::from(value as f32) == value;
        let (inherited, rounds) = match graph.node(id) {
            _ if graph.known(id).is_some() => (zero, !graph.as_constant(id).is_some_and(is_exact)),
            Node::Unary(operation, a) => of_unary(graph, operation, [a, id], [of(a), fit]),
            Node::Binary(operation, a, b) => {
                of_binary(graph, operation, [a, b, id], [of(a), of(b), fit])
            }
            Node::Select(condition, a, b) => (graph.select(condition, of(a), of(b)), false),
            _ => (zero, false),
        };
        let own = if rounds { scaled(graph, rounding, id) } else { zero };
        errors.push(graph.add(inherited, own));
    }
    errors
}

/// Multiplies `error` by the size of `factor`.
fn scaled(graph: &mut Graph, error: Id, factor: Id) -> Id {
    let size = graph.unary(Unary::Abs, factor);
    graph.multiply(error, size)
}

/// Divides `error` by the size of `divisor`.
fn divided(graph: &mut Graph, error: Id, divisor: Id) -> Id {
    let size = graph.unary(Unary::Abs, divisor);
    graph.binary(Binary::Divide, error, size)
}

/// The error that the result takes from its operand, and whether it is then rounded.
fn of_unary(
    graph: &mut Graph,
    operation: Unary,
    [a, result]: [Id; 2],
    [error, fit]: [Id; 2],
) -> (Id, bool) {
    let [zero, tau] = [0.0, TAU].map(|value| graph.constant(value));
    match operation {
        Unary::Negate | Unary::Abs => (error, false),
        Unary::Floor | Unary::Trunc | Unary::Round => (zero, false),
        Unary::Sqrt => {
            // The root of the error keeps the bound finite at zero.
            let [root, least] = [graph.unary(Unary::Sqrt, error), graph.constant(1e-30)];
            let slope = graph.binary(Binary::Max, result, root);
            let slope = graph.add(slope, least);
            (divided(graph, error, slope), true)
        }
        Unary::Exp => (scaled(graph, error, result), true),
        Unary::Ln => {
            let relative = divided(graph, error, a);
            (graph.add(relative, fit), true)
        }
        Unary::Phase => (divided(graph, error, tau), true),
        Unary::SinOfPhase | Unary::CosOfPhase => {
            let angle = graph.multiply(error, tau);
            (graph.add(angle, fit), false)
        }
    }
}

fn of_binary(
    graph: &mut Graph,
    operation: Binary,
    [a, b, result]: [Id; 3],
    [of_a, of_b, fit]: [Id; 3],
) -> (Id, bool) {
    match operation {
        Binary::Add | Binary::Subtract => (graph.add(of_a, of_b), true),
        Binary::Multiply => {
            // The last term is all that is left where both factors have cancelled to zero.
            let terms =
                [scaled(graph, of_a, b), scaled(graph, of_b, a), graph.multiply(of_a, of_b)];
            let linear = graph.add(terms[0], terms[1]);
            (graph.add(linear, terms[2]), true)
        }
        Binary::Divide => {
            let lost = scaled(graph, of_b, result);
            let top = graph.add(of_a, lost);
            (divided(graph, top, b), true)
        }
        Binary::Min | Binary::Max => (graph.binary(Binary::Max, of_a, of_b), false),
        Binary::Atan2 => {
            let [up, across] = [a, b].map(|part| graph.unary(Unary::Abs, part));
            let shift = graph.add(of_a, of_b);
            let distance = graph.binary(Binary::Max, up, across);
            let turn = divided(graph, shift, distance);
            (graph.add(turn, fit), true)
        }
        Binary::Less | Binary::LessOrEqual | Binary::Equal | Binary::Within => {
            (graph.constant(0.0), false)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::graph::Program;
    use crate::formula::plain::Plain;
    use crate::formula::scope::Scope;

    #[test]
    fn it_bounds_what_f32_loses_to_cancellation_and_is_not_far_above_it() {
        let mut scope = Scope::with_inputs(["x"]);
        let value = scope.run("(x * x * x - 3 * x + 2) / (3 * x * x - 3)").unwrap();
        let mut graph = scope.graph;
        let [value, _] = value.parts(&mut graph);
        let error = errors(&mut graph, 1.0)[value.index()];
        let program = Program { graph, outputs: vec![value, error] };
        let mut worst: f64 = 0.0;
        for step in 1..500 {
            let x = 1.0 + step as f32 * 1e-5;
            let rounded = (x * x * x - 3.0 * x + 2.0) / (3.0 * x * x - 3.0);
            let [truth, bound] = Plain::new(&program).evaluate(&[x.into()], |_| 0.0);
            worst = worst.max((f64::from(rounded) - truth).abs() / bound);
        }
        assert!((0.1..=1.0).contains(&worst), "{worst}");
    }
}
