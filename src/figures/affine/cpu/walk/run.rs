//! What a vector of walkers works on: their state, the buffers of a run, a map for each lane, and
//! the tile that their points land in.

use std::ops::Range;

use fearless_simd::{f32x4, prelude::*};

use crate::figures::affine::analysis::automaton::Draw;
use crate::figures::affine::cpu::counters::{BAND, BAND_BITS};
use crate::figures::affine::cpu::shuffle::zip_within_blocks;
use crate::figures::affine::plan::maps::Map;
use crate::figures::affine::plan::walk::Walk;
use crate::figures::affine::tint::Tint;
use crate::film::Tile;
use crate::film::tone::TINTS;
use crate::math::choice::Chooser;
use crate::math::stream::mix_lanes;

/// The points of a *run*: the steps that a vector of walkers takes at a time, times its lanes.
pub const RUN: usize = 1024;

/// The buffers between the loops of a run. Each holds one vector for each step.
#[repr(align(64))]
pub struct Run {
    /// Under rules, the outcome of each throw.
    pub draw: [Draw; RUN],
    /// Each step's map, and then any zoom target.
    pub chosen: [u32; RUN],
    /// Points that are still to be aimed, each with its address and the random number that aims it.
    pub x: [f32; RUN],
    pub y: [f32; RUN],
    pub address: [f32; RUN],
    pub aim_bits: [u32; RUN],
    /// Hits that are still to be counted.
    pub cell: [u32; RUN],
    pub tint: [u32; RUN],
}

impl Run {
    /// Starts with hits at `cell`, so that there is always an earlier run to count.
    pub fn new(cell: [u32; RUN]) -> Self {
        let floats = [0.0; RUN];
        let integers = [0; RUN];
        Self {
            draw: integers,
            chosen: integers,
            x: floats,
            y: floats,
            address: floats,
            aim_bits: integers,
            cell,
            tint: integers,
        }
    }
}

/// Returns the range of each step's points, in a run of `count`.
#[inline(always)]
pub fn steps_of<S: Simd>(count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count.min(RUN) / S::f32s::LEN).map(|step| step * S::f32s::LEN..(step + 1) * S::f32s::LEN)
}

/// One walker in each lane.
#[derive(Clone, Copy)]
pub struct Walkers<S: Simd> {
    pub x: S::f32s,
    pub y: S::f32s,
    pub depth: S::f32s,
    pub address: S::f32s,
    /// The counter of the random stream, and what each step adds to it.
    pub state: S::u32s,
    pub stride: S::u32s,
    /// Under rules, the last throw.
    pub draw: S::u32s,
}

impl<S: Simd> Walkers<S> {
    /// Fills `slots` with what `chooser` makes of the next `count` random numbers, and perhaps of
    /// some more. It leaves the random streams where they are.
    #[inline(always)]
    pub fn slots(&self, chooser: &Chooser, slots: &mut [u32; RUN], count: usize) {
        const CHUNK: usize = 64;
        let mut state = self.state;
        for slots in slots.as_chunks_mut().0.iter_mut().take(count.div_ceil(CHUNK)) {
            let mut random_bits = [0; CHUNK];
            for random_bits in random_bits.chunks_exact_mut(S::u32s::LEN) {
                mix_lanes(state).store_slice(random_bits);
                state += self.stride;
            }
            *slots = chooser.slots_of(&random_bits);
        }
    }
}

/// Does [`tint::prefixed`](crate::figures::affine::tint::prefixed) in each lane.
#[inline(always)]
pub fn prefixed<S: Simd>(leading: S::f32s, decay: S::f32s, address: S::f32s) -> S::f32s {
    leading + ((address + 0.5) * decay).floor()
}

/// A [`Map`] in each lane.
pub struct Maps<S: Simd> {
    pub linear: [S::f32s; 4],
    pub offset: [S::f32s; 2],
    pub leading: S::f32s,
    pub decay: S::f32s,
}

impl<S: Simd> Maps<S> {
    /// Fetches the map of each of `slots`. Loading the maps whole and transposing them beats
    /// fetching each coefficient alone.
    #[inline(always)]
    pub fn gather(simd: S, maps: &[Map], slots: &[u32]) -> Self {
        let halves: &[[[f32; 4]; 2]] = bytemuck::cast_slice(maps);
        let [e, f, leading, decay] = transposed(simd, halves, slots, 1);
        Self { linear: transposed(simd, halves, slots, 0), offset: [e, f], leading, decay }
    }

    #[inline(always)]
    pub fn apply(&self, x: S::f32s, y: S::f32s) -> (S::f32s, S::f32s) {
        let [a, b, c, d] = self.linear;
        let [e, f] = self.offset;
        (a * x + b * y + e, c * x + d * y + f)
    }
}

#[inline(always)]
fn transposed<S: Simd>(
    simd: S,
    maps: &[[[f32; 4]; 2]],
    slots: &[u32],
    half: usize,
) -> [S::f32s; 4] {
    let even = zip_within_blocks::<S>(
        load_halves(simd, maps, slots, half),
        load_halves(simd, maps, &slots[2..], half),
    );
    let odd = zip_within_blocks::<S>(
        load_halves(simd, maps, &slots[1..], half),
        load_halves(simd, maps, &slots[3..], half),
    );
    let low = zip_within_blocks::<S>(even.0, odd.0);
    let high = zip_within_blocks::<S>(even.1, odd.1);
    [low.0, low.1, high.0, high.1]
}

/// Loads one half of the map of every fourth slot.
#[inline(always)]
fn load_halves<S: Simd>(simd: S, maps: &[[[f32; 4]; 2]], slots: &[u32], half: usize) -> S::f32s {
    let block = |block: usize| &maps[slots[4 * block] as usize][half];
    if S::f32s::LEN == 4 {
        return S::f32s::from_slice(simd, block(0));
    }
    let first =
        f32x4::load_array_ref(simd, block(0)).combine(f32x4::load_array_ref(simd, block(1)));
    if S::f32s::LEN == 8 {
        return S::f32s::from_slice(simd, &*first);
    }
    let second =
        f32x4::load_array_ref(simd, block(2)).combine(f32x4::load_array_ref(simd, block(3)));
    S::f32s::from_slice(simd, &*first.combine(second))
}

/// Finds the counter and the tint of each lane's point.
#[derive(Clone, Copy)]
pub struct Locator<S: Simd> {
    /// The tile, in cell coordinates.
    left: f32,
    right: f32,
    top: f32,
    bottom: f32,
    width: i32,
    /// The counter that takes each lane's points while they are out of view.
    sinks: S::i32s,
    pub is_tinted: bool,
    tint_scale: f32,
}

impl<S: Simd> Locator<S> {
    #[inline(always)]
    pub fn new(simd: S, walk: &Walk, tile: &Tile, sink: u32) -> Self {
        let window = walk.grid.window();
        Self {
            left: window.min.x as f32,
            right: window.max.x as f32,
            top: window.min.y as f32 + tile.rows.start as f32,
            bottom: window.min.y as f32 + tile.rows.end as f32,
            width: tile.width as i32,
            sinks: S::i32s::from_fn(simd, |lane| sink as i32 + lane as i32),
            is_tinted: walk.tint != Tint::None,
            tint_scale: walk.tint.scale(walk.samples),
        }
    }

    /// Returns the counters as
    /// [`Counters::index`](crate::figures::affine::cpu::counters::Counters::index) finds them, or a
    /// sink for a point outside the tile.
    #[inline(always)]
    pub fn cells(&self, x: S::f32s, y: S::f32s) -> S::u32s {
        let Self { left, right, top, bottom, width, sinks, .. } = *self;
        let is_inside = x.simd_ge(left) & x.simd_lt(right) & y.simd_ge(top) & y.simd_lt(bottom);
        let row = y.floor().to_int::<S::i32s>() - top as i32;
        let column = x.floor().to_int::<S::i32s>() - left as i32;
        let cell = (row & -(BAND as i32)) * (width - 1) + row + (column << BAND_BITS);
        is_inside.select(cell, sinks).bitcast()
    }

    /// Does [`tint::scaled`](crate::figures::affine::tint::scaled) in each lane.
    #[inline(always)]
    pub fn tints(&self, value: S::f32s) -> S::u32s {
        ((value + 0.5) * self.tint_scale).min((TINTS - 1) as f32).to_int::<S::i32s>().bitcast()
    }
}
