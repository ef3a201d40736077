//! What a renderer asks of a back end, and the one loop that runs a back end to its end.
//!
//! An engine never blocks: it submits work, and its futures pause until the device has done it.

use std::any::Any;
use std::ops::Range;
use std::time::Duration;

use async_trait::async_trait;
use serde::{Deserialize, Serialize};

use crate::device::pace::Pacing;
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

    /// Returns what a GPU knows of its pace, which lets the slices come to their size sooner.
    fn pacing(&self) -> Option<Pacing> {
        None
    }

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

const MAX_WORK: u64 = 1 << 34;

/// The work grows so many times at once where the device was idle for all but such a share of a
/// slice's time.
const IDLE_GROWTH: u32 = 8;

/// Cuts an engine's work into slices that each take about the same time.
///
/// On a GPU, the first slice is half of what the same shader was last seen to manage. A shader would
/// have to be a hundred times slower on the new work for a slice of 40 ms to reach a watchdog's 2 s.
pub struct Slicer {
    time: Duration,
    /// The next slice is offered this much work.
    pub work: u64,
    /// The most work that the slices so far have shown to fit in the time. The last ones of a
    /// picture are often half empty.
    proven: u64,
}

impl Slicer {
    pub fn new(time: Duration) -> Self {
        Self { time, work: FIRST_WORK, proven: 0 }
    }

    /// Runs slices until the engine is done, or until `observer` stops it. It can go on after a
    /// stop.
    pub async fn run(
        &mut self,
        engine: &mut dyn Engine,
        observer: &mut Observer<'_>,
    ) -> Result<()> {
        while !engine.progress().is_done() {
            if self.proven == 0
                && let Some(Pacing { rate, .. }) = engine.pacing()
            {
                let remembered = (rate.get() * self.time.as_secs_f64() / 2.0) as u64;
                self.work = self.work.max(remembered.min(MAX_WORK));
            }
            let began = Instant::now();
            let done = engine.advance(self.work).await?;
            self.learn(done, began.elapsed(), engine.pacing());
            engine.progress().report(observer).await?;
        }
        Ok(())
    }

    /// Sizes the next slice for the worst case, that all the work offered is used, since the next
    /// cells may be far slower than the last.
    fn learn(&mut self, done: u64, waited: Duration, pacing: Option<Pacing>) {
        if done == 0 {
            // The time says nothing of the device's pace.
            return;
        }
        let busy = pacing.as_ref().and_then(|pacing| pacing.busy);
        let time = waited.max(busy.unwrap_or_default());
        let affordable = (done as f64 * self.time.as_secs_f64() / time.as_secs_f64()) as u64;
        // The host can see a GPU's time two slices late, so by its clock the work may only double.
        let is_idle = busy.is_some_and(|busy| busy * IDLE_GROWTH <= self.time);
        let growth = if is_idle { IDLE_GROWTH.into() } else { 2 };
        let work = affordable.clamp(self.work / 2, self.work * growth);
        self.work = work.clamp(FIRST_WORK / 8, MAX_WORK);
        self.proven = self.proven.max(affordable.min(self.work));
        if let Some(Pacing { rate, .. }) = pacing {
            rate.set(self.proven as f64 / self.time.as_secs_f64());
        }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::pace::KernelRate;

    const SLICE: Duration = Duration::from_millis(40);

    /// Returns the times of twelve slices on a device with this `speed`. The host `sees` only that
    /// share of each.
    fn slices(speed: f64, sees: f64, rate: &KernelRate) -> Vec<Duration> {
        let mut slicer = Slicer::new(SLICE);
        let slice = |_| {
            let busy = Duration::from_secs_f64(slicer.work as f64 / speed);
            let pacing = Pacing { rate: rate.clone(), busy: Some(busy) };
            slicer.learn(slicer.work, busy.mul_f64(sees), Some(pacing));
            busy
        };
        (0..12).map(slice).collect()
    }

    #[test]
    fn slices_soon_fill_their_time_on_any_device_and_never_overrun_it() {
        for speed in [1e8, 1e9, 1e10, 1e11] {
            for sees in [1.0, 0.01] {
                let rate = KernelRate::default();
                let times = slices(speed, sees, &rate);
                assert!(times.iter().all(|time| *time <= SLICE.mul_f64(1.01)), "{times:?}");
                assert!(times[5] > SLICE / 2, "{times:?}");
                assert!((rate.get() / speed - 1.0).abs() < 0.01);
            }
        }
    }
}
