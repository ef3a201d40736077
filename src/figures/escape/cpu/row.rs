//! Iterates one row of blocks. It can stop at any step and go on later.

use std::sync::Mutex;

use fearless_simd::{Level, dispatch, prelude::*};
use glam::{UVec2, Vec2};

use super::direct;
use super::lanes::{BLOCK, LANES, lanes_within};
use super::outcome::Outcome;
use super::perturb::{Group, PerturbedBlock};
use super::typed::TypedRow;
use crate::figures::escape::plan::iteration::{Iteration, Method};
use crate::figures::escape::plan::reference::{ReferenceSet, Windows};
use crate::figures::escape::recurrence::Recurrence;
use crate::platform::threads::locked;

/// Setting a block up and storing its outcome costs as much as this many steps.
const OVERHEAD: u64 = 8;

/// Takes a finished block's corner, the lanes of it that are in the picture, and its outcome.
pub type BlockSink<'a> = dyn FnMut(UVec2, u8, &Outcome) + 'a;

pub struct Row {
    /// The top left cell of the block under way. A typed formula's blocks end out of order, and
    /// each moves it on all the same.
    pub corner: UVec2,
    /// The column after the row's last.
    end: u32,
    /// What is left of that block.
    groups: Vec<Group>,
    typed: Option<Box<TypedRow>>,
    outcome: Outcome,
}

impl Row {
    pub fn new(corner: UVec2, end: u32) -> Self {
        Self { corner, end, groups: Vec::new(), typed: None, outcome: Outcome::STAYED }
    }

    pub fn is_done(&self) -> bool {
        self.corner.x >= self.end
    }

    /// Takes about `budget` steps, and returns how many.
    pub fn run(
        &mut self,
        level: Level,
        plan: &Iteration,
        budget: u64,
        give: &mut BlockSink<'_>,
    ) -> u64 {
        if let Method::Typed(recurrence) = &plan.method {
            return self.run_typed(level, plan, recurrence, budget, give);
        }
        let mut taken = 0;
        let mut windows = Windows::default();
        while taken < budget && !self.is_done() {
            let corner = self.corner;
            let left = budget - taken;
            let lanes = lanes_within(corner, plan.lattice.cells);
            let outcome = &mut self.outcome;
            taken += match &plan.method {
                Method::Perturbed(reference) if plan.is_plain() => dispatch!(level, simd => {
                    self.perturb::<_, true>(simd, plan, reference, &mut windows, (lanes, left))
                }),
                Method::Perturbed(reference) => dispatch!(level, simd => {
                    self.perturb::<_, false>(simd, plan, reference, &mut windows, (lanes, left))
                }),
                _ => dispatch!(level, simd => direct::iterate(simd, plan, corner, outcome)).into(),
            };
            if self.groups.is_empty() {
                give(corner, lanes, &self.outcome);
                self.corner.x += BLOCK.x;
                taken += OVERHEAD;
            }
        }
        taken
    }

    fn run_typed(
        &mut self,
        level: Level,
        plan: &Iteration,
        recurrence: &Recurrence,
        budget: u64,
        give: &mut BlockSink<'_>,
    ) -> u64 {
        if self.is_done() {
            return 0;
        }
        let fresh = || Box::new(TypedRow::new(recurrence, self.corner, self.end));
        let mut typed = self.typed.take().unwrap_or_else(fresh);
        let mut blocks = 0;
        let taken = typed.run(level, plan, budget, &mut |corner, lanes, outcome| {
            give(corner, lanes, outcome);
            blocks += 1;
        });
        self.corner.x += blocks * BLOCK.x;
        self.typed = (!self.is_done()).then_some(typed);
        taken + u64::from(blocks) * OVERHEAD
    }

    #[inline(always)]
    fn perturb<S: Simd, const IS_PLAIN: bool>(
        &mut self,
        simd: S,
        plan: &Iteration,
        reference: &ReferenceSet,
        windows: &mut Windows,
        (lanes, budget): (u8, u64),
    ) -> u64 {
        if self.groups.is_empty() {
            self.outcome = Outcome::STAYED;
            self.groups.push(Group::new(simd, plan, reference, self.corner, lanes));
        }
        PerturbedBlock::<S, IS_PLAIN>::new(simd, plan, reference, self.corner, &mut self.outcome)
            .follow(&mut self.groups, windows, budget)
    }
}

/// Returns `plan` for one row of blocks that stand for some `points` of its lattice. Consecutive
/// points share a block, since near ones mostly take the same steps, and the last fills its block
/// up.
pub fn at_points(plan: &Iteration, points: &[Vec2]) -> Iteration {
    let width = points.len().div_ceil(LANES) * BLOCK.x as usize;
    let mut cells = Vec::with_capacity(width * BLOCK.y as usize);
    for lanes in (0..LANES).step_by(BLOCK.x as usize) {
        for first in (lanes..).step_by(LANES).take(points.len().div_ceil(LANES)) {
            let indices = first..first + BLOCK.x as usize;
            cells.extend(indices.map(|index| points[index.min(points.len() - 1)]));
        }
    }
    Iteration { lattice: plan.lattice.at_points(BLOCK.with_x(width as u32), cells), ..plan.clone() }
}

/// Has every thread take `rows` in order, until it has spent about `budget` steps. `run` is given a
/// row and the steps that are left, and returns those that it took. Returns the steps of all.
pub fn run_in_parallel<T>(
    rows: impl Iterator<Item = T> + Send,
    budget: u64,
    run: impl Fn(T, u64) -> u64 + Sync,
) -> u64 {
    let queue = Mutex::new(rows);
    let taken = rayon::broadcast(|_| {
        let mut taken = 0;
        while taken < budget {
            let next = locked(&queue).next();
            let Some(row) = next else { break };
            taken += run(row, budget - taken);
        }
        taken
    });
    taken.iter().sum()
}
