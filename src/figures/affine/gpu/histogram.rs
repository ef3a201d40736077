//! A Field of hits, on the device.

use std::ops::Range;

use wgpu::Buffer;

use crate::device::fader;
use crate::device::gpu::Gpu;
use crate::device::recycler::{Recycled, Recycler};
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::figures::affine::film::{HITS, TINT_SUMS};
use crate::film::fading::Fading;
use crate::film::field::Field;
use crate::film::tile::Region;

/// As in `shaders/affine/count.wgsl`.
pub const LOW_BITS: u32 = 28;

/// A count for each cell, as `high * 2^LOW_BITS + low`.
pub struct Counts {
    pub low: Recycled<Buffer>,
    pub high: Recycled<Buffer>,
}

impl Counts {
    fn zeroed(gpu: &Gpu, recycler: &Recycler, label: &str, cells: usize) -> Self {
        let [low, high] = [(); 2].map(|()| recycler.buffer::<u32>(gpu, label, cells));
        Self { low, high }
    }

    fn upload(gpu: &Gpu, label: &str, counts: &[u64]) -> Self {
        let half = |of: fn(&u64) -> u32| {
            gpu.storage(label, &counts.iter().map(of).collect::<Vec<u32>>()).into()
        };
        Self {
            low: half(|count| (count % (1 << LOW_BITS)) as u32),
            high: half(|count| (count >> LOW_BITS) as u32),
        }
    }

    async fn read(&self, gpu: &Gpu, cells: Range<usize>) -> Result<Vec<u64>> {
        let low = gpu.read::<u32>(&self.low, cells.clone()).await?;
        let high = gpu.read::<u32>(&self.high, cells).await?;
        Ok(low
            .into_iter()
            .zip(high)
            .map(|(low, high)| (u64::from(high) << LOW_BITS) + u64::from(low))
            .collect())
    }
}

pub struct Histogram {
    pub region: Region,
    pub hits: Counts,
    /// A stand-in of one cell, unless `is_tinted`.
    pub tints: Counts,
    pub is_tinted: bool,
    /// For what it takes to paint it.
    pub recycler: Recycler,
}

pub fn fade_variant() -> Shader {
    shader!("affine/fade", "film/fading", "affine/count", "common/stream")
}

impl Histogram {
    pub fn zeroed(gpu: &Gpu, recycler: &Recycler, region: Region, is_tinted: bool) -> Self {
        let cells = region.cells();
        let tints = Counts::zeroed(gpu, recycler, "tints", if is_tinted { cells } else { 0 });
        let hits = Counts::zeroed(gpu, recycler, "hits", cells);
        Self { region, hits, tints, is_tinted, recycler: recycler.clone() }
    }

    pub fn upload(gpu: &Gpu, region: &Region, hits: &[u64], tints: &[u64]) -> Self {
        Self {
            region: region.clone(),
            hits: Counts::upload(gpu, "hits", hits),
            tints: Counts::upload(gpu, "tints", tints),
            is_tinted: !tints.is_empty(),
            recycler: Recycler::default(),
        }
    }

    pub fn fade(&self, gpu: &Gpu, fading: Fading) -> Result<()> {
        let Self { region, hits, tints, is_tinted, .. } = self;
        let film: [&Buffer; 4] = [&hits.low, &hits.high, &tints.low, &tints.high];
        fader::fade(gpu, fade_variant(), fading, (region, 1 + u32::from(*is_tinted)), &film)
    }

    pub async fn read(&self, gpu: &Gpu, rows: Range<u32>) -> Result<Field> {
        let cells = self.region.span(&rows);
        let tints =
            if self.is_tinted { self.tints.read(gpu, cells.clone()).await? } else { Vec::new() };
        let hits = self.hits.read(gpu, cells).await?;
        Ok(Field::new(self.region.width, rows).with(HITS, hits).with(TINT_SUMS, tints))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::fader::FadePass;
    use crate::device::shader::checks::assert_layout;

    #[test]
    fn the_shader_is_valid_and_its_struct_agrees() {
        assert_layout!(fade_variant(), FadePass { kept, salt, width, words });
    }
}
