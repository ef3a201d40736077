//! Reducing each segment to one map on the CPU.
//!
//! There are three loops. Maps with different linear parts are composed in f64. Maps that share one
//! have their offsets added up, as in `shaders/affine/reduce.wgsl`. If those maps are also few,
//! [`FewTerms`] picks the offsets by shuffles.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use fearless_simd::{Level, dispatch, i32x4, prelude::*};
use glam::DAffine2;
use rayon::prelude::*;

use super::search::Search;
use super::shuffle::{Column, MAX_LANES, lanes};
use crate::error::Result;
use crate::figures::affine::analysis::automaton::Block;
use crate::figures::affine::analysis::chain::{Chain, Selection};
use crate::figures::affine::analysis::coupling::Coupling;
use crate::figures::affine::plan::segments::{OnReduced, Reduced, Reducer, Segments, Term};
use crate::math::choice::Chooser;
use crate::math::stream::{BLOCK, Counter, mix};

/// The segments that a thread takes on at a time.
const CHUNK: usize = 256;

/// The segments that are reduced side by side, so that none waits for its last step.
const INTERLEAVED: usize = 4;

pub struct CpuReducer {
    segments: Arc<Segments>,
    level: Level,
    few_terms: Option<FewTerms>,
    /// One of these holds the last result.
    sums: Vec<Term>,
    maps: Vec<DAffine2>,
}

impl CpuReducer {
    pub fn new(segments: &Arc<Segments>, level: Level) -> Self {
        let few_terms = FewTerms::new(segments, lanes(level));
        Self { segments: segments.clone(), level, few_terms, sums: Vec::new(), maps: Vec::new() }
    }
}

#[async_trait]
impl Reducer for CpuReducer {
    async fn reduce(&mut self, wanted: Range<u64>, _: u64, take: &mut OnReduced<'_>) -> Result<()> {
        let segments = &*self.segments;
        let level = self.level;
        // Whole blocks of the random stream are reduced. Each holds whole groups of segments.
        let group = BLOCK / u64::from(segments.length);
        let first = wanted.start;
        let own = (wanted.end - wanted.start) as usize;
        let indexer = StepIndexer::new(segments);
        let count = own.next_multiple_of(group as usize);
        let size = CHUNK.max(MAX_LANES * group as usize);
        let step = |chunk: usize| (first + (chunk * size) as u64) * u64::from(segments.length);
        if let Some(offsets) = &segments.offsets {
            self.sums.resize(count, Term::default());
            self.sums.par_chunks_mut(size).enumerate().for_each(|(chunk, sums)| {
                if let Some(few) = &self.few_terms {
                    return dispatch!(level, simd => few.add_up(simd, step(chunk), sums));
                }
                dispatch!(level, simd => reduce(segments, &indexer, step(chunk), sums,
                    #[inline(always)] |chosen| add_up(simd, &offsets.terms, chosen)));
            });
            take(Reduced::Sums(offsets, &self.sums[..own]));
        } else {
            self.maps.resize(count, DAffine2::IDENTITY);
            self.maps.par_chunks_mut(size).enumerate().for_each(|(chunk, maps)| {
                dispatch!(level, _simd => reduce(segments, &indexer, step(chunk), maps,
                    #[inline(always)] |chosen| compose(&segments.chain.maps, chosen)));
            });
            take(Reduced::Maps(&self.maps[..own]));
        }
        Ok(())
    }
}

/// Fills `results` for whole blocks of the random stream, from the step `first` on. `of` reduces
/// some segments, given the index that each of their steps chose.
#[inline(always)]
fn reduce<T>(
    segments: &Segments,
    indexer: &StepIndexer<'_>,
    first: u64,
    results: &mut [T],
    of: impl Fn([&[u32]; INTERLEAVED]) -> [T; INTERLEAVED],
) {
    let length = segments.length as usize;
    let mut block = [0; BLOCK as usize];
    let blocks = results.chunks_mut(BLOCK as usize / length);
    let mut draws = [segments.chain.coupling().map_or(0, |coupling| coupling.after(first)); _];
    for (step, results) in (first..).step_by(BLOCK as usize).zip(blocks) {
        indexer.fill(step, &mut draws, &mut block);
        let groups = results.as_chunks_mut().0.iter_mut().zip(block.chunks(INTERLEAVED * length));
        for (results, chosen) in groups {
            *results = of(std::array::from_fn(|own| &chosen[own * length..][..length]));
        }
    }
}

#[inline(always)]
fn add_up<S: Simd>(simd: S, terms: &[Term], chosen: [&[u32]; INTERLEAVED]) -> [Term; INTERLEAVED] {
    let mut sums = [i32x4::splat(simd, 0); INTERLEAVED];
    for step in 0..chosen[0].len() {
        for (sum, chosen) in sums.iter_mut().zip(chosen) {
            *sum += i32x4::load_array_ref(simd, &terms[chosen[step] as usize]);
        }
    }
    sums.map(Term::from)
}

#[inline(always)]
fn compose(maps: &[DAffine2], chosen: [&[u32]; INTERLEAVED]) -> [DAffine2; INTERLEAVED] {
    let mut products = [DAffine2::IDENTITY; INTERLEAVED];
    for step in 0..chosen[0].len() {
        for (product, chosen) in products.iter_mut().zip(chosen) {
            *product = maps[chosen[step] as usize] * *product;
        }
    }
    products
}

/// Finds the index of each step's term, or else of its map.
struct StepIndexer<'a> {
    chain: &'a Chain,
    /// Under rules, it chooses an interval and not yet a slot.
    chooser: &'a Chooser,
    /// Each step's index for slot 0.
    rows: Block,
}

impl<'a> StepIndexer<'a> {
    fn new(segments: &'a Segments) -> Self {
        let chain = &*segments.chain;
        let width = if segments.offsets.is_some() { chain.maps.len() as u32 } else { 0 };
        Self {
            chain,
            chooser: chain.first_chooser(),
            rows: std::array::from_fn(|step| (step as u32 & (segments.length - 1)) * width),
        }
    }

    /// Fills `indices` for the block of the random stream that begins at the step `first`. Under
    /// rules, `draws` are those of the block before, and become its own.
    #[inline(always)]
    fn fill(&self, first: u64, draws: &mut Block, indices: &mut Block) {
        const NO_ROWS: &Block = &[0; BLOCK as usize];
        if let Some(throws) = self.chain.given() {
            // Past the last choice nothing is drawn, so any slot will do.
            let room = &mut [0; BLOCK as usize];
            let slots = throws.read(first, room).iter().chain(std::iter::repeat(&0));
            for ((index, row), slot) in indices.iter_mut().zip(&self.rows).zip(slots) {
                *index = row + u32::from(*slot);
            }
            return;
        }
        let coupling = self.chain.coupling();
        let rows = if coupling.is_some() { NO_ROWS } else { &self.rows };
        self.choose(Counter::at(self.chain.seed, first), rows, indices);
        if let Some(Coupling { automaton, .. }) = coupling {
            automaton.play_block(draws[draws.len() - 1], indices, draws);
            for ((index, row), draw) in indices.iter_mut().zip(&self.rows).zip(draws) {
                *index = row + automaton.slot(*draw);
            }
        }
    }

    /// Adds a whole block's choices to `rows`, in loops that the compiler turns into vector code.
    #[inline(always)]
    fn choose(&self, counter: Counter, rows: &[u32], indices: &mut Block) {
        const WIDTH: usize = 64;
        let mut states: [u32; WIDTH] = std::array::from_fn(|step| counter.skip(step as u32).state);
        let leap = counter.stride.wrapping_mul(WIDTH as u32);
        let rows = rows.as_chunks::<WIDTH>().0;
        for (indices, rows) in indices.as_chunks_mut::<WIDTH>().0.iter_mut().zip(rows) {
            let mut draws = [0; WIDTH];
            for (random_bits, state) in draws.iter_mut().zip(&mut states) {
                *random_bits = mix(*state);
                *state = state.wrapping_add(leap);
            }
            let slots = self.chooser.slots_of(&draws);
            for ((index, row), slot) in indices.iter_mut().zip(rows).zip(slots) {
                *index = row + slot;
            }
        }
    }
}

/// The steps that [`FewTerms`] chooses at a time.
const STEPS: usize = 64;

/// Adds up the offsets of a few maps without rules, by shuffles.
///
/// Each lane takes one block of the random stream. All lanes are at the same step of a segment, so
/// they pick from the same row of terms.
struct FewTerms {
    search: Search,
    /// For each step of a segment, the bits of each part of its terms, by the search's index.
    rows: Vec<[Column<MAX_LANES>; 4]>,
    indices: usize,
    seed: u64,
}

impl FewTerms {
    /// Returns `None` where it is quicker to fetch each term, or there are none.
    fn new(segments: &Segments, lanes: usize) -> Option<Self> {
        let chain = &segments.chain;
        let count = chain.maps.len();
        if !matches!(chain.selection, Selection::Free) || count > MAX_LANES || lanes < 8 {
            return None;
        }
        let offsets = segments.offsets.as_ref()?;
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
    fn add_up<S: Simd>(&self, simd: S, first: u64, sums: &mut [Term]) {
        let lanes = S::u32s::LEN;
        let length = self.rows.len();
        let in_a_block = BLOCK as usize / length;
        let indices = self.indices.min(MAX_LANES);
        let zero = [S::i32s::splat(simd, 0); 4];
        let mut chosen = [0; STEPS * MAX_LANES];
        for (vector, sums) in (0..).zip(sums.chunks_mut(lanes * in_a_block)) {
            let counters: [Counter; MAX_LANES] = std::array::from_fn(|lane| {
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
