//! The host side of `shaders/flame/light.wgsl` and `shaders/flame/gather.wgsl`.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::Buffer;

use super::histogram::GpuHistogram;
use crate::device::gpu::{Gpu, bind};
use crate::device::painter::{SIDE, Target, with_target};
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::figures::flame::develop::curve::{Curve, Finish};
use crate::figures::flame::develop::scatter::Development;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tile::chunks;

/// As in `shaders/flame/canvas.wgsl`.
const BLOCK: u32 = 8;

/// Cells along the square that a pixel may gather from. A wider one would take too many loop trips.
const WIDEST: u32 = 192;

/// The most cells that one submission may look at, which keeps it far below a driver's watchdog.
const VISITS: u64 = 1 << 32;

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
    padding: [u32; 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct KernelInfo {
    max_hits: f32,
    reach: u32,
    first: u32,
}

/// Only the shaders look inside.
type Spot = [u32; 5];

fn lighting() -> Shader {
    shader!("flame/light", "flame/canvas", "flame/sums")
}

fn gathering(encoding: Encoding) -> Shader {
    with_target(shader!("flame/gather", "flame/canvas"), encoding)
}

pub struct Painter<'a> {
    gpu: &'a Gpu,
    histogram: &'a GpuHistogram,
    development: &'a Development,
    /// Cells along a pixel.
    side: u32,
    kernels: Buffer,
    weights: Buffer,
    /// The rows of pixels to paint in one submission.
    band: u32,
}

impl<'a> Painter<'a> {
    /// None if the kernels are too wide for a shader, or the histogram is in two banks.
    pub fn new(
        gpu: &'a Gpu,
        histogram: &'a GpuHistogram,
        development: &'a Development,
        side: u32,
    ) -> Option<Self> {
        let all = &development.kernels;
        let width = histogram.region.width;
        let margin = all.widest().reach;
        let window = all.widest().side() as u32 * side;
        let spots = gpu.cells_per_tile(size_of::<Spot>() as u64);
        let fitting = (spots / u64::from((width + 2 * margin * side) * side))
            .saturating_sub(2 * u64::from(margin));
        let timely = VISITS / (u64::from(width / side) * u64::from(window).pow(2));
        if window > WIDEST || histogram.is_banked() || fitting == 0 {
            return None;
        }
        let mut weights = Vec::new();
        let mut kernels = Vec::new();
        for (index, kernel) in all.kernels.iter().enumerate() {
            let max_hits = all.max_hits.get(index).copied().unwrap_or(f32::MAX);
            kernels.push(KernelInfo { max_hits, reach: kernel.reach, first: weights.len() as u32 });
            weights.extend_from_slice(&kernel.weights);
        }
        let kernels = gpu.storage("kernels", &kernels);
        let weights = gpu.storage("kernel weights", &weights);
        let band = fitting.min(timely).clamp(1, SIDE.into()) as u32;
        Some(Self { gpu, histogram, development, side, kernels, weights, band })
    }

    pub async fn paint(&self, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let gpu = self.gpu;
        let side = self.side;
        let width = self.histogram.region.width / side;
        let mut target = Target::new(gpu, width, &rows, encoding);
        let Development { curve, finish, kernels, height } = self.development;
        let margin = kernels.widest().reach;
        let size_of = |rows: u32| [width, rows].map(|pixels| (pixels + 2 * margin) * side);
        let largest = size_of(self.band.min(rows.len() as u32));
        let recycler = &self.histogram.recycler;
        let spots = recycler.buffer::<Spot>(gpu, "spots", largest.iter().product::<u32>() as usize);
        let reaches = recycler.buffer::<u32>(
            gpu,
            "reaches",
            largest.iter().map(|cells| cells.div_ceil(BLOCK) as usize).product(),
        );
        for band in chunks(rows, self.band) {
            let size = size_of(band.len() as u32);
            let frame = PaintParams {
                curve: *curve,
                finish: *finish,
                size,
                picture: [self.histogram.region.width, *height],
                top: (band.start as i32 - margin as i32) * side as i32,
                first_row: self.histogram.region.rows.start,
                words: self.histogram.words,
                side,
                margin,
                kernels: kernels.kernels.len() as u32,
                padding: [0; 2],
            };
            let frame = gpu.uniform("frame", &frame);
            let [low, middle, high] = &self.histogram.banks[0];
            let shared = bind(3, &[&frame, &self.kernels, &spots, &reaches]);
            let mut encoder = gpu.encoder("light");
            let bindings = [shared.clone(), bind(7, &[low, middle, high])].concat();
            gpu.dispatch(
                &mut encoder,
                lighting(),
                &bindings,
                size.map(|cells| cells.div_ceil(BLOCK)),
            );
            gpu.submit(encoder)?;
            for columns in chunks(0..width, SIDE) {
                let size = [columns.len() as u32, band.len() as u32];
                let corner = gpu.uniform("corner", &[columns.start, 0, 0, 0]);
                let bindings = [bind(0, &[&corner]), shared.clone(), bind(7, &[&self.weights])];
                let corner = [columns.start, band.start];
                target.paint(gathering(encoding), &bindings.concat(), corner, size).await?;
            }
        }
        Ok(target.pixels)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shader::checks::assert_layout;

    #[test]
    fn the_shaders_are_valid_and_agree_with_the_host() {
        for shader in [lighting(), gathering(Encoding::Bytes), gathering(Encoding::Light)] {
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
                    has_curves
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
                    kernels
                }
            );
            assert_layout!(shader, KernelInfo { max_hits, reach, first });
            assert_eq!(crate::device::shader::checks::layout(&shader, "Spot").1, size_of::<Spot>());
        }
    }
}
