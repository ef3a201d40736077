//! What a renderer asks of a back end, and the one loop that runs a back end to its end.
//!
//! An engine never blocks: it submits work, and its futures pause until the device has done it.

use std::any::Any;
use std::ops::Range;
use std::time::Duration;

use async_trait::async_trait;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::film::{Encoding, Field, Pixels, Tile, Tone};
use crate::platform::Instant;
use crate::progress::{Observer, Progress};

/// Fills the Field of one tile, a slice at a time. No result depends on how the work is sliced.
#[async_trait]
pub trait Engine: Any + Send {
    /// Does at most about `work` more steps or iterations, and returns how many it did. A GPU may
    /// still be busy with them, and then returns those of the earlier slice that it waited for,
    /// or 0 if it did not wait.
    async fn advance(&mut self, work: u64) -> Result<u64>;

    fn progress(&self) -> Progress;

    /// Waits for the work so far, and says what became of it.
    async fn tally(&mut self) -> Result<Tally>;

    /// Returns what of an unfinished tile is worth saving.
    async fn finished(&mut self) -> Result<Finished>;

    /// Returns some rows of cells, with every plane of the figure's film.
    async fn read(&mut self, rows: Range<u32>) -> Result<Field>;

    /// Paints some rows of pixels.
    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels>;
}

impl dyn Engine {
    /// Returns this engine as a back end's own type.
    pub fn downcast<T: Engine>(self: Box<Self>) -> Option<T> {
        (self as Box<dyn Any>).downcast().ok().map(|engine| *engine)
    }
}

/// The slowest device finishes a slice of this much work at once.
const FIRST_WORK: u64 = 1 << 21;

/// Cuts an engine's work into slices that each take about the same time.
pub struct Slicer {
    time: Duration,
    /// The next slice is offered this much work.
    pub work: u64,
}

impl Slicer {
    pub fn new(time: Duration) -> Self {
        Self { time, work: FIRST_WORK }
    }

    /// Runs slices until the engine is done, or until `observer` stops it. It can go on after a
    /// stop.
    pub async fn run(
        &mut self,
        engine: &mut dyn Engine,
        observer: &mut Observer<'_>,
    ) -> Result<()> {
        while !engine.progress().is_done() {
            let began = Instant::now();
            let done = engine.advance(self.work).await?;
            self.learn(done, began.elapsed());
            engine.progress().report(observer).await?;
        }
        Ok(())
    }

    /// Sizes the next slice for the worst case, that all the work offered is used, since the next
    /// cells may be far slower than the last.
    fn learn(&mut self, done: u64, time: Duration) {
        if done == 0 {
            // The time says nothing of the device's pace.
            return;
        }
        let affordable = done as f64 * self.time.as_secs_f64() / time.as_secs_f64();
        // A GPU's time can show two slices late, so the work may only double.
        let work = (affordable as u64).clamp(self.work / 2, self.work * 2);
        self.work = work.clamp(FIRST_WORK / 8, 1 << 34);
    }
}

/// What one engine is to draw. A film that is split by rows has no use for the samples.
pub struct Work {
    pub tile: Tile,
    /// The engine draws the samples from here up to `end`.
    pub from: Mark,
    pub end: u64,
}

/// The work of an unfinished tile that can be saved.
pub enum Finished {
    /// Every row has the samples up to this mark.
    Samples(Mark),
    /// The rows of cells above this one are final.
    Rows(u32),
}

/// What became of the work so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// Hits in the tile's core, or its cells that escaped. For coverage, 1 if there is any.
    pub landed: u64,
    /// The first step at which the orbit left the range of f64.
    pub overflow: Option<u64>,
}

/// How far some rows have come. Saved state holds it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    /// The samples up to here are drawn. A film that is split by rows has one step.
    pub step: u64,
    #[serde(rename = "waypoint")]
    pub scan_state: Option<ScanState>,
}

/// A point of a scanned orbit, which spares scanning up to it again.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScanState {
    pub step: u64,
    /// The bits of x and y, which no JSON reader can round.
    pub bits: [u64; 2],
}
