//! Turns escape counts into light, as `shaders/escape/shade.wgsl` does.

use std::ops::Range;

use glam::Vec4;

use crate::error::Result;
use crate::figures::escape::look::strength;
use crate::figures::escape::tone::{Cycle, STRIDES};
use crate::film::paint::paint;
use crate::film::tone::TINTS;
use crate::film::{Encoding, Lighting, Pixels, Region, Tone};
use crate::math::logarithm::log2;

/// Some rows of a Field, with the [`Cycle`] and the palette that colour them.
#[derive(Clone, Copy)]
pub struct Shading<'a> {
    region: &'a Region,
    counts: &'a [i32],
    /// The fractions, and the distances, which are empty unless the picture is shaded.
    reals: [&'a [f32]; 2],
    cycle: &'a Cycle,
    ramp: &'a [Vec4],
}

impl<'a> Shading<'a> {
    pub fn new(
        region: &'a Region,
        counts: &'a [i32],
        reals: [&'a [f32]; 2],
        tone: &'a Tone,
    ) -> Result<Self> {
        Ok(Self { region, counts, reals, cycle: tone.curve()?, ramp: &tone.ramp })
    }

    /// Paints `rows` of the picture, whose cells this must hold.
    pub fn paint(self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        Ok(paint(self.region.width, tone, rows, encoding, |_| self))
    }
}

impl Lighting for Shading<'_> {
    fn light_row(&mut self, row: u32, lights: &mut [Vec4]) -> Range<usize> {
        let Self { region, counts, reals, cycle, .. } = *self;
        let counts = region.rows_of(counts, &(row..row + 1));
        let [fractions, distances] = reals.map(|plane| region.rows_of(plane, &(row..row + 1)));
        // In a loop of their own, the places are found in vector code.
        let cells = counts.iter().zip(fractions);
        let places: Vec<f32> = match cycle.bands {
            _ if cycle.pace > 0.0 => {
                cells.map(|(count, fraction)| periodic_place(cycle, *count, *fraction)).collect()
            }
            0 => cells.map(|(count, fraction)| smooth_place(cycle, *count, *fraction)).collect(),
            bands => {
                counts.iter().map(|count| (*count as u32 % bands) as f32 / bands as f32).collect()
            }
        };
        for (column, place) in
            places.into_iter().enumerate().filter(|(column, _)| counts[*column] >= 0)
        {
            let along = (place + cycle.offset) * TINTS as f32;
            let whole = along as i32 - i32::from(along < 0.0);
            let [below, above] =
                [whole, whole + 1].map(|tint| self.ramp[tint as usize % TINTS as usize]);
            let strength =
                if cycle.shading > 0.0 { strength(distances[column] * cycle.shading) } else { 1.0 };
            lights[column] = below.lerp(above, along - whole as f32) * strength;
        }
        0..lights.len()
    }
}

#[inline(always)]
fn periodic_place(cycle: &Cycle, count: i32, fraction: f32) -> f32 {
    let whole = (count as u32).wrapping_mul(cycle.stride) as f32 / STRIDES as f32;
    let part = if cycle.bands == 0 { (fraction * cycle.pace).fract() } else { 0.0 };
    whole + count as f32 * cycle.stride_rest + part
}

#[inline(always)]
fn smooth_place(cycle: &Cycle, count: i32, fraction: f32) -> f32 {
    // The integers are subtracted first, so that a count in the billions keeps its fraction.
    let excess = (count.wrapping_sub(cycle.low) as f32 + (fraction - cycle.low_fraction))
        * cycle.inverse_spread;
    let asinh = std::f32::consts::LN_2 * log2(excess.abs() + (excess * excess + 1.0).sqrt());
    cycle.rate * asinh.copysign(excess)
}
