//! Turns a pool's walkers into hits in the histogram.

use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

use super::bins::{ONES, Splatter, Word};
use super::pool::{ROOM, Tapes, WalkerPool, Walkers};
use crate::figures::flame::genome::SHADES;
use crate::figures::flame::plan::FlamePlan;
use crate::figures::flame::plan::rules::INPUTS;
use crate::figures::flame::plan::runs::{Batch, PLOTTING, SHADING};
use crate::film::Tile;
use crate::formula::tape::{LANES, POINTS};
use crate::math::stream::mix_lanes;

/// One step's hits. They are added a step later, once their cells are in the cache.
#[repr(C, align(64))]
pub struct Hits {
    /// Each cell's first word.
    places: [u32; ROOM],
    /// The shade in the second byte, and the dither in the first.
    shades: [u32; ROOM],
    strengths: [f32; ROOM],
    count: usize,
}

pub struct Plotter<'a> {
    pub plan: &'a FlamePlan,
    pub tile: &'a Tile,
    pub batch: &'a Batch,
}

impl Plotter<'_> {
    /// Fills `hits`, and returns how many fell in the tile's core.
    #[inline(always)]
    pub fn plot<S: Simd>(
        &self,
        simd: S,
        tapes: &Tapes,
        pool: &mut WalkerPool,
        step: u32,
        hits: &mut Hits,
    ) -> u64 {
        let Self { plan, tile, .. } = *self;
        let walkers = &mut *pool.walkers;
        let registers = &mut pool.registers;
        self.silence(walkers, step);
        let [left, top, right, bottom] = plan.window(tile);
        let [plotting, shading] =
            [PLOTTING, SHADING].map(|purpose| plan.stream.salt(step, purpose));
        let core = [tile.core.start, tile.core.end].map(|row| top + (row - tile.rows.start) as f32);
        let spare = i32x16::from_fn(simd, |lane| (tile.cells() + lane) as i32);
        let blend = if plan.is_linear { 255 } else { 0 };
        let corner = (top as i32).wrapping_mul(tile.width as i32).wrapping_add(left as i32);
        let mut landed = i32x16::splat(simd, 0);
        for first in (0..walkers.count).step_by(POINTS) {
            let count = (walkers.count - first).min(POINTS);
            let vectors = count.div_ceil(LANES);
            let (state, inputs) = registers.inputs::<INPUTS>();
            for (input, parts) in inputs.into_iter().zip(&walkers.point).take(tapes.coordinates()) {
                input[..count].copy_from_slice(&parts[first..][..count]);
            }
            let keys = &walkers.key[first..].as_chunks::<LANES>().0[..vectors];
            for (state, keys) in state.as_chunks_mut().0.iter_mut().zip(keys) {
                (u32x16::load_array_ref(simd, keys) ^ plotting).store_array(state);
            }
            tapes.projection.run(simd, registers, count, || {});
            let [xs, ys, shades] = [0, 1, 2]
                .map(|index| &registers.output(&tapes.projection, index).as_chunks().0[..vectors]);
            let strengths = &walkers.strength[first..].as_chunks().0[..vectors];
            let places = &mut hits.places[first..].as_chunks_mut().0[..vectors];
            for vector in 0..vectors {
                let x = f32x16::load_array_ref(simd, &xs[vector]).floor();
                let y = f32x16::load_array_ref(simd, &ys[vector]).floor();
                let is_seen = f32x16::load_array_ref(simd, &strengths[vector]).simd_gt(0.0)
                    & x.simd_ge(left)
                    & x.simd_lt(right);
                let cell =
                    y.to_int::<i32x16<S>>() * tile.width as i32 + x.to_int::<i32x16<S>>() - corner;
                let cell = (is_seen & y.simd_ge(top) & y.simd_lt(bottom)).select(cell, spare);
                (cell << u32::from(plan.is_translucent))
                    .bitcast::<u32x16<S>>()
                    .store_array(&mut places[vector]);
                landed -= (is_seen & y.simd_ge(core[0]) & y.simd_lt(core[1])).to_vector();
            }
            for ((to, shade), keys) in
                hits.shades[first..].as_chunks_mut().0.iter_mut().zip(shades).zip(keys)
            {
                // A blend of two shades is one or the other at random.
                let bits = mix_lanes(u32x16::load_array_ref(simd, keys) ^ shading);
                let shade = (f32x16::load_array_ref(simd, shade) * 256.0).to_int::<i32x16<S>>();
                let shade = (shade.bitcast::<u32x16<S>>() + ((bits >> 24) & blend)) & 0xff00;
                (shade | ((bits >> 16) & 0xff)).store_array(to);
            }
        }
        if plan.is_translucent {
            hits.strengths[..walkers.count].copy_from_slice(&walkers.strength[..walkers.count]);
        }
        hits.count = walkers.count;
        landed.reduce_sum() as u64
    }

    /// Hides what lies past the walkers, and the steps of the end runs that are not in the batch.
    #[inline(always)]
    fn silence(&self, walkers: &mut Walkers, step: u32) {
        let Batch { runs, plotted } = self.batch;
        for (run, is_silent) in
            [(runs.start, step < plotted.start), (runs.end - 1, step >= plotted.end)]
        {
            let key = self.plan.stream.key(run);
            let count = if is_silent { walkers.count } else { 0 };
            for (strength, own) in walkers.strength[..count].iter_mut().zip(&walkers.key) {
                *strength = if *own == key { 0.0 } else { *strength };
            }
        }
        walkers.strength[walkers.count..][..LANES].fill(0.0);
    }
}

impl Hits {
    pub fn none() -> Box<Self> {
        Box::new(Self { places: [0; ROOM], shades: [0; ROOM], strengths: [0.0; ROOM], count: 0 })
    }

    pub fn places(&self) -> &[u32] {
        &self.places[..self.count]
    }

    /// Adds one hit, as [`Plotter::plot`] would with these random `bits`. Returns whether the list
    /// is full.
    #[inline]
    pub fn push(
        &mut self,
        plan: &FlamePlan,
        cell: u32,
        shade: f32,
        strength: f32,
        bits: u32,
    ) -> bool {
        let blend = if plan.is_linear { bits >> 24 } else { 0 };
        self.places[self.count] = cell << u32::from(plan.is_translucent);
        self.shades[self.count] = ((shade * 256.0) as u32 + blend) & 0xff00 | (bits >> 16) & 0xff;
        self.strengths[self.count] = strength;
        self.count += 1;
        self.count == ROOM
    }

    /// Adds all the hits to the histogram, and empties the list.
    #[inline(never)]
    pub fn splat(&mut self, tapes: &Tapes, is_translucent: bool, splatter: &mut Splatter<'_>) {
        let places = &self.places[..std::mem::take(&mut self.count)];
        let hits = places.iter().zip(&self.shades).map(|(place, shade)| (*place as usize, *shade));
        let entry = |word: usize, shade: u32| tapes.shades[word][(shade >> 8) as usize % SHADES];
        let dithered = |entry: Word, shade: u32| {
            ((entry + Word::from(shade & 0xff) * ONES) >> 8) & (0xff * ONES)
        };
        if !is_translucent {
            return splatter
                .add(hits.map(|(place, shade)| (place, dithered(entry(0, shade), shade))));
        }
        // However faint a hit is, it is counted as one.
        for (word, count) in [(0, 256 << 48), (1, 0)] {
            splatter.add(hits.clone().zip(&self.strengths).map(|((place, shade), strength)| {
                let faint = scaled(entry(word, shade) - count, *strength) + count;
                (place + word, dithered(faint, shade))
            }));
        }
    }
}

/// Multiplies each field of `word` by `strength`.
#[inline(always)]
fn scaled(word: Word, strength: f32) -> Word {
    const EVEN: Word = 0x0000_ffff_0000_ffff;
    let factor = Word::from((strength * 65536.0) as u32);
    let half = |fields: Word| (((fields & EVEN) * factor + 0x0000_8000_0000_8000) >> 16) & EVEN;
    half(word) | (half(word >> 16) << 16)
}
