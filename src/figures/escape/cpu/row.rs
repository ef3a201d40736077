//! Iterates one row of blocks. It can stop at any step and go on later.

use std::sync::Mutex;

use fearless_simd::{Level, dispatch, prelude::*};
use glam::UVec2;

use super::direct;
use super::lanes::{BLOCK, LANES, place};
use super::outcome::Outcome;
use super::perturb::{Group, PerturbedBlock};
use super::typed::{Programs, TypedBlock};
use crate::figures::escape::plan::iteration::{Iteration, Method};
use crate::figures::escape::plan::reference::{ReferenceSet, Windows};
use crate::platform::threads::locked;

/// Setting a block up and storing its outcome costs as much as this many steps.
const OVERHEAD: u64 = 8;

/// Takes a finished block's corner, the lanes of it that are in the picture, and its outcome.
pub type BlockSink<'a> = dyn FnMut(UVec2, u8, &Outcome) + 'a;

pub struct Row {
    /// The top left cell of the block under way.
    pub corner: UVec2,
    /// The column after the row's last.
    end: u32,
    /// What is left of that block, by either method.
    groups: Vec<Group>,
    typed: TypedBlock,
    outcome: Outcome,
}

impl Row {
    pub fn new(corner: UVec2, end: u32) -> Self {
        let typed = TypedBlock::default();
        Self { corner, end, groups: Vec::new(), typed, outcome: Outcome::STAYED }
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
        let mut taken = 0;
        let mut windows = Windows::default();
        let mut programs =
            if let Method::Typed(typed) = &plan.method { Some(Programs::new(typed)) } else { None };
        while taken < budget && !self.is_done() {
            let corner = self.corner;
            let left = budget - taken;
            let lanes = lanes_within(corner, plan.lattice.cells);
            let outcome = &mut self.outcome;
            taken += match (&plan.method, &mut programs) {
                (Method::Perturbed(reference), _) if plan.is_plain() => dispatch!(level, simd => {
                    self.perturb::<_, true>(simd, plan, reference, &mut windows, (lanes, left))
                }),
                (Method::Perturbed(reference), _) => dispatch!(level, simd => {
                    self.perturb::<_, false>(simd, plan, reference, &mut windows, (lanes, left))
                }),
                (_, Some(programs)) => dispatch!(level, simd => {
                    self.typed.iterate(simd, plan, programs, (corner, lanes), left, outcome)
                }),
                _ => dispatch!(level, simd => direct::iterate(simd, plan, corner, outcome)).into(),
            };
            if self.groups.is_empty() && self.typed.live == 0 {
                give(corner, lanes, &self.outcome);
                self.corner.x += BLOCK.x;
                taken += OVERHEAD;
            }
        }
        taken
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

/// Returns the lanes of the block at `corner` that are among a picture's `cells`.
fn lanes_within(corner: UVec2, cells: UVec2) -> u8 {
    if (corner + BLOCK).cmple(cells).all() {
        return u8::MAX;
    }
    (0..LANES)
        .fold(0, |lanes, lane| lanes | u8::from((corner + place(lane)).cmplt(cells).all()) << lane)
}
