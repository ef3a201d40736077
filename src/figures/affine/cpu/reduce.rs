//! Each segment as one map: the twin of `shaders/affine/reduce.wgsl`, and the general case beside it.

use std::ops::Range;
use std::sync::Arc;

use async_trait::async_trait;
use fearless_simd::{Level, dispatch, i32x4, prelude::*};
use glam::DAffine2;
use rayon::prelude::*;

use super::shuffle::{WIDEST, lanes};
use super::sums::FewTerms;
use crate::error::Result;
use crate::figures::affine::analysis::automaton::Block;
use crate::figures::affine::analysis::chain::Chain;
use crate::figures::affine::analysis::coupling::Coupling;
use crate::figures::affine::plan::offsets::Term;
use crate::figures::affine::plan::segments::{Reduced, Reducer, Segments, Take};
use crate::math::choice::Chooser;
use crate::math::stream::{BLOCK, Counter, mix};

/// Segments that a thread takes on at a time.
const CHUNK: usize = 256;

/// Segments that are reduced side by side, so that none waits for its last step.
const ABREAST: usize = 4;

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
    async fn reduce(&mut self, wanted: Range<u64>, _: u64, take: &mut Take<'_>) -> Result<()> {
        let segments = &*self.segments;
        let level = self.level;
        // Whole blocks of the random stream are reduced. Each holds whole groups of segments.
        let group = BLOCK / u64::from(segments.length);
        let first = wanted.start;
        let own = (wanted.end - wanted.start) as usize;
        let places = Places::new(segments);
        let count = own.next_multiple_of(group as usize);
        let size = CHUNK.max(WIDEST * group as usize);
        let step = |chunk: usize| (first + (chunk * size) as u64) * u64::from(segments.length);
        if let Some(offsets) = &segments.offsets {
            self.sums.resize(count, Term::default());
            self.sums.par_chunks_mut(size).enumerate().for_each(|(chunk, sums)| {
                if let Some(few) = &self.few_terms {
                    return dispatch!(level, simd => few.add_up(simd, step(chunk), sums));
                }
                dispatch!(level, simd => reduce(segments, &places, step(chunk), sums, #[inline(always)] |chosen| {
                    add_up(simd, &offsets.terms, chosen)
                }));
            });
            take(Reduced::Sums(offsets, &self.sums[..own]));
        } else {
            self.maps.resize(count, DAffine2::IDENTITY);
            self.maps.par_chunks_mut(size).enumerate().for_each(|(chunk, maps)| {
                dispatch!(level, _simd => reduce(segments, &places, step(chunk), maps, #[inline(always)] |chosen| {
                    compose(&segments.chain.maps, chosen)
                }));
            });
            take(Reduced::Maps(&self.maps[..own]));
        }
        Ok(())
    }
}

/// Fills `results` for the whole blocks from the step `first` on.
#[inline(always)]
fn reduce<T>(
    segments: &Segments,
    places: &Places<'_>,
    first: u64,
    results: &mut [T],
    of: impl Fn([&[u32]; ABREAST]) -> [T; ABREAST],
) {
    let length = segments.length as usize;
    let mut block = [0; BLOCK as usize];
    let blocks = results.chunks_mut(BLOCK as usize / length);
    let mut draws = [segments.chain.coupling().map_or(0, |coupling| coupling.after(first)); _];
    for (index, results) in (first..).step_by(BLOCK as usize).zip(blocks) {
        places.find(index, &mut draws, &mut block);
        let groups = results.as_chunks_mut().0.iter_mut().zip(block.chunks(ABREAST * length));
        for (results, chosen) in groups {
            *results = of(std::array::from_fn(|own| &chosen[own * length..][..length]));
        }
    }
}

#[inline(always)]
fn add_up<S: Simd>(simd: S, terms: &[Term], chosen: [&[u32]; ABREAST]) -> [Term; ABREAST] {
    let mut sums = [i32x4::splat(simd, 0); ABREAST];
    for step in 0..chosen[0].len() {
        for (sum, chosen) in sums.iter_mut().zip(chosen) {
            *sum += i32x4::load_array_ref(simd, &terms[chosen[step] as usize]);
        }
    }
    sums.map(Term::from)
}

#[inline(always)]
fn compose(maps: &[DAffine2], chosen: [&[u32]; ABREAST]) -> [DAffine2; ABREAST] {
    let mut products = [DAffine2::IDENTITY; ABREAST];
    for step in 0..chosen[0].len() {
        for (product, chosen) in products.iter_mut().zip(chosen) {
            *product = maps[chosen[step] as usize] * *product;
        }
    }
    products
}

/// Where each step of a block finds its term, or else its map.
struct Places<'a> {
    chain: &'a Chain,
    /// Under rules, it chooses an interval and not yet a slot.
    chooser: &'a Chooser,
    /// Each step's place for slot 0.
    rows: Block,
}

impl<'a> Places<'a> {
    fn new(segments: &'a Segments) -> Self {
        let chain = &*segments.chain;
        let width = if segments.offsets.is_some() { chain.maps.len() as u32 } else { 0 };
        Self {
            chain,
            chooser: chain.first_chooser(),
            rows: std::array::from_fn(|step| (step as u32 & (segments.length - 1)) * width),
        }
    }

    /// The places of the block from the step `index` on. Under rules, `draws` are those of the block
    /// before, and become its own.
    #[inline(always)]
    fn find(&self, index: u64, draws: &mut Block, places: &mut Block) {
        const NO_ROWS: &Block = &[0; BLOCK as usize];
        if let Some(throws) = self.chain.given() {
            // Past the last choice nothing is drawn, so any slot will do.
            let room = &mut [0; BLOCK as usize];
            let slots = throws.read(index, room).iter().chain(std::iter::repeat(&0));
            for ((place, row), slot) in places.iter_mut().zip(&self.rows).zip(slots) {
                *place = row + u32::from(*slot);
            }
            return;
        }
        let coupling = self.chain.coupling();
        let rows = if coupling.is_some() { NO_ROWS } else { &self.rows };
        self.choose(Counter::at(self.chain.seed, index), rows, places);
        if let Some(Coupling { automaton, .. }) = coupling {
            automaton.play_block(draws[draws.len() - 1], places, draws);
            for ((place, row), draw) in places.iter_mut().zip(&self.rows).zip(draws) {
                *place = row + automaton.slot(*draw);
            }
        }
    }

    /// Adds a whole block's choices to `rows`, in loops that the compiler turns into vector code.
    #[inline(always)]
    fn choose(&self, counter: Counter, rows: &[u32], places: &mut Block) {
        const WIDTH: usize = 64;
        let mut states: [u32; WIDTH] = std::array::from_fn(|step| counter.skip(step as u32).state);
        let leap = counter.stride.wrapping_mul(WIDTH as u32);
        let rows = rows.as_chunks::<WIDTH>().0;
        for (places, rows) in places.as_chunks_mut::<WIDTH>().0.iter_mut().zip(rows) {
            let mut draws = [0; WIDTH];
            for (random_bits, state) in draws.iter_mut().zip(&mut states) {
                *random_bits = mix(*state);
                *state = state.wrapping_add(leap);
            }
            let slots = self.chooser.slots_of(&draws);
            for ((place, row), slot) in places.iter_mut().zip(rows).zip(slots) {
                *place = row + slot;
            }
        }
    }
}
