//! Finds which pixels differ from their neighbours by more than interpolation can follow.

use std::f64::consts::TAU;
use std::ops::Range;

use glam::{Vec3, Vec4, ivec2};
use rayon::prelude::*;

use crate::figures::escape::coloring::Coloring;
use crate::figures::escape::look::{Cells, Look};
use crate::film::Field;
use crate::film::tone::TINTS;

/// Judging a pixel takes this many rows around its own: its neighbours, and theirs for a slope.
pub const MARGIN: u32 = 2;

/// A [`Shade`] may bend this much from one neighbour to the opposite one.
const MAX_BEND: f32 = 0.04;

/// A pixel that is shaded, and fewer pixels than this from the set, may hold a filament.
const NEAR: f32 = 1.0;

/// Judges pixels in a wheel of hues, so that a Field serves any palette, exposure and background.
#[derive(Debug)]
pub struct Contrast {
    look: Look,
    wheel: Vec<Vec4>,
}

#[derive(Clone, Copy)]
struct Shade {
    /// Its place on the wheel, and then the root of its brightness.
    color: Vec3,
    has_escaped: bool,
    is_near: bool,
}

impl Contrast {
    pub fn new(mut look: Look) -> Self {
        look.coloring.offset = 0.0;
        let hue = |tint: u32| {
            let (sin, cos) = libm::sincos(TAU * f64::from(tint) / f64::from(TINTS));
            Vec4::new(cos as f32, sin as f32, 1.0, 1.0)
        };
        Self { look, wheel: (0..TINTS).map(hue).collect() }
    }

    /// Returns the key by which two colourings would choose different pixels.
    pub fn conflict(own: &Coloring, drawn: &Coloring) -> Option<&'static str> {
        let differences = [
            (own.by != drawn.by, "color.by"),
            (own.has_shading != drawn.has_shading, "color.shading"),
            (own.has_shading && own.shading_width != drawn.shading_width, "color.shading_width"),
            (own.has_inside != drawn.has_inside, "color.inside"),
            (own.cycles != drawn.cycles, "color.cycles"),
            (own.period != drawn.period, "color.period"),
            (own.scale != drawn.scale, "color.measure, shift, ranges or transfer"),
            (own.pace != drawn.pace, "color.pace"),
            (own.slope != drawn.slope, "color.slope"),
            (own.slope > 0.0 && own.light != drawn.light, "color.light"),
        ];
        differences.into_iter().find_map(|(differs, key)| differs.then_some(key))
    }

    /// Returns whether samples may be jittered. A slope needs evenly spaced cells.
    pub fn allows_jitter(&self) -> bool {
        !self.look.has_halo
    }

    /// Returns the chosen columns in each of some `rows`. `centers` has a cell for each pixel of
    /// those and of their [`MARGIN`]. The picture's rim lacks neighbours to interpolate, so it is
    /// always chosen.
    pub fn choose(&self, centers: &Field, rows: Range<u32>) -> Vec<Vec<u32>> {
        let held = &centers.region.rows;
        let width = centers.width();
        let around = rows.start.saturating_sub(1)..(rows.end + 1).min(held.end);
        let shades: Vec<Vec<Shade>> =
            around.clone().into_par_iter().map(|row| self.shades(centers, row)).collect();
        let columns = |row: u32| {
            if row == 0 || row + 1 == held.end {
                return (0..width).collect();
            }
            let three = &shades[(row - 1 - around.start) as usize..][..3];
            let is_chosen = |column: &u32| {
                let nine = |index: usize| three[index / 3][*column as usize - 1 + index % 3];
                *column == 0 || column + 1 == width || differs(std::array::from_fn(nine))
            };
            (0..width).filter(is_chosen).collect()
        };
        rows.into_par_iter().map(columns).collect()
    }

    fn shades(&self, centers: &Field, row: u32) -> Vec<Shade> {
        let cells = Cells::with(centers, &self.look, &self.wheel, false);
        let sun = self.look.sun();
        let shade = |column: u32| {
            let cell = ivec2(column as i32, row as i32);
            let sample = cells.sample(cell);
            let brightness = self.look.light(&sample, 1.0, sun).z;
            Shade {
                color: sample.light.truncate().with_z(brightness.sqrt()),
                has_escaped: cells.has_escaped(cell),
                is_near: self.look.coloring.has_shading && sample.distance < NEAR,
            }
        };
        (0..centers.width()).map(shade).collect()
    }
}

/// Returns whether the middle one of three by three pixels needs more samples.
fn differs(nine: [Shade; 9]) -> bool {
    let own = nine[4];
    let is_even = |index: usize| {
        let bend = nine[index].color + nine[8 - index].color - 2.0 * own.color;
        bend.length_squared() <= MAX_BEND * MAX_BEND
    };
    own.is_near
        || nine.iter().any(|other| other.has_escaped != own.has_escaped)
        || !(0..4).all(is_even)
}
