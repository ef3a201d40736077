//! How walkers replay an orbit: where they start, how far they go, and in what precision.
//!
//! A walker works in f32, in cells, so its rounding must be kept well under one. A step p -> A p +
//! b adds an error of about u S. Here u = 2^-24 is the rounding of an f32, and S is the size of the
//! numbers in the step: half the view's diagonal, plus the farthest that a map moves its centre.
//!
//! The maps are affine, so later steps carry that error along unchanged but for their linear parts.
//! After k of them it is g(k) times as large, where g is the root mean square stretch that
//! [`Growth`](crate::figures::affine::analysis::regime::Growth) works out. Adding up the errors of
//! all n steps of a segment, as if none cancelled, gives
//!
//! ```text
//! drift = u S (g(0) + g(1) + ... + g(n - 1))
//! ```
//!
//! A segment is as long as keeps that under [`DRIFT`]. The bound is on a typical run of maps, not
//! on the worst one, and real errors are about a tenth of it, since they mostly do cancel.

use std::ops::Range;
use std::sync::Arc;

use glam::{BVec2, DAffine2, DMat2, DVec2};

use super::edges::Edges;
use super::leaps::Leaps;
use super::maps::{Aim, FAR, Map, to_f32};
use super::scan::ScanIndex;
use super::segments::Segments;
use super::zoom_targets::ComposedMap;
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::tint::Tint;
use crate::film::Grid;
use crate::math::affine;
use crate::math::stream::BLOCK;

/// The bound on a walker's rounding, in the cells of the [coarse](Grid::coarse) grid.
const DRIFT: f64 = 1.0 / 64.0;

/// The relative rounding of an f32.
const ROUNDING: f64 = f32::EPSILON as f64 / 2.0;

/// What may be left of a look-back's wrong start, in those cells too.
pub const START_TOLERANCE: f64 = 1.0 / 1024.0;

/// Looking back any further costs more than a scan.
pub const MAX_LOOK_BACK: u32 = 256;

/// With shorter segments than this, the host may as well walk the orbit itself.
const MIN_SEGMENT_LENGTH: u32 = 16;

/// The most parts that a cell is cut into for given choices: see [`Edges`].
const MAX_PARTS: u32 = 1024;

/// All that a back end needs to replay an orbit.
#[derive(Debug)]
pub struct Walk {
    pub chain: Arc<Chain>,
    pub samples: u64,
    pub grid: Grid,
    pub tint: Tint,
    pub aim: Option<Aim>,
    /// The chain's maps in the walkers' coordinates.
    pub maps: Vec<Map>,
    /// For a 3D system, by slot: the new depth is `linear` times (x, y, depth, 1), and `offset`
    /// times the old depth is added to the point.
    pub depths: Option<Vec<Map>>,
    /// The steps of each walker.
    pub segment: u32,
    /// The steps replayed from the anchor before a segment, to find its start or its address.
    pub look_back: u32,
    /// Where starts come from, if not from looking back.
    pub scan_index: Option<Arc<ScanIndex>>,
    /// How a shader's walker can take more steps than `segment`, if it can.
    pub leaps: Option<Leaps>,
    /// Whether the CPU must walk in f64, because f32 is too coarse or the choices are given.
    pub is_precise: bool,
    /// The walkers' coordinates: the cells', unless the samples are aimed.
    pub space: Grid,
    /// How those are adjusted, to keep points on their own sides of the cells' edges.
    pub edges: Edges,
    /// Where a walker begins to look back, and where the orbit starts, in the walkers' coordinates.
    pub anchor: DVec2,
    pub start: DVec2,
}

impl Walk {
    /// Plans a walk in the plane. If there are `targets`, the samples are aimed through them. If
    /// the walk needs a scan, `scan_index_of` adds what is known of its segments. The figure
    /// `touches` the view's edge along some axes.
    pub fn new(
        chain: Arc<Chain>,
        samples: u64,
        grid: Grid,
        tint: Tint,
        targets: &[ComposedMap],
        touches: BVec2,
        scan_index_of: impl FnOnce(Arc<Segments>) -> ScanIndex,
    ) -> Self {
        let refinement = f64::from(grid.refinement);
        let max_drift = DRIFT * refinement;
        // Aimed walkers work in units that no target stretches to more than a cell.
        let stretch =
            targets.iter().map(|target| affine::norm(&target.map.matrix2)).reduce(f64::max);
        let space = match stretch {
            Some(stretch) => {
                Grid::new([0, 0], chain.anchor, (1.0 / stretch).min(1e300), DMat2::IDENTITY)
            }
            None => grid.clone(),
        };
        let aim = stretch.map(|_| Aim::new(targets, &chain.graph, &space, tint));

        let size = affine::length(space.window().half_size())
            + chain.longest_move(space.center) / space.cell;
        let start_distance = affine::length(space.to_cells(chain.start));
        // Given choices are always played in f64, since only the host has them.
        let fits = |steps: &u32| {
            let drift = size * ROUNDING * chain.growth.accumulated(*steps);
            drift <= max_drift && start_distance < 1e12 * refinement && !chain.is_given()
        };
        let stream_block = BLOCK as u32;
        let look_back = if fits(&stream_block) {
            steps_to_forget(&chain, space.cell * refinement)
        } else {
            None
        };
        let f32_length =
            Segments::lengths(&chain).find(fits).filter(|length| *length >= MIN_SEGMENT_LENGTH);
        // Only a contracting system is sure not to overflow, which it takes a scan to find.
        let is_in_order = chain.is_given() && chain.radius.is_some() && start_distance < FAR;
        // Walkers look back if they can. Otherwise a scan finds their starts, in f64 if need be.
        let (segments, segment) = match (look_back, f32_length) {
            _ if is_in_order => (None, stream_block),
            (Some(_), _) => (None, stream_block),
            (None, Some(length)) => (Some(Segments::longest(&chain)), length),
            (None, None) => {
                let segments = Segments::composed(&chain);
                (Some(segments.clone()), segments.length)
            }
        };
        let maps: Vec<DAffine2> = chain.maps.iter().map(|map| space.conjugate(map)).collect();
        let leaps = match (look_back, f32_length) {
            (None, Some(length)) => Leaps::new(&chain, &maps, size, max_drift / ROUNDING, length),
            _ => None,
        };

        let rounding = 8.0 * f64::EPSILON * (size + affine::length(space.center) / space.cell);
        let drift = |each: f64| (each * chain.growth.accumulated(stream_block)).min(max_drift);
        let edges = if is_in_order {
            Edges::new(&maps, &grid, touches, [rounding, drift(rounding)], MAX_PARTS)
        } else if look_back.is_some() && aim.is_none() {
            Edges::new(&maps, &grid, touches, [rounding, drift(size * ROUNDING)], 1)
        } else {
            Edges::PLAIN
        };
        let maps: Vec<DAffine2> = maps.into_iter().map(|map| edges.conjugate(map)).collect();
        // Genomes are counted as by taking the floor of x and y, whichever way up the picture is.
        let towards = if is_in_order { grid.axes * DVec2::ONE } else { DVec2::ONE };
        let [mut anchor, start] =
            [chain.anchor, chain.start].map(|it| edges.place(in_cells(it, &space), towards));
        if edges.snapped.any() {
            // The anchor may lie on an edge, in a cell that the orbit itself never comes to.
            for throw in chain.typical_throws(0, 0).take(BLOCK as usize) {
                anchor = edges.snap(maps[throw.slot].transform_point2(anchor));
            }
        }
        Self {
            maps: walker_maps(&maps, &chain, tint),
            edges,
            anchor,
            start,
            segment,
            look_back: look_back.unwrap_or(0).max(tint.digits().1),
            is_precise: look_back.or(f32_length).is_none(),
            chain,
            samples,
            grid,
            tint,
            aim,
            depths: None,
            scan_index: segments.map(|segments| Arc::new(scan_index_of(segments))),
            leaps,
            space,
        }
    }

    /// Plans a walk in three dimensions, which always looks back.
    pub fn with_depth(
        chain: Arc<Chain>,
        samples: u64,
        grid: Grid,
        tint: Tint,
        depths: Vec<Map>,
        look_back: u32,
    ) -> Self {
        let maps: Vec<DAffine2> = chain.maps.iter().map(|map| grid.conjugate(map)).collect();
        Self {
            maps: walker_maps(&maps, &chain, tint),
            edges: Edges::PLAIN,
            anchor: in_cells(chain.anchor, &grid),
            start: in_cells(chain.start, &grid),
            depths: Some(depths),
            segment: BLOCK as u32,
            look_back: look_back.max(tint.digits().1),
            aim: None,
            scan_index: None,
            leaps: None,
            is_precise: false,
            space: grid.clone(),
            chain,
            samples,
            grid,
            tint,
        }
    }

    /// Whether it matters which of the orbit's steps are drawn, and not only how many.
    pub fn is_ordered(&self) -> bool {
        self.scan_index.is_some() || self.tint == Tint::Time || self.chain.is_given()
    }

    /// Whether its choices are given, and one thread plays them from the first.
    pub fn is_played_in_order(&self) -> bool {
        self.chain.is_given() && self.scan_index.is_none()
    }

    /// Returns [`Self::maps`] in f64.
    pub fn exact_maps(&self) -> Vec<DAffine2> {
        self.chain.maps.iter().map(|map| self.edges.conjugate(self.space.conjugate(map))).collect()
    }

    /// Cuts the walk down to about the samples that a preview can afford.
    ///
    /// The beginning of an orbit that wanders is another figure than the whole of it. So walkers
    /// set out from true points all along it, though with the choices of other segments. Where
    /// those points are not known, all of it is drawn.
    pub fn thinned(mut self, affordable: Option<u64>) -> Self {
        let Some(affordable) = affordable else { return self };
        if self.samples <= affordable || !self.is_ordered() || self.chain.is_given() {
            return self;
        }
        let spacing = self.samples.div_ceil(affordable);
        let length = u64::from(self.segment);
        let is_surveyed = |scan_index: &ScanIndex| {
            let covered = scan_index.kept.len() as u64 * scan_index.spacing * length;
            scan_index.segments.length == self.segment && covered >= self.samples
        };
        match &self.scan_index {
            Some(scan_index) if is_surveyed(scan_index) => {
                let kept = scan_index.kept.iter().copied().step_by(spacing as usize).collect();
                self.scan_index =
                    Some(Arc::new(ScanIndex { kept, ..ScanIndex::clone(scan_index) }));
            }
            Some(_) if !self.chain.regime.settles() => return self,
            _ => {}
        }
        Self { samples: self.samples.div_ceil(spacing), ..self }
    }

    /// Converts a start that a scan found to the walkers' coordinates.
    pub fn to_walker(&self, point: DVec2) -> [f32; 2] {
        in_cells(point, &self.space).to_array().map(to_f32)
    }

    /// Returns [`Self::anchor`] and [`Self::start`] in f32.
    pub fn anchor_and_start(&self) -> [[f32; 2]; 2] {
        [self.anchor, self.start].map(|point| point.to_array().map(to_f32))
    }

    /// Returns the segments that hold any of the steps with these indices.
    pub fn segments(&self, steps: &Range<u64>) -> Range<u64> {
        steps.start / u64::from(self.segment)..steps.end.div_ceil(self.segment.into())
    }

    /// Returns the steps that come before a walker of `length` steps begins to look back.
    pub fn steps_before(&self, walker: u64, length: u32) -> u64 {
        (walker * u64::from(length)).saturating_sub(self.look_back.into())
    }

    /// Returns which steps of a segment are among `steps`.
    pub fn steps_within(&self, segment: u64, steps: &Range<u64>) -> Range<u32> {
        let length = u64::from(self.segment);
        let offset = |index: u64| index.saturating_sub(segment * length).min(length) as u32;
        offset(steps.start)..offset(steps.end)
    }
}

fn in_cells(point: DVec2, space: &Grid) -> DVec2 {
    // An infinite coordinate would turn into NaN when the axes are applied.
    let center = space.center;
    let limit = (FAR * space.cell).min(f64::MAX);
    space.to_cells(point.max(center - limit).min(center + limit))
}

fn walker_maps(maps: &[DAffine2], chain: &Chain, tint: Tint) -> Vec<Map> {
    let convert = |(map, number): (&DAffine2, &usize)| {
        Map::new(map, tint.leading_digit(*number), tint.decay())
    };
    maps.iter().zip(chain.chooser.options()).map(convert).collect()
}

/// Returns the steps after which an orbit from the anchor has joined the true one, if they are few.
fn steps_to_forget(chain: &Chain, cell: f64) -> Option<u32> {
    let growth = &chain.growth;
    let stream_block = BLOCK as u32;
    let spread = chain.longest_move(chain.anchor) * growth.accumulated(stream_block);
    let trace_of_start = affine::length(chain.start - chain.anchor) * growth.after(stream_block);
    let has_joined =
        |steps: &u32| spread * growth.after(*steps) + trace_of_start <= START_TOLERANCE * cell;
    if growth.forgets() { (0..=MAX_LOOK_BACK).find(has_joined) } else { None }
}
