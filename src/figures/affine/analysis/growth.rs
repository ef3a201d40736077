//! How much a random run of maps stretches an error.

use std::collections::BTreeMap;

use glam::{DMat2, DMat3, DVec3, dvec3};

use super::graph::Graph;
use crate::math::stream::BLOCK;

/// The root mean square stretch of n steps, for n up to a block.
///
/// The second moment of a random product obeys a linear recurrence, so this is exact. Sampling
/// would miss the rare slow runs that decide how far a walker must look back. Under rules, it
/// is that of the worst state to begin in.
#[derive(Clone, Debug)]
pub struct Growth(Vec<f64>);

impl Growth {
    pub fn new(linears: &[DMat2], graph: &Graph) -> Self {
        // The action of M -> L' M L on a symmetric matrix, held as (xx, xy, yy).
        let action = |linear: &DMat2| {
            let [a, c, b, d] = linear.to_cols_array();
            let mixed = dvec3(2.0 * a * c, a * d + b * c, 2.0 * b * d);
            DMat3::from_cols(dvec3(a * a, a * b, b * b), mixed, dvec3(c * c, c * d, d * d))
        };
        // For each state, the mean action of the edges to each state that it leads to.
        let means = |state: usize| {
            let mut means: BTreeMap<usize, DMat3> = BTreeMap::new();
            for edge in graph.leaving(state) {
                *means.entry(edge.to).or_insert(DMat3::ZERO) +=
                    action(&linears[edge.map]) * edge.chance;
            }
            Vec::from_iter(means)
        };
        let means: Vec<Vec<(usize, DMat3)>> = (0..graph.states()).map(means).collect();
        let longer = |moments: &Vec<DVec3>| {
            let term = |(to, mean): &(usize, DMat3)| *mean * moments[*to];
            Some(means.iter().map(|means| means.iter().map(term).sum()).collect())
        };
        let moments = std::iter::successors(Some(vec![dvec3(1.0, 0.0, 1.0); means.len()]), longer);
        let stretch = |m: DVec3| {
            let largest = (m.x + m.z) / 2.0 + libm::hypot((m.x - m.z) / 2.0, m.y);
            if largest.is_nan() { f64::INFINITY } else { largest.max(0.0).sqrt() }
        };
        let worst = |moments: Vec<DVec3>| moments.into_iter().map(stretch).fold(0.0, f64::max);
        Self(moments.take(BLOCK as usize + 1).map(worst).collect())
    }

    pub fn after(&self, steps: u32) -> f64 {
        self.0[steps as usize]
    }

    /// What an error of 1, made afresh at each of `steps` steps, can add up to.
    pub fn accumulated(&self, steps: u32) -> f64 {
        self.0[..steps as usize].iter().sum()
    }

    /// Whether a block of steps all but erases where the orbit began.
    pub fn forgets(&self) -> bool {
        self.after(BLOCK as u32) < 1e-6
    }
}
