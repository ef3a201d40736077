//! The cells of a frame, which are finished colours. Painting only filters them.

use std::ops::Range;
use std::sync::LazyLock;

use glam::Vec4;
use rayon::prelude::*;

use crate::film::paint::paint;
use crate::film::plane::COUNTS;
use crate::film::{Encoding, Lighting, Pixels, PlaneOf, Region, Tone};
use crate::math::srgb;

/// A cell holds red, green, blue and alpha, from the lowest byte.
pub const COLORS: PlaneOf<u32> = PlaneOf::replaced(COUNTS);

/// The light of each level, at each alpha.
static LIGHTS: LazyLock<Vec<[f32; 256]>> = LazyLock::new(|| {
    let light = |level: u8, alpha: u8| srgb::to_light(srgb::from_bytes([level, 0, 0, alpha])).x;
    (0..=255).map(|alpha| std::array::from_fn(|level| light(level as u8, alpha))).collect()
});

#[derive(Clone, Copy)]
pub struct Colors<'a> {
    pub region: &'a Region,
    pub cells: &'a [u32],
}

impl Colors<'_> {
    pub fn paint(self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Pixels {
        if tone.leaves_cells_alone() && encoding != Encoding::Light {
            let cells = self.region.rows_of(self.cells, &rows).par_iter().with_min_len(1 << 16);
            return Pixels::Bytes(cells.map(|cell| cell.to_le_bytes()).collect());
        }
        paint(self.region.width, tone, rows, encoding, |_| self)
    }
}

impl Lighting for Colors<'_> {
    fn light_row(&mut self, row: u32, lights: &mut [Vec4]) -> Range<usize> {
        let table = &LIGHTS[..256];
        let cells = self.region.rows_of(self.cells, &(row..row + 1));
        for (light, cell) in lights.iter_mut().zip(cells) {
            let [red, green, blue, alpha] = cell.to_le_bytes().map(usize::from);
            let levels = &table[alpha];
            *light = Vec4::new(levels[red], levels[green], levels[blue], alpha as f32 / 255.0);
        }
        0..lights.len()
    }
}
