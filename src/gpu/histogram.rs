//! A Field of hits, on the device.

use std::ops::Range;

use wgpu::Buffer;

use super::device::Gpu;
use crate::error::Result;
use crate::field::{Channels, Field, span};

/// As in `shaders/common/count.wgsl`.
pub const LOW_BITS: u32 = 28;

/// A count for each cell, as `high * 2^LOW_BITS + low`.
pub struct Counts {
    pub low: Buffer,
    pub high: Buffer,
}

impl Counts {
    fn zeroed(gpu: &Gpu, cells: usize) -> Self {
        Self { low: gpu.zeroed::<u32>(cells), high: gpu.zeroed::<u32>(cells) }
    }

    fn upload(gpu: &Gpu, counts: &[u64]) -> Self {
        let half = |of: fn(&u64) -> u32| gpu.storage(&counts.iter().map(of).collect::<Vec<u32>>());
        Self {
            low: half(|count| (count % (1 << LOW_BITS)) as u32),
            high: half(|count| (count >> LOW_BITS) as u32),
        }
    }

    fn read(&self, gpu: &Gpu, cells: Range<usize>) -> Result<Vec<u64>> {
        let (low, high) =
            (gpu.read::<u32>(&self.low, cells.clone())?, gpu.read::<u32>(&self.high, cells)?);
        Ok(low
            .into_iter()
            .zip(high)
            .map(|(low, high)| (u64::from(high) << LOW_BITS) + u64::from(low))
            .collect())
    }
}

pub struct Histogram {
    pub width: u32,
    pub rows: Range<u32>,
    pub hits: Counts,
    /// A stand-in of one cell, unless `is_tinted`.
    pub tints: Counts,
    pub is_tinted: bool,
}

impl Histogram {
    pub fn zeroed(gpu: &Gpu, width: u32, rows: Range<u32>, is_tinted: bool) -> Self {
        let cells = width as usize * rows.len();
        let tints = Counts::zeroed(gpu, if is_tinted { cells } else { 0 });
        Self { width, rows, hits: Counts::zeroed(gpu, cells), tints, is_tinted }
    }

    pub fn upload(gpu: &Gpu, width: u32, rows: Range<u32>, hits: &[u64], tints: &[u64]) -> Self {
        Self {
            width,
            rows,
            hits: Counts::upload(gpu, hits),
            tints: Counts::upload(gpu, tints),
            is_tinted: !tints.is_empty(),
        }
    }

    pub fn read(&self, gpu: &Gpu, rows: Range<u32>) -> Result<Field> {
        let cells = span(self.width, self.rows.start, &rows);
        let tints = if self.is_tinted { self.tints.read(gpu, cells.clone())? } else { Vec::new() };
        Ok(Field {
            width: self.width,
            rows,
            channels: Channels::Hits { hits: self.hits.read(gpu, cells)?, tints },
        })
    }
}
