//! What a shader checks to tell whether f32 serves for a cell of a typed formula.
//!
//! Rounding alone moves a cell's point by a small part of the cell, and does no harm. Three things do:
//! a number that leaves the range of f32 and is then brought back, a comparison whose sides are equal
//! to the last digits, and one whose sides have cancelled to noise, as at a double root. The checks are
//! more nodes of the step's graph, and `roundoff.rs` has the last. `refine.rs` has the CPU draw the cells that fail one.

use crate::figures::escape::recurrence::Recurrence;
use crate::figures::escape::roundoff::{any, gap_and_size};
use crate::formula::graph::{Graph, Id, Node, Program};
use crate::formula::operation::{Binary, Unary};

/// The sizes that f32 holds with all its digits, with a margin.
const MIN_SIZE: f64 = 1e-36;
const MAX_SIZE: f64 = 1e37;

/// Two sides that differ by less than this share are a tie.
const TIE: f64 = 2e-6;

/// The step, followed by two more outputs: |z|^2, and whether a number left the range or tied. These
/// checks are cheap, so every step has them.
pub fn checked_step(Recurrence { step, norm, named_slots, .. }: &Recurrence) -> Program {
    let named = Program {
        outputs: named_slots.iter().map(|slot| step.outputs[*slot]).collect(),
        ..step.clone()
    };
    let carried = named.needed();
    let mut graph = named.graph;
    let [zero, min_size, max_size, tie] = [0.0, MIN_SIZE, MAX_SIZE, TIE].map(|n| graph.constant(n));
    let mut faults = Vec::new();
    for id in step.needed().into_iter().filter(|id| step.graph.known(*id).is_none()) {
        let mut overflow = |graph: &mut Graph, value: Id| {
            let fits = graph.binary(Binary::Within, value, max_size);
            faults.push(graph.binary(Binary::Equal, fits, zero));
        };
        match graph.node(id) {
            // A hyperbolic function divides by an exponential, whose overflow is harmless there.
            Node::Binary(Binary::Divide, _, b)
                if matches!(graph.node(b), Node::Unary(Unary::Exp, _)) => {}
            Node::Binary(Binary::Divide, _, b) => {
                overflow(&mut graph, b);
                faults.push(graph.binary(Binary::Within, b, min_size));
            }
            // Elsewhere an overflow only ends the orbit, as the large number would.
            Node::Unary(Unary::Ln | Unary::Sqrt, a) if carried.binary_search(&id).is_ok() => {
                overflow(&mut graph, a);
            }
            Node::Binary(Binary::Less | Binary::LessOrEqual, a, b) if a != zero && b != zero => {
                let (gap, size) = gap_and_size(&mut graph, a, b);
                let margin = graph.multiply(tie, size);
                faults.push(graph.binary(Binary::Less, gap, margin));
            }
            _ => {}
        }
    }
    let fault = any(&mut graph, faults);
    Program { graph, outputs: [&step.outputs[..], &[*norm, fault]].concat() }
}
