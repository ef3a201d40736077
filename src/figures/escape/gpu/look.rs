//! The host side of `shaders/escape/look.wgsl` and `curve.wgsl`, and painting with them.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::{BindingResource, Buffer};

use super::escape_field::{EscapeField, with_planes};
use crate::device::gpu::{Gpu, bind};
use crate::device::painter::Painter;
use crate::device::shader::Shader;
use crate::error::Result;
use crate::figures::escape::coloring::Transfer;
use crate::figures::escape::curve::{RATE, Segment};
use crate::figures::escape::film::{LAP, Planes};
use crate::figures::escape::look::Look;
use crate::film::{Encoding, Pixels, Tone};

/// The shader made of these files and of those that find a cell's shade.
macro_rules! shading {
    ($($file:literal),*) => {
        $crate::device::shader::shader!($($file,)* "escape/look", "escape/curve", "escape/count",
            "escape/planes", "common/formula", "common/stream")
    };
}
pub(crate) use shading;

/// Hardly a count in view is this many spreads below the low ones.
const MARGIN: f64 = 16.0;

/// A turn has this many units of a stride.
const STRIDES: f64 = (1u64 << 32) as f64;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Count {
    laps: i32,
    rest: i32,
    fraction: f32,
}

impl Count {
    fn new(count: f64) -> Self {
        let whole = count.floor() as i64;
        Self {
            laps: whole.div_euclid(LAP as i64) as i32,
            rest: whole.rem_euclid(LAP as i64) as i32,
            fraction: (count - count.floor()) as f32,
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PackedSegment {
    start: Count,
    base: f32,
    slope: f32,
    phase: f32,
    pace: f32,
    stride: u32,
    lap_stride: u32,
    stride_rest: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct LookParams {
    sun: [f32; 2],
    low_laps: i32,
    low_rest: i32,
    low_fraction: f32,
    inverse_spread: f32,
    rate: f32,
    cycles: f32,
    offset: f32,
    slope: f32,
    relief: f32,
    shading_reach: f32,
    growth: f32,
    span: f32,
    width: u32,
    cells: u32,
    top: u32,
    ring_rows: f32,
}

fn segments(look: &Look) -> Vec<PackedSegment> {
    let curve = &look.curve;
    let mut segments = curve.segments.clone();
    // Behind a transfer, the way from a segment's start is an f32. One more segment that begins
    // just below the counts in view keeps that way short.
    if let Some(&Segment { start, base, slope }) = segments.last()
        && curve.transfer != Transfer::Linear
    {
        let way = (look.low - MARGIN * look.spread - start).floor().max(0.0);
        segments.push(Segment { start: start + way, base: base + way * slope, slope });
    }
    let pack = |Segment { start, base, slope }: Segment| {
        let pace = slope * curve.rate;
        let strides = |turns: f64| turns.rem_euclid(1.0) * STRIDES;
        // A pace just below 0 has a whole turn for its strides, which must wrap.
        let wrapped = |strides: f64| strides as u64 as u32;
        PackedSegment {
            start: Count::new(start),
            base: base as f32,
            slope: slope as f32,
            phase: (curve.transfer.apply(base) * curve.rate).rem_euclid(1.0) as f32,
            pace: pace as f32,
            stride: wrapped(strides(pace)),
            lap_stride: wrapped(strides(pace * LAP as f64)),
            stride_rest: (strides(pace).fract() / STRIDES) as f32,
        }
    };
    segments.into_iter().map(pack).collect()
}

/// Completes a [`shading`] shader, for a Field with these `planes`.
pub fn variant(shader: Shader, look: &Look, planes: Planes) -> Shader {
    let Look { coloring, curve, .. } = look;
    with_planes(shader, planes)
        .number("BY", coloring.by as u32)
        .number("MEASURE", curve.measure as u32)
        .number("TRANSFER", curve.transfer as u32)
        .flag("SEGMENTED", curve.segments.len() > 1 || curve.transfer != Transfer::Linear)
        .flag("FITTED", curve.is_fitted)
        .flag("BANDED", curve.has_bands)
        .flag("SHADING", coloring.has_shading)
        .flag("INSIDE", coloring.has_inside)
        .flag("HALO", look.has_halo)
        .flag("RINGS", look.rings.is_some())
        .declare(format_args!("const RATE: f32 = {RATE};"))
}

/// A look and a Field, as such a shader reads them.
pub struct Shading<'a> {
    field: &'a EscapeField,
    params: Buffer,
    segments: Buffer,
}

impl<'a> Shading<'a> {
    pub fn new(gpu: &Gpu, look: &Look, field: &'a EscapeField) -> Self {
        let low = Count::new(look.low);
        let params = LookParams {
            sun: look.sun.as_vec2().into(),
            low_laps: low.laps,
            low_rest: low.rest,
            low_fraction: low.fraction,
            inverse_spread: look.spread.recip() as f32,
            rate: look.curve.rate as f32,
            cycles: look.coloring.cycles as f32,
            offset: look.coloring.offset.rem_euclid(1.0) as f32,
            slope: look.coloring.slope as f32,
            relief: look.relief(),
            shading_reach: look.shading_reach(),
            growth: look.growth,
            span: look.width,
            width: field.region.width,
            cells: field.region.cells() as u32,
            top: field.region.rows.start,
            ring_rows: look.rings.as_ref().map_or(0.0, |rings| rings.radii.len() as f32 - 2.0),
        };
        let segments = gpu.storage("segments", &segments(look));
        Self { field, params: gpu.uniform("look", &params), segments }
    }

    pub fn bindings(&self) -> Vec<(u32, BindingResource<'_>)> {
        bind(3, &[&self.params, &self.field.buffer, &self.segments])
    }
}

fn paint_variant(look: &Look, planes: Planes) -> Shader {
    variant(shading!("escape/shade", "film/paint"), look, planes)
}

/// Paints `rows` of the picture from a `field` that holds their cells and halo.
pub async fn paint(
    gpu: &Gpu,
    field: &EscapeField,
    tone: &Tone,
    rows: Range<u32>,
    encoding: Encoding,
) -> Result<Pixels> {
    let look: &Look = tone.curve()?;
    let shading = Shading::new(gpu, look, field);
    let painter = Painter {
        gpu,
        shader: paint_variant(look, field.planes),
        bindings: shading.bindings(),
        width: field.region.width,
        top: field.region.rows.start,
    };
    painter.paint(tone, rows, encoding).await
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;
    use crate::device::shader::checks::assert_layout;

    #[test]
    fn the_variants_are_valid_and_the_structs_agree() {
        for text in [
            "[mandelbrot]",
            "[mandelbrot]\niterations = 1e12\n[color]\nperiod = 9\ntransfer = 'cbrt'\nslope = 1",
            "[escape]\nnewton = 'z^3 - 1'",
        ] {
            let scene = Scene::from_toml(text).unwrap();
            let escape = scene.escape().unwrap();
            let shader =
                paint_variant(&Look::new(&scene.settings, escape, [0.0; 2]), escape.planes());
            assert_layout!(
                shader,
                PackedSegment { start, base, slope, phase, pace, stride, lap_stride, stride_rest }
            );
            assert_layout!(
                shader,
                LookParams {
                    sun,
                    low_laps,
                    low_rest,
                    low_fraction,
                    inverse_spread,
                    rate,
                    cycles,
                    offset,
                    slope,
                    relief,
                    shading_reach,
                    growth,
                    span,
                    width,
                    cells,
                    top,
                    ring_rows
                }
            );
        }
    }
}
