//! One thread's private histogram.
//!
//! Splatting is bound by the cache, so counters are narrow. One that wraps leaves
//! a note, and the notes are added to the Field after each slice.

use rayon::prelude::*;

/// Points out of view go to this many spare counters, so that they do not wait on each other.
pub const SPARES: usize = 16;

/// A tinted counter keeps its hits above this bit, and the sum of their tints below it.
const HIT_BIT: u32 = 24;

pub struct Counters {
    plain: Vec<u16>,
    tinted: Vec<u32>,
    /// Each wrap's cell, and the tints that it carried.
    wraps: Vec<(u32, u32)>,
}

impl Counters {
    pub fn new(cells: usize, is_tinted: bool) -> Self {
        let (plain, tinted) = if is_tinted { (0, cells + SPARES) } else { (cells + SPARES, 0) };
        Self { plain: zeros(plain), tinted: zeros(tinted), wraps: Vec::new() }
    }

    pub fn bytes_per_cell(is_tinted: bool) -> usize {
        if is_tinted { size_of::<u32>() } else { size_of::<u16>() }
    }

    /// Adds a hit to each of `cells`.
    #[inline(never)]
    pub fn splat(&mut self, cells: &[u32], tints: &[u32]) {
        let Self { plain, tinted, wraps } = self;
        if tinted.is_empty() {
            let plain = plain.as_mut_slice();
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
        let wrap: u64 = 1 << if self.tinted.is_empty() { u16::BITS } else { u32::BITS - HIT_BIT };
        for (cell, tint) in self.wraps.drain(..) {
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
        const CHUNK: usize = 512;
        // Most of a fractal's picture is empty.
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

/// Zeros on pages that are already written. A fresh page that is read first must then be copied,
/// and that interrupts every core.
pub fn zeros<T: Copy + Default + Send>(count: usize) -> Vec<T> {
    rayon::iter::repeat_n(T::default(), count).with_min_len(1 << 16).collect()
}

#[cold]
fn note(wraps: &mut Vec<(u32, u32)>, cell: u32, tints: u32) {
    wraps.push((cell, tints));
}
