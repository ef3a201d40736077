//! The host side of `shaders/affine/tone.wgsl` and `shaders/affine/dots.wgsl`.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::BindingResource;

use super::histogram::Histogram;
use crate::device::gpu::{Gpu, MAX_GROUPS, bind};
use crate::device::painter::{Painter, with_target};
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::figures::affine::tone::Curve;
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tile::{Region, chunks};
use crate::film::tone::Tone;

/// Cells that one submission may mark, were every source cell lit.
const DOT_BUDGET: u64 = 1 << 28;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct DotParams {
    sources: [u32; 2],
    marked: [u32; 2],
    width: u32,
    padding: u32,
}

fn tone_variant(is_tinted: bool, has_dots: bool) -> Shader {
    shader!("affine/tone", "film/paint", "affine/level", "affine/count")
        .flag("TINTED", is_tinted)
        .flag("DOTS", has_dots)
}

fn dots_variant(is_tinted: bool) -> Shader {
    shader!("affine/dots", "affine/level", "affine/count").flag("TINTED", is_tinted)
}

/// All that paint for a window, with dots or without.
pub fn variants(is_tinted: bool) -> [Shader; 3] {
    let painting = |has_dots: bool| with_target(tone_variant(is_tinted, has_dots), Encoding::Bytes);
    [painting(false), painting(true), dots_variant(is_tinted)]
}

/// Paints `rows` of the picture.
pub async fn paint(
    gpu: &Gpu,
    histogram: &Histogram,
    tone: &Tone,
    rows: Range<u32>,
    encoding: Encoding,
) -> Result<Pixels> {
    let Histogram { region: Region { width, .. }, hits, tints, is_tinted, recycler } = histogram;
    let curve = tone.curve::<Curve>()?;
    let has_dots = curve.radius > 0.0;
    let reach = curve.reach;
    let cell_rows = rows.start * tone.supersample..rows.end * tone.supersample;
    let curve = gpu.uniform("tone curve", curve);
    let cells = *width as usize * cell_rows.len();
    let marks = recycler.roomy_buffer::<u32>(gpu, "marks", if has_dots { cells } else { 0 }, cells);
    let bindings = bind(3, &[&curve, &hits.low, &hits.high, &tints.low, &tints.high, &marks]);
    if has_dots {
        draw_dots(gpu, histogram, reach, &cell_rows, &bindings)?;
    }
    let top = if has_dots { cell_rows.start } else { histogram.region.rows.start };
    Painter { gpu, shader: tone_variant(*is_tinted, has_dots), bindings, width: *width, top }
        .paint(tone, rows, encoding)
        .await
}

fn draw_dots(
    gpu: &Gpu,
    histogram: &Histogram,
    reach: u32,
    rows: &Range<u32>,
    bindings: &[(u32, BindingResource<'_>)],
) -> Result<()> {
    let width = histogram.region.width;
    let top = histogram.region.rows.start;
    let marked = [rows.start - top, rows.end - top];
    let sources =
        marked[0].saturating_sub(reach)..(marked[1] + reach).min(histogram.region.rows.end - top);
    let at_once = DOT_BUDGET / (u64::from(width) * u64::from(2 * reach + 1).pow(2));
    for piece in chunks(sources, (at_once as u32).min(MAX_GROUPS)) {
        let uniform = gpu.uniform(
            "dots",
            &DotParams { sources: [piece.start, piece.end], marked, width, padding: 0 },
        );
        let bindings = [&bind(0, &[&uniform]), bindings].concat();
        let mut encoder = gpu.encoder("dots");
        gpu.dispatch(
            &mut encoder,
            dots_variant(histogram.is_tinted),
            &bindings,
            [width.div_ceil(64), piece.len() as u32],
        );
        gpu.submit(encoder)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::painter::Canvas;
    use crate::device::shader::checks::assert_layout;

    #[test]
    fn every_variant_is_valid_and_the_structs_agree() {
        for is_tinted in [false, true] {
            assert_layout!(dots_variant(is_tinted), DotParams { sources, marked, width });
            for (has_dots, encoding) in [false, true]
                .into_iter()
                .flat_map(|dots| [(dots, Encoding::Bytes), (dots, Encoding::Light)])
            {
                let shader = with_target(tone_variant(is_tinted, has_dots), encoding);
                assert_layout!(
                    shader,
                    Canvas { background, corner, size, width, top, supersample }
                );
                assert_layout!(
                    shader,
                    Curve { gain, scale, inverse_gamma, fade, squared, radius, reach }
                );
            }
        }
    }
}
