//! One thread's private histogram.
//!
//! Splatting is bound by the cache, so the counters are narrow. One that wraps is recorded, and the
//! records are added to the film after each slice. The counters lie in bands of rows, column by
//! column, so that a cache line covers a patch of the picture, which a thin figure fills better.

use rayon::prelude::*;

use crate::device::recycler::{Recycled, Recycler};
use crate::film::Tile;
use crate::film::tone::TINTS;
use crate::platform::pages::{Pages, prefetch};

/// Points out of view go to this many extra counters, so that they do not wait on each other.
const SINKS: usize = 16;

/// A band has 2 to this power of rows.
pub const BAND_BITS: u32 = 3;
pub const BAND: u32 = 1 << BAND_BITS;

/// A tinted counter keeps its hits above this bit, and the sum of their tints below it.
const HIT_BIT: u32 = (u32::BITS + TINTS.ilog2()) / 2;

pub struct Counters {
    /// A u32 for each cell if it is tinted, or else a u16.
    pages: Recycled<Pages>,
    is_tinted: bool,
    /// Whether the figure's counters outgrow the cache, so that they are worth fetching early.
    prefetches: bool,
    width: u32,
    /// The first of the counters for points out of view.
    pub sink: u32,
    /// Each wrap's counter, and the tints that it carried. Only the first `wrapped` are in use.
    wraps: Vec<(u32, u32)>,
    wrapped: usize,
}

/// Adds hits to [`Counters`]. It calls no function, so its caller's vectors stay in registers.
pub struct Splatter<'a> {
    /// One of these is empty.
    plain: &'a mut [u16],
    tinted: &'a mut [u32],
    wraps: &'a mut [(u32, u32)],
    wrapped: &'a mut usize,
    pub prefetches: bool,
}

impl Splatter<'_> {
    /// Adds 4, 8 or 16 hits. It is written out, because a loop's own branch would double the work.
    #[inline(always)]
    pub fn add_vector(&mut self, cells: &[u32], tints: &[u32]) {
        let cells = cells.as_chunks::<4>().0;
        let tints = tints.as_chunks::<4>().0;
        if self.is_tinted() {
            for (cells, tints) in cells.iter().zip(tints) {
                self.add_tinted(cells[0], tints[0]);
                self.add_tinted(cells[1], tints[1]);
                self.add_tinted(cells[2], tints[2]);
                self.add_tinted(cells[3], tints[3]);
            }
            return;
        }
        self.add_four(&cells[0]);
        if cells.len() > 1 {
            self.add_four(&cells[1]);
        }
        if cells.len() > 2 {
            self.add_four(&cells[2]);
            self.add_four(&cells[3]);
        }
    }

    /// Asks for the counters that some later hits will go to.
    #[inline(always)]
    pub fn prefetch(&self, cells: &[u32]) {
        if self.is_tinted() {
            cells
                .iter()
                .for_each(|cell| prefetch(self.tinted.as_ptr().wrapping_add(*cell as usize)));
        } else {
            cells
                .iter()
                .for_each(|cell| prefetch(self.plain.as_ptr().wrapping_add(*cell as usize)));
        }
    }

    #[inline(always)]
    fn is_tinted(&self) -> bool {
        !self.tinted.is_empty()
    }

    #[inline(always)]
    fn add_four(&mut self, cells: &[u32; 4]) {
        self.add_plain(cells[0]);
        self.add_plain(cells[1]);
        self.add_plain(cells[2]);
        self.add_plain(cells[3]);
    }

    #[inline(always)]
    fn add_plain(&mut self, cell: u32) {
        let counter = &mut self.plain[cell as usize];
        *counter = counter.wrapping_add(1);
        if *counter == 0 {
            self.record_wrap(cell, 0);
        }
    }

    #[inline(always)]
    fn add_tinted(&mut self, cell: u32, tint: u32) {
        let counter = &mut self.tinted[cell as usize];
        let (sum, has_wrapped) = counter.overflowing_add(1 << HIT_BIT | tint);
        *counter = sum;
        if has_wrapped {
            let tints = std::mem::take(counter);
            self.record_wrap(cell, tints);
        }
    }

    #[cold]
    #[inline(always)]
    fn record_wrap(&mut self, cell: u32, tints: u32) {
        self.wraps[*self.wrapped] = (cell, tints);
        *self.wrapped += 1;
    }
}

impl Counters {
    pub fn new(tile: &Tile, is_tinted: bool, prefetches: bool, recycler: &Recycler) -> Self {
        let sink = (tile.rows.len() as u32).next_multiple_of(BAND) * tile.width;
        let pages = recycler.pages((sink as usize + SINKS) * Self::bytes_per_cell(is_tinted));
        Self {
            pages,
            is_tinted,
            prefetches,
            width: tile.width,
            sink,
            wraps: Vec::new(),
            wrapped: 0,
        }
    }

    /// Returns the counter of a cell. Rows count from the tile's first.
    pub fn index(&self, column: u32, row: u32) -> u32 {
        (row / BAND * self.width + column) * BAND + row % BAND
    }

    pub fn bytes_per_cell(is_tinted: bool) -> usize {
        if is_tinted { size_of::<u32>() } else { size_of::<u16>() }
    }

    /// Returns a splatter that can take up to so many `hits`.
    #[inline(always)]
    pub fn splatter(&mut self, hits: usize) -> Splatter<'_> {
        let Self { pages, is_tinted, prefetches, wraps, wrapped, .. } = self;
        if wraps.len() < *wrapped + hits {
            wraps.resize(2 * (*wrapped + hits), (0, 0));
        }
        let (plain, tinted): (&mut [u16], &mut [u32]) =
            if *is_tinted { (&mut [], pages.items()) } else { (pages.items(), &mut []) };
        Splatter { plain, tinted, wraps, wrapped, prefetches: *prefetches }
    }

    /// Adds a hit to the counters at `cells`.
    #[inline(never)]
    pub fn splat(&mut self, cells: &[u32], tints: &[u32]) {
        let mut splatter = self.splatter(cells.len());
        if splatter.is_tinted() {
            cells.iter().zip(tints).for_each(|(cell, tint)| splatter.add_tinted(*cell, *tint));
        } else {
            cells.iter().for_each(|cell| splatter.add_plain(*cell));
        }
    }

    /// Moves the wraps into the film's planes.
    pub fn carry(&mut self, hits: &mut [u64], tints: &mut [u64]) {
        let wrap: u64 = 1 << if self.is_tinted { u32::BITS - HIT_BIT } else { u16::BITS };
        for &(index, tint) in &self.wraps[..std::mem::take(&mut self.wrapped)] {
            let band = index / BAND / self.width;
            let column = index / BAND % self.width;
            let cell = (band * BAND + index % BAND) * self.width + column;
            if let Some(hits) = hits.get_mut(cell as usize) {
                *hits += wrap;
            }
            if let Some(tints) = tints.get_mut(cell as usize) {
                *tints += u64::from(tint);
            }
        }
    }

    /// Moves what is left in the counters into the film's planes.
    pub fn drain(&mut self, hits: &mut [u64], tints: &mut [u64]) {
        let width = self.width as usize;
        let band = (self.width * BAND) as usize;
        if self.is_tinted {
            let planes = hits.par_chunks_mut(band).zip(tints.par_chunks_mut(band));
            let bands = planes.zip(self.pages.items().par_chunks_mut(band));
            bands.for_each(|((hits, tints), counters)| {
                empty_band(counters, width, hits.len(), |cell: usize, counter: u32| {
                    hits[cell] += u64::from(counter >> HIT_BIT);
                    tints[cell] += u64::from(counter % (1 << HIT_BIT));
                });
            });
        } else {
            let bands = hits.par_chunks_mut(band).zip(self.pages.items().par_chunks_mut(band));
            bands.for_each(|(hits, counters)| {
                let cells = hits.len();
                empty_band(counters, width, cells, |cell, count: u16| {
                    hits[cell] += u64::from(count)
                });
            });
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
    for (column, counters) in counters.as_chunks_mut().0.iter_mut().enumerate() {
        if *counters != empty {
            let own = (column..cells).step_by(width).zip(std::mem::replace(counters, empty));
            own.for_each(|(cell, counter)| take(cell, counter));
        }
    }
}
