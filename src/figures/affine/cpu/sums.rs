//! Adding up the offsets of a few maps with a free die, by shuffles.
//!
//! Each lane takes one block of the random stream. All lanes are at the same step of a segment, so
//! they pick from the same row of terms.

use fearless_simd::prelude::*;

use super::search::Search;
use super::shuffle::{Column, WIDEST};
use crate::figures::affine::analysis::chain::Die;
use crate::figures::affine::plan::offsets::Term;
use crate::figures::affine::plan::segments::Segments;
use crate::math::stream::{BLOCK, Counter};

/// Steps that are chosen at a time.
const STEPS: usize = 64;

pub struct FewTerms {
    search: Search,
    /// For each step of a segment, the bits of each part of its terms, by the search's index.
    rows: Vec<[Column<WIDEST>; 4]>,
    indices: usize,
    seed: u64,
}

impl FewTerms {
    /// `None` where it is quicker to fetch each term, or there are none.
    pub fn new(segments: &Segments, lanes: usize) -> Option<Self> {
        let chain = &segments.chain;
        let count = segments.chain.maps.len();
        let suits = matches!(chain.die, Die::Free) && count <= WIDEST && lanes >= 8;
        let offsets = segments.offsets.as_ref().filter(|_| suits)?;
        let search = Search::new(chain.chooser.lasts(), lanes)?;
        let slots: Vec<usize> = search.slots().map(|slot| slot.min(count - 1)).collect();
        let row = |terms: &[Term]| {
            std::array::from_fn(|part| {
                Column::new(slots.len(), |index| bytemuck::cast(terms[slots[index]][part]))
            })
        };
        let rows = offsets.terms.chunks(count).map(row).collect();
        Some(Self { search, rows, indices: slots.len(), seed: chain.seed })
    }

    /// Fills `sums` for the whole blocks from the step `first` on.
    #[inline(always)]
    pub fn add_up<S: Simd>(&self, simd: S, first: u64, sums: &mut [Term]) {
        let lanes = S::u32s::LEN;
        let length = self.rows.len();
        let in_a_block = BLOCK as usize / length;
        let indices = self.indices.min(WIDEST);
        let zero = [S::i32s::splat(simd, 0); 4];
        let mut chosen = [0; STEPS * WIDEST];
        for (vector, sums) in (0..).zip(sums.chunks_mut(lanes * in_a_block)) {
            let counters: [Counter; WIDEST] = std::array::from_fn(|lane| {
                let step = first + (vector * lanes + lane) as u64 * BLOCK;
                if lane < lanes { Counter::at(self.seed, step) } else { Counter::default() }
            });
            let state = S::u32s::from_fn(simd, |lane| counters[lane].state);
            let stride = S::u32s::from_fn(simd, |lane| counters[lane].stride);
            let mut totals = zero;
            for begin in (0..BLOCK as usize).step_by(STEPS) {
                let chosen = &mut chosen[..STEPS * lanes];
                self.search.find::<S>([state + stride * begin as u32, stride], None, chosen);
                for (step, chosen) in (begin..).zip(chosen.chunks_exact(lanes)) {
                    let chosen: S::i32s = S::u32s::from_slice(simd, chosen).bitcast();
                    for (total, column) in totals.iter_mut().zip(&self.rows[step & (length - 1)]) {
                        *total += column.look_up::<S>(indices, chosen).bitcast::<S::i32s>();
                    }
                    if (step + 1) & (length - 1) == 0 {
                        let parts = std::mem::replace(&mut totals, zero);
                        for (lane, block) in sums.chunks_mut(in_a_block).enumerate() {
                            block[step / length] = std::array::from_fn(|part| parts[part][lane]);
                        }
                    }
                }
            }
        }
    }
}
