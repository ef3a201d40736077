//! Four sums as the 16-bit fields of one word, and the wide totals that they spill into.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;

pub type Word = u64;

/// 1 in each field.
pub const ONES: Word = 0x0001_0001_0001_0001;

#[inline]
pub fn pack(fields: &[u16]) -> Word {
    fields.iter().rev().fold(0, |word, field| word << 16 | Word::from(*field))
}

#[inline]
pub fn fields(word: Word) -> [u64; 4] {
    [0, 16, 32, 48].map(|shift| word >> shift & 0xffff)
}

/// The wide totals of one row, four for each of its words. A row that never spills takes no memory.
pub type RowTotals = OnceLock<Box<[AtomicU64]>>;

pub fn no_totals(row_words: usize) -> Box<[AtomicU64]> {
    (0..4 * row_words).map(|_| AtomicU64::new(0)).collect()
}
