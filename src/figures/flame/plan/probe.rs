//! Short trials of an attractor, which decide how it must be played.
//!
//! What people draw is one orbit. Many short runs are far quicker, and give the same picture if the
//! map forgets its start. One that keeps areas never does, and neither does one with several
//! attractors or a long approach, so those are played as one orbit.
//!
//! Rounding is another matter. An attractor of little more than one dimension has so few points in
//! f32 that every run soon falls into the same short cycle. A dither of a few last bits keeps it
//! going. A map that only doubles and folds loses a bit at each step in any precision, so the
//! dither must supply all its digits, and there is room for a fair one only in f64.
//!
//! The trials have a fixed seed and are in f64, so every device and every part decides alike.

use glam::{DMat2, DVec2, dvec2};

use super::rules::Rules;
use super::runs::Stream;
use super::walker::{Point, Walker};
use crate::figures::flame::genome::{Genome, Play};
use crate::math::bounds::Bounds;

/// The runs that are compared with the orbit, and the steps of each.
const RUNS: u64 = 6;
const STEPS: usize = 3000;

/// The orbit is followed for this many times a run's steps.
const STRETCHES: usize = 6;

/// A longer fuse is cut short, since planning must be quick.
const MAX_FUSE: u32 = 2000;

/// Two sets of points are compared on a grid of this many cells a side.
const SIDE: usize = 8;

/// Two samples of one attractor have far less than this share of their points in other cells.
const MAX_MISPLACED: f64 = 0.25;

/// A map whose steps typically change areas by less than this share all but keeps them.
const MIN_AREA_CHANGE: f64 = 0.1;

/// The runs, and the most steps of each, that are searched for a point that comes twice.
const ROUNDED_RUNS: u64 = 4;
const ROUNDED_STEPS: u32 = 8000;

/// A map that loses digits has lost them all after this many steps.
const COLLAPSE_STEPS: usize = 500;

/// The dither in f32, which is under a cell wherever f32 is used, and in f64.
pub const F32_DITHER: f64 = 8.0 * f32::EPSILON as f64;
pub const F64_DITHER: f64 = 4096.0 * f64::EPSILON;

/// Whether a scene asks for one orbit or for many runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Orbits {
    One,
    Many,
    Automatic,
}

pub struct Trials<'a> {
    genome: &'a Genome,
    rules: Rules,
    play: &'a Play,
}

impl<'a> Trials<'a> {
    pub fn new(genome: &'a Genome, play: &'a Play) -> Self {
        Self { genome, rules: Rules::without_color(genome, play), play }
    }

    /// Returns a walker at the start of a run.
    fn walker(&self, run: u64) -> Walker<'_> {
        let mut walker = Walker::new(&self.rules, self.play, Stream::new(1));
        walker.begin(run);
        walker
    }

    /// Returns the points after the fuse, unless one is bad. Without a `start`, they are those of
    /// the `run`.
    fn points(&self, run: u64, start: Option<DVec2>, count: usize) -> Option<Vec<Point>> {
        let mut walker = self.walker(run);
        if let Some(start) = start {
            walker.point[..2].copy_from_slice(&start.to_array());
        }
        let fuse = self.play.fuse.min(MAX_FUSE);
        let step = |step: u32| {
            walker.step(step);
            (walker.bad_attempts == 0).then_some(walker.point)
        };
        let mut points = (0..fuse + count as u32).map(step).collect::<Option<Vec<Point>>>()?;
        Some(points.split_off(fuse as usize))
    }

    /// Returns the start of the one orbit that must be played, if runs would not look like it.
    pub fn orbit_start(&self) -> Option<DVec2> {
        // The scene's own start may be a fixed point, as the origin often is.
        let nearby = place(&self.walker(0).point);
        let (start, orbit) = [self.play.start, nearby].into_iter().find_map(|start| {
            let orbit = self.points(0, Some(start), STRETCHES * STEPS)?;
            (!ends_in_cycle(&orbit[..STEPS])).then_some((start, orbit))
        })?;
        if self.keeps_areas(&orbit) {
            return Some(start);
        }
        let bounds = Bounds::around(orbit.iter().map(place));
        let whole = shares(&orbit, bounds);
        let is_unlike = |run: u64| {
            let Some(points) = self.points(run, None, STEPS) else { return true };
            let gaps = shares(&points, bounds).into_iter().zip(&whole).map(|(a, b)| (a - b).abs());
            gaps.sum::<f64>() / 2.0 > MAX_MISPLACED
        };
        (0..RUNS).any(is_unlike).then_some(start)
    }

    fn keeps_areas(&self, orbit: &[Point]) -> bool {
        let mut walker = self.walker(0);
        let mut image = |point: &Point, shift: DVec2| {
            walker.point = [point[0] + shift.x, point[1] + shift.y, point[2], point[3]];
            walker.step(0);
            place(&walker.point)
        };
        let mut is_kept = |point: &Point| {
            let gap = 1e-7 * place(point).abs().max_element().max(1e-3);
            let middle = image(point, DVec2::ZERO);
            let [x, y] = DVec2::AXES.map(|axis| (image(point, gap * axis) - middle) / gap);
            (DMat2::from_cols(x, y).determinant().abs() - 1.0).abs() < MIN_AREA_CHANGE
        };
        let tried = orbit.iter().step_by(97);
        2 * tried.clone().filter(|point| is_kept(point)).count() > tried.len()
    }

    /// Returns whether rounding in f64 ends an orbit in a cycle that does not attract. The orbit is
    /// that from `start`, or else a run.
    pub fn collapses_in_f64(&self, start: Option<DVec2>) -> bool {
        let orbit = self.points(0, start, COLLAPSE_STEPS);
        let Some(orbit) = orbit.filter(|orbit| ends_in_cycle(orbit)) else { return false };
        let play = Play { dither: F64_DITHER, ..*self.play };
        let dithered = Trials::new(self.genome, &play).points(0, start, COLLAPSE_STEPS);
        let cycle = &orbit[COLLAPSE_STEPS / 2..];
        let is_near = |a: DVec2, b: DVec2| a.abs_diff_eq(b, 1e-7 * (1.0 + b.length()));
        let strays = |point: &Point| !cycle.iter().any(|own| is_near(place(point), place(own)));
        dithered.is_some_and(|points| points.iter().rev().take(16).any(strays))
    }

    /// Returns whether runs that are rounded to f32 come to a point that one of them has been at.
    pub fn is_trapped_in_f32(&self) -> bool {
        let fuse = self.play.fuse.min(MAX_FUSE);
        let mut visited = Vec::new();
        for run in 0..ROUNDED_RUNS {
            let mut walker = self.walker(run);
            for step in 0..fuse + self.play.run_length.min(ROUNDED_STEPS) {
                walker.step(step);
                walker.point = walker.point.map(|part| f64::from(part as f32));
                if step >= fuse {
                    visited.push(walker.point.map(|part| (part as f32).to_bits()));
                }
            }
        }
        visited.sort_unstable();
        visited.windows(2).any(|pair| pair[0] == pair[1])
    }
}

fn place(point: &Point) -> DVec2 {
    dvec2(point[0], point[1])
}

/// Returns whether the last point repeats another. A coordinate that is still on its way to 0
/// counts as being there.
fn ends_in_cycle(points: &[Point]) -> bool {
    let Some((last, others)) = points.split_last() else { return false };
    others.iter().any(|other| place(other).abs_diff_eq(place(last), 1e-30))
}

/// Returns the share of the `points` in each cell of a grid over `bounds`, and in a ring of cells
/// around it.
fn shares(points: &[Point], bounds: Bounds) -> Vec<f64> {
    let size = (bounds.max - bounds.min).max_element() * 1.01;
    let mut shares = vec![0.0; (SIDE + 2).pow(2)];
    for point in points {
        // The odd offset keeps a figure that is a straight line off the cells' edges.
        let cell = ((place(point) - bounds.center()) / size + 0.503) * SIDE as f64 + 1.0;
        let [column, row] = cell.to_array().map(|at| (at as usize).min(SIDE + 1));
        shares[row * (SIDE + 2) + column] += 1.0 / points.len() as f64;
    }
    shares
}
