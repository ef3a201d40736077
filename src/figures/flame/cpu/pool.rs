//! Runs that one thread plays side by side.
//!
//! At each step the walkers are sorted by the xform that they chose, so that each xform's tape runs
//! as vector code over all its walkers. A walker carries its run's key, so its place does not matter.

use std::ops::Range;

use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

use super::splatter::Prefetcher;
use super::tapes::Tapes;
use super::walkers::{ROOM, WALKERS, Walkers};
use crate::figures::flame::plan::flame::FlamePlan;
use crate::figures::flame::plan::rules::INPUTS;
use crate::figures::flame::plan::runs::{ATTEMPTS, fresh_point};
use crate::formula::tape::{LANES, POINTS, Registers};
use crate::math::stream::{mix, mix_lanes};

pub struct Pool {
    pub instant: usize,
    /// Those that have taken the step, and those that have yet to.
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

impl Pool {
    pub fn new(
        instant: usize,
        runs: impl Iterator<Item = u64>,
        tapes: &Tapes,
        plan: &FlamePlan,
    ) -> Self {
        let mut walkers = Walkers::empty();
        let stream = plan.stream;
        for key in runs.map(|run| stream.key(run)) {
            let [x, y, color] = stream.start(key, &plan.play).map(|part| part as f32);
            walkers.push(
                [x, y, color, 0.0],
                key,
                0,
                tapes.choices.choose(0, mix(key ^ stream.salt(0, 0))),
            );
        }
        let waiting = Walkers::empty();
        let members = Box::new([0; ROOM]);
        Self { instant, walkers, waiting, registers: tapes.registers(), members }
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
            // From the end, so that a walker that is moved has been looked at.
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
        for (part, parts) in
            after.point.iter_mut().enumerate().take(INPUTS - usize::from(!tapes.has_depth))
        {
            let values = registers.output(tape, part).as_chunks::<LANES>().0;
            for (to, from) in
                parts[first..].as_chunks_mut::<LANES>().0.iter_mut().zip(values).take(vectors)
            {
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
                self.waiting.push(
                    point,
                    key,
                    row,
                    tapes.choices.choose(row.into(), mix(key ^ next_salt)),
                );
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
