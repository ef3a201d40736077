//! Planning the orbit of a system in the plane.
//!
//! The planner surveys the orbit, frames the view, decides whether to aim the samples at a zoom,
//! lays out the walk, and measures the density for the exposure. A preview does the same with fewer
//! points, a rougher hull and a shorter orbit.

use std::sync::Arc;

use glam::{BVec2, DAffine2, DMat2, DVec2};

use super::orbit::{OrbitPlan, samples_of};
use super::scan::ScanIndex;
use super::segments::{MakeReducer, Segments};
use super::survey::{POINTS, PREVIEW_POINTS, Survey, Surveyor, size};
use super::walk::Walk;
use super::zoom_targets::{ComposedMap, Thinning, ZoomTargets, share_aimed};
use super::{auto_view, edges, leaps};
use crate::error::Result;
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::analysis::hull::Hulls;
use crate::figures::affine::exposure::{self, Crowding};
use crate::figures::affine::keys::system::System;
use crate::figures::affine::tint::Tint;
use crate::figures::plan::LANDMARKS;
use crate::figures::planning_notes::PlanningNotes;
use crate::figures::shared_scan::SharedScan;
use crate::film::{Grid, framing};
use crate::math::bounds::Bounds;
use crate::progress::Observer;
use crate::scene::Settings;
use crate::warning::{WarningKind, Warnings};

/// While this share of the plain orbit is in view, it is drawn as it is.
const PLAIN_SHARE: f64 = 0.6;

/// A preview would rather waste its samples than the time that aiming takes.
const PREVIEW_PLAIN_SHARE: f64 = 0.1;

/// For each step that a preview can draw, it may scan so many, if the maps share a linear part.
const SCANNED_STEPS: u64 = 16;

pub struct Planner<'a> {
    pub system: &'a System,
    pub tint: Tint,
    /// The crowding, if it was measured before.
    pub known: Option<Crowding>,
    pub has_shaders: bool,
    pub make_reducer: &'a MakeReducer<'a>,
    /// For a preview, the samples that there is time for.
    pub affordable: Option<u64>,
}

impl Planner<'_> {
    /// Plans the orbit, and settles the view in `settings`.
    pub async fn plan(
        &self,
        settings: &mut Settings,
        notes: &mut PlanningNotes<'_>,
        observer: &mut Observer<'_>,
        warnings: &mut Warnings,
    ) -> Result<OrbitPlan> {
        let Self { system, tint, known, has_shaders, make_reducer, affordable } = *self;
        let is_preview = affordable.is_some();
        let mut chain = Arc::new(Chain::new(system, settings.sampling.seed));
        let all_samples = samples_of(system, &chain, settings)?;
        let turn = settings.view.turn();
        let samples = affordable.map_or(all_samples, |count| scannable(&chain, all_samples, count));
        let (count, plain_share, hull) = if is_preview {
            (PREVIEW_POINTS, PREVIEW_PLAIN_SHARE, Hulls::new(&chain).map(Hulls::rough))
        } else {
            (POINTS, PLAIN_SHARE, Hulls::new(&chain))
        };
        let hull = hull.as_ref();

        let may_leap = has_shaders && !is_preview;
        let spacing = if may_leap {
            leaps::likely_spacing(&chain, settings.sampling.asked_cells())
        } else {
            1
        };
        let surveyor = Surveyor { chain: &chain, hull, samples, turn, points: count, spacing };
        let survey = if is_preview || needs_survey(settings, known, hull) {
            surveyor.survey(make_reducer, notes, observer).await?
        } else {
            Survey::EMPTY
        };

        let mut figure = if settings.resolved_view().is_ok() {
            survey.bounds
        } else {
            auto_view::filled(&surveyor, &survey, all_samples, system.start.is_some())
        };
        if settings.style.vertex_marks.is_some() {
            figure =
                Bounds::around(system.targets.iter().map(|vertex| turn * *vertex)).union(figure);
        }
        // Shifting the view to suit the cells would make a moving figure tremble.
        framing::resolve(settings, figure, if is_preview { &[] } else { &survey.points })?;
        let visited = Bounds::around(survey.points.iter().copied());
        let extent = if turn == DMat2::IDENTITY { survey.bounds } else { visited };
        let fine = Grid::of(settings, hull.is_some().then_some(extent))?;
        let grid = fine.coarse();

        let (nearest, (mut points, in_view, sampled)) = rayon::join(
            || nearest(&survey.points, grid.center),
            || in_cells(&survey.points, &grid),
        );
        let touches = if hull.is_some() {
            let corners = [survey.bounds.min, survey.bounds.max];
            let whole = Bounds::around(corners.map(|it| grid.to_cells(turn.transpose() * it)));
            edges::touched(sampled, whole, grid.window())
        } else {
            BVec2::FALSE
        };

        // Aimed samples have no time of their own. Nor do they show the orbit's approach to the
        // attractor, which is all there is to see if that is a single point. Given choices are to
        // be seen as they fell.
        let is_zoomed = (in_view as f64) < plain_share * points.len() as f64;
        let is_point = size(visited) <= 1e-12 * size(extent);
        let may_aim = is_zoomed && !is_point && tint != Tint::Time && !chain.is_given();
        let find = |thinning: Thinning| ZoomTargets::new(&chain, hull?, &grid, tint, thinning);
        let found = if may_aim { find(Thinning::Random) } else { None };
        let is_empty = found.as_ref().is_some_and(|found| found.maps.is_empty());
        // Under rules, aiming may waste more points than the plain orbit does.
        let found = found.filter(|found| {
            share_aimed(&found.maps, &chain.graph) * points.len() as f64 >= in_view as f64
        });
        let find_evenly = || if is_preview { None } else { find(Thinning::Even) };
        let mut targets =
            choose_targets(found.unwrap_or_default(), find_evenly, in_view, &chain, warnings);
        let refinement = f64::from(fine.refinement);
        for target in &mut targets {
            target.map = DAffine2::from_scale(DVec2::splat(refinement)) * target.map;
        }
        if !targets.is_empty() {
            // The approach from another start is no part of the attractor.
            chain = Arc::new(Chain { start: chain.anchor, ..Chain::clone(&chain) });
        }

        let scan_index_of = |segments: Arc<Segments>| match survey.scan_index {
            // Any scan's starts are near enough for a preview.
            Some(surveyed) if is_preview && targets.is_empty() => {
                ScanIndex { segments, ..surveyed }
            }
            surveyed => scan_index(segments, surveyed, &notes.shared),
        };
        let walk = Walk::new(chain, samples, fine, tint, &targets, touches, scan_index_of);
        // The exposure is measured on the points as they will be plotted.
        if let Some(aim) = &walk.aim
            && known.is_none()
        {
            let aimed = walk.chain.typical_steps().take(count).map(|step| {
                aim.exact[aim.alias.choose_in(step.state, step.counter.aim_bits())]
                    .transform_point2(step.point)
                    / refinement
            });
            points = aimed.collect();
        }
        let crowding = known.unwrap_or_else(|| exposure::measure(&points, &grid));
        let landmarks =
            points.into_iter().take(if walk.aim.is_some() { 0 } else { LANDMARKS }).collect();
        let walk = Arc::new(walk.thinned(affordable));
        Ok(OrbitPlan { walk, crowding, extent, nearest, is_empty, landmarks })
    }
}

/// Returns the first of the `points` that are nearest to `center`.
fn nearest(points: &[DVec2], center: DVec2) -> DVec2 {
    let measured = points.iter().map(|point| (point.distance_squared(center), *point));
    measured.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1
}

/// Returns `points` in cell coordinates, how many of them are in view, and their bounds.
fn in_cells(points: &[DVec2], grid: &Grid) -> (Vec<DVec2>, usize, Bounds) {
    let points: Vec<DVec2> = points.iter().map(|point| grid.to_cells(*point)).collect();
    let in_view = points.iter().filter(|point| grid.owner(**point).is_some()).count();
    let bounds = Bounds::around(points.iter().copied());
    (points, in_view, bounds)
}

/// Returns the steps that a preview can survey, if it can draw `affordable` of them. Short of all
/// the samples, they are a power of two, so that the figure does not change with every frame's
/// time.
fn scannable(chain: &Chain, samples: u64, affordable: u64) -> u64 {
    let most = affordable * if chain.shared_linear().is_some() { SCANNED_STEPS } else { 2 };
    if samples <= most || chain.is_given() { samples } else { 1 << most.ilog2() }
}

/// Whether a picture needs a survey. That may take a pass over the whole orbit, which a part or a
/// frame should not repeat.
pub fn needs_survey(settings: &Settings, known: Option<Crowding>, hull: Option<&Hulls>) -> bool {
    known.is_none() || hull.is_some() || settings.resolved_view().is_err()
}

/// Returns `segments`, with whatever the survey's scan or a farm's found out about them.
fn scan_index(
    segments: Arc<Segments>,
    surveyed: Option<ScanIndex>,
    shared: &SharedScan,
) -> ScanIndex {
    // Both scans add up offsets where they can, and a walk in f64 needs more digits than that.
    if segments.offsets.is_none() && segments.chain.shared_linear().is_some() {
        return ScanIndex::new(segments);
    }
    let is_of_use = |scan_index: &ScanIndex| {
        scan_index.segments.chain.start == segments.chain.start && !scan_index.kept.is_empty()
    };
    surveyed.filter(is_of_use).unwrap_or_else(|| ScanIndex::from_shared(segments, shared))
}

/// Returns the maps to aim through, given how many surveyed points are `in_view` without aiming.
fn choose_targets(
    found: ZoomTargets,
    find_evenly: impl FnOnce() -> Option<ZoomTargets>,
    in_view: usize,
    chain: &Chain,
    warnings: &mut Warnings,
) -> Vec<ComposedMap> {
    if found.is_approximate {
        // Either enough of the true orbit lands, or the targets would be mostly chance.
        if in_view >= 100 || !chain.growth.forgets() {
            return Vec::new();
        }
        if let Some(even) = find_evenly() {
            return even.maps;
        }
        let message = "too many copies of the figure overlap here to follow them all: the picture \
            shows a random share of them, so its fine detail is approximate";
        warnings.push(WarningKind::Approximate, message);
    }
    found.maps
}
