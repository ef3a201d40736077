//! The true start of every segment of an orbit that does not forget its past.
//!
//! A scan goes a block at a time, whatever is asked of it, so no grouping can change a start.

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine2, DVec2};

use super::block::{self, ScanBlock};
use super::segments::{BLOCK_SEGMENTS, MakeReducer, Reducer, Segments};
use super::words;
use crate::error::Result;
use crate::figures::engine::ScanState;

/// An orbit's segments, with what earlier scans of them found.
#[derive(Clone, Debug)]
pub struct ScanIndex {
    pub segments: Arc<Segments>,
    /// The starts of the first blocks.
    pub blocks: Vec<DVec2>,
    /// The starts of the first segments, or of one in `spacing` of them. None leads to an overflow.
    pub kept: Vec<DVec2>,
    pub spacing: u64,
}

impl ScanIndex {
    /// `maps` are those of the first blocks.
    pub fn new(segments: Arc<Segments>, maps: &[Option<DAffine2>]) -> Self {
        let mut blocks = vec![segments.chain.start];
        for map in maps {
            let Some(end) = block::crossed(*map, blocks[blocks.len() - 1]) else { break };
            blocks.push(end);
        }
        Self { segments, blocks, kept: Vec::new(), spacing: 1 }
    }
}

pub struct Scan {
    scan_index: Arc<ScanIndex>,
    reducer: Box<dyn Reducer>,
    /// No segment from this one on is wanted.
    end: u64,
    /// A block, and where it starts.
    known: (u64, DVec2),
    /// That block, once it has an end.
    block: ScanBlock,
    /// The first step that leaves the range of f64, once it has been met.
    pub overflow: Option<u64>,
}

impl Scan {
    /// For no more than the first `steps`.
    pub fn new(scan_index: &Arc<ScanIndex>, steps: u64, make_reducer: &MakeReducer<'_>) -> Self {
        Self {
            scan_index: scan_index.clone(),
            reducer: make_reducer(&scan_index.segments),
            end: scan_index.segments.within(steps),
            known: (0, scan_index.segments.chain.start),
            block: ScanBlock::default(),
            overflow: None,
        }
    }

    pub fn segments(&self) -> &Segments {
        &self.scan_index.segments
    }

    /// The last start of a block that is known, and is not after `segment`.
    pub fn scan_state(&self, segment: u64) -> ScanState {
        let (block, point) = self.nearest(segment / BLOCK_SEGMENTS);
        ScanState { step: block * self.segments().block_steps(), bits: words::of_point(&point) }
    }

    fn nearest(&self, block: u64) -> (u64, DVec2) {
        let listed = block.min(self.scan_index.blocks.len() as u64 - 1);
        let next = self.block.end.and_then(|end| end.ok()).map(|end| (self.known.0 + 1, end));
        let own =
            next.into_iter().chain([self.known]).find(|own| (listed..=block).contains(&own.0));
        own.unwrap_or((listed, self.scan_index.blocks[listed as usize]))
    }

    /// Goes on from where an earlier scan of the same orbit had come. A scan state within a block, as
    /// frond 0.2.0 left them, is passed over.
    pub fn resume(&mut self, scan_state: ScanState) {
        let steps = self.segments().block_steps();
        let point = words::to_point(&scan_state.bits);
        if scan_state.step.is_multiple_of(steps) && point.is_finite() {
            self.known = (scan_state.step / steps, point);
            self.block.end = None;
        }
    }

    /// Scans one block on the way to `segment`, which is in that block or a later one.
    pub async fn approach(&mut self, segment: u64) -> Result<()> {
        self.known = self.nearest(segment / BLOCK_SEGMENTS);
        self.block.end = None;
        let first = self.known.0 * BLOCK_SEGMENTS;
        let start = self.known.1;
        let block = &mut self.block;
        let segments = &self.scan_index.segments;
        self.reducer
            .reduce(first..self.end.min(first + BLOCK_SEGMENTS), self.end, &mut |reduced| {
                block.follow(segments, first, start, reduced)
            })
            .await?;
        self.overflow = self.block.end.and_then(|end| end.err());
        Ok(())
    }

    /// The block with this number, unless the orbit overflows before it.
    pub async fn block(&mut self, number: u64) -> Result<Option<&ScanBlock>> {
        while self.known.0 != number || self.block.end.is_none() {
            if self.overflow.is_some() {
                return Ok(None);
            }
            self.approach(number * BLOCK_SEGMENTS).await?;
        }
        Ok(Some(&self.block))
    }

    /// The start of one in `spacing` of the `wanted` segments, from the first. There are fewer of
    /// them if the orbit overflows.
    pub async fn starts(&mut self, wanted: Range<u64>, spacing: u64) -> Result<Vec<DVec2>> {
        let ScanIndex { kept, spacing: apart, .. } = &*self.scan_index;
        let count = (wanted.end - wanted.start).div_ceil(spacing) as usize;
        let mut starts = Vec::with_capacity(count);
        if spacing.is_multiple_of(*apart) {
            let kept = kept.get((wanted.start / apart) as usize..).unwrap_or_default();
            starts.extend(kept.iter().step_by((spacing / apart) as usize).take(count));
        }
        while starts.len() < count {
            let next = wanted.start + starts.len() as u64 * spacing;
            let left = count - starts.len();
            let Some(block) = self.block(next / BLOCK_SEGMENTS).await? else { break };
            let rest = block.starts.get((next % BLOCK_SEGMENTS) as usize..).unwrap_or_default();
            if rest.is_empty() {
                break;
            }
            starts.extend(rest.iter().step_by(spacing as usize).take(left));
        }
        Ok(starts)
    }

    /// How many of the first `samples` steps are known not to overflow.
    pub fn finite_steps(&self, samples: u64) -> u64 {
        self.overflow.map_or(samples, |step| samples.min(step - 1))
    }
}
