//! The walkers of one vector, and the buffers that a run of their steps goes through.

use std::ops::Range;

use fearless_simd::prelude::*;

use crate::figures::affine::analysis::automaton::Draw;
use crate::math::choice::Chooser;
use crate::math::stream::mix_lanes;

/// Points in a run.
pub const RUN: usize = 1024;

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
    /// Its first hits are at `cells`, so that there is always a run before to count.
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

/// The points of each step, in a run of `count`.
#[inline(always)]
pub fn steps_of<S: Simd>(count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count.min(RUN) / S::f32s::LEN).map(|step| step * S::f32s::LEN..(step + 1) * S::f32s::LEN)
}

#[derive(Clone, Copy)]
pub struct Walkers<S: Simd> {
    pub x: S::f32s,
    pub y: S::f32s,
    pub depth: S::f32s,
    pub address: S::f32s,
    pub state: S::u32s,
    pub stride: S::u32s,
    /// Under rules, the last throw.
    pub draw: S::u32s,
}

impl<S: Simd> Walkers<S> {
    /// What `chooser` makes of the next `count` random numbers, and perhaps of some more. It leaves
    /// the random streams where they are.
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

/// [`tint::prefixed`](crate::figures::affine::tint::prefixed) for each lane.
#[inline(always)]
pub fn prefixed<S: Simd>(leading: S::f32s, decay: S::f32s, address: S::f32s) -> S::f32s {
    leading + ((address + 0.5) * decay).floor()
}
