//! What a renderer asks of a back end.

use std::ops::Range;

use crate::error::Result;
use crate::field::{Encoding, Field, Pixels};
use crate::plan::tone::Tone;
use crate::progress::Progress;
use crate::state::record::Mark;

/// Fills the Field of one tile, a slice at a time. No result depends on how the work is sliced.
pub trait Engine: Send {
    /// Does at most about `work` more steps or iterations, and returns how many it did. A GPU may
    /// still be busy with them.
    fn advance(&mut self, work: u64) -> Result<u64>;

    fn progress(&self) -> Progress;

    /// Waits for the work so far, and says what became of it.
    fn tally(&mut self) -> Result<Tally>;

    /// What of an unfinished tile is worth saving.
    fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Rows(0))
    }

    /// Some rows of cells.
    fn read(&mut self, rows: Range<u32>) -> Result<Field>;

    /// Some rows of pixels.
    fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels>;
}

pub enum Finished {
    /// Every row, up to a step of the orbit.
    Steps(Mark),
    /// The rows of cells above this one.
    Rows(u32),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// Hits in the tile's core, or its cells that escaped. For coverage, 1 if there is any.
    pub landed: u64,
    /// The first step at which the orbit left the range of f64.
    pub overflow: Option<u64>,
}
