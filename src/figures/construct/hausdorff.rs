//! The Hausdorff distance between one stage and the next.

use std::sync::Arc;

use glam::{DAffine2, DVec2, dvec2};
use rayon::prelude::*;

use super::pieces::shape::Outline;
use super::pieces::stages::Stage;
use crate::figures::affine::analysis::addresses::Addresses;
use crate::math::affine::norm;
use crate::math::outline::{distance_to_segment, sides, signed_area};
use crate::math::stream::counters;

/// Copies of each stage that points are taken from, and the steps of the grid on each.
const COPIES: usize = 48;
const STEPS: u32 = 12;

/// Composed maps tried in the search for one point's nearest copy.
const SEARCH: usize = 4000;

/// For each stage before the last, the distance to the next one. It is the greatest distance from
/// a sample of one's points to the whole of the other, so it can fall a little short.
pub fn successive(stage: &Arc<Stage>, count: u32) -> Vec<f64> {
    let outline = stage.shape.outline(50.0 / stage.shape.size);
    let bounds = stage.shape.bounds;
    let steps = f64::from(STEPS);
    let lattice = (0..(STEPS + 1).pow(2))
        .map(|index| dvec2(f64::from(index % (STEPS + 1)), f64::from(index / (STEPS + 1))) / steps);
    let within = lattice.map(|share| bounds.min + (bounds.max - bounds.min) * share);
    let within = within
        .filter(|point| to_copy(*point, outline, &DAffine2::IDENTITY) <= 1e-9 * stage.shape.size);
    let points: Vec<DVec2> = outline.corners.iter().copied().chain(within).collect();
    let directed = |from: u32, to: u32| {
        let samples = copies(stage, from)
            .into_iter()
            .flat_map(|map| points.iter().map(move |point| map.transform_point2(*point)));
        samples.fold(0.0, |farthest, point| {
            to_stage(stage, outline, point, to, farthest).max(farthest)
        })
    };
    (0..count)
        .into_par_iter()
        .map(|number| directed(number, number + 1).max(directed(number + 1, number)))
        .collect()
}

/// All of a stage's copies if they are few, and else the largest and some others at random.
fn copies(stage: &Stage, number: u32) -> Vec<DAffine2> {
    let mut compositions = vec![(DAffine2::IDENTITY, Addresses::ROOT)];
    let mut stream = counters(0, 0);
    for _ in 0..number {
        compositions = compositions
            .iter()
            .flat_map(|(composed, place)| {
                let branches = stage.addresses.branches(*place).iter();
                branches.map(move |branch| (*composed * stage.maps[branch.map], branch.place))
            })
            .collect();
        compositions.sort_by(|a, b| norm(&b.0.matrix2).total_cmp(&norm(&a.0.matrix2)));
        for (place, counter) in (COPIES / 2..COPIES.min(compositions.len())).zip(&mut stream) {
            let other = place + counter.random_bits() as usize % (compositions.len() - place);
            compositions.swap(place, other);
        }
        compositions.truncate(COPIES);
    }
    compositions.into_iter().map(|(composed, _)| composed).collect()
}

/// The distance from `point` to a stage, or any distance to it that is at most `enough`.
fn to_stage(stage: &Stage, outline: &Outline, point: DVec2, number: u32, enough: f64) -> f64 {
    let mut nearest = f64::INFINITY;
    let mut open = vec![(0.0, DAffine2::IDENTITY, Addresses::ROOT, number)];
    let mut tried = 0;
    while let Some((least, composed, place, rest)) = open.pop() {
        tried += 1;
        if nearest <= enough || tried > SEARCH && nearest.is_finite() {
            break;
        } else if least >= nearest {
            continue;
        } else if rest == 0 {
            nearest = nearest.min(to_copy(point, outline, &composed));
            continue;
        }
        let siblings = open.len();
        open.extend(stage.addresses.branches(place).iter().map(|branch| {
            let longer = composed * stage.maps[branch.map];
            let bounds = stage.bounds_from(branch.place, rest - 1, &longer);
            (point.distance(point.max(bounds.min).min(bounds.max)), longer, branch.place, rest - 1)
        }));
        open[siblings..].sort_by(|a, b| b.0.total_cmp(&a.0));
    }
    // A search that was cut short proves nothing, so it must not raise the result.
    if tried > SEARCH { 0.0 } else { nearest }
}

fn to_copy(point: DVec2, outline: &Outline, map: &DAffine2) -> f64 {
    let to_polygon = |corners: &[DVec2]| {
        let area = signed_area(corners);
        let is_inside = area != 0.0
            && sides(corners)
                .all(|(from, to)| (to - from).perp_dot(point - from) * area.signum() >= 0.0);
        if is_inside {
            0.0
        } else {
            sides(corners)
                .map(|(from, to)| distance_to_segment(point, from, to))
                .fold(f64::INFINITY, f64::min)
        }
    };
    if outline.triangles.is_empty() {
        return to_polygon(
            &outline
                .corners
                .iter()
                .map(|corner| map.transform_point2(*corner))
                .collect::<Vec<DVec2>>(),
        );
    }
    outline
        .triangles
        .iter()
        .map(|triangle| to_polygon(&triangle.map(|corner| map.transform_point2(corner))))
        .fold(f64::INFINITY, f64::min)
}
