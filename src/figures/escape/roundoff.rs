//! Tells how much a typed formula loses to rounding, and whether f32 serves for a cell.
//!
//! A formula *cancels* where it subtracts numbers that are nearly equal, as a polynomial that is
//! multiplied out does at a multiple root. Short trials in f64 tell which remedy such a formula
//! needs, so that no other pays for one.
//!
//! In a shader, rounding alone moves a cell's point by a small part of the cell, and does no harm.
//! Three things do: a number that leaves the range of f32 and is then brought back, a comparison
//! whose sides are equal to the last digits, and one whose sides have cancelled to noise, as at a
//! double root. [`checked_step`] adds nodes to the step's graph for the first two, and
//! [`noisy_step`] for the last. `gpu/refine.rs` has the CPU draw the cells that fail a check.

use glam::{DVec2, dvec2};

use super::recurrence::Recurrence;
use crate::formula::batch::Batch;
use crate::formula::graph::{Graph, Id, Node, Program};
use crate::formula::operation::{Binary, Unary};
use crate::formula::rounding;

/// Noise below this share of a threshold moves a smooth count too little to be seen.
const HARMLESS: f64 = 0.25;

/// A trial's grid has this many points along each side, and each row is a batch.
const SIDE: usize = 8;

/// The most steps of one orbit, and the most operations that it may take.
const STEPS: usize = 64;
const OPERATIONS: usize = 100_000;

/// Fewer noisy orbits than this are taken for chance.
const MIN_NOISY_ORBITS: usize = 2;

/// Returns a program that says whether rounding could decide a comparison in the step that follows
/// a state. The rounding is `scale` times that of f32.
pub fn noisy_step(Recurrence { step, .. }: &Recurrence, scale: f64) -> Program {
    let mut graph = step.graph.clone();
    let errors = rounding::errors(&mut graph, scale);
    let harmless = graph.constant(HARMLESS);
    let mut faults = Vec::new();
    for id in step.needed() {
        if let Node::Binary(Binary::Less | Binary::LessOrEqual | Binary::Equal, a, b) =
            graph.node(id)
        {
            let noise = graph.add(errors[a.index()], errors[b.index()]);
            let (gap, size) = gap_and_size(&mut graph, a, b);
            let margin = graph.multiply(harmless, size);
            let margin = graph.add(margin, gap);
            faults.push(graph.binary(Binary::Less, margin, noise));
        }
    }
    let fault = any(&mut graph, faults);
    Program { graph, outputs: vec![fault] }
}

/// Returns whether orbits from around the origin take two steps in a row that [`noisy_step`]
/// doubts. Noise can then throw an orbit elsewhere, so that its last step shows nothing amiss.
pub fn wanders_in_noise(recurrence: &Recurrence, scale: f64) -> bool {
    let orbits = gauged(recurrence, &noisy_step(recurrence, scale), DVec2::ZERO, 2.0);
    let wanders = |orbit: &&Vec<f64>| orbit.windows(2).any(|pair| pair[0] > 0.0 && pair[1] > 0.0);
    orbits.iter().filter(wanders).count() >= MIN_NOISY_ORBITS
}

/// Returns how many last digits of the state a typical step may spoil, for orbits from within
/// `radius` of `center`. It is under 1 for z^2 + c.
pub fn cancellation(recurrence: &Recurrence, center: DVec2, radius: f64) -> f64 {
    let Recurrence { step, named_slots, .. } = recurrence;
    let mut graph = step.graph.clone();
    let errors = rounding::errors(&mut graph, 1.0);
    let min_size = center.abs().max_element().max(1.0);
    let [mut error, mut size] = [0.0, min_size].map(|value| graph.constant(value));
    for slot in named_slots {
        error = graph.binary(Binary::Max, error, errors[step.outputs[*slot].index()]);
        for number in [graph.input(*slot), step.outputs[*slot]] {
            let own = graph.unary(Unary::Abs, number);
            size = graph.binary(Binary::Max, size, own);
        }
    }
    let outputs = vec![graph.binary(Binary::Divide, error, size)];
    let mut shares = gauged(recurrence, &Program { graph, outputs }, center, radius).concat();
    shares.retain(|share| share.is_finite());
    shares.sort_by(f64::total_cmp);
    shares.get(shares.len() / 2).map_or(0.0, |share| share / f64::from(f32::EPSILON))
}

/// Returns what `gauge` makes of the state before each step, for each orbit from a square of
/// points.
fn gauged(recurrence: &Recurrence, gauge: &Program, center: DVec2, radius: f64) -> Vec<Vec<f64>> {
    let steps = (OPERATIONS / gauge.graph.node_count()).clamp(2, STEPS);
    let mut gauge = Batch::new(gauge);
    let mut orbits = vec![Vec::new(); SIDE * SIDE];
    for (row, orbits) in orbits.chunks_mut(SIDE).enumerate() {
        let points: [DVec2; SIDE] = std::array::from_fn(|column| {
            // The odd offsets keep the points off any line of symmetry.
            let place = dvec2(column as f64 + 0.41, row as f64 + 0.56) / SIDE as f64;
            center + radius * (2.0 * place - 1.0)
        });
        let inputs = [0, 1].map(|axis| points.map(|point| point[axis]));
        recurrence.trace(inputs, steps, |state, live| {
            let values = gauge.evaluate(state).next().unwrap_or_default();
            for lane in (0..SIDE).filter(|lane| live >> lane & 1 == 1) {
                orbits[lane].push(values[lane]);
            }
        });
    }
    orbits
}

/// Returns how far apart two sides are, and the size of the smaller.
fn gap_and_size(graph: &mut Graph, a: Id, b: Id) -> (Id, Id) {
    let difference = graph.subtract(a, b);
    let [gap, a, b] = [difference, a, b].map(|value| graph.unary(Unary::Abs, value));
    (gap, graph.binary(Binary::Min, a, b))
}

/// Returns a number that is 0 unless one of the `conditions` holds.
fn any(graph: &mut Graph, conditions: Vec<Id>) -> Id {
    let zero = graph.constant(0.0);
    conditions.into_iter().fold(zero, |sum, condition| graph.add(sum, condition))
}

/// The sizes that f32 holds with all its digits, with a margin.
const MIN_SIZE: f64 = 1e-36;
const MAX_SIZE: f64 = 1e37;

/// Two sides that differ by less than this share are a tie.
const TIE: f64 = 2e-6;

/// Returns the step, followed by two more outputs: |z|^2, and whether a number left the range or
/// tied. These checks are cheap, so every step has them.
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
