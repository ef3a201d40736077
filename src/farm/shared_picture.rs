//! Drawing one picture on several devices.
//!
//! Each free device draws the next piece on a thread of its own, and the calling thread adds
//! finished pieces to the state. Samples are added in order, since saved state can only say that
//! they are drawn up to some step. So a checkpoint is that of a single device, and any number of
//! devices can go on from it.

use std::time::Duration;

use super::pieces::{Piece, Pieces};
use super::scheduler::{Assignment, Scheduler};
use crate::device::failover::DeviceSet;
use crate::error::{ErrorKind, Result};
use crate::film::Split;
use crate::platform::Instant;
use crate::platform::threads::block_on;
use crate::progress::{Observer, Progress, Stage};
use crate::render::fill::{Checkpointer, total_of};
use crate::render::job::Job;
use crate::render::renderer::Renderer;
use crate::state::saved::State;

/// Draws the rest of `state`. What was finished before a stop or a failure is saved.
pub fn fill(
    set: &mut DeviceSet<'_>,
    job: &Job,
    state: &mut State,
    checkpointer: Option<Checkpointer<'_>>,
    observer: &mut Observer<'_>,
) -> Result<()> {
    job.note_plan(state);
    let jobs = Vec::from_iter(set.devices.iter().map(|device| job.on_device(device)));
    let rates = vec![None; jobs.len()];
    let failed_device = &mut set.failed_device;
    let mut picture = SharedPicture { jobs: &jobs, state, checkpointer, rates, failed_device };
    let outcome = std::thread::scope(|scope| picture.run(&mut Scheduler::new(scope), observer));
    // A failure to write may have left the state with samples that it does not record.
    if outcome.as_ref().is_err_and(|error| error.kind() != ErrorKind::Output)
        && let Some(checkpointer) = &mut picture.checkpointer
    {
        checkpointer.save_if_advanced(picture.state)?;
    }
    outcome
}

/// A device's index, and the piece that it draws.
type Key = (usize, Piece);

/// The renderer, which is unfinished after a halt, and how long it ran.
type Drawn = Result<(Renderer, Duration)>;

struct SharedPicture<'a, 'b> {
    /// The same plan on each device.
    jobs: &'a [Job],
    state: &'a mut State,
    checkpointer: Option<Checkpointer<'b>>,
    /// Each device's steps a second in its last piece.
    rates: Vec<Option<f64>>,
    failed_device: &'a mut usize,
}

impl SharedPicture<'_, '_> {
    fn run(
        &mut self,
        scheduler: &mut Scheduler<'_, '_, Key, Drawn>,
        observer: &mut Observer<'_>,
    ) -> Result<()> {
        let split = self.state.scene.film().split();
        let tile_rows = self.jobs.iter().map(Job::tile_rows).collect::<Result<Vec<u32>>>()?;
        let tile_rows = tile_rows.into_iter().min().unwrap_or(1);
        let interval = self.checkpointer.as_ref().map(|checkpointer| checkpointer.timer.interval);
        let next_in_line = if split == Split::Samples { 1 } else { self.jobs.len() };
        while let Some(band) = self.state.unfinished() {
            let whole = Piece { band, end: self.state.share.steps.end };
            let mut pieces = Pieces::new(whole, split, self.jobs.len(), tile_rows, interval);
            while self.assign(&mut pieces, scheduler) {
                if let Err(stop) = self.progress(scheduler.assignments()).send(observer) {
                    return self.halt(scheduler, split).and(Err(stop));
                }
                let running = scheduler.assignments();
                match running.iter().take(next_in_line).position(Assignment::has_ended) {
                    Some(ended) => _ = self.absorb(scheduler.join(ended))?,
                    None => scheduler.wait(),
                }
                if let Some(checkpointer) = &mut self.checkpointer
                    && checkpointer.timer.is_due()
                    && self.state.unfinished().is_some()
                {
                    checkpointer.save_if_advanced(self.state)?;
                }
            }
        }
        Ok(())
    }

    /// Gives each free device the next piece. Returns whether any device has one.
    fn assign(&self, pieces: &mut Pieces, scheduler: &mut Scheduler<'_, '_, Key, Drawn>) -> bool {
        let reached = self.state.unfinished().map(|band| band.mark).unwrap_or_default();
        for (device, job) in self.jobs.iter().enumerate() {
            if scheduler.assignments().iter().any(|running| running.key.0 == device) {
                continue;
            }
            let Some(piece) = pieces.next(self.rates[device], reached) else { continue };
            let job = job.clone();
            scheduler.start((device, piece.clone()), move |observer| {
                let began = Instant::now();
                let mut renderer = job.renderer_of(piece.band.rows, piece.band.mark, piece.end);
                match renderer.run_to_end(observer) {
                    Err(error) if error.kind() != ErrorKind::Cancelled => Err(error),
                    _ => Ok((renderer, began.elapsed())),
                }
            });
        }
        !scheduler.assignments().is_empty()
    }

    /// Adds what a device drew to the state. Returns whether that was all of its piece.
    fn absorb(&mut self, ((device, piece), drawn): (Key, Drawn)) -> Result<bool> {
        let absorbed = drawn.and_then(|(mut renderer, time)| {
            block_on(self.jobs[0].absorb(self.state, piece.end, &mut renderer))?;
            Ok((renderer.is_done(), time))
        });
        let (is_done, time) = absorbed.inspect_err(|_| *self.failed_device = device)?;
        self.rates[device] = Some(piece.steps() as f64 / time.as_secs_f64());
        Ok(is_done)
    }

    /// Stops every device, and adds as much of their work as saved state can hold.
    fn halt(&mut self, scheduler: &mut Scheduler<'_, '_, Key, Drawn>, split: Split) -> Result<()> {
        scheduler.halt();
        while self.checkpointer.is_some() && !scheduler.assignments().is_empty() {
            if !self.absorb(scheduler.join(0))? && split == Split::Samples {
                break;
            }
        }
        Ok(())
    }

    fn progress(&self, running: &[Assignment<'_, Key, Drawn>]) -> Progress {
        let [stored, all] = self.state.share.work(&self.state.record.bands);
        let under_way: f64 =
            running.iter().map(|piece| piece.key.1.work() as f64 * piece.share_drawn()).sum();
        let share = (stored as f64 + under_way) / all as f64;
        let (total, unit) = total_of(self.state);
        Progress { stage: Stage::Drawing, done: (share * total as f64) as u64, total, unit }
    }
}
