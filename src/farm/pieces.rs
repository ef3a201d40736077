//! Cutting unfinished work into pieces for several devices, each of which asks when it is free.

use std::ops::Range;
use std::time::Duration;

use crate::figures::engine::Mark;
use crate::film::Split;
use crate::state::record::Band;

/// Long enough to dwarf reading a Field back. It is about what a stop or a failure loses, and the
/// longest that a fast device waits for a slow one.
const LONGEST: Duration = Duration::from_secs(5);

/// The samples that a device gets before its speed is known.
const FIRST_SAMPLES: u64 = 1 << 24;

/// Rows differ widely in cost, so each device gets this many pieces of them.
const ROW_PIECES: usize = 8;

/// Some rows, from a mark up to the step `end`.
#[derive(Clone)]
pub struct Piece {
    pub band: Band,
    pub end: u64,
}

impl Piece {
    pub fn steps(&self) -> u64 {
        self.end - self.band.mark.step
    }

    /// Returns its work, in the units of [`Share::work`](crate::state::saved::Share::work).
    pub fn work(&self) -> u128 {
        self.band.rows.len() as u128 * u128::from(self.steps())
    }
}

/// What is still to be handed out of one band.
pub struct Pieces {
    split: Split,
    rows: Range<u32>,
    steps: Range<u64>,
    max_rows: u32,
    max_steps: u64,
    seconds: f64,
}

impl Pieces {
    /// Cuts up `whole`. No piece has more than `tile_rows`, or is meant to last longer than
    /// `interval`.
    pub fn new(
        Piece { band, end }: Piece,
        split: Split,
        devices: usize,
        tile_rows: u32,
        interval: Option<Duration>,
    ) -> Self {
        let Band { mut rows, mark } = band;
        let max_rows = match split {
            Split::Samples => {
                rows.end = rows.end.min(rows.start + tile_rows);
                tile_rows
            }
            Split::Rows => tile_rows.min(rows.len().div_ceil(ROW_PIECES * devices) as u32),
        };
        let max_steps = (end - mark.step).div_ceil(devices as u64);
        let seconds = interval.map_or(LONGEST, |interval| interval.min(LONGEST)).as_secs_f64();
        Self { split, rows, steps: mark.step..end, max_rows, max_steps, seconds }
    }

    /// Returns a piece for a device that draws `rate` samples a second. A scanned orbit goes on
    /// from the scan state of `reached`, which is not past any piece that is still to come.
    pub fn next(&mut self, rate: Option<f64>, reached: Mark) -> Option<Piece> {
        if self.rows.is_empty() || self.steps.is_empty() {
            return None;
        }
        let mut rows = self.rows.clone();
        let mut steps = self.steps.clone();
        match self.split {
            Split::Samples => {
                let affordable = rate.map_or(0, |rate| (rate * self.seconds) as u64);
                let length = affordable.max(FIRST_SAMPLES).min(self.max_steps);
                steps.end = steps.end.min(steps.start + length);
                self.steps.start = steps.end;
            }
            Split::Rows => {
                rows.end = rows.end.min(rows.start + self.max_rows);
                self.rows.start = rows.end;
            }
        }
        Some(Piece {
            band: Band { rows, mark: Mark { step: steps.start, ..reached } },
            end: steps.end,
        })
    }
}
