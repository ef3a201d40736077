//! One frame's plan and engine. Its cells are finished colours, which painting only averages.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use glam::Vec4;
use rayon::prelude::*;

use super::resample::{DiveFrame, Polar};
use super::strips::{Strip, StripId};
use crate::device::Device;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally, Work};
use crate::figures::plan::{CPU_TILE_BYTES, Plan};
use crate::film::paint::paint;
use crate::film::plane::COUNTS;
use crate::film::{Encoding, Field, Lighting, Pixels, PlaneOf, Region, Tone};
use crate::math::srgb;
use crate::progress::{Progress, Stage};
use crate::warning::Warnings;

/// A cell holds red, green, blue and alpha, from the lowest byte.
pub const COLORS: PlaneOf<u32> = PlaneOf::replaced(COUNTS);

#[derive(Clone, Debug)]
pub struct FramePlan {
    pub frame: DiveFrame,
    pub polar: Arc<Polar>,
    pub strips: Arc<BTreeMap<StripId, Arc<Strip>>>,
}

impl Plan for FramePlan {
    fn cells_per_tile(&self, _: &Device) -> u64 {
        (CPU_TILE_BYTES / size_of::<u32>()) as u64
    }

    fn engine(&self, device: &Device, Work { tile, .. }: Work) -> Box<dyn Engine> {
        let cells =
            self.frame.resample(device.vectors.level, &self.polar, &self.strips, tile.rows.clone());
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

#[derive(Clone, Copy)]
pub struct Colors<'a> {
    pub region: &'a Region,
    pub cells: &'a [u32],
}

impl Colors<'_> {
    pub fn paint(self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Pixels {
        if tone.leaves_cells_alone() && encoding != Encoding::Light {
            let cells = self.region.rows_of(self.cells, &rows).par_iter().with_min_len(1 << 16);
            return Pixels::Bytes(cells.map(|cell| cell.to_le_bytes()).collect());
        }
        paint(self.region.width, tone, rows, encoding, |_| self)
    }
}

impl Lighting for Colors<'_> {
    fn light_row(&mut self, row: u32, lights: &mut [Vec4]) -> Range<usize> {
        let cells = self.region.rows_of(self.cells, &(row..row + 1));
        for (light, cell) in lights.iter_mut().zip(cells) {
            *light = srgb::to_light(srgb::from_bytes(cell.to_le_bytes()));
        }
        0..lights.len()
    }
}
