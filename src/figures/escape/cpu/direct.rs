//! Iterates z^2 + c with no reference, as `shaders/escape/direct.wgsl` does. It works in f64, which
//! costs a CPU little more than f32.

use fearless_simd::{f64x8, prelude::*};
use glam::{DVec2, UVec2};

use super::lanes::{LANES, Lanes};
use super::outcome::Outcome;
use crate::figures::escape::plan::iteration::Iteration;
use crate::math::complex_exp::power_of_two;

/// Interior points are looked for after every this many steps.
const CHECK_INTERVAL: u32 = 16;

/// A point that has only just escaped gets this many steps past the limit to get far away.
const TAIL: u32 = 2 * CHECK_INTERVAL;

/// Iterates a whole block, since a direct limit is low. Returns the steps taken.
#[inline(always)]
pub fn iterate<S: Simd>(simd: S, plan: &Iteration, corner: UVec2, outcome: &mut Outcome) -> u32 {
    let mut z = Lanes::offsets(simd, plan, corner).in_plane(simd, plan);
    let cell = Lanes::splat(simd, plan.lattice.cell.in_units(0));
    let (c, dz_dc_step) = match plan.julia {
        Some(c) => (Lanes::splat(simd, c), Lanes::splat(simd, DVec2::ZERO)),
        None => (z, cell),
    };
    let mut is_interior =
        if plan.julia.is_some() { SimdMask::splat(simd, false) } else { c.in_main_body() };
    let threshold = plan.interior.map_or(0.0, power_of_two);
    let mut dz_dc = cell;
    let mut shrink = f64x8::splat(simd, 1.0);
    // A point that has escaped never comes back, so its count is the steps that it spent inside.
    let mut count = f64x8::splat(simd, plan.first_count().into());
    let mut end = count;
    let mut norm = z.norm();
    let mut steps = 0;
    let limit = plan.limit as u32;
    while steps < limit + TAIL {
        let is_live = norm.simd_le(plan.far) & !is_interior;
        if is_live.all_false() {
            break;
        }
        count = norm.simd_le(plan.bailout).select(count + 1.0, count);
        end = is_live.select(end + 1.0, end);
        if plan.planes.has_distance {
            dz_dc = ((z + z) * dz_dc + dz_dc_step).or(is_live, dz_dc);
        }
        shrink *= norm * 4.0;
        z = (Lanes { x: z.x * z.x - z.y * z.y, y: (z.x + z.x) * z.y } + c).or(is_live, z);
        norm = z.norm();
        steps += 1;
        if steps % CHECK_INTERVAL == 0 {
            is_interior |= shrink.simd_lt(threshold) & norm.simd_le(plan.bailout);
            shrink = is_interior.select(f64x8::splat(simd, 1.0), shrink.min(1e100));
            dz_dc = dz_dc.capped();
        }
    }
    let has_escaped = norm.simd_gt(plan.bailout) & count.simd_le(f64::from(limit)) & !is_interior;
    outcome.undecided = (!has_escaped & !is_interior).to_bitmask() as u8;
    let counts: [f64; LANES] = has_escaped.select(count, f64x8::splat(simd, -1.0)).into();
    outcome.counts = counts.map(|count| count as i64);
    let narrowed = |values: f64x8<S>| values.to_array().map(|value| value as f32);
    let tails = narrowed(end - count);
    let norms = narrowed(norm);
    let derivatives = narrowed(dz_dc.norm());
    // With nothing else in it, this loop becomes vector code.
    for lane in 0..LANES {
        outcome.smooth(lane, tails[lane], norms[lane], derivatives[lane]);
    }
    steps
}
