//! A few runs in plain f64, which show where a flame lies and whether it settles.

use glam::{DAffine2, DVec2, dvec2};

use super::choices::Choices;
use super::rules::{FARTHEST, Rules};
use super::runs::Stream;
use super::walker::Walker;
use crate::figures::flame::genome::{Genome, Play, SHADES};
use crate::formula::graph::Numbers;
use crate::math::bounds::Bounds;

pub struct Survey {
    /// Each visible point after the final xforms, with its place in the palette from 0 to 1.
    pub points: Vec<(DVec2, f64)>,
    /// The share of the attempts whose result was bad.
    pub bad_share: f64,
}

impl Survey {
    /// Plots at most `length` samples of each of the first `runs`. The seed is fixed, so that a
    /// picture is framed alike for any.
    pub fn new(genome: &Genome, play: &Play, runs: u64, length: u32) -> Self {
        let rules = Rules::new(genome, play, DAffine2::IDENTITY, Numbers::Folded);
        let choices = Choices::new(genome);
        let mut walker = Walker::new(&rules, &choices, play, Stream::new(1));
        let mut points = Vec::new();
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
                }
            }
        }
        Self { points, bad_share: walker.bad_attempts as f64 / walker.attempts.max(1) as f64 }
    }

    /// A size that the coordinates of three quarters of the points reach.
    pub fn typical_size(&self) -> f64 {
        let mut sizes: Vec<f64> =
            self.points.iter().map(|(point, _)| point.abs().max_element()).collect();
        if sizes.is_empty() {
            return 0.0;
        }
        let rank = sizes.len() / 4;
        *sizes.select_nth_unstable_by(rank, f64::total_cmp).1
    }

    /// The box around the points once they are `turned`, but for a `stray` share on each side.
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
