//! Drawing whatever saved state still lacks, and saving it on the way.

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::job::Job;
use super::plan::Plan;
use super::renderer::Renderer;
use super::stored::Stored;
use crate::engine::Finished;
use crate::error::Result;
use crate::progress::{Observer, Progress, Stage};
use crate::scene::levels::Levels;
use crate::state::State;
use crate::state::record::{Band, Mark};

/// Saves unfinished state: at intervals, and when the work is stopped.
pub struct Keeper<'a> {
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
        mut keeper: Option<Keeper<'_>>,
        observer: &mut Observer<'_>,
    ) -> Result<Filled> {
        if !matches!(*self.planned.plan, Plan::Painted(_)) {
            state.record.levels = self.levels().map(Levels::to_toml);
            state.record.words = self.words();
            state.record.warnings = self.planned.warnings.clone();
        }
        let mut kept_at = Instant::now();
        'tiles: while let Some(Band { rows, mark }) = state.unfinished() {
            let rows = rows.start..rows.end.min(rows.start + self.tile_rows()?);
            let gauge = Gauge::new(state, &rows, mark);
            let mut renderer = Renderer::for_steps(self, rows.clone(), mark, state.share.steps.end);
            while !renderer.is_done() {
                renderer.run_slice()?;
                let told = gauge.overall(renderer.progress()).tell(observer);
                let is_due = |keeper: &&mut Keeper<'_>| {
                    told.is_err()
                        || kept_at.elapsed() >= keeper.interval && gauge.has_more(&renderer)
                };
                let Some(keeper) = keeper.as_mut().filter(is_due) else {
                    told?;
                    continue;
                };
                self.absorb(state, &rows, &mut renderer)?;
                (keeper.keep)(state)?;
                told?;
                kept_at = Instant::now();
                // Hits are added to the store, so the renderer that has given them up must go.
                if self.scene().is_orbit() {
                    continue 'tiles;
                }
            }
            if may_hold && rows == (0..self.scene().size()[1]) && gauge.before == 0.0 {
                return Ok(Filled::Held(Box::new(renderer)));
            }
            self.absorb(state, &rows, &mut renderer)?;
        }
        Ok(Filled::Stored)
    }

    /// Copies what `renderer` has finished of its `rows` into `state`.
    fn absorb(&self, state: &mut State, rows: &Range<u32>, renderer: &mut Renderer) -> Result<()> {
        let (end, is_done) = (state.share.steps.end, renderer.is_done());
        let (rows, mark) = match renderer.finished()? {
            // An orbit that overflows ends early.
            Finished::Steps(mark) => {
                (rows.clone(), Mark { step: if is_done { end } else { mark.step }, ..mark })
            }
            Finished::Rows(cells) => {
                let bottom =
                    if is_done { rows.end } else { cells / self.scene().sampling.supersample };
                (rows.start..bottom.clamp(rows.start, rows.end), Mark { step: end, waypoint: None })
            }
        };
        state.record.overflow = state.record.overflow.or(renderer.tally()?.overflow);
        self.strips(rows.clone()).try_for_each(|strip| state.store.put(&renderer.read(strip)?))?;
        state.advance(rows, mark);
        Ok(())
    }

    /// A renderer that has nothing to do but paint finished `state`.
    pub(crate) fn painter(&self, state: &Arc<State>) -> Renderer {
        Renderer::with_engine_of(
            self,
            state.share.rows.clone(),
            Box::new(Stored { job: self.clone(), state: state.clone() }),
        )
    }
}

/// From one tile's progress to that of a whole share.
struct Gauge {
    /// The work done before the tile, and the tile's own, out of 1.
    before: f64,
    tile: f64,
    is_last: bool,
    total: u64,
}

impl Gauge {
    fn new(state: &State, rows: &Range<u32>, mark: Mark) -> Self {
        let (share, store) = (&state.share, &state.store);
        let [done, all] = share.work(&state.record.bands);
        let tile = rows.len() as u128 * u128::from(share.steps.end - mark.step);
        let total = if state.scene.is_orbit() {
            share.steps.end - share.steps.start
        } else {
            store.rows.len() as u64 * u64::from(store.width)
        };
        Self {
            before: done as f64 / all as f64,
            tile: tile as f64 / all as f64,
            is_last: done + tile == all,
            total,
        }
    }

    fn has_more(&self, renderer: &Renderer) -> bool {
        !(self.is_last && renderer.is_done())
    }

    fn overall(&self, progress: Progress) -> Progress {
        if progress.stage != Stage::Drawing || self.tile == 1.0 {
            return progress;
        }
        let share = self.before + self.tile * progress.done as f64 / progress.total.max(1) as f64;
        let unit = if progress.unit == "samples" { "samples" } else { "points" };
        Progress {
            done: ((share * self.total as f64).round() as u64).min(self.total),
            total: self.total,
            unit,
            ..progress
        }
    }
}
