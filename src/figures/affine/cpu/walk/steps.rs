//! The loop that takes a run of steps.
//!
//! Its hits wait in a buffer, and are counted while the next run is walked. Counting waits on memory
//! and walking on arithmetic, so the CPU does both at once.

use fearless_simd::prelude::*;

use super::locate::Locator;
use super::run::{Run, Walkers, steps_of};
use super::tables::Tables;
use crate::figures::affine::cpu::counters::Splatter;
use crate::figures::affine::cpu::shuffle::VECTORS;
use crate::math::stream::{AIM, mix_lanes};

/// What becomes of the points.
pub enum Purpose<'a, S: Simd> {
    /// Nothing: they only lead to a segment's start.
    LookBack,
    Plot {
        /// Takes the hits of the run before.
        splatter: Splatter<'a>,
        /// Without it, the points are left in the run, to be aimed.
        locator: Option<&'a Locator<S>>,
        /// If tints follow time: the index of each segment's first step, and the steps taken since.
        times: Option<(S::f32s, u32)>,
    },
}

/// Takes the `count` steps whose choices are in `run`.
#[inline(always)]
pub fn take_steps<S: Simd>(
    tables: &Tables,
    walkers: &mut Walkers<S>,
    run: &mut Run,
    count: usize,
    purpose: Purpose<'_, S>,
) {
    // Each way to pick a map has a loop of its own.
    let length = tables.shuffled_length();
    let lanes = S::f32s::LEN;
    let take = match length {
        // Snapping has its own loops, so that it costs the others nothing. Few systems need it.
        4 if tables.snapped.any() => steps::<S, 4, true>,
        5..=16 if tables.snapped.any() => steps::<S, 16, true>,
        _ if tables.snapped.any() => steps::<S, 0, true>,
        0 => steps::<S, 0, false>,
        4 => steps::<S, 4, false>,
        5..=8 if lanes <= 8 => steps::<S, 8, false>,
        5..=16 => steps::<S, 16, false>,
        17..=32 if const { VECTORS * S::f32s::LEN >= 32 } => steps::<S, 32, false>,
        _ if const { VECTORS * S::f32s::LEN >= 64 } => steps::<S, 64, false>,
        _ => steps::<S, 0, false>,
    };
    take(tables, walkers, run, count, purpose);
}

/// Inlined, it would share its registers with every call that its caller makes.
#[inline(never)]
fn steps<S: Simd, const LENGTH: usize, const SNAPS: bool>(
    tables: &Tables,
    walkers: &mut Walkers<S>,
    run: &mut Run,
    count: usize,
    purpose: Purpose<'_, S>,
) {
    walkers.x.token().vectorize(
        #[inline(always)]
        move || {
            let mut now = *walkers;
            let Purpose::Plot { mut splatter, locator, times } = purpose else {
                for own in steps_of::<S>(count) {
                    tables.apply::<S, LENGTH, SNAPS>(&mut now, &run.chosen[own]);
                    now.state += now.stride;
                }
                *walkers = now;
                return;
            };
            let locator = locator.copied();
            for (step, own) in (0..).zip(steps_of::<S>(count)) {
                splatter.add_vector(&run.cell[own.clone()], &run.tint[own.clone()]);
                tables.apply::<S, LENGTH, SNAPS>(&mut now, &run.chosen[own.clone()]);
                if let Some(locator) = &locator {
                    locator.cells(now.x, now.y).store_slice(&mut run.cell[own.clone()]);
                    if locator.is_tinted {
                        let value = match times {
                            Some((begins, taken)) => begins + (taken + step) as f32,
                            None => now.address,
                        };
                        locator.tints(value).store_slice(&mut run.tint[own]);
                    }
                } else {
                    now.x.store_slice(&mut run.x[own.clone()]);
                    now.y.store_slice(&mut run.y[own.clone()]);
                    now.address.store_slice(&mut run.address[own.clone()]);
                    mix_lanes(now.state ^ AIM).store_slice(&mut run.aim_bits[own]);
                }
                now.state += now.stride;
            }
            *walkers = now;
        },
    );
}
