//! One frame's plan, and its engine on the CPU.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;

use super::colors::{COLORS, Colors};
use super::gpu::{BYTES_PER_CELL, GpuFrame};
use super::resample::{DiveFrame, Polar};
use super::strips::{Strip, StripId};
use crate::device::Device;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally, Work};
use crate::figures::plan::{CPU_TILE_BYTES, Plan};
use crate::film::{Encoding, Field, Pixels, Region, Tone};
use crate::progress::{Progress, Stage};
use crate::warning::Warnings;

#[derive(Clone, Debug)]
pub struct FramePlan {
    pub frame: DiveFrame,
    pub strips: Arc<BTreeMap<StripId, Arc<Strip>>>,
}

impl Plan for FramePlan {
    fn cells_per_tile(&self, device: &Device) -> u64 {
        let on_gpu = device.gpu.as_ref().map(|gpu| gpu.cells_per_tile(BYTES_PER_CELL));
        on_gpu.unwrap_or((CPU_TILE_BYTES / size_of::<u32>()) as u64)
    }

    fn engine(&self, device: &Device, Work { tile, .. }: Work) -> Box<dyn Engine> {
        if let Some(gpu) = &device.gpu {
            return Box::new(GpuFrame::new(gpu, self.frame, &self.strips, tile.region()));
        }
        let geometry = self.frame.geometry;
        let name = format!("{geometry:?}");
        let polar = device.cache.recall(&name).unwrap_or_else(|| Arc::new(Polar::new(geometry)));
        device.cache.keep(&name, &polar, 1);
        let cells =
            self.frame.resample(device.vectors.level, &polar, &self.strips, tile.rows.clone());
        Box::new(Resampled { region: tile.region(), cells })
    }

    fn explain(&self, _: u64, _: u64) -> Warnings {
        Warnings::default()
    }
}

/// Resampling is so quick that it is done before the first slice.
struct Resampled {
    region: Region,
    cells: Vec<u32>,
}

#[async_trait]
impl Engine for Resampled {
    async fn advance(&mut self, _: u64) -> Result<u64> {
        Ok(0)
    }

    fn progress(&self) -> Progress {
        let cells = self.cells.len() as u64;
        Progress { stage: Stage::Drawing, done: cells, total: cells, unit: "points" }
    }

    async fn tally(&mut self) -> Result<Tally> {
        // A frame of one colour shows nothing.
        let is_varied =
            self.cells.len() == 1 || self.cells.iter().any(|cell| *cell != self.cells[0]);
        Ok(Tally { landed: is_varied.into(), overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        Ok(Finished::Rows(self.region.rows.end))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        let cells = self.region.rows_of(&self.cells, &rows).to_vec();
        Ok(Field::new(self.region.width, rows).with(COLORS, cells))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        Ok(Colors { region: &self.region, cells: &self.cells }.paint(tone, rows, encoding))
    }
}
