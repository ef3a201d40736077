//! The orbit of a 3D system. Its choices are those of a [`Chain`] with the same weights.

use glam::{DAffine3, DMat3, DVec3};

use super::chain::Chain;
use crate::math::stream::BLOCK;

/// The runs of choices that contraction is measured on.
const RUNS: u64 = 256;

/// Yields the fixed points of those of `maps` whose powers shrink to nothing.
fn fixed_points(maps: &[DAffine3]) -> impl Iterator<Item = DVec3> + '_ {
    let contracts =
        |map: &&DAffine3| frobenius_norm((0..12).fold(map.matrix3, |power, _| power * power)) < 0.5;
    let fixed = |map: &DAffine3| (DMat3::IDENTITY - map.matrix3).inverse() * map.translation;
    maps.iter().filter(contracts).map(fixed).filter(|point| point.is_finite())
}

/// This norm is no less than the most that `matrix` stretches a vector.
fn frobenius_norm(matrix: DMat3) -> f64 {
    let norm = matrix.to_cols_array().iter().map(|entry| entry * entry).sum::<f64>().sqrt();
    if norm.is_nan() { f64::INFINITY } else { norm }
}

#[derive(Clone, Debug)]
pub struct Space {
    /// The maps that can be chosen, by slot.
    pub maps: Vec<DAffine3>,
    /// Where the orbit starts.
    pub anchor: DVec3,
    /// The fixed points that belong to the attractor. They are seldom visited.
    pub tips: Vec<DVec3>,
}

impl Space {
    pub fn new(maps: &[DAffine3], chain: &Chain) -> Self {
        let maps: Vec<DAffine3> = chain.chooser.options().iter().map(|k| maps[*k]).collect();
        let graph = &chain.graph;
        let cycle = if graph.states() > 1 { graph.first_cycle(&maps) } else { None };
        let loops = graph.edges().filter(|edge| edge.from == edge.to).map(|edge| maps[edge.map]);
        let tips: Vec<DVec3> =
            fixed_points(&Vec::from_iter(cycle.into_iter().chain(loops))).collect();
        Self { maps, anchor: tips.first().copied().unwrap_or_default(), tips }
    }

    /// Yields points that are spread by the system's measure, the same for every seed.
    pub fn typical_points<'a>(&'a self, chain: &'a Chain) -> impl Iterator<Item = DVec3> + 'a {
        let mut point = self.anchor;
        let step = move |map: &DAffine3| {
            point = map.transform_point3(point);
            point
        };
        self.chosen(chain, 0).map(step).skip(BLOCK as usize)
    }

    /// Returns the most that any run leaves of a distance, after 0 to [`BLOCK`] steps.
    pub fn memory(&self, chain: &Chain) -> Vec<f64> {
        let mut worst = vec![0.0; BLOCK as usize + 1];
        worst[0] = 1.0;
        for run in 0..RUNS {
            let mut product = DMat3::IDENTITY;
            for (worst, map) in worst[1..].iter_mut().zip(self.chosen(chain, run)) {
                product = map.matrix3 * product;
                *worst = frobenius_norm(product).max(*worst);
                if frobenius_norm(product) < 1e-30 {
                    break;
                }
            }
        }
        worst
    }

    fn chosen<'a>(&'a self, chain: &'a Chain, run: u64) -> impl Iterator<Item = &'a DAffine3> {
        let state = run as usize % chain.graph.states();
        chain.typical_throws(run * BLOCK, state).map(|throw| &self.maps[throw.slot])
    }
}
