//! A figure's similarity dimension, from its maps, and its box dimension, from its points.

use glam::{DAffine2, DVec2};

use super::boxes::Boxes;
use super::chain::Chain;
use super::graph::Graph;
use super::regime::{ROUNDING, similarity_ratio};
use crate::math::bounds::Bounds;

/// Returns the root of Moran's equation, if all the maps are contracting similarities. Under
/// `rules` it is Mauldin and Williams's: the power of the ratios at which the graph's spectral
/// radius is 1.
pub fn similarity(maps: &[DAffine2], rules: Option<&Graph>) -> Option<f64> {
    // Published tables round their turned maps to a few digits.
    let ratio = |map: &DAffine2| similarity_ratio(&map.matrix2, 1e-4);
    let Some(graph) = rules else {
        return moran(&maps.iter().map(ratio).collect::<Option<Vec<f64>>>()?);
    };
    let ratios: Vec<f64> =
        graph.edges().map(|edge| ratio(&maps[edge.map])).collect::<Option<_>>()?;
    all_contract(&ratios).then(|| {
        bisect(|dimension| {
            let mut matrix = vec![vec![0.0; graph.states()]; graph.states()];
            for (edge, ratio) in graph.edges().zip(&ratios) {
                matrix[edge.from][edge.to] += ratio.powf(dimension);
            }
            has_radius_past_one(matrix)
        })
    })
}

/// Returns the dimension of a figure made of copies of itself at these scales, if all are below 1.
pub fn moran(ratios: &[f64]) -> Option<f64> {
    let is_too_low =
        |dimension: f64| ratios.iter().map(|ratio| ratio.powf(dimension)).sum::<f64>() > 1.0;
    all_contract(ratios).then(|| bisect(is_too_low))
}

fn all_contract(ratios: &[f64]) -> bool {
    !ratios.iter().any(|ratio| *ratio > 1.0 - ROUNDING)
}

fn bisect(is_too_low: impl Fn(f64) -> bool) -> f64 {
    let mut low = 0.0;
    let mut high = 1.0;
    while is_too_low(high) {
        high *= 2.0;
    }
    for _ in 0..100 {
        let middle = (low + high) / 2.0;
        if is_too_low(middle) { low = middle } else { high = middle }
    }
    low
}

/// Removes one state after another, and adds the paths through it to those between the rest. The
/// radius is past 1 just if some state's own loops then weigh more than 1.
fn has_radius_past_one(mut matrix: Vec<Vec<f64>>) -> bool {
    while let Some(mut row) = matrix.pop() {
        let loops = row.pop().unwrap_or_default();
        if matrix.is_empty() || loops >= 1.0 {
            return loops > 1.0 || !matrix.is_empty();
        }
        for other in &mut matrix {
            let through = other.pop().unwrap_or_default() / (1.0 - loops);
            if through > 0.0 {
                other.iter_mut().zip(&row).for_each(|(paths, out)| *paths += through * out);
            }
        }
    }
    false
}

/// Several grids, unrelated in size and place, even out how a self-similar figure beats against
/// any one of them.
const GRIDS: u32 = 4;
const LEVELS: u32 = 20;

/// Figures of known dimension are off by this much when nothing in their counts shows it.
const MIN_ERROR: f64 = 0.02;
/// Past this error, or short of this depth, the counts do not follow one power.
const MAX_ERROR: f64 = 0.11;
const MIN_DEPTH: f64 = 6.0;
/// A map that runs less often than this leaves its part of the figure unseen.
const MIN_RUNS: f64 = 1000.0;

pub struct BoxDimension {
    pub value: f64,
    pub error: f64,
    pub has_converged: bool,
}

/// The boxes of one size. All three are logarithms to base 2.
#[derive(Clone, Copy)]
struct BoxCount {
    depth: f64,
    occupied: f64,
    /// The occupied boxes, plus one for each lone point, since those hint at missed boxes.
    likely: f64,
}

/// Measures the slope of log(occupied boxes) against log(1 / side), over the scales that `points`
/// resolve. It is checked against the `similarity` dimension, if there is one.
pub fn box_dimension(
    chain: &Chain,
    similarity: Option<f64>,
    points: &[DVec2],
    bounds: &Bounds,
) -> BoxDimension {
    let mut counts = counts(points, bounds);
    counts.sort_by(|a, b| a.depth.total_cmp(&b.depth));
    let occupied = |counts: &[BoxCount]| fit(counts, |count| count.occupied);
    let (slope, scatter) = occupied(&counts);
    let (coarse, fine) = counts.split_at(counts.len() / 2);
    let drift = occupied(fine).0 - occupied(coarse).0;
    let missed = fit(&counts, |count| count.likely).0 - slope;
    // A slope that rises is shedding the figure's outline, and has about twice as far still to go.
    let error = MIN_ERROR + (2.0 * drift).max(-drift) + missed.abs() + scatter;
    let value = slope.clamp(0.0, 2.0);

    // Overlaps can hide the last of the rise. Unless copies coincide exactly, the truth is the
    // similarity dimension, or that of the plane or the line that they fill.
    let agrees = similarity.is_none_or(|similarity| {
        [2.0, 1.0].iter().any(|space| (similarity.min(*space) - value).abs() <= error)
    });
    let has_converged = error <= MAX_ERROR
        && agrees
        && counts.last().is_none_or(|finest| finest.depth >= MIN_DEPTH)
        && chain.regime.settles()
        && chain.chances.iter().all(|chance| chance * points.len() as f64 >= MIN_RUNS);
    BoxDimension { value, error, has_converged }
}

/// Counts the boxes of each size. Coarse ones are left out, as the figure's outline rules them.
fn counts(points: &[DVec2], bounds: &Bounds) -> Vec<BoxCount> {
    let half_side = bounds.half_size().max_element();
    let mut counts = Vec::new();
    if half_side <= 0.0 || half_side.is_nan() {
        return counts;
    }
    for grid in 0..GRIDS {
        let finer = f64::from(grid) / f64::from(GRIDS);
        let scale = (f64::from(LEVELS - 1) + finer).exp2();
        let shift = 123_456.7 * f64::from(grid + 1);
        let mut boxes = Boxes::new(points, |point| {
            bounds.contains(point).then(|| (point - bounds.center()) / half_side * scale + shift)
        });
        let mut tallies: Vec<(usize, usize)> = Vec::new();
        for _ in 0..LEVELS {
            let lone = boxes.counts().filter(|count| *count == 1).count();
            tallies.push((boxes.counts().len(), lone));
            boxes = boxes.doubled();
        }
        let mut resolved = Vec::new();
        for (depth, (occupied, lone)) in (1..=LEVELS).zip(tallies.into_iter().rev()) {
            if lone * 20 > occupied && depth > 4 {
                break;
            }
            let [occupied, likely] =
                [occupied, occupied + lone].map(|boxes| (boxes.max(1) as f64).log2());
            resolved.push(BoxCount { depth: f64::from(depth) + finer, occupied, likely });
        }
        counts.extend(resolved.iter().rev().take((resolved.len() * 2 / 3).max(3)));
    }
    counts
}

/// Returns the least-squares slope of `height` against depth, and its standard error.
fn fit(counts: &[BoxCount], height: fn(&BoxCount) -> f64) -> (f64, f64) {
    if counts.len() < 3 {
        return (0.0, 0.0);
    }
    let number = counts.len() as f64;
    let point = |count: &BoxCount| DVec2::new(count.depth, height(count));
    let mean = counts.iter().map(point).sum::<DVec2>() / number;
    let sum = |term: &dyn Fn(DVec2) -> f64| -> f64 {
        counts.iter().map(|count| term(point(count) - mean)).sum()
    };
    let spread = sum(&|off| off.x * off.x);
    let slope = sum(&|off| off.x * off.y) / spread;
    (slope, (sum(&|off| (off.y - slope * off.x).powi(2)) / (number - 2.0) / spread).sqrt())
}
