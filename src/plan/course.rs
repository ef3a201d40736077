//! A walk's progress along its orbit, one slice at a time.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec2;

use super::scan::{BATCH, MakeReducer, Scan};
use super::walk::Walk;
use crate::error::Result;
use crate::progress::{Progress, Stage};

/// Steps to plot, by index.
pub struct Slice {
    pub steps: Range<u64>,
    /// The start of each segment that holds any of them; empty when walkers look back.
    pub starts: Vec<DVec2>,
}

pub struct Course {
    walk: Arc<Walk>,
    scan: Option<Scan>,
    done: u64,
}

impl Course {
    pub fn new(walk: &Arc<Walk>, make_reducer: &MakeReducer<'_>) -> Self {
        let scan = walk.scan.as_ref().map(|segments| Scan::new(segments, make_reducer));
        Self { walk: walk.clone(), scan, done: 0 }
    }

    /// The next `steps` steps or fewer, unless the orbit has ended.
    pub fn next(&mut self, steps: u64) -> Result<Option<Slice>> {
        let most =
            if self.scan.is_some() { 8 * BATCH * u64::from(self.walk.segment) } else { 1 << 31 };
        let mut steps = self.done..self.end().min(self.done + steps.clamp(1, most));
        let mut starts = Vec::new();
        if let Some(scan) = self.scan.as_mut().filter(|_| !steps.is_empty()) {
            starts = scan.starts(self.walk.segments(&steps))?;
            steps.end = scan.finite_steps(steps.end);
            starts.truncate(self.walk.segments(&steps).count());
        }
        self.done = steps.end;
        Ok((!steps.is_empty()).then_some(Slice { steps, starts }))
    }

    fn end(&self) -> u64 {
        self.overflow().map_or(self.walk.samples, |step| step - 1)
    }

    pub fn overflow(&self) -> Option<u64> {
        self.scan.as_ref()?.overflow.filter(|step| *step <= self.walk.samples)
    }

    pub fn progress(&self) -> Progress {
        Progress { stage: Stage::Drawing, done: self.done, total: self.end(), unit: "samples" }
    }
}
