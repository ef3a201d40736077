//! Fractal dimensions: one from the maps, one measured on points.

use glam::{DAffine2, DVec2};
use rayon::slice::ParallelSliceMut;

use super::regime::{ROUNDING, similarity_ratio};
use crate::math::bounds::Bounds;

/// The root of Moran's equation, if all the maps are contracting similarities.
pub fn similarity(maps: &[DAffine2]) -> Option<f64> {
    // Published tables round their turned maps to a few digits.
    let ratio = |map: &DAffine2| similarity_ratio(&map.matrix2, 1e-4);
    moran(&maps.iter().map(ratio).collect::<Option<Vec<f64>>>()?)
}

/// The dimension of a figure made of copies of itself at these scales, if they are all smaller.
pub fn moran(ratios: &[f64]) -> Option<f64> {
    if ratios.iter().any(|ratio| *ratio > 1.0 - ROUNDING) {
        return None;
    }
    let is_too_low =
        |dimension: f64| ratios.iter().map(|ratio| ratio.powf(dimension)).sum::<f64>() > 1.0;
    let (mut low, mut high) = (0.0, 1.0);
    while is_too_low(high) {
        high *= 2.0;
    }
    for _ in 0..100 {
        let middle = (low + high) / 2.0;
        if is_too_low(middle) { low = middle } else { high = middle }
    }
    Some(low)
}

/// Points sorted along a Z-curve, so that each box of a quadtree is one run of them.
pub struct Boxes(Vec<u64>);

impl Boxes {
    /// The finest boxes are unit squares. Points beyond 2^31 are left out.
    pub fn new(points: impl Iterator<Item = DVec2>) -> Self {
        let spread = |coordinate: f64| {
            let masks = [
                0x0000_ffff_0000_ffff,
                0x00ff_00ff_00ff_00ff,
                0x0f0f_0f0f_0f0f_0f0f,
                !0 / 5,
                !0 / 3,
            ];
            let bits = (coordinate + 2f64.powi(31)) as u64;
            [16, 8, 4, 2, 1]
                .into_iter()
                .zip(masks)
                .fold(bits, |bits, (by, mask)| (bits | bits << by) & mask)
        };
        let near = points.filter(|point| point.abs().max_element() < 2e9);
        let mut codes: Vec<u64> =
            near.map(|point| spread(point.x) | spread(point.y) << 1).collect();
        codes.par_sort_unstable();
        Self(codes)
    }

    /// The points in each occupied box of side 2^`level`.
    pub fn counts(&self, level: u32) -> impl Iterator<Item = usize> + '_ {
        self.0.chunk_by(move |a, b| (a ^ b) >> (2 * level) == 0).map(<[u64]>::len)
    }
}

/// The slope of log(occupied boxes) against log(1 / side), over the scales that `points` resolve.
///
/// Coarse boxes are left out, because the figure's outline rules them. Several grids, unrelated
/// in size and place, even out how a self-similar figure beats against any one of them.
pub fn boxes(points: &[DVec2], bounds: &Bounds) -> f64 {
    const GRIDS: u32 = 4;
    const LEVELS: u32 = 20;
    let half_side = bounds.half_size().max_element();
    let mut fit = Vec::new();
    for grid in (0..GRIDS).filter(|_| half_side > 0.0) {
        let finer = f64::from(grid) / f64::from(GRIDS);
        let scale = (f64::from(LEVELS - 1) + finer).exp2();
        let inside = points.iter().filter(|point| bounds.contains(**point));
        let shift = 123_456.7 * f64::from(grid + 1);
        let boxes =
            Boxes::new(inside.map(|point| (*point - bounds.center()) / half_side * scale + shift));
        let mut resolved = Vec::new();
        for depth in 1..=LEVELS {
            let (occupied, lone) = boxes
                .counts(LEVELS - depth)
                .fold((0, 0), |(all, lone), count| (all + 1, lone + usize::from(count == 1)));
            // Boxes with a lone point hint at as many more that were missed.
            if lone * 20 > occupied && depth > 4 {
                break;
            }
            resolved.push((f64::from(depth) + finer, (occupied.max(1) as f64).log2()));
        }
        fit.extend(resolved.iter().rev().take((resolved.len() * 2 / 3).max(3)));
    }
    slope(&fit).clamp(0.0, 2.0)
}

fn slope(pairs: &[(f64, f64)]) -> f64 {
    let mean = pairs.iter().map(|pair| pair.0).sum::<f64>() / pairs.len() as f64;
    let spread: f64 = pairs.iter().map(|(x, _)| (x - mean).powi(2)).sum();
    if spread > 0.0 { pairs.iter().map(|(x, y)| (x - mean) * y).sum::<f64>() / spread } else { 0.0 }
}
