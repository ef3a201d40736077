//! The twin of `shaders/walk.wgsl`: each vector lane replays one segment.
//!
//! A run of steps goes through short loops in turn (walk, aim, locate, splat) by way of buffers
//! that stay in the first-level cache.

use std::ops::Range;

use fearless_simd::{f32x4, prelude::*};

use super::counters::Counters;
use crate::math::stream::{self, BLOCK, Counter};
use crate::plan::course::Slice;
use crate::plan::grid::Tile;
use crate::plan::tint::{self, Tint};
use crate::plan::walk::{Aim, Map, Walk};

/// The lanes of the widest vector.
const WIDEST: usize = 16;

/// Points in a run.
const RUN: usize = 512;

/// One shuffle picks among this many maps. Past four such groups, lanes look maps up one by one.
const GROUP: usize = 4;

#[repr(align(64))]
struct Run {
    x: [f32; RUN],
    y: [f32; RUN],
    address: [f32; RUN],
    state: [u32; RUN],
    cell: [u32; RUN],
    tint: [u32; RUN],
}

#[derive(Clone, Copy)]
struct Walkers<S: Simd> {
    x: S::f32s,
    y: S::f32s,
    address: S::f32s,
    state: S::u32s,
    stride: S::u32s,
}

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
    let (floats, words) = ([0.0; RUN], [0; RUN]);
    let mut run =
        Run { x: floats, y: floats, address: floats, state: words, cell: words, tint: words };
    let picker = Picker::new(walk);
    let mut stream = Stream { seed: walk.chain.seed, block: u64::MAX, first: Counter::default() };
    for first in segments.clone().step_by(lanes) {
        let mut walkers = set_out(simd, walk, slice, first, &picker, &mut stream, &mut run);
        let wanted = slice.steps.start..slice.steps.end.min(segments.end * length);
        let is_whole =
            wanted.start <= first * length && (first + lanes as u64) * length <= wanted.end;
        for step in (0..walk.segment).step_by(RUN / lanes) {
            let count = lanes * (RUN / lanes).min((walk.segment - step) as usize);
            picker.advance(simd, &mut walkers, &mut run, count);
            if let Some(aim) = &walk.aim {
                aim_points(simd, aim, walk.tint != Tint::None, &mut run, count);
            }
            locate(simd, walk, tile, &mut run, count);
            let index = |point: usize| {
                (first + (point % lanes) as u64) * length + u64::from(step) + (point / lanes) as u64
            };
            if walk.tint != Tint::None {
                color(walk, &mut run, count, lanes, first, step);
            }
            if !is_whole {
                for point in (0..count).filter(|point| !wanted.contains(&index(*point))) {
                    run.cell[point] = (tile.cells() + point % lanes) as u32;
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

/// Walkers at the starts of the segments from `first` on.
#[inline(always)]
fn set_out<S: Simd>(
    simd: S,
    walk: &Walk,
    slice: &Slice,
    first: u64,
    picker: &Picker<'_>,
    stream: &mut Stream,
    run: &mut Run,
) -> Walkers<S> {
    let lanes = S::f32s::LEN;
    let (mut before, mut own) = ([Counter::default(); WIDEST], [Counter::default(); WIDEST]);
    for lane in 0..lanes {
        let index = (first + lane as u64) * u64::from(walk.segment);
        before[lane] = stream.at(index.saturating_sub(walk.look_back.into()));
        own[lane] = stream.at(index);
    }
    let [x, y] = walk.to_walker(walk.chain.anchor);
    let mut walkers = Walkers::<S> {
        x: S::f32s::splat(simd, x),
        y: S::f32s::splat(simd, y),
        address: S::f32s::splat(simd, 0.0),
        state: S::u32s::from_fn(simd, |lane| before[lane].state),
        stride: S::u32s::from_fn(simd, |lane| before[lane].stride),
    };
    let looked_at = walk.look_back as usize * lanes;
    for done in (0..looked_at).step_by(RUN) {
        picker.advance(simd, &mut walkers, run, RUN.min(looked_at - done));
    }
    walkers.state = S::u32s::from_fn(simd, |lane| own[lane].state);
    walkers.stride = S::u32s::from_fn(simd, |lane| own[lane].stride);
    let starts = slice.starts.iter().skip((first - walk.segments(&slice.steps).start) as usize);
    for (lane, start) in starts.take(lanes).enumerate() {
        [walkers.x[lane], walkers.y[lane]] = walk.to_walker(*start);
    }
    if first == 0 {
        [walkers.x[0], walkers.y[0]] = walk.to_walker(walk.chain.start);
        walkers.address[0] = 0.0;
    }
    walkers
}

/// The maps, laid out for shuffles: a, b, c, d, e, f and the leading digit, each by slot.
struct Picker<'a> {
    walk: &'a Walk,
    columns: [[f32; 4 * GROUP]; 7],
    lasts: [u32; 4 * GROUP],
    is_shared: bool,
}

impl<'a> Picker<'a> {
    fn new(walk: &'a Walk) -> Self {
        let row = |map: &Map| {
            [
                map.linear[0],
                map.linear[1],
                map.linear[2],
                map.linear[3],
                map.offset[0],
                map.offset[1],
                map.leading,
            ]
        };
        let column = |column: usize| {
            std::array::from_fn(|slot| walk.maps.get(slot).map_or(0.0, |map| row(map)[column]))
        };
        let lasts = std::array::from_fn(|slot| {
            walk.chain.chooser.lasts().get(slot).copied().unwrap_or(u32::MAX)
        });
        let is_shared = walk.maps.len() <= 4 * GROUP && walk.chain.shared_linear().is_some();
        Self { walk, columns: std::array::from_fn(column), lasts, is_shared }
    }

    /// Steps the walkers until they have put `count` points in `run`.
    #[inline(always)]
    fn advance<S: Simd>(&self, simd: S, walkers: &mut Walkers<S>, run: &mut Run, count: usize) {
        match self.walk.maps.len().div_ceil(GROUP) {
            1 => self.shuffle::<S, 1>(simd, walkers, run, count),
            2 => self.shuffle::<S, 2>(simd, walkers, run, count),
            3 => self.shuffle::<S, 3>(simd, walkers, run, count),
            4 => self.shuffle::<S, 4>(simd, walkers, run, count),
            _ => self.look_up(walkers, run, count),
        }
    }

    #[inline(always)]
    fn shuffle<S: Simd, const GROUPS: usize>(
        &self,
        simd: S,
        walkers: &mut Walkers<S>,
        run: &mut Run,
        count: usize,
    ) {
        let lanes = S::f32s::LEN;
        let (has_address, is_aimed) = (self.walk.tint.digits().1 > 0, self.walk.aim.is_some());
        let (shared, decay) = (self.walk.maps[0].linear, self.walk.maps[0].decay);
        let mut now = *walkers;
        for at in (0..count.min(RUN) / lanes).map(|step| step * lanes) {
            let word = mix::<S>(now.state);
            // The bytes of the chosen f32 within its group of four.
            let mut bytes = S::u32s::splat(simd, 0x0302_0100);
            for last in &self.lasts[..GROUPS * GROUP - 1] {
                bytes = word.simd_gt(*last).select(bytes + 0x0404_0404, bytes);
            }
            let choice = Choice::<S, GROUPS> { picker: self, word, bytes: bytes & 0x0f0f_0f0f };
            let (x, y) = (now.x, now.y);
            (now.x, now.y) = if self.is_shared {
                (x * shared[0] + y * shared[1], x * shared[2] + y * shared[3])
            } else {
                (choice.of(0) * x + choice.of(1) * y, choice.of(2) * x + choice.of(3) * y)
            };
            now.x += choice.of(4);
            now.y += choice.of(5);
            now.x.store_slice(&mut run.x[at..at + lanes]);
            now.y.store_slice(&mut run.y[at..at + lanes]);
            if has_address {
                now.address = choice.of(6) + ((now.address + 0.5) * decay).floor();
                now.address.store_slice(&mut run.address[at..at + lanes]);
            }
            if is_aimed {
                now.state.store_slice(&mut run.state[at..at + lanes]);
            }
            now.state += now.stride;
        }
        *walkers = now;
    }

    #[inline(always)]
    fn look_up<S: Simd>(&self, walkers: &mut Walkers<S>, run: &mut Run, count: usize) {
        let lanes = S::f32s::LEN;
        for at in (0..count).step_by(lanes) {
            walkers.state.store_slice(&mut run.state[at..at + lanes]);
            mix::<S>(walkers.state).store_slice(&mut run.cell[at..at + lanes]);
            walkers.state += walkers.stride;
        }
        let (chooser, maps) = (&self.walk.chain.chooser, &self.walk.maps);
        let has_address = self.walk.tint.digits().1 > 0;
        let (x, y, address) =
            (walkers.x.as_mut_slice(), walkers.y.as_mut_slice(), walkers.address.as_mut_slice());
        for point in 0..count.min(RUN) {
            let (lane, map) = (point % lanes, &maps[chooser.slot(run.cell[point])]);
            (x[lane], y[lane]) = map.apply(x[lane], y[lane]);
            (run.x[point], run.y[point]) = (x[lane], y[lane]);
            if has_address {
                address[lane] = tint::prefixed(map.leading, map.decay, address[lane]);
                run.address[point] = address[lane];
            }
        }
    }
}

/// Each lane's chosen map.
struct Choice<'a, S: Simd, const GROUPS: usize> {
    picker: &'a Picker<'a>,
    word: S::u32s,
    bytes: S::u32s,
}

impl<S: Simd, const GROUPS: usize> Choice<'_, S, GROUPS> {
    #[inline(always)]
    fn of(&self, column: usize) -> S::f32s {
        let mut chosen = self.within(column, 0);
        for group in 1..GROUPS {
            let is_later = self.word.simd_gt(self.picker.lasts[group * GROUP - 1]);
            chosen = is_later.select(self.within(column, group), chosen);
        }
        chosen
    }

    #[inline(always)]
    fn within(&self, column: usize, group: usize) -> S::f32s {
        let four = &self.picker.columns[column][group * GROUP..][..GROUP];
        let table = S::f32s::block_splat(f32x4::from_slice(self.word.token(), four));
        table.swizzle_dyn_within_blocks(self.bytes.to_bytes())
    }
}

#[inline(always)]
fn mix<S: Simd>(state: S::u32s) -> S::u32s {
    let stirred = (state ^ (state >> 16)) * stream::MIX[0];
    (stirred ^ (stirred >> 15)) * stream::MIX[1]
}

#[inline(always)]
fn aim_points<S: Simd>(simd: S, aim: &Aim, has_address: bool, run: &mut Run, count: usize) {
    for state in &mut run.state[..count] {
        *state = stream::mix(*state ^ stream::AIM);
    }
    for state in &mut run.state[..count] {
        *state = aim.alias.choose(*state) as u32;
    }
    // Four words are loaded whole and transposed, which beats fetching each coefficient alone.
    let fours = run.x[..count].as_chunks_mut().0.iter_mut().zip(run.y.as_chunks_mut().0);
    for ((x, y), chosen) in fours.zip(run.state.as_chunks::<4>().0) {
        let words: [&[[f32; 4]; 2]; 4] =
            chosen.map(|word| bytemuck::cast_ref(&aim.words[word as usize]));
        let ([a, b, c, d], [e, f, ..]) = (transposed(simd, words, 0), transposed(simd, words, 1));
        let (old_x, old_y) = (f32x4::load_array(simd, *x), f32x4::load_array(simd, *y));
        (*x, *y) = ((a * old_x + b * old_y + e).into(), (c * old_x + d * old_y + f).into());
    }
    if has_address {
        for (address, chosen) in run.address[..count].iter_mut().zip(&run.state) {
            let word = &aim.words[*chosen as usize];
            *address = tint::prefixed(word.leading, word.decay, *address);
        }
    }
}

#[inline(always)]
fn transposed<S: Simd>(simd: S, rows: [&[[f32; 4]; 2]; 4], half: usize) -> [f32x4<S>; 4] {
    let first =
        f32x4::load_array(simd, rows[0][half]).interleave(f32x4::load_array(simd, rows[2][half]));
    let second =
        f32x4::load_array(simd, rows[1][half]).interleave(f32x4::load_array(simd, rows[3][half]));
    let (low, high) = (first.0.interleave(second.0), first.1.interleave(second.1));
    [low.0, low.1, high.0, high.1]
}

/// Finds each point's cell in the tile, or else a spare counter.
#[inline(always)]
fn locate<S: Simd>(simd: S, walk: &Walk, tile: &Tile, run: &mut Run, count: usize) {
    let lanes = S::f32s::LEN;
    let window = walk.grid.window();
    let (left, right) = (window.min.x as f32, window.max.x as f32);
    let [top, bottom] =
        [tile.rows.start, tile.rows.end].map(|row| window.min.y as f32 + row as f32);
    let origin = (top as i32).wrapping_mul(tile.width as i32).wrapping_add(left as i32);
    let spare = S::i32s::from_fn(simd, |lane| (tile.cells() + lane) as i32);
    for at in (0..count.min(RUN) / lanes).map(|step| step * lanes) {
        let x = S::f32s::from_slice(simd, &run.x[at..at + lanes]);
        let y = S::f32s::from_slice(simd, &run.y[at..at + lanes]);
        let is_inside = x.simd_ge(left) & x.simd_lt(right) & y.simd_ge(top) & y.simd_lt(bottom);
        let cell = y.floor().to_int::<S::i32s>() * tile.width as i32
            + x.floor().to_int::<S::i32s>()
            - origin;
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
