//! Filling in whatever a scene leaves out of its view.

use glam::{DVec2, dvec2};

use super::grid::FINEST_CELL;
use crate::error::Result;
use crate::math::big::{self, Big};
use crate::math::bounds::Bounds;
use crate::math::expr::Value;
use crate::scene::Settings;

/// The picture is this much larger than the figure.
const MARGIN: f64 = 1.08;

/// Places within a cell that are tried for the centre.
const SHIFTS: usize = 32;

/// Settles the centre and the height of the view. `bounds` are measured after the view's turn, and
/// `points` are a sample of the figure.
pub fn resolve(settings: &mut Settings, bounds: Bounds, points: &[DVec2]) -> Result<()> {
    let view = &settings.view;
    let bounds = if bounds.is_empty() { Bounds::around([DVec2::ZERO]) } else { bounds };
    let bounds = Bounds { min: bounds.min.max(DVec2::MIN), max: bounds.max.min(DVec2::MAX) };
    let given = view.center.as_ref().map(Value::to_point);
    let center = given
        .filter(|center| center.is_finite())
        .map_or(bounds.center(), |center| settings.view.turn() * center);
    let height = view.height.clone().unwrap_or_else(|| fitting_height(settings, bounds, center))
        / &view.zoom;

    // An animation's zoom may depend on the time, so it is not folded into the height.
    let folds_zoom = settings.animation.is_none() && view.zoom != Big::ONE;
    let settles_height = view.height.is_none() || folds_zoom;
    if view.center.is_none() {
        let cell = &height / big::from_f64(settings.sampling.size[1].into());
        let center =
            view.turn().transpose() * off_the_edges(settings, center, big::to_f64(&cell), points);
        let rounded = |x: f64| big::round_to(&big::from_f64(x), big::magnitude(&cell) - 3);
        settings.settle_center(center.to_array().map(rounded))?;
    }
    if settles_height { settings.settle_height(height) } else { Ok(()) }
}

fn fitting_height(settings: &Settings, bounds: Bounds, center: DVec2) -> Big {
    let [width, height] = settings.sampling.size.map(f64::from);
    // Quarters, so that no step overflows for a figure as large as f64 allows.
    let quarter = (bounds.max / 2.0 - center / 2.0).max(center / 2.0 - bounds.min / 2.0);
    let is_point = Bounds::around([center]).union(bounds).is_point();
    let rows = settings.sampling.asked_cells()[1];
    let finest = (FINEST_CELL * bounds.reach()).max(1e-300) * f64::from(rows);
    let least = if is_point { bounds.reach().max(1.0) / 4.0 } else { 0.0 };
    let quarter = quarter.max(dvec2(0.0, least.max(finest / 2.0)));
    // The centre may yet move by half a cell, which matters in a tiny picture.
    let fit = |quarter: f64, side: f64| {
        big::from_f64(quarter) * big::from_f64(4.0 * height / side * MARGIN.max(1.0 + 2.5 / side))
    };
    let exact = fit(quarter.x, width).max(fit(quarter.y, height));
    big::round_to(&exact, big::magnitude(&exact) - 3)
}

/// Shifts `center` by under a pixel, so that lines and points of the figure fall inside pixels. They
/// then stay sharp, and rounding cannot split them between two.
fn off_the_edges(settings: &Settings, center: DVec2, cell: f64, points: &[DVec2]) -> DVec2 {
    if !cell.is_normal() {
        return center;
    }
    let cells = settings.sampling.size;
    let turn = settings.view.turn();
    let shift = |axis: usize| {
        let mut crowd = [0u64; SHIFTS];
        for point in points {
            let place =
                (turn * *point)[axis] / cell - center[axis] / cell + f64::from(cells[axis]) / 2.0;
            crowd[((place - place.floor()) * SHIFTS as f64) as usize % SHIFTS] += 1;
        }
        // Squares let a line count for more than the even spread around it.
        let nearness = |edge: usize| -> u64 {
            let gap = |bin: usize| {
                (2 * bin + 1).abs_diff(2 * edge).min(2 * SHIFTS - (2 * bin + 1).abs_diff(2 * edge))
            };
            (0..SHIFTS).map(|bin| crowd[bin].pow(2) * 1024 / gap(bin) as u64).sum()
        };
        let edge =
            (0..SHIFTS).min_by_key(|edge| nearness(*edge)).unwrap_or(0) as f64 / SHIFTS as f64;
        edge - edge.round()
    };
    let (x, y) = rayon::join(|| shift(0), || shift(1));
    center + dvec2(x, y) * cell
}
