//! A checkpoint of planning that takes long.

use std::time::{Duration, Instant};

use super::shared_scan::SharedScan;
use crate::error::Result;
use crate::progress::{Observer, Progress};

type Keep<'a> = dyn FnMut(&[u8]) -> Result<()> + Send + 'a;

/// Passes a plan's notes to and from saved state. Only the plan knows what they mean.
#[derive(Default)]
pub struct PlanningNotes<'a> {
    /// What an earlier run left, and after planning, what a later run will need.
    pub notes: Vec<u8>,
    /// What a farm's tasks found.
    pub shared: SharedScan,
    checkpointer: Option<Checkpointer<'a>>,
}

struct Checkpointer<'a> {
    interval: Duration,
    kept_at: Instant,
    keep: &'a mut Keep<'a>,
}

impl<'a> PlanningNotes<'a> {
    /// Without an interval, nothing is saved.
    pub fn new(notes: Vec<u8>, interval: Option<Duration>, keep: &'a mut Keep<'a>) -> Self {
        let checkpointer =
            interval.map(|interval| Checkpointer { interval, kept_at: Instant::now(), keep });
        Self { notes, shared: SharedScan::default(), checkpointer }
    }

    /// Reports progress, and saves `notes` if the work is stopped or a checkpoint is due.
    pub fn report(
        &mut self,
        progress: Progress,
        observer: &mut Observer<'_>,
        notes: impl FnOnce() -> Vec<u8>,
    ) -> Result<()> {
        let told = progress.report(observer);
        if let Some(checkpointer) = &mut self.checkpointer
            && (told.is_err() || checkpointer.kept_at.elapsed() >= checkpointer.interval)
        {
            (checkpointer.keep)(&notes())?;
            checkpointer.kept_at = Instant::now();
        }
        told
    }

    /// Leaves `notes` for the checkpoints of the drawing, if there will be any.
    pub fn finish(&mut self, notes: impl FnOnce() -> Vec<u8>) {
        self.notes = if self.checkpointer.is_some() { notes() } else { Vec::new() };
    }
}
