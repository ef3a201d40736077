//! Taking walkers to the starts of their segments.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::choose::choose;
use super::run::{RUN, Run, Walkers};
use super::steps::{Purpose, take_steps};
use super::tables::Tables;
use crate::figures::affine::analysis::automaton::Draw;
use crate::figures::affine::cpu::shuffle::WIDEST;
use crate::figures::affine::plan::cursor::Slice;
use crate::figures::affine::plan::walk::Walk;
use crate::math::stream::{BLOCK, Counter};

/// Sets out the walkers of some segments, a vector at a time and in order.
pub struct Starter<'a> {
    walk: &'a Walk,
    slice: &'a Slice,
    /// Under rules, the throw before each segment's look-back.
    draws: std::vec::IntoIter<Draw>,
    /// The last block of the random stream, which neighbouring segments share, and its first counter.
    block: (u64, Counter),
    anchor: [f32; 2],
}

impl<'a> Starter<'a> {
    pub fn new(walk: &'a Walk, slice: &'a Slice, segments: Range<u64>) -> Self {
        let begins = segments.map(|segment| walk.steps_before(segment, walk.segment));
        let draws =
            walk.chain.coupling().map(|coupling| Vec::from_iter(coupling.after_each(begins)));
        Self {
            walk,
            slice,
            draws: draws.unwrap_or_default().into_iter(),
            block: (u64::MAX, Counter::default()),
            anchor: walk.anchor_and_start()[0],
        }
    }

    /// The walkers of the segments from `first` on.
    #[inline(always)]
    pub fn set_out<S: Simd>(
        &mut self,
        simd: S,
        first: u64,
        tables: &Tables,
        run: &mut Run,
    ) -> Walkers<S> {
        let walk = self.walk;
        let lanes = S::f32s::LEN;
        let mut before = [[0; WIDEST]; 2];
        let mut own = [[0; WIDEST]; 2];
        let mut draws = [0; WIDEST];
        self.find_counters(first, &mut before, &mut own, &mut draws[..lanes]);
        let zero = S::f32s::splat(simd, 0.0);
        let mut walkers: Walkers<S> = Walkers {
            x: S::f32s::splat(simd, self.anchor[0]),
            y: S::f32s::splat(simd, self.anchor[1]),
            depth: zero,
            address: zero,
            state: S::u32s::from_slice(simd, &before[0][..lanes]),
            stride: S::u32s::from_slice(simd, &before[1][..lanes]),
            draw: S::u32s::from_slice(simd, &draws[..lanes]),
        };
        let looked_at = walk.look_back as usize * lanes;
        for done in (0..looked_at).step_by(RUN) {
            let count = RUN.min(looked_at - done);
            choose(walk, tables.search.as_ref(), &mut walkers, run, count);
            take_steps(tables, &mut walkers, run, count, Purpose::LookBack);
        }
        walkers.state = S::u32s::from_slice(simd, &own[0][..lanes]);
        walkers.stride = S::u32s::from_slice(simd, &own[1][..lanes]);
        if first == 0 || !self.slice.starts.is_empty() {
            let mut x = [0.0; WIDEST];
            let mut y = [0.0; WIDEST];
            walkers.x.store_slice(&mut x[..lanes]);
            walkers.y.store_slice(&mut y[..lanes]);
            self.place(first, &mut x[..lanes], &mut y[..lanes]);
            walkers.x = S::f32s::from_slice(simd, &x[..lanes]);
            walkers.y = S::f32s::from_slice(simd, &y[..lanes]);
        }
        if first == 0 {
            // Nothing comes before the orbit's first step.
            let is_first = S::u32s::from_fn(simd, |lane| lane as u32).simd_eq(0);
            walkers.address = is_first.select(zero, walkers.address);
            walkers.depth = is_first.select(zero, walkers.depth);
            walkers.draw = is_first.select(S::u32s::splat(simd, 0), walkers.draw);
        }
        walkers
    }

    /// For each of `draws`, the state and stride where a walker looks back, and in its `own` segment.
    fn find_counters(
        &mut self,
        first: u64,
        before: &mut [[u32; WIDEST]; 2],
        own: &mut [[u32; WIDEST]; 2],
        draws: &mut [Draw],
    ) {
        let walk = self.walk;
        for (lane, (segment, draw)) in (first..).zip(draws).enumerate() {
            let early = self.counter(walk.steps_before(segment, walk.segment));
            let late = self.counter(segment * u64::from(walk.segment));
            (before[0][lane], before[1][lane]) = (early.state, early.stride);
            (own[0][lane], own[1][lane]) = (late.state, late.stride);
            *draw = self.draws.next().unwrap_or(0);
        }
    }

    #[inline(always)]
    fn counter(&mut self, index: u64) -> Counter {
        if index / BLOCK != self.block.0 {
            self.block = (index / BLOCK, Counter::at(self.walk.chain.seed, index / BLOCK * BLOCK));
        }
        self.block.1.skip((index % BLOCK) as u32)
    }

    /// Puts in the starts that are known: those that a scan found, and the orbit's own.
    fn place(&self, first: u64, x: &mut [f32], y: &mut [f32]) {
        let Self { walk, slice, .. } = *self;
        let starts = slice.starts.iter().skip((first - walk.segments(&slice.steps).start) as usize);
        for ((x, y), start) in x.iter_mut().zip(&mut *y).zip(starts) {
            [*x, *y] = walk.to_walker(*start);
        }
        if first == 0 {
            [x[0], y[0]] = walk.anchor_and_start()[1];
        }
    }
}
