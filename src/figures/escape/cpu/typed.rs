//! Iterates a typed formula in f64, as `shaders/escape/typed.wgsl` does in f32.

use fearless_simd::prelude::*;
use glam::UVec2;

use super::lanes::{Lanes, each};
use super::outcome::Outcome;
use crate::figures::escape::plan::iteration::Iteration;
use crate::figures::escape::recurrence::Recurrence;
use crate::formula::batch::{Batch, Values};

/// A repeated state is looked for after every this many steps.
const CHECK_INTERVAL: u64 = 8;

pub struct Programs<'a> {
    start: Batch<'a>,
    step: Batch<'a>,
    finish: Batch<'a>,
    /// What a step costs, in steps of z^2 + c.
    cost: u64,
}

impl<'a> Programs<'a> {
    pub fn new(Recurrence { start, step, finish, .. }: &'a Recurrence) -> Self {
        let cost = 1 + step.needed().len() as u64 / 4;
        Self { start: Batch::new(start), step: Batch::new(step), finish: Batch::new(finish), cost }
    }
}

#[derive(Default)]
pub struct TypedBlock {
    /// The lanes that are still going. With none, the next block begins.
    pub live: u8,
    count: u64,
    state: Vec<Values>,
    /// The state at the last power of two.
    earlier: Vec<Values>,
}

impl TypedBlock {
    /// Goes on with the block at `corner`, or begins with its `lanes`. Returns the steps taken.
    #[inline(always)]
    pub fn iterate<S: Simd>(
        &mut self,
        simd: S,
        plan: &Iteration,
        programs: &mut Programs<'_>,
        (corner, lanes): (UVec2, u8),
        budget: u64,
        outcome: &mut Outcome,
    ) -> u64 {
        if self.live == 0 {
            let points = Lanes::offsets(simd, plan, corner).in_plane(simd, plan);
            self.state.clear();
            self.state.extend(programs.start.evaluate(&points.store(), lanes));
            self.earlier.clear();
            self.live = lanes;
            self.count = plan.first_count().into();
            *outcome = Outcome::STAYED;
            self.retire(plan, outcome);
        }
        let mut taken = 0;
        while self.live != 0 {
            if taken >= budget {
                return taken;
            }
            let next = programs.step.evaluate(&self.state, self.live);
            let live = self.live;
            for (values, next) in self.state.iter_mut().zip(next) {
                for (lane, (value, next)) in values.iter_mut().zip(next).enumerate() {
                    *value = if live >> lane & 1 == 1 { next } else { *value };
                }
            }
            self.count += 1;
            taken += programs.cost;
            self.retire(plan, outcome);
        }
        let mut results = programs.finish.evaluate(&self.state, lanes);
        let [fractions, tints, nearest] = [(); 3].map(|()| results.next().unwrap_or_default());
        for lane in each(lanes) {
            let fraction = if outcome.counts[lane] < 0 { nearest[lane] } else { fractions[lane] };
            outcome.fractions[lane] = fraction as f32;
            outcome.tints[lane] = tints[lane] as f32;
        }
        taken
    }

    /// Drops the lanes that have ended, are in a cycle, or are at the limit.
    #[inline(always)]
    fn retire(&mut self, plan: &Iteration, outcome: &mut Outcome) {
        for lane in each(self.live).filter(|lane| self.state[0][*lane] == 0.0) {
            outcome.counts[lane] = self.count as i64;
            self.live &= !(1 << lane);
        }
        if self.count >= plan.limit {
            outcome.undecided = self.live;
            self.live = 0;
        }
        if self.count.is_multiple_of(CHECK_INTERVAL) && self.count > 0 {
            let repeats = |lane: &usize| {
                // An orbit that has overflowed to NaN stays there.
                let is_same = |(now, then): (&Values, &Values)| {
                    now[*lane] == then[*lane] || now[*lane].is_nan() && then[*lane].is_nan()
                };
                !self.earlier.is_empty() && self.state.iter().zip(&self.earlier).all(is_same)
            };
            self.live =
                each(self.live).filter(repeats).fold(self.live, |live, lane| live & !(1 << lane));
            if self.count.is_power_of_two() {
                self.earlier.clone_from(&self.state);
            }
        }
    }
}
