//! Drawing whatever saved state still lacks, and saving it on the way.

use std::ops::Range;
use std::time::Duration;

use super::job::Job;
use super::renderer::Renderer;
use crate::error::{Error, ErrorKind, Result};
use crate::figures::engine::{Finished, Mark};
use crate::film::Split;
use crate::platform::Timer;
use crate::progress::{Observer, Progress, Stage};
use crate::scene::Levels;
use crate::state::record::Band;
use crate::state::saved::State;

type Keep<'a> = dyn FnMut(&State) -> Result<()> + 'a;

/// Saves unfinished state: at intervals, and when the work is stopped.
pub struct Checkpointer<'a> {
    pub timer: Timer,
    keep: &'a mut Keep<'a>,
    /// How far the state had come when it was last saved.
    saved: Vec<Band>,
}

impl<'a> Checkpointer<'a> {
    pub fn new(interval: Duration, state: &State, keep: &'a mut Keep<'a>) -> Self {
        Self { timer: Timer::new(interval), keep, saved: state.record.bands.clone() }
    }

    fn save(&mut self, state: &State) -> Result<()> {
        (self.keep)(state)?;
        self.saved.clone_from(&state.record.bands);
        self.timer.restart();
        Ok(())
    }

    pub fn save_if_advanced(&mut self, state: &State) -> Result<()> {
        if self.saved == state.record.bands { Ok(()) } else { self.save(state) }
    }
}

pub enum Filled {
    /// The state is finished.
    Stored,
    /// One renderer drew everything and still holds it, which saves a copy. The state is empty.
    Held(Box<Renderer>),
}

impl Job {
    /// Draws the rest of `state`, which is for this job's scene.
    pub(crate) async fn fill(
        &self,
        state: &mut State,
        may_hold: bool,
        mut checkpointer: Option<Checkpointer<'_>>,
        observer: &mut Observer<'_>,
    ) -> Result<Filled> {
        self.note_plan(state);
        let filled = self.fill_tiles(state, may_hold, checkpointer.as_mut(), observer).await;
        // The tile under way goes with a device that fails, but those before it are here.
        if let (Err(error), Some(checkpointer)) = (&filled, &mut checkpointer)
            && error.kind() == ErrorKind::Device
        {
            checkpointer.save_if_advanced(state)?;
        }
        filled
    }

    async fn fill_tiles(
        &self,
        state: &mut State,
        may_hold: bool,
        mut checkpointer: Option<&mut Checkpointer<'_>>,
        observer: &mut Observer<'_>,
    ) -> Result<Filled> {
        'tiles: while let Some(Band { rows, mark }) = state.unfinished() {
            let rows = rows.start..rows.end.min(rows.start + self.tile_rows()?);
            let gauge = Gauge::new(state, &rows, mark);
            let end = state.share.steps.end;
            let mut renderer = self.renderer_of(rows.clone(), mark, end);
            loop {
                let timer = checkpointer.as_ref().map(|checkpointer| checkpointer.timer);
                let mut is_stopped = false;
                let must_save = |progress: Progress| {
                    is_stopped = observer(gauge.overall(progress)).is_break();
                    is_stopped || timer.is_some_and(Timer::is_due) && gauge.has_more(progress)
                };
                if !renderer.run_until(must_save).await? {
                    break;
                }
                if let Some(checkpointer) = &mut checkpointer {
                    self.absorb(state, end, &mut renderer).await?;
                    checkpointer.save(state)?;
                }
                if is_stopped {
                    return Err(Error::cancelled());
                }
                if self.scene().film().split() == Split::Samples {
                    // The store has added these samples, so the renderer must not give them again.
                    continue 'tiles;
                }
            }
            if may_hold && rows == (0..self.scene().size()[1]) && gauge.is_first() {
                return Ok(Filled::Held(Box::new(renderer)));
            }
            self.absorb(state, end, &mut renderer).await?;
        }
        Ok(Filled::Stored)
    }

    /// Records what a later run must know of the plan.
    pub(crate) fn note_plan(&self, state: &mut State) {
        let record = &mut state.record;
        record.levels = self.resolver.levels().map(Levels::to_toml);
        record.sampling_signature = self.plan.sampling_signature();
        record.set_warnings(&self.resolver.warnings);
    }

    /// Copies what `renderer` has finished of the steps up to `end` into `state`. If the device
    /// fails meanwhile, `state` records just what it got.
    pub(crate) async fn absorb(
        &self,
        state: &mut State,
        end: u64,
        renderer: &mut Renderer,
    ) -> Result<()> {
        let rows = renderer.rows.clone();
        let is_done = renderer.is_done();
        let (rows, mark) = match renderer.finished().await? {
            // An orbit that overflows ends early.
            Finished::Samples(mark) => {
                (rows.clone(), Mark { step: if is_done { end } else { mark.step }, ..mark })
            }
            Finished::Rows(cells) => {
                let bottom = if is_done {
                    rows.end
                } else {
                    cells / self.scene().settings.sampling.supersample
                };
                (
                    rows.start..bottom.clamp(rows.start, rows.end),
                    Mark { step: end, scan_state: None },
                )
            }
        };
        state.record.overflow = state.record.overflow.or(renderer.tally().await?.overflow);
        for strip in self.resolver.strips(rows) {
            state.store.put(&renderer.read(strip.clone()).await?)?;
            state.advance(strip, mark);
        }
        Ok(())
    }
}

/// Returns all the work of `state`, and what that is counted in.
pub fn total_of(state: &State) -> (u64, &'static str) {
    match state.scene.film().split() {
        Split::Samples => (state.share.steps.end - state.share.steps.start, "samples"),
        Split::Rows => (state.store.region.cells() as u64, "points"),
    }
}

/// Turns one tile's progress into that of a whole share.
struct Gauge {
    /// The work done before the tile, and the tile's own, out of 1.
    before: f64,
    tile: f64,
    is_last: bool,
    total: u64,
    unit: &'static str,
}

impl Gauge {
    fn new(state: &State, rows: &Range<u32>, mark: Mark) -> Self {
        let share = &state.share;
        let [done, all] = share.work(&state.record.bands);
        let tile = rows.len() as u128 * u128::from(share.steps.end - mark.step);
        let (total, unit) = total_of(state);
        Self {
            before: done as f64 / all as f64,
            tile: tile as f64 / all as f64,
            is_last: done + tile == all,
            total,
            unit,
        }
    }

    /// Returns whether nothing of the share was drawn before the tile.
    fn is_first(&self) -> bool {
        self.before == 0.0
    }

    /// Returns whether any of the share is left to draw, given the tile's progress.
    fn has_more(&self, progress: Progress) -> bool {
        !(self.is_last && progress.is_done())
    }

    fn overall(&self, progress: Progress) -> Progress {
        if progress.stage != Stage::Drawing || self.tile == 1.0 {
            return progress;
        }
        let share = self.before + self.tile * progress.share();
        Progress {
            done: ((share * self.total as f64).round() as u64).min(self.total),
            total: self.total,
            unit: self.unit,
            ..progress
        }
    }
}
