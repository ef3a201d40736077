//! The twin of `shaders/cover.wgsl` and `shaders/fill.wgsl`: lines and polygons on the CPU.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch};
use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::counters::zeros;
use super::tone;
use crate::engine::{Engine, Tally};
use crate::error::Result;
use crate::field::{Channels, Encoding, Field, Pixels};
use crate::plan::drawing::Drawing;
use crate::plan::grid::Tile;
use crate::plan::stamps::{NEARNESS_BIT, SHADE_BIT, Stamp, Stamper};
use crate::plan::tint::TINTS;
use crate::plan::tone::Tone;
use crate::progress::Progress;

pub struct CpuCover {
    stamper: Stamper,
    level: Level,
    field: Field,
}

impl CpuCover {
    pub const BYTES_PER_CELL: usize = 9;

    pub fn new(drawing: &Arc<Drawing>, tile: &Tile, level: Level) -> Self {
        let channels = Channels::Coverage { masks: zeros(tile.cells()), keys: zeros(tile.cells()) };
        Self {
            stamper: Stamper::new(drawing, tile),
            level,
            field: Field { width: tile.width, rows: tile.rows.clone(), channels },
        }
    }
}

impl Engine for CpuCover {
    fn advance(&mut self, work: u64) -> Result<u64> {
        let (stamps, work) = self.stamper.batch(work);
        let Channels::Coverage { masks, keys } = &mut self.field.channels else { return Ok(work) };
        // Each band of rows has one owner, which passes over the stamps that miss it.
        let (level, width) = (self.level, self.field.width as usize);
        let band = width * self.field.rows.len().div_ceil(4 * rayon::current_num_threads());
        masks.par_chunks_mut(band).zip(keys.par_chunks_mut(band)).enumerate().for_each(
            |(index, (masks, keys))| {
                dispatch!(level, _ => press(stamps, width, index * band, masks, keys));
            },
        );
        Ok(work)
    }

    fn progress(&self) -> Progress {
        self.stamper.progress()
    }

    fn tally(&mut self) -> Result<Tally> {
        let is_covered = matches!(&self.field.channels, Channels::Coverage { masks, .. } if masks.iter().any(|mask| *mask != 0));
        Ok(Tally { landed: is_covered.into(), overflow: None })
    }

    fn read(&mut self, rows: Range<u32>) -> Result<Field> {
        Ok(self.field.strip(rows))
    }

    fn paint(&mut self, tone: &Tone, rows: Range<u32>, encoding: Encoding) -> Result<Pixels> {
        Ok(tone::paint(&self.field, tone, rows, encoding))
    }
}

/// Stamps the band of rows that begins at cell `first`.
#[inline(always)]
fn press(stamps: &[Stamp], width: usize, first: usize, masks: &mut [u32], keys: &mut [u32]) {
    let band = first..first + masks.len();
    for stamp in stamps {
        let corner = stamp.cell as usize;
        if corner >= band.end || corner + stamp.rows() as usize * width <= band.start {
            continue;
        }
        for row in (0..stamp.rows()).filter(|row| band.contains(&(corner + *row as usize * width)))
        {
            for column in 0..stamp.columns() {
                let mask = covered(stamp, column as f32, (row + stamp.skipped) as f32);
                if mask != 0 {
                    let cell = corner + row as usize * width + column as usize - first;
                    let rank = if stamp.key >> NEARNESS_BIT == 0 {
                        mask.count_ones() << NEARNESS_BIT
                    } else {
                        0
                    };
                    (masks[cell], keys[cell]) =
                        (masks[cell] | mask, keys[cell].max(stamp.key | rank));
                }
            }
        }
    }
}

#[inline(always)]
fn covered(stamp: &Stamp, left: f32, top: f32) -> u32 {
    let Stamp { a, b, c, .. } = stamp;
    if stamp.is_disc() {
        return sample(left, top, |x, y| c[0] - ((x - a[0]).powi(2) + (y - b[0]).powi(2)).sqrt());
    }
    let lesser = |first: f32, second: f32| if first < second { first } else { second };
    sample(left, top, |x, y| {
        let depth = |edge: usize| a[edge] * x + b[edge] * y + c[edge];
        lesser(lesser(depth(0), depth(1)), lesser(depth(2), depth(3)))
    })
}

/// The samples form a lattice with one in each of 32 rows and 32 columns.
#[inline(always)]
fn sample(left: f32, top: f32, depth: impl Fn(f32, f32) -> f32) -> u32 {
    let middle = depth(left + 0.5, top + 0.5);
    if middle.abs() > 0.71 {
        return if middle > 0.0 { u32::MAX } else { 0 };
    }
    let mut mask = 0;
    for bit in 0..32 {
        let (x, y) = ((bit as f32 + 0.5) / 32.0, ((bit * 13 % 32) as f32 + 0.5) / 32.0);
        mask |= u32::from(depth(left + x, top + y) >= 0.0) << bit;
    }
    mask
}

/// Gives the column and the light of each covered cell in a row.
#[inline]
pub fn each_covered(tone: &Tone, masks: &[u32], keys: &[u32], mut give: impl FnMut(usize, Vec4)) {
    for (column, (mask, key)) in
        masks.iter().zip(keys).enumerate().filter(|(_, (mask, _))| **mask != 0)
    {
        let shade = (key >> SHADE_BIT & 0xff) as f32 / 255.0;
        give(
            column,
            tone.ramp[(key % TINTS) as usize]
                * Vec3::splat(shade * shade).extend(1.0)
                * (mask.count_ones() as f32 / 32.0),
        );
    }
}
