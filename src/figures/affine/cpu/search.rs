//! Each lane's choice among a few slots, as a binary search by shuffles.
//!
//! Each level sets one more bit of an *index*, from the lowest up, so that it has only a short
//! table to look in. An index is therefore a slot with its bits reversed.

use fearless_simd::prelude::*;

use super::shuffle::{Column, MAX_LANES, VECTORS};
use crate::math::choice::signed;
use crate::math::stream::mix_lanes;

/// The steps that are searched side by side, since each level must wait for the one before.
const INTERLEAVED: usize = 4;

pub struct Search {
    /// By level, the highest random number that leaves its bit clear, as [`signed`] gives it.
    boundaries: Vec<Column>,
}

impl Search {
    /// [`Self::find`] fills a multiple of so many indices.
    pub const BATCH: usize = INTERLEAVED * MAX_LANES;

    /// Returns `None` if there are too many slots for vectors of so many `lanes`.
    pub fn new(lasts: &[u32], lanes: usize) -> Option<Self> {
        let levels = lasts.len().next_power_of_two().ilog2().max(2);
        let boundary = |level: u32, index: usize| {
            let last = lasts.get(reversed(index | 1 << level, levels) - 1);
            f32::from_bits(signed(*last.unwrap_or(&u32::MAX)).cast_unsigned())
        };
        let column = |level: u32| Column::new(1 << level, |index| boundary(level, index));
        (lasts.len() <= 2 * VECTORS * lanes)
            .then(|| Self { boundaries: (0..levels).map(column).collect() })
    }

    /// Returns the slot of each index. Those past the last slot are never chosen.
    pub fn slots(&self) -> impl Iterator<Item = usize> {
        let levels = self.boundaries.len() as u32;
        (0..1 << levels).map(move |index| reversed(index, levels))
    }

    /// Searches one level. The `random_bits` are [`signed`].
    #[inline(always)]
    fn descend<S: Simd>(
        &self,
        level: usize,
        random_bits: &[S::i32s; INTERLEAVED],
        indices: &mut [S::i32s; INTERLEAVED],
    ) {
        let Some(boundaries) = self.boundaries.get(level) else { return };
        let simd = indices[0].token();
        let bit = S::i32s::splat(simd, 1 << level);
        let zero = S::i32s::splat(simd, 0);
        for (indices, random_bits) in indices.iter_mut().zip(random_bits) {
            let boundary = boundaries.look_up::<S>(1 << level, *indices).bitcast::<S::i32s>();
            *indices |= random_bits.simd_gt(boundary).select(bit, zero);
        }
    }

    /// Fills `indices`, a vector for each step of some random streams. Any `draws` stand in for
    /// their random numbers.
    #[inline(always)]
    pub fn find<S: Simd>(
        &self,
        [mut state, stride]: [S::u32s; 2],
        draws: Option<&[u32]>,
        indices: &mut [u32],
    ) {
        let lanes = S::u32s::LEN;
        let zero = S::i32s::splat(state.token(), 0);
        for group in 0..indices.len() / (INTERLEAVED * lanes) {
            let own = |step: usize| {
                (group * INTERLEAVED + step) * lanes..(group * INTERLEAVED + step + 1) * lanes
            };
            let mut random_bits = [zero; INTERLEAVED];
            let mut found = [zero; INTERLEAVED];
            for (step, random_bits) in random_bits.iter_mut().enumerate() {
                let unsigned = match draws {
                    Some(draws) => S::u32s::from_slice(state.token(), &draws[own(step)]),
                    None => mix_lanes(state),
                };
                *random_bits = unsigned.bitcast::<S::i32s>() ^ signed(0);
                state += stride;
            }
            // Written out, so that the length of each level's table is known.
            self.descend::<S>(0, &random_bits, &mut found);
            self.descend::<S>(1, &random_bits, &mut found);
            if self.boundaries.len() > 2 {
                self.descend::<S>(2, &random_bits, &mut found);
                self.descend::<S>(3, &random_bits, &mut found);
                self.descend::<S>(4, &random_bits, &mut found);
                self.descend::<S>(5, &random_bits, &mut found);
                self.descend::<S>(6, &random_bits, &mut found);
            }
            for (step, found) in found.iter().enumerate() {
                found.bitcast::<S::u32s>().store_slice(&mut indices[own(step)]);
            }
        }
    }
}

fn reversed(index: usize, bits: u32) -> usize {
    index.reverse_bits() >> (usize::BITS - bits)
}
