//! Slicing the samples of one tile, for either back end.

use std::ops::Range;

use async_trait::async_trait;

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

#[async_trait]
pub trait Plotter: Send {
    async fn plot(&mut self, samples: Range<u64>) -> Result<()>;

    /// The hits of each class, three to a cell.
    async fn classes(&self, cells: Range<usize>) -> Result<Vec<u64>>;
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

#[async_trait]
impl Engine for Sampler {
    async fn advance(&mut self, work: u64) -> Result<u64> {
        let cost = 16 + u64::from(self.orbits.figure.rising_limits()[2]) / STAYING;
        let count = (work / cost).clamp(1, MAX_SLICE_SAMPLES).min(self.samples.end - self.next);
        if count > 0 {
            self.plotter.plot(self.next..self.next + count).await?;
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

    async fn tally(&mut self) -> Result<Tally> {
        let mut landed = 0;
        for rows in chunks(self.core.clone(), (1 << 20) / self.region.width) {
            landed += self.plotter.classes(self.region.span(&rows)).await?.iter().sum::<u64>();
        }
        Ok(Tally { landed, overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Samples(Mark { step: self.next, scan_state: None }))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        let classes = self.plotter.classes(self.region.span(&rows)).await?;
        Ok(self.orbits.field(self.region.width, rows, &classes))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let cells = self.read(rows.start * tone.supersample..rows.end * tone.supersample).await?;
        tone::paint(&cells, tone, rows, encoding)
    }
}
