//! Maps as walkers hold them, and the table of zoom targets that they choose from.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine2, DMat2, DVec2};

use super::zoom_targets::{ComposedMap, demands};
use crate::figures::affine::analysis::graph::Graph;
use crate::figures::affine::tint::Tint;
use crate::film::Grid;
use crate::math::affine;
use crate::math::alias::Alias;

/// A point is held within this many cells, so that no f32 overflows in a shader.
pub const FAR: f64 = 1e25;

/// An affine map in f32, with what it does to an address.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Map {
    /// The coefficients a, b, c and d.
    pub linear: [f32; 4],
    pub offset: [f32; 2],
    /// The map turns an address into `leading + floor(address * decay)`.
    pub leading: f32,
    pub decay: f32,
}

impl Map {
    pub fn new(map: &DAffine2, leading: f32, decay: f32) -> Self {
        let [a, b, c, d, e, f] = affine::to_row(map).map(to_f32);
        Self { linear: [a, b, c, d], offset: [e, f], leading, decay }
    }
}

/// Rounds to f32, and flushes tiny numbers to 0: subnormals are slow on some CPUs.
pub fn to_f32(value: f64) -> f32 {
    if value.abs() < 1e-30 { 0.0 } else { value as f32 }
}

/// The zoom targets that a zoomed sample is sent through.
#[derive(Debug)]
pub struct Aim {
    /// Chooses a target by weight. It has a row for each state of the rules.
    pub alias: Alias,
    /// The targets in f64, from the world to cell coordinates.
    pub exact: Vec<DAffine2>,
    /// The targets in f32, from the walkers' coordinates to cell coordinates.
    pub targets: Vec<Map>,
}

impl Aim {
    /// `space` is the walkers' coordinates.
    pub fn new(targets: &[ComposedMap], graph: &Graph, space: &Grid, tint: Tint) -> Self {
        let (alias, targets) = if graph.states() == 1 {
            let weights: Vec<f64> = targets.iter().map(|target| target.weight).collect();
            (Alias::new(&weights), targets.iter().map(Some).collect())
        } else {
            by_state(targets, graph)
        };
        let nowhere = DAffine2::from_mat2_translation(DMat2::ZERO, DVec2::splat(FAR));
        let from_walker = |target: &Option<&ComposedMap>| match target {
            Some(target) => {
                let decay = 1.0 / tint.digits().0.pow(target.digits.unwrap_or(0)) as f32;
                Map::new(&(target.map * space.cells_to_world()), target.address as f32, decay)
            }
            None => Map::new(&nowhere, 0.0, 0.0),
        };
        Self {
            alias,
            exact: targets.iter().map(|target| target.map_or(nowhere, |it| it.map)).collect(),
            targets: targets.iter().map(from_walker).collect(),
        }
    }
}

/// A point may go only through the targets of its own state. The states must share the hits as
/// their targets share the weight, so all but the one most in demand send some points nowhere.
fn by_state<'a>(
    targets: &'a [ComposedMap],
    graph: &Graph,
) -> (Alias, Vec<Option<&'a ComposedMap>>) {
    let demands = demands(targets, graph);
    let greatest = demands.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let mut rows: Vec<Vec<Option<&ComposedMap>>> = vec![vec![None]; graph.states()];
    for target in targets {
        rows[target.state].push(Some(target));
    }
    let width = Alias::width(rows.iter().map(Vec::len).max().unwrap_or(0));
    let weights = |(state, row): (usize, &mut Vec<Option<&ComposedMap>>)| {
        row.resize(width, None);
        let weight = |target: &ComposedMap| target.weight / graph.shares[state] / greatest;
        let mut weights = Vec::from_iter(row.iter().map(|target| target.map_or(0.0, weight)));
        weights[0] = 1.0 - demands[state] / greatest;
        weights
    };
    (Alias::of_rows(&Vec::from_iter(rows.iter_mut().enumerate().map(weights))), rows.concat())
}
