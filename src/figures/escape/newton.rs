//! Builds one step of Newton's method, as nodes of a graph.
//!
//! An orbit that passes a point where the function is level leaps far away, and comes back slowly.
//! The step is arranged so that it does not overflow out there.

use crate::formula::derivative::derivative;
use crate::formula::graph::{Graph, Id, Node};
use crate::formula::operation::{Binary, Unary};
use crate::formula::rounding;
use crate::formula::scope::{Outcome, Scope};
use crate::formula::value::Value::{self, Real};

/// The method has arrived when its step is this small beside z, which f32 can still tell.
pub const ARRIVED: &str = "norm(z - last) < 1e-9 * max(norm(z), 1)";

/// A step from `b` to `a` has also arrived if its rounding `c` is all but as large.
const ARRIVED_IN_NOISE: &str = "norm(a - b) < max(1e-9 * max(norm(a), 1), c * c)";

/// A step counts as noise while it is within this many times its rounding in f64, which leaves the
/// last step of an orbit two sound digits.
pub const NOISE: f64 = 64.0 * rounding::OF_F64;

/// Divides the function `a` by its slope `b`. Dividing squares the slope, so one that is far from 1
/// is scaled first.
const QUOTIENT: &str = "
    size = max(abs(re(b)), abs(im(b)))
    scale = 1 if within(size, 1e9) and not within(size, 1e-9) else 1 / size
    (scale * a) / (scale * b)";

/// Gives how many times the point `a` lies further out than `b`, or else 1.
const EXCESS: &str = "size = max(abs(re(a)), abs(im(a))); 1 if within(size, b) else size / b";

/// A polynomial is evaluated only where its leading power is below 10 to this.
const MAX_DIGITS: f64 = 280.0;

/// With a lower degree, too few orbits leap that far to be seen. With a higher one, the point where
/// the polynomial is evaluated would not be far from its roots.
const RESCALED_DEGREES: std::ops::RangeInclusive<u32> = 10..=140;

/// Returns the z that follows the scope's own, for the `function` of z.
pub fn step(scope: &mut Scope, function: &str) -> Outcome<Value> {
    let z = scope.value("z");
    let mut trial = scope.clone();
    let value = trial.run(function)?.parts(&mut trial.graph)[0];
    let degree = degree(&trial.graph, value).filter(|degree| RESCALED_DEGREES.contains(degree));
    // Far from its roots, a polynomial's step is in proportion to z. So it is taken nearer in, and
    // enlarged.
    let mut excess = Real(scope.graph.constant(1.0));
    if let Some(degree) = degree {
        let radius = Real(scope.graph.constant(libm::exp10(MAX_DIGITS / f64::from(degree))));
        excess = scope.call(EXCESS, &[z, radius])?;
    }
    let nearer = scope.call("a / b", &[z, excess])?;
    scope.define("z", nearer);
    let value = scope.run(function)?;
    // The derivative of an analytic function is its derivative along the real axis.
    let along = nearer.parts(&mut scope.graph)[0];
    let slope = derivative(&mut scope.graph, value, along);
    let quotient = scope.call(QUOTIENT, &[value, slope])?;
    scope.call("a - b * c", &[z, excess, quotient])
}

/// Returns whether the method has come as near as f64 can, to a root at which the function cancels.
pub fn has_arrived_in_noise(scope: &mut Scope) -> Outcome<Value> {
    let [z, last] = ["z", "last"].map(|name| scope.value(name));
    let [re, im] = z.parts(&mut scope.graph);
    let errors = rounding::errors(&mut scope.graph, NOISE);
    let noise = scope.graph.add(errors[re.index()], errors[im.index()]);
    scope.call(ARRIVED_IN_NOISE, &[z, last, Real(noise)])
}

/// Returns an upper bound on the degree of a node, if it is a polynomial in the graph's inputs.
fn degree(graph: &Graph, value: Id) -> Option<u32> {
    let mut degrees: Vec<Option<u32>> = Vec::new();
    for id in graph.ids() {
        let of = |operand: Id| degrees[operand.index()];
        let both = |a: Id, b: Id| of(a).zip(of(b));
        degrees.push(match graph.node(id) {
            _ if graph.known(id).is_some() => Some(0),
            Node::Input(_) => Some(1),
            Node::Unary(Unary::Negate, a) => of(a),
            Node::Binary(Binary::Add | Binary::Subtract, a, b) => both(a, b).map(|(a, b)| a.max(b)),
            Node::Binary(Binary::Multiply, a, b) => both(a, b).map(|(a, b)| a.saturating_add(b)),
            Node::Binary(Binary::Divide, a, b) if of(b) == Some(0) => of(a),
            _ => None,
        });
    }
    degrees[value.index()]
}
