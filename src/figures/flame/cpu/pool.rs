//! Plays many runs side by side on one thread.
//!
//! At each step the walkers are sorted by the xform that they chose, so that each xform's tape runs
//! as vector code over all its walkers. A walker carries its run's key, so its place does not
//! matter.

use std::ops::Range;

use fearless_simd::{f32x16, i32x16, prelude::*, u8x64, u16x8, u32x16};

use super::bins::{Prefetcher, Word, pack};
use crate::figures::flame::genome::{Play, SHADES};
use crate::figures::flame::plan::rules::{FARTHEST, INPUTS};
use crate::figures::flame::plan::runs::{ATTEMPTS, Choices, fresh_point};
use crate::figures::flame::plan::{FlamePlan, Subframe};
use crate::formula::graph::{Numbers, Program};
use crate::formula::tape::{LANES, POINTS, Registers, Tape};
use crate::math::stream::{mix, mix_lanes};

/// One subframe of a flame, compiled for the CPU.
pub struct Tapes {
    pub xforms: Vec<Tape>,
    pub strengths: Vec<f32>,
    pub projection: Tape,
    pub has_depth: bool,
    pub choices: Choices,
    /// Each of a cell's words, for each shade.
    pub shades: [[Word; SHADES]; 2],
}

impl Tapes {
    pub fn new(subframe: &Subframe, play: &Play) -> Self {
        let mut rules = subframe.rules(play, Numbers::Folded);
        let strength = |xform: &Program| xform.graph.known(xform.outputs[INPUTS]).unwrap_or(1.0);
        let strengths = rules.xforms.iter().map(|xform| strength(xform) as f32).collect();
        let kept = if rules.has_depth { INPUTS } else { INPUTS - 1 };
        rules.xforms.iter_mut().for_each(|xform| xform.outputs.truncate(kept));
        let mut shades = [[0; SHADES]; 2];
        for (index, shade) in subframe.shades().enumerate() {
            shades[0][index] = pack(&shade[..4]);
            shades[1][index] = pack(&shade[4..]);
        }
        Self {
            xforms: rules.xforms.iter().map(|xform| Tape::new(xform, INPUTS)).collect(),
            strengths,
            projection: Tape::new(&rules.projection, INPUTS),
            has_depth: rules.has_depth,
            choices: rules.choices,
            shades,
        }
    }

    /// Returns how many of a point's parts are in use. The last, z, may not be.
    #[inline(always)]
    pub fn coordinates(&self) -> usize {
        INPUTS - usize::from(!self.has_depth)
    }

    pub fn registers(&self) -> Registers {
        Registers::new(self.xforms.iter().chain([&self.projection]))
    }
}

/// A pool has at most this many walkers. More would fill the vectors better, but leave the cache.
pub const WALKERS: usize = 2048;

/// An array has room for a last vector that is only partly in use.
pub const ROOM: usize = WALKERS + 64 + LANES;

/// For each byte, the places of its set bits.
static SET_BITS: [[u16; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut index = 0usize;
    while index < 256 * 8 {
        let byte = index / 8;
        let bit = index % 8;
        table[byte][(byte & ((1 << bit) - 1)).count_ones() as usize] = bit as u16;
        index += 1;
    }
    table
};

/// The states of many runs, laid out for vectors.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Walkers {
    /// x, y, the colour and z.
    pub point: [[f32; ROOM]; INPUTS],
    pub key: [u32; ROOM],
    /// The strength of the last step's hit.
    pub strength: [f32; ROOM],
    /// With xaos, the row of choices for the next step, and the one that the last step used.
    pub row: [u16; ROOM],
    pub last_row: [u16; ROOM],
    /// The xform of the next step.
    pub choice: [u8; ROOM],
    pub count: usize,
}

impl Walkers {
    fn empty() -> Box<Self> {
        Box::new(Self {
            point: [[0.0; ROOM]; INPUTS],
            key: [0; ROOM],
            strength: [0.0; ROOM],
            row: [0; ROOM],
            last_row: [0; ROOM],
            choice: [0; ROOM],
            count: 0,
        })
    }

    fn place(&mut self, index: usize, point: [f32; INPUTS]) {
        self.point.iter_mut().zip(point).for_each(|(parts, part)| parts[index] = part);
    }

    fn push(&mut self, point: [f32; INPUTS], key: u32, row: u16, choice: usize) {
        self.place(self.count, point);
        self.key[self.count] = key;
        self.row[self.count] = row;
        self.choice[self.count] = choice as u8;
        self.count += 1;
    }

    /// Removes a walker, and moves the last one to its place.
    fn remove(&mut self, index: usize) {
        self.count -= 1;
        let last = self.count;
        self.point.iter_mut().for_each(|parts| parts[index] = parts[last]);
        self.key[index] = self.key[last];
        self.strength[index] = self.strength[last];
        self.row[index] = self.row[last];
        self.last_row[index] = self.last_row[last];
        self.choice[index] = self.choice[last];
    }

    /// Returns a bit for each of the vector's walkers whose point is bad.
    #[inline(always)]
    fn bad_lanes<S: Simd>(&self, simd: S, first: usize, has_depth: bool) -> u64 {
        let load = |part: usize| &self.point[part][first..first + LANES];
        let mut is_good = f32x16::from_slice(simd, load(0)).abs().simd_le(FARTHEST)
            & f32x16::from_slice(simd, load(1)).abs().simd_le(FARTHEST);
        if has_depth {
            is_good &= f32x16::from_slice(simd, load(3)).abs().simd_le(FARTHEST);
        }
        !is_good.to_bitmask() & ((1 << LANES.min(self.count - first)) - 1)
    }

    /// Lists the walkers that chose an xform, and returns how many they are.
    #[inline(always)]
    fn list<S: Simd>(&self, simd: S, xform: usize, members: &mut [u16; ROOM]) -> usize {
        let mut count = 0;
        for (first, choices) in (0..self.count).step_by(64).zip(self.choice.as_chunks::<64>().0) {
            let chose = u8x64::load_array_ref(simd, choices).simd_eq(xform as u8).to_bitmask();
            let chose = chose & u64::MAX >> (first + 64).saturating_sub(self.count);
            // Eight places are written each time, and the next time overwrites those not in use.
            let free = &mut members[count.min(WALKERS)..][..64 + 8];
            let mut places = u16x8::splat(simd, first as u16);
            for (index, byte) in chose.to_le_bytes().into_iter().enumerate() {
                let before = (chose & ((1 << (8 * index)) - 1)).count_ones() as usize;
                (u16x8::load_array_ref(simd, &SET_BITS[byte as usize]) + places)
                    .store_slice(&mut free[before..][..8]);
                places += 8;
            }
            count += chose.count_ones() as usize;
        }
        count
    }
}

pub struct WalkerPool {
    pub subframe: usize,
    /// The walkers that have taken the step, and those that have yet to.
    pub walkers: Box<Walkers>,
    waiting: Box<Walkers>,
    pub registers: Registers,
    /// The waiting walkers that chose one xform.
    members: Box<[u16; ROOM]>,
}

/// One attempt at one step.
#[derive(Clone, Copy)]
pub struct Attempt<'a> {
    pub plan: &'a FlamePlan,
    pub tapes: &'a Tapes,
    pub step: u32,
    pub number: u32,
}

impl WalkerPool {
    pub fn new(
        subframe: usize,
        runs: impl Iterator<Item = u64>,
        tapes: &Tapes,
        plan: &FlamePlan,
    ) -> Self {
        let mut walkers = Walkers::empty();
        let stream = plan.stream;
        for key in runs.map(|run| stream.key(run)) {
            let [x, y, color] = stream.start(key, &plan.play).map(|part| part as f32);
            let choice = tapes.choices.choose(0, mix(key ^ stream.salt(0, 0)));
            walkers.push([x, y, color, 0.0], key, 0, choice);
        }
        let waiting = Walkers::empty();
        let members = Box::new([0; ROOM]);
        Self { subframe, walkers, waiting, registers: tapes.registers(), members }
    }

    /// Takes a step, from its `first` attempt. Meanwhile the last step's cells come into the cache.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, simd: S, first: Attempt<'_>, prefetcher: &mut Prefetcher<'_>) {
        std::mem::swap(&mut self.walkers, &mut self.waiting);
        self.walkers.count = 0;
        for number in 0..ATTEMPTS {
            let attempt = Attempt { number, ..first };
            let done = self.walkers.count;
            for xform in 0..attempt.tapes.xforms.len() {
                let count = self.waiting.list(simd, xform, &mut self.members);
                for from in (0..count).step_by(POINTS) {
                    self.apply(simd, attempt, xform, from..count.min(from + POINTS), prefetcher);
                }
            }
            self.waiting.count = 0;
            // This goes from the end, so that a walker that is moved has been looked at.
            for vector in (done..self.walkers.count).step_by(LANES).rev() {
                let bad = self.walkers.bad_lanes(simd, vector, attempt.tapes.has_depth);
                if bad != 0 {
                    self.restart(vector, bad, attempt);
                }
            }
            if self.waiting.count == 0 {
                break;
            }
        }
    }

    /// Takes some of the members through their xform, and has them choose the next.
    #[inline(always)]
    fn apply<S: Simd>(
        &mut self,
        simd: S,
        Attempt { plan, tapes, step, number }: Attempt<'_>,
        xform: usize,
        members: Range<usize>,
        prefetcher: &mut Prefetcher<'_>,
    ) {
        let Self { walkers: after, waiting: before, registers, .. } = self;
        let members = &self.members[members];
        let first = after.count;
        let (state, inputs) = registers.inputs();
        gather(before, members, state, inputs, tapes.has_depth);

        let vectors = members.len().div_ceil(LANES);
        let row = tapes.choices.row_after(xform);
        let salt = plan.stream.salt(step, number);
        let next_salt = plan.stream.salt(step + 1, 0);
        for (at, state) in (first..).step_by(LANES).zip(state.as_chunks_mut().0).take(vectors) {
            let keys = u32x16::load_array_ref(simd, state);
            keys.store_slice(&mut after.key[at..][..LANES]);
            (keys ^ salt).store_array(state);
            let tickets = (mix_lanes(keys ^ next_salt) >> 1).bitcast::<i32x16<S>>();
            let mut choices = i32x16::splat(simd, 0);
            for bound in &tapes.choices.rows[row] {
                choices -= tickets.simd_gt(*bound).to_vector();
            }
            after.choice[at..][..LANES]
                .copy_from_slice(&choices.to_array().map(|choice| choice as u8));
            f32x16::splat(simd, tapes.strengths[xform])
                .store_slice(&mut after.strength[at..][..LANES]);
        }
        let tape = &tapes.xforms[xform];
        let share = members.len().div_ceil(tape.len().max(1));
        tape.run(simd, registers, members.len(), || prefetcher.fetch(share));
        for (part, parts) in after.point.iter_mut().enumerate().take(tapes.coordinates()) {
            let values = registers.output(tape, part).as_chunks::<LANES>().0;
            let targets = parts[first..].as_chunks_mut::<LANES>().0;
            for (to, from) in targets.iter_mut().zip(values).take(vectors) {
                f32x16::load_array_ref(simd, from).store_array(to);
            }
        }
        after.count += members.len();
        if tapes.choices.has_xaos() {
            after.row[first..after.count].fill(row as u16);
            let rows = after.last_row[first..].iter_mut().zip(members);
            rows.for_each(|(row, member)| *row = before.row[*member as usize % WALKERS]);
        }
    }

    /// Gives fresh points to the `bad` walkers of a vector, and has them try again if they may.
    #[cold]
    fn restart(
        &mut self,
        vector: usize,
        bad: u64,
        Attempt { plan, tapes, step, number }: Attempt<'_>,
    ) {
        let walkers = &mut self.walkers;
        let [salt, next_salt] = [number, number + 1].map(|number| plan.stream.salt(step, number));
        for index in (0..LANES).rev().filter(|lane| bad >> lane & 1 == 1).map(|lane| vector + lane)
        {
            let key = walkers.key[index];
            let row = walkers.last_row[index];
            let [x, y] = fresh_point(key ^ salt, &plan.play).map(|part| part as f32);
            let point = [x, y, walkers.point[2][index], 0.0];
            if number + 1 < ATTEMPTS {
                let choice = tapes.choices.choose(row.into(), mix(key ^ next_salt));
                self.waiting.push(point, key, row, choice);
                walkers.remove(index);
            } else {
                walkers.place(index, point);
            }
        }
    }
}

#[inline(never)]
fn gather(
    walkers: &Walkers,
    members: &[u16],
    keys: &mut [u32; POINTS],
    [x, y, color, z]: [&mut [f32; POINTS]; INPUTS],
    has_depth: bool,
) {
    for (index, member) in (0..POINTS).zip(members) {
        let member = *member as usize % WALKERS;
        let point = [0, 1, 2].map(|part| walkers.point[part][member]);
        let key = walkers.key[member];
        [x[index], y[index], color[index]] = point;
        keys[index] = key;
    }
    if has_depth {
        z.iter_mut()
            .zip(members)
            .for_each(|(z, member)| *z = walkers.point[3][*member as usize % WALKERS]);
    }
}
