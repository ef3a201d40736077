//! The twin of `shaders/construct/fill.wgsl`: from the samples that were marked to light.

use std::ops::Range;

use glam::{Vec3, Vec4};

use super::patch::SHADE_BIT;
use crate::film::paint::{Lighting, paint};
use crate::film::pixels::{Encoding, Pixels};
use crate::film::tile::Region;
use crate::film::tone::{TINTS, Tone};

#[derive(Clone, Copy)]
pub struct Coverage<'a> {
    pub region: &'a Region,
    pub masks: &'a [u32],
    pub keys: &'a [u32],
}

impl Coverage<'_> {
    /// Paints `rows` of the picture, whose cells this must hold.
    pub fn paint(self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Pixels {
        paint(self.region.width, tone, rows, encoding, |_| Filling {
            cells: self,
            ramp: &tone.ramp,
        })
    }
}

struct Filling<'a> {
    cells: Coverage<'a>,
    ramp: &'a [Vec4],
}

impl Lighting for Filling<'_> {
    #[inline]
    fn each_lit(&self, row: u32, mut give: impl FnMut(usize, Vec4)) {
        let Coverage { region, masks, keys } = self.cells;
        let [masks, keys] = [masks, keys].map(|plane| region.rows_of(plane, &(row..row + 1)));
        for (column, (mask, key)) in
            masks.iter().zip(keys).enumerate().filter(|(_, (mask, _))| **mask != 0)
        {
            let shade = (key >> SHADE_BIT & 0xff) as f32 / 255.0;
            let light = self.ramp[(key % TINTS) as usize] * Vec3::splat(shade * shade).extend(1.0);
            give(column, light * (mask.count_ones() as f32 / 32.0));
        }
    }
}
