//! A flame's histogram on the CPU.
//!
//! Splatting is bound by memory, so a hit adds all its sums at once, as four 16-bit fields of one
//! word. A word that is half full spills into wide totals. Each thread has a copy of the words if
//! there is room for that; otherwise some threads share one, and add to it atomically.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::splatter::Splatter;
use super::word::{RowTotals, Word, fields, no_totals, pack};
use crate::device::recycler::{Recycled, Recycler};
use crate::figures::flame::film::{HITS, Histogram, Sums};
use crate::figures::plan::CPU_TILE_BYTES;
use crate::film::fading::{Fading, faded};
use crate::film::tile::Region;
use crate::platform::pages::Pages;

/// Each thread may add to a half-full word before any of them spills it.
const MAX_SHARERS: usize = 64;

/// Points out of view go to this many spare cells, so that they do not wait on each other.
pub const SPARES: usize = 16;

pub struct Bins {
    region: Region,
    /// Words in a cell.
    depth: usize,
    copies: Vec<Recycled<Pages>>,
    totals: Vec<RowTotals>,
}

/// The histogram, while nothing adds to it.
pub struct BinsView<'a> {
    region: &'a Region,
    depth: usize,
    copies: Vec<&'a [Word]>,
    totals: &'a [RowTotals],
}

impl Bins {
    fn depth(is_translucent: bool) -> usize {
        1 + usize::from(is_translucent)
    }

    fn min_copies() -> usize {
        rayon::current_num_threads().div_ceil(MAX_SHARERS)
    }

    pub fn min_bytes_per_cell(is_translucent: bool) -> usize {
        Self::depth(is_translucent) * size_of::<Word>() * (Self::min_copies() + 4)
    }

    /// For so many `threads`.
    pub fn new(region: Region, is_translucent: bool, threads: usize, recycler: &Recycler) -> Self {
        let depth = Self::depth(is_translucent);
        let bytes = (region.cells() + SPARES) * depth * size_of::<Word>();
        // A little more than a tile may take, since the totals are seldom all in use.
        let room = (CPU_TILE_BYTES * 9 / 8 / bytes).saturating_sub(4);
        Self::with_copies(region, depth, room.max(Self::min_copies()).min(threads), recycler)
    }

    fn with_copies(region: Region, depth: usize, copies: usize, recycler: &Recycler) -> Self {
        let bytes = (region.cells() + SPARES) * depth * size_of::<Word>();
        Self {
            copies: (0..copies).into_par_iter().map(|_| recycler.pages(bytes)).collect(),
            totals: region.rows.clone().map(|_| OnceLock::new()).collect(),
            region,
            depth,
        }
    }

    pub fn splatters(&mut self, threads: usize) -> Vec<Splatter<'_>> {
        let is_shared = threads > self.copies.len();
        let totals = self.totals.as_slice();
        let row_words = self.region.width as usize * self.depth;
        let copies = self
            .copies
            .iter_mut()
            .map(|pages| Splatter::new(pages.atomics(), is_shared, totals, row_words));
        copies.collect::<Vec<_>>().into_iter().cycle().take(threads).collect()
    }

    /// Leaves each cell's hits in the first copy, or in the totals if they are too many for that.
    pub fn fade(&mut self, fading: Fading) {
        let depth = self.depth;
        let row_words = self.region.width as usize * self.depth;
        let mut copies: Vec<_> = self
            .copies
            .iter_mut()
            .map(|pages| pages.items::<Word>().chunks_mut(row_words))
            .collect();
        let rows = self
            .totals
            .iter()
            .map(|totals| (totals, Vec::from_iter(copies.iter_mut().filter_map(Iterator::next))));
        Vec::from_iter(rows).into_par_iter().enumerate().for_each(|(row, (totals, mut copies))| {
            let mut share = 0.0;
            for place in 0..row_words {
                let spilt = totals.get().map_or(&[][..], |totals| &totals[4 * place..][..4]);
                let mut sums = [0; 4];
                for (sum, total) in sums.iter_mut().zip(spilt) {
                    *sum = total.load(Relaxed);
                    total.store(0, Relaxed);
                }
                for word in copies.iter_mut().map(|copy| std::mem::take(&mut copy[place])) {
                    sums.iter_mut().zip(fields(word)).for_each(|(sum, field)| *sum += field);
                }
                if sums == [0; 4] {
                    continue;
                } else if place % depth == 0 {
                    share = fading.share(row * row_words + place, sums[HITS]);
                }
                let kept = sums.map(|sum| faded(sum, share));
                if kept.iter().all(|sum| *sum < 1 << 15) {
                    copies[0][place] = pack(&kept.map(|sum| sum as u16));
                } else {
                    let totals = &totals.get_or_init(|| no_totals(row_words))[4 * place..];
                    totals.iter().zip(kept).for_each(|(total, sum)| total.store(sum, Relaxed));
                }
            }
        });
    }

    pub fn view(&mut self) -> BinsView<'_> {
        let copies = self.copies.iter_mut().map(|pages| &*pages.items()).collect();
        BinsView { region: &self.region, depth: self.depth, copies, totals: &self.totals }
    }
}

impl Histogram for BinsView<'_> {
    fn width(&self) -> u32 {
        self.region.width
    }

    fn is_translucent(&self) -> bool {
        self.depth > 1
    }

    fn each_hit(&self, row: u32, mut give: impl FnMut(usize, Sums)) {
        let width = self.region.width as usize;
        let depth = self.depth;
        let row = (row - self.region.rows.start) as usize;
        let copies: Vec<&[Word]> =
            self.copies.iter().map(|copy| &copy[row * width * depth..][..width * depth]).collect();
        let totals = self.totals[row].get().map_or(&[][..], |totals| totals.as_chunks::<4>().0);
        let sum = |place: usize| {
            let mut sums = totals
                .get(place)
                .map_or([0; 4], |totals| totals.each_ref().map(|total| total.load(Relaxed)));
            for copy in &copies {
                sums.iter_mut().zip(fields(copy[place])).for_each(|(sum, field)| *sum += field);
            }
            sums
        };
        for column in 0..width {
            let first = sum(column * depth);
            if first[HITS] > 0 {
                let [alpha, strength, ..] =
                    if depth > 1 { sum(column * depth + 1) } else { [0; 4] };
                give(column, [first[0], first[1], first[2], first[3], alpha, strength]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_that_share_a_copy_lose_no_hit() {
        for copies in [1, 3, 8] {
            let mut bins =
                Bins::with_copies(Region { width: 2, rows: 5..7 }, 1, copies, &Recycler::default());
            let hits = || (0..300_000).map(|hit| (hit % 3 * 3, pack(&[255, 7, 0, 1])));
            std::thread::scope(|scope| {
                for mut splatter in bins.splatters(8) {
                    scope.spawn(move || splatter.add(hits()));
                }
            });
            let view = bins.view();
            let mut found = Vec::new();
            (5..7)
                .for_each(|row| view.each_hit(row, |column, sums| found.push((row, column, sums))));
            let sums = [255, 7, 0, 1, 0, 0].map(|each| 800_000 * each);
            assert_eq!(found, [(5, 0, sums), (6, 1, sums)]);
        }
    }
}
