//! The host side of `shaders/flame/light.wgsl` and `shaders/flame/gather.wgsl`.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::histogram::GpuHistogram;
use crate::device::gpu::{Gpu, bind};
use crate::device::painter::{SIDE, Target, with_target};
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

/// A cell's light and kernel, which only the shaders read.
type Spot = [u32; 5];

fn lighting() -> Shader {
    shader!("flame/light", "flame/canvas", "flame/sums")
}

fn gathering(encoding: Encoding) -> Shader {
    with_target(shader!("flame/gather", "flame/canvas"), encoding)
}

/// Paints some `rows` of pixels. Returns `None` if the kernels are too wide for a shader, or the
/// histogram is in two banks.
pub async fn paint(
    gpu: &Gpu,
    histogram: &GpuHistogram,
    tone: &Tone,
    rows: &Range<u32>,
    encoding: Encoding,
) -> Result<Option<Pixels>> {
    let Development { curve, finish, kernels: all, side, height } = tone.curve()?;
    let side = *side;
    let width = histogram.region.width / side;
    let margin = all.widest().reach;
    let window = all.widest().side() as u32 * side;
    let max_spots = gpu.cells_per_tile(size_of::<Spot>() as u64);
    let spots_in_row = u64::from((histogram.region.width + 2 * margin * side) * side);
    // A band has no more rows than fit in memory, nor than can be painted in time.
    let fitting = (max_spots / spots_in_row).saturating_sub(2 * u64::from(margin));
    let timely = VISITS / (u64::from(width) * u64::from(window).pow(2));
    let band = fitting.min(timely).clamp(1, SIDE.into()) as u32;
    if window > WIDEST || histogram.is_banked() || fitting == 0 {
        return Ok(None);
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

    let mut target = Target::new(gpu, width, rows, encoding);
    let cells_of = |rows: u32| [width, rows].map(|pixels| (pixels + 2 * margin) * side);
    let [across, down] = cells_of(band.min(rows.len() as u32));
    let spots = histogram.recycler.buffer::<Spot>(gpu, "spots", (across * down) as usize);
    let blocks = across.div_ceil(BLOCK) * down.div_ceil(BLOCK);
    let reaches = histogram.recycler.buffer::<u32>(gpu, "reaches", blocks as usize);
    for band in chunks(rows.clone(), band) {
        let size = cells_of(band.len() as u32);
        let frame = PaintParams {
            curve: *curve,
            finish: *finish,
            size,
            picture: [histogram.region.width, *height],
            top: (band.start as i32 - margin as i32) * side as i32,
            first_row: histogram.region.rows.start,
            words: histogram.words,
            side,
            margin,
            kernels: all.kernels.len() as u32,
            padding: [0; 2],
        };
        let frame = gpu.uniform("frame", &frame);
        let [low, middle, high] = &histogram.banks[0];
        let shared = bind(3, &[&frame, &kernels, &spots, &reaches]);
        let mut encoder = gpu.encoder("light");
        let bindings = [shared.clone(), bind(7, &[low, middle, high])].concat();
        gpu.dispatch(&mut encoder, lighting(), &bindings, size.map(|cells| cells.div_ceil(BLOCK)));
        gpu.submit(encoder)?;
        for columns in chunks(0..width, SIDE) {
            let size = [columns.len() as u32, band.len() as u32];
            let corner = gpu.uniform("corner", &[columns.start, 0, 0, 0]);
            let bindings = [bind(0, &[&corner]), shared.clone(), bind(7, &[&weights])];
            let corner = [columns.start, band.start];
            let encoder = gpu.encoder("gather");
            target.paint(encoder, gathering(encoding), &bindings.concat(), corner, size).await?;
        }
    }
    Ok(Some(target.pixels))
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
