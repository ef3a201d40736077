//! A flame's histogram on the CPU.
//!
//! Splatting is bound by memory, so a hit adds all its sums at once, as four 16-bit fields of one
//! word. A word that is half full spills into wide totals. Each thread has a copy of the words if
//! there is room for that; otherwise some threads share one, and add to it atomically.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use crate::device::recycler::{Recycled, Recycler};
use crate::figures::flame::film::{HITS, Histogram, Sums};
use crate::figures::plan::CPU_TILE_BYTES;
use crate::film::fading::faded;
use crate::film::{Fading, Region};
use crate::platform::pages::{Pages, prefetch};

/// At most this many threads share a copy. Each may add to a half-full word before any of them
/// spills it.
const MAX_SHARERS: usize = 64;

/// Points out of view go to this many spare cells, so that they do not wait on each other.
const SPARES: usize = 16;

pub struct Bins {
    region: Region,
    /// A cell has this many words.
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

    /// Makes an empty histogram for some `threads` to fill.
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
        let copies = self.copies.iter_mut().map(|pages| Splatter {
            words: pages.atomics(),
            is_shared,
            totals,
            row_words,
            spills: Vec::new(),
        });
        copies.collect::<Vec<_>>().into_iter().cycle().take(threads).collect()
    }

    /// Leaves each cell's hits in the first copy, or in the totals if they are too many for that.
    pub fn fade(&mut self, fading: Fading) {
        let depth = self.depth;
        let row_words = self.region.width as usize * self.depth;
        let copies =
            self.copies.iter_mut().map(|pages| pages.items::<Word>().chunks_mut(row_words));
        let mut copies = Vec::from_iter(copies);
        let mut next_row = || Vec::from_iter(copies.iter_mut().filter_map(Iterator::next));
        let rows = self.totals.iter().map(|totals| (totals, next_row()));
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

pub type Word = u64;

/// This word has 1 in each field.
pub const ONES: Word = 0x0001_0001_0001_0001;

#[inline]
pub fn pack(fields: &[u16]) -> Word {
    fields.iter().rev().fold(0, |word, field| word << 16 | Word::from(*field))
}

#[inline]
fn fields(word: Word) -> [u64; 4] {
    [0, 16, 32, 48].map(|shift| word >> shift & 0xffff)
}

/// The wide totals of one row, four for each of its words. A row that never spills takes no memory.
type RowTotals = OnceLock<Box<[AtomicU64]>>;

fn no_totals(row_words: usize) -> Box<[AtomicU64]> {
    (0..4 * row_words).map(|_| AtomicU64::new(0)).collect()
}

const HALF_FULL: Word = ONES << 15;

/// How many spills a thread gathers before it adds them to the totals.
const SPILLS: usize = 256;

/// Adds one thread's hits to the histogram.
#[derive(Clone)]
pub struct Splatter<'a> {
    words: &'a [AtomicU64],
    /// Whether other threads add to the same `words`.
    is_shared: bool,
    totals: &'a [RowTotals],
    row_words: usize,
    /// Half-full words and their places. They are added to the totals many at a time, so that the
    /// waits for memory overlap. Dropping this adds the rest.
    spills: Vec<(usize, Word)>,
}

/// Brings words into the cache a few at a time, while other work is done.
pub struct Prefetcher<'a> {
    words: &'a [AtomicU64],
    places: &'a [u32],
}

impl<'a> Splatter<'a> {
    pub fn prefetcher<'b>(&self, places: &'b [u32]) -> Prefetcher<'b>
    where
        'a: 'b,
    {
        Prefetcher { words: self.words, places }
    }

    /// Adds each word at its place.
    #[inline(always)]
    pub fn add(&mut self, hits: impl Iterator<Item = (usize, Word)>) {
        let words = self.words;
        let spills = &mut self.spills;
        if self.is_shared {
            // Threads would fight over the spare cells.
            let spares = self.totals.len() * self.row_words;
            for (place, more) in hits.filter(|(place, _)| *place < spares) {
                if (words[place].fetch_add(more, Relaxed) + more) & HALF_FULL != 0 {
                    note(spills, place, words[place].swap(0, Relaxed));
                }
            }
        } else {
            for (place, more) in hits {
                let word = &words[place];
                let sum = word.load(Relaxed) + more;
                word.store(sum, Relaxed);
                if sum & HALF_FULL != 0 {
                    word.store(0, Relaxed);
                    note(spills, place, sum);
                }
            }
        }
        if self.spills.len() >= SPILLS {
            self.spill();
        }
    }

    #[inline(never)]
    fn spill(&mut self) {
        let totals = self.totals;
        let row_words = self.row_words;
        let zeros = || no_totals(row_words);
        let find = |(place, word): (usize, Word)| {
            let own =
                &totals.get(place / row_words)?.get_or_init(zeros)[4 * (place % row_words)..][..4];
            prefetch(own.as_ptr());
            Some((own, word))
        };
        for (own, word) in Vec::from_iter(self.spills.drain(..).filter_map(find)) {
            own.iter()
                .zip(fields(word))
                .for_each(|(total, field)| _ = total.fetch_add(field, Relaxed));
        }
    }
}

impl Drop for Splatter<'_> {
    fn drop(&mut self) {
        self.spill();
    }
}

#[cold]
#[inline(never)]
fn note(spills: &mut Vec<(usize, Word)>, place: usize, word: Word) {
    spills.push((place, word));
}

impl Prefetcher<'_> {
    /// Prefetches the next `count` words.
    #[inline(always)]
    pub fn fetch(&mut self, count: usize) {
        let (next, rest) = self.places.split_at(count.min(self.places.len()));
        next.iter().for_each(|place| prefetch(self.words.as_ptr().wrapping_add(*place as usize)));
        self.places = rest;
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
