//! The film of a picture of lines and polygons, and how the CPU paints it.
//!
//! Each cell has a mask of the samples that are covered, and the *key* of the piece that colours
//! it. Masks are merged by OR and keys by their maximum, so the order of the pieces does not
//! matter.

use std::ops::Range;

use fearless_simd::dispatch;
use glam::{Vec3, Vec4};

use crate::film::paint::paint;
use crate::film::plane::COUNTS;
use crate::film::tone::TINTS;
use crate::film::{Encoding, Field, Film, Lighting, Pixels, PlaneOf, Region, Tone};

/// The share of each cell that is covered. It follows from the masks, and is there for numpy.
const COVERAGE: PlaneOf<f32> = PlaneOf::replaced(COUNTS);
/// A bit for each of a cell's 32 samples.
pub const MASKS: PlaneOf<u32> = PlaneOf::replaced("masks");
/// The key of the piece that colours each cell.
pub const KEYS: PlaneOf<u32> = PlaneOf::replaced("keys");

/// A key packs nearness above shade above tint, so that the nearest piece colours a cell. Where
/// there is no nearness, the samples covered in the square of a pixel around the cell take its place.
pub const NEARNESS_BIT: u32 = 20;
pub const SHADE_BIT: u32 = 12;

pub fn film() -> Film {
    Film::new(COVERAGE.plane, [MASKS.plane, KEYS.plane])
}

pub fn field(width: u32, rows: Range<u32>, masks: Vec<u32>, keys: Vec<u32>) -> Field {
    let coverage = masks.iter().map(|mask| share(*mask)).collect();
    Field::new(width, rows).with(COVERAGE, coverage).with(MASKS, masks).with(KEYS, keys)
}

#[inline(always)]
fn share(mask: u32) -> f32 {
    mask.count_ones() as f32 / 32.0
}

/// Some rows of the film.
#[derive(Clone, Copy)]
pub struct Coverage<'a> {
    pub region: &'a Region,
    pub masks: &'a [u32],
    pub keys: &'a [u32],
}

impl Coverage<'_> {
    /// Paints `rows` of the picture, whose cells this must hold.
    pub fn paint(self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Pixels {
        let lighting = |_: &Range<u32>| CellLights { cells: self, tone };
        paint(self.region.width, tone, rows, encoding, lighting)
    }
}

/// The twin of `shaders/construct/fill.wgsl`.
struct CellLights<'a> {
    cells: Coverage<'a>,
    tone: &'a Tone,
}

impl Lighting for CellLights<'_> {
    fn light_row(&mut self, row: u32, lights: &mut [Vec4]) -> Range<usize> {
        let Coverage { region, masks, keys } = self.cells;
        let [masks, keys] = [masks, keys].map(|plane| region.rows_of(plane, &(row..row + 1)));
        let Some(first) = masks.iter().position(|mask| *mask != 0) else { return 0..0 };
        let lit = first..masks.iter().rposition(|mask| *mask != 0).unwrap_or(first) + 1;
        dispatch!(self.tone.vectors, _ => for column in lit.clone() {
            if masks[column] != 0 {
                let key = keys[column];
                let shade = (key >> SHADE_BIT & 0xff) as f32 / 255.0;
                let gain = Vec3::splat(shade * shade).extend(1.0) * share(masks[column]);
                lights[column] = self.tone.ramp[(key % TINTS) as usize] * gain;
            }
        });
        lit
    }
}
