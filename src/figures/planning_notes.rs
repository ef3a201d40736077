//! A checkpoint of planning that takes long.

use std::time::Duration;

use super::shared_scan::SharedScan;
use crate::error::Result;
use crate::platform::Timer;
use crate::progress::{Observer, Progress};

type Keep<'a> = dyn FnMut(&[u8]) -> Result<()> + Send + 'a;

/// Passes a plan's notes to and from saved state. Only the plan knows what they mean.
#[derive(Default)]
pub struct PlanningNotes<'a> {
    /// What an earlier run left, and after planning, what a later run will need.
    pub notes: Vec<u8>,
    /// What a farm's tasks found.
    pub shared: SharedScan,
    checkpointer: Option<(Timer, &'a mut Keep<'a>)>,
}

impl<'a> PlanningNotes<'a> {
    /// Gives `keep` the notes at each `interval`. Without one, nothing is saved.
    pub fn new(notes: Vec<u8>, interval: Option<Duration>, keep: &'a mut Keep<'a>) -> Self {
        let checkpointer = interval.map(|interval| (Timer::new(interval), keep));
        Self { notes, shared: SharedScan::default(), checkpointer }
    }

    /// Reports progress, and saves `notes` if the work is stopped or a checkpoint is due.
    pub async fn report(
        &mut self,
        progress: Progress,
        observer: &mut Observer<'_>,
        notes: impl FnOnce() -> Vec<u8>,
    ) -> Result<()> {
        let reported = progress.report(observer).await;
        if let Some((timer, keep)) = &mut self.checkpointer
            && (reported.is_err() || timer.is_due())
        {
            keep(&notes())?;
            timer.restart();
        }
        reported
    }

    /// Leaves `notes` for the checkpoints of the drawing, if there will be any.
    pub fn finish(&mut self, notes: impl FnOnce() -> Vec<u8>) {
        self.notes = if self.checkpointer.is_some() { notes() } else { Vec::new() };
    }
}
