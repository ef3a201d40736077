//! One picture on several devices.
//!
//! Each free device draws the next piece on a thread of its own, and the calling thread adds
//! finished pieces to the state. Samples are added in order, since saved state can only say that
//! they are drawn up to some step. So a checkpoint is that of a single device, and any number of
//! devices can go on from it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread::{Scope, ScopedJoinHandle};
use std::time::{Duration, Instant};

use super::pieces::{Piece, Pieces};
use crate::device::Device;
use crate::error::{Error, ErrorKind, Result};
use crate::film::plane::Split;
use crate::progress::{Observer, Progress, Stage};
use crate::render::drawer::Drawer;
use crate::render::fill::Checkpointer;
use crate::render::gauge::total_of;
use crate::render::job::Job;
use crate::render::renderer::Renderer;
use crate::state::saved::State;

/// Between two looks at the pieces that are being drawn.
const WATCH: Duration = Duration::from_millis(2);

pub struct Team<'a> {
    /// The first also plans and paints.
    pub devices: &'a [Device],
    /// The device that an error is from.
    pub culprit: usize,
}

impl<'a> Team<'a> {
    pub fn of(devices: &'a [Device]) -> Self {
        Self { devices, culprit: 0 }
    }

    /// Draws the rest of `state`. What was finished before a stop or a failure is saved.
    pub fn fill(
        &mut self,
        job: &Job,
        state: &mut State,
        checkpointer: Option<Checkpointer<'_>>,
        observer: &mut Observer<'_>,
    ) -> Result<()> {
        job.note_plan(state);
        let drawers = self.devices.iter().map(|device| Drawer::new(job, device));
        let drawers = drawers.collect::<Result<Vec<Drawer>>>()?;
        let is_halted = AtomicBool::new(false);
        let mut filling = Filling {
            job,
            state,
            checkpointer,
            kept_at: Instant::now(),
            is_worth_keeping: false,
            drawers: &drawers,
            rates: vec![None; drawers.len()],
            is_halted: &is_halted,
            culprit: &mut self.culprit,
        };
        let outcome = std::thread::scope(|scope| {
            let outcome = filling.run(scope, observer);
            is_halted.store(true, Relaxed);
            outcome
        });
        // A failure to write may have left the state with samples that it does not record.
        if outcome.as_ref().is_err_and(|error| error.kind() != ErrorKind::Output) {
            filling.keep()?;
        }
        outcome
    }
}

/// One piece on one device.
struct Turn<'scope> {
    member: usize,
    piece: Piece,
    thousandths: Arc<AtomicU64>,
    /// It gives the renderer, which is unfinished after a halt, and how long that ran.
    thread: ScopedJoinHandle<'scope, Result<(Renderer, Duration)>>,
}

struct Filling<'a, 'b> {
    job: &'a Job,
    state: &'a mut State,
    checkpointer: Option<Checkpointer<'b>>,
    kept_at: Instant,
    /// Whether the state holds more than the checkpoint.
    is_worth_keeping: bool,
    drawers: &'a [Drawer],
    /// Each device's steps a second in its last piece.
    rates: Vec<Option<f64>>,
    is_halted: &'a AtomicBool,
    culprit: &'a mut usize,
}

impl<'a> Filling<'a, '_> {
    fn run<'scope>(
        &mut self,
        scope: &'scope Scope<'scope, '_>,
        observer: &mut Observer<'_>,
    ) -> Result<()>
    where
        'a: 'scope,
    {
        let (split, count) = (self.state.scene.film().split(), self.drawers.len());
        let tile_rows = self.drawers.iter().map(|drawer| drawer.tile_rows).min().unwrap_or(1);
        let interval = self.checkpointer.as_ref().map(|checkpointer| checkpointer.interval);
        while let Some(band) = self.state.unfinished() {
            let whole = Piece { band, end: self.state.share.steps.end };
            let mut pieces = Pieces::new(whole, split, count, tile_rows, interval);
            // In the order of their pieces.
            let mut turns: Vec<Turn<'scope>> = Vec::new();
            loop {
                let reached = self.state.unfinished().map(|band| band.mark).unwrap_or_default();
                for member in 0..count {
                    if turns.iter().all(|turn| turn.member != member) {
                        let piece = pieces.next(self.rates[member], reached);
                        turns.extend(piece.map(|piece| self.begin(scope, member, piece)));
                    }
                }
                if turns.is_empty() {
                    break;
                }
                if let Err(stop) = self.progress(&turns).tell(observer) {
                    return self.halt(turns, split).and(Err(stop));
                }
                let next_in_line = if split == Split::Samples { 1 } else { count };
                match turns.iter().take(next_in_line).position(|turn| turn.thread.is_finished()) {
                    Some(ended) => _ = self.absorb(turns.remove(ended))?,
                    None => std::thread::sleep(WATCH),
                }
                let is_due = interval.is_some_and(|interval| self.kept_at.elapsed() >= interval);
                if is_due && self.state.unfinished().is_some() {
                    self.keep()?;
                }
            }
        }
        Ok(())
    }

    fn begin<'scope>(
        &self,
        scope: &'scope Scope<'scope, '_>,
        member: usize,
        piece: Piece,
    ) -> Turn<'scope>
    where
        'a: 'scope,
    {
        let (drawer, is_halted) = (&self.drawers[member], self.is_halted);
        let thousandths = Arc::new(AtomicU64::new(0));
        let (Piece { band, end }, drawn) = (piece.clone(), thousandths.clone());
        let thread = scope.spawn(move || {
            let (began, mut renderer) = (Instant::now(), drawer.renderer(band, end));
            while !renderer.is_done() && !is_halted.load(Relaxed) {
                renderer.run_slice()?;
                if let Progress { stage: Stage::Drawing, done, total, .. } = renderer.progress() {
                    drawn.store((1e3 * done as f64 / total.max(1) as f64) as u64, Relaxed);
                }
            }
            Ok((renderer, began.elapsed()))
        });
        Turn { member, piece, thousandths, thread }
    }

    /// Waits for a turn, and adds what it drew. Returns whether that was all of its piece.
    fn absorb(&mut self, Turn { member, piece, thread, .. }: Turn<'_>) -> Result<bool> {
        let mut blame = |_: &Error| *self.culprit = member;
        let outcome = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        let (mut renderer, time) = outcome.inspect_err(&mut blame)?;
        self.job.absorb(self.state, piece.end, &mut renderer).inspect_err(blame)?;
        self.is_worth_keeping = true;
        self.rates[member] = Some(piece.steps() as f64 / time.as_secs_f64());
        Ok(renderer.is_done())
    }

    /// Stops every device, and adds as much of their work as saved state can hold.
    fn halt(&mut self, turns: Vec<Turn<'_>>, split: Split) -> Result<()> {
        self.is_halted.store(true, Relaxed);
        if self.checkpointer.is_some() {
            for turn in turns {
                if !self.absorb(turn)? && split == Split::Samples {
                    break;
                }
            }
        }
        Ok(())
    }

    fn keep(&mut self) -> Result<()> {
        if let Some(checkpointer) = self.checkpointer.as_mut().filter(|_| self.is_worth_keeping) {
            self.is_worth_keeping = false;
            (checkpointer.keep)(self.state)?;
            self.kept_at = Instant::now();
        }
        Ok(())
    }

    fn progress(&self, turns: &[Turn<'_>]) -> Progress {
        let [done, all] = self.state.share.work(&self.state.record.bands);
        let drawn =
            |turn: &Turn<'_>| turn.piece.work() * u128::from(turn.thousandths.load(Relaxed)) / 1000;
        let share = (done + turns.iter().map(drawn).sum::<u128>()) as f64 / all as f64;
        let (total, unit) = total_of(self.state);
        Progress { stage: Stage::Drawing, done: (share * total as f64) as u64, total, unit }
    }
}
