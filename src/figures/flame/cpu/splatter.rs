//! Adding hits to the histogram of `bins.rs`, and bringing their words into the cache beforehand.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::word::{ONES, RowTotals, Word, fields, no_totals};

const HALF_FULL: Word = ONES << 15;

/// How many spills a thread gathers before it adds them to the totals.
const SPILLS: usize = 256;

/// One thread's way to add hits.
#[derive(Clone)]
pub struct Splatter<'a> {
    words: &'a [AtomicU64],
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
    /// `is_shared` says whether other threads add to the same `words`.
    pub fn new(
        words: &'a [AtomicU64],
        is_shared: bool,
        totals: &'a [RowTotals],
        row_words: usize,
    ) -> Self {
        Self { words, is_shared, totals, row_words, spills: Vec::new() }
    }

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
    /// Asks for the next so many.
    #[inline(always)]
    pub fn fetch(&mut self, count: usize) {
        let (next, rest) = self.places.split_at(count.min(self.places.len()));
        next.iter().for_each(|place| prefetch(self.words.as_ptr().wrapping_add(*place as usize)));
        self.places = rest;
    }
}

#[inline(always)]
#[cfg_attr(target_arch = "x86_64", expect(unsafe_code))]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
fn prefetch(word: *const AtomicU64) {
    // SAFETY: every x86-64 CPU has the instruction. It is only a hint, and no address can make it fault.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch(word.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
}
