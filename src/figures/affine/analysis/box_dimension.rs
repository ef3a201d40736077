//! The box dimension of some points, and how far it can be trusted.

use glam::DVec2;

use super::boxes::Boxes;
use super::chain::Chain;
use crate::math::bounds::Bounds;

/// Several grids, unrelated in size and place, even out how a self-similar figure beats against
/// any one of them.
const GRIDS: u32 = 4;
const LEVELS: u32 = 20;

/// What figures of known dimension are off by when nothing in their counts shows it.
const MIN_ERROR: f64 = 0.02;
/// Past this error, or short of this depth, the counts do not follow one power.
const LARGEST_ERROR: f64 = 0.11;
const MIN_DEPTH: f64 = 6.0;
/// A map that runs less often than this leaves its part of the figure unseen.
const FEWEST_RUNS: f64 = 1000.0;

pub struct Measured {
    pub value: f64,
    pub error: f64,
    pub has_converged: bool,
}

/// The boxes of one size. All three are logarithms to base 2.
#[derive(Clone, Copy)]
struct Count {
    depth: f64,
    occupied: f64,
    /// With as many more as hold a lone point, which hint at those that were missed.
    likely: f64,
}

/// The slope of log(occupied boxes) against log(1 / side), over the scales that `points` resolve.
/// It is checked against the `similarity` dimension, if there is one.
pub fn measure(
    chain: &Chain,
    similarity: Option<f64>,
    points: &[DVec2],
    bounds: &Bounds,
) -> Measured {
    let mut counts = counts(points, bounds);
    counts.sort_by(|a, b| a.depth.total_cmp(&b.depth));
    let occupied = |counts: &[Count]| fit(counts, |count| count.occupied);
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
    let has_converged = error <= LARGEST_ERROR
        && agrees
        && counts.last().is_none_or(|finest| finest.depth >= MIN_DEPTH)
        && chain.regime.settles()
        && chain.chances.iter().all(|chance| chance * points.len() as f64 >= FEWEST_RUNS);
    Measured { value, error, has_converged }
}

/// Coarse boxes are left out, because the figure's outline rules them.
fn counts(points: &[DVec2], bounds: &Bounds) -> Vec<Count> {
    let half_side = bounds.half_size().max_element();
    let mut counts = Vec::new();
    for grid in (0..GRIDS).filter(|_| half_side > 0.0) {
        let finer = f64::from(grid) / f64::from(GRIDS);
        let scale = (f64::from(LEVELS - 1) + finer).exp2();
        let shift = 123_456.7 * f64::from(grid + 1);
        let mut boxes = Boxes::new(points, |point| {
            bounds.contains(point).then(|| (point - bounds.center()) / half_side * scale + shift)
        });
        let mut tallies: Vec<(usize, usize)> = Vec::new();
        for _ in 0..LEVELS {
            tallies
                .push((boxes.counts().len(), boxes.counts().filter(|count| *count == 1).count()));
            boxes = boxes.doubled();
        }
        let mut resolved = Vec::new();
        for (depth, (occupied, lone)) in (1..=LEVELS).zip(tallies.into_iter().rev()) {
            if lone * 20 > occupied && depth > 4 {
                break;
            }
            let [occupied, likely] =
                [occupied, occupied + lone].map(|boxes| (boxes.max(1) as f64).log2());
            resolved.push(Count { depth: f64::from(depth) + finer, occupied, likely });
        }
        counts.extend(resolved.iter().rev().take((resolved.len() * 2 / 3).max(3)));
    }
    counts
}

/// The least-squares slope of `height` against depth, and its standard error.
fn fit(counts: &[Count], height: fn(&Count) -> f64) -> (f64, f64) {
    if counts.len() < 3 {
        return (0.0, 0.0);
    }
    let number = counts.len() as f64;
    let point = |count: &Count| DVec2::new(count.depth, height(count));
    let mean = counts.iter().map(point).sum::<DVec2>() / number;
    let sum = |term: &dyn Fn(DVec2) -> f64| -> f64 {
        counts.iter().map(|count| term(point(count) - mean)).sum()
    };
    let spread = sum(&|off| off.x * off.x);
    let slope = sum(&|off| off.x * off.y) / spread;
    (slope, (sum(&|off| (off.y - slope * off.x).powi(2)) / (number - 2.0) / spread).sqrt())
}
