//! What the automatic view of a contracting system shows.
//!
//! An attractor may reach much further than an orbit ever goes. With a ratio near 0 or 2, for one,
//! the far parts take hundreds of throws of just the right vertex. Such a figure is framed on the
//! orbit itself. The default start is a point of the attractor and may lie in those parts too, so
//! the way in from there is left out.
//!
//! A figure that contracts slowly is a cloud. Its last few points lie half as far out again as
//! anything that can be seen, so a long orbit is framed without them.

use glam::DVec2;
use rayon::prelude::*;

use super::segments::MAX_SEGMENT_LENGTH;
use super::survey::{PREVIEW_POINTS, Survey, Surveyor, size};
use crate::figures::affine::analysis::regime::Regime;
use crate::math::bounds::Bounds;
use crate::math::stream::BLOCK;

/// The survey's bounds are kept if they are no more than this much wider than its points.
const SLACK: f64 = 1.15;

/// The same for a scanned orbit, whose bounds are those of far more points.
const SCANNED_SLACK: f64 = 1.5;

/// The most steps that are walked. How much further a longer orbit reaches is estimated.
const MAX_STEPS: u64 = 1 << 24;

/// The steps that a thread takes on at a time.
const CHUNK: u64 = 1 << 16;

/// Among fewer samples than this, single dots show, and so does the way in.
const MIN_SAMPLES_TO_HIDE_START: u64 = 100_000;

/// The share of a cloud's points that is left out on each side, from so many samples on.
const CLOUD_TAIL: f64 = 1e-4;
const MIN_CLOUD_SAMPLES: u64 = 1_000_000;

/// Returns the part of `survey.bounds` that an orbit of so many `samples` fills.
pub fn filled(surveyor: &Surveyor<'_>, survey: &Survey, samples: u64, has_start: bool) -> Bounds {
    let chain = surveyor.chain;
    let whole = survey.bounds;
    if chain.regime != Regime::Contractive || chain.is_given() || survey.points.len() < 1000 {
        return whole;
    }
    let shows_start = has_start || samples < MIN_SAMPLES_TO_HIDE_START;
    let approach = || if shows_start { surveyor.approach() } else { Bounds::EMPTY };
    // A slower system has too few independent stretches for its outline to be chance.
    let is_cloud = samples >= MIN_CLOUD_SAMPLES
        && chain.growth.after(16) > 0.1
        && chain.growth.after(BLOCK as u32) < 0.01;
    if survey.scan_index.is_some() {
        let later = &survey.points[survey.points.len() / 16..];
        let settled = surveyor.around(later);
        let stream_blocks = (surveyor.samples / 16 / BLOCK) as f64;
        let left_of_start =
            size(whole) * chain.growth.after(BLOCK as u32).powf(stream_blocks).max(1e-9);
        let has_settled = left_of_start < 1e-3 * size(settled);
        if has_settled && is_cloud && size(whole) > SLACK * size(surveyor.bulk(later, CLOUD_TAIL)) {
            return surveyor.bulk(later, CLOUD_TAIL).union(approach());
        }
        if shows_start || !has_settled || size(whole) < SCANNED_SLACK * size(settled) {
            return whole;
        }
        return clamped(grown(settled, later.len() as u64, samples), whole);
    }
    let approach = approach();
    let typical = surveyor.around(&survey.points);
    let slack = DVec2::splat((SLACK - 1.0) * size(typical));
    let near = Bounds { min: typical.min - slack, max: typical.max + slack }.union(approach);
    if typical.is_point() || near.contains(whole.min) && near.contains(whole.max) {
        return whole;
    }
    let reached = if is_cloud {
        surveyor.bulk(&survey.points, CLOUD_TAIL)
    } else if surveyor.points <= PREVIEW_POINTS {
        grown(typical, survey.points.len() as u64, samples)
    } else {
        let steps = samples.min(MAX_STEPS);
        grown(typical.union(walked(surveyor, steps)), steps, samples)
    };
    clamped(reached.union(approach), whole)
}

/// Returns the bounds of the orbit up to step `end`, without the first block of the random stream.
/// The system must forget its start within such a block.
fn walked(surveyor: &Surveyor<'_>, end: u64) -> Bounds {
    let chunk = |number: u64| {
        let first = number * CHUNK;
        let mut point = surveyor.chain.anchor;
        let mut part = Survey::EMPTY;
        for step in (first..end.min(first + BLOCK + CHUNK)).step_by(MAX_SEGMENT_LENGTH as usize) {
            point = surveyor.walk(
                step..end.min(step + u64::from(MAX_SEGMENT_LENGTH)),
                point,
                0,
                &mut part,
            );
            if step < first + BLOCK {
                part.bounds = Bounds::EMPTY;
            }
        }
        part.bounds
    };
    (0..end.div_ceil(CHUNK)).into_par_iter().map(chunk).reduce(|| Bounds::EMPTY, Bounds::union)
}

/// Extrapolates the `bounds` of so many `points` to so many `samples`. A sum of many small steps is
/// about normal, so its reach grows as the root of the logarithm of their number.
fn grown(bounds: Bounds, points: u64, samples: u64) -> Bounds {
    if samples <= points {
        return bounds;
    }
    let factor = (libm::log(samples as f64) / libm::log(points as f64)).sqrt();
    let center = bounds.center();
    let half = bounds.half_size() * factor;
    Bounds { min: center - half, max: center + half }
}

fn clamped(bounds: Bounds, limits: Bounds) -> Bounds {
    Bounds { min: bounds.min.max(limits.min), max: bounds.max.min(limits.max) }
}
