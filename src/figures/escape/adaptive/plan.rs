//! The plan of both passes, and the part of it that one engine draws.

use std::ops::Range;
use std::sync::Arc;

use super::contrast::{Contrast, MARGIN};
use super::pattern::{self, Pattern};
use crate::figures::escape::look::Look;
use crate::figures::escape::plan::iteration::Iteration;
use crate::film::Tile;
use crate::film::tile::with_halo;
use crate::progress::{Progress, Stage};
use crate::scene::Sampling;

/// The default picture's extra samples lie this share of a cell off the pixels' edges. An edge is often
/// the real axis, where the set has a spike of no width. A sample on that would darken its pixel, and
/// would run to the limit of iterations without skipping any.
const NUDGE: f64 = 1.0 / 128.0;

#[derive(Debug)]
pub struct Adaptive {
    /// The first has a cell for each pixel, and the second has the picture's cells.
    pub centers: Arc<Iteration>,
    pub cells: Arc<Iteration>,
    pub pattern: Pattern,
    pub contrast: Contrast,
}

impl Adaptive {
    /// Returns `None` if every cell is simply drawn. `planned` is for the pixels of a default
    /// picture, and for the cells of any other.
    pub fn new(sampling: &Sampling, planned: &Arc<Iteration>, look: Look) -> Option<Self> {
        let side = sampling.supersample;
        let lattice = &planned.lattice;
        let on = |lattice| Arc::new(Iteration { lattice, ..Iteration::clone(planned) });
        let (centers, cells) = if sampling.is_automatic {
            (planned.clone(), on(lattice.refined(side, pattern::lag(sampling) - NUDGE)))
        } else if sampling.adapts() {
            (on(lattice.enlarged(lattice.cells / side, side.into())), planned.clone())
        } else {
            return None;
        };
        let is_centered = sampling.is_automatic;
        // A slope needs evenly spaced cells.
        let pattern = Pattern { side, is_jittered: !look.has_halo && !is_centered, is_centered };
        Some(Self { centers, cells, pattern, contrast: Contrast::new(look, sampling) })
    }
}

/// What either back end draws.
pub struct Passes {
    pub plan: Arc<Adaptive>,
    pub tile: Tile,
    /// The tile in pixels: its core has the tile's cells, and its halo helps to judge those.
    pub pixels: Tile,
}

impl Passes {
    pub fn new(plan: &Arc<Adaptive>, tile: Tile) -> Self {
        let side = plan.pattern.side;
        let size = plan.centers.lattice.cells;
        let core = tile.rows.start / side..tile.rows.end.div_ceil(side);
        let rows = with_halo(core.clone(), MARGIN, &(0..size.y));
        Self { plan: plan.clone(), tile, pixels: Tile { width: size.x, core, rows } }
    }

    /// Returns the end of the rows that can be judged, once the centres above row `end` are drawn.
    pub fn ready(&self, end: u32) -> u32 {
        let Range { start, end: last } = self.pixels.core;
        if end >= self.pixels.rows.end {
            last
        } else {
            end.saturating_sub(MARGIN).clamp(start, last)
        }
    }

    /// Counts the first pass as one part in side^2, and the second as the rest, however few its
    /// samples are. So many rows of pixels are `sampled`, and it is only done once all of them are.
    pub fn progress(&self, centers: Progress, sampled: f64) -> Progress {
        let total = self.tile.cells() as u64;
        let first = total / u64::from(self.plan.pattern.side.pow(2));
        let share = sampled / self.pixels.core.len() as f64;
        let done = first * centers.done / centers.total + ((total - first) as f64 * share) as u64;
        Progress { stage: Stage::Drawing, done, total, unit: "points" }
    }
}
