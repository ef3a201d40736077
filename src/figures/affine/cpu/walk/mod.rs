//! The twin of `shaders/affine/walk.wgsl`: each vector lane replays one segment.
//!
//! A run of steps goes through short loops in turn (walk, aim, locate, splat) by way of buffers
//! that stay in the first-level cache.

mod aim;
mod gather;
mod pick;
mod run;
mod throw;

use std::ops::Range;

use fearless_simd::prelude::*;

use super::counters::{BAND, BAND_BITS, Counters};
use crate::figures::affine::analysis::automaton::Draw;
use crate::figures::affine::plan::cursor::Slice;
use crate::figures::affine::plan::walk::Walk;
use crate::figures::affine::tint::{self, Tint};
use crate::film::tile::Tile;
use crate::math::stream::{BLOCK, Counter};
use aim::aim_points;
use pick::Picker;
use run::{RUN, Run, WIDEST, Walkers};

/// Plots those steps of `slice` that lie in `segments`.
#[inline(always)]
pub fn plot<S: Simd>(
    simd: S,
    walk: &Walk,
    tile: &Tile,
    slice: &Slice,
    segments: Range<u64>,
    counters: &mut Counters,
) {
    let lanes = S::f32s::LEN;
    let length = u64::from(walk.segment);
    let (floats, integers) = ([0.0; RUN], [0; RUN]);
    let mut run = Run {
        x: floats,
        y: floats,
        address: floats,
        state: integers,
        draw: integers,
        cell: integers,
        tint: integers,
    };
    let picker = Picker::new(walk);
    let mut stream = Stream { seed: walk.chain.seed, block: u64::MAX, first: Counter::default() };
    let begins = segments.clone().map(|segment| walk.steps_before(segment, walk.segment));
    let draws = walk.chain.coupling().map(|coupling| Vec::from_iter(coupling.after_each(begins)));
    let mut draws = draws.unwrap_or_default().into_iter();
    for first in segments.clone().step_by(lanes) {
        let mut walkers = at_anchor(simd, walk, &mut draws);
        set_out(&mut walkers, walk, slice, first, &picker, &mut stream, &mut run);
        let wanted = slice.steps.start..slice.steps.end.min(segments.end * length);
        let is_whole =
            wanted.start <= first * length && (first + lanes as u64) * length <= wanted.end;
        for step in (0..walk.segment).step_by(RUN / lanes) {
            let count = lanes * (RUN / lanes).min((walk.segment - step) as usize);
            picker.advance(simd, &mut walkers, &mut run, count);
            if let Some(aim) = &walk.aim {
                aim_points(simd, walk, aim, &mut run, count);
            }
            locate(simd, walk, tile, counters.spare, &mut run, count);
            let index = |point: usize| {
                (first + (point % lanes) as u64) * length + u64::from(step) + (point / lanes) as u64
            };
            if walk.tint != Tint::None {
                color(walk, &mut run, count, lanes, first, step);
            }
            if !is_whole {
                for point in (0..count).filter(|point| !wanted.contains(&index(*point))) {
                    run.cell[point] = counters.spare + (point % lanes) as u32;
                }
            }
            counters.splat(&run.cell[..count], &run.tint[..count]);
        }
    }
}

/// The random stream, remembering the last block, which neighbouring segments share.
struct Stream {
    seed: u64,
    block: u64,
    first: Counter,
}

impl Stream {
    #[inline(always)]
    fn at(&mut self, index: u64) -> Counter {
        if index / BLOCK != self.block {
            self.block = index / BLOCK;
            self.first = Counter::at(self.seed, self.block * BLOCK);
        }
        self.first.skip((index % BLOCK) as u32)
    }
}

/// Under rules, each walker takes the next of `draws`.
#[inline(always)]
fn at_anchor<S: Simd>(simd: S, walk: &Walk, draws: &mut impl Iterator<Item = Draw>) -> Walkers<S> {
    let [x, y] = walk.to_walker(walk.chain.anchor);
    let (zero, unset) = (S::f32s::splat(simd, 0.0), S::u32s::splat(simd, 0));
    let mut draw = unset;
    draw.as_mut_slice().iter_mut().zip(draws).for_each(|(lane, draw)| *lane = draw);
    Walkers {
        x: S::f32s::splat(simd, x),
        y: S::f32s::splat(simd, y),
        depth: zero,
        address: zero,
        state: unset,
        stride: unset,
        draw,
    }
}

/// Takes walkers from the anchor to the starts of the segments from `first` on.
#[inline(always)]
fn set_out<S: Simd>(
    walkers: &mut Walkers<S>,
    walk: &Walk,
    slice: &Slice,
    first: u64,
    picker: &Picker<'_>,
    stream: &mut Stream,
    run: &mut Run,
) {
    let (simd, lanes) = (walkers.x.token(), S::f32s::LEN);
    let (mut before, mut own) = ([Counter::default(); WIDEST], [Counter::default(); WIDEST]);
    for lane in 0..lanes {
        let segment = first + lane as u64;
        before[lane] = stream.at(walk.steps_before(segment, walk.segment));
        own[lane] = stream.at(segment * u64::from(walk.segment));
    }
    walkers.state = S::u32s::from_fn(simd, |lane| before[lane].state);
    walkers.stride = S::u32s::from_fn(simd, |lane| before[lane].stride);
    let looked_at = walk.look_back as usize * lanes;
    for done in (0..looked_at).step_by(RUN) {
        picker.advance(simd, walkers, run, RUN.min(looked_at - done));
    }
    walkers.state = S::u32s::from_fn(simd, |lane| own[lane].state);
    walkers.stride = S::u32s::from_fn(simd, |lane| own[lane].stride);
    let starts = slice.starts.iter().skip((first - walk.segments(&slice.steps).start) as usize);
    for (lane, start) in starts.take(lanes).enumerate() {
        [walkers.x[lane], walkers.y[lane]] = walk.to_walker(*start);
    }
    if first == 0 {
        [walkers.x[0], walkers.y[0]] = walk.to_walker(walk.chain.start);
        (walkers.address[0], walkers.depth[0], walkers.draw[0]) = (0.0, 0.0, 0);
    }
}

/// Finds each point's counter, as [`Counters::place`] would, or else a `spare` one.
#[inline(always)]
fn locate<S: Simd>(simd: S, walk: &Walk, tile: &Tile, spare: u32, run: &mut Run, count: usize) {
    let lanes = S::f32s::LEN;
    let window = walk.grid.window();
    let (left, right) = (window.min.x as f32, window.max.x as f32);
    let [top, bottom] =
        [tile.rows.start, tile.rows.end].map(|row| window.min.y as f32 + row as f32);
    let spare = S::i32s::from_fn(simd, |lane| spare as i32 + lane as i32);
    for at in (0..count.min(RUN) / lanes).map(|step| step * lanes) {
        let x = S::f32s::from_slice(simd, &run.x[at..at + lanes]);
        let y = S::f32s::from_slice(simd, &run.y[at..at + lanes]);
        let is_inside = x.simd_ge(left) & x.simd_lt(right) & y.simd_ge(top) & y.simd_lt(bottom);
        let row = y.floor().to_int::<S::i32s>() - top as i32;
        let column = x.floor().to_int::<S::i32s>() - left as i32;
        let cell = (((row >> BAND_BITS) * tile.width as i32 + column) << BAND_BITS)
            | (row & (BAND as i32 - 1));
        is_inside
            .select(cell, spare)
            .bitcast::<S::u32s>()
            .store_slice(&mut run.cell[at..at + lanes]);
    }
}

#[inline(always)]
fn color(walk: &Walk, run: &mut Run, count: usize, lanes: usize, first: u64, step: u32) {
    if walk.tint == Tint::Time {
        let begins: [f32; WIDEST] =
            std::array::from_fn(|lane| ((first + lane as u64) * u64::from(walk.segment)) as f32);
        for (step, times) in (step..).zip(run.address[..count].chunks_exact_mut(lanes)) {
            times.iter_mut().zip(&begins).for_each(|(time, begin)| *time = begin + step as f32);
        }
    }
    let scale = walk.tint.scale(walk.samples);
    for (tint, value) in run.tint[..count].iter_mut().zip(&run.address) {
        *tint = tint::scaled(*value, scale);
    }
}
