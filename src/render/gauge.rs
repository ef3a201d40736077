//! Measuring the progress of saved state as it is filled.

use std::ops::Range;

use super::renderer::Renderer;
use crate::figures::engine::Mark;
use crate::film::plane::Split;
use crate::progress::{Progress, Stage};
use crate::state::saved::State;

/// All the work of `state`, and what that is counted in.
pub fn total_of(state: &State) -> (u64, &'static str) {
    match state.scene.film().split() {
        Split::Samples => (state.share.steps.end - state.share.steps.start, "samples"),
        Split::Rows => (state.store.region.cells() as u64, "points"),
    }
}

/// From one tile's progress to that of a whole share.
pub struct Gauge {
    /// The work done before the tile, and the tile's own, out of 1.
    before: f64,
    tile: f64,
    is_last: bool,
    total: u64,
    unit: &'static str,
}

impl Gauge {
    pub fn new(state: &State, rows: &Range<u32>, mark: Mark) -> Self {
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

    /// Whether nothing of the share was drawn before the tile.
    pub fn is_first(&self) -> bool {
        self.before == 0.0
    }

    /// Whether any of the share is left to draw, when `renderer` has the tile.
    pub fn has_more(&self, renderer: &Renderer) -> bool {
        !(self.is_last && renderer.is_done())
    }

    pub fn overall(&self, progress: Progress) -> Progress {
        if progress.stage != Stage::Drawing || self.tile == 1.0 {
            return progress;
        }
        let share = self.before + self.tile * progress.done as f64 / progress.total.max(1) as f64;
        Progress {
            done: ((share * self.total as f64).round() as u64).min(self.total),
            total: self.total,
            unit: self.unit,
            ..progress
        }
    }
}
