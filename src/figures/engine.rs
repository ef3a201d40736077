//! What a renderer asks of a back end.

use std::any::Any;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::film::field::Field;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tile::Tile;
use crate::film::tone::Tone;
use crate::progress::Progress;

/// Fills the Field of one tile, a slice at a time. No result depends on how the work is sliced.
pub trait Engine: Any + Send {
    /// Does at most about `work` more steps or iterations, and returns how many it did. A GPU may
    /// still be busy with them, and then returns those of the earlier slice that it waited for,
    /// or 0 if it did not wait.
    fn advance(&mut self, work: u64) -> Result<u64>;

    fn progress(&self) -> Progress;

    /// Waits for the work so far, and says what became of it.
    fn tally(&mut self) -> Result<Tally>;

    /// What of an unfinished tile is worth saving.
    fn finished(&mut self) -> Result<Finished>;

    /// Some rows of cells, with every plane of the figure's film.
    fn read(&mut self, rows: Range<u32>) -> Result<Field>;

    /// Some rows of pixels.
    fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels>;
}

impl dyn Engine {
    /// This engine as a back end's own type.
    pub fn downcast<T: Engine>(self: Box<Self>) -> Option<T> {
        (self as Box<dyn Any>).downcast().ok().map(|engine| *engine)
    }
}

/// What one engine is to draw. A film that is split by rows has no use for the samples.
pub struct Work {
    pub tile: Tile,
    /// The samples from here up to `end`.
    pub from: Mark,
    pub end: u64,
}

pub enum Finished {
    /// Every row, up to a sample.
    Samples(Mark),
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
