//! Drawing whatever saved state still lacks, and saving it on the way.

use std::time::{Duration, Instant};

use super::gauge::Gauge;
use super::job::Job;
use super::renderer::Renderer;
use crate::error::{ErrorKind, Result};
use crate::figures::engine::{Finished, Mark};
use crate::film::plane::Split;
use crate::progress::Observer;
use crate::scene::levels::Levels;
use crate::state::record::Band;
use crate::state::saved::State;

/// Saves unfinished state: at intervals, and when the work is stopped.
pub struct Checkpointer<'a> {
    pub interval: Duration,
    pub keep: &'a mut dyn FnMut(&State) -> Result<()>,
}

pub enum Filled {
    /// The state is finished.
    Stored,
    /// One renderer drew everything and still holds it, which saves a copy. The state is empty.
    Held(Box<Renderer>),
}

impl Job {
    /// Draws the rest of `state`, which is for this job's scene.
    pub(crate) fn fill(
        &self,
        state: &mut State,
        may_hold: bool,
        mut checkpointer: Option<Checkpointer<'_>>,
        observer: &mut Observer<'_>,
    ) -> Result<Filled> {
        self.note_plan(state);
        let mut kept = state.record.bands.clone();
        let filled = self.fill_tiles(state, may_hold, checkpointer.as_mut(), &mut kept, observer);
        // The tile under way goes with a device that fails, but those before it are here.
        if let (Err(error), Some(checkpointer)) = (&filled, checkpointer)
            && error.kind() == ErrorKind::Device
            && state.record.bands != kept
        {
            (checkpointer.keep)(state)?;
        }
        filled
    }

    /// `kept` is how far the last checkpoint had come.
    fn fill_tiles(
        &self,
        state: &mut State,
        may_hold: bool,
        mut checkpointer: Option<&mut Checkpointer<'_>>,
        kept: &mut Vec<Band>,
        observer: &mut Observer<'_>,
    ) -> Result<Filled> {
        let mut kept_at = Instant::now();
        'tiles: while let Some(Band { rows, mark }) = state.unfinished() {
            let rows = rows.start..rows.end.min(rows.start + self.tile_rows()?);
            let gauge = Gauge::new(state, &rows, mark);
            let end = state.share.steps.end;
            let mut renderer = self.renderer_of(rows.clone(), mark, end);
            while !renderer.is_done() {
                renderer.run_slice()?;
                let reported = gauge.overall(renderer.progress()).report(observer);
                let is_due = |checkpointer: &&mut Checkpointer<'_>| {
                    reported.is_err()
                        || kept_at.elapsed() >= checkpointer.interval && gauge.has_more(&renderer)
                };
                let Some(checkpointer) = checkpointer.as_deref_mut().filter(is_due) else {
                    reported?;
                    continue;
                };
                self.absorb(state, end, &mut renderer)?;
                (checkpointer.keep)(state)?;
                reported?;
                (kept_at, *kept) = (Instant::now(), state.record.bands.clone());
                match self.scene().film().split() {
                    // The store has added these samples, so the renderer must not give them again.
                    Split::Samples => continue 'tiles,
                    Split::Rows => {}
                }
            }
            if may_hold && rows == (0..self.scene().size()[1]) && gauge.is_first() {
                return Ok(Filled::Held(Box::new(renderer)));
            }
            self.absorb(state, end, &mut renderer)?;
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
    pub(crate) fn absorb(
        &self,
        state: &mut State,
        end: u64,
        renderer: &mut Renderer,
    ) -> Result<()> {
        let rows = renderer.rows.clone();
        let is_done = renderer.is_done();
        let (rows, mark) = match renderer.finished()? {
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
        state.record.overflow = state.record.overflow.or(renderer.tally()?.overflow);
        for strip in self.resolver.strips(rows) {
            state.store.put(&renderer.read(strip.clone())?)?;
            state.advance(strip, mark);
        }
        Ok(())
    }
}
