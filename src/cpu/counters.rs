//! One thread's private histogram.
//!
//! Splatting is bound by the cache, so a counter is as narrow as it can be. One that wraps leaves
//! a note, and the notes are added to the Field after each slice.

use rayon::prelude::*;

/// Points out of view go to this many spare counters, so that they do not wait on each other.
pub const SPARES: usize = 16;

/// A tinted counter keeps its hits above this bit, and the sum of their tints below it.
const HIT_BIT: u32 = 24;

/// The hits that a counter holds when it wraps.
const WRAP: u64 = 256;

pub struct Counters {
    plain: Vec<u8>,
    tinted: Vec<u32>,
    /// Each wrap's cell, and the tints that it carried.
    wraps: Vec<(u32, u32)>,
}

impl Counters {
    pub fn new(cells: usize, is_tinted: bool) -> Self {
        let (plain, tinted) = if is_tinted { (0, cells + SPARES) } else { (cells + SPARES, 0) };
        Self { plain: vec![0; plain], tinted: vec![0; tinted], wraps: Vec::new() }
    }

    pub fn bytes_per_cell(is_tinted: bool) -> usize {
        if is_tinted { size_of::<u32>() } else { size_of::<u8>() }
    }

    /// Adds a hit to each of `cells`.
    #[inline(never)]
    pub fn splat(&mut self, cells: &[u32], tints: &[u32]) {
        let Self { plain, tinted, wraps } = self;
        if tinted.is_empty() {
            let plain = plain.as_mut_slice();
            for cell in cells {
                let counter = &mut plain[*cell as usize];
                *counter = counter.wrapping_add(1);
                if *counter == 0 {
                    note(wraps, *cell, 0);
                }
            }
        } else {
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
        for (cell, tint) in self.wraps.drain(..) {
            if let Some(hits) = hits.get_mut(cell as usize) {
                *hits += WRAP;
            }
            if let Some(tints) = tints.get_mut(cell as usize) {
                *tints += u64::from(tint);
            }
        }
    }

    /// Moves what is left in the counters into the Field's channels.
    pub fn drain(&mut self, hits: &mut [u64], tints: &mut [u64]) {
        const CHUNK: usize = 512;
        // Most of a fractal's picture is empty, and pages that are never written cost nothing.
        hits.par_chunks_mut(CHUNK).zip(self.plain.par_chunks_mut(CHUNK)).for_each(
            |(hits, counters)| {
                if counters.iter().fold(0, |any, counter| any | counter) != 0 {
                    hits.iter_mut()
                        .zip(&*counters)
                        .for_each(|(hits, counter)| *hits += u64::from(*counter));
                    counters.fill(0);
                }
            },
        );
        let cells = hits.par_iter_mut().zip(tints).zip(&mut self.tinted).with_min_len(CHUNK);
        cells.filter(|(_, counter)| **counter != 0).for_each(|((hits, tints), counter)| {
            *hits += u64::from(*counter >> HIT_BIT);
            *tints += u64::from(std::mem::take(counter) % (1 << HIT_BIT));
        });
    }
}

#[cold]
fn note(wraps: &mut Vec<(u32, u32)>, cell: u32, tints: u32) {
    wraps.push((cell, tints));
}
