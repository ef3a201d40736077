//! A film of hits on a GPU, with the shaders that drain, fade and paint it.
//!
//! WGSL has no atomic u64, so a count is two u32. Walkers add to the low one, and before that can
//! overflow, a *drain* moves its top bits to the high one.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::{BindingResource, Buffer};

use crate::device::fader;
use crate::device::gpu::{Encoder, Gpu, MAX_GROUPS, bind};
use crate::device::painter::Painter;
use crate::device::recycler::{Recycled, Recycler};
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::figures::affine::tint::{HITS, TINT_SUMS};
use crate::figures::affine::tone::Curve;
use crate::film::tile::{chunks, with_halo};
use crate::film::{Encoding, Fading, Field, Pixels, Region, Tone};

/// As in `shaders/affine/count.wgsl`.
const LOW_BITS: u32 = 28;

/// The hits that one cell can take after a drain.
pub const HITS_PER_DRAIN: u64 = (1 << 32) - (1 << LOW_BITS);

/// The cells that one submission of dots may mark, were every cell lit.
const DOT_BUDGET: u64 = 1 << 28;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct DotParams {
    sources: [u32; 2],
    marked: [u32; 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ToneParams {
    curve: Curve,
    size: [u32; 2],
}

fn drain_variant() -> Shader {
    shader!("affine/drain", "affine/count")
}

fn fade_variant() -> Shader {
    shader!("affine/fade", "film/fading", "affine/count", "common/stream")
}

fn tone_variant(is_tinted: bool, has_dots: bool) -> Shader {
    shader!("affine/tone", "film/paint", "affine/level", "affine/count", "film/pool")
        .flag("TINTED", is_tinted)
        .flag("DOTS", has_dots)
}

fn dots_variant(is_tinted: bool) -> Shader {
    shader!("affine/dots", "affine/level", "affine/count", "film/pool").flag("TINTED", is_tinted)
}

/// Returns the shaders that a preview may need to fade and paint its film.
pub fn preview_variants(is_tinted: bool) -> Vec<Shader> {
    let painting = |has_dots: bool| tone_variant(is_tinted, has_dots);
    vec![fade_variant(), painting(false), painting(true), dots_variant(is_tinted)]
}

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
        let count = |(low, high)| (u64::from(high) << LOW_BITS) + u64::from(low);
        Ok(low.into_iter().zip(high).map(count).collect())
    }
}

pub struct Histogram {
    pub region: Region,
    pub hits: Counts,
    /// It is a stand-in of one cell, unless `is_tinted`.
    pub tints: Counts,
    pub is_tinted: bool,
    /// Lends the buffers that drawing and painting take.
    pub recycler: Recycler,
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

    /// Records a drain of the hits.
    pub fn drain(&self, gpu: &Gpu, encoder: &mut Encoder) {
        const ROW: u32 = 1024;
        let groups = (self.hits.low.size() / 4).div_ceil(256) as u32;
        let bindings = bind(0, &[&self.hits.low, &self.hits.high]);
        gpu.dispatch(encoder, drain_variant(), &bindings, [groups.min(ROW), groups.div_ceil(ROW)]);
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

    /// Paints `rows` of the picture.
    pub async fn paint(
        &self,
        gpu: &Gpu,
        tone: &Tone,
        rows: Range<u32>,
        encoding: Encoding,
    ) -> Result<Pixels> {
        let Self { region, hits, tints, is_tinted, .. } = self;
        let curve = tone.curve::<Curve>()?;
        let has_dots = curve.radius > 0.0;
        let cell_rows = tone.cells_for(&rows);
        let params = ToneParams { curve: *curve, size: [region.width, region.rows.len() as u32] };
        let uniform = gpu.uniform("tone curve", &params);
        let marked = if has_dots { region.width as usize * cell_rows.len() } else { 0 };
        let marks = gpu.scratch::<u32>(marked);
        let bindings = bind(3, &[&uniform, &hits.low, &hits.high, &tints.low, &tints.high, &marks]);
        if has_dots {
            let mut encoder = gpu.encoder("dots");
            encoder.clear_buffer(&marks, 0, Some((marked * size_of::<u32>()) as u64));
            gpu.submit(encoder)?;
            self.draw_dots(gpu, curve, &cell_rows, &bindings)?;
        }
        let top = if has_dots { cell_rows.start } else { region.rows.start };
        let shader = tone_variant(*is_tinted, has_dots);
        let painter = Painter { gpu, shader, bindings, width: region.width, top };
        painter.paint(tone, rows, encoding).await
    }

    /// Marks these `rows` of cells with the dots of all the cells that are near enough.
    fn draw_dots(
        &self,
        gpu: &Gpu,
        curve: &Curve,
        rows: &Range<u32>,
        bindings: &[(u32, BindingResource<'_>)],
    ) -> Result<()> {
        let width = self.region.width;
        let within_film =
            |rows: &Range<u32>| [rows.start, rows.end].map(|row| row - self.region.rows.start);
        let at_once = DOT_BUDGET / (u64::from(width) * u64::from(2 * curve.reach + 1).pow(2));
        let sources = with_halo(rows.clone(), curve.reach * curve.side, &self.region.rows);
        for band in chunks(sources, (at_once as u32).min(MAX_GROUPS)) {
            let params = DotParams { sources: within_film(&band), marked: within_film(rows) };
            let uniform = gpu.uniform("dots", &params);
            let bindings = [&bind(0, &[&uniform]), bindings].concat();
            let groups = [width.div_ceil(64), band.len() as u32];
            let mut encoder = gpu.encoder("dots");
            gpu.dispatch(&mut encoder, dots_variant(self.is_tinted), &bindings, groups);
            gpu.submit(encoder)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::fader::FadePass;
    use crate::device::painter::Canvas;
    use crate::device::shader::checks::{assert_layout, validated};

    #[test]
    fn the_fade_shader_is_valid_and_its_struct_agrees() {
        assert_layout!(fade_variant(), FadePass { kept, salt, width, words });
    }

    #[test]
    fn the_drain_shader_is_valid() {
        let module = validated(&drain_variant());
        assert_eq!(module.entry_points[0].workgroup_size, [256, 1, 1]);
    }

    #[test]
    fn every_variant_is_valid_and_the_structs_agree() {
        for is_tinted in [false, true] {
            assert_layout!(dots_variant(is_tinted), DotParams { sources, marked });
            for has_dots in [false, true] {
                let shader = tone_variant(is_tinted, has_dots);
                assert_layout!(shader, Canvas { first, size, cells, top });
                assert_layout!(shader, ToneParams { curve, size });
                assert_layout!(
                    shader,
                    Curve { gain, scale, inverse_gamma, fade, squared, radius, reach, side }
                );
            }
        }
    }
}
