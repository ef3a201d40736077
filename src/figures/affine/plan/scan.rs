//! The scan: finding the true start of every segment of an orbit that does not forget its past.
//!
//! A [`Reducer`] turns each segment of a scan block into one map, and the host applies those maps
//! in turn. A scan always takes a whole scan block at a time, so no slicing can change a start.
//!
//! The next scan block starts where the product of all those maps leads, and not where the last
//! segment ends. The two differ only by rounding, but the product needs no start, so a farm can
//! find the products in any order and get the same bits. So can the threads of one host, where a
//! card reduces scan blocks faster than one of them could follow.

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine2, DMat2, DVec2};
use rayon::prelude::*;

use super::segments::{MakeReducer, Reduced, Reducer, SCAN_BLOCK_SEGMENTS, Segments};
use crate::error::Result;
use crate::figures::engine::ScanState;
use crate::figures::shared_scan::SharedScan;

/// A scan block that stretches more than this would lose too many digits as one map.
const MAX_STRETCH: f64 = 1e12;

/// While starts and offsets stay below this, nothing overflows in a scan block that has a map.
const MAX_COORDINATE: f64 = 1e100;

/// An orbit's segments, with what earlier scans of them found.
#[derive(Clone, Debug)]
pub struct ScanIndex {
    pub segments: Arc<Segments>,
    /// The starts of the first scan blocks.
    pub scan_block_starts: Vec<DVec2>,
    /// The starts of the first segments, or of one in `spacing` of them. None leads to an overflow.
    pub kept: Vec<DVec2>,
    pub spacing: u64,
}

impl ScanIndex {
    pub fn new(segments: Arc<Segments>) -> Self {
        let scan_block_starts = vec![segments.chain.start];
        Self { segments, scan_block_starts, kept: Vec::new(), spacing: 1 }
    }

    /// Returns an index with the starts that follow from a farm's maps of the scan blocks.
    pub fn from_shared(segments: Arc<Segments>, shared: &SharedScan) -> Self {
        let mut start = segments.chain.start;
        let mut index = Self::new(segments);
        for bits in bytes_to_words(&shared.maps.concat()).as_chunks().0 {
            let map = DAffine2::from_cols_array(&bits.map(f64::from_bits));
            let Some(end) = crossed(map.is_finite().then_some(map), start) else { break };
            index.scan_block_starts.push(end);
            start = end;
        }
        index
    }

    /// Follows the scan blocks that are `reduced` into `blocks`, side by side. The first has this
    /// `number` and this `start`.
    fn follow(&self, number: u64, start: DVec2, reduced: Reduced<'_>, blocks: &mut Vec<ScanBlock>) {
        let count = reduced.count().div_ceil(SCAN_BLOCK_SEGMENTS as usize).max(1);
        blocks.resize_with(count, ScanBlock::default);
        let follow = |index: usize, block: &mut ScanBlock, start: DVec2| {
            let first = (number + index as u64) * SCAN_BLOCK_SEGMENTS;
            block.follow(&self.segments, first, start, reduced.scan_block(index));
        };
        let mut starts = vec![start];
        starts.extend(self.scan_block_starts.iter().skip(number as usize + 1).take(count - 1));
        if starts.len() < count {
            // A scan block's map is the same from any start, and leads to the next one's start.
            let leading = blocks[..count - 1].par_iter_mut().enumerate();
            leading.for_each(|(index, block)| follow(index, block, DVec2::ZERO));
            for index in starts.len() - 1..count - 1 {
                let block = &mut blocks[index];
                let end = crossed(block.map, starts[index]).or_else(|| {
                    follow(index, block, starts[index]);
                    block.end?.ok()
                });
                let Some(end) = end else { break };
                starts.push(end);
            }
        }
        blocks.truncate(starts.len());
        let all = blocks.par_iter_mut().zip(starts).enumerate();
        all.for_each(|(index, (block, start))| follow(index, block, start));
    }
}

/// A scan in progress, which offers one scan block at a time.
pub struct Scan {
    scan_index: Arc<ScanIndex>,
    reducer: Box<dyn Reducer>,
    /// No segment from this one on is wanted.
    end: u64,
    /// The number of the current scan block, and its start.
    current: (u64, DVec2),
    /// That scan block, which is valid once it has an end.
    scan_block: ScanBlock,
    /// Those that were followed along with it.
    ahead: Vec<ScanBlock>,
    /// Whether to follow no scan block ahead, as suits a scan that often begins afresh.
    pub is_stepwise: bool,
    /// The first step that leaves the range of f64, once it has been met.
    pub overflow: Option<u64>,
}

impl Scan {
    /// Prepares to scan no more than the first `steps`.
    pub fn new(scan_index: &Arc<ScanIndex>, steps: u64, make_reducer: &MakeReducer<'_>) -> Self {
        Self {
            scan_index: scan_index.clone(),
            reducer: make_reducer(&scan_index.segments),
            end: scan_index.segments.within(steps),
            current: (0, scan_index.segments.chain.start),
            scan_block: ScanBlock::default(),
            ahead: Vec::new(),
            is_stepwise: false,
            overflow: None,
        }
    }

    pub fn segments(&self) -> &Segments {
        &self.scan_index.segments
    }

    /// Returns the last known start of a scan block that is not after `segment`.
    pub fn scan_state(&self, segment: u64) -> ScanState {
        let (number, point) = self.nearest(segment / SCAN_BLOCK_SEGMENTS);
        ScanState { step: number * self.segments().scan_block_steps(), bits: point_to_bits(&point) }
    }

    /// Returns the number and the start of the last known scan block up to the `wanted` one.
    fn nearest(&self, wanted: u64) -> (u64, DVec2) {
        let starts = &self.scan_index.scan_block_starts;
        let listed = wanted.min(starts.len() as u64 - 1);
        let next =
            self.scan_block.end.and_then(|end| end.ok()).map(|end| (self.current.0 + 1, end));
        let mut own = next.into_iter().chain([self.current]);
        let own = own.find(|(number, _)| (listed..=wanted).contains(number));
        own.unwrap_or((listed, starts[listed as usize]))
    }

    /// Goes on from where an earlier scan of the same orbit had come. It ignores a state inside a
    /// scan block, which files of frond 0.2.0 can hold.
    pub fn resume(&mut self, scan_state: ScanState) {
        let steps = self.segments().scan_block_steps();
        let point = bits_to_point(&scan_state.bits);
        if scan_state.step.is_multiple_of(steps) && point.is_finite() {
            self.current = (scan_state.step / steps, point);
            self.scan_block.end = None;
        }
    }

    /// Scans one scan block on the way to `segment`, which is in that one or a later one.
    pub async fn approach(&mut self, segment: u64) -> Result<()> {
        self.current = self.nearest(segment / SCAN_BLOCK_SEGMENTS);
        self.scan_block.end = None;
        let (number, start) = self.current;
        let first = number * SCAN_BLOCK_SEGMENTS;
        let origin = (first, point_to_bits(&start));
        let is_wanted = |block: &ScanBlock| block.end.is_some() && block.origin == origin;
        let followed = self.ahead.iter().position(is_wanted);
        if followed.is_none() {
            let count = if self.is_stepwise { 1 } else { self.reducer.scan_blocks_at_once() };
            let wanted = first..self.end.min(first + count * SCAN_BLOCK_SEGMENTS);
            let mut follow = |reduced: Reduced<'_>| {
                self.scan_index.follow(number, start, reduced, &mut self.ahead)
            };
            self.reducer.reduce(wanted, self.end, &mut follow).await?;
        }
        std::mem::swap(&mut self.scan_block, &mut self.ahead[followed.unwrap_or(0)]);
        self.overflow = self.scan_block.end.and_then(|end| end.err());
        Ok(())
    }

    /// Returns the scan block with this number, unless the orbit overflows before it.
    pub async fn scan_block(&mut self, number: u64) -> Result<Option<&ScanBlock>> {
        while self.current.0 != number || self.scan_block.end.is_none() {
            if self.overflow.is_some() {
                return Ok(None);
            }
            self.approach(number * SCAN_BLOCK_SEGMENTS).await?;
        }
        Ok(Some(&self.scan_block))
    }

    /// Returns the start of one in `spacing` of the `wanted` segments, from the first. There are
    /// fewer of them if the orbit overflows.
    pub async fn starts(&mut self, wanted: Range<u64>, spacing: u64) -> Result<Vec<DVec2>> {
        let ScanIndex { kept, spacing: kept_spacing, .. } = &*self.scan_index;
        let count = (wanted.end - wanted.start).div_ceil(spacing) as usize;
        let mut starts = Vec::with_capacity(count);
        if spacing.is_multiple_of(*kept_spacing) {
            let kept = kept.get((wanted.start / kept_spacing) as usize..).unwrap_or_default();
            starts.extend(kept.iter().step_by((spacing / kept_spacing) as usize).take(count));
        }
        while starts.len() < count {
            let next = wanted.start + starts.len() as u64 * spacing;
            let left = count - starts.len();
            let Some(scan_block) = self.scan_block(next / SCAN_BLOCK_SEGMENTS).await? else {
                break;
            };
            let rest =
                scan_block.starts.get((next % SCAN_BLOCK_SEGMENTS) as usize..).unwrap_or_default();
            if rest.is_empty() {
                break;
            }
            starts.extend(rest.iter().step_by(spacing as usize).take(left));
        }
        Ok(starts)
    }

    /// Returns how many of the first `samples` steps are not known to overflow.
    pub fn finite_steps(&self, samples: u64) -> u64 {
        self.overflow.map_or(samples, |step| samples.min(step - 1))
    }
}

/// Returns where a scan block's map takes `start`, if that can be trusted.
fn crossed(map: Option<DAffine2>, start: DVec2) -> Option<DVec2> {
    let map = map?;
    is_below(start, MAX_COORDINATE).then(|| map.transform_point2(start))
}

#[inline(always)]
fn is_below(point: DVec2, limit: f64) -> bool {
    point.abs().cmplt(DVec2::splat(limit)).all()
}

/// The next scan block's start, or else the step at which the orbit leaves the range of f64.
type ScanBlockEnd = std::result::Result<DVec2, u64>;

/// The starts of a scan block's segments, and the one map that crosses it.
#[derive(Default)]
pub struct ScanBlock {
    pub starts: Vec<DVec2>,
    /// Its first segment, and the bits of the start that it was followed from.
    origin: (u64, [u64; 2]),
    end: Option<ScanBlockEnd>,
    /// A scan block has no map if it is cut short, or if it stretches or moves too far.
    pub map: Option<DAffine2>,
    /// Where the maps share a linear part, so do all scan blocks, and it is worked out once.
    shared_linear: Option<Option<DMat2>>,
}

impl ScanBlock {
    /// Becomes the scan block whose segments, from the `first`, are `reduced`.
    pub fn follow(&mut self, segments: &Segments, first: u64, start: DVec2, reduced: Reduced<'_>) {
        self.origin = (first, point_to_bits(&start));
        self.starts.resize(reduced.count(), start);
        let offset = match reduced {
            Reduced::Sums(offsets, sums) => {
                apply_in_turn(sums.iter().map(|sum| offsets.map(*sum)), start, &mut self.starts)
            }
            Reduced::Maps(maps) => apply_in_turn(maps.iter().copied(), start, &mut self.starts),
        };
        let is_whole = reduced.count() as u64 == SCAN_BLOCK_SEGMENTS;
        let linear = match reduced {
            _ if !is_whole || !is_below(offset, MAX_COORDINATE) => None,
            Reduced::Sums(..) => *self.shared_linear.get_or_insert_with(|| linear_part(reduced)),
            Reduced::Maps(_) => linear_part(reduced),
        };
        self.map = linear.map(|matrix2| DAffine2 { matrix2, translation: offset });
        self.end = Some(match crossed(self.map, start) {
            Some(end) => Ok(end),
            None => self.follow_checked(segments, first, start, reduced),
        });
    }

    /// Follows one segment at a time. Near the end of the range of f64, it walks a segment step by
    /// step, to see whether it overflows.
    fn follow_checked(
        &mut self,
        segments: &Segments,
        first: u64,
        mut point: DVec2,
        reduced: Reduced<'_>,
    ) -> ScanBlockEnd {
        self.starts.clear();
        for index in 0..reduced.count() {
            self.starts.push(point);
            let end = reduced.map(index).transform_point2(point);
            if is_below(end, 1e300) {
                point = end;
                continue;
            }
            let done = (first + index as u64) * u64::from(segments.length);
            let steps = segments.chain.steps_after(done, point).take(segments.length as usize);
            for (number, step) in (done + 1..).zip(steps) {
                point = Some(step.point).filter(|point| point.is_finite()).ok_or(number)?;
            }
        }
        Ok(point)
    }
}

/// Applies `maps` to `point` in turn, and records in `starts` where it was before each. Returns
/// where they take the origin, or NaN if they take it far on the way. That costs next to nothing
/// more, since neither point waits for the other.
#[inline(never)]
fn apply_in_turn(
    maps: impl Iterator<Item = DAffine2>,
    mut point: DVec2,
    starts: &mut [DVec2],
) -> DVec2 {
    let mut offset = DVec2::ZERO;
    let mut reach = DVec2::ZERO;
    for (map, start) in maps.zip(starts) {
        *start = point;
        point = map.transform_point2(point);
        offset = map.transform_point2(offset);
        reach += offset.abs();
    }
    if is_below(reach, MAX_COORDINATE) { offset } else { DVec2::NAN }
}

/// Returns the product of the segments' linear parts, unless it stretches too much on the way.
fn linear_part(reduced: Reduced<'_>) -> Option<DMat2> {
    (0..reduced.count()).try_fold(DMat2::IDENTITY, |product, index| {
        let product = reduced.map(index).matrix2 * product;
        (is_below(product.x_axis, MAX_STRETCH) && is_below(product.y_axis, MAX_STRETCH))
            .then_some(product)
    })
}

/// Stores numbers as words of 64 bits, so that none is rounded in a file.
pub fn words_to_bytes(words: impl IntoIterator<Item = u64>) -> Vec<u8> {
    words.into_iter().flat_map(u64::to_le_bytes).collect()
}

pub fn bytes_to_words(bytes: &[u8]) -> Vec<u64> {
    bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect()
}

pub fn point_to_bits(point: &DVec2) -> [u64; 2] {
    point.to_array().map(f64::to_bits)
}

pub fn bits_to_point(bits: &[u64; 2]) -> DVec2 {
    DVec2::from(bits.map(f64::from_bits))
}
