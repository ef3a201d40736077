//! Copies smaller than a cell are replaced by sample points.
//!
//! One point of the shape is sent through all the maps, stage after stage, and only one point is
//! kept in each box of a fine grid. Every point kept lies truly in the stage, and each stage costs
//! the same. A view finer than that grid is filled with the points' images under short composed
//! maps. Under rules, there is a set of points for each place of the addresses.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine2, DVec2, Mat2};

use super::piece::{Form, Piece};
use super::stages::{Action, ComposedMap, Stage};
use crate::error::Result;
use crate::figures::affine::analysis::addresses::Branch;
use crate::figures::affine::tint;
use crate::film::Grid;
use crate::math::affine::norm;
use crate::math::bounds::Bounds;
use crate::progress::{Observer, Progress};

/// The cells that one image of the points may span, and the boxes in each of those cells. The
/// later choices are for copies that overlap so much that short composed maps are too many.
const RESOLUTIONS: [(f64, f64); 3] = [(256.0, 3.0), (1200.0, 2.0), (3000.0, 1.5)];

/// Under rules there are many sets of points to make, so coarser ones may cost less in all.
const COARSE_RESOLUTIONS: [(f64, f64); 4] = [(20.0, 3.0), (40.0, 3.0), (80.0, 3.0), (160.0, 3.0)];

/// About how many stages of points are made.
const TYPICAL_STAGES: u32 = 8;

/// The most points that may be kept, and the most that may be mapped.
const MAX_KEPT: usize = 1 << 24;
const MAX_WORK: u64 = 3_000_000_000;

#[derive(Clone, Copy, Debug)]
struct SamplePoint {
    point: DVec2,
    /// The linear part of the copy that it lies in, which tells whether that copy is small.
    linear: Mat2,
    address: f32,
}

#[derive(Clone, Debug, Default)]
pub struct SmallCopies {
    /// Each composed map, with the points of the stage that it is applied to.
    compositions: Arc<Vec<(ComposedMap, Arc<Vec<SamplePoint>>)>>,
}

impl SmallCopies {
    /// Makes the points. Returns `None` if that is too much work.
    pub async fn new(
        stage: &Arc<Stage>,
        grid: &Grid,
        observer: &mut Observer<'_>,
    ) -> Result<Option<Self>> {
        let Some((compositions, boxes)) = cheapest(stage, grid) else { return Ok(None) };

        let extent = |number: u32| stage.bounds(number, &DAffine2::IDENTITY);
        let all = (0..=stage.count).map(extent).fold(Bounds::EMPTY, Bounds::union);
        let has_converged = |number: &u32| {
            stage.growth(*number) * all.half_size().length() * boxes
                < 0.2 * extent(*number).half_size().max_element()
        };
        let last = (0..stage.count).find(has_converged).unwrap_or(stage.count);
        let number_for = |composed: &ComposedMap| (stage.count - composed.length).min(last);
        let key = |composed: &ComposedMap| (number_for(composed), composed.place);
        let mut sets: BTreeMap<(u32, usize), Arc<Vec<SamplePoint>>> =
            compositions.iter().map(|composed| (key(composed), Arc::default())).collect();

        let deepest = sets.keys().next_back().map_or(0, |(number, _)| *number);
        let first = SamplePoint { point: stage.shape.inside, linear: Mat2::IDENTITY, address: 0.0 };
        let mut samples =
            Vec::from_iter((0..stage.addresses.places()).map(|_| Arc::new(vec![first])));
        let mut kept = 0;
        let mut work = 0;
        for number in 0..=deepest {
            if number > 0 {
                let mut next = Vec::new();
                let mut held = 0;
                for place in 0..samples.len() {
                    Progress::planning(number.into(), deepest.into()).report(observer).await?;
                    let branches = stage.addresses.branches(place);
                    work += branches.iter().map(|it| samples[it.place].len() as u64).sum::<u64>();
                    if work > MAX_WORK || held > MAX_KEPT {
                        return Ok(None);
                    }
                    let bounds = stage.bounds_from(place, number, &DAffine2::IDENTITY);
                    next.push(Arc::new(next_stage(stage, branches, &samples, bounds, boxes)));
                    held += next[place].len();
                }
                samples = next;
            }
            for ((_, place), set) in sets.range_mut((number, 0)..(number + 1, 0)) {
                *set = samples[*place].clone();
                kept += set.len();
            }
            if kept > MAX_KEPT {
                return Ok(None);
            }
        }
        let with_points = |composed: &ComposedMap| (*composed, sets[&key(composed)].clone());
        Ok(Some(Self { compositions: Arc::new(compositions.iter().map(with_points).collect()) }))
    }

    /// Returns the most pieces that [`Self::pieces`] gives.
    pub fn len(&self) -> u64 {
        self.compositions.iter().map(|(_, samples)| samples.len() as u64).sum()
    }

    pub fn pieces(&self, stage: &Arc<Stage>, grid: &Grid) -> impl Iterator<Item = Piece> + use<> {
        let compositions = self.compositions.clone();
        let stage = stage.clone();
        let cell = grid.cell;
        // One loop, since nested adapters copy each piece at every level unless they are inlined.
        let mut copy = 0;
        let mut sample = 0;
        let mut are_all_small = false;
        std::iter::from_fn(move || {
            loop {
                let (composed, samples) = compositions.get(copy)?;
                let Some(&SamplePoint { point, linear, address }) = samples.get(sample) else {
                    copy += 1;
                    sample = 0;
                    continue;
                };
                let matrix = composed.map.matrix2;
                if sample == 0 {
                    let growth = stage.growth(stage.count - composed.length);
                    are_all_small = stage.is_small(&(matrix * growth), cell);
                }
                sample += 1;
                if are_all_small || stage.is_small(&(matrix * linear.as_dmat2()), cell) {
                    let dot = Form::Dot(composed.map.transform_point2(point));
                    return Some(stage.piece(dot, composed, address));
                }
            }
        })
    }
}

/// Returns the compositions to fill the view by, and the boxes along each side of a set of points.
fn cheapest(stage: &Arc<Stage>, grid: &Grid) -> Option<(Vec<ComposedMap>, f64)> {
    let budget = (MAX_WORK as f64).max(500.0 * grid.cells.as_dvec2().element_product());
    let tried = |(span, per_cell): (f64, f64)| {
        let boxes = span * per_cell;
        Some((short_compositions(stage, grid, span, (budget / (boxes * boxes)) as usize)?, boxes))
    };
    if stage.addresses.places() == 1 {
        return RESOLUTIONS.into_iter().find_map(tried);
    }
    let making = stage.addresses.all_branches() * stage.count.min(TYPICAL_STAGES) as usize;
    let cost = |(compositions, boxes): &(Vec<ComposedMap>, f64)| {
        (making + compositions.len()) as f64 * boxes * boxes
    };
    COARSE_RESOLUTIONS
        .into_iter()
        .chain(RESOLUTIONS)
        .filter_map(tried)
        .min_by(|a, b| cost(a).total_cmp(&cost(b)))
}

/// Returns the compositions in view that span at most `span` cells, unless there are over `limit`.
fn short_compositions(
    stage: &Arc<Stage>,
    grid: &Grid,
    span: f64,
    limit: usize,
) -> Option<Vec<ComposedMap>> {
    let grid = grid.clone();
    let compositions = stage.descend(move |stage, composed| {
        let rest = stage.count - composed.length;
        let extent = 2.0 * stage.bounds(rest, &DAffine2::IDENTITY).half_size().max_element();
        if !stage.is_seen(composed, &grid) {
            Action::Cull
        } else if rest == 0 || norm(&composed.map.matrix2) * extent <= span * grid.cell {
            Action::Keep
        } else {
            Action::Descend
        }
    });
    let limit = limit.max(4 * stage.maps.len());
    let mut kept = Vec::new();
    for (visited, (composed, action)) in compositions.enumerate() {
        if action == Action::Keep {
            kept.push(composed);
        }
        if kept.len() > limit || visited > MAX_KEPT {
            return None;
        }
    }
    Some(kept)
}

/// Returns the points of the place with these `branches`, from the points of the stage before.
fn next_stage(
    stage: &Stage,
    branches: &[Branch],
    samples: &[Arc<Vec<SamplePoint>>],
    bounds: Bounds,
    boxes: f64,
) -> Vec<SamplePoint> {
    let side = boxes as usize + 1;
    let scale = boxes / (bounds.max - bounds.min).max_element().max(f64::MIN_POSITIVE * boxes);
    let mut is_taken = vec![false; side * side];
    let mut next = Vec::new();
    for branch in branches {
        let map = &stage.maps[branch.map];
        let linear = map.matrix2.as_mat2();
        let leading = stage.tint.leading_digit(branch.map);
        let decay = stage.tint.decay();
        for sample in samples[branch.place].iter() {
            let point = map.transform_point2(sample.point);
            let [x, y] = ((point - bounds.min) * scale)
                .to_array()
                .map(|place| (place as u32 as usize).min(side - 1));
            if !std::mem::replace(&mut is_taken[y * side + x], true) {
                next.push(SamplePoint {
                    point,
                    linear: linear * sample.linear,
                    address: tint::prefixed(leading, decay, sample.address),
                });
            }
        }
    }
    next
}
