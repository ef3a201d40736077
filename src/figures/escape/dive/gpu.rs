//! Resamples a frame on a GPU: the host side of `shaders/escape/dive_*.wgsl`.
//!
//! Each strip is uploaded once, and stays on the device for as long as the host keeps it. The
//! strips of a frame are too many to bind at once, so each adds its share in a pass of its own.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use bytemuck::{Pod, Zeroable};
use glam::{DVec2, uvec2};
use wgpu::{BindingResource, Buffer};

use super::colors::COLORS;
use super::geometry::{LAG, TURN, levels_of};
use super::resample::DiveFrame;
use super::strips::{Strip, StripId};
use crate::device::gpu::{Gpu, Scratch, bind};
use crate::device::painter::Painter;
use crate::device::shader::{Shader, shader};
use crate::device::table::bind_tables;
use crate::error::Result;
use crate::figures::engine::{Engine, Finished, Tally};
use crate::figures::escape::gpu::escape_field::{list_groups, over_list};
use crate::film::{Encoding, Field, Pixels, Region, Tone};
use crate::progress::{Progress, Stage};

/// A cell's sums take this many bytes.
pub const BYTES_PER_CELL: u64 = 8;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ResampleParams {
    middle: [f32; 2],
    corner: [u32; 2],
    size: [u32; 2],
    width: u32,
    top: u32,
    radius: f32,
    rotation: f32,
    handedness: f32,
    rim: f32,
    first_level: u32,
    levels: u32,
    rows: u32,
    last_level: f32,
}

fn resample_variant() -> Shader {
    shader!("escape/dive_resample", "common/table", "common/formula", "common/stream")
        .number("TURN", TURN)
        .declare(format_args!("const LAG: f32 = {LAG:?};"))
}

fn round_variant() -> Shader {
    over_list(shader!("escape/dive_round"))
}

fn light_variant() -> Shader {
    shader!("escape/dive_light", "film/paint")
}

/// Returns what one strip's pass needs, or `None` if the strip reaches no cell of `region`.
fn params(frame: &DiveFrame, region: &Region, (tier, octave): StripId) -> Option<ResampleParams> {
    let geometry = frame.geometry;
    let middle = geometry.size.as_dvec2() / 2.0;
    let rim = frame.octave - f64::from(octave);
    // A texel reaches half a row past the strip, and a row is at most an octave.
    let reach = DVec2::splat(geometry.radius() * (rim + 0.5).exp2() + 1.0);
    let corner = (middle - reach).as_uvec2().max(uvec2(0, region.rows.start));
    let end = (middle + reach).ceil().as_uvec2().min(uvec2(region.width, region.rows.end));
    let levels = levels_of(tier);
    corner.cmplt(end).all().then(|| ResampleParams {
        middle: middle.as_vec2().into(),
        corner: corner.into(),
        size: (end - corner).into(),
        width: region.width,
        top: region.rows.start,
        radius: geometry.radius() as f32,
        rotation: frame.rotation,
        handedness: if frame.is_mirrored { -1.0 } else { 1.0 },
        rim: rim as f32,
        first_level: *levels.start(),
        levels: levels.end() + 1 - levels.start(),
        rows: geometry.level_rows(*levels.start()),
        last_level: geometry.last_level() as f32,
    })
}

pub struct GpuFrame {
    frame: DiveFrame,
    strips: Arc<BTreeMap<StripId, Arc<Strip>>>,
    region: Region,
    colors: Scratch<Arc<Gpu>>,
    gpu: Arc<Gpu>,
    /// Whether any two cells differ, once they are drawn.
    is_varied: Option<bool>,
}

impl GpuFrame {
    pub fn new(
        gpu: &Arc<Gpu>,
        frame: DiveFrame,
        strips: &Arc<BTreeMap<StripId, Arc<Strip>>>,
        region: Region,
    ) -> Self {
        let colors = Scratch::new::<u32>(gpu.clone(), region.cells());
        Self { gpu: gpu.clone(), frame, strips: strips.clone(), region, colors, is_varied: None }
    }

    /// Draws the cells, unless they are drawn already.
    async fn draw(&mut self) -> Result<()> {
        if self.is_varied.is_some() {
            return Ok(());
        }
        let gpu = &self.gpu;
        let cells = self.region.cells();
        let sums = gpu.scratch::<[u32; 2]>(cells);
        let mut encoder = gpu.encoder("resample");
        encoder.clear_buffer(&sums, 0, Some(cells as u64 * BYTES_PER_CELL));
        for (id, strip) in self.strips.iter() {
            let Some(params) = params(&self.frame, &self.region, *id) else { continue };
            let uniform = gpu.uniform("frame", &params);
            let table = strip.table(gpu);
            let bindings =
                [bind(0, &[&uniform, &sums]), bind_tables(2, std::slice::from_ref(&*table))]
                    .concat();
            let groups = params.size.map(|side| side.div_ceil(8));
            gpu.dispatch(&mut encoder, resample_variant(), &bindings, groups);
        }
        let notes = gpu.zeroed::<u32>("notes", 2);
        // The shader counts the cells by the length of this, and the buffer may be longer.
        let size = wgpu::BufferSize::new((cells * size_of::<u32>()) as u64);
        let colors = wgpu::BufferBinding { buffer: &self.colors, offset: 0, size };
        let colors = vec![(1, BindingResource::Buffer(colors))];
        let bindings = [bind(0, &[&sums]), colors, bind(2, &[&notes])].concat();
        gpu.dispatch(&mut encoder, round_variant(), &bindings, list_groups(cells));
        let notes: Vec<u32> = gpu.read_after(encoder, &notes, 0..2).await?;
        gpu.expect_work(notes[0].into(), 1)?;
        self.is_varied = Some(cells == 1 || notes[1] != 0);
        Ok(())
    }
}

#[async_trait]
impl Engine for GpuFrame {
    /// Resampling is so quick that one slice does it all.
    async fn advance(&mut self, _: u64) -> Result<u64> {
        self.draw().await.map(|()| 0)
    }

    fn progress(&self) -> Progress {
        let total = self.region.cells() as u64;
        let done = if self.is_varied.is_some() { total } else { 0 };
        Progress { stage: Stage::Drawing, done, total, unit: "points" }
    }

    async fn tally(&mut self) -> Result<Tally> {
        Ok(Tally { landed: (self.is_varied == Some(true)).into(), overflow: None })
    }

    async fn finished(&mut self) -> Result<Finished> {
        let rows = &self.region.rows;
        Ok(Finished::Rows(if self.is_varied.is_some() { rows.end } else { rows.start }))
    }

    async fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        self.draw().await?;
        let cells = self.gpu.read(&self.colors, self.region.span(&rows)).await?;
        Ok(Field::new(self.region.width, rows).with(COLORS, cells))
    }

    async fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        self.draw().await?;
        paint(&self.gpu, &self.region, &self.colors, tone, rows, encoding).await
    }
}

/// Paints `rows` of the picture from the `colors` of a `region`.
pub async fn paint(
    gpu: &Gpu,
    region: &Region,
    colors: &Buffer,
    tone: &Tone,
    rows: Range<u32>,
    encoding: Encoding,
) -> Result<Pixels> {
    let painter = Painter {
        gpu,
        shader: light_variant(),
        bindings: bind(3, &[colors]),
        width: region.width,
        top: region.rows.start,
    };
    painter.paint(tone, rows, encoding).await
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::{assert_layout, validated};

    #[test]
    fn the_shaders_are_valid_and_the_struct_agrees() {
        validated(&round_variant());
        validated(&light_variant());
        assert_layout!(
            resample_variant(),
            ResampleParams {
                middle,
                corner,
                size,
                width,
                top,
                radius,
                rotation,
                handedness,
                rim,
                first_level,
                levels,
                rows,
                last_level
            }
        );
    }
}
