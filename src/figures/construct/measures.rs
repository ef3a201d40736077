//! What can be said of a construction without drawing it.

use std::sync::Arc;

use glam::{DAffine2, DMat2, DVec2, dvec2};
use rayon::prelude::*;

use super::keys::construction::Construction;
use super::pieces::Totals;
use super::pieces::shape::Outline;
use super::pieces::stages::Stage;
use crate::error::Result;
use crate::figures::affine::analysis::addresses::Addresses;
use crate::figures::affine::analysis::dimension;
use crate::figures::affine::analysis::regime::similarity_ratio;
use crate::figures::affine::tint::Tint;
use crate::math::affine::norm;
use crate::math::outline::{distance_to_segment, sides, signed_area};
use crate::math::stream::counters;
use crate::progress::unobserved;
use crate::scene::Settings;

/// Distances are measured between this many of the first stages.
const MAX_DISTANCES: u32 = 20;

/// The measures of a stage, a line figure or a subdivision.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measures {
    /// Line segments. A stage of a segment has them if its maps are similarities.
    pub segments: u64,
    /// Their length in all.
    pub length: f64,
    /// Polygons, or a stage's copies, which can be past any integer type.
    pub polygons: f64,
    /// Their area in all, with overlaps counted again.
    pub area: f64,
    /// The least x and y, then the greatest.
    pub bounds: [[f64; 2]; 2],
    /// The similarity dimension of the figure that deeper levels tend to, where there is a formula.
    /// It is an upper bound where the copies overlap, as they must if it is above 2.
    pub dimension: Option<f64>,
    /// For stages, the Hausdorff distance from stage 0 to 1, from 1 to 2 and so on, up to stage 20.
    /// Each is taken from a sample of points, so it can fall a little short.
    pub hausdorff_distances: Vec<f64>,
}

impl Measures {
    pub(crate) async fn of(construction: &Construction, settings: &Settings) -> Result<Self> {
        let totals = Totals::of(settings, construction, DMat2::IDENTITY, &mut unobserved).await?;
        let mut bounds = totals.bounds;
        let mut measures = Self {
            segments: totals.lines,
            length: totals.length,
            polygons: totals.polygons as f64,
            area: totals.area,
            bounds: [[0.0; 2]; 2],
            dimension: dimension(construction),
            hausdorff_distances: Vec::new(),
        };
        if let Construction::Stages(stages) = construction {
            let stage = Arc::new(Stage::new(stages, stages.count, Tint::None));
            let area = |map: usize| stage.maps[map].matrix2.determinant().abs();
            bounds = stage.bounds(stage.count, &DAffine2::IDENTITY);
            measures.polygons = stage.copies();
            measures.area = stage.shape.area() * stage.addresses.total(stage.count, area);
            let ratio = |map: usize| similarity_ratio(&stage.maps[map].matrix2, 1e-2);
            if let [ring] = &stage.shape.rings[..]
                && let [from, to] = ring[..]
                && stage.copies() < u64::MAX as f64
                && (0..stage.maps.len()).all(|map| ratio(map).is_some())
            {
                measures.segments = stage.copies() as u64;
                let ratio = |map: usize| ratio(map).unwrap_or_default();
                measures.length = from.distance(to) * stage.addresses.total(stage.count, ratio);
            }
            measures.hausdorff_distances =
                hausdorff_distances(&stage, stage.count.min(MAX_DISTANCES));
        }
        if !bounds.is_empty() {
            measures.bounds = [bounds.min, bounds.max].map(DVec2::into);
        }
        Ok(measures)
    }
}

/// Returns the similarity dimension, where there is a formula. A kept trunk is a line, so it holds
/// the dimension at 1 or more.
fn dimension(construction: &Construction) -> Option<f64> {
    match construction {
        Construction::Stages(stages) => {
            dimension::similarity(&stages.system.maps, stages.system.rules.as_deref())
        }
        Construction::Curve(curve) if curve.randomness == 0.0 => {
            let length =
                |[from, to]: &[usize; 2]| curve.points[*from].0.distance(curve.points[*to].0);
            let tips = dimension::moran(&Vec::from_iter(curve.replaced.iter().map(length)))?;
            Some(if curve.trunk.is_empty() { tips } else { tips.max(1.0) })
        }
        Construction::Tree(tree) if tree.randomness == 0.0 => {
            dimension::moran(&[tree.shrink; 2]).map(|tips| tips.max(1.0))
        }
        Construction::Gasket(gasket) if gasket.skew == 0.0 => dimension::moran(&[0.5; 3]),
        _ => None,
    }
}

/// Distances are measured from so many copies of each stage, on a grid of so many steps on each.
const COPIES: usize = 48;
const STEPS: u32 = 12;

/// The compositions that are tried in the search for one point's nearest copy.
const SEARCH_BUDGET: usize = 4000;

/// Returns the Hausdorff distance from each of the first `count` stages to the next. It is the
/// greatest distance from a sample of one's points to the whole of the other, so it can fall a
/// little short.
fn hausdorff_distances(stage: &Arc<Stage>, count: u32) -> Vec<f64> {
    let outline = stage.shape.outline(50.0 / stage.shape.size);
    let bounds = stage.shape.bounds;
    let steps = f64::from(STEPS);
    let lattice = (0..(STEPS + 1).pow(2))
        .map(|index| dvec2(f64::from(index % (STEPS + 1)), f64::from(index / (STEPS + 1))) / steps);
    let within = lattice.map(|share| bounds.min + (bounds.max - bounds.min) * share);
    let within = within.filter(|point| {
        distance_to_copy(*point, outline, &DAffine2::IDENTITY) <= 1e-9 * stage.shape.size
    });
    let points: Vec<DVec2> = outline.corners.iter().copied().chain(within).collect();
    let directed = |from: u32, to: u32| {
        let samples = sampled_copies(stage, from)
            .into_iter()
            .flat_map(|map| points.iter().map(move |point| map.transform_point2(*point)));
        samples.fold(0.0, |farthest, point| {
            distance_to_stage(stage, outline, point, to, farthest).max(farthest)
        })
    };
    let distance = |number: u32| directed(number, number + 1).max(directed(number + 1, number));
    (0..count).into_par_iter().map(distance).collect()
}

/// Returns all of a stage's copies if they are few, or else the largest and some others at random.
fn sampled_copies(stage: &Stage, number: u32) -> Vec<DAffine2> {
    let mut compositions = vec![(DAffine2::IDENTITY, Addresses::ROOT)];
    let mut stream = counters(0, 0);
    for _ in 0..number {
        let longer = compositions.iter().flat_map(|(composed, place)| {
            let branches = stage.addresses.branches(*place).iter();
            branches.map(move |branch| (*composed * stage.maps[branch.map], branch.place))
        });
        compositions = longer.collect();
        compositions.sort_by(|a, b| norm(&b.0.matrix2).total_cmp(&norm(&a.0.matrix2)));
        for (place, counter) in (COPIES / 2..COPIES.min(compositions.len())).zip(&mut stream) {
            let other = place + counter.random_bits() as usize % (compositions.len() - place);
            compositions.swap(place, other);
        }
        compositions.truncate(COPIES);
    }
    compositions.into_iter().map(|(composed, _)| composed).collect()
}

/// Returns the distance from `point` to a stage, or any distance to it that is at most `enough`.
fn distance_to_stage(
    stage: &Stage,
    outline: &Outline,
    point: DVec2,
    number: u32,
    enough: f64,
) -> f64 {
    let mut nearest = f64::INFINITY;
    let mut open = vec![(0.0, DAffine2::IDENTITY, Addresses::ROOT, number)];
    let mut tried = 0;
    while let Some((least, composed, place, rest)) = open.pop() {
        tried += 1;
        if nearest <= enough || tried > SEARCH_BUDGET && nearest.is_finite() {
            break;
        } else if least >= nearest {
            continue;
        } else if rest == 0 {
            nearest = nearest.min(distance_to_copy(point, outline, &composed));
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
    if tried > SEARCH_BUDGET { 0.0 } else { nearest }
}

fn distance_to_copy(point: DVec2, outline: &Outline, map: &DAffine2) -> f64 {
    let mapped = |corner: DVec2| map.transform_point2(corner);
    if outline.triangles.is_empty() {
        return distance_to_polygon(
            point,
            &Vec::from_iter(outline.corners.iter().copied().map(mapped)),
        );
    }
    let triangles = outline.triangles.iter().map(|triangle| triangle.map(mapped));
    triangles.map(|corners| distance_to_polygon(point, &corners)).fold(f64::INFINITY, f64::min)
}

/// Returns the distance from `point` to a convex polygon, which is 0 inside it.
fn distance_to_polygon(point: DVec2, corners: &[DVec2]) -> f64 {
    let area = signed_area(corners);
    let is_inward =
        |(from, to): (DVec2, DVec2)| (to - from).perp_dot(point - from) * area.signum() >= 0.0;
    if area != 0.0 && sides(corners).all(is_inward) {
        return 0.0;
    }
    let distances = sides(corners).map(|(from, to)| distance_to_segment(point, from, to));
    distances.fold(f64::INFINITY, f64::min)
}
