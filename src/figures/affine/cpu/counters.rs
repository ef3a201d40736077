//! One thread's private histogram.
//!
//! Splatting is bound by the cache. So counters are narrow: one that wraps leaves a note, and the
//! notes are added to the Field after each slice. And they lie in bands of rows, column by column,
//! so that a line of the cache covers a patch of the picture, which a thin figure fills better.

use rayon::prelude::*;

use crate::device::recycler::{Recycled, Recycler};
use crate::film::pages::Pages;
use crate::film::tile::Tile;

/// Points out of view go to this many spare counters, so that they do not wait on each other.
pub const SPARES: usize = 16;

/// A band has 2 to this power of rows.
pub const BAND_BITS: u32 = 3;
pub const BAND: u32 = 1 << BAND_BITS;

/// A tinted counter keeps its hits above this bit, and the sum of their tints below it.
const HIT_BIT: u32 = 24;

pub struct Counters {
    /// A u32 for each cell if it is tinted, or else a u16.
    pages: Recycled<Pages>,
    is_tinted: bool,
    width: u32,
    /// The first spare counter.
    pub spare: u32,
    /// Each wrap's counter, and the tints that it carried.
    wraps: Vec<(u32, u32)>,
}

impl Counters {
    pub fn new(tile: &Tile, is_tinted: bool, recycler: &Recycler) -> Self {
        let spare = (tile.rows.len() as u32).next_multiple_of(BAND) * tile.width;
        let pages = recycler.pages((spare as usize + SPARES) * Self::bytes_per_cell(is_tinted));
        Self { pages, is_tinted, width: tile.width, spare, wraps: Vec::new() }
    }

    /// The counter of a cell. Rows count from the tile's first.
    pub fn place(&self, column: u32, row: u32) -> u32 {
        (row / BAND * self.width + column) * BAND + row % BAND
    }

    pub fn bytes_per_cell(is_tinted: bool) -> usize {
        if is_tinted { size_of::<u32>() } else { size_of::<u16>() }
    }

    /// Adds a hit to the counters at `cells`.
    #[inline(never)]
    pub fn splat(&mut self, cells: &[u32], tints: &[u32]) {
        let Self { pages, is_tinted, wraps, .. } = self;
        if !*is_tinted {
            let plain: &mut [u16] = pages.items();
            let mut add = |cell: &u32| {
                let counter = &mut plain[*cell as usize];
                *counter = counter.wrapping_add(1);
                if *counter == 0 {
                    note(wraps, *cell, 0);
                }
            };
            // Unrolled, because the loop's own branch would be a fifth of the work.
            let (eights, rest) = cells.as_chunks::<8>();
            eights.iter().for_each(|eight| eight.iter().for_each(&mut add));
            rest.iter().for_each(add);
        } else {
            let tinted: &mut [u32] = pages.items();
            for (cell, tint) in cells.iter().zip(tints) {
                let counter = &mut tinted[*cell as usize];
                *counter = counter.wrapping_add(1 << HIT_BIT | tint);
                if *counter >> HIT_BIT == 0 {
                    note(wraps, *cell, std::mem::take(counter));
                }
            }
        }
    }

    /// Moves the wraps into the Field's channels.
    pub fn carry(&mut self, hits: &mut [u64], tints: &mut [u64]) {
        let wrap: u64 = 1 << if self.is_tinted { u32::BITS - HIT_BIT } else { u16::BITS };
        for (place, tint) in self.wraps.drain(..) {
            let (band, column) = (place / BAND / self.width, place / BAND % self.width);
            let cell = (band * BAND + place % BAND) * self.width + column;
            if let Some(hits) = hits.get_mut(cell as usize) {
                *hits += wrap;
            }
            if let Some(tints) = tints.get_mut(cell as usize) {
                *tints += u64::from(tint);
            }
        }
    }

    /// Moves what is left in the counters into the Field's channels.
    pub fn drain(&mut self, hits: &mut [u64], tints: &mut [u64]) {
        let (width, band) = (self.width as usize, (self.width * BAND) as usize);
        if self.is_tinted {
            let bands = hits.par_chunks_mut(band).zip(tints.par_chunks_mut(band));
            bands.zip(self.pages.items().par_chunks_mut(band)).for_each(
                |((hits, tints), counters)| {
                    empty_band(counters, width, hits.len(), |cell: usize, counter: u32| {
                        hits[cell] += u64::from(counter >> HIT_BIT);
                        tints[cell] += u64::from(counter % (1 << HIT_BIT));
                    });
                },
            );
        } else {
            hits.par_chunks_mut(band).zip(self.pages.items().par_chunks_mut(band)).for_each(
                |(hits, counters)| {
                    empty_band(counters, width, hits.len(), |cell: usize, counter: u16| {
                        hits[cell] += u64::from(counter)
                    });
                },
            );
        }
    }
}

/// Hands over the counters of a band that has `cells`, each with its cell, and zeroes them.
#[inline]
fn empty_band<T: Copy + Default + PartialEq>(
    counters: &mut [T],
    width: usize,
    cells: usize,
    mut take: impl FnMut(usize, T),
) {
    let empty = [T::default(); BAND as usize];
    // Most of a fractal's picture is empty.
    for (column, counters) in counters
        .as_chunks_mut()
        .0
        .iter_mut()
        .enumerate()
        .filter(|(_, counters)| **counters != empty)
    {
        (column..cells)
            .step_by(width)
            .zip(std::mem::replace(counters, empty))
            .for_each(|(cell, counter)| take(cell, counter));
    }
}

#[cold]
fn note(wraps: &mut Vec<(u32, u32)>, cell: u32, tints: u32) {
    wraps.push((cell, tints));
}
