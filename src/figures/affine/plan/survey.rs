//! The survey: a first look at an orbit, which finds its bounds and an even sample of its points.
//!
//! A system that soon forgets its start has one figure, whatever the seed, so a short typical orbit
//! and the hull are enough. Any other orbit is scanned from end to end. Its segments are divided
//! into strata, and only the first and the farthest segment of each stratum are walked step by
//! step.

use std::ops::Range;
use std::sync::Arc;

use glam::{DMat2, DVec2};
use rayon::prelude::*;

use super::scan::{
    Scan, ScanBlock, ScanIndex, bits_to_point, bytes_to_words, point_to_bits, words_to_bytes,
};
use super::segments::{MAX_SEGMENT_LENGTH, MakeReducer, SCAN_BLOCK_SEGMENTS, Segments};
use crate::error::Result;
use crate::figures::affine::analysis::chain::{Chain, Selection};
use crate::figures::affine::analysis::hull::Hulls;
use crate::figures::affine::analysis::regime::Regime;
use crate::figures::engine::ScanState;
use crate::figures::planning_notes::PlanningNotes;
use crate::figures::shared_scan::SharedScan;
use crate::limits;
use crate::math::affine;
use crate::math::bounds::Bounds;
use crate::math::stream::{BLOCK, Counter};
use crate::progress::{Observer, Progress};

/// A picture keeps so many points: enough to measure density, few enough to take milliseconds.
pub const POINTS: usize = 1 << 17;

/// The same for a preview, whose survey takes a fraction of a millisecond.
pub const PREVIEW_POINTS: usize = 1 << 12;

/// The strata of a long orbit. Each is so short that the orbit strays within it by far less than
/// the view's margin.
const STRATA: u64 = 4096;

/// A preview samples the first steps of at most so many segments, and has fewer strata.
const PREVIEW_SEGMENTS: u64 = 1024;
const PREVIEW_STRATA: u64 = 32;

/// The most starts that are kept for the drawing, which then need not scan again. They take 64 MiB,
/// and cover at least 1e9 steps.
const KEPT_STARTS: usize = 1 << 22;

/// The share of points left out on each side of an unbounded figure.
const TAIL: f64 = 0.005;

/// Fewer given choices than this say less of the density than random ones do.
const MIN_MEASURED_CHOICES: u64 = 10_000;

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
    /// About how many points to keep.
    pub points: usize,
    /// The drawing will want the start of one in so many segments.
    pub spacing: u64,
}

impl Surveyor<'_> {
    /// Runs the survey. It goes on from whatever a farm or a checkpoint has left in `notes`.
    pub async fn survey(
        &self,
        make_reducer: &MakeReducer<'_>,
        notes: &mut PlanningNotes<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Survey> {
        let mut survey = match self.settled() {
            Some(survey) => survey,
            None => {
                let state = SurveyState::from_shared(&notes.shared, self.samples)
                    .or_else(|| SurveyState::from_bytes(&notes.notes, self.samples))
                    .unwrap_or_else(|| self.first_state(self.samples));
                self.whole_orbit(state, make_reducer, notes, observer).await?
            }
        };
        if self.has_tails() && survey.points.len() > 1000 {
            survey.bounds = self.bulk(&survey.points, TAIL);
        }
        Ok(survey)
    }

    /// Returns the state before a survey of the first `samples` steps.
    pub fn first_state(&self, samples: u64) -> SurveyState {
        let asked = self.samples;
        let scan_state = ScanState { step: 0, bits: point_to_bits(&self.chain.start) };
        SurveyState {
            asked,
            samples,
            next: 0,
            scan_state,
            bounds: Bounds::EMPTY,
            points: Vec::new(),
        }
    }

    /// Whether rare excursions are left out of the view.
    fn has_tails(&self) -> bool {
        self.chain.regime == Regime::ContractiveOnAverage && !self.chain.is_given()
    }

    /// Returns the bounds of `points` after the view's turn.
    pub fn around(&self, points: &[DVec2]) -> Bounds {
        Bounds::around(points.iter().map(|point| self.turn * *point))
    }

    /// Surveys a system that soon forgets, whose figure depends on neither the seed nor the
    /// samples. Returns `None` for any other.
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
        let mut bounds = self.around(&points);
        if let Some(hull) = self.hull {
            let whole = hull.bounds(chain, self.turn).union(bounds);
            // Past this, most of the attractor is too unlikely ever to be visited.
            if size(whole) > 2.5 * size(bounds) && !whole.is_point() {
                return None;
            }
            bounds = whole;
        }
        if chain.is_given() && self.samples >= MIN_MEASURED_CHOICES {
            points = self.given_points();
        }
        let wider = self.approach().union(bounds);
        // The approach from a distant start is left out, unless it is all that there is to see.
        let is_point = bounds.is_point() || size(bounds) < 1e-12 * size(wider);
        if is_point || size(wider) <= 8.0 * size(bounds) {
            bounds = wider;
        }
        Some(Survey { bounds, points, scan_index: None })
    }

    /// Returns the bounds of the first steps, which lead from the start to the figure.
    pub fn approach(&self) -> Bounds {
        let steps =
            self.chain.steps_after(0, self.chain.start).take(BLOCK.min(self.samples) as usize);
        let points = steps.map(|step| step.point).take_while(|point| point.is_finite());
        Bounds::around(points.map(|point| self.turn * point))
    }

    /// Returns an even sample of the points of given choices. A genome is sampled in short runs.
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

    /// Scans and surveys the orbit, from `state` to its end.
    async fn whole_orbit(
        &self,
        mut state: SurveyState,
        make_reducer: &MakeReducer<'_>,
        notes: &mut PlanningNotes<'_>,
        observer: &mut Observer<'_>,
    ) -> Result<Survey> {
        let samples = state.samples;
        let mut scan_index = ScanIndex::new(Segments::longest(self.chain));
        let count = scan_index.segments.within(samples);
        let scan_block_steps = scan_index.segments.scan_block_steps();
        let mut scan = Scan::new(&Arc::new(scan_index.clone()), samples, make_reducer);
        scan.resume(state.scan_state);
        // The starts are too many to save, so after a break the drawing finds them again. It must
        // also find an overflow for itself.
        let keeps = state.next == 0 && samples == self.samples;
        let room = if keeps { KEPT_STARTS.min(count.div_ceil(self.spacing) as usize) } else { 0 };
        scan_index.kept = Vec::with_capacity(room);
        scan_index.spacing = self.spacing;
        for number in state.next..count.div_ceil(SCAN_BLOCK_SEGMENTS) {
            let progress = Progress::planning(number * scan_block_steps, samples);
            notes.report(progress, observer, || state.to_bytes()).await?;
            if !self.survey_scan_block(number, &mut scan, &mut state).await? {
                // Start again, so that the points are spread over the part that can be drawn.
                let state = self.first_state(scan.finite_steps(samples));
                return Box::pin(self.whole_orbit(state, make_reducer, notes, observer)).await;
            }
            if keeps && let Some(scan_block) = scan.scan_block(number).await? {
                let starts = scan_block.starts.iter().step_by(self.spacing as usize);
                scan_index.kept.extend(starts.take(room - scan_index.kept.len()));
                if number > 0 {
                    scan_index.scan_block_starts.extend(scan_block.starts.first());
                }
            }
        }
        // A figure with a hull is surveyed even once its view and levels are known.
        notes.finish(|| if self.hull.is_some() { state.to_bytes() } else { Vec::new() });
        Ok(Survey { bounds: state.bounds, points: state.points, scan_index: Some(scan_index) })
    }

    /// Adds a scan block to `state`. Returns false if the orbit overflows by its end.
    ///
    /// It walks the first and the farthest segment of each stratum. Where the maps stretch
    /// differently, any segment may hold a far excursion, so all are walked.
    pub async fn survey_scan_block(
        &self,
        number: u64,
        scan: &mut Scan,
        state: &mut SurveyState,
    ) -> Result<bool> {
        let chain = self.chain;
        let samples = state.samples;
        let first = number * SCAN_BLOCK_SEGMENTS;
        let segments = scan.segments();
        let length = u64::from(segments.length);
        let count = segments.within(samples);
        let is_sparse = self.points <= PREVIEW_POINTS && count > PREVIEW_SEGMENTS;
        let strata = if is_sparse { PREVIEW_STRATA } else { STRATA };
        let stratum = count.div_ceil(strata * (self.points / POINTS).max(1) as u64).max(1);
        let walks_all = segments.offsets.is_none() && !self.has_tails() && !is_sparse;
        let keep_below =
            (self.points as f64 * stratum as f64 / samples as f64 * 2f64.powi(32)) as u64;

        // Only scanning it shows whether the orbit overflows.
        scan.scan_block(number).await?;
        if scan.finite_steps(samples) < samples {
            return Ok(false);
        }
        let Some(ScanBlock { starts, .. }) = scan.scan_block(number).await? else {
            return Ok(false);
        };
        let end = first + starts.len() as u64;

        let walk = |mut part: Survey, index: u64| {
            let keep_below =
                if index.is_multiple_of(stratum) && !is_sparse { keep_below } else { 0 };
            let steps = index * length..samples.min((index + 1) * length);
            self.walk(steps, starts[(index - first) as usize], keep_below, &mut part);
            part
        };
        let chosen = |group: Range<u64>| {
            let own = &starts[(group.start - first) as usize..(group.end - first) as usize];
            let mut chosen = vec![group.start + farthest(own, chain.start) as u64];
            if group.start.is_multiple_of(stratum) {
                chosen.push(group.start);
            }
            if group.end == count {
                chosen.push(count - 1);
            }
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

        if is_sparse {
            let stride = count.div_ceil(PREVIEW_SEGMENTS);
            let sampled =
                (first.next_multiple_of(stride)..end.min(count - 1)).step_by(stride as usize);
            for index in sampled {
                // Always the same steps would see only some arms of a figure that turns.
                let steps = chain.steps_after(index * length, starts[(index - first) as usize]);
                let steps = steps.skip((index / stride) as usize % 11).step_by(3);
                let steps = steps.take(self.points / PREVIEW_SEGMENTS as usize);
                state.points.extend(steps.map(|step| step.point).filter(|point| point.is_finite()));
            }
            state.bounds = state.bounds.union(self.around(&state.points));
        }
        for part in parts {
            state.bounds = state.bounds.union(part.bounds);
            state.points.extend(part.points);
        }
        state.next = number + 1;
        state.scan_state = scan.scan_state(end.min(samples / length));
        Ok(true)
    }

    /// Adds the `steps` of one segment to `part`, with the points whose second random number is
    /// below `keep_below`. Returns the last point. Each loop does one thing, so that none waits on
    /// a branch.
    pub fn walk(
        &self,
        steps: Range<u64>,
        mut point: DVec2,
        keep_below: u64,
        part: &mut Survey,
    ) -> DVec2 {
        const LENGTH: usize = MAX_SEGMENT_LENGTH as usize;
        let chain = &**self.chain;
        let count = (steps.end - steps.start) as usize;
        let counter = Counter::at(chain.seed, steps.start);
        let slots: [u32; LENGTH] = if let Selection::Free = chain.selection {
            chain.chooser.slots_of(&random_numbers(counter, Counter::random_bits))
        } else {
            let mut throws = Chain::throws_after(chain, steps.start).take(count);
            std::array::from_fn(|_| throws.next().map_or(0, |throw| throw.slot as u32))
        };
        let mut points = [DVec2::ZERO; LENGTH];
        let mut bounds = part.bounds;
        for (own, slot) in points[..count].iter_mut().zip(slots) {
            point = chain.maps[slot as usize].transform_point2(point);
            *own = point;
            bounds = bounds.including(self.turn * point);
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

    /// Returns the bounds of `points`, without this `share` of them on each side.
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

/// Returns half the longer side of `bounds`.
pub fn size(bounds: Bounds) -> f64 {
    bounds.half_size().max_element()
}

/// Returns what `of` gives for each step from `counter` on.
fn random_numbers<const COUNT: usize>(
    mut counter: Counter,
    of: impl Fn(Counter) -> u32,
) -> [u32; COUNT] {
    let mut numbers = [0; COUNT];
    for number in &mut numbers {
        *number = of(counter);
        counter = counter.skip(1);
    }
    numbers
}

/// Returns the index of the last of the `points` that are farthest from `origin`.
fn farthest(points: &[DVec2], origin: DVec2) -> usize {
    // Squares are quick, and leave few points to measure with care. They may overflow, or vanish.
    let mut farthest = 0;
    let mut distance = 0.0;
    let mut least = 0.0;
    for (index, point) in points.iter().enumerate() {
        let square = point.distance_squared(origin);
        if square >= least && affine::length(*point - origin) >= distance {
            farthest = index;
            distance = affine::length(*point - origin);
            least = if square.is_normal() { square * (1.0 - 1e-12) } else { 0.0 };
        }
    }
    farthest
}

/// The version of a stored [`SurveyState`]. Raise it when the survey or its stored form changes.
const LAYOUT: u64 = 2;

/// How far the survey of a whole orbit has come. Checkpoints and a farm's shares store it.
pub struct SurveyState {
    /// The steps that were asked for.
    asked: u64,
    /// The steps to survey, which are fewer if the orbit is known to overflow.
    pub samples: u64,
    /// The next scan block.
    pub next: u64,
    pub scan_state: ScanState,
    pub bounds: Bounds,
    pub points: Vec<DVec2>,
}

impl SurveyState {
    pub fn to_bytes(&self) -> Vec<u8> {
        let head = [LAYOUT, self.asked, self.samples, self.next, self.scan_state.step];
        let points = [&self.bounds.min, &self.bounds.max].into_iter().chain(&self.points);
        let points = points.flat_map(point_to_bits);
        words_to_bytes(head.into_iter().chain(self.scan_state.bits).chain(points))
    }

    /// Returns `None` unless `bytes` are from a survey of `asked` steps.
    pub fn from_bytes(bytes: &[u8], asked: u64) -> Option<Self> {
        let words = bytes_to_words(bytes);
        let (&[layout, theirs, samples, next, step, x, y], rest) = words.split_first_chunk()?;
        let mut points = rest.as_chunks().0.iter().map(bits_to_point);
        let bounds = Bounds { min: points.next()?, max: points.next()? };
        let scan_state = ScanState { step, bits: [x, y] };
        let points = points.collect::<Vec<DVec2>>();
        let is_sound = [layout, theirs] == [LAYOUT, asked]
            && step <= samples
            && samples <= asked
            && !(bounds.min.is_nan() || bounds.max.is_nan())
            && points.iter().all(|point| point.is_finite());
        is_sound.then_some(Self { asked, samples, next, scan_state, bounds, points })
    }

    /// Joins a farm's shares into the survey of the whole orbit, if they have it.
    fn from_shared(shared: &SharedScan, asked: u64) -> Option<Self> {
        let mut shares = shared.bounds.iter().map(|bytes| Self::from_bytes(bytes, asked));
        let mut whole = shares.next()??;
        for share in shares {
            let share = share?;
            whole.next = whole.next.max(share.next);
            whole.bounds = whole.bounds.union(share.bounds);
            whole.points.extend(share.points);
        }
        Some(whole)
    }
}
