//! What the short loops of a walk hand to each other.

use fearless_simd::prelude::*;

use crate::figures::affine::analysis::automaton::Draw;
use crate::math::stream;

/// The lanes of the widest vector.
pub const WIDEST: usize = 16;

/// Points in a run.
pub const RUN: usize = 512;

#[repr(align(64))]
pub struct Run {
    pub x: [f32; RUN],
    pub y: [f32; RUN],
    pub address: [f32; RUN],
    pub state: [u32; RUN],
    /// Under rules, the outcome of each throw.
    pub draw: [Draw; RUN],
    pub cell: [u32; RUN],
    pub tint: [u32; RUN],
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

/// [`stream::mix`] for each lane.
#[inline(always)]
pub fn mix<S: Simd>(state: S::u32s) -> S::u32s {
    let stirred = (state ^ (state >> 16)) * stream::MIX[0];
    (stirred ^ (stirred >> 15)) * stream::MIX[1]
}
