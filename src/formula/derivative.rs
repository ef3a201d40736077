//! Derivatives of a graph's nodes, as more nodes.
//!
//! This is forward differentiation: the nodes are walked in order, and each gets its slope from
//! those of its operands by the chain rule.

use std::f64::consts::TAU;

use super::graph::{Graph, Id, Node};
use super::operation::{Binary, Unary};
use super::value::Value;

/// Returns how fast `value` changes with the node `along`, when that alone is moved. Steps count as
/// level.
pub fn derivative(graph: &mut Graph, value: Value, along: Id) -> Value {
    let zero = graph.constant(0.0);
    let one = graph.constant(1.0);
    let mut slopes: Vec<Id> = Vec::new();
    for id in graph.ids() {
        let of = |operand: Id| slopes[operand.index()];
        let slope = match graph.node(id) {
            _ if id == along => one,
            node if node.operands().all(|operand| of(operand) == zero) => zero,
            Node::Unary(operation, a) => {
                let factor = of_unary(graph, operation, a, id);
                graph.multiply(factor, of(a))
            }
            Node::Binary(operation, a, b) => {
                of_binary(graph, operation, [a, b, id], [of(a), of(b)])
            }
            Node::Select(condition, a, b) => graph.select(condition, of(a), of(b)),
            _ => zero,
        };
        slopes.push(slope);
    }
    value.each(|part| slopes[part.index()])
}

fn of_unary(graph: &mut Graph, operation: Unary, a: Id, result: Id) -> Id {
    let (factor, of) = match operation {
        Unary::Negate => return graph.constant(-1.0),
        Unary::Floor | Unary::Trunc | Unary::Round => return graph.constant(0.0),
        Unary::Phase => return graph.constant(1.0 / TAU),
        Unary::Exp => return result,
        Unary::Abs => return graph.binary(Binary::Divide, result, a),
        Unary::Sqrt | Unary::Ln => {
            let (top, bottom) = if operation == Unary::Ln { (1.0, a) } else { (0.5, result) };
            let top = graph.constant(top);
            return graph.binary(Binary::Divide, top, bottom);
        }
        Unary::SinOfPhase => (TAU, Unary::CosOfPhase),
        Unary::CosOfPhase => (-TAU, Unary::SinOfPhase),
    };
    let factor = graph.constant(factor);
    let wave = graph.unary(of, a);
    graph.multiply(factor, wave)
}

fn of_binary(
    graph: &mut Graph,
    operation: Binary,
    [a, b, result]: [Id; 3],
    [da, db]: [Id; 2],
) -> Id {
    match operation {
        Binary::Add | Binary::Subtract => graph.binary(operation, da, db),
        Binary::Multiply => {
            let first = graph.multiply(da, b);
            let second = graph.multiply(a, db);
            graph.add(first, second)
        }
        Binary::Divide => {
            let lost = graph.multiply(result, db);
            let top = graph.subtract(da, lost);
            graph.binary(Binary::Divide, top, b)
        }
        Binary::Min | Binary::Max => {
            let is_first = graph.binary(Binary::Equal, result, a);
            graph.select(is_first, da, db)
        }
        Binary::Atan2 => {
            let first = graph.multiply(da, b);
            let second = graph.multiply(a, db);
            let top = graph.subtract(first, second);
            let norm = Value::Complex(a, b).norm(graph);
            graph.binary(Binary::Divide, top, norm)
        }
        Binary::Less | Binary::LessOrEqual | Binary::Equal | Binary::Within => graph.constant(0.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::plain::Plain;
    use crate::formula::scope::Scope;

    #[test]
    fn it_is_the_limit_of_differences() {
        for text in [
            "z^5 - 2/z",
            "sin(z) * exp(z)",
            "ln(z) + sqrt(z)",
            "z^z + tan(z)",
            "max(abs(x), y) * z",
        ] {
            let mut scope = Scope::with_inputs(["x", "y"]);
            let value = scope.run(&format!("z = (x, y); {text}")).unwrap();
            let along = scope.graph.input(0);
            let slope = derivative(&mut scope.graph, value, along);
            let program = scope.finish(&[value, slope]);
            let at = |x: f64| Plain::new(&program).evaluate::<4>(&[x, 0.4], |_| 0.0);
            for part in 0..2 {
                let difference = (at(-0.7 + 1e-6)[part] - at(-0.7 - 1e-6)[part]) / 2e-6;
                assert!((at(-0.7)[2 + part] - difference).abs() < 1e-6, "{text}");
            }
        }
    }
}
