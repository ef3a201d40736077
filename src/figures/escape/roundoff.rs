//! Short trials in f64, which show how much a typed formula loses to rounding.
//!
//! A formula *cancels* where it subtracts numbers that are nearly equal, as a polynomial that is
//! multiplied out does at a multiple root. The trials tell which remedy such a formula needs, so that
//! no other pays for one.

use glam::{DVec2, dvec2};

use super::recurrence::Recurrence;
use crate::formula::batch::{Batch, Values};
use crate::formula::graph::{Graph, Id, Node, Program};
use crate::formula::operation::{Binary, Unary};
use crate::formula::rounding;

/// Noise below this share of a threshold moves a smooth count too little to be seen.
const HARMLESS: f64 = 0.25;

/// The points along each side of a trial's grid, which are a batch.
const SIDE: usize = 8;

/// The most steps of one orbit, and the most operations that it may take.
const STEPS: usize = 64;
const OPERATIONS: usize = 100_000;

/// Fewer noisy orbits than this are taken for chance.
const MIN_NOISY_ORBITS: usize = 2;

/// From a state to whether rounding could decide a comparison in the step that follows it. The rounding
/// is `scale` times that of f32.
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

/// Whether orbits from around the origin take two steps in a row that [`noisy_step`] doubts. Noise can
/// then throw an orbit elsewhere, so that its last step shows nothing amiss.
pub fn wanders_in_noise(recurrence: &Recurrence, scale: f64) -> bool {
    let orbits = gauged(recurrence, &noisy_step(recurrence, scale), DVec2::ZERO, 2.0);
    let wanders = |orbit: &&Vec<f64>| orbit.windows(2).any(|pair| pair[0] > 0.0 && pair[1] > 0.0);
    orbits.iter().filter(wanders).count() >= MIN_NOISY_ORBITS
}

/// How many last digits of the state a typical step may spoil, for orbits from within `radius` of
/// `center`. It is under 1 for z^2 + c.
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

/// What `gauge` makes of the state before each step, for each orbit from a square of points.
fn gauged(recurrence: &Recurrence, gauge: &Program, center: DVec2, radius: f64) -> Vec<Vec<f64>> {
    let steps = (OPERATIONS / gauge.graph.node_count()).clamp(2, STEPS);
    let [mut start, mut step, mut gauge] =
        [&recurrence.start, &recurrence.step, gauge].map(Batch::new);
    let mut orbits = vec![Vec::new(); SIDE * SIDE];
    for (row, orbits) in orbits.chunks_mut(SIDE).enumerate() {
        let points: [DVec2; SIDE] = std::array::from_fn(|column| {
            // The odd offsets keep the points off any line of symmetry.
            let place = dvec2(column as f64 + 0.41, row as f64 + 0.56) / SIDE as f64;
            center + radius * (2.0 * place - 1.0)
        });
        let inputs = [0, 1].map(|axis| points.map(|point| point[axis]));
        let mut state: Vec<Values> = start.evaluate(&inputs, u8::MAX).collect();
        let mut live = u8::MAX;
        for _ in 0..steps {
            live &= (0..SIDE).map(|lane| u8::from(state[0][lane] != 0.0) << lane).sum::<u8>();
            if live == 0 {
                break;
            }
            let values = gauge.evaluate(&state, live).next().unwrap_or_default();
            for lane in (0..SIDE).filter(|lane| live >> lane & 1 == 1) {
                orbits[lane].push(values[lane]);
            }
            state = step.evaluate(&state, live).collect();
        }
    }
    orbits
}

/// How far apart two sides are, and the size of the smaller.
pub fn gap_and_size(graph: &mut Graph, a: Id, b: Id) -> (Id, Id) {
    let difference = graph.subtract(a, b);
    let [gap, a, b] = [difference, a, b].map(|value| graph.unary(Unary::Abs, value));
    (gap, graph.binary(Binary::Min, a, b))
}

/// A number that is 0 unless one of the `conditions` holds.
pub fn any(graph: &mut Graph, conditions: Vec<Id>) -> Id {
    let zero = graph.constant(0.0);
    conditions.into_iter().fold(zero, |sum, condition| graph.add(sum, condition))
}
