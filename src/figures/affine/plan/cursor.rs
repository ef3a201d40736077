//! A walk's progress along its orbit, one slice at a time.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec2;

use super::scan::{Scan, ScanIndex};
use super::segments::{MakeReducer, Segments};
use super::walk::Walk;
use crate::error::Result;
use crate::figures::engine::Mark;
use crate::progress::{Progress, Stage};

/// The most starts in a slice.
pub const MAX_STARTS: u64 = 1 << 20;

/// Some steps to plot, by index.
pub struct Slice {
    pub steps: Range<u64>,
    /// The start of each walker that has any of those steps. It is empty when walkers look back.
    pub starts: Vec<DVec2>,
}

/// Cuts an engine's steps into slices, and runs the scan ahead of them.
pub struct OrbitCursor {
    /// The steps of one walker.
    length: u64,
    scan: Option<Scan>,
    /// Walkers that are shorter than the scan's segments need a scan of their own. It begins afresh
    /// at each scan block of the first scan, and the number is the step at which it last did.
    finer: Option<(Scan, Option<u64>)>,
    /// What is left to draw.
    steps: Range<u64>,
    /// The step that the cursor began at.
    first: u64,
}

impl OrbitCursor {
    /// Covers the steps from `mark` up to `end`, for walkers that each take `length` of them.
    pub fn new(
        walk: &Walk,
        length: u32,
        mark: Mark,
        end: u64,
        make_reducer: &MakeReducer<'_>,
    ) -> Self {
        let mut scan =
            walk.scan_index.as_ref().map(|scan_index| Scan::new(scan_index, end, make_reducer));
        if let Some((scan, scan_state)) = scan.as_mut().zip(mark.scan_state) {
            scan.resume(scan_state);
        }
        let is_finer = scan.as_ref().is_some_and(|scan| length < scan.segments().length);
        let finer = is_finer.then(|| {
            let scan_index = ScanIndex::new(Segments::summed(&walk.chain, length));
            let mut finer = Scan::new(&Arc::new(scan_index), end, make_reducer);
            finer.is_stepwise = true;
            (finer, None)
        });
        Self { length: length.into(), scan, finer, steps: mark.step..end, first: mark.step }
    }

    /// Returns the next `steps` steps or fewer. There are none once the orbit has ended, or while
    /// the scan is on its way to them.
    pub async fn next(&mut self, steps: u64) -> Result<Option<Slice>> {
        if self.lag().is_some()
            && let Some(scan) = &mut self.scan
        {
            let segment = self.steps.start / u64::from(scan.segments().length);
            return scan.approach(segment).await.map(|()| None);
        }
        let max_steps = if self.scan.is_some() { (MAX_STARTS - 1) * self.length } else { 1 << 31 };
        let mut steps =
            self.steps.start..self.end().min(self.steps.start + steps.clamp(1, max_steps));
        let mut starts = Vec::new();
        if let Some(scan) = &mut self.scan
            && !steps.is_empty()
        {
            let scan = match &mut self.finer {
                Some((finer, began)) => {
                    let scan_block_steps = scan.segments().scan_block_steps();
                    let segment = steps.start / u64::from(scan.segments().length);
                    let scan_state = scan.scan_state(segment);
                    if scan_state.step + scan_block_steps <= steps.start {
                        return scan.approach(segment).await.map(|()| None);
                    }
                    if began.replace(scan_state.step) != Some(scan_state.step) {
                        finer.resume(scan_state);
                    }
                    steps.end = steps.end.min(scan_state.step + scan_block_steps);
                    finer
                }
                None => scan,
            };
            let spacing = self.length / u64::from(scan.segments().length);
            let first = steps.start / self.length;
            starts =
                scan.starts(first * spacing..scan.segments().within(steps.end), spacing).await?;
            steps.end = scan.finite_steps(steps.end).max(steps.start);
            starts.truncate((steps.end.div_ceil(self.length) - first) as usize);
        }
        self.steps.start = steps.end;
        Ok((!steps.is_empty()).then_some(Slice { steps, starts }))
    }

    /// Returns the step that the scan has reached, if it lags by more than a scan block.
    fn lag(&self) -> Option<u64> {
        let scan = self.scan.as_ref().filter(|scan| scan.overflow.is_none())?;
        let reached = self.mark().scan_state?.step;
        let is_behind = reached + 2 * scan.segments().scan_block_steps() <= self.steps.start;
        (is_behind && !self.steps.is_empty()).then_some(reached)
    }

    fn end(&self) -> u64 {
        self.overflow().map_or(self.steps.end, |step| step - 1).max(self.steps.start)
    }

    pub fn overflow(&self) -> Option<u64> {
        let own = self.finer.as_ref().and_then(|(finer, _)| finer.overflow);
        own.or(self.scan.as_ref()?.overflow).filter(|step| *step <= self.steps.end)
    }

    pub fn mark(&self) -> Mark {
        let step = self.steps.start;
        let scan_state = |scan: &Scan| scan.scan_state(step / u64::from(scan.segments().length));
        Mark { step, scan_state: self.scan.as_ref().map(scan_state) }
    }

    pub fn progress(&self) -> Progress {
        if let Some(reached) = self.lag() {
            return Progress::planning(reached, self.steps.start);
        }
        Progress {
            stage: Stage::Drawing,
            done: self.steps.start - self.first,
            total: self.end() - self.first,
            unit: "samples",
        }
    }
}
