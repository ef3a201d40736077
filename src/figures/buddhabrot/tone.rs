//! Tone mapping: the light of each cell. `shaders/buddhabrot/tone.wgsl` is the twin.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use glam::Vec4;

use super::plan::Mixture;
use crate::error::Result;
use crate::film::paint::paint;
use crate::film::{Encoding, Lighting, Pixels, Pool, Region, Tone};
use crate::formula::vector_math::{exp, ln};
use crate::scene::Settings;

/// Light goes with density to this power, which makes a pixel's sRGB level about proportional.
const CONTRAST: f64 = 2.0;

/// A colour's light is (hits * gain)^power, up to 1.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Curve {
    pub gains: [f32; 3],
    pub power: f32,
}

/// Returns the tone mapping for a film of so many `samples`, whose pixels have this `area`.
pub fn tone(settings: &Settings, levels: [f64; 3], samples: u64, area: f64) -> Tone {
    let style = &settings.style;
    let hits = samples.max(1) as f64 * area;
    let gains =
        levels.map(|level| ((style.exposure / CONTRAST).exp2() / (level * hits)).min(1e30) as f32);
    let curve = Curve { gains, power: (CONTRAST / style.gamma) as f32 };
    Tone::new(settings, Vec::new(), curve).pooled(settings)
}

/// Some rows of a film.
pub struct Planes<'a> {
    pub region: &'a Region,
    pub hits: [&'a [u64]; 3],
    pub mixture: Mixture,
}

impl Planes<'_> {
    /// Paints `rows` of the picture, whose cells and halo this must hold.
    pub fn paint(&self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        let curve = *tone.curve()?;
        let width = self.region.width as usize;
        let lighting = |_: &Range<u32>| CellLights {
            pools: self.hits.map(|plane| Pool::new(self.region, plane, tone.kernel.side)),
            mixture: &self.mixture,
            curve,
            vectors: tone.vectors,
            hits: vec![0; width],
            colors: [(); 3].map(|()| vec![0.0; width.next_multiple_of(16)]),
        };
        Ok(paint(self.region.width, tone, rows, encoding, lighting))
    }
}

struct CellLights<'a> {
    pools: [Pool<'a>; 3],
    mixture: &'a Mixture,
    curve: Curve,
    vectors: Level,
    /// These have room for a whole row.
    hits: Vec<u64>,
    colors: [Vec<f32>; 3],
}

impl CellLights<'_> {
    #[inline(always)]
    fn light_in_vectors<S: Simd>(&mut self, simd: S, row: u32, lights: &mut [Vec4]) {
        /// Below 2^52, a count can be made the mantissa of this, which converts it in vector code.
        const SHIFT: f64 = (1u64 << 52) as f64;
        let Curve { gains, power } = self.curve;
        let [first, second, third] = &mut self.pools;
        let cells = 0..lights.len();
        let planes = [
            first.sums(row, cells.clone()),
            second.sums(row, cells.clone()),
            third.sums(row, cells),
        ];
        for ((color, mixed), gain) in self.colors.iter_mut().zip(self.mixture).zip(gains) {
            self.hits.copy_from_slice(planes[mixed.start]);
            for plane in &planes[mixed.start + 1..mixed.end] {
                for (sum, hits) in self.hits.iter_mut().zip(*plane) {
                    *sum = sum.wrapping_add(*hits);
                }
            }
            for (level, hits) in color.iter_mut().zip(&self.hits) {
                let hits = f64::from_bits(SHIFT.to_bits() | (hits & ((1 << 52) - 1))) - SHIFT;
                let share = hits as f32 * gain;
                *level = if share < 1.0 { share } else { 1.0 };
            }
            for levels in color.as_chunks_mut().0 {
                let level = f32x16::load_array(simd, *levels);
                let light = if power == 2.0 { level * level } else { exp(ln(level) * power) };
                *levels = light.to_array();
            }
        }
        let [red, green, blue] = &self.colors;
        for (((light, red), green), blue) in lights.iter_mut().zip(red).zip(green).zip(blue) {
            let color = Vec4::new(*red, *green, *blue, 0.0);
            *light = color.with_w(color.max_element());
        }
    }
}

impl Lighting for CellLights<'_> {
    fn light_row(&mut self, row: u32, lights: &mut [Vec4]) -> Range<usize> {
        dispatch!(self.vectors, simd => self.light_in_vectors(simd, row, lights));
        0..lights.len()
    }
}
