//! The twin of `shaders/affine/walk.wgsl`: each vector lane replays one segment.
//!
//! A [`Starter`] takes a vector of walkers to the starts of their segments. They then go on in runs
//! of steps. A run goes through short loops in turn, by way of buffers that stay in the first-level
//! cache.

mod run;
pub mod steps;

use std::ops::Range;

use fearless_simd::prelude::*;

use super::counters::Counters;
use super::shuffle::MAX_LANES;
use crate::figures::affine::analysis::automaton::Draw;
use crate::figures::affine::plan::cursor::Slice;
use crate::figures::affine::plan::walk::Walk;
use crate::figures::affine::tint::Tint;
use crate::film::Tile;
use crate::math::stream::{BLOCK, Counter};
use run::{Locator, RUN, Run, Walkers};
use steps::{Purpose, Tables, aim_points, choose, take_steps};

/// What all the threads share while they plot one slice.
pub struct Plotter<'a> {
    pub walk: &'a Walk,
    pub tables: &'a Tables,
    pub tile: &'a Tile,
    pub slice: &'a Slice,
}

impl Plotter<'_> {
    /// Plots those steps of the slice that lie in any of the `chunks` of segments.
    #[inline(always)]
    pub fn plot<S: Simd>(
        &self,
        simd: S,
        chunks: &mut dyn Iterator<Item = Range<u64>>,
        counters: &mut Counters,
    ) {
        let Self { walk, tables, tile, slice } = *self;
        let lanes = S::f32s::LEN;
        let length = u64::from(walk.segment);
        let sink = counters.sink;
        let nowhere = |point: usize| sink + (point % lanes) as u32;
        // A segment's length is a power of two, so all its runs are alike.
        let count = RUN.min(lanes * walk.segment as usize);
        let mut run = Run::new(std::array::from_fn(nowhere));
        let locator = Locator::new(simd, walk, tile, sink);
        for segments in chunks {
            let wanted = slice.steps.start..slice.steps.end.min(segments.end * length);
            let mut starter = Starter::new(walk, slice, segments.clone());
            for first in segments.step_by(lanes) {
                let mut walkers = starter.start(simd, first, tables, &mut run);
                let begin = |lane: usize| (first + lane as u64) * length;
                let is_whole = wanted.start <= begin(0) && begin(lanes) <= wanted.end;
                let begins = (walk.tint == Tint::Time)
                    .then(|| S::f32s::from_fn(simd, |lane| begin(lane) as f32));
                for step in (0..walk.segment).step_by(RUN / lanes) {
                    choose(walk, tables, &mut walkers, &mut run, count);
                    let purpose = Purpose::Plot {
                        splatter: counters.splatter(count),
                        locator: walk.aim.is_none().then_some(&locator),
                        times: begins.map(|begins| (begins, step)),
                    };
                    take_steps(tables, &mut walkers, &mut run, count, purpose);
                    if let Some(aim) = &walk.aim {
                        aim_points(simd, (walk, aim), &locator, &mut run, count);
                    }
                    // Steps outside the slice were walked too, and must not count.
                    if !is_whole {
                        let index = |point: usize| {
                            begin(point % lanes) + u64::from(step) + (point / lanes) as u64
                        };
                        for point in (0..count).filter(|point| !wanted.contains(&index(*point))) {
                            run.cell[point] = nowhere(point);
                        }
                    }
                }
            }
        }
        counters.splat(&run.cell[..count], &run.tint[..count]);
    }
}

/// Takes the walkers of some segments to their starts, a vector at a time and in order.
struct Starter<'a> {
    walk: &'a Walk,
    slice: &'a Slice,
    /// Under rules, the throw before each segment's look-back.
    draws: std::vec::IntoIter<Draw>,
    /// The last block of the random stream, shared by nearby segments, and its first counter.
    stream_block: (u64, Counter),
    anchor: [f32; 2],
}

impl<'a> Starter<'a> {
    fn new(walk: &'a Walk, slice: &'a Slice, segments: Range<u64>) -> Self {
        let begins = segments.map(|segment| walk.steps_before(segment, walk.segment));
        let draws =
            walk.chain.coupling().map(|coupling| Vec::from_iter(coupling.after_each(begins)));
        Self {
            walk,
            slice,
            draws: draws.unwrap_or_default().into_iter(),
            stream_block: (u64::MAX, Counter::default()),
            anchor: walk.anchor_and_start()[0],
        }
    }

    /// Returns the walkers of the segments from `first` on.
    #[inline(always)]
    fn start<S: Simd>(
        &mut self,
        simd: S,
        first: u64,
        tables: &Tables,
        run: &mut Run,
    ) -> Walkers<S> {
        let walk = self.walk;
        let lanes = S::f32s::LEN;
        let mut before = [[0; MAX_LANES]; 2];
        let mut own = [[0; MAX_LANES]; 2];
        let mut draws = [0; MAX_LANES];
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
            choose(walk, tables, &mut walkers, run, count);
            take_steps(tables, &mut walkers, run, count, Purpose::LookBack);
        }
        walkers.state = S::u32s::from_slice(simd, &own[0][..lanes]);
        walkers.stride = S::u32s::from_slice(simd, &own[1][..lanes]);
        if first == 0 || !self.slice.starts.is_empty() {
            let mut x = [0.0; MAX_LANES];
            let mut y = [0.0; MAX_LANES];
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

    /// Finds each lane's state and stride where it begins to look back, and in its `own` segment.
    fn find_counters(
        &mut self,
        first: u64,
        before: &mut [[u32; MAX_LANES]; 2],
        own: &mut [[u32; MAX_LANES]; 2],
        draws: &mut [Draw],
    ) {
        let walk = self.walk;
        for (lane, (segment, draw)) in (first..).zip(draws).enumerate() {
            let early = self.counter(walk.steps_before(segment, walk.segment));
            let late = self.counter(segment * u64::from(walk.segment));
            before[0][lane] = early.state;
            before[1][lane] = early.stride;
            own[0][lane] = late.state;
            own[1][lane] = late.stride;
            *draw = self.draws.next().unwrap_or(0);
        }
    }

    #[inline(always)]
    fn counter(&mut self, index: u64) -> Counter {
        if index / BLOCK != self.stream_block.0 {
            self.stream_block =
                (index / BLOCK, Counter::at(self.walk.chain.seed, index / BLOCK * BLOCK));
        }
        self.stream_block.1.skip((index % BLOCK) as u32)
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
