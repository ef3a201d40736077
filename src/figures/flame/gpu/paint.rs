//! The host side of `shaders/flame/light.wgsl` and `shaders/flame/gather.wgsl`.
//!
//! The first lights a band of cells, and the second gathers that light into pixels, in pieces that
//! are small enough for a slow GPU. The resolve stage then takes those pixels as its cells.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use wgpu::BindingResource;

use super::histogram::GpuHistogram;
use crate::device::gpu::{Gpu, MAX_GROUPS, bind};
use crate::device::painter::{Painter, SIDE};
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::figures::flame::develop::curve::{Curve, Finish};
use crate::figures::flame::develop::scatter::Development;
use crate::film::tile::chunks;
use crate::film::{Encoding, Pixels, Tone};

/// This is the `BLOCK` of `shaders/flame/canvas.wgsl`.
const BLOCK: u32 = 8;

/// A pixel may gather from a square of this many cells a side. A wider one would take too many loop
/// trips.
const WIDEST: u32 = 192;

/// The most cells that one submission may look at. A GPU that looks at only 1e9 a second then stays
/// far below a driver's watchdog.
const VISITS: u64 = 1 << 28;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PaintParams {
    curve: Curve,
    finish: Finish,
    size: [u32; 2],
    picture: [u32; 2],
    top: i32,
    first_row: u32,
    words: u32,
    side: u32,
    margin: u32,
    kernels: u32,
    rounds_down: u32,
    padding: u32,
}

/// The pixels of a band that one submission gathers.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Piece {
    corner: [u32; 2],
    size: [u32; 2],
    first: u32,
    padding: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct KernelInfo {
    max_hits: f32,
    reach: u32,
    first: u32,
}

/// A cell's light and kernel, which only the shaders read.
type Spot = [u32; 5];

fn lighting() -> Shader {
    shader!("flame/light", "flame/canvas", "flame/sums")
}

fn gathering() -> Shader {
    shader!("flame/gather", "flame/canvas")
}

fn resolving() -> Shader {
    shader!("flame/gathered", "film/paint")
}

/// Some rows of a picture that shaders are able to paint.
pub struct Painting<'a> {
    gpu: &'a Gpu,
    tone: &'a Tone,
    development: &'a Development,
    rows: Range<u32>,
    /// The pixels in a row, the rows in a band, and the columns and rows of a piece.
    width: u32,
    band: u32,
    piece: [u32; 2],
}

impl<'a> Painting<'a> {
    /// Prepares to paint `rows` of a picture that is so many `cells` wide. Returns `None` if the
    /// kernels are too wide for a shader, or the work would not fit in the device's buffers.
    pub fn new(
        gpu: &'a Gpu,
        tone: &'a Tone,
        cells: u32,
        rows: &Range<u32>,
    ) -> Result<Option<Self>> {
        let development: &Development = tone.curve()?;
        let side = development.side;
        let width = cells / side;
        let margin = development.kernels.widest().reach;
        let window = development.kernels.widest().side() as u32 * side;
        let spots_in_row = u64::from((cells + 2 * margin * side) * side);
        let rows_of = |spots: u64| (spots / spots_in_row).saturating_sub(2 * u64::from(margin));
        let fitting = rows_of(gpu.cells_per_tile(size_of::<Spot>() as u64));
        let pixels = u64::from(width) * tone.cells_for(rows).len() as u64;
        let is_too_wide = window > WIDEST || cells + 2 * margin * side > MAX_GROUPS * BLOCK;
        if is_too_wide || fitting == 0 || pixels > gpu.cells_per_tile(size_of::<Vec4>() as u64) {
            return Ok(None);
        }
        // A cell's kernel goes by the hits in a square of a pixel's size around it.
        let timely = rows_of(VISITS / u64::from(side + 1).pow(2));
        let band = fitting.min(timely).clamp(1, SIDE.into()) as u32;
        let gathered = (VISITS / u64::from(window).pow(2)) as u32;
        let down = (gathered / width / BLOCK).max(1) * BLOCK;
        let piece = [(gathered / down).min(SIDE), down];
        Ok(Some(Self { gpu, tone, development, rows: rows.clone(), width, band, piece }))
    }

    pub async fn paint(self, histogram: &GpuHistogram, encoding: Encoding) -> Result<Pixels> {
        let Self { gpu, tone, development, rows, width, band, piece } = self;
        let Development { curve, finish, kernels: all, side, height } = development;
        let margin = all.widest().reach;
        let mut weights = Vec::new();
        let mut kernels = Vec::new();
        for (index, kernel) in all.kernels.iter().enumerate() {
            let max_hits = all.max_hits.get(index).copied().unwrap_or(f32::MAX);
            kernels.push(KernelInfo { max_hits, reach: kernel.reach, first: weights.len() as u32 });
            weights.extend_from_slice(&kernel.weights);
        }
        let kernels = gpu.storage("kernels", &kernels);
        let weights = gpu.storage("kernel weights", &weights);

        let lit = tone.cells_for(&rows);
        let cells_of = |rows: u32| [width, rows].map(|pixels| (pixels + 2 * margin) * side);
        let [across, down] = cells_of(band.min(lit.len() as u32));
        let spots = gpu.scratch::<Spot>((across * down) as usize);
        let reaches = gpu.scratch::<u32>((across.div_ceil(BLOCK) * down.div_ceil(BLOCK)) as usize);
        let pixels = gpu.scratch::<Vec4>(width as usize * lit.len());
        let tally = gpu.zeroed::<u32>("painted workgroups", 1);
        let mut asked = 0;
        let mut submit =
            |mut encoder, shader, bindings: &[(u32, BindingResource<'_>)], size: [u32; 2]| {
                let groups = size.map(|cells| cells.div_ceil(BLOCK));
                asked += u64::from(groups[0] * groups[1]);
                gpu.dispatch(&mut encoder, shader, bindings, groups);
                gpu.submit(encoder)
            };
        for band in chunks(lit.clone(), band) {
            let mut encoder = gpu.encoder("light");
            let cells = development.cells_for(&band, &histogram.region.rows);
            let (levels, first_row) = histogram.levels_with(gpu, &mut encoder, &cells);
            let size = cells_of(band.len() as u32);
            let frame = PaintParams {
                curve: *curve,
                finish: *finish,
                size,
                picture: [histogram.region.width, *height],
                top: (band.start as i32 - margin as i32) * *side as i32,
                first_row,
                words: histogram.words,
                side: *side,
                margin,
                kernels: all.kernels.len() as u32,
                rounds_down: (encoding != Encoding::Light && tone.leaves_cells_alone()).into(),
                padding: 0,
            };
            let frame = gpu.uniform("frame", &frame);
            let shared = bind(2, &[&tally, &frame, &kernels, &spots, &reaches]);
            let bindings = [shared.clone(), bind(7, &levels.each_ref())].concat();
            submit(encoder, lighting(), &bindings, size)?;
            for rows in chunks(0..band.len() as u32, piece[1]) {
                for columns in chunks(0..width, piece[0]) {
                    let corner = [columns.start, rows.start];
                    let size = [columns.len() as u32, rows.len() as u32];
                    let first = (band.start - lit.start) * width;
                    let piece = gpu.uniform("piece", &Piece { corner, size, first, padding: 0 });
                    let own = [bind(0, &[&piece, &pixels]), shared.clone(), bind(7, &[&weights])];
                    submit(gpu.encoder("gather"), gathering(), &own.concat(), size)?;
                }
            }
        }
        let bindings = bind(3, &[&pixels]);
        let painter = Painter { gpu, shader: resolving(), bindings, width, top: lit.start };
        let painted = painter.paint(tone, rows, encoding).await?;
        gpu.expect_work(gpu.read::<u32>(&tally, 0..1).await?[0].into(), asked)?;
        Ok(painted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::painter::Canvas;
    use crate::device::shader::checks::assert_layout;

    #[test]
    fn the_shaders_are_valid_and_agree_with_the_host() {
        assert_layout!(resolving(), Canvas { first, size, cells, top });
        assert_layout!(gathering(), Piece { corner, size, first });
        for shader in [lighting(), gathering()] {
            assert_layout!(
                shader,
                Curve {
                    background,
                    balance,
                    brightness,
                    density,
                    power,
                    threshold,
                    slope,
                    vibrancy,
                    highlight_power,
                    glow,
                    saturation,
                    has_backdrop,
                    has_curves,
                    is_pooled
                }
            );
            assert_layout!(
                shader,
                PaintParams {
                    curve,
                    finish,
                    size,
                    picture,
                    top,
                    first_row,
                    words,
                    side,
                    margin,
                    kernels,
                    rounds_down
                }
            );
            assert_layout!(shader, KernelInfo { max_hits, reach, first });
            assert_eq!(crate::device::shader::checks::layout(&shader, "Spot").1, size_of::<Spot>());
        }
    }
}
