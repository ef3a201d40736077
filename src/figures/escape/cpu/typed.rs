//! Iterates a typed formula in f64, as `shaders/escape/typed.wgsl` does in f32.
//!
//! Reading an instruction costs more than running it on one block, so a row keeps a whole
//! [`Batch`] of blocks under way. When one ends, the next takes its place at once. The formula's
//! start and finish are batched too, so blocks wait in a queue before their first step and after
//! their last, and are handed over in no fixed order. No cell's orbit depends on its company.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch, f64x8, i64x8, mask64x8, prelude::*, u8x16};
use glam::{UVec2, uvec2};

use super::lanes::{BLOCK, LANES, Lanes, lanes_within};
use super::outcome::Outcome;
use crate::figures::escape::plan::iteration::Iteration;
use crate::figures::escape::recurrence::Recurrence;
use crate::formula::batch::{Batch, Code, GROUPS, Values};

/// A repeated state is looked for after every this many steps.
const CHECK_INTERVAL: u64 = 8;

/// Takes a finished block's corner, the lanes of it that are in the picture, and its outcome.
type Sink<'a> = dyn FnMut(UVec2, u8, &Outcome) + 'a;

/// What is known of a block, apart from its state.
#[derive(Clone, Copy, Default)]
struct Record {
    left: u32,
    /// The lanes that are in the picture.
    lanes: u8,
    undecided: u8,
    counts: [i64; LANES],
}

/// A block that is under way.
struct Block {
    record: Record,
    /// The row's clock, less the block's count.
    birth: u64,
    /// The slots that a step changes, at the last power of two.
    earlier: Vec<Values>,
    /// The slots that the finish reads, as each lane left them.
    last: Vec<Values>,
}

pub struct TypedRow {
    top: u32,
    /// The columns whose blocks have no first state yet.
    columns: Range<u32>,
    start: Batch,
    /// The groups of `start` that wait for a place, and the column of its first group.
    waiting: Range<usize>,
    first_column: u32,

    step: Batch,
    /// The blocks under way are the first `open`, each at the place of its group in `step`.
    blocks: Vec<Block>,
    open: usize,
    /// The lanes of each that are still going.
    live: [u8; GROUPS],
    /// The steps until each must be checked for a cycle or the limit.
    due: [u8; GROUPS],
    clock: u64,

    finish: Batch,
    /// The blocks whose last states are in `finish`.
    ended: Vec<Record>,

    code: [Arc<Code>; 3],
    size: usize,
    /// What a step costs, in steps of z^2 + c.
    cost: u64,
}

/// What one call of [`TypedRow::run`] works with.
struct Call<'a, 'b, S> {
    simd: S,
    level: Level,
    plan: &'a Iteration,
    give: &'a mut Sink<'b>,
}

impl TypedRow {
    /// Prepares the blocks from `corner` up to the column `end`.
    pub fn new(recurrence: &Recurrence, corner: UVec2, end: u32) -> Self {
        let code = recurrence.code.clone();
        let [start, step, finish] = code.each_ref().map(Batch::of);
        let block = || Block {
            record: Record::default(),
            birth: 0,
            earlier: vec![Values::default(); code[1].changed.len()],
            last: vec![Values::default(); code[2].read.len()],
        };
        let places = ((end - corner.x).div_ceil(BLOCK.x) as usize).min(GROUPS);
        Self {
            top: corner.y,
            columns: corner.x..end,
            start,
            waiting: 0..0,
            first_column: 0,
            step,
            blocks: std::iter::repeat_with(block).take(places).collect(),
            open: 0,
            live: [0; GROUPS],
            due: [0; GROUPS],
            clock: 0,
            finish,
            ended: Vec::with_capacity(GROUPS),
            code,
            size: recurrence.size(),
            cost: 1 + recurrence.step.needed().len() as u64 / 4,
        }
    }

    /// Takes about `budget` steps of a block, and returns how many.
    pub fn run(&mut self, level: Level, plan: &Iteration, budget: u64, give: &mut Sink<'_>) -> u64 {
        dispatch!(level, simd => self.iterate(&mut Call { simd, level, plan, give }, budget))
    }

    #[inline(always)]
    fn iterate<S: Simd>(&mut self, call: &mut Call<'_, '_, S>, budget: u64) -> u64 {
        // Each bit stands for a place that needs attention. At first, all are vacant.
        let mut flagged = 0u64;
        if self.open == 0 {
            self.open = self.blocks.len();
            flagged = (1 << self.open) - 1;
        }
        let mut taken = 0;
        loop {
            // The highest goes first, so that a block that fills a gap has been seen to.
            while flagged != 0 {
                let place = flagged.ilog2() as usize;
                flagged ^= 1 << place;
                self.attend(call, place);
            }
            if self.open == 0 || taken >= budget {
                self.hand_over(call.level, call.give);
                return taken;
            }
            self.step.run(call.level, self.open);
            self.step.feed_back();
            self.clock += 1;
            taken += self.cost * self.open as u64;
            let mut ended = [0; GROUPS];
            for (ended, goes_on) in ended.iter_mut().zip(&self.step.input(0)[..self.open]) {
                *ended = zero_lanes(call.simd, goes_on);
            }
            let ended =
                u8x16::load_array(call.simd, ended) & u8x16::load_array(call.simd, self.live);
            let due = u8x16::load_array(call.simd, self.due) - 1;
            self.due = due.into();
            flagged = (!ended.simd_eq(0) | due.simd_eq(0)).to_bitmask() & ((1 << self.open) - 1);
        }
    }

    /// Sees to a place, until it holds a block that needs a step, or there is none left for it.
    #[inline(always)]
    fn attend<S: Simd>(&mut self, call: &mut Call<'_, '_, S>, place: usize) {
        loop {
            if self.live[place] != 0 {
                self.retire_lanes(call.simd, call.plan.limit, place);
                if self.live[place] != 0 {
                    return;
                }
                self.retire_block(call, place);
            }
            if self.waiting.is_empty() && !self.columns.is_empty() {
                self.start_blocks(call);
            }
            let Some(group) = self.waiting.next() else { return self.close(place) };
            self.admit(call.plan, group, place);
        }
    }

    /// Finds the first states of the next blocks.
    #[inline(always)]
    fn start_blocks<S: Simd>(&mut self, Call { simd, level, plan, .. }: &Call<'_, '_, S>) {
        self.first_column = self.columns.start;
        self.waiting = 0..self.columns.len().div_ceil(BLOCK.x as usize).min(GROUPS);
        for group in self.waiting.clone() {
            let corner = uvec2(self.columns.start, self.top);
            let point = Lanes::offsets(*simd, plan, corner).in_plane(*simd, plan).store();
            for axis in &self.code[0].read {
                self.start.input(*axis)[group] = point[*axis];
            }
            self.columns.start += BLOCK.x;
        }
        self.start.run(*level, self.waiting.end);
    }

    /// Moves a waiting `group` into a vacant `place`.
    #[inline(always)]
    fn admit(&mut self, plan: &Iteration, group: usize, place: usize) {
        self.step.take(place, &self.start, group);
        let left = self.first_column + group as u32 * BLOCK.x;
        let lanes = lanes_within(uvec2(left, self.top), plan.lattice.cells);
        let block = &mut self.blocks[place];
        block.record = Record { left, lanes, undecided: 0, counts: [-1; LANES] };
        block.birth = self.clock.wrapping_sub(plan.first_count().into());
        // The first lane runs even outside the picture, since a place with none counts as vacant.
        self.live[place] = lanes | 1;
    }

    /// Fills a vacant `place` with the last block under way.
    fn close(&mut self, place: usize) {
        self.open -= 1;
        self.blocks.swap(place, self.open);
        self.live.swap(place, self.open);
        self.due.swap(place, self.open);
        for slot in 0..self.size {
            self.step.input(slot).swap(place, self.open);
        }
    }

    /// Drops a block's lanes that have ended, are at the limit, or are in a cycle.
    #[inline(always)]
    fn retire_lanes<S: Simd>(&mut self, simd: S, limit: u64, place: usize) {
        let Block { record, birth, earlier, last } = &mut self.blocks[place];
        let count = self.clock.wrapping_sub(*birth);
        let live = self.live[place];
        let escaped = zero_lanes(simd, &self.step.input(0)[place]) & live;
        let mut retired = escaped;
        if count >= limit {
            record.undecided = live & !escaped;
            retired = live;
        } else if count.is_multiple_of(CHECK_INTERVAL) && count > 0 {
            let changed = &self.code[1].changed;
            let mut repeats = if count > CHECK_INTERVAL { live & !escaped } else { 0 };
            for (slot, then) in changed.iter().zip(&*earlier) {
                if repeats == 0 {
                    break;
                }
                let now = f64x8::load_array_ref(simd, &self.step.input(*slot)[place]);
                let then = f64x8::load_array_ref(simd, then);
                // An orbit that has overflowed to NaN stays there.
                repeats &= (now.simd_eq(then) | (now.is_nan() & then.is_nan())).to_bitmask() as u8;
            }
            retired |= repeats;
            if count.is_power_of_two() {
                for (slot, then) in changed.iter().zip(earlier) {
                    *then = self.step.input(*slot)[place];
                }
            }
        }
        let check = ((count / CHECK_INTERVAL + 1) * CHECK_INTERVAL).min(limit);
        self.due[place] = check.saturating_sub(count) as u8;
        if retired == 0 {
            return;
        }

        self.live[place] = live & !retired;
        let counts = i64x8::load_array(simd, record.counts);
        let has_escaped = mask64x8::from_bitmask(simd, escaped.into());
        record.counts = has_escaped.select(i64x8::splat(simd, count as i64), counts).into();
        let is_retired = mask64x8::from_bitmask(simd, retired.into());
        for (slot, last) in self.code[2].read.iter().zip(last) {
            let now = f64x8::load_array_ref(simd, &self.step.input(*slot)[place]);
            *last = is_retired.select(now, f64x8::load_array_ref(simd, last)).into();
        }
        // A lane that went on growing or shrinking would come to numbers that are slow to use.
        if retired != live {
            for slot in 0..self.size {
                let values = &mut self.step.input(slot)[place];
                let now = f64x8::load_array_ref(simd, values);
                *values = is_retired.select(f64x8::splat(simd, f64::NAN), now).into();
            }
        }
    }

    /// Queues a block that has no live lanes for its finish.
    #[inline(always)]
    fn retire_block<S: Simd>(&mut self, call: &mut Call<'_, '_, S>, place: usize) {
        let block = &self.blocks[place];
        for (slot, last) in self.code[2].read.iter().zip(&block.last) {
            self.finish.input(*slot)[self.ended.len()] = *last;
        }
        self.ended.push(block.record);
        if self.ended.len() == GROUPS {
            self.hand_over(call.level, call.give);
        }
    }

    /// Finishes the blocks that have ended, and gives away their outcomes.
    #[inline(always)]
    fn hand_over(&mut self, level: Level, give: &mut Sink<'_>) {
        self.finish.run(level, self.ended.len());
        let [fractions, tints, nearest] = [0, 1, 2].map(|index| self.finish.output(index));
        for (group, Record { left, lanes, undecided, counts }) in self.ended.drain(..).enumerate() {
            let mut outcome = Outcome { counts, undecided, ..Outcome::STAYED };
            for (lane, count) in counts.into_iter().enumerate() {
                let [fraction, nearest] = [fractions[group][lane], nearest[group][lane]];
                outcome.fractions[lane] = if count < 0 { nearest } else { fraction } as f32;
                outcome.tints[lane] = tints[group][lane] as f32;
            }
            give(uvec2(left, self.top), lanes, &outcome);
        }
    }
}

/// Returns the lanes that hold 0.
#[inline(always)]
fn zero_lanes<S: Simd>(simd: S, values: &Values) -> u8 {
    f64x8::load_array_ref(simd, values).simd_eq(0.0).to_bitmask() as u8
}
