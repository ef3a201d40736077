//! A flame's histogram on the device.
//!
//! Atomic additions bound the speed, so each adds two sums at once, as the 16-bit halves of a word.
//! Whoever makes a half overflow counts that in the same word of the next level. Three levels give
//! 48 bits, and the result does not depend on the order of the hits.

use std::ops::Range;

use rayon::prelude::*;
use wgpu::Buffer;

use crate::device::fader;
use crate::device::gpu::{Encoder, Gpu};
use crate::device::recycler::{Recycled, Recycler};
use crate::device::shader::{Shader, shader};
use crate::error::Result;
use crate::figures::flame::film::{HITS, Histogram, Sums};
use crate::film::{Fading, Field, Region};

pub struct GpuHistogram {
    pub region: Region,
    /// A cell has this many words.
    pub words: u32,
    /// The three levels of the upper rows, and then of the rest. The second bank is needed only
    /// where a device's buffers are too small for a whole tile.
    pub banks: [[Recycled<Buffer>; 3]; 2],
    /// The first row of the second bank.
    pub split: u32,
    /// This supplies the buffers that fill the histogram.
    pub recycler: Recycler,
}

pub fn fade_variant() -> Shader {
    shader!("flame/fade", "film/fading", "flame/sums", "common/stream")
}

/// Some rows of the histogram, on the host.
pub struct HostRows {
    region: Region,
    words: usize,
    levels: [Vec<u32>; 3],
}

impl GpuHistogram {
    fn words(is_translucent: bool) -> u32 {
        2 + u32::from(is_translucent)
    }

    pub fn cells_per_bank(gpu: &Gpu, is_translucent: bool) -> u64 {
        gpu.cells_per_tile(u64::from(Self::words(is_translucent)) * size_of::<u32>() as u64)
    }

    pub fn zeroed(gpu: &Gpu, recycler: &Recycler, region: Region, is_translucent: bool) -> Self {
        let cells_per_bank = Self::cells_per_bank(gpu, is_translucent);
        let words = Self::words(is_translucent);
        let Region { width, rows } = &region;
        let split = rows.start + (cells_per_bank / u64::from(*width)).min(rows.len() as u64) as u32;
        let bank = |rows: Range<u32>| {
            let count = rows.len() * (width * words) as usize;
            ["low sums", "middle sums", "high sums"]
                .map(|label| recycler.buffer::<u32>(gpu, label, count))
        };
        let banks = [rows.start..split, split..rows.end].map(bank);
        Self { banks, region, words, split, recycler: recycler.clone() }
    }

    /// Returns `None` if the `field` is too large for one bank.
    pub fn upload(gpu: &Gpu, field: &Field) -> Option<Self> {
        let region = field.region.clone();
        if region.cells() as u64 > Self::cells_per_bank(gpu, field.is_translucent()) {
            return None;
        }
        let words = Self::words(field.is_translucent());
        let pitch = (region.width * words) as usize;
        let mut all = [(); 3].map(|()| vec![0u32; pitch * region.rows.len()]);
        let [low, middle, high] = all.each_mut().map(|level| level.par_chunks_mut(pitch));
        (region.rows.clone(), low, middle, high).into_par_iter().for_each(
            |(row, low, middle, high)| {
                field.each_hit(row, |column, sums| {
                    let pairs = sums.as_chunks().0.iter().take(words as usize);
                    for (index, pair) in (column * words as usize..).zip(pairs) {
                        [low[index], middle[index], high[index]] = levels(*pair);
                    }
                });
            },
        );
        let banks = [all, Default::default()]
            .map(|bank| bank.map(|level| gpu.storage("sums", &level).into()));
        Some(Self { split: region.rows.end, region, words, banks, recycler: Recycler::default() })
    }

    /// Returns three levels that hold some `rows`, and the row that they begin with. Rows from both
    /// banks are copied together.
    pub fn levels_with(
        &self,
        gpu: &Gpu,
        encoder: &mut Encoder,
        rows: &Range<u32>,
    ) -> ([Buffer; 3], u32) {
        let [upper, lower] = self.banks.each_ref().map(|bank| bank.each_ref().map(|it| &**it));
        if rows.end <= self.split {
            return (upper.map(Buffer::clone), self.region.rows.start);
        } else if rows.start >= self.split {
            return (lower.map(Buffer::clone), self.split);
        }
        let pitch = u64::from(self.region.width * self.words) * size_of::<u32>() as u64;
        let [skipped, above, below] =
            [self.region.rows.start..rows.start, rows.start..self.split, self.split..rows.end]
                .map(|rows| rows.len() as u64 * pitch);
        let joined = |level: usize| {
            let joined = gpu.zeroed::<u8>("joined sums", (above + below) as usize);
            encoder.copy_buffer_to_buffer(upper[level], skipped, &joined, 0, above);
            encoder.copy_buffer_to_buffer(lower[level], 0, &joined, above, below);
            joined
        };
        (std::array::from_fn(joined), rows.start)
    }

    /// Thins out the hits. The histogram must not be banked.
    pub fn fade(&self, gpu: &Gpu, fading: Fading) -> Result<()> {
        let [low, middle, high] = &self.banks[0];
        fader::fade(gpu, fade_variant(), fading, (&self.region, self.words), &[low, middle, high])
    }

    pub fn is_banked(&self) -> bool {
        self.split < self.region.rows.end
    }

    pub async fn fetch(&self, gpu: &Gpu, rows: Range<u32>) -> Result<HostRows> {
        let width = self.region.width;
        let held = &self.region.rows;
        let mut levels: [Vec<u32>; 3] = Default::default();
        for (bank, own) in self.banks.iter().zip([held.start..self.split, self.split..held.end]) {
            let word = |row: u32| {
                (row.clamp(own.start, own.end) - own.start) as usize * (width * self.words) as usize
            };
            let words = word(rows.start)..word(rows.end);
            if words.is_empty() {
                continue;
            }
            for (level, buffer) in levels.iter_mut().zip(bank) {
                let read = gpu.read(buffer, words.clone()).await?;
                if level.is_empty() { *level = read } else { level.extend(read) }
            }
        }
        Ok(HostRows { region: Region { width, rows }, words: self.words as usize, levels })
    }
}

/// Returns the two sums that one word of each level holds, from the lowest level.
fn sums(words: [u32; 3]) -> [u64; 2] {
    // The first half's carries also ran into the second half.
    words.iter().rev().fold([0, 0], |[first, second], word| {
        [
            u64::from(word & 0xffff) + (first << 16),
            (u64::from(word >> 16) + (second << 16)).wrapping_sub(first),
        ]
    })
}

/// The inverse of [`sums`].
fn levels([mut first, mut second]: [u64; 2]) -> [u32; 3] {
    std::array::from_fn(|_| {
        second = second.wrapping_add(first >> 16);
        let word = (first & 0xffff) as u32 | (second << 16) as u32;
        first >>= 16;
        second >>= 16;
        word
    })
}

impl Histogram for HostRows {
    fn width(&self) -> u32 {
        self.region.width
    }

    fn is_translucent(&self) -> bool {
        self.words > 2
    }

    fn each_hit(&self, row: u32, mut give: impl FnMut(usize, Sums)) {
        for (column, cell) in self.region.span(&(row..row + 1)).enumerate() {
            let pair = |word: usize| {
                sums(self.levels.each_ref().map(|level| level[cell * self.words + word]))
            };
            let [blue, hits] = pair(HITS / 2);
            if hits > 0 {
                let [red, green] = pair(0);
                let [alpha, strength] = if self.words > 2 { pair(2) } else { [0; 2] };
                give(column, [red, green, blue, hits, alpha, strength]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::device::fader::FadePass;
    use crate::device::shader::checks::assert_layout;

    #[test]
    fn sums_come_back_from_their_levels() {
        let edges = [0, 1, 0xffff, 0x1_0000, 0xffff_ffff, 0x1_0000_0000, 0x7654_3210_fedc];
        for pair in edges.into_iter().flat_map(|first| edges.map(|second| [first, second])) {
            assert_eq!(super::sums(super::levels(pair)), pair);
        }
    }

    #[test]
    fn the_shader_is_valid_and_its_struct_agrees() {
        assert_layout!(super::fade_variant(), FadePass { kept, salt, width, words });
    }
}
