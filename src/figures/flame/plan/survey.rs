//! Plays a few runs in plain f64, to show where a flame lies and whether it settles.

use glam::{DAffine2, DVec2, dvec2};

use super::rules::{FARTHEST, Rules};
use super::runs::Stream;
use super::walker::Walker;
use crate::figures::flame::genome::{Genome, Play, SHADES};
use crate::formula::graph::Numbers;
use crate::math::bounds::Bounds;

/// One point in this many is nudged by a small share of its coordinates, to see how far it then
/// moves.
const NUDGED: u32 = 8;
const NUDGE: f64 = 1e-9;

pub struct Survey {
    /// Each visible point after the final xforms, with its place in the palette from 0 to 1.
    pub points: Vec<(DVec2, f64)>,
    /// The share of the attempts whose result was bad.
    pub bad_share: f64,
    /// How large the coordinates of some points are before the final xforms, at the picture's
    /// scale.
    pub hidden_sizes: Vec<f64>,
}

impl Survey {
    /// Plots at most `length` samples of each of the first `runs`. The seed is fixed, so that a
    /// picture is framed alike for any.
    pub fn new(genome: &Genome, play: &Play, runs: u64, length: u32) -> Self {
        let rules = Rules::new(genome, play, DAffine2::IDENTITY, Numbers::Folded);
        let mut walker = Walker::new(&rules, play, Stream::new(1));
        let mut points = Vec::new();
        let mut hidden_sizes = Vec::new();
        // A long fuse is cut short too: planning must be quick.
        let fuse = play.fuse.min(length);
        for run in 0..runs {
            walker.begin(run);
            for step in 0..fuse + play.run_length.min(length) {
                walker.step(step);
                if step < fuse || walker.strength <= 0.0 {
                    continue;
                }
                let [x, y, shade] = walker.project(step);
                if x.abs() <= FARTHEST.into() && y.abs() <= FARTHEST.into() {
                    points.push((dvec2(x, y), shade / SHADES as f64));
                    if step % NUDGED == 0 {
                        hidden_sizes.push(hidden_size(&mut walker, step));
                    }
                }
            }
        }
        let bad_share = walker.bad_attempts as f64 / walker.attempts.max(1) as f64;
        Self { points, bad_share, hidden_sizes }
    }

    /// Returns a size that the coordinates of three quarters of the points reach, in the picture or
    /// before it.
    pub fn typical_size(&self) -> f64 {
        let shown = self.points.iter().map(|(point, _)| point.abs().max_element()).collect();
        lower_quartile(shown).max(lower_quartile(self.hidden_sizes.clone()))
    }

    /// Returns the box around the points once they are `turned`, but for a `stray` share on each
    /// side.
    pub fn bounds(&self, turned: impl Fn(DVec2) -> DVec2, stray: f64) -> Bounds {
        if self.points.is_empty() {
            return Bounds::EMPTY;
        }
        let [[left, right], [bottom, top]] = [0, 1].map(|axis| {
            let mut places: Vec<f64> =
                self.points.iter().map(|(point, _)| turned(*point)[axis]).collect();
            let outer = (places.len() as f64 * stray) as usize;
            [outer, places.len() - 1 - outer]
                .map(|rank| *places.select_nth_unstable_by(rank, f64::total_cmp).1)
        });
        Bounds { min: dvec2(left, bottom), max: dvec2(right, top) }
    }
}

/// Returns the size of the walker's coordinates, at the picture's scale. A final xform can bring a
/// point to the origin, but not give it the digits that it would have there.
fn hidden_size(walker: &mut Walker<'_>, step: u32) -> f64 {
    let point = walker.point;
    let [x, y, _] = walker.project(step);
    let [of_x, of_y] = [0, 1].map(|axis| {
        walker.point[axis] *= 1.0 + NUDGE;
        let [moved_x, moved_y, _] = walker.project(step);
        walker.point = point;
        dvec2(moved_x - x, moved_y - y).abs().max_element()
    });
    of_x.max(of_y) / NUDGE
}

fn lower_quartile(mut sizes: Vec<f64>) -> f64 {
    let rank = sizes.len() / 4;
    if sizes.is_empty() { 0.0 } else { *sizes.select_nth_unstable_by(rank, f64::total_cmp).1 }
}
