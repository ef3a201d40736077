//! A first look at an orbit, for framing and exposure.

use std::ops::Range;
use std::sync::Arc;

use glam::{DMat2, DVec2};
use rayon::prelude::*;

use super::scan::{Scan, ScanIndex};
use super::segments::{BLOCK_SEGMENTS, LONGEST, MakeReducer, Segments};
use super::survey_state::SurveyState;
use crate::error::Result;
use crate::figures::affine::analysis::chain::{Chain, Die};
use crate::figures::affine::analysis::hull::Hulls;
use crate::figures::affine::analysis::regime::Regime;
use crate::figures::planning_notes::PlanningNotes;
use crate::limits;
use crate::math::affine;
use crate::math::bounds::Bounds;
use crate::math::stream::{BLOCK, Counter};
use crate::progress::{Observer, Progress};

/// Points kept for a picture: enough to measure density, few enough to take milliseconds.
pub const POINTS: usize = 1 << 17;

/// The same for a sketch, which takes a fraction of one.
pub const PREVIEW_POINTS: usize = 1 << 12;

/// Stretches that a long orbit is sampled in. Each is so short that the orbit strays within it by
/// far less than the frame's margin.
const STRATA: u64 = 4096;

/// A sketch takes its points from the first steps of at most so many segments, and walks the farthest
/// of only so many stretches.
const GLANCES: u64 = 1024;
const PREVIEW_STRATA: u64 = 32;

/// Starts kept for the drawing, which then need not scan again: 64 MiB, or at least 1e9 steps.
const KEPT_STARTS: usize = 1 << 22;

/// The share of points left out on each side of an unbounded figure.
const TAIL: f64 = 0.005;

/// Fewer given choices than this say less of the density than random ones do.
const TELLING_CHOICES: u64 = 10_000;

pub struct Survey {
    /// What the picture should show, after the turn that was asked for.
    pub bounds: Bounds,
    /// An even sample of the orbit, in world coordinates.
    pub points: Vec<DVec2>,
    /// The scan that this took, if any.
    pub scan_index: Option<ScanIndex>,
}

impl Survey {
    pub const EMPTY: Self = Self { bounds: Bounds::EMPTY, points: Vec::new(), scan_index: None };
}

/// What to survey.
pub struct Surveyor<'a> {
    pub chain: &'a Arc<Chain>,
    pub hull: Option<&'a Hulls>,
    pub samples: u64,
    pub turn: DMat2,
    pub points: usize,
    /// The drawing will want the start of one in so many segments.
    pub spacing: u64,
}

impl Surveyor<'_> {
    /// A whole orbit's survey goes on from the mark that a farm `found`, or else from any notes.
    pub async fn survey(
        &self,
        found: Option<SurveyState>,
        make_reducer: &MakeReducer<'_>,
        planning: &mut PlanningNotes<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Survey> {
        let mut survey = match self.settled() {
            Some(survey) => survey,
            None => {
                let mark = found
                    .or_else(|| SurveyState::from_bytes(&planning.notes, self.samples))
                    .unwrap_or_else(|| {
                        SurveyState::first(self.samples, self.samples, self.chain.start)
                    });
                self.whole_orbit(mark, make_reducer, planning, observer).await?
            }
        };
        if self.has_tails() && survey.points.len() > 1000 {
            survey.bounds = self.bulk(&survey.points, TAIL);
        }
        Ok(survey)
    }

    /// Whether rare excursions are left out of the view.
    fn has_tails(&self) -> bool {
        self.chain.regime == Regime::ContractiveOnAverage && !self.chain.is_given()
    }

    pub fn around(&self, points: &[DVec2]) -> Bounds {
        Bounds::around(points.iter().map(|point| self.turn * *point))
    }

    /// The figure of a system that soon forgets, which neither seed nor samples change.
    fn settled(&self) -> Option<Survey> {
        let chain = self.chain;
        // Given choices need not be typical, so only a hull is sure to hold them.
        if !chain.growth.forgets() || chain.is_given() && self.hull.is_none() {
            return None;
        }
        let mut points: Vec<DVec2> =
            chain.typical_steps().take(self.points).map(|step| step.point).collect();
        if !points.iter().all(|point| point.is_finite()) {
            return None;
        }
        let size = |bounds: &Bounds| bounds.half_size().max_element();
        let mut bounds = self.around(&points);
        if let Some(hull) = self.hull {
            let whole = hull.bounds(chain, self.turn).union(bounds);
            // Past this, most of the attractor is too unlikely ever to be visited.
            if size(&whole) > 2.5 * size(&bounds) && !whole.is_point() {
                return None;
            }
            bounds = whole;
        }
        if chain.is_given() && self.samples >= TELLING_CHOICES {
            points = self.given_points();
        }
        let wider = self.approach().union(bounds);
        // The approach from a distant start is left out, unless it is all that there is to see.
        let is_point = bounds.is_point() || size(&bounds) < 1e-12 * size(&wider);
        Some(Survey {
            bounds: if is_point || size(&wider) <= 8.0 * size(&bounds) { wider } else { bounds },
            points,
            scan_index: None,
        })
    }

    /// Around the first steps, which lead from the start to the figure.
    pub fn approach(&self) -> Bounds {
        let steps =
            self.chain.steps_after(0, self.chain.start).take(BLOCK.min(self.samples) as usize);
        let points = steps.map(|step| step.point).take_while(|point| point.is_finite());
        Bounds::around(points.map(|point| self.turn * point))
    }

    /// An even sample of the points of given choices. Of a genome, it is a short run here and there.
    fn given_points(&self) -> Vec<DVec2> {
        const RUN: usize = 64;
        let chain = self.chain;
        let samples = self.samples as usize;
        let points_after =
            |done: usize| chain.steps_after(done as u64, chain.anchor).map(|it| it.point);
        if samples <= limits::CHOICES.max(self.points / RUN * (BLOCK as usize + RUN)) {
            return points_after(0).take(samples).step_by(samples.div_ceil(self.points)).collect();
        }
        let runs = self.points / RUN;
        let run = |run: usize| points_after(samples / runs * run).skip(BLOCK as usize).take(RUN);
        (0..runs).into_par_iter().flat_map_iter(run).collect()
    }

    async fn whole_orbit(
        &self,
        mut mark: SurveyState,
        make_reducer: &MakeReducer<'_>,
        planning: &mut PlanningNotes<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Survey> {
        let samples = mark.samples;
        let mut scan_index = ScanIndex::new(Segments::longest(self.chain), &[]);
        let count = scan_index.segments.within(samples);
        let block_steps = scan_index.segments.block_steps();
        let mut scan = Scan::new(&Arc::new(scan_index.clone()), samples, make_reducer);
        scan.resume(mark.scan_state);
        // The starts are too many to save, so after a break the drawing finds them again. It must
        // also find an overflow for itself.
        let keeps = mark.next == 0 && samples == self.samples;
        let room = if keeps { KEPT_STARTS.min(count.div_ceil(self.spacing) as usize) } else { 0 };
        scan_index.kept = Vec::with_capacity(room);
        scan_index.spacing = self.spacing;
        for block in mark.next..count.div_ceil(BLOCK_SEGMENTS) {
            planning
                .report(Progress::planning(block * block_steps, samples), observer, || {
                    mark.to_bytes()
                })
                .await?;
            if !self.look_at(block, &mut scan, &mut mark).await? {
                // Look again, so that the points are spread over the part that can be drawn.
                let mark =
                    SurveyState::first(self.samples, scan.finite_steps(samples), self.chain.start);
                return Box::pin(self.whole_orbit(mark, make_reducer, planning, observer)).await;
            }
            if let Some(own) = scan.block(block).await?.filter(|_| keeps) {
                let starts = own.starts.iter().step_by(self.spacing as usize);
                scan_index.kept.extend(starts.take(room - scan_index.kept.len()));
                scan_index.blocks.extend(own.starts.first().filter(|_| block > 0));
            }
        }
        // A figure with a hull is surveyed even once its view and levels are known.
        planning.finish(|| self.hull.map(|_| mark.to_bytes()).unwrap_or_default());
        Ok(Survey { bounds: mark.bounds, points: mark.points, scan_index: Some(scan_index) })
    }

    /// Adds a block to `mark`, unless the orbit overflows by its end.
    ///
    /// It walks the first and the farthest segment of each stratum. Where the maps stretch
    /// differently, any segment may hold a far excursion, so all are walked.
    pub async fn look_at(
        &self,
        block: u64,
        scan: &mut Scan,
        mark: &mut SurveyState,
    ) -> Result<bool> {
        let chain = self.chain;
        let samples = mark.samples;
        let first = block * BLOCK_SEGMENTS;
        let segments = scan.segments();
        let length = u64::from(segments.length);
        let count = segments.within(samples);
        let is_glance = self.points <= PREVIEW_POINTS && count > GLANCES;
        let strata = if is_glance { PREVIEW_STRATA } else { STRATA };
        let stratum = count.div_ceil(strata * (self.points / POINTS).max(1) as u64).max(1);
        let walks_all = segments.offsets.is_none() && !self.has_tails() && !is_glance;
        let keep_below =
            (self.points as f64 * stratum as f64 / samples as f64 * 2f64.powi(32)) as u64;
        scan.block(block).await?;
        let is_finite = scan.finite_steps(samples) == samples;
        let Some(own) = scan.block(block).await?.filter(|_| is_finite) else { return Ok(false) };

        let starts = &own.starts;
        let end = first + own.starts.len() as u64;
        let walk = |mut part: Survey, index: u64| {
            let keep_below =
                if index.is_multiple_of(stratum) && !is_glance { keep_below } else { 0 };
            let steps = index * length..samples.min((index + 1) * length);
            self.walk(steps, starts[(index - first) as usize], keep_below, &mut part);
            part
        };
        let chosen = |group: Range<u64>| {
            let own = &starts[(group.start - first) as usize..(group.end - first) as usize];
            let mut chosen = vec![group.start + farthest(own, chain.start) as u64];
            chosen.extend(group.start.is_multiple_of(stratum).then_some(group.start));
            chosen.extend((group.end == count).then_some(count - 1));
            chosen.sort_unstable();
            chosen.dedup();
            chosen
        };
        let parts: Vec<Survey> = if walks_all {
            (first..end).into_par_iter().fold(|| Survey::EMPTY, walk).collect()
        } else {
            let group = |number: u64| first.max(number * stratum)..end.min((number + 1) * stratum);
            let groups = (first / stratum..end.div_ceil(stratum)).into_par_iter().map(group);
            groups.flat_map_iter(chosen).fold(|| Survey::EMPTY, walk).collect()
        };
        if is_glance {
            let stride = count.div_ceil(GLANCES);
            let glanced =
                (first.next_multiple_of(stride)..end.min(count - 1)).step_by(stride as usize);
            for index in glanced {
                // Always the same steps would see only some arms of a figure that turns.
                let steps = chain.steps_after(index * length, starts[(index - first) as usize]);
                let steps = steps
                    .skip((index / stride) as usize % 11)
                    .step_by(3)
                    .take(self.points / GLANCES as usize);
                mark.points.extend(steps.map(|step| step.point).filter(|point| point.is_finite()));
            }
            mark.bounds = mark.bounds.union(self.around(&mark.points));
        }
        for part in parts {
            mark.bounds = mark.bounds.union(part.bounds);
            mark.points.extend(part.points);
        }
        mark.next = block + 1;
        mark.scan_state = scan.scan_state(end.min(samples / length));
        Ok(true)
    }

    /// Adds the `steps` of one segment to `part`, with the points whose second random number is
    /// below `keep_below`. Returns the last point. Each loop does one thing, so that none waits on a branch.
    pub fn walk(
        &self,
        steps: Range<u64>,
        mut point: DVec2,
        keep_below: u64,
        part: &mut Survey,
    ) -> DVec2 {
        const LENGTH: usize = LONGEST as usize;
        let chain = &**self.chain;
        let count = (steps.end - steps.start) as usize;
        let counter = Counter::at(chain.seed, steps.start);
        let slots: [u32; LENGTH] = if let Die::Free = chain.die {
            chain.chooser.slots_of(&random_numbers(counter, Counter::random_bits))
        } else {
            let mut throws = Chain::throws_after(chain, steps.start).take(count);
            std::array::from_fn(|_| throws.next().map_or(0, |throw| throw.slot as u32))
        };
        let mut points = [DVec2::ZERO; LENGTH];
        let mut bounds = part.bounds;
        for (own, slot) in points[..count].iter_mut().zip(slots) {
            point = chain.maps[slot as usize].transform_point2(point);
            (*own, bounds) = (point, bounds.including(self.turn * point));
        }
        // No map brings a point back once it has overflowed.
        let finite = points[..count].partition_point(|point| point.is_finite());
        part.bounds = if finite == count {
            bounds
        } else {
            part.bounds.union(self.around(&points[..finite]))
        };
        if keep_below > 0 {
            let mut kept = 0;
            let aim_bits: [u32; LENGTH] = random_numbers(counter, Counter::aim_bits);
            for (step, aim_bits) in aim_bits[..finite].iter().enumerate() {
                points[kept] = points[step];
                kept += usize::from(u64::from(*aim_bits) < keep_below);
            }
            part.points.extend(&points[..kept]);
        }
        point
    }

    /// Around `points`, but for this `share` of them on each side.
    pub fn bulk(&self, points: &[DVec2], share: f64) -> Bounds {
        let tail = (points.len() as f64 * share) as usize;
        let [x, y] = [0, 1].map(|axis| {
            let mut values: Vec<f64> =
                points.iter().map(|point| (self.turn * *point)[axis]).collect();
            [tail, points.len() - 1 - tail]
                .map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1)
        });
        Bounds { min: DVec2::new(x[0], y[0]), max: DVec2::new(x[1], y[1]) }
    }
}

/// What `of` gives for each step from `counter` on.
fn random_numbers<const COUNT: usize>(
    mut counter: Counter,
    of: impl Fn(Counter) -> u32,
) -> [u32; COUNT] {
    let mut numbers = [0; COUNT];
    for number in &mut numbers {
        (*number, counter) = (of(counter), counter.skip(1));
    }
    numbers
}

/// The last of the `points` that are farthest from `origin`.
fn farthest(points: &[DVec2], origin: DVec2) -> usize {
    // Squares are quick, and leave few points to measure with care. They may overflow, or vanish.
    let mut farthest = 0;
    let mut distance = 0.0;
    let mut least = 0.0;
    for (index, point) in points.iter().enumerate() {
        let square = point.distance_squared(origin);
        if square >= least && affine::length(*point - origin) >= distance {
            (farthest, distance) = (index, affine::length(*point - origin));
            least = if square.is_normal() { square * (1.0 - 1e-12) } else { 0.0 };
        }
    }
    farthest
}
