//! Slicing the samples of one tile, for either back end.

use std::ops::Range;

use super::plan::Orbits;
use super::tone;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Mark, Tally};
use crate::film::field::Field;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tile::{Region, chunks};
use crate::film::tone::Tone;
use crate::progress::{Progress, Stage};

/// Samples in one slice.
pub const MAX_SLICE_SAMPLES: u64 = 1 << 21;

/// About one sample in this many runs to the highest limit: the set without its two largest parts.
const STAYING: u64 = 128;

pub trait Plotter: Send {
    fn plot(&mut self, samples: Range<u64>) -> Result<()>;

    /// The hits of each class, three to a cell.
    fn classes(&self, cells: Range<usize>) -> Result<Vec<u64>>;
}

pub struct Sampler {
    pub orbits: Orbits,
    pub plotter: Box<dyn Plotter>,
    pub region: Region,
    /// The rows that are not its halo.
    pub core: Range<u32>,
    pub samples: Range<u64>,
    pub next: u64,
}

impl Engine for Sampler {
    fn advance(&mut self, work: u64) -> Result<u64> {
        let cost = 16 + u64::from(self.orbits.figure.rising_limits()[2]) / STAYING;
        let count = (work / cost).clamp(1, MAX_SLICE_SAMPLES).min(self.samples.end - self.next);
        if count > 0 {
            self.plotter.plot(self.next..self.next + count)?;
        }
        self.next += count;
        Ok(count * cost)
    }

    fn progress(&self) -> Progress {
        let Range { start, end } = self.samples;
        Progress {
            stage: Stage::Drawing,
            done: self.next - start,
            total: end - start,
            unit: "samples",
        }
    }

    fn tally(&mut self) -> Result<Tally> {
        let strips = chunks(self.core.clone(), (1 << 20) / self.region.width);
        let hits = strips
            .map(|rows| Ok(self.plotter.classes(self.region.span(&rows))?.iter().sum::<u64>()));
        Ok(Tally { landed: hits.sum::<Result<u64>>()?, overflow: None })
    }

    fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Samples(Mark { step: self.next, scan_state: None }))
    }

    fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        let classes = self.plotter.classes(self.region.span(&rows))?;
        Ok(self.orbits.field(self.region.width, rows, &classes))
    }

    fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let cells = self.read(rows.start * tone.supersample..rows.end * tone.supersample)?;
        tone::paint(&cells, tone, rows, encoding)
    }
}
